//! `lamc._native`, the compiled half of the Python package. `lamc/` has the public half, with the
//! docstrings, and `lamc/_native.pyi` declares what is here.
//!
//! | Module | Job |
//! | --- | --- |
//! | `machine`, `host` | A machine, and Python functions as its instructions. |
//! | `source` | An extraction from a file of any kind. |
//! | `settings`, `datum`, `error` | Keywords, data and errors, between Python and Rust. |
//! | `run`, `record` | What a run gives, as the fields of a result. |
//! | `pulse` | Pauses in which Python handles its signals. |

#![cfg(feature = "extension")]
#![forbid(unsafe_code)]

mod datum;
mod error;
mod host;
mod machine;
mod pulse;
mod record;
mod run;
mod settings;
mod source;

use std::sync::{Mutex, MutexGuard, PoisonError};

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::machine::Machine;
    #[pymodule_export]
    use crate::source::{extract, is_library_name};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

/// A panic has reached Python as an exception by the time that anyone locks again.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
