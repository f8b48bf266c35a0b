//! The engines that run bytecode, by interpreting it or as native code.
//!
//! | Part | Job |
//! | --- | --- |
//! | [`driver`] | Runs the process, and does whatever the other parts ask for. |
//! | [`policy`] | Says when to record a [`trace`] and when to optimise, by the figures of [`tuning`]. |
//! | [`cache`] | Owns all code, and runs it until the driver is needed. |
//! | [`interpreter`], [`native`] | The two forms of code, which both go by the [`table`] of entries. |
//! | [`step`], [`services`] | The steps that the driver makes itself. |
//! | [`context`] | The process, with its units and its fuel. |
//!
//! Each part uses only those below it.

mod cache;
mod context;
mod driver;
mod dump;
mod interpreter;
#[cfg_attr(not(feature = "native"), path = "no_native.rs")]
mod native;
mod policy;
mod services;
mod step;
mod table;
mod trace;
pub(crate) mod tuning;
mod view;

pub(crate) use self::driver::Driver;
pub use self::dump::Stage;
pub(crate) use self::dump::dump;
