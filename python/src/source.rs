//! An extraction from a file of any kind.
//!
//! Checking a proof cannot pause, so all the work is done on a thread of its own, while the caller
//! waits and lets Python handle its signals. No Python code is called from there.

use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;

use lamc_source::{Detail, Error, Phase, Request, Watch};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::datum;
use crate::error::exception;
use crate::pulse::BEAT;
use crate::run::{Ending, Run, cut_fields};
use crate::settings::{self, Settings};

/// That of the command's main thread.
const STACK_BYTES: usize = 8 << 20;

#[pyfunction]
pub(crate) fn is_library_name(path: PathBuf) -> bool {
    lamc_source::is_library_name(&path)
}

#[pyfunction]
pub(crate) fn extract<'py>(
    path: PathBuf,
    theorem: &str,
    arguments: &Bound<'py, PyTuple>,
    keywords: &Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, arguments) = (arguments.py(), datum::arguments(arguments)?);
    let settings = Settings::read(keywords)?;
    let watch = Watch::new(settings.limits_after(0), settings.timeout);
    let (request, detail) =
        settings::inquiry(Request::new(path, theorem).watch(watch.clone()), keywords)?;
    let clock = watch.clone();
    let work = move || {
        let request =
            arguments.iter().fold(request, |request, it| request.argument(&it.to_string()));
        search(request, detail, &settings, &clock)
    };
    match wait(py, &watch, work)? {
        Ok((run, ending)) => run.fields(py, &ending),
        Err(Error::Cut(cut)) => cut_fields(py, cut, watch.elapsed()),
        Err(error) => Err(exception(py, error)),
    }
}

fn search(
    request: Request,
    detail: Detail,
    settings: &Settings,
    watch: &Watch,
) -> lamc_source::Result<(Run, Ending)> {
    let search = request.search(detail)?;
    let mut machine = settings.machine()?;
    search.extraction.definitions.load(&mut machine)?;
    let mut run = Run::new(&mut machine, settings);
    watch.enter(Phase::Run);
    let report = watch.run(&mut machine, |machine| run.search(machine, search))?;
    let ending = run.end(report)?;
    Ok((run, ending))
}

/// If a signal's handler raises an exception, the work is interrupted, and left to end by itself.
fn wait<T: Send + 'static>(
    py: Python<'_>,
    watch: &Watch,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    let (sender, mut receiver) = mpsc::channel();
    let builder = thread::Builder::new().name("lamc extraction".into()).stack_size(STACK_BYTES);
    let worker = builder.spawn(move || drop(sender.send(work())))?;
    loop {
        let receiver = &mut receiver;
        let mut receive = |time| {
            let receiver = &mut *receiver;
            py.detach(move || receiver.recv_timeout(time))
        };
        match receive(BEAT) {
            Ok(result) => {
                // So that a `fork` right after this finds no thread of ours.
                let _ = worker.join();
                return Ok(result);
            }
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err(
                    "the extraction panicked: this is a bug in lamc",
                ));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Err(raised) = py.check_signals() {
            watch.interrupt();
            // Python may be about to exit, and Coq and its files should go first.
            while matches!(receive(BEAT), Err(RecvTimeoutError::Timeout)) && watch.task().is_some()
            {
            }
            return Err(raised);
        }
    }
}
