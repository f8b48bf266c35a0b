//! Proof terms. The notations for pairs and cases become the paper's encodings here:
//!
//! | Written | Read as |
//! | --- | --- |
//! | `⟨a, b⟩` | `λz. z a b` |
//! | `let ⟨x, y⟩ := t in u` | `t (λx y. u)` |
//! | `case t of x → u \| y → v` | `t (λx. u) (λy. v)` |

use super::lexer::Token;
use super::parser::Parser;
use super::phrases::infix;
use super::{Argument, HIDDEN, Operator, Phrase, Term, TermKind, Word};
use crate::fault::{Fault, Result, Span};

/// What takes the parts of a pair.
const TAKER: &str = "z#";

enum Pattern {
    Name(Word, Option<Phrase>),
    /// `[x]`
    Variable(Word),
    /// At least two, which nest to the right.
    Tuple(Vec<Pattern>, Span),
}

impl Parser<'_> {
    pub(super) fn term(&mut self) -> Result<Term> {
        let (start, nesting) = (self.span.start, self.nesting);
        self.nest()?;
        let kind = if self.eat("λ")? {
            self.abstraction(".")?.kind
        } else if self.eat("let")? {
            self.definition()?
        } else if self.eat("compute")? {
            let name = self.word()?;
            self.expect(":=")?;
            TermKind::Compute(name, self.phrase()?, self.scope()?)
        } else if self.eat("rewrite")? {
            let is_reversed = self.eat("←")?;
            TermKind::Rewrite { is_reversed, equation: self.term()?.into(), body: self.scope()? }
        } else if self.eat("case")? {
            let subject = self.term()?;
            self.expect("of")?;
            self.eat("|")?;
            let left = self.branch()?;
            self.expect("|")?;
            apply(subject, vec![Argument::Term(left), Argument::Term(self.branch()?)]).kind
        } else {
            self.arithmetic(0)?.kind
        };
        self.nesting = nesting;
        Ok(Term { span: self.since(start), kind })
    }

    /// Patterns, then `separator`, then a body.
    pub(super) fn abstraction(&mut self, separator: &str) -> Result<Term> {
        let mut patterns = Vec::new();
        while (separator == "." && patterns.is_empty()) || !self.eat(separator)? {
            if !patterns.is_empty() && matches!(self.sign(), "λ" | ")" | ";;") {
                return Err(self.unexpected(&format!("`{separator}` after the variables")));
            }
            patterns.push(self.pattern()?);
        }
        Ok(patterns.into_iter().rfold(self.term()?, |body, pattern| bind(pattern, body)))
    }

    fn branch(&mut self) -> Result<Term> {
        let pattern = self.pattern()?;
        self.expect("→")?;
        Ok(bind(pattern, self.term()?))
    }

    fn scope(&mut self) -> Result<Box<Term>> {
        self.expect("in")?;
        self.term().map(Box::new)
    }

    fn definition(&mut self) -> Result<TermKind> {
        let pattern = self.pattern()?;
        let written = if self.eat(":")? { Some(self.phrase()?) } else { None };
        self.expect(":=")?;
        let annotate = |term: Term, formula| Term {
            span: term.span.clone(),
            kind: TermKind::Annotated(term.into(), formula),
        };
        let value = written.into_iter().fold(self.term()?, annotate);
        let body = self.scope()?;
        match pattern {
            Pattern::Name(name, formula) => {
                Ok(TermKind::Let(name, formula.into_iter().fold(value, annotate).into(), body))
            }
            Pattern::Tuple(parts, span) => Ok(unpack(value, parts, &span, *body).kind),
            Pattern::Variable(name) => Err(Fault::new("expected a name or a pair").at(&name.span)),
        }
    }

    fn pattern(&mut self) -> Result<Pattern> {
        self.nest()?;
        let start = self.span.start;
        if self.eat("[")? {
            let name = self.word()?;
            return self.expect("]").map(|()| Pattern::Variable(name));
        }
        if self.sign() == "_" {
            return Ok(Pattern::Name(hidden("_", &self.advance()?), None));
        }
        let Some(close) = self.open_bracket()? else {
            return Ok(Pattern::Name(self.word()?, None));
        };
        let mut parts = self.separated(",", Self::pattern)?;
        if let [Pattern::Name(_, formula @ None)] = &mut parts[..]
            && self.eat(":")?
        {
            *formula = Some(self.phrase()?);
        }
        self.expect(close)?;
        Ok(if parts.len() == 1 {
            parts.remove(0)
        } else {
            Pattern::Tuple(parts, self.since(start))
        })
    }

    /// The sign that will close it, if a bracket opens here.
    fn open_bracket(&mut self) -> Result<Option<&'static str>> {
        Ok(if self.eat("(")? { Some(")") } else { self.eat("⟨")?.then_some("⟩") })
    }

    /// Applications, with any operators between them whose precedence is at least `least`.
    fn arithmetic(&mut self, least: u8) -> Result<Term> {
        let start = self.span.start;
        let mut left = self.application()?;
        while let Some((Operator::Arithmetic(symbol), precedence, right)) = infix(self.sign())
            && precedence >= least
        {
            self.advance()?;
            self.nest()?;
            let kind = TermKind::Arithmetic(symbol, left.into(), self.arithmetic(right)?.into());
            left = Term { span: self.since(start), kind };
        }
        Ok(left)
    }

    fn application(&mut self) -> Result<Term> {
        let (head, mut arguments) = (self.simple_term()?, Vec::new());
        loop {
            arguments.push(match self.token {
                Token::Sign("[" | "λ") => self.component()?,
                Token::Name(_) | Token::Number(_) | Token::Sign("(" | "⟨" | "?" | "_") => {
                    self.nest()?;
                    Argument::Term(self.simple_term()?)
                }
                _ => return Ok(apply(head, arguments)),
            });
        }
    }

    fn component(&mut self) -> Result<Argument> {
        self.nest()?;
        let opened = self.span.clone();
        if !self.eat("[")? {
            return self.term().map(Argument::Term);
        }
        let value = self.phrase()?;
        self.close(&opened, "]").map(|()| Argument::Instance(value))
    }

    fn simple_term(&mut self) -> Result<Term> {
        let (opened, start, nesting) = (self.span.clone(), self.span.start, self.nesting);
        let kind = match (self.token.clone(), self.open_bracket()?) {
            (Token::Name(text), _) => self.advance().map(|_| TermKind::Name(text))?,
            (Token::Number(n), _) => self.advance().map(|_| TermKind::Number(n))?,
            (Token::Sign("_"), _) => self.advance().map(|_| TermKind::Blank)?,
            (Token::Sign("?"), _) => self.advance().map(|_| TermKind::Hole)?,
            (_, None) => return Err(self.unexpected("a proof")),
            (_, Some(close)) => {
                let mut parts = self.separated(",", Self::component)?;
                let Some(Argument::Term(last)) = parts.pop() else {
                    return Err(self.unexpected("`,` and a proof"));
                };
                let span = self.since(start);
                let inner = parts.into_iter().rfold(last, |rest, first| pair(first, rest, &span));
                let kind = match self.eat(":")? {
                    true => TermKind::Annotated(inner.into(), self.phrase()?),
                    false => inner.kind,
                };
                self.close(&opened, close).map(|()| kind)?
            }
        };
        self.nesting = nesting;
        Ok(Term { span: self.since(start), kind })
    }
}

impl Term {
    /// a and b of `⟨a, b⟩`.
    pub(crate) fn as_pair(&self) -> Option<(&Argument, &Self)> {
        let TermKind::Lambda(_, _, body) = &self.kind else { return None };
        match &body.kind {
            TermKind::Apply(head, parts) if head.takes_a_pair() => {
                Some((&parts[0], parts[1].as_term()?))
            }
            _ => None,
        }
    }

    /// Whether it is the z of a pair `λz. z a b`.
    pub(crate) fn takes_a_pair(&self) -> bool {
        matches!(&self.kind, TermKind::Name(text) if text == TAKER)
    }
}

fn hidden(text: &str, span: &Span) -> Word {
    Word { text: format!("{text}{HIDDEN}"), span: span.clone() }
}

fn mention(word: &Word) -> Term {
    Term { span: word.span.clone(), kind: TermKind::Name(word.text.clone()) }
}

fn apply(head: Term, arguments: Vec<Argument>) -> Term {
    match head.kind {
        _ if arguments.is_empty() => head,
        TermKind::Apply(inner, mut first) => {
            first.extend(arguments);
            Term { span: head.span, kind: TermKind::Apply(inner, first) }
        }
        _ => Term { span: head.span.clone(), kind: TermKind::Apply(head.into(), arguments) },
    }
}

fn pair(first: Argument, second: Term, span: &Span) -> Term {
    let z = Word { text: TAKER.into(), span: span.clone() };
    let body = apply(mention(&z), vec![first, Argument::Term(second)]);
    Term { span: span.clone(), kind: TermKind::Lambda(z, None, body.into()) }
}

fn bind(pattern: Pattern, body: Term) -> Term {
    match pattern {
        Pattern::Name(name, formula) => {
            Term { span: name.span.clone(), kind: TermKind::Lambda(name, formula, body.into()) }
        }
        Pattern::Variable(name) => {
            Term { span: name.span.clone(), kind: TermKind::Fix(name, body.into()) }
        }
        Pattern::Tuple(parts, span) => {
            let whole = hidden("p", &span);
            let body = unpack(mention(&whole), parts, &span, body);
            bind(Pattern::Name(whole, None), body)
        }
    }
}

fn unpack(value: Term, mut parts: Vec<Pattern>, span: &Span, body: Term) -> Term {
    let first = parts.remove(0);
    let rest = if parts.len() == 1 { parts.remove(0) } else { Pattern::Tuple(parts, span.clone()) };
    apply(value, vec![Argument::Term(bind(first, bind(rest, body)))])
}
