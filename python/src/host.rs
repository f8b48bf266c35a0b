//! Python functions as instructions.

use std::sync::Weak;

use lamc_vm::{HostError, Next, Value};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyRuntimeError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyInt, PyTuple};

use crate::datum;
use crate::error::Raised;

/// `f ⋆ d₁·…·dₙ·k·π ≻ k ⋆ f(d₁, …, dₙ)·π`, or for a test `f ⋆ d₁·…·dₙ·u·v·π ≻ u ⋆ π` or `v ⋆ π`.
pub(crate) struct Host {
    pub(crate) name: String,
    /// The Python object of the machine owns it, where the cycle collector can see it.
    pub(crate) function: Weak<Py<PyAny>>,
    pub(crate) parameters: usize,
    pub(crate) is_test: bool,
}

impl Host {
    pub(crate) fn arity(&self) -> usize {
        self.parameters.saturating_add(if self.is_test { 2 } else { 1 })
    }

    pub(crate) fn call<'call>(&self, stack: &[Value<'call>]) -> Result<Next<'call>, HostError> {
        Python::attach(|py| self.answer(py, stack)).map_err(|error| Raised(error).into())
    }

    fn answer<'call>(&self, py: Python<'_>, stack: &[Value<'call>]) -> PyResult<Next<'call>> {
        let (data, continuations) = stack.split_at(self.parameters);
        let function = self.function.upgrade();
        let function = function.ok_or_else(|| PyRuntimeError::new_err("the machine is garbage"))?;
        let argument = |index: usize| self.argument(py, index, &data[index]);
        let result = match data.len() {
            1 => function.bind(py).call1((argument(0)?,))?,
            2 => function.bind(py).call1((argument(0)?, argument(1)?))?,
            count => {
                let arguments = (0..count).map(argument).collect::<PyResult<Vec<_>>>()?;
                function.bind(py).call1(PyTuple::new(py, arguments)?)?
            }
        };
        if self.is_test {
            return Ok(Next::enter(&continuations[usize::from(!result.is_truthy()?)]));
        }
        Ok(Next::enter(&continuations[0]).with(self.value(&result)?))
    }

    fn argument<'py>(
        &self,
        py: Python<'py>,
        index: usize,
        value: &Value<'_>,
    ) -> PyResult<Bound<'py, PyAny>> {
        if let Some(n) = value.to_i64() {
            return n.into_bound_py_any(py);
        }
        let datum = value.to_datum().ok_or_else(|| {
            let (number, name) = (index + 1, &self.name);
            PyTypeError::new_err(format!("argument {number} of `{name}` is no numeral or string"))
        })?;
        datum::to_python(py, &datum)
    }

    fn value(&self, result: &Bound<'_, PyAny>) -> PyResult<Value<'static>> {
        if result.is_exact_instance_of::<PyInt>()
            && let Ok(n) = result.extract::<i64>()
        {
            return Ok(n.into());
        }
        let name = &self.name;
        if result.is_instance_of::<PyBool>() {
            let message =
                format!("`{name}` returned a bool: to branch on it, define it with test=True");
            return Err(PyTypeError::new_err(message));
        }
        Ok(datum::from_python(result, &format!("the result of `{name}`"))?.into())
    }
}
