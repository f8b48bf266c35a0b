//! The engines against the reference, on random programs. Tests and fuzz targets share this.

mod generate;
#[cfg(test)]
mod properties;

use std::sync::{Arc, Mutex};

use self::generate::Choices;
use crate::compiled::tuning::{Lowering, Tuning};
use crate::{Config, Counts, Datum, Engine, Limits, Machine, Outcome, Script, Usage};

/// The steps after which a random program is cut.
const STEPS: u64 = 20_000;
/// The lines after which it is interrupted.
const LINES: usize = 300;

/// Sizes and thresholds to test with.
#[derive(Clone, Copy, Debug)]
pub enum Setting {
    /// Those that users get.
    Usual,
    /// A cache of a few slots, a collection at every chance, and every threshold at 1.
    Stress,
    /// Random ones, so that tiers change at any moment.
    Random,
}

impl Setting {
    fn tuning(self, choices: &mut Choices<'_>) -> Tuning {
        let mut up_to = |most| 1 + choices.below(most);
        // The compile thread keeps in step with the run, so that a failure repeats.
        let usual = Tuning { lowering: Lowering::Lockstep(up_to(4) as u32), ..Tuning::default() };
        let eager = Tuning {
            steps_first: up_to(2) == 1,
            regions_per_report: u32::MAX,
            record_cost: 0,
            event_cost: 0,
            instruction_cost: 0,
            budget: 40 * up_to(30),
            loop_budget: 100 * up_to(128),
            quick: 50 * up_to(8),
            failures: up_to(6) as u32,
            enlarge: 1,
            regrow: 0,
            wait: up_to(8) as u32,
            ..usual
        };
        match self {
            Self::Usual => usual,
            Self::Stress => Tuning {
                cache: up_to(4),
                nursery: 0,
                warm_shape: 1,
                period: 1,
                trace: 20 * up_to(8),
                warm_region: up_to(2) as u32 - 1,
                hot_exit: 1,
                ..eager
            },
            Self::Random => Tuning {
                cache: up_to(40),
                nursery: 8 * up_to(100),
                warm_shape: up_to(20) as u32,
                period: up_to(12) as u32,
                trace: up_to(25).pow(2),
                warm_region: up_to(3) as u32 - 1,
                hot_exit: up_to(3) as u32,
                ..eager
            },
        }
    }
}

/// All that the engines must agree on, and the final state too, which they keep exact.
#[derive(Clone, Debug, PartialEq)]
struct Observation {
    outcome: Outcome,
    output: Vec<Datum>,
    value: Option<Datum>,
    state: String,
    counts: Option<Counts>,
}

/// What an engine did to get there. With the same bytes it is the same every time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Work {
    /// Regions made.
    pub regions: u64,
    /// Functions lowered.
    pub native_functions: u64,
    /// Side exits taken.
    pub side_exits: u64,
    /// Garbage collections.
    pub collections: u64,
}

/// How a random program ran.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Summary {
    /// How it ended.
    pub outcome: Outcome,
    /// The steps that it made.
    pub steps: u64,
    /// The work of [`Engine::Auto`] in its last run of it.
    pub work: Work,
}

/// How to run a script.
#[derive(Clone, Copy, Debug)]
enum Pace {
    /// With counts, for at most [`STEPS`] steps in slices of this many.
    Counted(u64),
    /// With neither counts nor a step limit.
    Free,
}

fn observe(script: &Script, config: &Config, pace: Pace) -> (Observation, Work) {
    let mut machine = Machine::with_config(config).expect("the engine is available");
    let (output, remote) = (Arc::new(Mutex::new(Vec::new())), machine.remote());
    let sink = output.clone();
    machine.on_print(move |datum| {
        let mut lines = sink.lock().unwrap();
        lines.push(datum.clone());
        if lines.len() == LINES {
            remote.interrupt();
        }
    });
    let mut left = STEPS;
    let mut next_slice = |machine: &mut Machine| {
        let Pace::Counted(slice) = pace else { return false };
        machine.set_counting(true);
        machine.set_limits(Limits::default().steps(slice.min(left)));
        let has_steps = left > 0;
        left = left.saturating_sub(slice);
        has_steps
    };
    next_slice(&mut machine);
    let reports = script.commands().filter_map(|command| machine.execute(command).unwrap());
    let mut report = reports.last().expect("the script has an Eval");
    while report.outcome() == Outcome::StepLimit && next_slice(&mut machine) {
        report = machine.resume().unwrap();
    }
    let (regions, side_exits) = machine.regions_and_side_exits();
    let Usage { native_functions, collections, .. } = *report.usage();
    let observation = Observation {
        outcome: report.outcome(),
        output: std::mem::take(&mut output.lock().unwrap()),
        value: report.value().cloned(),
        state: machine.final_state().expect("there was a run"),
        counts: report.counts().cloned(),
    };
    (observation, Work { regions, native_functions, side_exits, collections })
}

/// Makes a program of `bytes`, and runs it on every engine.
///
/// # Panics
/// If an engine disagrees with the reference.
pub fn compare_engines(bytes: &[u8], setting: Setting) -> Summary {
    let mut choices = Choices::new(bytes);
    let (tuning, slice) = (setting.tuning(&mut choices), 50 + 7 * choices.below(250) as u64);
    let text = generate::script(&mut choices);
    let script =
        Script::parse("random.lc", &text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let (counted, _) =
        observe(&script, &Config::default().engine(Engine::Reference), Pace::Counted(STEPS));
    let free = Observation { counts: None, ..counted.clone() };
    let mut paces = vec![(Pace::Counted(STEPS), &counted), (Pace::Counted(slice), &counted)];
    paces.extend((counted.outcome != Outcome::StepLimit).then_some((Pace::Free, &free)));
    let native = cfg!(feature = "native").then_some(Engine::Native);
    let mut work = Work::default();
    for engine in [Engine::Bytecode, Engine::Auto].into_iter().chain(native) {
        for &(pace, expected) in &paces {
            let config = Config { tuning: tuning.clone(), ..Config::default() }.engine(engine);
            let (found, done) = observe(&script, &config, pace);
            if engine == Engine::Auto {
                work = done;
            }
            assert_eq!(&found, expected, "{engine:?}, {pace:?}, {tuning:?} on\n{text}");
        }
    }
    Summary {
        outcome: counted.outcome,
        steps: counted.counts.map_or(0, |counts| counts.steps()),
        work,
    }
}
