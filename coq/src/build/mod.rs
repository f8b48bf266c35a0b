//! From the user's files to a Coq that answers questions about them.
//!
//! | Module | Job |
//! | --- | --- |
//! | `toolchain`, `children` | find Coq's programs, run them, and end them on demand |
//! | `project`, `makefile`, `dune` | find the load path and the options |
//! | `plugin`, `libraries` | compile, in a `mirror` of the project and through the `cache` |
//! | `export`, `sentences` | let a compiled file be imported with all that is in scope at its end |
//! | `coqc` | start Coq on it, and talk to the plugin |

mod cache;
mod children;
mod coqc;
mod dune;
mod export;
mod libraries;
mod makefile;
mod mirror;
mod plugin;
mod project;
mod sentences;
mod toolchain;

use std::io;
use std::path::Path;
use std::time::SystemTime;

pub(crate) use self::children::Children;
pub use self::children::Monitor;
pub(crate) use self::coqc::Coq;
pub use self::project::Binding;
pub use self::toolchain::is_library_name;
use crate::Error;

pub(crate) fn interrupted() -> Error {
    Error::new("interrupted")
}

fn unreadable(path: &Path, error: &io::Error) -> Error {
    Error::new(format!("cannot read {}: {error}", path.display()))
}

fn unwritable(error: io::Error) -> Error {
    Error::new(format!("cannot prepare a scratch folder for Coq: {error}"))
}

fn read(path: &Path) -> crate::Result<Vec<u8>> {
    std::fs::read(path).map_err(|error| unreadable(path, &error))
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|data| data.modified()).ok()
}
