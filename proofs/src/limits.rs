//! Every limit on proof files. `docs/proofs.md` states them for users.
//!
//! The walks in this crate are recursive. They run inside [`guarded`], on a stack that has room
//! for the deepest input that the limits let through. Where memory is short the stack is smaller,
//! and so are [`RECURSION`] and [`REDUCT_DEPTH`].

use std::cell::Cell;

use lamc_compiler::diagnostic::Diagnostic;
use lamc_frontend::stack;

use crate::bound;
use crate::fault::{Fault, Result};

/// Files that are being imported at once.
pub(crate) const IMPORT_DEPTH: usize = 100;
/// Errors that one check reports.
pub(crate) const ERRORS: usize = 100;
/// Tokens in one command.
pub(crate) const TOKENS: usize = 50_000;
/// Brackets, binders, operators and arguments that are open at once in the text.
pub(crate) const NESTING: usize = 1000;
/// Arguments of a function or a predicate.
pub(crate) const ARITY: usize = 100;
/// Depth of a formula, after unfolding and computing.
pub(crate) const FORMULA_DEPTH: u32 = 5000;
/// Nodes of a formula, after unfolding and computing.
pub(crate) const FORMULA_NODES: u32 = 1_000_000;
/// Nodes of an expression or a statement that is turned into a program.
const PROGRAM_NODES: u32 = 10_000;
/// Depth of a derivation, or of a computation on expressions with variables.
const RECURSION: usize = 20_000;
/// Operations that wait for a result in a computation on numerals.
pub(crate) const PENDING: usize = 10_000_000;
/// Depth of a term during weak reduction.
const REDUCT_DEPTH: usize = 200_000;
/// Bits of a numeral.
pub(crate) const NUMERAL_BITS: u64 = 1 << 20;
/// Elementary steps for one command, one translation or the check of one witness.
const WORK: u64 = 100_000_000;

/// Second readings of the parts of a wrong proof, which nest.
pub(crate) const REREADINGS: u32 = 32;
/// Steps for what only adds to a message.
const BRIEF_WORK: u64 = 2_000_000;
/// Steps between two polls of the caller's bound.
const POLL: u64 = 4096;
const STACK_BYTES: usize = 512 << 20;

thread_local! {
    static SPENT: Cell<u64> = const { Cell::new(0) };
    static NEXT_POLL: Cell<u64> = const { Cell::new(0) };
    static LEVEL: Cell<usize> = const { Cell::new(0) };
}

/// Does a job on a large stack, with a full allowance of work and under the caller's bound.
pub(crate) fn guarded<T: Send>(
    job: impl FnOnce() -> std::result::Result<T, Diagnostic> + Send,
) -> std::result::Result<T, Diagnostic> {
    let bound = bound::current();
    stack::run(STACK_BYTES, || bound::under(bound, job))
        .map_err(|error| Diagnostic::new(format!("cannot start the checker: {error}")))?
}

pub(crate) fn renew_work() {
    SPENT.set(0);
    NEXT_POLL.set(0);
}

/// Does a job that can be done without, on a small allowance.
pub(crate) fn briefly<T>(job: impl FnOnce() -> Result<T>) -> Result<T> {
    let spent = SPENT.get();
    let start = spent.max(WORK - BRIEF_WORK);
    SPENT.set(start);
    let result = job();
    SPENT.set(spent.saturating_add(SPENT.get() - start));
    NEXT_POLL.set(0);
    result
}

pub(crate) fn spend(steps: u64) -> Result<()> {
    SPENT.set(SPENT.get().saturating_add(steps));
    if SPENT.get() >= NEXT_POLL.get() {
        if bound::is_reached() {
            return Err(Fault::new("the work was cut short"));
        }
        NEXT_POLL.set(SPENT.get().saturating_add(POLL));
    }
    require(SPENT.get() <= WORK, "this takes more than", WORK, "steps")
}

/// One level of recursion, which lasts until it is dropped.
pub(crate) struct Level(());

pub(crate) fn descend() -> Result<Level> {
    spend(1)?;
    require_depth(LEVEL.get() + 1, "this goes more than", RECURSION, "levels deep")?;
    LEVEL.set(LEVEL.get() + 1);
    Ok(Level(()))
}

impl Drop for Level {
    fn drop(&mut self) {
        LEVEL.set(LEVEL.get() - 1);
    }
}

pub(crate) fn require(
    holds: bool,
    what: &str,
    limit: impl std::fmt::Display,
    unit: &str,
) -> Result<()> {
    if holds {
        Ok(())
    } else {
        Err(Fault::new(format!("{what} {limit} {unit}, which is the limit")))
    }
}

/// As [`require`], for a limit that follows the size of the stack.
fn require_depth(depth: usize, what: &str, limit: usize, unit: &str) -> Result<()> {
    let limit = stack::depth(limit);
    if depth <= limit {
        Ok(())
    } else {
        Err(Fault::new(format!("{what} {limit} {unit}, which is {}", stack::limit_name())))
    }
}

/// Checks that a reduct is shallow enough to be dropped.
pub(crate) fn reduct_depth(depth: u32) -> Result<()> {
    require_depth(depth as usize, "a reduct is more than", REDUCT_DEPTH, "deep")
}

/// Checks that an expression or a statement is small enough to become a program.
pub(crate) fn program_size(nodes: u32) -> Result<()> {
    require(nodes <= PROGRAM_NODES, "what is to be computed has more than", PROGRAM_NODES, "nodes")
}
