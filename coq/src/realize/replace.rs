//! The replacement of a proof by what its statement needs.
//!
//! A proof of a constructible formula is a closed lemma applied to some *uses* of hypotheses. Coq
//! has checked that the conclusion is true if the statements of the uses are. So it is enough to
//! check each use, and then to build the conclusion's realizer from its shape.

use super::canonical::Trust;
use super::{Known, Translator};
use crate::Result;
use crate::code::{Code, call};
use crate::formula::Formula;
use crate::term::{Node, Role, Term, Variable};

/// A subterm that rests on a hypothesis, and its checkable statement.
type Use = (Term, Formula);

impl Translator<'_> {
    /// The realizer of a proof of `ty`.
    pub(super) fn proof(&mut self, term: &Term, ty: &Term, mut known: Known) -> Result<Code> {
        if let Node::Free(_) = term.node() {
            return self.erase(term, known);
        }
        let formula = Formula::of(self.library, ty)?;
        if formula.is_false() {
            known = Known::False;
        }
        // A statement may mention what has no program, and its proof still have one.
        let canonical = match known {
            Known::False => Some(call("unreachable", [])),
            Known::Nothing if formula.is_constructible() => self.construct(&formula).ok(),
            Known::Nothing => None,
        };
        let mut uses = Vec::new();
        let uses = self.find_uses_below(term, &mut uses)?.then_some(uses);
        let Some(canonical) = canonical else {
            let conclusion = if uses.is_some() { self.stronger(term, formula)? } else { None };
            return match conclusion {
                Some(conclusion) => self.replace(term, uses, conclusion, known),
                None => self.erase(term, known),
            };
        };
        if uses.as_ref().is_some_and(Vec::is_empty) {
            return Ok(canonical);
        }
        // With the test in front, a proof runs only to backtrack, so none runs twice.
        if known == Known::Nothing
            && formula.is_decidable()
            && let Ok(test) = self.test(&formula)
        {
            let refutation = self.replace(term, uses, call("unreachable", []), Known::False)?;
            return Ok(test.on([canonical, refutation]));
        }
        self.replace(term, uses, canonical, known)
    }

    /// The realizer of a constructible formula that the proof also proves, and that implies its
    /// own. `lia` proves any goal from contradictory hypotheses by treating it as a variable.
    fn stronger(&mut self, term: &Term, mut formula: Formula) -> Result<Option<Code>> {
        if self.proves_anything(term)? {
            return Ok(Some(call("unreachable", [])));
        }
        formula.strengthen();
        Ok(formula.is_constructible().then(|| self.construct(&formula).ok()).flatten())
    }

    /// Whether a proof ends with a lemma `forall P, … -> P` whose premises say nothing of P.
    fn proves_anything(&self, mut term: &Term) -> Result<bool> {
        let mut values = Vec::new();
        while let Node::Let(binder, value) = term.node() {
            let (ty, value) = (binder.ty.instantiate(&values), value.instantiate(&values));
            values.push(Variable::new(&binder.name, ty, Some(value), Role::Trusted).term());
            term = &binder.body;
        }
        let (head, arguments) = term.spine();
        let ty = self.library.type_of(&head.instantiate(&values))?;
        let lemma = Formula::of(self.library, &ty)?;
        let (mut formula, mut variables) = (&lemma, Vec::new());
        for _ in arguments {
            formula = match formula {
                Formula::Forall(quantifier) => {
                    variables.push(Formula::Opaque(quantifier.variable.term()));
                    &quantifier.body
                }
                Formula::Implies { premise, conclusion, .. } if premise.is_checkable() => {
                    conclusion
                }
                _ => return Ok(false),
            };
        }
        Ok(variables.contains(formula))
    }

    fn replace(
        &mut self,
        term: &Term,
        uses: Option<Vec<Use>>,
        conclusion: Code,
        known: Known,
    ) -> Result<Code> {
        let Some(uses) = uses else { return self.erase(term, known) };
        uses.iter().try_rfold(conclusion, |rest, (term, formula)| {
            let proof = self.realize(term, Known::Nothing)?;
            Ok(self.check(formula, proof, Trust::Realizers)?.on([rest]))
        })
    }

    /// Adds the smallest uses that cover every hypothesis strictly inside `term`, if there are such.
    fn find_uses_below(&self, term: &Term, uses: &mut Vec<Use>) -> Result<bool> {
        // Types only mention hypotheses, and conclude nothing from them.
        let children: Vec<&Term> = match term.node() {
            Node::Free(_) => return Ok(!term.has_hypotheses()),
            Node::Lambda(binder) => vec![&binder.body],
            Node::Let(binder, value) => vec![value, &binder.body],
            Node::Apply(head, arguments) => [head].into_iter().chain(arguments).collect(),
            Node::Match(case) => [&case.subject].into_iter().chain(&case.branches).collect(),
            Node::Fix(fix) => fix.bodies.iter().collect(),
            Node::Project { record, .. } => vec![record],
            _ => Vec::new(),
        };
        for child in children {
            if !self.find_uses(child, uses)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn find_uses(&self, term: &Term, uses: &mut Vec<Use>) -> Result<bool> {
        let before = uses.len();
        if !term.has_hypotheses() || self.find_uses_below(term, uses)? {
            return Ok(true);
        }
        uses.truncate(before);
        if !term.stands_alone() {
            return Ok(false);
        }
        let ty = self.library.type_of(term)?;
        if self.library.is_plain(&ty)? || uses.iter().any(|known| known.0 == *term) {
            return Ok(true);
        }
        let formula = Formula::of(self.library, &ty)?;
        let is_checkable = formula.is_checkable();
        uses.extend(is_checkable.then(|| (term.clone(), formula)));
        Ok(is_checkable)
    }
}
