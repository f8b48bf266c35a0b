//! The language, on every engine. Each script in `tests/conformance` has the JSON that it must give.

use std::path::Path;

use serde_json::{Value, json};

use crate::sandbox::{ENGINES, PROJECT, Sandbox, finish, run};

#[test]
fn every_script_gives_its_json_on_every_engine() {
    let folder = Path::new(PROJECT).join("tests/conformance");
    let scripts: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    let scripts: Vec<_> = scripts.iter().filter(|path| path.extension().unwrap() == "lc").collect();
    assert_eq!(scripts.len(), 6);
    for script in scripts {
        let expected = std::fs::read_to_string(script.with_extension("expected")).unwrap();
        let expected: Vec<Value> =
            expected.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        for (engine, stats) in
            ENGINES.into_iter().flat_map(|engine| [(engine, &[][..]), (engine, &["--stats"])])
        {
            let found = run(
                std::fs::read(script).unwrap(),
                &[&["--json", "--engine", engine], stats].concat(),
            )
            .json();
            assert_eq!(found.len(), expected.len());
            for (found, expected) in found.iter().zip(&expected) {
                for field in ["outcome", "output", "value", "stats"] {
                    let expected =
                        expected.get(field).filter(|_| field != "stats" || !stats.is_empty());
                    assert_eq!(
                        found.get(field),
                        expected,
                        "{field} of {} on {engine}",
                        script.display()
                    );
                }
            }
        }
    }
}

#[test]
fn the_minimum_principle_makes_the_papers_guesses_and_backtracks() {
    for engine in ENGINES {
        let ran = Sandbox::new().lamc(&[
            "run",
            "examples/minimum.lc",
            "--json",
            "--stats",
            "--engine",
            engine,
        ]);
        let [eval] = &ran.json()[..] else { panic!("{ran:?}") };
        assert_eq!(
            eval["output"],
            json!(["0", "1", "3", "7", "15", "31", "63", "127", "255", "511", "1023"])
        );
        assert_eq!(
            (&eval["final"], &eval["stats"]["restore"]),
            (&json!("stop ; 1023"), &json!(10))
        );
        assert_eq!(
            (&eval["stats"]["calls"]["pair"], &eval["stats"]["calls"]["callcc"]),
            (&json!(22), &json!(1))
        );
    }
}

#[test]
fn the_workloads_agree_with_the_reference_at_a_small_size() {
    let sizes = [
        ("ackermann", 6),
        ("bignum", 3000),
        ("church", 8),
        ("combinators", 12),
        ("coroutines", 12),
        ("ctak", 5),
        ("deep_stack", 5000),
        ("evaluator", 1000),
        ("fib", 20),
        ("fixpoint", 300),
        ("mergesort", 1500),
        ("minimum", 15000),
        ("pigeonhole", 5000),
        ("queens", 7),
        ("recursor", 35),
        ("streams", 150),
        ("trees", 1500),
    ];
    for (name, size) in sizes {
        let script =
            std::fs::read_to_string(format!("{PROJECT}/benches/workloads/{name}.lc")).unwrap();
        let script = script.replace("Eval size", &format!("Define size k = k {size} ;; Eval size"));
        let eval =
            |arguments: &[&str]| run(&script, &[&["--json"], arguments].concat()).json().remove(0);
        let expected = eval(&["--engine", "reference", "--stats"]);
        assert_eq!(expected["outcome"], "stopped", "{name}");
        for engine in ["auto", "native", "bytecode"] {
            assert_eq!(
                eval(&["--engine", engine])["final"],
                expected["final"],
                "{name} on {engine}"
            );
            assert_eq!(
                eval(&["--engine", engine, "--stats"])["stats"],
                expected["stats"],
                "{name} on {engine}"
            );
        }
    }
}

#[test]
fn the_time_goes_to_standard_error_and_trace_adds_statistics() {
    let ran = run(
        r#"Eval print "a" (stop 1 "b\n") ;; Trace On ;; Eval stop ;; Trace Off ;; Eval stop ;;"#,
        &[],
    );
    let statistics = "Statistics: 1 steps\n  0  (Push)\n  0  (Grab)\n  0  (Restore)\n  1  stop\n";
    assert_eq!(
        ran.out,
        format!(
            "a\nFinal state: stop ; 1 ; \"b\\n\"\nFinal state: stop\n{statistics}Final state: stop\n"
        )
    );
    assert!(
        ran.err.lines().all(|line| line.ends_with(" s: stopped")) && ran.err.lines().count() == 3
    );
}

#[test]
fn files_and_standard_input_share_definitions() {
    let sandbox = Sandbox::new();
    sandbox.write("a.lc", "Define answer k = k 42 ;;");
    assert_eq!(
        finish(sandbox.command(&["run", "a.lc", "-"]), "Eval answer stop ;;").out,
        "Final state: stop ; 42\n"
    );
}

#[test]
fn a_final_state_parses_back_even_where_a_variable_is_spelt_like_an_instruction() {
    for engine in ENGINES {
        let ran = run(r"Eval (\f stop (\s f s)) (s 1) ;;", &["--engine", engine]);
        assert_eq!(ran.out, "Final state: stop ; \\s' s 1 s'\n");
    }
}

#[test]
fn all_data_on_a_stopped_stack_are_shown() {
    let (numbers, long) = ((0..100).map(|n| n.to_string()).collect::<Vec<_>>(), "9".repeat(5000));
    let ran = run(format!("Eval stop {} stop stop {long} ;;", numbers.join(" ")), &[]);
    assert_eq!(ran.out, format!("Final state: stop ; {} ; … ; {long}\n", numbers.join(" ; ")));
}
