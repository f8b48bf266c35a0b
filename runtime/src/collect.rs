//! The copying collector.
//!
//! Invariant: nothing is ever updated, so an old object never points to a younger one. The roots
//! of a minor collection are therefore those of the machine alone, and there is no write barrier.
//!
//! A moved object leaves its new address in its header. A moved slot of the far stack leaves a link
//! to its new place, which is a valid end of a block. So a block is copied only from its topmost
//! live slot, and a chain of small blocks arrives as one.

use crate::value::{CONTINUATION, OBJECT, STACK, Value};

/// The words that a collection may write for each word that it reads: every slot of a block could
/// be reached separately, and get a link of its own.
pub(crate) const EXPANSION: usize = 2;

/// Copies what `roots` reach in the condemned spaces to `to`, and returns the end of the copy.
///
/// # Safety
/// The roots are live, and `to` has room for [`EXPANSION`] times the condemned words in use.
pub(crate) unsafe fn collect<'a>(
    roots: impl Iterator<Item = &'a mut Value>,
    to: *mut Value,
    is_condemned: impl Fn(Value) -> bool,
) -> *mut Value {
    let mut copier = Copier { top: to, is_condemned };
    let mut scan = to;
    // SAFETY: the roots are live, and so is each word of a copy of something live.
    unsafe {
        for root in roots {
            *root = copier.forward(*root);
        }
        while scan < copier.top {
            *scan = copier.forward(*scan);
            scan = scan.add(1);
        }
    }
    copier.top
}

/// Where a collection moved an object of a condemned space, unless the object was garbage.
///
/// # Safety
/// The space has not been reused since the collection.
pub(crate) unsafe fn survivor(object: Value) -> Option<Value> {
    // SAFETY: the header is still there, or the address that replaced it.
    Some(unsafe { *object.address() }).filter(|header| header.tag() == OBJECT)
}

struct Copier<F> {
    top: *mut Value,
    is_condemned: F,
}

impl<F: Fn(Value) -> bool> Copier<F> {
    #[inline(always)]
    unsafe fn forward(&mut self, value: Value) -> Value {
        if value.is_small() || !(self.is_condemned)(value) {
            return value;
        }
        // SAFETY: the tag says what a live value points to.
        unsafe {
            match value.tag() {
                OBJECT => self.object(value.address()),
                tag @ (STACK | CONTINUATION) => self.stack(value.address()).with_tag(tag),
                _ => value,
            }
        }
    }

    #[inline(always)]
    unsafe fn object(&mut self, old: *mut Value) -> Value {
        // SAFETY: the header gives the object's size, and the caller has made room.
        unsafe {
            let header = *old;
            if header.tag() == OBJECT {
                return header;
            }
            let moved = Value::pointer(self.top, OBJECT);
            self.write(header);
            // Objects are a few words long: a volatile read keeps this from becoming a `memcpy`.
            for field in 1..=header.fields() {
                self.write(old.add(field).read_volatile());
            }
            *old = moved;
            moved
        }
    }

    #[inline(always)]
    unsafe fn stack(&mut self, mut slot: *mut Value) -> Value {
        // SAFETY: every run of slots ends in a link, and the caller has made room.
        unsafe {
            if (*slot).tag() == STACK {
                return *slot;
            }
            let moved = Value::pointer(self.top, STACK);
            loop {
                let word = *slot;
                if word.tag() != STACK {
                    *slot = Value::pointer(self.top, STACK);
                    self.write(word);
                    slot = slot.add(1);
                } else if (self.is_condemned)(word) && (*word.address()).tag() != STACK {
                    slot = word.address();
                } else {
                    self.write(word);
                    return moved;
                }
            }
        }
    }

    #[inline(always)]
    unsafe fn write(&mut self, word: Value) {
        // SAFETY: the caller has made room.
        unsafe {
            *self.top = word;
            self.top = self.top.add(1);
        }
    }
}
