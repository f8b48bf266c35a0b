//! What `quote` has already read, so that it pays only for what is new.
//!
//! Invariant: a key names what it named when it was remembered. A collection moves the keys of
//! what it moves, and drops those of what it frees.

use std::mem::take;

use rustc_hash::FxHashMap;

use super::closure::Closure;
use super::heap::{Extent, List, Survivors};
use crate::readback::{Key, Memo, Number};

#[derive(Default)]
pub(super) struct Quoted {
    /// From before the last collection, so only a collection of the whole heap moves these.
    old: FxHashMap<Key, Number>,
    young: FxHashMap<Key, Number>,
}

impl Memo<Number> for Quoted {
    fn recall(&self, key: Key) -> Option<Number> {
        self.young.get(&key).or_else(|| self.old.get(&key)).copied()
    }

    fn remember(&mut self, key: Key, number: Number) {
        self.young.insert(key, number);
    }
}

impl Quoted {
    /// Brings the keys up to date after a collection.
    pub(super) fn follow(&mut self, survivors: &Survivors, extent: Extent) {
        let old = if extent == Extent::Whole { take(&mut self.old) } else { FxHashMap::default() };
        for (key, number) in old.into_iter().chain(take(&mut self.young)) {
            // The identities are those that `TermView` gives.
            let moved = match key {
                Key::Term((word, _)) => {
                    survivors.closure(Closure(word)).map(|closure| Key::Term((closure.0, 0)))
                }
                Key::Stack(index) => {
                    survivors.list(List(index as u32)).map(|stack| Key::Stack(stack.0.into()))
                }
            };
            if let Some(key) = moved {
                self.old.insert(key, number);
            }
        }
    }

    /// The memory that the tables take, with room to build them again.
    pub(super) fn bytes(&self) -> usize {
        2 * (self.old.capacity() + self.young.capacity()) * size_of::<(Key, Number)>()
    }
}
