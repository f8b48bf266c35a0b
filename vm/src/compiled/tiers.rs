//! When code moves up a tier.
//!
//! 1. A unit whose plain code is entered often is *hot*. The driver records the rules that fire
//!    next, and the optimiser makes a region of them.
//! 2. The region is interpreted until that has cost about what lowering it would. Then it is native.
//! 3. An exit that is taken again and again has a trace recorded from it. Once exits have cost about
//!    what a new region would, the region is made anew from all its traces.
//!
//! Each step waits until it has been paid for, so compilation takes a bounded share of any run.

use std::time::Instant;

use lamc_compiler::optimise::{self, Event, Exits, Request};
use lamc_compiler::units::{SMALL, UnitId};

use super::code::{Code, Tier};
use super::context::Leave;
use super::interpret::interpret;
use super::{Compiled, Last};
use crate::readback::Shape;
use crate::{Engine, Result};

/// The sizes and thresholds of the compiled engines. No result depends on them.
#[derive(Clone, Debug)]
pub(crate) struct Tuning {
    /// Slots in the stack cache.
    pub(crate) cache: usize,
    /// Words in the nursery.
    pub(crate) nursery: usize,
    /// Entries that make a unit hot.
    pub(crate) hot: u32,
    /// Events in a trace.
    pub(crate) trace: usize,
    /// How often a region's instructions are interpreted, on average, before it is lowered.
    pub(crate) warm: u32,
    /// How often an exit is taken before a trace is recorded from it.
    pub(crate) surprise: u32,
    /// How many exits, for each instruction of a region, pay for making it anew.
    pub(crate) regrow: u32,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            cache: 1024,
            nursery: 64 << 10,
            hot: 200,
            trace: 1500,
            warm: 200,
            surprise: 4,
            regrow: 4,
        }
    }
}

/// A built-in serves many callers, so a region is better entered at one of those.
const BUILTIN_DELAY: u32 = 16;
/// A unit that a region covers runs plain code only after exits, which that region should mend.
const COVERED_DELAY: u32 = 32;
/// A region with traces as long as so many full ones is not extended again.
const MOST_TRACES: usize = 48;
/// Nor is one that has been made so many times.
const GENERATIONS: u32 = 12;

pub(super) struct Region {
    pub(super) code: Code,
    pub(super) exits: Exits,
    pub(super) traces: Vec<Vec<Event>>,
    generation: u32,
    sealed: bool,
    /// Instructions left to interpret before it is lowered.
    patience: i64,
    /// How often each exit has been taken.
    taken: Vec<u32>,
    /// Exits left until it is made anew.
    tolerance: u64,
    /// The traces that have been recorded from its exits.
    lessons: Vec<(u16, Vec<Event>)>,
}

pub(super) struct Recording {
    entry: UnitId,
    /// The exit of the entry's region at which it began, unless the entry has no region yet.
    exit: Option<u16>,
    events: Vec<Event>,
    remaining: usize,
}

impl Compiled {
    /// Starts the countdown of a unit that has just got its plain code.
    pub(super) fn warm_up(&mut self, unit: UnitId, has_text: bool) {
        self.slots[unit.index()].countdown =
            self.config.tuning.hot * if has_text { 1 } else { BUILTIN_DELAY };
    }

    /// Counts an entry into plain code. While recording, returns what its rule is about to do.
    #[inline]
    pub(super) fn observe(&mut self, unit: UnitId) -> Option<Event> {
        if self.recording.is_none() {
            let slot = &mut self.slots[unit.index()];
            slot.countdown = slot.countdown.wrapping_sub(1);
            if slot.countdown != 0 || slot.region.is_some() {
                return None;
            }
            self.begin_recording(unit, None, Vec::new());
        }
        Some(self.event(unit))
    }

    fn begin_recording(&mut self, entry: UnitId, exit: Option<u16>, events: Vec<Event>) {
        self.recording =
            Some(Recording { entry, exit, events, remaining: self.config.tuning.trace });
    }

    #[inline(never)]
    fn event(&self, unit: UnitId) -> Event {
        let mut event = Event { unit, small: false, holds: false };
        let Some((primitive, mut operands)) = self.operands(unit) else { return event };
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

    #[inline]
    pub(super) fn record(&mut self, event: Event) -> Result<()> {
        let Some(recording) = &mut self.recording else { return Ok(()) };
        recording.events.push(event);
        recording.remaining -= 1;
        if recording.remaining == 0 { self.finish_recording() } else { Ok(()) }
    }

    pub(super) fn finish_recording(&mut self) -> Result<()> {
        let Some(Recording { entry, exit, events, .. }) = self.recording.take() else {
            return Ok(());
        };
        match exit.zip(self.slots[entry.index()].region.as_mut()) {
            Some((exit, region)) => {
                region.lessons.push((exit, events));
                Ok(())
            }
            None => self.make_region(entry, vec![events], 0),
        }
    }

    fn make_region(
        &mut self,
        entry: UnitId,
        traces: Vec<Vec<Event>>,
        generation: u32,
    ) -> Result<()> {
        let (started, tuning) = (Instant::now(), self.config.tuning.clone());
        let events = traces.iter().map(Vec::len).sum::<usize>();
        let sealed = generation == GENERATIONS || events >= MOST_TRACES * tuning.trace;
        let request = Request { entry, traces: &traces, counting: self.counting, sealed };
        let optimised = optimise::optimise(&self.units, request);
        self.compile_time += started.elapsed();
        let delay = tuning.hot * COVERED_DELAY;
        self.slots[entry.index()].countdown = delay;
        let Some(optimise::Region { function, exits }) = optimised else { return Ok(()) };
        for event in traces.iter().flatten() {
            self.slots[event.unit.index()].countdown = delay;
        }
        let size = function.ops.len() as u64;
        let mut region = Box::new(Region {
            code: Code::new(function, &self.units, &mut self.context),
            taken: vec![0; exits.count()],
            exits,
            traces,
            generation,
            sealed,
            patience: match self.config.engine {
                Engine::Auto => (size * u64::from(tuning.warm)) as i64,
                _ => i64::MAX,
            },
            tolerance: (size * u64::from(tuning.regrow)) << (generation / 2),
            lessons: Vec::new(),
        });
        self.jit.unlink(entry);
        if self.config.engine == Engine::Native {
            self.lower(&mut region.code, Tier::Region)?;
        }
        match self.slots[entry.index()].region.replace(region) {
            Some(old) => old.code.gather(&self.units, &mut self.counts),
            None => self.hot.push(entry),
        }
        Ok(())
    }

    /// Runs the region of the unit in head position. Returns whether the run left by an exit.
    pub(super) fn run_region(&mut self, unit: UnitId) -> Result<bool> {
        let region = self.slots[unit.index()].region.as_mut().expect("the unit has a region");
        let left = if let Some(entry) = region.code.native {
            // SAFETY: the driver has polled, and the head is a closure of this unit. Native code
            // stores the registers that an exit lists, and only linked regions run natively.
            unsafe {
                self.jit.call(entry, &mut self.context).map_or(Leave::Entered, |(unit, exit)| {
                    let region = self.slots[unit.index()].region.as_ref().expect("it has just run");
                    interpret(&region.code, &mut self.context, exit)
                })
            }
        } else {
            self.context.patience = region.patience;
            // SAFETY: the driver has polled, and the head is a closure of this unit.
            let left = unsafe { interpret(&region.code, &mut self.context, 0) };
            region.patience = std::mem::replace(&mut self.context.patience, i64::MAX);
            if region.patience < 0 {
                self.promote(unit);
            }
            left
        };
        let Leave::Exited(unit, exit) = left else {
            self.last = Last::Unknown;
            return Ok(false);
        };
        self.last = Last::Exit(unit, exit);
        self.learn(unit, exit)?;
        Ok(true)
    }

    /// Lowers a region. Where that is refused, it stays bytecode.
    #[cold]
    fn promote(&mut self, unit: UnitId) {
        let mut region = self.slots[unit.index()].region.take().expect("the unit has a region");
        region.patience = i64::MAX;
        let _ = self.lower(&mut region.code, Tier::Region);
        self.slots[unit.index()].region = Some(region);
    }

    fn learn(&mut self, unit: UnitId, exit: u16) -> Result<()> {
        let region = self.slots[unit.index()].region.as_mut().expect("the unit has a region");
        if region.sealed || !region.exits.is_surprise(exit) {
            return Ok(());
        }
        let taken = &mut region.taken[usize::from(exit)];
        *taken = taken.saturating_add(1);
        region.tolerance = region.tolerance.saturating_sub(1);
        if *taken == self.config.tuning.surprise {
            let route = region.exits.route(exit);
            self.begin_recording(unit, Some(exit), route);
        } else if region.tolerance == 0 && !region.lessons.is_empty() {
            let times = |exit: u16| region.taken[usize::from(exit)];
            region.lessons.sort_by_key(|(exit, _)| std::cmp::Reverse(times(*exit)));
            let least = times(region.lessons[0].0) / 16;
            let lessons = region.lessons.drain(..).filter(|(exit, _)| times(*exit) >= least);
            let traces =
                region.traces.iter().cloned().chain(lessons.map(|(_, trace)| trace)).collect();
            let generation = region.generation + 1;
            region.sealed = true;
            self.last = Last::Unknown;
            self.make_region(unit, traces, generation)?;
        }
        Ok(())
    }
}
