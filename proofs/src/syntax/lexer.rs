//! Tokens. The ASCII and Unicode spellings of a sign give the same one.

use lamc_compiler::syntax::{LINE_ENDS, continues_name, is_blank, is_name};
use num_bigint::BigUint;

use crate::fault::{Fault, Span};
use crate::limits::{self, NUMERAL_BITS};

#[derive(Clone, PartialEq)]
pub(super) enum Token {
    Name(String),
    Number(BigUint),
    Path(String),
    /// A sign or a reserved word, in the first spelling that [`SIGNS`] gives.
    Sign(&'static str),
    /// Text that is no token. It is an error once the parser needs it.
    Wrong(Box<Fault>),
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
    "( ) ⟨ ⟩ [ ] { } = < > + / , . : := ;; | _ ? let in case of compute rewrite realized";

pub(super) struct Lexer<'a> {
    pub(super) text: &'a str,
    pub(super) at: usize,
}

fn spellings() -> impl Iterator<Item = (&'static str, &'static str)> {
    let varied = SIGNS.iter().flat_map(|row| row.iter().map(|spelling| (*spelling, row[0])));
    varied.chain(PLAIN.split(' ').map(|sign| (sign, sign)))
}

impl Lexer<'_> {
    pub(super) fn next(&mut self) -> (Token, Span) {
        let previous_end = self.at;
        if let Some(start) = self.skip_blanks() {
            let fault = Fault::new("this comment is never closed").at(&(start..start + 2));
            let fault = fault.help("comments nest: each `(*` needs its own `*)`");
            return (Token::Wrong(fault.into()), start..self.at);
        }
        let (start, rest) = (self.at, &self.text[self.at..]);
        let Some(first) = rest.chars().next() else {
            return (Token::End, previous_end..previous_end);
        };
        let (token, length) = token(first, rest);
        self.at += length;
        let wrong =
            |fault: Fault| Token::Wrong(fault.at(&(start..start + first.len_utf8())).into());
        (token.unwrap_or_else(wrong), start..self.at)
    }

    /// Moves past spaces and comments. Gives the start of a comment that never ends.
    fn skip_blanks(&mut self) -> Option<usize> {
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
                Some(c) if open > 0 || is_blank(c) => c.len_utf8(),
                _ if starts_line_comment(rest) => rest.find(LINE_ENDS).unwrap_or(rest.len()),
                _ => return (open > 0).then_some(start),
            };
        }
    }
}

/// `-->` is more likely a slip for an arrow.
fn starts_line_comment(text: &str) -> bool {
    text.starts_with('#') || (text.starts_with("--") && !text.starts_with("-->"))
}

/// The token with which a text begins, and its length in bytes.
fn token(first: char, text: &str) -> (Result<Token, Fault>, usize) {
    let run = |test: fn(char) -> bool| &text[..text.find(|c| !test(c)).unwrap_or(text.len())];
    if is_name(&text[..first.len_utf8()]) {
        let word = run(continues_name);
        let sign = spellings().find(|(spelling, _)| *spelling == word);
        let token = sign.map_or_else(|| Token::Name(word.into()), |(_, sign)| Token::Sign(sign));
        (Ok(token), word.len())
    } else if first.is_ascii_digit() {
        let digits = run(|c| c.is_ascii_digit());
        let fits = digits.len() as u64 * 10 <= NUMERAL_BITS * 3;
        let numeral = |()| Token::Number(digits.parse().expect("digits are a numeral"));
        (
            limits::require(fits, "a numeral has more than", NUMERAL_BITS, "bits").map(numeral),
            digits.len(),
        )
    } else if first == '"' {
        let end = text[1..].find(['"', '\n']).map_or(text.len(), |end| end + 1);
        if text[end..].starts_with('"') {
            return (Ok(Token::Path(text[1..end].into())), end + 1);
        }
        let fault = Fault::new("this path has no closing quote");
        let help = "a curly quote does not close it: use a straight `\"`";
        (Err(if text[..end].contains(['”', '“']) { fault.help(help) } else { fault }), end)
    } else if text.starts_with("*)") {
        (Err(Fault::new("this `*)` closes no comment")), 2)
    } else if text.starts_with("-->") {
        (Err(Fault::new("unexpected `-->`").help("an implication is `->` or `→`")), 3)
    } else {
        let matching = spellings().filter(|(spelling, _)| text.starts_with(spelling));
        match matching.max_by_key(|(spelling, _)| spelling.len()) {
            Some((spelling, sign)) => (Ok(Token::Sign(sign)), spelling.len()),
            None => (Err(stray(first)), first.len_utf8()),
        }
    }
}

fn stray(c: char) -> Fault {
    let curly = || Fault::new(format!("curly quote `{c}`"));
    let unexpected = || match c.is_ascii_graphic() {
        true => Fault::new(format!("unexpected character `{c}`")),
        false => Fault::new(format!("unexpected character {c:?} (U+{:04X})", u32::from(c))),
    };
    match c {
        '“' | '”' | '„' | '«' | '»' => curly().help("a path takes straight quotes: `\"`"),
        '‘' | '’' | '′' => {
            curly().help("a name takes a straight `'`, and a path straight double quotes")
        }
        '\'' => unexpected().help("a path takes double quotes"),
        '–' | '—' => unexpected().help("subtraction is a plain `-`"),
        ';' => unexpected().help("a command ends with `;;`, and a pair is `⟨a, b⟩`"),
        '&' => unexpected().help("a conjunction is `∧` or `/\\`"),
        '!' => unexpected().help("a negation is `¬` or `~`"),
        '·' | '⋅' => unexpected().help("a product is `×` or `*`"),
        '〈' | '〉' | '‹' | '›' => unexpected().help("a pair is `⟨a, b⟩` or `(a, b)`"),
        '%' => unexpected().help("comments are written `(* like this *)`"),
        _ => unexpected(),
    }
}
