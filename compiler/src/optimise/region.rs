//! What the optimiser takes, and what it gives.

use crate::bytecode::Function;
use crate::units::UnitId;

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
    /// The definition or subterm at which the region is entered.
    pub entry: UnitId,
    /// Stretches of a run that begin there. Their units have rules.
    pub traces: &'a [Vec<Event>],
    /// Whether the code counts its steps.
    pub counting: bool,
    /// The weight, roughly four for each instruction, past which the IR gets no more nodes.
    pub budget: usize,
    /// Whether the region will not be extended again. Where a guard fails, it then leaves by a
    /// jump, which is larger than a side exit and much faster. So does one that is cut by its
    /// budget.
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
    pub(super) exits: Vec<(usize, Cause)>,
    /// For each node, the one before it and the events between the two.
    pub(super) routes: Vec<(Option<usize>, Box<[Event]>)>,
}

/// Why a region takes an exit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A guard failed: the run did what no trace did, so another arm would avoid the exit.
    Guard,
    /// The driver has work to do, or the stack is too short.
    Other,
}

impl Exits {
    /// Exits that all stand at the entry, to try a policy on.
    pub fn at_entry(causes: impl IntoIterator<Item = Cause>) -> Self {
        let exits = causes.into_iter().map(|cause| (0, cause)).collect();
        Self { exits, routes: vec![(None, [].into())] }
    }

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
