//! What a caller can ask of a development, beside its theorems.

use std::fs;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use lamc_proofs::{CutShort, Development, Verdict, bounded};
use lamc_vm::{Machine, Term};

#[test]
fn every_file_that_was_read_is_listed_once() {
    let folder = tempfile::tempdir().unwrap();
    let [top, a, b] = ["t.pa2", "lib/a.pa2", "lib/b.pa2"].map(|name| folder.path().join(name));
    fs::create_dir(folder.path().join("lib")).unwrap();
    fs::write(&top, r#"Import "lib/a.pa2" ;; Import logic ;; Import "lib/b.pa2" ;;"#).unwrap();
    fs::write(&a, r#"Import "b.pa2" ;;"#).unwrap();
    fs::write(&b, "Import arithmetic ;;").unwrap();
    assert_eq!(Development::from_file(&top).unwrap().files(), [&*top, &*a, &*b]);
    let piped = Development::from_text(top.to_str().unwrap(), &fs::read_to_string(&top).unwrap());
    assert_eq!(piped.unwrap().files(), [a, b]);
}

#[test]
fn an_error_in_a_stream_has_the_name_of_the_stream() {
    let error = Development::from_text("<stdin>", "Lemma l : 0 = 1 := refl ;;").err();
    assert!(error.unwrap()[0].to_string().starts_with("<stdin>:1:20: "));
}

#[test]
fn lemmas_are_loaded_under_their_own_names() {
    let text = "Import arithmetic ;; Function twice(x) = x + x ;;
        Lemma old : ∀ᴺx y. x ≤ y ∨ y < x := le_or_lt ;;
        Lemma le_or_lt : ∃ᴺx. x = 7 := ⟨7, refl⟩ ;;
        Lemma pair : ∃ᴺx. x = 8 := ⟨8, refl⟩ ;;
        Lemma print : ∃ᴺx. x = 9 := ⟨9, refl⟩ ;;";
    let lemmas = Development::from_text("t.pa2", text).unwrap().lemmas().unwrap();
    let mut machine = Machine::new();
    lemmas.definitions.load(&mut machine).unwrap();
    let [note] = &lemmas.renamed[..] else { panic!("{:?}", lemmas.renamed) };
    let given = note.strip_prefix("`print` is taken, so it is loaded as `").unwrap();
    for (term, value) in [
        ("twice 21 stop", 42),
        ("le_or_lt stop", 7),
        ("pair stop", 8),
        (&format!("{} stop", given.trim_end_matches('`')), 9),
        (r"old 5 3 (\h stop 0) (\h stop 1)", 1),
    ] {
        let report = machine.eval(&Term::parse(term).unwrap()).unwrap();
        assert_eq!(report.value(), Some(&value.into()), "{term}");
    }
}

/// Cuts a job short at its 20th poll, and checks that nothing polls again.
#[track_caller]
fn is_cut_short<T>(job: impl FnOnce() -> T) {
    let polls = Arc::new(AtomicUsize::new(0));
    let counter = polls.clone();
    let result = bounded(move || counter.fetch_add(1, Relaxed) == 19, job);
    assert_eq!((result.err(), polls.load(Relaxed)), (Some(CutShort), 20));
}

#[test]
fn every_long_phase_can_be_cut_short() {
    let text = "Predicate Long(n) := ∀ᴺx. x ≤ n → x ≤ n ;;
        Function power(0) = 3 | power(s(n)) = power(n) × power(n) ;;
        Theorem premise : ∀ᴺn. Long(n) → ∃ᴺm. m = n := λn _. ⟨n, refl⟩ ;;
        Theorem products : ∀ᴺn. power(n) ≠ 0 → ∃ᴺm. m = n := λn _. ⟨n, refl⟩ ;;
        Theorem witness : ∀ᴺn. ∃ᴺm. Long(m) := λn. ⟨n, λx h. h⟩ ;;
        Theorem slow : ∀ᴺn. ∃ᴺm. m = 0 := rec ⟨0, refl⟩ (λ_ ih. ih) ;;";
    let development = Development::from_text("t.pa2", text).unwrap();
    let many = [1_000_000_000_u32.into()];
    is_cut_short(|| development.program("premise", &many, None));
    is_cut_short(|| development.program("products", &[19.into()], None));
    is_cut_short(|| development.verify("witness", &many, &1_000_000_000_u32.into()));
    is_cut_short(|| development.reduce("slow", &many));
    let long = format!("{text} Lemma l : power(19) = power(19) + 0 := refl ;;");
    is_cut_short(|| Development::from_text("t.pa2", &long));

    // A bound leaves no trace, and one that is not reached changes nothing.
    let verify = || development.verify("witness", &many, &5.into());
    assert!(matches!(verify(), Ok(Verdict::True)));
    assert!(matches!(bounded(|| false, verify), Ok(Ok(Verdict::True))));
}
