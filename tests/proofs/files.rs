//! Imports, encodings and limits.

use super::*;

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
        format!("Lemma l : ⊤ := 0{} ;;", " + 0".repeat(100_000)),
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
