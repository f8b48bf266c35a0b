//! The two pointers that every instruction moves, for an inner loop to keep in registers.

use crate::word::{OBJECT, STACK, Word};

/// The tops of the cache and of the nursery.
///
/// They are a copy, from [`Memory::tops`](crate::Memory::tops). Until
/// [`Memory::set_tops`](crate::Memory::set_tops) takes them back, that memory must not be used.
#[derive(Clone, Copy)]
pub struct Tops {
    pub(crate) cache: *mut Word,
    pub(crate) heap: *mut Word,
}

#[expect(clippy::missing_safety_doc, reason = "they share the contract in the crate's docs")]
impl Tops {
    /// Pushes a term.
    #[inline(always)]
    pub unsafe fn push(&mut self, term: Word) {
        // SAFETY: the caller keeps within the reserve.
        unsafe {
            *self.cache = term;
            self.cache = self.cache.add(1);
        }
    }

    /// Pops one of the slots that the cache is known to hold.
    #[inline(always)]
    pub unsafe fn pop(&mut self) -> Word {
        // SAFETY: there is a slot below the top.
        unsafe {
            self.cache = self.cache.sub(1);
            *self.cache
        }
    }

    /// Undoes the last `count` pops, which no push has followed.
    #[inline(always)]
    pub unsafe fn unpop(&mut self, count: usize) {
        // SAFETY: the slots are still there.
        self.cache = unsafe { self.cache.add(count) };
    }

    /// Begins a closure, whose fields the caller then [appends](Self::append).
    #[inline(always)]
    pub unsafe fn closure(&mut self, header: Word) -> Word {
        let closure = Word::pointer(self.heap, OBJECT);
        // SAFETY: the caller keeps within the reserve.
        unsafe { self.append(header) };
        closure
    }

    /// Begins a block of the far stack. The caller then [appends](Self::append) at least one slot,
    /// and the stack below.
    #[inline(always)]
    pub fn block(&self) -> Word {
        Word::pointer(self.heap, STACK)
    }

    /// Allocates one more word of the object that was begun last.
    #[inline(always)]
    pub unsafe fn append(&mut self, word: Word) {
        // SAFETY: the caller keeps within the reserve.
        unsafe {
            *self.heap = word;
            self.heap = self.heap.add(1);
        }
    }
}
