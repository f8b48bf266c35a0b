//! `lamc extract`

use serde_json::json;

use crate::sandbox::{ENGINES, Ran, Sandbox};

const MINIMUM: [&str; 2] = ["examples/minimum.lc", "realizer"];
const ROOT: [&str; 10] = [
    "examples/root.lc",
    "root",
    "--arg",
    "1000",
    "--method",
    "decidable",
    "--decide",
    "is_root 1000",
    "--refute",
    "not_root 1000",
];
const LEAST: [&str; 8] = [
    "examples/least.lc",
    "least",
    "--method",
    "kamikaze",
    "--refute",
    "refute",
    "--max-steps",
    "100000",
];

fn extract(problem: &[&str], more: &[&str]) -> Ran {
    Sandbox::new().lamc(&[&["extract"], problem, more].concat())
}

#[test]
fn sigma01_is_right_where_naive_is_wrong() {
    for engine in ENGINES {
        assert_eq!(
            extract(&MINIMUM, &["--engine", engine]),
            Ran { status: 0, out: "1023\n".into(), err: String::new() }
        );
        let naive = extract(&MINIMUM, &["--engine", engine, "--method", "naive"]);
        assert!(
            naive.status == 0 && naive.out == "0\n" && naive.err.contains("may be wrong"),
            "{naive:?}"
        );
    }
}

#[test]
fn a_decidable_statement_with_an_argument() {
    for engine in ENGINES {
        assert_eq!(extract(&ROOT, &["--engine", engine]).out, "31\n");
    }
}

#[test]
fn the_kamikaze_streams_guesses_and_ends_normally_at_a_limit() {
    for engine in ENGINES {
        let ran = extract(&LEAST, &["--engine", engine]);
        assert!(
            ran.status == 0
                && ran.out.starts_with("0\n1\n")
                && ran.out.ends_with("12\n38\n39\n40\n"),
            "{ran:?}"
        );
        assert!(ran.err.contains("no single guess is certified"));
    }
}

#[test]
fn the_kamikaze_ends_normally_when_it_gets_stuck_after_a_witness() {
    let ran = extract(&MINIMUM, &["--method", "kamikaze", "--refute", r"\x\y y 0", "--json"]);
    let report = ran.json().remove(0);
    assert_eq!(
        (ran.status, &report["outcome"], &report["certified"]),
        (0, &json!("stuck"), &json!(false))
    );
    assert_eq!((&report["guesses"][10], &report["witness"]), (&json!("1023"), &json!(null)));
}

#[test]
fn a_kamikaze_that_never_guesses_has_failed() {
    for (term, more, status) in
        [("realizer", &["--max-steps", "3"][..], 4), ("1", &[], 3), ("stop 1", &[], 3)]
    {
        let problem = ["examples/minimum.lc", term, "--method", "kamikaze", "--refute", "stop"];
        let ran = extract(&problem, more);
        assert!(ran.out.is_empty() && ran.err.contains("before its first guess"), "{ran:?}");
        let json = extract(&problem, &[more, &["--json"]].concat());
        assert_eq!(
            (ran.status, json.status, &json.json()[0]["guesses"]),
            (status, status, &json!([]))
        );
    }
}

#[test]
fn guesses_and_backtracks_go_to_standard_error() {
    let ran = extract(&MINIMUM, &["--guesses"]);
    assert!(
        ran.err.starts_with("guess 1: 0\nguess 2: 1\n")
            && ran.err.ends_with("guess 11: 1023\n10 backtracks\n")
    );
    assert_eq!(ran.out, "1023\n");
    let report = extract(&MINIMUM, &["--guesses", "--json"]).json().remove(0);
    assert_eq!(
        (&report["witness"], &report["backtracks"], &report["method"]),
        (&json!("1023"), &json!(10), &json!("sigma01"))
    );
}

#[test]
fn an_emitted_script_runs_alone_to_the_same_witness() {
    for (problem, ending) in
        [(&MINIMUM[..], "stop ; 1023\n"), (&ROOT, "stop ; 31\n"), (&LEAST, "39\n40\nFinal state: ")]
    {
        let sandbox = Sandbox::new();
        assert_eq!(
            sandbox.lamc(&[&["extract"], problem, &["--emit", "out.lc"]].concat()).status,
            0
        );
        std::fs::remove_dir_all(sandbox.path().join("examples")).unwrap();
        let ran = sandbox.lamc(&["run", "out.lc", "--max-steps", "100000"]);
        assert!(ran.out.contains(ending), "{ran:?}");
    }
}

#[test]
fn a_script_cannot_disturb_the_method_by_its_names_or_its_text() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.lc",
        r#"
        Define stop stop' = stop stop' ;; Define unused = absent ;;
        Define x n yes no = yes ;; Define y = stop ;;
        Define r use = print "noise" (use "\" ;; (* \\ \n" (\stop stop)) ;;
        Eval print "skipped" 0 ;;"#,
    );
    let ran = sandbox.lamc(&[
        "extract",
        "a.lc",
        "r",
        "--method",
        "decidable",
        "--decide",
        "x",
        "--refute",
        "y",
        "--emit",
        "b.lc",
    ]);
    assert_eq!((ran.status, &*ran.out, &*ran.err), (0, "\" ;; (* \\ \n\n", "noise\n"));
    assert_eq!(sandbox.lamc(&["run", "b.lc", "--json"]).json()[0]["value"], "\" ;; (* \\ \n");
}

#[test]
fn no_witness_is_never_a_success() {
    for (term, more, status, cause) in [
        ("realizr", &[][..], 1, "did you mean `realizer`?"),
        ("realizer", &["--emit", "examples/minimum.lc"], 1, "it is the script being read"),
        ("(realizer", &[], 1, "<term>:1:1"),
        (r"\use use true true", &[], 3, "without a datum"),
        ("1", &[], 3, "stuck"),
        ("realizer", &["--max-steps", "50"], 4, "step limit"),
    ] {
        let ran = extract(&["examples/minimum.lc", term], more);
        assert!(ran.status == status && ran.out.is_empty() && ran.err.contains(cause), "{ran:?}");
    }
}
