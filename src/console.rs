//! The two output streams.
//!
//! Standard output is buffered, for runs that print millions of lines. A ticker flushes it, so a
//! line never waits long, and keeps the progress line of work that lasts. Whatever is written to
//! either stream first flushes or erases what came before, so the two stay in order.
//!
//! The one line that is ever left unfinished is a JSON object whose first field is a list that is
//! written as it grows. So a run that prints without end needs no memory for that, and what it
//! printed is out before it ends. However the command ends, the object is closed. Where both
//! streams go to one place, notes wait until then.

use std::fmt::{Arguments, Display};
use std::io::{self, BufWriter, IsTerminal, Seek, Stdout, Write};
use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use lamc_source::{Progress, Task, Watch};
use same_file::Handle;
use serde_json::{Map, Value};
use tempfile::SpooledTempFile;

use crate::status::{Failure, Status};

const TICK: Duration = Duration::from_millis(50);
/// How long work lasts before its progress shows.
const QUIET: Duration = Duration::from_secs(1);
/// How long a process that must end waits for the reader of its output.
const GRACE: Duration = Duration::from_millis(500);
/// How long it waits for Coq to be ended, and its files removed.
const DISMISSAL: Duration = Duration::from_secs(10);
/// The most characters that name the work in the progress line.
const WIDTH: usize = 60;
/// More bytes of waiting notes than this go to a temporary file.
const NOTES_IN_MEMORY: usize = 16 << 20;

#[derive(Clone)]
pub(crate) struct Console(Arc<Mutex<Streams>>);

struct Streams {
    out: BufWriter<Stdout>,
    /// Whether both streams go to the same terminal, pipe or file.
    are_joined: bool,
    is_object_open: bool,
    waiting_notes: Option<SpooledTempFile>,
    work: Option<Watch>,
    /// The progress line that is on the screen.
    progress: String,
}

impl Console {
    pub(crate) fn new() -> Self {
        let are_joined = (io::stdout().is_terminal() && io::stderr().is_terminal())
            || matches!((Handle::stdout(), Handle::stderr()), (Ok(out), Ok(err)) if out == err);
        Self(Arc::new(Mutex::new(Streams {
            out: BufWriter::with_capacity(64 << 10, io::stdout()),
            are_joined,
            is_object_open: false,
            waiting_notes: None,
            work: None,
            progress: String::new(),
        })))
    }

    /// Writes whole lines to standard output.
    pub(crate) fn write(&self, lines: &str) {
        self.lock().write(format_args!("{lines}"));
    }

    /// Writes to standard output, and ends the line.
    pub(crate) fn line(&self, text: Arguments<'_>) {
        self.lock().write(format_args!("{text}\n"));
    }

    /// Adds a string to the list of a JSON object. The first opens the object.
    pub(crate) fn json_item(&self, list: &str, item: &dyn Display) {
        let (mut streams, item) = (self.lock(), Value::from(item.to_string()));
        if streams.is_object_open {
            streams.write(format_args!(",{item}"));
        } else {
            streams.write(format_args!("{{\"{list}\":[{item}"));
            streams.is_object_open = true;
        }
    }

    /// Ends a JSON object, after its list if it has one, with at least one more field.
    pub(crate) fn json_end(&self, list: Option<&str>, fields: Map<String, Value>) {
        let mut streams = self.lock();
        match list {
            None => return streams.write(format_args!("{}\n", Value::from(fields))),
            Some(_) if streams.is_object_open => {}
            Some(list) => streams.write(format_args!("{{\"{list}\":[")),
        }
        streams.close_object(fields);
    }

    /// Writes a line to standard error.
    pub(crate) fn note(&self, text: Arguments<'_>) {
        let (mut streams, line) = (self.lock(), format!("{text}\n"));
        if streams.are_joined && streams.is_object_open {
            let new = || SpooledTempFile::new(NOTES_IN_MEMORY);
            let _ = streams.waiting_notes.get_or_insert_with(new).write_all(line.as_bytes());
            return;
        }
        streams.erase_progress();
        streams.flush();
        // The results matter more than the notes, unless they have lost their reader too.
        if let Err(error) = io::stderr().write_all(line.as_bytes())
            && streams.are_joined
            && error.kind() == io::ErrorKind::BrokenPipe
        {
            exit_on_error(Err(error));
        }
    }

    pub(crate) fn warn(&self, text: &str) {
        self.note(format_args!("{}: {text}", paint("warning", 33)));
    }

    pub(crate) fn fail(&self, failure: &Failure) {
        self.lock().cut_object("error", &failure.to_string());
        match failure {
            Failure::Machine(error) => self.note(format_args!("{}", error.render(has_colour()))),
            Failure::Diagnostic(error) => self.note(format_args!("{}", error.render(has_colour()))),
            Failure::Message(text) => self.note(format_args!("{}: {text}", paint("error", 31))),
        }
    }

    pub(crate) fn flush(&self) {
        self.lock().flush();
    }

    /// Ends Coq, leaves the output whole if its reader takes it in time, and has `exit` end the
    /// process.
    pub(crate) fn abandon(&self, exit: impl Fn() + Clone + Send + 'static) {
        let (console, exit_early) = (self.clone(), exit.clone());
        let (dismissed, is_dismissed) = mpsc::channel();
        let _ = thread::Builder::new().spawn(move || {
            // The lock is kept to the end, so that no other object opens.
            let mut streams = console.lock();
            let _ = dismissed.send(());
            streams.work.iter().for_each(dismiss_coq);
            drop(dismissed);
            streams.erase_progress();
            streams.cut_object("outcome", "interrupted");
            let _ = streams.out.flush();
            exit_early();
        });
        if is_dismissed.recv_timeout(GRACE).is_ok() {
            let _ = is_dismissed.recv();
            thread::sleep(GRACE);
        }
        exit();
    }

    /// Does `work`, which `watch` follows, with prompt output and a progress line.
    pub(crate) fn watch<T>(&self, watch: &Watch, work: impl FnOnce() -> T) -> T {
        static TICKER: Once = Once::new();
        TICKER.call_once(|| {
            let console = self.clone();
            let _ = thread::Builder::new().spawn(move || console.tick_for_ever());
        });
        self.lock().work = Some(watch.clone());
        let result = work();
        let mut streams = self.lock();
        streams.work = None;
        streams.erase_progress();
        result
    }

    fn tick_for_ever(&self) {
        let shows_progress = is_screen();
        loop {
            thread::sleep(TICK);
            let mut streams = self.lock();
            streams.flush();
            if shows_progress && !(streams.are_joined && streams.is_object_open) {
                streams.show_progress();
            }
        }
    }

    fn lock(&self) -> MutexGuard<'_, Streams> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Streams {
    fn write(&mut self, text: Arguments<'_>) {
        self.erase_progress();
        exit_on_error(self.out.write_fmt(text));
    }

    fn flush(&mut self) {
        exit_on_error(self.out.flush());
    }

    fn close_object(&mut self, fields: Map<String, Value>) {
        self.write(format_args!("],{}\n", &Value::from(fields).to_string()[1..]));
        self.is_object_open = false;
        if let Some(mut notes) = self.waiting_notes.take() {
            self.flush();
            let _ = notes.rewind().and_then(|()| io::copy(&mut notes, &mut io::stderr()));
        }
    }

    /// Closes an object that is open, with one field that says why it has no others.
    fn cut_object(&mut self, field: &str, value: &str) {
        if self.is_object_open {
            self.close_object(Map::from_iter([(field.into(), value.into())]));
        }
    }

    fn show_progress(&mut self) {
        let Some(watch) = &self.work else { return };
        let (what, elapsed, memory) = match (watch.task(), watch.progress()) {
            (Some(Task { text, started }), _) => (text, started.elapsed(), None),
            (_, Some(Progress { phase, elapsed, memory })) => (phase.to_string(), elapsed, memory),
            _ => return,
        };
        if elapsed < QUIET {
            return;
        }
        // A line that wraps cannot be erased, and the end of a path says the most.
        let cut = what.char_indices().nth_back(WIDTH).map(|(at, _)| format!("…{}", &what[at..]));
        let memory = memory.map(|bytes| format!(", {} MiB", bytes >> 20)).unwrap_or_default();
        let line = format!("{}: {:.1} s{memory}", cut.unwrap_or(what), elapsed.as_secs_f64());
        let line = format!("{line:0$}", self.progress.chars().count());
        if line != self.progress {
            let _ = io::stderr().write_all(format!("\r{line}").as_bytes());
            self.progress = line;
        }
    }

    fn erase_progress(&mut self) {
        if !self.progress.is_empty() {
            let blanks = " ".repeat(std::mem::take(&mut self.progress).chars().count());
            let _ = io::stderr().write_all(format!("\r{blanks}\r").as_bytes());
        }
    }
}

fn dismiss_coq(watch: &Watch) {
    let started = Instant::now();
    while watch.task().is_some() && started.elapsed() < DISMISSAL {
        watch.interrupt();
        thread::sleep(TICK / 10);
    }
}

/// A reader that has gone away wants no more, which is no error.
fn exit_on_error(result: io::Result<()>) {
    let Err(error) = result else { return };
    if error.kind() == io::ErrorKind::BrokenPipe {
        std::process::exit(Status::Success as i32);
    }
    let _ = writeln!(io::stderr(), "error: cannot write the output: {error}");
    std::process::exit(Status::BadInput as i32);
}

fn is_screen() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

fn has_colour() -> bool {
    is_screen() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

fn paint(word: &str, colour: u8) -> String {
    if has_colour() { format!("\x1b[1;{colour}m{word}\x1b[0m") } else { word.to_owned() }
}
