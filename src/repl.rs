//! `lamc repl`

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use lamc_source::{Input, Kind, Outline};
use lamc_vm::Script;
use rustyline::error::ReadlineError;

use crate::console::Console;
use crate::editor::Editor;
use crate::options::Repl;
use crate::run::Runner;
use crate::session::input;
use crate::status::{Failure, Status};

const HELP: &str = "\
Define name x y = term ;;    define an instruction, or replace one
Eval term ; argument ;;      run a process
Load \"file.lc\" ;;            run a script
Trace On ;;  Trace Off ;;    statistics after each Eval
A command may span lines. Tab completes a name, Ctrl-C ends a command, and Ctrl-D leaves.";

/// A command of up to so many bytes is parsed after each line, so that a mistake shows at once.
const SHORT: usize = 4096;

pub(crate) fn command(options: &Repl, console: &Console) -> Result<Status, Failure> {
    let runner = Rc::new(RefCell::new(Runner::new(&options.machine, false, console)?));
    let mut editor = Editor::new(&runner).map_err(terminal_failure)?;
    console.note(format_args!("lamc {}. Type `help` for help.", env!("CARGO_PKG_VERSION")));
    let mut script = load(&options.files, &mut runner.borrow_mut(), console);
    loop {
        if let Err(failure) = script.and_then(|script| Ok(runner.borrow_mut().run(&script)?)) {
            console.fail(&failure);
        }
        console.flush();
        if runner.borrow_mut().answer_interrupt() {
            // Ctrl-C empties the terminal's queue. What the editor holds of a paste must go too.
            drop(editor);
            editor = Editor::new(&runner).map_err(terminal_failure)?;
        }
        let Some(text) = read_command(&mut editor, console)? else { return Ok(Status::Success) };
        editor.remember(&text);
        let input = Input::from_reader("<input>", text.as_bytes());
        script = input.and_then(|input| input.script()).map_err(Failure::from);
    }
}

/// Defines the lemmas of the proof files, and returns the scripts.
fn load(files: &[PathBuf], runner: &mut Runner, console: &Console) -> Result<Script, Failure> {
    let (mut script, mut proofs) = (Script::default(), Vec::new());
    for file in files {
        let input = input(file)?;
        match input.kind() {
            Kind::Proof => proofs.push(input),
            _ => script.append(input.script()?),
        }
    }
    let development = match &proofs[..] {
        [] => return Ok(script),
        [only] => only.development()?,
        several => importing(several)?.development()?,
    };
    let lemmas = development.lemmas()?;
    development.trusted()?.iter().chain(&lemmas.renamed).for_each(|line| console.warn(line));
    lemmas.definitions.load(&mut runner.machine)?;
    Ok(script)
}

/// A proof file that imports these. Loaded one by one, a lemma of one could replace a lemma of the
/// same name on which another's proofs rely.
fn importing(proofs: &[Input]) -> Result<Input, Failure> {
    let import = |proof: &Input| {
        let path = proof.path()?.to_str().filter(|path| !path.contains(['"', '\n']))?;
        Some(format!("Import \"{path}\" ;;\n"))
    };
    let message = "to be loaded together, proofs must be in files whose paths `Import` can spell";
    let text: Option<String> = proofs.iter().map(import).collect();
    let text = text.ok_or_else(|| Failure::Message(message.into()))?;
    Ok(Input::from_reader("<files>", text.as_bytes())?)
}

/// Reads lines until they make whole commands, or a wrong one. Returns `None` to leave.
fn read_command(editor: &mut Editor, console: &Console) -> Result<Option<String>, Failure> {
    let (mut text, mut outline) = (String::new(), Outline::default());
    loop {
        match editor.read_line(if text.is_empty() { "λc> " } else { "... " }) {
            Ok(line) if text.is_empty() && ["quit", "exit"].contains(&line.trim()) => {
                return Ok(None);
            }
            Ok(line) if text.is_empty() && line.trim() == "help" => {
                console.note(format_args!("{HELP}"))
            }
            Ok(line) => {
                outline.read(&line, drop);
                text += &line;
                text.push('\n');
                if outline.is_whole() || (text.len() <= SHORT && !Script::is_unfinished(&text)) {
                    return Ok(Some(text));
                }
            }
            Err(ReadlineError::Interrupted) => (text, outline) = Default::default(),
            Err(ReadlineError::Eof) => return Ok(Some(text).filter(|text| !text.is_empty())),
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                console.fail(&Failure::Message("the input is not UTF-8".into()));
                (text, outline) = Default::default();
            }
            Err(error) => return Err(terminal_failure(error)),
        }
    }
}

fn terminal_failure(error: ReadlineError) -> Failure {
    Failure::Message(format!("cannot read the terminal: {error}"))
}
