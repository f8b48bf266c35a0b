//! The store: what a machine holds for its runs, whichever the engine. That is the definitions, the
//! embedder's functions, and the tables that outlive a step.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use lamc_compiler::builtin::Builtin;
use lamc_compiler::scope::Scope;
use lamc_compiler::term::Name;
use lamc_runtime::{Alarm, Signal};

use crate::calculator::Calculator;
use crate::host::HostFunction;
use crate::readback::Quotes;
use crate::{Datum, Error, ErrorKind, Next, Result, Value};

pub(crate) type DatumCallback = Box<dyn FnMut(&Datum) + Send>;

/// Gives the steps that a counted run has made so far.
pub(crate) type StepCount<'a> = &'a dyn Fn() -> u64;
pub(crate) type GuessCallback = Box<dyn FnMut(&Datum, StepCount<'_>) + Send>;

#[derive(Default)]
pub(crate) struct Store {
    pub(crate) scope: Scope,
    pub(crate) hosts: Vec<(Name, HostFunction)>,
    pub(crate) on_print: Option<DatumCallback>,
    pub(crate) on_guess: Option<GuessCallback>,
    pub(crate) signal: Arc<Signal>,
    pub(crate) quotes: Quotes,
    pub(crate) calculator: Calculator,
}

/// What an engine may spend before it returns.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    /// `None` also means that nobody needs the steps counted.
    pub(crate) steps: Option<u64>,
    pub(crate) bytes: usize,
}

/// Why an engine returned. Its process is then the one that the rules give after the steps made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Stopped,
    Stuck,
    OutOfSteps,
    OutOfMemory,
    NumeralTooLarge,
    Alarm(Alarm),
}

impl Store {
    pub(crate) fn print(
        &mut self,
        builtin: Builtin,
        datum: &Datum,
        steps: StepCount<'_>,
    ) -> Result<()> {
        guard("a callback", || match (builtin, &mut self.on_guess, &mut self.on_print) {
            (Builtin::Guess, Some(on_guess), _) => on_guess(datum, steps),
            (Builtin::Print, _, Some(on_print)) => on_print(datum),
            _ => {}
        })
    }

    /// Calls a host instruction. `take` sees its answer where that was written: copying it out
    /// would be a good part of the cost of the call.
    #[inline(always)]
    pub(crate) fn call_host<T>(
        &mut self,
        index: usize,
        arguments: &[Value<'static>],
        take: impl FnOnce(&mut Next<'static>) -> T,
    ) -> Result<T> {
        let (name, function) = &mut self.hosts[index];
        let call = || match function(arguments) {
            Ok(ref mut next) => Ok(take(next)),
            Err(error) => Err(error),
        };
        guard(&*name, call)?.map_err(|error| Error::host(name, error))
    }

    /// Checks the names of those values that are programs.
    pub(crate) fn check<'a>(&mut self, values: impl Iterator<Item = &'a Value<'a>>) -> Result<()> {
        values
            .filter_map(Value::program)
            .try_for_each(|program| self.scope.check(&program.0))
            .map_err(Error::input)
    }
}

/// Runs the embedder's code. The engine has not begun the step yet, so a panic leaves it whole.
#[inline(always)]
pub(crate) fn guard<T>(what: impl Display, call: impl FnOnce() -> T) -> Result<T> {
    catch_unwind(AssertUnwindSafe(call)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Error::new(ErrorKind::Panic, format!("{what} panicked: {text}"))
    })
}
