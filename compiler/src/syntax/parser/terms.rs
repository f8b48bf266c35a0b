//! From tokens to a term. Nesting lives in a vector, never on the call stack.
//!
//! `let` and `in` are not reserved. `let` begins a form only where names and then `=` follow it,
//! which no other term can hold, and `in` is a name unless such a form is waiting for it.

use super::Parser;
use crate::datum::Datum;
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::syntax::lexer::{Kind, Token, parse_numeral, unescape};
use crate::term::{NodeId, Symbol};

/// Where the parser stands in a term.
#[derive(Default)]
pub(super) struct Nesting {
    frames: Vec<Frame>,
    /// For each open parenthesis and each open value of a `let`, whether it is the latter.
    awaits_in: Vec<bool>,
    /// No `let` before this offset begins a form.
    names_until: usize,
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

impl Parser<'_> {
    pub(super) fn term(&mut self) -> Result<NodeId, Diagnostic> {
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
                        let Some(frame) = self.nesting.frames.pop() else { return Ok(term) };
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
                    self.nesting.awaits_in.pop();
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
            Construct::Parenthesis(_) => self.nesting.awaits_in.push(false),
            Construct::Value(..) => self.nesting.awaits_in.push(true),
            Construct::Lambda | Construct::Body(_) => {}
        }
        self.nesting.frames.push(Frame { construct, left });
        self.within(self.nesting.frames.len(), limits::NESTING, "levels of nesting")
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
        if self.token.start < self.nesting.names_until {
            return false;
        }
        let (_, after) = self.names_ahead(|name| name != "in");
        self.nesting.names_until = after.map_or(usize::MAX, |token| token.start);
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
        self.nesting.awaits_in.last() == Some(&true) && self.text(self.token) == "in"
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
}
