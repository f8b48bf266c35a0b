//! What is fixed when a machine is made.

use crate::compiled::tuning::Tuning;

/// A way to run terms. All give the same output, outcome, counts and final state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The fastest way to the answer: bytecode at first, and native code once it pays.
    #[default]
    Auto,
    /// All that runs is native code.
    Native,
    /// No native code.
    Bytecode,
    /// The plain interpreter on heap-linked stacks, which defines what the others must do.
    Reference,
}

/// The settings of a [`Machine`](crate::Machine).
#[derive(Clone, Debug, Default)]
pub struct Config {
    pub(crate) engine: Engine,
    pub(crate) perf_map: bool,
    pub(crate) tuning: Tuning,
}

impl Config {
    /// Chooses the engine.
    #[must_use]
    pub fn engine(mut self, engine: Engine) -> Self {
        self.engine = engine;
        self
    }

    /// Whether to list native functions in `/tmp/perf-PID.map`, so that Linux's `perf` names them.
    #[must_use]
    pub fn perf_map(mut self, write: bool) -> Self {
        self.perf_map = write;
        self
    }
}
