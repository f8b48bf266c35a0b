//! Bytecode lowered by Cranelift.
//!
//! Native functions call each other only in tail position, through the table of entries, so the
//! call stack never grows, and no code holds the address of other code. They call no Rust that can
//! unwind.

mod abi;
mod arena;
mod arithmetic;
mod codegen;
mod jit;
mod job;
mod lower;
mod perf_map;
mod stubs;
mod worker;
mod writer;

pub(super) use self::codegen::{assembly, clif};
pub(super) use self::jit::Jit;
pub(super) use self::job::Job;
