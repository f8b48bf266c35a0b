//! Proof files: from text to commands. Names are not resolved here.

mod commands;
mod expressions;
mod lexer;
mod parser;
mod phrases;
mod terms;

use num_bigint::BigUint;

pub(crate) use self::commands::{missing_terminator, parse};
use crate::fault::{Fault, Span};
use crate::kernel::Standard;
use crate::notation::Connective;

/// Ends the names that the parser makes up, so that no file can spell them.
pub(crate) const HIDDEN: char = '#';

/// Help for `1_000`, `1.5` and `2x`.
pub(crate) const NUMERALS: &str =
    "a numeral is plain decimal digits, and a product needs `×` or `*`";

#[derive(Clone)]
pub(crate) struct Word {
    pub(crate) text: String,
    pub(crate) span: Span,
}

pub(crate) struct Command {
    /// What it defines or imports. The text is empty if that could not be read.
    pub(crate) name: Word,
    pub(crate) kind: CommandKind,
    /// Its error of syntax. A lemma with one has a whole statement, but its body means nothing.
    pub(crate) fault: Option<Fault>,
    /// A name in it that may be the start of the next command, if this one turns out to be wrong.
    pub(crate) keyword: Option<Word>,
}

pub(crate) enum CommandKind {
    ImportFile,
    ImportLibrary,
    /// The left and right sides of the equations.
    Function(Vec<(Phrase, Phrase)>),
    Predicate(Vec<Parameter>, Phrase),
    Lemma {
        parameters: Vec<Parameter>,
        statement: Phrase,
        body: Term,
        is_trusted: bool,
    },
    /// An instruction for realizers that are written by hand.
    Define(Term),
    /// Too little of it could be read.
    Unreadable,
}

/// A variable of the logic at its binder, as in `x` or `P/2`.
pub(crate) struct Parameter {
    pub(crate) name: Word,
    pub(crate) arity: Option<usize>,
}

/// An expression or a formula. Only the meaning of the names tells which.
pub(crate) struct Phrase {
    pub(crate) span: Span,
    pub(crate) kind: PhraseKind,
}

pub(crate) enum PhraseKind {
    /// `_`
    Blank,
    Number(BigUint),
    /// A name, with any arguments.
    Call(Word, Vec<Phrase>),
    Operation(Operator, Vec<Phrase>),
    Binding(Quantifier, Parameter, Box<Phrase>),
}

#[derive(Clone, Copy)]
pub(crate) enum Operator {
    Implies,
    Given,
    Arithmetic(Standard),
    Logical(Connective),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Quantifier {
    All,
    Exists,
    AllNumbers,
    ExistsNumber,
    Lambda,
}

/// A proof, or a realizer. Pairs, patterns and cases are already abstractions and applications.
pub(crate) struct Term {
    pub(crate) span: Span,
    pub(crate) kind: TermKind,
}

pub(crate) enum TermKind {
    Name(String),
    Number(BigUint),
    /// `_`, which is only right for a datum.
    Blank,
    /// `?`
    Hole,
    /// `a + b`, `a - b` or `a × b`, which is only right for a datum.
    Arithmetic(Standard, Box<Term>, Box<Term>),
    /// `λx. t` or `λ(x : A). t`
    Lambda(Word, Option<Phrase>, Box<Term>),
    /// `λ[x]. t`
    Fix(Word, Box<Term>),
    Apply(Box<Term>, Vec<Argument>),
    /// `(t : A)`
    Annotated(Box<Term>, Phrase),
    Let(Word, Box<Term>, Box<Term>),
    Compute(Word, Phrase, Box<Term>),
    Rewrite {
        equation: Box<Term>,
        is_reversed: bool,
        body: Box<Term>,
    },
}

pub(crate) enum Argument {
    Term(Term),
    /// `[e]`
    Instance(Phrase),
}
