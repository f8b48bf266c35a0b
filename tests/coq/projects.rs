//! Coq itself, and the files around the theorem.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::command::*;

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

const BASE: &str = "Lemma base : exists x, x = 6. Proof. now exists 6. Qed.";
const MAIN: &str = "From My Require Import Sub.Base.
    Theorem main : exists x, 5 < x. Proof. destruct base as [x H]; exists x; subst; auto. Qed.";

#[test]
#[ignore = "needs Coq"]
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
#[ignore = "needs Coq"]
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
#[ignore = "needs Coq"]
fn a_file_finds_its_neighbours() {
    let project = folder(&[("Base.v", BASE), ("Main.v", "Require Import Base.")]);
    assert_eq!(prints(&mut extract(&project.path().join("Main.v"), "base")), "6");
}

#[test]
#[ignore = "needs Coq"]
fn nothing_that_coq_reads_is_overwritten() {
    let files = [("_CoqProject", "-Q . My"), ("Sub/Base.v", BASE), ("Main.v", MAIN)];
    let project = folder(&files);
    for (name, text) in files {
        let mut command = extract(Path::new("Main.v"), "main");
        fails(command.current_dir(&project).args(["--emit", name]), 1, &["cannot write", name]);
        assert_eq!(fs::read_to_string(project.path().join(name)).unwrap(), text);
    }
}

#[test]
#[ignore = "needs Coq"]
fn the_errors_of_coq_name_the_users_file() {
    let project = folder(&[("A.v", "Goal 1 = 2.\nreflexivity."), ("B.v", "Require A.")]);
    let place =
        format!("File \"{}/A.v\", line 2", project.path().canonicalize().unwrap().display());
    for file in ["A.v", "B.v"] {
        fails(&mut extract(&project.path().join(file), "t"), 1, &[&place, "Unable to unify"]);
    }
}

#[test]
#[ignore = "needs Coq"]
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
#[ignore = "needs Coq"]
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
