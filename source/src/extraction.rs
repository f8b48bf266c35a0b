//! What to run for a witness, and how to check it.

use std::path::PathBuf;
use std::sync::Arc;

use lamc_coq::Legend;
use lamc_frontend::Definitions;
use lamc_proofs::Method;
use lamc_vm::{Datum, Term};

use crate::error::Result;

/// Evaluates the statement at what a run gave. It fails if the witness is not to be believed, and
/// gives a warning if it rests on the proof alone.
pub(crate) type Check = Box<dyn Fn(&Datum) -> Result<Option<String>> + Send + Sync>;

/// What a [`Search`](crate::Search) runs. It belongs to no machine.
pub struct Extraction {
    /// To be loaded first.
    pub definitions: Arc<Definitions>,
    /// Applied to the arguments already.
    pub realizer: Term,
    /// The realizer for a script that stands alone, if it is another.
    pub emitted: Option<Term>,
    /// What the machine does with each guess. The realizer may hold the rest of the method.
    pub driver: lamc_vm::Method,
    /// The method that was asked for or chosen.
    pub method: Method,
    /// Whether a witness that passes its check is right.
    pub(crate) is_certified: bool,
    /// A line for each trusted lemma or axiom on which the theorem rests.
    pub warnings: Vec<String>,
    /// The source, and each file that it loads, imports or requires.
    pub files: Vec<PathBuf>,
    /// The names of the numbers in a guess, where the statement has them.
    pub(crate) names: Vec<String>,
    /// Reads the run's datum, where the witnesses have names.
    pub(crate) legend: Option<Legend>,
    pub(crate) check: Option<Check>,
}
