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

    /// Makes an unused space hold at least so many words. Where it can, it keeps its pages.
    pub(crate) fn grow(&mut self, words: usize) -> Result<(), OutOfMemory> {
        if words <= self.words {
            return Ok(());
        }
        #[cfg(target_os = "linux")]
        if let (Some(map), Some(bytes)) = (&mut self.map, words.checked_mul(WORD)) {
            // SAFETY: the map is anonymous, and nothing points into it.
            if unsafe { map.remap(bytes, memmap2::RemapOptions::new().may_move(true)) }.is_ok() {
                (self.start, self.words) = (map.as_mut_ptr().cast(), words);
                return Ok(());
            }
        }
        *self = Self::EMPTY;
        *self = Self::new(words)?;
        Ok(())
    }

    /// Asks for huge pages. It is only advice, and may be refused.
    pub(crate) fn prefer_huge_pages(&self) {
        #[cfg(target_os = "linux")]
        if let Some(map) = &self.map {
            let _ = map.advise(memmap2::Advice::HugePage);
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
