//! The `lamc` command, run as users run it.

#[cfg(target_os = "linux")]
mod caps;
mod conformance;
mod digits;
mod docs;
#[cfg(unix)]
mod emit;
mod errors;
mod extract;
mod files;
mod huge;
mod inspect;
#[cfg(unix)]
mod json;
#[cfg(unix)]
mod kinds;
mod limits;
#[cfg(unix)]
mod options;
#[cfg(unix)]
mod phases;
#[cfg(unix)]
mod plot;
mod sandbox;
#[cfg(unix)]
mod signals;
mod syntax;
#[cfg(unix)]
mod terminal;
