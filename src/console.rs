//! The two output streams.
//!
//! Standard output is buffered, for runs that print millions of lines. A ticker flushes it, so a
//! line never waits long, and keeps the progress line of a run that lasts. Whatever is written to
//! either stream first flushes or erases what came before, so the two stay in order.

use std::fmt::Arguments;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

use lamc_vm::Remote;

use crate::status::{Failure, Status};

const TICK: Duration = Duration::from_millis(50);
/// How long a run lasts before its progress shows.
const QUIET: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub(crate) struct Console(Arc<Mutex<Streams>>);

struct Streams {
    out: BufWriter<Stdout>,
    /// Whether standard output is in the middle of a line, which a progress line would overwrite.
    is_mid_line: bool,
    run: Option<(Instant, Remote)>,
    /// The progress line that is on the screen.
    progress: String,
}

impl Console {
    pub(crate) fn new() -> Self {
        let out = BufWriter::with_capacity(64 << 10, io::stdout());
        Self(Arc::new(Mutex::new(Streams {
            out,
            is_mid_line: false,
            run: None,
            progress: String::new(),
        })))
    }

    /// Writes to standard output.
    pub(crate) fn write(&self, text: Arguments<'_>) {
        let mut streams = self.lock();
        streams.erase_progress();
        streams.is_mid_line = true;
        exit_on_error(streams.out.write_fmt(text));
    }

    /// Writes to standard output, and ends the line.
    pub(crate) fn line(&self, text: Arguments<'_>) {
        let mut streams = self.lock();
        streams.erase_progress();
        streams.is_mid_line = false;
        exit_on_error(writeln!(streams.out, "{text}"));
    }

    /// Writes a line to standard error.
    pub(crate) fn note(&self, text: Arguments<'_>) {
        let mut streams = self.lock();
        streams.erase_progress();
        streams.flush();
        if let Err(error) = io::stderr().write_all(format!("{text}\n").as_bytes())
            && error.kind() == io::ErrorKind::BrokenPipe
        {
            exit_on_error(Err(error));
        }
    }

    pub(crate) fn warn(&self, text: &str) {
        self.note(format_args!("{}: {text}", paint("warning", 33)));
    }

    pub(crate) fn fail(&self, failure: &Failure) {
        match failure {
            Failure::Machine(error) => self.note(format_args!("{}", error.render(has_colour()))),
            Failure::Diagnostic(error) => self.note(format_args!("{}", error.render(has_colour()))),
            Failure::Message(text) => self.note(format_args!("{}: {text}", paint("error", 31))),
        }
    }

    pub(crate) fn flush(&self) {
        self.lock().flush();
    }

    /// Does `work`, a run on the machine behind `remote`, with prompt output and a progress line.
    pub(crate) fn watch<T>(&self, remote: Remote, work: impl FnOnce() -> T) -> T {
        static TICKER: Once = Once::new();
        TICKER.call_once(|| {
            let console = self.clone();
            let _ = std::thread::Builder::new().spawn(move || console.tick_for_ever());
        });
        self.lock().run = Some((Instant::now(), remote));
        let result = work();
        let mut streams = self.lock();
        streams.run = None;
        streams.erase_progress();
        result
    }

    fn tick_for_ever(&self) {
        let (shows_progress, shares_screen) = (is_screen(), io::stdout().is_terminal());
        loop {
            std::thread::sleep(TICK);
            let mut streams = self.lock();
            streams.flush();
            if shows_progress && !(shares_screen && streams.is_mid_line) {
                streams.show_progress();
            }
        }
    }

    fn lock(&self) -> MutexGuard<'_, Streams> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Streams {
    fn flush(&mut self) {
        exit_on_error(self.out.flush());
    }

    fn show_progress(&mut self) {
        let Some((started, remote)) = self.run.as_ref().filter(|run| run.0.elapsed() >= QUIET)
        else {
            return;
        };
        let progress = format!(
            "running: {:.1} s, {} MiB",
            started.elapsed().as_secs_f64(),
            remote.memory() >> 20
        );
        if progress != self.progress {
            let _ =
                io::stderr().write_all(format!("\r{progress:0$}", self.progress.len()).as_bytes());
            self.progress = progress;
        }
    }

    fn erase_progress(&mut self) {
        if !self.progress.is_empty() {
            let blanks = " ".repeat(std::mem::take(&mut self.progress).len());
            let _ = io::stderr().write_all(format!("\r{blanks}\r").as_bytes());
        }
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
