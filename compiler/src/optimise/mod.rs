//! The optimiser: it runs the machine on symbolic values, along the paths that a real run took.
//!
//! A symbolic process knows some of its closures and the top of its stack. While that decides the
//! next rule, the rule fires at compile time and leaves no code: this one mechanism is inlining,
//! β-reduction, known calls, primitives without closures, and `callcc` without copying. Where it
//! does not, the IR gets a *node* that asks the question at run time, with an arm for each answer
//! that the traces hold. Any other answer exits to plain code.
//!
//! Nodes at the same place with like processes are merged, by forgetting where they differ. That
//! closes loops, and keeps what a loop passes along unchanged: recursion is specialised. A closure
//! is allocated only where a node forgets it.
//!
//! Invariant: only rules of the calculus fire, and all are counted. So results, counts and final
//! states are exact. Traces choose what to compile and cannot make it wrong.
//!
//! The work is linear in the traces, and the IR stays within a budget.

mod emit;
mod generalise;
mod graph;
mod print;
mod step;
mod value;

use bumpalo::Bump;

use self::graph::Graph;
use self::value::Values;
use crate::bytecode::{Function, verify};
use crate::units::{UnitId, Units};

/// Enough for a small region.
const ARENA_BYTES: usize = 16 << 10;

/// One rule that fired in a real run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event {
    /// Whose rule it was.
    pub unit: UnitId,
    /// If it applied a primitive: whether operands and result were small numerals.
    pub small: bool,
    /// If that was a test: whether it held.
    pub holds: bool,
}

/// What to optimise, and how.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    /// The unit at which the region is entered.
    pub entry: UnitId,
    /// Stretches of a run that begin there. Their units have rules.
    pub traces: &'a [Vec<Event>],
    /// Whether the code counts its steps.
    pub counting: bool,
    /// The weight, roughly four for each instruction, past which the IR gets no more nodes.
    pub budget: usize,
    /// Whether the region will not be extended again. Where a trace has not been, it then leaves by
    /// a jump, which is larger than an exit and much faster. So does one that is cut by its budget.
    pub sealed: bool,
}

/// The optimised code for all that the traces reach from one unit.
#[derive(Debug)]
pub struct Region {
    /// The code.
    pub function: Function,
    /// How its exits are reached.
    pub exits: Exits,
    /// Whether the budget was too small for all that the traces reach.
    pub is_cut: bool,
}

/// For each `Exit` of a region, where it stands.
#[derive(Debug, Default)]
pub struct Exits {
    /// For each exit, its node, and why it is taken.
    exits: Vec<(usize, Cause)>,
    /// For each node, the one before it and the events between the two.
    routes: Vec<(Option<usize>, Box<[Event]>)>,
}

/// Why a region takes an exit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The poll at its entry failed.
    Entry,
    /// The run did what no trace did, so another arm would avoid the exit.
    Surprise,
    /// The run must pause, or the stack is too short.
    Other,
}

impl Exits {
    /// How many exits there are.
    pub fn count(&self) -> usize {
        self.exits.len()
    }

    /// Why an exit is taken.
    pub fn cause(&self, exit: u16) -> Cause {
        self.exits[usize::from(exit)].1
    }

    /// Events that lead from the entry to an exit. A run from that exit extends them to a trace.
    pub fn route(&self, exit: u16) -> Vec<Event> {
        let nodes =
            std::iter::successors(Some(self.exits[usize::from(exit)].0), |&n| self.routes[n].0);
        let mut events: Vec<_> =
            nodes.flat_map(|n| self.routes[n].1.iter().rev()).copied().collect();
        events.reverse();
        events
    }
}

/// Compiles a region, unless it could not make a step or would break a limit of the bytecode.
pub fn optimise(units: &Units, request: Request<'_>) -> Option<Region> {
    let arena = Bump::with_capacity(ARENA_BYTES);
    let values = Values::new(&arena, units);
    let region = emit::region(&Graph::explore(&values, request)?, request);
    let verdict = verify(&region.function, units);
    debug_assert_eq!(verdict, Ok(()));
    verdict.is_ok().then_some(region)
}

/// The IR from which [`optimise`] would compile a region, as text.
pub fn ir(units: &Units, request: Request<'_>) -> Option<String> {
    let arena = Bump::with_capacity(ARENA_BYTES);
    let values = Values::new(&arena, units);
    Some(print::graph(&Graph::explore(&values, request)?))
}
