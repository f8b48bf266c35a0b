//! Proof files, through the command.

use std::fs;
use std::path::Path;
use std::process::Command;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const MINIMUM: &str = "examples/proofs/minimum.pa2";

#[derive(Debug)]
struct Ran {
    status: Option<i32>,
    out: String,
    err: String,
}

impl Ran {
    #[track_caller]
    fn gives(&self, out: &str) -> &Self {
        assert_eq!((self.status, self.out.trim_end()), (Some(0), out), "{}", self.err);
        self
    }

    #[track_caller]
    fn says(&self, text: &str) -> &Self {
        assert!(self.err.contains(text), "no {text:?} in:\n{}", self.err);
        self
    }

    #[track_caller]
    fn fails(&self, text: &str) -> &Self {
        assert_eq!((self.status, &*self.out), (Some(1), ""), "{}", self.err);
        self.says(text)
    }
}

fn lamc_in(folder: &Path, line: &str) -> Ran {
    let output = Command::new(env!("CARGO_BIN_EXE_lamc"))
        .current_dir(folder)
        .args(line.split(' '))
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
}

fn lamc(line: &str) -> Ran {
    lamc_in(Path::new(ROOT), line)
}

/// Runs a command on `t.pa2`, which holds `text`.
fn on(text: impl AsRef<[u8]>, line: &str) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("t.pa2"), text).unwrap();
    lamc_in(folder.path(), line)
}

fn check(text: &str) -> Ran {
    on(text, "check t.pa2")
}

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
fn a_computed_term_is_no_datum() {
    let lemma = |proof| check(&format!("Lemma l : ∀ᴺn. ∃ᴺm. m = s(n) := λn. {proof} ;;"));
    lemma("compute m := s(n) in ⟨m, refl⟩").gives("");
    lemma("⟨s n, refl⟩").fails("a computed term is given for {e}");
    lemma("⟨n + 1, refl⟩").fails("a computed term");
    lemma("⟨(λx. x) n, refl⟩").fails("a computed term");
    lemma("⟨n, refl⟩").fails("another formula");
    check("Lemma l : ∀x. nat'(x) := λ[x] k. k x ;;").fails("`x` is no datum");
    check("Lemma l [f/1] : Fun(f) := λx. compute y := f(x) in λk. k y ;;")
        .fails("no datum is at hand");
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

const ACKERMANN: &str =
    "Function a(0, n) = s(n) | a(s(m), 0) = a(m, 1) | a(s(m), s(n)) = a(m, a(s(m), n)) ;;";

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
fn imports_are_relative_shared_and_acyclic() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("lib")).unwrap();
    let write = |name, text| fs::write(folder.path().join(name), text).unwrap();
    write("lib/f.pa2", "Function f(x) = x + x ;;");
    write("lib/a.pa2", r#"Import "f.pa2" ;; Lemma a : Fun(f) := f ;;"#);
    write("t.pa2", r#"Import "lib/a.pa2" ;; Import "lib/f.pa2" ;; Lemma t : Fun(f) := a ;;"#);
    lamc_in(folder.path(), "check t.pa2").gives("");
    write("lib/f.pa2", r#"Import "../t.pa2" ;;"#);
    lamc_in(folder.path(), "check t.pa2").fails("imports itself").says("f.pa2:1:8");
    check(r#"Import "none.pa2" ;;"#).fails("cannot read").says("t.pa2:1:8");
    check("Import none ;;").fails("arithmetic");
}

#[test]
fn files_may_be_in_utf16_with_crlf() {
    let text = "\u{feff}Theorem t :\r\n ∃ᴺx. x = 2 := ⟨2, refl⟩ ;;\r\n";
    on(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), "extract t.pa2 t")
        .gives("2");
}

#[test]
fn huge_input_meets_a_limit() {
    let doubling: String =
        (0..60).map(|i| format!("Predicate P{} := P{i} ∧ P{i} ;;", i + 1)).collect();
    let chain: String = (0..6000).map(|i| format!("Predicate P{} := ¬P{i} ;;", i + 1)).collect();
    let cases = [
        format!("Lemma l : {}", "(".repeat(100_000)),
        format!("Lemma l : {}⊤ := trivial ;;", "¬".repeat(100_000)),
        format!("Lemma l : 0{} = 0 := refl ;;", " + 0".repeat(100_000)),
        format!("Lemma l : ⊤ := {}", "λx. ".repeat(100_000)),
        format!("Lemma l : ⊥ → ⊥ := λx. {} ;;", "x ".repeat(100_000)),
        format!("Lemma l : ⊤ := λ{}", "⟨".repeat(100_000)),
        format!("Lemma l : {} = 0 := refl ;;", "9".repeat(400_000)),
        format!("Predicate P0 := ⊤ ;; {doubling} Lemma l : P60 → P60 := λh. h ;;"),
        format!("Predicate P0 := ⊤ ;; {chain} Lemma l : P6000 → P6000 := λh. h ;;"),
        format!("{ACKERMANN} Lemma l : a(5, 5) = 0 := refl ;;"),
        "Function g(x) = x × x ;;
         Function h(0) = 2 | h(s(n)) = g(h(n)) ;; Lemma l : h(99) = 0 := refl ;;"
            .into(),
        "Lemma l [x] : 1000000000 × x = x := refl ;;".into(),
        "Function f(0, y) = y | f(s(n), y) = f(n, y) ;; Lemma l [y] : f(1000000, y) = y := refl ;;"
            .into(),
    ];
    for text in cases {
        check(&text).fails("which is the limit").says("t.pa2:");
    }
}

#[test]
fn deep_input_within_the_limits_runs() {
    let proof = format!("{}refl{}", "same (".repeat(300), ")".repeat(300));
    let text =
        format!("Lemma same [A] : A → A := λa. a ;; Theorem t : ∃ᴺx. x = 3 := ⟨3, {proof}⟩ ;;");
    on(&text, "extract t.pa2 t").gives("3");
    on(&text, "extract t.pa2 t --method friedman").gives("3");
}

/// Every `pa2` block of the manual goes into `tour.pa2`, and every `console` block is replayed.
#[test]
fn the_manual_is_true() {
    let manual =
        fs::read_to_string(Path::new(ROOT).join("docs/proofs.md")).unwrap().replace("\r\n", "\n");
    let blocks =
        |language| manual.split("```").filter_map(move |block| block.strip_prefix(language));
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("tour.pa2"), blocks("pa2\n").collect::<String>()).unwrap();
    fs::write(
        folder.path().join("wrong.pa2"),
        blocks("text\n(* wrong.pa2 *)\n").map(|b| format!("\n{b}")).collect::<String>(),
    )
    .unwrap();
    let sessions: Vec<_> =
        blocks("console\n").flat_map(|block| block.split("$ lamc ").skip(1)).collect();
    assert!(sessions.len() > 5);
    for session in sessions {
        let (line, expected) = session.split_once('\n').unwrap();
        let ran =
            if line.contains("examples/") { lamc(line) } else { lamc_in(folder.path(), line) };
        assert_eq!(ran.err + &ran.out, expected, "lamc {line}");
    }
}
