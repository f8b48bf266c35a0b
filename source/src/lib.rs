//! From any kind of source to what finds a witness: a script, a proof file or a Coq file.
//!
//! **Internal to `lamc`.** Nothing here is a stable interface. It prints nothing, and leaves the
//! machine and its settings to the caller.
//!
//! ```
//! use lamc_source::{Detail, Request};
//! use lamc_vm::Machine;
//!
//! let request = Request::new("../examples/proofs/root.pa2", "root").argument("50");
//! let search = request.search(Detail::Guesses)?;
//!
//! let mut machine = Machine::new();
//! search.extraction.definitions.load(&mut machine)?;
//! let report = search.start(&mut machine, |_, _| true)?;
//!
//! let witness = search.extraction.witness(&report)?.expect("the run stops");
//! assert_eq!(witness.guess.to_i64(), Some(7));
//! assert!(witness.is_certified && search.backtracks() > Some(0));
//! # Ok::<(), lamc_source::Error>(())
//! ```

#![forbid(unsafe_code)]

mod coq;
mod error;
mod extraction;
mod input;
mod kind;
mod numeral;
mod outline;
mod proof;
mod request;
mod script;
mod search;
mod watch;
mod witness;

pub use lamc_coq::{Binding, Theorem, is_library_name};
pub use lamc_frontend::Definitions;
pub use lamc_proofs::Method;

pub use crate::coq::theorems;
pub use crate::error::{Error, Result};
pub use crate::extraction::Extraction;
pub use crate::input::Input;
pub use crate::kind::Kind;
pub use crate::numeral::{BadNumeral, Numeral, is_numeral};
pub use crate::outline::Outline;
pub use crate::request::Request;
pub use crate::search::{Detail, Picture, Search};
pub use crate::watch::{Cut, Phase, Progress, Task, Watch};
pub use crate::witness::{Witness, parts};

impl Request {
    /// Reads and checks the source, and makes the program.
    pub fn prepare(mut self) -> Result<Extraction> {
        if Kind::of(&self.file) == Kind::Coq {
            let file = self.file.clone();
            return coq::prepare(self).map_err(|error| coq::explained(&file, error));
        }
        let numerals = numeral::read_all(&self.arguments)?;
        if !self.bindings.is_empty() {
            return Err(Error::Conflict("-Q and -R are for a Coq file".into()));
        }
        let input = match self.reader.take() {
            Some((name, reader)) => Input::from_reader(&name, reader)?,
            None => Input::from_file(&self.file)?,
        };
        match input.kind() {
            Kind::Proof => proof::prepare(self, &input, numerals),
            _ => script::prepare(self, &input, numerals),
        }
    }
}
