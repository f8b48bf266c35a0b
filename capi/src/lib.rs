//! lamc for C programs. The interface is `include/lamc.h`, which is generated from this crate.
//!
//! Every function has one contract: a pointer is null or valid for its type, a string ends in a
//! zero byte unless it comes with a length, and a handle is not used after it is freed. Null and
//! ill-formed text are reported as errors.

#![expect(non_camel_case_types, reason = "these are the names in the header")]
#![expect(clippy::missing_safety_doc, reason = "all functions share the contract above")]

mod boundary;
pub mod host;
pub mod machine;
pub mod report;
pub mod term;
#[cfg(test)]
mod tests;

pub use boundary::{lamc_free_function, lamc_last_error, lamc_status};
