//! Reading the result of a run.

use std::ffi::c_char;
use std::sync::OnceLock;

use lamc_vm::{Outcome, Report};

use crate::boundary::{self, Text};

/// How a run ended. Later releases may add outcomes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub enum lamc_outcome {
    /// It reached `stop`.
    LAMC_STOPPED = 0,
    /// No rule applies.
    LAMC_STUCK = 1,
    /// It made all the steps allowed, and can be resumed.
    LAMC_STEP_LIMIT = 2,
    /// Its time ran out, and it can be resumed.
    LAMC_TIME_LIMIT = 3,
    /// It needed more memory than allowed.
    LAMC_MEMORY_LIMIT = 4,
    /// It was interrupted, and can be resumed.
    LAMC_INTERRUPTED = 5,
}

/// The result of a run. It stays valid whatever its machine does next.
pub struct lamc_report {
    report: Report,
    value: OnceLock<Option<Text>>,
    reason: Option<Text>,
}

impl From<Report> for lamc_report {
    fn from(report: Report) -> Self {
        Self { reason: report.reason().map(Text::new), value: OnceLock::new(), report }
    }
}

/// How the run ended. A null report counts as stuck.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_report_outcome(report: *const lamc_report) -> lamc_outcome {
    // SAFETY: the caller keeps the crate's contract.
    match unsafe { report.as_ref() }.map(|report| report.report.outcome()) {
        Some(Outcome::Stopped) => lamc_outcome::LAMC_STOPPED,
        Some(Outcome::StepLimit) => lamc_outcome::LAMC_STEP_LIMIT,
        Some(Outcome::TimeLimit) => lamc_outcome::LAMC_TIME_LIMIT,
        Some(Outcome::MemoryLimit) => lamc_outcome::LAMC_MEMORY_LIMIT,
        Some(Outcome::Interrupted) => lamc_outcome::LAMC_INTERRUPTED,
        _ => lamc_outcome::LAMC_STUCK,
    }
}

/// Whether the run stopped on a numeral that fits, which `out` then receives.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_report_integer(report: *const lamc_report, out: *mut i64) -> bool {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        let value = report.as_ref().and_then(|report| report.report.value()?.to_i64());
        value.filter(|_| !out.is_null()).map(|value| out.write(value)).is_some()
    }
}

/// The digits or characters of the datum that the run stopped on, or null if there is none.
/// `length` receives their bytes, unless it is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_report_value(
    report: *const lamc_report,
    length: *mut usize,
) -> *const c_char {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        let text = report
            .as_ref()
            .map(|report| report.value.get_or_init(|| report.report.value().map(Text::new)));
        Text::lend(text.and_then(Option::as_ref), length)
    }
}

/// Why the run is stuck or out of memory, or null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_report_reason(report: *const lamc_report) -> *const c_char {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        Text::lend(report.as_ref().and_then(|report| report.reason.as_ref()), std::ptr::null_mut())
    }
}

/// The steps that the run made, or 0 if they were not counted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_report_steps(report: *const lamc_report) -> u64 {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { report.as_ref() }
        .and_then(|report| report.report.counts())
        .map_or(0, |counts| counts.steps())
}

/// Frees a report.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_report_free(report: *mut lamc_report) {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { boundary::free(report) }
}
