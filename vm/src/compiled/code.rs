//! A bytecode function that is bound to one machine.
//!
//! A large program runs thousands of functions a few hundred times each, and interpreting those
//! mostly waits for memory. So what the interpreter reads is packed in [`Pools`], and the rest of a
//! function stays out of the way.

use std::cell::Cell;

use lamc_compiler::bytecode::{Function, Op, Reg};
use lamc_compiler::units::{Constant, Origin, UnitId, Units};
use lamc_runtime::Value;

use super::context::{Context, Leave};
use super::interpret::interpret;
use super::native::{Entry, Jit};
use crate::Counts;

/// Which compiler a function came from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tier {
    /// One rule, which returns to the driver.
    Plain,
    /// A hot region, which jumps straight to the next.
    Region,
}

/// The instructions, lists and constants of all functions, end to end.
#[derive(Default)]
pub(super) struct Pools {
    pub(super) ops: Vec<Op>,
    pub(super) lists: Vec<Reg>,
    pub(super) constants: Vec<Value>,
}

pub(super) struct Code {
    /// Where its parts begin in the context's pools.
    pub(super) ops: u32,
    pub(super) lists: u32,
    pub(super) constants: u32,
    /// As [`Function::stride`].
    pub(super) stride: u32,
    pub(super) unit: UnitId,
    /// Whether its unit comes from a script, and is no built-in.
    pub(super) has_text: bool,
    pub(super) native: Option<Entry>,
    /// Plain code drops this unless it counts: a huge script has millions of functions.
    source: Option<Box<Source>>,
}

pub(super) struct Source {
    /// It passes the verifier.
    pub(super) function: Function,
    /// How often each tally has been counted. Native code holds their addresses.
    pub(super) counters: Box<[Cell<u64>]>,
}

impl Code {
    pub(super) fn new(function: Function, units: &Units, context: &mut Context) -> Self {
        let Context { pools, memory, registers, .. } = context;
        let value = |constant: &Constant| match *constant {
            Constant::Small(n) => Value::small(n).expect("the compiler's small numerals are small"),
            Constant::Literal(literal) => memory.literal(literal.0 as usize),
            Constant::Static(unit) => Value::header(unit.0, 0),
        };
        registers.resize(registers.len().max(function.registers.into()), Value::default());
        let counters = function.tallies.iter().map(|_| Cell::new(0)).collect();
        Self {
            ops: append(&mut pools.ops, function.ops.iter().copied()),
            lists: append(&mut pools.lists, function.lists.iter().copied()),
            constants: append(&mut pools.constants, function.constants.iter().map(value)),
            stride: function.stride,
            unit: function.unit,
            has_text: units.definition(function.unit).is_some(),
            native: None,
            source: Some(Box::new(Source { function, counters })),
        }
    }

    /// # Panics
    /// After [`shed`](Self::shed), unless the code counts.
    pub(super) fn source(&self) -> &Source {
        self.source.as_ref().expect("only code that needs no source sheds it")
    }

    /// Frees what only lowering needs.
    pub(super) fn shed(&mut self) {
        self.source.take_if(|source| source.counters.is_empty());
    }

    /// Runs plain code, whose closure is in head position.
    #[inline]
    pub(super) fn run(&self, context: &mut Context, jit: &Jit) -> Leave {
        let start = match self.native {
            // SAFETY: the driver has polled, and enters a unit's code only with its closure.
            Some(entry) => match unsafe { jit.call(entry, context) } {
                Some((_, exit)) => exit,
                None => return Leave::Entered,
            },
            None => 0,
        };
        // SAFETY: as above, or else native code has stored the registers that its exit lists.
        unsafe { interpret(self, context, start) }
    }

    /// Moves what it has counted to `counts`.
    pub(super) fn gather(&self, units: &Units, counts: &mut Counts) {
        let Some(source) = &self.source else { return };
        for (tally, counter) in source.function.tallies.iter().zip(&source.counters) {
            let times = counter.take();
            if times == 0 {
                continue;
            }
            counts.push += times * u64::from(tally.push);
            counts.grab += times * u64::from(tally.grab);
            counts.restore += times * u64::from(tally.restore);
            for &unit in &tally.calls {
                if let Origin::Instruction(instruction) = units.origin(unit) {
                    counts.call(instruction.name(), times);
                }
            }
        }
    }
}

fn append<T>(pool: &mut Vec<T>, items: impl Iterator<Item = T>) -> u32 {
    let start = u32::try_from(pool.len()).expect("the limits on terms keep a pool far smaller");
    pool.extend(items);
    start
}
