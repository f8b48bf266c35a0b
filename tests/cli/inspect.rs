//! Seeing inside: `dump`, `--show-steps`, `--engine-stats`, `--perf-map`, `bench` and the help.

use crate::sandbox::{Sandbox, run};

const COUNTDOWN: &str =
    r"Define down n = int_eq n 0 (stop n) (int_pred n down) ;; Eval down 1000000 ;;";

fn dump(script: &str, stage: &str) -> String {
    let ran = Sandbox::new().write("a.lc", script).lamc(&["dump", "a.lc", "--stage", stage]);
    assert_eq!((ran.status, &*ran.err), (0, ""));
    ran.out
}

#[test]
fn the_bytecode_of_a_definition() {
    let expected = "\
closure twice:
    0  prologue
    1  r1, r2 = grab else @5
    2  r3 = closure twice.6[r1, r2]
    3  push r3
    4  enter r1
    5  decline 0

closure twice.6:
    0  prologue
    1  r1 = r0[1]
    2  push r1
    3  r2 = r0[0]
    4  enter r2

";
    assert_eq!(dump("Define twice f x = f (f x) ;;", "bytecode"), expected);
}

#[test]
fn a_hot_loop_becomes_a_loop_that_allocates_and_pushes_nothing() {
    let ir = dump(COUNTDOWN, "ir");
    assert!(ir.starts_with("region down:\n") && ir.contains("if small and false"), "{ir}");
    let bytecode = dump(COUNTDOWN, "bytecode");
    let body = bytecode.split_once("block(r0: small)").unwrap_or_else(|| panic!("{bytecode}")).1;
    let body = body.split_once("jump @").unwrap().0;
    assert!(
        body.contains("= int_pred r") && !body.contains("closure") && !body.contains("push"),
        "{bytecode}"
    );
}

#[test]
fn the_native_stages_are_cranelifts() {
    assert!(dump(COUNTDOWN, "clif").contains("brif"));
    assert!(dump(COUNTDOWN, "asm").contains("region down:"));
}

#[test]
fn the_optimiser_ends_on_omega_with_little_code() {
    for script in [
        r"Eval (\x x x) (\x x x) ;;",
        r"Eval (\x x x x) (\x x x x) ;;",
        r"Eval (\x\y x x (y y)) (\x\y x x (y y)) 1 ;;",
    ] {
        let listing = dump(script, "bytecode");
        assert!(listing.contains("region ") && listing.lines().count() < 2000, "{listing}");
    }
}

#[test]
fn steps_are_shown_as_the_paper_writes_them() {
    let ran = run(r"Eval callcc (\k k stop 2) ; 1 ;;", &["--show-steps"]);
    let expected = "\
callcc (λk.k stop 2) 1 ⋆ ⋄    (Push)
callcc (λk.k stop 2) ⋆ 1 · ⋄    (Push)
callcc ⋆ (λk.k stop 2) · 1 · ⋄    (callcc, where k#1 saves 1 · ⋄)
λk.k stop 2 ⋆ k#1 · 1 · ⋄    (Grab)
k#1 stop 2 ⋆ 1 · ⋄    (Push)
k#1 stop ⋆ 2 · 1 · ⋄    (Push)
k#1 ⋆ stop · 2 · 1 · ⋄    (Restore)
stop ⋆ 1 · ⋄    (stop)
Final state: stop ; 1
";
    assert_eq!(ran.out, expected);
    assert_eq!(run("Eval stop 1 ;;", &["--show-steps", "--json"]).json().len(), 1);
}

#[test]
fn each_engine_makes_native_code_when_it_should() {
    let native = |script, more: &[&str]| {
        let eval = run(script, &[&["--json", "--engine-stats"], more].concat()).json().remove(0);
        eval["engine"]["native_functions"].as_u64().unwrap()
    };
    let long = COUNTDOWN.replace("1000000", "200000000");
    assert_eq!(native("Eval stop 1 ;;", &[]), 0);
    assert_eq!(
        native("Define unused = unused 1 ;; Eval stop unused ;;", &["--engine", "native"]),
        1
    );
    assert_eq!(native(COUNTDOWN, &["--engine", "bytecode"]), 0);
    assert!(native(&long, &[]) > 0 && native(&long, &["--stats"]) > 0);
}

#[cfg(target_os = "linux")]
#[test]
fn the_perf_map_names_definitions() {
    let sandbox = Sandbox::new();
    let child = sandbox
        .write("a.lc", COUNTDOWN)
        .command(&["run", "a.lc", "--engine", "native", "--perf-map"])
        .spawn()
        .unwrap();
    let path = format!("/tmp/perf-{}.map", child.id());
    assert!(child.wait_with_output().unwrap().status.success());
    let map = std::fs::read_to_string(&path).unwrap();
    std::fs::remove_file(path).unwrap();
    assert!(map.lines().any(|line| line.ends_with(" λc down (region)")), "{map}");
}

#[test]
fn bench_compares_the_engines() {
    let ran = Sandbox::new().lamc(&["bench", "examples/tape.lc"]);
    let first_words: Vec<_> = ran.out.lines().filter_map(|line| line.split(' ').next()).collect();
    assert_eq!(first_words, ["engine", "reference", "bytecode", "native", "auto", "All"]);
    assert!(ran.status == 0 && ran.out.ends_with("All engines agree.\n"));
}

#[test]
fn help_has_examples_and_completions_know_the_options() {
    assert!(
        Sandbox::new()
            .lamc(&["extract", "--help"])
            .out
            .contains("lamc extract examples/minimum.lc realizer")
    );
    for shell in ["bash", "zsh", "fish"] {
        assert!(Sandbox::new().lamc(&["completions", shell]).out.contains("max-memory"));
    }
}
