//! `lamc run`

use lamc_source::Watch;
use lamc_vm::{Machine, Report, Result, Script, Term};

use crate::console::Console;
use crate::options::{MachineOptions, Run};
use crate::report::{Ending, counts_table, json_fields, note_outcome, usage_table};
use crate::scribe::{Scribe, huge};
use crate::session::{self, read_scripts};
use crate::signals;
use crate::status::{Failure, Status};

/// The list of what was printed, in the JSON object.
const OUTPUT: &str = "output";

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
    watch: Watch,
    is_json: bool,
    with_usage: bool,
}

impl Runner {
    /// It takes over Ctrl-C, so a process has only one.
    pub(crate) fn new(options: &MachineOptions, is_json: bool, console: &Console) -> Result<Self> {
        let mut machine = session::machine(options, console, is_json)?;
        let watch = options.limits.watch();
        watch.restart();
        signals::catch_interrupts(&watch, console);
        let scribe = Scribe::new(&watch);
        let (writer, out) = (scribe.clone(), console.clone());
        machine.on_print(move |datum| {
            writer.write(datum, |text| match is_json {
                true => out.json_item(OUTPUT, text),
                false => out.line(format_args!("{text}")),
            })
        });
        let (console, with_usage) = (console.clone(), options.engine_stats);
        Ok(Self { machine, console, scribe, watch, is_json, with_usage })
    }

    /// Checks a script whole, then runs it to its end or to an interrupt.
    pub(crate) fn run(&mut self, script: &Script) -> Result<Status> {
        self.machine.check(script)?;
        let mut status = Status::Success;
        for command in script.commands() {
            self.watch.restart();
            self.scribe.begin();
            let ended = self.console.watch(&self.watch, || -> Result<_> {
                let report =
                    self.watch.run(&mut self.machine, |machine| machine.execute(command))?;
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

    /// Marks a Ctrl-C as answered, and returns whether there was one.
    pub(crate) fn answer_interrupt(&mut self) -> bool {
        let was_interrupted = self.watch.forgive();
        if was_interrupted {
            // If the machine has not heard it, it would end the next run.
            let _ = self.machine.eval(&Term::from(0));
        }
        was_interrupted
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
        if self.is_json {
            let mut fields = json_fields(Some(report), ending, "value", self.with_usage);
            fields.insert("final".into(), state.into());
            return self.console.json_end(Some(OUTPUT), fields);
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
