//! Coq files. The premises and the conclusion come as programs, which test arguments and witnesses.

use std::sync::Arc;

use lamc_frontend::{Definitions, witnesses};
use lamc_proofs::Method;
use lamc_vm::{BigInt, Config, Datum, Machine, Outcome, Term};

use crate::error::{Error, Result};
use crate::extraction::{Check, Extraction};
use crate::numeral;
use crate::request::Request;
use crate::watch::{Phase, Watch};

pub(crate) fn prepare(request: Request) -> Result<Extraction> {
    let numerals = numeral::read_all(&request.arguments)?;
    if request.method.is_some_and(|method| method != Method::Sigma01)
        || request.decide.is_some()
        || request.refute.is_some()
    {
        let message = "--method, --decide and --refute are not for a Coq file, \
                       whose statement says how to check a witness";
        return Err(Error::Conflict(message.into()));
    }
    let Request { file, theorem, bindings, watch, .. } = request;
    let realizer = lamc_coq::realize(&file, &theorem, &bindings)
        .map_err(|error| Error::Message(error.to_string()))?;
    let arguments = numeral::values(numerals, &watch)?;
    check_arguments(&theorem, &arguments, &realizer.parameters)?;
    let definitions = Arc::new(realizer.definitions);
    let tests = Tests { definitions: definitions.clone(), arguments: arguments.clone(), watch };
    if tests.is_false(Phase::Premises, &realizer.premises, Vec::new())? {
        let message = format!("the premises of `{theorem}` are false of these arguments");
        return Err(Error::Message(message));
    }
    let warning =
        |axiom| format!("the proof rests on the axiom `{axiom}`, which the run does without");
    Ok(Extraction {
        definitions,
        realizer: arguments.into_iter().fold(Term::name(&realizer.name), Term::apply),
        driver: lamc_vm::Method::Sigma01,
        method: Method::Sigma01,
        warnings: realizer.axioms.iter().map(warning).collect(),
        files: vec![file],
        check: realizer.conclusion.map(|conclusion| -> Check {
            Box::new(move |witness| tests.verify(&conclusion, witness).map(|()| None))
        }),
    })
}

fn check_arguments(theorem: &str, arguments: &[BigInt], parameters: &[String]) -> Result<()> {
    let given = arguments.len();
    if let Some(negative) = arguments.iter().find(|&n| *n < BigInt::ZERO) {
        return Err(Error::Message(format!("--arg {negative} is not a nat")));
    }
    Err(Error::Message(match parameters {
        names if names.len() == given => return Ok(()),
        [] => format!("`{theorem}` takes no --arg"),
        names => {
            format!("`{theorem}` takes one --arg for each of: {}; it got {given}", names.join(", "))
        }
    }))
}

/// Evaluates parts of the statement, on a machine that has run no proof.
struct Tests {
    definitions: Arc<Definitions>,
    arguments: Vec<BigInt>,
    watch: Watch,
}

impl Tests {
    /// A test that runs out of steps or memory refutes nothing: the run itself makes the same tests.
    fn is_false(&self, phase: Phase, test: &str, witnesses: Vec<BigInt>) -> Result<bool> {
        self.watch.enter(phase);
        let mut machine = Machine::with_config(&Config::default())?;
        self.definitions.load(&mut machine)?;
        let numerals = self.arguments.iter().cloned().chain(witnesses);
        let answer = |value: i32| Term::name("stop").apply(value);
        let term = numerals.fold(Term::name(test), Term::apply).apply(answer(1)).apply(answer(0));
        let report = self.watch.run(&mut machine, |machine| machine.eval(&term))?;
        if matches!(report.outcome(), Outcome::TimeLimit | Outcome::Interrupted) {
            self.watch.check()?;
        }
        Ok(report.value() == Some(&0.into()))
    }

    fn verify(&self, conclusion: &str, witness: &Datum) -> Result<()> {
        match witnesses(witness) {
            Some(witnesses) => match self.is_false(Phase::Check, conclusion, witnesses)? {
                false => Ok(()),
                true => Err(Error::Message(format!("the statement is false of {witness}"))),
            },
            None => Err(Error::Message(format!("the run gave {witness}, which is no nat"))),
        }
    }
}
