//! Large stacks, for walks that recurse.
//!
//! A front end asks for a stack with room for the deepest input that its limits let through. Only
//! the part in use is ever touched, but all of it counts against a cap such as `ulimit -v` or
//! `ulimit -d`. Under a cap the job gets a fraction of the stack, and [`depth`] gives it the same
//! fraction of each limit, so that deep input still meets a limit before the end of the stack.

use std::cell::Cell;
use std::{io, panic, thread};

use memmap2::MmapMut;

/// The least stack is this fraction of the whole. The walks whose limits do not go through
/// [`depth`] must fit in it.
const GREATEST_DIVISOR: usize = 16;

thread_local! {
    /// By how much this thread's stack is smaller than the one that was asked for.
    static DIVISOR: Cell<usize> = const { Cell::new(1) };
}

/// Does a job on a new thread, with a stack of `bytes` or as much of that as can be spared.
pub fn run<T: Send>(bytes: usize, job: impl FnOnce() -> T + Send) -> io::Result<T> {
    let mut divisor = 1;
    while divisor < GREATEST_DIVISOR && !can_spare(bytes / divisor) {
        divisor *= 2;
    }
    let bytes = bytes / divisor;
    thread::scope(|scope| {
        let thread = thread::Builder::new().stack_size(bytes).spawn_scoped(scope, || {
            DIVISOR.set(divisor);
            job()
        });
        let thread = thread.map_err(|error| {
            let wanted = format!("a thread with {} MiB of memory for its stack", bytes >> 20);
            io::Error::new(error.kind(), format!("the system refuses {wanted}: {error}"))
        })?;
        Ok(thread.join().unwrap_or_else(|panic| panic::resume_unwind(panic)))
    })
}

/// Whether a stack of this size would leave as much again for the heap.
fn can_spare(bytes: usize) -> bool {
    let (stack, heap) = (MmapMut::map_anon(bytes), MmapMut::map_anon(bytes));
    stack.is_ok() && heap.is_ok()
}

/// How deep this thread may go, if the whole stack has room for `limit` levels.
#[inline]
pub fn depth(limit: usize) -> usize {
    limit / DIVISOR.get()
}

/// What a message calls a limit that [`depth`] gave.
pub fn limit_name() -> &'static str {
    if DIVISOR.get() == 1 { "the limit" } else { "the limit with so little memory" }
}
