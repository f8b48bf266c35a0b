//! The copying collector.
//!
//! Invariant: nothing is ever updated, so an old object never points to a younger one. The roots
//! of a minor collection are therefore those of the machine alone, and there is no write barrier.
//!
//! A moved object leaves its new address in its header. A moved slot of the far stack leaves a link
//! to its new place, which is a valid end of a block. So a block is copied only from its topmost
//! live slot, and a chain of small blocks arrives as one.
//!
//! A collection can pause between any two words that it scans. Both copies of everything can then
//! be read, by a reader that follows those forwarding addresses.

use crate::word::{CONTINUATION, OBJECT, STACK, WORD, Word};

/// The words that a collection may write for each word that it reads: every slot of a block could
/// be reached separately, and get a link of its own.
pub(crate) const EXPANSION: usize = 2;

/// The most slots that are copied in one go. The scan takes up the rest, so that it can pause.
const LONGEST_BLOCK: usize = 1 << 14;

/// How far a collection has got. The words between the two have been copied, but not what they
/// point to.
#[derive(Clone, Copy)]
pub(crate) struct Frontier {
    scan: *mut Word,
    pub(crate) top: *mut Word,
}

impl Frontier {
    /// Begins to copy what `roots` reach in the condemned spaces to `to`.
    ///
    /// # Safety
    /// The roots are live, and `to` has room for [`EXPANSION`] times the condemned words in use.
    pub(crate) unsafe fn begin<'a>(
        roots: impl Iterator<Item = &'a mut Word>,
        to: *mut Word,
        is_condemned: impl Fn(Word) -> bool,
    ) -> Self {
        let mut copier = Copier { top: to, is_condemned };
        for root in roots {
            // SAFETY: the root is live, and there is room.
            *root = unsafe { copier.forward(*root) };
        }
        Self { scan: to, top: copier.top }
    }

    /// Scans at most so many words. Returns whether that was all.
    ///
    /// # Safety
    /// The spaces are those given to [`begin`](Self::begin), and nothing else has written to them.
    pub(crate) unsafe fn advance(
        &mut self,
        words: usize,
        is_condemned: impl Fn(Word) -> bool,
    ) -> bool {
        let (mut scan, mut copier) = (self.scan, Copier { top: self.top, is_condemned });
        let end = scan.addr().saturating_add(words.saturating_mul(WORD));
        while scan < copier.top && scan.addr() < end {
            // SAFETY: each word of a copy of something live is live.
            unsafe {
                *scan = copier.forward(*scan);
                scan = scan.add(1);
            }
        }
        *self = Self { scan, top: copier.top };
        self.scan == self.top
    }
}

/// Where a collection has moved what a word points to, if it has.
///
/// # Safety
/// The word was live when the collection began, and its space has not been reused.
#[inline]
pub(crate) unsafe fn survivor(word: Word) -> Option<Word> {
    let forwarding_tag = match word.tag() {
        OBJECT => OBJECT,
        STACK | CONTINUATION => STACK,
        _ => return None,
    };
    // SAFETY: the header or the slot is still there, or the address that replaced it.
    let first = unsafe { word.address().as_ref()? };
    (first.tag() == forwarding_tag).then(|| first.with_tag(word.tag()))
}

struct Copier<F> {
    top: *mut Word,
    is_condemned: F,
}

impl<F: Fn(Word) -> bool> Copier<F> {
    #[inline(always)]
    unsafe fn forward(&mut self, value: Word) -> Word {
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
    unsafe fn object(&mut self, old: *mut Word) -> Word {
        // SAFETY: the header gives the object's size, and the caller has made room.
        unsafe {
            let header = *old;
            if header.tag() == OBJECT {
                return header;
            }
            let moved = Word::pointer(self.top, OBJECT);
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
    unsafe fn stack(&mut self, mut slot: *mut Word) -> Word {
        // SAFETY: every run of slots ends in a link, and the caller has made room.
        unsafe {
            if (*slot).tag() == STACK {
                return *slot;
            }
            let moved = Word::pointer(self.top, STACK);
            let end = self.top.wrapping_add(LONGEST_BLOCK);
            loop {
                let word = *slot;
                if word.tag() != STACK {
                    if self.top == end {
                        self.write(Word::pointer(slot, STACK));
                        return moved;
                    }
                    *slot = Word::pointer(self.top, STACK);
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
    unsafe fn write(&mut self, word: Word) {
        // SAFETY: the caller has made room.
        unsafe {
            *self.top = word;
            self.top = self.top.add(1);
        }
    }
}
