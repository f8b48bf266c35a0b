//! Tokens. The ASCII and Unicode spellings of a sign give the same one.

use lamc_compiler::diagnostic::quoted;
use num_bigint::BigUint;

use crate::fault::{Fault, Result, Span};
use crate::limits::{self, NUMERAL_BITS};

#[derive(Clone, PartialEq)]
pub(super) enum Token {
    Name(String),
    Number(BigUint),
    Path(String),
    /// A sign or a reserved word, in the first spelling that [`SIGNS`] gives.
    Sign(&'static str),
    End,
}

const SIGNS: &[&[&str]] = &[
    &["∀", "forall"],
    &["∃", "exists"],
    &["∀ᴺ", "forallN"],
    &["∃ᴺ", "existsN"],
    &["⊤", "true"],
    &["⊥", "false"],
    &["→", "->", "⇒", "=>"],
    &["↔", "<->", "⇔", "<=>"],
    &["←", "<-"],
    &["∧", "/\\"],
    &["∨", "\\/"],
    &["¬", "~"],
    &["≠", "!="],
    &["≤", "<="],
    &["≥", ">="],
    &["×", "*"],
    &["-", "−"],
    &["λ", "\\"],
];

/// Those with one spelling.
const PLAIN: &str =
    "( ) ⟨ ⟩ [ ] { } = < > + / , . : := ;; | _ let in case of compute rewrite realized";

pub(super) struct Lexer<'a> {
    pub(super) text: &'a str,
    pub(super) at: usize,
}

fn spellings() -> impl Iterator<Item = (&'static str, &'static str)> {
    let varied = SIGNS.iter().flat_map(|row| row.iter().map(|spelling| (*spelling, row[0])));
    varied.chain(PLAIN.split(' ').map(|sign| (sign, sign)))
}

fn starts_name(c: char) -> bool {
    c == '_' || (c.is_alphabetic() && c != 'λ')
}

impl Lexer<'_> {
    pub(super) fn next(&mut self) -> Result<(Token, Span)> {
        self.skip_blanks()?;
        let (start, rest) = (self.at, &self.text[self.at..]);
        let Some(first) = rest.chars().next() else { return Ok((Token::End, start..start)) };
        let run = |test: fn(char) -> bool| &rest[..rest.find(|c| !test(c)).unwrap_or(rest.len())];
        let here = start..start + first.len_utf8();
        let (token, length) = if starts_name(first) {
            let word = run(|c| starts_name(c) || c.is_ascii_digit() || c == '\'');
            let sign = spellings().find(|(spelling, _)| *spelling == word);
            (
                sign.map_or_else(|| Token::Name(word.into()), |(_, sign)| Token::Sign(sign)),
                word.len(),
            )
        } else if first.is_ascii_digit() {
            let digits = run(|c| c.is_ascii_digit());
            let fits = digits.len() as u64 * 10 <= NUMERAL_BITS * 3;
            limits::require(fits, "a numeral has more than", NUMERAL_BITS, "bits")
                .map_err(|fault| fault.at(&here))?;
            (Token::Number(digits.parse().expect("digits are a numeral")), digits.len())
        } else if first == '"' {
            let end = rest[1..].find(['"', '\n']).filter(|&end| rest[1 + end..].starts_with('"'));
            let end = end.ok_or_else(|| Fault::new("this path has no closing quote").at(&here))?;
            (Token::Path(rest[1..=end].into()), end + 2)
        } else {
            let matching = spellings().filter(|(spelling, _)| rest.starts_with(spelling));
            let Some((spelling, sign)) = matching.max_by_key(|(spelling, _)| spelling.len()) else {
                let shown = quoted(&first.escape_debug().to_string());
                return Err(Fault::new(format!("unexpected character {shown}")).at(&here));
            };
            (Token::Sign(sign), spelling.len())
        };
        self.at += length;
        Ok((token, start..self.at))
    }

    fn skip_blanks(&mut self) -> Result<()> {
        let (mut open, mut start) = (0_usize, self.at);
        loop {
            let rest = &self.text[self.at..];
            self.at += match rest.chars().next() {
                _ if rest.starts_with("(*") => {
                    start = if open == 0 { self.at } else { start };
                    open += 1;
                    2
                }
                _ if open > 0 && rest.starts_with("*)") => {
                    open -= 1;
                    2
                }
                Some(c) if open > 0 || c.is_whitespace() => c.len_utf8(),
                None if open > 0 => {
                    return Err(Fault::new("this comment never ends").at(&(start..start + 2)));
                }
                _ => return Ok(()),
            };
        }
    }
}
