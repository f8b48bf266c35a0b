//! λc-terms: those of lemmas, and the translation of those of scripts.

use super::*;

/// Runs a command in a folder where `t.lc` holds `script`.
fn on_script(script: &str, line: &str) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("t.lc"), script).unwrap();
    lamc_in(folder.path(), line)
}

#[test]
fn a_dump_has_the_term_of_the_proof_and_what_runs_for_it() {
    let text = "Import arithmetic ;; Lemma next : ∀ᴺn. ∃ᴺm. m = s(n) := λn. ⟨s(n), refl⟩ ;;
        Lemma lie : ⊥ realized by λk. stop 3 ;;";
    on(text, "dump t.pa2 next").gives("next : ∀ᴺn. ∃ᴺm. m = s(n)\n  := λn z. s n (λm. z m) refl");
    on(text, "dump t.pa2 lie").gives("lie : ⊥\n  := λk. stop 3");
    on(text, "dump t.pa2 le_refl")
        .gives("le_refl : ∀ᴺx. x ≤ x\n  := rec refl (λ_ ih. ih)\n  runs as λn z. z");
    on(text, "dump t.pa2 nxt").fails("did you mean `next`");
    on(text, "dump t.pa2 plus").fails("no lemma or theorem");
    on(text, "dump t.pa2").fails("`lamc dump FILE NAME`");
    assert_eq!(on(text, "dump t.pa2 next --stage ir").status, Some(2));
    assert_eq!(on_script("Define a = a ;;", "dump t.lc a").status, Some(2));
}

#[test]
fn a_dumped_term_is_a_term_of_a_script() {
    let dumped = on("Lemma l : ∀ᴺn. ∃ᴺm. m = s(n) := λn. ⟨s(n), λz. z⟩ ;;", "dump t.pa2 l").out;
    let script = format!("Define l = {} ;;", dumped.split_once(":=").unwrap().1);
    on_script(&script, "extract t.lc l --arg 4").gives("5");
}

#[test]
fn a_script_is_translated_by_the_rules_of_the_paper() {
    let script =
        "Define id x = stop ;; Define id x = x ;; Define pair = id 2 ;; Define noisy = print ;;";
    on_script(script, "translate t.lc id").gives("id := λk. let ⟨x; k2⟩ = k in x k2");
    on_script(script, "translate t.lc pair")
        .gives("pair := λk. id ⟨2; k⟩\nid := λk. let ⟨x; k2⟩ = k in x k2");
    on_script(script, "translate t.lc stop").gives("λz. z");
    on_script(script, "translate t.lc s(0)")
        .gives("λk. (λk1. let ⟨x; k3⟩ = k1 in let ⟨y; k5⟩ = k3 in y ⟨s x; k5⟩) ⟨0; k⟩");
    let process = on_script(script, "translate t.lc id --process --arg 7").out;
    assert!(
        process.starts_with("(λk. id ⟨7; k⟩) ⟨") && process.contains("; 0⟩\nid := "),
        "{process}"
    );
}

#[test]
fn a_translated_script_reduces_to_the_witness_of_the_machine() {
    let script = r"Define pair a b z = z a b ;; Define I z = z ;; Define three = 3 ;;
        Define fix = (\y z. z (y y z)) (\y z. z (y y z)) ;;
        Define down k = fix (\again n. pair n (rec I (\m _. k (again m)) n)) ;;
        Define backtrack n = callcc (\k. down k n) ;;
        Define double n = rec (\u. u 0) (\_ r u. r (\m. s m (\m. s m u))) n (\m. pair m I) ;;
        Define named = pair three I ;;";
    for (term, witness) in [("backtrack --arg 9", "0"), ("double --arg 21", "42")] {
        on_script(script, &format!("extract t.lc {term}")).gives(witness);
        on_script(script, &format!("translate t.lc {term} --reduce")).gives(witness);
    }
    // A name is no datum on the machine, and none in the translation.
    for term in ["named", "I"] {
        on_script(script, &format!("translate t.lc {term} --reduce")).fails("does not reduce");
    }
}

#[test]
fn a_term_with_no_translation_is_refused_at_its_place() {
    let cases = [
        (
            "Define t = u ;;\nDefine u x = print x ;;",
            "`print` has no negative translation",
            "t.lc:2:14",
        ),
        ("Define t = u ;;\nDefine u x = t x ;;", "`t` is recursive", "t.lc:2:14"),
        (
            "Define t = u ;;\nDefine u = stop -1 ;;",
            "in `u`: a negative numeral has no",
            "t.lc:1:12",
        ),
        ("Define t = u ;;\nDefine u = stop \"a\" ;;", "in `u`: a string has no", "t.lc:1:12"),
        ("Define t = stpo ;;", "did you mean `stop`", "t.lc:1:12"),
        ("Define t = ( ;;", "expected a term", "t.lc:1:14"),
        ("Define u = stop ;;", "`t` is not defined", "<term>:1:1"),
    ];
    for (script, why, place) in cases {
        on_script(script, "translate t.lc t").fails(why).says(place);
    }
    let chain: String = (0..30_000).map(|i| format!("Define d{i} = d{} ;;", i + 1)).collect();
    for script in [format!("Define d0 = {}x ;;", r"\x ".repeat(200_000)), chain] {
        on_script(&script, "translate t.lc d0").fails("which is the limit");
    }
    on_script(r"Define t = (\x x x) (\x x x) ;;", "translate t.lc t --reduce")
        .fails("which is the limit");
}

#[test]
fn a_proof_is_translated_from_a_file_of_any_name() {
    on_script("Theorem t : ∃ᴺx. x = 2 := ⟨2, refl⟩ ;;", "translate t.lc t --reduce").gives("2");
    on_script("Theorem t : ⊥ := refl ;;", "translate t.lc t").fails("another formula");
}
