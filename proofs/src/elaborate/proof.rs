//! The proofs that are read against their goal, and abstractions among them.

use super::{Elaborator, Local};
use crate::fault::{Cause, Fault, Result};
use crate::kernel::{Head, Name, Proof, Sort, Tree};
use crate::limits;
use crate::syntax::{HIDDEN, Phrase, Term, TermKind, Word};

impl Elaborator<'_> {
    pub(super) fn check(&mut self, term: &Term, goal: &Tree) -> Result<Proof> {
        let _level = limits::descend().map_err(|fault| fault.at(&term.span))?;
        let before = self.mark();
        let fault = match self.check_by_matching(term, goal) {
            Ok(proof) => return Ok(proof),
            Err(fault) => fault.at(&term.span),
        };
        self.undo(&before);
        if let Ok(Some(proof)) = self.as_in_the_paper(term, goal) {
            return Ok(proof);
        }
        self.undo(&before);
        if let TermKind::Lambda(name, None, body) = &term.kind
            && !name.text.ends_with(HIDDEN)
            && !matches!(fault.cause, Cause::Binder | Cause::Echo)
            && let Ok(Some(better)) = self.misread_binder(name, body, goal)
        {
            return Err(better.at(&(term.span.start..name.span.end)));
        }
        Err(fault)
    }

    fn check_by_matching(&mut self, term: &Term, goal: &Tree) -> Result<Proof> {
        match &term.kind {
            TermKind::Hole => self.hole(&term.span, goal, Sort::FORMULA),
            TermKind::Lambda(name, written, body) => {
                self.lambda(name, written.as_ref(), body, goal, goal)
            }
            TermKind::Fix(name, body) => self.fix(name, body, goal),
            TermKind::Let(name, value, _)
                if matches!(value.kind, TermKind::Number(_) | TermKind::Arithmetic(..)) =>
            {
                let help = format!("for a number, write `compute {} := … in`", name.text);
                Err(Fault::new("`let` names a proof").help(help).at(&value.span))
            }
            TermKind::Let(name, value, body) => self.infer(value).and_then(|(value, formula)| {
                Ok(self.assume(name, formula, body, goal)?.apply(value))
            }),
            TermKind::Compute(name, value, body) => self.compute(name, value, body, goal),
            TermKind::Rewrite { equation, is_reversed, body } => {
                self.rewrite(equation, *is_reversed, body, goal)
            }
            _ => self.check_application(term, goal),
        }
    }

    /// Introduces each ∀ at the front of `goal`, which is the inside of `whole`, then a premise.
    fn lambda(
        &mut self,
        name: &Word,
        written: Option<&Phrase>,
        body: &Term,
        goal: &Tree,
        whole: &Tree,
    ) -> Result<Proof> {
        let _level = limits::descend()?;
        let goal = self.unifier.expose(goal, |_| true)?;
        match (goal.head(), goal.parts()) {
            (Head::All(binder), [inner]) => {
                let is_named =
                    *inner.head() == Head::Given && *inner.parts()[0].head() == Head::Bound(0);
                let is_named = is_named && !name.text.ends_with(HIDDEN);
                let variable =
                    self.variable(if is_named { &name.text } else { &binder.text }, binder.sort);
                let goal = goal.open(&variable.value())?;
                let proof =
                    self.with(&HIDDEN.to_string(), Local::Variable(variable.clone()), |this| {
                        this.lambda(name, written, body, &goal, whole)
                    })?;
                Ok(Proof::Generalise(variable, proof.into()))
            }
            (Head::Implies, [premise, conclusion]) => {
                let Some(written) = written else {
                    return self.assume(name, premise.clone(), body, conclusion);
                };
                let formula = self.phrase(written, Sort::FORMULA)?;
                self.unifier.escaped = None;
                if !self.unifier.unify(premise, &formula)? {
                    return Err(self
                        .mismatch("the goal has another premise", premise, &formula)?
                        .at(&written.span));
                }
                self.assume(name, formula, body, conclusion)
            }
            (Head::Given, [value, conclusion]) => {
                if let Some(written) = written {
                    return Err(Fault::new("this variable is a datum, and has no formula")
                        .at(&written.span));
                }
                let datum = Name::fresh(&name.text);
                let local = Local::Datum(Proof::Hypothesis(datum.clone()), value.clone());
                let proof = self.with(&name.text, local, |this| this.check(body, conclusion))?;
                Ok(Proof::Receive(datum, value.clone(), proof.into()))
            }
            (Head::Blank(_), _) if self.assume_implication(&goal)? => {
                self.lambda(name, written, body, &goal, whole)
            }
            _ => Err(self.unfit("the goal has no premise to assume", whole)?),
        }
    }

    fn assume(&mut self, name: &Word, formula: Tree, body: &Term, goal: &Tree) -> Result<Proof> {
        let hypothesis = Name::fresh(&name.text);
        let local = Local::Hypothesis(hypothesis.clone(), formula.clone());
        let proof = self.with(&name.text, local, |this| this.check(body, goal))?;
        Ok(Proof::Assume(hypothesis, formula, proof.into()))
    }

    pub(super) fn fix(&mut self, name: &Word, body: &Term, goal: &Tree) -> Result<Proof> {
        let general = self.unifier.expose(goal, |_| true)?;
        let Head::All(binder) = general.head() else {
            return Err(self.unfit("the goal has no ∀ to introduce", goal)?);
        };
        let variable = self.variable(&name.text, binder.sort);
        let goal = general.open(&variable.value())?;
        let proof = self
            .with(&name.text, Local::Variable(variable.clone()), |this| this.check(body, &goal))?;
        Ok(Proof::Generalise(variable, proof.into()))
    }
}
