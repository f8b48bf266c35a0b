//! Threads that work for a machine, in a host that may `fork`.
//!
//! A forked child has a copy of the parent's memory and none of its other threads. To wait there
//! for one of them is to wait for ever, and so may be any use of a channel to it, even dropping an
//! end: the thread may have held the channel's lock. So the child leaks all of these untouched.

use std::thread::{self, JoinHandle};
use std::{io, mem, process};

/// A thread, and the owner's link to it: its ends of their channels.
///
/// Dropping it drops the link, which is how the thread learns to end, and does not wait.
pub(crate) struct Background<T> {
    /// The process that started the thread.
    process: u32,
    running: Option<(T, JoinHandle<()>)>,
}

impl<T> Background<T> {
    pub(crate) fn spawn(
        name: &str,
        link: T,
        work: impl FnOnce() + Send + 'static,
    ) -> io::Result<Self> {
        let thread = thread::Builder::new().name(name.into()).spawn(work)?;
        Ok(Self { process: process::id(), running: Some((link, thread)) })
    }

    /// `None` in a forked child, and after [`join`](Self::join). It costs a system call.
    pub(crate) fn link(&self) -> Option<&T> {
        if self.is_forked() {
            return None;
        }
        self.running.as_ref().map(|(link, _)| link)
    }

    /// Drops the link and waits for the thread to end. In a forked child it does nothing.
    pub(crate) fn join(&mut self) {
        if self.is_forked() {
            return;
        }
        if let Some((link, thread)) = self.running.take() {
            drop(link);
            let _ = thread.join();
        }
    }

    fn is_forked(&self) -> bool {
        process::id() != self.process
    }
}

impl<T> Drop for Background<T> {
    fn drop(&mut self) {
        if self.is_forked() {
            mem::forget(self.running.take());
        }
    }
}
