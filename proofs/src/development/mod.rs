//! A checked file, and what can be asked of it.

mod lemmas;
mod programs;
mod translation;

use std::mem::{self, ManuallyDrop};
use std::path::{Path, PathBuf};

use lamc_compiler::diagnostic::{Diagnostic, Source, quoted};
use lamc_vm::BigInt;

pub use self::lemmas::{Lemmas, Listing};
pub use self::programs::{Program, Verdict};
pub use self::translation::Translation;
use crate::elaborate::unknown;
use crate::extract::{Goal, naturals};
use crate::fault;
use crate::limits::guarded;
use crate::load::{self, Loaded};
use crate::theory::{Lemma, Meaning, Scope, Theory};

type Result<T> = std::result::Result<T, Diagnostic>;

/// A development, or all its errors and holes, of which there is at least one.
type Checked = std::result::Result<Development, Vec<Diagnostic>>;

/// A proof file that has been checked, with all that it imports.
pub struct Development {
    theory: Theory,
    scope: Scope,
    source: Source,
    files: Vec<PathBuf>,
}

impl Development {
    /// Reads and checks a file.
    pub fn from_file(path: &Path) -> Checked {
        Self::from_source(load::read_file(path), Some(path))
    }

    /// Checks text as if it were the file `name`. So with a name such as `<stdin>`, imports are
    /// relative to the working directory.
    pub fn from_text(name: &str, text: &str) -> Checked {
        Self::from_source(lamc_compiler::syntax::read(name.into(), text.as_bytes()), None)
    }

    fn from_source(source: Result<Source>, path: Option<&Path>) -> Checked {
        let source = source.map_err(|error| vec![error])?;
        let Loaded { theory, scope, paths } =
            guarded(|| Ok(load::load(&source, path))).map_err(|error| vec![error])??;
        Ok(Self { theory, scope, source, files: paths })
    }

    /// The path of each file that was read: its own, if it came from one, and then its imports.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// A line for each lemma that is trusted, in the file or in what it imports.
    pub fn trusted(&self) -> Result<Vec<String>> {
        guarded(|| Ok(self.theory.lemmas.iter().filter_map(Lemma::warning).collect()))
    }

    fn goal(&self, lemma: usize, arguments: &[BigInt]) -> fault::Result<Goal> {
        Goal::new(&self.theory, lemma, &naturals(arguments)?, None)
    }

    /// Does a job on a lemma. An error names it, and its place.
    fn about<T: Send>(
        &self,
        name: &str,
        job: impl FnOnce(usize) -> fault::Result<T> + Send,
    ) -> Result<T> {
        let lemmas = self.scope.iter().filter(|(_, meaning)| matches!(meaning, Meaning::Lemma(_)));
        let index = match self.scope.get(name) {
            Some(Meaning::Lemma(index)) => *index,
            Some(_) => {
                return Err(Diagnostic::new(format!("{} is no lemma or theorem", quoted(name))));
            }
            None => {
                return Err(
                    unknown(name, lemmas.map(|(name, _)| name.as_str())).in_source(&self.source)
                );
            }
        };
        guarded(|| job(index).map_err(|fault| fault.in_source(&self.source))).map_err(
            |mut error| {
                error.message = format!(
                    "{}: {}: {}",
                    self.theory.lemmas[index].place,
                    quoted(name),
                    error.message
                );
                error
            },
        )
    }
}

impl Drop for Development {
    /// Derivations are dropped recursively too. With no stack for that, they are leaked.
    fn drop(&mut self) {
        let mut theory = ManuallyDrop::new(mem::take(&mut self.theory));
        let _ = guarded(|| {
            drop(mem::take(&mut *theory));
            Ok(())
        });
    }
}
