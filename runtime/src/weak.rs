//! A table whose keys follow their objects as those move, and do not keep them alive.

use rustc_hash::FxHashMap;

use crate::collect::survivor;
use crate::space::Extent;
use crate::word::Word;

/// A number for some terms and far stacks, by their identities.
///
/// Young keys are kept apart, so a minor collection pays only for those added since the last one.
pub struct WeakMap {
    young: FxHashMap<Word, usize>,
    /// Also has the keys that no collection moves.
    old: FxHashMap<Word, usize>,
    pub(crate) nursery: Extent,
}

impl WeakMap {
    pub(crate) fn new(nursery: Extent) -> Self {
        Self { young: FxHashMap::default(), old: FxHashMap::default(), nursery }
    }

    /// The number of an identity.
    pub fn get(&self, identity: u64) -> Option<usize> {
        let key = Word::from_bits(identity);
        if self.nursery.holds(key) { &self.young } else { &self.old }.get(&key).copied()
    }

    /// Gives an identity a number. That of a small numeral, which never dies, is not kept.
    ///
    /// # Safety
    /// The identity is that of a live term or stack, in the memory that this map belongs to.
    pub unsafe fn insert(&mut self, identity: u64, number: usize) {
        let key = Word::from_bits(identity);
        if !key.is_small() {
            if self.nursery.holds(key) { &mut self.young } else { &mut self.old }
                .insert(key, number);
        }
    }

    /// The memory that it takes, with room to double.
    pub fn bytes(&self) -> usize {
        2 * (self.young.capacity() + self.old.capacity()) * size_of::<(Word, usize)>()
    }

    /// Follows a collection of the nursery, and of `old` too if it is given.
    ///
    /// # Safety
    /// The collection is over, and its spaces have not been reused.
    pub(crate) unsafe fn sweep(&mut self, old: Option<Extent>) {
        let nursery = self.nursery;
        let follow = |(key, number): (Word, usize)| {
            let is_condemned = nursery.holds(key) || old.is_some_and(|old| old.holds(key));
            if !is_condemned || !key.is_pointer() {
                return Some((key, number));
            }
            // SAFETY: the key was live when the collection began.
            Some((unsafe { survivor(key) }?, number))
        };
        if old.is_some() {
            self.old = std::mem::take(&mut self.old).into_iter().filter_map(follow).collect();
        }
        self.old.extend(std::mem::take(&mut self.young).into_iter().filter_map(follow));
    }
}
