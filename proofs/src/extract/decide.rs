//! The decision function, the realizer and the refutation of a decidable claim.
//!
//! They use only `rec`, `s` and function symbols, so that the negative translation covers them.

use super::claim::{Claim, Range};
use crate::code::{Code, identity, tuple};
use crate::compute;
use crate::fault::Result;
use crate::kernel::{Name, Standard, Tree};
use crate::limits;

/// The data for the variables in scope: `Bound(i)` is the i-th.
pub(super) struct Data(pub(super) Vec<Name>);

impl Data {
    /// One more variable, and the scope under its binder.
    pub(super) fn bind(&self) -> (Name, Self) {
        let x = Name::fresh("n");
        (x.clone(), Self([&[x], &self.0[..]].concat()))
    }

    /// Goes on with `yes` if the claim is true, and with `no` if not, on the same stack.
    pub(super) fn decide(&self, claim: &Claim, yes: Code, no: Code) -> Result<Code> {
        limits::spend(100)?;
        match claim {
            Claim::Null(value) => self.test_zero(value, yes, no),
            Claim::Equal(a, b) if b.is_zero() => self.test_zero(a, yes, no),
            Claim::Equal(a, b) => {
                let excess = |a: &Tree, b: &Tree| Standard::Minus.call([a.clone(), b.clone()]);
                self.test_zero(&Standard::Plus.call([excess(a, b), excess(b, a)]), yes, no)
            }
            Claim::Implies(a, b) => {
                share(yes, |yes| self.decide(a, self.decide(b, yes.into(), no)?, yes.into()))
            }
            Claim::And(a, b) => {
                share(no, |no| self.decide(a, self.decide(b, yes, no.into())?, no.into()))
            }
            Claim::Or(a, b) => {
                share(yes, |yes| self.decide(a, yes.into(), self.decide(b, yes.into(), no)?))
            }
            Claim::All(_, range) => self.search(range, false, |_, _| Ok(no), yes),
            Claim::Exists(_, range) => self.search(range, true, |_, _| Ok(yes), no),
        }
    }

    /// A realizer of the claim, if it is true.
    pub(super) fn prove(&self, claim: &Claim) -> Result<Code> {
        let [a_holds, left, right] = ["h", "l", "r"].map(Name::fresh);
        Ok(match claim {
            Claim::Equal(..) | Claim::Null(_) => identity(),
            Claim::Implies(a, b) => self
                .decide(a, self.prove(b)?, self.refute(a, (&a_holds).into())?)?
                .under(&[&a_holds]),
            Claim::And(a, b) => tuple(self.prove(a)?, self.prove(b)?),
            Claim::Or(a, b) => {
                let choose = |side: &Name, claim| Ok(Code::from(side).on([self.prove(claim)?]));
                self.decide(a, choose(&left, a)?, choose(&right, b)?)?.under(&[&left, &right])
            }
            Claim::All(numbers, range) => {
                let (x, inner) = self.bind();
                numbers.take(&x, inner.prove(&range.body)?)
            }
            Claim::Exists(packing, range) => {
                let z = Name::fresh("z");
                let found = |x: &Name, inner: &Self| {
                    Ok(packing.offer(&z, x, inner.prove(&range.body)?).of(&z))
                };
                self.search(range, true, found, identity())?
            }
        })
    }

    /// A realizer of ⊥, if `realizer` realizes the claim and the claim is false.
    pub(super) fn refute(&self, claim: &Claim, realizer: Code) -> Result<Code> {
        let [p, q] = ["p", "q"].map(Name::fresh);
        Ok(match claim {
            Claim::Null(_) => realizer,
            // A false equation has the realizers of ⊤ → ⊥.
            Claim::Equal(..) => realizer.on([identity()]),
            Claim::Implies(a, b) => self.refute(b, realizer.on([self.prove(a)?]))?,
            Claim::And(a, b) => {
                let choice =
                    self.decide(a, self.refute(b, (&q).into())?, self.refute(a, (&p).into())?)?;
                realizer.on([choice.under(&[&p, &q])])
            }
            Claim::Or(a, b) => realizer.on([
                self.refute(a, (&p).into())?.under(&[&p]),
                self.refute(b, (&q).into())?.under(&[&q]),
            ]),
            Claim::All(numbers, range) => {
                let found = |x: &Name, inner: &Self| {
                    inner.refute(&range.body, realizer.on([numbers.give(x.into())]))
                };
                self.search(range, false, found, identity())?
            }
            Claim::Exists(packing, range) => {
                let (x, inner) = self.bind();
                realizer.on([packing.receiver(&x, &p, inner.refute(&range.body, (&p).into())?)])
            }
        })
    }

    fn test_zero(&self, value: &Tree, yes: Code, no: Code) -> Result<Code> {
        limits::spend(20 * u64::from(value.size()))?;
        let [previous, rest] = ["_", "_"].map(Name::fresh);
        Ok(compute::expression(
            value,
            &self.0,
            Code::Constant("rec").on([yes, no.under(&[&previous, &rest])]),
        ))
    }

    /// Looks from the bound down to 0 for a number at which the body has a truth value.
    fn search(
        &self,
        range: &Range,
        truth: bool,
        found: impl FnOnce(&Name, &Self) -> Result<Code>,
        none: Code,
    ) -> Result<Code> {
        let ((x, inner), rest) = (self.bind(), Name::fresh("rest"));
        let (found, go_on) = (found(&x, &inner)?, Code::from(&rest));
        let (yes, no) = if truth { (found, go_on) } else { (go_on, found) };
        let step = inner.decide(&range.body, yes, no)?.under(&[&x, &rest]);
        let bound = range.bound.clone().expect("a decidable quantifier has a bound");
        Ok(compute::expression(
            &bound.successor(1_u8),
            &inner.0,
            Code::Constant("rec").on([none, step]),
        ))
    }
}

/// Names a term that is needed twice, which keeps the code from doubling at each connective.
fn share(code: Code, user: impl FnOnce(&Name) -> Result<Code>) -> Result<Code> {
    let name = Name::fresh("u");
    Ok(user(&name)?.under(&[&name]).on([code]))
}
