//! A bytecode function that is bound to one machine.

use std::cell::Cell;

use lamc_compiler::bytecode::Function;
use lamc_compiler::units::{Constant, Origin, Units};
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

pub(super) struct Code {
    /// It passes the verifier.
    pub(super) function: Function,
    /// The value of each constant.
    pub(super) constants: Box<[Value]>,
    /// How often each tally has been counted. Native code holds their addresses.
    pub(super) counters: Box<[Cell<u64>]>,
    pub(super) native: Option<Entry>,
    /// Whether its unit comes from a script, and is no built-in.
    pub(super) has_text: bool,
}

impl Code {
    pub(super) fn new(function: Function, units: &Units, context: &mut Context) -> Self {
        let value = |constant: &Constant| match *constant {
            Constant::Small(n) => Value::small(n).expect("the compiler's small numerals are small"),
            Constant::Literal(literal) => context.memory.literal(literal.0 as usize),
            Constant::Static(unit) => Value::header(unit.0, 0),
        };
        let constants = function.constants.iter().map(value).collect();
        let registers = context.registers.len().max(function.registers.into());
        context.registers.resize(registers, Value::default());
        let counters = function.tallies.iter().map(|_| Cell::new(0)).collect();
        let has_text = units.definition(function.unit).is_some();
        Self { function, constants, counters, native: None, has_text }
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
        for (tally, counter) in self.function.tallies.iter().zip(&self.counters) {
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
