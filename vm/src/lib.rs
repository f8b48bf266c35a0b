//! A just-in-time virtual machine for Krivine's λc-calculus: the call-by-name λ-calculus with
//! call/cc, in which classical proofs run as programs.
//!
//! This is a whole embedding. It loads a realizer of "there is an x such that f(x) ≤ f(2x + 1)",
//! supplies f from Rust, and extracts the witness.
//!
//! ```
//! use lamc_vm::{Machine, Method, Next, Script, Term};
//!
//! let script = Script::parse("minimum.lc", r"
//!     Define pair x y z = z x y ;;
//!     Define guess k n m = pair n (\n' f n' (\m' int_le m m' (\x x) (k (guess k n' m')))) ;;
//!     Define minimum = f 0 (\m callcc (\k guess k 0 m)) ;;
//!     Define realizer = minimum (\n\h pair n (int_plus n n (\m int_succ m h))) ;;
//! ")?;
//!
//! let mut machine = Machine::new();
//! machine.load(&script)?;
//!
//! // f ⋆ n·k·π  ≻  k ⋆ |n − 1000|·π
//! machine.define_host("f", 2, |arguments| {
//!     let n = arguments[0].to_i64().ok_or("f takes a small numeral")?;
//!     Ok(Next::enter(&arguments[1]).with(n.abs_diff(1000)))
//! })?;
//!
//! let report = machine.extract(&Term::name("realizer"), &Method::Sigma01)?;
//! assert_eq!(report.value().and_then(|witness| witness.to_i64()), Some(1023));
//! # Ok::<(), lamc_vm::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | read definitions | [`Script`], [`Machine::load`], [`Machine::define`] |
//! | run a term, once or many times | [`Machine::eval`], [`Machine::compile`], [`Machine::run`] |
//! | read the result | [`Report`], [`Machine::stack`], [`Term::kind`] |
//! | find a witness | [`Machine::extract`], [`Method`] |
//! | add an instruction | [`Machine::define_host`], [`Value`], [`Next`] |
//! | bound, pause and continue a run | [`Limits`], [`Remote`], [`Machine::resume`] |
//! | choose an engine | [`Config`], [`Engine`] |
//!
//! # Features
//!
//! `native`, on by default, is the native engine and brings in Cranelift. Without it, or where the
//! system refuses executable memory, [`Engine::Auto`] runs on bytecode.

mod background;
mod calculator;
mod compiled;
mod config;
mod datum;
mod emit;
mod error;
mod extract;
mod headroom;
mod host;
mod limits;
mod machine;
mod readback;
mod reference;
mod report;
mod script;
mod store;
mod term;

#[cfg(any(test, fuzzing))]
pub mod testing;

pub use num_bigint::BigInt;

pub use crate::compiled::Stage;
pub use crate::config::{Config, Engine};
pub use crate::datum::Datum;
pub use crate::error::{Error, ErrorKind, Result};
pub use crate::extract::Method;
pub use crate::host::{HostError, Next, Value};
pub use crate::limits::{Limits, Remote};
pub use crate::machine::{Machine, Program};
pub use crate::report::{Counts, Outcome, Report, Usage};
pub use crate::script::{Command, Script};
pub use crate::term::{Term, TermKind};
