//! Terms and states far beyond what a call stack or a printer could take naively.

use crate::sandbox::{ENGINES, run};

/// A million deep on the default engine and the reference. The native engine compiles every closure
/// that runs, so it gets a fiftieth.
fn ends_in(script: impl Fn(usize) -> String, state: impl Fn(usize) -> String) {
    for (engine, depth) in [("auto", 1_000_000), ("reference", 1_000_000), ("native", 20_000)] {
        let ran = run(script(depth), &["--engine", engine]);
        assert_eq!(
            (ran.status, ran.out),
            (0, format!("Final state: {}\n", state(depth))),
            "{engine}"
        );
    }
}

#[test]
fn a_million_parentheses() {
    ends_in(|n| format!("Eval {}stop 1{} ;;", "(".repeat(n), ")".repeat(n)), |_| "stop ; 1".into());
}

#[test]
fn a_million_binders() {
    ends_in(
        |n| format!("Eval (\\first{} stop first x) 1 {} ;;", "\\x".repeat(n), "2 ".repeat(n)),
        |_| "stop ; 1 ; 2".into(),
    );
}

#[test]
fn a_million_nested_arguments() {
    let script = |n| format!("Eval (\\n {}stop n{}) 0 ;;", "s n (\\n ".repeat(n), ")".repeat(n));
    ends_in(script, |n| format!("stop ; {n}"));
}

#[test]
fn a_million_deep_term_can_be_quoted_and_shown() {
    let script = |n| format!("Eval quote stop ({}x) ;;", "\\x ".repeat(n));
    ends_in(script, |_| format!("stop ; 0 ; {} …", "\\x".repeat(40)));
}

#[test]
fn twenty_thousand_closures_whose_innermost_uses_every_variable() {
    for (engine, count) in
        [("auto", 20_000), ("bytecode", 20_000), ("native", 2000), ("reference", 2000)]
    {
        let binders: String = (0..count).map(|i| format!("s x{i} (\\x{} ", i + 1)).collect();
        let sums: String = (0..count).map(|i| format!("int_plus t x{i} (\\t ")).collect();
        let script =
            format!("Eval (\\t\\x0 {binders}{sums}stop t{}) 0 0 ;;", ")".repeat(2 * count));
        assert_eq!(
            run(script, &["--engine", engine]).out,
            format!("Final state: stop ; {}\n", count * (count - 1) / 2)
        );
    }
}

#[test]
fn a_state_of_two_to_the_two_hundred_characters_is_quoted_and_cut() {
    let script = r"Define double n t = int_eq n 0 (quote stop t) (int_pred n (\m double m (t t))) ;; Eval double 200 stop ;;";
    for engine in ENGINES {
        let ran = run(script, &["--engine", engine]);
        assert!(
            ran.out.starts_with("Final state: stop ; 0 ; stop stop (stop stop)")
                && ran.out.len() < 1000,
            "{ran:?}"
        );
    }
}

#[test]
fn a_loop_that_quotes_a_growing_stack() {
    let script =
        r"Define grow n = quote (\code int_eq n 0 (stop code) (int_pred n (\m grow m n))) ;;";
    for (engine, depth) in [("auto", 20_000), ("native", 20_000), ("reference", 500)] {
        let eval = run(format!("{script} Eval grow {depth} ;;"), &["--json", "--engine", engine])
            .json()
            .remove(0);
        assert_eq!(eval["value"], depth.to_string());
    }
}

#[test]
fn a_definition_with_the_most_parameters() {
    let parameters = (0..1000).map(|i| format!("x{i}")).collect::<Vec<_>>().join(" ");
    let numbers = (0..1000).map(|i| i.to_string()).collect::<Vec<_>>();
    let script = format!(
        "Define f {parameters} = (\\k k) (stop {parameters}) ;; Eval f {} ;;",
        numbers.join(" ")
    );
    for engine in ENGINES {
        assert_eq!(
            run(&script, &["--engine", engine]).out,
            format!("Final state: stop ; {}\n", numbers.join(" ; "))
        );
    }
}

#[test]
fn past_a_stated_limit_comes_a_refusal() {
    for (script, cause) in [
        (format!("Eval {}", "(".repeat(10_000_001)), "more than 10000000 levels of nesting"),
        (format!("Eval stop {} ;;", "1".repeat(10_000_001)), "more than 10000000 digits"),
    ] {
        let ran = run(script, &[]);
        assert!(ran.status == 1 && ran.err.contains(cause) && ran.err.len() < 1000);
    }
}
