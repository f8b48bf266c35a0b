//! The `lamc` command, run as users run it.

#[cfg(target_os = "linux")]
mod caps;
mod conformance;
mod digits;
mod docs;
mod errors;
mod extract;
mod files;
mod huge;
mod inspect;
mod limits;
mod sandbox;
#[cfg(unix)]
mod signals;
#[cfg(unix)]
mod terminal;
