//! `lamc extract`

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use lamc_source::{Binding, Error, Method, Request};
use lamc_vm::{Outcome, Report};

use crate::console::Console;
use crate::options::{self, Extract};
use crate::report::{Ending, JsonStream, counts_table, json_fields, usage_table};
use crate::scribe::Scribe;
use crate::session::{self, note_outcome};
use crate::status::{Failure, Status};

pub(crate) fn command(options: &Extract, console: &Console) -> Result<Status, Failure> {
    let extraction = request(options).prepare().map_err(failure)?;
    let (realizer, driver) = (&extraction.realizer, &extraction.driver);
    extraction.warnings.iter().for_each(|warning| console.warn(warning));
    let mut machine = session::machine(&options.machine, console, true)?;
    extraction.definitions.load(&mut machine)?;
    if let Some(path) = &options.emit {
        emit(&machine.extraction_script(realizer, driver)?, path, &options.file)?;
    }
    let scribe = Scribe::new(options.machine.limits.timeout);
    let (writer, notes) = (scribe.clone(), console.clone());
    machine.on_print(move |datum| writer.write(datum, |text| notes.note(format_args!("{text}"))));

    let is_kamikaze = extraction.method == Method::Kamikaze;
    let guesses = (options.guesses || is_kamikaze).then(|| Guesses {
        console: console.clone(),
        count: Arc::default(),
        json: options.json.then(|| JsonStream::new(console, "guesses")),
        are_result: is_kamikaze,
        are_shown: options.guesses,
    });
    scribe.begin();
    let (ending, report) = console.watch(machine.remote(), || {
        let report = match guesses.clone() {
            Some(guesses) => {
                let writer = scribe.clone();
                machine.extract_with_guesses(realizer, driver, move |guess| {
                    writer.write(guess, |text| guesses.add(text))
                })
            }
            None => machine.extract(realizer, driver),
        };
        report.map(|report| (scribe.finish(&report), report))
    })?;
    if ending.outcome == Outcome::Stopped
        && let Some(witness) = report.value()
        && let Some(warning) = extraction.verify(witness).map_err(failure)?
    {
        console.warn(&warning);
    }
    Ok(conclude(options, extraction.method, &report, &ending, guesses.as_ref(), console))
}

fn request(options: &Extract) -> Request {
    let mut request = match options.file.to_str() {
        Some("-") => Request::from_reader("<stdin>", std::io::stdin(), &options.term),
        _ => Request::new(&options.file, &options.term),
    };
    for argument in &options.arguments {
        request = request.argument(argument);
    }
    if let Some(method) = options.method {
        request = request.method(method.into());
    }
    if let Some(term) = &options.decide {
        request = request.decide(term);
    }
    if let Some(term) = &options.refute {
        request = request.refute(term);
    }
    for (words, is_implicit) in [(&options.qualified, false), (&options.recursive, true)] {
        for [folder, name] in words.as_chunks().0 {
            let binding = Binding { folder: folder.into(), name: name.clone(), is_implicit };
            request = request.binding(binding);
        }
    }
    request.watch(options.machine.limits.watch())
}

fn failure(error: Error) -> Failure {
    match error {
        Error::Conflict(message) => options::conflict(&message),
        Error::Argument { .. } => options::invalid(&error.to_string()),
        Error::Cut(_) => Failure::Message(error.to_string()),
        Error::Machine(error) => Failure::Machine(error),
        Error::Proof(diagnostic) => Failure::Diagnostic(diagnostic),
        Error::Message(text) => Failure::Message(text),
    }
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
    fn add(&self, guess: &dyn Display) {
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
    method: Method,
    report: &Report,
    ending: &Ending,
    guesses: Option<&Guesses>,
    console: &Console,
) -> Status {
    let is_kamikaze = method == Method::Kamikaze;
    let witness = ending.value.as_deref().filter(|_| !is_kamikaze);
    if let Some(guesses) = guesses.filter(|guesses| guesses.are_shown) {
        let plural = if guesses.backtracks() == 1 { "" } else { "s" };
        console.note(format_args!("{} backtrack{plural}", guesses.backtracks()));
    }
    if options.json {
        let mut fields = json_fields(report, ending, "witness", options.machine.engine_stats);
        fields.insert("witness".into(), witness.into());
        fields.insert("method".into(), method.to_string().into());
        let is_certified = witness.is_some() && method.certifies();
        fields.insert("certified".into(), is_certified.into());
        fields.extend(guesses.map(|guesses| ("backtracks".into(), guesses.backtracks().into())));
        match guesses.and_then(|guesses| guesses.json.as_ref()) {
            Some(stream) => stream.finish(fields),
            None => console.line(format_args!("{}", serde_json::Value::from(fields))),
        }
    } else {
        match witness {
            Some(witness) => console.line(format_args!("{witness}")),
            None => note_outcome(ending, console),
        }
        let usage = options.machine.engine_stats.then(|| usage_table(report.usage()));
        for table in report.counts().map(counts_table).into_iter().chain(usage) {
            console.note(format_args!("{table}"));
        }
    }
    match (method, ending.outcome) {
        (Method::Kamikaze, outcome) => {
            console.warn("no single guess is certified: a run that goes on long enough has a witness among them");
            if outcome == Outcome::Interrupted { Status::Interrupted } else { Status::Success }
        }
        (_, Outcome::Stopped) if witness.is_none() => {
            console.fail(&Failure::Message(
                "the run stopped without a datum, so there is no witness".into(),
            ));
            Status::Stuck
        }
        (Method::Naive, Outcome::Stopped) => {
            console.warn("the naive method takes the first guess, which may be wrong");
            Status::Success
        }
        (_, outcome) => outcome.into(),
    }
}
