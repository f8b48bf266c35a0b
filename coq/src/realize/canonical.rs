//! The programs that a formula gives by its shape alone: its test, its check and its realizer.

use super::data::all;
use super::erase::value_of;
use super::{Known, Translator, function};
use crate::Result;
use crate::code::{Code, Local, Steps, call, variant};
use crate::formula::{Formula, Quantifier, Range, Relation};
use crate::term::{Global, Term, Variable};

/// Whether a check believes the realizer of a true formula.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Trust {
    Realizers,
    /// It goes on only after every decidable part has evaluated to true.
    Evaluation,
}

impl Translator<'_> {
    /// The boolean that a decidable formula evaluates to.
    pub(super) fn test(&mut self, formula: &Formula) -> Result<Code> {
        let mut steps = Steps::default();
        let constantly = |name| call(name, []).of(&Local::new("x"));
        let code = match formula {
            Formula::Compare(relation, left, right) => {
                let name = match relation {
                    Relation::Less => "int_lt",
                    Relation::AtMost => "int_le",
                    Relation::Equal => "int_eq",
                };
                call(name, [self.numeral(left, &mut steps)?, self.numeral(right, &mut steps)?])
            }
            Formula::Equal { ty, left, right, .. } => {
                self.equal_to(ty, left, &mut steps)?.on([self.argument(right, &mut steps)?])
            }
            Formula::Member { ty, element, list, .. } => {
                let list = self.argument(list, &mut steps)?;
                call("member", [list, self.equal_to(ty, element, &mut steps)?])
            }
            Formula::Choice(alternatives) => {
                let tests = alternatives.iter().map(|facts| self.test_all(facts));
                let tests = tests.collect::<Result<Vec<_>>>()?.into_iter().rev();
                let either = |rest, test| call("either", [test, rest]);
                tests.reduce(either).unwrap_or_else(|| call("false", []))
            }
            Formula::Implies { premise, conclusion, .. } => {
                let fails = call("not", [self.test(premise)?]);
                if conclusion.is_false() {
                    fails
                } else {
                    call("either", [fails, self.test(conclusion)?])
                }
            }
            Formula::Forall(quantifier) => {
                self.search(quantifier, false)?.on([constantly("false"), call("true", [])])
            }
            Formula::Exists(quantifier) => {
                self.search(quantifier, true)?.on([constantly("true"), call("false", [])])
            }
            Formula::Cases { inductive, subject, branches } => {
                self.by_cases(*inductive, subject, branches, Self::test)?
            }
            Formula::Ignored => call("true", []),
            _ => unreachable!("the formula is decidable"),
        };
        Ok(steps.then(code))
    }

    pub(super) fn test_all<'f>(
        &mut self,
        facts: impl IntoIterator<Item = &'f Formula>,
    ) -> Result<Code> {
        Ok(all(facts.into_iter().map(|fact| self.test(fact)).collect::<Result<_>>()?))
    }

    /// From a realizer of a checkable formula, a term that runs its argument if the formula is
    /// true, and backtracks if not.
    pub(super) fn check(&mut self, formula: &Formula, proof: Code, trust: Trust) -> Result<Code> {
        if trust == Trust::Evaluation && formula.is_decidable() {
            let refutation = self.refute(formula, proof)?;
            return Ok(self.test(formula)?.on([call("id", []), refutation]));
        }
        Ok(match formula {
            Formula::Compare(..) | Formula::Equal { .. } => proof,
            Formula::Ignored => call("id", []),
            Formula::Member { .. } => call("member_check", [proof]),
            Formula::Choice(alternatives) => {
                let branches = alternatives.iter().map(|facts| self.check_all(facts, trust));
                proof.on(branches.collect::<Result<Vec<_>>>()?)
            }
            Formula::Implies { premise, conclusion, .. } => {
                let proof = proof.on([self.construct(premise)?]);
                self.test(premise)?.on([self.check(conclusion, proof, trust)?, call("id", [])])
            }
            Formula::Forall(quantifier) => {
                let proof = proof.on([value_of(&quantifier.variable)]);
                let found = quantifier.over(self.check(&quantifier.body, proof, trust)?);
                self.search(quantifier, false)?.on([found, call("id", [])])
            }
            Formula::Exists(quantifier) => {
                let h = Local::new("h");
                let body = self.check(&quantifier.body, h.code(), trust)?;
                proof.on([quantifier.over(body.of(&h))])
            }
            Formula::Cases { inductive, subject, branches } => {
                let h = Local::new("h");
                let check = |this: &mut Self, body: &Formula| this.check(body, h.code(), trust);
                self.by_cases(*inductive, subject, branches, check)?.of(&h).on([proof])
            }
            _ => unreachable!("the formula is checkable"),
        })
    }

    /// The branch that checks the fields of one constructor.
    fn check_all(&mut self, facts: &[Formula], trust: Trust) -> Result<Code> {
        let (proofs, rest) = (Local::many("h", facts.len()), Local::new("rest"));
        let mut code = rest.code();
        for (fact, proof) in facts.iter().zip(&proofs).rev() {
            code = self.check(fact, proof.code(), trust)?.on([code]);
        }
        Ok(code.of(&rest).under(&proofs))
    }

    /// Backtracks with the realizer of a checkable formula that is false.
    pub(super) fn refute(&mut self, formula: &Formula, proof: Code) -> Result<Code> {
        Ok(self.check(formula, proof, Trust::Realizers)?.on([call("unreachable", [])]))
    }

    /// The realizer of a constructible formula that is true.
    pub(super) fn construct(&mut self, formula: &Formula) -> Result<Code> {
        Ok(match formula {
            Formula::Compare(..) | Formula::Equal { .. } | Formula::Ignored => call("id", []),
            Formula::Member { ty, element, list, .. } => {
                let mut steps = Steps::default();
                let list = self.argument(list, &mut steps)?;
                let is_element = self.equal_to(ty, element, &mut steps)?;
                steps.then(call("member_proof", [list, is_element]))
            }
            Formula::Choice(alternatives) => {
                let mut later = None;
                for (chosen, facts) in alternatives.iter().enumerate().rev() {
                    let value = self.construct_all(chosen, alternatives.len(), facts)?;
                    later = Some(match later {
                        Some(later) => self.test_all(facts)?.on([value, later]),
                        None => value,
                    });
                }
                later.unwrap_or_else(|| call("unreachable", []))
            }
            Formula::Implies { premise, conclusion, proof } => {
                let h = proof.as_ref().map_or_else(|| Local::new("h"), |proof| proof.local.clone());
                let check = self.check(premise, h.code(), Trust::Realizers)?;
                check.on([self.construct(conclusion)?]).of(&h)
            }
            Formula::Forall(quantifier) => quantifier.over(self.construct(&quantifier.body)?),
            Formula::Exists(quantifier) => {
                let fields =
                    vec![value_of(&quantifier.variable), self.construct(&quantifier.body)?];
                let found = quantifier.over(variant(0, 1, fields));
                self.search(quantifier, true)?.on([found, call("unreachable", [])])
            }
            Formula::Cases { inductive, subject, branches } => {
                self.by_cases(*inductive, subject, branches, Self::construct)?
            }
            Formula::Indexed { index, constructors } => {
                let mut code = self.realize(index, Known::Nothing)?;
                for (chosen, facts) in constructors {
                    code = code.on([self.construct_all(*chosen, constructors.len(), facts)?]);
                }
                code
            }
            // Only a true step leads on, and the relation is well founded below `start`.
            Formula::Accessible { start, lower, upper, step } => {
                let (again, h) = (Local::new("accessible"), Local::new("h"));
                let next = again.code().on([value_of(lower)]);
                let next = self.check(step, h.code(), Trust::Realizers)?.on([next]);
                let field = function(std::slice::from_ref(lower), next.of(&h));
                let value = variant(0, 1, vec![field]);
                let value = function(std::slice::from_ref(upper), value);
                call("fix", [value.of(&again), self.realize(start, Known::Nothing)?])
            }
            Formula::Opaque(_) => unreachable!("the formula is constructible"),
        })
    }

    fn construct_all(&mut self, chosen: usize, count: usize, facts: &[Formula]) -> Result<Code> {
        let fields = facts.iter().map(|fact| self.construct(fact)).collect::<Result<_>>()?;
        Ok(variant(chosen, count, fields))
    }

    /// A term that takes `found` and `none`, and looks for a value at which the body is `wanted`.
    fn search(&mut self, quantifier: &Quantifier, wanted: bool) -> Result<Code> {
        let test = self.test(&quantifier.body)?;
        let test = quantifier.over(if wanted { test } else { call("not", [test]) });
        let mut steps = Steps::default();
        let code = match quantifier.range.as_ref().expect("the quantifier is decidable") {
            Range::UpTo(bound) => call("up_to", [self.numeral(bound, &mut steps)?, test]),
            Range::Among(list) => call("among", [self.argument(list, &mut steps)?, test]),
        };
        Ok(steps.then(code))
    }

    fn equal_to(&mut self, ty: &Term, value: &Term, steps: &mut Steps) -> Result<Code> {
        Ok(call(&self.equality(ty)?, [self.argument(value, steps)?]))
    }

    fn by_cases(
        &mut self,
        inductive: Global,
        subject: &Term,
        branches: &[(Vec<Variable>, Formula)],
        program: impl Fn(&mut Self, &Formula) -> Result<Code>,
    ) -> Result<Code> {
        let codes =
            branches.iter().map(|(fields, body)| Ok((fields.clone(), program(self, body)?)));
        let codes = codes.collect::<Result<_>>()?;
        self.select(inductive, subject, codes)
    }
}

impl Quantifier {
    /// A function of the quantified variable.
    pub(super) fn over(&self, body: Code) -> Code {
        function(std::slice::from_ref(&self.variable), body)
    }
}
