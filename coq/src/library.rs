//! Coq's declarations, each fetched from the plugin when it is first needed. A proof that its
//! statement replaces is never read.

use std::cell::RefCell;
use std::rc::Rc;
use std::str::SplitAsciiWhitespace;

use lamc_compiler::diagnostic::quoted;
use rustc_hash::FxHashMap;

use crate::coqc::Coq;
use crate::term::{Binder, Fix, Global, Match, Node, Term};
use crate::{Error, Result, check_depth};

pub(crate) const NAT: &str = "Coq.Init.Datatypes.nat";
pub(crate) const EQ: &str = "Coq.Init.Logic.eq";
pub(crate) const LE: &str = "Coq.Init.Peano.le";
pub(crate) const ACC: &str = "Coq.Init.Wf.Acc";
pub(crate) const IN: &str = "Coq.Lists.List.In";

pub(crate) struct Constant {
    /// With its whole path.
    pub(crate) name: String,
    pub(crate) ty: Term,
    pub(crate) has_body: bool,
}

pub(crate) struct Inductive {
    /// With its whole path.
    pub(crate) name: String,
    pub(crate) is_coinductive: bool,
    /// Whether a constructor's field mentions the type itself.
    pub(crate) is_recursive: bool,
    pub(crate) parameters: usize,
    pub(crate) ty: Term,
    pub(crate) constructors: Vec<Constructor>,
}

pub(crate) struct Constructor {
    pub(crate) name: String,
    pub(crate) fields: usize,
    /// A product over the parameters, then the fields.
    pub(crate) ty: Term,
}

type Cache<T> = RefCell<FxHashMap<Global, T>>;

pub(crate) struct Library {
    coq: RefCell<Coq>,
    constants: Cache<Rc<Constant>>,
    bodies: Cache<Term>,
    inductives: Cache<Rc<Inductive>>,
}

impl Library {
    pub(crate) fn new(coq: Coq) -> Self {
        let (constants, bodies, inductives) = Default::default();
        Self { coq: RefCell::new(coq), constants, bodies, inductives }
    }

    pub(crate) fn find(&self, name: &str) -> Result<Global> {
        if name.split('.').any(str::is_empty) || name.contains(char::is_whitespace) {
            return Err(Error(format!("{} is not the name of a theorem", quoted(name))));
        }
        Answer::new(&self.coq.borrow_mut().ask(&format!("find {name}"))?).number()
    }

    pub(crate) fn constant(&self, constant: Global) -> Result<Rc<Constant>> {
        self.fetch(&self.constants, "constant", constant, |answer| {
            let name = answer.word()?.to_owned();
            Ok(Rc::new(Constant { name, ty: answer.term()?, has_body: answer.flag()? }))
        })
    }

    /// An axiom has none.
    pub(crate) fn body(&self, constant: Global) -> Result<Option<Term>> {
        let fetch = || self.fetch(&self.bodies, "body", constant, |answer| answer.term());
        self.constant(constant)?.has_body.then(fetch).transpose()
    }

    pub(crate) fn inductive(&self, inductive: Global) -> Result<Rc<Inductive>> {
        self.fetch(&self.inductives, "inductive", inductive, |answer| {
            let name = answer.word()?.to_owned();
            let (is_coinductive, parameters) = (answer.flag()?, answer.number()?);
            let ty = answer.term()?;
            let constructors = answer.all(|answer| {
                let name = answer.word()?.to_owned();
                Ok(Constructor { name, fields: answer.number()?, ty: answer.term()? })
            })?;
            let mut mentions = 0;
            for constructor in &constructors {
                constructor.ty.walk(&mut |node| {
                    mentions += usize::from(*node == Node::Inductive(inductive));
                });
            }
            let is_recursive = mentions > constructors.len();
            Ok(Rc::new(Inductive {
                name,
                is_coinductive,
                is_recursive,
                parameters,
                ty,
                constructors,
            }))
        })
    }

    fn fetch<T: Clone>(
        &self,
        cache: &Cache<T>,
        question: &str,
        global: Global,
        read: impl FnOnce(&mut Answer<'_>) -> Result<T>,
    ) -> Result<T> {
        if let Some(known) = cache.borrow().get(&global) {
            return Ok(known.clone());
        }
        let words = self.coq.borrow_mut().ask(&format!("{question} {global}"))?;
        let value = read(&mut Answer::new(&words))?;
        cache.borrow_mut().insert(global, value.clone());
        Ok(value)
    }
}

/// A name without its path.
pub(crate) fn short(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

struct Answer<'a> {
    words: SplitAsciiWhitespace<'a>,
    depth: usize,
}

impl<'a> Answer<'a> {
    fn new(text: &'a str) -> Self {
        Self { words: text.split_ascii_whitespace(), depth: 0 }
    }

    fn word(&mut self) -> Result<&'a str> {
        self.words.next().ok_or_else(malformed)
    }

    fn number(&mut self) -> Result<usize> {
        self.word()?.parse().map_err(|_| malformed())
    }

    fn flag(&mut self) -> Result<bool> {
        Ok(self.number()? != 0)
    }

    fn all<T>(&mut self, read: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.number()?).map(|_| read(self)).collect()
    }

    fn binder(&mut self) -> Result<Binder> {
        Ok(Binder { name: self.word()?.into(), ty: self.term()?, body: self.term()? })
    }

    fn term(&mut self) -> Result<Term> {
        check_depth(self.depth)?;
        self.depth += 1;
        let term = match self.word()? {
            "apply" => self.term()?.apply(&self.all(Self::term)?),
            tag => Term::new(self.node(tag)?),
        };
        self.depth -= 1;
        Ok(term)
    }

    fn node(&mut self, tag: &str) -> Result<Node> {
        Ok(match tag {
            "bound" => Node::Bound(self.number()?),
            "sort" => Node::Sort { is_prop: self.flag()? },
            "product" => Node::Product(self.binder()?),
            "lambda" => Node::Lambda(self.binder()?),
            "let" => Node::Let(self.binder()?, self.term()?),
            "constant" => Node::Constant(self.number()?),
            "inductive" => Node::Inductive(self.number()?),
            "constructor" => Node::Constructor(self.number()?, self.number()?),
            "match" => Node::Match(Match {
                inductive: self.number()?,
                motive: self.term()?,
                subject: self.term()?,
                branches: self.all(Self::term)?,
            }),
            "fix" => Node::Fix(Fix {
                chosen: self.number()?,
                names: self.all(|answer| answer.word().map(Rc::from))?,
                types: self.all(Self::term)?,
                bodies: self.all(Self::term)?,
                decreasing: self.all(Self::number)?,
            }),
            "project" => Node::Project {
                inductive: self.number()?,
                field: self.number()?,
                record: self.term()?,
            },
            "primitive" => Node::Primitive,
            _ => return Err(malformed()),
        })
    }
}

fn malformed() -> Error {
    Error("Coq gave an answer that lamc cannot read".into())
}
