//! How other threads reach a run.
//!
//! Running code already compares its heap pointer with a limit in every loop. An alarm lowers that
//! limit to zero, so it costs nothing until it rings.

use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicU8, AtomicUsize};

/// A reason to pause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alarm {
    /// Somebody asked.
    Interrupt = 1,
    /// The time is up.
    Timeout = 2,
}

/// The state that a run shares with other threads.
#[derive(Debug, Default)]
pub struct Signal {
    limit: AtomicUsize,
    alarms: AtomicU8,
    bytes: AtomicUsize,
}

impl Signal {
    /// Makes the run pause at its next poll.
    pub fn ring(&self, alarm: Alarm) {
        self.alarms.fetch_or(alarm as u8, SeqCst);
        self.trip();
    }

    /// Withdraws an alarm.
    pub fn silence(&self, alarm: Alarm) {
        self.alarms.fetch_and(!(alarm as u8), SeqCst);
    }

    /// The most urgent alarm that is ringing.
    #[inline]
    pub fn ringing(&self) -> Option<Alarm> {
        match self.alarms.load(SeqCst) {
            0 => None,
            alarms if alarms & Alarm::Interrupt as u8 != 0 => Some(Alarm::Interrupt),
            _ => Some(Alarm::Timeout),
        }
    }

    /// The size of the run's data, as last published.
    pub fn bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }

    /// Tells other threads the size of the run's data.
    pub fn publish(&self, bytes: usize) {
        self.bytes.store(bytes, Relaxed);
    }

    /// The address of the word that native code compares its heap pointer with.
    pub fn limit_address(&self) -> usize {
        self.limit.as_ptr().expose_provenance()
    }

    #[inline]
    pub(crate) fn limit(&self) -> usize {
        self.limit.load(Relaxed)
    }

    pub(crate) fn trip(&self) {
        self.limit.store(0, SeqCst);
    }

    /// Checks the alarms after the store, so that one which rings meanwhile is not lost.
    pub(crate) fn arm(&self, limit: usize) {
        self.limit.store(limit, SeqCst);
        if self.ringing().is_some() {
            self.trip();
        }
    }
}
