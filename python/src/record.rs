//! The data that a run prints or guesses, kept without the GIL.

use std::sync::{Arc, Mutex};

use lamc_vm::Datum;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyType};

use crate::datum::guess_to_python;
use crate::lock;

/// The room of a record, where there is no limit on memory: over ten million small numerals.
const ROOM: usize = 512 << 20;

/// About what a small numeral takes, here and in a list.
const ENTRY_BYTES: usize = 48;

/// The entries that are copied out at once.
const BATCH: usize = 1024;

pub(crate) struct Record {
    entries: Vec<Entry>,
    bytes: usize,
    pub(crate) room: usize,
}

#[derive(Clone)]
enum Entry {
    Small(i64),
    Large(Box<Datum>),
}

impl Record {
    pub(crate) fn new(max_memory: Option<usize>) -> Self {
        Self { entries: Vec::new(), bytes: 0, room: max_memory.unwrap_or(ROOM) }
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn is_full(&self) -> bool {
        self.bytes > self.room
    }

    pub(crate) fn push(&mut self, datum: &Datum) {
        let (entry, more) = match (datum.to_i64(), datum) {
            (Some(n), _) => (Entry::Small(n), 0),
            (_, Datum::Numeral(n)) => {
                (Entry::Large(Box::new(datum.clone())), ENTRY_BYTES + n.bits() as usize / 4)
            }
            (_, Datum::String(text)) => {
                (Entry::Large(Box::new(datum.clone())), 2 * (ENTRY_BYTES + text.len()))
            }
            _ => (Entry::Large(Box::new(datum.clone())), ENTRY_BYTES),
        };
        self.entries.push(entry);
        self.bytes += ENTRY_BYTES + more;
    }
}

/// What a record had when a run ended or paused. It becomes a list only if that is asked for, or
/// each result of a run that pauses often would copy all that came before.
#[pyclass(frozen, module = "lamc._native")]
pub(crate) struct Prefix {
    record: Arc<Mutex<Record>>,
    length: usize,
    has_parts: bool,
}

impl Prefix {
    /// `has_parts` is as for [`guess_to_python`].
    pub(crate) fn of(record: &Arc<Mutex<Record>>, has_parts: bool) -> Self {
        Self { record: record.clone(), length: lock(record).len(), has_parts }
    }
}

#[pymethods]
impl Prefix {
    /// The record is locked only while entries are copied out: making a Python object may run a
    /// finaliser, or let another thread in.
    fn to_list<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let list = PyList::empty(py);
        for start in (0..self.length).step_by(BATCH) {
            let batch = lock(&self.record).entries[start..self.length.min(start + BATCH)].to_vec();
            for entry in batch {
                match entry {
                    Entry::Small(n) => list.append(n)?,
                    Entry::Large(it) => list.append(guess_to_python(py, &it, self.has_parts)?)?,
                }
            }
        }
        Ok(list)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyType>, (Py<PyList>,))> {
        Ok((py.get_type::<PyList>(), (self.to_list(py)?.unbind(),)))
    }
}
