//! Closures and lists as terms and stacks.

use lamc_compiler::scope::Scope;
use lamc_compiler::term::Level;

use super::closure::{Closure, Kind};
use super::code::Code;
use super::heap::{Heap, List, State};
use crate::readback::{Closed, Identity, Process, Shape};

/// What gives closures and lists their meaning.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub(super) heap: &'a Heap,
    pub(super) code: &'a Code,
    pub(super) scope: &'a Scope,
}

impl<'a> Context<'a> {
    pub(super) fn process(self, State { head, stack }: State) -> Process<'a, TermView<'a>> {
        Process { head: TermView(head, self), stack: StackView(stack, self), scope: self.scope }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct TermView<'a>(pub(super) Closure, pub(super) Context<'a>);

#[derive(Clone)]
pub(crate) struct StackView<'a>(pub(super) List, pub(super) Context<'a>);

impl<'a> Iterator for StackView<'a> {
    type Item = TermView<'a>;

    fn next(&mut self) -> Option<TermView<'a>> {
        let (top, rest) = self.1.heap.pop(self.0)?;
        self.0 = rest;
        Some(TermView(top, self.1))
    }
}

impl<'a> Closed<'a> for TermView<'a> {
    type Stack = StackView<'a>;

    fn shape(self) -> Shape<'a, StackView<'a>> {
        let Self(closure, context) = self;
        match closure.kind() {
            Kind::Subterm(place, _) => {
                let (definition, node, depth) = context.code.source(place);
                Shape::of(definition, node, depth, context.scope)
            }
            Kind::Continuation(stack, number) => {
                Shape::Continuation(StackView(stack, context), Some(number.into()))
            }
            Kind::Small(n) => Shape::Small(n),
            Kind::Large(index) => Shape::Datum(context.heap.large(index)),
        }
    }

    fn variable(self, level: Level) -> Self {
        let Self(closure, context) = self;
        let Kind::Subterm(place, environment) = closure.kind() else {
            unreachable!("it is a subterm")
        };
        let (_, _, depth) = context.code.source(place);
        Self(context.heap.get(environment, (depth - 1 - level) as usize), context)
    }

    fn identity(self) -> Identity {
        (self.0.0, 0)
    }

    fn stack_identity(stack: &StackView<'a>) -> Option<u64> {
        Some(stack.0.0.into())
    }
}
