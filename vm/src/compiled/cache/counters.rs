//! Where code counts its steps, and which of those places may hold any.
//!
//! A short run on a large program must not pay for reading every counter. So a unit whose counters
//! have been read is put to *sleep*: its countdown is taken away, and the code cache wakes it when
//! that stops the next entry.

use lamc_compiler::units::{Tally, UnitId, Units};
use rustc_hash::FxHashMap;

use crate::compiled::table::Entry;
use crate::report::Counts;

#[derive(Default)]
pub(super) struct Counters {
    by_unit: FxHashMap<UnitId, UnitCounters>,
    awake: Vec<UnitId>,
}

struct UnitCounters {
    /// Words in the pools of the unit's functions, past and present.
    words: Vec<(*mut u64, Tally)>,
    /// The countdown of a unit that is asleep.
    asleep: Option<u32>,
}

impl Counters {
    /// # Safety
    /// `word` outlives `self`, and only the code of `unit` writes to it.
    pub(super) unsafe fn add(&mut self, unit: UnitId, word: *mut u64, tally: Tally) {
        let counters = self.by_unit.entry(unit).or_insert_with(|| {
            self.awake.push(unit);
            UnitCounters { words: Vec::with_capacity(1), asleep: None }
        });
        counters.words.push((word, tally));
    }

    /// Gives a sleeping unit its countdown back. Returns whether it was asleep.
    #[inline]
    pub(super) fn wake(&mut self, unit: UnitId, entry: &mut Entry) -> bool {
        let asleep = self.by_unit.get_mut(&unit).and_then(|counters| counters.asleep.take());
        if let Some(countdown) = asleep {
            entry.countdown = countdown;
            self.awake.push(unit);
        }
        asleep.is_some()
    }

    /// Moves all that has been counted to `counts`.
    pub(super) fn gather(&mut self, entries: &mut [Entry], units: &Units, counts: &mut Counts) {
        for unit in self.awake.drain(..) {
            let counters = self.by_unit.get_mut(&unit).expect("it has counters");
            counters.asleep = Some(std::mem::take(&mut entries[unit.index()].countdown));
            for (word, tally) in &counters.words {
                // SAFETY: the word is alive, and no code is running.
                add(counts, tally, unsafe { word.replace(0) }, units);
            }
        }
    }
}

fn add(counts: &mut Counts, tally: &Tally, times: u64, units: &Units) {
    if times > 0 {
        counts.push += times * u64::from(tally.push);
        counts.grab += times * u64::from(tally.grab);
        counts.restore += times * u64::from(tally.restore);
        for instruction in tally.calls.iter().filter_map(|&unit| units.instruction(unit)) {
            counts.call(instruction.name(), times);
        }
    }
}
