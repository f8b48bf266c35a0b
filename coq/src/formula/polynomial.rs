//! Numeric terms as polynomials over the integers, whatever their type and library.

use num_bigint::BigInt;
use num_traits::{One, Zero};

use crate::Result;
use crate::library::Library;
use crate::numerals::OPERATIONS;
use crate::term::{Term, Variable};

/// A product is not multiplied out beyond so many monomials.
const MONOMIALS: usize = 32;

/// A sum of monomials, no two with the same factors and none that is zero.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Polynomial(pub(crate) Vec<Monomial>);

#[derive(Clone, PartialEq)]
pub(crate) struct Monomial {
    pub(crate) coefficient: BigInt,
    /// Terms that are no sum, product or numeral.
    pub(crate) factors: Vec<Term>,
}

impl Monomial {
    pub(super) fn mentions(&self, variables: &[Variable]) -> bool {
        self.factors.iter().any(|factor| variables.iter().any(|x| factor.mentions(x)))
    }

    /// Whether its only factor is `x`.
    pub(super) fn is_linear_in(&self, x: &Variable) -> bool {
        self.factors == [x.term()]
    }

    fn is_like(&self, other: &Self) -> bool {
        let count = |among: &Self, factor| among.factors.iter().filter(|&f| f == factor).count();
        self.factors.len() == other.factors.len()
            && self.factors.iter().all(|factor| count(self, factor) == count(other, factor))
    }
}

impl Polynomial {
    pub(super) fn of(library: &Library, term: &Term) -> Result<Self> {
        let mut room = OPERATIONS;
        let polynomial = Self::within(library, term, &mut room)?;
        Ok(if room == 0 { Self::factor(term) } else { polynomial })
    }

    fn within(library: &Library, term: &Term, room: &mut usize) -> Result<Self> {
        let Some(less) = room.checked_sub(1) else { return Ok(Self::default()) };
        *room = less;
        if let Some(n) = library.literal(term)? {
            return Ok(Self::constant(n));
        }
        let (count, base) = library.successors(term)?;
        if count > 0 {
            return Ok(Self::within(library, base, room)?.plus(count));
        }
        let normal = library.expose(term)?;
        if let Some(n) = library.literal(&normal)? {
            return Ok(Self::constant(n));
        }
        let Some((operation, operands)) = library.operation(&normal)? else {
            return Ok(Self::factor(if normal.variable().is_some() { &normal } else { term }));
        };
        let mut operand = |at: usize| Self::within(library, &operands[at], room);
        Ok(match operation {
            "num" => operand(0)?,
            "negate" => operand(0)?.negated(),
            "int_succ" => operand(0)?.plus(1),
            "int_pred" => operand(0)?.plus(-1),
            "twice" => operand(0)?.times(&Self::constant(2)),
            "twice_succ" => operand(0)?.times(&Self::constant(2)).plus(1),
            "int_plus" => operand(0)?.add(operand(1)?),
            "int_minus" => operand(0)?.minus(operand(1)?),
            "int_mult" => match (operand(0)?, operand(1)?) {
                (a, b) if a.0.len() * b.0.len() <= MONOMIALS => a.times(&b),
                _ => Self::factor(term),
            },
            _ => Self::factor(&normal),
        })
    }

    pub(crate) fn constant(n: impl Into<BigInt>) -> Self {
        Self::default().with(Monomial { coefficient: n.into(), factors: Vec::new() })
    }

    pub(super) fn factor(term: &Term) -> Self {
        Self(vec![Monomial { coefficient: BigInt::one(), factors: vec![term.clone()] }])
    }

    /// Its value, if it has no factor.
    pub(super) fn value(&self) -> Option<BigInt> {
        let is_constant = self.0.iter().all(|monomial| monomial.factors.is_empty());
        is_constant.then(|| self.0.iter().map(|monomial| &monomial.coefficient).sum())
    }

    fn with(mut self, monomial: Monomial) -> Self {
        match self.0.iter_mut().find(|other| other.is_like(&monomial)) {
            Some(like) => like.coefficient += monomial.coefficient,
            None => self.0.push(monomial),
        }
        self.0.retain(|monomial| !monomial.coefficient.is_zero());
        self
    }

    pub(super) fn add(self, other: Self) -> Self {
        other.0.into_iter().fold(self, Self::with)
    }

    pub(super) fn plus(self, n: impl Into<BigInt>) -> Self {
        self.add(Self::constant(n))
    }

    pub(super) fn minus(self, other: Self) -> Self {
        self.add(other.negated())
    }

    pub(super) fn negated(self) -> Self {
        self.times(&Self::constant(-1))
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let product = |(a, b): (&Monomial, &Monomial)| Monomial {
            coefficient: &a.coefficient * &b.coefficient,
            factors: [&a.factors[..], &b.factors].concat(),
        };
        let pairs = self.0.iter().flat_map(|a| other.0.iter().map(move |b| (a, b)));
        pairs.map(product).fold(Self::default(), Self::with)
    }

    /// The monomials that mention one of the variables, and the others.
    pub(super) fn split(&self, variables: &[Variable]) -> (Self, Self) {
        let (with, without) = self.0.iter().cloned().partition(|m| m.mentions(variables));
        (Self(with), Self(without))
    }

    /// The quotient by `x`, if that is a factor of every monomial.
    pub(super) fn over(mut self, x: &Variable) -> Option<Self> {
        for monomial in &mut self.0 {
            let at = monomial.factors.iter().position(|factor| factor.variable() == Some(x))?;
            monomial.factors.remove(at);
        }
        Some(self)
    }

    pub(super) fn mentions(&self, variables: &[Variable]) -> bool {
        self.0.iter().any(|monomial| monomial.mentions(variables))
    }

    pub(super) fn factors(&self) -> impl Iterator<Item = &Term> {
        self.0.iter().flat_map(|monomial| &monomial.factors)
    }
}
