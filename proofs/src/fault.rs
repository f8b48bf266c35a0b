//! Errors on their way to becoming diagnostics.

use std::fmt::Display;
use std::ops::Range;

use lamc_compiler::diagnostic::{Diagnostic, Source};

/// A range of bytes in the file that is being read.
pub(crate) type Span = Range<usize>;

pub(crate) type Result<T> = std::result::Result<T, Fault>;

#[derive(Debug)]
pub(crate) struct Fault {
    message: String,
    help: Option<String>,
    span: Option<Span>,
}

impl Fault {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), help: None, span: None }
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

    pub(crate) fn in_source(self, source: &Source) -> Diagnostic {
        let place = self.span.map(|span| Box::new(source.place(span)));
        Diagnostic { message: self.message, help: self.help, place }
    }
}
