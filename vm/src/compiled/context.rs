//! The state that running code sees, and the slow paths that it calls.

use std::sync::Arc;

use lamc_compiler::builtin::{Answer, Primitive};
use lamc_compiler::bytecode::{self, CacheUse};
use lamc_compiler::term::Datum;
use lamc_compiler::units::{LiteralId, SMALL, UnitId, Units};
use lamc_runtime::value::{CONTINUATION_CODE, DATUM_CODE, MAX_FIELDS};
use lamc_runtime::{Boxed, Memory, OutOfMemory, Signal, Sizes, Slot, TermRef, Value};

use super::code::{Code, Pools};
use super::{Tuning, view};
use crate::calculator::is_huge;
use crate::readback::with_operands;
use crate::store::{Budget, Halt};

// The compiler and the runtime know nothing of each other, so their agreement is checked here.
const _: () = {
    assert!(UnitId::DATUM.0 == DATUM_CODE && UnitId::CONTINUATION.0 == CONTINUATION_CODE);
    assert!(*SMALL.start() == i64::MIN >> 1 && *SMALL.end() == i64::MAX >> 1);
    assert!(lamc_runtime::REFILL <= bytecode::REFILL);
    assert!(lamc_compiler::limits::PARAMETERS + 2 <= MAX_FIELDS);
};

/// How a function ended. Either way the memory holds a whole process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Leave {
    Entered,
    /// By this exit of the code of this unit.
    Exited(UnitId, u16),
}

pub(super) struct Context {
    pub(super) memory: Memory,
    /// The steps that may still be made.
    pub(super) fuel: u64,
    /// The instructions that the interpreter may still run before a poll fails.
    pub(super) patience: i64,
    /// The interpreter's registers, where native code too puts its own at a poll or an exit.
    pub(super) registers: Vec<Value>,
    #[cfg(feature = "native")]
    pub(super) frame: super::native::Frame,
    pub(super) pools: Pools,
    pub(super) signal: Arc<Signal>,
    /// The bytes that the run may use, of which the heap has those that `quote` has left.
    bytes: usize,
    is_out_of_memory: bool,
    /// The answer to the huge operation that is about to be tried again.
    pub(super) prepared: Option<Answer>,
}

impl Context {
    pub(super) fn new(tuning: &Tuning, signal: Arc<Signal>) -> Result<Self, OutOfMemory> {
        let sizes = Sizes { cache: tuning.cache, nursery: tuning.nursery, reserve: bytecode::ROOM };
        Ok(Self {
            memory: Memory::new(sizes, signal.clone())?,
            fuel: 0,
            patience: i64::MAX,
            registers: Vec::new(),
            #[cfg(feature = "native")]
            frame: Default::default(),
            pools: Pools::default(),
            signal,
            bytes: 0,
            is_out_of_memory: false,
            prepared: None,
        })
    }

    pub(super) fn clear(&mut self) {
        self.memory.clear();
        (self.is_out_of_memory, self.prepared) = (false, None);
    }

    pub(super) fn begin(&mut self, budget: Budget, outside: usize) {
        (self.fuel, self.bytes) = (budget.steps.unwrap_or(u64::MAX), budget.bytes);
        self.charge(outside);
    }

    /// Takes what the run holds outside the heap from the heap's limit.
    pub(super) fn charge(&mut self, outside: usize) {
        self.is_out_of_memory |= outside > self.bytes;
        self.memory.set_limit(self.bytes.saturating_sub(outside));
    }

    pub(super) fn add_literals(&mut self, units: &Units) {
        for index in self.memory.literal_count()..units.literal_count() {
            self.memory.add_literal(boxed(units.literal(LiteralId(index as u32)).clone()));
        }
    }

    /// Whether there is fuel for all that some code counts before it polls.
    #[inline]
    pub(super) fn affords(&self, code: &Code) -> bool {
        self.fuel >= code.stride.into()
    }

    /// As [`Memory::proceed`]. If memory runs out, the next poll ends the run.
    pub(super) fn proceed(
        &mut self,
        count: usize,
        pushes: impl IntoIterator<Item = Slot>,
        head: Slot,
    ) {
        self.is_out_of_memory |= self.memory.proceed(count, pushes, head).is_err();
    }

    /// The driver's poll: makes room, and says why the run must halt, if it must.
    #[inline]
    pub(super) fn poll_process(&mut self) -> Option<Halt> {
        if !self.memory.wants_poll() && !self.is_out_of_memory {
            return None;
        }
        // SAFETY: no code is running, so the process is the only root.
        if self.is_out_of_memory || unsafe { self.memory.make_room(&mut []) }.is_err() {
            return Some(Halt::OutOfMemory);
        }
        self.signal.ringing().map(Halt::Alarm)
    }

    /// The slow path of `Poll`. Returns whether the code may go on.
    ///
    /// # Safety
    /// The first `live` registers hold all the values that the code will use again.
    #[cold]
    pub(super) unsafe fn poll(&mut self, live: u16, cache: CacheUse, stride: u32) -> bool {
        // SAFETY: the empty stack is always live, and the caller vouches for the registers.
        unsafe {
            if cache == CacheUse::Dead {
                self.memory.restore(Value::EMPTY_STACK);
            }
            self.is_out_of_memory |=
                self.memory.make_room(&mut self.registers[..live.into()]).is_err();
        }
        !self.is_out_of_memory && self.signal.ringing().is_none() && self.fuel >= stride.into()
    }

    /// `Compute`. Returns `None` for operands that are wrong or huge.
    ///
    /// # Safety
    /// The operands are live terms, and the reserve has room for a datum.
    pub(super) unsafe fn compute(
        &mut self,
        primitive: Primitive,
        operands: impl Iterator<Item = Value>,
    ) -> Option<Value> {
        // SAFETY: the operands are live, and nothing is collected here.
        let shapes = operands.map(|operand| view::datum::<()>(unsafe { TermRef::new(operand) }));
        let answer = with_operands(shapes, |operands| {
            primitive.check(operands).ok()?;
            if is_huge(primitive, operands) {
                self.prepared.take()
            } else {
                Some(primitive.apply(operands))
            }
        })?;
        match answer {
            Answer::Truth(holds) => Value::small(holds.into()),
            // SAFETY: the caller has made room.
            Answer::Datum(datum) => Some(unsafe { self.memory.datum(boxed(datum)) }),
        }
    }
}

pub(super) fn boxed(datum: Datum) -> Boxed {
    match datum {
        Datum::Numeral(n) => Boxed::Numeral(n),
        Datum::String(text) => Boxed::String(text),
    }
}
