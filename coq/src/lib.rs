//! Classical Coq proofs to λc realizers. Internal to `lamc`: there is no stable interface.
//!
//! | Stage | Module |
//! | --- | --- |
//! | Coq, running on the user's files with a plugin that answers questions | `build` |
//! | declarations, fetched when they are first needed | `library`, `answer`, `term` |
//! | which terms are proofs, types, data and numerals | `typing`, `numerals`, `known` |
//! | statements as formulas that a program can evaluate | `formula` |
//! | the theorem at its arguments, and what it gives | `goal`, `listing` |
//! | realizers | `realize`, `code`, `prelude/` |
//!
//! `docs/coq.md` has the argument for soundness.

mod answer;
mod build;
mod code;
mod contents;
mod formula;
mod goal;
mod known;
mod library;
mod listing;
mod numerals;
mod realize;
mod term;
mod typing;

use std::fmt;
use std::path::{Path, PathBuf};

use lamc_frontend::{Definitions, stack};
use lamc_vm::BigInt;

pub use crate::build::{Binding, Monitor, is_library_name};
use crate::build::{Children, Coq};
use crate::library::Library;
pub use crate::listing::Theorem;

/// How deep terms may nest, through the constants that they use. The walks over terms recurse,
/// on a stack of [`STACK_BYTES`]. Where memory is short, both are smaller.
const NESTING: usize = 100_000;
const STACK_BYTES: usize = 1 << 30;

/// What a run is stuck on if it comes to a proof of something false, and cannot backtrack.
pub const REFUTED: &str = "the proof rests on a false axiom";

/// What it is stuck on if a statement cannot be evaluated after all.
pub const UNDECIDED: &str = "the statement runs over all the divisors of 0";

/// What Coq is to read.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    /// A file, or the [name of a library](is_library_name).
    pub file: &'a Path,
    /// They add to the load path of the file's project.
    pub bindings: &'a [Binding],
    /// Follows the work.
    pub monitor: &'a dyn Monitor,
}

/// A theorem at some arguments.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    /// The terms are read at its end.
    pub source: Source<'a>,
    /// A name, or any term.
    pub theorem: &'a str,
    /// In order.
    pub arguments: &'a [Argument],
    /// Whether to repudiate every guess that can be, so that the statement need not be evaluated.
    pub is_kamikaze: bool,
}

/// What a theorem is applied to.
#[derive(Clone, Debug)]
pub enum Argument {
    /// The text of a Coq term.
    Term(String),
    /// A numeral that Coq would be slow to read. The programs must be general in it.
    Huge {
        /// Its sign.
        is_negative: bool,
    },
}

impl Argument {
    /// A numeral with so many digits must be given as [`Huge`](Self::Huge).
    pub const DIGITS: u32 = 300;
}

/// A theorem as programs, each of which is the name of a definition that takes the `numerals`.
#[derive(Debug)]
pub struct Realizer {
    /// To be loaded first.
    pub definitions: Definitions,
    /// The arguments in which the programs are general. Each that is huge has no value here.
    pub numerals: Vec<Option<BigInt>>,
    /// Realizes a Σ⁰₁ statement. Its guess is the witnesses that are printed: one number as a
    /// numeral, and anything else as a string. Its justification goes on only if they are right.
    pub witness: String,
    /// The same, but it may stop by itself, on a datum that has the other witnesses too.
    pub search: String,
    /// Reads the datum on which `search` stops.
    pub legend: Legend,
    /// `premises u v` runs u if the premises hold, and v if not.
    pub premises: String,
    /// The same as `witness`, where that takes the first guess. It evaluates the statement too.
    pub audit: Option<String>,
    /// Why the programs may be stuck, if parts of the proof were left out in the hope that the
    /// witness does not need them.
    pub doubt: Option<Error>,
    /// The axioms that the proof mentions and the realizer does without.
    pub axioms: Vec<String>,
    /// Something in the proof that Coq took with its guard, positivity or universe checks off.
    pub unchecked: Option<String>,
    /// Whether the witness is right even if the user's own axioms are false.
    pub is_certified: bool,
    /// The user's files that Coq has read.
    pub files: Vec<PathBuf>,
}

/// The names of the witnesses, if all are numbers of the guess. Otherwise the datum has them.
#[derive(Clone, Debug)]
pub struct Legend(Option<Vec<String>>);

impl Legend {
    /// The names of the numbers in a guess, if it has nothing else.
    pub fn numbers(&self) -> &[String] {
        self.0.as_deref().unwrap_or_default()
    }

    /// The text of the guess, and each witness with its name.
    pub fn read(&self, datum: &str) -> (String, Vec<(String, String)>) {
        if let Some(names) = &self.0 {
            let values = datum.split(' ').map(String::from);
            return (datum.into(), names.iter().cloned().zip(values).collect());
        }
        let mut lines = datum.split('\n');
        let guess = lines.next().unwrap_or_default().into();
        let entries = lines.filter_map(|line| line.split_once(' '));
        (guess, entries.map(|(name, value)| (name.into(), value.into())).collect())
    }
}

/// Why there is no realizer, for the user to read.
#[derive(Clone, Debug)]
pub struct Error {
    text: String,
    cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Cause {
    /// A direct realizer would need `callcc`.
    Control,
    /// The realizer would need an axiom.
    Axiom,
    Other,
}

impl Error {
    fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), cause: Cause::Other }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl std::error::Error for Error {}

type Result<T, E = Error> = std::result::Result<T, E>;

/// Has Coq check a source, and realizes a theorem.
pub fn realize(query: Query<'_>) -> Result<Realizer> {
    with_library(query.source, &goal::imports(query), |library, files| {
        query.source.monitor.begin("translating the proof");
        let goal = goal::Goal::read(library, query)?;
        Ok(Realizer { files, ..realize::theorem(library, &goal, query.is_kamikaze)? })
    })
}

/// Has Coq check a source, and gives those of its theorems whose statements have a witness.
pub fn theorems(source: Source<'_>) -> Result<Vec<Theorem>> {
    with_library(source, &[], |library, _| listing::theorems(library))
}

fn with_library<T: Send>(
    source: Source<'_>,
    imports: &[known::Import],
    work: impl Fn(&Library, Vec<PathBuf>) -> Result<T> + Sync,
) -> Result<T> {
    let work = || {
        Children::supervise(source.monitor, |children| {
            let mut coq = Coq::start(children, source, imports)?;
            let files = std::mem::take(&mut coq.files);
            work(&Library::new(coq, children.is_stopped.clone()), files)
        })
    };
    stack::run(STACK_BYTES, work)
        .map_err(|error| Error::new(format!("cannot read the proof: {error}")))?
}

/// Checks that a walk at some depth may go one level deeper.
fn check_depth(depth: usize) -> Result<()> {
    let limit = stack::depth(NESTING);
    if depth < limit {
        return Ok(());
    }
    Err(Error::new(format!(
        "a term nests more than {limit} deep, which is {}",
        stack::limit_name()
    )))
}
