//! `lamc repl`

use std::path::PathBuf;

use lamc_vm::Script;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::Validator;
use rustyline::{CompletionType, Config, Context, Editor, Helper};

use crate::console::Console;
use crate::options::Repl;
use crate::run::Runner;
use crate::session::{forget_interrupt, read_scripts};
use crate::status::{Failure, Status};

const HELP: &str = "\
Define name x y = term ;;    define an instruction, or replace one
Eval term ; argument ;;      run a process
Load \"file.lc\" ;;            run a script
Trace On ;;  Trace Off ;;    statistics after each Eval
A command may span lines. Tab completes a name, Ctrl-C ends a command, and Ctrl-D leaves.";

type LineEditor = Editor<Names, FileHistory>;

pub(crate) fn command(options: &Repl, console: &Console) -> Result<Status, Failure> {
    let config = Config::builder().completion_type(CompletionType::List).max_history_size(1000);
    let mut editor = LineEditor::with_config(config.map_err(terminal_failure)?.build())
        .map_err(terminal_failure)?;
    // The editor takes over Ctrl-C when it is made, so the machine must come after it.
    let mut runner = Runner::new(&options.machine, false, console)?;
    let history = history_file();
    if let Some(file) = &history {
        let _ = editor.load_history(file);
    }
    console.note(format_args!("lamc {}. Type `help` for help.", env!("CARGO_PKG_VERSION")));
    let mut script = read_scripts(&options.files);
    loop {
        if let Err(error) = script.and_then(|script| runner.run(&script)) {
            console.fail(&error.into());
        }
        forget_interrupt(&mut runner.machine);
        console.flush();
        editor.set_helper(Some(Names(runner.machine.names().map(String::from).collect())));
        let Some(text) = read_command(&mut editor, console)? else { return Ok(Status::Success) };
        // History is a convenience: a folder that cannot be written must not end the toplevel.
        if let (Ok(true), Some(file)) = (editor.add_history_entry(text.trim_end()), &history) {
            let _ = file.parent().map(std::fs::create_dir_all);
            let _ = editor.append_history(file);
        }
        script = Script::parse("<input>", &text);
    }
}

/// Reads lines until they make whole commands, or a wrong one. Returns `None` to leave.
fn read_command(editor: &mut LineEditor, console: &Console) -> Result<Option<String>, Failure> {
    let mut text = String::new();
    loop {
        match editor.readline(if text.is_empty() { "λc> " } else { "... " }) {
            Ok(line) if text.is_empty() && ["quit", "exit"].contains(&line.trim()) => {
                return Ok(None);
            }
            Ok(line) if text.is_empty() && line.trim() == "help" => {
                console.note(format_args!("{HELP}"))
            }
            Ok(line) => {
                text += &line;
                text.push('\n');
                if !Script::is_unfinished(&text) {
                    return Ok(Some(text));
                }
            }
            Err(ReadlineError::Interrupted) => text.clear(),
            Err(ReadlineError::Eof) => return Ok(Some(text).filter(|text| !text.is_empty())),
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                console.fail(&Failure::Message("the input is not UTF-8".into()));
                text.clear();
            }
            Err(error) => return Err(terminal_failure(error)),
        }
    }
}

fn terminal_failure(error: ReadlineError) -> Failure {
    Failure::Message(format!("cannot read the terminal: {error}"))
}

/// Only what is typed is worth keeping.
fn history_file() -> Option<PathBuf> {
    let state =
        std::env::var_os("XDG_STATE_HOME").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let state = state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?;
    std::io::IsTerminal::is_terminal(&std::io::stdin()).then(|| state.join("lamc/history"))
}

/// Completes instructions and keywords, and paths inside a string.
struct Names(Vec<String>);

impl Completer for Names {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        if before.matches('"').count() % 2 == 1 {
            return FilenameCompleter::new().complete_path(line, cursor);
        }
        let start = before
            .trim_end_matches(|c: char| (c.is_alphanumeric() && c != 'λ') || "_'".contains(c))
            .len();
        let words = self.0.iter().map(String::as_str).chain(["Define", "Eval", "Load", "Trace"]);
        let mut words: Vec<_> = words.filter(|word| word.starts_with(&before[start..])).collect();
        words.sort_unstable();
        Ok((
            start,
            words
                .into_iter()
                .map(|word| Pair { display: word.into(), replacement: word.into() })
                .collect(),
        ))
    }
}

impl Hinter for Names {
    type Hint = String;
}

impl Highlighter for Names {}
impl Validator for Names {}
impl Helper for Names {}
