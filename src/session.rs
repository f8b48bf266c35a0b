//! A machine as the options ask for it, wired to the console and to Ctrl-C.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, Once, PoisonError};

use lamc_vm::{Config, Machine, Outcome, Remote, Result, Script, Term};

use crate::console::Console;
use crate::options::MachineOptions;
use crate::report::Ending;
use crate::status::Status;

/// The machine that Ctrl-C interrupts.
static TARGET: Mutex<Option<Remote>> = Mutex::new(None);
/// Whether a Ctrl-C has not been answered yet.
static PRESSED: AtomicBool = AtomicBool::new(false);

pub(crate) fn read_scripts(files: &[PathBuf]) -> Result<Script> {
    let mut script = Script::default();
    for file in files {
        script.append(match file.to_str() {
            Some("-") => Script::from_reader("<stdin>", std::io::stdin().lock())?,
            _ => Script::from_file(file)?,
        });
    }
    Ok(script)
}

/// If `keeps_stdout`, steps are shown on standard error.
pub(crate) fn machine(
    options: &MachineOptions,
    console: &Console,
    keeps_stdout: bool,
) -> Result<Machine> {
    let mut machine = if options.show_steps {
        let (console, write) =
            (console.clone(), if keeps_stdout { Console::note } else { Console::line });
        Machine::stepping(move |process, rule| {
            write(&console, format_args!("{process}    ({rule})"))
        })
    } else {
        Machine::with_config(
            &Config::default().engine(options.engine.into()).perf_map(options.perf_map),
        )?
    };
    machine.set_limits(options.limits.limits());
    machine.set_counting(options.stats);
    catch_interrupts(&machine);
    Ok(machine)
}

/// Makes Ctrl-C interrupt this machine. A second one, before the first is answered, ends the
/// process: the run may be blocked on a full pipe.
pub(crate) fn catch_interrupts(machine: &Machine) {
    static HANDLER: Once = Once::new();
    let target = || TARGET.lock().unwrap_or_else(PoisonError::into_inner);
    *target() = Some(machine.remote());
    HANDLER.call_once(|| {
        // Without a handler, Ctrl-C still ends the process.
        let _ = ctrlc::set_handler(move || {
            target().iter().for_each(Remote::interrupt);
            if PRESSED.swap(true, SeqCst) {
                std::process::exit(Status::Interrupted as i32);
            }
        });
    });
}

/// Whether a Ctrl-C has not been answered yet.
pub(crate) fn is_interrupted() -> bool {
    PRESSED.load(SeqCst)
}

/// Marks a Ctrl-C as answered. One that the machine has not heard would otherwise end its next run.
pub(crate) fn forget_interrupt(machine: &mut Machine) {
    if PRESSED.swap(false, SeqCst) {
        let _ = machine.eval(&Term::from(0));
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
    let reason = ending.reason.as_ref().map(|reason| format!(": {reason}")).unwrap_or_default();
    console.note(format_args!("{:.2} s: {outcome}{reason}", ending.elapsed.as_secs_f64()));
}
