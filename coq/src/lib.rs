//! Classical Coq proofs to λc realizers. Internal to `lamc`: there is no stable interface.
//!
//! | Stage | Module |
//! | --- | --- |
//! | the user's load path, mirrored in a scratch folder | `project` |
//! | Coq, running with a plugin that answers questions | `coqc` |
//! | declarations, fetched when they are first needed | `library`, `term` |
//! | which terms are proofs, types and data | `typing` |
//! | statements as formulas that a program can evaluate | `formula` |
//! | realizers | `realize`, `code` |
//!
//! `docs/coq.md` has the argument for soundness.

mod code;
mod coqc;
mod formula;
mod library;
mod project;
mod realize;
mod term;
mod typing;

use std::fmt;
use std::path::Path;

use lamc_frontend::{Definitions, stack};

pub use crate::project::Binding;

/// How deep terms may nest, through the constants that they use. The walks over terms recurse,
/// on a stack of [`STACK_BYTES`]. Where memory is short, both are smaller.
const NESTING: usize = 100_000;
const STACK_BYTES: usize = 1 << 30;

/// A theorem `forall n…, premises -> exists x…, P` as a program.
#[derive(Debug)]
pub struct Realizer {
    /// To be loaded first.
    pub definitions: Definitions,
    /// The definition that takes the numerals n… and realizes a Σ⁰₁ statement. Its guess is the
    /// numeral x, or a string of several numerals with spaces between them. Its justification goes
    /// on only after P has evaluated to true.
    pub name: String,
    /// The names of n….
    pub parameters: Vec<String>,
    /// A definition `d n… u v` that runs u if the premises hold, and v if not.
    pub premises: String,
    /// The same for P, on n… and x…. There is none if P has unbounded existentials of its own.
    pub conclusion: Option<String>,
    /// The axioms that the proof mentions and the realizer does without.
    pub axioms: Vec<String>,
}

/// Why there is no realizer, for the user to read.
#[derive(Clone, Debug)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

type Result<T, E = Error> = std::result::Result<T, E>;

/// Has Coq check `file`, and realizes one of its theorems. `bindings` add to the load path of the
/// nearest `_CoqProject`.
pub fn realize(file: &Path, theorem: &str, bindings: &[Binding]) -> Result<Realizer> {
    let work = || {
        let project = project::Project::around(file, bindings)?;
        let library = library::Library::new(coqc::Coq::start(&project)?);
        realize::theorem(&library, theorem)
    };
    stack::run(STACK_BYTES, work)
        .map_err(|error| Error(format!("cannot read the proof: {error}")))?
}

/// Checks that a walk at some depth may go one level deeper.
fn check_depth(depth: usize) -> Result<()> {
    let limit = stack::depth(NESTING);
    if depth < limit {
        return Ok(());
    }
    Err(Error(format!("a term nests more than {limit} deep, which is {}", stack::limit_name())))
}
