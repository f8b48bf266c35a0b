//! Machines, their definitions and their runs.

use std::cell::{RefCell, RefMut};
use std::ffi::{c_char, c_int, c_void};
use std::time::Duration;

use lamc_vm::{
    Config, Datum, Engine, Limits, Machine, Method, Program, Remote, Script, TermKind, Value,
};

use crate::boundary::{
    self, Data, Result, Text, array, give, guard, handle, lamc_free_function, misuse, text,
};
use crate::lamc_status;
use crate::report::lamc_report;
use crate::term::{lamc_term, term};

/// A way to run terms. All give the same results.
#[repr(C)]
pub enum lamc_engine {
    /// Bytecode at first, and native code once it pays.
    LAMC_ENGINE_AUTO = 0,
    /// All that runs is native code.
    LAMC_ENGINE_NATIVE = 1,
    /// No native code.
    LAMC_ENGINE_BYTECODE = 2,
    /// The plain interpreter.
    LAMC_ENGINE_REFERENCE = 3,
}

/// A way to extract a witness.
#[repr(C)]
pub enum lamc_method {
    /// For an equation: runs the justification of each guess.
    LAMC_SIGMA01 = 0,
    /// Needs `decide` and `refute`.
    LAMC_DECIDABLE = 1,
    /// Needs `refute`, and gives guesses, of which one is a witness.
    LAMC_KAMIKAZE = 2,
    /// Takes the first guess, which may be wrong.
    LAMC_NAIVE = 3,
}

/// A set of definitions, and an engine to run terms with them.
pub struct lamc_machine(RefCell<Machine>);

/// A term that is ready to run. A machine keeps its code between runs.
pub struct lamc_program(pub(crate) Program);

/// Interrupts a machine from another thread. It may outlive the machine.
pub struct lamc_remote(Remote);

/// Receives the digits or characters of a datum, which are valid during the call.
pub type lamc_datum_function =
    Option<unsafe extern "C" fn(data: *mut c_void, text: *const c_char, length: usize)>;

pub(crate) unsafe fn borrow<'a>(machine: *mut lamc_machine) -> Result<RefMut<'a, Machine>> {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { handle(machine) }?
        .0
        .try_borrow_mut()
        .map_err(|_| misuse("a callback may not use its own machine"))
}

unsafe fn callback(function: lamc_datum_function, data: Data) -> impl FnMut(&Datum) + Send {
    move |datum| {
        if let Some(function) = function {
            let text = Text::new(datum);
            // SAFETY: the embedder gave the function and its data together.
            unsafe { function(data.pointer(), text.parts().0, text.parts().1) }
        }
    }
}

/// A machine with the built-ins alone. `engine` is a `lamc_engine`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_machine_new(
    engine: c_int,
    out: *mut *mut lamc_machine,
) -> lamc_status {
    let make = || {
        let engines = [Engine::Auto, Engine::Native, Engine::Bytecode, Engine::Reference];
        let engine = engines.get(engine as usize).ok_or_else(|| misuse("no such engine"))?;
        Ok(lamc_machine(Machine::with_config(&Config::default().engine(*engine))?.into()))
    };
    // SAFETY: the caller keeps the crate's contract.
    unsafe { give(out, make) }
}

/// Frees a machine, its heap and its native code. From one of its own callbacks it does nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_machine_free(machine: *mut lamc_machine) {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        if borrow(machine).is_ok() {
            boundary::free(machine);
        }
    }
}

/// Bounds later runs. 0 is no bound on steps or seconds, and the default bound on bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_set_limits(
    machine: *mut lamc_machine,
    steps: u64,
    seconds: f64,
    bytes: usize,
) -> lamc_status {
    guard(|| {
        let time = Duration::try_from_secs_f64(seconds)
            .map_err(|_| misuse("the seconds are out of range"))?;
        let limits =
            (steps > 0).then_some(steps).into_iter().fold(Limits::default(), Limits::steps);
        let limits = (seconds > 0.0).then_some(time).into_iter().fold(limits, Limits::time);
        let limits = (bytes > 0).then_some(bytes).into_iter().fold(limits, Limits::memory);
        // SAFETY: the caller keeps the crate's contract.
        unsafe { borrow(machine) }.map(|mut machine| machine.set_limits(limits))
    })
}

/// Whether later runs count their steps.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_set_counting(
    machine: *mut lamc_machine,
    counting: bool,
) -> lamc_status {
    // SAFETY: the caller keeps the crate's contract.
    guard(|| unsafe { borrow(machine) }.map(|mut machine| machine.set_counting(counting)))
}

/// Sends what `print` writes to a function, or nowhere if that is null. The machine owns `data`
/// from now on, even if the call fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_on_print(
    machine: *mut lamc_machine,
    function: lamc_datum_function,
    data: *mut c_void,
    free_data: lamc_free_function,
) -> lamc_status {
    // SAFETY: the caller keeps the crate's contract.
    guard(|| unsafe {
        let callback = callback(function, Data::new(data, free_data));
        borrow(machine).map(|mut machine| machine.on_print(callback))
    })
}

/// Takes the definitions of a script file, and skips its other commands.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_load_file(
    machine: *mut lamc_machine,
    path: *const c_char,
) -> lamc_status {
    // SAFETY: the caller keeps the crate's contract.
    guard(|| unsafe { Ok(borrow(machine)?.load(&Script::from_file(text(path)?)?)?) })
}

/// As `lamc_load_file`, on text. `name` stands for it in errors.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_load_text(
    machine: *mut lamc_machine,
    name: *const c_char,
    script: *const c_char,
) -> lamc_status {
    // SAFETY: the caller keeps the crate's contract.
    guard(|| unsafe { Ok(borrow(machine)?.load(&Script::parse(text(name)?, text(script)?)?)?) })
}

/// Defines an instruction with `count` parameters.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_define(
    machine: *mut lamc_machine,
    name: *const c_char,
    parameters: *const *const c_char,
    count: usize,
    body: *const lamc_term,
) -> lamc_status {
    // SAFETY: the caller keeps the crate's contract.
    guard(|| unsafe {
        let parameters: Result<Vec<_>> =
            array(parameters, count)?.iter().map(|&name| text(name)).collect();
        Ok(borrow(machine)?.define(text(name)?, &parameters?, &term(body)?)?)
    })
}

/// Prepares a term for many runs, and checks that every name it can reach is defined.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_compile(
    machine: *mut lamc_machine,
    source: *const lamc_term,
    out: *mut *mut lamc_program,
) -> lamc_status {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { give(out, || Ok(lamc_program(borrow(machine)?.compile(&term(source)?)?))) }
}

/// Frees a program.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_program_free(program: *mut lamc_program) {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { boundary::free(program) }
}

/// Runs a program with `count` arguments on the stack, the topmost first. A run that gets stuck or
/// reaches a limit is no error: its report says so.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_run(
    machine: *mut lamc_machine,
    program: *const lamc_program,
    arguments: *const *const lamc_term,
    count: usize,
    out: *mut *mut lamc_report,
) -> lamc_status {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        give(out, || {
            let mut machine = borrow(machine)?;
            let value = |&argument: &*const lamc_term| -> Result<Value<'static>> {
                let argument = &handle(argument)?.term;
                Ok(match argument.kind() {
                    TermKind::Datum(datum) => datum.clone().into(),
                    _ => (&machine.compile(argument)?).into(),
                })
            };
            let values: Result<Vec<_>> = array(arguments, count)?.iter().map(value).collect();
            Ok(machine.run(&handle(program)?.0, &values?)?.into())
        })
    }
}

/// Extracts a witness, which is the report's value. `method` is a `lamc_method`, and `decide` and
/// `refute` may be null where it does not need them. `on_guess`, unless null, receives each guess;
/// its `data` must stay valid while the run can be resumed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_extract(
    machine: *mut lamc_machine,
    realizer: *const lamc_term,
    method: c_int,
    decide: *const lamc_term,
    refute: *const lamc_term,
    on_guess: lamc_datum_function,
    data: *mut c_void,
    out: *mut *mut lamc_report,
) -> lamc_status {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        give(out, || {
            let method = match method {
                0 => Method::Sigma01,
                1 => Method::Decidable { decide: term(decide)?, refute: term(refute)? },
                2 => Method::Kamikaze { refute: term(refute)? },
                3 => Method::Naive,
                _ => return Err(misuse("no such method")),
            };
            let (mut machine, realizer) = (borrow(machine)?, term(realizer)?);
            let report = match on_guess {
                Some(_) => machine.extract_with_guesses(
                    &realizer,
                    &method,
                    callback(on_guess, Data::new(data, None)),
                ),
                None => machine.extract(&realizer, &method),
            };
            Ok(report?.into())
        })
    }
}

/// Continues a run that a step limit, a time limit or an interrupt paused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_resume(
    machine: *mut lamc_machine,
    out: *mut *mut lamc_report,
) -> lamc_status {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { give(out, || Ok(borrow(machine)?.resume()?.into())) }
}

/// The term at a depth of the stack at which the last run ended. The top has depth 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_stack_term(
    machine: *mut lamc_machine,
    depth: usize,
    out: *mut *mut lamc_term,
) -> lamc_status {
    // SAFETY: the caller keeps the crate's contract.
    unsafe {
        give(out, || {
            Ok(borrow(machine)?
                .stack()
                .nth(depth)
                .ok_or_else(|| misuse("the stack is not so deep"))?
                .into())
        })
    }
}

/// A handle with which another thread can interrupt a machine.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_remote_new(
    machine: *mut lamc_machine,
    out: *mut *mut lamc_remote,
) -> lamc_status {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { give(out, || Ok(lamc_remote(borrow(machine)?.remote()))) }
}

/// Pauses the present run, or the next if there is none. A signal handler may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_remote_interrupt(remote: *const lamc_remote) {
    // SAFETY: the caller keeps the crate's contract.
    if let Some(remote) = unsafe { remote.as_ref() } {
        remote.0.interrupt();
    }
}

/// Frees a remote.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lamc_remote_free(remote: *mut lamc_remote) {
    // SAFETY: the caller keeps the crate's contract.
    unsafe { boundary::free(remote) }
}
