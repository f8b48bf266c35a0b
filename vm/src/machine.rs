//! The machine that embedders hold: definitions, settings, and at most one run.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use lamc_compiler::diagnostic::quoted;
use lamc_compiler::limits::{NUMERAL_BITS, PARAMETERS};
use lamc_compiler::scope::Instruction;
use lamc_compiler::syntax;
use lamc_compiler::term::{Definition, Name};
use lamc_runtime::Alarm;

use crate::compiled::{self, Driver};
use crate::host::HostFunction;
use crate::limits::Timer;
use crate::readback::{self, Closed, Style};
use crate::reference::Reference;
use crate::store::{Budget, Halt, Store};
use crate::term::check_name;
use crate::{
    Command, Config, Datum, Engine, Error, ErrorKind, HostError, Limits, Next, Outcome, Remote,
    Report, Result, Script, Stage, Term, Usage, Value,
};

/// A term that is ready to run. A machine keeps the code that it makes for one, for later runs.
///
/// Its free names mean what they mean on the machine that runs it, at the time of the run.
#[derive(Clone)]
pub struct Program(pub(crate) Arc<Definition>);

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program").finish_non_exhaustive()
    }
}

/// A set of definitions, and an engine to run terms with them.
///
/// Machines share nothing, so they can move between threads and run side by side. Dropping one
/// frees its heap and its native code.
///
/// A machine holds the process of its last run, to be read or resumed, until the next run or
/// definition.
pub struct Machine {
    pub(crate) store: Store,
    core: Core,
    limits: Limits,
    pub(crate) counting: bool,
    run: Option<Run>,
}

enum Core {
    Reference(Box<Reference>),
    Compiled(Box<Driver>),
}

/// Evaluates an expression for whichever engine the machine has.
macro_rules! engine {
    ($core:expr, $engine:ident => $body:expr) => {
        match $core {
            Core::Reference($engine) => $body,
            Core::Compiled($engine) => $body,
        }
    };
}

struct Run {
    /// `None` after an error.
    outcome: Option<Outcome>,
    counted: bool,
    elapsed: Duration,
}

impl Default for Machine {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Machine").field("limits", &self.limits).finish_non_exhaustive()
    }
}

/// Making and setting up a machine.
impl Machine {
    /// A machine with the built-ins alone, on [`Engine::Auto`].
    ///
    /// # Panics
    /// If the system refuses a few megabytes. [`with_config`](Self::with_config) returns that error.
    pub fn new() -> Self {
        Self::with_config(&Config::default()).expect("the system has memory for a machine")
    }

    /// A machine with the built-ins alone. [`Engine::Native`] fails here if it is unavailable.
    pub fn with_config(config: &Config) -> Result<Self> {
        let store = Store::default();
        let core = match config.engine {
            Engine::Reference => Core::Reference(Box::new(Reference::new())),
            _ => Core::Compiled(Box::new(Driver::new(config, store.signal.clone())?)),
        };
        Ok(Self { store, core, limits: Limits::default(), counting: false, run: None })
    }

    /// A machine on [`Engine::Reference`] that calls `observe(process, rule)` for every step. Both
    /// are text for people, in the paper's notation, with long terms cut.
    pub fn stepping(observe: impl FnMut(&str, &str) + Send + 'static) -> Self {
        let mut reference = Reference::new();
        reference.on_step = Some(Box::new(observe));
        let (store, core) = (Store::default(), Core::Reference(Box::new(reference)));
        Self { store, core, limits: Limits::default(), counting: false, run: None }
    }

    /// Bounds later runs and resumptions.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// Whether later runs report their [`Counts`](crate::Counts), as after `Trace On`.
    pub fn set_counting(&mut self, counting: bool) {
        self.counting = counting;
    }

    /// Sends what `print` writes to `callback`. Without one it goes nowhere.
    pub fn on_print(&mut self, callback: impl FnMut(&Datum) + Send + 'static) {
        self.store.on_print = Some(Box::new(callback));
    }

    /// A handle with which another thread can interrupt this machine.
    pub fn remote(&self) -> Remote {
        Remote(self.store.signal.clone())
    }
}

/// Definitions.
impl Machine {
    /// Takes a script's definitions, and skips its other commands.
    pub fn load(&mut self, script: &Script) -> Result<()> {
        self.store.scope.check_terminators(&script.0.commands).map_err(Error::input)?;
        for command in &script.0.commands {
            if let syntax::Command::Define(definition) = command {
                self.add(Instruction::Defined(definition.clone()));
            }
        }
        Ok(())
    }

    /// `Define name parameters = body`. The names in `body` are looked up when a run reaches them.
    pub fn define(&mut self, name: &str, parameters: &[&str], body: &Term) -> Result<()> {
        check_instruction(name, parameters.len())?;
        self.add(Instruction::Defined(Arc::new(body.to_definition(Some(name), parameters)?)));
        Ok(())
    }

    /// Adds an instruction that fires when `arity` arguments are on the stack. `function` receives
    /// them, the topmost first, and says how the run goes on. Each call counts as one step.
    ///
    /// If it fails or panics, the run returns an [`Error`], and the machine stays usable.
    pub fn define_host<F>(&mut self, name: &str, arity: usize, function: F) -> Result<()>
    where
        F: for<'call> FnMut(&[Value<'call>]) -> std::result::Result<Next<'call>, HostError>,
        F: Send + 'static,
    {
        check_instruction(name, arity)?;
        let (name, hosts) = (Name::from(name), &mut self.store.hosts);
        let index = hosts.iter().position(|host| host.0 == name).unwrap_or(hosts.len());
        hosts.splice(index..hosts.len().min(index + 1), [(name.clone(), Box::new(function) as _)]);
        self.add(Instruction::Host { name, arity, index });
        Ok(())
    }

    /// The names of all definitions, host instructions and built-ins, in no order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.store.scope.names()
    }

    fn add(&mut self, instruction: Instruction) {
        self.end_run();
        if let Core::Compiled(compiled) = &mut self.core {
            compiled.forget(instruction.name());
        }
        self.store.scope.define(instruction);
    }
}

fn check_instruction(name: &str, arity: usize) -> Result<()> {
    check_name(name)?;
    if arity > PARAMETERS {
        let message =
            format!("{} has more than {PARAMETERS} parameters, which is the limit", quoted(name));
        return Err(Error::new(ErrorKind::Input, message));
    }
    Ok(())
}

/// Runs.
impl Machine {
    /// Checks that no `Eval` of a script would reach an undefined name. Changes nothing.
    pub fn check(&self, script: &Script) -> Result<()> {
        self.store.scope.check_script(&script.0.commands).map_err(Error::input)
    }

    /// Carries out one command of a script. Only an `Eval` gives a report.
    pub fn execute(&mut self, command: Command<'_>) -> Result<Option<Report>> {
        match command.0 {
            syntax::Command::Define(definition) => {
                self.add(Instruction::Defined(definition.clone()))
            }
            syntax::Command::Trace(on) => self.counting = *on,
            syntax::Command::Eval(term) => return self.start(term, &[]).map(Some),
        }
        Ok(None)
    }

    /// Runs a term on the empty stack.
    pub fn eval(&mut self, term: &Term) -> Result<Report> {
        self.start(&term.to_closed()?, &[])
    }

    /// Prepares a term for many runs, and checks that every name it can reach is defined.
    pub fn compile(&mut self, term: &Term) -> Result<Program> {
        let definition = term.to_closed()?;
        self.store.scope.check(&definition).map_err(Error::input)?;
        Ok(Program(definition))
    }

    /// Runs a program with `arguments` on the stack, the topmost first. They count as no step.
    ///
    /// ```
    /// use lamc_vm::{Machine, Term};
    ///
    /// let mut machine = Machine::new();
    /// let square = machine.compile(&Term::parse(r"\n int_mult n n stop")?)?;
    /// for n in 1..100 {
    ///     let report = machine.run(&square, &[n.into()])?;
    ///     assert_eq!(report.value(), Some(&(n * n).into()));
    /// }
    /// # Ok::<(), lamc_vm::Error>(())
    /// ```
    pub fn run(&mut self, program: &Program, arguments: &[Value<'static>]) -> Result<Report> {
        self.start(&program.0, arguments)
    }

    /// Continues the last run, if it [is paused](Outcome::is_paused).
    pub fn resume(&mut self) -> Result<Report> {
        match self.run.take_if(|run| run.outcome.is_some_and(Outcome::is_paused)) {
            Some(run) => self.continue_run(run),
            None => Err(Error::new(ErrorKind::NotPaused, "there is no paused run to resume")),
        }
    }

    /// The process at which the last run ended, as `stop ; 1023`. Long terms are cut. Data are
    /// whole if the run stopped or got stuck.
    pub fn final_state(&self) -> Option<String> {
        let style = match self.run.as_ref()?.outcome {
            Some(Outcome::Stopped) => Style::Stopped,
            Some(Outcome::Stuck) => Style::Stuck,
            _ => Style::Unfinished,
        };
        Some(engine!(&self.core, e => readback::final_state(e.process(&self.store.scope), style)))
    }

    /// The stack at which the last run ended, from the top down, in full.
    pub fn stack(&self) -> impl Iterator<Item = Term> + '_ {
        let terms: Box<dyn Iterator<Item = Term>> =
            engine!(&self.core, e => Box::new(readback::terms(e.process(&self.store.scope))));
        terms
    }

    /// A script's code at one stage of compilation, as text for people. Nothing is printed, and the
    /// machine does not change. To find the hot regions, each `Eval` runs for a bounded while.
    pub fn dump(&self, script: &Script, stage: Stage) -> Result<String> {
        self.check(script)?;
        let refuse = |(name, _): &(Name, _)| -> (Name, HostFunction) {
            (name.clone(), Box::new(|_| Err("a dump calls no host instruction".into())))
        };
        let hosts = self.store.hosts.iter().map(refuse).collect();
        compiled::dump(
            Store { scope: self.store.scope.clone(), hosts, ..Store::default() },
            &script.0.commands,
            stage,
        )
    }

    /// The regions that the machine has made and the side exits that it has taken.
    #[cfg(any(test, fuzzing))]
    pub(crate) fn regions_and_side_exits(&self) -> (u64, u64) {
        match &self.core {
            Core::Reference(_) => (0, 0),
            Core::Compiled(driver) => (driver.activity.regions, driver.activity.side_exits),
        }
    }

    fn start(&mut self, term: &Arc<Definition>, arguments: &[Value<'_>]) -> Result<Report> {
        self.store.scope.check(term).map_err(Error::input)?;
        self.store.check(arguments.iter())?;
        self.end_run();
        match &mut self.core {
            Core::Reference(reference) => reference.start(term, arguments),
            Core::Compiled(compiled) => compiled.start(term, arguments, &self.store.scope),
        }
        self.continue_run(Run { outcome: None, counted: self.counting, elapsed: Duration::ZERO })
    }

    pub(crate) fn end_run(&mut self) {
        if self.run.take().is_some() {
            engine!(&mut self.core, e => e.clear());
            (self.store.quotes, self.store.calculator, self.store.on_guess) = Default::default();
        }
    }

    fn continue_run(&mut self, run: Run) -> Result<Report> {
        let run = self.run.insert(Run { outcome: None, ..run });
        let started = Instant::now();
        let steps = self.limits.steps.or(run.counted.then_some(u64::MAX));
        let budget = Budget { steps, bytes: self.limits.memory_bytes() };
        let timer =
            self.limits.time.map(|time| Timer::start(&self.store.signal, time)).transpose()?;
        let halt = engine!(&mut self.core, e => e.run(&mut self.store, budget));
        drop(timer);
        let (halt, scope) = (halt?, &self.store.scope);
        let (mut value, mut reason) = (None, None);
        let outcome = match halt {
            Halt::Stopped => {
                value =
                    engine!(&self.core, e => e.process(scope).stack.next().and_then(Closed::datum));
                Outcome::Stopped
            }
            Halt::Stuck => {
                reason = engine!(&self.core, e => readback::why_stuck(e.process(scope), e.last_definition()));
                Outcome::Stuck
            }
            Halt::OutOfMemory => {
                reason = Some(format!("the run needs more than {} MiB", budget.bytes >> 20));
                Outcome::MemoryLimit
            }
            Halt::NumeralTooLarge => {
                reason = Some(format!(
                    "a numeral would have more than {NUMERAL_BITS} bits, which is the limit"
                ));
                Outcome::MemoryLimit
            }
            Halt::OutOfSteps => Outcome::StepLimit,
            Halt::Alarm(Alarm::Timeout) => Outcome::TimeLimit,
            Halt::Alarm(Alarm::Interrupt) => {
                self.store.signal.silence(Alarm::Interrupt);
                Outcome::Interrupted
            }
        };
        let counts = run.counted.then(|| engine!(&mut self.core, e => e.counts()));
        let usage = match &self.core {
            Core::Reference(_) => Usage::default(),
            Core::Compiled(compiled) => compiled.usage(),
        };
        (run.outcome, run.elapsed) = (Some(outcome), run.elapsed + started.elapsed());
        Ok(Report { outcome, value, reason, counts, usage, elapsed: run.elapsed })
    }
}
