//! From text to tokens.

use std::ops::Range;

use num_bigint::BigInt;

use super::advice;
use crate::diagnostic::{Diagnostic, Source};

/// What ends a line comment.
pub const LINE_ENDS: [char; 5] = ['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Numeral,
    String,
    Lambda,
    /// What ends the binders of an abstraction: `.`, `->` or `→`.
    Dot,
    Open,
    Close,
    Equals,
    Semicolon,
    Terminator,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) start: usize,
    pub(super) end: usize,
}

impl Token {
    pub(super) fn span(self) -> Range<usize> {
        self.start..self.end
    }
}

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    source: &'a Source,
    at: usize,
    /// Set when the text ends inside a comment or a string.
    pub(super) cut_short: bool,
}

pub(super) fn starts_name(c: char) -> bool {
    (c.is_alphabetic() && c != 'λ') || c == '_'
}

/// Whether a name may have a character after its first.
pub fn continues_name(c: char) -> bool {
    let combining = ('\u{300}'..='\u{36F}').contains(&c);
    (c.is_alphanumeric() && c != 'λ') || c == '_' || c == '\'' || combining
}

/// Spaces, and the invisible marks that pasting and joining files leave behind.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}' | '\u{1A}')
}

/// Whether a script could use `text` as a name.
pub fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && text.chars().all(continues_name)
}

/// The value of `-?[0-9]+`, in less than quadratic time.
pub fn parse_numeral(text: &str) -> Option<BigInt> {
    fn value(digits: &[u8]) -> Option<BigInt> {
        if digits.len() <= 4096 {
            return BigInt::parse_bytes(digits, 10);
        }
        let (high, low) = digits.split_at(digits.len() / 2);
        Some(value(high)? * BigInt::from(10).pow(low.len().try_into().ok()?) + value(low)?)
    }
    let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
    if !digits.iter().all(u8::is_ascii_digit) {
        return None;
    }
    value(digits).map(|n| if text.starts_with('-') { -n } else { n })
}

impl<'a> Lexer<'a> {
    pub(super) fn new(source: &'a Source) -> Self {
        Self { source, at: 0, cut_short: false }
    }

    pub(super) fn next(&mut self) -> Result<Token, Diagnostic> {
        let text = self.source.text.as_str();
        let previous_end = self.at;
        loop {
            let start = self.at;
            let (kind, length) = match text.as_bytes()[start..] {
                [] => return Ok(Token { kind: Kind::End, start: previous_end, end: previous_end }),
                [b' ' | b'\n' | b'\t', ..] => {
                    self.at += 1;
                    continue;
                }
                [b'(', b'*', ..] => {
                    self.skip_comment()?;
                    continue;
                }
                [b'#', ..] | [b'-', b'-', ..] => {
                    self.at += text[start..].find(LINE_ENDS).unwrap_or(text.len() - start);
                    continue;
                }
                [b'(', ..] => (Kind::Open, 1),
                [b')', ..] => (Kind::Close, 1),
                [b'\\', ..] => (Kind::Lambda, 1),
                [b'.', ..] => (Kind::Dot, 1),
                [b'-', b'>', ..] => (Kind::Dot, 2),
                [b'=', ..] => (Kind::Equals, 1),
                [b';', b';', ..] => (Kind::Terminator, 2),
                [b';', ..] => (Kind::Semicolon, 1),
                [b'"', ..] => (Kind::String, self.string_length()?),
                [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => {
                    let digits = text[start + 1..].bytes().take_while(u8::is_ascii_digit);
                    (Kind::Numeral, 1 + digits.count())
                }
                _ => match text[start..].chars().next().expect("the text goes on") {
                    'λ' => (Kind::Lambda, 'λ'.len_utf8()),
                    '→' => (Kind::Dot, '→'.len_utf8()),
                    c if starts_name(c) => (Kind::Name, name_length(&text[start..])),
                    c if is_blank(c) => {
                        self.at += c.len_utf8();
                        continue;
                    }
                    c => return Err(self.stray(c)),
                },
            };
            self.at += length;
            return Ok(Token { kind, start, end: self.at });
        }
    }

    fn skip_comment(&mut self) -> Result<(), Diagnostic> {
        let start = self.at;
        let mut depth = 0_usize;
        loop {
            match self.source.text.as_bytes()[self.at..] {
                [b'(', b'*', ..] => (depth, self.at) = (depth + 1, self.at + 2),
                [b'*', b')', ..] => (depth, self.at) = (depth - 1, self.at + 2),
                [_, ..] => self.at += 1,
                [] => {
                    self.cut_short = true;
                    let error = self.source.error(start..start + 2, "this comment is never closed");
                    return Err(error.help("comments nest: each `(*` needs its own `*)`"));
                }
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }

    fn string_length(&mut self) -> Result<usize, Diagnostic> {
        let (start, text) = (self.at, &self.source.text[self.at..]);
        let mut length = 1;
        loop {
            match text.as_bytes()[length..] {
                [b'"', ..] => return Ok(length + 1),
                [b'\\', b'n' | b't' | b'"' | b'\\', ..] => length += 2,
                [b'\\', _, ..] => {
                    let at = start + length;
                    let error = self.source.error(at..at + 1, "unknown escape in a string");
                    return Err(error.help(r#"the escapes are \n, \t, \" and \\"#));
                }
                [_, ..] => length += 1,
                [] => {
                    self.cut_short = true;
                    let error = self.source.error(start..start + 1, "this string is never closed");
                    return Err(if text.contains(['”', '“']) {
                        error.help("a curly quote does not close it: use a straight `\"`")
                    } else {
                        error
                    });
                }
            }
        }
    }

    fn stray(&self, c: char) -> Diagnostic {
        let error = |message: String| self.source.error(self.at..self.at + c.len_utf8(), message);
        let help = advice::on_word(&self.source.text, self.at).or_else(|| advice::on_sign(c));
        match c {
            '“' | '”' | '„' | '«' | '»' => {
                error(format!("curly quote `{c}`")).help("strings take straight quotes: `\"`")
            }
            '‘' | '’' | '′' => error(format!("curly quote `{c}`"))
                .help("a name takes a straight `'`, and a string straight double quotes"),
            '*' if self.source.text[self.at..].starts_with("*)") => {
                error("this `*)` closes no comment".into())
            }
            _ if c.is_ascii_graphic() || help.is_some() => {
                Diagnostic { help, ..error(format!("unexpected character `{c}`")) }
            }
            _ => error(format!("unexpected character {c:?} (U+{:04X})", u32::from(c))),
        }
    }
}

fn name_length(text: &str) -> usize {
    let ascii = text.bytes().take_while(|&b| b.is_ascii_alphanumeric() || b == b'_').count();
    text[ascii..].find(|c| !continues_name(c)).map_or(text.len(), |more| ascii + more)
}

/// The text that a string token stands for.
pub(super) fn unescape(token: &str) -> String {
    let mut characters = token[1..token.len() - 1].chars();
    let next = || match characters.next()? {
        '\\' => characters.next().map(|escape| match escape {
            'n' => '\n',
            't' => '\t',
            other => other,
        }),
        plain => Some(plain),
    };
    std::iter::from_fn(next).collect()
}
