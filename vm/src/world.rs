//! What a run shares with its surroundings, whichever the engine.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use lamc_compiler::builtin::Builtin;
use lamc_compiler::scope::Scope;
use lamc_compiler::term::Name;
use lamc_runtime::{Alarm, Signal};

use crate::calculator::Calculator;
use crate::host::{HostFunction, Inner};
use crate::readback::Quotes;
use crate::{Datum, Error, ErrorKind, Next, Result, Value};

pub(crate) type DatumCallback = Box<dyn FnMut(&Datum) + Send>;

#[derive(Default)]
pub(crate) struct World {
    pub(crate) scope: Scope,
    pub(crate) hosts: Vec<(Name, HostFunction)>,
    pub(crate) on_print: Option<DatumCallback>,
    pub(crate) on_guess: Option<DatumCallback>,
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

impl World {
    pub(crate) fn print(&mut self, builtin: Builtin, datum: impl FnOnce() -> Datum) -> Result<()> {
        match if builtin == Builtin::Guess { &mut self.on_guess } else { &mut self.on_print } {
            Some(callback) => guard("a callback", || callback(&datum())),
            None => Ok(()),
        }
    }

    /// Calls a host instruction, and checks the names of any program that it goes on with.
    #[inline]
    pub(crate) fn call_host<'a>(
        &mut self,
        index: usize,
        arguments: &[Value<'a>],
    ) -> Result<Next<'a>> {
        let (name, function) = &mut self.hosts[index];
        let next =
            guard(name, || function(arguments))?.map_err(|error| Error::host(name, error))?;
        for value in next.head.iter().chain(&next.arguments) {
            if let Inner::Program(program) = &value.0 {
                self.scope.check(&program.0).map_err(Error::input)?;
            }
        }
        Ok(next)
    }
}

/// Runs the embedder's code. The engine has not begun the step yet, so a panic leaves it whole.
#[inline]
pub(crate) fn guard<T>(what: &str, call: impl FnOnce() -> T) -> Result<T> {
    catch_unwind(AssertUnwindSafe(call)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Error::new(ErrorKind::Panic, format!("{what} panicked: {text}"))
    })
}
