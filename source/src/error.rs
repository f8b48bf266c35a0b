//! Why there is nothing to run, or why a witness is refused.

use std::fmt;

use lamc_proofs::Diagnostic;

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// An error, for the user to read. It names the parts of a request as the command's options do.
#[derive(Debug)]
pub enum Error {
    /// Parts of the request do not go together, or not with this kind of source.
    Conflict(String),
    /// A script or a term is wrong, or a machine failed.
    Machine(lamc_vm::Error),
    /// A proof file is wrong, or its theorem does not suit the request.
    Proof(Diagnostic),
    /// Anything else, which has no place in a file.
    Message(String),
}

impl From<lamc_vm::Error> for Error {
    fn from(error: lamc_vm::Error) -> Self {
        Self::Machine(error)
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Proof(diagnostic)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Conflict(text) | Self::Message(text) => f.write_str(text),
            Self::Machine(error) => error.fmt(f),
            Self::Proof(diagnostic) => diagnostic.fmt(f),
        }
    }
}

impl std::error::Error for Error {}
