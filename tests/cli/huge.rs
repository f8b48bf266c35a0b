//! Terms and states far beyond what a call stack or a printer could take naively.

use crate::sandbox::{ENGINES, Sandbox, finish, run};

/// A million deep. The bytecode engine runs such terms just as the default one does.
fn ends_in(script: impl Fn(usize) -> String, state: impl Fn(usize) -> String) {
    let depth = 1_000_000;
    for engine in ["auto", "reference", "native"] {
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
fn lets_nest_deep_in_bodies_and_in_values() {
    let depth = 300_000;
    for term in [
        format!("let x = 1 in {}stop x", "let x = x in ".repeat(depth)),
        format!("{}stop 1{}", "let x = ".repeat(depth), " in x".repeat(depth)),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("a.lc", format!("Define r = {term} ;;"));
        assert_eq!(sandbox.lamc(&["extract", "a.lc", "r", "--emit", "b.lc"]).out, "1\n");
        assert!(sandbox.lamc(&["run", "b.lc"]).out.starts_with("Final state: stop ; 1 ; "));
    }
}

/// At this size, to look for `=` from each `let` would take hours.
#[test]
fn a_row_of_a_million_names_that_are_let() {
    let script = |n| format!("Define let x = x ;; Eval {}stop 1 ;;", "let ".repeat(n));
    ends_in(script, |_| "stop ; 1".into());
}

/// At this size, to go over all definitions or all lines for each line would take hours.
#[test]
fn the_toplevel_takes_many_definitions_and_long_commands() {
    let count = 100_000;
    let lines = |line: fn(usize) -> String| (0..count).map(line).collect::<String>();
    for definitions in [
        lines(|i| format!("Define f{} = f{i} ;;\n", i + 1)),
        lines(|i| format!("Define f{} = f{i} ;; Eval stop 0 f{i} ;;\n", i + 1)),
        format!("Trace Off\n{};;\n", lines(|i| format!(";; Define f{} = f{i}\n", i + 1))),
        format!("Define f{count} =\n{}f0 ;;\n", lines(|_| "(\\x x) (* ;; *)\n".into())),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("a.lc", format!("Define f0 = stop 7 ;;\n{definitions}Eval f{count} ;;\n"));
        let mut command = sandbox.command(&["repl"]);
        command.stdin(std::fs::File::open(sandbox.path().join("a.lc")).unwrap());
        let ran = finish(command, "");
        assert!(ran.out.ends_with("Final state: stop ; 7\n") && !ran.err.contains("error"));
    }
}

#[test]
fn a_million_deep_term_can_be_quoted_and_shown() {
    let script = |n| format!("Eval quote stop ({}x) ;;", "\\x ".repeat(n));
    ends_in(script, |_| format!("stop ; 0 ; {} …", "\\x".repeat(40)));
}

#[test]
fn twenty_thousand_closures_whose_innermost_uses_every_variable() {
    for (engine, count) in
        [("auto", 20_000), ("bytecode", 20_000), ("native", 20_000), ("reference", 2000)]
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

fn names(prefix: &str, numbers: impl IntoIterator<Item = usize>) -> String {
    numbers.into_iter().map(|i| format!("{prefix}{i} ")).collect()
}

/// The reference engine is left out: a plain Krivine machine keeps whole environments.
#[test]
fn a_closure_of_many_variables_keeps_nothing_else_alive() {
    for count in [32, 33, 70, 600] {
        let (all, copies) = (names("x", 0..count), "m ".repeat(count));
        // The last tuple is dead once grabbed, or else it is captured and dies a closure later.
        for pack in [
            format!(r"Define pack {all} = \old\k k (\z z {all}) ;;"),
            format!(r"Define pack old' {all} = \old\k (\f f) (\_ (\_ k (\z z {all})) old) 0 ;;"),
        ] {
            let first = if pack.contains("old'") { "t" } else { "" };
            let script = format!(
                r"{pack} Define go n t = int_eq n 0 (stop n) (int_pred n (\m pack {first} {copies} t (go m))) ;;
                Eval go {} 0 ;;",
                3_000_000 / count
            );
            for engine in ["auto", "native", "bytecode"] {
                let ran = run(&script, &["--engine", engine, "--max-memory", "8M"]);
                assert_eq!(ran.out, "Final state: stop ; 0\n", "{count} on {engine}");
            }
        }
    }
}

#[test]
fn one_rule_can_take_every_other_of_a_hundred_thousand_variables() {
    let count = 100_000;
    let sum = |first: usize| -> String {
        let terms: String =
            (first..count).step_by(2).map(|i| format!("int_plus t x{i} (\\t ")).collect();
        format!("(\\k\\t {terms}k t{})", ")".repeat(count / 2))
    };
    let (binders, numerals) = (names("\\x", 0..count), names("", 0..count));
    let script = format!("Eval ({binders} {} ({} stop) 0) {numerals} ;;", sum(0), sum(1));
    for engine in ["auto", "native"] {
        let expected = format!("Final state: stop ; {}\n", count * (count - 1) / 2);
        assert_eq!(run(&script, &["--engine", engine]).out, expected);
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
    // At this depth, reading the cache or the stack again for each code would take many minutes.
    let depth = 300_000;
    for engine in ENGINES {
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
