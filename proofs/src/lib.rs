//! Proofs in classical second-order arithmetic: checked, erased, and made ready to run.
//!
//! **Internal to the `lamc` command.** Nothing here is a stable interface. The format of proof
//! files is, and `docs/proofs.md` describes it.
//!
//! The logics PA2+ and HA2, the methods of extraction and the negative translation are those of
//! A. Miquel, *Existential witness extraction in classical realizability and via a negative
//! translation*, Logical Methods in Computer Science 7(2:2), 2011.
//!
//! | Stage | From | To |
//! | --- | --- | --- |
//! | `syntax` | text | commands |
//! | `elaborate` | proofs with notation and gaps | derivations with neither |
//! | `kernel` | a derivation and a statement | yes or no |
//! | `code`, `compute` | derivations and equations | λc-terms |
//! | `shortcut` | a true statement about equations | a realizer with no induction |
//! | `extract` | a statement | the terms that judge and refute a guess |
//! | `translate` | PA2+ | HA2 |
//! | `script` | a script's term | the same term, for `translate` |
//! | `link` | a term | the definitions that it needs |

#![forbid(unsafe_code)]

mod bound;
mod code;
mod compute;
mod define;
mod development;
mod elaborate;
mod extract;
mod fault;
mod handwritten;
mod kernel;
mod library;
mod limits;
mod link;
mod load;
mod method;
mod notation;
mod script;
mod shortcut;
mod show;
mod syntax;
mod theory;
mod translate;

pub use lamc_compiler::diagnostic::Diagnostic;

pub use crate::bound::{CutShort, bounded};
pub use crate::development::{Development, Lemmas, Listing, Program, Translation, Verdict};
pub use crate::method::Method;
pub use crate::script::{ScriptTerm, TranslatedTerm};
