//! Realizers that are read off a true statement, whatever its proof.
//!
//! ```text
//! P ::= a = b | P ∧ P
//! C ::= a = b | ⊥ | null(e) | P → C | {e} → C | ∀v C | C ∧ C
//! ```
//!
//! By the paper's lemma on equalities, a true equation has the realizers of `∀Z (Z → Z)`, and a
//! false one those of `⊤ → ⊥`. So if `hᵢ` realizes the equation `Eᵢ`, the term `h₁ (… (hₙ t))`
//! realizes all that t does when every `Eᵢ` is true, and everything when one is false. Now let
//! `E₁ → … → Eₙ → E` be true. Either a premise is false, or E is true and `λz z` realizes it. In
//! both cases `h₁ (… (hₙ (λz z)))` realizes E. No case needs the induction that proved it.
//!
//! The argument still holds if a true `Eᵢ` is passed over, or all of them when E is true. That is
//! done wherever the machine's arithmetic can tell. It matters, since call by name shares nothing:
//! a loop that used its invariant twice a turn would otherwise run exponentially many proofs.
//!
//! So `∀ᴺx y z. x ≤ y → y ≤ z → x ≤ z` gets this term, where I is `λz z`:
//!
//! ```text
//! λx y z h g. if x ≤ z then I else (if x ≤ y then I else h) ((if y ≤ z then I else g) I)
//! ```

use crate::code::{Code, identity, tuple};
use crate::compute;
use crate::kernel::{Head, Name, Sort, Standard, Tree};

/// The most nodes of an equation that is worth testing.
const TESTED_NODES: u32 = 200;

/// A realizer of a closed statement with no notation, **provided that it is true**. `None` if it is
/// not of the form C.
pub(crate) fn realizer(statement: &Tree) -> Option<Code> {
    Scope(Vec::new()).conclude(statement, Vec::new())
}

/// For each enclosing binder, from the nearest out, the datum for its variable if there is one.
struct Scope(Vec<Option<Name>>);

impl Scope {
    fn inside(&self) -> Self {
        Self([&[None], &self.0[..]].concat())
    }

    /// A realizer of a formula that follows from some equations, of which `premises` are realizers.
    fn conclude(&self, formula: &Tree, mut premises: Vec<Code>) -> Option<Code> {
        if let Some(sides) = equation(formula) {
            return Some(match premises.is_empty() {
                true => identity(),
                false => self.inside().unless_true(sides, run(premises, identity())),
            });
        }
        if let Some([a, b]) = conjunction(formula) {
            let [all, t] = ["h", "t"].map(Name::fresh);
            let given: Vec<_> = (!premises.is_empty()).then(|| (&all).into()).into_iter().collect();
            let part = |formula| self.inside().conclude(formula, given.clone());
            let shared = run(premises, (&t).into()).of(&t);
            return Some(tuple(part(a)?, part(b)?).of(&all).on([shared]));
        }
        match (formula.head(), formula.parts()) {
            _ if *formula == Tree::unit(Head::All) => Some(run(premises, identity())),
            (Head::Null, _) => Some(run(premises, identity())),
            (Head::All(_), [body]) => self.inside().conclude(body, premises),
            (Head::Given, [value, body]) => {
                let (n, mut data) = (Name::fresh("n"), self.0.clone());
                if let (Head::Bound(index), []) = (value.head(), value.parts()) {
                    data[*index] = Some(n.clone());
                }
                Some(Self(data).conclude(body, premises)?.of(&n))
            }
            (Head::Implies, [premise, body]) => {
                let h = Name::fresh("h");
                premises.push(self.assume(premise, &h)?);
                Some(self.conclude(body, premises)?.of(&h))
            }
            _ => None,
        }
    }

    /// From a realizer `h` of a premise, one of an equation that is true exactly when it is.
    fn assume(&self, premise: &Tree, h: &Name) -> Option<Code> {
        let inside = self.inside();
        if let Some(sides) = equation(premise) {
            return Some(inside.unless_true(sides, h.into()));
        }
        let ([a, b], [p, q, t]) = (conjunction(premise)?, ["p", "q", "t"].map(Name::fresh));
        let both = run(vec![inside.assume(a, &p)?, inside.assume(b, &q)?], (&t).into());
        Some(Code::from(h).on([both.under(&[&p, &q])]).of(&t))
    }

    /// `λz z` if the machine can tell at once that two expressions are equal, and else `otherwise`.
    fn unless_true(&self, [a, b]: [&Tree; 2], otherwise: Code) -> Code {
        if a.size().saturating_add(b.size()) > TESTED_NODES
            || !self.is_cheap(a)
            || !self.is_cheap(b)
        {
            return otherwise;
        }
        let [x, y] = ["x", "y"].map(Name::fresh);
        let unused = Name::fresh("_");
        let data: Vec<_> = self.0.iter().map(|n| n.as_ref().unwrap_or(&unused).clone()).collect();
        let (test, a, b) = match (a.head(), a.parts()) {
            (Head::Symbol(f), [low, high]) if *f == Standard::Minus.name() && b.is_zero() => {
                ("int_le", low, high)
            }
            _ => ("int_eq", a, b),
        };
        let tested = Code::Constant(test).on([(&x).into(), (&y).into(), identity(), otherwise]);
        compute::expression(a, &data, compute::expression(b, &data, tested.of(&y)).of(&x))
    }

    /// Whether an expression is made of data and standard symbols.
    fn is_cheap(&self, tree: &Tree) -> bool {
        let is_cheap = match tree.head() {
            Head::Number(_) | Head::Successor(_) => true,
            Head::Symbol(symbol) => Standard::of(symbol).is_some(),
            Head::Bound(index) => self.0[*index].is_some(),
            _ => false,
        };
        is_cheap && tree.parts().iter().all(|part| self.is_cheap(part))
    }
}

/// `h₁ (… (hₙ last))`
fn run(premises: Vec<Code>, last: Code) -> Code {
    premises.into_iter().rfold(last, |rest, premise| premise.on([rest]))
}

/// A and B of `∀Z (A → B)`, under the binder, where Z has a sort.
fn implication_for_all(formula: &Tree, sort: Sort) -> Option<[&Tree; 2]> {
    match (formula.head(), formula.parts()) {
        (Head::All(binder), [body]) if binder.sort == sort => implication(body),
        _ => None,
    }
}

fn implication(formula: &Tree) -> Option<[&Tree; 2]> {
    match (formula.head(), formula.parts()) {
        (Head::Implies, [a, b]) => Some([a, b]),
        _ => None,
    }
}

fn is_nearest(tree: &Tree) -> bool {
    *tree.head() == Head::Bound(0)
}

/// a and b of `∀Z (Z(a) → Z(b))`, under the binder.
fn equation(formula: &Tree) -> Option<[&Tree; 2]> {
    let [a, b] = implication_for_all(formula, Sort::Predicate(1))?;
    (is_nearest(a) && is_nearest(b)).then(|| [&a.parts()[0], &b.parts()[0]])
}

/// A and B of `∀Z ((A → B → Z) → Z)`, under the binder. If they are of the form P or C then Z is
/// not in them, since those have no free predicate.
fn conjunction(formula: &Tree) -> Option<[&Tree; 2]> {
    let [user, result] = implication_for_all(formula, Sort::FORMULA)?;
    let [a, rest] = implication(user)?;
    let [b, inner] = implication(rest)?;
    (is_nearest(inner) && is_nearest(result)).then_some([a, b])
}
