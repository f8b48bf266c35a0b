//! A machine. Its work is done without the GIL, on the caller's thread, so a host function sees the
//! caller's thread-local and context variables.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};
use std::time::Instant;

use lamc_source::{Input, Request};
use lamc_vm::{Counts, Outcome, Remote, Report, Script, Term, Value};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use pyo3::{PyTraverseError, PyVisit};

use crate::error::exception;
use crate::host::Host;
use crate::run::Run;
use crate::settings::{self, Settings};
use crate::{datum, lock, pulse};

type Fields<'py> = PyResult<Bound<'py, PyDict>>;

#[pyclass(frozen, module = "lamc._native")]
pub(crate) struct Machine {
    settings: Settings,
    state: Mutex<State>,
    /// The host functions, by name. No Python code runs under this lock.
    functions: Mutex<HashMap<String, Arc<Py<PyAny>>>>,
    remote: Remote,
    /// Tells the user's interrupt from a beat of the pulse.
    is_interrupted: AtomicBool,
}

struct State {
    machine: lamc_vm::Machine,
    /// The run that is paused, with its steps if they are counted.
    paused: Option<(Run, u64)>,
}

#[pymethods]
impl Machine {
    #[new]
    #[pyo3(signature = (keywords, /))]
    fn new(keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let settings = Settings::read(keywords)?;
        let machine = settings.machine().map_err(|error| exception(keywords.py(), error))?;
        Ok(Self {
            settings,
            remote: machine.remote(),
            state: Mutex::new(State { machine, paused: None }),
            functions: Mutex::default(),
            is_interrupted: AtomicBool::new(false),
        })
    }

    fn load(&self, py: Python<'_>, text: &str) -> PyResult<()> {
        self.define(py, |machine| Ok(machine.load(&Script::parse("<string>", text)?)?))
    }

    fn load_file(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.define(py, |machine| Ok(machine.load(&Input::from_file(&path)?.script()?)?))
    }

    fn define_host(
        &self,
        py: Python<'_>,
        name: String,
        function: Py<PyAny>,
        parameters: usize,
        is_test: bool,
    ) -> PyResult<()> {
        let function = Arc::new(function);
        let host =
            Host { name: name.clone(), function: Arc::downgrade(&function), parameters, is_test };
        self.define(py, |machine| {
            Ok(machine.define_host(&name, host.arity(), move |stack| host.call(stack))?)
        })?;
        let replaced = lock(&self.functions).insert(name, function);
        drop(replaced);
        Ok(())
    }

    fn eval<'py>(
        &self,
        term: &str,
        arguments: &Bound<'py, PyTuple>,
        has_signals: bool,
    ) -> Fields<'py> {
        let py = arguments.py();
        let arguments: Vec<_> = datum::arguments(arguments)?.into_iter().map(Value::from).collect();
        let State { machine, paused } = &mut *self.state()?;
        let program = py.detach(|| machine.compile(&Term::parse(term)?));
        let program = program.map_err(|error| exception(py, error))?;
        *paused = Some((Run::new(machine, &self.settings), 0));
        self.drive(py, machine, paused, has_signals, |machine, _| machine.run(&program, &arguments))
    }

    fn extract<'py>(
        &self,
        realizer: &str,
        arguments: &Bound<'py, PyTuple>,
        keywords: &Bound<'py, PyDict>,
        has_signals: bool,
    ) -> Fields<'py> {
        let (py, arguments) = (arguments.py(), datum::arguments(arguments)?);
        // The machine has the definitions already, so the source is an empty script.
        let request = Request::from_reader("", std::io::empty(), realizer);
        let (request, detail) = settings::inquiry(request, keywords)?;
        let mut search =
            py.detach(|| request.search(detail)).map_err(|error| exception(py, error))?;
        arguments.into_iter().for_each(|argument| search.apply(argument));
        let State { machine, paused } = &mut *self.state()?;
        *paused = Some((Run::new(machine, &self.settings), 0));
        self.drive(py, machine, paused, has_signals, |machine, run| run.search(machine, search))
    }

    fn resume<'py>(&self, py: Python<'py>, has_signals: bool) -> Fields<'py> {
        let State { machine, paused } = &mut *self.state()?;
        self.drive(py, machine, paused, has_signals, |machine, _| machine.resume())
    }

    fn interrupt(&self) {
        self.is_interrupted.store(true, SeqCst);
        self.remote.interrupt();
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        lock(&self.functions).values().try_for_each(|function| visit.call(&**function))
    }

    fn __clear__(&self) {
        let functions = std::mem::take(&mut *lock(&self.functions));
        drop(functions);
    }
}

impl Machine {
    /// Other threads wait in the Python half, so whoever has the lock would never give it up.
    fn state(&self) -> PyResult<MutexGuard<'_, State>> {
        match self.state.try_lock() {
            Ok(state) => Ok(state),
            Err(TryLockError::Poisoned(poisoned)) => Ok(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => Err(PyRuntimeError::new_err(
                "this machine is in the middle of a run: use another one",
            )),
        }
    }

    fn define(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut lamc_vm::Machine) -> lamc_source::Result<()> + Send,
    ) -> PyResult<()> {
        let machine = &mut self.state()?.machine;
        py.detach(|| work(machine)).map_err(|error| exception(py, error))
    }

    /// Takes a run from its `first` slice to its end, its limits or an interrupt. If a signal's
    /// handler raises an exception on the way, the run stays paused.
    fn drive<'py>(
        &self,
        py: Python<'py>,
        machine: &mut lamc_vm::Machine,
        paused: &mut Option<(Run, u64)>,
        has_signals: bool,
        first: impl FnOnce(&mut lamc_vm::Machine, &mut Run) -> lamc_vm::Result<Report> + Send,
    ) -> Fields<'py> {
        let Some((_, earlier_steps)) = *paused else {
            return Err(PyRuntimeError::new_err("there is no paused run to resume"));
        };
        let (started, mut first) = (Instant::now(), Some(first));
        loop {
            let (mut run, steps) = paused.take().expect("it is put back after each beat");
            let limits = self.settings.limits_after(steps - earlier_steps);
            let time =
                self.settings.timeout.map(|timeout| timeout.saturating_sub(started.elapsed()));
            machine.set_limits(time.map_or(limits, |time| limits.time(time)));
            let mut slice = || match first.take() {
                Some(first) => first(machine, &mut run),
                None => machine.resume(),
            };
            let report = py
                .detach(|| if has_signals { pulse::during(&self.remote, slice) } else { slice() });
            let report = report.map_err(|error| exception(py, error))?;

            let steps = report.counts().map_or(0, Counts::steps);
            let goes_on = report.outcome().is_paused() && !run.has_overflowed(&report);
            let is_interrupted = report.outcome() == Outcome::Interrupted;
            let is_asked = is_interrupted && self.is_interrupted.swap(false, SeqCst);
            if goes_on && is_interrupted && !is_asked {
                *paused = Some((run, steps));
                py.check_signals()?;
                continue;
            }
            let fields = run.fields(py, &run.end(report).map_err(|error| exception(py, error))?);
            *paused = goes_on.then_some((run, steps));
            return fields;
        }
    }
}
