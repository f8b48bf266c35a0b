//! The bytecode interpreter.
//!
//! It does not read the compiler's bytecode, whose instructions are few and general, but a packed
//! form with many special ones, so that each costs one dispatch and no inner loop.

mod instruction;
mod pack;
mod run;

pub(super) use self::instruction::Packed;
pub(super) use self::pack::pack;
pub(super) use self::run::{Start, run};
