//! The programs that a formula gives by its shape alone: its test, its check and its realizer.

use std::rc::Rc;

use super::data::all;
use super::erase::value_of;
use super::{Known, Translator, function};
use crate::Result;
use crate::code::{Code, Local, Steps, call, variant};
use crate::formula::{Field, Formula, Mode, Occurrence, Recursion, Relation};
use crate::term::{Global, Term, Variable};

/// Whether a check believes the realizer of a true formula.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Trust {
    Realizers,
    /// It goes on only after every decidable part has evaluated to true.
    Evaluation,
}

#[derive(Clone, Copy, PartialEq)]
enum Program {
    Test,
    Check(Trust),
    Construct,
}

/// One program of a recursive predicate, by the name that it has in its own body.
#[derive(Clone)]
pub(super) struct Loop(Rc<Recursion>, Program, Local);

impl Translator<'_> {
    /// The boolean that a decidable formula evaluates to.
    pub(super) fn test(&mut self, formula: &Formula) -> Result<Code> {
        let mut steps = Steps::default();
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
                let tests = alternatives.iter().map(|fields| self.test_fields(fields));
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
            Formula::Forall(quantifier, body) => {
                let fails = call("not", [self.test(body)?]);
                self.search(quantifier, fails)?.on([constantly("false"), call("true", [])])
            }
            Formula::Cases { inductive, subject, branches } => {
                self.by_cases(*inductive, subject, branches, Self::test)?
            }
            Formula::Recursive(occurrence, arguments) => {
                self.recursive(occurrence, arguments, Program::Test)?
            }
            Formula::Ignored => call("true", []),
            _ => unreachable!("the formula is decidable"),
        };
        Ok(steps.then(code))
    }

    fn test_fields(&mut self, fields: &[Field]) -> Result<Code> {
        let mut tests = Vec::new();
        for (at, field) in fields.iter().enumerate() {
            match field {
                Field::Fact(fact) => tests.push(self.test(fact)?),
                Field::Witness(witness) => {
                    let rest = self.test_fields(&fields[at + 1..])?;
                    tests.push(
                        self.search(witness, rest)?.on([constantly("true"), call("false", [])]),
                    );
                    break;
                }
            }
        }
        Ok(all(tests))
    }

    /// From a realizer of a checkable formula, a term that runs its argument if the formula is
    /// true, and backtracks if not. Of any other formula it checks the parts that it can.
    pub(super) fn check(&mut self, formula: &Formula, proof: Code, trust: Trust) -> Result<Code> {
        if trust == Trust::Evaluation && formula.is_decidable() {
            let refutation = self.refute(formula, proof)?;
            return Ok(self.test(formula)?.on([call("id", []), refutation]));
        }
        let (h, rest) = (Local::new("h"), Local::new("rest"));
        Ok(match formula {
            Formula::Compare(..) | Formula::Equal { .. } => proof,
            Formula::Member { .. } => call("member_check", [proof]),
            Formula::Choice(alternatives) | Formula::Derivation(alternatives, _) => {
                let branches = alternatives.iter().map(|fields| self.check_fields(fields, trust));
                proof.on(branches.collect::<Result<Vec<_>>>()?)
            }
            Formula::Implies { premise, conclusion, proof: None } if premise.is_decidable() => {
                let proof = proof.on([self.construct(premise)?]);
                self.test(premise)?.on([self.check(conclusion, proof, trust)?, call("id", [])])
            }
            Formula::Forall(quantifier, body) if quantifier.range.is_some() => {
                let proof = proof.on([value_of(&quantifier.variable)]);
                let check = self.check(body, proof, Trust::Evaluation)?.on([rest.code()]);
                self.range(quantifier)?.on([quantifier.over(check.of(&rest))])
            }
            Formula::Cases { inductive, subject, branches } => {
                let check = |this: &mut Self, body: &Formula| this.check(body, h.code(), trust);
                self.by_cases(*inductive, subject, branches, check)?.of(&h).on([proof])
            }
            Formula::Recursive(occurrence, arguments) => {
                self.recursive(occurrence, arguments, Program::Check(trust))?.on([proof])
            }
            _ => call("id", []),
        })
    }

    /// The branch that checks the fields of one constructor.
    fn check_fields(&mut self, fields: &[Field], trust: Trust) -> Result<Code> {
        let (proofs, rest) = (Local::many("h", fields.len()), Local::new("rest"));
        let mut code = rest.code();
        for (field, proof) in fields.iter().zip(&proofs).rev() {
            if let Field::Fact(fact) = field {
                code = self.check(fact, proof.code(), trust)?.on([code]);
            }
        }
        if trust == Trust::Evaluation {
            code = self.if_well_typed(fields, code)?;
        }
        Ok(branch(fields, &proofs, code.of(&rest)))
    }

    /// Backtracks with the realizer of a checkable formula that is false.
    pub(super) fn refute(&mut self, formula: &Formula, proof: Code) -> Result<Code> {
        Ok(self.check(formula, proof, Trust::Realizers)?.on([call("unreachable", [])]))
    }

    /// `None` if the statement mentions what has no program. Its proof may still have one.
    pub(super) fn try_construct(&mut self, formula: &Formula) -> Option<Code> {
        self.attempt(|this| this.construct(formula)).ok()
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
                for (chosen, fields) in alternatives.iter().enumerate().rev() {
                    let value = self.construct_fields(chosen, alternatives.len(), fields)?;
                    later = Some(match later {
                        Some(later) => self.test_fields(fields)?.on([value, later]),
                        None => value,
                    });
                }
                later.unwrap_or_else(|| call("unreachable", []))
            }
            Formula::Implies { premise, conclusion, proof } => {
                let h = proof.as_ref().map_or_else(|| Local::new("h"), |proof| proof.local.clone());
                let mut code = self.construct(conclusion)?;
                if self.mode == Mode::Classical {
                    code = self.check(premise, h.code(), Trust::Realizers)?.on([code]);
                }
                code.of(&h)
            }
            Formula::Forall(quantifier, body) => quantifier.over(self.construct(body)?),
            Formula::Cases { inductive, subject, branches } => {
                self.by_cases(*inductive, subject, branches, Self::construct)?
            }
            Formula::Indexed { index, constructors } => {
                let mut code = self.realize(index, Known::Nothing)?;
                for (chosen, facts) in constructors {
                    code = code.on([self.construct_fields(*chosen, constructors.len(), facts)?]);
                }
                code
            }
            Formula::Accessible { .. } if self.mode == Mode::Direct => call("accessible", []),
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
            Formula::Recursive(occurrence, arguments) => {
                self.recursive(occurrence, arguments, Program::Construct)?
            }
            Formula::Derivation(..) | Formula::Opaque(..) => {
                unreachable!("the formula is constructible")
            }
        })
    }

    fn construct_fields(&mut self, chosen: usize, count: usize, fields: &[Field]) -> Result<Code> {
        let value = |field: &Field| match field {
            Field::Witness(witness) => Ok(value_of(&witness.variable)),
            Field::Fact(fact) => self.construct(fact),
        };
        let mut code = variant(chosen, count, fields.iter().map(value).collect::<Result<_>>()?);
        for (at, field) in fields.iter().enumerate().rev() {
            let Field::Witness(witness) = field else { continue };
            let test = match &witness.range {
                Some(range) if range.is_single() => call("true", []),
                _ => self.test_fields(&fields[at + 1..])?,
            };
            code = self.search(witness, test)?.on([witness.over(code), call("unreachable", [])]);
        }
        Ok(code)
    }

    fn recursive(
        &mut self,
        occurrence: &Occurrence,
        arguments: &[Term],
        program: Program,
    ) -> Result<Code> {
        let recursion = occurrence.recursion();
        // A loop holds the variables around it, which a new loop further out binds again.
        let depth = recursion.depth + usize::from(matches!(occurrence, Occurrence::Inner(_)));
        let mut loops = self.around.loops.clone();
        loops.retain(|open| open.0.depth < depth);
        let is_same = |open: &&Loop| Rc::ptr_eq(&open.0, &recursion) && open.1 == program;
        let mut code = match loops.iter().find(is_same) {
            Some(Loop(_, _, again)) => again.code(),
            None => {
                let (again, h, body) = (Local::new("again"), Local::new("h"), recursion.body());
                loops.push(Loop(recursion.clone(), program, again.clone()));
                let outside = std::mem::replace(&mut self.around.loops, loops);
                let body = match program {
                    Program::Test => self.test(body),
                    Program::Check(trust) => self.check(body, h.code(), trust).map(|c| c.of(&h)),
                    Program::Construct => self.construct(body),
                };
                self.around.loops = outside;
                call("fix", [function(&recursion.parameters, body?).of(&again)])
            }
        };
        let mut steps = Steps::default();
        for argument in arguments {
            code = code.on([self.argument(argument, &mut steps)?]);
        }
        Ok(steps.then(code))
    }

    fn equal_to(&mut self, ty: &Term, value: &Term, steps: &mut Steps) -> Result<Code> {
        Ok(call(&self.equality(ty)?, [self.argument(value, steps)?]))
    }

    pub(super) fn by_cases(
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

/// A function of the fields of a constructor. `proofs` has the name of each that is a fact.
pub(super) fn branch(fields: &[Field], proofs: &[Local], body: Code) -> Code {
    fields.iter().zip(proofs).rfold(body, |body, (field, proof)| match field {
        Field::Witness(witness) => witness.over(body),
        Field::Fact(_) => body.of(proof),
    })
}

fn constantly(name: &str) -> Code {
    call(name, []).of(&Local::new("x"))
}
