//! Errors on their way to becoming diagnostics.

use std::fmt::Display;
use std::ops::Range;
use std::sync::Arc;

use lamc_compiler::diagnostic::{Diagnostic, Source};

/// A range of bytes in the file that is being read.
pub(crate) type Span = Range<usize>;

pub(crate) type Result<T> = std::result::Result<T, Fault>;

/// What is behind a fault, where that changes how it is reported.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cause {
    Other,
    /// The use of a name whose definition had an error.
    Echo,
    /// `λx` for `λ[x]`.
    Binder,
    /// A variable, by its text, for which a numeral was needed.
    NoDatum(Arc<str>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fault {
    message: String,
    help: Option<String>,
    span: Option<Span>,
    pub(crate) cause: Cause,
}

impl Fault {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), help: None, span: None, cause: Cause::Other }
    }

    pub(crate) fn mismatch(message: &str, expected: &impl Display, found: &impl Display) -> Self {
        Self::new(message).help(format!("expected  {expected:.600}\nfound     {found:.600}"))
    }

    /// Gives it a place, unless it has a more exact one.
    pub(crate) fn at(mut self, span: &Span) -> Self {
        self.span.get_or_insert_with(|| span.clone());
        self
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub(crate) fn caused_by(self, cause: Cause) -> Self {
        Self { cause, ..self }
    }

    /// For a fault that is about no text.
    pub(crate) fn unplaced(self) -> Diagnostic {
        Diagnostic { message: self.message, help: self.help, place: None }
    }

    pub(crate) fn in_source(self, source: &Source) -> Diagnostic {
        let place = self.span.map(|span| Box::new(source.place(span)));
        Diagnostic { message: self.message, help: self.help, place }
    }
}
