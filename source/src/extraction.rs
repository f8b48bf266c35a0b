//! What to run for a witness, and how to check it.

use std::path::PathBuf;
use std::sync::Arc;

use lamc_coq::Legend;
use lamc_frontend::Definitions;
use lamc_proofs::Method;
use lamc_vm::{Datum, Term};

use crate::error::Result;

pub(crate) type Check = Box<dyn Fn(&Datum) -> Result<Option<String>> + Send + Sync>;

/// What to give [`Machine::extract`](lamc_vm::Machine::extract). It belongs to no machine.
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
    /// Whether a witness that passes [`verify`](Self::verify) is right.
    pub is_certified: bool,
    /// A line for each trusted lemma or axiom on which the theorem rests.
    pub warnings: Vec<String>,
    /// The source, and each file that it loads, imports or requires.
    pub files: Vec<PathBuf>,
    /// Reads the run's datum, where the witnesses have names.
    pub legend: Option<Legend>,
    pub(crate) check: Option<Check>,
}

impl Extraction {
    /// Evaluates the statement at what a run gave, where there is one to evaluate. It fails if the
    /// witness is not to be believed, and gives a warning if it rests on the proof alone.
    pub fn verify(&self, witness: &Datum) -> Result<Option<String>> {
        self.check.as_ref().map_or(Ok(None), |check| check(witness))
    }
}
