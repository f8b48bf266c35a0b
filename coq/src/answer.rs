//! The words of the plugin's answers.

use std::rc::Rc;
use std::str::SplitAsciiWhitespace;

use crate::term::{Binder, Fix, Match, Node, Term};
use crate::{Error, Result, check_depth};

/// Free text as one word.
pub(crate) fn encode(text: &str) -> String {
    text.bytes().fold("x".into(), |word, byte| word + &format!("{byte:02x}"))
}

pub(crate) struct Answer<'a> {
    words: SplitAsciiWhitespace<'a>,
    depth: usize,
}

impl<'a> Answer<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self { words: text.split_ascii_whitespace(), depth: 0 }
    }

    pub(crate) fn word(&mut self) -> Result<&'a str> {
        self.words.next().ok_or_else(malformed)
    }

    pub(crate) fn number(&mut self) -> Result<usize> {
        self.word()?.parse().map_err(|_| malformed())
    }

    pub(crate) fn flag(&mut self) -> Result<bool> {
        Ok(self.number()? != 0)
    }

    pub(crate) fn all<T>(&mut self, read: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.number()?).map(|_| read(self)).collect()
    }

    pub(crate) fn optional_term(&mut self) -> Result<Option<Term>> {
        Ok(self.all(Self::term)?.pop())
    }

    pub(crate) fn text(&mut self) -> Result<String> {
        let word = self.word()?;
        let byte = |at| u8::from_str_radix(word.get(at..at + 2)?, 16).ok();
        let bytes: Option<Vec<_>> = (1..word.len()).step_by(2).map(byte).collect();
        Ok(String::from_utf8_lossy(&bytes.ok_or_else(malformed)?).into_owned())
    }

    fn binder(&mut self) -> Result<Binder> {
        Ok(Binder { name: self.word()?.into(), ty: self.term()?, body: self.term()? })
    }

    pub(crate) fn term(&mut self) -> Result<Term> {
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

pub(crate) fn malformed() -> Error {
    Error::new("Coq gave an answer that lamc cannot read")
}
