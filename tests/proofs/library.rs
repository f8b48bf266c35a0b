//! The library and the examples.

use super::*;

#[test]
fn division_is_right_and_takes_steps_for_the_bits_of_the_quotient() {
    let divide = |a: u128, b: u128, method| {
        let line = format!("divide --arg {a} --arg {b} --method {method}");
        assert_eq!(within(50_000, "Import naturals ;;", &line), format!("{} {}", a / b, a % b));
    };
    for (a, b) in [(0, 1), (6, 7), (7, 7), (13, 7), (14, 7), (1000, 1), (1000, 33)] {
        divide(a, b, "decidable");
        divide(a, b, "friedman");
    }
    divide(10_u128.pow(30) + 7, 97, "decidable");
    on("Import naturals ;;", "extract t.pa2 divide --arg 1 --arg 0").fails("`0 < 0` is false");
}

#[test]
fn equality_and_order_are_decided_in_a_few_steps() {
    let text = "Import naturals ;;
        Theorem equal : ∀ᴺx y. ∃ᴺb. b = 1 ∧ x = y ∨ b = 0 ∧ x ≠ y :=
          λx y. case eq_or_ne x y of e → ⟨1, left ⟨refl, e⟩⟩ | n → ⟨0, right ⟨refl, n⟩⟩ ;;";
    let large = 10_u64.pow(15);
    for (y, answer) in [(large - 1, "0"), (large, "1"), (large + 1, "0")] {
        assert_eq!(within(500, text, &format!("equal --arg {large} --arg {y}")), answer);
    }
}

#[test]
fn strong_induction_takes_steps_for_its_calls_alone() {
    let text = "Import naturals ;;
        Function power(0) = 1 | power(s(n)) = power(n) × 2 ;;
        Theorem bits : ∀ᴺn. ∃ᴺk. n < power(k) := strong_induction (λn ih.
          case le_or_lt n 0 of
          | zero → ⟨0, zero⟩
          | positive →
              let ⟨q, r, e, small⟩ := divide n 2 refl in
              let above : n < s(q) × 2 := rewrite e in rewrite ← plus_succ [r] (q × 2) in
                plus_le_plus (q × 2) (q × 2) s(r) 2 (le_refl (q × 2)) small in
              let smaller : q < n := case le_or_lt q 0 of
                | zero → rewrite zero in positive
                | some → rewrite e in lt_le_trans q (q × 2) (q × 2 + r)
                    (rewrite times_comm q 2 in plus_le_plus 1 q q q some (le_refl q)) (le_plus (q × 2) r) in
              let ⟨k, h⟩ := ih q smaller in
              ⟨s(k), le_trans s(n) (s(q) × 2) (power(k) × 2) above (times_le_times s(q) power(k) 2 2 h refl)⟩) ;;";
    assert_eq!(within(500_000, text, "bits --arg 1000000000000"), "40");
}

#[test]
fn the_least_element_backtracks_to_a_root() {
    let text = "Import naturals ;;
        Theorem root : ∀ᴺn. ∃ᴺr. n ≤ r × r ∧ ∀ᴺy. y < r → ¬(n ≤ y × y) := λn.
          let ⟨r, h, least⟩ := least_element [λr. n ≤ r × r]
            ⟨s(n), le_trans n s(n) (s(n) × s(n)) (le_succ n) (le_times s(n) s(n) (zero_le n))⟩ in
          ⟨r, h, λy below g. lt_not_le y r below (least y g)⟩ ;;";
    for (n, root) in [(0, "0"), (49, "7"), (50, "8")] {
        for method in ["decidable", "friedman"] {
            assert_eq!(within(1_000_000, text, &format!("root --arg {n} --method {method}")), root);
        }
    }
}

#[test]
fn dickson_finds_two_places_at_which_neither_sequence_has_fallen() {
    for n in [0_u64, 1, 5, 20] {
        let at = |x: u64| (n.saturating_sub(x), n.saturating_sub(x.abs_diff(n)));
        for method in ["decidable", "friedman"] {
            let ran = lamc(&format!(
                "extract examples/proofs/dickson.pa2 example --arg {n} --method {method}"
            ));
            let (i, j) = ran.out.trim_end().split_once(' ').unwrap();
            let (i, j) = (i.parse().unwrap(), j.parse().unwrap());
            assert!(
                i < j && at(i).0 <= at(j).0 && at(i).1 <= at(j).1 && ran.err.is_empty(),
                "{ran:?}"
            );
        }
    }
}

#[test]
fn a_new_lemma_of_the_library_takes_no_name_from_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let mine = "Lemma times_comm : 1 = 1 := refl ;; Function divide(x) = x ;; Predicate _lt_of_excess := ⊤ ;;";
    fs::write(folder.path().join("mine.pa2"), mine).unwrap();
    let text =
        "Import \"mine.pa2\" ;; Import arithmetic ;; Import minimum ;; Import minimum_by_hand ;;
        Lemma l : divide(1) = 1 ∧ _lt_of_excess := ⟨times_comm, trivial⟩ ;;";
    fs::write(folder.path().join("t.pa2"), text).unwrap();
    lamc_in(folder.path(), "check t.pa2").gives("");
}
