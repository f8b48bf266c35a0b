//! What native code and Rust agree on.
//!
//! The context is in Cranelift's pinned register. A native function takes its closure and the tops of
//! the cache and of the nursery, all in registers.
//! The copies of those tops in the context are stale until it stores them, which
//! it does before it calls Rust or returns.

use std::mem::offset_of;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Signature};
use cranelift_codegen::isa::CallConv;
use lamc_compiler::builtin::Primitive;
use lamc_compiler::bytecode::{CacheUse, Label};
use lamc_compiler::units::UnitId;
use lamc_runtime::{Memory, Value};

use crate::compiled::context::Context;

/// Addresses that may change between two calls into native code.
#[derive(Default)]
pub(in crate::compiled) struct Frame {
    pub(super) entries: usize,
    pub(super) registers: usize,
}

const fn in_memory(offset: usize) -> i32 {
    (offset_of!(Context, memory) + offset) as i32
}

pub(super) const HEAD: i32 = in_memory(Memory::HEAD);
pub(super) const HEAP_TOP: i32 = in_memory(Memory::HEAP_TOP);
pub(super) const CACHE_TOP: i32 = in_memory(Memory::CACHE_TOP);
pub(super) const CACHE_BOTTOM: i32 = in_memory(Memory::CACHE_BOTTOM);
pub(super) const CACHE_BRIM: i32 = in_memory(Memory::CACHE_BRIM);
pub(super) const FAR: i32 = in_memory(Memory::FAR);
pub(super) const REFILLED: i32 = in_memory(Memory::REFILLED);
pub(super) const SAVED: i32 = in_memory(Memory::SAVED);
pub(super) const FUEL: i32 = offset_of!(Context, fuel) as i32;
pub(super) const ENTRIES: i32 = offset_of!(Context, frame.entries) as i32;
pub(super) const REGISTERS: i32 = offset_of!(Context, frame.registers) as i32;

/// `trampoline(context, function, closure)`
pub(super) type Trampoline = unsafe extern "C" fn(*mut Context, usize, Value) -> u64;

/// A signature in which everything is a word.
pub(super) fn signature(convention: CallConv, parameters: usize, results: usize) -> Signature {
    let words = |count| vec![AbiParam::new(I64); count];
    Signature { params: words(parameters), returns: words(results), call_conv: convention }
}

/// `function(closure, cache top, nursery top) -> exit`
pub(super) fn function() -> Signature {
    signature(CallConv::Tail, 3, 1)
}

/// What a function returns for the exit at an instruction of a unit's code. 0 means no exit.
pub(super) fn encode_exit(unit: UnitId, at: Label) -> i64 {
    (u64::from(unit.0) << 32 | u64::from(at)) as i64
}

#[inline]
pub(super) fn decode_exit(word: u64) -> Option<(UnitId, Label)> {
    (word != 0).then_some((UnitId((word >> 32) as u32), word as Label))
}

// The slow paths. Their contract is that of the bytecode instruction which they complete.

pub(super) unsafe extern "C" fn refill(context: &mut Context, count: usize) {
    // SAFETY: the verifier counts a refill against the reserve.
    unsafe { context.memory.hold(count) };
}

/// Returns whether the code may go on.
pub(super) unsafe extern "C" fn poll(
    context: &mut Context,
    live: u64,
    is_dead: u64,
    stride: u64,
) -> u64 {
    let cache = if is_dead == 0 { CacheUse::Growing } else { CacheUse::Dead };
    // SAFETY: the code has stored its live registers.
    unsafe { context.poll(live as u16, cache, stride as u32) }.into()
}

/// Returns the empty stack, which is no term, if there is no answer.
pub(super) unsafe extern "C" fn compute(
    context: &mut Context,
    primitive: u64,
    a: Value,
    b: Value,
    c: Value,
) -> Value {
    // SAFETY: the code passes `primitive as u64`, and live operands.
    unsafe {
        let primitive = std::mem::transmute::<u8, Primitive>(primitive as u8);
        let operands = [a, b, c].into_iter().take(primitive.operands().len());
        context.compute(primitive, operands).unwrap_or(Value::EMPTY_STACK)
    }
}
