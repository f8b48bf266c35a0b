//! Proof files, through the command.

mod checking;
mod extraction;
mod files;
mod library;
mod manual;
mod shortcuts;
mod terms;
mod writing;

use std::fs;
use std::path::Path;
use std::process::Command;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const MINIMUM: &str = "examples/proofs/minimum.pa2";
const ACKERMANN: &str =
    "Function a(0, n) = s(n) | a(s(m), 0) = a(m, 1) | a(s(m), s(n)) = a(m, a(s(m), n)) ;;";

#[derive(Debug)]
struct Ran {
    status: Option<i32>,
    out: String,
    err: String,
}

impl Ran {
    #[track_caller]
    fn gives(&self, out: &str) -> &Self {
        assert_eq!((self.status, self.out.trim_end()), (Some(0), out), "{}", self.err);
        self
    }

    #[track_caller]
    fn says(&self, text: &str) -> &Self {
        assert!(self.err.contains(text), "no {text:?} in:\n{}", self.err);
        self
    }

    #[track_caller]
    fn fails(&self, text: &str) -> &Self {
        assert_eq!((self.status, &*self.out), (Some(1), ""), "{}", self.err);
        self.says(text)
    }
}

fn lamc_in(folder: &Path, line: &str) -> Ran {
    let output = Command::new(env!("CARGO_BIN_EXE_lamc"))
        .current_dir(folder)
        .args(line.split(' '))
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
}

fn lamc(line: &str) -> Ran {
    lamc_in(Path::new(ROOT), line)
}

/// Runs a command on `t.pa2`, which holds `text`.
fn on(text: impl AsRef<[u8]>, line: &str) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("t.pa2"), text).unwrap();
    lamc_in(folder.path(), line)
}

fn check(text: &str) -> Ran {
    on(text, "check t.pa2")
}

/// The witness that `extract t.pa2 …` gives within so many steps of the machine.
#[track_caller]
fn within(steps: u32, text: &str, line: &str) -> String {
    let ran = on(text, &format!("extract t.pa2 {line} --max-steps {steps}"));
    assert_eq!((ran.status, &*ran.err), (Some(0), ""), "{line}");
    ran.out.trim_end().into()
}
