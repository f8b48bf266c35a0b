//! Numerals as Coq writes them, and the terms that are machine operations.

use num_bigint::BigInt;

use crate::Result;
use crate::known::{Numbers, OF_DIGITS, Primitive, primitive};
use crate::library::Library;
use crate::term::{Node, Term};

/// The most parts that are read of one term. Its definitions may unfold to exponentially many.
pub(crate) const OPERATIONS: usize = 500;

impl Library {
    /// Which of the types of numbers a type is, if any.
    pub(crate) fn numbers(&self, ty: &Term) -> Result<Option<Numbers>> {
        Ok(self.instance(ty)?.and_then(|instance| instance.inductive.numbers))
    }

    /// The type, the position and the fields of a number's constructor.
    fn number_constructor<'t>(
        &self,
        term: &'t Term,
    ) -> Result<Option<(Numbers, usize, &'t [Term])>> {
        let (head, fields) = term.spine();
        let Node::Constructor(inductive, constructor) = *head.node() else { return Ok(None) };
        Ok(self.inductive(inductive)?.numbers.map(|numbers| (numbers, constructor, fields)))
    }

    /// The value of a numeral as the user wrote it.
    pub(crate) fn literal(&self, term: &Term) -> Result<Option<BigInt>> {
        let (count, base) = self.successors(term)?;
        let value = match (self.number_constructor(base)?, base.spine()) {
            (Some((Numbers::Positive, ..)), _) => self.binary(base)?,
            (Some((_, 0, [])), _) => Some(BigInt::ZERO),
            (Some((_, 1, [positive])), _) => self.binary(positive)?,
            (Some((_, _, [positive])), _) => self.binary(positive)?.map(|n| -n),
            (_, (head, [digits])) if self.is_named(head, OF_DIGITS)? => decimal(digits),
            _ => None,
        };
        Ok(value.map(|value| value + count))
    }

    /// The constructors of `positive` are 2n + 1, 2n and 1.
    fn binary(&self, mut term: &Term) -> Result<Option<BigInt>> {
        let mut value = BigInt::ZERO;
        for at in 0.. {
            let Some((_, constructor, fields)) = self.number_constructor(term)? else { break };
            value.set_bit(at, constructor != 1);
            match fields {
                [higher] => term = higher,
                _ => return Ok((constructor == 2).then_some(value)),
            }
        }
        Ok(None)
    }

    /// How many times a term applies `S`, and to what.
    pub(crate) fn successors<'t>(&self, mut term: &'t Term) -> Result<(usize, &'t Term)> {
        let mut count = 0;
        while let Some((Numbers::Nat, _, [inner])) = self.number_constructor(term)? {
            (count, term) = (count + 1, inner);
        }
        Ok((count, term))
    }

    /// What the machine or the prelude has for a constant or a constructor.
    pub(crate) fn primitive(&self, head: &Term) -> Result<Option<Primitive>> {
        Ok(match *head.node() {
            Node::Constant(constant) => self.constant(constant)?.primitive,
            Node::Constructor(inductive, constructor) => {
                let inductive = self.inductive(inductive)?;
                primitive(&format!(
                    "{}.{}",
                    inductive.name, inductive.constructors[constructor].name
                ))
            }
            _ => None,
        })
    }

    /// The primitive that a term applies to all its operands, and those.
    pub(crate) fn operation<'t>(
        &self,
        term: &'t Term,
    ) -> Result<Option<(&'static str, &'t [Term])>> {
        let (head, operands) = term.spine();
        let primitive =
            self.primitive(head)?.filter(|primitive| primitive.1.len() == operands.len());
        Ok(primitive.map(|primitive| (primitive.0, operands)))
    }

    /// Whether it takes only primitives to compute some terms from their variables.
    pub(crate) fn are_quick<'t>(&self, terms: impl IntoIterator<Item = &'t Term>) -> Result<bool> {
        let mut pending: Vec<_> = terms.into_iter().cloned().collect();
        for _ in 0..OPERATIONS {
            let Some(term) = pending.pop() else { return Ok(true) };
            if term.variable().is_some() || self.literal(&term)?.is_some() {
                continue;
            }
            let normal = self.expose(&term)?;
            match self.operation(&normal)? {
                Some((_, operands)) => pending.extend_from_slice(operands),
                None if normal != term => pending.push(normal),
                None => return Ok(false),
            }
        }
        Ok(false)
    }
}

/// The value of a `Number.uint` that is a list of decimal digits. The constructors of that list
/// are its end, and then the digits from 0.
fn decimal(number: &Term) -> Option<BigInt> {
    let (base, [digits]) = number.spine() else { return None };
    let Node::Constructor(_, 0) = base.node() else { return None };
    let (mut value, mut digits) = (BigInt::ZERO, digits);
    loop {
        let (head, rest) = digits.spine();
        match (head.node(), rest) {
            (Node::Constructor(..), []) => return Some(value),
            (Node::Constructor(_, digit), [rest]) => {
                (value, digits) = (value * 10_u8 + (digit - 1), rest);
            }
            _ => return None,
        }
    }
}
