//! The values of options: numbers, times and sizes.

use std::time::Duration;

use lamc_source::{BadNumeral, Numeral};
use lamc_vm::BigInt;

pub(crate) fn numeral(text: &str) -> Result<BigInt, BadNumeral> {
    Ok(text.parse::<Numeral>()?.value())
}

pub(crate) fn count(text: &str) -> Result<u64, String> {
    let out_of_range = || format!("expected a number from 0 to {}", u64::MAX);
    match text.parse::<Numeral>() {
        Ok(numeral) => numeral.to_u64().ok_or_else(out_of_range),
        Err(BadNumeral::Size) => Err(out_of_range()),
        Err(why) => Err(why.to_string()),
    }
}

pub(crate) fn time(text: &str) -> Result<Duration, &'static str> {
    let seconds = measure(text).and_then(|(number, unit)| match unit {
        "us" | "µs" | "μs" => Some(number / 1e6),
        "ms" => Some(number / 1e3),
        "" | "s" | "sec" => Some(number),
        "m" | "min" => Some(number * 60.0),
        "h" => Some(number * 3600.0),
        _ => None,
    });
    seconds
        .filter(|&seconds| seconds > 0.0)
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a positive time, as in 10, 0.5, 500ms, 5s, 2m or 1h")
}

pub(crate) fn size(text: &str) -> Result<usize, &'static str> {
    let bytes = measure(text).and_then(|(number, unit)| {
        let unit = unit.to_ascii_uppercase();
        let prefix = unit.strip_suffix("IB").filter(|prefix| !prefix.is_empty());
        let prefix = prefix.or(unit.strip_suffix('B')).unwrap_or(&unit);
        let power = ["", "K", "M", "G", "T"].iter().position(|&known| known == prefix)?;
        Some(number * 1024_f64.powi(power as i32))
    });
    match bytes {
        Some(bytes) if bytes >= f64::from(1 << 20) => Ok(bytes as usize),
        Some(_) => Err("the least is 1M"),
        None => Err("expected a size, as in 512M or 4G"),
    }
}

/// A number, which need not be whole, and the letters after it.
fn measure(text: &str) -> Option<(f64, &str)> {
    let text = text.trim();
    let (number, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let number = match number.split_once('^') {
        Some((base, exponent)) => {
            let base = real(base)?;
            base.abs().powf(real(exponent)?).copysign(base)
        }
        None => real(number)?,
    };
    Some((number, unit))
}

fn real(text: &str) -> Option<f64> {
    let is_digit = |c: char| c.is_ascii_digit();
    let is_between_digits =
        |at: usize| text[..at].ends_with(is_digit) && text[at + 1..].starts_with(is_digit);
    let is_grouped = text.match_indices('_').all(|(at, _)| is_between_digits(at));
    let number = text.trim_end().replace('_', "").parse().ok();
    number.filter(|_| is_grouped && text.contains(is_digit))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times() {
        for (texts, milliseconds) in [
            (
                &["0.5", ".5", "+0.5", "5e-1", "500ms", "0.5s", "500 ms", "2^-1", "500_000us"][..],
                500,
            ),
            (&["120", "120.", "2m", "2min", "1.2e2s", "120_000ms"], 120_000),
            (&["1h", "3_600", "60^2"], 3_600_000),
        ] {
            for text in texts {
                assert_eq!(time(text), Ok(Duration::from_millis(milliseconds)), "{text}");
            }
        }
        for text in ["", "s", "0", "0ms", "-1", "-2^2", "inf", "nan s", "5M", "1_", "1m30s", "1,5"]
        {
            assert!(time(text).is_err(), "{text}");
        }
    }

    #[test]
    fn sizes() {
        for text in ["1G", "1g", "1 GiB", "1gb", "1_024M", "0.5e0T", "2^30", "1073741824B"] {
            let expected = if text.ends_with('T') { 1 << 39 } else { 1 << 30 };
            assert_eq!(size(text), Ok(expected), "{text}");
        }
        assert_eq!(size("1e9"), Ok(1_000_000_000));
        for text in ["", "G", "1e6", "1iB", "4X", "inf G", "-4G"] {
            assert!(size(text).is_err(), "{text}");
        }
    }
}
