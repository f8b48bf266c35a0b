//! Realizers that are written by hand.
//!
//! Their names are resolved here, so no `Define` can replace what a checked proof relies on.

use lamc_compiler::builtin::BUILTINS;
use rustc_hash::FxHashMap;

use crate::code::{Code, Global};
use crate::elaborate::{broken, unknown};
use crate::fault::{Fault, Result};
use crate::kernel::Name;
use crate::syntax::{Argument, Term, TermKind};
use crate::theory::{Meaning, Scope};

pub(crate) struct Reader<'a> {
    scope: &'a Scope,
    instructions: &'a FxHashMap<String, usize>,
    bound: Vec<Name>,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(scope: &'a Scope, instructions: &'a FxHashMap<String, usize>) -> Self {
        Self { scope, instructions, bound: Vec::new() }
    }

    pub(crate) fn read(&mut self, term: &Term) -> Result<Code> {
        let refuse = |span| {
            Fault::new("a realizer has only names, numerals, abstractions and applications")
                .at(span)
        };
        match &term.kind {
            TermKind::Name(text) => self.name(text).map_err(|fault| fault.at(&term.span)),
            TermKind::Number(n) => Ok(Code::Numeral(n.clone())),
            TermKind::Lambda(variable, None, body) => {
                let name = Name::fresh(&variable.text);
                self.bound.push(name.clone());
                let body = self.read(body)?;
                self.bound.pop();
                Ok(body.under(&[&name]))
            }
            TermKind::Apply(head, arguments) => {
                arguments.iter().try_fold(self.read(head)?, |head, argument| match argument {
                    Argument::Term(argument) => Ok(head.on([self.read(argument)?])),
                    Argument::Instance(value) => Err(refuse(&value.span)),
                })
            }
            _ => Err(refuse(&term.span)),
        }
    }

    fn name(&self, text: &str) -> Result<Code> {
        let builtins = || BUILTINS.iter().map(|(name, _)| *name);
        if let Some(name) = self.bound.iter().rfind(|name| *name.text == *text) {
            return Ok(name.into());
        }
        Ok(Code::Global(match (self.instructions.get(text), self.scope.get(text)) {
            (Some(index), _) => Global::Instruction(*index),
            (_, Some(Meaning::Lemma(index))) => Global::Lemma(*index),
            (_, Some(Meaning::Symbol(symbol))) => Global::Function(symbol.clone()),
            (_, Some(Meaning::Broken)) => return Err(broken(text)),
            _ => {
                let defined = self.instructions.keys().chain(self.scope.keys()).map(String::as_str);
                return match builtins().find(|name| *name == text) {
                    Some(name) => Ok(Code::Constant(name)),
                    None => Err(unknown(text, defined.chain(builtins().map(|name| name as &str)))),
                };
            }
        }))
    }
}
