//! Which elements in a range of a vector are live, and where each goes when they slide together.

use std::ops::Range;

const BITS: usize = u64::BITS as usize;

/// An index outside the range stands for something that neither dies nor moves.
pub(super) struct Marks {
    range: Range<usize>,
    /// A bit for each index of the range.
    words: Vec<u64>,
    /// Where the first marked element of each word goes. [`tally`](Self::tally) fills it.
    destinations: Vec<usize>,
}

impl Marks {
    pub(super) fn new(range: Range<usize>) -> Self {
        Self { words: vec![0; range.len() / BITS + 1], range, destinations: Vec::new() }
    }

    /// The word of an index, and its bit there.
    #[inline(always)]
    fn locate(&self, index: usize) -> (usize, u64) {
        let offset = index - self.range.start;
        (offset / BITS, 1 << (offset % BITS))
    }

    #[inline(always)]
    pub(super) fn mark(&mut self, index: usize) {
        if self.range.contains(&index) {
            let (word, bit) = self.locate(index);
            self.words[word] |= bit;
        }
    }

    /// The greatest marked index below one that is in the range, or is its end.
    #[inline(always)]
    pub(super) fn last_before(&self, index: usize) -> Option<usize> {
        let (mut word, bit) = self.locate(index);
        let mut below = self.words[word] & (bit - 1);
        while below == 0 {
            word = word.checked_sub(1)?;
            below = self.words[word];
        }
        Some(self.range.start + word * BITS + below.ilog2() as usize)
    }

    /// Ends the marking.
    pub(super) fn tally(&mut self) {
        let mut next = self.range.start;
        self.destinations.reserve_exact(self.words.len());
        for word in &self.words {
            self.destinations.push(next);
            next += word.count_ones() as usize;
        }
    }

    /// Where an element goes, unless it is dead.
    #[inline(always)]
    pub(super) fn destination(&self, index: usize) -> Option<usize> {
        if !self.range.contains(&index) {
            return Some(index);
        }
        let (word, bit) = self.locate(index);
        let below = (self.words[word] & (bit - 1)).count_ones() as usize;
        (self.words[word] & bit != 0).then_some(self.destinations[word] + below)
    }

    /// Visits the marked indices in ascending order.
    #[inline(always)]
    pub(super) fn for_each(&self, mut visit: impl FnMut(usize)) {
        for (word, mut left) in self.words.iter().copied().enumerate() {
            while left != 0 {
                visit(self.range.start + word * BITS + left.trailing_zeros() as usize);
                left &= left - 1;
            }
        }
    }
}
