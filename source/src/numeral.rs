//! Whole numbers as people type them on a command line: `1000000`, `1_000_000`, `1e6`, `2.5e3` or
//! `10^6`, with or without a sign.
//!
//! A few characters can spell a number that takes seconds to work out. So reading one checks its
//! form and its size, and leaves its value for later.

use std::str::FromStr;

use lamc_compiler::limits::NUMERAL_DIGITS;
use lamc_compiler::syntax::parse_numeral;
use lamc_vm::BigInt;

use crate::error::{Error, Result};
use crate::watch::{Phase, Watch};

/// ± factor × base ^ exponent, where the factor and the base are decimal digits.
#[derive(Clone, Debug)]
pub struct Numeral {
    is_negative: bool,
    factor: String,
    base: String,
    exponent: u32,
}

/// Why a text is no [`Numeral`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BadNumeral {
    /// It has none of the spellings.
    Spelling,
    /// It has a fractional part.
    Fraction,
    /// It has more digits than a script may give a numeral.
    Size,
}

impl std::fmt::Display for BadNumeral {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Spelling => f.write_str("expected a numeral, as in 1000, 1_000, 1e3 or 10^3"),
            Self::Fraction => f.write_str("expected a numeral, which is a whole number"),
            Self::Size => write!(f, "more than {NUMERAL_DIGITS} digits, which is the limit"),
        }
    }
}

impl std::error::Error for BadNumeral {}

impl FromStr for Numeral {
    type Err = BadNumeral;

    fn from_str(text: &str) -> std::result::Result<Self, BadNumeral> {
        let (is_negative, text) = sign(text.trim());
        let (factor, base, exponent) = if let Some((base, exponent)) = text.split_once('^') {
            ("1".into(), digits(base)?, signed(exponent)?)
        } else if let Some((mantissa, exponent)) = text.split_once(['e', 'E']) {
            let (factor, exponent) = scientific(mantissa, signed(exponent)?)?;
            (factor, "10".into(), exponent)
        } else {
            (digits(text)?, "10".into(), 0)
        };
        if exponent < 0 {
            return Err(BadNumeral::Fraction);
        }
        let exponent = exponent.try_into().map_err(|_| BadNumeral::Size)?;
        let numeral = Self { is_negative, factor, base, exponent };
        if numeral.magnitude() >= NUMERAL_DIGITS as f64 {
            return Err(BadNumeral::Size);
        }
        Ok(numeral)
    }
}

impl Numeral {
    /// The number. One of millions of digits takes seconds.
    pub fn value(&self) -> BigInt {
        let [factor, base] = [&self.factor, &self.base]
            .map(|digits| parse_numeral(digits).expect("the digits have been checked"));
        let value = factor * base.pow(self.exponent);
        if self.is_negative { -value } else { value }
    }

    /// The number, if it fits. It takes no time.
    pub fn to_u64(&self) -> Option<u64> {
        (self.magnitude() < 20.0).then(|| self.value().try_into().ok())?
    }

    /// Its logarithm in base ten, nearly, and 0 for 0.
    pub(crate) fn magnitude(&self) -> f64 {
        let logarithm = |digits: &str| {
            let (leading, rest) = digits.split_at(digits.len().min(6));
            leading.parse().map_or(0.0, |leading: f64| leading.max(1.0).log10()) + rest.len() as f64
        };
        logarithm(&self.factor) + logarithm(&self.base) * f64::from(self.exponent)
    }
}

/// Whether a text has one of the spellings of a numeral, even if it is too large or not whole.
pub fn is_numeral(text: &str) -> bool {
    text.parse::<Numeral>().err() != Some(BadNumeral::Spelling)
}

/// Arguments that must all be numerals.
pub(crate) fn read_all(arguments: &[String]) -> Result<Vec<Numeral>> {
    let read =
        |text: &String| text.parse().map_err(|why| Error::Argument { text: text.clone(), why });
    arguments.iter().map(read).collect()
}

/// Their values, within the limits.
pub(crate) fn values(numerals: Vec<Numeral>, watch: &Watch) -> Result<Vec<BigInt>> {
    const QUICK_DIGITS: f64 = 10_000.0;
    let is_quick = numerals.iter().map(Numeral::magnitude).sum::<f64>() < QUICK_DIGITS;
    let work = move || numerals.iter().map(Numeral::value).collect();
    watch.enter(Phase::Arguments);
    if is_quick { Ok(work()) } else { Ok(watch.wait(work)?) }
}

fn sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text))
}

/// Decimal digits, with single underscores between them, as digits alone.
fn ungrouped(text: &str) -> std::result::Result<String, BadNumeral> {
    let is_group = |group: &str| !group.is_empty() && group.bytes().all(|b| b.is_ascii_digit());
    text.split('_').all(is_group).then(|| text.replace('_', "")).ok_or(BadNumeral::Spelling)
}

/// The same without leading zeros.
fn digits(text: &str) -> std::result::Result<String, BadNumeral> {
    let digits = ungrouped(text)?;
    let significant = digits.trim_start_matches('0');
    if significant.len() > NUMERAL_DIGITS {
        return Err(BadNumeral::Size);
    }
    Ok(if significant.is_empty() { "0" } else { significant }.to_owned())
}

/// An exponent. One that does not fit is as good as the largest that does.
fn signed(text: &str) -> std::result::Result<i128, BadNumeral> {
    let (is_negative, text) = sign(text);
    let size = i128::from(digits(text)?.parse().unwrap_or(u64::MAX));
    Ok(if is_negative { -size } else { size })
}

/// `mantissa` × 10 ^ `exponent`, with a factor that is whole and ends in no zero.
fn scientific(mantissa: &str, exponent: i128) -> std::result::Result<(String, i128), BadNumeral> {
    let (whole, fraction) = match mantissa.split_once('.') {
        Some((whole, fraction)) => (ungrouped(whole)?, ungrouped(fraction)?),
        None => (ungrouped(mantissa)?, String::new()),
    };
    let all = digits(&(whole + &fraction))?;
    match all.trim_end_matches('0') {
        "" => Ok((all, 0)),
        factor => {
            let zeros = all.len() - factor.len();
            Ok((factor.to_owned(), exponent + zeros as i128 - fraction.len() as i128))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_has_its_value() {
        for (text, value) in [
            ("0", "0"),
            ("-007", "-7"),
            ("+5", "5"),
            ("1_000_000", "1000000"),
            ("1e6", "1000000"),
            ("1E+6", "1000000"),
            ("-2.50e3", "-2500"),
            ("0.001e3", "1"),
            ("1200e-2", "12"),
            ("0e99999999999999999999", "0"),
            ("1.000_000_000_000_000_000_001e21", "1000000000000000000001"),
            ("10^6", "1000000"),
            ("-2^2", "-4"),
            ("0^0", "1"),
            ("2^64", "18446744073709551616"),
        ] {
            assert_eq!(text.parse::<Numeral>().unwrap().value().to_string(), value, "{text}");
            assert!(is_numeral(text));
        }
    }

    #[test]
    fn what_is_refused_is_told_apart() {
        use BadNumeral::*;
        for (why, texts) in [
            (Spelling, &["", "-", "x", "1x", "_1", "1_", "1__0", "1,000", "1.000", "1 0"][..]),
            (Spelling, &["e6", "1e", "1.e3", "^2", "2^", "2^3^4", "1e2^3", "--5", "0x10", "٣"]),
            (Fraction, &["1e-1", "1.25e1", "2^-1"]),
            (Size, &["1e10000000", "10^10000000", "2^40000000", "9e99999999999999999999999"]),
        ] {
            for text in texts {
                assert_eq!(text.parse::<Numeral>().unwrap_err(), why, "{text}");
                assert_eq!(is_numeral(text), why != Spelling);
            }
        }
    }

    #[test]
    fn a_count_fits_or_does_not() {
        let count = |text: &str| text.parse::<Numeral>().unwrap().to_u64();
        assert_eq!(count("18446744073709551615"), Some(u64::MAX));
        assert_eq!([count("2^64"), count("-1"), count("1e9999999")], [None; 3]);
    }
}
