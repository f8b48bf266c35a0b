//! Lemmas about equations, which run without their proofs.

use super::*;

const LARGE: &str = "1000000000000";

#[test]
fn the_library_compares_in_a_few_steps() {
    let text = "Import arithmetic ;;
        Theorem t : ∀ᴺa b. ∃ᴺm. a ≤ m ∧ b ≤ m := λa b. case le_or_lt a b of
          | h → ⟨b, h, le_refl b⟩
          | h → ⟨a, le_refl a, compute c := s(b) in le_trans b c a (le_succ b) h⟩ ;;";
    for (a, b) in [(LARGE, "1000000000001"), ("1000000000001", LARGE)] {
        assert_eq!(within(300, text, &format!("t --arg {a} --arg {b}")), "1000000000001");
    }
}

#[test]
fn the_proved_minimum_principle_takes_steps_for_its_guesses_alone() {
    let text = fs::read_to_string(Path::new(ROOT).join(MINIMUM)).unwrap();
    assert_eq!(within(10_000, &text, &format!("around --arg {LARGE}")), "1099511627775");
}

#[test]
fn any_proved_lemma_about_equations_runs_without_its_induction() {
    let text = "Import arithmetic ;; Function id(0) = 0 | id(s(n)) = s(id(n)) ;;
        Predicate Same(x, y) := x ≤ y ∧ y ≤ x ;;
        Lemma plain : ∀ᴺx. x - 0 = x + 0 := rec refl (λ_ ih. cong [s] ih) ;;
        Lemma both : ∀ᴺx y. Same(x, y) → x = y ∧ y = x :=
          λx y ⟨h, g⟩. ⟨le_antisym x y h g, le_antisym y x g h⟩ ;;
        Lemma defined : ∀ᴺx. id(x) = x := rec refl (λ_ ih. cong [s] ih) ;;
        Lemma through [f, y] : ∀ᴺx. f(id(x)) = y → f(x) = y := λx e. rewrite ← defined x in e ;;
        Theorem a : ∀ᴺx. ∃ᴺy. y = x + 0 := λx. ⟨x, plain x⟩ ;;
        Theorem b : ∀ᴺx. ∃ᴺy. y = x := λx. let ⟨_, e⟩ := both x x ⟨le_refl x, le_refl x⟩ in ⟨x, e⟩ ;;
        Theorem c : ∀ᴺx. ∃ᴺy. y = x := λx. ⟨x, through [λn. n] x (defined x)⟩ ;;";
    for theorem in ["a", "b", "c"] {
        assert_eq!(within(300, text, &format!("{theorem} --arg {LARGE}")), LARGE);
    }
}

/// Each theorem guesses 0 on the strength of a false premise, which backtracks when it is run.
#[test]
fn a_false_premise_is_still_challenged() {
    let lemmas = "Import arithmetic ;; Function id(0) = 0 | id(s(n)) = s(id(n)) ;;
        Lemma defined : ∀ᴺx. id(x) = x := rec refl (λ_ ih. cong [s] ih) ;;
        Lemma untested : ∀ᴺx y. id(y) = y → id(x) = y → x = y := λx y _ e. trans (sym (defined x)) e ;;
        Lemma paired : ∀ᴺx y. x ≤ y ∧ y ≤ x → x = y ∧ ⊤ := λx y ⟨h, g⟩. ⟨le_antisym x y h g, trivial⟩ ;;";
    for proof in [
        "le_antisym 0 5 refl lie",
        "sym (le_antisym 5 0 lie refl)",
        "untested 0 5 refl lie",
        "let ⟨e, _⟩ := paired 0 5 ⟨refl, lie⟩ in e",
        "let ⟨e, _⟩ := paired 0 5 lie in e",
        "lt_not_le 0 5 refl lie",
        "lt_not_le 5 0 lie refl",
    ] {
        let text = format!(
            "{lemmas} Theorem t : ∃ᴺx. x = 5 :=
               by_contradiction (λk. let lie : ⊥ := k ⟨5, refl⟩ in k ⟨0, {proof}⟩) ;;"
        );
        on(text, "extract t.pa2 t --guesses").gives("5").says("guess 1: 0").says("guess 2: 5");
    }
}

#[test]
fn an_invariant_that_is_used_twice_is_not_run_twice() {
    let text = "Import arithmetic ;; Theorem t : ∀ᴺn. ∃ᴺm. m ≤ m :=
        rec ⟨7, refl⟩ (λ_ ⟨m, h⟩. ⟨m, le_trans m m m h h⟩) ;;";
    assert_eq!(within(10_000, text, "t --arg 100"), "7");
}

/// The statement of `false_too` is false, so nothing may be concluded from its form.
#[test]
fn a_lemma_that_rests_on_trust_runs_its_proof() {
    let text = "Lemma lie : ∀ᴺx. x = 0 realized by λx. print 77 (λz. z) ;;
        Lemma false_too : ∀ᴺx. x = 0 := rec refl (λx _. lie s(x)) ;;
        Theorem t : ∃ᴺx. x = 0 := ⟨3, false_too 3⟩ ;;";
    on(text, "extract t.pa2 t")
        .fails("a trusted realizer is wrong")
        .says("77\n")
        .says("`lie` is trusted");
}

#[test]
fn the_translation_is_still_that_of_the_proof() {
    let text = "Import arithmetic ;; Theorem t : ∀ᴺx. ∃ᴺy. x ≤ y := λx. ⟨x, le_refl x⟩ ;;";
    assert_eq!(within(100, text, "t --arg 1000"), "1000");
    assert_eq!(within(100_000, text, "t --arg 1000 --method friedman"), "1000");
    assert_eq!(
        on(text, "extract t.pa2 t --arg 1000 --method friedman --max-steps 1000").status,
        Some(4)
    );
}
