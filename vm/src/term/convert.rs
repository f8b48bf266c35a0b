//! Between the embedder's terms and the compiler's.

use std::sync::Arc;

use lamc_compiler::diagnostic::quoted;
use lamc_compiler::limits;
use lamc_compiler::syntax::is_name;
use lamc_compiler::term::{self as flat, Builder, Definition};
use rustc_hash::FxHashMap;

use super::{Node, Term};
use crate::{Datum, Error, ErrorKind, Result};

/// What a definition's free names become in a term.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FreeNames {
    /// Names that a binder put around the term would bind.
    Capturable,
    Instructions,
}

/// Refuses what a script could not spell, so that every term can be written as a script.
pub(crate) fn check_name(name: &str) -> Result<()> {
    if is_name(name) { Ok(()) } else { Err(invalid(format!("{} is not a name", quoted(name)))) }
}

fn invalid(message: String) -> Error {
    Error::new(ErrorKind::Input, message)
}

impl Term {
    pub(crate) fn from_definition(definition: &Definition, free: FreeNames) -> Self {
        // Backward, a binder comes before its variables; forward, a child before its parent.
        let mut in_scope: Vec<_> = definition.parameters.iter().collect();
        let mut variables = Vec::new();
        for node in definition.nodes.iter().rev() {
            match *node {
                flat::Node::Variable(level) => variables.push(in_scope[level as usize]),
                flat::Node::Lambda(level, binder, _) => {
                    in_scope.resize(in_scope.len().max(level as usize + 1), &definition.binders[0]);
                    in_scope[level as usize] = &definition.binders[binder as usize];
                }
                _ => {}
            }
        }
        let mut built: Vec<Self> = Vec::new();
        for node in &definition.nodes {
            let mut child = || built.pop().expect("children come first");
            let node = match *node {
                flat::Node::Variable(_) => {
                    Node::Name(variables.pop().expect("it was named").clone())
                }
                flat::Node::Lambda(_, binder, _) => {
                    Node::Lambda(definition.binders[binder as usize].clone(), child())
                }
                flat::Node::Apply(function, argument) if argument.index() < function.index() => {
                    Node::Apply(child(), child())
                }
                flat::Node::Apply(..) => {
                    let argument = child();
                    Node::Apply(child(), argument)
                }
                flat::Node::Global(index) => {
                    let name = definition.globals[index as usize].name.clone();
                    if free == FreeNames::Capturable {
                        Node::Name(name)
                    } else {
                        Node::Instruction(name)
                    }
                }
                flat::Node::Builtin(builtin) => Node::Builtin(builtin),
                flat::Node::Datum(index) => {
                    Node::Datum(Datum::copy_of(definition.data[index as usize].borrow()))
                }
            };
            built.push(Self::new(node));
        }
        built.pop().expect("a term has a root")
    }

    /// The term as that of an `Eval`.
    pub(crate) fn to_closed(&self) -> Result<Arc<Definition>> {
        match &*self.0 {
            Node::Parsed(_, definition) => Ok(definition.clone()),
            _ => self.to_definition(None, &[]).map(Arc::new),
        }
    }

    pub(crate) fn to_definition(
        &self,
        name: Option<&str>,
        parameters: &[&str],
    ) -> Result<Definition> {
        enum Task<'a> {
            Term(&'a Term),
            Lambda,
            Apply,
        }
        if self.size() > limits::TERM_NODES {
            let limit = limits::TERM_NODES;
            return Err(invalid(format!(
                "more than {limit} nodes in one term, which is the limit"
            )));
        }
        let mut builder = Builder::default();
        for parameter in parameters {
            check_name(parameter)?;
            let symbol = builder.symbol(parameter);
            builder.bind(symbol);
        }
        let (mut tasks, mut built) = (vec![Task::Term(self)], Vec::new());
        while let Some(task) = tasks.pop() {
            let mut child = || built.pop().expect("children come first");
            let node = match task {
                Task::Lambda => builder.lambda(child()),
                Task::Apply => {
                    let argument = child();
                    builder.apply(child(), argument)
                }
                Task::Term(term) => match term.node() {
                    Node::Name(name) => {
                        let symbol = builder.symbol(name);
                        builder.name(symbol, 0)
                    }
                    Node::Instruction(name) => {
                        let symbol = builder.symbol(name);
                        builder.global(symbol, 0)
                    }
                    Node::Builtin(builtin) => builder.builtin(*builtin),
                    Node::Datum(datum) => builder.datum(datum.clone().into_inner()),
                    Node::Lambda(variable, body) => {
                        check_name(variable)?;
                        let symbol = builder.symbol(variable);
                        builder.bind(symbol);
                        tasks.extend([Task::Lambda, Task::Term(body)]);
                        continue;
                    }
                    Node::Apply(function, argument) => {
                        tasks.extend([Task::Apply, Task::Term(argument), Task::Term(function)]);
                        continue;
                    }
                    Node::Continuation(_) | Node::Parsed(..) | Node::Remark(_) => {
                        return Err(invalid("a continuation cannot be part of a program".into()));
                    }
                },
            };
            built.push(node);
        }
        let name = name.map(|name| builder.symbol(name));
        Ok(builder.finish(name, None))
    }

    /// The number of nodes with shared parts written out, in time linear in the shared form.
    fn size(&self) -> usize {
        let mut sizes = FxHashMap::default();
        // Each entry is a term to enter, or one to leave with the total from before it.
        let (mut work, mut total) = (vec![(self, None)], 0);
        while let Some((term, before)) = work.pop().filter(|_| total <= limits::TERM_NODES) {
            let (address, is_shared) = (Arc::as_ptr(&term.0), Arc::strong_count(&term.0) > 1);
            if let Some(before) = before {
                sizes.insert(address, total - before);
            } else if let Some(size) = sizes.get(&address) {
                total += size;
            } else {
                work.extend(is_shared.then_some((term, Some(total))));
                work.extend(term.0.children().into_iter().flatten().map(|child| (child, None)));
                total += 1;
            }
        }
        total
    }
}
