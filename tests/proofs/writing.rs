//! What the writer of a proof is told.

use super::*;

impl Ran {
    /// The line and column of each error.
    fn places(&self) -> Vec<&str> {
        self.err.lines().filter_map(|line| line.trim().strip_prefix("--> t.pa2:")).collect()
    }

    /// The lines of help, without their margins.
    fn help(&self) -> Vec<&str> {
        let is_help = |line: &&str| line.contains("= help:") || line.starts_with("     ");
        self.err
            .lines()
            .filter(is_help)
            .map(|line| line.trim().trim_start_matches("= help: "))
            .collect()
    }
}

#[test]
fn a_hole_shows_its_goal_and_what_is_in_scope() {
    let ran = check(
        "Lemma l [P] : ∀ᴺn. P(0) → P(1) → P(n) → P(0 + s(n)) :=
           λn hidden _ hidden. compute m := s(n) in let same := refl [m] in ? ;;",
    );
    assert_eq!(
        ran.fails("this hole needs a proof").help(),
        [
            "variables P",
            "data      n, m := s(n)",
            "given     hidden : P(n)",
            "same : s(n) = s(n)",
            "goal      P(0 + s(n))",
            "that is   P(s(n))"
        ]
    );
}

#[test]
fn every_hole_is_shown_with_all_that_the_rest_of_the_proof_tells() {
    let ran =
        check("Import logic ;; Lemma l : ∃ᴺx. x = 3 ∧ x = 4 := ⟨?, refl, trans ? (refl [4])⟩ ;;");
    assert_eq!(ran.fails("this hole needs a number").help(), ["number    3", "goal      3 = 4"]);
}

#[test]
fn nothing_is_extracted_from_a_file_with_a_hole() {
    for proof in ["?", "(? : ⊤) ", "λz. z ?"] {
        let text = format!("Lemma open : ⊤ := {proof} ;; Theorem t : ∃ᴺx. x = 0 := ⟨0, refl⟩ ;;");
        for line in ["check t.pa2", "extract t.pa2 t", "translate t.pa2 t"] {
            on(&text, line).fails("t.pa2:1:");
        }
    }
    check("Lemma l : ⊤ realized by ? ;;").fails("a realizer has only");
}

#[test]
fn one_check_reports_each_command_that_is_wrong_and_no_other() {
    let lines = [
        "Lemma wrong : 0 = 1 := refl ;;",
        "Lemma uses_it : 0 = 1 := wrong ;;",
        "Lemma unclosed : 1 = 2 := (wrong ;;",
        "Lemma misuses_it : 1 = 3 := unclosed ;;",
        "Function f(x) = y ;;",
        "Lemma about_it : f(0) = 0 := refl ;;",
        "Lemma further : 0 = 0 := about_it ;;",
        "Predicate P := $ ;;",
        "Lemma about_that : P realized by f ;;",
        "Lemma runs_on : 0 = 0 := refl",
        "Lemma hole : 0 = 0 := runs_on ? ;;",
        "Lemma wrong : 0 = 0 := refl ;;",
        "Lemma last : 0 = 0 := ? ;;",
    ];
    let ran = check(&lines.join("\n"));
    let places = ["1:24", "3:27", "4:29", "5:17", "8:16", "11:1", "11:31", "12:7", "13:23"];
    assert_eq!(ran.fails("error").places(), places, "{}", ran.err);
}

#[test]
fn an_error_in_an_import_is_reported_once_and_its_statements_serve() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.pa2"), "Lemma a : 0 = 1 := refl ;;").unwrap();
    let text =
        "Import \"a.pa2\" ;; Import \"a.pa2\" ;;\nLemma b : 0 = 1 := a ;;\nLemma c : 0 = 2 := a ;;";
    fs::write(folder.path().join("t.pa2"), text).unwrap();
    let ran = lamc_in(folder.path(), "check t.pa2");
    assert_eq!(ran.fails("a.pa2:1:20").places(), ["3:20"]);
    assert_eq!(ran.err.matches("error:").count(), 2);
    assert_eq!(check("Import none ;;\nLemma l : ⊥ := from_it ;;").places(), ["1:8"]);
}

#[test]
fn errors_are_not_endless() {
    let wrong: String = (0..500).map(|i| format!("Lemma l{i} : ⊥ := refl ;;\n")).collect();
    for text in [wrong, "$ ;;\n".repeat(500)] {
        assert_eq!(check(&text).fails("after 100 errors").places().len(), 100);
    }
}

#[test]
fn a_witness_or_any_other_datum_may_be_an_expression() {
    let text = "Import arithmetic ;; Function mean(a, b) = a + b - 1 ;; Function c = 2 ;;
        Theorem next : ∀ᴺn. ∃ᴺm. n ≤ m := λn. ⟨s(n), le_succ n⟩ ;;
        Theorem many : ∀ᴺn. ∃ᴺx y z. x = 2 × n + 1 ∧ y = mean(s(n), c) ∧ z = (n - 1) × n :=
          λn. (2 * n + 1, mean(s(n), c), (n - 1) × n, refl, refl, refl) ;;
        Lemma arguments : ∀ᴺn. n ≤ 2 + n :=
          λn. le_trans n s(n) (2 + n) (le_succ n) (le_succ (s n)) ;;
        Lemma twice [f] : Fun(f) → ∀ᴺn. ∃ᴺm. m = f(f(n)) := λF n. ⟨f(f(n)), refl⟩ ;;
        Theorem t : ∀ᴺn. ∃ᴺm. m = s(s(n)) := twice s ;;";
    for (theorem, witness) in [("next", "6"), ("many", "11 7 20"), ("t", "7")] {
        on(text, &format!("extract t.pa2 {theorem} --arg 5")).gives(witness);
        on(text, &format!("translate t.pa2 {theorem} --arg 5 --reduce")).gives(witness);
    }
}

#[test]
fn a_message_says_what_to_write() {
    let cases = [
        ("∀x. x = x := λx. refl", "1:24", "write `λ[x]`, or `[x]` in a pattern, or state `∀ᴺ`"),
        ("∀x y. x = y → x = y := λa b e. e", "1:34", "write `λ[a]`"),
        ("∀P. P → P := λQ h. h", "1:24", "write `λ[Q]`"),
        ("∀x. x = 1 → ∃ᴺy. y = x := λx e. ⟨x, refl⟩", "1:37", "state `∀ᴺ`"),
        ("(∃x. x = 1) → ∃y. y = 1 := λ⟨x, e⟩. ⟨[x], e⟩", "1:40", "`[x]` in a pattern"),
        ("∀x. x = 1 → x = 2 := λx. x", "1:36", "expected  x = 2"),
        ("∀x. x = 1 → x = x := λe. refl [x]", "1:42", "name it with `λ[x]`"),
        ("∃x. x = 0 := ⟨0, refl⟩", "1:25", "write `⟨[0], refl⟩`, or state `∃ᴺ`"),
        ("∃X. X := ⟨true_one, trivial⟩", "1:21", "write `⟨[true_one], trivial⟩`"),
        ("∃ᴺx. x = 0 := ⟨[0], refl⟩", "1:27", "write `⟨0, refl⟩`, or state `∃`"),
        ("⊤ := let m := 1 + 1 in trivial", "1:25", "write `compute m := … in`"),
        ("⊤ := let h = trivial in h", "1:22", "`:=` gives a name"),
        ("⊤ → ⊤ := λh -> h", "1:23", "an abstraction is `λx. t`"),
        ("2 × 21 = 43 := refl", "1:26", "that is   42 = 43"),
        ("∀ᴺx y. x × y = y × x := times_comm", "1:35", "`Import semiring ;;`"),
    ];
    for (lemma, place, help) in cases {
        assert_eq!(
            check(&format!("Lemma l : {lemma} ;;")).fails(help).places(),
            [place],
            "{lemma}"
        );
    }
}

#[test]
fn slips_of_typing_get_the_hints_that_scripts_have() {
    let cases = [
        (
            "Lemma a : 0 = 0 := refl\nLemma b : 1 = 1 := refl ;;",
            "2:1",
            "missing `;;` before this `Lemma`",
        ),
        ("Lemma a : 0 = 0 := refl\nImport logic ;;", "2:1", "missing `;;` before this `Import`"),
        ("Import logic\nLemma a : 0 = 0 := sym refl ;;", "2:1", "missing `;;` before this `Lemma`"),
        ("Function f = 1 Lemma a : f = 1 := refl ;;", "1:16", "missing `;;` before this `Lemma`"),
        ("Lemma a : 0 = 0 := refl\n", "1:24", "missing `;;` at the end"),
        ("lemma a : 0 = 0 := refl ;;", "1:1", "case matters: write `Lemma`"),
        ("Theorm a : 0 = 0 := refl ;;", "1:1", "did you mean `Theorem`?"),
        ("Import logic ;; Eval stop ;;", "1:17", "a command of scripts"),
        ("Import arithmetics ;;", "1:8", "did you mean `arithmetic`?"),
        ("Lemma a : (0 = 0 := refl ;;", "1:18", "expected `)`"),
        ("Lemma a : ⊤ ∧ ⊤ := ⟨trivial, trivial ;;", "1:20", "this `⟨` is never closed"),
        ("Lemma a : 0 = 0 := refl) ;;", "1:24", "closes no `(`"),
        ("Lemma is-zero : 0 = 0 := refl ;;", "1:9", "a name has only"),
        ("Predicate Zero? := 0 = 0 ;;", "1:15", "a name has only"),
        ("Lemma 1 : 0 = 0 := refl ;;", "1:7", "a name begins with a letter"),
        ("Function f = 1_000 ;;", "1:15", "plain decimal digits"),
        ("Function f(x) = 2x ;;", "1:18", "a product needs"),
        ("Lemma a : ∃ᴺx. x = x := ⟨1_000, refl⟩ ;;", "1:26", "plain decimal digits"),
        ("Lemma a : ⊤ | ⊥ := left trivial ;;", "1:13", "a disjunction is"),
        ("Import “a.pa2” ;;", "1:8", "straight quotes"),
        ("Import \"a.pa2” ;;", "1:8", "a curly quote does not close it"),
        ("Lemma a [x] : nat’(x) := refl ;;", "1:18", "a name takes a straight `'`"),
        ("Import logic ;; (* (* *)", "1:17", "comments nest"),
        ("Import logic ;; *)", "1:17", "closes no comment"),
        ("Lemma a : 1 – 1 = 0 := refl ;;", "1:13", "a plain `-`"),
        ("Lemma a : ⊥ --> ⊥ := λh. h ;;", "1:13", "`->`"),
        ("Lemma a : \u{7} ;;", "1:11", "U+0007"),
    ];
    for (text, place, hint) in cases {
        assert_eq!(check(text).fails(hint).places(), [place], "{text}");
    }
    check("Lemma Lemma [Import] : Import → Import → Import := λTheorem Define. Theorem ;;")
        .gives("");
}

#[test]
fn a_datum_that_matching_determines_may_be_left_out() {
    let text = "Import naturals ;;
        Lemma weaken : ∀ᴺx y. x ≤ y → x ≤ s(y) := λx y h. le_trans _ _ _ h (le_succ _) ;;
        Lemma turn : ∀ᴺx y z. x × (y + z) = x × (z + y) := λx y z. rewrite plus_comm in ? ;;
        Theorem t : ∀ᴺn. ∃ᴺm. m = n × n + 1 ∧ m + 0 = m := λn. ⟨_, refl, rewrite plus_zero in refl⟩ ;;";
    check(text).fails("goal      x × (z + y) = x × (z + y)");
    let text = text.replace('?', "refl");
    on(&text, "extract t.pa2 t --arg 7").gives("50");
    on(&text, "translate t.pa2 t --arg 7 --reduce").gives("50");
    check("Lemma l : ∃ᴺx. x = x := ⟨_, refl⟩ ;;").fails("nothing tells which").says("1:26");
    check("Lemma l [y] : ∃ᴺx. x = y := ⟨_, refl⟩ ;;").fails("`y` is no datum").says("1:30");
    check("Lemma l : 0 = 0 := _ ;;").fails("write `?`");
}

#[test]
fn each_file_is_checked_though_an_earlier_one_is_wrong() {
    let ran = on("Lemma l : ⊥ := ? ;;", "check t.pa2 t.pa2");
    assert_eq!(ran.fails("hole").places(), ["1:16", "1:16"]);
}
