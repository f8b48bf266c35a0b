//! The engines that run bytecode, by interpreting it or as native code.
//!
//! The *driver* here enters one function after another. Plain code returns to it after each rule,
//! which lets it count entries and record traces. A hot region, once native, jumps to the next
//! without it.
//!
//! Invariant: whenever the driver has control, the memory holds a whole process of the calculus,
//! and the counts are those of the steps that led to it.

mod code;
mod context;
mod dump;
mod interpret;
#[cfg_attr(not(feature = "native"), path = "no_native.rs")]
mod native;
mod record;
mod services;
mod tiers;
mod tuning;
mod view;

use std::sync::Arc;
use std::time::{Duration, Instant};

use lamc_compiler::bytecode;
use lamc_compiler::scope::Scope;
use lamc_compiler::term::Definition;
use lamc_compiler::units::{UnitId, Units};
use lamc_runtime::Signal;
use rustc_hash::FxHashMap;

use self::code::{Code, Tier};
use self::context::{Context, Leave};
pub use self::dump::Stage;
pub(crate) use self::dump::dump;
use self::native::Jit;
use self::record::{Purpose, Recording};
use self::services::Service;
use self::tiers::Region;
pub(crate) use self::tuning::Tuning;
use crate::readback::why_stuck;
use crate::store::{Budget, Halt, Store};
use crate::{Config, Counts, Engine, Error, ErrorKind, Result, Usage, Value};

/// The code of one unit.
struct Slot {
    plain: Option<Code>,
    region: Option<Region>,
    /// Set once the unit is known to have no rule.
    service: Option<Service>,
    /// Entries left until the unit is hot.
    countdown: u32,
    /// Whether the unit is in [`Compiled::counted`].
    is_counted: bool,
}

pub(crate) struct Compiled {
    config: Config,
    context: Context,
    units: Units,
    /// One for each unit.
    slots: Vec<Slot>,
    /// Code for the first step of a rule, for runs that end in the middle of one.
    first_steps: FxHashMap<UnitId, Option<Code>>,
    /// The units that have a region.
    hot: Vec<UnitId>,
    jit: Jit,
    recording: Option<Recording>,
    /// Whether the present code counts its steps.
    counting: bool,
    /// The units whose plain code has counts that are not in `counts` yet.
    counted: Vec<UnitId>,
    counts: Counts,
    last: Last,
    /// A buffer for the arguments of a host instruction.
    arguments: Vec<Value<'static>>,
    /// The size of `units` at which to look for abandoned terms.
    audit_at: usize,
    native_functions: u64,
    compile_time: Duration,
}

/// Where the text that ran last came from.
#[derive(Clone, Copy)]
enum Last {
    Unknown,
    Unit(UnitId),
    /// The way to this exit of this unit's region.
    Exit(UnitId, u16),
}

const FIRST_AUDIT: usize = 20_000;

impl Compiled {
    pub(crate) fn new(config: &Config, signal: Arc<Signal>) -> Result<Self> {
        let context = Context::new(&config.tuning, signal).map_err(|_| {
            Error::new(ErrorKind::Unavailable, "the system refuses memory for a machine")
        })?;
        let mut jit = Jit::new(config);
        if config.engine == Engine::Native {
            jit.start()?;
        }
        Ok(Self {
            config: config.clone(),
            context,
            units: Units::default(),
            slots: Vec::new(),
            first_steps: FxHashMap::default(),
            hot: Vec::new(),
            jit,
            recording: None,
            counting: false,
            counted: Vec::new(),
            counts: Counts::default(),
            last: Last::Unknown,
            arguments: Vec::new(),
            audit_at: FIRST_AUDIT,
            native_functions: 0,
            compile_time: Duration::ZERO,
        })
    }

    /// Drops the process.
    pub(crate) fn clear(&mut self) {
        self.gather_counts();
        self.context.clear();
        (self.counts, self.last, self.recording) = (Counts::default(), Last::Unknown, None);
        (self.native_functions, self.compile_time) = (0, Duration::ZERO);
    }

    /// Drops whatever relies on the meaning of a name, after [`clear`](Self::clear).
    pub(crate) fn forget(&mut self, name: &str) {
        if self.units.mentions(name) {
            self.forget_all();
        }
    }

    fn forget_all(&mut self) {
        self.forget_code();
        self.context.memory.clear_literals();
        (self.units, self.audit_at) = (Units::default(), FIRST_AUDIT);
    }

    /// Closures name their units, not their code, so this can happen in the middle of a run.
    fn forget_code(&mut self) {
        self.gather_counts();
        (self.slots, self.first_steps, self.hot, self.recording) = Default::default();
        self.last = Last::Unknown;
        self.context.pools = Default::default();
        self.jit.clear();
    }

    /// Begins `head ⋆ arguments`, after [`clear`](Self::clear).
    pub(crate) fn start(&mut self, head: &Arc<Definition>, arguments: &[Value<'_>], scope: &Scope) {
        if self.units.size() > self.audit_at {
            self.audit_at = 2 * self.units.size();
            if self.units.is_mostly_abandoned() {
                self.forget_all();
            }
        }
        self.context.memory.set_limit(usize::MAX);
        let head = self.constant(|units| units.closed_term(head, scope));
        self.proceed(0, head, arguments.iter(), scope);
    }

    pub(crate) fn run(&mut self, store: &mut Store, budget: Budget) -> Result<Halt> {
        if self.counting != budget.steps.is_some() {
            self.forget_code();
            self.counting = budget.steps.is_some();
            self.catch_up();
        }
        self.context.begin(budget, store.quotes.bytes());
        let halt = self.drive(store)?;
        self.finish_recording()?;
        Ok(halt)
    }

    fn drive(&mut self, store: &mut Store) -> Result<Halt> {
        let mut exited = false;
        loop {
            if let Some(halt) = self.context.poll_process() {
                return Ok(halt);
            }
            let unit = UnitId(self.context.memory.head().code());
            let Slot { region, service, .. } = &self.slots[unit.index()];
            let may_enter = !std::mem::take(&mut exited) && self.recording.is_none();
            let halt = match (region, *service) {
                (Some(region), _) if may_enter && self.context.affords(&region.code) => {
                    exited = self.run_region(unit)?;
                    continue;
                }
                (_, Some(service)) => self.serve(unit, service, store)?,
                (_, None) => self.step(unit, store)?,
            };
            if let Some(halt) = halt {
                return Ok(halt);
            }
        }
    }

    /// Fires the rule of the unit in head position, or the first step of it.
    #[inline(never)]
    fn step(&mut self, unit: UnitId, store: &mut Store) -> Result<Option<Halt>> {
        if self.slots[unit.index()].plain.is_none() {
            self.compile_plain(unit, &store.scope)?;
            if let Some(service) = self.slots[unit.index()].service {
                return self.serve(unit, service, store);
            }
        }
        let slot = &mut self.slots[unit.index()];
        if self.recording.is_none() {
            slot.countdown = slot.countdown.wrapping_sub(1);
            if slot.countdown == 0 && slot.region.is_none() {
                self.begin_recording(unit, Purpose::First, Vec::new());
            }
        }
        let event = self.recording.is_some().then(|| self.event(unit));
        let slot = &mut self.slots[unit.index()];
        if self.counting && !std::mem::replace(&mut slot.is_counted, true) {
            self.counted.push(unit);
        }
        let code = slot.plain.as_ref().expect("it was just compiled");
        if !self.context.affords(code) || code.run(&mut self.context, &self.jit) != Leave::Entered {
            return self.step_with_care(unit, store);
        }
        if code.has_text {
            self.last = Last::Unit(unit);
        }
        event.map_or(Ok(()), |event| self.record(event))?;
        Ok(None)
    }

    /// Handles a rule that could not fire whole: the stack or the steps ran out part of the way
    /// through it, or its operands are huge, or the process is stuck.
    #[cold]
    fn step_with_care(&mut self, unit: UnitId, store: &mut Store) -> Result<Option<Halt>> {
        self.finish_recording()?;
        if let Some(halt) = self.cannot_step(&store.scope) {
            return Ok(Some(halt));
        }
        if !self.first_steps.contains_key(&unit) {
            let rule = self.units.first_step(unit, &store.scope);
            let function = rule.map(|rule| bytecode::plain(unit, &rule, self.counting));
            let code = function.map(|function| self.install_plain(function)).transpose()?;
            self.first_steps.insert(unit, code);
        }
        let Some(code) = &self.first_steps[&unit] else {
            return Ok(self.compute_huge(unit, store));
        };
        let left = code.run(&mut self.context, &self.jit);
        debug_assert_eq!(left, Leave::Entered);
        code.gather(&self.units, &mut self.counts);
        self.last = Last::Unit(unit);
        Ok(None)
    }

    /// A process that is stuck after its last allowed step is stuck, not out of steps.
    #[cold]
    fn cannot_step(&self, scope: &Scope) -> Option<Halt> {
        match why_stuck(self.process(scope), None) {
            Some(_) => Some(Halt::Stuck),
            None => (self.context.fuel == 0).then_some(Halt::OutOfSteps),
        }
    }

    /// Gives a unit its plain code, or else its service.
    #[cold]
    fn compile_plain(&mut self, unit: UnitId, scope: &Scope) -> Result<()> {
        self.units.prepare(unit, scope);
        let Some(rule) = self.units.rule(unit) else {
            self.slots[unit.index()].service = Some(Service::of(self.units.origin(unit)));
            return Ok(());
        };
        let code = self.install_plain(bytecode::plain(unit, rule, self.counting))?;
        self.slots[unit.index()].countdown = self.heat(code.has_text);
        self.slots[unit.index()].plain = Some(code);
        Ok(())
    }

    fn install_plain(&mut self, function: bytecode::Function) -> Result<Code> {
        debug_assert_eq!(bytecode::verify(&function, &self.units), Ok(()));
        self.catch_up();
        let mut code = Code::new(function, &self.units, &mut self.context);
        if self.config.engine == Engine::Native {
            self.lower(&mut code, Tier::Plain)?;
        }
        code.shed();
        Ok(code)
    }

    fn lower(&mut self, code: &mut Code, tier: Tier) -> Result<()> {
        let started = Instant::now();
        code.native = Some(self.jit.compile(code, tier, &self.units, &self.context)?);
        self.native_functions += 1;
        self.compile_time += started.elapsed();
        Ok(())
    }

    /// Extends the tables that have an entry for each unit or literal.
    fn catch_up(&mut self) {
        let blank =
            || Slot { plain: None, region: None, service: None, countdown: 0, is_counted: false };
        self.slots.resize_with(self.units.count(), blank);
        self.jit.cover(self.units.count());
        self.context.add_literals(&self.units);
    }

    fn gather_counts(&mut self) {
        if !self.counting {
            return;
        }
        for unit in self.counted.drain(..) {
            let slot = &mut self.slots[unit.index()];
            slot.is_counted = false;
            slot.plain.iter().for_each(|code| code.gather(&self.units, &mut self.counts));
        }
        for region in self.hot.iter().filter_map(|unit| self.slots[unit.index()].region.as_ref()) {
            region.code.gather(&self.units, &mut self.counts);
        }
    }

    pub(crate) fn counts(&mut self) -> Counts {
        self.gather_counts();
        self.counts.clone()
    }

    pub(crate) fn usage(&self) -> Usage {
        let memory = self.context.memory.usage();
        Usage {
            collections: memory.minor_collections + memory.major_collections,
            slots_saved: memory.saved,
            slots_spilled: memory.spilled,
            slots_refilled: memory.refilled,
            native_functions: self.native_functions,
            compile_time: self.compile_time,
        }
    }

    pub(crate) fn last_definition(&self) -> Option<&str> {
        let definition = match self.last {
            Last::Unknown => None,
            Last::Unit(unit) => self.units.definition(unit),
            Last::Exit(unit, exit) => {
                let route = self.slots[unit.index()].region.as_ref()?.growth.exits.route(exit);
                route.iter().rev().find_map(|event| self.units.definition(event.unit))
            }
        };
        definition?.name.as_deref()
    }
}
