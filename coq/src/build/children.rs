//! The programs that lamc runs, and their scratch folder.
//!
//! Each runs in a process group of its own, so that it can be ended with all that it has started.

use std::io;
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use super::{interrupted, unwritable};
use crate::{Error, Result};

const POLL: Duration = Duration::from_millis(20);

/// Follows the work with Coq.
pub trait Monitor: Sync {
    /// It has gone on to a task, such as `compiling Base.v`.
    fn begin(&self, task: &str);

    /// Whether to give it up. Coq is then ended, and the scratch folder removed.
    fn must_stop(&self) -> bool;
}

pub(crate) struct Children<'a> {
    pub(crate) monitor: &'a dyn Monitor,
    pub(super) scratch: &'a Path,
    /// Follows the monitor's `must_stop`, and is quick to read.
    pub(crate) is_stopped: Arc<AtomicBool>,
    running: Mutex<Option<u32>>,
    /// The one that was left running.
    companion: Mutex<Option<Child>>,
}

impl Children<'_> {
    /// Does `work`, after which no child and no scratch folder is left.
    pub(crate) fn supervise<T>(
        monitor: &dyn Monitor,
        work: impl FnOnce(&Children<'_>) -> Result<T>,
    ) -> Result<T> {
        monitor.begin("starting Coq");
        let folder = tempfile::Builder::new().prefix("lamc-coq-").tempdir().map_err(unwritable)?;
        let scratch = &folder.path().canonicalize().map_err(unwritable)?;
        let (is_stopped, running, companion) = Default::default();
        let children = &Children { monitor, scratch, is_stopped, running, companion };
        thread::scope(|scope| {
            let (_working, is_done) = mpsc::channel::<()>();
            // Where the system refuses a thread, the work stops between two children.
            let _ = thread::Builder::new().spawn_scoped(scope, move || {
                while is_done.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                    if monitor.must_stop() {
                        children.is_stopped.store(true, Relaxed);
                        children.kill();
                    }
                }
            });
            work(children)
        })
    }

    /// Starts a command that runs until the next one, or to the end, and gives its pipes.
    pub(super) fn start(&self, command: &mut Command) -> Result<(ChildStdin, ChildStdout)> {
        let mut child = self.spawn(command.stdin(Stdio::piped()).stdout(Stdio::piped()))?;
        let pipes = child.stdin.take().zip(child.stdout.take()).expect("they are piped");
        *lock(&self.companion) = Some(child);
        Ok(pipes)
    }

    fn spawn(&self, command: &mut Command) -> Result<Child> {
        self.dismiss();
        if self.monitor.must_stop() {
            return Err(interrupted());
        }
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        let child = command.env("TMPDIR", self.scratch).spawn();
        let child = child.map_err(|error| cannot_run(command, &error))?;
        *lock(&self.running) = Some(child.id());
        Ok(child)
    }

    fn dismiss(&self) {
        if let Some(mut child) = lock(&self.companion).take() {
            self.kill();
            *lock(&self.running) = None;
            let _ = child.kill();
            let _ = child.wait();
        }
    }

    /// A command's standard output if it succeeds, and its standard error if not.
    pub(super) fn run(&self, command: &mut Command) -> Result<Result<Vec<u8>, String>> {
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let output = self.spawn(command)?.wait_with_output();
        *lock(&self.running) = None;
        let output = output.map_err(|error| cannot_run(command, &error))?;
        if self.monitor.must_stop() {
            return Err(interrupted());
        }
        let errors = String::from_utf8_lossy(&output.stderr).trim_end().to_owned();
        Ok(if output.status.success() { Ok(output.stdout) } else { Err(errors) })
    }

    fn kill(&self) {
        #[cfg(unix)]
        if let Some(group) =
            lock(&self.running).and_then(|id| rustix::process::Pid::from_raw(id as i32))
        {
            let _ = rustix::process::kill_process_group(group, rustix::process::Signal::KILL);
        }
    }
}

impl Drop for Children<'_> {
    fn drop(&mut self) {
        self.dismiss();
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn cannot_run(command: &Command, error: &io::Error) -> Error {
    Error::new(format!("cannot run {}: {error}", command.get_program().display()))
}
