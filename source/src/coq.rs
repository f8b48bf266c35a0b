//! Coq files. The premises and the conclusion come as programs, which test arguments and witnesses.

use std::sync::Arc;

use lamc_frontend::{Definitions, witnesses};
use lamc_proofs::Method;
use lamc_vm::{BigInt, Config, Datum, Limits, Machine, Term};

use crate::error::{Error, Result};
use crate::extraction::{Check, Extraction};
use crate::request::Request;

pub(crate) fn prepare(request: Request) -> Result<Extraction> {
    if request.method.is_some_and(|method| method != Method::Sigma01)
        || request.decide.is_some()
        || request.refute.is_some()
    {
        let message = "--method, --decide and --refute are not for a Coq file, \
                       whose statement says how to check a witness";
        return Err(Error::Conflict(message.into()));
    }
    let Request { file, theorem, arguments, bindings, limits, .. } = request;
    let realizer = lamc_coq::realize(&file, &theorem, &bindings)
        .map_err(|error| Error::Message(error.to_string()))?;
    check_arguments(&theorem, &arguments, &realizer.parameters)?;
    let definitions = Arc::new(realizer.definitions);
    let tests = Tests { definitions: definitions.clone(), arguments: arguments.clone(), limits };
    if tests.is_false(&realizer.premises, Vec::new())? {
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
    limits: Limits,
}

impl Tests {
    /// A test that a limit cuts short refutes nothing: the run itself makes the same tests.
    fn is_false(&self, test: &str, witnesses: Vec<BigInt>) -> Result<bool> {
        let mut machine = Machine::with_config(&Config::default())?;
        machine.set_limits(self.limits);
        self.definitions.load(&mut machine)?;
        let numerals = self.arguments.iter().cloned().chain(witnesses);
        let answer = |value: i32| Term::name("stop").apply(value);
        let term = numerals.fold(Term::name(test), Term::apply).apply(answer(1)).apply(answer(0));
        Ok(machine.eval(&term)?.value() == Some(&0.into()))
    }

    fn verify(&self, conclusion: &str, witness: &Datum) -> Result<()> {
        match witnesses(witness) {
            Some(witnesses) => match self.is_false(conclusion, witnesses)? {
                false => Ok(()),
                true => Err(Error::Message(format!("the statement is false of {witness}"))),
            },
            None => Err(Error::Message(format!("the run gave {witness}, which is no nat"))),
        }
    }
}
