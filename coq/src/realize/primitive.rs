//! The constants and constructors that the machine or the prelude provides.

use super::Callee;
use super::Passing::{self, Dropped, Name, Numeral};
use crate::formula::Formula;

const ONE: &[Passing] = &[Numeral];
const TWO: &[Passing] = &[Numeral, Numeral];

/// A constructor's name follows that of its type.
const PRIMITIVES: &[(&str, &str, &[Passing])] = &[
    ("Coq.Init.Datatypes.bool.true", "true", &[]),
    ("Coq.Init.Datatypes.bool.false", "false", &[]),
    ("Coq.Init.Datatypes.negb", "not", &[Name]),
    ("Coq.Init.Datatypes.andb", "both", &[Name, Name]),
    ("Coq.Init.Datatypes.orb", "either", &[Name, Name]),
    ("Coq.Init.Datatypes.nat.S", "int_succ", ONE),
    ("Coq.Init.Peano.le.le_n", "id", &[Dropped]),
    ("Coq.Init.Peano.le.le_S", "id", &[Dropped, Dropped, Name]),
    ("Coq.Init.Nat.pred", "nat_pred", ONE),
    ("Coq.Init.Nat.add", "int_plus", TWO),
    ("Coq.Init.Nat.tail_add", "int_plus", TWO),
    ("Coq.Init.Nat.sub", "nat_sub", TWO),
    ("Coq.Init.Nat.mul", "int_mult", TWO),
    ("Coq.Init.Nat.tail_mul", "int_mult", TWO),
    ("Coq.Init.Nat.div", "nat_div", TWO),
    ("Coq.Init.Nat.modulo", "nat_mod", TWO),
    ("Coq.Init.Nat.divmod", "nat_divmod", &[Numeral; 4]),
    ("Coq.Init.Nat.div2", "nat_div2", ONE),
    ("Coq.Init.Nat.pow", "nat_pow", TWO),
    ("Coq.Init.Nat.sqrt", "nat_sqrt", ONE),
    ("Coq.Init.Nat.log2", "nat_log2", ONE),
    ("Coq.Init.Nat.gcd", "nat_gcd", TWO),
    ("Coq.Init.Nat.max", "nat_max", TWO),
    ("Coq.Init.Nat.min", "nat_min", TWO),
    ("Coq.Init.Nat.even", "nat_even", ONE),
    ("Coq.Init.Nat.odd", "nat_odd", ONE),
    ("Coq.Init.Nat.eqb", "int_eq", TWO),
    ("Coq.Init.Nat.leb", "int_le", TWO),
    ("Coq.Init.Nat.ltb", "int_lt", TWO),
    ("Coq.Init.Nat.compare", "nat_compare", TWO),
    ("Coq.PArith.BinPosDef.Pos.of_succ_nat", "binary_succ", ONE),
];

pub(super) fn named(name: &str) -> Option<Callee> {
    let (_, name, passing) = PRIMITIVES.iter().find(|primitive| primitive.0 == name)?;
    Some(Callee { name: (*name).to_owned(), passing: (*passing).into() })
}

/// The realizer of a classical principle, known by its statement whatever its name.
pub(super) fn classical(formula: &Formula) -> Option<Callee> {
    let callee = |name: &str, types| {
        Some(Callee { name: name.to_owned(), passing: vec![Dropped; types].into() })
    };
    let Formula::Forall(first) = formula else { return None };
    let p = &Formula::Opaque(first.variable.term());
    match &*first.body {
        Formula::Choice(sides) => match sides.iter().map(Vec::as_slice).collect::<Vec<_>>()[..] {
            [[left], [right]] if left == p && right.negated() == Some(p) => {
                callee("excluded_middle", 1)
            }
            _ => None,
        },
        Formula::Forall(second) => {
            let q = &Formula::Opaque(second.variable.term());
            let (premise, conclusion) = second.body.implication()?;
            let (inner, middle) = premise.implication()?;
            let is_peirce = (inner.implication()?, middle, conclusion) == ((p, q), p, p);
            callee("callcc", 2).filter(|_| is_peirce)
        }
        body => {
            let (premise, conclusion) = body.implication()?;
            let is_double_negation = (premise.negated()?.negated()?, conclusion) == (p, p);
            callee("double_negation", 1).filter(|_| is_double_negation)
        }
    }
}
