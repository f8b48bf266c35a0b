//! The time and peak memory of a process.
//!
//! A child's peak starts at its parent's size. So each command is started by a fresh copy of this
//! program, which is small.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const LAUNCH: &str = "--launch";

#[derive(Clone, Copy)]
pub(crate) struct Sample {
    pub(crate) time: Duration,
    pub(crate) bytes: u64,
}

impl Sample {
    /// The median time, and the greatest peak.
    pub(crate) fn summary(mut samples: Vec<Self>) -> Self {
        samples.sort_by_key(|sample| sample.time);
        let bytes = samples.iter().map(|sample| sample.bytes).max().unwrap_or(0);
        Self { time: samples[samples.len() / 2].time, bytes }
    }

    pub(crate) fn seconds(self) -> f64 {
        self.time.as_secs_f64()
    }

    pub(crate) fn megabytes(self) -> f64 {
        self.bytes as f64 / 1e6
    }
}

/// Runs a command, and returns its standard output too.
pub(crate) fn measure(command: &[String]) -> (Sample, String) {
    let launcher = std::env::current_exe().expect("the benchmark has a path");
    let output =
        Command::new(launcher).arg(LAUNCH).args(command).output().expect("the launcher starts");
    let report = String::from_utf8_lossy(&output.stderr);
    let numbers: Vec<u64> = report.split(' ').filter_map(|number| number.parse().ok()).collect();
    let [nanoseconds, bytes] = numbers[..] else { panic!("cannot run {command:?}: {report}") };
    let sample = Sample { time: Duration::from_nanos(nanoseconds), bytes };
    (sample, String::from_utf8_lossy(&output.stdout).into_owned())
}

/// If this process is a launcher, does that job and returns true.
pub(crate) fn serve_as_launcher() -> bool {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [flag, program, arguments @ ..] = &arguments[..] else { return false };
    if flag != LAUNCH {
        return false;
    }
    let started = Instant::now();
    Command::new(program)
        .args(arguments)
        .stderr(Stdio::null())
        .status()
        .expect("the command starts");
    let time = started.elapsed();
    // SAFETY: `rusage` is plain data, which `getrusage` fills.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage
    };
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    eprint!("{} {}", time.as_nanos(), usage.ru_maxrss * unit);
    true
}
