//! The proofs that are read against their goal: abstractions, `let`, `compute` and `rewrite`.

use super::unify::replace;
use super::{Elaborator, Local};
use crate::fault::{Fault, Result};
use crate::kernel::{Head, Name, Proof, Sort, Standard, Tree, Variable};
use crate::limits;
use crate::notation::Connective;
use crate::syntax::{HIDDEN, Phrase, Term, TermKind, Word};

/// A proof of `nat'(value)`, and the name that receives its datum.
struct Computation {
    program: Proof,
    name: Name,
    value: Tree,
}

impl Elaborator<'_> {
    pub(super) fn check(&mut self, term: &Term, goal: &Tree) -> Result<Proof> {
        let _level = limits::descend().map_err(|fault| fault.at(&term.span))?;
        match &term.kind {
            TermKind::Lambda(name, written, body) => {
                self.lambda(name, written.as_ref(), body, goal, goal)
            }
            TermKind::Fix(name, body) => self.fix(name, body, goal),
            TermKind::Let(name, value, body) => self.infer(value).and_then(|(value, formula)| {
                Ok(self.assume(name, formula, body, goal)?.apply(value))
            }),
            TermKind::Compute(name, value, body) => self.compute(name, value, body, goal),
            TermKind::Rewrite { equation, is_reversed, body } => {
                self.rewrite(equation, *is_reversed, body, goal)
            }
            _ => self.check_application(term, goal),
        }
        .map_err(|fault| fault.at(&term.span))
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
            (Head::Hole(_), _) if self.assume_implication(&goal)? => {
                self.lambda(name, written, body, &goal, whole)
            }
            _ => self.unfit("the goal has no premise to assume", whole),
        }
    }

    fn unfit(&self, message: &str, goal: &Tree) -> Result<Proof> {
        Err(Fault::new(message).help(format!("expected  {:.600}", self.unifier.resolve(goal)?)))
    }

    fn assume(&mut self, name: &Word, formula: Tree, body: &Term, goal: &Tree) -> Result<Proof> {
        let hypothesis = Name::fresh(&name.text);
        let local = Local::Hypothesis(hypothesis.clone(), formula.clone());
        let proof = self.with(&name.text, local, |this| this.check(body, goal))?;
        Ok(Proof::Assume(hypothesis, formula, proof.into()))
    }

    fn fix(&mut self, name: &Word, body: &Term, goal: &Tree) -> Result<Proof> {
        let general = self.unifier.expose(goal, |_| true)?;
        let Head::All(binder) = general.head() else {
            return self.unfit("the goal has no ∀ to introduce", goal);
        };
        let variable = self.variable(&name.text, binder.sort);
        let goal = general.open(&variable.value())?;
        let proof = self
            .with(&name.text, Local::Variable(variable.clone()), |this| this.check(body, &goal))?;
        Ok(Proof::Generalise(variable, proof.into()))
    }

    fn compute(&mut self, name: &Word, phrase: &Phrase, body: &Term, goal: &Tree) -> Result<Proof> {
        let value = self.phrase(phrase, Sort::NUMBER)?;
        let value = self.unifier.resolve(&value)?;
        let mut computations = Vec::new();
        let datum = limits::program_size(value.size())
            .and_then(|()| self.operand(&value, &mut computations));
        let local = Local::Datum(datum.map_err(|fault| fault.at(&phrase.span))?, value);
        let proof = self.with(&name.text, local, |this| this.check(body, goal))?;
        Ok(computations.into_iter().rfold(proof, |proof, Computation { program, name, value }| {
            program.instance(goal.clone()).apply(Proof::Receive(name, value, proof.into()))
        }))
    }

    /// A datum for an expression, which is in scope after `computations`.
    fn operand(&self, value: &Tree, computations: &mut Vec<Computation>) -> Result<Proof> {
        for (_, local) in self.locals.iter().rev() {
            if let Local::Datum(datum, known) = local
                && self.unifier.resolve(known)? == *value
            {
                return Ok(datum.clone());
            }
        }
        let (mut program, arguments) = match (value.head(), value.parts()) {
            (Head::Number(n), _) => return Ok(Proof::Numeral(n.clone())),
            (Head::Successor(count), parts) if *count == 1_u8.into() => {
                (Proof::Successor, parts.to_vec())
            }
            (Head::Successor(count), [rest]) => (
                Proof::Function(Standard::Plus.name()),
                vec![Tree::number(count.clone()), rest.clone()],
            ),
            (Head::Symbol(symbol), parts) => (Proof::Function(symbol.clone()), parts.to_vec()),
            _ => {
                return Err(Fault::new(format!("no datum is at hand for `{value:.200}`"))
                    .help("a number comes from ∀ᴺ or ∃ᴺ, and the value of a parameter f from a proof of Fun(f)"));
            }
        };
        for argument in arguments {
            program =
                program.instance(argument.clone()).apply(self.operand(&argument, computations)?);
        }
        let name = Name::fresh("m");
        computations.push(Computation { program, name: name.clone(), value: value.clone() });
        Ok(Proof::Hypothesis(name))
    }

    fn rewrite(
        &mut self,
        equation: &Term,
        is_reversed: bool,
        body: &Term,
        goal: &Tree,
    ) -> Result<Proof> {
        let (proof, [left, right]) =
            self.equation_of(equation).map_err(|fault| fault.at(&equation.span))?;
        let (old, new) = if is_reversed { (right, left) } else { (left, right) };
        let place = Variable::fresh("x", Sort::NUMBER);
        let written = self.unifier.resolve(goal)?;
        let context =
            replace(&written, &place.value(), &mut |part| self.unifier.unify(&old, part))?;
        let context = match context.mentions(&place)? {
            true => context,
            false => {
                let computed = self.unifier.normalise(goal)?;
                replace(&computed, &place.value(), &mut |part| self.unifier.unify(&old, part))?
            }
        };
        if !context.mentions(&place)? {
            let message =
                format!("`{:.200}` does not occur in the goal", self.unifier.resolve(&old)?);
            return self.unfit(&message, goal).map_err(|fault| fault.at(&equation.span));
        }
        let predicate = context.bind(Head::Lambda, &place)?;
        let rewritten = self.check(body, &predicate.open(&new)?)?;
        if is_reversed {
            return Ok(proof.instance(predicate).apply(rewritten));
        }
        // Leibniz equality carries a predicate from left to right, so it is given "implies the goal".
        let z = Name::fresh("z");
        let identity = Proof::Assume(z.clone(), goal.clone(), Proof::Hypothesis(z).into());
        let predicate = context.implies(goal.clone()).bind(Head::Lambda, &place)?;
        Ok(proof.instance(predicate).apply(identity).apply(rewritten))
    }

    /// A proof of an equation, with a hole for each ∀ in front of it, and its two sides.
    fn equation_of(&mut self, term: &Term) -> Result<(Proof, [Tree; 2])> {
        let (mut proof, found) = self.infer(term)?;
        let mut formula = found.clone();
        loop {
            let unfolds =
                |sign| matches!(sign, None | Some(Connective::AtMost | Connective::Below));
            formula = self.unifier.expose(&formula, unfolds)?;
            match (formula.head(), Connective::of(&formula), formula.parts()) {
                (_, Some(Connective::Equal), [left, right]) => {
                    return Ok((proof, [left.clone(), right.clone()]));
                }
                (Head::All(binder), ..) => {
                    let hole = self.unifier.hole(binder.sort);
                    formula = formula.open(&hole)?;
                    proof = proof.instance(hole);
                }
                _ => {
                    let help = format!("found  {:.600}", self.unifier.resolve(&found)?);
                    return Err(Fault::new("expected a proof of an equation").help(help));
                }
            }
        }
    }
}
