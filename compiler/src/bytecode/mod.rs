//! The closure bytecode.
//!
//! A function is entered with a closure in `r0` and its arguments on the stack, and ends by
//! entering another closure. Nothing returns. Its code is a list of *blocks*, each a tree: a
//! branch goes forward within its block, and only `Jump` goes to another. Along any path of a
//! block the registers are numbered in the order in which they are set, and set once.
//!
//! Only `Poll` collects garbage. Between two polls a function needs at most [`ROOM`] words of heap
//! and cache, which the runtime keeps in reserve, so no other instruction checks for room.

mod assemble;
mod listing;
mod plain;
mod verify;

pub(crate) use assemble::Assembler;
pub use listing::listing;
pub use plain::plain;
pub use verify::verify;

use crate::builtin::Primitive;
use crate::units::{Constant, Tally, UnitId};

/// The most words that a function allocates and pushes between two polls.
pub const ROOM: usize = 1 << 15;
/// The most slots that a `Grab` may bring into the cache beyond those it takes.
pub const REFILL: usize = 8;

/// A register.
pub type Reg = u16;
/// The index of an instruction.
pub type Label = u32;

/// Some registers, by their index in [`Function::lists`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct List(pub u32);

/// An instruction. One with a label goes there if it cannot do its work, and has changed nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each line gives the meaning of its operands")]
pub enum Op {
    /// `to := constants[index]`
    Constant { to: Reg, index: u32 },
    /// `to := closure[index]`
    Field { to: Reg, closure: Reg, index: u16 },
    /// `to :=` a new closure of `unit`
    Closure { to: Reg, unit: UnitId, fields: List },
    /// `to := slots·below`, a new block of the far stack
    Stack { to: Reg, slots: List, below: Reg },
    /// `to := k_stack`
    Continuation { to: Reg, stack: Reg },
    /// `to := π`, where `continuation` is `kπ`
    StackOf { to: Reg, continuation: Reg },
    /// Pops `count` arguments into `to`, `to + 1`, …, refilling the cache if need be.
    Grab { to: Reg, count: u16, otherwise: Label },
    /// As `Grab`, but from the far stack `stack`. What is left of that follows the arguments.
    Split { to: Reg, count: u16, stack: Reg, otherwise: Label },
    /// Pushes `values`, the first of which ends on top.
    Push { values: List },
    /// Moves the live cache to the far stack; `to :=` that stack.
    Save { to: Reg },
    /// Clears the cache; the far stack `:= stack`.
    Restore { stack: Reg },
    /// Goes on if `value` is a closure of `unit`.
    Expect { value: Reg, unit: UnitId, otherwise: Label },
    /// Goes on if `value` is a small numeral.
    ExpectSmall { value: Reg, otherwise: Label },
    /// `to := primitive(left, right)`, on small numerals and if that is small.
    Arithmetic { primitive: Primitive, to: Reg, left: Reg, right: Reg, otherwise: Label },
    /// Goes on if the test `primitive(left, right)` on small numerals comes out as `holds`.
    Branch { primitive: Primitive, holds: bool, left: Reg, right: Reg, otherwise: Label },
    /// `to := primitive(operands)`, on any data that are not huge. A truth value is 0 or 1.
    Compute { primitive: Primitive, to: Reg, operands: List, otherwise: Label },
    /// Adds `tallies[index]` to the counts.
    Count { index: u32 },
    /// Begins a block, whose first registers have the kinds `signatures[index]`.
    Block { index: u32 },
    /// Makes room, with the first `live` registers as roots. Fails if the run must pause.
    /// One that begins a function may also fail instead of making room.
    Poll { live: u16, cache: CacheUse, otherwise: Label },
    /// Goes to a block, with `arguments` as its first registers.
    Jump { target: Label, arguments: List },
    /// Gives up. What follows, up to an `Enter`, only rebuilds the process from the `live`
    /// registers, so native code leaves it to the runtime.
    Exit { exit: u16, live: List },
    /// Jumps to the code of `closure`.
    Enter { closure: Reg },
}

/// What a `Poll` must do about the machine's stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CacheUse {
    /// It may have grown: spill it if it is full.
    Growing,
    /// It has not grown since the last poll.
    Steady,
    /// It is garbage: a register holds the stack, until a `Restore`.
    Dead,
}

/// What is known of a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// Any closed term.
    Term,
    /// A small numeral.
    Small,
    /// A closure of this unit.
    Closure(UnitId),
    /// A far stack.
    Stack,
}

impl Kind {
    /// What two values have in common, given that both are terms or both stacks.
    pub(crate) fn meet(self, other: Self) -> Self {
        if self == other { self } else { Self::Term }
    }

    fn implies(self, other: Self) -> bool {
        self == other || (other == Self::Term && self != Self::Stack)
    }
}

/// The code for the closures of one unit.
#[derive(Clone, Debug)]
pub struct Function {
    /// The unit of the closure in `r0`.
    pub unit: UnitId,
    /// The instructions.
    pub ops: Vec<Op>,
    /// The operands of `Constant`.
    pub constants: Vec<Constant>,
    /// The operands of `Count`.
    pub tallies: Vec<Tally>,
    /// The operands of `Block`.
    pub signatures: Vec<Box<[Kind]>>,
    /// How many registers it uses.
    pub registers: u16,
    /// A bound on the steps that it counts before it polls or ends.
    pub stride: u32,
    /// Each list as its length, then its registers.
    pub lists: Vec<Reg>,
}

impl Function {
    /// The registers of a list.
    pub fn list(&self, list: List) -> &[Reg] {
        let start = list.0 as usize + 1;
        &self.lists[start..start + usize::from(self.lists[start - 1])]
    }

    /// Calls `read` on each register that an instruction reads.
    fn reads(&self, op: Op, read: impl FnMut(Reg)) {
        let (first, second, list) = match op {
            Op::Field { closure: r, .. }
            | Op::Continuation { stack: r, .. }
            | Op::StackOf { continuation: r, .. }
            | Op::Split { stack: r, .. }
            | Op::Restore { stack: r }
            | Op::Expect { value: r, .. }
            | Op::ExpectSmall { value: r, .. }
            | Op::Enter { closure: r } => (Some(r), None, None),
            Op::Arithmetic { left, right, .. } | Op::Branch { left, right, .. } => {
                (Some(left), Some(right), None)
            }
            Op::Stack { slots, below, .. } => (Some(below), None, Some(slots)),
            Op::Closure { fields: list, .. }
            | Op::Push { values: list }
            | Op::Compute { operands: list, .. }
            | Op::Jump { arguments: list, .. }
            | Op::Exit { live: list, .. } => (None, None, Some(list)),
            Op::Constant { .. }
            | Op::Grab { .. }
            | Op::Save { .. }
            | Op::Count { .. }
            | Op::Block { .. }
            | Op::Poll { .. } => (None, None, None),
        };
        let listed = list.map_or(&[][..], |list| self.list(list));
        first.into_iter().chain(second).chain(listed.iter().copied()).for_each(read);
    }
}

impl Op {
    /// Where the instruction may go other than to the next one.
    pub fn label(mut self) -> Option<Label> {
        self.label_mut().copied()
    }

    fn label_mut(&mut self) -> Option<&mut Label> {
        match self {
            Self::Grab { otherwise, .. }
            | Self::Split { otherwise, .. }
            | Self::Expect { otherwise, .. }
            | Self::ExpectSmall { otherwise, .. }
            | Self::Arithmetic { otherwise, .. }
            | Self::Branch { otherwise, .. }
            | Self::Compute { otherwise, .. }
            | Self::Poll { otherwise, .. }
            | Self::Jump { target: otherwise, .. } => Some(otherwise),
            _ => None,
        }
    }
}

const _: () = assert!(size_of::<Op>() == 12);
