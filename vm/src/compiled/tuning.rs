//! The sizes and thresholds of the compiled engines. No result depends on them.

#[derive(Clone, Debug)]
pub(crate) struct Tuning {
    /// Slots in the stack cache.
    pub(crate) cache: usize,
    /// Words in the nursery.
    pub(crate) nursery: usize,
    /// Entries that make a unit hot.
    pub(crate) hot: u32,
    /// Events in a full trace.
    pub(crate) trace: usize,
    /// The optimiser's budget for a region that is no loop.
    pub(crate) budget: usize,
    /// How often a region's instructions are interpreted, on average, before it is lowered.
    pub(crate) warm: u32,
    /// How often an exit is taken before a trace is recorded from it.
    pub(crate) surprise: u32,
    /// How many exits, for each instruction of a region, pay for making it anew.
    pub(crate) regrow: u32,
    /// How many samples pay for enlarging a region of the first budget.
    pub(crate) samples: u32,
    /// Whether Cranelift may run on a second thread.
    #[cfg_attr(not(feature = "native"), expect(dead_code))]
    pub(crate) background: bool,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            cache: 4096,
            nursery: 64 << 10,
            hot: 700,
            trace: 1600,
            budget: 120,
            warm: 50,
            surprise: 4,
            regrow: 4,
            samples: 100,
            background: true,
        }
    }
}
