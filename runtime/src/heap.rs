//! The generations, the data that live outside them, and when to collect.
//!
//! Invariant: between collections the nursery is filled up to its limit, and then by at most its
//! reserve. Whatever survives one collection is old.

use num_bigint::BigInt;

use crate::collect::{EXPANSION, collect, survivor};
use crate::space::Space;
use crate::value::{DATUM_CODE, OBJECT, Value, WORD};

/// The old generation is collected when it has grown by this factor, and to at least this size.
const GROWTH: usize = 4;
const LEAST_OLD_BYTES: usize = 8 << 20;
/// An old space of which more was used is not kept as a spare.
const SPARE_BYTES: usize = 32 << 20;

/// The run needs more memory than its limit, or than the system gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfMemory;

/// A datum that does not fit in a value. The heap holds an object whose one field points to it.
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
    pub(crate) fn object(address: *const Self) -> [Value; 2] {
        [Value::header(DATUM_CODE, 1), Value::pointer(address, 0)]
    }

    /// # Safety
    /// `object` is a datum's object, and has not been overwritten past its header.
    pub(crate) unsafe fn of(object: Value) -> *mut Self {
        // SAFETY: its one field is the address.
        unsafe { object.field(0).address().cast() }
    }
}

/// The objects that own a datum, in one generation. A copying collector runs no destructors, so
/// this list is how a dead datum gets freed.
#[derive(Default)]
struct Owners {
    objects: Vec<Value>,
    bytes: usize,
}

impl Owners {
    /// Frees the data whose objects have not moved, and gives the others to `survivors`.
    ///
    /// # Safety
    /// The objects' space has not been reused, and an object that has not moved is garbage.
    unsafe fn sweep(&mut self, survivors: &mut Self) {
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

    fn add(&mut self, object: Value, datum: &Boxed) {
        self.objects.push(object);
        self.bytes += datum.bytes();
    }
}

pub(crate) struct Heap {
    /// The next free word of the nursery.
    pub(crate) top: *mut Value,
    nursery: Space,
    nursery_words: usize,
    old: Space,
    old_top: *mut Value,
    /// The last old space, kept for the next collection, because fresh pages are slow.
    spare: Space,
    young_data: Owners,
    old_data: Owners,
    /// The size of the old generation at which it is collected.
    due: usize,
    pub(crate) limit: usize,
    pub(crate) minor: u64,
    pub(crate) major: u64,
}

impl Heap {
    pub(crate) fn new(nursery_words: usize, reserve: usize) -> Result<Self, OutOfMemory> {
        let nursery = Space::new(nursery_words + reserve)?;
        Ok(Self {
            top: nursery.start,
            nursery,
            nursery_words,
            old: Space::EMPTY,
            old_top: Space::EMPTY.start,
            spare: Space::EMPTY,
            young_data: Owners::default(),
            old_data: Owners::default(),
            due: 0,
            limit: usize::MAX,
            minor: 0,
            major: 0,
        })
    }

    /// Frees everything. No value that pointed into the heap is live after this.
    pub(crate) fn clear(&mut self) {
        for owners in [&mut self.young_data, &mut self.old_data] {
            // SAFETY: no object moves outside a collection, so all are freed.
            unsafe { owners.sweep(&mut Owners::default()) };
        }
        (self.old, self.old_top, self.top) = (Space::EMPTY, Space::EMPTY.start, self.nursery.start);
        (self.spare, self.due, self.minor, self.major) = (Space::EMPTY, 0, 0, 0);
    }

    /// # Safety
    /// The reserve has room for `words`, and the caller fills them.
    #[inline]
    pub(crate) unsafe fn allocate(&mut self, words: usize) -> *mut Value {
        debug_assert!(self.nursery.used(self.top) + words <= self.nursery.words);
        let start = self.top;
        // SAFETY: the reserve has room.
        self.top = unsafe { start.add(words) };
        start
    }

    /// # Safety
    /// The reserve has room for two words.
    pub(crate) unsafe fn allocate_datum(&mut self, datum: Boxed) -> Value {
        let datum = Box::into_raw(Box::new(datum));
        // SAFETY: the caller has made room, and the datum was just allocated.
        unsafe {
            let object = self.allocate(2);
            object.cast::<[Value; 2]>().write(Boxed::object(datum));
            self.young_data.add(Value::pointer(object, OBJECT), &*datum);
            Value::pointer(object, OBJECT)
        }
    }

    /// The address that [`top`](Self::top) passes when the nursery is full.
    pub(crate) fn nursery_end(&self) -> usize {
        self.nursery.start.addr() + self.nursery_words * WORD
    }

    #[inline]
    pub(crate) fn has_data(&self) -> bool {
        self.young_data.bytes + self.old_data.bytes > 0
    }

    pub(crate) fn is_full(&self) -> bool {
        let bytes = self.nursery.used(self.top) * WORD + self.young_data.bytes;
        bytes > self.nursery_words * WORD
    }

    /// The bytes in use, garbage included.
    pub(crate) fn bytes(&self) -> usize {
        self.old_bytes() + self.nursery.used(self.top) * WORD + self.young_data.bytes
    }

    fn old_bytes(&self) -> usize {
        self.old.used(self.old_top) * WORD + self.old_data.bytes
    }

    /// The most that the next full collection could need: it holds the old objects twice.
    pub(crate) fn demand(&self) -> usize {
        self.old_bytes() + self.old.used(self.old_top) * WORD + self.young_data.bytes
    }

    /// Empties the nursery. If `full`, or if it is due, collects the old generation too.
    ///
    /// # Safety
    /// The roots are live.
    pub(crate) unsafe fn collect<'a>(
        &mut self,
        roots: impl Iterator<Item = &'a mut Value>,
        full: bool,
    ) -> Result<(), OutOfMemory> {
        let (young, old) = (self.nursery.used(self.top), self.old.used(self.old_top));
        let is_due = self.old_bytes() > self.due || self.demand() > self.limit;
        let nursery = self.nursery.extent();
        if !full && !is_due && EXPANSION * young <= self.old.words - old {
            // SAFETY: the old space has room, and the nursery is reused only after the sweep.
            unsafe {
                self.old_top = collect(roots, self.old_top, |value| nursery.holds(value));
                self.young_data.sweep(&mut self.old_data);
            }
            self.minor += 1;
            self.reuse_nursery();
            return Ok(());
        }
        let new = self.new_space(young + old)?;
        let (condemned, mut data) = (self.old.extent(), Owners::default());
        // SAFETY: the new space has room, and the others are released only after the sweeps.
        unsafe {
            self.old_top = collect(roots, new.start, |v| condemned.holds(v) || nursery.holds(v));
            self.young_data.sweep(&mut data);
            self.old_data.sweep(&mut data);
        }
        let emptied = std::mem::replace(&mut self.old, new);
        if old * WORD <= SPARE_BYTES.min(self.limit / 8) && self.nursery_words > 0 {
            self.spare = emptied;
        }
        self.old_data = data;
        self.major += 1;
        self.reuse_nursery();
        self.due = (GROWTH * self.old_bytes()).max(LEAST_OLD_BYTES);
        // Any closer to the limit, and the run would do little but collect.
        if self.demand() > self.limit - self.limit / 8 { Err(OutOfMemory) } else { Ok(()) }
    }

    /// An old space for a collection of so many words, with room to grow after it.
    fn new_space(&mut self, condemned: usize) -> Result<Space, OutOfMemory> {
        let words = |factor: usize| {
            (factor * condemned).max(LEAST_OLD_BYTES / WORD) + EXPANSION * self.nursery.words
        };
        let spare = std::mem::replace(&mut self.spare, Space::EMPTY);
        if spare.words >= words(EXPANSION) {
            return Ok(spare);
        }
        drop(spare);
        let space = Space::new(words(GROWTH)).or_else(|_| Space::new(words(EXPANSION)))?;
        space.expect_growth((256 << 10) / WORD);
        Ok(space)
    }

    fn reuse_nursery(&mut self) {
        if self.nursery_words == 0 {
            // A value that a collection missed then shows as a wrong numeral, not by luck as itself.
            // SAFETY: these words are inside the nursery, and nothing live points to them.
            unsafe { self.nursery.start.write_bytes(0, self.nursery.used(self.top)) };
        }
        self.top = self.nursery.start;
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        self.clear();
    }
}
