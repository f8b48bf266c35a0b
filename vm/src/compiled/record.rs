//! Traces: which rules fire for a while, noted as the driver runs plain code.

use lamc_compiler::optimise::Event;
use lamc_compiler::units::{SMALL, UnitId};
use rustc_hash::FxHashSet;

use super::Compiled;
use crate::Result;
use crate::readback::Shape;

/// A program with more regions than this is large.
const FEW_REGIONS: usize = 16;

/// Why a trace is recorded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// To make the entry's first region.
    First,
    /// To give its region an arm in place of this exit.
    Exit(u16),
    /// To make its region larger.
    Larger,
}

pub(super) struct Recording {
    pub(super) entry: UnitId,
    pub(super) purpose: Purpose,
    pub(super) events: Vec<Event>,
    /// The number of events at which to stop.
    length: usize,
}

/// How often, on average, the units of a trace fire in it.
pub(super) fn repetition(events: &[Event]) -> usize {
    events.len() / events.iter().map(|event| event.unit).collect::<FxHashSet<_>>().len().max(1)
}

impl Compiled {
    /// Records what follows `events`, which lead from the entry to the present process.
    pub(super) fn begin_recording(&mut self, entry: UnitId, purpose: Purpose, events: Vec<Event>) {
        // Most first traces of a large program show no loop, and a short look tells which.
        let (full, is_glance) =
            (self.config.tuning.trace, purpose == Purpose::First && self.hot.len() > FEW_REGIONS);
        let length = events.len() + if is_glance { full.div_ceil(16) } else { full };
        self.recording = Some(Recording { entry, purpose, events, length });
    }

    /// What the rule of the unit in head position is about to do.
    pub(super) fn event(&self, unit: UnitId) -> Event {
        let mut event = Event { unit, small: false, holds: false };
        let is_builtin = self.slots[unit.index()].plain.as_ref().is_some_and(|code| !code.has_text);
        let Some((primitive, mut operands)) = is_builtin.then(|| self.operands(unit)).flatten()
        else {
            return event;
        };
        let result = match (operands.next(), operands.next()) {
            (Some(Some(Shape::Small(n))), None) => primitive.on_words(n, n),
            (Some(Some(Shape::Small(n))), Some(Some(Shape::Small(m)))) => primitive.on_words(n, m),
            _ => None,
        };
        event.small = result.is_some_and(|result| SMALL.contains(&result));
        event.holds =
            primitive.is_test() && if event.small { result == Some(1) } else { self.holds(unit) };
        event
    }

    /// Notes a rule that has fired.
    #[inline]
    pub(super) fn record(&mut self, event: Event) -> Result<()> {
        let Some(recording) = &mut self.recording else { return Ok(()) };
        recording.events.push(event);
        if recording.events.len() < recording.length {
            return Ok(());
        }
        let full = self.config.tuning.trace;
        if recording.length < full && repetition(&recording.events) >= 3 {
            recording.length = full;
            return Ok(());
        }
        self.finish_recording()
    }

    pub(super) fn finish_recording(&mut self) -> Result<()> {
        self.recording.take().map_or(Ok(()), |recording| self.use_trace(recording))
    }
}
