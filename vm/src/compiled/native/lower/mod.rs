//! From bytecode to Cranelift's IR, one instruction at a time.

mod control;
mod instructions;
mod memory;
mod state;

pub(super) use self::instructions::function;
