//! How a run ended, and what it took.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use crate::Datum;

/// How a run ended. It displays as `stopped`, `stuck`, `step-limit`, and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// It reached `stop`.
    Stopped,
    /// No rule applies.
    Stuck,
    /// It made all the steps allowed, and can be resumed.
    StepLimit,
    /// Its time ran out, and it can be resumed.
    TimeLimit,
    /// It needed more memory than allowed.
    MemoryLimit,
    /// It was interrupted, and can be resumed.
    Interrupted,
}

impl Outcome {
    /// Whether [`Machine::resume`](crate::Machine::resume) continues such a run.
    pub fn is_paused(self) -> bool {
        matches!(self, Self::StepLimit | Self::TimeLimit | Self::Interrupted)
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Stopped => "stopped",
            Self::Stuck => "stuck",
            Self::StepLimit => "step-limit",
            Self::TimeLimit => "time-limit",
            Self::MemoryLimit => "memory-limit",
            Self::Interrupted => "interrupted",
        })
    }
}

/// How often each rule fired. Every engine gives the same counts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// `t u ⋆ π ≻ t ⋆ u·π`
    pub push: u64,
    /// `λx.t ⋆ u·π ≻ t{x:=u} ⋆ π`
    pub grab: u64,
    /// `kπ ⋆ t·π' ≻ t ⋆ π`
    pub restore: u64,
    /// Each definition, built-in and host instruction that fired, by name.
    pub calls: BTreeMap<String, u64>,
}

impl Counts {
    /// The sum of all the counts.
    pub fn steps(&self) -> u64 {
        self.push + self.grab + self.restore + self.calls.values().sum::<u64>()
    }

    pub(crate) fn call(&mut self, name: &str, times: u64) {
        match self.calls.get_mut(name) {
            Some(count) => *count += times,
            None => drop(self.calls.insert(name.to_owned(), times)),
        }
    }
}

/// The engine's own work during a run. It differs between engines and between releases, and is all
/// zero on the reference engine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// Garbage collections, of either generation.
    pub collections: u64,
    /// Slots that `callcc` copied from the stack cache to the far stack.
    pub slots_saved: u64,
    /// Slots that were copied to the far stack because the cache was full.
    pub slots_spilled: u64,
    /// Slots that were copied from the far stack because the cache was empty.
    pub slots_refilled: u64,
    /// Functions that were compiled to native code.
    pub native_functions: u64,
    /// Time spent optimising and generating native code.
    pub compile_time: Duration,
}

/// The result of a run. After a resumption it covers the run from its start.
#[derive(Clone, Debug)]
pub struct Report {
    pub(crate) outcome: Outcome,
    pub(crate) value: Option<Datum>,
    pub(crate) reason: Option<String>,
    pub(crate) counts: Option<Counts>,
    pub(crate) usage: Usage,
    pub(crate) elapsed: Duration,
}

impl Report {
    /// How the run ended.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// The datum on top of the stack, if the run stopped with one there.
    pub fn value(&self) -> Option<&Datum> {
        self.value.as_ref()
    }

    /// Why the run is stuck or out of memory, in words.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }

    /// The counts, if [`Machine::set_counting`](crate::Machine::set_counting) or `Trace On` had
    /// asked for them when the run began.
    pub fn counts(&self) -> Option<&Counts> {
        self.counts.as_ref()
    }

    /// The engine's own work.
    pub fn usage(&self) -> &Usage {
        &self.usage
    }

    /// The time that the run took, compilation included.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }
}
