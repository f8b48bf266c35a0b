//! `lamc bench`

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use lamc_source::Watch;
use lamc_vm::{Config, Counts, ErrorKind, Machine, Outcome, Script};

use crate::console::Console;
use crate::options::{Bench, Engine, spelling};
use crate::session::read_scripts;
use crate::signals::catch_interrupts;
use crate::status::{Failure, Status};

/// An engine runs the script again while it has used less than this, up to so many times.
const ENOUGH: Duration = Duration::from_secs(1);
const ROUNDS: usize = 9;

/// What every engine must agree on, for one `Eval`.
#[derive(PartialEq)]
struct Observation {
    outcome: Outcome,
    output: u64,
    state: Option<String>,
    counts: Option<Counts>,
}

impl Observation {
    /// Time and memory run out at different steps on different engines.
    fn is_exact(&self) -> bool {
        matches!(self.outcome, Outcome::Stopped | Outcome::Stuck | Outcome::StepLimit)
    }
}

struct Trial {
    engine: Engine,
    evals: Vec<Observation>,
    /// The median.
    time: Duration,
}

pub(crate) fn command(options: &Bench, console: &Console) -> Result<Status, Failure> {
    let script = read_scripts(&options.files)?;
    Machine::new().check(&script)?;
    if !script.commands().any(|command| command.is_eval()) {
        return Err(Failure::Message("the script has no Eval to time".into()));
    }
    console.line(format_args!("{:<10} {:>12} {:>10}", "engine", "seconds", "speed-up"));
    let watch = options.limits.watch();
    catch_interrupts(&watch, console);
    let mut trials: Vec<Trial> = Vec::new();
    for engine in [Engine::Reference, Engine::Bytecode, Engine::Native, Engine::Auto] {
        let trial = match trial(engine, &script, &watch, console) {
            Err(error) if error.kind() == ErrorKind::Unavailable => {
                console.line(format_args!("{:<10} {error}", spelling(engine)));
                continue;
            }
            trial => trial?,
        };
        if trial.evals.iter().any(|eval| eval.outcome == Outcome::Interrupted) {
            return Ok(Status::Interrupted);
        }
        console.line(format_args!("{}", row(&trial, trials.first().unwrap_or(&trial))));
        trials.push(trial);
    }
    Ok(verdict(&trials, console))
}

fn trial(
    engine: Engine,
    script: &Script,
    watch: &Watch,
    console: &Console,
) -> lamc_vm::Result<Trial> {
    let mut times = Vec::new();
    loop {
        let started = Instant::now();
        let mut machine = Machine::with_config(&Config::default().engine(engine.into()))?;
        let evals = observe(&mut machine, script, watch, console)?;
        times.push(started.elapsed());
        if times.len() == ROUNDS
            || times.iter().sum::<Duration>() > ENOUGH
            || !evals.iter().all(Observation::is_exact)
        {
            times.sort_unstable();
            return Ok(Trial { engine, evals, time: times[times.len() / 2] });
        }
    }
}

fn observe(
    machine: &mut Machine,
    script: &Script,
    watch: &Watch,
    console: &Console,
) -> lamc_vm::Result<Vec<Observation>> {
    let output = Arc::new(Mutex::new(DefaultHasher::new()));
    let sink = output.clone();
    machine.on_print(move |datum| {
        datum.hash(&mut *sink.lock().unwrap_or_else(PoisonError::into_inner))
    });
    let mut evals = Vec::new();
    for command in script.commands() {
        watch.restart();
        let run = || watch.run(machine, |machine| machine.execute(command));
        let Some(report) = console.watch(watch, run)? else { continue };
        let output =
            std::mem::take(&mut *output.lock().unwrap_or_else(PoisonError::into_inner)).finish();
        let (outcome, state, counts) =
            (report.outcome(), machine.final_state(), report.counts().cloned());
        evals.push(Observation { outcome, output, state, counts });
        if outcome == Outcome::Interrupted {
            break;
        }
    }
    Ok(evals)
}

fn row(trial: &Trial, reference: &Trial) -> String {
    let cut =
        |trial: &Trial| trial.evals.iter().find(|eval| !eval.is_exact()).map(|eval| eval.outcome);
    let ratio = reference.time.as_secs_f64() / trial.time.as_secs_f64();
    let speed_up = match (cut(trial), cut(reference)) {
        (Some(outcome), _) => outcome.to_string(),
        (None, Some(_)) => format!("> {ratio:.2}×"),
        (None, None) => format!("{ratio:.2}×"),
    };
    format!("{:<10} {:>12.6} {speed_up:>10}", spelling(trial.engine), trial.time.as_secs_f64())
}

fn verdict(trials: &[Trial], console: &Console) -> Status {
    let mut status = Status::Success;
    for index in 0..trials[0].evals.len() {
        let evals = trials.iter().map(|trial| (trial.engine, &trial.evals[index]));
        status = evals.clone().fold(status, |status, (_, eval)| status.max(eval.outcome.into()));
        let mut exact = evals.filter(|(_, eval)| eval.is_exact());
        let Some((first, expected)) = exact.next() else { continue };
        if let Some((other, _)) = exact.find(|(_, eval)| *eval != expected) {
            let (first, other, number) = (spelling(first), spelling(other), index + 1);
            console.fail(&Failure::Message(format!(
                "{first} and {other} disagree on Eval {number}: this is a bug in lamc"
            )));
            return Status::Disagreement;
        }
    }
    if trials.iter().flat_map(|trial| &trial.evals).all(Observation::is_exact) {
        console.line(format_args!("All engines agree."));
    } else {
        console.line(format_args!("The engines agree wherever time and memory let them finish."));
    }
    status
}
