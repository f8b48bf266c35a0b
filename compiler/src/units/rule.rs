//! What entering a closure does: grab, perhaps act, push, and enter the next one.
//!
//! Rules are the one statement of the machine's transitions, which the driver's single steps, the
//! base compiler and the optimiser all read.

use super::id::{Constant, UnitId};
use crate::builtin::Primitive;
use crate::term::Level;

/// How a rule obtains a term. [`Units::make`](super::Units::make) carries that out.
#[derive(Clone, Copy, Debug)]
pub enum Operand {
    /// It is known.
    Constant(Constant),
    /// The argument at this depth of the stack.
    Grabbed(u16),
    /// A variable of the running closure.
    Captured(Level),
    /// What the rule's action produced.
    Result,
    /// A new closure of a subterm, which takes its variables from the places above.
    Closure(UnitId),
}

/// A run of operands in the table of units.
#[derive(Clone, Copy, Debug)]
pub struct Operands {
    pub(super) start: u32,
    pub(super) count: u8,
}

/// The steps of the calculus that one rule stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Steps {
    /// Push rules.
    pub push: u8,
    /// Grab rules.
    pub grab: u8,
    /// Restore rules.
    pub restore: u8,
    /// The instruction that fires.
    pub call: Option<UnitId>,
}

impl Steps {
    /// The sum of the counts.
    pub fn total(self) -> u32 {
        u32::from(self.push + self.grab + self.restore) + u32::from(self.call.is_some())
    }
}

/// The steps of several rules.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// Push rules.
    pub push: u32,
    /// Grab rules.
    pub grab: u32,
    /// Restore rules.
    pub restore: u32,
    /// The instructions that fired, once for each time.
    pub calls: Vec<UnitId>,
}

impl Tally {
    /// The sum of the counts.
    pub fn total(&self) -> u32 {
        self.push + self.grab + self.restore + self.calls.len() as u32
    }

    pub(crate) fn add_steps(&mut self, steps: Steps) {
        self.push += u32::from(steps.push);
        self.grab += u32::from(steps.grab);
        self.restore += u32::from(steps.restore);
        self.calls.extend(steps.call);
    }

    pub(crate) fn add(&mut self, other: &Self) {
        self.push += other.push;
        self.grab += other.grab;
        self.restore += other.restore;
        self.calls.extend(&other.calls);
    }
}

/// The process that a rule leads to.
#[derive(Clone, Copy, Debug)]
pub struct Next {
    /// What is pushed, in order, and then the head.
    pub terms: Operands,
    /// What the rule counts as.
    pub steps: Steps,
}

/// What a rule does between its grabs and its pushes.
#[derive(Clone, Copy, Debug)]
pub enum Action {
    /// Nothing.
    Go,
    /// The result is what the primitive gives.
    Compute(Primitive, Operands),
    /// If the test fails, this process follows in place of the rule's own.
    Test(Primitive, Operands, Next),
    /// The result is the continuation of the stack below the grabbed arguments.
    Save,
    /// The stack becomes that of the running continuation.
    Restore,
}

/// A transition. It applies only if the stack holds `grabs` arguments.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    /// The unit whose closures follow it.
    pub unit: UnitId,
    /// How many arguments it pops.
    pub grabs: u16,
    /// What it then does.
    pub action: Action,
    /// How it goes on.
    pub next: Next,
    /// The words that its closures take.
    pub words: u32,
}
