//! Why there is nothing to run, or why a witness is refused.

use std::fmt;

use lamc_proofs::Diagnostic;

use crate::numeral::BadNumeral;
use crate::watch::Cut;

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// An error, for the user to read. It names the parts of a request as the command's options do.
#[derive(Debug)]
pub enum Error {
    /// Parts of the request do not go together, or not with this kind of source.
    Conflict(String),
    /// An argument must be a numeral, and is none.
    Argument {
        /// The argument.
        text: String,
        /// What is wrong with it.
        why: BadNumeral,
    },
    /// The request's [`Watch`](crate::Watch) has ended the work.
    Cut(Cut),
    /// A script or a term is wrong, or a machine failed.
    Machine(lamc_vm::Error),
    /// A proof file is wrong, its theorem does not suit the request, or a source is of another kind.
    Proof(Diagnostic),
    /// Anything else, which has no place in a file.
    Message(String),
}

impl Error {
    /// The file, line and column of the text at fault. Lines and columns count from 1.
    pub fn position(&self) -> Option<(&str, usize, usize)> {
        match self {
            Self::Machine(error) => error.position(),
            Self::Proof(Diagnostic { place, .. }) => {
                place.as_ref().map(|place| (&*place.file, place.line, place.column))
            }
            // Coq's warnings come before its error.
            Self::Message(text) => text.lines().rev().find_map(coq_position),
            _ => None,
        }
    }
}

/// Reads `File "a.v", line 3, characters 4-9:`, in which Coq counts bytes from 0.
fn coq_position(heading: &str) -> Option<(&str, usize, usize)> {
    let (file, rest) = heading.strip_prefix("File \"")?.rsplit_once("\", line ")?;
    let (line, range) = rest.split_once(", characters ")?;
    let (line, bytes): (usize, usize) =
        (line.parse().ok()?, range.split_once('-')?.0.parse().ok()?);
    let source = std::fs::read_to_string(file).unwrap_or_default();
    let before = source.lines().nth(line.checked_sub(1)?).and_then(|text| text.get(..bytes));
    Some((file, line, before.map_or(bytes, |text| text.chars().count()) + 1))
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

impl From<Cut> for Error {
    fn from(cut: Cut) -> Self {
        Self::Cut(cut)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Conflict(text) | Self::Message(text) => f.write_str(text),
            Self::Argument { text, why } => {
                write!(f, "invalid value '{text}' for '--arg <N>': {why}")
            }
            Self::Cut(Cut { outcome, phase }) => write!(f, "{outcome} while {phase}"),
            Self::Machine(error) => error.fmt(f),
            Self::Proof(diagnostic) => diagnostic.fmt(f),
        }
    }
}

impl std::error::Error for Error {}
