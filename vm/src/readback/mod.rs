//! Reading a process back as terms, in the same way for every engine.

mod abridge;
mod fold;
mod quote;
mod stuck;

use lamc_compiler::scope::{Instruction, Scope};
use lamc_compiler::term::{DatumRef, Definition, Level, Node, NodeId};
use num_bigint::BigInt;

pub(crate) use self::abridge::{Style, final_state, paper_process, paper_stack};
pub(crate) use self::fold::{Key, Memo, terms};
pub(crate) use self::quote::{Number, Quotes};
pub(crate) use self::stuck::why_stuck;
use crate::Datum;

/// A closed term, as an engine holds it.
pub(crate) trait Closed<'a>: Copy {
    /// From the top down.
    type Stack: Iterator<Item = Self> + Clone;

    fn shape(self) -> Shape<'a, Self::Stack>;

    /// The value of a variable that is free in a [`Shape::Subterm`].
    fn variable(self, level: Level) -> Self;

    /// Equal only for equal terms, as long as the run does not go on.
    fn identity(self) -> Identity;

    /// As `identity`, for the stacks that have one.
    fn stack_identity(stack: &Self::Stack) -> Option<u64>;

    /// The numeral or string that the term is.
    fn datum(self) -> Option<Datum> {
        match self.shape() {
            Shape::Small(n) => Some(Datum::from(n)),
            Shape::Datum(datum) => Some(Datum::copy_of(datum)),
            _ => None,
        }
    }
}

pub(crate) type Identity = (u64, u64);

pub(crate) enum Shape<'a, Stack> {
    Small(i64),
    Datum(DatumRef<'a>),
    Instruction(Instruction),
    /// With its number, if the engine numbers continuations.
    Continuation(Stack, Option<u64>),
    /// An abstraction or an application, in which the levels below the given one are free.
    Subterm(&'a Definition, NodeId, Level),
}

impl<'a, Stack> Shape<'a, Stack> {
    /// The shape of a node that is no variable.
    pub(crate) fn of(
        definition: &'a Definition,
        node: NodeId,
        depth: Level,
        scope: &Scope,
    ) -> Self {
        match definition[node] {
            Node::Datum(index) => Self::Datum(definition.data[index as usize].borrow()),
            Node::Builtin(builtin) => Self::Instruction(Instruction::Builtin(builtin)),
            Node::Global(index) => {
                let instruction = scope.get(&definition.globals[index as usize].name);
                Self::Instruction(instruction.expect("names are checked before a run").clone())
            }
            Node::Variable(_) | Node::Lambda(..) | Node::Apply(..) => {
                Self::Subterm(definition, node, depth)
            }
        }
    }
}

/// A process, as an engine holds it.
pub(crate) struct Process<'a, C: Closed<'a>> {
    pub(crate) head: C,
    pub(crate) stack: C::Stack,
    pub(crate) scope: &'a Scope,
}

/// Calls `use_them` with up to three terms as the operands of a primitive.
#[inline]
pub(crate) fn with_operands<'a, Stack, T>(
    terms: impl Iterator<Item = Option<Shape<'a, Stack>>>,
    use_them: impl FnOnce(&[Option<DatumRef<'_>>]) -> T,
) -> T {
    let (mut small, mut operands) = ([const { BigInt::ZERO }; 3], [None; 3]);
    let mut count = 0;
    for ((term, small), operand) in terms.zip(&mut small).zip(&mut operands) {
        count += 1;
        *operand = match term {
            Some(Shape::Small(n)) => {
                *small = n.into();
                Some(DatumRef::Numeral(small))
            }
            Some(Shape::Datum(datum)) => Some(datum),
            _ => None,
        };
    }
    use_them(&operands[..count])
}

/// A position inside the subterm of a closed term.
#[derive(Clone, Copy)]
struct Cursor<'a, C> {
    closed: C,
    definition: &'a Definition,
    node: NodeId,
    /// Levels below this are free in the closed term's subterm.
    free: Level,
    /// How many binders enclose the position.
    depth: Level,
}

/// What stands at a position once free variables are replaced by their values.
enum Piece<'a, C: Closed<'a>> {
    /// A variable that is bound so many binders further out.
    Bound(u32),
    Lambda(&'a lamc_compiler::term::Name, Cursor<'a, C>),
    Apply(Cursor<'a, C>, Cursor<'a, C>),
    Closed(C),
    /// A datum or an instruction.
    Atom(Shape<'a, C::Stack>),
}

impl<'a, C: Closed<'a>> Cursor<'a, C> {
    fn new(closed: C, definition: &'a Definition, node: NodeId, depth: Level) -> Self {
        Self { closed, definition, node, free: depth, depth }
    }

    fn piece(self, scope: &Scope) -> Piece<'a, C> {
        match self.definition[self.node] {
            Node::Variable(level) if level < self.free => {
                Piece::Closed(self.closed.variable(level))
            }
            Node::Variable(level) => Piece::Bound(self.depth - 1 - level),
            Node::Lambda(level, binder, node) => {
                let body = Self { node, depth: level + 1, ..self };
                Piece::Lambda(&self.definition.binders[binder as usize], body)
            }
            Node::Apply(function, argument) => {
                Piece::Apply(Self { node: function, ..self }, Self { node: argument, ..self })
            }
            _ => Piece::Atom(Shape::of(self.definition, self.node, self.depth, scope)),
        }
    }
}
