//! `let`, arrows and line comments, and the names that they leave free.

use serde_json::Value;

use crate::sandbox::{ENGINES, Sandbox, run};

/// All that one `Eval` gives but its time.
fn result(script: &str, engine: &str) -> Value {
    let ran = run(script, &["--json", "--stats", "--engine", engine]);
    let [result] = &mut ran.json()[..] else { panic!("{script}: {ran:?}") };
    result["seconds"].take();
    result.take()
}

#[test]
fn each_form_means_its_plain_spelling_and_counts_as_that_does() {
    for (form, plain) in [
        (r"let x = 1 in stop x", r"(\x stop x) 1"),
        (r"let f x y = y x in f 2 stop", r"(\f f 2 stop) (\x\y y x)"),
        (r"let x = 1 in let x = \k k x in x stop", r"(\x (\x x stop) (\k k x)) 1"),
        (r"let a = let b = 1 in stop b in a 2", r"(\a a 2) ((\b stop b) 1)"),
        (r"let s = s 1 in s stop", r"(\s s stop) (s 1)"),
        (r"let f stop = stop 1 in f stop", r"(\f f stop) (\stop stop 1)"),
        (r"stop 1 let x = 2 in x x", r"stop 1 ((\x x x) 2)"),
        (r"(let x = 1 in stop x) 2", r"(\x stop x) 1 2"),
        (r"let x = 1 in stop x ; let y = 2 in y", r"(\x stop x) 1 ; (\y y) 2"),
        (r"s 1 \n let k = \a b -> stop b a in k n 3", r"s 1 (\n (\k k n 3) (\a\b stop b a))"),
        (r"let f = \x x in f stop 1", r"(\f f stop 1) (\x x)"),
        (r"let let = stop in let 1", r"(\let let 1) stop"),
        (r"let rec = stop in rec 1", r"(\rec rec 1) stop"),
        (r"(\in let x = (in 1) in x in) stop", r"(\in (\x x in) (in 1)) stop"),
        (r"(\let let a = let in let b = 1 in a b) stop", r"(\let (\a (\b a b) 1) let) stop"),
        (r"quote stop (let x = 1 in x)", r"quote stop ((\x x) 1)"),
        (r"(\x y -> y x) 1 stop", r"(\x\y y x) 1 stop"),
        (r"(λx→λy->y x -1) 1 stop", r"(\x\y y x -1) 1 stop"),
        (r"stop (\x->-1)", r"stop (\x -1)"),
        ("stop 1--2\n3#4 (*\n5 -- \"\n-6", "stop 1 3 5 -6"),
        ("stop 1 -- a\r2 # b\u{2028}3", "stop 1 2 3"),
    ] {
        for engine in ENGINES {
            let [form, plain] = [form, plain].map(|term| format!("Eval {term} ;;"));
            let expected = result(&plain, engine);
            assert_eq!(expected["outcome"], "stopped", "{plain}");
            assert_eq!(result(&form, engine), expected, "{form} on {engine}");
        }
    }
}

#[test]
fn let_and_in_are_names_like_any_other() {
    for script in [
        r"Define let in = in 1 ;; Eval let stop ;;",
        r"Define f let x in = let x in ;; Eval f stop 1 2 ;;",
        r"Define in = stop ;; Define let x = x ;; Eval let let let in 1 ;;",
        r"Define a = let ;; Define let x = stop x ;; Eval a 1 ;;",
        r"Eval (\let x in. let x in) stop 1 2 ;;",
        r"Eval (\let\in let (* x = *) in) stop ; 1 ;;",
        r"Define unused = let x in y ;; Eval stop 1 ;;",
    ] {
        let renamed =
            script.replace("let", "one").replace("in", "two").replace("Deftwoe", "Define");
        let [mut found, mut expected] = [script, &renamed].map(|script| result(script, "auto"));
        for result in [&mut found, &mut expected] {
            let calls = result["stats"]["calls"].take();
            let mut counts: Vec<_> =
                calls.as_object().unwrap().values().map(Value::as_u64).collect();
            counts.sort_unstable();
            result["stats"]["calls"] = counts.into();
        }
        assert_eq!((&found["value"], &found), (&"1".into(), &expected), "{script}");
    }
}

#[test]
fn the_new_signs_change_nothing_around_them() {
    for (script, state) in [
        (r#"Eval stop "-- # -> → let x = " ;;"#, r#"stop ; "-- # -> → let x = ""#),
        ("Eval (* -- *) stop (* # *) 1 (* -> *) ;;", "stop ; 1"),
        ("Eval (* a -- (* \n *) # *) stop 1 ;;", "stop ; 1"),
        (r"Eval (\x stop x-1 5-3-2) 0 ;;", "stop ; 0 ; -1 ; 5 ; -3 ; -2"),
        (r"Eval (\_000\e6 stop 1_000 1e6) 2 3 ;;", "stop ; 1 ; 2 ; 1 ; 3"),
    ] {
        assert_eq!(result(script, "auto")["final"], state, "{script}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_script_with_an_interpreter_line_is_a_program() {
    let sandbox = Sandbox::new();
    let script = r"
-- the first of two
Define first = \a b -> a ;;   # a comment
Eval let three = stop 3 in first three (stop 4) ;; -- and no line end";
    sandbox.write("text", format!("#!{} run{script}", crate::sandbox::LAMC));
    assert_eq!(
        sandbox.shell("cp text tool && chmod +x tool && ./tool").out,
        "Final state: stop ; 3\n"
    );
}

#[test]
fn a_let_is_emitted_and_given_on_the_command_line() {
    let sandbox = Sandbox::new();
    sandbox.write("a.lc", r"Define r n use = let id x = x in let k m = use m id in s n k ;;");
    let ran = sandbox.lamc(&["extract", "a.lc", "let n = 4 in r n", "--emit", "b.lc"]);
    assert_eq!(ran.out, "5\n");
    let emitted = sandbox.read("b.lc");
    assert!(emitted.starts_with(r"Define r n use = (\id (\k s n k) (\m use m id)) (\x x) ;;"));
    assert_eq!(sandbox.lamc(&["run", "b.lc"]).out, "Final state: stop ; 5\n");
}

#[test]
fn what_stays_refused_gets_help_that_fits() {
    for (script, place, help) in [
        ("Define is-nil l = l ;;", "1:10", "a name cannot hold `-`: write `is_nil`"),
        ("Eval stop is-nil ;;", "1:13", "a name cannot hold `-`: write `is_nil`"),
        ("Define add-1 n = n ;;", "1:11", "a name cannot hold `-`: write `add_1`"),
        ("Eval add-1 ;;", "1:6", "a name cannot hold `-`: write `add_1`"),
        ("Define nil? l = l ;;", "1:11", "a name cannot hold `?`: write `is_nil`"),
        (r"Eval \x.set! x ;;", "1:12", "a name cannot hold `!`: write `set`"),
        ("Eval stop 1_000 ;;", "1:12", "plain decimal digits, as in `1000` or `-5`, not `1_000`"),
        ("Eval stop -1e6 ;;", "1:13", "not `-1e6`"),
        ("Eval stop 0xFF ;;", "1:12", "not `0xFF`"),
        ("Eval stop 10^6 ;;", "1:13", "not `10^6`"),
        ("Eval stop 1,000 ;;", "1:12", "not `1,000`"),
        ("Eval stop 1.5 ;;", "1:12", "not `1.5`"),
        (r"Eval \x stop 1.5 ;;", "1:14", "not `1.5`"),
        (r"Define 2 = \f\x f (f x) ;;", "1:8", "a numeral cannot be a name"),
        ("Define f 0 = 1 ;;", "1:10", "a numeral cannot be a name"),
        (r"Eval \x 1 -> x ;;", "1:9", "a numeral cannot be a name"),
        ("Eval let 1 = stop in 1 ;;", "1:10", "a numeral cannot be a name"),
        ("Define 2nd p = p ;;", "1:8", "a name begins with a letter or `_`"),
        ("Eval stop (1 + 2) ;;", "1:14", "write `int_plus a b k`"),
        ("Eval stop (2 - 1) ;;", "1:14", "write `int_minus a b k`"),
        ("// a comment", "1:1", "follows `--` or `#`"),
        ("Eval let x := 1 in x ;;", "1:12", "a plain `=`"),
        ("Eval let x = 1 ;;", "1:6", "this `let` has no `in`"),
        ("Eval (let x = 1) ;;", "1:7", "this `let` has no `in`"),
        ("Eval let x = (1 in x ;;", "1:14", "this `(` is never closed"),
        ("Eval let x = in x ;;", "1:14", "expected a term, found `in`"),
        ("Eval let x = 1 in ;;", "1:19", "expected a term, found `;;`"),
        ("Eval let = 1 in stop ;;", "1:10", "expected a name to bind"),
        ("Eval let x = 1 and y = 2 in x ;;", "1:22", "expected a term or `in`"),
        ("Eval let rec f x = f x in f ;;", "1:6", "a `let` cannot be recursive"),
        ("Eval let f x = f x in f ;;", "1:16", "binds it only after `in`"),
        ("let x = 1 ;;", "1:1", "put `Eval` before it, or write `Define`"),
        ("Eval stop -> 1 ;;", "1:11", "expected `;;`, found `->`"),
        ("Eval stop --1 ;;", "1:10", "missing `;;`"),
    ] {
        let ran = run(script, &[]);
        let is_right = ran.err.contains(&format!("a.lc:{place}\n")) && ran.err.contains(help);
        assert!(ran.status == 1 && is_right, "{script}\n{}", ran.err);
    }
}
