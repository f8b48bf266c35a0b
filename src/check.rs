//! `lamc check`

use std::path::PathBuf;

use lamc_source::Kind;
use lamc_vm::{Machine, Script};

use crate::console::Console;
use crate::proof;
use crate::session::input;
use crate::status::Failure;

/// Each proof file stands alone, and the scripts share their definitions.
pub(crate) fn command(files: &[PathBuf], console: &Console) -> Result<(), Failure> {
    let mut script = Script::default();
    for file in files {
        let input = input(file)?;
        match (input.kind(), input.path()) {
            (Kind::Proof, Some(path)) => {
                proof::check(path, console).map_err(|failure| failure.explained(&input))?
            }
            (Kind::Proof, None) => {
                input.development()?.trusted()?.iter().for_each(|line| console.warn(line))
            }
            _ => script.append(input.script()?),
        }
    }
    Ok(Machine::new().check(&script)?)
}
