//! `lamc extract File.v theorem`. Most of these tests run Coq: pass `--include-ignored`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;

fn lamc() -> Command {
    Command::new(env!("CARGO_BIN_EXE_lamc"))
}

fn example(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/coq").join(name)
}

/// `call` is the theorem, then its numerals.
fn extract(file: &Path, call: &str) -> Command {
    let (mut command, mut words) = (lamc(), call.split(' '));
    command.arg("extract").arg(file).args(words.next()).args(["--timeout", "60"]);
    command.args(words.flat_map(|numeral| ["--arg", numeral]));
    command
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).trim_end().to_owned()
}

#[track_caller]
fn succeeds(command: &mut Command) -> Output {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", text(&output.stderr));
    output
}

#[track_caller]
fn prints(command: &mut Command) -> String {
    text(&succeeds(command).stdout)
}

#[track_caller]
fn fails(command: &mut Command, status: i32, phrases: &[&str]) {
    let output = command.output().unwrap();
    let errors = text(&output.stderr);
    assert_eq!((output.status.code(), text(&output.stdout)), (Some(status), "".into()), "{errors}");
    for phrase in phrases {
        assert!(errors.contains(phrase), "{command:?} does not say {phrase:?}: {errors}");
    }
}

#[track_caller]
fn gives(file: &str, cases: &[(&str, &str)]) {
    for (call, witness) in cases {
        assert_eq!(prints(&mut extract(&example(file), call)), *witness, "{call}");
    }
}

fn pair(witnesses: &str) -> (u128, u128) {
    let (first, second) = witnesses.split_once(' ').unwrap();
    (first.parse().unwrap(), second.parse().unwrap())
}

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

/// Every file below a folder, with its contents.
fn contents(folder: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let read = |path: PathBuf| match path.is_dir() {
        true => contents(&path),
        false => vec![(path.clone(), fs::read(path).unwrap())],
    };
    let mut files: Vec<_> = paths.flat_map(read).collect();
    files.sort();
    files
}

/// The witness, and the size of the emitted script, which must reach it with no Coq in sight.
#[track_caller]
fn emits(file: &str, call: &str) -> (String, u64) {
    let folder = folder(&[]);
    let script = folder.path().join("out.lc");
    let witness = prints(extract(&example(file), call).arg("--emit").arg(&script));
    let mut run = lamc();
    run.env("PATH", "").args(["run", "--json", "--timeout", "60"]).arg(&script);
    let report: serde_json::Value = serde_json::from_str(&prints(&mut run)).unwrap();
    assert_eq!(report["value"], *witness);
    (witness, fs::metadata(script).unwrap().len())
}

#[test]
#[ignore = "needs Coq 8.16"]
fn the_minimum_principle_gives_1023_however_it_is_used() {
    for theorem in ["by_order", "by_lemma", "by_lia"] {
        let (witness, size) = emits("Minimum.v", theorem);
        assert_eq!(witness, "1023");
        assert!(size < 10_000, "{theorem} takes {size} bytes");
    }
}

#[test]
#[ignore = "needs Coq 8.16"]
fn a_square_root_by_contradiction() {
    assert_eq!(emits("Root.v", "root 10000000").0, "3162");
}

#[test]
#[ignore = "needs Coq 8.16"]
fn two_far_cells_of_a_tape_agree() {
    let (i, j) = pair(&emits("Tape.v", "agree 1000000000000").0);
    assert!(i + 1_000_000_000_000 < j);
    assert_eq!(i * i / 7 % 2, j * j / 7 % 2);
}

#[test]
#[ignore = "needs Coq 8.16"]
fn pigeons_collide_without_the_checker_of_lia() {
    let (witnesses, size) = emits("Pigeons.v", "collision 61");
    let (i, j) = pair(&witnesses);
    assert!(i < j && i * i % 61 == j * j % 61);
    assert!(size < 20_000, "{size} bytes");
}

#[test]
#[ignore = "needs Coq 8.16"]
fn lists() {
    gives("Lists.v", &[("greatest 1000", "100"), ("above_average", "1")]);
}

#[test]
#[ignore = "needs Coq 8.16"]
fn strong_induction() {
    gives("Primes.v", &[("prime_factor 1000001", "101")]);
}

#[test]
#[ignore = "needs Coq 8.16"]
fn logical_tactics_and_boolean_tests() {
    let cases = [
        ("last_cube", "7"),
        ("drinks 70", "70"),
        ("same_parity", "0 2"),
        ("no_descent 100", "100"),
        ("unknowns 1000000000000", "1000000000003"),
    ];
    gives("Logic.v", &cases);
}

#[test]
#[ignore = "needs Coq 8.16"]
fn every_kind_of_declaration() {
    let cases = [
        ("mutual 5", "89"),
        ("record 4", "4"),
        ("projection 1", "8"),
        ("modules 1", "31"),
        ("section 3", "6"),
        ("coinductive 5", "11"),
    ];
    gives("Features.v", &cases);
}

#[test]
#[ignore = "needs Coq 8.16"]
fn recursion_on_proofs() {
    let cases = [
        ("difference 3 1000", "997"),
        ("predicate 10", "10"),
        ("measures 1000000000000", "13 39"),
        ("least 50", "8"),
    ];
    gives("Features.v", &cases);
}

#[test]
#[ignore = "needs Coq 8.16"]
fn numerals_are_primitive_and_data_is_computed_once() {
    let cases = [
        ("builtins", "1"),
        ("informative 3 1000000000000", "1000000000000"),
        ("integers 1000000000000", "999999999995"),
        ("once 100", "1267650600228229401496703205376 354224848179261915075"),
        ("inner 4", "8"),
    ];
    gives("Features.v", &cases);
}

#[test]
#[ignore = "needs Coq 8.16"]
fn guesses_engines_and_limits() {
    let mut command = extract(&example("Minimum.v"), "by_lia");
    let report = prints(command.args(["--guesses", "--json", "--engine", "reference"]));
    let report: serde_json::Value = serde_json::from_str(&report).unwrap();
    let guesses: Vec<_> = (0..=10).map(|n| ((1 << n) - 1).to_string()).collect();
    assert_eq!(report["guesses"], serde_json::json!(guesses));
    assert_eq!(report["certified"], true);
    let mut command = extract(&example("Root.v"), "root 10000000");
    fails(command.args(["--max-steps", "1000"]), 4, &["step limit"]);
}

const BASE: &str = "Lemma base : exists x, x = 6. Proof. now exists 6. Qed.";
const MAIN: &str = "From My Require Import Sub.Base.
    Theorem main : exists x, 5 < x. Proof. destruct base as [x H]; exists x; subst; auto. Qed.";

#[test]
#[ignore = "needs Coq 8.16"]
fn a_project_is_built_elsewhere_and_left_as_it_was() {
    let project = folder(&[
        ("_CoqProject", "# The library.\n-R \"the ories\" My\n-arg \"-w -all\"\n"),
        ("the ories/Sub/Base.v", BASE),
        ("the ories/Sub/Base.vo", "out of date"),
        ("the ories/Main.v", MAIN),
        ("the ories/Main.vo", "out of date"),
    ]);
    let stale = fs::File::options().write(true).open(project.path().join("the ories/Sub/Base.vo"));
    stale.unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    let (before, temporary) = (contents(project.path()), folder(&[]));
    let mut command = extract(Path::new("the ories/Main.v"), "main");
    assert_eq!(prints(command.current_dir(&project).env("TMPDIR", temporary.path())), "6");
    assert_eq!(contents(project.path()), before);
    assert_eq!(fs::read_dir(&temporary).unwrap().count(), 0);
}

#[test]
#[ignore = "needs Coq 8.16"]
fn a_compiled_library_is_bound_on_the_command_line() {
    let project = folder(&[("lib/Sub/Base.v", BASE), ("Main.v", MAIN)]);
    succeeds(
        Command::new("coqc").args(["-Q", "lib", "My", "lib/Sub/Base.v"]).current_dir(&project),
    );
    fs::remove_file(project.path().join("lib/Sub/Base.v")).unwrap();
    let mut command = extract(Path::new("Main.v"), "main");
    assert_eq!(prints(command.current_dir(&project).args(["-Q", "lib", "My"])), "6");
}

#[test]
#[ignore = "needs Coq 8.16"]
fn a_file_finds_its_neighbours() {
    let project = folder(&[("Base.v", BASE), ("Main.v", "Require Import Base.")]);
    assert_eq!(prints(&mut extract(&project.path().join("Main.v"), "base")), "6");
}

#[test]
#[ignore = "needs Coq 8.16"]
fn axioms_are_refused_only_where_they_are_needed() {
    let source = "Require Import ClassicalEpsilon PropExtensionality.
        Theorem chosen : exists x, x = 3.
        Proof. destruct (constructive_indefinite_description (fun x => x = 3)); eauto. Qed.
        Theorem cast : exists x, x = 3.
        Proof. rewrite (propositional_extensionality (exists x, x = 3) True); intuition eauto. Qed.
        Lemma later : exists n, n > 2. Admitted.
        Theorem needs : exists x, 2 < x. Proof. destruct later as [x H]; now exists x. Qed.
        Lemma right : forall n, n + 0 = n. Admitted.
        Theorem spares : exists x, x + 0 = 4. Proof. exists 4; apply right. Qed.
        Lemma wrong : 1 = 2. Admitted.
        Theorem lies : exists x, x = 2. Proof. exists 1; apply wrong. Qed.
        Axiom peirce : forall P Q : Prop, ((P -> Q) -> P) -> P.
        Theorem own : exists x, x = 5.
        Proof. apply (peirce _ False); intro H; destruct H; now exists 5. Qed.";
    let project = folder(&[("A.v", source)]);
    let extract = |call| extract(&project.path().join("A.v"), call);
    fails(&mut extract("chosen"), 1, &["constructive_indefinite_description", "axiom"]);
    fails(&mut extract("cast"), 1, &["propositional_extensionality", "axiom"]);
    fails(&mut extract("needs"), 1, &["`A.later`", "admitted", "through needs"]);
    fails(&mut extract("lies"), 3, &["`A.wrong`", "false axiom"]);
    let spared = succeeds(&mut extract("spares"));
    assert_eq!(text(&spared.stdout), "4");
    assert!(text(&spared.stderr).contains("`A.right`"));
    let own = succeeds(&mut extract("own"));
    assert_eq!((text(&own.stdout), text(&own.stderr)), ("5".into(), "".into()));
}

#[test]
#[ignore = "needs Coq 8.16"]
fn unsupported_statements_and_wrong_arguments_are_refused() {
    let source = "Require Import PrimInt63.
        Theorem unbounded : exists x, forall y, x <= y. Proof. exists 0; apply le_0_n. Qed.
        Theorem boolean : exists b, b = true. Proof. eauto. Qed.
        Inductive small : nat -> Prop := zero : small 0.
        Theorem predicate : exists x, small x. Proof. repeat econstructor. Qed.
        Theorem equation : 1 = 1. Proof. easy. Qed.
        Theorem machine : exists x, x < 2.
        Proof. exists (if PrimInt63.eqb 1%uint63 1%uint63 then 1 else 0); auto. Qed.
        Theorem positive : forall n, 0 < n -> exists x, x < n. Proof. eauto. Qed.";
    let project = folder(&[("A.v", source)]);
    for (call, phrase) in [
        ("unbounded", "the quantifier on `y` has no bound"),
        ("boolean", "`b` is not a nat"),
        ("predicate", "`A.small` is not a predicate that lamc can evaluate"),
        ("equation", "does not conclude with `exists`"),
        ("machine", "primitive integers"),
        ("absent", "absent was not found"),
        ("small", "small is not a theorem"),
        ("positive", "one --arg for each of: n"),
        ("positive -1", "-1 is not a nat"),
        ("positive 0", "premises of `positive` are false"),
    ] {
        fails(&mut extract(&project.path().join("A.v"), call), 1, &[phrase]);
    }
}

#[test]
#[ignore = "needs Coq 8.16"]
fn the_errors_of_coq_name_the_users_file() {
    let project = folder(&[("A.v", "Goal 1 = 2.\nreflexivity."), ("B.v", "Require A.")]);
    let place =
        format!("File \"{}/A.v\", line 2", project.path().canonicalize().unwrap().display());
    for file in ["A.v", "B.v"] {
        fails(&mut extract(&project.path().join(file), "t"), 1, &[&place, "Unable to unify"]);
    }
}

#[test]
#[ignore = "needs Coq 8.16"]
fn deep_terms_do_not_overflow_the_stack() {
    let source = "Require Import List.
        Definition ones := Eval vm_compute in repeat 1 4000.
        Theorem deep : exists x, x = 4999 + length ones. Proof. eexists; reflexivity. Qed.";
    let project = folder(&[("A.v", source)]);
    assert_eq!(prints(&mut extract(&project.path().join("A.v"), "deep")), "8999");
}

/// Coq itself needs more than half of this.
#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs Coq 8.16"]
fn a_cap_on_memory_leaves_room_for_a_stack() {
    for cap in ["-v", "-d"] {
        let mut shell = Command::new("sh");
        let line = format!(r#"ulimit {cap} 1000000 && exec "$0" extract "$1" root --arg 50"#);
        shell.args(["-c", &line, env!("CARGO_BIN_EXE_lamc")]).arg(example("Root.v"));
        assert_eq!(prints(&mut shell), "7");
    }
}

#[test]
fn a_missing_coq_says_what_to_install() {
    let phrases = ["cannot run coqc", "libcoq-core-ocaml-dev"];
    fails(extract(&example("Root.v"), "root 1").env("PATH", "/nonexistent"), 1, &phrases);
}

#[test]
#[cfg(unix)]
fn another_version_of_coq_is_refused() {
    use std::os::unix::fs::PermissionsExt;

    let path = folder(&[("coqc", "#!/bin/sh\necho 8.18.0 4.14.1\n")]);
    fs::set_permissions(path.path().join("coqc"), fs::Permissions::from_mode(0o755)).unwrap();
    fails(extract(&example("Root.v"), "root 1").env("PATH", path.path()), 1, &["coqc is 8.18.0"]);
}

#[test]
fn a_missing_file_and_misplaced_options_are_refused_before_coq_runs() {
    fails(&mut extract(&example("Absent.v"), "t"), 1, &["cannot read", "Absent.v"]);
    fails(extract(&example("Root.v"), "root").args(["--method", "naive"]), 2, &["--method"]);
    fails(extract(Path::new("a.lc"), "t").args(["-Q", ".", "A"]), 2, &["-Q and -R"]);
}
