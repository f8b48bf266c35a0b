//! What has come of an extraction: the check of its witness, and how it is reported.

use std::io::IsTerminal;
use std::path::PathBuf;

use lamc_source::{Method, Picture, Search, Watch, Witness};
use lamc_vm::{Datum, Outcome, Report};
use serde_json::{Map, Value, json};

use super::{GUESSES, Halt, has_guesses, result_writer};
use crate::console::Console;
use crate::options::Extract;
use crate::report::{Ending, counts_table, json_fields, note_outcome, usage_table};
use crate::status::{Failure, Status};

pub(super) struct Finding {
    /// Unknown if the work was cut before the statement had decided it.
    method: Option<Method>,
    /// `None` if the work was cut before the run.
    report: Option<Report>,
    ending: Ending,
    backtracks: u64,
    has_guessed: bool,
    witness: Option<Texts>,
    /// Why the value that the run gave is no witness.
    refusal: Option<Failure>,
    /// With the files that were read for it.
    pub(super) picture: Option<(Picture, Vec<PathBuf>)>,
}

/// A [`Witness`], written out.
struct Texts {
    guess: String,
    named: Option<Vec<(String, String)>>,
    is_certified: bool,
}

/// Has the value of a run checked, unless a limit came while it was being written.
pub(super) fn examine(
    search: Search,
    report: Report,
    ending: Ending,
    watch: &Watch,
    console: &Console,
) -> Finding {
    let extraction = &search.extraction;
    let mut finding = Finding::new(Some(extraction.method), ending);
    let mut witness = None;
    if let (Some(value), Some(text)) = (report.value(), finding.ending.value.take()) {
        match extraction.witness(&report).map_err(Halt::from) {
            Ok(accepted) => witness = accepted,
            Err(Halt::Cut(cut)) => {
                let guess = Texts::of(&extraction.read(value), &text).guess;
                let during = Some(format!("while {} {guess}", cut.phase));
                finding.ending = Ending { during, ..Ending::cut(cut, watch.elapsed()) };
            }
            Err(Halt::Failure(failure)) => finding.refusal = Some(failure),
        }
        witness
            .iter()
            .flat_map(|witness| &witness.warning)
            .for_each(|warning| console.warn(warning));
        finding.witness = witness.as_ref().map(|witness| Texts::of(witness, &text));
    }
    let picture = search.picture(&report, finding.ending.outcome, witness.as_ref());
    Finding {
        report: Some(report),
        backtracks: search.backtracks().unwrap_or(0),
        has_guessed: search.guesses() > Some(0),
        picture: picture.map(|picture| (picture, search.extraction.files)),
        ..finding
    }
}

impl Finding {
    pub(super) fn new(method: Option<Method>, ending: Ending) -> Self {
        let (report, backtracks, has_guessed, witness, refusal, picture) = Default::default();
        Self { method, report, ending, backtracks, has_guessed, witness, refusal, picture }
    }

    fn witness(&self) -> Option<&str> {
        self.witness.as_ref().map(|witness| &*witness.guess)
    }

    fn named(&self) -> Option<&[(String, String)]> {
        self.witness.as_ref()?.named.as_deref()
    }
}

impl Texts {
    /// `value` is the text of the datum that the run stopped with, which any numeral here is.
    fn of(Witness { guess, named, is_certified, .. }: &Witness, value: &str) -> Self {
        let text = |datum: &Datum| match datum {
            Datum::Numeral(_) => value.to_owned(),
            _ => datum.to_string(),
        };
        let entry = |(name, datum): &(String, Datum)| (name.clone(), text(datum));
        let named = named.as_ref().map(|named| named.iter().map(entry).collect());
        Self { guess: text(guess), named, is_certified: *is_certified }
    }
}

pub(super) fn conclude(
    options: &Extract,
    finding: Finding,
    console: &Console,
) -> Result<Status, Failure> {
    let list = has_guesses(options, finding.method).then_some(GUESSES);
    // An error leaves standard output empty, unless the guesses have begun an object.
    if options.json && (finding.refusal.is_none() || list.is_some()) {
        console.json_end(list, fields(options, &finding));
    }
    if let Some(refusal) = finding.refusal {
        return Err(refusal);
    }
    if options.guesses {
        let plural = if finding.backtracks == 1 { "" } else { "s" };
        console.note(format_args!("{} backtrack{plural}", finding.backtracks));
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
    // A run for a picture is counted, whatever the options say.
    fields.retain(|name, _| options.machine.stats || name != "stats");
    let is_certified = finding.witness.as_ref().is_some_and(|witness| witness.is_certified);
    fields.insert("witness".into(), finding.witness().into());
    if let Some(named) = finding.named() {
        let entry = |(name, value): &(String, String)| json!({"name": name, "value": value});
        fields.insert("witnesses".into(), named.iter().map(entry).collect());
    }
    fields.insert("method".into(), method.map(|method| method.to_string()).into());
    fields.insert("certified".into(), is_certified.into());
    if has_guesses(options, *method) {
        fields.insert("backtracks".into(), finding.backtracks.into());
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
    let counts = report.counts().filter(|_| options.machine.stats);
    for table in counts.map(counts_table).into_iter().chain(usage) {
        console.note(format_args!("{table}"));
    }
}

/// Gives the last word on a finding.
fn status(finding: &Finding, console: &Console) -> Status {
    let lack = |message: &str| console.fail(&Failure::Message(message.into()));
    match (finding.method, finding.ending.outcome) {
        (Some(Method::Kamikaze), outcome) if !finding.has_guessed => {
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
