//! A theorem's program, and the check of what it gives.

use lamc_frontend::{Definitions, witnesses};
use lamc_vm::{BigInt, Datum, Term};
use num_bigint::BigUint;

use super::{Development, Result};
use crate::extract::{Goal, naturals};
use crate::link::{Linked, Realizers};
use crate::method::Method;
use crate::translate;

/// What to give [`Machine::extract`](lamc_vm::Machine::extract).
pub struct Program {
    /// To be loaded first.
    pub definitions: Definitions,
    /// It guesses a numeral, or for several witnesses a string of numerals with spaces between.
    pub realizer: Term,
    /// The name of each witness.
    pub names: Vec<String>,
    /// What the machine does with each guess. The realizer holds the rest of the method.
    pub driver: lamc_vm::Method,
    /// The method that was asked for or chosen.
    pub method: Method,
    /// A line for each trusted lemma on which the theorem rests.
    pub trusted: Vec<String>,
}

/// What evaluating the statement says of a witness.
#[derive(Debug)]
pub enum Verdict {
    /// It is one.
    True,
    /// It is none.
    False,
    /// The statement is not decidable, or evaluating it met a limit. The text says which.
    Unknown(String),
}

impl Development {
    /// The program that finds a witness of a theorem. With no `method`, the statement decides.
    pub fn program(
        &self,
        theorem: &str,
        arguments: &[BigInt],
        method: Option<Method>,
    ) -> Result<Program> {
        self.link(theorem, arguments, method, Realizers::Fast)
    }

    /// As [`Self::program`], but every lemma runs its proof, as it does in the negative
    /// translation.
    pub fn literal_program(
        &self,
        theorem: &str,
        arguments: &[BigInt],
        method: Option<Method>,
    ) -> Result<Program> {
        self.link(theorem, arguments, method, Realizers::Literal)
    }

    fn link(
        &self,
        theorem: &str,
        arguments: &[BigInt],
        method: Option<Method>,
        realizers: Realizers,
    ) -> Result<Program> {
        self.about(theorem, |lemma| {
            let goal = Goal::new(&self.theory, lemma, &naturals(arguments)?, method)?;
            let method = goal.method(method)?;
            let (linked, realizer) = if method == Method::Friedman {
                let (mut linked, process, translations) = self.translated(&goal)?;
                for (global, code) in &mut linked.definitions {
                    if let Some(translated) = translations.get(global) {
                        *code = translate::lower(translated);
                    }
                }
                (linked, goal.read_answer(translate::lower(&process)))
            } else {
                let realizer = goal.guesser(method)?;
                (Linked::new(&self.theory, &realizer, realizers), realizer)
            };
            let driver = match method {
                Method::Sigma01 | Method::Decidable => lamc_vm::Method::Sigma01,
                Method::Kamikaze => {
                    let refute = Term::lambda("x", Term::lambda("y", Term::name("y")));
                    lamc_vm::Method::Kamikaze { refute }
                }
                Method::Naive | Method::Friedman => lamc_vm::Method::Naive,
            };
            let warning = |index: usize| self.theory.lemmas[index].warning();
            let trusted = linked.lemmas().into_iter().filter_map(warning).collect();
            let (definitions, realizer) = linked.program(realizer);
            Ok(Program { definitions, realizer, names: goal.witnesses, driver, method, trusted })
        })
    }

    /// Evaluates the statement of a theorem at what its program gave, without the machine.
    pub fn verify(&self, theorem: &str, arguments: &[BigInt], witness: &Datum) -> Result<Verdict> {
        self.about(theorem, |lemma| {
            let goal = self.goal(lemma, arguments)?;
            let values: Option<Vec<BigUint>> = witnesses(witness)
                .and_then(|all| all.iter().rev().map(BigInt::to_biguint).collect());
            let Some(values) = values.filter(|values| values.len() == goal.witnesses.len()) else {
                return Ok(Verdict::False);
            };
            let Some(claim) = goal.claim.as_ref().filter(|claim| claim.is_decidable()) else {
                return Ok(Verdict::Unknown("the statement is not decidable".into()));
            };
            Ok(match claim.holds(&self.theory.signature, &values) {
                Ok(true) => Verdict::True,
                Ok(false) => Verdict::False,
                Err(fault) => Verdict::Unknown(fault.in_source(&self.source).message),
            })
        })
    }
}
