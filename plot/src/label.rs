//! Numbers and the user's text, as labels: short, and made of characters that XML allows.

use lamc_vm::Datum;

use crate::measure::sizes;

/// The most characters in the label of a guess.
const GUESS_WIDTH: usize = 24;

/// At most `width` characters of a text, on one line. The backend escapes markup.
pub(crate) fn text(text: &str, width: usize) -> String {
    let printable = |character: char| match character {
        '\t' | '\n' | '\r' => ' ',
        '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    let is_long = text.chars().nth(width).is_some();
    let kept = text.chars().take(width - usize::from(is_long));
    kept.map(printable).chain(is_long.then_some('…')).collect()
}

/// A datum in a few characters. A long numeral is rounded, since its digits could take a minute to
/// work out.
pub fn datum(datum: &Datum) -> String {
    match datum {
        Datum::Numeral(n) if n.bits() > 76 => format!("≈{}", power(sizes(n).1)),
        Datum::String(string) if string.is_empty() => "\"\"".into(),
        Datum::String(string) => text(string, GUESS_WIDTH),
        _ => datum.to_string(),
    }
}

/// `1,000,000`
pub(crate) fn grouped(n: u64) -> String {
    if n < 1000 { n.to_string() } else { format!("{},{:03}", grouped(n / 1000), n % 1000) }
}

/// `1 guess`, `1,000 guesses`
pub(crate) fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{} {}", grouped(count), if count == 1 { one } else { many })
}

/// A whole number, as `-2,500` or `2.5e12`.
pub(crate) fn number(x: f64) -> String {
    if x.abs() >= 1e9 {
        return power(x.abs().log10().copysign(x));
    }
    format!("{}{}", if x < 0.0 { "-" } else { "" }, grouped(x.abs().round() as u64))
}

/// ±10 ^ |exponent| to five digits, as `-2.5e12`.
pub(crate) fn power(exponent: f64) -> String {
    let mut whole = exponent.abs().floor();
    let mut mantissa = 10_f64.powf(exponent.abs() - whole + 4.0).round() / 1e4;
    if mantissa >= 10.0 {
        (mantissa, whole) = (1.0, whole + 1.0);
    }
    format!("{}e{whole}", mantissa.copysign(exponent))
}

#[cfg(test)]
mod tests {
    use lamc_vm::BigInt;

    use super::*;

    #[test]
    fn a_numeral_is_exact_if_it_fits_and_rounded_if_not() {
        let ten = |exponent| BigInt::from(10).pow(exponent);
        for (numeral, label) in [
            (-ten(22), "-10000000000000000000000"),
            (ten(30) - 1, "≈1e30"),
            (ten(400) * -25, "≈-2.5e401"),
            (ten(100_000) * 1_234_567, "≈1.2346e100006"),
        ] {
            assert_eq!(datum(&numeral.into()), label);
        }
        assert_eq!([-1e6, 0.0, 2.5e12].map(number), ["-1,000,000", "0", "2.5e12"]);
    }

    #[test]
    fn text_is_cut_between_characters_and_loses_its_controls() {
        assert_eq!(text("λ\n\0\u{ffff}", 4), "λ \u{fffd}\u{fffd}");
        assert_eq!(text("λλλλλ", 4), "λλλ…");
    }
}
