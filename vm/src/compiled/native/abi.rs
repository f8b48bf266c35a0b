//! What native code and Rust agree on.
//!
//! The context is in Cranelift's pinned register. A native function takes its closure, the tops of
//! the cache and of the nursery, and its entry, all in registers. The copies of those tops in the
//! context are stale until it stores them, which it does before it calls Rust or returns.

use std::mem::offset_of;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Signature};
use cranelift_codegen::isa::CallConv;
use lamc_compiler::builtin::Primitive;
use lamc_compiler::bytecode::CacheUse;
use lamc_runtime::{Memory, Word};

use crate::compiled::context::Context;
use crate::compiled::table::{Entry, Leave, RoutineId};

const fn in_memory(offset: usize) -> i32 {
    (offset_of!(Context, memory) + offset) as i32
}

pub(super) const HEAD: i32 = in_memory(Memory::HEAD);
pub(super) const HEAP_TOP: i32 = in_memory(Memory::HEAP_TOP);
pub(super) const CACHE_TOP: i32 = in_memory(Memory::CACHE_TOP);
pub(super) const CACHE_BOTTOM: i32 = in_memory(Memory::CACHE_BOTTOM);
pub(super) const CACHE_LIMIT: i32 = in_memory(Memory::CACHE_LIMIT);
pub(super) const FAR: i32 = in_memory(Memory::FAR);
pub(super) const REFILLED: i32 = in_memory(Memory::REFILLED);
pub(super) const SAVED: i32 = in_memory(Memory::SAVED);
pub(super) const FUEL: i32 = offset_of!(Context, fuel) as i32;
pub(super) const ENTRIES: i32 = offset_of!(Context, linkage.entries) as i32;
pub(super) const LAST_ENTRY: i32 = offset_of!(Context, linkage.last_entry) as i32;
pub(super) const REFILL_STUB: i32 = offset_of!(Context, linkage.refill) as i32;

pub(super) const ENTRY_BYTES: i64 = size_of::<Entry>() as i64;
pub(super) const ENTRY_NATIVE: i32 = offset_of!(Entry, native) as i32;
pub(super) const ENTRY_POOL: i32 = offset_of!(Entry, pool) as i32;
pub(super) const ENTRY_COUNTDOWN: i32 = offset_of!(Entry, countdown) as i32;

/// `trampoline(context, entry)`
pub(super) type Trampoline = unsafe extern "C" fn(*mut Context, *mut Entry) -> u64;

/// A signature in which everything is a word.
pub(super) fn signature(convention: CallConv, parameters: usize, results: usize) -> Signature {
    let words = |count| vec![AbiParam::new(I64); count];
    Signature { params: words(parameters), returns: words(results), call_conv: convention }
}

/// `function(closure, cache top, nursery top, entry) -> leave`
pub(super) fn function() -> Signature {
    signature(CallConv::Tail, 4, 1)
}

/// What a function returns. No routine that runs is numbered 0.
pub(super) fn encode(leave: Leave) -> i64 {
    match leave {
        Leave::Done => 0,
        Leave::Declined => 1,
        Leave::SideExit(routine, exit) => i64::from(routine.0) << 16 | i64::from(exit),
    }
}

#[inline]
pub(super) fn decode(word: u64) -> Leave {
    match word {
        0 => Leave::Done,
        1 => Leave::Declined,
        _ => Leave::SideExit(RoutineId((word >> 16) as u32), word as u16),
    }
}

// The slow paths. Their contract is that of the bytecode instruction which they complete.

pub(super) unsafe extern "C" fn refill(context: &mut Context, count: usize) {
    // SAFETY: the verifier counts a refill against the reserve.
    unsafe { context.memory.hold(count) };
}

/// Returns whether the code may go on.
pub(super) unsafe extern "C" fn poll(
    context: &mut Context,
    frame: *mut Word,
    live: usize,
    is_dead: u64,
    most_steps: u64,
) -> u64 {
    let cache = if is_dead == 0 { CacheUse::Growing } else { CacheUse::Dead };
    // SAFETY: the code has stored its live registers in its frame.
    unsafe { context.poll(std::slice::from_raw_parts_mut(frame, live), cache, most_steps as u32) }
        .into()
}

/// Returns the empty stack, which is no term, if there is no answer.
pub(super) unsafe extern "C" fn compute(
    context: &mut Context,
    primitive: u64,
    a: Word,
    b: Word,
    c: Word,
) -> Word {
    // SAFETY: the code passes `primitive as u64`, and live operands.
    unsafe {
        let primitive = std::mem::transmute::<u8, Primitive>(primitive as u8);
        let operands = &[a, b, c][..primitive.operands().len()];
        context.compute(primitive, operands).unwrap_or(Word::EMPTY_STACK)
    }
}
