//! The driver: it has the code cache run the process, and does what code cannot.
//!
//! Invariant: whenever the driver has control, the memory holds a whole process of the calculus,
//! and the counts, with those that code still holds, are of the steps that led to it.

use std::sync::Arc;
use std::time::Instant;

use lamc_compiler::bytecode::{BaseCompiler, Mode};
use lamc_compiler::optimise::{self, Event, Region};
use lamc_compiler::scope::Scope;
use lamc_compiler::term::Definition;
use lamc_compiler::units::{Rule, Steps, UnitId};
use lamc_runtime::Signal;

use super::cache::{CodeCache, Stop};
use super::context::Context;
use super::policy::{Made, Order, Policy, Recipe};
use super::services::{self, Service};
use super::step::{self, Refusal};
use super::table::Tier;
use super::trace::Trace;
use super::tuning::Tuning;
use super::view::TermView;
use crate::config::{Config, Engine};
use crate::error::{Error, ErrorKind, Result};
use crate::host::Value;
use crate::readback::{Process, why_stuck};
use crate::report::{Counts, Usage};
use crate::store::{Budget, Halt, Store};

pub(crate) struct Driver {
    tuning: Tuning,
    pub(super) context: Context,
    cache: CodeCache,
    pub(super) policy: Policy,
    base: BaseCompiler,
    trace: Option<Trace>,
    counts: Counts,
    /// The compiler's part of the run's usage.
    usage: Usage,
    pub(crate) activity: Activity,
    last: Last,
    /// A buffer for the arguments of a host instruction.
    arguments: Vec<Value<'static>>,
    /// The size of the units at which to look for abandoned terms.
    audit_at: usize,
}

/// What the tiers have done, for tests that must know that they exercise them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Activity {
    pub(crate) regions: u64,
    pub(crate) side_exits: u64,
}

/// Where the text that ran last came from.
#[derive(Clone, Copy)]
enum Last {
    Unknown,
    /// The rule of this unit fired.
    Step(UnitId),
    /// The code of this unit was entered.
    Code(UnitId),
    /// The way to this side exit of this unit's region.
    SideExit(UnitId, u16),
}

impl Driver {
    pub(crate) fn new(config: &Config, signal: Arc<Signal>) -> Result<Self> {
        let mut tuning = config.tuning.clone();
        tuning.steps_first &= config.engine != Engine::Native;
        let context = Context::new(&tuning, signal).map_err(|_| {
            Error::new(ErrorKind::Unavailable, "the system refuses memory for a machine")
        })?;
        Ok(Self {
            cache: CodeCache::new(config, &context)?,
            context,
            policy: Policy::new(&tuning),
            base: BaseCompiler::default(),
            trace: None,
            counts: Counts::default(),
            usage: Usage::default(),
            activity: Activity::default(),
            last: Last::Unknown,
            arguments: Vec::new(),
            audit_at: tuning.first_audit,
            tuning,
        })
    }

    /// Drops the process.
    pub(crate) fn clear(&mut self) {
        self.cache.gather(&self.context, &mut self.counts);
        self.context.clear();
        (self.counts, self.usage, self.trace) = Default::default();
        self.last = Last::Unknown;
    }

    /// Drops whatever relies on the meaning of a name, after [`clear`](Self::clear).
    pub(crate) fn forget(&mut self, name: &str) {
        if self.context.units.mentions(name) {
            self.forget_units();
        }
    }

    fn forget_units(&mut self) {
        self.context.clear_units();
        self.audit_at = self.tuning.first_audit;
        self.forget_code();
    }

    fn forget_code(&mut self) {
        self.cache.invalidate(&self.context);
        (self.policy, self.trace, self.last) = (Policy::new(&self.tuning), None, Last::Unknown);
    }

    /// Begins `head ⋆ arguments`, after [`clear`](Self::clear).
    pub(crate) fn start(&mut self, head: &Arc<Definition>, arguments: &[Value<'_>], scope: &Scope) {
        if self.context.units.size() > self.audit_at {
            self.audit_at = 2 * self.context.units.size();
            if self.context.units.is_mostly_abandoned() {
                self.forget_units();
            }
        }
        self.context.memory.set_limit(usize::MAX);
        let head = self.context.units.closed_term(head, scope);
        let head = self.context.part(head);
        services::proceed(0, head, arguments.iter(), &mut self.context, scope);
    }

    pub(crate) fn run(&mut self, store: &mut Store, budget: Budget) -> Result<Halt> {
        let changes_counting = self.context.is_counting() != budget.steps.is_some();
        if changes_counting {
            self.cache.gather(&self.context, &mut self.counts);
        }
        self.context.begin(budget, store.quotes.bytes());
        if changes_counting {
            self.forget_code();
        }
        let halt = self.drive(store)?;
        if halt == Halt::Stuck {
            self.last = self.last_text(&store.scope).map_or(Last::Unknown, Last::Step);
        }
        self.finish_trace();
        Ok(halt)
    }

    fn drive(&mut self, store: &mut Store) -> Result<Halt> {
        loop {
            if let Some(halt) = self.context.safepoint() {
                return Ok(halt);
            }
            let stop = match self.trace {
                Some(_) => Stop::Declined(self.context.head()),
                None => self.cache.run(&mut self.context),
            };
            if let Some(unit) = self.cache.take_last() {
                self.last = Last::Code(unit);
            }
            let mut halt = None;
            match stop {
                Stop::Safepoint => {}
                Stop::NoCode(unit) | Stop::Declined(unit)
                    if let Some(service) = Service::of(unit, &self.context.units) =>
                {
                    halt = self.serve(unit, service, store)?;
                }
                Stop::NoCode(unit) => {
                    if !self.compile_base(unit, &store.scope) {
                        halt = self.step(unit, store);
                    }
                }
                Stop::Declined(unit) => halt = self.step(unit, store),
                Stop::GuardFailed(unit) => {
                    if self.policy.on_guard_failure(unit) {
                        self.compile_base(unit, &store.scope);
                    }
                    halt = self.step(unit, store);
                }
                Stop::Report(unit) => {
                    self.cache.install_native(&self.context, &mut self.usage)?;
                    self.report(unit);
                }
                Stop::Warm(unit) => {
                    self.cache.lower(unit, &self.context);
                    self.cache.install_native(&self.context, &mut self.usage)?;
                }
                Stop::SideExit(unit, exit) => {
                    self.activity.side_exits += 1;
                    self.last = Last::SideExit(unit, exit);
                    let order = self.policy.on_side_exit(unit, exit);
                    self.obey(order);
                }
            }
            if let Some(halt) = halt {
                return Ok(halt);
            }
        }
    }

    /// Makes the step of a unit that has no rule.
    #[inline(always)]
    fn serve(&mut self, unit: UnitId, service: Service, store: &mut Store) -> Result<Option<Halt>> {
        if self.context.fuel == 0 {
            return Ok(self.cannot_step(&store.scope));
        }
        let halt = service.perform(&mut self.context, store, &mut self.arguments)?;
        if (self.context.is_counting() || self.trace.is_some())
            && matches!(halt, None | Some(Halt::Stopped))
        {
            let steps = Steps { call: Some(unit), ..Steps::default() };
            self.note(Event { unit, small: false, holds: false }, steps);
        }
        Ok(halt)
    }

    /// Fires the rule of the unit in head position, or else the first step of it: the stack or the
    /// steps may run out part of the way through.
    #[inline(never)]
    fn step(&mut self, unit: UnitId, store: &mut Store) -> Option<Halt> {
        let whole = self.context.units.prepare(unit, &store.scope);
        let mut outcome = self.fire(whole, store);
        if let Err(Refusal::DoesNotApply) = outcome {
            self.finish_trace();
            if let Some(halt) = self.cannot_step(&store.scope) {
                return Some(halt);
            }
            let first = self.context.units.first_step(unit, &store.scope);
            outcome = self.fire(first, store);
        }
        match outcome {
            Ok(()) => None,
            Err(Refusal::Halt(halt)) => Some(halt),
            Err(Refusal::DoesNotApply) => unreachable!("a process that is not stuck has a step"),
        }
    }

    fn fire(&mut self, rule: Option<Rule>, store: &mut Store) -> std::result::Result<(), Refusal> {
        let rule = rule.filter(|rule| self.context.fuel >= rule.next.steps.total().into());
        let rule = rule.ok_or(Refusal::DoesNotApply)?;
        // SAFETY: the rule is that of the head, and since the last safepoint or prologue only a
        // function that declined has allocated.
        let (event, steps) = unsafe { step::fire(&mut self.context, &rule, store)? };
        if self.context.units.definition(rule.unit).is_some() {
            self.last = Last::Step(rule.unit);
        }
        self.note(event, steps);
        Ok(())
    }

    /// A process that is stuck after its last allowed step is stuck, not out of steps.
    #[cold]
    fn cannot_step(&self, scope: &Scope) -> Option<Halt> {
        match why_stuck(self.process(scope), None) {
            Some(_) => Some(Halt::Stuck),
            None => (self.context.fuel == 0).then_some(Halt::OutOfSteps),
        }
    }

    /// Counts and records what the driver has done itself.
    #[inline(never)]
    fn note(&mut self, event: Event, steps: Steps) {
        if self.context.is_counting() {
            self.context.fuel -= u64::from(steps.total());
            self.counts.push += u64::from(steps.push);
            self.counts.grab += u64::from(steps.grab);
            self.counts.restore += u64::from(steps.restore);
            if let Some(called) = steps.call.and_then(|unit| self.context.units.instruction(unit)) {
                self.counts.call(called.name(), 1);
            }
        }
        if self.trace.as_mut().is_some_and(|trace| trace.add(event, &self.tuning)) {
            self.finish_trace();
        }
    }

    fn mode(&self, unit: UnitId) -> Mode {
        Mode { counting: self.context.is_counting(), is_general: self.policy.is_general(unit) }
    }

    /// Gives a unit its base code, unless this is its first step or it can have none.
    #[inline(never)]
    fn compile_base(&mut self, unit: UnitId, scope: &Scope) -> bool {
        let mode = self.mode(unit);
        let units = &mut self.context.units;
        if self.tuning.steps_first && units.rule(unit).is_none() {
            return false;
        }
        let Some(function) = self.base.compile(unit, units, scope, mode) else { return false };
        self.cache.install(function, Tier::Base, &mut self.context);
        true
    }

    #[inline(never)]
    fn report(&mut self, unit: UnitId) {
        // A built-in serves many callers, so a region is better entered at one of those.
        if self.context.units.definition(unit).is_some() {
            let order = self.policy.on_report(unit);
            self.obey(order);
        }
    }

    fn finish_trace(&mut self) {
        // A unit that base code only ever does in place would never be entered.
        let (units, tuning) = (&self.context.units, &self.tuning);
        let is_header = |unit| {
            let entries = self.cache.entries(unit);
            entries as usize >= tuning.turns && optimise::is_good_entry(units, unit)
        };
        let order = self.trace.take().and_then(|trace| self.policy.on_trace(trace, is_header));
        self.obey(order);
    }

    #[inline]
    fn obey(&mut self, order: Option<Order>) {
        match order {
            Some(Order::Record(trace)) => self.trace = Some(trace),
            Some(Order::Optimise(recipe)) => self.optimise(recipe),
            Some(Order::Suspend(unit)) => self.cache.invalidate_unit(unit),
            None => {}
        }
    }

    #[cold]
    fn optimise(&mut self, recipe: Recipe) {
        let (started, request) = (Instant::now(), recipe.request(self.context.is_counting()));
        let region = optimise::optimise(&self.context.units, request);
        self.usage.compile_time += started.elapsed();
        let Some(Region { function, exits, is_cut }) = region else {
            return self.policy.on_optimised(recipe, None);
        };
        let made = Made { instructions: function.shape.ops.len(), exits, is_cut };
        self.policy.on_optimised(recipe, Some(made));
        self.cache.install(&function, Tier::Region, &mut self.context);
        self.activity.regions += 1;
        if let Last::SideExit(..) = self.last {
            self.last = Last::Unknown;
        }
    }

    pub(crate) fn process<'a>(&'a self, scope: &'a Scope) -> Process<'a, TermView<'a>> {
        self.context.process(scope)
    }

    pub(crate) fn counts(&mut self) -> Counts {
        self.cache.gather(&self.context, &mut self.counts);
        self.counts.clone()
    }

    pub(crate) fn usage(&self) -> Usage {
        let memory = self.context.memory.usage();
        Usage {
            collections: memory.minor_collections + memory.major_collections,
            slots_saved: memory.saved,
            slots_spilled: memory.spilled,
            slots_refilled: memory.refilled,
            ..self.usage
        }
    }

    /// A unit of the definition whose text ran last, if that can be told.
    #[cold]
    fn last_text(&mut self, scope: &Scope) -> Option<UnitId> {
        match self.last {
            Last::Unknown => None,
            Last::Step(unit) => Some(unit),
            Last::Code(unit) if self.policy.exits(unit).is_some() => None,
            // Base code may run on into other definitions, and keeps no note of where.
            Last::Code(unit) => {
                let (mode, units) = (self.mode(unit), &mut self.context.units);
                self.base.compile(unit, units, scope, mode)?;
                let (&first, others) = self.base.endings().split_first()?;
                let text = |unit| units.definition(unit).map(std::ptr::from_ref);
                others.iter().all(|&other| text(other) == text(first)).then_some(first)
            }
            Last::SideExit(unit, exit) => {
                let route = self.policy.exits(unit)?.route(exit);
                let has_text = |&unit: &UnitId| self.context.units.definition(unit).is_some();
                route.iter().map(|event| event.unit).rfind(has_text)
            }
        }
    }

    /// For a run that is stuck, the definition whose text ran last, if that is known.
    pub(crate) fn last_definition(&self) -> Option<&str> {
        let Last::Step(unit) = self.last else { return None };
        self.context.units.definition(unit)?.name.as_deref()
    }
}
