//! Functions and their instructions.
//!
//! A function is entered with a closure in `r0` and its arguments on the stack, and ends by
//! entering another closure. Nothing returns. Its code is a list of *blocks*, each a tree: a
//! branch goes forward within its block, and only `Jump` goes to another. Along any path of a
//! block the registers are numbered in the order in which they are set, and set once.
//!
//! Only `Poll` collects garbage. Between two polls a function needs at most [`ROOM`] words of heap
//! and cache, which the runtime keeps in reserve, so no other instruction checks for room.
//!
//! Instructions name constants only by their place in the function's *pool*. So the functions of
//! many units can have the same [`Shape`], and share the code that is made from it.

use crate::builtin::Primitive;
use crate::units::{Constant, Tally, UnitId, Units};

/// The most words that a function allocates and pushes between two polls.
pub const ROOM: usize = 1 << 15;
/// The most slots that a `Grab` may bring into the cache beyond those it takes.
pub const REFILL: usize = 8;

/// A register.
pub type Reg = u16;
/// The index of an instruction.
pub type Label = u32;

/// Some registers, by their index in [`Shape::lists`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct List(pub u32);

/// An instruction. One with a label goes there if it cannot do its work, and has changed nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "each line gives the meaning of its operands")]
pub enum Op {
    /// `to := pool[index]`
    Constant { to: Reg, index: u32 },
    /// `to := closure[index]`
    Field { to: Reg, closure: Reg, index: u16 },
    /// `to :=` a new closure, whose header is `pool[header]`
    Closure { to: Reg, header: u32, fields: List },
    /// `to := slots·below`, a new block of the far stack
    Stack { to: Reg, slots: List, below: Reg },
    /// `to := k_stack`
    Continuation { to: Reg, stack: Reg },
    /// `to := π`, where `continuation` is `kπ`
    StackOf { to: Reg, continuation: Reg },
    /// Pops `count` arguments into `to`, `to + 1`, …, refilling the cache if need be.
    /// One whose label is a `Decline` may fail instead of refilling.
    Grab { to: Reg, count: u16, otherwise: Label },
    /// As `Grab`, but from the far stack `stack`. What is left of that follows the arguments.
    Split { to: Reg, count: u16, stack: Reg, otherwise: Label },
    /// Pushes `values`, the first of which ends on top.
    Push { values: List },
    /// Moves the live cache to the far stack; `to :=` that stack.
    Save { to: Reg },
    /// Clears the cache; the far stack `:= stack`.
    Restore { stack: Reg },
    /// Goes on if `value` is a closure of `unit`, which has so many `fields`.
    Guard { value: Reg, unit: UnitId, fields: u16, otherwise: Label },
    /// Goes on if `value` is a small numeral.
    GuardSmall { value: Reg, otherwise: Label },
    /// `to := primitive(left, right)`, on small numerals and if that is small.
    Arithmetic { primitive: Primitive, to: Reg, left: Reg, right: Reg, otherwise: Label },
    /// Goes on if the test `primitive(left, right)` on small numerals comes out as `holds`.
    Branch { primitive: Primitive, holds: bool, left: Reg, right: Reg, otherwise: Label },
    /// `to := primitive(operands)`, on any data that are not huge. A truth value is 0 or 1.
    Compute { primitive: Primitive, to: Reg, operands: List, otherwise: Label },
    /// Adds the tally `pool[index]`, of so many `steps`, to the counts.
    Count { index: u32, steps: u32 },
    /// Begins a block, whose first registers have the kinds `signatures[index]`.
    Block { index: u32 },
    /// Begins a function: counts the entry, or leaves if the driver has anything to do first.
    Prologue { cache: CacheUse },
    /// A safepoint, with the first `live` registers as roots. Fails if the driver has work to do.
    Poll { live: u16, cache: CacheUse, otherwise: Label },
    /// Goes to a block, with `arguments` as its first registers.
    Jump { target: Label, arguments: List },
    /// Undoes a `Grab` of `grabbed` arguments, and gives the driver the process as it came.
    Decline { grabbed: u16 },
    /// A side exit. What follows, up to an `Enter`, only rebuilds the process from the `live`
    /// registers, so native code leaves it to the interpreter.
    Exit { exit: u16, live: List },
    /// Jumps to the code of `closure`.
    Enter { closure: Reg },
    /// As `Enter`, for the static closure `pool[index]`.
    EnterStatic { index: u32 },
}

/// What a `Prologue` or a `Poll` must do about the machine's stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    pub(crate) fn of(constant: Constant) -> Self {
        match constant {
            Constant::Small(_) => Self::Small,
            Constant::Literal(_) => Self::Term,
            Constant::Static(unit) => Self::Closure(unit),
        }
    }

    /// The kind of a field of the objects of `unit`.
    pub(crate) fn of_field(units: &Units, unit: UnitId, index: u16) -> Self {
        units.link(unit, index).map_or(Self::Term, Self::Closure)
    }

    /// What two values have in common, given that both are terms or both stacks.
    pub(crate) fn meet(self, other: Self) -> Self {
        if self == other { self } else { Self::Term }
    }

    pub(super) fn implies(self, other: Self) -> bool {
        self == other || (other == Self::Term && self != Self::Stack)
    }
}

/// The code for the closures of one unit.
#[derive(Clone, Debug)]
pub struct Function {
    /// The unit of the closure in `r0`.
    pub unit: UnitId,
    /// What it does.
    pub shape: Shape,
    /// The words that its instructions name by index.
    pub pool: Vec<Pooled>,
}

/// A word of a function's pool.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pooled {
    /// A term.
    Constant(Constant),
    /// The header of the objects of a unit.
    Header(UnitId),
    /// How often these steps have been made.
    Counter(Tally),
}

/// A function without its pool.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Shape {
    /// The instructions.
    pub ops: Vec<Op>,
    /// Each list as its length, then its registers.
    pub lists: Vec<Reg>,
    /// The operands of `Block`.
    pub signatures: Vec<Box<[Kind]>>,
    /// How many registers it uses.
    pub registers: u16,
    /// A bound on the steps that it counts before it polls or ends.
    pub most_steps: u32,
    /// Whether its unit comes from a script, and so is a place that a message can name.
    pub has_text: bool,
}

impl Shape {
    /// How many arguments it grabs at once after its prologue.
    pub fn first_grab(&self) -> u16 {
        if let Some(&Op::Grab { count, .. }) = self.ops.get(1) { count } else { 0 }
    }

    /// The registers of a list.
    pub fn list(&self, list: List) -> &[Reg] {
        let start = list.0 as usize + 1;
        &self.lists[start..start + usize::from(self.lists[start - 1])]
    }

    /// Calls `read` on each register that an instruction reads.
    pub fn reads(&self, op: Op, read: impl FnMut(Reg)) {
        let (first, second, list) = match op {
            Op::Field { closure: r, .. }
            | Op::Continuation { stack: r, .. }
            | Op::StackOf { continuation: r, .. }
            | Op::Split { stack: r, .. }
            | Op::Restore { stack: r }
            | Op::Guard { value: r, .. }
            | Op::GuardSmall { value: r, .. }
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
            | Op::Prologue { .. }
            | Op::Decline { .. }
            | Op::EnterStatic { .. }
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

    /// Whether the next instruction never follows it.
    pub fn ends_path(self) -> bool {
        matches!(
            self,
            Self::Jump { .. }
                | Self::Decline { .. }
                | Self::Enter { .. }
                | Self::EnterStatic { .. }
        )
    }

    pub(super) fn label_mut(&mut self) -> Option<&mut Label> {
        match self {
            Self::Grab { otherwise, .. }
            | Self::Split { otherwise, .. }
            | Self::Guard { otherwise, .. }
            | Self::GuardSmall { otherwise, .. }
            | Self::Arithmetic { otherwise, .. }
            | Self::Branch { otherwise, .. }
            | Self::Compute { otherwise, .. }
            | Self::Poll { otherwise, .. }
            | Self::Jump { target: otherwise, .. } => Some(otherwise),
            _ => None,
        }
    }
}
