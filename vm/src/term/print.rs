//! Terms as text that parses back to the same term.

use std::fmt::{self, Write};

use lamc_compiler::term::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Node, Term};

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let printer = Printer { paper: f.alternate(), length: f.precision(), ..Printer::default() };
        printer.write(f, self)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Term({self:.400})")
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Printer<'a> {
    /// Whether to write `λx.t` and `u·π`, not `\x t` and `u ; π`.
    pub(crate) paper: bool,
    /// Whether to put parentheses around an abstraction or an application.
    pub(crate) atomic: bool,
    /// Where to cut the text.
    pub(crate) length: Option<usize>,
    /// Other names to write for some instructions.
    pub(crate) aliases: Option<&'a FxHashMap<Name, String>>,
}

enum Piece<'a> {
    /// A term, and whether it must be an atom.
    Term(&'a Term, bool),
    /// What follows the first slot of a continuation.
    Slots(&'a Term),
    Text(&'static str),
    Unbind(&'a str),
}

impl Printer<'_> {
    pub(crate) fn text(self, term: &Term) -> String {
        let mut text = String::new();
        self.write(&mut text, term).expect("a string takes any text");
        text
    }

    fn write(self, out: &mut impl Write, term: &Term) -> fmt::Result {
        let renamed = self.capturing_binders(term);
        let mut bound: FxHashMap<&str, usize> = FxHashMap::default();
        let mut out = Counted { out, characters: 0 };
        let mut pieces = vec![Piece::Term(term, self.atomic)];
        while let Some(piece) = pieces.pop() {
            if self.length.is_some_and(|length| out.characters >= length) {
                return out.write_char('…');
            }
            let (node, atomic) = match piece {
                Piece::Term(term, atomic) => (term.node(), atomic),
                Piece::Text(text) => {
                    out.write_str(text)?;
                    continue;
                }
                Piece::Unbind(name) => {
                    bound.entry(name).and_modify(|count| *count -= 1);
                    continue;
                }
                Piece::Slots(rest) => {
                    if let Node::Continuation(Some((top, below))) = rest.node() {
                        out.write_str(if self.paper { " · " } else { " ; " })?;
                        pieces.extend([Piece::Slots(below), Piece::Term(top, self.paper)]);
                    }
                    continue;
                }
            };
            if atomic && matches!(node, Node::Lambda(..) | Node::Apply(..)) {
                out.write_char('(')?;
                pieces.push(Piece::Text(")"));
            }
            match node {
                Node::Name(name) => {
                    let is_bound = |_: &&String| bound.get(&**name).is_some_and(|&count| count > 0);
                    out.write_str(renamed.get(&**name).filter(is_bound).map_or(name, |new| new))?;
                }
                Node::Instruction(name) => out.write_str(self.instruction(name))?,
                Node::Builtin(builtin) => out.write_str(builtin.name())?,
                Node::Datum(datum) => write!(out, "{:?}", datum.borrow())?,
                Node::Remark(text) => out.write_str(text)?,
                Node::Lambda(variable, body) => {
                    let name: &str = renamed.get(&**variable).map_or(variable, |new| new);
                    match (self.paper, body.node()) {
                        (true, _) => write!(out, "λ{name}.")?,
                        (false, Node::Lambda(..)) => write!(out, "\\{name}")?,
                        (false, _) => write!(out, "\\{name} ")?,
                    }
                    if renamed.contains_key(&**variable) {
                        *bound.entry(variable).or_default() += 1;
                        pieces.push(Piece::Unbind(variable));
                    }
                    pieces.push(Piece::Term(body, false));
                }
                Node::Apply(function, argument) => {
                    let function =
                        Piece::Term(function, matches!(function.node(), Node::Lambda(..)));
                    pieces.extend([Piece::Term(argument, true), Piece::Text(" "), function]);
                }
                Node::Continuation(None) => out.write_str("k[]")?,
                Node::Continuation(Some((top, below))) => {
                    out.write_str("k[")?;
                    pieces.extend([
                        Piece::Text("]"),
                        Piece::Slots(below),
                        Piece::Term(top, self.paper),
                    ]);
                }
                Node::Parsed(term, _) => pieces.push(Piece::Term(term, atomic)),
            }
        }
        Ok(())
    }

    fn instruction<'n>(&'n self, name: &'n str) -> &'n str {
        self.aliases.and_then(|aliases| aliases.get(name)).map_or(name, String::as_str)
    }

    /// New names for the variables that are spelt like an instruction of the term.
    fn capturing_binders<'t>(&self, term: &'t Term) -> FxHashMap<&'t str, String> {
        let (mut instructions, mut variables) = (FxHashSet::default(), FxHashSet::default());
        for subterm in term.subterms() {
            match subterm.node() {
                Node::Instruction(name) => instructions.insert(self.instruction(name)),
                Node::Builtin(builtin) => instructions.insert(builtin.name()),
                Node::Name(name) | Node::Lambda(name, _) => variables.insert(&**name),
                _ => false,
            };
        }
        let mut capturing: Vec<_> =
            variables.iter().filter(|name| instructions.contains(**name)).collect();
        capturing.sort_unstable();
        let (mut renamed, mut taken) = (FxHashMap::default(), FxHashSet::default());
        for &name in capturing {
            let mut new = format!("{name}'");
            while instructions.contains(&*new)
                || variables.contains(&*new)
                || !taken.insert(new.clone())
            {
                new.push('\'');
            }
            renamed.insert(name, new);
        }
        renamed
    }
}

struct Counted<W> {
    out: W,
    characters: usize,
}

impl<W: Write> Write for Counted<W> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.characters += text.chars().count();
        self.out.write_str(text)
    }
}
