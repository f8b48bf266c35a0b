//! How the command ends.

use std::fmt;
use std::process::ExitCode;

use lamc_proofs::Diagnostic;
use lamc_source::Error;
use lamc_vm::Outcome;

use crate::options;

/// An exit status. Of two, the greater is the one to report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Success = 0,
    BadInput = 1,
    Usage = 2,
    Stuck = 3,
    Limit = 4,
    Disagreement = 5,
    Interrupted = 130,
}

impl From<Outcome> for Status {
    fn from(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Stopped => Self::Success,
            Outcome::Stuck => Self::Stuck,
            Outcome::Interrupted => Self::Interrupted,
            _ => Self::Limit,
        }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}

/// An error that ends the command with [`Status::BadInput`].
pub(crate) enum Failure {
    Machine(lamc_vm::Error),
    Message(String),
    Diagnostic(Diagnostic),
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Machine(error) => error.fmt(f),
            Self::Message(text) => text.fmt(f),
            Self::Diagnostic(diagnostic) => diagnostic.fmt(f),
        }
    }
}

impl From<Error> for Failure {
    /// A fault of the command line ends the command here, as one that `clap` finds does.
    fn from(error: Error) -> Self {
        match error {
            Error::Conflict(message) => options::conflict(&message),
            Error::Argument { .. } => options::invalid(&error.to_string()),
            Error::Machine(error) => Self::Machine(error),
            Error::Proof(diagnostic) => Self::Diagnostic(diagnostic),
            Error::Message(_) | Error::Cut(_) => Self::Message(error.to_string()),
        }
    }
}

impl From<lamc_vm::Error> for Failure {
    fn from(error: lamc_vm::Error) -> Self {
        Self::Machine(error)
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Diagnostic(diagnostic)
    }
}
