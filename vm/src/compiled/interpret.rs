//! The bytecode interpreter.

use lamc_compiler::bytecode::{Label, List, Op, Reg};
use lamc_runtime::Value;

use super::code::Code;
use super::context::{Context, Leave};

/// The most arguments of a jump that are moved without a vector.
const FEW: usize = 16;

/// Runs `code` from instruction `start` until it enters another closure.
///
/// # Safety
/// The code is in the context's pools. Either `start` is 0, the head is a closure of the code's unit, and the memory has just made
/// room; or `start` is an `Exit` whose live registers are in the context.
#[inline]
pub(super) unsafe fn interpret(code: &Code, context: &mut Context, start: Label) -> Leave {
    let ops = context.pools.ops.as_ptr().wrapping_add(code.ops as usize);
    let lists = context.pools.lists.as_ptr().wrapping_add(code.lists as usize);
    let constants = context.pools.constants.as_ptr().wrapping_add(code.constants as usize);
    let registers = context.registers.as_mut_ptr();
    let (mut leave, mut patience) = (Leave::Entered, context.patience);
    // SAFETY: the verifier has checked that every label, register, constant and tally exists, that
    // each register holds a live value of the kind that its reader needs, and that the code keeps
    // within the memory's reserve. `Code::new` has filled the pools and made room for the registers.
    unsafe {
        let get = |register: Reg| *registers.add(register.into());
        let set = |register: Reg, value: Value| *registers.add(register.into()) = value;
        let list = |list: List| {
            let length = lists.add(list.0 as usize);
            std::slice::from_raw_parts(length.add(1), (*length).into())
                .iter()
                .map(|&register| get(register))
        };
        if start == 0 {
            set(0, context.memory.take_head());
        }
        let mut next = ops.add(start as usize);
        loop {
            let op = &*next;
            next = next.add(1);
            patience -= 1;
            let is_first = next == ops.add(1);
            let mut unless = |succeeded: bool, otherwise: Label| {
                if !succeeded {
                    next = ops.add(otherwise as usize);
                }
            };
            let memory = &mut context.memory;
            match *op {
                Op::Constant { to, index } => set(to, *constants.add(index as usize)),
                Op::Field { to, closure, index } => set(to, get(closure).field(index.into())),
                Op::Closure { to, unit, fields } => set(to, memory.closure(unit.0, list(fields))),
                Op::Stack { to, slots, below } => set(to, memory.block(list(slots), get(below))),
                Op::Continuation { to, stack } => set(to, get(stack).to_continuation()),
                Op::StackOf { to, continuation } => set(to, get(continuation).to_stack()),
                Op::Grab { to, count, otherwise } => {
                    let held = memory.hold(count.into());
                    if held {
                        (to..to + count).for_each(|to| set(to, memory.pop()));
                    }
                    unless(held, otherwise);
                }
                Op::Split { to, count, stack, otherwise } => {
                    let rest = (to..to + count).try_fold(get(stack), |stack, to| {
                        let (top, rest) = stack.split()?;
                        set(to, top);
                        Some(rest)
                    });
                    unless(rest.map(|rest| set(to + count, rest)).is_some(), otherwise);
                }
                Op::Push { values } => list(values).rev().for_each(|value| memory.push(value)),
                Op::Save { to } => set(to, memory.save()),
                Op::Restore { stack } => memory.restore(get(stack)),
                Op::Expect { value, unit, otherwise } => {
                    unless(get(value).code() == unit.0, otherwise)
                }
                Op::ExpectSmall { value, otherwise } => unless(get(value).is_small(), otherwise),
                Op::Arithmetic { primitive, to, left, right, otherwise } => {
                    let result = primitive.on_words(get(left).number(), get(right).number());
                    unless(result.and_then(Value::small).map(|n| set(to, n)).is_some(), otherwise);
                }
                Op::Branch { primitive, holds, left, right, otherwise } => {
                    let truth = primitive.on_words(get(left).number(), get(right).number());
                    unless(truth == Some(holds.into()), otherwise);
                }
                Op::Compute { primitive, to, operands, otherwise } => {
                    let result = context.compute(primitive, list(operands));
                    unless(result.map(|result| set(to, result)).is_some(), otherwise);
                }
                Op::Count { index } => {
                    context.fuel -= u64::from(
                        code.source().function.tallies.get_unchecked(index as usize).steps(),
                    );
                    code.source().counters.get_unchecked(index as usize).update(|times| times + 1);
                }
                Op::Block { .. } => {}
                Op::Poll { live, cache, otherwise } => {
                    let is_calm = !memory.wants_poll() && context.affords(code);
                    let may_go_on =
                        is_calm || (!is_first && context.poll(live, cache, code.stride));
                    unless(may_go_on && patience >= 0, otherwise);
                }
                Op::Jump { target, arguments } => {
                    let values: smallvec::SmallVec<[Value; FEW]> = list(arguments).collect();
                    (0..).zip(values).for_each(|(to, value)| set(to, value));
                    next = ops.add(target as usize + 1);
                }
                Op::Exit { exit, .. } => leave = Leave::Exited(code.unit, exit),
                Op::Enter { closure } => {
                    memory.enter(get(closure));
                    context.patience = patience;
                    return leave;
                }
            }
        }
    }
}
