//! Untyped terms under construction.
//!
//! A variable is known by its identity, so no term can capture one. It gets a name only once the
//! term is finished.

use std::borrow::Borrow;

use num_bigint::BigUint;

/// A front end's bound variable.
pub trait Variable: Clone {
    /// What tells it from every other variable.
    fn identity(&self) -> usize;

    /// The name that it has in the source.
    fn wish(&self) -> &str;

    /// The names that would do for it, the best first and without end. It is bound under `depth`
    /// binders, of which `namesakes` have the same wish.
    fn spellings(&self, depth: usize, namesakes: usize) -> impl Iterator<Item = String>;

    /// Whether a term may mention it. If not, its abstraction binds `_`.
    fn is_used(&self) -> bool {
        true
    }
}

/// A term whose variables are `V`, and in which a `G` stands for a definition of the front end.
#[derive(Clone, Debug)]
pub enum Code<V, G> {
    /// The nearest binder of that variable.
    Variable(V),
    /// `λx. t`
    Lambda(V, Box<Self>),
    /// `t u`
    Apply(Box<Self>, Box<Self>),
    /// A natural number.
    Numeral(BigUint),
    /// A string.
    String(String),
    /// A name that is always the same, such as that of a built-in.
    Constant(&'static str),
    /// A definition.
    Global(G),
}

impl<V: Variable, G> Code<V, G> {
    /// The term applied to arguments.
    pub fn on(self, arguments: impl IntoIterator<Item = Self>) -> Self {
        arguments.into_iter().fold(self, |head, argument| Self::Apply(head.into(), argument.into()))
    }

    /// `λx. self`
    pub fn of(self, variable: &V) -> Self {
        Self::Lambda(variable.clone(), self.into())
    }

    /// `λx…. self`
    pub fn under(self, variables: &[impl Borrow<V>]) -> Self {
        variables.iter().rfold(self, |body, variable| body.of(variable.borrow()))
    }

    /// The head of an application, and its arguments in order.
    pub fn spine(&self) -> (&Self, Vec<&Self>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let Self::Apply(function, argument) = head {
            arguments.push(&**argument);
            head = function;
        }
        arguments.reverse();
        (head, arguments)
    }

    /// Calls `visit` with each mention of a definition, from left to right.
    pub fn each_global(&self, visit: &mut impl FnMut(&G)) {
        match self {
            Self::Global(global) => visit(global),
            Self::Lambda(_, body) => body.each_global(visit),
            Self::Apply(function, argument) => {
                function.each_global(visit);
                argument.each_global(visit);
            }
            _ => {}
        }
    }
}
