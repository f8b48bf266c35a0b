//! The state that running code sees, and the slow paths that it calls.
//!
//! Invariant: every closure in the memory is one of a unit in `units`, with that unit's fields.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use lamc_compiler::builtin::{Answer, Primitive};
use lamc_compiler::bytecode::{self, CacheUse};
use lamc_compiler::datum::Datum;
use lamc_compiler::scope::Scope;
use lamc_compiler::units::{Constant, LiteralId, SMALL, UnitId, Units};
use lamc_runtime::word::{CONTINUATION_CODE, DATUM_CODE, MAX_FIELDS};
use lamc_runtime::{Boxed, Memory, OutOfMemory, Part, Signal, Sizes, TermRef, Word};

use super::tuning::Tuning;
use super::view::{self, StackView, TermView};
use crate::calculator::is_huge;
use crate::readback::{Process, with_operands};
use crate::store::{Budget, Halt};

// The compiler and the runtime know nothing of each other, so their agreement is checked here.
const _: () = {
    assert!(UnitId::DATUM.0 == DATUM_CODE && UnitId::CONTINUATION.0 == CONTINUATION_CODE);
    assert!(*SMALL.start() == i64::MIN >> 1 && *SMALL.end() == i64::MAX >> 1);
    assert!(lamc_runtime::REFILL <= bytecode::REFILL);
    assert!(lamc_compiler::limits::PARAMETERS + 2 <= MAX_FIELDS);
};

/// Names one context with one set of units. Code is good only for the epoch that it was made in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Epoch(u64);

impl Epoch {
    fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Relaxed))
    }
}

/// What the code cache and running code tell each other.
#[derive(Default)]
pub(super) struct Linkage {
    /// The address of the table of entries.
    pub(super) entries: usize,
    /// The address of the entry with text that was entered last, or 0.
    pub(super) last_entry: usize,
    /// The address of the stub that native code calls for a refill.
    #[cfg(feature = "native")]
    pub(super) refill: usize,
}

pub(super) struct Context {
    pub(super) memory: Memory,
    pub(super) units: Units,
    epoch: Epoch,
    /// Whether code counts its steps.
    counting: bool,
    /// The steps that may still be made.
    pub(super) fuel: u64,
    /// The steps that the run will have made when the fuel is gone, modulo 2⁶⁴.
    horizon: u64,
    pub(super) linkage: Linkage,
    pub(super) signal: Arc<Signal>,
    /// The bytes that the run may use, of which the heap has those that `quote` has left.
    bytes: usize,
    is_out_of_memory: bool,
}

impl Context {
    pub(super) fn new(tuning: &Tuning, signal: Arc<Signal>) -> Result<Self, OutOfMemory> {
        let sizes = Sizes { cache: tuning.cache, nursery: tuning.nursery, reserve: bytecode::ROOM };
        Ok(Self {
            memory: Memory::new(sizes, signal.clone())?,
            units: Units::default(),
            epoch: Epoch::fresh(),
            counting: false,
            fuel: 0,
            horizon: 0,
            linkage: Linkage::default(),
            signal,
            bytes: 0,
            is_out_of_memory: false,
        })
    }

    pub(super) fn epoch(&self) -> Epoch {
        self.epoch
    }

    pub(super) fn is_counting(&self) -> bool {
        self.counting
    }

    /// The steps of the run so far, if all of it has been counted.
    pub(super) fn steps(&self) -> u64 {
        self.horizon.wrapping_sub(self.fuel)
    }

    /// Drops the process.
    pub(super) fn clear(&mut self) {
        self.memory.clear();
        (self.horizon, self.is_out_of_memory) = (self.fuel, false);
    }

    /// Drops the process and the units, and so begins an epoch.
    pub(super) fn clear_units(&mut self) {
        self.memory.clear_literals();
        (self.units, self.epoch) = (Units::default(), Epoch::fresh());
    }

    /// Begins a run, or a slice of one, and an epoch too if code must start or stop counting.
    pub(super) fn begin(&mut self, budget: Budget, outside: usize) {
        if self.counting != budget.steps.is_some() {
            (self.counting, self.epoch) = (budget.steps.is_some(), Epoch::fresh());
        }
        let fuel = budget.steps.unwrap_or(u64::MAX);
        (self.horizon, self.fuel, self.bytes) =
            (self.steps().wrapping_add(fuel), fuel, budget.bytes);
        self.charge(outside);
    }

    /// Takes what the run holds outside the heap from the heap's limit.
    pub(super) fn charge(&mut self, outside: usize) {
        self.is_out_of_memory |= outside > self.bytes;
        self.memory.set_limit(self.bytes.saturating_sub(outside));
    }

    /// The unit of the term in head position.
    #[inline]
    pub(super) fn head(&self) -> UnitId {
        UnitId(self.memory.head().code())
    }

    pub(super) fn process<'a>(&'a self, scope: &'a Scope) -> Process<'a, TermView<'a>> {
        let (memory, units) = (&self.memory, &self.units);
        let (head, stack) = (TermView(memory.head(), units), StackView(memory.stack(), units));
        Process { head, stack, scope }
    }

    /// Gives the memory the literals that the units have gained.
    #[inline]
    pub(super) fn add_literals(&mut self) {
        for index in self.memory.literal_count()..self.units.literal_count() {
            self.memory.add_literal(boxed(self.units.literal(LiteralId(index as u32)).clone()));
        }
    }

    /// A constant as a part of a process.
    pub(super) fn part(&mut self, constant: Constant) -> Part {
        self.add_literals();
        match constant {
            Constant::Small(n) => Part::Integer(n),
            Constant::Literal(literal) => Part::Literal(literal.0 as usize),
            Constant::Static(unit) => Part::Static(unit.0),
        }
    }

    /// As [`Memory::proceed`]. If memory runs out, the next safepoint ends the run.
    pub(super) fn proceed(
        &mut self,
        count: usize,
        pushes: impl IntoIterator<Item = Part>,
        head: Part,
    ) {
        self.is_out_of_memory |= self.memory.proceed(count, pushes, head).is_err();
    }

    /// The driver's safepoint: makes room, and says why the run must halt, if it must.
    #[inline]
    pub(super) fn safepoint(&mut self) -> Option<Halt> {
        if !self.memory.wants_safepoint() && !self.is_out_of_memory {
            return None;
        }
        if self.is_out_of_memory || self.memory.safepoint().is_err() {
            return Some(Halt::OutOfMemory);
        }
        self.signal.ringing().map(Halt::Alarm)
    }

    /// The slow path of `Poll`. Returns whether the code may go on.
    ///
    /// # Safety
    /// `live` has all the words that the code will use again.
    #[cold]
    pub(super) unsafe fn poll(&mut self, live: &mut [Word], cache: CacheUse, steps: u32) -> bool {
        // SAFETY: the empty stack is always live, and the caller vouches for the registers.
        let has_room = unsafe {
            if cache == CacheUse::Dead {
                self.memory.restore(Word::EMPTY_STACK);
            }
            self.memory.poll(live)
        };
        has_room && self.signal.ringing().is_none() && self.fuel >= steps.into()
    }

    /// `Compute`. Returns `None` for operands that are wrong or huge.
    ///
    /// # Safety
    /// The operands are live terms, and the reserve has room for a datum.
    pub(super) unsafe fn compute(
        &mut self,
        primitive: Primitive,
        operands: &[Word],
    ) -> Option<Word> {
        if let Some(result) = on_small(primitive, operands) {
            return Some(result);
        }
        // SAFETY: the operands are live, and nothing is collected here.
        let shapes =
            operands.iter().map(|&operand| view::datum::<()>(unsafe { TermRef::new(operand) }));
        let answer = with_operands(shapes, |operands| {
            primitive.check(operands).ok()?;
            (!is_huge(primitive, operands)).then(|| primitive.apply(operands))
        })?;
        // SAFETY: the caller has made room.
        Some(unsafe { self.answer(answer) })
    }

    /// An answer as a word. A truth value is 0 or 1.
    ///
    /// # Safety
    /// The reserve has room for a datum.
    pub(super) unsafe fn answer(&mut self, answer: Answer) -> Word {
        match answer {
            Answer::Truth(holds) => Word::small(holds.into()).expect("it is 0 or 1"),
            // SAFETY: the caller has made room.
            Answer::Datum(datum) => unsafe { self.memory.datum(boxed(datum)) },
        }
    }
}

/// What a primitive gives, if that and its operands are small numerals.
#[inline]
pub(super) fn on_small(primitive: Primitive, operands: &[Word]) -> Option<Word> {
    let (&n, &m) =
        operands.first().zip(operands.last()).filter(|(n, m)| n.is_small() && m.is_small())?;
    Word::small(primitive.on_words(n.number(), m.number())?)
}

/// The word of a constant, after [`Context::add_literals`].
#[inline]
pub(super) fn word(constant: Constant, memory: &Memory) -> Word {
    match constant {
        Constant::Small(n) => Word::small(n).expect("the compiler's small numerals are small"),
        Constant::Literal(literal) => memory.literal(literal.0 as usize),
        Constant::Static(unit) => Word::header(unit.0, 0),
    }
}

pub(super) fn boxed(datum: Datum) -> Boxed {
    match datum {
        Datum::Numeral(n) => Boxed::Numeral(n),
        Datum::String(text) => Boxed::String(text),
    }
}
