//! `lamc run`

use lamc_vm::{Machine, Report, Result, Script};

use crate::console::Console;
use crate::options::{MachineOptions, Run};
use crate::report::{JsonStream, counts_table, json_fields, usage_table};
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
    json: Option<JsonStream>,
    with_usage: bool,
}

impl Runner {
    pub(crate) fn new(options: &MachineOptions, json: bool, console: &Console) -> Result<Self> {
        let mut machine = session::machine(options, console, json)?;
        let (json, console) = (json.then(|| JsonStream::new(console, "output")), console.clone());
        match (json.clone(), console.clone()) {
            (Some(stream), _) => machine.on_print(move |datum| stream.push(datum)),
            (None, console) => machine.on_print(move |datum| console.line(format_args!("{datum}"))),
        }
        Ok(Self { machine, console, json, with_usage: options.engine_stats })
    }

    /// Checks a script whole, then runs it to its end or to an interrupt.
    pub(crate) fn run(&mut self, script: &Script) -> Result<Status> {
        self.machine.check(script)?;
        let mut status = Status::Success;
        for command in script.commands() {
            let report =
                self.console.watch(self.machine.remote(), || self.machine.execute(command))?;
            if let Some(report) = report {
                self.report(&report);
                status = status.max(report.outcome().into());
            }
            if status == Status::Interrupted {
                break;
            }
        }
        Ok(status)
    }

    fn report(&self, report: &Report) {
        let state = self.machine.final_state().unwrap_or_default();
        if let Some(stream) = &self.json {
            let mut fields = json_fields(report, "value", self.with_usage);
            fields.insert("final".into(), state.into());
            return stream.finish(fields);
        }
        note_outcome(report, &self.console);
        self.console.line(format_args!("Final state: {state}"));
        if let Some(counts) = report.counts() {
            self.console.line(format_args!("{}", counts_table(counts)));
        }
        if self.with_usage {
            self.console.note(format_args!("{}", usage_table(report.usage())));
        }
    }
}
