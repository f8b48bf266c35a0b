//! From tokens to commands. Nesting lives in a vector, never on the call stack.
//!
//! `let` and `in` are not reserved. `let` begins a form only where names and then `=` follow it,
//! which no other term can hold, and `in` is a name unless such a form is waiting for it.

use std::ops::Range;
use std::sync::Arc;

use super::advice;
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
    construct: Construct,
    left: Option<NodeId>,
}

#[derive(Clone, Copy)]
enum Construct {
    /// With its offset.
    Parenthesis(u32),
    Lambda,
    /// The t of `let x = t in u`, with the offset of `let`, and x.
    Value(u32, Symbol),
    /// Its u, with t.
    Body(NodeId),
}

pub(super) struct Parser<'a> {
    source: &'a Arc<Source>,
    lexer: Lexer<'a>,
    token: Token,
    builder: Builder,
    frames: Vec<Frame>,
    /// For each open parenthesis and each open value of a `let`, whether it is the latter.
    awaits_in: Vec<bool>,
    /// No `let` before this offset begins a form.
    names_until: usize,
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
        Self {
            source,
            lexer,
            token,
            builder,
            frames: Vec::new(),
            awaits_in: Vec::new(),
            names_until: 0,
        }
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

    fn term(&mut self) -> Result<NodeId, Diagnostic> {
        let mut left = None;
        loop {
            self.within(self.builder.size(), limits::TERM_NODES, "nodes in one term")?;
            let token = self.token;
            let atom = match token.kind {
                Kind::Name if self.text(token) == "let" && self.begins_let() => {
                    self.let_header(left.take())?;
                    continue;
                }
                Kind::Name if !self.is_awaited_in() => {
                    let symbol = self.builder.symbol(self.text(token));
                    self.builder.name(symbol, token.start)
                }
                Kind::Numeral => {
                    let digits = self.text(token).trim_start_matches('-').len();
                    self.within(digits, limits::NUMERAL_DIGITS, "digits in one numeral")?;
                    let numeral = parse_numeral(self.text(token)).expect("the token is a numeral");
                    self.builder.datum(Datum::Numeral(numeral))
                }
                Kind::String => self.builder.datum(Datum::String(unescape(self.text(token)))),
                Kind::Open => {
                    self.open(Construct::Parenthesis(token.start as u32), left.take())?;
                    self.advance()?;
                    continue;
                }
                Kind::Lambda => {
                    self.binders(left.take())?;
                    continue;
                }
                _ => {
                    let mut term = left.take().ok_or_else(|| self.unexpected("a term"))?;
                    // The token ends every open body, up to the construct that it belongs to.
                    left = loop {
                        let Some(frame) = self.frames.pop() else { return Ok(term) };
                        let closed = match frame.construct {
                            Construct::Lambda => self.builder.lambda(term),
                            Construct::Body(value) => {
                                let function = self.builder.lambda(term);
                                self.builder.apply(function, value)
                            }
                            Construct::Parenthesis(at) => {
                                self.close_parenthesis(at as usize)?;
                                break Some(self.extend(frame.left, term));
                            }
                            Construct::Value(at, name) => {
                                self.close_value(at as usize)?;
                                self.open(Construct::Body(term), frame.left)?;
                                self.builder.bind(name);
                                break None;
                            }
                        };
                        term = self.extend(frame.left, closed);
                    };
                    self.awaits_in.pop();
                    self.advance()?;
                    continue;
                }
            };
            left = Some(self.extend(left, atom));
            self.advance()?;
        }
    }

    fn extend(&mut self, left: Option<NodeId>, argument: NodeId) -> NodeId {
        left.map_or(argument, |function| self.builder.apply(function, argument))
    }

    fn open(&mut self, construct: Construct, left: Option<NodeId>) -> Result<(), Diagnostic> {
        match construct {
            Construct::Parenthesis(_) => self.awaits_in.push(false),
            Construct::Value(..) => self.awaits_in.push(true),
            Construct::Lambda | Construct::Body(_) => {}
        }
        self.frames.push(Frame { construct, left });
        self.within(self.frames.len(), limits::NESTING, "levels of nesting")
    }

    fn close_parenthesis(&self, opened: usize) -> Result<(), Diagnostic> {
        match self.token.kind {
            Kind::Close => Ok(()),
            Kind::Dot | Kind::Equals => Err(self.unexpected("a term or `)`")),
            _ => Err(self.source.error(opened..opened + 1, "this `(` is never closed")),
        }
    }

    fn close_value(&self, opened: usize) -> Result<(), Diagnostic> {
        match self.token.kind {
            Kind::Name => Ok(()),
            Kind::Dot | Kind::Equals => Err(self.unexpected("a term or `in`")),
            _ => {
                let error = self.source.error(opened..opened + 3, "this `let` has no `in`");
                Err(error.help("the form is `let x = t in u`"))
            }
        }
    }

    /// Reads `\x` or `\x y z.`: only a dot after the names tells which.
    fn binders(&mut self, mut left: Option<NodeId>) -> Result<(), Diagnostic> {
        let (names, after) = self.names_ahead(|_| true);
        let dotted = names > 0 && after.is_some_and(|token| token.kind == Kind::Dot);
        self.advance()?;
        for _ in 0..if dotted { names } else { 1 } {
            self.bind("a variable to bind", left.take())?;
        }
        if dotted {
            self.advance()?;
        }
        Ok(())
    }

    fn bind(&mut self, expected: &str, left: Option<NodeId>) -> Result<(), Diagnostic> {
        self.open(Construct::Lambda, left)?;
        let symbol = self.name(expected)?;
        self.builder.bind(symbol);
        Ok(())
    }

    /// Whether names and `=` follow the current token. A row of names is looked through only once.
    fn begins_let(&mut self) -> bool {
        if self.token.start < self.names_until {
            return false;
        }
        let (_, after) = self.names_ahead(|name| name != "in");
        self.names_until = after.map_or(usize::MAX, |token| token.start);
        after.is_some_and(|token| token.kind == Kind::Equals)
    }

    /// Reads `let f x y =`, and opens the value with its binders.
    fn let_header(&mut self, left: Option<NodeId>) -> Result<(), Diagnostic> {
        let at = self.advance()?.start;
        let first = self.token;
        let name = self.name("a name to bind")?;
        if self.text(first) == "rec" && self.token.kind == Kind::Name {
            let error = self.source.error(at..first.end, "a `let` cannot be recursive");
            return Err(error.help("a `Define` can"));
        }
        self.open(Construct::Value(at as u32, name), left)?;
        while self.token.kind != Kind::Equals {
            self.bind("a parameter or `=`", None)?;
        }
        self.advance().map(drop)
    }

    fn is_awaited_in(&self) -> bool {
        self.awaits_in.last() == Some(&true) && self.text(self.token) == "in"
    }

    /// How many names follow the current token, and what comes after them unless it is an error.
    /// Numerals count too, so that one in the place of a name is refused as such.
    fn names_ahead(&self, is_allowed: fn(&str) -> bool) -> (usize, Option<Token>) {
        let (mut ahead, mut names) = (self.lexer.clone(), 0);
        loop {
            match ahead.next() {
                Ok(token @ Token { kind: Kind::Name | Kind::Numeral, .. })
                    if is_allowed(self.text(token)) =>
                {
                    names += 1
                }
                other => return (names, other.ok()),
            }
        }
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
