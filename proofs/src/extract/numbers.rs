//! The paper's three ways to say that a variable is a number, and the terms that go between them.
//!
//! Extraction works with data. The conversions use only `rec` and `s`, so that the negative
//! translation covers them.

use crate::code::{Code, tuple};
use crate::fault::Result;
use crate::kernel::{Head, Name, Sort, Tree, Variable};
use crate::notation::{Connective, Notations};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Numbers {
    /// `{e}`
    Data,
    /// `nat'(e)`
    Lazy,
    /// `nat(e)`
    Church,
}

/// How an existential quantifier holds its number and the proof about it.
#[derive(Clone, Copy)]
pub(crate) struct Packing {
    pub(super) numbers: Numbers,
    /// As one conjunction, `∃x. nat(x) ∧ A`, and not as two premises,
    /// `∀Z. (∀x. nat(x) → A → Z) → Z`.
    pub(super) is_nested: bool,
}

impl Numbers {
    /// The kind and the e of `nat(e)` or `nat'(e)`, however it is abbreviated.
    pub(super) fn of(formula: &Tree, notations: &Notations) -> Result<Option<(Self, Tree)>> {
        let formula = notations.unfold_to(formula, |_| true)?;
        let Head::All(binder) = formula.head() else { return Ok(None) };
        let body = formula.open(&Variable::fresh("Z", binder.sort).value())?;
        let (Head::Implies, [first, rest]) = (body.head(), body.parts()) else { return Ok(None) };
        let (numbers, name, holder) = match (first.head(), rest.head(), rest.parts()) {
            (Head::Given, ..) => (Self::Lazy, Notations::lazy_number(), first),
            (_, Head::Implies, [_, last]) if matches!(last.head(), Head::Free(_)) => {
                (Self::Church, Notations::church_number(), last)
            }
            _ => return Ok(None),
        };
        let Some(value) = holder.parts().first() else { return Ok(None) };
        let defined = Tree::new(Head::Notation(name), [value.clone()]);
        Ok((notations.expand(&formula)? == notations.expand(&defined)?)
            .then(|| (numbers, value.clone())))
    }

    /// The kind, e and B of `{e} → B`, `nat'(e) → B` or `nat(e) → B`.
    pub(super) fn premise(
        formula: &Tree,
        notations: &Notations,
    ) -> Result<Option<(Self, Tree, Tree)>> {
        let formula = notations.unfold_to(formula, |sign| sign != Connective::Not)?;
        Ok(match (formula.head(), formula.parts()) {
            (Head::Given, [value, rest]) => Some((Self::Data, value.clone(), rest.clone())),
            (Head::Implies, [premise, rest]) => {
                Self::of(premise, notations)?.map(|(numbers, value)| (numbers, value, rest.clone()))
            }
            _ => None,
        })
    }

    /// The kind, e and B of `nat'(e) ∧ B` or `nat(e) ∧ B`.
    pub(super) fn conjunct(
        formula: &Tree,
        notations: &Notations,
    ) -> Result<Option<(Self, Tree, Tree)>> {
        let formula = notations.unfold_to(formula, |_| true)?;
        let (Some(Connective::And), [first, rest]) = (Connective::of(&formula), formula.parts())
        else {
            return Ok(None);
        };
        Ok(Self::of(first, notations)?.map(|(numbers, value)| (numbers, value, rest.clone())))
    }

    /// The kind and the body, under its binder, of a universal quantifier over numbers.
    pub(super) fn universal(formula: &Tree, notations: &Notations) -> Result<Option<(Self, Tree)>> {
        match (formula.head(), formula.parts()) {
            (Head::All(binder), [body]) if binder.sort == Sort::NUMBER => {
                Ok(Self::premise(body, notations)?.and_then(of_nearest))
            }
            _ => Ok(None),
        }
    }

    /// A number of this kind, from a datum.
    pub(super) fn give(self, datum: Code) -> Code {
        let [k, z, f, n, previous] = ["k", "z", "f", "n", "_"].map(Name::fresh);
        match self {
            Self::Data => datum,
            Self::Lazy => Code::from(&k).on([datum]).of(&k),
            Self::Church => {
                let next = Code::from(&f).on([Code::from(&n).on([(&z).into(), (&f).into()])]);
                let zero = Code::from(&z).under(&[&z, &f]);
                Code::Constant("rec").on([zero, next.under(&[&previous, &n, &z, &f]), datum])
            }
        }
    }

    /// What takes a number of this kind, and goes on with `body`, which has its datum in `x`.
    pub(super) fn take(self, x: &Name, body: Code) -> Code {
        let [n, y] = ["n", "y"].map(Name::fresh);
        let lazy = match self {
            Self::Data => return body.of(x),
            Self::Lazy => Code::from(&n),
            Self::Church => Code::from(&n).on([
                Self::Lazy.give(Code::Numeral(0_u8.into())),
                Code::from(&y).on([Code::Constant("s")]).of(&y),
            ]),
        };
        lazy.on([body.of(x)]).of(&n)
    }
}

/// Keeps a kind and a formula if the number is the nearest bound variable.
fn of_nearest((numbers, value, rest): (Numbers, Tree, Tree)) -> Option<(Numbers, Tree)> {
    (*value.head() == Head::Bound(0)).then_some((numbers, rest))
}

impl Packing {
    /// The packing and the body, under its binder, of an existential quantifier over numbers.
    pub(super) fn existential(
        formula: &Tree,
        notations: &Notations,
    ) -> Result<Option<(Self, Tree)>> {
        let formula = notations.unfold_to(formula, |_| true)?;
        let packed = |is_nested| move |(numbers, body)| (Self { numbers, is_nested }, body);
        let body = || &formula.parts()[0].parts()[0];
        Ok(match (Connective::of(&formula), formula.head()) {
            (Some(Connective::ExistsNumber), _) => {
                Some(packed(false)((Numbers::Data, body().clone())))
            }
            (Some(Connective::Exists), _) => {
                Numbers::conjunct(body(), notations)?.and_then(of_nearest).map(packed(true))
            }
            (_, Head::All(binder)) if binder.sort == Sort::FORMULA => {
                Self::spelled_out(&formula, notations)?.map(packed(false))
            }
            _ => None,
        })
    }

    /// The kind and the A of `∀Z. (∀x. nat(x) → A → Z) → Z`.
    fn spelled_out(formula: &Tree, notations: &Notations) -> Result<Option<(Numbers, Tree)>> {
        let z = Variable::fresh("Z", Sort::FORMULA);
        let premise_for_z = |tree: &Tree| match (tree.head(), tree.parts()) {
            (Head::Implies, [premise, result]) if *result == z.value() => Some(premise.clone()),
            _ => None,
        };
        let Some(user) = premise_for_z(&formula.open(&z.value())?) else { return Ok(None) };
        let Some((numbers, rest)) = Numbers::universal(&user, notations)? else { return Ok(None) };
        let Some(body) = premise_for_z(&rest) else { return Ok(None) };
        Ok((!body.mentions(&z)?).then_some((numbers, body)))
    }

    /// Hands a datum, and a realizer of what is said of it, to what takes the pair apart.
    pub(super) fn offer(self, receiver: &Name, x: &Name, realizer: Code) -> Code {
        let number = self.numbers.give(x.into());
        match self.is_nested {
            true => Code::from(receiver).on([tuple(number, realizer)]),
            false => Code::from(receiver).on([number, realizer]),
        }
    }

    /// What takes the pair apart, and goes on with `body`, which has its parts in `x` and `p`.
    pub(super) fn receiver(self, x: &Name, p: &Name, body: Code) -> Code {
        let (taker, both) = (self.numbers.take(x, body.of(p)), Name::fresh("p"));
        if self.is_nested { Code::from(&both).on([taker]).of(&both) } else { taker }
    }
}
