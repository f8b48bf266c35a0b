//! When code is made. The policy sees numbers and traces, and neither runs nor owns code.
//!
//! 1. Code reports every so many entries. A unit that has reported often enough is *hot*.
//! 2. Reports earn *credit*, and regions cost it. While there is credit, a hot unit has a trace
//!    recorded, and gets a region: a large one if the trace loops, and a small one if not.
//! 3. A side exit that is taken again and again has a trace recorded from it. Once side exits have
//!    cost about what a new region would, the region is made anew from all its traces. Without
//!    the credit for that it is *suspended*: base code takes its place, and earns the credit.
//! 4. A region that was cut by its budget, and is entered very often, gets a larger budget.
//!
//! Apart from that, base code that keeps meeting large numerals is made anew for them.

#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::VecDeque;

use lamc_compiler::optimise::{Cause, Event, Exits, Request};
use lamc_compiler::units::UnitId;
use rustc_hash::FxHashMap;

use super::trace::{Purpose, Trace};
use super::tuning::Tuning;

/// What a region is made from.
#[derive(Clone, Debug)]
pub(super) struct Recipe {
    pub(super) entry: UnitId,
    traces: Vec<Vec<Event>>,
    budget: usize,
    /// How many regions of this entry came before it.
    generation: u32,
    is_last: bool,
}

impl Recipe {
    pub(super) fn request(&self, counting: bool) -> Request<'_> {
        let (entry, traces, budget) = (self.entry, &self.traces, self.budget);
        Request { entry, traces, counting, budget, sealed: self.is_last }
    }

    fn next(&self, more: impl IntoIterator<Item = Vec<Event>>, tuning: &Tuning) -> Self {
        let traces: Vec<_> = self.traces.iter().cloned().chain(more).take(tuning.traces).collect();
        let generation = self.generation + 1;
        let is_last = generation >= tuning.generations || traces.len() == tuning.traces;
        Self { traces, generation, is_last, ..*self }
    }
}

/// What the policy wants done.
#[derive(Debug)]
pub(super) enum Order {
    Record(Trace),
    Optimise(Recipe),
    /// Take the region of this unit away, so that it runs base code.
    Suspend(UnitId),
}

/// What the optimiser made of a recipe.
pub(super) struct Made {
    pub(super) instructions: usize,
    pub(super) exits: Exits,
    pub(super) is_cut: bool,
}

/// How a region has fared.
struct Profile {
    recipe: Recipe,
    exits: Exits,
    /// How often each side exit has been taken.
    taken: Vec<u32>,
    /// Side exits left until the region is made anew.
    exits_left: u64,
    /// The traces that have been recorded from its side exits.
    side_traces: Vec<(u16, Vec<Event>)>,
    /// Entries left until it is made larger, if it can be.
    entries_left: Option<u32>,
    is_suspended: bool,
}

impl Profile {
    /// The recipe with the traces of the commoner side exits.
    fn mended(&mut self, tuning: &Tuning) -> Recipe {
        let mut traces = std::mem::take(&mut self.side_traces);
        let times = |exit: u16| self.taken[usize::from(exit)];
        traces.sort_by_key(|(exit, _)| Reverse(times(*exit)));
        let least = traces.first().map_or(0, |(exit, _)| times(*exit) / tuning.rare_exit);
        let common = traces.into_iter().filter(|(exit, _)| times(*exit) >= least);
        self.recipe.next(common.map(|(_, events)| events), tuning)
    }
}

pub(super) struct Policy {
    tuning: Tuning,
    /// In entries.
    credit: i64,
    /// The reports of each unit's base code, less those that it must make up for.
    reports: FxHashMap<UnitId, i64>,
    /// How often the guards of each unit's base code have failed.
    failures: FxHashMap<UnitId, u32>,
    profiles: FxHashMap<UnitId, Profile>,
    /// The regions that wait for credit, which come before any new one.
    suspended: VecDeque<UnitId>,
}

impl Policy {
    pub(super) fn new(tuning: &Tuning) -> Self {
        let (reports, failures, profiles, suspended) = Default::default();
        Self {
            tuning: tuning.clone(),
            credit: tuning.advance,
            reports,
            failures,
            profiles,
            suspended,
        }
    }

    /// A guard in the base code of a unit has failed. Returns whether to make that code anew.
    pub(super) fn on_guard_failure(&mut self, unit: UnitId) -> bool {
        let failures = self.failures.entry(unit).or_default();
        *failures = failures.saturating_add(1);
        *failures == self.tuning.failures
    }

    /// Whether the base code of a unit should take numerals of any size.
    pub(super) fn is_general(&self, unit: UnitId) -> bool {
        self.failures.get(&unit).is_some_and(|&failures| failures >= self.tuning.failures)
    }

    /// The code of a unit that has text has been entered for another period.
    pub(super) fn on_report(&mut self, unit: UnitId) -> Option<Order> {
        let wanted = self.heat(unit);
        if self.credit < 0 {
            return None;
        }
        let Some(suspended) = self.suspended.pop_front() else { return wanted.map(Order::Record) };
        Some(Order::Optimise(self.profiles.get_mut(&suspended)?.mended(&self.tuning)))
    }

    /// Takes note of a report, and returns the trace that the unit would now be worth.
    fn heat(&mut self, unit: UnitId) -> Option<Trace> {
        let (tuning, regions) = (&self.tuning, self.profiles.len());
        let running = self.profiles.get_mut(&unit).filter(|profile| !profile.is_suspended);
        if let Some(profile) = running {
            self.credit += tuning.region_entry * i64::from(tuning.period);
            let left = profile.entries_left.as_mut()?;
            *left = left.saturating_sub(tuning.period);
            return (*left == 0)
                .then(|| Trace::new(unit, Purpose::Larger, Vec::new(), tuning.trace));
        }
        self.credit += i64::from(tuning.period);
        let reports = self.reports.entry(unit).or_default();
        *reports += 1;
        let needed = tuning.most_reports.min(1 + regions as u32 / tuning.regions_per_report);
        let length = if regions > tuning.few_regions { tuning.short_trace } else { tuning.trace };
        (*reports >= needed.into()).then(|| Trace::new(unit, Purpose::First, Vec::new(), length))
    }

    /// A trace has ended, perhaps before its length. `is_header` says where a region could begin.
    pub(super) fn on_trace(
        &mut self,
        trace: Trace,
        is_header: impl Fn(UnitId) -> bool,
    ) -> Option<Order> {
        let tuning = &self.tuning;
        self.credit -= tuning.record_cost * trace.events.len() as i64;
        let recipe = match (trace.purpose, self.profiles.get_mut(&trace.entry)) {
            (Purpose::Exit(exit), Some(profile)) => {
                profile.side_traces.push((exit, trace.events));
                return None;
            }
            (_, Some(Profile { recipe, .. })) => {
                let budget = tuning.largest_budget.min(recipe.budget * tuning.budget_step);
                Recipe { budget, ..recipe.next([trace.events], tuning) }
            }
            (_, None) => {
                let loops = trace.repetition() >= tuning.looping;
                let budget = if loops { tuning.loop_budget } else { tuning.budget };
                let is_free = |unit| is_header(unit) && !self.profiles.contains_key(&unit);
                let outermost = loops.then(|| trace.rarest(tuning.turns, is_free)).flatten();
                self.reports.insert(trace.entry, -i64::from(tuning.covered_reports));
                let (entry, traces) = (outermost.unwrap_or(trace.entry), vec![trace.events]);
                Recipe { entry, traces, budget, generation: 0, is_last: false }
            }
        };
        Some(Order::Optimise(recipe))
    }

    /// The optimiser has run. If it has made a region, that is about to replace any other.
    pub(super) fn on_optimised(&mut self, recipe: Recipe, made: Option<Made>) {
        let (tuning, events) = (&self.tuning, recipe.traces.iter().flatten());
        self.credit -= tuning.event_cost * events.clone().count() as i64;
        let delay = -i64::from(tuning.covered_reports);
        self.reports.insert(recipe.entry, delay);
        let Some(Made { instructions, exits, is_cut }) = made else {
            // A suspended region is given up, and any other stays as it is.
            match self.profiles.get_mut(&recipe.entry) {
                Some(Profile { is_suspended: true, .. }) => _ = self.profiles.remove(&recipe.entry),
                Some(profile) => profile.entries_left = None,
                None => {}
            }
            return;
        };
        self.credit -= tuning.instruction_cost * instructions as i64;
        if !is_cut {
            self.reports.extend(events.map(|event| (event.unit, delay)));
        }
        let can_grow = is_cut && recipe.budget < tuning.largest_budget;
        let profile = Profile {
            taken: vec![0; exits.count()],
            exits_left: (instructions as u64 * u64::from(tuning.regrow)) << (recipe.generation / 2),
            side_traces: Vec::new(),
            entries_left: can_grow.then(|| tuning.enlarge * recipe.budget as u32),
            is_suspended: false,
            exits,
            recipe,
        };
        self.profiles.insert(profile.recipe.entry, profile);
    }

    /// The region of `unit` has taken a side exit.
    pub(super) fn on_side_exit(&mut self, unit: UnitId, exit: u16) -> Option<Order> {
        let (tuning, profile) = (&self.tuning, self.profiles.get_mut(&unit)?);
        if profile.exits.cause(exit) != Cause::Guard || profile.recipe.is_last {
            return None;
        }
        let taken = &mut profile.taken[usize::from(exit)];
        *taken = taken.saturating_add(1);
        profile.exits_left = profile.exits_left.saturating_sub(1);
        if *taken == tuning.hot_exit {
            let route = profile.exits.route(exit);
            return Some(Order::Record(Trace::new(
                unit,
                Purpose::Exit(exit),
                route,
                tuning.side_trace,
            )));
        }
        if profile.exits_left > 0 || profile.side_traces.is_empty() {
            return None;
        }
        if self.credit >= 0 {
            return Some(Order::Optimise(profile.mended(tuning)));
        }
        profile.is_suspended = true;
        self.suspended.push_back(unit);
        Some(Order::Suspend(unit))
    }

    /// The recipes of the present regions, by their entries.
    pub(super) fn recipes(&self) -> Vec<&Recipe> {
        let mut recipes: Vec<_> = self.profiles.values().map(|profile| &profile.recipe).collect();
        recipes.sort_by_key(|recipe| recipe.entry);
        recipes
    }

    /// The side exits of a unit's region, if it has one.
    pub(super) fn exits(&self, unit: UnitId) -> Option<&Exits> {
        self.profiles.get(&unit).map(|profile| &profile.exits)
    }
}
