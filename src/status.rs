//! How the command ends.

use std::process::ExitCode;

use lamc_proofs::Diagnostic;
use lamc_vm::Outcome;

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
