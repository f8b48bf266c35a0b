//! Ctrl-C, and the signals that ask the process to end.
//!
//! A signal that the process was started with ignored stays ignored. That is how a shell shields a
//! background job from Ctrl-C, and how `nohup` works.

use lamc_source::Watch;

use crate::console::Console;
use crate::status::Status;

/// Makes Ctrl-C interrupt the work of `watch`. It ends the process if there is no work yet, or if
/// the last one has not been answered: the run may be blocked on a full pipe.
pub(crate) fn catch_interrupts(watch: &Watch, console: &Console) {
    #[cfg(unix)]
    if is_ignored(libc::SIGINT) {
        return;
    }
    let (watch, console) = (watch.clone(), console.clone());
    // Without a handler, Ctrl-C still ends the process.
    let _ = ctrlc::set_handler(move || {
        if watch.interrupt() || watch.progress().is_none() {
            console.abandon(|| std::process::exit(Status::Interrupted as i32));
        }
    });
}

/// Has a request to end, as from `kill` or `timeout`, close an open JSON object and end Coq first.
#[cfg(unix)]
pub(crate) fn catch_termination(console: &Console) {
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    let (console, (ready, is_ready)) = (console.clone(), std::sync::mpsc::channel::<()>());
    // The thread catches them itself, so that they keep their effect if the system refuses it.
    let _ = std::thread::Builder::new().spawn(move || {
        let wanted = [libc::SIGTERM, libc::SIGHUP].into_iter().filter(|&s| !is_ignored(s));
        let signals = Signals::new(wanted);
        drop(ready);
        if let Some(signal) = signals.ok().and_then(|mut signals| signals.forever().next()) {
            console.abandon(move || drop(emulate_default_handler(signal)));
        }
    });
    let _ = is_ready.recv();
}

#[cfg(not(unix))]
pub(crate) fn catch_termination(_: &Console) {}

/// Does `work`, and undoes whatever that does to the handling of Ctrl-C.
pub(crate) fn keeping_handler<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(unix)]
    let before = action(libc::SIGINT);
    let result = work();
    #[cfg(unix)]
    // SAFETY: the system gave this action, and the call only reads it.
    unsafe {
        libc::sigaction(libc::SIGINT, &before, std::ptr::null_mut())
    };
    result
}

#[cfg(unix)]
fn is_ignored(signal: libc::c_int) -> bool {
    action(signal).sa_sigaction == libc::SIG_IGN
}

#[cfg(unix)]
fn action(signal: libc::c_int) -> libc::sigaction {
    // SAFETY: zeros are a valid action, and with no new one the call only writes the present one.
    unsafe {
        let mut action = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action);
        action
    }
}
