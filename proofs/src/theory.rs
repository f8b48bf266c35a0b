//! What has been accepted so far. A statement enters only through [`Theory::add_lemma`].

use rustc_hash::FxHashMap;

use crate::code::{Code, erase};
use crate::fault::Result;
use crate::kernel::{Checker, Logic, Name, Proof, Signature, Tree};
use crate::notation::Notations;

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
}

#[derive(Default)]
pub(crate) struct Theory {
    pub(crate) signature: Signature,
    pub(crate) notations: Notations,
    pub(crate) lemmas: Vec<Lemma>,
    /// What the checker accepted for each lemma.
    statements: Vec<Tree>,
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
        match &lemma.evidence {
            Evidence::Proved(proof) => self.checker().theorem(proof, &statement)?,
            Evidence::Trusted(_) => self.checker().statement(&statement)?,
        }
        self.statements.push(statement);
        self.lemmas.push(lemma);
        Ok(self.lemmas.len() - 1)
    }
}

impl Lemma {
    /// Its realizer.
    pub(crate) fn code(&self) -> Code {
        match &self.evidence {
            Evidence::Proved(proof) => erase(proof),
            Evidence::Trusted(code) => code.clone(),
        }
    }

    /// A line for the user, if the lemma is taken on trust.
    pub(crate) fn warning(&self) -> Option<String> {
        let Self { name, place, written, .. } = self;
        matches!(self.evidence, Evidence::Trusted(_))
            .then(|| format!("{place}: `{name}` is trusted, not proved: {written:.600}"))
    }
}
