//! The run of an extraction: its guesses, and the picture of them.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lamc_plot::{Caption, Trail, label};
use lamc_proofs::Method;
use lamc_vm::{Counts, Datum, Machine, Outcome, Report};

use crate::error::Result;
use crate::extraction::Extraction;
use crate::kind::Kind;
use crate::request::Request;
use crate::witness::{Witness, parts};

/// How much of a search to take note of. Each costs more time than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    /// The witness alone. The guesses of the kamikaze are all that it gives, so it always has them.
    Witness,
    /// Each guess too.
    Guesses,
    /// And the step of each, for a [`Picture`]. The run is then counted.
    Picture,
}

/// One run of an extraction, through any pauses.
pub struct Search {
    /// What it runs.
    pub extraction: Extraction,
    title: String,
    /// By the name of the file.
    kind: Kind,
    detail: Detail,
    notes: Arc<Mutex<Notes>>,
}

#[derive(Default)]
struct Notes {
    guesses: u64,
    trail: Trail,
}

/// A search that is ready to be drawn.
pub struct Picture(Trail, Caption);

impl Detail {
    /// What a method makes of it.
    pub fn under(self, method: Method) -> Self {
        if method == Method::Kamikaze { self.max(Self::Guesses) } else { self }
    }
}

impl Request {
    /// [Prepares](Self::prepare) a search, which has not begun.
    pub fn search(self, detail: Detail) -> Result<Search> {
        let (title, kind) = (self.title(), Kind::of(&self.file));
        let extraction = self.prepare()?;
        let detail = detail.under(extraction.method);
        Ok(Search { extraction, title, kind, detail, notes: Arc::default() })
    }

    /// `root 1000 in root.pa2`. A long argument is cut, so that what follows it shows.
    fn title(&self) -> String {
        let arguments = self.arguments.iter().map(|text| label(&text.as_str().into()));
        let file = self.file.file_name().map(|name| format!("in {}", name.display()));
        let words = [self.theorem.clone()].into_iter().chain(arguments).chain(file);
        words.collect::<Vec<_>>().join(" ")
    }
}

impl Search {
    /// Gives the realizer of a script one more argument, which may be any datum.
    pub fn apply(&mut self, argument: Datum) {
        self.title = format!("{} {}", self.title, label(&argument));
        self.extraction.realizer = self.extraction.realizer.clone().apply(argument);
    }

    /// Whether a text may stand for [several numerals](parts). A script's strings are its own.
    pub fn has_parts(&self) -> bool {
        self.kind != Kind::Script
    }

    /// Runs the realizer on a machine that has its definitions. `on_guess` receives each guess
    /// with its number, from 1, and says whether it counts.
    pub fn start(
        &self,
        machine: &mut Machine,
        mut on_guess: impl FnMut(u64, &Datum) -> bool + Send + 'static,
    ) -> lamc_vm::Result<Report> {
        let Extraction { realizer, driver, .. } = &self.extraction;
        let notes = self.notes.clone();
        let mut note = move |guess: &Datum, step: Option<u64>| {
            let mut notes = lock(&notes);
            if !on_guess(notes.guesses + 1, guess) {
                return;
            }
            notes.guesses += 1;
            if let Some(step) = step {
                notes.trail.add(step, &parts(guess));
            }
        };
        match self.detail {
            Detail::Witness => machine.extract(realizer, driver),
            Detail::Guesses => {
                machine.extract_with_guesses(realizer, driver, move |guess| note(guess, None))
            }
            Detail::Picture => machine
                .extract_with_steps(realizer, driver, move |guess, step| note(guess, Some(step))),
        }
    }

    /// How many there have been, if it takes note of them.
    pub fn guesses(&self) -> Option<u64> {
        (self.detail >= Detail::Guesses).then(|| lock(&self.notes).guesses)
    }

    /// Each guess but the first comes after a backtrack.
    pub fn backtracks(&self) -> Option<u64> {
        self.guesses().map(|guesses| guesses.saturating_sub(1))
    }

    /// The search so far, if it takes note of steps. `outcome` is that of the whole extraction.
    pub fn picture(
        &self,
        report: &Report,
        outcome: Outcome,
        witness: Option<&Witness>,
    ) -> Option<Picture> {
        let ending = match witness {
            Some(it) if !it.is_certified => format!("{} is not certified", label(&it.guess)),
            Some(Witness { named: Some(named), .. }) if !named.is_empty() => {
                let entry = |(name, value): &(String, Datum)| format!("{name} = {}", label(value));
                named.iter().map(entry).collect::<Vec<_>>().join(", ")
            }
            Some(it) => format!("the witness is {}", label(&it.guess)),
            None if outcome == Outcome::Stopped => "stopped without a witness".into(),
            None => outcome.to_string().replace("-limit", " limit reached"),
        };
        let caption = Caption {
            title: self.title.clone(),
            steps: report.counts().map_or(0, Counts::steps),
            witness: witness.map(|witness| parts(&witness.guess).into()),
            is_certified: witness.is_some_and(|witness| witness.is_certified),
            names: self.extraction.names.clone(),
            ending,
        };
        (self.detail == Detail::Picture).then(|| Picture(lock(&self.notes).trail.clone(), caption))
    }
}

impl Picture {
    /// Draws it.
    pub fn svg(&self) -> String {
        self.0.draw(&self.1)
    }
}

fn lock(notes: &Mutex<Notes>) -> MutexGuard<'_, Notes> {
    notes.lock().unwrap_or_else(PoisonError::into_inner)
}
