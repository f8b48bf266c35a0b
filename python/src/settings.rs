//! The keywords that choose an engine, limits and a method.

use std::time::Duration;

use lamc_source::{Detail, Method, Request};
use lamc_vm::{Config, Engine, Limits};
use pyo3::exceptions::{PyOverflowError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// Those of a machine.
#[derive(Clone)]
pub(crate) struct Settings {
    config: Config,
    pub(crate) counts: bool,
    pub(crate) max_steps: Option<u64>,
    pub(crate) timeout: Option<Duration>,
    pub(crate) max_memory: Option<usize>,
}

impl Settings {
    pub(crate) fn read(keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        use Engine::*;
        let engines =
            [("auto", Auto), ("native", Native), ("bytecode", Bytecode), ("reference", Reference)];
        let engine = choice(keywords, "engine", &engines)?.unwrap_or_default();
        let timeout = keyword(keywords, "timeout")?.map(Duration::try_from_secs_f64).transpose();
        Ok(Self {
            config: Config::default().engine(engine),
            counts: keyword(keywords, "counts")?.unwrap_or(false),
            max_steps: keyword(keywords, "max_steps")?,
            timeout: timeout.map_err(|_| out_of_range("timeout"))?,
            max_memory: keyword(keywords, "max_memory")?,
        })
    }

    /// Counts are on under a step limit too, to tell what is left of it after a pause.
    pub(crate) fn machine(&self) -> lamc_vm::Result<lamc_vm::Machine> {
        let mut machine = lamc_vm::Machine::with_config(&self.config)?;
        machine.set_counting(self.counts || self.max_steps.is_some());
        Ok(machine)
    }

    /// What is left of the limits on steps and memory.
    pub(crate) fn limits_after(&self, steps: u64) -> Limits {
        let left = self.max_steps.map(|most| most.saturating_sub(steps));
        let limits = left.into_iter().fold(Limits::default(), Limits::steps);
        self.max_memory.into_iter().fold(limits, Limits::memory)
    }
}

/// Adds the keywords of an extraction to its request.
pub(crate) fn inquiry(
    mut request: Request,
    keywords: &Bound<'_, PyDict>,
) -> PyResult<(Request, Detail)> {
    use Method::*;
    let methods = [Sigma01, Decidable, Kamikaze, Naive, Friedman].map(|it| (it.to_string(), it));
    if let Some(method) = choice(keywords, "method", &methods)? {
        request = request.method(method);
    }
    if let Some(term) = keyword::<String>(keywords, "decide")? {
        request = request.decide(&term);
    }
    if let Some(term) = keyword::<String>(keywords, "refute")? {
        request = request.refute(&term);
    }
    let has_guesses = keyword(keywords, "guesses")?.unwrap_or(true);
    Ok((request, if has_guesses { Detail::Picture } else { Detail::Witness }))
}

/// An error names the keyword.
fn keyword<'py, T: FromPyObjectOwned<'py>>(
    keywords: &Bound<'py, PyDict>,
    name: &str,
) -> PyResult<Option<T>> {
    let Some(value) = keywords.get_item(name)?.filter(|value| !value.is_none()) else {
        return Ok(None);
    };
    value.extract().map(Some).map_err(|error: T::Error| {
        let (py, error): (_, PyErr) = (keywords.py(), error.into());
        if error.is_instance_of::<PyOverflowError>(py) {
            return out_of_range(name);
        }
        pyo3::exceptions::PyTypeError::new_err(format!("{name}: {}", error.value(py)))
    })
}

fn out_of_range(name: &str) -> PyErr {
    PyValueError::new_err(format!("{name} must be None, or at least 0 and less than 2**64"))
}

fn choice<T: Copy>(
    keywords: &Bound<'_, PyDict>,
    name: &str,
    choices: &[(impl AsRef<str>, T)],
) -> PyResult<Option<T>> {
    let Some(given) = keyword::<String>(keywords, name)? else { return Ok(None) };
    let names: Vec<_> = choices.iter().map(|choice| choice.0.as_ref()).collect();
    match names.iter().position(|name| *name == given) {
        Some(index) => Ok(Some(choices[index].1)),
        None => {
            Err(PyValueError::new_err(format!("{name} must be one of {names:?}, not {given:?}")))
        }
    }
}
