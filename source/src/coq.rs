//! Coq files. The premises come as a program, and so does a second look at a witness that the run
//! takes on trust.

use std::path::Path;
use std::sync::Arc;

use lamc_coq::{Argument, Binding, Query, Source, Theorem};
use lamc_frontend::Definitions;
use lamc_proofs::Method;
use lamc_vm::{BigInt, Config, Limits, Machine, Outcome, Report, Term};

use crate::error::{Error, Result};
use crate::extraction::{Check, Extraction};
use crate::input::file_mismatch;
use crate::kind::Kind;
use crate::numeral::{self, BadNumeral, Numeral};
use crate::request::Request;
use crate::watch::{Phase, Watch};

/// The steps of the second look: some hundredths of a second.
const AUDIT_STEPS: u64 = 30_000_000;

/// Has Coq check a file, and gives the theorems that have a witness in their statements.
pub fn theorems(file: &Path, bindings: &[Binding], watch: &Watch) -> Result<Vec<Theorem>> {
    let theorems = watch.with_coq(|| lamc_coq::theorems(Source { file, bindings, monitor: watch }));
    theorems.map_err(|error| explained(file, error))
}

/// The error, or in its place that the file is of another kind.
pub(crate) fn explained(file: &Path, error: Error) -> Error {
    match error {
        Error::Message(_) => file_mismatch(file, Kind::Coq).unwrap_or(error),
        _ => error,
    }
}

pub(crate) fn prepare(request: Request) -> Result<Extraction> {
    let method = request.method.unwrap_or(Method::Sigma01);
    if !matches!(method, Method::Sigma01 | Method::Kamikaze)
        || request.decide.is_some()
        || request.refute.is_some()
    {
        let message = "a Coq file takes no --decide, no --refute and no --method but kamikaze: \
                       its statement says how to check a witness";
        return Err(Error::Conflict(message.into()));
    }
    let Request { file, theorem, arguments, bindings, watch, .. } = request;
    let mut huge = Vec::new();
    let arguments = arguments.iter().map(|text| argument(text, &mut huge));
    let arguments = arguments.collect::<Result<Vec<_>>>()?;
    let source = Source { file: &file, bindings: &bindings, monitor: &watch };
    let is_kamikaze = method == Method::Kamikaze;
    let query = Query { source, theorem: &theorem, arguments: &arguments, is_kamikaze };
    let realizer = watch.with_coq(|| lamc_coq::realize(query))?;

    let definitions = Arc::new(realizer.definitions);
    let mut huge = numeral::values(huge, &watch)?.into_iter();
    let numerals =
        realizer.numerals.into_iter().filter_map(|n| n.or_else(|| huge.next())).collect();
    let trials = Trials { definitions: definitions.clone(), numerals, watch };
    trials.require_premises(&realizer.premises, &theorem)?;
    if let Some(doubt) = realizer.doubt
        && trials.search(Phase::Run, &realizer.witness, None)?.outcome() == Outcome::Stuck
    {
        return Err(Error::Message(doubt.to_string()));
    }
    let consequence = match realizer.is_certified {
        true => "which the run does without",
        false => "and the witness is only as good as that",
    };
    let axioms = realizer.axioms.iter().map(|axiom| format!("the axiom `{axiom}`"));
    let unchecked = realizer.unchecked.map(|name| format!("the unchecked definition `{name}`"));
    let warning = |basis| format!("the proof rests on {basis}, {consequence}");
    Ok(Extraction {
        definitions,
        realizer: trials.term(&realizer.search),
        emitted: Some(trials.term(&realizer.witness)),
        driver: lamc_vm::Method::Sigma01,
        method,
        is_certified: realizer.is_certified && method.certifies(),
        warnings: axioms.chain(unchecked).map(warning).collect(),
        files: realizer.files,
        names: realizer.legend.numbers().to_vec(),
        legend: Some(realizer.legend),
        check: realizer.audit.map(|audit| -> Check { Box::new(move |_| trials.audit(&audit)) }),
    })
}

/// Whatever is no whole number is left to Coq. The value of a huge one is left for later.
fn argument(text: &str, huge: &mut Vec<Numeral>) -> Result<Argument> {
    match text.parse::<Numeral>() {
        Ok(numeral) if numeral.magnitude() < f64::from(Argument::DIGITS - 1) => {
            Ok(Argument::Term(numeral.value().to_string()))
        }
        Ok(numeral) => {
            huge.push(numeral);
            Ok(Argument::Huge { is_negative: text.trim().starts_with('-') })
        }
        Err(why @ BadNumeral::Size) => Err(Error::Argument { text: text.into(), why }),
        Err(_) => Ok(Argument::Term(text.into())),
    }
}

fn is_stuck_on(report: &Report, text: &str) -> bool {
    report.reason().is_some_and(|reason| reason.contains(text))
}

/// Runs programs before and after the run itself, each on a machine of its own.
struct Trials {
    definitions: Arc<Definitions>,
    numerals: Vec<BigInt>,
    watch: Watch,
}

impl Trials {
    fn term(&self, program: &str) -> Term {
        self.numerals.iter().cloned().fold(Term::name(program), Term::apply)
    }

    fn run(
        &self,
        phase: Phase,
        steps: Option<u64>,
        work: impl FnOnce(&mut Machine) -> lamc_vm::Result<Report>,
    ) -> Result<Report> {
        self.watch.enter(phase);
        let mut machine = Machine::with_config(&Config::default())?;
        self.definitions.load(&mut machine)?;
        let report = self.watch.run(&mut machine, |machine| {
            steps.into_iter().for_each(|steps| machine.set_limits(Limits::default().steps(steps)));
            work(machine)
        })?;
        if matches!(report.outcome(), Outcome::TimeLimit | Outcome::Interrupted) {
            self.watch.check()?;
        }
        Ok(report)
    }

    fn search(&self, phase: Phase, program: &str, steps: Option<u64>) -> Result<Report> {
        self.run(phase, steps, |machine| {
            machine.extract(&self.term(program), &lamc_vm::Method::Sigma01)
        })
    }

    /// A test that ends in any other way refutes nothing: the run itself makes it again.
    fn require_premises(&self, test: &str, theorem: &str) -> Result<()> {
        let answer = |value: i32| Term::name("stop").apply(value);
        let term = self.term(test).apply(answer(1)).apply(answer(0));
        let report = self.run(Phase::Premises, None, |machine| machine.eval(&term))?;
        Err(Error::Message(match report.outcome() {
            Outcome::Stuck if is_stuck_on(&report, lamc_coq::UNDECIDED) => format!(
                "lamc cannot decide the premises of `{theorem}` at these arguments, as they run \
                 over all the divisors of 0: give their proofs as arguments"
            ),
            _ if report.value() == Some(&0.into()) => {
                format!("the premises of `{theorem}` are false of these arguments")
            }
            _ => return Ok(()),
        }))
    }

    /// The witness rests on the proof, so an evaluation that takes long or cannot tell is let go.
    fn audit(&self, program: &str) -> Result<Option<String>> {
        let report = self.search(Phase::Check, program, Some(AUDIT_STEPS))?;
        if is_stuck_on(&report, lamc_coq::REFUTED) {
            return Err(Error::Message(
                "the statement is false of the witness: this is a bug in lamc".into(),
            ));
        }
        Ok(None)
    }
}
