//! A folder to run `lamc` in.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const LAMC: &str = env!("CARGO_BIN_EXE_lamc");
pub(crate) const PROJECT: &str = env!("CARGO_MANIFEST_DIR");
pub(crate) const ENGINES: [&str; 4] = ["auto", "native", "bytecode", "reference"];

pub(crate) struct Sandbox(TempDir);

#[derive(Debug, PartialEq)]
pub(crate) struct Ran {
    pub(crate) status: i32,
    pub(crate) out: String,
    pub(crate) err: String,
}

impl Ran {
    pub(crate) fn json(&self) -> Vec<Value> {
        self.out
            .lines()
            .map(|line| serde_json::from_str(line).unwrap_or_else(|_| panic!("{self:?}")))
            .collect()
    }
}

impl Sandbox {
    /// It starts with a copy of the example scripts.
    pub(crate) fn new() -> Self {
        let sandbox = Self(TempDir::new().unwrap());
        for entry in Path::new(PROJECT).join("examples").read_dir().unwrap().flatten() {
            if entry.path().extension().is_some_and(|extension| extension == "lc") {
                sandbox.write(
                    &format!("examples/{}", entry.file_name().display()),
                    std::fs::read(entry.path()).unwrap(),
                );
            }
        }
        sandbox
    }

    pub(crate) fn path(&self) -> &Path {
        self.0.path()
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
        self
    }

    pub(crate) fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }

    fn program(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.path()).env("XDG_STATE_HOME", self.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        self.program(LAMC, arguments)
    }

    /// A line for the shell, which finds `lamc` on its path.
    #[cfg(unix)]
    pub(crate) fn shell_command(&self, line: &str) -> Command {
        let (mut shell, folder) = (self.program("sh", &["-c", line]), Path::new(LAMC).parent());
        let path = std::env::var("PATH").unwrap();
        shell.env("PATH", format!("{}:{path}", folder.unwrap().display()));
        shell
    }

    #[cfg(unix)]
    pub(crate) fn shell(&self, line: &str) -> Ran {
        finish(self.shell_command(line), "")
    }

    pub(crate) fn lamc(&self, arguments: &[&str]) -> Ran {
        finish(self.command(arguments), "")
    }
}

pub(crate) fn finish(mut command: Command, input: &str) -> Ran {
    let mut child = command.spawn().unwrap();
    // A command that ends without reading its input closes the pipe.
    let _ = child.stdin.take().map(|mut pipe| pipe.write_all(input.as_bytes()));
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran {
        status: output.status.code().unwrap_or_else(|| panic!("{}: {err}", output.status)),
        out,
        err,
    }
}

#[cfg(unix)]
pub(crate) fn send(child: &std::process::Child, signal: libc::c_int) {
    // SAFETY: the child has not been waited for, so the number is still its own.
    assert_eq!(unsafe { libc::kill(child.id() as i32, signal) }, 0);
}

/// `lamc run a.lc`, with more arguments.
pub(crate) fn run(script: impl AsRef<[u8]>, arguments: &[&str]) -> Ran {
    Sandbox::new().write("a.lc", script).lamc(&[&["run", "a.lc"], arguments].concat())
}
