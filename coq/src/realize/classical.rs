//! The classical principles, known by their statements whatever their names.

use super::Translator;
use crate::code::{Code, call};
use crate::formula::{Field, Formula, Mode};
use crate::known::Passing::Dropped;
use crate::known::Primitive;
use crate::term::{Match, Node, Term};
use crate::typing::placeholder;
use crate::{Cause, Error, Result};

/// The three that have a realizer of their own. Coq derives any other from the first.
pub(super) fn principle(formula: &Formula) -> Option<Primitive> {
    let Formula::Forall(first, body) = formula else { return None };
    let p = &Formula::Opaque(first.variable.term(), first.origin.clone());
    match &**body {
        Formula::Choice(sides) => match sides.iter().map(Vec::as_slice).collect::<Vec<_>>()[..] {
            [[Field::Fact(left)], [Field::Fact(right)]] => {
                (left == p && right.negated() == Some(p)).then_some(("excluded_middle", &[Dropped]))
            }
            _ => None,
        },
        Formula::Forall(second, body) => {
            let q = &Formula::Opaque(second.variable.term(), second.origin.clone());
            let (premise, conclusion) = body.implication()?;
            let (inner, middle) = premise.implication()?;
            let is_peirce = (inner.implication()?, middle, conclusion) == ((p, q), p, p);
            is_peirce.then_some(("callcc", &[Dropped; 2]))
        }
        body => {
            let (premise, conclusion) = body.implication()?;
            let is_double_negation = (premise.negated()?.negated()?, conclusion) == (p, p);
            is_double_negation.then_some(("double_negation", &[Dropped]))
        }
    }
}

impl Translator<'_> {
    pub(super) fn require_control(&self) -> Result<()> {
        match self.mode {
            Mode::Classical => Ok(()),
            Mode::Direct => {
                Err(Error { cause: Cause::Control, ..Error::new("the proof is classical") })
            }
        }
    }

    /// If a type is `{A} + {~ A}` or its mirror image, with A a proposition: whether A comes first.
    pub(super) fn dilemma(&self, ty: &Term) -> Result<Option<bool>> {
        let library = self.library;
        let Some(instance) = library.instance(ty)? else { return Ok(None) };
        if instance.inductive.constructors.len() != 2 || !instance.indices().is_empty() {
            return Ok(None);
        }
        let (left, right) =
            (library.field_types(&instance, 0)?, library.field_types(&instance, 1)?);
        let ([left], [right]) = (&left[..], &right[..]) else { return Ok(None) };
        for (claim, denial, is_first) in [(left, right, true), (right, left, false)] {
            if let Node::Product(binder) = library.head_normal(denial)?.node()
                && binder.ty.contracted() == claim.contracted()
                && library.is_proposition(claim)?
                && binder.body.stands_alone()
                && Formula::of(library, &binder.body)?.is_false()
            {
                return Ok(Some(is_first));
            }
        }
        Ok(None)
    }

    /// The excluded middle in place of the subject of a `match`, if that only splits the proof of a
    /// proposition into two cases. The proposition must not depend on the case.
    pub(super) fn split(&mut self, case: &Match) -> Result<Option<Code>> {
        let library = self.library;
        let Node::Lambda(binder) = case.motive.node() else { return Ok(None) };
        let Some(is_first) = self.dilemma(&binder.ty)? else { return Ok(None) };
        let side = placeholder(binder, &[]);
        let goal = case.motive.apply(&[side.term()]).contracted();
        if goal.mentions(&side) || !library.is_proposition(&goal)? {
            return Ok(None);
        }
        self.require_control()?;
        let principle = call("excluded_middle", []);
        Ok(Some(if is_first { principle } else { call("swap", [principle]) }))
    }
}
