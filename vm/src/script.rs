//! Parsed scripts.

use std::io::Read;
use std::path::Path;

use lamc_compiler::diagnostic::{Diagnostic, Source};
use lamc_compiler::syntax::{self, Loaded};

use crate::{Error, Result};

/// The commands of a script, with each `Load` replaced by what it loads. It belongs to no machine.
#[derive(Clone, Debug, Default)]
pub struct Script(pub(crate) Loaded);

/// One `Define`, `Eval` or `Trace`, for [`Machine::execute`](crate::Machine::execute).
#[derive(Clone, Copy, Debug)]
pub struct Command<'a>(pub(crate) &'a syntax::Command);

impl Script {
    /// Parses text. `name` stands for it in errors, and `Load` is relative to the working directory.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        Self::from_reader(name, text.as_bytes())
    }

    /// Reads a file in UTF-8, UTF-16, UTF-32 or Latin-1, with any line ends.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Loaded::from_file(path.as_ref()).map(Self).map_err(Error::input)
    }

    /// As [`parse`](Self::parse), on bytes that are decoded like those of a file.
    pub fn from_reader(name: &str, reader: impl Read) -> Result<Self> {
        Self::from_source(syntax::read(name.to_owned(), reader))
    }

    fn from_source(source: std::result::Result<Source, Diagnostic>) -> Result<Self> {
        source.and_then(Loaded::from_source).map(Self).map_err(Error::input)
    }

    /// Whether text stops in the middle of a command, so that a toplevel should read another line.
    pub fn is_unfinished(text: &str) -> bool {
        syntax::is_unfinished(text)
    }

    /// Adds the commands of another script after these.
    pub fn append(&mut self, other: Self) {
        self.0.commands.extend(other.0.commands);
        self.0.files.extend(other.0.files);
    }

    /// Its commands, in order.
    pub fn commands(&self) -> impl Iterator<Item = Command<'_>> {
        self.0.commands.iter().map(Command)
    }

    /// The files that were read for it, those of its `Load`s included. One may come several times.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.0.files.iter().map(|file| &**file)
    }
}

impl Command<'_> {
    /// Whether it is an `Eval`.
    pub fn is_eval(&self) -> bool {
        matches!(self.0, syntax::Command::Eval(_))
    }
}
