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
    /// Whether the region will not be extended again, so that it should leave by jumps, not exits.
    pub sealed: bool,
}

/// The optimised code for all that the traces reach from one unit.
#[derive(Debug)]
pub struct Region {
    /// The code.
    pub function: Function,
    /// How its exits are reached.
    pub exits: Exits,
}

/// For each `Exit` of a region, where it stands.
#[derive(Debug, Default)]
pub struct Exits {
    /// For each exit, its node, unless it belongs to a poll.
    nodes: Vec<Option<usize>>,
    /// For each node, the one before it and the events between the two.
    routes: Vec<(Option<usize>, Box<[Event]>)>,
}

impl Exits {
    /// How many exits there are.
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// Whether an exit is taken because the traces were incomplete, and not to pause.
    pub fn is_surprise(&self, exit: u16) -> bool {
        self.nodes[usize::from(exit)].is_some()
    }

    /// Events that lead from the entry to an exit. A run from that exit extends them to a trace.
    pub fn route(&self, exit: u16) -> Vec<Event> {
        let nodes = std::iter::successors(self.nodes[usize::from(exit)], |&n| self.routes[n].0);
        let mut events: Vec<_> =
            nodes.flat_map(|n| self.routes[n].1.iter().rev()).copied().collect();
        events.reverse();
        events
    }
}

/// Compiles a region, unless it could not make a step or would break a limit of the bytecode.
pub fn optimise(units: &Units, request: Request<'_>) -> Option<Region> {
    let arena = Bump::new();
    let values = Values::new(&arena, units);
    let region = emit::region(&Graph::explore(&values, request)?, request);
    let verdict = verify(&region.function, units);
    debug_assert_eq!(verdict, Ok(()));
    verdict.is_ok().then_some(region)
}

/// The IR from which [`optimise`] would compile a region, as text.
pub fn ir(units: &Units, request: Request<'_>) -> Option<String> {
    let arena = Bump::new();
    let values = Values::new(&arena, units);
    Some(print::graph(&Graph::explore(&values, request)?))
}
