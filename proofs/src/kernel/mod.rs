//! The checker: all that must be right for an accepted proof to be a proof.
//!
//! It takes derivations in which every instance and every hypothesis is written out, and it knows
//! no notation and infers nothing. It assumes nothing of its input: a blank, an abbreviation or an
//! ill-sorted formula is refused like any other mistake.

mod arithmetic;
mod rules;
mod signature;
mod standard;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use self::arithmetic::factors;
pub(crate) use self::rules::{Checker, Logic, Proof};
pub(crate) use self::signature::{Equation, Pattern, Signature};
pub(crate) use self::standard::Standard;
pub(crate) use self::tree::{Binder, Head, Name, Sort, Tree, Variable};
