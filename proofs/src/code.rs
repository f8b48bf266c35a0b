//! Untyped terms, of the λc-calculus and of HA2, and the erasure of derivations to them.

use num_bigint::BigUint;

use crate::kernel::{Name, Proof};

#[derive(Clone, Debug)]
pub(crate) enum Code {
    Variable(Name),
    Lambda(Name, Box<Code>),
    Apply(Box<Code>, Box<Code>),
    /// In HA2 it abbreviates `sⁿ 0`.
    Numeral(BigUint),
    /// A built-in of the machine, a definition of `library/runtime.lc`, or a constant of HA2.
    Constant(&'static str),
    Global(Global),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Global {
    /// In a term of HA2, the lemma's translation.
    Lemma(usize),
    /// The program for a function symbol. In HA2, a constant that reduces on numerals as `s` builds them.
    Function(Name),
    Instruction(usize),
}

impl From<&Name> for Code {
    fn from(name: &Name) -> Self {
        Self::Variable(name.clone())
    }
}

impl Code {
    pub(crate) fn identity() -> Self {
        let z = Name::fresh("z");
        Self::from(&z).under(&[&z])
    }

    /// The term applied to arguments.
    pub(crate) fn on(self, arguments: impl IntoIterator<Item = Self>) -> Self {
        arguments.into_iter().fold(self, |head, argument| Self::Apply(head.into(), argument.into()))
    }

    /// The term under abstractions.
    pub(crate) fn under(self, variables: &[&Name]) -> Self {
        variables.iter().rfold(self, |body, &variable| Self::Lambda(variable.clone(), body.into()))
    }

    /// `λz. z a b`
    pub(crate) fn tuple(a: Self, b: Self) -> Self {
        let z = Name::fresh("z");
        Self::from(&z).on([a, b]).under(&[&z])
    }

    /// The head of an application, and its arguments in order.
    pub(crate) fn spine(&self) -> (&Self, Vec<&Self>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let Self::Apply(function, argument) = head {
            arguments.push(&**argument);
            head = function;
        }
        arguments.reverse();
        (head, arguments)
    }

    /// `a` and `b` of HA2's `pair a b`.
    pub(crate) fn as_pair(&self) -> Option<(&Self, &Self)> {
        let Self::Apply(function, b) = self else { return None };
        function.as_argument_of("pair").map(|a| (a, &**b))
    }

    /// `x`, `y`, `u` and `t` of HA2's `(λx y. t) (fst u) (snd u)`, where u is a variable.
    pub(crate) fn as_let(&self) -> Option<(&Name, &Name, &Name, &Self)> {
        if let Self::Apply(function, second) = self
            && let Self::Apply(function, first) = &**function
            && let Self::Lambda(x, inner) = &**function
            && let Self::Lambda(y, body) = &**inner
            && let Self::Variable(u) = first.as_argument_of("fst")?
            && matches!(second.as_argument_of("snd")?, Self::Variable(v) if u == v)
        {
            return Some((x, y, u, body));
        }
        None
    }

    fn as_argument_of(&self, constant: &str) -> Option<&Self> {
        let Self::Apply(function, argument) = self else { return None };
        matches!(**function, Self::Constant(name) if name == constant).then_some(argument)
    }

    pub(crate) fn each_global(&self, visit: &mut impl FnMut(&Global)) {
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

    /// Equality up to the names of bound variables. `bound` pairs the binders that are open.
    pub(crate) fn is_same(&self, other: &Self, bound: &mut Vec<(usize, usize)>) -> bool {
        match (self, other) {
            (Self::Variable(a), Self::Variable(b)) => {
                let binder = bound.iter().rfind(|(x, y)| *x == a.id || *y == b.id);
                binder.map_or(a == b, |pair| *pair == (a.id, b.id))
            }
            (Self::Lambda(x, a), Self::Lambda(y, b)) => {
                bound.push((x.id, y.id));
                let is_same = a.is_same(b, bound);
                bound.pop();
                is_same
            }
            (Self::Apply(f, a), Self::Apply(g, b)) => f.is_same(g, bound) && a.is_same(b, bound),
            (Self::Numeral(a), Self::Numeral(b)) => a == b,
            (Self::Constant(a), Self::Constant(b)) => a == b,
            (Self::Global(a), Self::Global(b)) => a == b,
            _ => false,
        }
    }

    /// The proof-term of a derivation. Quantifiers and conversions leave no trace in it.
    pub(crate) fn erase(proof: &Proof) -> Self {
        match proof {
            Proof::Hypothesis(name) => name.into(),
            Proof::Lemma(index) => Self::Global(Global::Lemma(*index)),
            Proof::Assume(name, _, body) | Proof::Receive(name, _, body) => {
                Self::erase(body).under(&[name])
            }
            Proof::Apply(function, argument) => Self::erase(function).on([Self::erase(argument)]),
            Proof::Generalise(_, body)
            | Proof::Instance(body, _)
            | Proof::Convert(body, _)
            | Proof::Witness(_, _, body) => Self::erase(body),
            Proof::Numeral(n) => Self::Numeral(n.clone()),
            Proof::Function(symbol) => Self::Global(Global::Function(symbol.clone())),
            Proof::Trivial => Self::identity(),
            Proof::Successor => Self::Constant("s"),
            Proof::Recursor => Self::Constant("rec"),
            Proof::Peirce(..) => Self::Constant("cc"),
            Proof::Pair(..) => Self::Constant("pair"),
            Proof::First(..) => Self::Constant("fst"),
            Proof::Second(..) => Self::Constant("snd"),
        }
    }
}
