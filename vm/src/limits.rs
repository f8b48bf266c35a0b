//! Bounds on a run, and ways to end one from outside.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use lamc_runtime::{Alarm, Signal};

use crate::background::Background;
use crate::{Error, ErrorKind, Result, headroom};

/// The default memory limit where the system does not say what is left.
const GUESSED_BYTES: usize = 2 << 30;
/// The least default: a control group can be over its limit for a while, and small runs must go on.
const LEAST_BYTES: usize = 1 << 20;

/// Bounds on each run. Steps and time are counted afresh each time that a run is resumed.
///
/// By default only memory is bounded, by half of what the system leaves the process at its
/// first run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Limits {
    pub(crate) steps: Option<u64>,
    pub(crate) time: Option<Duration>,
    memory: Option<usize>,
}

impl Limits {
    /// Pauses a run after exactly so many steps, unless it has ended by then.
    #[must_use]
    pub fn steps(mut self, steps: u64) -> Self {
        self.steps = Some(steps);
        self
    }

    /// Pauses a run after so long.
    #[must_use]
    pub fn time(mut self, time: Duration) -> Self {
        self.time = Some(time);
        self
    }

    /// Ends a run whose data need more than so many bytes, the collector's copy included.
    #[must_use]
    pub fn memory(mut self, bytes: usize) -> Self {
        self.memory = Some(bytes);
        self
    }

    pub(crate) fn memory_bytes(&self) -> usize {
        static DEFAULT: LazyLock<usize> = LazyLock::new(|| {
            headroom::bytes().map_or(GUESSED_BYTES, |bytes| (bytes / 2).max(LEAST_BYTES))
        });
        self.memory.unwrap_or_else(|| *DEFAULT)
    }
}

/// Reaches a [`Machine`](crate::Machine) from another thread.
#[derive(Clone, Debug)]
pub struct Remote(pub(crate) Arc<Signal>);

impl Remote {
    /// Pauses the present run with [`Outcome::Interrupted`](crate::Outcome::Interrupted), or the
    /// next run if there is none. It is safe to call from a signal handler.
    pub fn interrupt(&self) {
        self.0.ring(Alarm::Interrupt);
    }

    /// Roughly how many bytes the data of the present run take.
    pub fn memory(&self) -> usize {
        self.0.bytes()
    }
}

/// Rings the timeout alarm after a while, unless it is dropped first. It does not ring in a child
/// that was forked since it started.
pub(crate) struct Timer {
    signal: Arc<Signal>,
    watch: Background<mpsc::Sender<()>>,
}

impl Timer {
    pub(crate) fn start(signal: &Arc<Signal>, time: Duration) -> Result<Self> {
        let (cancel, cancelled) = mpsc::channel();
        let alarm = signal.clone();
        let watch = move || {
            if cancelled.recv_timeout(time) == Err(RecvTimeoutError::Timeout) {
                alarm.ring(Alarm::Timeout);
            }
        };
        let watch = Background::spawn("lamc timer", cancel, watch).map_err(|error| {
            Error::new(ErrorKind::Unavailable, format!("cannot start a timer: {error}"))
        })?;
        Ok(Self { signal: signal.clone(), watch })
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        self.watch.join();
        self.signal.silence(Alarm::Timeout);
    }
}
