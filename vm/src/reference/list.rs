//! The reference engine's data: closures, and the shared lists that are its stacks and environments.

use std::cell::Cell;
use std::sync::Arc;

use lamc_compiler::datum::{Datum, DatumRef};
use lamc_compiler::scope::Scope;
use lamc_compiler::term::{Definition, Level, Node, NodeId};

use crate::readback::{Closed, Identity, Shape};

thread_local! {
    /// Bytes made on this thread, less those freed on it. A run's memory is the change in this.
    static BALANCE: Cell<isize> = const { Cell::new(0) };
}

pub(super) fn balance() -> isize {
    BALANCE.get()
}

/// What an `Arc` of a `T` takes, with its counts and the allocator's header.
const fn footprint<T>() -> isize {
    size_of::<T>() as isize + 32
}

/// A closed term.
#[derive(Clone)]
pub(super) enum Closure {
    /// A subterm that is no variable, with the value of each level in scope, the innermost first.
    Subterm(Arc<Definition>, NodeId, List),
    Computed(Arc<Computed>),
    /// A stack, and the number of the `callcc` that saved it.
    Continuation(List, u64),
}

pub(super) struct Computed(Datum);

impl Computed {
    fn bytes(&self) -> isize {
        footprint::<Self>() + self.0.borrow().bytes() as isize
    }
}

impl Drop for Computed {
    fn drop(&mut self) {
        BALANCE.set(balance() - self.bytes());
    }
}

impl Closure {
    /// `node` under `environment`. A variable is its value, as substitution would have it.
    pub(super) fn new(definition: &Arc<Definition>, node: NodeId, environment: &List) -> Self {
        match definition[node] {
            Node::Variable(level) => environment.level(level).clone(),
            Node::Lambda(..) | Node::Apply(..) => {
                Self::Subterm(definition.clone(), node, environment.clone())
            }
            _ => Self::Subterm(definition.clone(), node, List::default()),
        }
    }

    pub(super) fn computed(datum: Datum) -> Self {
        let computed = Computed(datum);
        BALANCE.set(balance() + computed.bytes());
        Self::Computed(Arc::new(computed))
    }

    pub(super) fn datum(&self) -> Option<DatumRef<'_>> {
        match self {
            Self::Computed(computed) => Some(computed.0.borrow()),
            Self::Subterm(definition, node, _) => match definition[*node] {
                Node::Datum(index) => Some(definition.data[index as usize].borrow()),
                _ => None,
            },
            Self::Continuation(..) => None,
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct List(Option<Arc<Link>>);

struct Link {
    first: Closure,
    rest: List,
    length: usize,
}

impl List {
    pub(super) fn cons(first: Closure, rest: Self) -> Self {
        BALANCE.set(balance() + footprint::<Link>());
        Self(Some(Arc::new(Link { first, length: rest.len() + 1, rest })))
    }

    pub(super) fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.length)
    }

    /// The list without its first `count` elements.
    pub(super) fn skip(&self, count: usize) -> &Self {
        (0..count).fold(self, |list, _| &list.0.as_ref().expect("the list is long enough").rest)
    }

    pub(super) fn get(&self, index: usize) -> &Closure {
        &self.skip(index).0.as_ref().expect("the list is long enough").first
    }

    fn level(&self, level: Level) -> &Closure {
        self.get(self.len() - 1 - level as usize)
    }

    fn address(&self) -> u64 {
        self.0.as_ref().map_or(0, |link| Arc::as_ptr(link).addr() as u64)
    }
}

impl Drop for List {
    /// Frees a list of any length and depth without recursion.
    fn drop(&mut self) {
        let (mut next, mut work) = (self.0.take(), Vec::new());
        while let Some(link) = next.take().or_else(|| work.pop()) {
            let Some(Link { mut first, mut rest, .. }) = Arc::into_inner(link) else { continue };
            BALANCE.set(balance() - footprint::<Link>());
            next = rest.0.take().filter(|link| Arc::strong_count(link) == 1);
            if let Closure::Subterm(_, _, inner) | Closure::Continuation(inner, _) = &mut first
                && let Some(inner) = inner.0.take().filter(|link| Arc::strong_count(link) == 1)
            {
                work.extend(next.replace(inner));
            }
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct TermView<'a>(pub(super) &'a Closure, pub(super) &'a Scope);

#[derive(Clone)]
pub(crate) struct StackView<'a>(pub(super) &'a List, pub(super) &'a Scope);

impl<'a> Iterator for StackView<'a> {
    type Item = TermView<'a>;

    fn next(&mut self) -> Option<TermView<'a>> {
        let link = self.0.0.as_ref()?;
        self.0 = &link.rest;
        Some(TermView(&link.first, self.1))
    }
}

impl<'a> Closed<'a> for TermView<'a> {
    type Stack = StackView<'a>;

    fn shape(self) -> Shape<'a, StackView<'a>> {
        match self.0 {
            Closure::Subterm(definition, node, environment) => {
                Shape::of(definition, *node, environment.len() as Level, self.1)
            }
            Closure::Computed(computed) => Shape::Datum(computed.0.borrow()),
            Closure::Continuation(stack, number) => {
                Shape::Continuation(StackView(stack, self.1), Some(*number))
            }
        }
    }

    fn variable(self, level: Level) -> Self {
        let Closure::Subterm(_, _, environment) = self.0 else { unreachable!("it is a subterm") };
        Self(environment.level(level), self.1)
    }

    fn identity(self) -> Identity {
        match self.0 {
            Closure::Subterm(definition, node, environment) => {
                (std::ptr::from_ref(&definition[*node]).addr() as u64, environment.address())
            }
            Closure::Computed(computed) => (Arc::as_ptr(computed).addr() as u64, 0),
            Closure::Continuation(stack, _) => (0, stack.address()),
        }
    }

    fn stack_identity(stack: &StackView<'a>) -> Option<u64> {
        Some(stack.0.address())
    }
}
