//! Types that have only one value, but for the proofs inside it.

use num_integer::Integer;

use super::{Field, Formula, Polynomial, Range, Relation};
use crate::term::Term;

impl Formula {
    /// Whether all values of this type have the same constructors and witnesses. Only then may one
    /// that is data, like `{n <= m} + {m < n}`, be replaced: a proof may rely on which side it takes.
    pub(crate) fn is_determined(&self) -> bool {
        match self {
            Self::Implies { conclusion, .. } => conclusion.is_determined(),
            Self::Choice(alternatives) => {
                let excludes_later = |(at, one): (usize, &Vec<Field>)| {
                    alternatives[at + 1..].iter().all(|other| match (&one[..], &other[..]) {
                        ([Field::Fact(one)], [Field::Fact(other)]) => one.excludes(other),
                        _ => false,
                    })
                };
                let is_determined = |field: &Field| match field {
                    Field::Witness(witness) => match witness.range {
                        Some(Range::Solution { is_only: true, .. } | Range::Remainder { .. }) => {
                            true
                        }
                        _ => witness.is_logical,
                    },
                    Field::Fact(fact) => fact.is_determined(),
                };
                alternatives.iter().enumerate().all(excludes_later)
                    && alternatives.iter().flatten().all(is_determined)
            }
            _ => self.all_parts(Self::is_determined),
        }
    }

    fn excludes(&self, other: &Self) -> bool {
        if self.negated() == Some(other) || other.negated() == Some(self) {
            return true;
        }
        if let (Some(one), Some(other)) = (self.congruence(), other.congruence()) {
            return is_apart(one, other);
        }
        let Self::Compare(_, left, right) = other else { return false };
        let both = self.orderings(left, right).zip(other.orderings(left, right));
        both.is_some_and(|(one, other)| one & other == 0)
    }

    /// The a and the b of `exists x, a x + b = 0`.
    fn congruence(&self) -> Option<(&Polynomial, &Polynomial)> {
        match self.existential()? {
            (witness, Self::Compare(..)) => match &witness.range {
                Some(Range::Solution { factor, offset, .. }) => Some((factor, offset)),
                _ => None,
            },
            _ => None,
        }
    }

    /// If it only compares `a` and `b`: three bits, for being true when a < b, a = b and a > b.
    fn orderings(&self, a: &Term, b: &Term) -> Option<u8> {
        match self {
            Self::Compare(relation, left, right) => {
                let less = match (left, right) {
                    pair if pair == (a, b) => 0b100,
                    pair if pair == (b, a) => 0b001,
                    _ => return None,
                };
                Some(match relation {
                    Relation::Less => less,
                    Relation::AtMost => less | 0b010,
                    Relation::Equal => 0b010,
                })
            }
            Self::Choice(alternatives) => alternatives.iter().try_fold(0, |bits, one| {
                let [Field::Fact(one)] = &one[..] else { return None };
                Some(bits | one.orderings(a, b)?)
            }),
            _ => None,
        }
    }
}

/// Whether two congruences ask for different remainders, as even and odd do.
fn is_apart(one: (&Polynomial, &Polynomial), other: (&Polynomial, &Polynomial)) -> bool {
    match (one.0.value(), one.1.clone().minus(other.1.clone()).value()) {
        (Some(modulus), Some(gap)) => one.0 == other.0 && !gap.is_multiple_of(&modulus),
        _ => false,
    }
}
