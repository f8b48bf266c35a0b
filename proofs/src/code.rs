//! Untyped terms, of the λc-calculus and of HA2, and the erasure of derivations to them.

use lamc_frontend::Variable;

use crate::kernel::{Name, Proof};
use crate::syntax::HIDDEN;

/// A constant is a built-in of the machine, a definition of `library/runtime.lc`, or one of HA2.
/// In HA2 a numeral abbreviates `sⁿ 0`.
pub(crate) type Code = lamc_frontend::Code<Name, Global>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Global {
    /// In a term of HA2, the lemma's translation.
    Lemma(usize),
    /// The program for a function symbol. In HA2, a constant that reduces on numerals as `s` builds
    /// them.
    Function(Name),
    Instruction(usize),
}

impl From<&Name> for Code {
    fn from(name: &Name) -> Self {
        Self::Variable(name.clone())
    }
}

impl Variable for Name {
    fn identity(&self) -> usize {
        self.id
    }

    fn wish(&self) -> &str {
        &self.text
    }

    fn spellings(&self, depth: usize, _: usize) -> impl Iterator<Item = String> {
        spellings(&self.text, depth)
    }
}

/// `text`, and then its variants with `number` in them.
pub(crate) fn spellings(text: &str, number: usize) -> impl Iterator<Item = String> {
    let text = text.trim_end_matches(HIDDEN);
    let variants = (0..).map(move |primes| format!("{text}{number}{}", "'".repeat(primes)));
    [text.to_owned()].into_iter().chain(variants)
}

pub(crate) fn identity() -> Code {
    let z = Name::fresh("z");
    Code::from(&z).of(&z)
}

/// `λz. z a b`
pub(crate) fn tuple(a: Code, b: Code) -> Code {
    let z = Name::fresh("z");
    Code::from(&z).on([a, b]).of(&z)
}

/// `a` and `b` of HA2's `pair a b`.
pub(crate) fn as_pair(code: &Code) -> Option<(&Code, &Code)> {
    let Code::Apply(function, b) = code else { return None };
    as_argument_of(function, "pair").map(|a| (a, &**b))
}

/// `x`, `y`, `u` and `t` of HA2's `(λx y. t) (fst u) (snd u)`, where u is a variable.
pub(crate) fn as_let(code: &Code) -> Option<(&Name, &Name, &Name, &Code)> {
    if let Code::Apply(function, second) = code
        && let Code::Apply(function, first) = &**function
        && let Code::Lambda(x, inner) = &**function
        && let Code::Lambda(y, body) = &**inner
        && let Code::Variable(u) = as_argument_of(first, "fst")?
        && matches!(as_argument_of(second, "snd")?, Code::Variable(v) if u == v)
    {
        return Some((x, y, u, body));
    }
    None
}

fn as_argument_of<'a>(code: &'a Code, constant: &str) -> Option<&'a Code> {
    let Code::Apply(function, argument) = code else { return None };
    matches!(**function, Code::Constant(name) if name == constant).then_some(argument)
}

/// Equality up to the names of bound variables. `bound` pairs the binders that are open.
pub(crate) fn is_same(code: &Code, other: &Code, bound: &mut Vec<(usize, usize)>) -> bool {
    match (code, other) {
        (Code::Variable(a), Code::Variable(b)) => {
            let binder = bound.iter().rfind(|(x, y)| *x == a.id || *y == b.id);
            binder.map_or(a == b, |pair| *pair == (a.id, b.id))
        }
        (Code::Lambda(x, a), Code::Lambda(y, b)) => {
            bound.push((x.id, y.id));
            let is_same = is_same(a, b, bound);
            bound.pop();
            is_same
        }
        (Code::Apply(f, a), Code::Apply(g, b)) => is_same(f, g, bound) && is_same(a, b, bound),
        (Code::Numeral(a), Code::Numeral(b)) => a == b,
        (Code::Constant(a), Code::Constant(b)) => a == b,
        (Code::Global(a), Code::Global(b)) => a == b,
        _ => false,
    }
}

/// The proof-term of a derivation. Quantifiers and conversions leave no trace in it.
pub(crate) fn erase(proof: &Proof) -> Code {
    match proof {
        Proof::Hypothesis(name) => name.into(),
        Proof::Lemma(index) => Code::Global(Global::Lemma(*index)),
        Proof::Assume(name, _, body) | Proof::Receive(name, _, body) => erase(body).under(&[name]),
        Proof::Apply(function, argument) => erase(function).on([erase(argument)]),
        Proof::Generalise(_, body)
        | Proof::Instance(body, _)
        | Proof::Convert(body, _)
        | Proof::Witness(_, _, body) => erase(body),
        Proof::Numeral(n) => Code::Numeral(n.clone()),
        Proof::Function(symbol) => Code::Global(Global::Function(symbol.clone())),
        Proof::Trivial => identity(),
        Proof::Successor => Code::Constant("s"),
        Proof::Recursor => Code::Constant("rec"),
        Proof::Peirce(..) => Code::Constant("cc"),
        Proof::Pair(..) => Code::Constant("pair"),
        Proof::First(..) => Code::Constant("fst"),
        Proof::Second(..) => Code::Constant("snd"),
    }
}
