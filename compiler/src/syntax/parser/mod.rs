//! From tokens to commands.

mod terms;

use std::ops::Range;
use std::sync::Arc;

use self::terms::Nesting;
use super::advice;
use super::command::{Command, KEYWORDS};
use super::lexer::{Kind, Lexer, Token, unescape};
use crate::diagnostic::{Diagnostic, Source, nearest, quoted};
use crate::limits;
use crate::term::{Builder, Definition, Symbol};

/// A command as it is written.
pub(super) enum Item {
    Command(Command),
    Load(String, Range<usize>),
}

pub(super) struct Parser<'a> {
    source: &'a Arc<Source>,
    lexer: Lexer<'a>,
    token: Token,
    builder: Builder,
    nesting: Nesting,
}

/// Parses a source that holds one term and nothing else.
pub fn parse_term(source: &Arc<Source>) -> Result<Definition, Diagnostic> {
    let mut parser = Parser::new(source);
    parser.advance()?;
    parser.term()?;
    parser.expect(Kind::End, "the end of the term")?;
    Ok(parser.finish(None))
}

/// Whether `text` stops in the middle of a command, so that more lines could complete it.
pub fn is_unfinished(text: &str) -> bool {
    let source = Arc::new(Source { name: String::new(), text: text.to_owned() });
    let mut parser = Parser::new(&source);
    parser.items().is_err() && (parser.lexer.cut_short || parser.token.kind == Kind::End)
}

impl<'a> Parser<'a> {
    pub(super) fn new(source: &'a Arc<Source>) -> Self {
        let token = Token { kind: Kind::Terminator, start: 0, end: 0 };
        let (lexer, builder) = (Lexer::new(source), Builder::default());
        Self { source, lexer, token, builder, nesting: Nesting::default() }
    }

    pub(super) fn items(&mut self) -> Result<Vec<Item>, Diagnostic> {
        let mut items = Vec::new();
        self.advance()?;
        while self.token.kind != Kind::End {
            items.push(self.item().map_err(|error| self.missing_terminator().unwrap_or(error))?);
        }
        Ok(items)
    }

    /// A command that runs into the next one reads that one's keyword as a name.
    fn missing_terminator(&self) -> Option<Diagnostic> {
        let (word, at) = self.builder.globals().find(|(name, _)| KEYWORDS.contains(name))?;
        Some(self.source.error(at..at + word.len(), format!("missing `;;` before this `{word}`")))
    }

    fn item(&mut self) -> Result<Item, Diagnostic> {
        match self.text(self.token) {
            "Define" => self.define(),
            "Eval" => self.eval(),
            "Trace" => {
                self.advance()?;
                let word = self.text(self.token);
                if !["On", "Off"].contains(&word) {
                    return Err(self.unexpected("`On` or `Off`"));
                }
                self.advance()?;
                self.terminator()?;
                Ok(Item::Command(Command::Trace(word == "On")))
            }
            "Load" => {
                self.advance()?;
                let path = self.expect(Kind::String, "a path in double quotes")?;
                self.terminator()?;
                Ok(Item::Load(unescape(self.text(path)), path.span()))
            }
            word => {
                let error = self.unexpected("a command");
                Err(error.help(match nearest(word, KEYWORDS) {
                    Some(keyword) if keyword.eq_ignore_ascii_case(word) => {
                        format!("case matters: write `{keyword}`")
                    }
                    Some(keyword) => format!("did you mean `{keyword}`?"),
                    None if word == "let" => {
                        "a `let` is a term: put `Eval` before it, or write `Define`".into()
                    }
                    None => "a command begins with `Define`, `Eval`, `Load` or `Trace`".into(),
                }))
            }
        }
    }

    fn define(&mut self) -> Result<Item, Diagnostic> {
        self.advance()?;
        let name = self.name("the name to define")?;
        let mut parameters = 0;
        while self.token.kind == Kind::Name {
            parameters += 1;
            self.within(parameters, limits::PARAMETERS, "parameters in one definition")?;
            let parameter = self.name("a parameter")?;
            self.builder.bind(parameter);
        }
        if self.token.kind != Kind::Equals {
            return Err(self.no_name("a parameter or `=`"));
        }
        self.advance()?;
        self.term()?;
        self.terminator()?;
        Ok(Item::Command(Command::Define(Arc::new(self.finish(Some(name))))))
    }

    fn eval(&mut self) -> Result<Item, Diagnostic> {
        self.advance()?;
        let mut process = self.term()?;
        while self.token.kind == Kind::Semicolon {
            self.advance()?;
            let argument = self.term()?;
            process = self.builder.apply(process, argument);
        }
        self.terminator()?;
        Ok(Item::Command(Command::Eval(Arc::new(self.finish(None)))))
    }

    fn finish(&mut self, name: Option<Symbol>) -> Definition {
        self.builder.finish(name, Some(self.source.clone()))
    }

    fn terminator(&mut self) -> Result<(), Diagnostic> {
        let error = |message: &str| self.source.error(self.token.span(), message);
        match (self.token.kind, self.text(self.token)) {
            (Kind::Terminator, _) => self.advance().map(drop),
            (Kind::End, _) => Err(error("missing `;;` at the end of this command")),
            (Kind::Close, _) => Err(error("this `)` closes no `(`")),
            (Kind::Name, word) if KEYWORDS.contains(&word) => {
                Err(error(&format!("missing `;;` before this `{word}`")))
            }
            _ => Err(self.unexpected("`;;`")),
        }
    }

    fn name(&mut self, expected: &str) -> Result<Symbol, Diagnostic> {
        if self.token.kind != Kind::Name {
            return Err(self.no_name(expected));
        }
        let token = self.advance()?;
        Ok(self.builder.symbol(self.text(token)))
    }

    fn no_name(&self, expected: &str) -> Diagnostic {
        let error = self.unexpected(expected);
        if self.token.kind == Kind::Numeral && error.help.is_none() {
            return error.help(format!("a numeral cannot be a name: {}", advice::NAME_START));
        }
        error
    }

    fn expect(&mut self, kind: Kind, expected: &str) -> Result<Token, Diagnostic> {
        if self.token.kind == kind { self.advance() } else { Err(self.unexpected(expected)) }
    }

    /// Moves on, and returns the token that was current.
    fn advance(&mut self) -> Result<Token, Diagnostic> {
        Ok(std::mem::replace(&mut self.token, self.lexer.next()?))
    }

    fn text(&self, token: Token) -> &'a str {
        &self.source.text[token.span()]
    }

    fn unexpected(&self, expected: &str) -> Diagnostic {
        let found = match self.token.kind {
            Kind::End => "the end of the input".into(),
            Kind::String => "a string".into(),
            _ => quoted(self.text(self.token)),
        };
        let message = format!("expected {expected}, found {found}");
        let help = match self.token.kind {
            Kind::End => None,
            _ => advice::on_word(&self.source.text, self.token.start),
        };
        Diagnostic { help, ..self.source.error(self.token.span(), message) }
    }

    fn within(&self, count: usize, limit: usize, what: &str) -> Result<(), Diagnostic> {
        if count <= limit {
            return Ok(());
        }
        let message = format!("more than {limit} {what}, which is the limit");
        Err(self.source.error(self.token.span(), message))
    }
}
