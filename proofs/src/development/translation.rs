//! The negative translation of a lemma, and of the process that extracts its witnesses.

use lamc_vm::BigInt;
use rustc_hash::FxHashMap;

use super::{Development, Result};
use crate::code::{Code, Global};
use crate::extract::Goal;
use crate::link::{Linked, Realizers};
use crate::method::Method;
use crate::{fault, translate};

/// A lemma in HA2, as text.
pub struct Translation {
    /// `A^¬¬`
    pub formula: String,
    /// `t*`, in which the name of a lemma stands for its translation.
    pub term: String,
}

impl Development {
    /// The negative translation of a lemma, once the checker of HA2 has accepted it.
    pub fn translate(&self, name: &str) -> Result<Translation> {
        self.about(name, |lemma| {
            let linked =
                Linked::new(&self.theory, &Code::Global(Global::Lemma(lemma)), Realizers::Literal);
            translate::certify(&self.theory, &linked.lemmas())?;
            let term = translate::term(&self.theory.signature, &self.theory.lemmas[lemma].code())?;
            Ok(Translation {
                formula: translate::formula(self.theory.statement(lemma))?.to_string(),
                term: linked.text(&term),
            })
        })
    }

    /// The translation of the process that extracts a theorem's witnesses, as text.
    pub fn translate_process(&self, theorem: &str, arguments: &[BigInt]) -> Result<String> {
        self.about(theorem, |lemma| {
            let (linked, process, _) = self.translated(&self.goal(lemma, arguments)?)?;
            Ok(linked.text(&process))
        })
    }

    /// The witnesses to which that process weakly reduces in HA2.
    pub fn reduce(&self, theorem: &str, arguments: &[BigInt]) -> Result<Vec<BigInt>> {
        self.about(theorem, |lemma| {
            let goal = self.goal(lemma, arguments)?;
            let (_, process, definitions) = self.translated(&goal)?;
            let witnesses = translate::reduce(
                &self.theory.signature,
                &definitions,
                &process,
                goal.witnesses.len(),
            )?;
            Ok(witnesses.into_iter().map(BigInt::from).collect())
        })
    }

    /// The translated process, what it reaches, and the certified translation of each lemma there.
    pub(super) fn translated(
        &self,
        goal: &Goal,
    ) -> fault::Result<(Linked, Code, FxHashMap<Global, Code>)> {
        goal.method(Some(Method::Friedman))?;
        let process = goal.translated_process(&self.theory, goal.method(None)?)?;
        let linked = Linked::new(&self.theory, &process, Realizers::Literal);
        translate::certify(&self.theory, &linked.lemmas())?;
        let definitions = translate::definitions(&self.theory, &linked)?;
        Ok((linked, process, definitions))
    }
}
