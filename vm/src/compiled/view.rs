//! The runtime's words as terms.

use lamc_compiler::datum::DatumRef;
use lamc_compiler::term::Level;
use lamc_compiler::units::{Origin, UnitId, Units};
use lamc_runtime::{Boxed, StackRef, TermRef, View};

use crate::readback::{Closed, Identity, Shape};

#[derive(Clone, Copy)]
pub(crate) struct TermView<'a>(pub(super) TermRef<'a>, pub(super) &'a Units);

#[derive(Clone)]
pub(crate) struct StackView<'a>(pub(super) StackRef<'a>, pub(super) &'a Units);

pub(super) fn borrow(boxed: &Boxed) -> DatumRef<'_> {
    match boxed {
        Boxed::Numeral(n) => DatumRef::Numeral(n),
        Boxed::String(text) => DatumRef::String(text),
    }
}

/// The shape of a term that is a datum.
#[inline]
pub(super) fn datum<Stack>(term: TermRef<'_>) -> Option<Shape<'_, Stack>> {
    match term.view() {
        View::Small(n) => Some(Shape::Small(n)),
        View::Boxed(boxed) => Some(Shape::Datum(borrow(boxed))),
        View::Continuation(_) | View::Closure(_) => None,
    }
}

impl<'a> Iterator for StackView<'a> {
    type Item = TermView<'a>;

    fn next(&mut self) -> Option<TermView<'a>> {
        Some(TermView(self.0.next()?, self.1))
    }
}

impl<'a> Closed<'a> for TermView<'a> {
    type Stack = StackView<'a>;

    fn shape(self) -> Shape<'a, StackView<'a>> {
        let Self(term, units) = self;
        match (term.view(), units.origin(UnitId(term.code()))) {
            (View::Continuation(stack), _) => Shape::Continuation(StackView(stack, units), None),
            (_, Origin::Instruction(instruction)) => Shape::Instruction((**instruction).clone()),
            (_, Origin::Subterm(subterm)) => {
                Shape::Subterm(units.owner_of(subterm), subterm.node, subterm.depth)
            }
            _ => datum(term).expect("any other term is a datum"),
        }
    }

    fn variable(self, level: Level) -> Self {
        let Self(term, units) = self;
        let field = |object: TermRef<'a>, _, index: u16| object.field(index.into());
        let term = units.variable(term, UnitId(term.code()), level, field);
        Self(term, units)
    }

    fn identity(self) -> Identity {
        (self.0.identity(), 0)
    }

    fn stack_identity(stack: &StackView<'a>) -> Option<u64> {
        stack.0.identity()
    }
}
