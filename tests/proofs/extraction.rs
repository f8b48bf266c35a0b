//! Witnesses, by each method.

use super::*;

#[test]
fn the_full_proof_makes_the_guesses_of_the_paper() {
    for (theorem, is_trusted) in [("example", false), ("by_hand", true)] {
        for engine in ["auto", "bytecode", "reference"] {
            let ran =
                lamc(&format!("extract {MINIMUM} {theorem} --guesses --json --engine {engine}"));
            let json: serde_json::Value = serde_json::from_str(&ran.out).unwrap();
            let guesses: Vec<_> = (0..=10).map(|i| ((1 << i) - 1).to_string()).collect();
            assert_eq!(json["guesses"], serde_json::json!(guesses));
            assert_eq!((&json["witness"], &json["method"]), (&"1023".into(), &"sigma01".into()));
            assert_eq!(ran.err.contains("trusted"), is_trusted);
        }
    }
}

#[test]
fn every_route_gives_the_same_witness() {
    let theorems = [
        ("minimum.pa2 example", "1023"),
        ("minimum.pa2 around --arg 100", "127"),
        ("root.pa2 root --arg 0", "0"),
        ("root.pa2 root --arg 99", "9"),
        ("root.pa2 root --arg 100", "10"),
        ("tape.pa2 repeat --arg 10", "10 11"),
    ];
    for (theorem, witness) in theorems {
        for method in ["", " --method decidable", " --method friedman"] {
            let ran = lamc(&format!("extract examples/proofs/{theorem}{method}"));
            assert_eq!(ran.gives(witness).err, "");
        }
        lamc(&format!("translate examples/proofs/{theorem} --reduce")).gives(witness);
    }
}

#[test]
fn the_tape_repeats_where_the_witnesses_say() {
    let tape = |n: u64| (n * n * n + n) / 2 % 2;
    for n in 0..8 {
        let ran = lamc(&format!("extract examples/proofs/tape.pa2 repeat --arg {n}"));
        let (i, j) = ran.out.trim_end().split_once(' ').unwrap();
        let (i, j) = (i.parse().unwrap(), j.parse().unwrap());
        assert!(n <= i && i < j && tape(i) == tape(j), "{ran:?}");
    }
}

#[test]
fn the_kamikaze_reaches_the_minimum() {
    let text = "Import minimum ;; Function f(x) = (x - 40) + (40 - x) ;;
        Theorem least : ∃ᴺx. ∀ᴺy. f(x) ≤ f(y) := minimum f ;;";
    let ran = on(text, "extract t.pa2 least --max-steps 2000000");
    assert_eq!(ran.says("no single guess").out.lines().last(), Some("40"));
    lamc(&format!("extract {MINIMUM} least --method friedman")).fails("decidable");
}

#[test]
fn an_emitted_script_stands_alone_and_a_translated_one_has_no_control() {
    let folder = tempfile::tempdir().unwrap();
    fs::copy(Path::new(ROOT).join(MINIMUM), folder.path().join("t.pa2")).unwrap();
    for (method, has_control) in [("sigma01", true), ("friedman", false)] {
        lamc_in(folder.path(), &format!("extract t.pa2 example --method {method} --emit o.lc"))
            .gives("1023");
        let ran = lamc_in(folder.path(), "run o.lc --json --stats");
        let json: serde_json::Value = serde_json::from_str(&ran.out).unwrap();
        assert_eq!(json["value"], "1023");
        assert_eq!(json["stats"]["calls"].get("callcc").is_some(), has_control);
    }
}

#[test]
fn closed_arithmetic_is_binary_and_functions_run_as_they_compute() {
    let text = format!(
        "{ACKERMANN} Function double(0) = 0 | double(s(n)) = s(s(double(n))) ;; Function c = 5 ;;
         Lemma big : double(1000000) × 1000000000000 = 2000000000000000000 := refl ;;
         Lemma open [x] : (1000000 + x) - 999999 = s(x) := refl ;;
         Theorem t : ∀ᴺn. ∃ᴺx y z. x = a(2, n) ∧ y = double(n) ∧ z = pred(c) + neg(n) := λn.
           compute x := a(2, n) in compute y := double(n) in compute z := pred(c) + neg(n) in
           ⟨x, y, z, refl, refl, refl⟩ ;;"
    );
    on(&text, "extract t.pa2 t --arg 20").gives("43 40 4");
    on(&text, "extract t.pa2 t --arg 0 --method friedman").gives("3 0 5");
}

#[test]
fn trusted_lemmas_are_listed_and_their_witnesses_checked() {
    let text = "Lemma lie : ∃ᴺx. x = 1 realized by ⟨2, λz. z⟩ ;;\nTheorem t : ∃ᴺx. x = 1 := lie ;;";
    check(text).gives("").says("t.pa2:1:7: `lie` is trusted");
    on(text, "extract t.pa2 t").fails("a trusted realizer is wrong").says("`lie` is trusted");
    on(text, "extract t.pa2 t --json").fails("the statement is false");
    on(text, "extract t.pa2 t --method friedman").fails("realized by hand");
    on(text, "translate t.pa2 t").fails("realized by hand");
}

#[test]
fn no_name_in_a_file_replaces_what_the_machine_needs() {
    let text = "Define int_plus a b k = k 0 ;; Function stop(x) = x + 1 ;; Lemma pair [x] : x = x := refl ;;
        Theorem rec : ∀ᴺn. ∃ᴺx. x = stop(n) := λplus. compute stop := stop(plus) in ⟨stop, pair⟩ ;;";
    on(text, "extract t.pa2 rec --arg 4").gives("5");
    on(text, "extract t.pa2 rec --arg 4 --method friedman").gives("5");
}

#[test]
fn arguments_and_premises_must_fit_the_statement() {
    let text = "Theorem t : ∀ᴺn. n ≠ 0 → ∃ᴺm. s(m) = n := rec (λh. h refl) (λm _ _. ⟨m, refl⟩) ;;";
    on(text, "extract t.pa2 t --arg 8").gives("7");
    on(text, "extract t.pa2 t --arg 0").fails("the premise `0 ≠ 0` is false");
    on(text, "extract t.pa2 t").fails("needs another --arg");
    on(text, "extract t.pa2 t --arg 1 --arg 2").fails("takes 1 --arg");
    on(text, "extract t.pa2 t --arg -1").fails("no natural number");
    on(text, "extract t.pa2 rfl").fails("did you mean `refl`");
    on(text, "extract t.pa2 refl").fails("no parameters");
    assert_eq!(on(text, "extract t.pa2 t --decide d").status, Some(2));
}

#[test]
fn numbers_may_be_church_numerals_or_lazy_ones() {
    let text = "Import arithmetic ;; Predicate N(x) := ∀P. P(0) → (∀y. P(y) → P(s(y))) → P(x) ;;
        Lemma sum [x, y] : nat(x) → nat(y) → nat(x + y) := λm n. m [λx. nat(x + y)] n nat_succ ;;
        Theorem church : ∀x. nat(x) → ∃y. nat(y) ∧ y = x + x := λ[x] n. ⟨[x + x], sum n n, refl⟩ ;;
        Theorem lazy : ∀x. nat'(x) → ∃y. nat'(y) ∧ y = s(x) := λ[x] n. ⟨[s(x)], n s, refl⟩ ;;
        Theorem own : ∃y. N(y) ∧ y = 1 := ⟨[1], nat_succ nat_zero, refl⟩ ;;
        Theorem spelled : ∀Z. (∀y. nat'(y) → y = 4 → Z) → Z := λk. k (λu. u 4) refl ;;
        Theorem block : ∀a b. nat(b) → nat'(a) → ∃x y. nat'(x) ∧ nat(y) ∧ ∃ᴺz. x = a ∧ y = b ∧ z = 9 :=
          λ[a] [b] n m. ⟨[a], [b], m, n, 9, refl, refl, refl⟩ ;;
        Theorem turned : ∃x y z. nat'(z) ∧ nat'(x) ∧ nat(y) ∧ x < y ∧ y < z :=
          ⟨[0], [1], [2], λk. k 2, λk. k 0, nat_succ nat_zero, refl, refl⟩ ;;
        Theorem square : Fun(λx. x × x) := λx. times x x ;;
        Theorem late : ∃y. nat(y) ∧ y = 2 := by_contradiction (λk.
          k ⟨[0], nat_zero, k ⟨[1], k ⟨[2], nat_succ (nat_succ nat_zero), refl⟩, k ⟨[2], nat_succ (nat_succ nat_zero), refl⟩⟩⟩) ;;";
    let theorems = [
        ("church --arg 21", "42"),
        ("lazy --arg 21", "22"),
        ("own", "1"),
        ("spelled", "4"),
        ("block --arg 3 --arg 5", "3 5 9"),
        ("turned", "0 1 2"),
        ("square --arg 12", "144"),
        ("sum --arg 30 --arg 12", "42"),
        ("late", "2"),
    ];
    for (theorem, witness) in theorems {
        for method in ["", " --method decidable", " --method friedman"] {
            assert_eq!(
                on(text, &format!("extract t.pa2 {theorem}{method}")).gives(witness).err,
                ""
            );
        }
        on(text, &format!("translate t.pa2 {theorem} --reduce")).gives(witness);
    }
    on(text, "extract t.pa2 church").fails("needs another --arg").says("is ∀x. nat(x) → ");
    on("Lemma l : ∃x. x = 0 := ⟨[0], refl⟩ ;;", "extract t.pa2 l").fails("nat or nat'");
    on("Lemma l [x] : x = 0 → nat'(x) := λe. rewrite e in λk. k 0 ;;", "extract t.pa2 l")
        .fails("no parameters");
    on("Lemma l : nat'(3) realized by λk. k 4 ;;", "extract t.pa2 l")
        .fails("a trusted realizer is wrong");
}

#[test]
fn the_naive_method_takes_what_follows_a_datum_as_it_is() {
    let text = "Theorem t : ∃ᴺx. ∃y. nat'(y) ∧ x = y := ⟨3, [3], λk. k 3, refl⟩ ;;";
    on(text, "extract t.pa2 t").gives("3 3");
    on(text, "extract t.pa2 t --method naive").gives("3");
}
