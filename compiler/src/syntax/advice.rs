//! Help with what other languages allow in a name or a numeral, and scripts do not.
//!
//! `1_000` is the numeral `1` and the name `_000`, and `add-1` is a name and a numeral. A script may
//! mean just that, so the lexer cannot refuse them. Advice is sought only once something has gone
//! wrong, and looks at the whole word that the writer saw there.

use super::lexer::{continues_name, is_name, starts_name};
use crate::diagnostic::quoted;

const NUMERAL: &str = "a numeral is a whole number in plain decimal digits, as in `1000` or `-5`";
pub(super) const NAME_START: &str = "a name begins with a letter or `_`";

/// What is amiss with the word around a byte offset, if it is neither a name nor a numeral.
pub(crate) fn on_word(text: &str, at: usize) -> Option<String> {
    let word = word_around(text, at);
    let unsigned = word.strip_prefix('-').unwrap_or(word);
    if unsigned.starts_with(|c: char| c.is_ascii_digit()) {
        let tail = unsigned.trim_start_matches(|c: char| c.is_ascii_digit());
        let is_numeric = |c: char| c.is_ascii_hexdigit() || "_'.,^-xXo".contains(c);
        return match tail {
            "" => None,
            _ if tail.chars().all(is_numeric) => Some(format!("{NUMERAL}, not {}", quoted(word))),
            _ => Some(format!("{} is no name and no numeral: {NAME_START}", quoted(word))),
        };
    }
    let sign = word.chars().find(|&c| !continues_name(c))?;
    let mended = match word.strip_suffix('?') {
        Some(test) if !test.starts_with("is") => format!("is_{test}"),
        _ => word.trim_end_matches(['?', '!']).to_owned(),
    };
    let mended = mended.replace('-', "_");
    (word.starts_with(starts_name) && is_name(&mended) && !word.ends_with('-'))
        .then(|| format!("a name cannot hold `{sign}`: write {}", quoted(&mended)))
}

/// What a character that begins no token may have been meant for.
pub(super) fn on_sign(sign: char) -> Option<String> {
    let operation = |name: &str| format!("there are no infix operators: write `{name} a b k`");
    Some(match sign {
        '\'' => "strings take double quotes".into(),
        '−' | '–' | '—' | '-' => format!(
            "a negative numeral is a plain `-` with digits right after it, and {}",
            operation("int_minus")
        ),
        ':' => "there are no types, and a definition takes a plain `=`".into(),
        '+' => operation("int_plus"),
        '*' | '×' => operation("int_mult"),
        '/' | '%' => "a comment is written `(* like this *)`, or follows `--` or `#`".into(),
        _ => return None,
    })
}

fn word_around(text: &str, at: usize) -> &str {
    let is_digit_at = |at: usize| text.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
    let is_inside = |&(at, c): &(usize, char)| match c {
        '.' | ',' | '^' => at > 0 && is_digit_at(at - 1) && is_digit_at(at + 1),
        '-' => !text[at + 1..].starts_with(['-', '>']),
        _ => continues_name(c) || c == '?' || c == '!',
    };
    let after = text[at..].char_indices().map(|(offset, c)| (at + offset, c));
    let Some((last, c)) = after.take_while(is_inside).last() else { return "" };
    let before = text[..at].char_indices().rev().take_while(is_inside);
    &text[before.last().map_or(at, |(first, _)| first)..last + c.len_utf8()]
}
