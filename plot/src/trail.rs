//! Any number of guesses, in bounded memory.
//!
//! Guesses whose steps differ only in the last `shift` bits share a column, which keeps the first,
//! the last, the least and the greatest of them. `shift` grows whenever there are too many columns.
//! A column is then about as wide as a line, so it covers what its guesses would, outliers included.

use lamc_vm::Datum;

use crate::measure::{Heights, Measure, Ruler};

/// The most columns of a series: about one for each pixel.
const COLUMNS: usize = 600;

/// The most witnesses that are drawn.
const LANES: usize = 6;

/// What a picture needs of the guesses of a search.
#[derive(Clone, Debug, Default)]
pub struct Trail {
    pub(crate) guesses: u64,
    /// The most witnesses that a guess has had.
    pub(crate) witnesses: usize,
    pub(crate) lanes: Vec<Lane>,
    /// How many came before each guess.
    pub(crate) backtracks: Series,
}

/// The guesses at one witness.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lane {
    pub(crate) ruler: Ruler,
    pub(crate) series: Series,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Series {
    pub(crate) columns: Vec<Column>,
    shift: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Column {
    /// That of its last guess.
    pub(crate) step: u64,
    pub(crate) first: Heights,
    pub(crate) last: Heights,
    pub(crate) least: Heights,
    pub(crate) greatest: Heights,
}

impl Trail {
    /// Takes note of a guess, which has a datum for each witness, and came after so many steps.
    pub fn add(&mut self, step: u64, guess: &[Datum]) {
        self.witnesses = self.witnesses.max(guess.len());
        self.lanes.resize_with(self.witnesses.min(LANES), Lane::default);
        for (lane, datum) in self.lanes.iter_mut().zip(guess) {
            lane.series.add(step, lane.ruler.measure(datum));
        }
        self.backtracks.add(step, Heights::of(self.guesses));
        self.guesses += 1;
    }
}

impl Lane {
    /// Whether the last guess stands where this would. A realizer may stop by itself, on another.
    pub(crate) fn ends_with(&self, datum: &Datum) -> bool {
        let mut heights = self.ruler.clone().measure(datum);
        self.series.columns.last().is_some_and(|column| {
            // The guess that overflowed the rows has one, and no later guess has.
            if self.ruler.rows().is_none() {
                heights[Measure::Row] = column.last[Measure::Row];
            }
            column.last == heights
        })
    }
}

impl Series {
    fn add(&mut self, step: u64, it: Heights) {
        let column = Column { step, first: it, last: it, least: it, greatest: it };
        if !self.columns.last_mut().is_some_and(|last| last.absorb(&column, self.shift)) {
            self.columns.push(column);
        }
        while self.columns.len() > COLUMNS {
            self.shift += 1;
            self.columns.dedup_by(|later, earlier| earlier.absorb(later, self.shift));
        }
    }
}

impl Column {
    /// Takes in a later column, if the two belong together.
    fn absorb(&mut self, later: &Self, shift: u32) -> bool {
        if self.step >> shift != later.step >> shift {
            return false;
        }
        (self.step, self.last) = (later.step, later.last);
        self.least.combine(&later.least, f64::min);
        self.greatest.combine(&later.greatest, f64::max);
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::Measure::Value;

    #[test]
    fn only_the_last_guess_ends_a_lane() {
        let mut trail = Trail::default();
        for n in 0..20 {
            trail.add(n, &[n.into()]);
            assert!(trail.lanes[0].ends_with(&n.into()));
            assert!(!trail.lanes[0].ends_with(&(n + 1).into()));
        }
    }

    #[test]
    fn thinning_keeps_both_ends_and_each_outlier() {
        let mut trail = Trail::default();
        for n in 0..100_000_i64 {
            let guess = [(33_333, -7), (77_777, 1 << 40)].iter().find(|(at, _)| *at == n);
            trail.add(9 * n as u64, &[guess.map_or(n, |outlier| outlier.1).into()]);
        }
        let columns = &trail.lanes[0].series.columns;
        let (first, last) = (columns[0], columns[columns.len() - 1]);
        assert!((COLUMNS / 2..=COLUMNS).contains(&columns.len()));
        assert_eq!((first.first[Value], last.last[Value], last.step), (0.0, 99_999.0, 899_991));
        assert_eq!(columns.iter().filter(|column| column.least[Value] == -7.0).count(), 1);
        assert_eq!(columns.iter().filter(|column| column.greatest[Value] > 1e12).count(), 1);
    }
}
