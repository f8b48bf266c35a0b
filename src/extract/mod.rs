//! `lamc extract`

mod finding;
mod plot;

use std::fmt::Display;

use lamc_source::{Cut, Detail, Extraction, Method, Phase, Request, Search, Watch};
use lamc_vm::{Datum, Report};

use self::finding::{Finding, conclude, examine};
use crate::console::Console;
use crate::options::{self, Extract};
use crate::report::Ending;
use crate::scribe::Scribe;
use crate::session::{self, STDIN, is_dash};
use crate::status::{Failure, Status};
use crate::{save, signals};

/// The list of guesses in the JSON object.
const GUESSES: &str = "guesses";

/// Why an extraction did not come to its run.
enum Halt {
    Cut(Cut),
    Failure(Failure),
}

impl<E: Into<lamc_source::Error>> From<E> for Halt {
    fn from(error: E) -> Self {
        match error.into() {
            lamc_source::Error::Cut(cut) => Self::Cut(cut),
            error => Self::Failure(error.into()),
        }
    }
}

pub(crate) fn command(options: &Extract, console: &Console) -> Result<Status, Failure> {
    if options.json && options.emit.as_deref().is_some_and(is_dash) {
        options::conflict("--emit - and --json both need standard output");
    }
    options.plot.iter().try_for_each(|path| plot::check(path, options))?;
    let watch = options.machine.limits.watch();
    signals::catch_interrupts(&watch, console);
    let mut method = options.method.map(Method::from);
    let found = console.watch(&watch, || {
        let detail = if options.plot.is_some() { Detail::Picture } else { shown(options) };
        let search = request(options).watch(watch.clone()).search(detail)?;
        method = Some(search.extraction.method);
        search.extraction.warnings.iter().for_each(|warning| console.warn(warning));
        let (report, ending) = run(options, &search, &watch, console)?;
        Ok(examine(search, report, ending, &watch, console))
    });
    let mut finding = match found {
        Ok(finding) => finding,
        Err(Halt::Cut(cut)) => Finding::new(method, Ending::cut(cut, watch.elapsed())),
        Err(Halt::Failure(failure)) => return Err(failure),
    };
    // The witness is written even if the picture cannot be, and the other way round.
    let picture = finding.picture.take();
    let status = conclude(options, finding, console);
    match options.plot.as_ref().map(|path| plot::write(picture, path, options, console)) {
        Some(Err(failure)) => {
            if let Err(refusal) = status {
                console.fail(&refusal);
            }
            Err(failure)
        }
        _ => status,
    }
}

fn request(options: &Extract) -> Request {
    let mut request = if is_dash(&options.file) {
        Request::from_reader(STDIN, std::io::stdin(), &options.term)
    } else {
        Request::new(&options.file, &options.term)
    };
    for argument in &options.arguments {
        request = request.argument(argument);
    }
    if let Some(method) = options.method {
        request = request.method(method.into());
    }
    if let Some(term) = &options.decide {
        request = request.decide(term);
    }
    if let Some(term) = &options.refute {
        request = request.refute(term);
    }
    options.load_path.bindings().into_iter().fold(request, Request::binding)
}

/// How to write a witness, or a guess of the kamikaze. A script or a picture on standard output
/// stands alone.
fn result_writer(options: &Extract) -> fn(&Console, std::fmt::Arguments<'_>) {
    let is_taken = options.emit.iter().chain(&options.plot).any(|path| is_dash(path));
    if is_taken { Console::note } else { Console::line }
}

/// Emits the script, and runs the realizer.
fn run(
    options: &Extract,
    search: &Search,
    watch: &Watch,
    console: &Console,
) -> Result<(Report, Ending), Halt> {
    let extraction @ Extraction { realizer, driver, method, .. } = &search.extraction;
    let mut machine = session::machine(&options.machine, console, true)?;
    extraction.definitions.load(&mut machine)?;
    if let Some(path) = &options.emit {
        watch.enter(Phase::Emit);
        let realizer = extraction.emitted.as_ref().unwrap_or(realizer).clone();
        let driver = driver.clone();
        let script;
        (script, machine) =
            watch.wait(move || (machine.extraction_script(&realizer, &driver), machine))?;
        if is_dash(path) {
            console.write(&script?);
        } else {
            save::write(&script?, path, &extraction.files, options, console)
                .map_err(Halt::Failure)?;
        }
    }
    let scribe = Scribe::new(watch);
    let (writer, notes) = (scribe.clone(), console.clone());
    machine.on_print(move |datum| writer.write(datum, |text| notes.note(format_args!("{text}"))));

    let writer = has_guesses(options, Some(*method)).then(|| scribe.clone());
    let show = guess_writer(options, *method, console);
    let on_guess = move |number, guess: &Datum| {
        let Some(writer) = &writer else { return true };
        let mut is_written = false;
        writer.write(guess, |text| {
            show(number, text);
            is_written = true;
        });
        is_written
    };
    watch.enter(Phase::Run);
    let report = watch.run(&mut machine, |machine| search.start(machine, on_guess))?;
    let ending = scribe.finish(&report);
    Ok((report, ending))
}

/// How much of the search the options show, apart from its picture.
fn shown(options: &Extract) -> Detail {
    if options.guesses { Detail::Guesses } else { Detail::Witness }
}

fn has_guesses(options: &Extract, method: Option<Method>) -> bool {
    method.into_iter().fold(shown(options), Detail::under) == Detail::Guesses
}

/// Writes a guess wherever the options want it.
fn guess_writer(
    options: &Extract,
    method: Method,
    console: &Console,
) -> impl Fn(u64, &dyn Display) + use<> {
    let console = console.clone();
    let (is_shown, is_json, write) = (options.guesses, options.json, result_writer(options));
    move |number, guess| {
        if is_shown {
            console.note(format_args!("guess {number}: {guess}"));
        }
        if is_json {
            console.json_item(GUESSES, guess);
        } else if method == Method::Kamikaze {
            write(&console, format_args!("{guess}"));
        }
    }
}
