//! A range of words from the operating system. Pages cost memory only once they are written.

use memmap2::{MmapMut, MmapOptions};

use crate::word::{WORD, Word};

/// The run needs more memory than its limit, or than the system gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfMemory;

pub(crate) struct Space {
    map: Option<MmapMut>,
    pub(crate) start: *mut Word,
    pub(crate) words: usize,
}

impl Space {
    pub(crate) const EMPTY: Self = Self { map: None, start: std::ptr::dangling_mut(), words: 0 };

    pub(crate) fn new(words: usize) -> Result<Self, OutOfMemory> {
        let bytes = words.checked_mul(WORD).ok_or(OutOfMemory)?;
        let mut map =
            MmapOptions::new().len(bytes).no_reserve_swap().map_anon().or(Err(OutOfMemory))?;
        Ok(Self { start: map.as_mut_ptr().cast(), map: Some(map), words })
    }

    /// Asks for huge pages beyond the first `small` words. It is only advice, and may be refused.
    pub(crate) fn expect_growth(&self, small: usize) {
        if let Some(_map) = self.map.as_ref().filter(|_| small < self.words) {
            #[cfg(target_os = "linux")]
            let _ = _map.advise_range(
                memmap2::Advice::HugePage,
                small * WORD,
                (self.words - small) * WORD,
            );
        }
    }

    /// How many words lie between its start and `top`.
    pub(crate) fn used(&self, top: *mut Word) -> usize {
        (top.addr() - self.start.addr()) / WORD
    }

    pub(crate) fn extent(&self) -> Extent {
        Extent { start: self.start.addr() as u64, bytes: (self.words * WORD) as u64 }
    }
}

/// The addresses of a space.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    start: u64,
    bytes: u64,
}

impl Extent {
    #[inline]
    pub(crate) fn holds(self, pointer: Word) -> bool {
        pointer.bits().wrapping_sub(self.start) < self.bytes
    }
}
