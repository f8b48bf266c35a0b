//! How much of the nursery to use.
//!
//! A small nursery stays in the processor's cache. A large one lets more die young, which pays once
//! a few percent survive: copying a word costs about as much as allocating twenty out of cache.

/// The most is this multiple of the least.
const RANGE: usize = 8;
/// It doubles if more than one word in so many survives.
const CROWDED: usize = 16;
/// It halves if less than one word in so many survives, so many times running.
const SPARSE: usize = 32;
const STREAK: u32 = 16;

pub(crate) struct NurserySize {
    least: usize,
    pub(crate) words: usize,
    sparse_collections: u32,
}

impl NurserySize {
    pub(crate) fn new(least: usize) -> Self {
        Self { least, words: least, sparse_collections: 0 }
    }

    pub(crate) fn most(&self) -> usize {
        RANGE * self.least
    }

    pub(crate) fn reset(&mut self) {
        *self = Self::new(self.least);
    }

    /// Takes note of the words that survived a minor collection.
    pub(crate) fn adapt(&mut self, survived: usize) {
        let is_sparse = survived * SPARSE < self.words;
        self.sparse_collections = if is_sparse { self.sparse_collections + 1 } else { 0 };
        if survived * CROWDED > self.words {
            self.words = self.most().min(2 * self.words);
        } else if self.sparse_collections == STREAK {
            (self.words, self.sparse_collections) = (self.least.max(self.words / 2), 0);
        }
    }
}

#[test]
fn it_grows_at_once_and_shrinks_slowly_within_its_range() {
    let mut size = NurserySize::new(1000);
    let mut after = |collections, survived| {
        (0..collections).for_each(|_| size.adapt(survived));
        size.words
    };
    assert_eq!([after(100, 50), after(1, 100), after(100, 1000)], [1000, 2000, 8000]);
    assert_eq!([after(STREAK - 1, 0), after(1, 0), after(1000, 0)], [8000, 4000, 1000]);
}
