//! The closure bytecode. [`Op`] is its specification.

mod assemble;
mod base;
mod function;
mod listing;
mod verify;

pub(crate) use assemble::Assembler;
pub use base::{BaseCompiler, Mode};
pub use function::{CacheUse, Function, Kind, Label, List, Op, Pooled, REFILL, ROOM, Reg, Shape};
pub use listing::listing;
pub use verify::verify;
