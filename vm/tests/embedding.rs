//! The API, as an embedder uses it.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use lamc_vm::{
    BigInt, Config, Datum, Engine, ErrorKind, Limits, Machine, Method, Next, Outcome, Report,
    Script, Term, TermKind,
};

const LIBRARY: &str = r"
    Define fib n k = int_lt n 2 (k n) (int_pred n (\a fib a (\x int_pred a (\b fib b (\y int_plus x y k))))) ;;
    Define search n = callcc (\back int_eq n 0 (\k k 0) (int_pred n search (\v back (int_plus v n)))) ;;
    Define loop = loop ;;";

/// A machine for each engine of this build, with the library loaded.
fn machines() -> impl Iterator<Item = Machine> {
    let native = cfg!(feature = "native").then_some(Engine::Native);
    [Engine::Auto, Engine::Bytecode, Engine::Reference].into_iter().chain(native).map(|engine| {
        let mut machine = Machine::with_config(&Config::default().engine(engine)).unwrap();
        machine.load(&Script::parse("library", LIBRARY).unwrap()).unwrap();
        machine
    })
}

fn eval(machine: &mut Machine, term: &str) -> Report {
    machine.eval(&Term::parse(term).unwrap()).unwrap()
}

fn number(report: &Report) -> Option<i64> {
    report.value()?.to_i64()
}

#[test]
fn terms_are_built_run_and_read_back() {
    for mut machine in machines() {
        let swap = Term::name("stop")
            .apply(Term::name("b"))
            .apply(Term::lambda("x", Term::name("a").apply(Term::name("x"))));
        machine.define("swap", &["a", "b"], &swap).unwrap();
        let big = BigInt::from(1) << 100_u8;
        let term = Term::name("callcc")
            .apply(Term::name("swap").apply(Term::name("fib").apply(big.clone())))
            .apply("text");
        assert_eq!(machine.eval(&term).unwrap().value(), None);
        let stack: Vec<_> = machine.stack().collect();
        let texts: Vec<_> = stack.iter().map(Term::to_string).collect();
        assert_eq!(texts, ["k[\"text\"]", &format!("\\x fib {big} x"), "\"text\""]);
        assert!(matches!(&stack[0].kind(), TermKind::Continuation(slots) if slots.len() == 1));
        assert!(matches!(stack[2].kind(), TermKind::Datum(Datum::String(text)) if text == "text"));
        assert_eq!(machine.eval(&stack[0]).unwrap_err().kind(), ErrorKind::Input);
    }
}

#[test]
fn a_term_that_was_read_back_runs_again() {
    for mut machine in machines() {
        eval(&mut machine, r"(\f stop (\fib f 10 fib)) fib");
        let term = machine.stack().next().unwrap();
        assert_eq!(term.to_string(), r"\fib' fib 10 fib'");
        assert_eq!(number(&machine.eval(&term.apply(Term::name("stop"))).unwrap()), Some(55));
    }
}

#[test]
fn deep_and_shared_terms_are_safe_to_build_print_and_drop() {
    let deep =
        (0..300_000).fold(Term::name("stop").apply(1), |term, _| Term::lambda("x", term).apply(0));
    assert!(deep.to_string().len() > 1_000_000);
    assert_eq!(number(&Machine::new().eval(&deep).unwrap()), Some(1));
    let shared = (0..200).fold(Term::name("stop"), |term, _| term.clone().apply(term));
    assert!(format!("{shared:.50}").ends_with('…'));
    assert!(Machine::new().eval(&shared).unwrap_err().to_string().contains("nodes in one term"));
}

#[test]
fn a_program_keeps_its_code_between_runs_and_follows_redefinitions() {
    for mut machine in machines() {
        let program = machine.compile(&Term::parse(r"\n fib n").unwrap()).unwrap();
        let stop = machine.compile(&Term::name("stop")).unwrap();
        let run = |machine: &mut Machine, n: i32| {
            machine.run(&program, &[n.into(), (&stop).into()]).unwrap()
        };
        assert_eq!(number(&run(&mut machine, 22)), Some(17711));
        let again = run(&mut machine, 5);
        assert_eq!((number(&again), again.usage().native_functions), (Some(5), 0));
        machine.define("fib", &["n", "k"], &Term::parse("k -1").unwrap()).unwrap();
        assert_eq!(number(&run(&mut machine, 22)), Some(-1));
        machine.define("fib", &[], &Term::name("absent")).unwrap();
        assert_eq!(machine.run(&program, &[]).unwrap_err().to_string(), "undefined name `absent`");
    }
}

#[test]
fn thousands_of_abandoned_terms_do_not_disturb_a_kept_program() {
    let mut machine = Machine::new();
    let kept = machine.compile(&Term::parse(r#"string_length "four" stop"#).unwrap()).unwrap();
    for n in 0..20_000 {
        assert_eq!(number(&machine.eval(&Term::name("stop").apply(n)).unwrap()), Some(n));
        assert_eq!(number(&machine.run(&kept, &[]).unwrap()), Some(4));
    }
}

#[test]
fn errors_have_kinds_and_places() {
    let error = Script::parse("a.lc", "Eval stop ;;\n  Eval ) ;;").unwrap_err();
    assert_eq!((error.kind(), error.position()), (ErrorKind::Input, Some(("a.lc", 2, 8))));
    let mut machine = Machine::new();
    assert_eq!(
        machine.define("two words", &[], &1.into()).unwrap_err().to_string(),
        "`two words` is not a name"
    );
    assert_eq!(machine.resume().unwrap_err().kind(), ErrorKind::NotPaused);
    assert!(machine.final_state().is_none() && machine.stack().next().is_none());
}

#[test]
fn host_instructions_see_data_and_pass_on_the_rest() {
    for mut machine in machines() {
        let square = machine.compile(&Term::parse(r"\n int_mult n n").unwrap()).unwrap();
        machine
            .define_host("rotate", 3, |a| Ok(Next::enter(&a[2]).with(&a[1]).with(&a[0])))
            .unwrap();
        machine.define_host("square", 1, move |a| Ok(Next::enter(&square).with(&a[0]))).unwrap();
        machine
            .define_host("describe", 1, |a| {
                Ok(Next::stop().with(format!("{:?}", a[0].to_datum())).with(u64::MAX))
            })
            .unwrap();
        machine.set_counting(true);
        let report = eval(&mut machine, r"rotate 10000000000 (\k k) (\f\n f square n stop)");
        assert_eq!(report.value().unwrap().to_string(), "100000000000000000000");
        assert_eq!(report.counts().unwrap().calls["rotate"], 1);
        assert_eq!(eval(&mut machine, "describe 7").value(), Some(&"Some(Numeral(7))".into()));
        for large in [r#"describe "a""#, "int_mult 4000000000 4000000000 describe"] {
            assert!(eval(&mut machine, large).value().unwrap().to_string().starts_with("Some("));
        }
        eval(&mut machine, "describe fib");
        assert_eq!(machine.final_state().unwrap(), "stop ; \"None\" ; 18446744073709551615");
        assert_eq!(
            eval(&mut machine, "rotate 1 2").reason(),
            Some("`rotate` needs 3 arguments, and the stack has 2")
        );
    }
}

#[test]
fn a_host_instruction_works_in_hot_code_across_collections() {
    for mut machine in machines() {
        machine
            .define_host("int_plus", 3, |a| {
                Ok(Next::enter(&a[2]).with(a[0].to_i64().unwrap() + a[1].to_i64().unwrap()))
            })
            .unwrap();
        assert_eq!(number(&eval(&mut machine, "fib 24 stop")), Some(46368));
        assert_eq!(number(&eval(&mut machine, "search 50000 stop")), Some(1_250_025_000));
    }
}

#[test]
fn a_host_that_fails_or_panics_leaves_the_machine_usable() {
    for mut machine in machines() {
        machine.define_host("fail", 1, |_| Err("no luck".into())).unwrap();
        machine.define_host("burn", 1, |_| panic!("on fire")).unwrap();
        machine.on_print(|_| panic!("no paper"));
        for (term, kind, text) in [
            ("fib 20 fail", ErrorKind::Host, "`fail` failed: no luck"),
            ("fib 20 burn", ErrorKind::Panic, "burn panicked: on fire"),
            ("print 1 stop", ErrorKind::Panic, "a callback panicked: no paper"),
        ] {
            let error = machine.eval(&Term::parse(term).unwrap()).unwrap_err();
            assert_eq!((error.kind(), &*error.to_string()), (kind, text));
            assert_eq!(number(&eval(&mut machine, "fib 10 stop")), Some(55));
        }
    }
}

#[test]
fn a_run_paused_a_thousand_times_gives_the_result_and_counts_of_an_unbroken_one() {
    for mut machine in machines() {
        machine.set_counting(true);
        let term = "fib 22 (\\n search n stop)";
        let whole = eval(&mut machine, term);
        let slice = whole.counts().unwrap().steps() / 1001;
        machine.set_limits(Limits::default().steps(slice));
        let (mut report, mut pauses) = (eval(&mut machine, term), 0);
        while report.outcome() == Outcome::StepLimit {
            pauses += 1;
            assert_eq!(report.counts().unwrap().steps(), pauses * slice);
            report = machine.resume().unwrap();
        }
        assert!(pauses >= 1000);
        assert_eq!((report.value(), report.counts()), (whole.value(), whole.counts()));
    }
}

#[test]
fn a_run_resumes_after_a_timeout_or_an_interrupt_under_new_limits() {
    for mut machine in machines() {
        machine.set_limits(Limits::default().time(Duration::from_millis(20)));
        assert_eq!(eval(&mut machine, "loop").outcome(), Outcome::TimeLimit);
        machine.set_limits(Limits::default());
        let remote = machine.remote();
        let interrupter = std::thread::spawn(move || remote.interrupt());
        assert_eq!(machine.resume().unwrap().outcome(), Outcome::Interrupted);
        interrupter.join().unwrap();
        machine.set_limits(Limits::default().steps(100_000));
        assert_eq!(machine.resume().unwrap().outcome(), Outcome::StepLimit);
        assert_eq!(number(&eval(&mut machine, "fib 10 stop")), Some(55));
    }
}

#[test]
fn guesses_do_not_mix_with_what_the_realizer_prints() {
    for mut machine in machines() {
        let seen = Arc::new(Mutex::new(Vec::new()));
        let (printed, guessed) = (seen.clone(), seen.clone());
        machine.on_print(move |datum| printed.lock().unwrap().push(format!("print {datum}")));
        let realizer =
            Term::parse(r#"callcc (\k\use use 1 (\_ print "wrong" (k (\use use 2 (\x x)))))"#)
                .unwrap();
        let on_guess = move |guess: &Datum| guessed.lock().unwrap().push(format!("guess {guess}"));
        assert_eq!(
            number(&machine.extract_with_guesses(&realizer, &Method::Sigma01, on_guess).unwrap()),
            Some(2)
        );
        assert_eq!(*seen.lock().unwrap(), ["guess 1", "print wrong", "guess 2"]);
    }
}

#[test]
fn a_guess_comes_with_the_steps_before_it_even_across_pauses() {
    let script = r"Define try k n use = use n (\accept int_eq n 5000 accept (fib 4 (\_
                     int_succ n (\m k (try k m))))) ;;";
    let realizer = Term::parse(r"callcc (\k try k 0)").unwrap();
    let mut timelines = Vec::new();
    for mut machine in machines() {
        machine.load(&Script::parse("try", script).unwrap()).unwrap();
        let mut search = |slice: u64| {
            let (sender, receiver) = std::sync::mpsc::channel();
            let on_guess = move |_: &Datum, steps| sender.send(steps).unwrap();
            machine.set_limits(Limits::default().steps(slice));
            let mut report = machine.extract_with_steps(&realizer, &Method::Sigma01, on_guess);
            let first: Vec<u64> = receiver.try_iter().collect();
            while report.as_ref().unwrap().outcome().is_paused() {
                report = machine.resume();
            }
            assert!(report.unwrap().counts().is_some());
            (first.len(), first.into_iter().chain(receiver.try_iter()).collect::<Vec<_>>())
        };
        let (_, steps) = search(u64::MAX);
        assert_eq!(search(steps[4000]), (4000, steps.clone()));
        assert_eq!(search(steps[4000] + 1), (4001, steps.clone()));
        assert!(eval(&mut machine, "stop").counts().is_none());
        timelines.push(steps);
    }
    assert!(timelines.iter().all(|steps| steps.len() == 5001 && *steps == timelines[0]));
}

#[test]
fn paused_machines_move_to_eight_threads_and_finish_there() {
    let threads: Vec<_> = machines()
        .chain(machines())
        .chain(machines())
        .take(8)
        .map(|mut machine| {
            machine.set_limits(Limits::default().steps(50_000));
            assert_eq!(eval(&mut machine, "fib 23 stop").outcome(), Outcome::StepLimit);
            machine.set_limits(Limits::default());
            std::thread::spawn(move || number(&machine.resume().unwrap()))
        })
        .collect();
    assert_eq!(
        threads.into_iter().map(|thread| thread.join().unwrap()).collect::<Vec<_>>(),
        [Some(28657); 8]
    );
}

#[cfg(not(feature = "native"))]
#[test]
fn without_the_feature_the_native_engine_says_why_it_is_missing() {
    let error = Machine::with_config(&Config::default().engine(Engine::Native)).unwrap_err();
    assert!(
        error.kind() == ErrorKind::Unavailable && error.to_string().contains("`native` feature")
    );
}
