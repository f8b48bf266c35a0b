//! Names and applications: the proofs whose formula is found from the inside out.
//!
//! Each ∀ on the way gets a blank. The conclusion is matched with the goal first, so that the
//! arguments are checked against formulas that are as well known as they can be.

use lamc_compiler::diagnostic::quoted;

use super::datum::Computed;
use super::{Elaborator, Local, broken, generalise};
use crate::fault::{Fault, Result};
use crate::kernel::{Head, Proof, Sort, Tree, Variable};
use crate::notation::Connective;
use crate::syntax::{Argument, Term, TermKind};
use crate::theory::Meaning;

enum Step<'t> {
    Instance(Tree),
    Checked(Proof),
    /// With the formula that results.
    Datum(Computed, Tree),
    Unchecked(&'t Term, Tree),
}

/// A head, what has been done to it so far, and the formula that this proves.
struct Spine<'t> {
    head: Proof,
    steps: Vec<Step<'t>>,
    formula: Tree,
}

impl Elaborator<'_> {
    /// A proof, and what it proves.
    pub(super) fn infer(&mut self, term: &Term) -> Result<(Proof, Tree)> {
        let spine = self.spine(term).map_err(|fault| fault.at(&term.span))?;
        let formula = spine.formula.clone();
        Ok((self.assemble(spine)?, formula))
    }

    pub(super) fn check_application(&mut self, term: &Term, goal: &Tree) -> Result<Proof> {
        // The goal's variables come first, so that the blanks of the application may take them.
        let (mut variables, mut body) = (Vec::new(), goal.clone());
        while let general = self.unifier.expose(&body, |sign| sign.is_none())?
            && let Head::All(binder) = general.head()
        {
            let variable = self.variable(&binder.text, binder.sort);
            body = general.open(&variable.value())?;
            variables.push(variable);
        }
        let goals = if variables.is_empty() { vec![goal] } else { vec![goal, &body] };
        let mut spine = self.spine(term)?;
        let mut reached = self.reach(&mut spine, &goals)?;
        if reached.is_none() {
            self.check_arguments(&mut spine.steps)?;
            self.unifier.escaped = None;
            reached = self.reach(&mut spine, &goals)?;
        }
        match reached {
            Some(0) => self.assemble(spine),
            Some(_) => Ok(generalise(variables, self.assemble(spine)?)),
            None => Err(self.mismatch("this proves another formula", goal, &spine.formula)?),
        }
    }

    /// Instantiates the conclusion until it is one of the goals, and says which.
    fn reach(&mut self, spine: &mut Spine<'_>, goals: &[&Tree]) -> Result<Option<usize>> {
        let innermost = self.unifier.expose(goals[goals.len() - 1], |sign| sign.is_none())?;
        let is_encoded = *innermost.head() == Head::Implies;
        let (mut formula, mut instances) = (spine.formula.clone(), Vec::new());
        loop {
            for (index, goal) in goals.iter().enumerate() {
                if self.unifier.unify(&formula, goal)? {
                    spine.steps.append(&mut instances);
                    return Ok(Some(index));
                }
            }
            let unfolds = |sign| is_encoded || matches!(sign, None | Some(Connective::False));
            let general = self.unifier.expose(&formula, unfolds)?;
            let Head::All(binder) = general.head() else { return Ok(None) };
            let blank = self.unifier.blank(binder.sort);
            formula = general.open(&blank)?;
            instances.push(Step::Instance(blank));
        }
    }

    fn spine<'t>(&mut self, term: &'t Term) -> Result<Spine<'t>> {
        let (head, formula) = match &term.kind {
            TermKind::Apply(head, arguments) => {
                let mut spine = self.spine(head).map_err(|fault| fault.at(&head.span))?;
                let (taker, mut rest) = (spine.formula.clone(), &arguments[..]);
                while !rest.is_empty() {
                    rest = match self.extend(&mut spine, rest) {
                        Err(fault) if head.takes_a_pair() => {
                            return Err(self.misread_witness(arguments, &taker)?.unwrap_or(fault));
                        }
                        result => result?,
                    };
                }
                return Ok(spine);
            }
            TermKind::Name(text) => self.named(text)?,
            TermKind::Number(_) => {
                return Err(Fault::new("a numeral is a datum for {e}, and no proof"));
            }
            TermKind::Blank => {
                return Err(Fault::new("`_` is inferred for a number, and not for a proof")
                    .help("write `?` to see the goal"));
            }
            TermKind::Arithmetic(..) => {
                return Err(Fault::new("an expression is a datum for {e}, and no proof")
                    .help("as an argument it goes in brackets: `t (n + 1)`"));
            }
            TermKind::Annotated(inner, formula) => {
                let formula = self.phrase(formula, Sort::FORMULA)?;
                (Proof::Convert(self.check(inner, &formula)?.into(), formula.clone()), formula)
            }
            _ => {
                let formula = self.unifier.blank(Sort::FORMULA);
                (self.check(term, &formula)?, formula)
            }
        };
        Ok(Spine { head, steps: Vec::new(), formula })
    }

    fn named(&mut self, text: &str) -> Result<(Proof, Tree)> {
        let refuse = |what| Err(Fault::new(format!("{} is {what}, and no proof", quoted(text))));
        let axiom = match self.local(text) {
            Some(Local::Hypothesis(name, formula)) => {
                return Ok((Proof::Hypothesis(name.clone()), formula.clone()));
            }
            Some(Local::Datum(..)) => return refuse("a datum for {e}"),
            Some(Local::Variable(_)) => return refuse("a variable of the logic"),
            None => match self.global(text)? {
                Meaning::Lemma(index) => {
                    return Ok((Proof::Lemma(*index), self.theory.lemmas[*index].written.clone()));
                }
                Meaning::Null | Meaning::Notation(_) => return refuse("a predicate"),
                Meaning::Broken => return Err(broken(text)),
                Meaning::Symbol(symbol) => Proof::Function(symbol.clone()),
                Meaning::Successor => Proof::Successor,
                Meaning::Recursor => Proof::Recursor,
                Meaning::Trivial => Proof::Trivial,
                Meaning::Peirce => {
                    let [a, b] = ["A", "B"].map(|text| Variable::fresh(text, Sort::FORMULA));
                    generalise(vec![a.clone(), b.clone()], Proof::Peirce(a.value(), b.value()))
                }
            },
        };
        let formula = self.theory.checker().conclusion(&axiom)?;
        Ok((axiom, formula))
    }

    /// Applies a spine to the first of some arguments, and gives those that are left.
    fn extend<'t>(
        &mut self,
        spine: &mut Spine<'t>,
        arguments: &'t [Argument],
    ) -> Result<&'t [Argument]> {
        let (argument, mut left) = (&arguments[0], &arguments[1..]);
        let (before, mut has_waited) = (spine.formula.clone(), false);
        loop {
            let formula = self.unifier.expose(&spine.formula, |_| true)?;
            let (step, rest) = match (formula.head(), argument) {
                (Head::All(binder), Argument::Instance(value)) => {
                    let value = self.phrase(value, binder.sort)?;
                    (Step::Instance(value.clone()), formula.open(&value)?)
                }
                (Head::All(binder), Argument::Term(_)) => {
                    let blank = self.unifier.blank(binder.sort);
                    spine.formula = formula.open(&blank)?;
                    spine.steps.push(Step::Instance(blank));
                    continue;
                }
                (Head::Implies, Argument::Term(term)) => {
                    (Step::Unchecked(term, formula.parts()[0].clone()), formula.parts()[1].clone())
                }
                (Head::Given, Argument::Term(term)) => {
                    let operands =
                        left.first().filter(|_| self.begins_call(term)).and_then(Argument::as_term);
                    left = &left[usize::from(operands.is_some())..];
                    let datum = self
                        .datum(term, operands, &formula)
                        .map_err(|fault| fault.at(&term.span))?;
                    let rest = &formula.parts()[1];
                    (Step::Datum(datum, rest.clone()), rest.clone())
                }
                (Head::Blank(_), _) if !has_waited => {
                    has_waited = true;
                    self.check_arguments(&mut spine.steps)?;
                    continue;
                }
                (Head::Blank(_), Argument::Term(_)) if self.assume_implication(&formula)? => {
                    continue;
                }
                _ => {
                    let (span, what) = match argument {
                        Argument::Term(term) => (&term.span, "argument"),
                        Argument::Instance(value) => (&value.span, "instance"),
                    };
                    let help = format!(
                        "what comes before it proves {:.600}",
                        self.unifier.resolve(&before)?
                    );
                    return Err(Fault::new(format!("no {what} is expected here"))
                        .help(help)
                        .at(span));
                }
            };
            spine.steps.push(step);
            spine.formula = rest;
            return Ok(left);
        }
    }

    /// Fills a blank with an implication between two new ones.
    pub(super) fn assume_implication(&mut self, blank: &Tree) -> Result<bool> {
        let implication =
            self.unifier.blank(Sort::FORMULA).implies(self.unifier.blank(Sort::FORMULA));
        Ok(blank.parts().is_empty() && self.unifier.unify(blank, &implication)?)
    }

    fn check_arguments(&mut self, steps: &mut [Step<'_>]) -> Result<()> {
        for step in steps {
            if let Step::Unchecked(term, formula) = step {
                *step = Step::Checked(self.check(term, formula)?);
            }
        }
        Ok(())
    }

    fn assemble(&mut self, spine: Spine<'_>) -> Result<Proof> {
        spine.steps.into_iter().try_fold(spine.head, |proof, step| {
            Ok(match step {
                Step::Instance(value) => proof.instance(value),
                Step::Checked(argument) => proof.apply(argument),
                Step::Datum(computed, formula) => computed.given_to(proof, &formula),
                Step::Unchecked(term, formula) => proof.apply(self.check(term, &formula)?),
            })
        })
    }
}
