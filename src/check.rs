//! `lamc check`

use std::path::{Path, PathBuf};

use lamc_source::{Binding, Kind, Theorem, Watch};
use lamc_vm::{Machine, Script};

use crate::console::Console;
use crate::session::input;
use crate::signals;
use crate::status::{Failure, Status};

/// Each proof file and Coq file stands alone, and the scripts share their definitions.
pub(crate) fn command(
    files: &[PathBuf],
    bindings: &[Binding],
    console: &Console,
) -> Result<Status, Failure> {
    let (mut script, mut status, watch) = (Script::default(), Status::Success, Watch::default());
    for file in files {
        if Kind::of(file) == Kind::Coq {
            list(file, bindings, &watch, console)?;
            continue;
        }
        let input = input(file)?;
        if input.kind() != Kind::Proof {
            script.append(input.script()?);
            continue;
        }
        match input.check() {
            Ok(development) => development.trusted()?.iter().for_each(|line| console.warn(line)),
            Err(errors) => {
                errors.into_iter().for_each(|error| console.fail(&error.into()));
                status = Status::BadInput;
            }
        }
    }
    Machine::new().check(&script)?;
    Ok(status)
}

/// A line for each theorem of a Coq file that has a witness: its arguments, then its witnesses.
fn list(
    file: &Path,
    bindings: &[Binding],
    watch: &Watch,
    console: &Console,
) -> Result<(), Failure> {
    signals::catch_interrupts(watch, console);
    let theorems = console.watch(watch, || lamc_source::theorems(file, bindings, watch))?;
    if theorems.is_empty() {
        console.note(format_args!("no theorem of {} has a witness", file.display()));
    }
    for Theorem { name, arguments, witnesses } in theorems {
        let arguments: String = arguments.iter().map(|argument| format!(" ({argument})")).collect();
        console.line(format_args!("{name}{arguments} gives {}", witnesses.join(" ")));
    }
    Ok(())
}
