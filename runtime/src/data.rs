//! Large numerals and strings, which live outside the heap and die with their objects.

use num_bigint::BigInt;

use crate::collect::survivor;
use crate::word::{DATUM_CODE, Word};

/// A datum that does not fit in a word. The heap holds an object whose one field points to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Boxed {
    /// A numeral.
    Numeral(BigInt),
    /// A string.
    String(String),
}

impl Boxed {
    fn bytes(&self) -> usize {
        const OVERHEAD: usize = 80;
        OVERHEAD
            + match self {
                Self::Numeral(n) => n.bits() as usize / 8,
                Self::String(text) => text.capacity(),
            }
    }

    /// The words of an object for a datum at this address. The address looks like a small numeral,
    /// so the collector passes over it.
    pub(crate) fn object(address: *const Self) -> [Word; 2] {
        [Word::header(DATUM_CODE, 1), Word::pointer(address, 0)]
    }

    /// # Safety
    /// `object` is a datum's object, and has not been overwritten past its header.
    pub(crate) unsafe fn of(object: Word) -> *mut Self {
        // SAFETY: its one field is the address.
        unsafe { object.field(0).address().cast() }
    }
}

/// The objects that own a datum, in one generation. A copying collector runs no destructors, so
/// this list is how a dead datum gets freed.
#[derive(Default)]
pub(crate) struct Owners {
    objects: Vec<Word>,
    pub(crate) bytes: usize,
}

impl Owners {
    /// Frees the data whose objects have not moved, and gives the others to `survivors`.
    ///
    /// # Safety
    /// The objects' space has not been reused, and an object that has not moved is garbage.
    pub(crate) unsafe fn sweep(&mut self, survivors: &mut Self) {
        for object in self.objects.drain(..) {
            // SAFETY: each datum came from a `Box`, and has this one owner.
            unsafe {
                let datum = Boxed::of(object);
                match survivor(object) {
                    Some(moved) => survivors.add(moved, &*datum),
                    None => drop(Box::from_raw(datum)),
                }
            }
        }
        self.bytes = 0;
    }

    /// Frees every datum, even in the middle of a collection.
    ///
    /// # Safety
    /// The objects' space has not been reused, and nothing will read the data.
    pub(crate) unsafe fn free(&mut self) {
        for object in self.objects.drain(..) {
            // SAFETY: each datum came from a `Box`, and has this one owner.
            drop(unsafe { Box::from_raw(Boxed::of(object)) });
        }
        self.bytes = 0;
    }

    pub(crate) fn add(&mut self, object: Word, datum: &Boxed) {
        self.objects.push(object);
        self.bytes += datum.bytes();
    }
}
