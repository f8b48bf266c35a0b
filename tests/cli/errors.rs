//! Wrong scripts, wrong command lines and stuck runs.

use crate::sandbox::{ENGINES, Sandbox, run};

#[test]
fn an_error_shows_its_place_and_a_near_name_and_nothing_runs() {
    let ran = run("Eval print 1 stop ;;\nDefine f n = int_sucx n stop ;;\nEval f 1 ;;\n", &[]);
    let expected = "\
error: undefined name `int_sucx`
 --> a.lc:2:14
  |
2 | Define f n = int_sucx n stop ;;
  |              ^^^^^^^^
  |
  = help: did you mean `int_succ`?
";
    assert_eq!((ran.status, &*ran.out, &*ran.err), (1, "", expected));
}

#[test]
fn each_mistake_is_named_where_it_is() {
    let parameters = format!("Define f {} = 1 ;;", "x ".repeat(1001));
    for (script, place, cause) in [
        ("Eval stop “a” ;;", "1:11", "curly quote"),
        ("Eval stop \"a” ;;", "1:11", "a curly quote does not close it"),
        ("Eval (\\n’ stop) ;;", "1:9", "curly quote"),
        ("Define a = stop\nDefine b = a ;;", "2:1", "missing `;;` before this `Define`"),
        ("Define a = stop\nEval a ;;", "2:1", "missing `;;` before this `Eval`"),
        ("Trace On\nEval stop ;;", "2:1", "missing `;;` before this `Eval`"),
        ("Eval stop 1\n", "1:12", "missing `;;` at the end"),
        ("define a = 1 ;;", "1:1", "case matters: write `Define`"),
        ("Eval stop ;; (* a (* b *)", "1:14", "this comment is never closed"),
        ("Eval stop *) ;;", "1:11", "closes no comment"),
        ("Eval λx (stop x ;;", "1:9", "this `(` is never closed"),
        ("Eval stop) ;;", "1:10", "closes no `(`"),
        ("Eval \\x ;;", "1:9", "expected a term, found `;;`"),
        ("Eval \\1 x ;;", "1:7", "expected a variable to bind"),
        ("Eval stop \"\\q\" ;;", "1:12", "unknown escape"),
        ("Trace on ;;", "1:7", "expected `On` or `Off`"),
        ("Eval stop − 1 ;;", "1:11", "a negative numeral"),
        ("Eval (\\x stop) x ;;", "1:16", "bound elsewhere"),
        ("Eval later ;; Define later = stop ;;", "1:6", "undefined name `later`"),
        ("Define f = stop ;; Eval f ;; Define f = g ;; Eval f ;;", "1:41", "undefined name `g`"),
        ("Load \"absent.lc\" ;;", "1:6", "no such file"),
        ("Load \"a.lc\" ;;", "1:6", "`Load` cycle: a.lc → a.lc"),
        (&parameters, "1:2010", "more than 1000 parameters"),
    ] {
        let ran = run(script, &[]);
        assert_eq!((ran.status, &*ran.out), (1, ""), "{script}");
        assert!(
            ran.err.contains(&format!("a.lc:{place}\n")) && ran.err.contains(cause),
            "{script}\n{}",
            ran.err
        );
    }
}

#[test]
fn a_name_that_no_eval_reaches_may_be_undefined_and_keywords_are_not_reserved() {
    let ran = run("Define unused = absent ;; Define Load Eval = Eval 1 ;; Eval Load stop ;;", &[]);
    assert_eq!((ran.status, &*ran.out), (0, "Final state: stop ; 1\n"));
}

#[test]
fn a_stuck_run_says_why_and_where_and_later_evals_still_run() {
    for (body, reason) in [
        ("int_div n 0 stop", "`int_div` divides by zero"),
        (
            "int_plus n (\\x x) stop",
            "`int_plus` needs a numeral as argument 2, and has an abstraction",
        ),
        ("n stop", "the numeral -1 is in head position"),
        ("rec stop stop n", "`rec` needs a natural number, and has the numeral -1"),
        ("string_sub \"ab\" 1 2 stop", "`string_sub` asks for a part that is outside its string"),
        ("print stop stop", "`print` needs a numeral or a string, and has the instruction `stop`"),
        ("f", "`f` needs 1 argument, and the stack has 0"),
        ("(\\x\\y x) n", "`\\y` faces an empty stack"),
        ("callcc (\\k k)", "a continuation faces an empty stack"),
    ] {
        for engine in ENGINES {
            let ran = run(
                format!("Define f n = {body} ;; Eval f -1 ;; Eval stop 2 ;;"),
                &["--json", "--engine", engine],
            );
            assert_eq!(ran.json()[0]["reason"], format!("{reason}, in `f`"), "{engine}");
            assert_eq!((ran.status, ran.json()[1]["value"].as_str()), (3, Some("2")));
        }
    }
}

#[test]
fn a_run_that_gets_stuck_in_hot_code_still_names_the_definition() {
    let script = "Define down n = int_div 1 n (\\_ int_pred n down) ;; Eval down 300000 ;;";
    for engine in ENGINES {
        assert_eq!(
            run(script, &["--json", "--engine", engine]).json()[0]["reason"],
            "`int_div` divides by zero, in `down`"
        );
    }
}

#[test]
fn a_wrong_command_line_has_status_2() {
    for arguments in [
        &["run"][..],
        &[],
        &["run", "a.lc", "--engine", "turbo"],
        &["run", "a.lc", "--max-memory", "lots"],
        &["run", "a.lc", "--timeout", "nan"],
        &["run", "a.lc", "--timeout", "1e400"],
        &["extract", "a.lc", "t", "--arg", "1x"],
        &["extract", "a.lc", "t", "--method", "kamikaze"],
        &["extract", "a.lc", "t", "--decide", "d"],
    ] {
        let ran = Sandbox::new().lamc(arguments);
        assert!(
            ran.status == 2 && ran.out.is_empty() && !ran.err.is_empty(),
            "{arguments:?}: {ran:?}"
        );
    }
}
