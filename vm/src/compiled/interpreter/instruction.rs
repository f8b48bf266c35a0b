//! The packed form of bytecode. An instruction means what the
//! [`Op`](lamc_compiler::bytecode::Op) of its name does, unless it says otherwise.

use lamc_compiler::builtin::Primitive;
use lamc_compiler::bytecode::{CacheUse, Reg};
use lamc_runtime::Word;

/// A place to go, in instructions from the start of the routine.
pub(super) type Target = u32;

/// The operands of arithmetic. Unless both are small, as is the result, it goes to `otherwise`.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed(2))]
pub(super) struct Sum {
    pub(super) to: Reg,
    pub(super) left: Reg,
    pub(super) right: Reg,
    pub(super) otherwise: Target,
}

/// The operands of a comparison. Unless both are small it goes to `fault`.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed(2))]
pub(super) struct Comparison {
    pub(super) left: Reg,
    pub(super) right: Reg,
    pub(super) otherwise: Target,
    pub(super) fault: Target,
}

#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub(super) enum Instruction {
    /// `to := pool[index]`
    Load {
        to: Reg,
        index: u32,
    },
    Field {
        to: Reg,
        closure: Reg,
        index: u16,
    },
    /// Two `Field`s of one closure.
    Fields {
        to: [Reg; 2],
        closure: Reg,
        index: [u16; 2],
    },
    /// Each begins a closure, with its header at `pool[header]` and its first fields.
    Closure1 {
        to: Reg,
        fields: [Reg; 1],
        header: u16,
    },
    Closure2 {
        to: Reg,
        fields: [Reg; 2],
        header: u16,
    },
    Closure3 {
        to: Reg,
        fields: [Reg; 3],
        header: u16,
    },
    Closure4 {
        to: Reg,
        fields: [Reg; 4],
        header: u16,
    },
    /// Begins a block of the far stack.
    Block {
        to: Reg,
    },
    /// Each adds words to the object that was begun last.
    Append1([Reg; 1]),
    Append4([Reg; 4]),
    Continuation {
        to: Reg,
        stack: Reg,
    },
    StackOf {
        to: Reg,
        continuation: Reg,
    },
    Grab1 {
        to: Reg,
        otherwise: Target,
    },
    Grab2 {
        to: Reg,
        otherwise: Target,
    },
    Grab3 {
        to: Reg,
        otherwise: Target,
    },
    Grab {
        to: Reg,
        count: u16,
        otherwise: Target,
    },
    Split {
        to: Reg,
        count: u16,
        stack: Reg,
        otherwise: Target,
    },
    /// Each pushes in order.
    Push1([Reg; 1]),
    Push2([Reg; 2]),
    Push3([Reg; 3]),
    Push4([Reg; 4]),
    Save {
        to: Reg,
    },
    Restore {
        stack: Reg,
    },
    /// Goes on if `value` is this static closure.
    GuardStatic {
        value: Reg,
        otherwise: Target,
        unit: u32,
    },
    Guard {
        value: Reg,
        otherwise: Target,
        unit: u32,
    },
    GuardSmall {
        value: Reg,
        otherwise: Target,
    },
    Plus(Sum),
    Minus(Sum),
    Succ(Sum),
    Pred(Sum),
    Arithmetic(Primitive, Sum),
    /// Each goes on if it holds.
    Less(Comparison),
    AtMost(Comparison),
    Equal(Comparison),
    Unequal(Comparison),
    Compute {
        primitive: Primitive,
        to: Reg,
        operands: [Reg; 3],
        otherwise: Target,
    },
    Count {
        index: u32,
        steps: u32,
    },
    /// Each does `to := from`, in order.
    Move {
        to: Reg,
        from: Reg,
    },
    Move3 {
        to: [Reg; 3],
        from: [Reg; 3],
    },
    /// Makes two moves, and goes to a block.
    Jump {
        to: [Reg; 2],
        from: [Reg; 2],
        target: Target,
    },
    /// The same for a block that polls. It skips the `Poll` where that has nothing to do.
    Loop {
        to: [Reg; 2],
        from: [Reg; 2],
        target: Target,
    },
    Poll {
        cache: CacheUse,
        live: u16,
        otherwise: Target,
    },
    Decline {
        grabbed: u16,
    },
    Enter {
        closure: Reg,
    },
    EnterStatic {
        index: u32,
    },
    /// Ends a side exit, with `closure` in head position.
    Exit {
        closure: Reg,
        exit: u16,
    },
}

const _: () = assert!(size_of::<Instruction>() == 16);

/// A routine as the interpreter runs it.
pub(in crate::compiled) struct Packed {
    pub(super) instructions: Box<[Instruction]>,
    /// Its registers, then one to spare, and then for a region its constants.
    pub(in crate::compiled) frame: *mut Word,
    /// The entries and turns of loops for which it may still be interpreted.
    pub(in crate::compiled) budget: i64,
    /// As [`Shape::most_steps`](lamc_compiler::bytecode::Shape::most_steps).
    pub(in crate::compiled) most_steps: u32,
    pub(super) has_text: bool,
    pub(super) has_inline_pool: bool,
    /// Where each side exit begins.
    pub(super) exits: Box<[Target]>,
}
