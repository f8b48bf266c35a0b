//! From any kind of source to what finds a witness: a script, a proof file or a Coq file.
//!
//! **Internal to `lamc`.** Nothing here is a stable interface. It prints nothing, and leaves the
//! run itself to the caller, with the machine and its settings.
//!
//! ```
//! use lamc_source::Request;
//! use lamc_vm::Machine;
//!
//! let extraction = Request::new("../examples/proofs/root.pa2", "root").argument("50").prepare()?;
//!
//! let mut machine = Machine::new();
//! extraction.definitions.load(&mut machine)?;
//! let report = machine.extract(&extraction.realizer, &extraction.driver)?;
//!
//! let witness = report.value().expect("the run stops");
//! extraction.verify(witness)?;
//! assert_eq!(witness.to_i64(), Some(7));
//! # Ok::<(), lamc_source::Error>(())
//! ```

#![forbid(unsafe_code)]

mod coq;
mod error;
mod extraction;
mod numeral;
mod proof;
mod request;
mod script;
mod watch;

pub use lamc_coq::Binding;
pub use lamc_frontend::Definitions;
pub use lamc_proofs::Method;

pub use crate::error::{Error, Result};
pub use crate::extraction::Extraction;
pub use crate::numeral::{BadNumeral, Numeral, is_numeral};
pub use crate::request::{Kind, Request};
pub use crate::watch::{Cut, Phase, Progress, Watch};

impl Request {
    /// Reads and checks the source, and makes the program.
    pub fn prepare(self) -> Result<Extraction> {
        match Kind::of(&self.file) {
            Kind::Coq => coq::prepare(self),
            _ if !self.bindings.is_empty() => {
                Err(Error::Conflict("-Q and -R are for a Coq file".into()))
            }
            Kind::Proof => proof::prepare(self),
            Kind::Script => script::prepare(self),
        }
    }
}
