//! What a report says, as text and as JSON.

use std::time::Duration;

use lamc_source::Cut;
use lamc_vm::{Counts, Outcome, Report, Usage};
use serde_json::{Map, Value, json};

use crate::console::Console;

/// How a run ended for the user. It differs from the machine's report if the run was cut while a
/// numeral was being written.
pub(crate) struct Ending {
    pub(crate) outcome: Outcome,
    pub(crate) elapsed: Duration,
    pub(crate) value: Option<String>,
    pub(crate) reason: Option<String>,
    /// The process at which it was cut, which the machine may have gone past.
    pub(crate) cut_at: Option<String>,
    /// What was cut, if not the run, as in `while evaluating the premises`.
    pub(crate) during: Option<String>,
}

impl Ending {
    /// That of work which was cut before or after the run.
    pub(crate) fn cut(Cut { outcome, phase }: Cut, elapsed: Duration) -> Self {
        let during = Some(format!("while {phase}"));
        Self { outcome, elapsed, value: None, reason: None, cut_at: None, during }
    }
}

/// The line `0.01 s: stopped`.
pub(crate) fn note_outcome(ending: &Ending, console: &Console) {
    let outcome = match ending.outcome {
        Outcome::StepLimit => "step limit reached".into(),
        Outcome::TimeLimit => "time limit reached".into(),
        Outcome::MemoryLimit => "memory limit reached".into(),
        other => other.to_string(),
    };
    let during = ending.during.as_ref().map(|during| format!(" {during}")).unwrap_or_default();
    let reason = ending.reason.as_ref().map(|reason| format!(": {reason}")).unwrap_or_default();
    console.note(format_args!("{:.2} s: {outcome}{during}{reason}", ending.elapsed.as_secs_f64()));
}

/// The rules, then the instructions from the most used down, as in the paper's table.
pub(crate) fn counts_table(counts: &Counts) -> String {
    let mut calls: Vec<_> =
        counts.calls.iter().map(|(name, &count)| (name.as_str(), count)).collect();
    calls.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let rules = [("(Push)", counts.push), ("(Grab)", counts.grab), ("(Restore)", counts.restore)];
    let rows = rules.into_iter().chain(calls).map(|(name, count)| (name, count.to_string()));
    table(&format!("Statistics: {} steps", counts.steps()), rows.collect())
}

pub(crate) fn usage_table(usage: &Usage) -> String {
    let rows = usage_fields(usage).map(|(name, value)| (name, value.to_string()));
    table("Engine:", rows.into())
}

fn usage_fields(usage: &Usage) -> [(&'static str, Value); 6] {
    [
        ("collections", usage.collections.into()),
        ("slots_saved", usage.slots_saved.into()),
        ("slots_spilled", usage.slots_spilled.into()),
        ("slots_refilled", usage.slots_refilled.into()),
        ("native_functions", usage.native_functions.into()),
        ("compile_seconds", seconds(usage.compile_time)),
    ]
}

fn table(title: &str, rows: Vec<(&str, String)>) -> String {
    let width = rows.iter().map(|(_, value)| value.len()).max().unwrap_or(0);
    let rows = rows.iter().map(|(name, value)| format!("\n  {value:>width$}  {name}"));
    title.to_owned() + &rows.collect::<String>()
}

fn seconds(time: Duration) -> Value {
    (time.as_micros() as f64 / 1e6).into()
}

/// The fields that every JSON report has. `value` is the name for the datum of a stopped run.
pub(crate) fn json_fields(
    report: Option<&Report>,
    ending: &Ending,
    value: &str,
    with_usage: bool,
) -> Map<String, Value> {
    let mut fields = vec![("outcome", ending.outcome.to_string().into())];
    if ending.outcome == Outcome::Stopped {
        fields.push((value, ending.value.clone().into()));
    }
    let reason = ending.reason.as_deref().or(ending.during.as_deref());
    fields.extend(reason.map(|reason| ("reason", reason.into())));
    fields.push(("seconds", seconds(ending.elapsed)));
    fields.extend(report.and_then(Report::counts).map(|counts| {
        let Counts { push, grab, restore, calls, .. } = counts;
        ("stats", json!({"push": push, "grab": grab, "restore": restore, "calls": calls}))
    }));
    let usage = report.filter(|_| with_usage).map(Report::usage);
    fields.extend(usage.map(|usage| ("engine", usage_fields(usage).into_iter().collect())));
    fields.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}
