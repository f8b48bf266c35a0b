//! Pauses in which Python handles its signals.
//!
//! Python's handlers run only when its main thread asks, and a run never does. So a thread
//! interrupts the main thread's run at each beat, which then asks and resumes. Replacing the handler
//! of `SIGINT` would miss every other signal, and `_thread.interrupt_main`.
//!
//! The thread ends at the first beat that finds no run, and many short runs share one. A beat may
//! come just too late for its run, and then pauses that machine's next, which resumes all the same.

use std::cell::RefCell;
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{mem, process, thread};

use lamc_vm::Remote;

use crate::lock;

pub(crate) const BEAT: Duration = Duration::from_millis(50);

#[derive(Default)]
struct Pulse {
    machine: Option<Remote>,
    has_thread: bool,
}

thread_local! {
    /// With the process that made it.
    static PULSE: RefCell<(u32, Arc<Mutex<Pulse>>)> = RefCell::default();
}

/// Does `work`, and interrupts a machine at each beat meanwhile.
pub(crate) fn during<T>(machine: &Remote, work: impl FnOnce() -> T) -> T {
    // A host function may run another machine.
    let outer = replace(Some(machine.clone()));
    let result = work();
    replace(outer);
    result
}

fn replace(machine: Option<Remote>) -> Option<Remote> {
    PULSE.with_borrow_mut(|(owner, shared)| {
        // A forked child has no such thread, which may have held the lock.
        if mem::replace(owner, process::id()) != *owner {
            mem::forget(mem::take(shared));
        }
        let mut pulse = lock(shared);
        if machine.is_some() && !pulse.has_thread {
            let shared = shared.clone();
            let builder = thread::Builder::new().name("lamc pulse".into());
            pulse.has_thread = builder.spawn(move || beat(&shared)).is_ok();
        }
        mem::replace(&mut pulse.machine, machine)
    })
}

fn beat(pulse: &Mutex<Pulse>) {
    loop {
        thread::sleep(BEAT);
        let mut pulse = lock(pulse);
        let Some(machine) = &pulse.machine else {
            pulse.has_thread = false;
            return;
        };
        machine.interrupt();
    }
}
