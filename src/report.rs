//! What a report says, as text and as JSON.

use std::fmt::Display;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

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
    report: &Report,
    ending: &Ending,
    value: &str,
    with_usage: bool,
) -> Map<String, Value> {
    let mut fields = vec![("outcome", ending.outcome.to_string().into())];
    if ending.outcome == Outcome::Stopped {
        fields.push((value, ending.value.clone().into()));
    }
    fields.extend(ending.reason.as_deref().map(|reason| ("reason", reason.into())));
    fields.push(("seconds", seconds(ending.elapsed)));
    fields.extend(report.counts().map(|counts| {
        let Counts { push, grab, restore, calls, .. } = counts;
        ("stats", json!({"push": push, "grab": grab, "restore": restore, "calls": calls}))
    }));
    fields
        .extend(with_usage.then(|| ("engine", usage_fields(report.usage()).into_iter().collect())));
    fields.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}

/// A JSON object whose first field is a list that is written as it grows. So a run that prints
/// without end needs no memory for that, and what it printed is out before it ends.
#[derive(Clone)]
pub(crate) struct JsonStream {
    console: Console,
    list: &'static str,
    is_open: Arc<AtomicBool>,
}

impl JsonStream {
    pub(crate) fn new(console: &Console, list: &'static str) -> Self {
        Self { console: console.clone(), list, is_open: Default::default() }
    }

    pub(crate) fn push(&self, datum: &dyn Display) {
        let separator = if self.open() { "," } else { "" };
        self.console.write(format_args!("{separator}{}", Value::from(datum.to_string())));
    }

    /// Ends the list, then the object with `fields`, of which there is at least one.
    pub(crate) fn finish(&self, fields: Map<String, Value>) {
        self.open();
        self.is_open.store(false, Relaxed);
        self.console.line(format_args!("],{}", &Value::from(fields).to_string()[1..]));
    }

    /// Returns whether the list was open already.
    fn open(&self) -> bool {
        let was_open = self.is_open.swap(true, Relaxed);
        if !was_open {
            self.console.write(format_args!("{{\"{}\":[", self.list));
        }
        was_open
    }
}
