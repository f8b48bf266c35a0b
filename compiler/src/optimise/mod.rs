//! The optimiser: it runs the machine on symbolic values, along the paths that a real run took.
//!
//! A symbolic process knows some of its closures and the top of its stack. While that decides the
//! next rule, the rule fires at compile time and leaves no code: this one mechanism is inlining,
//! β-reduction, known calls, primitives without closures, and `callcc` without copying. Where it
//! does not, the IR gets a *node* that asks the question at run time, with an arm for each answer
//! that the traces hold. Any other answer fails a *guard*, and takes a *side exit* to base code.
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
mod region;
mod step;
mod symbolic;
#[cfg(test)]
mod tests;

use bumpalo::Bump;

use self::graph::Graph;
pub use self::region::{Cause, Event, Exits, Region, Request};
use self::symbolic::Exprs;
use crate::bytecode::verify;
use crate::units::{Operand, UnitId, Units};

/// Enough for a small region.
const ARENA_BYTES: usize = 16 << 10;

/// Compiles a region, unless it could not make a step or would break a limit of the bytecode.
pub fn optimise(units: &Units, request: Request<'_>) -> Option<Region> {
    let arena = Bump::with_capacity(ARENA_BYTES);
    let exprs = Exprs::new(&arena, units);
    let region = emit::region(&Graph::explore(&exprs, request)?, request);
    let verdict = verify(&region.function, units);
    debug_assert_eq!(verdict, Ok(()));
    verdict.is_ok().then_some(region)
}

/// Whether a region that began at a unit would know much from the start: all of the closure, and
/// where its rule leads.
pub fn is_good_entry(units: &Units, unit: UnitId) -> bool {
    let head = units.rule(unit).and_then(|rule| units.operands(rule.next.terms).last());
    let leads_on = matches!(head, Some(Operand::Constant(_) | Operand::Closure(_)));
    leads_on && units.is_static(unit) && units.definition(unit).is_some()
}

/// The IR from which [`optimise`] would compile a region, as text.
pub fn ir(units: &Units, request: Request<'_>) -> Option<String> {
    let arena = Bump::with_capacity(ARENA_BYTES);
    let exprs = Exprs::new(&arena, units);
    Some(print::graph(&Graph::explore(&exprs, request)?))
}
