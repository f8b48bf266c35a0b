//! The sizes and thresholds of the compiled engines. No result depends on them.
//!
//! Work is measured in *entries*: one is a run of one function of native base code, a few
//! nanoseconds. Each threshold waits until about as much has been spent as the next step costs, so
//! that compilation takes a bounded share of any run.

use std::time::Duration;

#[derive(Clone, Debug)]
pub(crate) struct Tuning {
    /// Slots in the stack cache. More would make the first `callcc` of a deep stack slow.
    pub(crate) cache: usize,
    /// Words in the nursery at its smallest, when it should fit the processor's second cache.
    pub(crate) nursery: usize,
    /// The size of the units at which to look first for terms that nobody can run again. Below it
    /// they cost less than the code that would be lost with them.
    pub(crate) first_audit: usize,

    /// Whether the driver makes a unit's first step, so that what runs once is never compiled.
    pub(crate) steps_first: bool,
    /// Failed guards after which base code is made for numerals of any size. Each costs a few
    /// single steps, and a run that only passes through large numerals should keep its fast code.
    pub(crate) failures: u32,
    /// Interpreted entries after which a shape is lowered. That is mostly the other thread's time.
    pub(crate) warm_shape: u32,

    /// Entries between two reports of a unit's code. A report costs about twenty.
    pub(crate) period: u32,
    /// Each time that there are so many more regions, a unit needs one more report to be hot: a
    /// program with many hot units gains little from any one.
    pub(crate) regions_per_report: u32,
    /// The most reports that a unit needs. Its entries then pay for a small region.
    pub(crate) most_reports: u32,
    /// More reports for a unit that a region covers, which should mend its own exits.
    pub(crate) covered_reports: u32,
    /// The entries that an entry into a region is taken to be worth.
    pub(crate) region_entry: i64,
    /// The entries that may be spent on regions before any have run: enough for a small program.
    pub(crate) advance: i64,
    /// What a region is charged, in entries, for each event that is recorded, for each that the
    /// optimiser reads, and for each instruction. These are about ten times the costs, which keeps
    /// those to a fraction of the time in base code.
    pub(crate) record_cost: i64,
    pub(crate) event_cost: i64,
    pub(crate) instruction_cost: i64,

    /// Events in a full trace: several turns of a large loop.
    pub(crate) trace: usize,
    /// Events after a side exit, which mostly soon leads back into its region.
    pub(crate) side_trace: usize,
    /// With more regions than this, a program is large, and few of its first traces show a loop.
    /// So those are short unless they do.
    pub(crate) few_regions: usize,
    /// Events in a short trace: about what the smallest budget can use.
    pub(crate) short_trace: usize,
    /// How often units repeat, on average, in a short trace that goes on. Straight code does less.
    pub(crate) promising: usize,
    /// How often they repeat in a trace that counts as a loop, and not as shared helpers.
    pub(crate) looping: usize,
    /// How often a unit must fire in such a trace to head the loop: a turn to peel, and one to
    /// close.
    pub(crate) turns: usize,

    /// The optimiser's budget for a region that is no loop. It is small, as most of those gain
    /// little.
    pub(crate) budget: usize,
    /// The first budget of a loop: enough for a small interpreter.
    pub(crate) loop_budget: usize,
    /// Each larger budget is this multiple of the last, so that the earlier tries cost little.
    pub(crate) budget_step: usize,
    /// Beyond this budget Cranelift takes tens of milliseconds.
    pub(crate) largest_budget: usize,
    /// Entries into a region that its budget has cut, for each unit of that budget, after which it
    /// is made larger.
    pub(crate) enlarge: u32,

    /// Turns that a region is interpreted for, for each instruction, before it is lowered. Most
    /// side exits show by then, while a new region is still cheap.
    pub(crate) warm_region: u32,
    /// How often a side exit is taken before a trace is recorded from it. Once may be chance.
    pub(crate) hot_exit: u32,
    /// How many side exits, for each instruction of a region, pay for making it anew.
    pub(crate) regrow: u32,
    /// A side exit that is taken this many times less than the commonest gets no arm.
    pub(crate) rare_exit: u32,
    /// A region is made anew at most so often, and from at most so many traces. One that still
    /// takes side exits then is better off jumping to base code.
    pub(crate) generations: u32,
    pub(crate) traces: usize,

    /// A region of at most so many instructions is interpreted until it has been lowered. A larger
    /// one takes milliseconds, in which base code runs.
    pub(crate) quick: usize,
    /// Turns that code is interpreted for between two looks at the compile thread: some
    /// microseconds.
    pub(crate) wait: u32,
    #[cfg_attr(not(feature = "native"), expect(dead_code))]
    pub(crate) lowering: Lowering,
}

/// Where Cranelift runs under [`Engine::Auto`](crate::Engine::Auto).
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "native"), expect(dead_code))]
pub(crate) enum Lowering {
    /// On a second thread, if there is a second processor.
    Background {
        /// The most functions that wait for it. One that finds the queue full asks again when it
        /// has run for another while, so the hottest get in first.
        queue: usize,
        /// The least time between two looks for its results. Making code executable costs both
        /// threads a system call's worth.
        batch: Duration,
    },
    /// On a second thread, which the run waits for at every so many looks. Runs then repeat exactly.
    #[cfg(any(test, fuzzing))]
    Lockstep(u32),
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            cache: 4096,
            nursery: 64 << 10,
            first_audit: 20_000,
            steps_first: true,
            failures: 32,
            warm_shape: 300,
            period: 2000,
            regions_per_report: 1,
            most_reports: 8,
            covered_reports: 16,
            region_entry: 2,
            advance: 5_000_000,
            record_cost: 50,
            event_cost: 10,
            instruction_cost: 6000,
            trace: 1600,
            side_trace: 400,
            few_regions: 16,
            short_trace: 100,
            promising: 3,
            looping: 12,
            turns: 3,
            budget: 120,
            loop_budget: 4000,
            budget_step: 4,
            largest_budget: 12_800,
            enlarge: 100,
            warm_region: 1,
            hot_exit: 4,
            regrow: 4,
            rare_exit: 16,
            generations: 12,
            traces: 48,
            quick: 300,
            wait: 500,
            lowering: Lowering::Background { queue: 24, batch: Duration::from_micros(500) },
        }
    }
}
