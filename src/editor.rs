//! The toplevel's line editor, with history and completion.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::{Duration, Instant};

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::Validator;
use rustyline::{CompletionType, Config, Context, Helper, Result};

use crate::run::Runner;
use crate::signals;

const HISTORY_ENTRIES: usize = 1000;
/// Saving rewrites a full history, which is too slow for each line of a paste. Nobody types more
/// commands than this in a second.
const SAVES_A_SECOND: u32 = 20;

pub(crate) struct Editor {
    lines: rustyline::Editor<Names, FileHistory>,
    /// What is left of a bracketed paste, which comes as one line with line ends in it.
    pasted: VecDeque<String>,
    history_file: Option<PathBuf>,
    /// When the present second began, and the commands since.
    burst: (Instant, u32),
}

impl Editor {
    /// It completes the names that the runner's machine has at the time.
    pub(crate) fn new(runner: &Rc<RefCell<Runner>>) -> Result<Self> {
        let config = Config::builder().completion_type(CompletionType::List);
        let config = config.max_history_size(HISTORY_ENTRIES)?.build();
        let mut lines = signals::keeping_handler(|| rustyline::Editor::with_config(config))?;
        lines.set_helper(Some(Names(runner.clone())));
        let history_file = history_file();
        if let Some(file) = &history_file {
            let _ = lines.load_history(file);
        }
        Ok(Self { lines, pasted: VecDeque::new(), history_file, burst: (Instant::now(), 0) })
    }

    pub(crate) fn read_line(&mut self, prompt: &str) -> Result<String> {
        if self.pasted.is_empty() {
            self.pasted = self.lines.readline(prompt)?.lines().map(String::from).collect();
        }
        Ok(self.pasted.pop_front().unwrap_or_default())
    }

    pub(crate) fn remember(&mut self, command: &str) {
        let _ = self.lines.add_history_entry(command.trim_end());
        if self.burst.0.elapsed() >= Duration::from_secs(1) {
            self.burst = (Instant::now(), 0);
        }
        self.burst.1 += 1;
        if self.burst.1 <= SAVES_A_SECOND {
            self.save();
        }
    }

    /// History is a convenience: a folder that cannot be written must not end the toplevel.
    fn save(&mut self) {
        let Some(file) = &self.history_file else { return };
        let _ = file.parent().map(std::fs::create_dir_all);
        let _ = self.lines.append_history(file);
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        self.save();
    }
}

/// Only what is typed is worth keeping.
fn history_file() -> Option<PathBuf> {
    let state =
        std::env::var_os("XDG_STATE_HOME").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let state = state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?;
    std::io::stdin().is_terminal().then(|| state.join("lamc/history"))
}

/// Completes instructions and keywords, and paths inside a string.
struct Names(Rc<RefCell<Runner>>);

impl Names {
    fn starting_with(&self, prefix: &str) -> Vec<Pair> {
        let runner = self.0.borrow();
        let words = runner.machine.names().chain(["Define", "Eval", "Load", "Trace"]);
        let mut words: Vec<_> = words.filter(|word| word.starts_with(prefix)).collect();
        words.sort_unstable();
        words.into_iter().map(pair).collect()
    }
}

fn pair(text: &str) -> Pair {
    Pair { display: text.into(), replacement: text.into() }
}

impl Completer for Names {
    type Candidate = Pair;

    /// Where there is nothing to complete a Tab is a Tab, as in the indentation of a paste.
    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        let in_name = |c: char| (c.is_alphanumeric() && c != 'λ') || "_'".contains(c);
        let (start, candidates) = match before.trim_end_matches(in_name).len() {
            _ if before.matches('"').count() % 2 == 1 => {
                FilenameCompleter::new().complete_path(line, cursor)?
            }
            start if start == cursor => (start, Vec::new()),
            start => (start, self.starting_with(&before[start..])),
        };
        if candidates.iter().all(|candidate| candidate.replacement == before[start..]) {
            return Ok((cursor, vec![pair("\t")]));
        }
        Ok((start, candidates))
    }
}

impl Hinter for Names {
    type Hint = String;
}

impl Highlighter for Names {}
impl Validator for Names {}
impl Helper for Names {}
