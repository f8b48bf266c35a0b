//! What has been accepted so far. A statement enters only through [`Theory::add_lemma`].

use rustc_hash::FxHashMap;

use crate::code::{Code, Global, erase};
use crate::fault::Result;
use crate::kernel::{Checker, Logic, Name, Proof, Signature, Tree};
use crate::notation::Notations;
use crate::shortcut;

/// What a name means in a file.
#[derive(Clone)]
pub(crate) enum Meaning {
    Symbol(Name),
    Notation(Name),
    Lemma(usize),
    Successor,
    Null,
    Recursor,
    Peirce,
    Trivial,
    /// Its definition has an error.
    Broken,
}

pub(crate) type Scope = FxHashMap<String, Meaning>;

pub(crate) struct Lemma {
    pub(crate) name: String,
    /// As `file:line:column`.
    pub(crate) place: String,
    /// The statement, with its notation.
    pub(crate) written: Tree,
    pub(crate) evidence: Evidence,
}

pub(crate) enum Evidence {
    Proved(Proof),
    /// A realizer written by hand, which nothing checks.
    Trusted(Code),
    /// Its proof has an error. The lemma serves to check the rest of a file that will be refused.
    Missing,
}

/// The most that running a proof may come to, through the lemmas that it uses too.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    /// It moves its arguments about.
    Logic,
    /// It recurses or computes on numerals.
    Arithmetic,
    /// It rests on something that is not proved, so its statement may be false.
    Trust,
}

#[derive(Default)]
pub(crate) struct Theory {
    pub(crate) signature: Signature,
    pub(crate) notations: Notations,
    pub(crate) lemmas: Vec<Lemma>,
    /// What the checker accepted for each lemma.
    statements: Vec<Tree>,
    reaches: Vec<Reach>,
    /// The name and the term of each `Define`.
    pub(crate) instructions: Vec<(String, Code)>,
}

impl Theory {
    pub(crate) fn checker(&self) -> Checker<'_> {
        Checker::new(Logic::Classical, &self.signature, &self.statements)
    }

    pub(crate) fn statement(&self, lemma: usize) -> &Tree {
        &self.statements[lemma]
    }

    pub(crate) fn add_lemma(&mut self, lemma: Lemma) -> Result<usize> {
        let statement = self.notations.expand(&lemma.written)?;
        let reach = if let Evidence::Proved(proof) = &lemma.evidence {
            self.checker().theorem(proof, &statement)?;
            self.reach(&erase(proof))
        } else {
            self.checker().statement(&statement)?;
            Reach::Trust
        };
        self.reaches.push(reach);
        self.statements.push(statement);
        self.lemmas.push(lemma);
        Ok(self.lemmas.len() - 1)
    }

    /// A realizer that is better than the lemma's own term, if there is one.
    pub(crate) fn shortcut(&self, lemma: usize) -> Option<Code> {
        match self.reaches[lemma] {
            Reach::Arithmetic => shortcut::realizer(&self.statements[lemma]),
            Reach::Logic | Reach::Trust => None,
        }
    }

    fn reach(&self, code: &Code) -> Reach {
        match code {
            Code::Global(Global::Lemma(index)) => self.reaches[*index],
            Code::Global(Global::Function(_)) | Code::Constant("rec" | "s") => Reach::Arithmetic,
            Code::Lambda(_, body) => self.reach(body),
            Code::Apply(function, argument) => self.reach(function).max(self.reach(argument)),
            _ => Reach::Logic,
        }
    }
}

impl Lemma {
    /// The term of its proof, or the realizer that was written for it.
    pub(crate) fn code(&self) -> Code {
        match &self.evidence {
            Evidence::Proved(proof) => erase(proof),
            Evidence::Trusted(code) => code.clone(),
            Evidence::Missing => unreachable!("a file with an error gives no development"),
        }
    }

    /// A line for the user, if the lemma is taken on trust.
    pub(crate) fn warning(&self) -> Option<String> {
        let Self { name, place, written, .. } = self;
        matches!(self.evidence, Evidence::Trusted(_))
            .then(|| format!("{place}: `{name}` is trusted, not proved: {written:.600}"))
    }
}
