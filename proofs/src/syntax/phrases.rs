//! Expressions and formulas, by precedence.

use super::lexer::Token;
use super::parser::Parser;
use super::{Operator, Phrase, PhraseKind, Quantifier};
use crate::fault::Result;
use crate::kernel::Standard;
use crate::notation::Connective;

const ARROW: u8 = 2;
const RELATION: u8 = 6;

/// An operator with its precedence, and the least precedence of an operator to its right.
pub(super) fn infix(sign: &str) -> Option<(Operator, u8, u8)> {
    let relation = |connective| (Operator::Logical(connective), RELATION, RELATION + 1);
    Some(match sign {
        "↔" => (Operator::Logical(Connective::Iff), 1, 2),
        "→" => (Operator::Implies, ARROW, ARROW),
        "∨" => (Operator::Logical(Connective::Or), 3, 3),
        "∧" => (Operator::Logical(Connective::And), 4, 4),
        "=" => relation(Connective::Equal),
        "≠" => relation(Connective::Unequal),
        "≤" | "≥" => relation(Connective::AtMost),
        "<" | ">" => relation(Connective::Below),
        "+" => (Operator::Arithmetic(Standard::Plus), 7, 8),
        "-" => (Operator::Arithmetic(Standard::Minus), 7, 8),
        "×" => (Operator::Arithmetic(Standard::Times), 8, 9),
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn phrase(&mut self) -> Result<Phrase> {
        self.operators(0)
    }

    fn operators(&mut self, least: u8) -> Result<Phrase> {
        let (start, nesting) = (self.span.start, self.nesting);
        self.nest()?;
        let mut left = self.atom()?;
        while let Some((operator, _, right)) = infix(self.sign()).filter(|found| found.1 >= least) {
            let is_mirrored = matches!(self.sign(), "≥" | ">");
            self.advance()?;
            let right = self.operators(right)?;
            self.nest()?;
            let operands = if is_mirrored { vec![right, left] } else { vec![left, right] };
            left =
                Phrase { span: self.since(start), kind: PhraseKind::Operation(operator, operands) };
        }
        self.nesting = nesting;
        Ok(left)
    }

    pub(super) fn atom(&mut self) -> Result<Phrase> {
        let start = self.span.start;
        let logical =
            |connective, parts| PhraseKind::Operation(Operator::Logical(connective), parts);
        let kind = match self.token.clone() {
            Token::Name(_) => PhraseKind::Call(self.word()?, self.listed("(", ")", Self::phrase)?),
            Token::Number(n) => self.advance().map(|_| PhraseKind::Number(n))?,
            Token::Sign("_") => self.advance().map(|_| PhraseKind::Blank)?,
            Token::Sign("⊤") => self.advance().map(|_| logical(Connective::True, vec![]))?,
            Token::Sign("⊥") => self.advance().map(|_| logical(Connective::False, vec![]))?,
            Token::Sign("¬") => {
                self.advance()?;
                logical(Connective::Not, vec![self.operators(RELATION)?])
            }
            Token::Sign("(") => {
                let opened = self.advance()?;
                let inner = self.phrase()?;
                self.close(&opened, ")")?;
                inner.kind
            }
            Token::Sign("{") => {
                let opened = self.advance()?;
                let value = self.phrase()?;
                self.close(&opened, "}")?;
                self.expect("→")?;
                PhraseKind::Operation(Operator::Given, vec![value, self.operators(ARROW)?])
            }
            Token::Sign("∀") => self.binding(Quantifier::All)?,
            Token::Sign("∃") => self.binding(Quantifier::Exists)?,
            Token::Sign("∀ᴺ") => self.binding(Quantifier::AllNumbers)?,
            Token::Sign("∃ᴺ") => self.binding(Quantifier::ExistsNumber)?,
            Token::Sign("λ") => self.binding(Quantifier::Lambda)?,
            _ => return Err(self.unexpected("a formula or an expression")),
        };
        Ok(Phrase { span: self.since(start), kind })
    }

    fn binding(&mut self, quantifier: Quantifier) -> Result<PhraseKind> {
        self.advance()?;
        let mut parameters = vec![self.parameter()?];
        while let Token::Name(_) = self.token {
            self.nest()?;
            parameters.push(self.parameter()?);
        }
        self.expect(".")?;
        let body = self.phrase()?;
        let bound = parameters.into_iter().rfold(body, |body, parameter| Phrase {
            span: self.since(parameter.name.span.start),
            kind: PhraseKind::Binding(quantifier, parameter, body.into()),
        });
        Ok(bound.kind)
    }
}
