//! What is a proof, and what is none.

use super::*;

#[test]
fn an_eigenvariable_of_the_first_order_may_not_escape() {
    check("Lemma l [P] : (∃y. ∀x. P(x, y)) → ∀x. ∃y. P(x, y) := λ⟨[y], h⟩ [x]. ⟨[y], h⟩ ;;")
        .gives("");
    check("Lemma l [P] : (∀x. ∃y. P(x, y)) → ∃y. ∀x. P(x, y) := λh. ⟨[_], λ[x]. h (λ[y] p. p)⟩ ;;")
        .fails("the eigenvariable `y` would escape");
    check("Lemma l [P, x] : P(x) → ∀x. P(x) := λh. h ;;").fails("t.pa2:1:41");
}

#[test]
fn an_eigenvariable_of_the_second_order_may_not_escape() {
    check("Lemma l : ∃X. ∀Y. Y → X := ⟨[⊤], λ[Y] h. trivial⟩ ;;").gives("");
    check("Lemma l : ∃X. ∀Y. X → Y := ⟨[_], λ[Y] h. h⟩ ;;")
        .fails("the eigenvariable `Y` would escape");
    check("Lemma l [X] : X → ∀X. X := λh. h ;;").fails("another formula");
}

#[test]
fn a_second_order_substitution_does_not_capture() {
    let constant = "Lemma constant [X] : X → ∀y. X := λh. h ;;";
    check(&format!("{constant} Lemma l [y] : y = 0 → ∀z. y = 0 := constant [y = 0] ;;")).gives("");
    check(&format!("{constant} Lemma l [y] : y = 0 → ∀y. y = 0 := constant [y = 0] ;;"))
        .fails("expected  y = 0 → ∀y1. y1 = 0")
        .says("found     y = 0 → ∀y1. y = 0");
}

#[test]
fn only_an_expression_in_data_is_a_datum() {
    let lemma = |proof| check(&format!("Lemma l : ∀ᴺn. ∃ᴺm. m = s(n) := λn. {proof} ;;"));
    lemma("compute m := s(n) in ⟨m, refl⟩").gives("");
    lemma("⟨n + 1, refl⟩").fails("another formula");
    lemma("⟨(λx. x) n, refl⟩").fails("this is no expression");
    lemma("⟨refl, refl⟩").fails("`refl` is no datum");
    lemma("⟨s, refl⟩").fails("expected a number");
    lemma("⟨n, refl⟩").fails("another formula");
    lemma("n + 1").fails("no proof");
    check("Lemma l : ∀x. nat'(x) := λ[x] k. k x ;;").fails("`x` is no datum");
    check("Lemma l : ∀x. nat'(s(x)) := λ[x] k. k s(x) ;;").fails("`x` is no datum");
    check("Lemma l [f/1] : Fun(f) := λx. compute y := f(x) in λk. k y ;;")
        .fails("no datum is at hand");
    check("Lemma l [f, g] : Fun(g) → Fun(f) := λG x k. k f(x) ;;").fails("no datum is at hand");
}

#[test]
fn induction_is_relativised() {
    let principle = |all| {
        check(&format!("Lemma l [P] : P(0) → (∀ᴺy. P(y) → P(s(y))) → {all}x. P(x) := rec ;;"))
    };
    principle("∀ᴺ").gives("");
    principle("∀").fails("another formula");
}

#[test]
fn zero_is_not_one() {
    check("Lemma l : 0 = 1 := refl ;;").fails("expected  0 = 1").says("t.pa2:1:20");
    for proof in ["λz. z", "trivial", "cc (λk. k refl)", "l", "rec"] {
        check(&format!("Lemma l : 0 = 1 := {proof} ;;")).fails("t.pa2:1:");
    }
}

#[test]
fn a_function_is_total_and_unambiguous() {
    let cases = [
        ("f(x) = s(f(x))", "may never end"),
        ("f(0) = 0 | f(s(x)) = f(s(s(x)))", "may never end"),
        ("f(0) = 1 | f(s(x)) = f(f(x))", "may never end"),
        ("f(0, y) = 0 | f(s(x), 0) = f(x, 1) | f(s(x), s(y)) = f(s(s(x)), y)", "may never end"),
        ("f(0) = 0 | f(x) = 1", "overlap at `f(0)`"),
        ("f(s(x), y) = 0 | f(x, 3) = 1", "overlap at `f(1, 3)`"),
        ("f(0) = 0 | f(s(s(x))) = 1", "no equation gives `f(1)`"),
        ("f(0, y) = 0 | f(s(x), 0) = 1", "no equation gives `f(1, 1)`"),
        ("f(x, x) = 0", "bound twice"),
        ("f(x) = y", "`y` is not defined"),
        ("f(x + 1) = 0", "a pattern is"),
        ("f(0) = 0 | f(s(x), y) = 0", "number of arguments"),
        ("s(x) = 0", "is the successor"),
    ];
    for (equations, why) in cases {
        check(&format!("Function {equations} ;;")).fails(why).says("t.pa2:1:");
    }
}

#[test]
fn a_coefficient_may_have_any_size() {
    for n in [2_u64, 64, 65, 4990, 5000, 1_000_000_000_000] {
        let m = n - 1;
        check(&format!(
            "Import arithmetic ;; Function f(x) = {n} × x + 1 ;;
             Lemma unfold [x] : f(x) = {n} × x + 1 := refl ;;
             Lemma last [x] : {n} × s(x) = {m} × s(x) + s(x) := refl ;;
             Lemma open [x, y] : ({n} + y) × x = ({m} + y) × x + x := refl ;;
             Lemma positive [x] : {n} × s(x) ≠ 0 := succ_not_zero ;;
             Lemma inside [x, y] : x = y → f(x) = f(y) := λe. rewrite e in refl ;;
             Lemma whole [x, y] : {n} × x = y → f(x) = y + 1 := λe. rewrite e in refl ;;
             Lemma matched [x, P] : (∀a b. P(a + b)) → P({n} × x) := λh. h ;;"
        ))
        .gives("");
        check(&format!("Lemma l [x] : {n} × x = {m} × x := refl ;;")).fails("another formula");
        check(&format!("Lemma l [x] : {n} × s(x) = {m} × s(x) := refl ;;"))
            .fails("another formula");
        check(&format!("Lemma l [x] : {n} × x = x × {n} := refl ;;")).fails("another formula");
    }
    for n in [3, 100] {
        check(&format!(
            "Lemma l [x, y, P] : x + x = y → P(y{}) → P({n} × x) := λe h. rewrite e in h ;;",
            " + x".repeat(n - 2)
        ))
        .gives("");
    }
}

#[test]
fn rewriting_finds_what_a_successor_or_an_abbreviation_hides() {
    let lemma = |statement: &str, proof: &str| {
        check(&format!(
            "Predicate Next(a, b) := s(a) = b ;; Lemma l [x, y, z, P/1] : {statement} := λe. {proof} ;;"
        ))
    };
    for statement in [
        "s(x) = y → s(s(x)) = s(y)",
        "s(s(x)) = y → 5 + x = 3 + y",
        "1 + x = y → s(s(x)) = s(y)",
        "s(x) = y → s(x) + s(s(x)) = y + s(y)",
        "s(x) = y → Next(x, y)",
    ] {
        lemma(statement, "rewrite e in refl").gives("");
    }
    for statement in [
        "s(x) = y → y ≤ z → x < z",
        "s(x) = y → y < z → s(x) < z",
        "s(x) = y → z ≥ y ∧ P(y) → z > x ∧ P(s(x))",
        "x - y = z → z = 0 → x ≤ y",
        // A proof may leave `s(s(x))` alone where `s(x)` also stands by itself.
        "s(x) = y → P(y + s(s(x))) → P(s(x) + s(s(x)))",
    ] {
        lemma(statement, "λh. rewrite e in h").gives("");
    }
    lemma("y = s(x) → s(s(x)) = s(y)", "rewrite ← e in refl").gives("");
    lemma("s(x) = y → s(x) = s(s(x))", "rewrite e in ?").fails("goal      y = s(y)");
    lemma("s(s(x)) = y → s(x) = y", "rewrite e in refl").fails("`s(s(x))` does not occur");
    lemma("s(x) = y → x ≤ z", "rewrite e in refl").fails("`s(x)` does not occur");
}

#[test]
fn the_terms_of_the_paper_prove_what_it_says() {
    let right = [
        "∀x y. s(x) = s(y) → x = y := λz. z",
        "∀x y. 3 + x = 4 + y → s(x) = s(s(y)) := λz. z",
        "∀x. ¬(s(x) = 0) := λz. z z",
        "∀x. ¬(s(x) = 0) := λz. z (λx. x x)",
        "∀x. 1 ≠ s(s(x)) := λz. z trivial",
        "∀x. x < 0 → x = 5 := λz. z cc",
        "⊤ := λz. z",
        "⊤ := cc (λk. k k)",
        "∀A. A → ⊤ ∧ null(0 × 7) := λa. ⟨a, a a⟩",
        "∀x. 0 + x = x := λz. z",
        "∀x. nat(x) → nat'(x) := λz. z [nat'] (λx. x 0) (λy. y s)",
        "∀A. (∀x. nat'(x) → A(x)) → ∀ᴺx. A(x) := λf x. f (λy. y x)",
        "∀A. (∀ᴺx. A(x)) → ∀x. nat'(x) → A(x) := λf x. x f",
    ];
    for lemma in right {
        let ran = on(format!("Lemma l : {lemma} ;;"), "translate t.pa2 l");
        assert_eq!(ran.status, Some(0), "{lemma}: {}", ran.err);
    }
    let wrong = [
        "∀x y. s(x) = s(y) → y = x := λz. z",
        "∀x y. s(x) = y → x = y := λz. z",
        "∀x y. s(s(x)) = s(y) → x = y := λz. z",
        "∀x. ¬(x = 0) := λz. z z",
        "∀x y. ¬(s(x) = y) := λz. z z",
        "∀x. ¬(s(x) = 1) := λz. z z",
        "∀x. ¬(s(x) = 0) := λz. z nothing",
        "⊤ := nothing",
        "⊤ := λz. nat",
        "∀x. null(x) := λz. z",
        "null(1) := λz. z",
    ];
    for lemma in wrong {
        check(&format!("Lemma l : {lemma} ;;")).fails("t.pa2:1:");
    }
}

#[test]
fn names_blanks_and_comments_are_as_in_scripts() {
    check(
        "#!/usr/bin/env lamc\n\
         Lemma l₀ [x₁, x₂, e\u{301}] : x₁ = x₂ → x₁ = x₂ := λh₁. h₁ ;; -- ?\n\
         \u{feff}Lemma l' :\u{200b} 1 - 1 = 0 := refl ;; # ?",
    )
    .gives("");
    check("Lemma l [x₁, x₂] : x₁ = x₂ := refl ;;").fails("expected  x₁ = x₂");
}

#[test]
fn an_abbreviation_gives_its_argument_an_arity() {
    check(
        "Lemma l [f] : Fun(f) → Fun(f) := λh. h ;;
         Predicate Total(R) := ∀x. ∃y. R(x, y) ;;
         Predicate Both(f, R) := Fun(f) ∧ Total(R) ;;
         Lemma m : ∀R. Total(R) → Both(s, R) := λh. ⟨s, h⟩ ;;
         Lemma hidden [f] : ∀Fun. Fun(f) → Fun(f) := λh. h ;;
         Lemma hidden_too [f, Fun] : Fun(f) → Fun(f) := λh. h ;;",
    )
    .gives("");
}

#[test]
fn second_readings_do_not_multiply() {
    let each = |part: &str, separator| {
        (0..30).map(|i| part.replace('#', &i.to_string())).collect::<Vec<_>>().join(separator)
    };
    check(&format!(
        "Lemma l [{}, P] : {} → P({}) → P({}) := λ{} h. {} h ;;",
        each("x#, y#", ", "),
        each("s(x#) = y#", " → "),
        each("y# + s(y#)", ", "),
        each("s(x#) + s(s(x#))", ", "),
        each("e#", " "),
        each("rewrite e# in", " "),
    ))
    .gives("");
    let (statement, binders) = (each("∀x#. P(x#) →", " "), each("h#", " "));
    check(&format!("Lemma l [P] : {statement} ⊥ := λ{binders}. trivial ;;"))
        .fails("another formula");
}
