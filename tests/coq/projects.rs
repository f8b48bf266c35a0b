//! The files around the theorem, and what is in scope at its end.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::command::*;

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

#[test]
#[ignore = "needs Coq"]
fn whatever_the_tools_of_coq_build_is_read() {
    let base = ("lib/Base.v", BASE);
    let dune = ("dune-project", "(lang dune 2.8) (using coq 0.3)");
    let impredicative = &*format!("Definition T : Set := forall A : Set, A. {BASE}");
    let layouts: [&[(&str, &str)]; 12] = [
        &[("_CoqProject", "-Q . My\n-arg \"-set 'Default Goal Selector=!'\""), ("Main.v", BASE)],
        &[("_CoqProject", "lib/Base.v\nMain.v"), base, ("Main.v", "Require Import Base.")],
        &[("_RocqProject", "-R lib My -Q . Top"), base, ("Main.v", "Require Import Base.")],
        &[("_CoqProject", "-Q . My"), base, ("Main.v", "Load \"./lib/Base.v\".")],
        &[
            ("_CoqProject", "-Q . My"),
            base,
            ("Part.v", "Require Import My.lib.Base."),
            ("Main.v", "Load Part."),
        ],
        &[
            dune,
            ("dune", "(coq.theory (name My))"),
            ("Base.v", BASE),
            ("Main.v", "From My Require Import Base."),
        ],
        &[
            dune,
            ("_CoqProject", "-Q _build/default/lib Lib"),
            ("dune", "(coq.theory (name My) (theories Lib) (flags :standard -w -all))"),
            ("lib/dune", "(rocq.theory\n (name Lib))"),
            base,
            ("Main.v", "From Lib Require Import Base."),
        ],
        &[
            dune,
            ("dune", "(subdir lib (coq.theory (name Lib) (flags -impredicative-set)))"),
            ("lib/Base.v", impredicative),
            ("src/dune", "(coq.theory (name My) (theories Lib))"),
            ("src/Main.v", "From Lib Require Import Base."),
        ],
        &[
            dune,
            ("dune", "(env (_ (coq (flags (:standard -impredicative-set)))))"),
            ("src/dune", "(coq.theory (name My) (flags :standard -w -all))"),
            ("src/Main.v", impredicative),
        ],
        &[("_CoqProject", "-R lib My -Q . Top"), base, ("Main.v", "\u{feff}Require Import Base.")],
        &[("Base.v", BASE), ("Main.v", "\u{feff}Require Import Base.")],
        &[("Base.v", BASE), ("Main.V", "Require Import Base.")],
    ];
    for files in layouts {
        let project = folder(files);
        let (before, (main, _)) = (contents(project.path()), files[files.len() - 1]);
        assert_eq!(
            prints(extract(Path::new(main), "base").current_dir(&project)),
            "6",
            "{files:?}"
        );
        assert_eq!(contents(project.path()), before);
    }
}

#[test]
#[cfg(unix)]
#[ignore = "needs Coq"]
fn a_linked_folder_has_the_name_of_its_link() {
    let project = folder(&[
        ("_CoqProject", "-Q src My"),
        ("src/README", ""),
        ("elsewhere/Base.v", BASE),
        ("elsewhere/Main.v", MAIN),
    ]);
    std::os::unix::fs::symlink("../elsewhere", project.path().join("src/Sub")).unwrap();
    assert_eq!(prints(&mut extract(&project.path().join("src/Sub/Main.v"), "main")), "6");
}

#[test]
#[ignore = "needs Coq"]
fn a_local_name_hides_an_imported_one() {
    let start = "Module M. Definition k := 1. End M. Import M.
        Lemma same (a : nat) : exists x, x = a. Proof. eauto. Qed.";
    for ending in [
        "Local Example k := 2.",
        "Section S. Local Definition k := 2. End S.",
        "#[local, universes(polymorphic)] Definition k := 2.",
    ] {
        let project = folder(&[("A.v", &format!("{start} {ending}"))]);
        gives(&project.path().join("A.v"), &[("same k", "2")]);
    }
    let project = folder(&[("A.v", &format!("{start} Section Open."))]);
    fails(&mut extract(&project.path().join("A.v"), "same k"), 1, &["section Open"]);
}

#[test]
#[ignore = "needs Coq"]
fn terms_are_read_at_the_end_of_the_file() {
    let other = "Lemma first : exists x, x = 1. Proof. eauto. Qed.
        Lemma second : exists x, x = 2. Proof. eauto. Qed.";
    let main = "Require Import ZArith.
        Lemma first : exists x, x = 3%nat. Proof. eauto. Qed.
        Require Import Other.
        Lemma second : exists x, x = 4%nat. Proof. eauto. Qed.
        Local Open Scope Z_scope.
        Local Notation \"[ x ]\" := (x + x) (at level 61).
        Local Definition same {A} (a : A) : exists x, x = a := ex_intro _ a eq_refl.
        Module M. Local Open Scope nat_scope. End M. Import M.";
    let project = folder(&[("Other.v", other), ("Main.v", main)]);
    let cases = [("first", "1"), ("second", "4"), ("same | [ 1 - 4 ]", "-6")];
    gives(&project.path().join("Main.v"), &cases);
}

#[test]
#[ignore = "needs Coq"]
fn an_installed_library_needs_no_file() {
    gives(Path::new("Coq.Arith.Euclid"), &[("eucl_dev 7 1e12", "142857142857 1")]);
    gives(Path::new("Stdlib.Lists.List"), &[("in_split 2 [1;2;3]", "[1] [3]")]);
    fails(&mut extract(Path::new("No.Such"), "t"), 1, &["No.Such, which is no file"]);
}

#[test]
#[ignore = "needs Coq"]
fn check_lists_the_theorems_that_have_a_witness() {
    let listing = prints(lamc().arg("check").arg(theory("Arguments.v")));
    for line in [
        "bounded (f : nat -> nat) (b : nat) (forall i : nat, f i <= b) gives gap",
        "cofactor (d : nat) (n : nat) gives k",
        "hidden (n : nat) gives m",
        "twin (x : A) gives l",
    ] {
        assert!(listing.lines().any(|one| one == line), "{listing}");
    }
    assert!(!listing.contains("all_even"), "{listing}");
    let project = folder(&[("A.v", "Goal 1 = 2.\nreflexivity.")]);
    fails(lamc().arg("check").arg(project.path().join("A.v")), 1, &["line 2", "Unable to unify"]);
}
