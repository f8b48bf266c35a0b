//! Building and reading terms.

use std::ffi::c_char;
use std::sync::OnceLock;

use lamc_vm::Term;

use crate::boundary::{self, Result, Text, give, handle, text};
use crate::lamc_status;

/// A term. It belongs to no machine, and stays valid when the terms it was built from are freed.
pub struct lamc_term {
    pub(crate) term: Term,
    text: OnceLock<Text>,
}

impl From<Term> for lamc_term {
    fn from(term: Term) -> Self {
        Self { term, text: OnceLock::new() }
    }
}

pub(crate) unsafe fn term(term: *const lamc_term) -> Result<Term> {
    // SAFETY: the caller keeps the crate's contract.
    Ok(unsafe { handle(term) }?.term.clone())
}

/// Parses one term, written as in a script.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_term_parse(
    source: *const c_char,
    out: *mut *mut lamc_term,
) -> lamc_status {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { give(out, || Ok(Term::parse(text(source)?)?.into())) }
}

/// A variable or an instruction.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_term_name(
    name: *const c_char,
    out: *mut *mut lamc_term,
) -> lamc_status {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { give(out, || Ok(Term::name(text(name)?).into())) }
}

/// A numeral. Parse the digits of a larger one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_term_integer(value: i64, out: *mut *mut lamc_term) -> lamc_status {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { give(out, || Ok(Term::from(value).into())) }
}

/// A string of so many bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_term_string(
    bytes: *const c_char,
    length: usize,
    out: *mut *mut lamc_term,
) -> lamc_status {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { give(out, || Ok(Term::from(boundary::counted_text(bytes, length)?).into())) }
}

/// An abstraction.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_term_lambda(
    variable: *const c_char,
    body: *const lamc_term,
    out: *mut *mut lamc_term,
) -> lamc_status {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { give(out, || Ok(Term::lambda(text(variable)?, term(body)?).into())) }
}

/// An application.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_term_apply(
    function: *const lamc_term,
    argument: *const lamc_term,
    out: *mut *mut lamc_term,
) -> lamc_status {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { give(out, || Ok(term(function)?.apply(term(argument)?).into())) }
}

/// The term as a script spells it, cut after about 65,000 characters, or null for a null term.
/// `length` receives its bytes, unless it is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_term_text(
    term: *const lamc_term,
    length: *mut usize,
) -> *const c_char {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        let text = term
            .as_ref()
            .map(|term| term.text.get_or_init(|| Text::new(format_args!("{:.65535}", term.term))));
        Text::lend(text, length)
    }
}

/// Frees a term.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_term_free(term: *mut lamc_term) {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { boundary::free(term) }
}
