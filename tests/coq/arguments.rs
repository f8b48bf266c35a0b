//! Terms as arguments and as the theorem, and premises.

use crate::command::*;

#[test]
#[ignore = "needs Coq"]
fn an_argument_is_any_term_at_the_type_of_its_binder() {
    let cases = [
        ("first_such | fun n => 3 < n | lt_dec 3 | 9", "9"),
        ("applied | fun z => z - 5 | [1; -2]", "[-4; -7]"),
        ("twin | Some true", "[Some true; Some true]"),
        ("twin bool true", "[true; true]"),
        ("twin -2", "[-2; -2]"),
        ("twin (3, tt) |", "[(3, tt); (3, tt)]"),
        ("hidden 5", "4"),
        ("hidden 1e400", &"9".repeat(400)),
    ];
    gives(&theory("Arguments.v"), &cases);
}

#[test]
#[ignore = "needs Coq"]
fn a_premise_is_decided_or_proved() {
    let cases = [
        ("cofactor 6 42", "14"),
        ("halves [2;10]", "[1; 5]"),
        ("coprime_sum 0 1", "1"),
        ("bounded | fun i => 5 - i | 9 | ltac:(intro; cbv beta; lia)", "4"),
        ("harmless 0 ltac:(easy)", "0"),
        ("hidden 1000000 ltac:(lia)", "999999"),
        ("dependent 3", "3"),
        ("by_cases 1e12", "999999999999"),
    ];
    gives(&theory("Arguments.v"), &cases);
}

#[test]
#[ignore = "needs Coq"]
fn the_theorems_of_the_standard_library_need_no_corollary() {
    let cases = [
        ("in_split 2 [1;2;3]", "[1] [3]"),
        ("in_map_iff S [1;2] 3", "2"),
        ("not_prime_divide 91", "7"),
        ("Zis_gcd_bezout 240 46 2", "-9 47"),
    ];
    gives(&theory("Arguments.v"), &cases);
}

#[test]
#[ignore = "needs Coq"]
fn wrong_arguments_are_named() {
    for (call, phrase) in [
        ("absent", "absent was not found"),
        ("cofactor 6", "one --arg for each of: d, n; it got 1"),
        ("bounded | fun i => 0 | 9 | ltac:(intro; apply le_S)", "The proof is unfinished"),
        ("hidden -1", "--arg -1 is not a nat"),
        ("twin (1,", "cannot read `(1,`"),
        ("first_such 1 2 3", "--arg 1 is not a nat -> Prop"),
        ("first_such | fun _ => True | fun _ => left I | 1e400 | I", "with only numerals after it"),
        ("cofactor 6 43", "premises of `cofactor` are false"),
        ("halves [2;11]", "premises of `halves` are false"),
        ("coprime_sum 0 0", "premises of `coprime_sum` are false"),
        ("dependent 6", "premises of `dependent` are false"),
        ("harmless 0", "divisors of 0"),
        ("bounded S 9 ltac:(lia)", "ltac:(lia) fails on it"),
        ("bounded | S | 9 | ltac:(fix again 1; exact again)", "kernel rejects"),
        ("bounded | S | 9 | ltac:(exact_no_check I)", "kernel rejects"),
        ("bounded S 9 ltac:(exact_no_check I) |", "kernel rejects"),
        ("of_even 1e400", "cannot decide this premise"),
        ("bounded S 9", "forall i : nat, S i <= 9\ngive a proof"),
    ] {
        fails(&mut extract(&theory("Arguments.v"), call), 1, &[phrase]);
    }
}
