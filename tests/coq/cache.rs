//! What is kept from one run to the next.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::SystemTime;

use tempfile::TempDir;

use crate::command::*;

const MAIN: &str = "From My Require Import Middle.
    Theorem main n : exists x, x = n + middle. Proof. eauto. Qed.";

fn base(n: u32) -> String {
    format!("Definition base := {n}.")
}

fn project() -> TempDir {
    folder(&[
        ("_CoqProject", "-Q . My"),
        ("Base.v", &base(1)),
        ("Part.v", "Definition part := 10."),
        ("Middle.v", "From My Require Import Base. Load Part. Definition middle := base + part."),
        ("Main.v", MAIN),
    ])
}

fn run(project: &TempDir, cache: &Path, call: &str) -> Command {
    let mut command = extract(&project.path().join("Main.v"), call);
    command.env("XDG_CACHE_HOME", cache);
    command
}

/// Changes a file, and hides that from anything that goes by its time.
fn rewrite(file: &Path, text: &str) {
    let time = fs::metadata(file).unwrap().modified().unwrap();
    fs::write(file, text).unwrap();
    fs::File::open(file).unwrap().set_modified(time).unwrap();
}

/// When each entry was made.
fn births(cache: &TempDir) -> Vec<SystemTime> {
    let entries = fs::read_dir(cache.path().join("lamc")).unwrap();
    let mut times: Vec<_> =
        entries.map(|it| it.unwrap().metadata().unwrap().created().unwrap()).collect();
    times.sort();
    times
}

#[test]
#[ignore = "needs Coq"]
fn nothing_is_built_twice_and_no_change_is_missed() {
    let (project, cache) = (project(), folder(&[]));
    let gives = |project, call| prints(&mut run(project, cache.path(), call));
    assert_eq!(gives(&project, "main 100"), "111");
    let before = births(&cache);
    assert_eq!(gives(&project, "main | 100 + 100"), "211");
    let copy = self::project();
    assert_eq!(gives(&copy, "main 300"), "311");
    assert_eq!(births(&cache), before);

    for (file, text, witness) in [
        ("Base.v", base(2), "112"),
        ("Part.v", "Definition part := 20.".into(), "122"),
        ("Main.v", MAIN.replace("n + middle", "n - middle"), "78"),
    ] {
        rewrite(&project.path().join(file), &text);
        assert_eq!(gives(&project, "main 100"), witness);
    }
}

#[test]
#[ignore = "needs Coq"]
fn runs_at_the_same_time_a_damaged_cache_and_none_at_all() {
    let (project, cache) = (project(), folder(&[]));
    let start = |_| run(&project, cache.path(), "main 0").stdout(Stdio::piped()).spawn().unwrap();
    for child in [(); 3].map(start) {
        assert_eq!(text(&child.wait_with_output().unwrap().stdout), "11");
    }
    for (path, bytes) in contents(cache.path()) {
        fs::write(path, &bytes[..bytes.len() / 2]).unwrap();
    }
    assert_eq!(prints(&mut run(&project, cache.path(), "main 0")), "11");
    assert_eq!(prints(&mut run(&project, &project.path().join("Main.v"), "main 0")), "11");
}

#[test]
#[ignore = "needs Coq"]
fn a_change_to_an_installed_library_is_noticed() {
    let main =
        "From Lib Require Import Base. Theorem main : exists x, x = base. Proof. eauto. Qed.";
    let (installed, project) = (folder(&[("Lib/Base.v", "")]), folder(&[("Main.v", main)]));
    for n in [1, 2] {
        fs::write(installed.path().join("Lib/Base.v"), base(n)).unwrap();
        succeeds(
            Command::new("coqc").args(["-Q", "Lib", "Lib", "Lib/Base.v"]).current_dir(&installed),
        );
        let mut command = run(&project, &cache(), "main");
        command.current_dir(&installed).env("COQPATH", ".");
        assert_eq!(prints(&mut command), n.to_string());
    }
}

#[test]
#[ignore = "needs Coq"]
fn a_compiled_file_of_another_coq_is_built_again() {
    let project = project();
    rewrite(&project.path().join("Base.v"), &format!("(* {:?} *) {}", project.path(), base(5)));
    fs::write(project.path().join("Base.vo"), [b"Coq!\0\0\0\x01", &[0; 64][..]].concat()).unwrap();
    assert_eq!(prints(&mut run(&project, &cache(), "main 0")), "15");
}
