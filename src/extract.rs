//! `lamc extract`

use std::fmt::Display;
use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use lamc_source::{Cut, Extraction, Method, Phase, Request, Watch};
use lamc_vm::{Outcome, Report};
use serde_json::{Map, Value, json};

use crate::console::Console;
use crate::options::{self, Extract};
use crate::report::{Ending, counts_table, json_fields, note_outcome, usage_table};
use crate::scribe::Scribe;
use crate::session::{self, STDIN, is_dash};
use crate::status::{Failure, Status};
use crate::{emit, signals};

/// The list of guesses in the JSON object.
const GUESSES: &str = "guesses";

/// What has come of an extraction.
struct Finding {
    /// Unknown if the work was cut before the statement had decided it.
    method: Option<Method>,
    /// `None` if the work was cut before the run.
    report: Option<Report>,
    ending: Ending,
    guesses: u64,
    is_certified: bool,
    /// Each witness with its name, where they have names.
    named: Option<Vec<(String, String)>>,
    /// Why the value that the run gave is no witness.
    refusal: Option<Failure>,
}

/// Why an extraction did not come to its run.
enum Halt {
    Cut(Cut),
    Failure(Failure),
}

impl<E: Into<lamc_source::Error>> From<E> for Halt {
    fn from(error: E) -> Self {
        match error.into() {
            lamc_source::Error::Cut(cut) => Self::Cut(cut),
            error => Self::Failure(error.into()),
        }
    }
}

pub(crate) fn command(options: &Extract, console: &Console) -> Result<Status, Failure> {
    if options.json && emits_to_stdout(options) {
        options::conflict("--emit - and --json both need standard output");
    }
    let watch = options.machine.limits.watch();
    signals::catch_interrupts(&watch, console);
    let mut method = options.method.map(Method::from);
    let found = console.watch(&watch, || {
        let extraction = request(options).watch(watch.clone()).prepare()?;
        method = Some(extraction.method);
        extraction.warnings.iter().for_each(|warning| console.warn(warning));
        let mut finding = search(options, &extraction, &watch, console)?;
        verify(&mut finding, &extraction, &watch, console);
        Ok(finding)
    });
    let finding = match found {
        Ok(finding) => finding,
        Err(Halt::Cut(cut)) => {
            let ending = Ending::cut(cut, watch.elapsed());
            let (report, guesses, is_certified, named, refusal) = Default::default();
            Finding { method, report, ending, guesses, is_certified, named, refusal }
        }
        Err(Halt::Failure(failure)) => return Err(failure),
    };
    conclude(options, finding, console)
}

fn request(options: &Extract) -> Request {
    let mut request = if is_dash(&options.file) {
        Request::from_reader(STDIN, std::io::stdin(), &options.term)
    } else {
        Request::new(&options.file, &options.term)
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
    options.load_path.bindings().into_iter().fold(request, Request::binding)
}

fn emits_to_stdout(options: &Extract) -> bool {
    options.emit.as_deref().is_some_and(is_dash)
}

/// How to write a witness, or a guess of the kamikaze. A script on standard output stands alone.
fn result_writer(options: &Extract) -> fn(&Console, std::fmt::Arguments<'_>) {
    if emits_to_stdout(options) { Console::note } else { Console::line }
}

/// Emits the script, and runs the realizer.
fn search(
    options: &Extract,
    extraction: &Extraction,
    watch: &Watch,
    console: &Console,
) -> Result<Finding, Halt> {
    let Extraction { realizer, driver, method, .. } = extraction;
    let mut machine = session::machine(&options.machine, console, true)?;
    extraction.definitions.load(&mut machine)?;
    if let Some(path) = &options.emit {
        watch.enter(Phase::Emit);
        let realizer = extraction.emitted.as_ref().unwrap_or(realizer).clone();
        let driver = driver.clone();
        let script;
        (script, machine) =
            watch.wait(move || (machine.extraction_script(&realizer, &driver), machine))?;
        if is_dash(path) {
            console.write(&script?);
        } else {
            emit::write(&script?, path, &extraction.files, options, console)
                .map_err(Halt::Failure)?;
        }
    }
    let scribe = Scribe::new(watch);
    let (writer, notes) = (scribe.clone(), console.clone());
    machine.on_print(move |datum| writer.write(datum, |text| notes.note(format_args!("{text}"))));

    let guesses = Arc::new(AtomicU64::new(0));
    watch.enter(Phase::Run);
    let report = watch.run(&mut machine, |machine| {
        if !has_guesses(options, Some(*method)) {
            return machine.extract(realizer, driver);
        }
        let (writer, show) = (scribe.clone(), guess_writer(options, *method, &guesses, console));
        machine.extract_with_guesses(realizer, driver, move |guess| writer.write(guess, &show))
    })?;
    let (mut ending, mut named) = (scribe.finish(&report), None);
    if let (Some(legend), Some(datum)) = (&extraction.legend, &ending.value) {
        let (guess, witnesses) = legend.read(datum);
        (ending.value, named) = (Some(guess), Some(witnesses));
    }
    Ok(Finding {
        method: Some(*method),
        ending,
        is_certified: extraction.is_certified,
        named,
        report: Some(report),
        guesses: guesses.load(Relaxed),
        refusal: None,
    })
}

fn has_guesses(options: &Extract, method: Option<Method>) -> bool {
    options.guesses || method == Some(Method::Kamikaze)
}

/// Counts each guess, and writes it wherever the options want it.
fn guess_writer(
    options: &Extract,
    method: Method,
    count: &Arc<AtomicU64>,
    console: &Console,
) -> impl Fn(&dyn Display) + use<> {
    let (count, console) = (count.clone(), console.clone());
    let (is_shown, is_json, write) = (options.guesses, options.json, result_writer(options));
    move |guess| {
        let number = count.fetch_add(1, Relaxed) + 1;
        if is_shown {
            console.note(format_args!("guess {number}: {guess}"));
        }
        if is_json {
            console.json_item(GUESSES, guess);
        } else if method == Method::Kamikaze {
            write(&console, format_args!("{guess}"));
        }
    }
}

/// Takes the value out of the finding unless it passes the check.
fn verify(finding: &mut Finding, extraction: &Extraction, watch: &Watch, console: &Console) {
    let value = finding.report.as_ref().and_then(Report::value);
    let (Some(value), Some(text)) = (value, &finding.ending.value) else { return };
    match extraction.verify(value).map_err(Halt::from) {
        Ok(warning) => warning.iter().for_each(|warning| console.warn(warning)),
        Err(Halt::Cut(cut)) => {
            let during = Some(format!("while {} {text}", cut.phase));
            finding.ending = Ending { during, ..Ending::cut(cut, watch.elapsed()) };
        }
        Err(Halt::Failure(failure)) => {
            (finding.ending.value, finding.refusal) = (None, Some(failure));
        }
    }
}

impl Finding {
    fn witness(&self) -> Option<&str> {
        self.ending.value.as_deref().filter(|_| self.method != Some(Method::Kamikaze))
    }

    fn named(&self) -> Option<&[(String, String)]> {
        self.witness().and(self.named.as_deref())
    }

    /// Each guess but the first comes after a backtrack.
    fn backtracks(&self) -> u64 {
        self.guesses.saturating_sub(1)
    }
}

fn conclude(options: &Extract, finding: Finding, console: &Console) -> Result<Status, Failure> {
    let list = has_guesses(options, finding.method).then_some(GUESSES);
    // An error leaves standard output empty, unless the guesses have begun an object.
    if options.json && (finding.refusal.is_none() || list.is_some()) {
        console.json_end(list, fields(options, &finding));
    }
    if let Some(refusal) = finding.refusal {
        return Err(refusal);
    }
    if options.guesses {
        let plural = if finding.backtracks() == 1 { "" } else { "s" };
        console.note(format_args!("{} backtrack{plural}", finding.backtracks()));
    }
    if !options.json {
        write_text(options, &finding, console);
    }
    Ok(status(&finding, console))
}

/// The JSON object, apart from its guesses.
fn fields(options: &Extract, finding: &Finding) -> Map<String, Value> {
    let Finding { method, report, ending, refusal, .. } = finding;
    let mut fields = json_fields(report.as_ref(), ending, "witness", options.machine.engine_stats);
    let is_certified = finding.witness().is_some() && finding.is_certified;
    fields.insert("witness".into(), finding.witness().into());
    if let Some(named) = finding.named() {
        let entry = |(name, value): &(String, String)| json!({"name": name, "value": value});
        fields.insert("witnesses".into(), named.iter().map(entry).collect());
    }
    fields.insert("method".into(), method.map(|method| method.to_string()).into());
    fields.insert("certified".into(), is_certified.into());
    if has_guesses(options, *method) {
        fields.insert("backtracks".into(), finding.backtracks().into());
    }
    if let Some(refusal) = refusal {
        fields.insert("error".into(), refusal.to_string().into());
    }
    fields
}

fn write_text(options: &Extract, finding: &Finding, console: &Console) {
    let write = |text: &str| result_writer(options)(console, format_args!("{text}"));
    match (finding.witness(), finding.named()) {
        (_, Some([])) => console.note(format_args!("the case that holds has no witness")),
        (_, Some(named)) if std::io::stdout().is_terminal() => {
            named.iter().for_each(|(name, value)| write(&format!("{name} = {value}")));
        }
        (Some(witness), _) => write(witness),
        (None, _) => note_outcome(&finding.ending, console),
    }
    let Some(report) = &finding.report else { return };
    let usage = options.machine.engine_stats.then(|| usage_table(report.usage()));
    for table in report.counts().map(counts_table).into_iter().chain(usage) {
        console.note(format_args!("{table}"));
    }
}

/// Gives the last word on a finding.
fn status(finding: &Finding, console: &Console) -> Status {
    let lack = |message: &str| console.fail(&Failure::Message(message.into()));
    match (finding.method, finding.ending.outcome) {
        (Some(Method::Kamikaze), outcome) if finding.guesses == 0 => {
            lack("the run ended before its first guess, so there is no witness");
            Status::from(outcome).max(Status::Stuck)
        }
        (Some(Method::Kamikaze), outcome) => {
            console.warn("no single guess is certified: a run that goes on long enough has a witness among them");
            if outcome == Outcome::Interrupted { Status::Interrupted } else { Status::Success }
        }
        (_, Outcome::Stopped) if finding.witness().is_none() => {
            lack("the run stopped without a datum, so there is no witness");
            Status::Stuck
        }
        (Some(Method::Naive), Outcome::Stopped) => {
            console.warn("the naive method takes the first guess, which may be wrong");
            Status::Success
        }
        (_, outcome) => outcome.into(),
    }
}
