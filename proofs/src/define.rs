//! Adds what one command defines to a theory.

use rustc_hash::FxHashMap;

use crate::elaborate::Elaborator;
use crate::fault::{Fault, Result};
use crate::handwritten::Reader;
use crate::limits;
use crate::syntax::{Command, CommandKind};
use crate::theory::{Evidence, Lemma, Meaning, Scope, Theory};

pub(crate) struct Definer<'a> {
    pub(crate) theory: &'a mut Theory,
    pub(crate) scope: &'a Scope,
    /// The place in the theory of each `Define` of the file.
    pub(crate) instructions: &'a FxHashMap<String, usize>,
    /// The file's text.
    pub(crate) text: &'a str,
}

impl Definer<'_> {
    /// What the command's name means from now on, if that changes. All that is wrong with the
    /// command is added to `faults`, which has any fault that the parser found.
    pub(crate) fn define(
        mut self,
        command: &Command,
        place: String,
        faults: &mut Vec<Fault>,
    ) -> Option<Meaning> {
        self.attempt(command, place, faults).unwrap_or_else(|fault| {
            // What follows from an earlier fault in the same command would only distract.
            if faults.is_empty() {
                faults.push(fault);
            }
            (!matches!(command.kind, CommandKind::Define(_))).then_some(Meaning::Broken)
        })
    }

    fn attempt(
        &mut self,
        Command { name, kind, .. }: &Command,
        place: String,
        faults: &mut Vec<Fault>,
    ) -> Result<Option<Meaning>> {
        let elaborator = || Elaborator::new(self.theory, self.scope, self.text);
        let mut reader = Reader::new(self.scope, self.instructions);
        Ok(Some(match kind {
            CommandKind::Function(sides) => {
                let equation = |(left, right): &_| elaborator().equation(name, left, right);
                let equations = sides.iter().map(equation).collect::<Result<_>>()?;
                let symbol = self.theory.signature.next(&name.text);
                self.theory.signature.define(&name.text, equations)?;
                Meaning::Symbol(symbol)
            }
            CommandKind::Predicate(parameters, body) => {
                let (sorts, body) = elaborator().predicate(parameters, body)?;
                Meaning::Notation(self.theory.notations.define(&name.text, sorts, body))
            }
            CommandKind::Lemma { parameters, statement, body, is_trusted } => {
                let mut elaborator = elaborator();
                let statement = elaborator.statement(parameters, statement)?;
                let evidence = match (faults.is_empty(), is_trusted) {
                    (false, _) => Err(Vec::new()),
                    (_, true) => {
                        reader.read(body).map(Evidence::Trusted).map_err(|fault| vec![fault])
                    }
                    (_, false) => elaborator.proof(&statement, body).map(Evidence::Proved),
                };
                let evidence = evidence.unwrap_or_else(|found| {
                    faults.extend(found);
                    limits::renew_work();
                    Evidence::Missing
                });
                let (name, written) = (name.text.clone(), statement.closed);
                Meaning::Lemma(self.theory.add_lemma(Lemma { name, place, written, evidence })?)
            }
            CommandKind::Define(body) => {
                self.theory.instructions[self.instructions[&name.text]].1 = reader.read(body)?;
                return Ok(None);
            }
            CommandKind::Unreadable => Meaning::Broken,
            CommandKind::ImportFile | CommandKind::ImportLibrary => return Ok(None),
        }))
    }
}
