//! The threads that time a run and do its long arithmetic: when they start, and what `fork` does.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;
use std::time::Duration;

use lamc_vm::{Config, Engine, Limits, Machine, Next, Outcome, Script, Term};

use crate::child::{check_child, fork};

const LIBRARY: &str = r"
    Define power n x k = int_eq n 0 (k x) (int_mult x x (\y int_pred n (\m power m y k))) ;;
    Define repeat n step = int_eq n 0 (stop 0) (step (\_ int_pred n (\m repeat m step))) ;;";

fn machines() -> impl Iterator<Item = Machine> {
    [Engine::Bytecode, Engine::Reference].into_iter().map(|engine| {
        let mut machine = Machine::with_config(&Config::default().engine(engine)).unwrap();
        machine.load(&Script::parse("library", LIBRARY).unwrap()).unwrap();
        machine
    })
}

/// How often this thread has gone to sleep.
fn waits() -> i64 {
    // SAFETY: `rusage` is plain data, which `getrusage` fills.
    unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_THREAD, &mut usage);
        usage.ru_nvcsw
    }
}

#[test]
fn quick_arithmetic_on_a_huge_numeral_waits_for_no_thread() {
    for mut machine in machines() {
        for operation in ["int_mult b 3", "int_mult 3 b", "int_div b 3", "int_mod 3 b"] {
            let term = Term::parse(&format!(r"power 18 5 (\b repeat 1000 ({operation}))")).unwrap();
            let before = waits();
            assert_eq!(machine.eval(&term).unwrap().outcome(), Outcome::Stopped);
            assert!(waits() - before < 250, "{operation}");
        }
    }
}

#[test]
fn a_child_resumes_a_multiplication_that_its_parent_paused() {
    for mut machine in machines() {
        machine.set_limits(Limits::default().time(Duration::from_millis(50)));
        let term = Term::parse(r"power 22 7 (\b int_mod b 1000 stop)").unwrap();
        let report = machine.eval(&term).unwrap();
        assert_eq!(report.outcome(), Outcome::TimeLimit);
        machine.set_limits(Limits::default());
        let child = fork();
        let mut finishes = || machine.resume().unwrap().value() == Some(&401.into());
        check_child(child, &mut finishes);
        assert!(finishes());
    }
}

#[test]
fn a_timed_run_ends_in_a_child_that_a_host_instruction_forked() {
    for mut machine in machines() {
        let (sender, children) = mpsc::channel();
        machine
            .define_host("fork", 0, move |_| {
                sender.send(fork())?;
                Ok(Next::stop())
            })
            .unwrap();
        machine.set_limits(Limits::default().time(Duration::from_secs(3600)));
        let stops = catch_unwind(AssertUnwindSafe(|| {
            machine.eval(&Term::name("fork")).unwrap().outcome() == Outcome::Stopped
        }));
        let stops = stops.unwrap_or(false);
        check_child(children.recv().unwrap(), || stops);
        assert!(stops);
    }
}
