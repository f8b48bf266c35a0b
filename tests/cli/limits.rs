//! Runs that would not end by themselves.

use serde_json::json;

use crate::sandbox::{ENGINES, run};

const LOOP: &str = "Define loop = loop ;; Eval print 1 loop ;;";
const OMEGA: &str = r"Eval print 1 ((\x x x) (\x x x)) ;;";
const STACK: &str = "Define grow = grow 0 ;; Eval print 1 grow ;;";
const HEAP: &str = r"Define grow k = grow (\x k x) ;; Eval print 1 (grow stop) ;;";
const SQUARES: &str = "Define square n = int_mult n n square ;; Eval print 1 (square 3) ;;";
const STRINGS: &str =
    r#"Define double t = string_concat t t double ;; Eval print 1 (double "ab") ;;"#;
const QUOTES: &str =
    r"Define next n = int_succ n (\m quote (\_\_ next m) m) ;; Eval print 1 (next 0) ;;";

/// The limit ends the run, keeps what it printed, and lets the next `Eval` run.
fn ends(script: &str, limit: [&str; 2], outcome: &str) {
    for engine in ENGINES {
        let ran = run(
            format!("{script} Eval stop 2 ;;"),
            &[&["--json", "--engine", engine], &limit[..]].concat(),
        );
        let [first, second] = &ran.json()[..] else { panic!("{ran:?}") };
        assert_eq!(
            (ran.status, &first["outcome"], &first["output"]),
            (4, &json!(outcome), &json!(["1"])),
            "{engine}: {script}"
        );
        assert_eq!(second["value"], "2");
        assert!(first["final"].as_str().unwrap().len() < 20_000);
    }
}

#[test]
fn a_step_limit_ends_any_loop() {
    [LOOP, OMEGA, STACK, HEAP]
        .iter()
        .for_each(|script| ends(script, ["--max-steps", "300000"], "step-limit"));
}

#[test]
fn a_timeout_ends_loops_that_allocate_nothing_and_runaway_numerals() {
    [LOOP, OMEGA, SQUARES]
        .iter()
        .for_each(|script| ends(script, ["--timeout", "0.5"], "time-limit"));
}

#[test]
fn a_memory_limit_ends_whatever_grows() {
    [STACK, HEAP, SQUARES, STRINGS, QUOTES]
        .iter()
        .for_each(|script| ends(script, ["--max-memory", "4M"], "memory-limit"));
}

#[cfg(target_os = "linux")]
#[test]
fn the_default_memory_limit_fits_under_ulimit() {
    let sandbox = crate::sandbox::Sandbox::new();
    for script in [STACK, HEAP, STRINGS, QUOTES] {
        sandbox.write("a.lc", script);
        for (ulimit, engine) in ["-d 60000", "-v 200000"]
            .into_iter()
            .flat_map(|ulimit| ENGINES.map(|engine| (ulimit, engine)))
        {
            let line = format!(r#"ulimit {ulimit} && exec "$0" run a.lc --engine {engine}"#);
            let output = std::process::Command::new("sh")
                .args(["-c", &line, crate::sandbox::LAMC])
                .current_dir(sandbox.path())
                .output()
                .unwrap();
            let err = String::from_utf8_lossy(&output.stderr);
            assert_eq!(output.status.code(), Some(4), "{line}: {script}: {err}");
        }
    }
}

#[test]
fn garbage_does_not_count_against_the_memory_limit() {
    let script = r"Define go n big = int_eq n 0 (stop 0) (int_succ big (\b int_pred n (\m go m b))) ;;
        Define power n x k = int_eq n 0 (k x) (int_mult x x (\y int_pred n (\m power m y k))) ;;
        Eval power 14 3 (go 50000) ;;";
    for engine in ENGINES {
        assert_eq!(run(script, &["--max-memory", "4M", "--engine", engine]).status, 0, "{engine}");
    }
}

#[test]
fn a_run_of_exactly_the_limit_is_not_cut_and_one_step_more_is() {
    for engine in ENGINES {
        let outcome = |script, limit| {
            run(script, &["--json", "--engine", engine, "--max-steps", limit]).json()[0]["outcome"]
                .clone()
        };
        assert_eq!(outcome(r"Eval (\x\y stop y) 1 ; 2 ;;", "6"), "stopped");
        assert_eq!(outcome(r"Eval (\x\y stop y) 1 ; 2 ;;", "5"), "step-limit");
        assert_eq!(outcome(r"Eval (\x\y stop y) 1 ;;", "2"), "stuck");
        assert_eq!(outcome(r"Eval (\x\y stop y) 1 ;;", "1"), "step-limit");
        assert_eq!(outcome("Eval 1 ;;", "0"), "stuck");
    }
}

#[test]
fn a_limit_outranks_a_stuck_run() {
    assert_eq!(run(format!("{LOOP} Eval 1 ;;"), &["--max-steps", "10"]).status, 4);
}

#[test]
fn huge_numerals_and_strings_give_exact_answers() {
    let script = r#"Define power n x k = int_eq n 0 (k x) (int_mult x x (\y int_pred n (\m power m y k))) ;;
        Eval power 18 10 (\big int_pred big (\nines rec 0 (\less\_ int_div less big (\zero int_mod less 1000 (\end
          string_of_int less (\t string_concat t t (\u string_length u (\n stop n zero end)))))) nines)) ;;"#;
    for engine in ENGINES {
        assert_eq!(
            run(script, &["--engine", engine]).out,
            "Final state: stop ; 524288 ; 0 ; 998\n"
        );
    }
}
