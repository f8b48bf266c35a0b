//! Coq as a program: finding it, showing its work, and ending it.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::command::*;

/// It never ends, and says where it runs once it has begun.
#[cfg(target_os = "linux")]
const ENDLESS: &str = "Goal True. Redirect \"begun\" Check 0. do 1000000000 (do 1000000000 idtac).";

#[cfg(target_os = "linux")]
fn wait_until(is_so: impl Fn() -> bool) {
    let is_reached = (0..6000).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(20));
        is_so()
    });
    assert!(is_reached);
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs Coq"]
fn a_signal_ends_coq_and_leaves_no_folder() {
    use std::os::unix::process::ExitStatusExt;

    let project = folder(&[("A.v", ENDLESS)]);
    for (signal, is_check, ending) in [
        (libc::SIGINT, false, (Some(130), None)),
        (libc::SIGINT, true, (Some(130), None)),
        (libc::SIGTERM, false, (None, Some(libc::SIGTERM))),
        (libc::SIGHUP, true, (None, Some(libc::SIGHUP))),
    ] {
        let (temporary, mut command) = (folder(&[]), lamc());
        command.args(if is_check { &["check", "A.v"][..] } else { &["extract", "A.v", "t"] });
        command.current_dir(&project).env("TMPDIR", temporary.path()).stdout(Stdio::null());
        let mut child = command.spawn().unwrap();
        let find =
            || Command::new("find").arg(temporary.path()).args(["-name", "begun.out"]).output();
        wait_until(|| !find().unwrap().stdout.is_empty());
        // SAFETY: the call takes no pointer, and the child has not been waited for.
        unsafe { libc::kill(child.id() as i32, signal) };
        let status = child.wait().unwrap();
        assert_eq!((status.code(), status.signal()), ending);
        assert_eq!(fs::read_dir(&temporary).unwrap().count(), 0);
        let is_coq = |process: fs::DirEntry| {
            fs::read_link(process.path().join("cwd")).is_ok_and(|cwd| cwd.starts_with(&temporary))
        };
        assert!(!fs::read_dir("/proc").unwrap().flatten().any(is_coq));
    }
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs Coq"]
fn a_terminal_shows_what_coq_is_working_on() {
    use std::io::Write;

    let project = folder(&[("Slow.v", ENDLESS), ("A.v", "Require Slow.")]);
    let screen = project.path().join("screen");
    let mut terminal = terminal("extract A.v t");
    terminal.current_dir(&project).env("TERM", "xterm").stdin(Stdio::piped());
    let mut child = terminal.stdout(fs::File::create(&screen).unwrap()).spawn().unwrap();
    wait_until(|| text(&fs::read(&screen).unwrap()).contains("compiling Slow.v: "));
    child.stdin.as_mut().unwrap().write_all(b"\x03").unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
}

/// Coq itself needs more than half of this. With OCaml 5 it takes no cap on addresses at all.
#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs Coq"]
fn a_cap_on_memory_leaves_room_for_a_stack() {
    let mut shell = Command::new("sh");
    let line = r#"ulimit -d 1000000 && exec "$0" extract "$1" root --arg 50"#;
    shell.args(["-c", line, env!("CARGO_BIN_EXE_lamc")]).arg(example("Root.v"));
    assert_eq!(prints(shell.env("XDG_CACHE_HOME", cache())), "7");
}

#[test]
fn a_missing_coq_says_what_to_install() {
    let phrases = ["cannot run coqc", "libcoq-core-ocaml-dev"];
    fails(extract(&example("Root.v"), "root 1").env("PATH", "/nonexistent"), 1, &phrases);
}

#[test]
#[cfg(unix)]
fn a_failure_with_another_version_says_which_are_tested() {
    use std::os::unix::fs::PermissionsExt;

    for (name, version, phrase) in [
        ("coqc", "8.15.2", "too old"),
        ("coqc", "8.18.0", "cannot build the plugin"),
        ("rocq", "10.1+alpha", "cannot build the plugin"),
    ] {
        let path = folder(&[(name, &format!("#!/bin/sh\necho {version} 4.14.1\n"))]);
        fs::set_permissions(path.path().join(name), fs::Permissions::from_mode(0o755)).unwrap();
        let mut command = extract(&example("Root.v"), "root 1");
        fails(command.env("PATH", path.path()), 1, &[phrase, "tested with 8.16, 8.20, 9.2"]);
    }
}

#[test]
fn a_missing_file_and_misplaced_options_are_refused_before_coq_runs() {
    fails(&mut extract(&example("Absent.v"), "t"), 1, &["cannot read", "Absent.v"]);
    fails(extract(&example("Root.v"), "root").args(["--method", "naive"]), 2, &["--method"]);
    fails(extract(Path::new("a.lc"), "t").args(["-Q", ".", "A"]), 2, &["-Q and -R"]);
}
