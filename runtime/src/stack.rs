//! The stack: a cache of its topmost slots, over a far stack in the heap.
//!
//! Invariant: the stack is the cache from its top down, then the far stack. The far stack is never
//! written, so any number of continuations share it. A slot leaves the cache at most once for each
//! time that it enters, and a refill brings in a bounded number, so no loop can thrash.

use crate::heap::Heap;
use crate::space::{OutOfMemory, Space};
use crate::word::{STACK, Word};

/// How many slots a refill copies, unless the grab needs more or the far stack has fewer.
pub const REFILL: usize = 8;

pub(crate) struct Stack {
    /// The first free slot of the cache, which grows upward.
    pub(crate) top: *mut Word,
    pub(crate) cache: Space,
    /// The cache is spilled at the first poll that finds `top` past this.
    pub(crate) limit: *mut Word,
    pub(crate) far: Word,
    pub(crate) refilled: u64,
}

impl Stack {
    pub(crate) fn new(slots: usize, reserve: usize) -> Result<Self, OutOfMemory> {
        let cache = Space::new(slots + reserve)?;
        let (top, limit) = (cache.start, cache.start.wrapping_add(slots));
        Ok(Self { top, cache, limit, far: Word::EMPTY_STACK, refilled: 0 })
    }

    /// The live cache, from the bottom up.
    #[inline]
    pub(crate) fn live(&self) -> &[Word] {
        // SAFETY: the slots below `top` are inside the cache and have been written.
        unsafe { std::slice::from_raw_parts(self.cache.start, self.cache.used(self.top)) }
    }

    pub(crate) fn roots(&mut self) -> impl Iterator<Item = &mut Word> {
        // SAFETY: as for `live`, and `self` is borrowed mutably.
        let live = unsafe { std::slice::from_raw_parts_mut(self.cache.start, self.live().len()) };
        live.iter_mut().chain([&mut self.far])
    }

    /// # Safety
    /// The reserve has room.
    #[inline]
    pub(crate) unsafe fn push(&mut self, term: Word) {
        debug_assert!(self.live().len() < self.cache.words);
        // SAFETY: the reserve has room.
        unsafe {
            *self.top = term;
            self.top = self.top.add(1);
        }
    }

    /// # Safety
    /// The cache is not empty.
    #[inline]
    pub(crate) unsafe fn pop(&mut self) -> Word {
        // SAFETY: there is a slot below `top`.
        unsafe {
            self.top = self.top.sub(1);
            *self.top
        }
    }

    /// Brings the cache up to `count` slots, and says whether the stack had so many.
    ///
    /// # Safety
    /// The reserve has room for `count` + [`REFILL`] slots.
    #[cold]
    pub(crate) unsafe fn refill(&mut self, count: usize) -> bool {
        let held = self.live().len();
        let wanted = count.saturating_sub(held).max(REFILL);
        // SAFETY: the far stack is live, and the reserve has room for what is taken from it.
        unsafe {
            let slots = std::iter::successors(self.far.split(), |(_, rest)| rest.split());
            let taken = slots.clone().take(wanted).count();
            self.cache.start.copy_to(self.cache.start.add(taken), held);
            for (index, (slot, rest)) in (0..taken).rev().zip(slots) {
                *self.cache.start.add(index) = slot;
                self.far = rest;
            }
            self.top = self.top.add(taken);
            self.refilled += taken as u64;
            held + taken >= count
        }
    }

    /// Moves the live cache to a new block of the far stack, and returns how many slots that was.
    ///
    /// # Safety
    /// The heap's reserve has room for them and a link.
    pub(crate) unsafe fn flush(&mut self, heap: &mut Heap) -> u64 {
        let count = self.live().len();
        if count > 0 {
            // SAFETY: the heap has room, and every word is filled.
            unsafe {
                let block = heap.allocate(count + 1);
                for (index, &word) in self.live().iter().rev().chain([&self.far]).enumerate() {
                    *block.add(index) = word;
                }
                self.restore(Word::pointer(block, STACK));
            }
        }
        count as u64
    }

    #[inline]
    pub(crate) fn restore(&mut self, far: Word) {
        self.top = self.cache.start;
        self.far = far;
    }
}
