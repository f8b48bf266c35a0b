//! Bounds for quantifiers, where people write them and where they leave them implicit.
//!
//! Invariant: a range holds a value that makes the body of an `exists` true, or that of a `forall`
//! false, if any value does. It may hold others, so the body is always evaluated too.

use num_traits::{One, Signed, Zero};

use super::constraint::Constraint;
use super::polynomial::{Monomial, Polynomial};
use crate::Result;
use crate::known::Numbers;
use crate::library::Library;
use crate::term::{Node, Term, Variable};

#[derive(PartialEq)]
pub(crate) enum Range {
    Between(Polynomial, Polynomial),
    Among(Term),
    /// Those of the first of these that is not 0.
    Divisors(Vec<Polynomial>),
    /// The x of `factor × x + offset = 0`, rounded down. It `is_only` if no other value could do.
    Solution {
        factor: Polynomial,
        offset: Polynomial,
        is_only: bool,
    },
    /// What that division leaves.
    Remainder {
        factor: Polynomial,
        offset: Polynomial,
    },
    /// The constructors of a type, none of which has a field.
    Every(Vec<Term>),
    Union(Vec<Range>),
}

impl Range {
    /// Whether it has at most one value.
    pub(crate) fn is_single(&self) -> bool {
        matches!(self, Self::Solution { .. } | Self::Remainder { .. })
    }

    /// The numbers up to `bound` in size. It breaks the invariant, and so only approximates.
    pub(super) fn up_to(bound: &Variable) -> Self {
        let bound = Polynomial::factor(&bound.term());
        Self::Between(bound.clone().negated(), bound)
    }
}

/// How much a search may cost.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Effort {
    /// A few machine operations.
    Solve,
    /// Up to a bound that is written on the variable itself.
    Written,
    Any,
}

/// Looks for the range of `x`, which mentions neither `x` nor the variables `inner`.
pub(super) struct Finder<'a> {
    pub(super) library: &'a Library,
    pub(super) x: &'a Variable,
    pub(super) inner: &'a [Variable],
    pub(super) effort: Effort,
    /// Whether only one atom of the body mentions `x`.
    pub(super) is_mentioned_once: bool,
}

impl Finder<'_> {
    pub(super) fn range(&self, constraints: &[Constraint]) -> Result<Option<Range>> {
        let numbers = self.library.numbers(&self.x.ty)?;
        if let Some(solution) = self.solution(constraints)? {
            return Ok(Some(solution));
        }
        if self.effort == Effort::Solve {
            return Ok(None);
        }
        for constraint in constraints {
            if let Constraint::In(element, list) = constraint
                && element.variable() == Some(self.x)
                && !self.unknowns().iter().any(|unknown| list.mentions(unknown))
            {
                return Ok(Some(Range::Among(list.clone())));
            }
            if let Some(upper) = self.upper(constraint, constraints)? {
                let least = numbers.and_then(Numbers::least).map(Polynomial::constant);
                if let Some(lower) = self.lower(constraints).or(least) {
                    return Ok(Some(Range::Between(lower, upper)));
                }
            }
        }
        if self.effort < Effort::Any {
            return Ok(None);
        }
        let multiples: Vec<_> = constraints.iter().filter_map(|c| self.multiple(c)).collect();
        if !multiples.is_empty() {
            return Ok(Some(Range::Divisors(multiples)));
        }
        self.union(constraints)?.map_or_else(|| self.every(), |union| Ok(Some(union)))
    }

    fn unknowns(&self) -> Vec<Variable> {
        [std::slice::from_ref(self.x), self.inner].concat()
    }

    fn solution(&self, constraints: &[Constraint]) -> Result<Option<Range>> {
        for constraint in constraints {
            let Constraint::Zero(polynomial) = constraint else { continue };
            let known = polynomial.factors().filter(|factor| factor.variable().is_none());
            if self.effort == Effort::Solve && !self.library.are_quick(known)? {
                continue;
            }
            for polynomial in [polynomial.clone(), polynomial.clone().negated()] {
                if let Some(range) = self.solve(&polynomial, constraints)? {
                    return Ok(Some(range));
                }
            }
        }
        Ok(None)
    }

    /// `a x + b = 0`, or Euclid's `a q + r + b = 0` where x is q or r.
    fn solve(&self, polynomial: &Polynomial, all: &[Constraint]) -> Result<Option<Range>> {
        let (unknown, offset) = polynomial.split(&self.unknowns());
        let (others, own) = unknown.split(self.inner);
        let factor_of = |part: &Polynomial, y: &Variable| {
            part.clone().over(y).filter(|it| !it.0.is_empty() && !it.mentions(&self.unknowns()))
        };
        if let Some(factor) = factor_of(&own, self.x) {
            let is_only = factor.value().is_some();
            if others.0.is_empty() && (is_only || self.is_mentioned_once) {
                return Ok(Some(Range::Solution { factor, offset, is_only }));
            }
            if self.is_remainder(&others, &factor, all)? {
                return Ok(Some(Range::Solution { factor, offset, is_only: true }));
            }
        }
        for factor in self.inner.iter().filter_map(|q| factor_of(&others, q)) {
            if self.is_remainder(&own, &factor, all)? {
                return Ok(Some(Range::Remainder { factor, offset }));
            }
        }
        Ok(None)
    }

    /// Whether a polynomial is a variable r with 0 ≤ r < `divisor`, as in Euclid's division.
    fn is_remainder(
        &self,
        r: &Polynomial,
        divisor: &Polynomial,
        constraints: &[Constraint],
    ) -> Result<bool> {
        if !self.unknowns().iter().any(|unknown| *r == Polynomial::factor(&unknown.term())) {
            return Ok(false);
        }
        let follows = |wanted: Polynomial| {
            not_negative(constraints).any(|known| {
                wanted.clone().minus(known).value().is_some_and(|slack| !slack.is_negative())
            })
        };
        Ok(follows(divisor.clone().minus(r.clone()).plus(-1))
            && (self.is_natural(&r.0[0])? || follows(r.clone())))
    }

    /// Whether no factor can be negative.
    fn is_natural(&self, monomial: &Monomial) -> Result<bool> {
        monomial.factors.iter().try_fold(true, |all, factor| {
            let numbers = self.library.numbers(&self.library.type_of(factor)?)?;
            Ok(all && numbers.is_some_and(|numbers| numbers != Numbers::Z))
        })
    }

    /// A bound on x from one constraint, with the help of the others for the inner variables.
    fn upper(&self, constraint: &Constraint, all: &[Constraint]) -> Result<Option<Polynomial>> {
        for polynomial in not_negative(std::slice::from_ref(constraint)) {
            let (unknown, mut bound) = polynomial.split(&self.unknowns());
            let (mut is_bounded, mut is_sound) = (false, true);
            for monomial in &unknown.0 {
                let is_taken = monomial.coefficient.is_negative();
                let is_power = monomial.factors.iter().all(|f| f.variable() == Some(self.x));
                if monomial.is_linear_in(self.x) && (-&monomial.coefficient).is_one() {
                    is_bounded = true;
                } else if self.effort < Effort::Any {
                    is_sound = false;
                } else if is_taken && self.is_natural(monomial)? {
                    is_bounded |= is_power;
                } else if is_taken
                    && is_power
                    && monomial.factors.len() == 2
                    && unknown.0.len() == 1
                {
                    is_bounded = true;
                } else if let Some(most) = self.most(monomial, all)? {
                    bound = bound.add(most);
                } else {
                    is_sound = false;
                }
            }
            if is_bounded && is_sound {
                return Ok(Some(bound));
            }
        }
        Ok(None)
    }

    /// A bound on a positive multiple of an inner variable, as on j in `x < j /\ j < n`.
    fn most(&self, monomial: &Monomial, all: &[Constraint]) -> Result<Option<Polynomial>> {
        let Some(at) = self.inner.iter().position(|y| monomial.is_linear_in(y)) else {
            return Ok(None);
        };
        let finder = Finder { x: &self.inner[at], inner: &self.inner[at + 1..], ..*self };
        let earlier = &self.unknowns()[..=at];
        for constraint in all.iter().filter(|_| monomial.coefficient.is_positive()) {
            if let Some(bound) = finder.upper(constraint, all)?.filter(|b| !b.mentions(earlier)) {
                return Ok(Some(bound.times(&Polynomial::constant(monomial.coefficient.clone()))));
            }
        }
        Ok(None)
    }

    /// The first bound from below.
    pub(super) fn lower(&self, constraints: &[Constraint]) -> Option<Polynomial> {
        not_negative(constraints).find_map(|polynomial| {
            let (unknown, rest) = polynomial.split(&self.unknowns());
            (unknown == Polynomial::factor(&self.x.term())).then(|| rest.negated())
        })
    }

    /// A number that x divides.
    fn multiple(&self, constraint: &Constraint) -> Option<Polynomial> {
        match constraint {
            Constraint::Divides(d, n) if d.variable() == Some(self.x) => {
                Some(n.clone()).filter(|n| !n.mentions(&self.unknowns()))
            }
            Constraint::Zero(polynomial) => {
                let (unknown, rest) = polynomial.split(&self.unknowns());
                let is_telling = !unknown.0.is_empty() && rest.value().is_none_or(|n| !n.is_zero());
                unknown.over(self.x).filter(|_| is_telling).map(|_| rest)
            }
            _ => None,
        }
    }

    /// Splits on the first disjunction all of whose sides have a range.
    fn union(&self, constraints: &[Constraint]) -> Result<Option<Range>> {
        let is_plain = |constraint: &&Constraint| !matches!(constraint, Constraint::Either(_));
        let around: Vec<_> = constraints.iter().filter(is_plain).cloned().collect();
        for constraint in constraints {
            let Constraint::Either(sides) = constraint else { continue };
            let ranges = sides.iter().map(|side| self.range(&[&side[..], &around].concat()));
            if let Some(ranges) = ranges.collect::<Result<_>>()? {
                return Ok(Some(Range::Union(ranges)));
            }
        }
        Ok(None)
    }

    fn every(&self) -> Result<Option<Range>> {
        let Some(instance) = self.library.instance(&self.x.ty)? else { return Ok(None) };
        let constructors = &instance.inductive.constructors;
        let is_finite = instance.indices().is_empty() && constructors.iter().all(|c| c.fields == 0);
        let value =
            |at| Term::new(Node::Constructor(instance.global, at)).apply(&instance.arguments);
        Ok(is_finite.then(|| Range::Every((0..constructors.len()).map(value).collect())))
    }
}

/// The polynomials that the constraints say are not negative.
fn not_negative(constraints: &[Constraint]) -> impl Iterator<Item = Polynomial> {
    constraints.iter().flat_map(|constraint| match constraint {
        Constraint::NotNegative(polynomial) => vec![polynomial.clone()],
        Constraint::Zero(polynomial) => vec![polynomial.clone(), polynomial.clone().negated()],
        _ => Vec::new(),
    })
}
