//! A source that the user has named, in a file or on a stream.
//!
//! A file's name tells its kind, and a stream's commands do. What a file holds is looked at only
//! after it has failed to read, to say why.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use lamc_compiler::diagnostic::{Diagnostic, Source};
use lamc_compiler::syntax::{Loaded, read};
use lamc_proofs::{Development, ScriptTerm};
use lamc_vm::Script;

use crate::error::{Error, Result};
use crate::kind::Kind;

/// A source of any [`Kind`], not yet parsed.
pub struct Input(Origin);

enum Origin {
    File(PathBuf),
    Stream(Source),
}

impl Input {
    /// The source in a file. A pipe with no name of its own, as from a shell's `<(…)`, is a stream.
    pub fn from_file(path: &Path) -> Result<Self> {
        if !path.is_file()
            && path.canonicalize().is_err()
            && let Ok(pipe) = File::open(path)
        {
            return Self::from_reader(&path.display().to_string(), pipe);
        }
        Ok(Self(Origin::File(path.to_owned())))
    }

    /// Reads a stream to its end. `name` stands for it in errors.
    pub fn from_reader(name: &str, reader: impl Read) -> Result<Self> {
        Ok(Self(Origin::Stream(read(name.to_owned(), reader)?)))
    }

    /// Its path, unless it is a stream.
    pub fn path(&self) -> Option<&Path> {
        match &self.0 {
            Origin::File(path) => Some(path),
            Origin::Stream(_) => None,
        }
    }

    /// What to read it as. Coq takes no stream.
    pub fn kind(&self) -> Kind {
        match &self.0 {
            Origin::File(path) => Kind::of(path),
            Origin::Stream(source) => match Kind::of_text(&source.text) {
                Some((Kind::Proof, _)) => Kind::Proof,
                _ => Kind::Script,
            },
        }
    }

    /// Parses it as a script, whatever its kind.
    pub fn script(&self) -> Result<Script> {
        let script = match &self.0 {
            Origin::File(path) => Script::from_file(path),
            Origin::Stream(source) => Script::parse(&source.name, &source.text),
        };
        script.map_err(|error| {
            let file = error.position().map(|(file, ..)| file);
            self.mismatch(Kind::Script, file).unwrap_or(error.into())
        })
    }

    /// Parses it as a script, and a term that may use its definitions. `None` if its name or its
    /// commands say that it is no script.
    pub fn term(&self, text: &str) -> Result<Option<ScriptTerm>> {
        let script = match &self.0 {
            _ if self.kind() != Kind::Script => return Ok(None),
            Origin::File(path) => Loaded::from_file(path),
            Origin::Stream(Source { name, text }) => {
                Loaded::from_source(Source { name: name.clone(), text: text.clone() })
            }
        };
        match script {
            Ok(script) => Ok(Some(ScriptTerm::new(script.commands, text)?)),
            Err(_)
                if self.path().is_some_and(|path| file_mismatch(path, Kind::Script).is_some()) =>
            {
                Ok(None)
            }
            Err(error) => Err(self.explain(&error, Kind::Script).unwrap_or(error.into())),
        }
    }

    /// As [`Self::check`], with only the first error.
    pub fn development(&self) -> Result<Development> {
        self.check().map_err(|mut errors| errors.swap_remove(0))
    }

    /// Checks it as a proof file, whatever its kind. A refusal has at least one error.
    pub fn check(&self) -> std::result::Result<Development, Vec<Error>> {
        let development = match &self.0 {
            Origin::File(path) => Development::from_file(path),
            // Imports are sought beside the name, and there is nothing beside `/dev/fd/63`.
            Origin::Stream(Source { name, text }) => {
                Development::from_text(if name.contains('/') { "<pipe>" } else { name }, text)
            }
        };
        development.map_err(|errors| match self.explain(&errors[0], Kind::Proof) {
            Some(mismatch) => vec![mismatch],
            None => errors.into_iter().map(Error::from).collect(),
        })
    }

    /// The cause of an error, if that is a file of another kind.
    fn explain(&self, error: &Diagnostic, expected: Kind) -> Option<Error> {
        self.mismatch(expected, error.place.as_ref().map(|place| &*place.file))
    }

    /// The error that the file at fault is of another kind, if it is. That is this source, or one
    /// that it loads or imports.
    fn mismatch(&self, expected: Kind, at_fault: Option<&str>) -> Option<Error> {
        match (&self.0, at_fault?) {
            (Origin::Stream(source), name) if source.name == name => {
                mismatch(source, expected, Kind::Proof)
            }
            (_, name) => file_mismatch(Path::new(name), expected),
        }
    }
}

/// The error that a file is not of the expected kind, if it is not.
pub(crate) fn file_mismatch(path: &Path, expected: Kind) -> Option<Error> {
    // Anything but a regular file may not bear being read again.
    let file = path.is_file().then(|| File::open(path))?.ok()?;
    mismatch(&read(path.display().to_string(), file).ok()?, expected, Kind::of(path))
}

/// `named` is the kind that the source can be read as where it is.
fn mismatch(source: &Source, expected: Kind, named: Kind) -> Option<Error> {
    let by_name = Some(Kind::of(Path::new(&source.name))).filter(|&kind| kind != Kind::Script);
    // Coq has commands of the same names, so they tell against a file's name only with their `;;`.
    let by_text = Kind::of_text(&source.text)
        .filter(|(kind, _)| *kind == Kind::Coq || source.text.contains(";;"));
    let (kind, word) = by_text.or(by_name.map(|kind| (kind, 0..0)))?;
    let error = source.error(word, format!("{} is {kind}, not {expected}", source.name));
    let is_named = kind == named || (kind == Kind::Script && named != Kind::Coq);
    (kind != expected).then(|| error.help(kind.usage(is_named)).into())
}
