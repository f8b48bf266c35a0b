//! From the datum that a run stops with to its witnesses.

use std::borrow::Cow;

use lamc_frontend::witnesses;
use lamc_proofs::Method;
use lamc_vm::{Datum, Report};

use crate::error::Result;
use crate::extraction::Extraction;

/// What a run has found.
#[derive(Clone, Debug)]
pub struct Witness {
    /// The guess that was accepted.
    pub guess: Datum,
    /// Each witness with its name, where they have names. Unless the run stopped with a numeral,
    /// each is text.
    pub named: Option<Vec<(String, Datum)>>,
    /// Whether the method guarantees it.
    pub is_certified: bool,
    /// Why it rests on the proof alone, if it does.
    pub warning: Option<String>,
}

impl Extraction {
    /// The witness that a run has stopped with. The statement is evaluated at it, where there is one
    /// to evaluate, and this fails if it is not to be believed. The kamikaze never has one.
    pub fn witness(&self, report: &Report) -> Result<Option<Witness>> {
        let Some(value) = report.value() else { return Ok(None) };
        let warning = self.check.as_ref().map_or(Ok(None), |check| check(value))?;
        let witness = Witness { is_certified: self.is_certified, warning, ..self.read(value) };
        Ok((self.method != Method::Kamikaze).then_some(witness))
    }

    /// What the datum that a run has stopped with says, unchecked.
    pub fn read(&self, value: &Datum) -> Witness {
        let (guess, named) = match (&self.legend, value) {
            (None, _) => (value.clone(), None),
            (Some(legend), Datum::String(text)) => {
                let (guess, named) = legend.read(text);
                let named = named.into_iter().map(|(name, text)| (name, text.into()));
                (guess.into(), Some(named.collect()))
            }
            // The digits of a numeral may take a minute.
            (Some(legend), _) => {
                let named = legend.numbers().iter().map(|name| (name.clone(), value.clone()));
                (value.clone(), Some(named.collect()))
            }
        };
        Witness { guess, named, is_certified: false, warning: None }
    }
}

/// A datum for each witness of a guess. Only numerals can be told apart in a text: `Some 3` is one
/// witness, and `true 3` is two.
pub fn parts(guess: &Datum) -> Cow<'_, [Datum]> {
    match matches!(guess, Datum::String(_)).then(|| witnesses(guess)).flatten() {
        Some(numerals) => numerals.into_iter().map(Datum::from).collect(),
        None => std::slice::from_ref(guess).into(),
    }
}
