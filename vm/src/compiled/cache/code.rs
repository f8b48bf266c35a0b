//! The tables that hold all the code of one epoch, and are freed together.

use std::sync::Arc;

use bumpalo::Bump;
use lamc_compiler::bytecode::Shape;
use lamc_compiler::units::UnitId;
use lamc_runtime::Word;
use rustc_hash::FxHashMap;

use super::counters::Counters;
use crate::compiled::context::Epoch;
use crate::compiled::interpreter::{self, Packed};
use crate::compiled::table::{Address, Entry, RoutineId, Tier};

/// What the cache knows of a routine, besides its packed form.
pub(super) struct Routine {
    pub(super) shape: Arc<Shape>,
    pub(super) tier: Tier,
    /// The first unit that it served, and the words of that unit's pool.
    pub(super) unit: UnitId,
    pub(super) pool: Box<[Word]>,
    pub(super) native: Native,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Native {
    NotAsked,
    Asked,
    At(Address),
}

/// All the code of one epoch.
pub(super) struct Code {
    pub(super) epoch: Epoch,
    pub(super) entries: Vec<Entry>,
    /// Both by [`RoutineId`].
    pub(super) routines: Vec<Routine>,
    pub(super) packed: Vec<Packed>,
    pub(super) shapes: FxHashMap<Arc<Shape>, RoutineId>,
    /// The entries of regions that wait for their native code.
    pub(super) set_aside: FxHashMap<UnitId, Entry>,
    /// Pools and frames, which never move.
    pub(super) words: Bump,
    /// The frame that base code shares.
    base_frame: *mut [Word],
    pub(super) counters: Counters,
}

impl Code {
    pub(super) fn new(epoch: Epoch) -> Self {
        let none = std::ptr::slice_from_raw_parts_mut(std::ptr::dangling_mut(), 0);
        let mut code = Self {
            epoch,
            entries: Vec::new(),
            routines: Vec::new(),
            packed: Vec::new(),
            shapes: FxHashMap::default(),
            set_aside: FxHashMap::default(),
            words: Bump::new(),
            base_frame: none,
            counters: Counters::default(),
        };
        // The first routine, `RoutineId::NONE`, never runs.
        code.add_routine(Arc::default(), Tier::Base, UnitId::DATUM, &[], 0);
        code
    }

    /// Replaces the entry of a unit. It is woken first, or what the new code counts would be missed.
    pub(super) fn set_entry(&mut self, unit: UnitId, new: Entry) {
        let entry = &mut self.entries[unit.index()];
        self.counters.wake(unit, entry);
        *entry = new;
    }

    pub(super) fn add_routine(
        &mut self,
        shape: Arc<Shape>,
        tier: Tier,
        unit: UnitId,
        pool: &[Word],
        budget: i64,
    ) -> RoutineId {
        let mut packed = interpreter::pack(&shape, tier, pool, |size, ending| {
            if tier == Tier::Base && size <= self.base_frame.len() {
                return self.base_frame.cast();
            }
            let frame = self.words.alloc_slice_fill_default(size);
            frame[size - ending.len()..].copy_from_slice(ending);
            let frame: *mut [Word] = frame;
            if tier == Tier::Base {
                self.base_frame = frame;
            }
            frame.cast()
        });
        packed.budget = budget;
        self.packed.push(packed);
        self.routines.push(Routine {
            shape,
            tier,
            unit,
            pool: pool.into(),
            native: Native::NotAsked,
        });
        RoutineId(self.routines.len() as u32 - 1)
    }
}
