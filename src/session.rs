//! The sources and the machine that the options ask for.

use std::path::{Path, PathBuf};

use lamc_source::Input;
use lamc_vm::{Config, Machine, Script};

use crate::console::Console;
use crate::options::MachineOptions;
use crate::status::Failure;

/// The name of standard input in errors.
pub(crate) const STDIN: &str = "<stdin>";

/// Whether a path stands for standard input or output.
pub(crate) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(crate) fn input(file: &Path) -> Result<Input, Failure> {
    if is_dash(file) {
        return Ok(Input::from_reader(STDIN, std::io::stdin().lock())?);
    }
    Ok(Input::from_file(file)?)
}

pub(crate) fn read_scripts(files: &[PathBuf]) -> Result<Script, Failure> {
    let mut script = Script::default();
    for file in files {
        script.append(input(file)?.script()?);
    }
    Ok(script)
}

/// If `keeps_stdout`, steps are shown on standard error.
pub(crate) fn machine(
    options: &MachineOptions,
    console: &Console,
    keeps_stdout: bool,
) -> lamc_vm::Result<Machine> {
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
    machine.set_counting(options.stats);
    Ok(machine)
}
