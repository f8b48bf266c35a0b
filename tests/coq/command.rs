//! Runs the command, and judges what it gives.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;

pub(crate) fn lamc() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lamc"));
    command.env("XDG_CACHE_HOME", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"));
    command
}

pub(crate) fn example(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/coq").join(name)
}

/// A file of theorems that only the tests use.
pub(crate) fn theory(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/coq/theories").join(name)
}

/// `call` is the theorem, then its arguments, with `|` between them if one has a space.
pub(crate) fn extract(file: &Path, call: &str) -> Command {
    let separator = if call.contains('|') { '|' } else { ' ' };
    let (mut command, mut words) = (lamc(), call.split(separator).map(str::trim));
    command.arg("extract").arg(file).args(words.next()).args(["--timeout", "60"]);
    command.args(words.filter(|word| !word.is_empty()).flat_map(|word| ["--arg", word]));
    command
}

pub(crate) fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).trim_end().to_owned()
}

#[track_caller]
pub(crate) fn succeeds(command: &mut Command) -> Output {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", text(&output.stderr));
    output
}

#[track_caller]
pub(crate) fn prints(command: &mut Command) -> String {
    text(&succeeds(command).stdout)
}

#[track_caller]
pub(crate) fn fails(command: &mut Command, status: i32, phrases: &[&str]) {
    let output = command.output().unwrap();
    let errors = text(&output.stderr);
    assert_eq!((output.status.code(), text(&output.stdout)), (Some(status), "".into()), "{errors}");
    for phrase in phrases {
        assert!(errors.contains(phrase), "{command:?} does not say {phrase:?}: {errors}");
    }
}

pub(crate) fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

#[track_caller]
pub(crate) fn json(command: &mut Command) -> serde_json::Value {
    serde_json::from_str(&prints(command.arg("--json"))).unwrap()
}

/// Each call gives its witness, certified, within a number of steps that no slow realizer meets.
#[track_caller]
pub(crate) fn gives(file: &Path, cases: &[(&str, &str)]) {
    for (call, witness) in cases {
        let report = json(extract(file, call).args(["--max-steps", "1e8"]));
        assert_eq!(
            (&report["witness"], &report["certified"]),
            (&(*witness).into(), &true.into()),
            "{call}"
        );
    }
}
