//! Data as text, within the limits of a run.
//!
//! Turning a huge numeral into decimal can take a minute, and `num-bigint` cannot be asked to pause.
//! So it is done on a thread of its own, which is left behind at the time limit or at Ctrl-C. The
//! run is then *cut* at that numeral: nothing more of it is written, whatever the machine still does
//! before it hears its own alarm.

use std::fmt::Display;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use lamc_vm::{BigInt, Datum, Outcome, Report};

use crate::report::Ending;
use crate::session::is_interrupted;

/// A smaller numeral takes a few milliseconds at most.
const HUGE_BITS: u64 = 1 << 17;
const POLL: Duration = Duration::from_millis(5);

/// Turns the data of one run after another into text.
#[derive(Clone)]
pub(crate) struct Scribe {
    timeout: Option<Duration>,
    run: Arc<Mutex<Run>>,
}

struct Run {
    started: Instant,
    cut: Option<Cut>,
}

#[derive(Clone, Copy)]
struct Cut {
    outcome: Outcome,
    /// The size of the numeral.
    bytes: u64,
}

/// The numeral, if it is one that is slow to write.
pub(crate) fn huge(datum: &Datum) -> Option<&BigInt> {
    match datum {
        Datum::Numeral(n) if n.bits() > HUGE_BITS => Some(n),
        _ => None,
    }
}

impl Scribe {
    pub(crate) fn new(timeout: Option<Duration>) -> Self {
        Self { timeout, run: Arc::new(Mutex::new(Run { started: Instant::now(), cut: None })) }
    }

    /// Starts the clock of a run.
    pub(crate) fn begin(&self) {
        *self.lock() = Run { started: Instant::now(), cut: None };
    }

    /// Gives `out` the text of a datum, unless the run is cut before it is ready.
    pub(crate) fn write(&self, datum: &Datum, out: impl FnOnce(&dyn Display)) {
        let mut run = self.lock();
        if run.cut.is_some() {
            return;
        }
        let Some(n) = huge(datum) else { return out(datum) };
        match self.decimal(n, run.started) {
            Ok(digits) => out(&digits),
            Err(outcome) => run.cut = Some(Cut { outcome, bytes: n.bits().div_ceil(8) }),
        }
    }

    /// How the run ended. Writing its value is the last part of it.
    pub(crate) fn finish(&self, report: &Report) -> Ending {
        let head = if self.lock().cut.is_some() { "print" } else { "stop" };
        let mut value = None;
        if let Some(datum) = report.value() {
            self.write(datum, |text| value = Some(text.to_string()));
        }
        let run = self.lock();
        match run.cut {
            None => Ending {
                outcome: report.outcome(),
                elapsed: report.elapsed(),
                value,
                reason: report.reason().map(str::to_owned),
                cut_at: None,
            },
            Some(Cut { outcome, bytes }) => Ending {
                outcome: if is_interrupted() { Outcome::Interrupted } else { outcome },
                elapsed: run.started.elapsed(),
                value: None,
                reason: None,
                cut_at: Some(format!("{head} ; ‹a numeral of {bytes} bytes› ; …")),
            },
        }
    }

    fn decimal(&self, n: &BigInt, started: Instant) -> Result<String, Outcome> {
        let ((sender, receiver), copy) = (mpsc::channel(), n.clone());
        let _ = thread::Builder::new().spawn(move || sender.send(copy.to_string()));
        loop {
            match receiver.recv_timeout(POLL) {
                Ok(digits) => return Ok(digits),
                // The system has refused the thread.
                Err(RecvTimeoutError::Disconnected) => return Ok(n.to_string()),
                Err(RecvTimeoutError::Timeout) => {}
            }
            if is_interrupted() {
                return Err(Outcome::Interrupted);
            }
            if self.timeout.is_some_and(|timeout| started.elapsed() >= timeout) {
                return Err(Outcome::TimeLimit);
            }
        }
    }

    fn lock(&self) -> MutexGuard<'_, Run> {
        self.run.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
