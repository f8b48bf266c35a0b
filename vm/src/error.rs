//! What can go wrong around a run. How a run itself ends is an [`Outcome`](crate::Outcome).

use std::fmt;

use lamc_compiler::diagnostic::Diagnostic;

use crate::HostError;

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A script or a term is unreadable, ill-formed or too large, or uses an undefined name.
    Input,
    /// The build or the system cannot provide what was asked, such as native code.
    Unavailable,
    /// A host instruction returned an error, which is this error's `source`.
    Host,
    /// A host instruction or a callback panicked.
    Panic,
    /// [`Machine::resume`](crate::Machine::resume) found no paused run.
    NotPaused,
}

/// An error. It displays as one line, such as ``a.lc:3:7: undefined name `f` ``.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    diagnostic: Diagnostic,
    source: Option<HostError>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self::of(kind, Diagnostic::new(message))
    }

    pub(crate) fn input(diagnostic: Diagnostic) -> Self {
        Self::of(ErrorKind::Input, diagnostic)
    }

    pub(crate) fn host(instruction: &str, source: HostError) -> Self {
        let mut error = Self::new(ErrorKind::Host, format!("`{instruction}` failed: {source}"));
        error.0.source = Some(source);
        error
    }

    fn of(kind: ErrorKind, diagnostic: Diagnostic) -> Self {
        Self(Box::new(Details { kind, diagnostic, source: None }))
    }

    /// Its cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The file, line and column of the text at fault. Lines and columns count from 1.
    pub fn position(&self) -> Option<(&str, usize, usize)> {
        self.0.diagnostic.place.as_ref().map(|place| (&*place.file, place.line, place.column))
    }

    /// The error on several lines, with the source line at fault, and ANSI colours if asked for.
    pub fn render(&self, colour: bool) -> String {
        self.0.diagnostic.render(colour)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.diagnostic.fmt(f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}
