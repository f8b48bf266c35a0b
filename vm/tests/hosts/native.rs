//! A warm machine in a process that forks, or that loses the right to executable memory.
//!
//! Each test does its work in a forked child, and so changes nothing for the others.

use lamc_vm::{Config, Engine, ErrorKind, Machine, Report, Script, Term};

use crate::child::in_child;

fn machine(engine: Engine) -> Machine {
    let mut machine = Machine::with_config(&Config::default().engine(engine)).unwrap();
    let script = r"
        Define down n = int_eq n 0 (stop 1) (int_pred n down) ;;
        Define up n top = int_lt n top (int_plus n 2 (\m up m top)) (stop 2) ;;";
    machine.load(&Script::parse("loops", script).unwrap()).unwrap();
    machine
}

fn eval(machine: &mut Machine, term: &str, expected: i32) -> Report {
    let report = machine.eval(&Term::parse(term).unwrap()).unwrap();
    assert_eq!(report.value(), Some(&expected.into()));
    report
}

/// Runs a term again and again, until that has made native code.
fn warm_up(machine: &mut Machine, term: &str, expected: i32) {
    let is_native = |_| eval(machine, term, expected).usage().native_functions > 0;
    assert!((0..5000).any(is_native), "no native code came");
}

/// Makes `mprotect` refuse `PROT_EXEC` from now on, as `PR_SET_MDWE` and SELinux do. A filter does
/// it on kernels that have neither.
fn forbid_executable_memory() {
    use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_JSET, BPF_LD, BPF_RET, BPF_W, sock_filter};
    let line = |code: u32, k: u32, jf| sock_filter { code: code as u16, jt: 0, jf, k };
    let load = |offset: usize| line(BPF_LD | BPF_W | BPF_ABS, offset as u32, 0);
    let mut filter = [
        load(std::mem::offset_of!(libc::seccomp_data, nr)),
        line(BPF_JMP | BPF_JEQ, libc::SYS_mprotect as u32, 3),
        load(std::mem::offset_of!(libc::seccomp_data, args) + 2 * size_of::<u64>()),
        line(BPF_JMP | BPF_JSET, libc::PROT_EXEC as u32, 1),
        line(BPF_RET, libc::SECCOMP_RET_ERRNO | libc::EACCES as u32, 0),
        line(BPF_RET, libc::SECCOMP_RET_ALLOW, 0),
    ];
    let program = libc::sock_fprog { len: filter.len() as u16, filter: filter.as_mut_ptr() };
    // SAFETY: the program outlives the call, which copies it.
    unsafe {
        assert_eq!(libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1_usize, 0_usize, 0_usize, 0_usize), 0);
        let mode = libc::SECCOMP_MODE_FILTER as usize;
        assert_eq!(libc::prctl(libc::PR_SET_SECCOMP, mode, &raw const program), 0);
    }
}

#[test]
fn a_forked_child_compiles_for_itself_and_drops_the_machine() {
    let mut parent = Some(machine(Engine::Auto));
    warm_up(parent.as_mut().unwrap(), "down 100000", 1);
    in_child(|| warm_up(&mut parent.take().unwrap(), "up 0 100000", 2));
    warm_up(parent.as_mut().unwrap(), "up 0 100000", 2);
}

#[test]
fn without_executable_memory_a_warm_machine_goes_on_in_bytecode() {
    in_child(|| {
        let mut machine = machine(Engine::Auto);
        warm_up(&mut machine, "down 100000", 1);
        forbid_executable_memory();
        for _ in 0..20 {
            assert_eq!(eval(&mut machine, "up 0 2000000", 2).usage().native_functions, 0);
            eval(&mut machine, "down 100000", 1);
        }
    });
}

#[test]
fn without_executable_memory_the_native_engine_says_so_every_time() {
    in_child(|| {
        let mut machine = machine(Engine::Native);
        warm_up(&mut machine, "down 100000", 1);
        forbid_executable_memory();
        for term in ["up 0 10", "down 10"] {
            let error = machine.eval(&Term::parse(term).unwrap()).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Unavailable);
        }
    });
}

#[test]
fn the_perf_map_is_not_written_through_a_link() {
    in_child(|| {
        let path = format!("/tmp/perf-{}.map", std::process::id());
        for link in [std::os::unix::fs::symlink, std::fs::hard_link] {
            // A hard link cannot cross file systems, so the other name is beside the map.
            let target = format!("{path}.target");
            std::fs::write(&target, "").unwrap();
            link(target.clone(), path.clone()).unwrap();
            let made =
                Machine::with_config(&Config::default().engine(Engine::Native).perf_map(true));
            [&path, &target].into_iter().for_each(|file| std::fs::remove_file(file).unwrap());
            assert_eq!(made.unwrap_err().kind(), ErrorKind::Unavailable);
        }
    });
}
