//! The stream of tokens that all of the grammar reads.

use lamc_compiler::diagnostic::quoted;
use lamc_compiler::syntax::{continues_name, is_name};
use num_traits::ToPrimitive;

use super::lexer::{Lexer, Token};
use super::{NUMERALS, Parameter, Word};
use crate::fault::{Fault, Result, Span};
use crate::limits::{self, ARITY, NESTING, TOKENS};

const NAME: &str = "a name";

pub(super) struct Parser<'a> {
    lexer: Lexer<'a>,
    pub(super) token: Token,
    pub(super) span: Span,
    last_end: usize,
    tokens: usize,
    /// A bound on the depth of the tree that is being built. A rule puts it back when it ends.
    pub(super) nesting: usize,
    /// The first name inside this command that looks like the start of another.
    pub(super) keyword: Option<Word>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let mut lexer = Lexer { text, at: 0 };
        let (token, span) = lexer.next();
        Self { lexer, token, span, last_end: 0, tokens: 0, nesting: 0, keyword: None }
    }

    pub(super) fn begin_command(&mut self) {
        (self.tokens, self.nesting) = (0, 0);
    }

    /// Makes the first token from a byte on the current one.
    pub(super) fn resume_at(&mut self, at: usize) {
        self.lexer.at = at;
        (self.token, self.span) = self.lexer.next();
    }

    pub(super) fn starts_line(&self) -> bool {
        self.lexer.text[..self.span.start].ends_with('\n')
    }

    pub(super) fn parameter(&mut self) -> Result<Parameter> {
        let name = self.word()?;
        if !self.eat("/")? {
            return Ok(Parameter { name, arity: None });
        }
        let Token::Number(n) = &self.token else {
            return Err(self.unexpected("a number of arguments"));
        };
        let arity = n.to_usize().unwrap_or(usize::MAX);
        check_arity(arity)?;
        self.advance()?;
        Ok(Parameter { name, arity: Some(arity) })
    }

    /// Items between brackets, or none if no bracket opens.
    pub(super) fn listed<T>(
        &mut self,
        open: &str,
        close: &str,
        item: fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let opened = self.span.clone();
        if !self.eat(open)? {
            return Ok(Vec::new());
        }
        let items = self.separated(",", item)?;
        check_arity(items.len())?;
        self.close(&opened, close).map(|()| items)
    }

    pub(super) fn separated<T>(
        &mut self,
        separator: &str,
        item: fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator)? {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub(super) fn word(&mut self) -> Result<Word> {
        let Token::Name(text) = self.token.clone() else { return Err(self.unexpected(NAME)) };
        Ok(Word { text, span: self.advance()? })
    }

    /// Moves past the current token, and gives its place.
    pub(super) fn advance(&mut self) -> Result<Span> {
        self.tokens += 1;
        limits::require(self.tokens <= TOKENS, "a command has more than", TOKENS, "tokens")?;
        let (token, span) = self.lexer.next();
        if let (Some(text), Token::Name(_) | Token::Path(_), 2..) =
            (self.token.keyword(), &token, self.tokens)
        {
            self.keyword.get_or_insert_with(|| Word { text: text.into(), span: self.span.clone() });
        }
        (self.token, self.last_end) = (token, self.span.end);
        Ok(std::mem::replace(&mut self.span, span))
    }

    pub(super) fn sign(&self) -> &'static str {
        if let Token::Sign(sign) = self.token { sign } else { "" }
    }

    pub(super) fn eat(&mut self, sign: &str) -> Result<bool> {
        if self.sign() == sign { self.advance().map(|_| true) } else { Ok(false) }
    }

    pub(super) fn expect(&mut self, sign: &str) -> Result<()> {
        if self.eat(sign)? { Ok(()) } else { Err(self.unexpected(&quoted(sign))) }
    }

    /// Expects the sign that closes the bracket at `opened`.
    pub(super) fn close(&mut self, opened: &Span, sign: &str) -> Result<()> {
        if self.token == Token::End || self.sign() == ";;" {
            let bracket = quoted(&self.lexer.text[opened.clone()]);
            return Err(Fault::new(format!("this {bracket} is never closed")).at(opened));
        }
        self.expect(sign)
    }

    pub(super) fn unexpected(&self, expected: &str) -> Fault {
        let found = match &self.token {
            Token::Wrong(fault) => return (**fault).clone(),
            Token::End => "the end of the file".into(),
            _ => quoted(&self.lexer.text[self.span.clone()]),
        };
        let fault = Fault::new(format!("expected {expected}, found {found}")).at(&self.span);
        match self.advice(expected) {
            Some(help) => fault.help(help),
            None => fault,
        }
    }

    /// What may have been meant by a token that has no place here.
    fn advice(&self, expected: &str) -> Option<&'static str> {
        let before = &self.lexer.text[..self.span.start];
        let word = &before[before.trim_end_matches(continues_name).len()..];
        match (&self.token, self.sign()) {
            (_, "|") => Some("a `case` has two branches, and a disjunction is `∨` or `\\/`"),
            (_, "→") if expected == NAME => Some("in a proof file, an abstraction is `λx. t`"),
            (_, "=") if expected == "`:=`" => Some("`=` is an equation, and `:=` gives a name"),
            (Token::Number(_), _) if expected == NAME => Some("a name begins with a letter or `_`"),
            (_, "-" | "?") if is_name(word) => Some("a name has only letters, digits, `_` and `'`"),
            (Token::Name(_), _) | (_, "." | ",")
                if word.starts_with(|c: char| c.is_ascii_digit()) =>
            {
                Some(NUMERALS)
            }
            _ => None,
        }
    }

    /// From `start` to the end of the last token that was read.
    pub(super) fn since(&self, start: usize) -> Span {
        start..self.last_end
    }

    pub(super) fn nest(&mut self) -> Result<()> {
        self.nesting += 1;
        limits::require(self.nesting <= NESTING, "the text nests more than", NESTING, "deep")
    }
}

fn check_arity(arity: usize) -> Result<()> {
    limits::require(arity <= ARITY, "there are more than", ARITY, "arguments")
}
