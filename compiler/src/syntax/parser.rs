//! From tokens to commands. Nesting lives in a vector, never on the call stack.

use std::ops::Range;
use std::sync::Arc;

use super::command::{Command, KEYWORDS};
use super::lexer::{Kind, Lexer, Token, parse_numeral, unescape};
use crate::datum::Datum;
use crate::diagnostic::{Diagnostic, Source, nearest, quoted};
use crate::limits;
use crate::term::{Builder, Definition, NodeId, Symbol};

/// A command as it is written.
pub(super) enum Item {
    Command(Command),
    Load(String, Range<usize>),
}

/// A construct that is open, and the application to its left.
struct Frame {
    /// The offset of a parenthesis, or `None` for a binder.
    parenthesis: Option<u32>,
    left: Option<NodeId>,
}

pub(super) struct Parser<'a> {
    source: &'a Arc<Source>,
    lexer: Lexer<'a>,
    token: Token,
    builder: Builder,
    frames: Vec<Frame>,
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
        Self { source, lexer, token, builder, frames: Vec::new() }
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
        self.expect(Kind::Equals, "a parameter or `=`")?;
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

    fn term(&mut self) -> Result<NodeId, Diagnostic> {
        let mut left = None;
        loop {
            self.within(self.builder.size(), limits::TERM_NODES, "nodes in one term")?;
            let token = self.token;
            let atom = match token.kind {
                Kind::Name => {
                    let symbol = self.builder.symbol(self.text(token));
                    self.builder.name(symbol, token.start)
                }
                Kind::Numeral => {
                    let Some(numeral) = parse_numeral(self.text(token)) else {
                        return Err(self.too_many(limits::NUMERAL_DIGITS, "digits in one numeral"));
                    };
                    self.builder.datum(Datum::Numeral(numeral))
                }
                Kind::String => self.builder.datum(Datum::String(unescape(self.text(token)))),
                Kind::Open => {
                    self.open(Frame { parenthesis: Some(token.start as u32), left: left.take() })?;
                    self.advance()?;
                    continue;
                }
                Kind::Lambda => {
                    self.binders(left.take())?;
                    continue;
                }
                _ => {
                    let mut term = left.ok_or_else(|| self.unexpected("a term"))?;
                    while let Some(frame) = self.frames.pop_if(|f| f.parenthesis.is_none()) {
                        let lambda = self.builder.lambda(term);
                        term = self.extend(frame.left, lambda);
                    }
                    let Some(Frame { parenthesis: Some(at), left: outer }) = self.frames.pop()
                    else {
                        return Ok(term);
                    };
                    self.close(at as usize)?;
                    left = outer;
                    term
                }
            };
            left = Some(self.extend(left, atom));
            self.advance()?;
        }
    }

    fn extend(&mut self, left: Option<NodeId>, argument: NodeId) -> NodeId {
        left.map_or(argument, |function| self.builder.apply(function, argument))
    }

    fn open(&mut self, frame: Frame) -> Result<(), Diagnostic> {
        self.frames.push(frame);
        self.within(self.frames.len(), limits::NESTING, "levels of nesting")
    }

    fn close(&self, opened: usize) -> Result<(), Diagnostic> {
        match self.token.kind {
            Kind::Close => Ok(()),
            Kind::Dot | Kind::Equals => Err(self.unexpected("a term or `)`")),
            _ => Err(self.source.error(opened..opened + 1, "this `(` is never closed")),
        }
    }

    /// Reads `\x` or `\x y z.`: only a dot after the names tells which.
    fn binders(&mut self, mut left: Option<NodeId>) -> Result<(), Diagnostic> {
        let mut ahead = self.lexer.clone();
        let mut names = 0;
        let dotted = loop {
            match ahead.next().map(|token| token.kind) {
                Ok(Kind::Name) => names += 1,
                other => break names > 0 && matches!(other, Ok(Kind::Dot)),
            }
        };
        self.advance()?;
        for _ in 0..if dotted { names } else { 1 } {
            self.open(Frame { parenthesis: None, left: left.take() })?;
            let symbol = self.name("a variable to bind")?;
            self.builder.bind(symbol);
        }
        if dotted {
            self.advance()?;
        }
        Ok(())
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
        let token = self.expect(Kind::Name, expected)?;
        Ok(self.builder.symbol(self.text(token)))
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
        self.source.error(self.token.span(), format!("expected {expected}, found {found}"))
    }

    fn within(&self, count: usize, limit: usize, what: &str) -> Result<(), Diagnostic> {
        if count <= limit { Ok(()) } else { Err(self.too_many(limit, what)) }
    }

    fn too_many(&self, limit: usize, what: &str) -> Diagnostic {
        self.source
            .error(self.token.span(), format!("more than {limit} {what}, which is the limit"))
    }
}
