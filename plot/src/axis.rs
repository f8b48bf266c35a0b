//! The measure that suits some guesses, and its ticks.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;

use crate::label;
use crate::measure::{Measure, logarithm};
use crate::trail::{Column, Lane};

/// About how many gaps there are between the ticks of an axis.
const GAPS: f64 = 5.0;

/// A scale is logarithmic if most guesses are so many times smaller than the greatest.
const SKEW: f64 = 20.0;

/// A range with its ticks. Those of `plotters` stop at `f64`, and fall between whole numbers.
#[derive(Clone)]
pub(crate) struct Axis {
    range: Range<f64>,
    ticks: Vec<(f64, String)>,
}

/// How to draw the guesses at one witness.
pub(crate) struct Scale {
    pub(crate) measure: Measure,
    pub(crate) axis: Axis,
    /// What to say after the name of the witness.
    pub(crate) remark: &'static str,
}

impl Scale {
    pub(crate) fn of(Lane { ruler, series }: &Lane) -> Self {
        let bounds = |measure| bounds(&series.columns, measure);
        if let (true, Some(rows)) = (ruler.has_text, ruler.rows()) {
            return Self { measure: Measure::Row, axis: Axis::rows(rows), remark: "" };
        }
        let reach = |measure| bounds(measure).start.abs().max(bounds(measure).end.abs());
        let is_skewed = |measure| {
            let sizes = series.columns.iter().map(|column| column.last[measure].abs());
            let small = sizes.filter(|size| size * SKEW < reach(measure)).count();
            reach(measure) > 1e300 || (reach(measure) >= 100.0 && 2 * small > series.columns.len())
        };
        let are_close = reach(Measure::LogOffset) > 0.0
            && reach(Measure::LogOffset) + 3.0 < reach(Measure::LogValue);
        let (measure, remark) = match (ruler.has_text, are_close) {
            (true, _) => (Measure::Length, ", by its length"),
            (_, true) if is_skewed(Measure::Offset) => {
                (Measure::LogOffset, ", less the first guess, on a logarithmic scale")
            }
            (_, true) => (Measure::Offset, ", less the first guess"),
            _ if is_skewed(Measure::Value) => (Measure::LogValue, ", on a logarithmic scale"),
            _ => (Measure::Value, ""),
        };
        let axis = match measure {
            Measure::LogValue | Measure::LogOffset => Axis::logarithmic(bounds(measure)),
            _ => Axis::linear(bounds(measure)),
        };
        Self { measure, axis: axis.padded(), remark }
    }
}

fn bounds(columns: &[Column], measure: Measure) -> Range<f64> {
    let least = columns.iter().map(|column| column.least[measure]).reduce(f64::min);
    let greatest = columns.iter().map(|column| column.greatest[measure]).reduce(f64::max);
    least.unwrap_or(0.0)..greatest.unwrap_or(0.0)
}

/// The multiples in a range of 1, 2 or 5 times a power of ten, which are at least `least` apart.
fn round_points(range: &Range<f64>, least: f64) -> impl Iterator<Item = f64> + use<> {
    let wanted = ((range.end - range.start) / GAPS).max(least);
    let unit = 10_f64.powf(wanted.log10().floor());
    let factor = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * unit * 1.3 >= wanted);
    let gap = factor.unwrap_or(10.0) * unit;
    ((range.start / gap).ceil() as i64..=(range.end / gap).floor() as i64)
        .map(move |index| index as f64 * gap)
}

/// A range that is not empty, even in `f64`.
fn widened(Range { start, end }: Range<f64>, margin: f64) -> Range<f64> {
    if start < end { start..end } else { start - margin..end + margin }
}

impl Axis {
    pub(crate) fn linear(range: Range<f64>) -> Self {
        let margin = (range.end.abs() / 10.0).max(1.0);
        let range = widened(range, margin);
        let ticks = round_points(&range, 1.0).map(|at| (at, label::number(at))).collect();
        Self { range, ticks }
    }

    /// For a range of [`logarithm`]s.
    fn logarithmic(range: Range<f64>) -> Self {
        let range = widened(range, 1.0);
        // Among huge numerals, powers of ten may be too far apart.
        let is_huge = range.start.max(-range.end) >= 10.0;
        let tick = |exponent: f64| match exponent.abs() {
            0.0 => (0.0, "0".into()),
            size if size < 7.0 => {
                let value = 10_f64.powf(size).copysign(exponent);
                (logarithm(value), label::number(value))
            }
            _ => (exponent, label::power(exponent)),
        };
        let ticks = round_points(&range, if is_huge { 1e-4 } else { 1.0 }).map(tick).collect();
        Self { range, ticks }
    }

    fn rows(labels: Vec<String>) -> Self {
        let range = -0.6..labels.len() as f64 - 0.4;
        Self { range, ticks: (0..).map(f64::from).zip(labels).collect() }
    }

    /// With room for a mark at each end, and for its label at the top.
    pub(crate) fn padded(self) -> Self {
        let Range { start, end } = self.range;
        Self { range: start - (end - start) * 0.08..end + (end - start) * 0.15, ..self }
    }

    /// The characters of its longest label.
    pub(crate) fn label_width(&self) -> usize {
        self.ticks.iter().map(|(_, label)| label.chars().count()).max().unwrap_or(0)
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, pixels: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range()).map(value, pixels)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let is_wanted = !hint.weight().allow_light_points();
        self.ticks.iter().filter(|_| is_wanted).map(|(at, _)| *at).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        let tick = self.ticks.iter().find(|(at, _)| at == value);
        tick.map(|(_, label)| label.clone()).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use lamc_vm::{BigInt, Datum};

    use super::*;
    use crate::Trail;

    fn scale<T: Into<Datum>>(guesses: impl IntoIterator<Item = T>) -> (Measure, String) {
        let mut trail = Trail::default();
        (0..).zip(guesses).for_each(|(step, guess)| trail.add(step, &[guess.into()]));
        let Scale { measure, axis, .. } = Scale::of(&trail.lanes[0]);
        assert!(axis.ticks.iter().all(|(at, _)| axis.range.contains(at)));
        (measure, axis.ticks.into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn each_kind_of_search_gets_a_scale_that_tells_its_guesses_apart() {
        use Measure::*;
        let ten = |exponent| BigInt::from(10).pow(exponent);
        for (found, measure, ticks) in [
            (scale([7]), Value, "6 7 8"),
            (scale(-10..=30), Value, "-10 0 10 20 30"),
            (scale((0..=10).map(|n| (1 << n) - 1)), LogValue, "0 10 100 1,000"),
            (
                scale([-ten(2000), 0.into(), ten(1000)]),
                LogValue,
                "-1e2000 -1e1500 -1e1000 -1e500 0 1e500 1e1000",
            ),
            (scale((0..3).map(|n| ten(500) + n)), Offset, "0 1 2"),
            (scale([ten(900), ten(900) + ten(400)]), LogOffset, "0 1e100 1e200 1e300 1e400"),
            (scale(["no", "yes", "no"]), Row, "no yes"),
            (scale((0..=20).map(|n| "x".repeat(n))), Length, "0 5 10 15 20"),
        ] {
            assert_eq!(found, (measure, ticks.into()));
        }
    }
}
