//! Terms that the embedder builds and reads.

mod convert;
mod print;

use std::sync::Arc;

use lamc_compiler::builtin::Builtin;
use lamc_compiler::diagnostic::Source;
use lamc_compiler::syntax;
use lamc_compiler::term::{Definition, Name};

pub(crate) use self::convert::{FreeNames, check_name};
pub(crate) use self::print::Printer;
use crate::{Datum, Error, Result};

/// A term of the calculus. It belongs to no machine, is cheap to clone, and may nest to any depth.
///
/// It displays as a script spells it, or with `{:#}` in the paper's notation. A term that was read
/// from a run shares its parts, and its text can be exponentially long: a precision, as in
/// `{:.80}`, cuts the text after about so many characters.
///
/// ```
/// use lamc_vm::Term;
///
/// let built = Term::lambda("n", Term::name("int_plus").apply(Term::name("n")).apply(1));
/// assert_eq!(built.to_string(), r"\n int_plus n 1");
/// assert_eq!(format!("{:#}", Term::parse(r"\n int_plus n 1")?), "λn.int_plus n 1");
/// # Ok::<(), lamc_vm::Error>(())
/// ```
#[derive(Clone)]
pub struct Term(Arc<Node>);

/// The root of a [`Term`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum TermKind<'a> {
    /// A name, which means its nearest binder or else an instruction.
    Name(&'a str),
    /// An instruction, whatever is bound around it. Only a term read from a run has these.
    Instruction(&'a str),
    /// An abstraction: its variable and its body.
    Lambda(&'a str, &'a Term),
    /// An application: its function and its argument.
    Apply(&'a Term, &'a Term),
    /// A numeral or a string.
    Datum(&'a Datum),
    /// A continuation, with its stack from the top down. Only a term read from a run has these.
    Continuation(Vec<&'a Term>),
}

pub(crate) enum Node {
    Name(Name),
    Instruction(Name),
    /// A built-in, even where a definition hides its name.
    Builtin(Builtin),
    Lambda(Name, Term),
    Apply(Term, Term),
    Datum(Datum),
    /// `k` of a stack: its top, and `k` of the rest.
    Continuation(Option<(Term, Term)>),
    /// Another node, with the text that it was parsed from, so that errors have places.
    Parsed(Term, Arc<Definition>),
    /// Stands for what a message leaves out.
    Remark(String),
}

impl Term {
    /// Parses one term, written as in a script.
    pub fn parse(text: &str) -> Result<Self> {
        let source = Arc::new(Source { name: "<term>".into(), text: text.into() });
        let definition = syntax::parse_term(&source).map_err(Error::input)?;
        let term = Self::from_definition(&definition, FreeNames::Capturable);
        Ok(Self::new(Node::Parsed(term, Arc::new(definition))))
    }

    /// A variable, a definition, a host instruction or a built-in, by the rules of a script.
    pub fn name(name: &str) -> Self {
        Self::new(Node::Name(name.into()))
    }

    /// `\variable body`
    pub fn lambda(variable: &str, body: impl Into<Self>) -> Self {
        Self::new(Node::Lambda(variable.into(), body.into()))
    }

    /// `self argument`
    #[must_use]
    pub fn apply(self, argument: impl Into<Self>) -> Self {
        Self::new(Node::Apply(self, argument.into()))
    }

    /// Its root.
    pub fn kind(&self) -> TermKind<'_> {
        match self.node() {
            Node::Name(name) => TermKind::Name(name),
            Node::Instruction(name) => TermKind::Instruction(name),
            Node::Builtin(builtin) => TermKind::Instruction(builtin.name()),
            Node::Lambda(variable, body) => TermKind::Lambda(variable, body),
            Node::Apply(function, argument) => TermKind::Apply(function, argument),
            Node::Datum(datum) => TermKind::Datum(datum),
            Node::Continuation(_) => TermKind::Continuation(self.slots().collect()),
            Node::Parsed(term, _) => term.kind(),
            Node::Remark(text) => TermKind::Name(text),
        }
    }

    pub(crate) fn new(node: Node) -> Self {
        Self(Arc::new(node))
    }

    pub(crate) fn node(&self) -> &Node {
        match &*self.0 {
            Node::Parsed(term, _) => &term.0,
            node => node,
        }
    }

    /// The root, which for a parsed term is [`Node::Parsed`].
    pub(crate) fn unparsed(&self) -> &Node {
        &self.0
    }

    /// The stack of a continuation, from the top down.
    pub(crate) fn slots(&self) -> impl Iterator<Item = &Self> {
        let mut rest = self;
        std::iter::from_fn(move || {
            let Node::Continuation(Some((top, below))) = rest.node() else { return None };
            rest = below;
            Some(top)
        })
    }

    /// Every distinct subterm.
    pub(crate) fn subterms(&self) -> impl Iterator<Item = &Self> {
        let (mut seen, mut work) = (rustc_hash::FxHashSet::default(), vec![self]);
        std::iter::from_fn(move || {
            let term = work.pop()?;
            let is_new = |child: &&Self| {
                Arc::strong_count(&child.0) == 1 || seen.insert(Arc::as_ptr(&child.0))
            };
            work.extend(term.0.children().into_iter().flatten().filter(is_new));
            Some(term)
        })
    }
}

impl<T: Into<Datum>> From<T> for Term {
    fn from(datum: T) -> Self {
        Self::new(Node::Datum(datum.into()))
    }
}

impl Node {
    fn children(&self) -> [Option<&Term>; 2] {
        match self {
            Self::Lambda(_, only) | Self::Parsed(only, _) => [Some(only), None],
            Self::Apply(a, b) | Self::Continuation(Some((a, b))) => [Some(a), Some(b)],
            _ => [None, None],
        }
    }
}

impl Drop for Term {
    /// Empties each node before it is freed, so that no drop is ever more than one call deep.
    fn drop(&mut self) {
        let take = |term: &mut Self| {
            let node = Arc::get_mut(&mut term.0).filter(|node| node.children()[0].is_some())?;
            Some(std::mem::replace(node, Node::Continuation(None)))
        };
        let (mut next, mut work) = (take(self), Vec::new());
        while let Some(node) = next {
            let children = match node {
                Node::Lambda(_, only) | Node::Parsed(only, _) => [Some(only), None],
                Node::Apply(a, b) | Node::Continuation(Some((a, b))) => [Some(a), Some(b)],
                _ => [None, None],
            };
            work.extend(children.into_iter().flatten().filter_map(|mut child| take(&mut child)));
            next = work.pop();
        }
    }
}
