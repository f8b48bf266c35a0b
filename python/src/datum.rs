//! Numerals are `int`, and strings are `str`. No numeral goes through decimal, so Python's limit on
//! digits does not apply.

use lamc_vm::{BigInt, Datum};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyString, PyTuple};

pub(crate) fn to_python<'py>(py: Python<'py>, datum: &Datum) -> PyResult<Bound<'py, PyAny>> {
    match (datum.to_i64(), datum) {
        (Some(n), _) => n.into_bound_py_any(py),
        (_, Datum::Numeral(n)) => n.into_bound_py_any(py),
        _ => datum.to_string().into_bound_py_any(py),
    }
}

/// If `has_parts`, a text of several numerals is a tuple.
pub(crate) fn guess_to_python<'py>(
    py: Python<'py>,
    guess: &Datum,
    has_parts: bool,
) -> PyResult<Bound<'py, PyAny>> {
    let parts =
        if has_parts { lamc_source::parts(guess) } else { std::slice::from_ref(guess).into() };
    if let [only] = &*parts {
        return to_python(py, only);
    }
    let parts = parts.iter().map(|part| to_python(py, part)).collect::<PyResult<Vec<_>>>()?;
    Ok(PyTuple::new(py, parts)?.into_any())
}

/// Whatever has `__index__` is a numeral, but for a `bool`, which is more likely a mistake. `role`
/// says what the object is, for the error.
pub(crate) fn from_python(object: &Bound<'_, PyAny>, role: &str) -> PyResult<Datum> {
    if let Ok(text) = object.cast::<PyString>() {
        return Ok(text.to_str()?.into());
    }
    if !object.is_instance_of::<PyBool>() && object.hasattr("__index__")? {
        return Ok(object.extract::<BigInt>()?.into());
    }
    let kind = object.get_type().name()?;
    Err(PyTypeError::new_err(format!("{role} must be int or str, not {kind}")))
}

pub(crate) fn arguments(objects: &Bound<'_, PyTuple>) -> PyResult<Vec<Datum>> {
    objects.iter().map(|object| from_python(&object, "an argument")).collect()
}
