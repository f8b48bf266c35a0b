//! λc source → terms → optimised IR → closure bytecode.
//!
//! **Internal to `lamc-vm`.** Nothing here is a stable interface: embed `lamc-vm` instead.
//!
//! | Stage | From | To |
//! | --- | --- | --- |
//! | [`syntax`] | bytes | commands, each holding a [`term::Definition`] |
//! | [`scope`] | names | the instructions they mean |
//! | [`units`] | terms | closure layouts, and the rule that each closure follows |
//! | [`bytecode::BaseCompiler`] | a rule, and those that surely follow it | one function |
//! | [`optimise`] | rules and traces of a run | one function for a whole hot region |

#![forbid(unsafe_code)]

pub mod builtin;
pub mod bytecode;
pub mod datum;
pub mod diagnostic;
pub mod limits;
pub mod optimise;
pub mod scope;
pub mod syntax;
pub mod term;
pub mod units;
