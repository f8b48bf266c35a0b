//! The memory of the λc machine: words, the heap and its collector, the cache and the far stack.
//!
//! **Internal to `lamc-vm`.** Nothing here is a stable interface: embed `lamc-vm` instead.
//!
//! [`Memory`] holds one process. Its safe methods read and change that process. Its `unsafe` ones
//! are the instructions of the engines' inner loops, and share one contract: each [`Word`] passed
//! is *live*, which means that this memory made it, and that it has been a root of every collection
//! since; and no more than the reserve is used between two safepoints, which are
//! [`Memory::safepoint`] and [`Memory::poll`].

mod collect;
mod data;
mod heap;
mod memory;
mod nursery;
mod signal;
mod space;
mod stack;
mod tops;
mod view;
mod weak;
pub mod word;

pub use data::Boxed;
pub use memory::{Memory, Part, Sizes, Usage};
pub use signal::{Alarm, Signal};
pub use space::OutOfMemory;
pub use stack::REFILL;
pub use tops::Tops;
pub use view::{StackRef, TermRef, View};
pub use weak::WeakMap;
pub use word::Word;

#[cfg(not(target_pointer_width = "64"))]
compile_error!("lamc needs a 64-bit target");
