//! Statements of first-order arithmetic, and their truth.

use num_bigint::BigUint;
use num_traits::Zero;

use super::numbers::{Numbers, Packing};
use crate::fault::{Fault, Result};
use crate::kernel::{Head, Signature, Standard, Tree};
use crate::limits;
use crate::notation::{Connective, Notations};

/// A formula whose quantifiers are all over numbers. Each of them binds one index.
pub(crate) enum Claim {
    Equal(Tree, Tree),
    /// Also ⊤ and ⊥.
    Null(Tree),
    Implies(Box<Claim>, Box<Claim>),
    And(Box<Claim>, Box<Claim>),
    Or(Box<Claim>, Box<Claim>),
    All(Numbers, Range),
    Exists(Packing, Range),
}

pub(crate) struct Range {
    /// The body is settled beyond it. It is under the binder, and does not use the variable.
    pub(crate) bound: Option<Tree>,
    pub(crate) body: Box<Claim>,
}

impl Claim {
    /// `None` if the formula is not of the first order.
    pub(crate) fn of(formula: &Tree, notations: &Notations) -> Result<Option<Self>> {
        limits::program_size(notations.expand(formula)?.size())?;
        let claim = Self::read(formula, notations);
        // Reading fails only by running out of work, which must not pass for a higher order.
        limits::spend(0).map(|()| claim)
    }

    fn read(formula: &Tree, notations: &Notations) -> Option<Self> {
        let formula = &notations
            .unfold_to(formula, |sign| {
                use Connective::*;
                matches!(sign, False | And | Or | Equal | Exists | ExistsNumber)
            })
            .ok()?;
        let read = |part: &Tree| Self::read(part, notations).map(Box::new);
        Some(match (formula.head(), Connective::of(formula), formula.parts()) {
            (Head::Null, _, [value]) => Self::Null(value.clone()),
            (Head::Implies, _, [a, b]) => Self::Implies(read(a)?, read(b)?),
            (_, Some(Connective::False), _) => Self::Null(Tree::number(1_u8)),
            (_, Some(Connective::And), [a, b]) => Self::And(read(a)?, read(b)?),
            (_, Some(Connective::Or), [a, b]) => Self::Or(read(a)?, read(b)?),
            (_, Some(Connective::Equal), [a, b]) => Self::Equal(a.clone(), b.clone()),
            _ => match Packing::existential(formula, notations).ok()? {
                Some((packing, body)) => {
                    let body = read(&body)?;
                    let bound = if let Self::And(guard, _) = &*body { guard.bound() } else { None };
                    Self::Exists(packing, Range { bound, body })
                }
                None => {
                    let (numbers, body) = Numbers::universal(formula, notations).ok()??;
                    let body = read(&body)?;
                    let bound =
                        if let Self::Implies(guard, _) = &*body { guard.bound() } else { None };
                    Self::All(numbers, Range { bound, body })
                }
            },
        })
    }

    /// The e of `x ≤ e` or `x < e`, where x is the nearest variable.
    fn bound(&self) -> Option<Tree> {
        let Self::Equal(difference, zero) = self else { return None };
        let (Head::Symbol(symbol), [low, high]) = (difference.head(), difference.parts()) else {
            return None;
        };
        let is_variable = |tree: &Tree| *tree.head() == Head::Bound(0);
        let is_guard = Standard::of(symbol) == Some(Standard::Minus)
            && zero.is_zero()
            && low.split().1.is_some_and(is_variable)
            && matches!(high.find(&mut |tree| is_variable(tree)), Ok(None));
        is_guard.then(|| high.clone())
    }

    pub(crate) fn is_decidable(&self) -> bool {
        match self {
            Self::Equal(..) | Self::Null(_) => true,
            Self::Implies(a, b) | Self::And(a, b) | Self::Or(a, b) => {
                a.is_decidable() && b.is_decidable()
            }
            Self::All(_, range) | Self::Exists(_, range) => {
                range.bound.is_some() && range.body.is_decidable()
            }
        }
    }

    /// Whether a decidable claim is true, where `Bound(i)` is `values[i]`.
    pub(crate) fn holds(&self, signature: &Signature, values: &[BigUint]) -> Result<bool> {
        let holds = |claim: &Self| claim.holds(signature, values);
        Ok(match self {
            Self::Equal(a, b) => signature.evaluate(a, values)? == signature.evaluate(b, values)?,
            Self::Null(value) => signature.evaluate(value, values)?.is_zero(),
            Self::Implies(a, b) => !holds(a)? || holds(b)?,
            Self::And(a, b) => holds(a)? && holds(b)?,
            Self::Or(a, b) => holds(a)? || holds(b)?,
            Self::All(_, range) => !range.has(false, signature, values)?,
            Self::Exists(_, range) => range.has(true, signature, values)?,
        })
    }
}

impl Range {
    /// Whether the body has a truth value somewhere up to the bound.
    fn has(&self, truth: bool, signature: &Signature, values: &[BigUint]) -> Result<bool> {
        let mut values = [&[BigUint::ZERO], values].concat();
        let bound = self.bound.as_ref().ok_or_else(|| Fault::new("a quantifier has no bound"))?;
        let bound = signature.evaluate(bound, &values)?;
        while values[0] <= bound {
            if self.body.holds(signature, &values)? == truth {
                return Ok(true);
            }
            values[0] += 1_u8;
        }
        Ok(false)
    }
}
