//! `lamc check`

use std::path::PathBuf;

use lamc_source::Kind;
use lamc_vm::{Machine, Script};

use crate::console::Console;
use crate::session::input;
use crate::status::{Failure, Status};

/// Each proof file stands alone, and the scripts share their definitions.
pub(crate) fn command(files: &[PathBuf], console: &Console) -> Result<Status, Failure> {
    let (mut script, mut status) = (Script::default(), Status::Success);
    for file in files {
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
