//! The data that a run prints or guesses, kept without the GIL until it ends.

use lamc_vm::Datum;
use pyo3::prelude::*;
use pyo3::types::PyList;

/// The room of a record, where there is no limit on memory: over ten million small numerals.
const ROOM: usize = 512 << 20;

/// About what a small numeral takes, here and in a list.
const ENTRY_BYTES: usize = 48;

pub(crate) struct Record {
    entries: Vec<Entry>,
    bytes: usize,
    pub(crate) room: usize,
}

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

    /// `convert` is for all but small numerals.
    pub(crate) fn to_list<'py>(
        &self,
        py: Python<'py>,
        convert: impl Fn(&Datum) -> PyResult<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyList>> {
        let list = PyList::empty(py);
        for entry in &self.entries {
            match entry {
                Entry::Small(n) => list.append(n)?,
                Entry::Large(datum) => list.append(convert(datum)?)?,
            }
        }
        Ok(list)
    }
}
