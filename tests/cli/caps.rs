//! Proof files where the system caps the address space or the data of a process.

use std::process::{Command, Stdio};

use crate::sandbox::{LAMC, Ran, Sandbox, finish};

/// The last two leave room for the least stack only.
const CAPS: [&str; 4] = ["-v 500000", "-d 500000", "-v 150000", "-d 100000"];

fn capped(cap: &str, text: &str, arguments: &str) -> Ran {
    let sandbox = Sandbox::new();
    let mut shell = Command::new("sh");
    shell.arg("-c").arg(format!("ulimit {cap} && exec \"$0\" {arguments}")).arg(LAMC);
    shell.current_dir(sandbox.write("a.pa2", text).path());
    shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    finish(shell, "")
}

#[test]
fn a_proof_is_checked_and_its_witness_extracted() {
    let text = "Lemma l : 0 = 0 := refl ;; Theorem t : ∃ᴺx. x = 3 := ⟨3, refl⟩ ;;";
    for cap in CAPS {
        let ran = capped(cap, text, "check a.pa2");
        assert_eq!((ran.status, &*ran.err), (0, ""), "{cap}");
    }
    for cap in &CAPS[..2] {
        let ran = capped(cap, text, "extract a.pa2 t");
        assert_eq!((ran.status, &*ran.out), (0, "3\n"), "{cap}: {}", ran.err);
    }
}

#[test]
fn deep_input_meets_a_limit_before_the_end_of_a_smaller_stack() {
    let text = format!("Lemma l : {}", "(".repeat(100_000));
    let computation = "Function f(0, y) = y | f(s(n), y) = f(n, y) ;;
        Lemma l [y] : f(1000000, y) = y := refl ;;";
    for cap in CAPS {
        for (text, cause) in [(&*text, "nests more than"), (computation, "so little memory")] {
            let ran = capped(cap, text, "check a.pa2");
            assert!(ran.status == 1 && ran.err.contains(cause), "{cap}: {ran:?}");
        }
    }
}

#[test]
fn with_no_room_for_a_stack_the_error_names_memory() {
    let ran = capped("-d 20000", "Lemma l : 0 = 0 := refl ;;", "check a.pa2");
    assert!(ran.status == 1 && ran.err.contains("MiB of memory"), "{ran:?}");
}
