//! The `lamc` command: a thin client of the embedding API in `lamc-vm`, and of `lamc-source`.

mod bench;
mod check;
mod console;
mod editor;
mod extract;
mod options;
mod proof;
mod quantity;
mod repl;
mod report;
mod run;
mod save;
mod scribe;
mod session;
mod signals;
mod status;

use std::io::{IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::CommandFactory;
use lamc_source::Kind;
use lamc_vm::Machine;

use crate::console::Console;
use crate::options::{Cli, Command};
use crate::session::read_scripts;
use crate::status::{Failure, Status};

/// glibc reserves 64 MiB of addresses for each thread that allocates. Under `ulimit -v` that can
/// take what the run was counting on, so there all threads share one arena.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn spare_addresses() {
    let mut cap = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: `cap` may be written, and no other thread is running yet.
    unsafe {
        libc::getrlimit(libc::RLIMIT_AS, &mut cap);
        if cap.rlim_cur != libc::RLIM_INFINITY {
            libc::mallopt(libc::M_ARENA_MAX, 1);
        }
    }
}

fn main() -> ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    spare_addresses();
    let console = Console::new();
    let command = match options::parse().command {
        Some(command) => command,
        None if std::io::stdin().is_terminal() => Command::Repl(options::Repl::default()),
        None => {
            let _ = write!(std::io::stderr(), "{}", Cli::command().render_help());
            return Status::Usage.into();
        }
    };
    let is_coq = |file: &PathBuf| Kind::of(file) == Kind::Coq;
    let has_loose_ends = match &command {
        Command::Run(options) => options.json,
        Command::Extract(options) => options.json || is_coq(&options.file),
        Command::Check { files, .. } => files.iter().any(is_coq),
        _ => false,
    };
    if has_loose_ends {
        signals::catch_termination(&console);
    }
    let status = dispatch(command, &console).unwrap_or_else(|failure| {
        console.fail(&failure);
        Status::BadInput
    });
    console.flush();
    status.into()
}

fn dispatch(command: Command, console: &Console) -> Result<Status, Failure> {
    match command {
        Command::Run(options) => return run::command(&options, console),
        Command::Extract(options) => return extract::command(&options, console),
        Command::Repl(options) => return repl::command(&options, console),
        Command::Bench(options) => return bench::command(&options, console),
        Command::Check { files, load_path } => {
            return check::command(&files, &load_path.bindings(), console);
        }
        Command::Translate(options) => proof::translate(&options, console)?,
        Command::Dump { file, name: Some(name), .. } => proof::dump(&file, &name, console)?,
        Command::Dump { file, name: None, stage } => {
            console.write(&Machine::new().dump(&read_scripts(&[file])?, stage.into())?);
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "lamc", &mut script);
            console.write(&String::from_utf8_lossy(&script));
        }
    }
    Ok(Status::Success)
}
