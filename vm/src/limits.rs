//! Bounds on a run, and ways to end one from outside.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use lamc_runtime::{Alarm, Signal};

use crate::background::Background;
use crate::{Error, ErrorKind, Result};

/// Bounds on each run. Steps and time are counted afresh each time that a run is resumed.
///
/// By default only memory is bounded, by half of what the system lets the process have.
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
        static DEFAULT: LazyLock<usize> =
            LazyLock::new(|| system_bytes().map_or(2 << 30, |b| b / 2));
        self.memory.unwrap_or_else(|| *DEFAULT)
    }
}

/// The least of Linux's bounds on this process: free memory, its control groups, its address space.
fn system_bytes() -> Option<usize> {
    let read = |path: &str| std::fs::read_to_string(path).ok();
    let number_after = |path, label: &str| -> Option<usize> {
        read(path)?.split_once(label)?.1.split_whitespace().next()?.parse().ok()
    };
    let available = number_after("/proc/meminfo", "MemAvailable:").map(|kib| kib << 10);
    let address_space = number_after("/proc/self/limits", "Max address space");
    let groups = read("/proc/self/cgroup").unwrap_or_default();
    let group_limits =
        groups.lines().filter_map(|line| line.splitn(3, ':').nth(2)).flat_map(|group| {
            std::path::Path::new(group).ancestors().flat_map(|folder| {
                let folder = folder.display();
                [
                    format!("/sys/fs/cgroup{folder}/memory.max"),
                    format!("/sys/fs/cgroup/memory{folder}/memory.limit_in_bytes"),
                ]
            })
        });
    let mut files: Vec<_> = group_limits.collect();
    files.sort_unstable();
    files.dedup();
    let group_limits = files.iter().filter_map(|file| read(file)?.trim().parse().ok());
    group_limits.chain(available).chain(address_space).min()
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

/// Rings the timeout alarm after a while, unless it is dropped first.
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
