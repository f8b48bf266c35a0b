//! The memory of the λc machine: values, the heap and its collector, the cache and the far stack.
//!
//! **Internal to `lamc-vm`.** Nothing here is a stable interface: embed `lamc-vm` instead.
//!
//! [`Memory`] holds one process. Its safe methods read and change that process. Its `unsafe` ones
//! are the instructions of the engines' inner loops, and share one contract: each [`Value`] passed
//! is *live*, which means that this memory made it, and that it has been a root of every collection
//! since; and no more than the reserve is used between two calls to [`Memory::make_room`].

mod collect;
mod heap;
mod memory;
mod signal;
mod space;
mod stack;
pub mod value;
mod view;

pub use heap::{Boxed, OutOfMemory};
pub use memory::{Memory, Sizes, Slot, Usage};
pub use signal::{Alarm, Signal};
pub use stack::REFILL;
pub use value::Value;
pub use view::{StackRef, TermRef, View};

#[cfg(not(target_pointer_width = "64"))]
compile_error!("lamc needs a 64-bit target");
