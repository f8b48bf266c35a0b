//! What a machine must know before it runs a realizer.

use lamc_vm::{Machine, Result, Script, Term};

use crate::code::{Code, Variable};
use crate::names::Names;

/// The definitions of a script, and after them those that a front end has built.
#[derive(Debug)]
pub struct Definitions {
    script: Script,
    built: Vec<Definition>,
}

#[derive(Debug)]
struct Definition {
    name: String,
    parameters: Vec<String>,
    body: Term,
}

impl Definitions {
    /// Those of a script alone.
    pub fn new(script: Script) -> Self {
        Self { script, built: Vec::new() }
    }

    /// Adds `Define name parameters = body`. `global` is as for [`Names::term`].
    pub fn define<V: Variable, G>(
        &mut self,
        names: &mut Names<V>,
        name: String,
        parameters: &[V],
        body: Code<V, G>,
        global: impl Fn(G) -> String,
    ) {
        let depth = names.depth();
        let parameters = parameters.iter().map(|parameter| names.bind(parameter)).collect();
        self.built.push(Definition { name, parameters, body: names.term(body, global) });
        names.release(depth);
    }

    /// Gives them all to a machine.
    pub fn load(&self, machine: &mut Machine) -> Result<()> {
        machine.load(&self.script)?;
        for Definition { name, parameters, body } in &self.built {
            let parameters: Vec<_> = parameters.iter().map(String::as_str).collect();
            machine.define(name, &parameters, body)?;
        }
        Ok(())
    }
}
