//! `lamc run`

use lamc_vm::{Machine, Report, Result, Script};

use crate::console::Console;
use crate::options::{MachineOptions, Run};
use crate::report::{Ending, JsonStream, counts_table, json_fields, usage_table};
use crate::scribe::{Scribe, huge};
use crate::session::{self, note_outcome, read_scripts};
use crate::status::{Failure, Status};

pub(crate) fn command(options: &Run, console: &Console) -> std::result::Result<Status, Failure> {
    let script = read_scripts(&options.files)?;
    let mut runner = Runner::new(&options.machine, options.json, console)?;
    let status = runner.run(&script)?;
    // The process is about to end, and freeing a huge script piece by piece takes a while.
    std::mem::forget((script, runner));
    Ok(status)
}

/// Runs scripts on one machine, and reports on each `Eval`.
pub(crate) struct Runner {
    pub(crate) machine: Machine,
    console: Console,
    scribe: Scribe,
    json: Option<JsonStream>,
    with_usage: bool,
}

impl Runner {
    pub(crate) fn new(options: &MachineOptions, json: bool, console: &Console) -> Result<Self> {
        let mut machine = session::machine(options, console, json)?;
        let (json, console) = (json.then(|| JsonStream::new(console, "output")), console.clone());
        let scribe = Scribe::new(options.limits.timeout);
        let (writer, stream, lines) = (scribe.clone(), json.clone(), console.clone());
        machine.on_print(move |datum| {
            writer.write(datum, |text| match &stream {
                Some(stream) => stream.push(text),
                None => lines.line(format_args!("{text}")),
            })
        });
        Ok(Self { machine, console, scribe, json, with_usage: options.engine_stats })
    }

    /// Checks a script whole, then runs it to its end or to an interrupt.
    pub(crate) fn run(&mut self, script: &Script) -> Result<Status> {
        self.machine.check(script)?;
        let mut status = Status::Success;
        for command in script.commands() {
            self.scribe.begin();
            let ended = self.console.watch(self.machine.remote(), || -> Result<_> {
                let report = self.machine.execute(command)?;
                Ok(report.map(|report| (self.scribe.finish(&report), report)))
            })?;
            if let Some((ending, report)) = ended {
                self.report(&report, &ending);
                status = status.max(ending.outcome.into());
            }
            if status == Status::Interrupted {
                break;
            }
        }
        Ok(status)
    }

    fn final_state(&self, report: &Report, ending: &Ending) -> String {
        if let Some(state) = &ending.cut_at {
            return state.clone();
        }
        // The machine would work out the same digits again.
        if let Some(digits) = &ending.value
            && report.value().and_then(huge).is_some()
            && self.machine.stack().nth(1).is_none()
        {
            return format!("stop ; {digits}");
        }
        self.machine.final_state().unwrap_or_default()
    }

    fn report(&self, report: &Report, ending: &Ending) {
        let state = self.final_state(report, ending);
        if let Some(stream) = &self.json {
            let mut fields = json_fields(report, ending, "value", self.with_usage);
            fields.insert("final".into(), state.into());
            return stream.finish(fields);
        }
        note_outcome(ending, &self.console);
        self.console.line(format_args!("Final state: {state}"));
        if let Some(counts) = report.counts() {
            self.console.line(format_args!("{}", counts_table(counts)));
        }
        if self.with_usage {
            self.console.note(format_args!("{}", usage_table(report.usage())));
        }
    }
}
