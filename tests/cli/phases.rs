//! The time limit covers each phase of an extraction that an argument can make long.

use serde_json::json;

use crate::sandbox::Sandbox;

/// With a large argument, the premise of one takes long, and the check of the other's witness.
pub(crate) const SLOW: &str = "
    Theorem premise : ∀ᴺn. (∀ᴺx. x ≤ n → x ≤ n) → ∃ᴺm. m = n := λn _. ⟨n, refl⟩ ;;
    Function zero(0) = 0 | zero(s(x)) = zero(x) + zero(x) ;;
    Lemma check : ∀ᴺn. ∃ᴺm. m = zero(n) realized by λn. ⟨0, λz. z⟩ ;;";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.pa2", SLOW).write("a.lc", r"Define r n use = use 0 (\z z) ;;");
    sandbox
}

#[test]
fn a_timeout_ends_each_phase_and_says_which() {
    for (call, during) in [
        ("a.pa2 premise --arg 1e8", "while evaluating the premises"),
        ("a.pa2 premise --arg 1e8 --method kamikaze", "while evaluating the premises"),
        ("a.pa2 check --arg 100", "while checking the witness 0"),
        ("a.pa2 check --arg 7^11_000_000", "while working out the arguments"),
        ("a.lc r --arg 7^11_000_000", "while working out the arguments"),
        ("a.lc r --arg 2^33_000_000 --emit b.lc", "while writing the script"),
    ] {
        let ran = sandbox().shell(&format!("lamc extract {call} --timeout 400ms"));
        let says_so = ran.err.contains(&format!(" s: time limit reached {during}\n"));
        assert!(ran.status == 4 && ran.out.is_empty() && says_so, "{call}: {ran:?}");

        let ran = sandbox().shell(&format!("lamc extract {call} --timeout 400ms --json --guesses"));
        let [object] = &ran.json()[..] else { panic!("{ran:?}") };
        assert_eq!((ran.status, &object["outcome"]), (4, &json!("time-limit")));
        assert_eq!((&object["witness"], &object["certified"]), (&json!(null), &json!(false)));
        assert!(object["reason"] == during && object["guesses"].is_array(), "{ran:?}");
    }
}

#[test]
fn phases_that_end_in_time_give_the_witness() {
    for (call, witness) in [("a.pa2 premise", "10\n"), ("a.pa2 check", "0\n")] {
        let ran = sandbox().shell(&format!("lamc extract {call} --arg 10 --timeout 10m"));
        assert_eq!((ran.status, &*ran.out), (0, witness));
    }
}
