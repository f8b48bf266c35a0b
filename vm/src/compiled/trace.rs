//! Traces: which rules fire for a while, noted as the driver makes single steps.

use lamc_compiler::optimise::Event;
use lamc_compiler::units::UnitId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::tuning::Tuning;

/// Why a trace is recorded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    /// To make the entry's first region.
    First,
    /// To give its region an arm in place of this side exit.
    Exit(u16),
    /// To make its region larger.
    Larger,
}

/// A trace that is being recorded.
#[derive(Debug)]
pub(super) struct Trace {
    pub(super) entry: UnitId,
    pub(super) purpose: Purpose,
    pub(super) events: Vec<Event>,
    /// The number of events at which to stop.
    length: usize,
}

impl Trace {
    /// Will record `more` after `events`, which lead from the entry to the present process.
    pub(super) fn new(entry: UnitId, purpose: Purpose, events: Vec<Event>, more: usize) -> Self {
        Self { entry, purpose, length: events.len() + more, events }
    }

    /// Notes a rule that has fired, and returns whether the trace is complete. A short one that
    /// seems to loop goes on to the full length.
    pub(super) fn add(&mut self, event: Event, tuning: &Tuning) -> bool {
        self.events.push(event);
        if self.events.len() == self.length
            && self.purpose == Purpose::First
            && self.repetition() >= tuning.promising
        {
            self.length = self.length.max(tuning.trace);
        }
        self.events.len() >= self.length
    }

    /// The eligible unit that fires least often, but at least so many times.
    pub(super) fn rarest(
        &self,
        least: usize,
        is_eligible: impl Fn(UnitId) -> bool,
    ) -> Option<UnitId> {
        let mut counts = FxHashMap::<_, usize>::default();
        self.events.iter().for_each(|event| *counts.entry(event.unit).or_default() += 1);
        let eligible =
            counts.into_iter().filter(|&(unit, count)| count >= least && is_eligible(unit));
        eligible.min_by_key(|&(unit, count)| (count, unit)).map(|(unit, _)| unit)
    }

    /// How often, on average, its units fire in it.
    pub(super) fn repetition(&self) -> usize {
        let units: FxHashSet<_> = self.events.iter().map(|event| event.unit).collect();
        self.events.len() / units.len().max(1)
    }
}
