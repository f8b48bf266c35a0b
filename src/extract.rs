//! `lamc extract`

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use lamc_vm::{Datum, Method, Outcome, Report, Script, Term};

use crate::console::Console;
use crate::coq;
use crate::options::{self, Extract, spelling};
use crate::proof;
use crate::report::{JsonStream, counts_table, json_fields, usage_table};
use crate::session::{self, note_outcome, read_scripts};
use crate::status::{Failure, Status};

/// What to run for a witness.
pub(crate) struct Extraction {
    pub(crate) definitions: Script,
    /// Applied to the arguments.
    pub(crate) realizer: Term,
    pub(crate) method: Method,
    /// The method's name on the command line.
    pub(crate) name: options::Method,
    /// Lines to show as warnings.
    pub(crate) notes: Vec<String>,
    /// Called on the witness before it is printed.
    pub(crate) verify: Option<Verify>,
}

type Verify = Box<dyn Fn(&Datum) -> Result<(), Failure>>;

pub(crate) fn command(options: &Extract, console: &Console) -> Result<Status, Failure> {
    let Extraction { definitions, realizer, method, name, notes, verify } =
        if coq::is_source(options) {
            coq::extraction(options)?
        } else if proof::is_proof_file(&options.file) {
            proof::extraction(options, console)?
        } else {
            from_script(options)?
        };
    notes.iter().for_each(|note| console.warn(note));
    let mut machine = session::machine(&options.machine, console, true)?;
    machine.load(&definitions)?;
    if let Some(path) = &options.emit {
        emit(&machine.extraction_script(&realizer, &method)?, path, &options.file)?;
    }
    let printer = console.clone();
    machine.on_print(move |datum| printer.note(format_args!("{datum}")));

    let is_kamikaze = name == options::Method::Kamikaze;
    let guesses = (options.guesses || is_kamikaze).then(|| Guesses {
        console: console.clone(),
        count: Arc::default(),
        json: options.json.then(|| JsonStream::new(console, "guesses")),
        are_result: is_kamikaze,
        are_shown: options.guesses,
    });
    let report = console.watch(machine.remote(), || match guesses.clone() {
        Some(guesses) => {
            machine.extract_with_guesses(&realizer, &method, move |guess| guesses.add(guess))
        }
        None => machine.extract(&realizer, &method),
    })?;
    if let (Some(verify), Some(witness)) = (verify, report.value()) {
        verify(witness)?;
    }
    Ok(conclude(options, name, &report, guesses.as_ref(), console))
}

fn from_script(options: &Extract) -> Result<Extraction, Failure> {
    let name = options.method.unwrap_or(options::Method::Sigma01);
    let method = method(name, options)?;
    let definitions = read_scripts(std::slice::from_ref(&options.file))?;
    let realizer = options.arguments.iter().cloned().fold(Term::parse(&options.term)?, Term::apply);
    Ok(Extraction { definitions, realizer, method, name, notes: Vec::new(), verify: None })
}

fn method(name: options::Method, options: &Extract) -> Result<Method, Failure> {
    let parse = |text: &Option<String>| text.as_deref().map(Term::parse).transpose();
    Ok(match (name, parse(&options.decide)?, parse(&options.refute)?) {
        (options::Method::Sigma01, None, None) => Method::Sigma01,
        (options::Method::Naive, None, None) => Method::Naive,
        (options::Method::Decidable, Some(decide), Some(refute)) => {
            Method::Decidable { decide, refute }
        }
        (options::Method::Kamikaze, None, Some(refute)) => Method::Kamikaze { refute },
        (options::Method::Friedman, ..) => {
            options::conflict("--method friedman needs a proof file")
        }
        (options::Method::Decidable, ..) => {
            options::conflict("--method decidable needs --decide and --refute")
        }
        (options::Method::Kamikaze, None, None) => {
            options::conflict("--method kamikaze needs --refute")
        }
        (method, decide, _) => {
            let (option, methods) = match decide {
                Some(_) => ("--decide", "decidable"),
                None => ("--refute", "decidable or kamikaze"),
            };
            let message = format!(
                "{option} is for --method {methods}, and the method is {}",
                spelling(method)
            );
            options::conflict(&message)
        }
    })
}

fn emit(script: &str, path: &Path, input: &Path) -> Result<(), Failure> {
    let refuse = |why: String| Failure::Message(format!("cannot write {}: {why}", path.display()));
    if path.canonicalize().is_ok_and(|path| input.canonicalize().is_ok_and(|input| input == path)) {
        return Err(refuse("it is the script being read".into()));
    }
    std::fs::write(path, script).map_err(|error| refuse(error.to_string()))
}

#[derive(Clone)]
struct Guesses {
    console: Console,
    count: Arc<AtomicU64>,
    json: Option<JsonStream>,
    /// Whether they go to standard output.
    are_result: bool,
    /// Whether they go to standard error.
    are_shown: bool,
}

impl Guesses {
    fn add(&self, guess: &Datum) {
        let number = self.count.fetch_add(1, Relaxed) + 1;
        if self.are_shown {
            self.console.note(format_args!("guess {number}: {guess}"));
        }
        match &self.json {
            Some(stream) => stream.push(guess),
            None if self.are_result => self.console.line(format_args!("{guess}")),
            None => {}
        }
    }

    /// Each guess but the first comes after a backtrack.
    fn backtracks(&self) -> u64 {
        self.count.load(Relaxed).saturating_sub(1)
    }
}

fn conclude(
    options: &Extract,
    method: options::Method,
    report: &Report,
    guesses: Option<&Guesses>,
    console: &Console,
) -> Status {
    let is_kamikaze = method == options::Method::Kamikaze;
    let witness = report.value().filter(|_| !is_kamikaze);
    if let Some(guesses) = guesses.filter(|guesses| guesses.are_shown) {
        let plural = if guesses.backtracks() == 1 { "" } else { "s" };
        console.note(format_args!("{} backtrack{plural}", guesses.backtracks()));
    }
    if options.json {
        let mut fields = json_fields(report, "witness", options.machine.engine_stats);
        fields.insert("witness".into(), witness.map(Datum::to_string).into());
        fields.insert("method".into(), spelling(method).into());
        let is_certified = witness.is_some() && method != options::Method::Naive;
        fields.insert("certified".into(), is_certified.into());
        fields.extend(guesses.map(|guesses| ("backtracks".into(), guesses.backtracks().into())));
        match guesses.and_then(|guesses| guesses.json.as_ref()) {
            Some(stream) => stream.finish(fields),
            None => console.line(format_args!("{}", serde_json::Value::from(fields))),
        }
    } else {
        match witness {
            Some(witness) => console.line(format_args!("{witness}")),
            None => note_outcome(report, console),
        }
        let usage = options.machine.engine_stats.then(|| usage_table(report.usage()));
        for table in report.counts().map(counts_table).into_iter().chain(usage) {
            console.note(format_args!("{table}"));
        }
    }
    match (method, report.outcome()) {
        (options::Method::Kamikaze, outcome) => {
            console.warn("no single guess is certified: a run that goes on long enough has a witness among them");
            if outcome == Outcome::Interrupted { Status::Interrupted } else { Status::Success }
        }
        (_, Outcome::Stopped) if witness.is_none() => {
            console.fail(&Failure::Message(
                "the run stopped without a datum, so there is no witness".into(),
            ));
            Status::Stuck
        }
        (options::Method::Naive, Outcome::Stopped) => {
            console.warn("the naive method takes the first guess, which may be wrong");
            Status::Success
        }
        (_, outcome) => outcome.into(),
    }
}
