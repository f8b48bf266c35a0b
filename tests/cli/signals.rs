//! Pipes, Ctrl-C, and a system that refuses executable memory.

use std::io::{BufRead, BufReader, Read};
use std::process::Child;

use crate::sandbox::{ENGINES, Sandbox, send};

const PRINTS_THEN_LOOPS: &str = "Define loop = loop ;; Eval print 1 loop ;; Eval stop 2 ;;";

fn first_line(child: &mut Child) -> (String, impl Read + use<>) {
    let (mut line, mut out) = (String::new(), BufReader::new(child.stdout.take().unwrap()));
    out.read_line(&mut line).unwrap();
    (line, out)
}

#[test]
fn output_reaches_a_pipe_during_the_run_and_ctrl_c_ends_all_evals() {
    for engine in ENGINES {
        let sandbox = Sandbox::new();
        let mut child = sandbox
            .write("a.lc", PRINTS_THEN_LOOPS)
            .command(&["run", "a.lc", "--engine", engine])
            .spawn()
            .unwrap();
        let (line, mut rest) = first_line(&mut child);
        assert_eq!(line, "1\n");
        send(&child, libc::SIGINT);
        assert_eq!(std::io::read_to_string(&mut rest).unwrap(), "Final state: loop\n");
        assert_eq!(child.wait().unwrap().code(), Some(130));
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    for (command, ending) in [("run --json", r#""outcome":"time-limit""#), ("repl", "time limit")] {
        let sandbox = Sandbox::new();
        let line = format!("trap '' INT HUP; exec lamc {command} a.lc --timeout 2 2>&1 </dev/null");
        sandbox.write("a.lc", "Define loop = loop ;; Eval stop ;; Eval print 77 loop ;;");
        let mut child = sandbox.shell_command(&line).spawn().unwrap();
        let mut out = BufReader::new(child.stdout.take().unwrap());
        let mut seen = Vec::new();
        while !seen.ends_with(b"77\"") && !seen.ends_with(b"77\n") {
            seen.push(0);
            out.read_exact(seen.last_chunk_mut::<1>().unwrap()).unwrap();
        }
        [libc::SIGINT, libc::SIGHUP, libc::SIGINT].into_iter().for_each(|s| send(&child, s));
        let rest = std::io::read_to_string(out).unwrap();
        assert!(rest.contains(ending), "{command}: {rest}");
        assert_ne!(child.wait().unwrap().code(), Some(130));
    }
}

#[test]
fn standard_error_that_cannot_be_written_changes_no_result_and_no_status() {
    let sandbox = Sandbox::new();
    for arguments in [
        &[][..],
        &["run"],
        &["run", "absent.lc"],
        &["run", "examples/minimum.lc", "--engine-stats"],
        &["extract", "examples/minimum.lc", "realizer", "--guesses"],
        &["extract", "examples/minimum.lc", "realizer", "--arg", "x"],
        &["repl", "examples/minimum.lc"],
    ] {
        let expected = sandbox.lamc(arguments);
        assert!(!expected.err.is_empty());
        let mut command = sandbox.command(arguments);
        command.stderr(std::io::pipe().unwrap().1);
        let ran = crate::sandbox::finish(command, "");
        assert_eq!((ran.status, ran.out), (expected.status, expected.out), "{arguments:?}");
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let sandbox = Sandbox::new();
    let script = "Define count n = print n (s n count) ;; Eval count 0 ;;";
    let mut child = sandbox.write("a.lc", script).command(&["run", "a.lc"]).spawn().unwrap();
    assert_eq!(first_line(&mut child).0, "0\n");
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&["run", "examples/minimum.lc"]);
    command.stdout(std::fs::File::create("/dev/full").unwrap());
    let ran = crate::sandbox::finish(command, "");
    assert!(ran.status == 1 && ran.err.contains("cannot write the output"), "{ran:?}");
}

#[cfg(all(target_os = "linux", target_endian = "little"))]
#[test]
fn where_executable_memory_is_refused_auto_runs_on_bytecode_and_native_says_why() {
    use std::os::unix::process::CommandExt;

    use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_JSET, BPF_K, BPF_LD, BPF_RET, BPF_W, sock_filter};

    /// Makes `mprotect` fail when it asks for `PROT_EXEC`, in this process and what it runs.
    fn refuse_executable_memory() -> std::io::Result<()> {
        let op = |code: u32, k: u32, jf: u8| sock_filter { code: code as u16, jt: 0, jf, k };
        let (call_number, third_argument) = (0, 32);
        let mut filter = [
            op(BPF_LD | BPF_W | BPF_ABS, call_number, 0),
            op(BPF_JMP | BPF_JEQ | BPF_K, libc::SYS_mprotect as u32, 3),
            op(BPF_LD | BPF_W | BPF_ABS, third_argument, 0),
            op(BPF_JMP | BPF_JSET | BPF_K, libc::PROT_EXEC as u32, 1),
            op(BPF_RET | BPF_K, libc::SECCOMP_RET_ERRNO | libc::EACCES as u32, 0),
            op(BPF_RET | BPF_K, libc::SECCOMP_RET_ALLOW, 0),
        ];
        let program = libc::sock_fprog { len: filter.len() as u16, filter: filter.as_mut_ptr() };
        // SAFETY: both calls only read their arguments.
        let failed = unsafe {
            libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0
                || libc::prctl(libc::PR_SET_SECCOMP, libc::SECCOMP_MODE_FILTER, &program) != 0
        };
        if failed { Err(std::io::Error::last_os_error()) } else { Ok(()) }
    }

    let sandbox = Sandbox::new();
    sandbox.write(
        "a.lc",
        "Define down n = int_eq n 0 (stop n) (int_pred n down) ;; Eval down 1000000 ;;",
    );
    let [auto, native] = ["auto", "native"].map(|engine| {
        let mut command =
            sandbox.command(&["run", "a.lc", "--json", "--engine-stats", "--engine", engine]);
        // SAFETY: the function makes two system calls and allocates nothing.
        unsafe { command.pre_exec(refuse_executable_memory) };
        crate::sandbox::finish(command, "")
    });
    assert_eq!((auto.status, auto.json()[0]["engine"]["native_functions"].as_u64()), (0, Some(0)));
    assert!(
        native.status == 1 && native.err.contains("the system refuses executable memory"),
        "{native:?}"
    );
}
