//! Shapes of existentials, kinds of witnesses, the properties that are judged, and what a run costs.

use crate::command::*;

#[track_caller]
fn named(file: &str, call: &str) -> Vec<String> {
    let report = json(&mut extract(&theory(file), call));
    let entry = |it: &serde_json::Value| {
        format!("{} = {}", it["name"].as_str().unwrap(), it["value"].as_str().unwrap())
    };
    report["witnesses"].as_array().unwrap().iter().map(entry).collect()
}

#[test]
#[ignore = "needs Coq"]
fn data_is_written_as_in_coq() {
    let expected = [
        "z = -5",
        "n = 6",
        "p = 7",
        "b = true",
        "l = [[1]; []; [2; 3]]",
        "t = Node Leaf (-1) (Node Leaf 2 Leaf)",
        "o = Some (Box _ (1, 2, (3, tt)))",
        "s = inr (Some 1)",
        "r = {| px := -1; py := 2 |}",
        "q = -1 # 2",
        r#"w = "say ""hi""""#,
        "e = exist _ 1 _",
        "v = []",
    ];
    assert_eq!(named("Shapes.v", "data"), expected);
    let numbers: Vec<_> = (0..50_000).map(|n| n.to_string()).collect();
    gives(&theory("Shapes.v"), &[("long 50000", &format!("[{}]", numbers.join("; ")))]);
}

#[test]
#[ignore = "needs Coq"]
fn an_existential_has_any_shape() {
    let cases = [
        ("two_facts 100", "105"),
        ("informative 3", "4 5"),
        ("split_time 200", "3 20"),
        ("unique_gap 3 10", "7"),
        ("inner 7", "7"),
        ("later 7", "8 [7]"),
        ("maybe 0", ""),
        ("defined_field", "{| low := 2; high := 9 |}"),
        ("past_members 4", "4"),
    ];
    gives(&theory("Shapes.v"), &cases);
    fails(&mut extract(&theory("Shapes.v"), "function"), 1, &["no witness to print"]);
}

#[test]
#[ignore = "needs Coq"]
fn inner_witnesses_are_named_but_not_those_inside_a_definition() {
    assert_eq!(named("Shapes.v", "inner 7"), ["i = 7", "j = 8"]);
    assert_eq!(named("Shapes.v", "inner_classical 7"), ["i = 7", "j = 8"]);
    assert_eq!(named("Shapes.v", "sides 8"), ["half = 4"]);
    assert_eq!(named("Shapes.v", "sides 7"), ["odd = 7"]);
    assert_eq!(named("Shapes.v", "split_time 200"), ["hours = 3", "minutes = 20"]);
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs Coq"]
fn a_terminal_shows_the_names() {
    let mut terminal = terminal("extract Shapes.v inner --arg 7");
    terminal.current_dir(theory("")).env("TERM", "dumb");
    assert_eq!(prints(&mut terminal), "i = 7\r\nj = 8");
}

#[test]
#[ignore = "needs Coq"]
fn a_wrong_guess_is_refuted_whatever_the_property() {
    for (call, guesses) in [
        ("derived", ["3", "4"]),
        ("sorted", ["[4; 2]", "[2; 4]"]),
        ("recursive 5", ["5", "6"]),
        ("prime_factor 91", ["91", "7"]),
        ("integer_prime", ["9", "3"]),
        ("greatest_divisor 12 -18", ["2", "6"]),
        ("least 9", ["10", "9"]),
        ("boolean 4", ["6", "4"]),
        ("chained 4", ["6", "4"]),
        ("factors", ["4", "2"]),
        ("interval", ["5", "4"]),
        ("bounded_choice 4", ["5", "4"]),
    ] {
        let report = json(extract(&theory("Properties.v"), call).arg("--guesses"));
        assert_eq!(report["guesses"], serde_json::json!(guesses), "{call}");
        assert_eq!((&report["witness"], &report["certified"]), (&guesses[1].into(), &true.into()));
    }
    gives(&theory("Properties.v"), &[("within_limit", "6")]);
}

#[test]
#[ignore = "needs Coq"]
fn a_guess_that_needs_no_backtracking_is_right() {
    gives(&theory("Properties.v"), &[("constructive", "3"), ("late", "5")]);
}

#[test]
#[ignore = "needs Coq"]
fn what_cannot_be_judged_is_left_to_the_kamikaze() {
    let command = || extract(&theory("Properties.v"), "minimum | fun x => (x - 3) + (3 - x)");
    fails(&mut command(), 1, &["`lowest` has a quantifier with no bound", "--method kamikaze"]);
    let report = json(command().args(["--method", "kamikaze", "--max-steps", "1e5"]));
    assert_eq!(report["guesses"], serde_json::json!(["0", "1", "2", "3"]));
    assert_eq!(report["certified"], false);

    let mut cases = extract(&theory("Properties.v"), "some_or_none");
    let report = json(cases.args(["--method", "kamikaze", "--max-steps", "1e5"]));
    assert_eq!(report["guesses"], serde_json::json!(["", "3"]));
}

#[test]
#[ignore = "needs Coq"]
fn an_equation_is_no_bound_where_its_factor_may_vanish() {
    fails(&mut extract(&theory("Properties.v"), "improper"), 1, &["`proper`"]);
}

#[test]
#[ignore = "needs Coq"]
fn a_proposition_that_stands_in_data_is_not_taken_for_any_other() {
    let cases = [("by_truth", "3"), ("by_truth_or", "3"), ("by_pair", "3"), ("by_package", "3 4")];
    gives(&theory("General.v"), &cases);
}

#[test]
#[ignore = "needs Coq"]
fn a_program_that_takes_a_proof_is_ready_for_a_bluff() {
    gives(&theory("Bluffs.v"), &[("decided", "3"), ("applied", "6")]);
}

#[test]
#[ignore = "needs Coq"]
fn no_data_is_read_off_a_proof() {
    gives(&theory("General.v"), &[("by_proof_index", "2"), ("by_proof_view", "6")]);
}

#[test]
#[ignore = "needs Coq"]
fn a_nested_recursion_sees_the_variables_of_its_own_level() {
    gives(&theory("Properties.v"), &[("repeats | Node 1 [Node 2 [Node 2 []]]", "1")]);
}

#[test]
#[ignore = "needs Coq"]
fn a_linear_proof_runs_in_linear_time() {
    let cases = [
        ("opened_twice 1000", "500500"),
        ("opened_twice_classically 100", "200"),
        ("slow_statement 80", "37889062373143906"),
        ("slow_lemma 80", "37889062373143906"),
        ("library 1e12", "500000000000 0 142857142857 1"),
        ("viewed 1000000000001", "500000000000 1"),
        ("wide 30", "976"),
        ("unfolded 1", "4294967296"),
        ("unfolded_test 5", "5"),
        ("nested", "2"),
    ];
    gives(&theory("Costs.v"), &cases);
}

#[test]
#[ignore = "needs Coq"]
fn the_primitives_agree_with_coq() {
    gives(&theory("Primitives.v"), &[("differences", "[]")]);
}

#[test]
#[ignore = "needs Coq and the Mathematical Components"]
fn ssreflect() {
    let cases = [
        ("differences", "[]"),
        ("first_big 50", "8"),
        ("prime_above 10", "11"),
        ("pdivP 1000001", "101"),
        ("Bezoutl 240 46", "73"),
        ("Bezoutl 1000000000039 999999999989", "820000000032"),
    ];
    gives(&theory("Ssreflect.v"), &cases);
    // The arguments need what the library imports.
    gives("mathcomp.ssreflect.seq".as_ref(), &[("rot_to | [:: 1; 3; 4] | 4", "2 [1; 3]")]);
}

#[test]
#[ignore = "needs Coq"]
fn primitive_integers_are_refused_where_they_are_needed() {
    let source = "Require Import PrimInt63.
        Theorem machine : exists x, x < 2.
        Proof. exists (if PrimInt63.eqb 1%uint63 1%uint63 then 1 else 0); auto. Qed.";
    let project = folder(&[("A.v", source)]);
    fails(&mut extract(&project.path().join("A.v"), "machine"), 1, &["primitive integers"]);
}
