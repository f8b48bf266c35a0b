//! One clock and one Ctrl-C for all the phases of a piece of work, and how far it has come.
//!
//! The clock starts with the first [`Phase`]. Reading and checking a source come before that: they
//! take as long whatever the arguments, so only an interrupt ends them. Coq's part of that is a
//! [`Task`]. A phase keeps to the watch in one of three ways.
//!
//! | The work | Use |
//! | --- | --- |
//! | is a run of a machine | [`Watch::run`] |
//! | can ask now and then whether to go on | [`Watch::check`] |
//! | cannot, like arithmetic on a huge numeral | [`Watch::wait`] |

use std::fmt;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use lamc_vm::{Limits, Machine, Outcome, Remote};

const POLL: Duration = Duration::from_millis(5);

/// A part of the work. It displays as what is being done, as in `checking the witness`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// The [`Task`]s of Coq, which the clock does not count.
    Coq,
    /// Checking a proof file, which it does not count either.
    Proof,
    /// Working out the arguments.
    Arguments,
    /// Evaluating a theorem's premises at them.
    Premises,
    /// Making a script that stands alone.
    Emit,
    /// The run itself, and writing what it gives.
    Run,
    /// Evaluating the statement at the witness.
    Check,
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Coq => "running Coq",
            Self::Proof => "checking the proof",
            Self::Arguments => "working out the arguments",
            Self::Premises => "evaluating the premises",
            Self::Emit => "writing the script",
            Self::Run => "running",
            Self::Check => "checking the witness",
        })
    }
}

/// Work that the time limit or an interrupt has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cut {
    /// [`Outcome::TimeLimit`] or [`Outcome::Interrupted`].
    pub outcome: Outcome,
    /// Where it had come to.
    pub phase: Phase,
}

/// How far the work has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    /// What is being done.
    pub phase: Phase,
    /// The time on the clock.
    pub elapsed: Duration,
    /// The bytes that a machine uses, if one is running.
    pub memory: Option<usize>,
}

/// What Coq is working on.
#[derive(Clone, Debug)]
pub struct Task {
    /// As in `compiling Base.v`.
    pub text: String,
    /// When Coq's work began.
    pub started: Instant,
}

/// Bounds some work. Its clones are the same watch, for other threads.
#[derive(Clone, Default)]
pub struct Watch {
    limits: Limits,
    timeout: Option<Duration>,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    clock: Option<(Instant, Phase)>,
    task: Option<Task>,
    is_interrupted: bool,
    machine: Option<Remote>,
}

impl Watch {
    /// `limits` bound the steps and the memory of each run, and `timeout` all the phases together.
    pub fn new(limits: Limits, timeout: Option<Duration>) -> Self {
        Self { limits, timeout, state: Arc::default() }
    }

    /// Goes on to a phase, and starts the clock if it is the first.
    pub fn enter(&self, phase: Phase) {
        let clock = &mut self.lock().clock;
        *clock = Some((clock.map_or_else(Instant::now, |(started, _)| started), phase));
    }

    /// Starts the clock afresh, for another run. An interrupt stays.
    pub fn restart(&self) {
        self.lock().clock = Some((Instant::now(), Phase::Run));
    }

    /// Ends the present phase and each later one. Returns whether that had been asked already.
    pub fn interrupt(&self) -> bool {
        let mut state = self.lock();
        state.machine.iter().for_each(Remote::interrupt);
        std::mem::replace(&mut state.is_interrupted, true)
    }

    pub(crate) fn is_interrupted(&self) -> bool {
        self.lock().is_interrupted
    }

    /// Withdraws an interrupt. Returns whether there was one.
    pub fn forgive(&self) -> bool {
        std::mem::take(&mut self.lock().is_interrupted)
    }

    /// `None` before the first phase.
    pub fn progress(&self) -> Option<Progress> {
        let state = self.lock();
        let (started, phase) = state.clock?;
        let memory = state.machine.as_ref().map(Remote::memory);
        Some(Progress { phase, elapsed: started.elapsed(), memory })
    }

    /// `None` unless Coq is at work. Once it is `None` again, Coq and its files are gone.
    pub fn task(&self) -> Option<Task> {
        self.lock().task.clone()
    }

    /// Does `work`, for which this is the monitor.
    pub(crate) fn with_coq<T>(
        &self,
        work: impl FnOnce() -> Result<T, lamc_coq::Error>,
    ) -> crate::Result<T> {
        let result = work();
        let mut state = self.lock();
        state.task = None;
        if state.is_interrupted {
            return Err(Cut { outcome: Outcome::Interrupted, phase: Phase::Coq }.into());
        }
        result.map_err(|error| crate::Error::Message(error.to_string()))
    }

    /// The time on the clock.
    pub fn elapsed(&self) -> Duration {
        self.progress().map_or(Duration::ZERO, |progress| progress.elapsed)
    }

    /// Fails if the present phase must end.
    pub fn check(&self) -> Result<(), Cut> {
        let state = self.lock();
        let Some((started, phase)) = state.clock else { return Ok(()) };
        if state.is_interrupted {
            Err(Cut { outcome: Outcome::Interrupted, phase })
        } else if self.timeout.is_some_and(|timeout| started.elapsed() >= timeout) {
            Err(Cut { outcome: Outcome::TimeLimit, phase })
        } else {
            Ok(())
        }
    }

    /// Does `work`, a run of `machine`, with the time that is left. Its report tells of a cut.
    pub fn run<T>(&self, machine: &mut Machine, work: impl FnOnce(&mut Machine) -> T) -> T {
        let left = self.timeout.map(|timeout| timeout.saturating_sub(self.elapsed()));
        machine.set_limits(left.map_or(self.limits, |left| self.limits.time(left)));
        let mut state = self.lock();
        if state.is_interrupted {
            machine.remote().interrupt();
        }
        state.machine = Some(machine.remote());
        drop(state);
        let result = work(machine);
        self.lock().machine = None;
        result
    }

    /// Does `work` on a thread of its own, which a cut leaves behind.
    pub fn wait<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Cut> {
        let (sender, receiver) = mpsc::channel();
        let job = Arc::new(Mutex::new(Some(move || drop(sender.send(work())))));
        let start = move || {
            let job = job.lock().unwrap_or_else(PoisonError::into_inner).take();
            job.into_iter().for_each(|job| job());
        };
        // Where the system refuses a thread, late is better than never.
        if thread::Builder::new().spawn(start.clone()).is_err() {
            start();
        }
        loop {
            match receiver.recv_timeout(POLL) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => self.check()?,
                Err(RecvTimeoutError::Disconnected) => panic!("the work has panicked"),
            }
        }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl lamc_coq::Monitor for Watch {
    fn begin(&self, text: &str) {
        let task = &mut self.lock().task;
        let started = task.as_ref().map_or_else(Instant::now, |task| task.started);
        *task = Some(Task { text: text.to_owned(), started });
    }

    fn must_stop(&self) -> bool {
        self.is_interrupted()
    }
}
