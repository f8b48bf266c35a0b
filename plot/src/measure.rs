//! The ways to give a guess a height.
//!
//! Which of them suits a search is known only at its end, when the guesses are gone. So each guess
//! is measured in every way at once.

use std::ops::{Index, IndexMut};

use lamc_vm::{BigInt, Datum};
use num_traits::{Signed, ToPrimitive};

use crate::label;

/// The most guesses that get a row each, where they are no numbers.
const ROWS: usize = 12;

/// Guesses near a numeral of more bits are hard to tell apart by their labels.
const ORIGIN_BITS: u64 = 29;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    /// A numeral, which is infinite past the range of `f64`.
    Value,
    /// Its [`logarithm`].
    LogValue,
    /// The numeral less the first guess.
    Offset,
    LogOffset,
    /// The place of a guess among those that differ, in order of appearance.
    Row,
    /// The characters of its text.
    Length,
}

/// A guess by each [`Measure`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Heights([f64; 6]);

impl Heights {
    /// Those of a count.
    pub(crate) fn of(count: u64) -> Self {
        let mut heights = Self::default();
        heights[Measure::Value] = count as f64;
        heights
    }

    pub(crate) fn combine(&mut self, other: &Self, choose: impl Fn(f64, f64) -> f64) {
        self.0.iter_mut().zip(other.0).for_each(|(own, other)| *own = choose(*own, other));
    }
}

impl Index<Measure> for Heights {
    type Output = f64;

    fn index(&self, measure: Measure) -> &f64 {
        &self.0[measure as usize]
    }
}

impl IndexMut<Measure> for Heights {
    fn index_mut(&mut self, measure: Measure) -> &mut f64 {
        &mut self.0[measure as usize]
    }
}

/// Measures the guesses at one witness.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ruler {
    /// The first guess, if it is a large numeral.
    pub(crate) origin: Option<BigInt>,
    pub(crate) has_text: bool,
    /// The guesses that differ, up to one more than there are rows for.
    distinct: Vec<Datum>,
}

impl Ruler {
    pub(crate) fn measure(&mut self, guess: &Datum) -> Heights {
        let mut heights = Heights::default();
        if let Datum::Numeral(n) = guess {
            if self.distinct.is_empty() && n.bits() > ORIGIN_BITS {
                self.origin = Some(n.clone());
            }
            (heights[Measure::Value], heights[Measure::LogValue]) = sizes(n);
            if let Some(origin) = &self.origin {
                (heights[Measure::Offset], heights[Measure::LogOffset]) = sizes(&(n - origin));
            }
            heights[Measure::Length] = heights[Measure::LogValue].abs().ceil().max(1.0);
        } else if let Datum::String(text) = guess {
            self.has_text = true;
            heights[Measure::Length] = text.chars().count() as f64;
        }
        if self.distinct.len() <= ROWS {
            let row = self.distinct.iter().position(|earlier| earlier == guess);
            heights[Measure::Row] = row.unwrap_or(self.distinct.len()) as f64;
            self.distinct.extend(row.is_none().then(|| guess.clone()));
        }
        heights
    }

    /// The label of each row, unless there are too many.
    pub(crate) fn rows(&self) -> Option<Vec<String>> {
        (self.distinct.len() <= ROWS).then(|| self.distinct.iter().map(label::datum).collect())
    }
}

/// ±log₁₀(1 + |x|), which unlike log₁₀ has a place for 0 and for negative numbers.
pub(crate) fn logarithm(x: f64) -> f64 {
    (1.0 + x.abs()).log10().copysign(x)
}

/// A numeral and its [`logarithm`].
pub(crate) fn sizes(n: &BigInt) -> (f64, f64) {
    match n.to_f64() {
        Some(x) if x.is_finite() => (x, logarithm(x)),
        _ => {
            let (sign, dropped) = (if n.is_negative() { -1.0 } else { 1.0 }, n.bits() - 64);
            let leading = (n.magnitude() >> dropped).to_f64().expect("it has 64 bits");
            (sign * f64::INFINITY, sign * (leading.log10() + dropped as f64 * 2_f64.log10()))
        }
    }
}
