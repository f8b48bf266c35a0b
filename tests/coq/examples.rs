//! The files of `examples/coq`.

use std::fs;

use crate::command::*;

fn pair(witnesses: &str) -> (u128, u128) {
    let (first, second) = witnesses.split_once(' ').unwrap();
    (first.parse().unwrap(), second.parse().unwrap())
}

/// The witness, and the size of the emitted script, which must reach it with no Coq in sight.
#[track_caller]
fn emits(file: &str, call: &str) -> (String, u64) {
    let folder = folder(&[]);
    let script = folder.path().join("out.lc");
    let witness = prints(extract(&example(file), call).arg("--emit").arg(&script));
    let mut run = lamc();
    run.env("PATH", "").args(["run", "--json", "--timeout", "60"]).arg(&script);
    let report: serde_json::Value = serde_json::from_str(&prints(&mut run)).unwrap();
    assert_eq!(report["value"], *witness);
    (witness, fs::metadata(script).unwrap().len())
}

#[test]
#[ignore = "needs Coq"]
fn the_minimum_principle_gives_1023_however_it_is_used() {
    for theorem in ["by_order", "by_lemma", "by_lia"] {
        let (witness, size) = emits("Minimum.v", theorem);
        assert_eq!(witness, "1023");
        assert!(size < 10_000, "{theorem} takes {size} bytes");
    }
}

#[test]
#[ignore = "needs Coq"]
fn a_square_root_by_contradiction() {
    assert_eq!(emits("Root.v", "root 10000000").0, "3162");
}

#[test]
#[ignore = "needs Coq"]
fn a_theorem_about_any_function() {
    assert_eq!(emits("Descent.v", "no_descent | fun i => (i - 1000) + (1000 - i)").0, "1000");
}

#[test]
#[ignore = "needs Coq"]
fn two_far_cells_of_a_tape_agree() {
    let (i, j) = pair(&emits("Tape.v", "agree 1000000000000").0);
    assert!(i + 1_000_000_000_000 < j);
    assert_eq!(i * i / 7 % 2, j * j / 7 % 2);
}

#[test]
#[ignore = "needs Coq"]
fn pigeons_collide_without_the_checker_of_lia() {
    let (witnesses, size) = emits("Pigeons.v", "collision 61");
    let (i, j) = pair(&witnesses);
    assert!(i < j && i * i % 61 == j * j % 61);
    assert!(size < 20_000, "{size} bytes");
}

#[test]
#[ignore = "needs Coq"]
fn lists() {
    gives(&example("Lists.v"), &[("greatest 1000", "100"), ("above_average", "1")]);
}

#[test]
#[ignore = "needs Coq"]
fn strong_induction() {
    gives(&example("Primes.v"), &[("prime_factor 1000001", "101")]);
}

#[test]
#[ignore = "needs Coq"]
fn logical_tactics_and_boolean_tests() {
    let cases = [
        ("last_cube", "7"),
        ("drinks 70", "70"),
        ("same_parity", "0 2"),
        ("no_descent 100", "100"),
        ("unknowns 1000000000000", "1000000000003"),
    ];
    gives(&example("Logic.v"), &cases);
}

#[test]
#[ignore = "needs Coq"]
fn every_kind_of_declaration() {
    let cases = [
        ("mutual 5", "89"),
        ("record 4", "4"),
        ("projection 1", "8"),
        ("modules 1", "31"),
        ("section 3", "6"),
        ("coinductive 5", "11"),
    ];
    gives(&example("Features.v"), &cases);
}

#[test]
#[ignore = "needs Coq"]
fn recursion_on_proofs() {
    let cases = [
        ("difference 3 1000", "997"),
        ("predicate 10", "10"),
        ("measures 1000000000000", "13 39"),
        ("least 50", "8"),
    ];
    gives(&example("Features.v"), &cases);
}

#[test]
#[ignore = "needs Coq"]
fn numerals_are_primitive_and_data_is_computed_once() {
    let cases = [
        ("builtins", "1"),
        ("informative 3 1000000000000", "1000000000000"),
        ("integers 1000000000000", "999999999995"),
        ("once 100", "1267650600228229401496703205376 354224848179261915075"),
        ("inner 4", "8"),
    ];
    gives(&example("Features.v"), &cases);
}

#[test]
#[ignore = "needs Coq"]
fn guesses_engines_and_limits() {
    let mut command = extract(&example("Minimum.v"), "by_lia");
    let report = prints(command.args(["--guesses", "--json", "--engine", "reference"]));
    let report: serde_json::Value = serde_json::from_str(&report).unwrap();
    let guesses: Vec<_> = (0..=10).map(|n| ((1 << n) - 1).to_string()).collect();
    assert_eq!(report["guesses"], serde_json::json!(guesses));
    assert_eq!(report["certified"], true);
    let mut command = extract(&example("Root.v"), "root 10000000");
    fails(command.args(["--max-steps", "1000"]), 4, &["step limit"]);
}
