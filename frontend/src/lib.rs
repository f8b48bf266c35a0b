//! What the front ends for proof files and for Coq share.
//!
//! **Internal to `lamc`.** Nothing here is a stable interface.
//!
//! | To | Use |
//! | --- | --- |
//! | build a term, with no thought for capture | [`Code`], [`Variable`] |
//! | name its variables, which makes it a term of the machine | [`Names`] |
//! | give a machine what the term needs | [`Definitions`] |
//! | read the witnesses in a guess | [`witnesses`] |
//! | recurse over deep input | [`stack`] |

#![forbid(unsafe_code)]

mod code;
mod definitions;
mod guess;
mod names;
pub mod stack;

pub use crate::code::{Code, Variable};
pub use crate::definitions::Definitions;
pub use crate::guess::witnesses;
pub use crate::names::Names;
