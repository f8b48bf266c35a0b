//! `lamc extract File.v theorem`

use lamc_coq::{Binding, Realizer};
use lamc_vm::{BigInt, Datum, Limits, Machine, Method, Script, Term};

use crate::extract::Extraction;
use crate::options::{self, Extract, conflict};
use crate::status::Failure;

/// Whether the file is one of Coq. Any other leaves no use for Coq's options.
pub(crate) fn is_source(options: &Extract) -> bool {
    let is_source = options.file.extension().is_some_and(|extension| extension == "v");
    if !is_source && !bindings(options).is_empty() {
        conflict("-Q and -R are for a Coq file")
    }
    is_source
}

pub(crate) fn extraction(options: &Extract) -> Result<Extraction, Failure> {
    let name = options::Method::Sigma01;
    if options.method.is_some_and(|method| method != name)
        || options.decide.is_some()
        || options.refute.is_some()
    {
        let message = "--method, --decide and --refute are not for a Coq file, \
                       whose statement says how to check a witness";
        conflict(message)
    }
    let realizer = lamc_coq::realize(&options.file, &options.term, &bindings(options))
        .map_err(|error| Failure::Message(error.to_string()))?;
    check_arguments(options, &realizer)?;
    let definitions = Script::parse(&options.file.to_string_lossy(), &realizer.script)?;
    let tests = Tests {
        definitions: definitions.clone(),
        arguments: options.arguments.clone(),
        limits: options.machine.limits.limits(),
    };
    if tests.is_false(&realizer.premises, Vec::new())? {
        let message = format!("the premises of `{}` are false of these arguments", options.term);
        return Err(Failure::Message(message));
    }
    let note =
        |axiom| format!("the proof rests on the axiom `{axiom}`, which the run does without");
    Ok(Extraction {
        definitions,
        realizer: options.arguments.iter().cloned().fold(Term::name(&realizer.name), Term::apply),
        method: Method::Sigma01,
        name,
        notes: realizer.axioms.iter().map(note).collect(),
        verify: realizer.conclusion.map(|conclusion| -> Box<dyn Fn(&Datum) -> _> {
            Box::new(move |witness| tests.verify(&conclusion, witness))
        }),
    })
}

fn bindings(options: &Extract) -> Vec<Binding> {
    let of = |words: &[String], is_implicit| -> Vec<Binding> {
        let binding = |[folder, name]: &[String; 2]| Binding {
            folder: folder.into(),
            name: name.clone(),
            is_implicit,
        };
        words.as_chunks().0.iter().map(binding).collect()
    };
    [of(&options.qualified, false), of(&options.recursive, true)].concat()
}

fn check_arguments(options: &Extract, realizer: &Realizer) -> Result<(), Failure> {
    let (theorem, given) = (&options.term, options.arguments.len());
    if let Some(negative) = options.arguments.iter().find(|&n| *n < BigInt::ZERO) {
        return Err(Failure::Message(format!("--arg {negative} is not a nat")));
    }
    Err(Failure::Message(match &realizer.parameters[..] {
        names if names.len() == given => return Ok(()),
        [] => format!("`{theorem}` takes no --arg"),
        names => {
            format!("`{theorem}` takes one --arg for each of: {}; it got {given}", names.join(", "))
        }
    }))
}

/// Evaluates parts of the statement, on a machine that has run no proof.
struct Tests {
    definitions: Script,
    arguments: Vec<BigInt>,
    limits: Limits,
}

impl Tests {
    /// A test that a limit cuts short refutes nothing: the run itself makes the same tests.
    fn is_false(&self, test: &str, witnesses: Vec<BigInt>) -> Result<bool, Failure> {
        let mut machine = Machine::new();
        machine.set_limits(self.limits);
        machine.load(&self.definitions)?;
        let numerals = self.arguments.iter().cloned().chain(witnesses);
        let answer = |value: i32| Term::name("stop").apply(value);
        let term = numerals.fold(Term::name(test), Term::apply).apply(answer(1)).apply(answer(0));
        Ok(machine.eval(&term)?.value() == Some(&0.into()))
    }

    fn verify(&self, conclusion: &str, witness: &Datum) -> Result<(), Failure> {
        let witnesses = witness.to_string().split(' ').map(str::parse).collect();
        match witnesses {
            Ok(witnesses) => match self.is_false(conclusion, witnesses)? {
                false => Ok(()),
                true => Err(Failure::Message(format!("the statement is false of {witness}"))),
            },
            Err(_) => Err(Failure::Message(format!("the run gave {witness}, which is no nat"))),
        }
    }
}
