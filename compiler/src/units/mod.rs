//! Closure conversion, on demand.
//!
//! A *unit* is the code of a closure: a subterm, or an instruction. Invariant: in every tier, a
//! closure is a unit and the values of that subterm's free variables, and nothing else. So any
//! state of the machine reads back as exactly the process that the rules of the calculus give, and
//! keeps nothing else alive.
//!
//! A unit is made when a rule first mentions it, and its own rule when it is first entered.

mod capture;
mod convert;
mod free;
mod id;
mod levels;
mod rule;
mod table;

pub use self::capture::Maker;
pub use self::id::{Constant, LiteralId, SMALL, UnitId};
pub use self::rule::{Action, Next, Operand, Operands, Rule, Steps, Tally};
pub use self::table::{Origin, Subterm, Units};
