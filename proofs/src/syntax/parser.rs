//! Commands, and the stream of tokens that all of the grammar reads.

use lamc_compiler::diagnostic::quoted;
use num_traits::ToPrimitive;

use super::lexer::{Lexer, Token};
use super::{Command, CommandKind, Parameter, Word};
use crate::fault::{Fault, Result, Span};
use crate::limits::{self, ARITY, NESTING, TOKENS};

pub(crate) fn parse(text: &str) -> Result<Vec<Command>> {
    let mut lexer = Lexer { text, at: 0 };
    let (token, span) = lexer.next()?;
    let mut parser = Parser { lexer, token, span, last_end: 0, tokens: 0, nesting: 0 };
    let mut commands = Vec::new();
    while parser.token != Token::End {
        (parser.tokens, parser.nesting) = (0, 0);
        commands.push(parser.command().map_err(|fault| fault.at(&parser.span))?);
    }
    Ok(commands)
}

pub(super) struct Parser<'a> {
    lexer: Lexer<'a>,
    pub(super) token: Token,
    pub(super) span: Span,
    last_end: usize,
    tokens: usize,
    /// A bound on the depth of the tree that is being built. A rule puts it back when it ends.
    pub(super) nesting: usize,
}

impl Parser<'_> {
    fn command(&mut self) -> Result<Command> {
        const COMMANDS: [&str; 6] =
            ["Import", "Function", "Predicate", "Lemma", "Theorem", "Define"];
        let keyword = match &self.token {
            Token::Name(word) if COMMANDS.contains(&&**word) => self.word()?.text,
            _ => {
                return Err(
                    self.unexpected("Import, Function, Predicate, Lemma, Theorem or Define")
                );
            }
        };
        let (name, kind) = match (&*keyword, self.token.clone()) {
            ("Import", Token::Path(text)) => {
                (Word { text, span: self.advance()? }, CommandKind::ImportFile)
            }
            ("Import", _) => (self.word()?, CommandKind::ImportLibrary),
            ("Function", Token::Name(text)) => {
                let name = Word { text, span: self.span.clone() };
                let equations = self.separated("|", |parser| {
                    let left = parser.atom()?;
                    parser.expect("=")?;
                    Ok((left, parser.phrase()?))
                })?;
                (name, CommandKind::Function(equations))
            }
            ("Predicate", _) => {
                let name = self.word()?;
                let parameters = self.listed("(", ")", Self::parameter)?;
                self.expect(":=")?;
                (name, CommandKind::Predicate(parameters, self.phrase()?))
            }
            ("Define", _) => (self.word()?, CommandKind::Define(self.abstraction("=")?)),
            _ => (self.word()?, self.lemma()?),
        };
        self.expect(";;")?;
        Ok(Command { name, kind })
    }

    fn lemma(&mut self) -> Result<CommandKind> {
        let parameters = self.listed("[", "]", Self::parameter)?;
        self.expect(":")?;
        let statement = self.phrase()?;
        let is_trusted = self.eat("realized")?;
        if !is_trusted {
            self.expect(":=")?;
        } else if self.token == Token::Name("by".into()) {
            self.advance()?;
        } else {
            return Err(self.unexpected("`by`"));
        }
        Ok(CommandKind::Lemma { parameters, statement, body: self.term()?, is_trusted })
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
        if !self.eat(open)? {
            return Ok(Vec::new());
        }
        let items = self.separated(",", item)?;
        check_arity(items.len())?;
        self.expect(close).map(|()| items)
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
        let Token::Name(text) = self.token.clone() else { return Err(self.unexpected("a name")) };
        Ok(Word { text, span: self.advance()? })
    }

    /// Moves past the current token, and gives its place.
    pub(super) fn advance(&mut self) -> Result<Span> {
        self.tokens += 1;
        limits::require(self.tokens <= TOKENS, "a command has more than", TOKENS, "tokens")?;
        let (token, span) = self.lexer.next()?;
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

    pub(super) fn unexpected(&self, expected: &str) -> Fault {
        let found = match self.token {
            Token::End => "the end of the file".into(),
            _ => quoted(&self.lexer.text[self.span.clone()]),
        };
        Fault::new(format!("expected {expected}, found {found}")).at(&self.span)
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
