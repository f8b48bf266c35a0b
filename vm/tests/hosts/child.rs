//! Work in a forked child.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// Returns the child's id, and 0 in the child, which is killed if it hangs.
pub(crate) fn fork() -> libc::pid_t {
    // SAFETY: the C library keeps its allocator usable in the child, which ends in `check_child`.
    unsafe {
        let child = libc::fork();
        assert!(child >= 0);
        if child == 0 {
            libc::alarm(60);
        }
        child
    }
}

/// The child runs `check` and exits. The parent asserts that it held.
pub(crate) fn check_child(child: libc::pid_t, check: impl FnOnce() -> bool) {
    if child == 0 {
        let holds = catch_unwind(AssertUnwindSafe(check)).unwrap_or(false);
        // SAFETY: it only ends the process.
        unsafe { libc::_exit(if holds { 0 } else { 1 }) };
    }
    let mut status = 0;
    // SAFETY: `status` may be written.
    assert_eq!(unsafe { libc::waitpid(child, &mut status, 0) }, child);
    assert_eq!(status, 0, "the child failed");
}

/// Forks, and asserts that `work` ends in the child without a panic.
#[cfg(feature = "native")]
pub(crate) fn in_child(work: impl FnOnce()) {
    check_child(fork(), || {
        work();
        true
    });
}
