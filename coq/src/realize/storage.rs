//! Krivine's storage operators: a positive hypothesis that is opened twice is run once, and kept.
//!
//! By name, a step of an induction that opens its hypothesis twice doubles the time. So the
//! translator counts the mentions of each variable on one path through the code, and the smallest
//! scope that has two begins by running the variable down to its atoms, and binding it again.

use lamc_frontend::Variable as _;
use rustc_hash::FxHashMap;

use super::{Known, Translator};
use crate::Result;
use crate::code::{Code, Local, variant};
use crate::formula::{Field, Formula};
use crate::term::{Term, Variable};

impl Translator<'_> {
    /// The realizer of the body of a binder or a branch.
    pub(super) fn scope(&mut self, body: &Term, known: Known) -> Result<Code> {
        let start = self.around.opened.len();
        let mut code = self.attempt(|this| this.realize(body, known))?;
        for variable in self.count_once(start) {
            if self.library.is_proposition(&variable.ty)? {
                let formula = Formula::of(self.library, &variable.ty)?;
                code = self.store(&formula, &variable.local, code);
            }
        }
        Ok(code)
    }

    /// Leaves one mention of each variable that has been mentioned since `start`. Returns those
    /// that had more.
    pub(super) fn count_once(&mut self, start: usize) -> Vec<Variable> {
        let (mut counts, mut repeated) = (FxHashMap::default(), Vec::new());
        for variable in self.around.opened.split_off(start) {
            match *counts.entry(variable.local.identity()).and_modify(|n| *n += 1).or_insert(1) {
                1 => self.around.opened.push(variable),
                2 => repeated.push(variable),
                _ => {}
            }
        }
        repeated
    }

    /// Runs `rest` with `proof` bound to its own value. What is built from its statement, and so
    /// leads back to no other proof, is left as it is.
    fn store(&self, formula: &Formula, proof: &Local, rest: Code) -> Code {
        let Formula::Choice(alternatives) = formula else { return rest };
        if formula.is_constructible(self.mode) {
            return rest;
        }
        let k = Local::new("k");
        let branch = |(chosen, fields): (usize, &Vec<Field>)| {
            let parts = Local::many("x", fields.len());
            let value =
                variant(chosen, alternatives.len(), parts.iter().map(Local::code).collect());
            let facts = fields.iter().zip(&parts).filter_map(|(f, part)| Some((f.fact()?, part)));
            let stored = |rest, (fact, part)| self.store(fact, part, rest);
            facts.rfold(k.code().on([value]), stored).under(&parts)
        };
        proof.code().on(alternatives.iter().enumerate().map(branch)).of(&k).on([rest.of(proof)])
    }
}
