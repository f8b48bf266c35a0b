//! Data as text, within the limits of a run.
//!
//! Turning a huge numeral into decimal can take a minute, and `num-bigint` cannot be asked to pause.
//! So it is done on a thread of its own, which is left behind at the time limit or at Ctrl-C. The
//! run is then *cut* at that numeral: nothing more of it is written, whatever the machine still does
//! before it hears its own alarm.

use std::fmt::Display;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lamc_source::Watch;
use lamc_vm::{BigInt, Datum, Outcome, Report};

use crate::report::Ending;

/// A smaller numeral takes a few milliseconds at most.
const HUGE_BITS: u64 = 1 << 17;

/// Turns the data of one run after another into text.
#[derive(Clone)]
pub(crate) struct Scribe {
    watch: Watch,
    cut: Arc<Mutex<Option<Cut>>>,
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
    pub(crate) fn new(watch: &Watch) -> Self {
        Self { watch: watch.clone(), cut: Arc::default() }
    }

    /// Forgets the cut of the last run.
    pub(crate) fn begin(&self) {
        *self.lock() = None;
    }

    /// Gives `out` the text of a datum, unless the run is cut before it is ready.
    pub(crate) fn write(&self, datum: &Datum, out: impl FnOnce(&dyn Display)) {
        let mut cut = self.lock();
        if cut.is_some() {
            return;
        }
        let Some(n) = huge(datum) else { return out(datum) };
        let copy = n.clone();
        match self.watch.wait(move || copy.to_string()) {
            Ok(digits) => out(&digits),
            Err(why) => *cut = Some(Cut { outcome: why.outcome, bytes: n.bits().div_ceil(8) }),
        }
    }

    /// How the run ended. Writing its value is the last part of it.
    pub(crate) fn finish(&self, report: &Report) -> Ending {
        let head = if self.lock().is_some() { "print" } else { "stop" };
        let mut value = None;
        if let Some(datum) = report.value() {
            self.write(datum, |text| value = Some(text.to_string()));
        }
        match *self.lock() {
            None => Ending {
                outcome: report.outcome(),
                elapsed: report.elapsed(),
                value,
                reason: report.reason().map(str::to_owned),
                cut_at: None,
                during: None,
            },
            Some(Cut { outcome, bytes }) => Ending {
                // An interrupt outranks a time limit that came before it.
                outcome: self.watch.check().err().map_or(outcome, |cut| cut.outcome),
                elapsed: self.watch.elapsed(),
                value: None,
                reason: None,
                cut_at: Some(format!("{head} ; ‹a numeral of {bytes} bytes› ; …")),
                during: None,
            },
        }
    }

    fn lock(&self) -> MutexGuard<'_, Option<Cut>> {
        self.cut.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
