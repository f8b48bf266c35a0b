//! What crosses the border: statuses, text, handles and the embedder's data.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};

use lamc_vm::{BigInt, ErrorKind};

/// Whether a call succeeded. Later releases may add errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub enum lamc_status {
    /// It did.
    LAMC_OK = 0,
    /// A script or a term is unreadable, ill-formed or too large, or uses an undefined name.
    LAMC_ERROR_INPUT = 1,
    /// The build or the system cannot provide what was asked, such as native code.
    LAMC_ERROR_UNAVAILABLE = 2,
    /// A host instruction failed.
    LAMC_ERROR_HOST = 3,
    /// There is no paused run to resume.
    LAMC_ERROR_NOT_PAUSED = 4,
    /// An argument is null, out of range or not UTF-8, or a callback used its own machine.
    LAMC_ERROR_ARGUMENT = 5,
    /// A bug in lamc.
    LAMC_ERROR_INTERNAL = 6,
}

pub(crate) struct Failure(lamc_status, pub(crate) String);

pub(crate) type Result<T> = std::result::Result<T, Failure>;

impl From<lamc_vm::Error> for Failure {
    fn from(error: lamc_vm::Error) -> Self {
        let status = match error.kind() {
            ErrorKind::Input => lamc_status::LAMC_ERROR_INPUT,
            ErrorKind::Unavailable => lamc_status::LAMC_ERROR_UNAVAILABLE,
            ErrorKind::Host => lamc_status::LAMC_ERROR_HOST,
            ErrorKind::NotPaused => lamc_status::LAMC_ERROR_NOT_PAUSED,
            _ => lamc_status::LAMC_ERROR_INTERNAL,
        };
        Self(status, error.to_string())
    }
}

pub(crate) fn misuse(message: impl Into<String>) -> Failure {
    Failure(lamc_status::LAMC_ERROR_ARGUMENT, message.into())
}

thread_local! {
    static LAST_ERROR: RefCell<Option<CString>> = const { RefCell::new(None) };
}

/// Why the last call that failed on this thread did. It is valid until the next one fails.
#[unsafe(no_mangle)]
pub extern "C" fn lamc_last_error() -> *const c_char {
    let message = LAST_ERROR.try_with(|last| last.borrow().as_deref().map(CStr::as_ptr));
    message.ok().flatten().unwrap_or(c"".as_ptr())
}

/// Runs the body of a function, so that neither an error nor a panic leaves it.
pub(crate) fn guard(body: impl FnOnce() -> Result<()>) -> lamc_status {
    let panicked = |_| Err(Failure(lamc_status::LAMC_ERROR_INTERNAL, "lamc panicked".into()));
    let Err(Failure(status, message)) =
        catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(panicked)
    else {
        return lamc_status::LAMC_OK;
    };
    let _ =
        LAST_ERROR.try_with(|last| last.replace(CString::new(message.replace('\0', "\\0")).ok()));
    status
}

/// As [`guard`], for a function that gives a new handle.
pub(crate) unsafe fn give<T>(out: *mut *mut T, body: impl FnOnce() -> Result<T>) -> lamc_status {
    guard(|| {
        if out.is_null() {
            return Err(misuse("the pointer for the result is null"));
        }
        let handle = Box::into_raw(Box::new(body()?));
        // SAFETY: the caller passes a valid pointer.
        unsafe { out.write(handle) };
        Ok(())
    })
}

pub(crate) unsafe fn free<T>(handle: *mut T) {
    if !handle.is_null() {
        guard(|| {
            // SAFETY: the handle came from `give`, and is not used again.
            drop(unsafe { Box::from_raw(handle) });
            Ok(())
        });
    }
}

pub(crate) unsafe fn handle<'a, T>(handle: *const T) -> Result<&'a T> {
    // SAFETY: the caller passes null or a live handle.
    unsafe { handle.as_ref() }.ok_or_else(|| misuse("a handle is null"))
}

pub(crate) unsafe fn array<'a, T>(start: *const T, count: usize) -> Result<&'a [T]> {
    match (count, start.is_null()) {
        (0, _) => Ok(&[]),
        (_, true) => Err(misuse("an array is null")),
        // SAFETY: the caller passes so many elements.
        (_, false) => Ok(unsafe { std::slice::from_raw_parts(start, count) }),
    }
}

pub(crate) unsafe fn text<'a>(text: *const c_char) -> Result<&'a str> {
    if text.is_null() {
        return Err(misuse("a string is null"));
    }
    // SAFETY: the caller passes a string that ends in a zero byte.
    unsafe { counted_text(text, CStr::from_ptr(text).count_bytes()) }
}

pub(crate) unsafe fn counted_text<'a>(start: *const c_char, length: usize) -> Result<&'a str> {
    // SAFETY: the caller passes so many bytes.
    str::from_utf8(unsafe { array(start.cast(), length) }?)
        .map_err(|_| misuse("a string is not UTF-8"))
}

pub(crate) fn numeral(digits: &str) -> Result<BigInt> {
    lamc_compiler::syntax::parse_numeral(digits)
        .ok_or_else(|| misuse("a numeral is not of the form -?[0-9]+"))
}

/// Text for C: it ends in a zero byte, and may hold others.
pub(crate) struct Text(String);

impl Text {
    pub(crate) fn new(text: impl std::fmt::Display) -> Self {
        Self(format!("{text}\0"))
    }

    pub(crate) fn parts(&self) -> (*const c_char, usize) {
        (self.0.as_ptr().cast(), self.0.len() - 1)
    }

    /// The start of the text or null, with its length stored unless `length` is null.
    pub(crate) unsafe fn lend(text: Option<&Self>, length: *mut usize) -> *const c_char {
        let (start, bytes) = text.map_or((std::ptr::null(), 0), Self::parts);
        if !length.is_null() {
            // SAFETY: the caller passes a valid pointer.
            unsafe { length.write(bytes) };
        }
        start
    }
}

/// Frees the data of a callback, once the machine no longer needs it. It may be null.
pub type lamc_free_function = Option<unsafe extern "C" fn(data: *mut c_void)>;

/// The data of a callback.
pub(crate) struct Data(*mut c_void, lamc_free_function);

// SAFETY: the header says that callbacks run on whichever thread runs the machine.
unsafe impl Send for Data {}

impl Data {
    pub(crate) unsafe fn new(data: *mut c_void, free: lamc_free_function) -> Self {
        Self(data, free)
    }

    pub(crate) fn pointer(&self) -> *mut c_void {
        self.0
    }
}

impl Drop for Data {
    fn drop(&mut self) {
        if let Some(free) = self.1 {
            // SAFETY: the embedder gave the two together.
            unsafe { free(self.0) }
        }
    }
}
