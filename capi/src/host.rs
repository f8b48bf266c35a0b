//! Instructions written in C.
//!
//! Arguments are named by their index, so there is no handle to keep past a collection. A mistake
//! in a call is remembered, and fails the run when the instruction returns.

use std::ffi::{c_char, c_void};

use lamc_vm::{Datum, Next, Value};

use crate::boundary::{
    Data, Result, Text, counted_text, guard, handle, lamc_free_function, misuse, numeral, text,
};
use crate::lamc_status;
use crate::machine::{borrow, lamc_machine, lamc_program};

/// One call of a host instruction. It is valid until the instruction returns.
pub struct lamc_call<'a, 'call> {
    arguments: &'a [Value<'call>],
    /// The text of the arguments that have been asked for.
    texts: Vec<Text>,
    next: Result<Option<Next<'call>>>,
}

/// A host instruction. It reads its arguments, calls one of `lamc_call_enter`,
/// `lamc_call_enter_program`, `lamc_call_stop` and `lamc_call_fail`, and then any `lamc_call_with_*`.
pub type lamc_host_function =
    Option<unsafe extern "C" fn(data: *mut c_void, call: *mut lamc_call<'_, '_>)>;

/// Adds an instruction that fires when `arity` arguments are on the stack. The machine owns `data`
/// from now on, even if the call fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_define_host(
    machine: *mut lamc_machine,
    name: *const c_char,
    arity: usize,
    function: lamc_host_function,
    data: *mut c_void,
    free_data: lamc_free_function,
) -> lamc_status {
    // SAFETY: the caller keeps the crate's contract, and gave the function and its data together.
    guard(|| unsafe {
        let data = Data::new(data, free_data);
        let function = function.ok_or_else(|| misuse("the function is null"))?;
        Ok(borrow(machine)?.define_host(text(name)?, arity, move |arguments| {
            let mut call = lamc_call { arguments, texts: Vec::new(), next: Ok(None) };
            function(data.pointer(), &mut call);
            Ok(call.next.map_err(|failure| failure.1)?.ok_or("it did not say how to go on")?)
        })?)
    })
}

impl<'call> lamc_call<'_, 'call> {
    fn argument(&self, index: usize) -> Result<Value<'call>> {
        self.arguments
            .get(index)
            .cloned()
            .ok_or_else(|| misuse(format!("it has no argument {index}")))
    }
}

/// Sets what the call goes on with, unless it has failed.
unsafe fn begin<'call>(
    call: *mut lamc_call<'_, 'call>,
    next: impl FnOnce(&lamc_call<'_, 'call>) -> Result<Next<'call>>,
) {
    // SAFETY: the caller keeps the crate's contract.
    if let Some(call) = unsafe { call.as_mut() }.filter(|call| call.next.is_ok()) {
        call.next = next(call).map(Some);
    }
}

/// Adds an argument to what the call goes on with.
unsafe fn extend<'call>(
    call: *mut lamc_call<'_, 'call>,
    value: impl FnOnce(&lamc_call<'_, 'call>) -> Result<Value<'call>>,
) {
    // SAFETY: the caller keeps the crate's contract.
    let Some(call) = (unsafe { call.as_mut() }) else { return };
    call.next = std::mem::replace(&mut call.next, Ok(None)).and_then(|next| {
        let next =
            next.ok_or_else(|| misuse("it gave an argument before it said what to enter"))?;
        Ok(Some(next.with(value(call)?)))
    });
}

/// Whether an argument is a numeral that fits, which `out` then receives. The topmost has index 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_call_integer(
    call: *const lamc_call<'_, '_>,
    index: usize,
    out: *mut i64,
) -> bool {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        let value = call.as_ref().and_then(|call| call.arguments.get(index)?.to_i64());
        value.filter(|_| !out.is_null()).map(|value| out.write(value)).is_some()
    }
}

unsafe fn lend(
    call: *mut lamc_call<'_, '_>,
    index: usize,
    length: *mut usize,
    wanted: fn(&Datum) -> bool,
) -> *const c_char {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        let text = call.as_mut().and_then(|call| {
            call.texts.push(Text::new(call.arguments.get(index)?.to_datum().filter(wanted)?));
            call.texts.last()
        });
        Text::lend(text, length)
    }
}

/// The digits of an argument that is a numeral of any size, or else null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_call_numeral(
    call: *mut lamc_call<'_, '_>,
    index: usize,
) -> *const c_char {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { lend(call, index, std::ptr::null_mut(), |datum| matches!(datum, Datum::Numeral(_))) }
}

/// An argument that is a string, or else null. `length` receives its bytes, unless it is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_call_string(
    call: *mut lamc_call<'_, '_>,
    index: usize,
    length: *mut usize,
) -> *const c_char {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { lend(call, index, length, |datum| matches!(datum, Datum::String(_))) }
}

/// Goes on with an argument.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_call_enter(call: *mut lamc_call<'_, '_>, index: usize) {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { begin(call, |call| Ok(Next::enter(call.argument(index)?))) }
}

/// Goes on with a program.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_call_enter_program(
    call: *mut lamc_call<'_, '_>,
    program: *const lamc_program,
) {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { begin(call, |_| Ok(Next::enter(&handle(program)?.0))) }
}

/// Goes on with `stop`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_call_stop(call: *mut lamc_call<'_, '_>) {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { begin(call, |_| Ok(Next::stop())) }
}

/// Ends the run with `LAMC_ERROR_HOST` and this message.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_call_fail(call: *mut lamc_call<'_, '_>, message: *const c_char) {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { begin(call, |_| Err(misuse(text(message)?))) }
}

/// Applies what is entered to one more term: an argument of the call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_call_with_argument(call: *mut lamc_call<'_, '_>, index: usize) {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { extend(call, |call| call.argument(index)) }
}

/// Applies what is entered to one more term: a numeral.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_call_with_integer(call: *mut lamc_call<'_, '_>, value: i64) {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { extend(call, |_| Ok(value.into())) }
}

/// Applies what is entered to one more term: a numeral of any size, in decimal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_call_with_numeral(
    call: *mut lamc_call<'_, '_>,
    digits: *const c_char,
) {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { extend(call, |_| Ok(numeral(text(digits)?)?.into())) }
}

/// Applies what is entered to one more term: a string of so many bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_call_with_string(
    call: *mut lamc_call<'_, '_>,
    bytes: *const c_char,
    length: usize,
) {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { extend(call, |_| Ok(counted_text(bytes, length)?.into())) }
}

/// Applies what is entered to one more term: a program.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_call_with_program(
    call: *mut lamc_call<'_, '_>,
    program: *const lamc_program,
) {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { extend(call, |_| Ok((&handle(program)?.0).into())) }
}
