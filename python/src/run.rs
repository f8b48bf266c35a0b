//! What a run gives, as the fields of a `lamc.Result`.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use lamc_source::{Cut, Search, Witness};
use lamc_vm::{Counts, Datum, Outcome, Report};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyType};

use crate::datum::{guess_to_python, to_python};
use crate::lock;
use crate::record::{Prefix, Record};
use crate::settings::Settings;

/// What a run has given so far.
pub(crate) struct Run {
    has_counts: bool,
    output: Arc<Mutex<Record>>,
    guesses: Arc<Mutex<Record>>,
    /// `None` for a plain run.
    search: Option<Search>,
}

/// How a run has ended or paused.
pub(crate) struct Ending {
    report: Report,
    witness: Option<Witness>,
    /// What came in the middle of the check of the witness.
    cut: Option<Cut>,
}

impl Run {
    /// Takes what the machine prints from now on. Output that outgrows its room interrupts it.
    pub(crate) fn new(machine: &mut lamc_vm::Machine, settings: &Settings) -> Self {
        let [output, guesses] =
            [(); 2].map(|()| Arc::new(Mutex::new(Record::new(settings.max_memory))));
        let (record, remote) = (output.clone(), machine.remote());
        machine.on_print(move |datum| {
            let mut record = lock(&record);
            record.push(datum);
            if record.is_full() {
                remote.interrupt();
            }
        });
        Self { has_counts: settings.counts, output, guesses, search: None }
    }

    /// Begins as an extraction. It goes on when the guesses have outgrown their room.
    pub(crate) fn search(
        &mut self,
        machine: &mut lamc_vm::Machine,
        search: Search,
    ) -> lamc_vm::Result<Report> {
        let record = self.guesses.clone();
        self.search.insert(search).start(machine, move |_, guess| {
            let mut record = lock(&record);
            if !record.is_full() {
                record.push(guess);
            }
            true
        })
    }

    /// Whether it was interrupted for its output, and so must not go on.
    pub(crate) fn has_overflowed(&self, report: &Report) -> bool {
        report.outcome().is_paused() && lock(&self.output).is_full()
    }

    /// Checks the witness, if there is one.
    pub(crate) fn end(&self, report: Report) -> lamc_source::Result<Ending> {
        let witness = self.search.as_ref().map(|search| search.extraction.witness(&report));
        match witness.unwrap_or(Ok(None)) {
            Ok(witness) => Ok(Ending { report, witness, cut: None }),
            Err(lamc_source::Error::Cut(cut)) => {
                Ok(Ending { report, witness: None, cut: Some(cut) })
            }
            Err(error) => Err(error),
        }
    }

    /// `warnings` is no field, and is for the caller to issue.
    pub(crate) fn fields<'py>(
        &self,
        py: Python<'py>,
        ending: &Ending,
    ) -> PyResult<Bound<'py, PyDict>> {
        let report = &ending.report;
        let (outcome, reason) = match ending.cut {
            Some(cut) => (cut.outcome, Some(format!("while {}", cut.phase))),
            None if self.has_overflowed(report) => {
                let room = lock(&self.output).room >> 20;
                (Outcome::MemoryLimit, Some(format!("the output needs more than {room} MiB")))
            }
            None => (report.outcome(), report.reason().map(str::to_owned)),
        };
        let fields = basic_fields(py, outcome, reason, report.elapsed())?;
        fields.set_item("output", Prefix::of(&self.output, false))?;
        if let Some(Counts { push, grab, restore, calls, .. }) =
            report.counts().filter(|_| self.has_counts)
        {
            fields.set_item("counts", (push, grab, restore, calls))?;
        }
        let Some(search) = &self.search else {
            fields
                .set_item("value", report.value().map(|value| to_python(py, value)).transpose()?)?;
            return Ok(fields);
        };

        let convert = |datum: &Datum| guess_to_python(py, datum, search.has_parts());
        let witness = ending.witness.as_ref();
        fields.set_item("guesses", Prefix::of(&self.guesses, search.has_parts()))?;
        fields.set_item("backtracks", search.backtracks())?;
        fields.set_item("_picture", search.picture(report, outcome, witness).map(Picture))?;
        let mut warnings = search.extraction.warnings.clone();
        let kept = lock(&self.guesses).len();
        if search.guesses() > Some(kept as u64) {
            let room = lock(&self.guesses).room >> 20;
            warnings.push(format!("only the first {kept} guesses are kept, which take {room} MiB"));
        }
        if let Some(Witness { guess, named, is_certified, warning }) = witness {
            fields.set_item("witness", convert(guess)?)?;
            let named = named.iter().flatten().map(|(name, value)| Ok((name, convert(value)?)));
            fields.set_item("witnesses", named.collect::<PyResult<Vec<_>>>()?)?;
            fields.set_item("certified", is_certified)?;
            warnings.extend(warning.clone());
        }
        fields.set_item("warnings", warnings)?;
        Ok(fields)
    }
}

/// Those of an extraction that did not come to its run.
pub(crate) fn cut_fields(
    py: Python<'_>,
    cut: Cut,
    elapsed: Duration,
) -> PyResult<Bound<'_, PyDict>> {
    basic_fields(py, cut.outcome, Some(format!("while {}", cut.phase)), elapsed)
}

fn basic_fields(
    py: Python<'_>,
    outcome: Outcome,
    reason: Option<String>,
    elapsed: Duration,
) -> PyResult<Bound<'_, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("outcome", outcome.to_string())?;
    fields.set_item("reason", reason)?;
    fields.set_item("seconds", elapsed.as_secs_f64())?;
    Ok(fields)
}

/// Stands for the text of its SVG, which few results are asked for.
#[pyclass(frozen, module = "lamc._native")]
struct Picture(lamc_source::Picture);

#[pymethods]
impl Picture {
    fn __str__(&self) -> String {
        self.0.svg()
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (String,)) {
        (py.get_type::<PyString>(), (self.0.svg(),))
    }
}
