//! When code moves up a tier.
//!
//! 1. A unit whose plain code is entered often is *hot*. The driver records a trace, and the
//!    optimiser makes a region of it: a large one if the trace loops, and a small one if not.
//! 2. The region is interpreted until that has cost about what lowering it would. Then it is native.
//! 3. An exit that is taken again and again has a trace recorded from it. Once exits have cost about
//!    what a new region would, the region is made anew from all its traces.
//! 4. A region that was cut by its budget gets a larger one if much time goes into entering it. The
//!    sign is that the nursery is often found full at its entry, a sample that costs nothing.
//!
//! Each step waits until it has been paid for, so compilation takes a bounded share of any run.

use std::time::Instant;

use lamc_compiler::optimise::{self, Cause, Event, Exits, Request};
use lamc_compiler::units::UnitId;

use super::code::{Code, Tier};
use super::context::Leave;
use super::interpret::interpret;
use super::record::{Purpose, Recording, repetition};
use super::{Compiled, Last};
use crate::{Engine, Result};

/// A built-in serves many callers, so a region is better entered at one of those.
const BUILTIN_DELAY: u32 = 16;
/// A unit that a region covers runs plain code only after exits, which that region should mend.
const COVERED_DELAY: u32 = 16;
/// A trace loops if its units fire this often in it.
const LOOPING: usize = 12;
/// Each larger budget is this multiple of the last, up to the largest, which a loop gets at once.
const BUDGET_STEP: usize = 4;
const LARGEST_BUDGET: usize = 12_800;
/// A region is made anew at most so often, and from at most so many traces.
const GENERATIONS: u32 = 12;
const TRACES: usize = 48;
/// Instructions that a region is interpreted for between two looks at the second thread.
const WAIT: i64 = 10_000;

/// What a region is made from.
#[derive(Clone)]
pub(super) struct Plan {
    traces: Vec<Vec<Event>>,
    budget: usize,
    generation: u32,
}

impl Plan {
    pub(super) fn request(&self, entry: UnitId, counting: bool) -> Request<'_> {
        Request {
            entry,
            traces: &self.traces,
            counting,
            budget: self.budget,
            sealed: self.is_last(),
        }
    }

    fn is_last(&self) -> bool {
        self.generation >= GENERATIONS || self.traces.len() >= TRACES
    }

    fn with(&self, traces: impl IntoIterator<Item = Vec<Event>>, budget: usize) -> Self {
        let traces = self.traces.iter().cloned().chain(traces).take(TRACES).collect();
        Self { traces, budget, generation: self.generation + 1 }
    }
}

pub(super) struct Region {
    pub(super) code: Code,
    /// Instructions left to interpret before it is lowered.
    patience: i64,
    pub(super) growth: Box<Growth>,
}

/// What it takes to make a region anew.
pub(super) struct Growth {
    pub(super) exits: Exits,
    pub(super) plan: Plan,
    /// How often each exit has been taken.
    taken: Vec<u32>,
    /// Exits left until it is made anew.
    tolerance: u64,
    /// The traces that have been recorded from its exits.
    lessons: Vec<(u16, Vec<Event>)>,
    /// Samples left until it is made larger, if it can be.
    samples: Option<u32>,
}

impl Compiled {
    /// The entries after which a unit is hot.
    pub(super) fn heat(&self, has_text: bool) -> u32 {
        self.config.tuning.hot * if has_text { 1 } else { BUILTIN_DELAY }
    }

    pub(super) fn use_trace(
        &mut self,
        Recording { entry, purpose, events, .. }: Recording,
    ) -> Result<()> {
        let plan = match (purpose, &mut self.slots[entry.index()].region) {
            (Purpose::Exit(exit), Some(region)) => {
                region.growth.lessons.push((exit, events));
                return Ok(());
            }
            (_, Some(Region { growth, .. })) => {
                growth.plan.with([events], LARGEST_BUDGET.min(growth.plan.budget * BUDGET_STEP))
            }
            (_, None) => {
                let budget = if repetition(&events) >= LOOPING {
                    LARGEST_BUDGET
                } else {
                    self.config.tuning.budget
                };
                Plan { traces: vec![events], budget, generation: 0 }
            }
        };
        self.make_region(entry, plan)
    }

    fn make_region(&mut self, entry: UnitId, plan: Plan) -> Result<()> {
        let (started, tuning) = (Instant::now(), self.config.tuning.clone());
        let optimised = optimise::optimise(&self.units, plan.request(entry, self.counting));
        self.compile_time += started.elapsed();
        let delay = tuning.hot * COVERED_DELAY;
        self.slots[entry.index()].countdown = delay;
        let Some(optimise::Region { function, exits, is_cut }) = optimised else { return Ok(()) };
        for event in plan.traces.iter().flatten().filter(|_| !is_cut) {
            self.slots[event.unit.index()].countdown = delay;
        }
        let size = function.ops.len() as u64;
        let mut region = Region {
            code: Code::new(function, &self.units, &mut self.context),
            patience: match self.config.engine {
                Engine::Auto => (size * u64::from(tuning.warm)) as i64,
                _ => i64::MAX,
            },
            growth: Box::new(Growth {
                taken: vec![0; exits.count()],
                tolerance: (size * u64::from(tuning.regrow)) << (plan.generation / 2),
                lessons: Vec::new(),
                samples: (is_cut && plan.budget < LARGEST_BUDGET)
                    .then(|| tuning.samples * plan.budget.div_ceil(tuning.budget) as u32),
                exits,
                plan,
            }),
        };
        self.jit.unlink(entry);
        if self.config.engine == Engine::Native {
            self.lower(&mut region.code, Tier::Region)?;
        }
        match self.slots[entry.index()].region.replace(region) {
            Some(old) => old.code.gather(&self.units, &mut self.counts),
            None => self.hot.push(entry),
        }
        self.last = Last::Unknown;
        Ok(())
    }

    /// Runs the region of the unit in head position. Returns whether plain code must run next,
    /// because the region would only take the same exit again.
    #[inline(always)]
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
            self.interpret_region(unit)
        };
        let Leave::Exited(unit, exit) = left else {
            self.last = Last::Unknown;
            return Ok(false);
        };
        self.learn(unit, exit)
    }

    #[inline(never)]
    fn interpret_region(&mut self, unit: UnitId) -> Leave {
        let region = self.slots[unit.index()].region.as_mut().expect("the unit has a region");
        self.context.patience = region.patience;
        // SAFETY: the driver has polled, and the head is a closure of this unit.
        let left = unsafe { interpret(&region.code, &mut self.context, 0) };
        region.patience = self.context.patience;
        if region.patience < 0 {
            self.promote(unit);
        }
        left
    }

    /// Has a region lowered. Where that is refused, it stays bytecode.
    #[cold]
    fn promote(&mut self, unit: UnitId) {
        for (unit, entry) in self.jit.receive(&self.units, &mut self.compile_time) {
            let region =
                self.slots[unit.index()].region.as_mut().expect("a dropped region is unlinked");
            (region.code.native, region.patience) = (entry, i64::MAX);
            self.native_functions += u64::from(region.code.native.is_some());
        }
        let Some(mut region) =
            self.slots[unit.index()].region.take_if(|region| region.patience < 0)
        else {
            return;
        };
        if self.jit.has_worker() {
            self.jit.submit(&region.code, &self.units, &self.context);
            region.patience = WAIT;
        } else {
            let _ = self.lower(&mut region.code, Tier::Region);
            region.patience = i64::MAX;
        }
        self.slots[unit.index()].region = Some(region);
    }

    #[cold]
    fn learn(&mut self, unit: UnitId, exit: u16) -> Result<bool> {
        let region =
            &mut self.slots[unit.index()].region.as_mut().expect("the unit has a region").growth;
        self.last = Last::Exit(unit, exit);
        match region.exits.cause(exit) {
            Cause::Entry => {
                let samples = region.samples.as_mut().filter(|_| self.context.memory.wants_poll());
                if samples.is_some_and(|left| std::mem::replace(left, left.wrapping_sub(1)) == 1) {
                    self.begin_recording(unit, Purpose::Larger, Vec::new());
                }
                return Ok(false);
            }
            Cause::Surprise if !region.plan.is_last() => {}
            Cause::Surprise | Cause::Other => return Ok(true),
        }
        let taken = &mut region.taken[usize::from(exit)];
        *taken = taken.saturating_add(1);
        region.tolerance = region.tolerance.saturating_sub(1);
        if *taken == self.config.tuning.surprise {
            let route = region.exits.route(exit);
            self.begin_recording(unit, Purpose::Exit(exit), route);
        } else if region.tolerance == 0 && !region.lessons.is_empty() {
            let times = |exit: u16| region.taken[usize::from(exit)];
            region.lessons.sort_by_key(|(exit, _)| std::cmp::Reverse(times(*exit)));
            let least = times(region.lessons[0].0) / 16;
            let lessons = region.lessons.drain(..).filter(|(exit, _)| times(*exit) >= least);
            let plan = region.plan.with(lessons.map(|(_, trace)| trace), region.plan.budget);
            self.make_region(unit, plan)?;
        }
        Ok(true)
    }
}
