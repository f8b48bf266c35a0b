//! Scripts, proof files and Coq files, given to each command by name and on standard input.

use crate::sandbox::Sandbox;

const PROOF: &str =
    "(* Eval ;; *)\nImport \"lib.pa2\" ;;\nTheorem t : ∀ᴺn. ∃ᴺm. m = s(n) := next ;;";
const LIBRARY: &str = "Function twice(0) = 0 | twice(s(x)) = s(s(twice(x))) ;;
    Lemma next : ∀ᴺn. ∃ᴺm. m = s(n) := λn. compute m := s(n) in ⟨m, refl⟩ ;;";
const COQ: &str = "Theorem t : exists n, n = 1.\nProof. now exists 1. Qed.\n";
const SCRIPT: &str = "Define a = 1 ;;\nEval stop 1 ;;";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    for name in ["a.pa2", "A.PA2", "a.pa2.txt", "proof.lc", "proof.v"] {
        sandbox.write(name, PROOF);
    }
    for name in ["a.v", "B.V", "a.v.txt"] {
        sandbox.write(name, COQ);
    }
    sandbox.write("lib.pa2", LIBRARY).write("a.lc", SCRIPT).write("script.pa2", SCRIPT);
    sandbox.write("loads.lc", r#"Load "a.pa2" ;;"#).write("imports.pa2", r#"Import "a.lc" ;;"#);
    sandbox
}

#[test]
fn a_file_of_the_wrong_kind_is_named_with_the_command_that_takes_it() {
    let proof = ("a proof file, not a script", "`lamc check`, `lamc extract`");
    let renamed = (proof.0, "take it, from a file whose name ends in `.pa2`");
    let coq = ("a Coq file, not a script", "`lamc extract FILE THEOREM` take it\n");
    let unnamed = (coq.0, "take it, from a file whose name ends in `.v`");
    let script = ("a script, not a proof file", "`lamc run` runs it\n");
    let sandbox = sandbox();
    for (call, file, place, (kind, help)) in [
        ("run a.pa2", "a.pa2", "2:1", proof),
        ("run A.PA2", "A.PA2", "2:1", proof),
        ("dump a.pa2", "a.pa2", "2:1", proof),
        ("bench a.lc a.pa2", "a.pa2", "2:1", proof),
        ("run - < a.pa2", "<stdin>", "2:1", proof),
        ("run loads.lc", "a.pa2", "2:1", proof),
        ("check a.pa2.txt", "a.pa2.txt", "2:1", renamed),
        ("extract proof.lc t", "proof.lc", "2:1", renamed),
        ("extract proof.v t", "proof.v", "2:1", ("a proof file, not a Coq file", renamed.1)),
        ("run a.v", "a.v", "1:1", coq),
        ("run B.V", "B.V", "1:1", coq),
        ("extract a.v.txt t", "a.v.txt", "1:1", unnamed),
        ("extract - t < a.v", "<stdin>", "1:1", unnamed),
        ("translate a.v t", "a.v", "1:1", ("a Coq file, not a proof file", coq.1)),
        ("translate script.pa2 t", "script.pa2", "2:1", script),
        ("translate loads.lc t", "a.pa2", "2:1", proof),
        ("check script.pa2", "script.pa2", "2:1", script),
        ("extract imports.pa2 t", "a.lc", "2:1", script),
    ] {
        let ran = sandbox.shell(&format!("lamc {call}"));
        let start = format!("error: {file} is {kind}\n --> {file}:{place}\n");
        assert!(ran.err.starts_with(&start) && ran.err.contains(help), "{call}\n{}", ran.err);
        assert_eq!((ran.status, &*ran.out), (1, ""));
    }
}

#[test]
fn a_mistake_in_a_file_of_the_right_kind_is_not_taken_for_that() {
    let sandbox = sandbox();
    for (name, text, cause) in [
        ("b.lc", r#"Import "a.lc" ;; Define b = a ;;"#, "expected a command, found `Import`"),
        ("b.lc", "Function f x = x ;; Eval f ;;", "expected a command, found `Function`"),
        ("b.lc", "Definition f = 1 ;;", "expected a command, found `Definition`"),
        ("b.pa2", "Import logic ;; Eval 1 ;;", "found `Eval`"),
    ] {
        let ran = sandbox.write(name, text).lamc(&["check", name]);
        assert!(ran.status == 1 && ran.err.contains(cause), "{ran:?}");
    }
}

#[test]
fn a_file_in_the_place_of_the_command_gets_the_command() {
    for (file, tip) in [("a.lc", "'lamc run a.lc'"), ("a.v", "'lamc extract a.v THEOREM'")] {
        let ran = sandbox().lamc(&[file]);
        assert!(ran.status == 2 && ran.err.contains(tip), "{ran:?}");
    }
}

#[test]
fn a_script_runs_under_any_name() {
    let sandbox = sandbox();
    for name in ["script.pa2", "script.v", "script"] {
        assert_eq!(sandbox.write(name, SCRIPT).lamc(&["run", name]).out, "Final state: stop ; 1\n");
    }
}

#[test]
fn a_proof_comes_under_either_case_or_from_a_stream() {
    let sandbox = sandbox();
    sandbox.write("utf16", PROOF.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    for (before, file) in
        [("", "A.PA2"), ("cat a.pa2 |", "-"), ("cat utf16 |", "-"), ("cat a.pa2 |", "/dev/stdin")]
    {
        let ran = sandbox.shell(&format!("{before} lamc check {file} a.lc"));
        assert_eq!((ran.status, &*ran.out, &*ran.err), (0, "", ""), "{before} {file}");
        assert_eq!(sandbox.shell(&format!("{before} lamc extract {file} t --arg 4")).out, "5\n");
    }
    let ran = sandbox.shell("printf 'Lemma short : 0 = 0 := refl' | lamc check -");
    assert!(ran.status == 1 && ran.err.contains("<stdin>:1:28\n"), "{ran:?}");
}

#[test]
fn the_toplevel_defines_the_lemmas_and_functions_of_a_proof_file() {
    let sandbox = sandbox();
    sandbox.write("uses.lc", r"Define witness n = t n (\x\y y (stop x)) ;;");
    let ran = sandbox.shell("echo 'Eval twice 20 witness ;;' | lamc repl a.pa2 uses.lc");
    assert_eq!((ran.status, &*ran.out), (0, "Final state: stop ; 41\n"), "{ran:?}");
    let ran = sandbox.shell(r#"echo 'Load "a.pa2" ;;' | lamc repl a.v"#);
    assert!(ran.err.contains("a.v is a Coq file") && ran.err.contains("a.pa2 is a proof file"));
}

#[test]
fn a_lemma_keeps_its_meaning_beside_another_files_lemma_of_the_same_name() {
    let sandbox = sandbox();
    sandbox.write("b.pa2", "Lemma next : ∀ᴺn. ∃ᴺm. m = n := λn. ⟨n, refl⟩ ;;");
    sandbox.write("input", r"Eval t 1 (\x\y stop x) ;; Eval next 1 (\x\y stop x) ;;");
    let ran = sandbox.shell("lamc repl a.pa2 b.pa2 < input");
    assert_eq!(ran.out, "Final state: stop ; 2\nFinal state: stop ; 1\n", "{ran:?}");
}
