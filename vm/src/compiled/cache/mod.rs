//! The code cache: the one owner of entries, routines, pools, counters and executable memory.
//!
//! It changes in two ways only. *Installing* gives a unit a function, or a routine its native code.
//! *Invalidating* takes away the code of one unit, all native code, or all code. Closures name
//! their units, not their code, so either can happen between any two steps.
//!
//! Invariant: all code is of one [epoch](super::context::Epoch). An entry leads to a function of
//! its own unit, and its native address is the leaving stub or the code of its routine. Nothing
//! that an entry has led to is freed until all entries are reset.

mod code;
mod counters;

use std::collections::hash_map::Entry::Occupied;
use std::sync::Arc;

use lamc_compiler::bytecode::{self, Function, Pooled, Shape};
use lamc_compiler::units::UnitId;
use lamc_runtime::Word;
use smallvec::SmallVec;

use self::code::{Code, Native, Routine};
use super::context::{Context, word};
use super::interpreter::{self, Start};
use super::native::{Jit, Job};
use super::table::{Entry, INLINE_WORDS, Leave, RoutineId, Tier, Turn, is_inline};
use crate::config::{Config, Engine};
use crate::error::Result;
use crate::report::{Counts, Usage};

/// Why code has stopped running. In each case the memory holds a whole process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// The memory wants a safepoint.
    Safepoint,
    /// The unit in head position has no code.
    NoCode(UnitId),
    /// Its code cannot make the next step.
    Declined(UnitId),
    /// The same, because of the operands of a primitive.
    GuardFailed(UnitId),
    /// Its code has been entered for another period.
    Report(UnitId),
    /// Its routine has been interpreted for long enough to be [lowered](CodeCache::lower).
    Warm(UnitId),
    /// The region of this unit has taken this side exit.
    SideExit(UnitId, u16),
}

pub(super) struct CodeCache {
    code: Code,
    jit: Jit,
    config: Config,
    /// Whether routines are lowered. It turns false if the system refuses that.
    lowers: bool,
    /// The offset in the table of the entry with text that was entered last.
    last_entry: Option<usize>,
}

// SAFETY: every pointer leads into memory that this struct alone owns.
unsafe impl Send for CodeCache {}

impl CodeCache {
    /// Fails if the engine is the native one, and that is unavailable.
    pub(super) fn new(config: &Config, context: &Context) -> Result<Self> {
        let (code, mut jit) = (Code::new(context.epoch()), Jit::new(config));
        if config.engine == Engine::Native {
            jit.start()?;
        }
        let lowers = cfg!(feature = "native") && config.engine != Engine::Bytecode;
        Ok(Self { code, jit, config: config.clone(), lowers, last_entry: None })
    }

    /// Invalidates the code of any other epoch, and gives every unit an entry.
    #[inline]
    fn cover(&mut self, context: &Context) {
        if self.code.epoch != context.epoch() {
            self.invalidate(context);
        }
        if self.code.entries.len() < context.units.count() {
            self.code.entries.resize(context.units.count(), Entry::blank(self.jit.leave()));
        }
    }

    /// Drops all code, with whatever it has counted.
    #[cold]
    pub(super) fn invalidate(&mut self, context: &Context) {
        (self.code, self.last_entry) = (Code::new(context.epoch()), None);
        self.jit.clear();
    }

    /// How often the code of a unit has been entered since it last [reported](Stop::Report).
    pub(super) fn entries(&self, unit: UnitId) -> u32 {
        let entry = self.code.entries.get(unit.index()).filter(|it| it.routine != RoutineId::NONE);
        entry.map_or(0, |entry| self.config.tuning.period - entry.countdown)
    }

    /// Leaves a unit without code.
    pub(super) fn invalidate_unit(&mut self, unit: UnitId) {
        if unit.index() < self.code.entries.len() {
            self.code.set_entry(unit, Entry::blank(self.jit.leave()));
        }
    }

    /// Makes a function the code of its unit.
    pub(super) fn install(&mut self, function: &Function, tier: Tier, context: &mut Context) {
        debug_assert_eq!(bytecode::verify(function, &context.units), Ok(()));
        self.cover(context);
        context.add_literals();
        let (budget, code, unit) =
            (self.budget(tier, &function.shape), &mut self.code, function.unit);
        let words: SmallVec<[Word; 16]> = pool(function, context).collect();
        let (mut held, mut stored) = ([Word::default(); INLINE_WORDS], None);
        if is_inline(&function.shape, &words) {
            held[..words.len()].copy_from_slice(&words);
        } else {
            let pool = code.words.alloc_slice_copy(&words).as_mut_ptr();
            (held[0], stored) = (Word::from_bits(pool.expose_provenance() as u64), Some(pool));
        }
        for (index, pooled) in function.pool.iter().enumerate() {
            if let (Pooled::Counter(tally), Some(pool)) = (pooled, stored) {
                // SAFETY: the word is in `words`, which is dropped with the counters.
                unsafe { code.counters.add(unit, pool.add(index).cast(), tally.clone()) };
            }
        }
        if tier == Tier::Region {
            code.set_aside.remove(&unit);
        }
        let shared = if tier == Tier::Base { code.shapes.get(&function.shape) } else { None };
        let routine = shared.copied().unwrap_or_else(|| {
            let shape = Arc::new(function.shape.clone());
            let routine = code.add_routine(shape.clone(), tier, unit, &words, budget);
            if tier == Tier::Base {
                code.shapes.insert(shape, routine);
            }
            routine
        });
        let native = match code.routines[routine.index()].native {
            Native::At(address) => address,
            _ => self.jit.leave(),
        };
        let countdown = self.config.tuning.period;
        code.set_entry(unit, Entry { native, countdown, routine, pool: held });
    }

    /// For how many turns a new routine is interpreted.
    fn budget(&self, tier: Tier, shape: &Shape) -> i64 {
        let tuning = &self.config.tuning;
        match tier {
            _ if !self.lowers => i64::MAX,
            _ if self.config.engine == Engine::Native => 0,
            Tier::Base => tuning.warm_shape.into(),
            Tier::Region => i64::from(tuning.warm_region) * shape.ops.len() as i64,
        }
    }

    /// Asks for the routine of a unit to be lowered.
    ///
    /// A large region takes long, and interpreted it is slower than native base code. So its entry
    /// is set aside until its native code is installed, and the unit is left without code.
    pub(super) fn lower(&mut self, unit: UnitId, context: &Context) {
        self.cover(context);
        let entry = self.code.entries[unit.index()];
        let id = entry.routine;
        let (routine, packed) =
            (&mut self.code.routines[id.index()], &mut self.code.packed[id.index()]);
        packed.budget = self.config.tuning.wait.into();
        if id == RoutineId::NONE || routine.native != Native::NotAsked || !self.jit.has_room() {
            return;
        }
        routine.native = Native::Asked;
        let stored = std::ptr::with_exposed_provenance_mut(entry.pool[0].bits() as usize);
        let (shape, addresses) = (routine.shape.clone(), [stored, packed.frame]);
        let is_slow = routine.tier == Tier::Region && shape.ops.len() > self.config.tuning.quick;
        let (routines, routine) = (&self.code.routines, &self.code.routines[id.index()]);
        let is_rival = |other: &Routine| other.tier == Tier::Region && other.unit != routine.unit;
        let turn = match routine.tier {
            Tier::Base => Turn::Second,
            Tier::Region if is_slow && routines.iter().any(is_rival) => Turn::Last,
            Tier::Region => Turn::First,
        };
        let name = (routine.unit, routine.tier, turn);
        self.jit.submit(Job::new(id, name, shape, &routine.pool, addresses, context));
        if is_slow {
            self.invalidate_unit(unit);
            self.code.set_aside.insert(unit, entry);
        }
    }

    /// Installs all native code that is ready.
    ///
    /// If the system refuses that, no native code can be trusted to be executable any more. It is
    /// all invalidated, and the error is returned only if the engine is the native one.
    pub(super) fn install_native(&mut self, context: &Context, usage: &mut Usage) -> Result<()> {
        self.cover(context);
        if self.jit.is_idle() {
            return Ok(());
        }
        let leave = self.jit.leave();
        let finished = self.jit.finish(&context.units, &mut usage.compile_time);
        let code = &mut self.code;
        for &(id, native) in finished.iter().flatten() {
            let routine = &mut code.routines[id.index()];
            (routine.native, code.packed[id.index()].budget) = (Native::At(native), 0);
            usage.native_functions += 1;
            if let Occupied(waiting) = code.set_aside.entry(routine.unit)
                && waiting.get().routine == id
            {
                let (unit, entry) = waiting.remove_entry();
                code.set_entry(unit, Entry { native, ..entry });
            }
        }
        if finished.is_err() {
            self.invalidate_native();
        }
        if self.jit.leave() != leave {
            self.code.entries.iter_mut().for_each(|entry| entry.native = self.jit.leave());
        }
        finished.map(drop).or_else(|error| if self.lowers { Err(error) } else { Ok(()) })
    }

    fn invalidate_native(&mut self) {
        self.lowers = self.config.engine == Engine::Native;
        for (routine, packed) in self.code.routines.iter_mut().zip(&mut self.code.packed) {
            (routine.native, packed.budget) =
                (Native::NotAsked, if self.lowers { 0 } else { i64::MAX });
        }
        self.jit.clear();
    }

    /// Runs the process until the driver is needed.
    #[inline(always)]
    pub(super) fn run(&mut self, context: &mut Context) -> Stop {
        self.cover(context);
        context.linkage.entries = self.code.entries.as_mut_ptr().expose_provenance();
        let stop = self.dispatch(context);
        if context.linkage.last_entry != 0 {
            let address = std::mem::take(&mut context.linkage.last_entry);
            self.last_entry = Some(address - context.linkage.entries);
        }
        stop
    }

    #[inline(always)]
    fn dispatch(&mut self, context: &mut Context) -> Stop {
        let Code { entries, routines, packed, counters, .. } = &mut self.code;
        loop {
            if context.memory.wants_safepoint() {
                return Stop::Safepoint;
            }
            let unit = context.head();
            let entry = &mut entries[unit.index()];
            if entry.routine == RoutineId::NONE {
                return Stop::NoCode(unit);
            }
            if entry.countdown == 0 && !(counters.wake(unit, entry) && entry.countdown > 0) {
                entry.countdown = self.config.tuning.period;
                return Stop::Report(unit);
            }
            let (routine, id) = (&routines[entry.routine.index()], entry.routine);
            if context.fuel < routine.shape.most_steps.into() {
                return Stop::Declined(unit);
            }
            // SAFETY: the code is of the context's epoch, so it was made for this memory and these
            // units, all of which have entries. No safepoint is wanted, so the reserve is whole.
            // A side exit comes from a region that its unit's entry still leads to.
            let leave = unsafe {
                match routine.native {
                    Native::At(address) => {
                        entry.native = address;
                        match self.jit.call(entry, context) {
                            Leave::SideExit(id, exit) => {
                                let start =
                                    Start::SideExit(routines[id.index()].unit.index(), exit);
                                interpreter::run(entries, packed, context, start)
                            }
                            leave => leave,
                        }
                    }
                    _ if packed[id.index()].budget <= 0 => return Stop::Warm(unit),
                    _ => interpreter::run(entries, packed, context, Start::Head),
                }
            };
            match leave {
                Leave::Done => {}
                Leave::SideExit(id, exit) => {
                    return Stop::SideExit(routines[id.index()].unit, exit);
                }
                Leave::Declined => {
                    let unit = context.head();
                    let shape = &routines[entries[unit.index()].routine.index()].shape;
                    let (memory, grabs) = (&mut context.memory, shape.first_grab().into());
                    if memory.holds(memory.tops(), grabs) {
                        return Stop::GuardFailed(unit);
                    }
                    // A refill that overfills the cache would be spilled again, for ever.
                    // SAFETY: a function that declines at its grab has not used the reserve.
                    if !unsafe { memory.hold(grabs) } || memory.wants_safepoint() {
                        return Stop::Declined(unit);
                    }
                }
            }
        }
    }

    /// The unit with text whose code was entered last, since this was last asked.
    #[inline]
    pub(super) fn take_last(&mut self) -> Option<UnitId> {
        self.last_entry.take().map(|offset| UnitId((offset / size_of::<Entry>()) as u32))
    }

    /// Moves what code has counted to `counts`.
    pub(super) fn gather(&mut self, context: &Context, counts: &mut Counts) {
        self.cover(context);
        self.code.counters.gather(&mut self.code.entries, &context.units, counts);
    }
}

/// The words of a function's pool, after [`Context::add_literals`].
pub(super) fn pool(function: &Function, context: &Context) -> impl ExactSizeIterator<Item = Word> {
    function.pool.iter().map(|pooled| match *pooled {
        Pooled::Constant(constant) => word(constant, &context.memory),
        Pooled::Header(unit) => Word::header(unit.0, context.units.fields(unit).into()),
        Pooled::Counter(_) => Word::default(),
    })
}
