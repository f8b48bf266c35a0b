//! The picture of a search for a witness: each guess against the step at which it was made.
//!
//! **Internal to `lamc`.** Nothing here is a stable interface.
//!
//! ```
//! use lamc_plot::{Caption, Trail};
//!
//! let mut trail = Trail::default();
//! trail.add(10, &[0.into()]);
//! trail.add(45, &[1.into()]);
//! let witness = Some(vec![1.into()]);
//! let svg = trail.draw(&Caption { title: "least".into(), steps: 60, witness, ..Caption::default() });
//! assert!(svg.contains("2 guesses and 1 backtrack in 60 steps"));
//! ```
//!
//! | Stage | Module |
//! | --- | --- |
//! | the ways to give a guess a height | `measure` |
//! | any number of guesses, in bounded memory | `trail` |
//! | the measure that suits them, and its ticks | `axis` |
//! | numbers and the user's text, as labels | `label` |
//! | the SVG | `draw` |

#![forbid(unsafe_code)]

mod axis;
mod draw;
mod label;
mod measure;
mod trail;

pub use crate::draw::Caption;
pub use crate::label::datum as label;
pub use crate::trail::Trail;
