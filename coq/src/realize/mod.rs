//! Realizers for Coq terms.
//!
//! Proofs and data are represented alike, as `prelude.lc` says, so a polymorphic function serves
//! both. Proofs are passed by name. Data is evaluated before it is passed, which changes no result.

mod canonical;
mod data;
mod erase;
mod primitive;
mod replace;
mod statement;

use std::rc::Rc;

use lamc_compiler::diagnostic::quoted;
use rustc_hash::FxHashMap;

pub(crate) use self::statement::theorem;
use crate::code::{Code, Local, Script};
use crate::formula::Formula;
use crate::library::{Library, short};
use crate::term::{Global, Role, Term, Variable};
use crate::{Error, Result};

/// The definition that stands for a constant or a constructor.
#[derive(Clone)]
struct Callee {
    name: String,
    passing: Rc<[Passing]>,
}

/// How a definition takes one argument.
#[derive(Clone, Copy)]
enum Passing {
    /// Not at all: it has no use for it.
    Dropped,
    /// As a bare numeral.
    Numeral,
    /// Evaluated if it is data.
    Value,
    /// Unevaluated.
    Name,
}

/// What is known of a proof's statement wherever its realizer runs.
#[derive(Clone, Copy, PartialEq)]
enum Known {
    Nothing,
    False,
}

struct Translator<'a> {
    library: &'a Library,
    script: Script,
    constants: FxHashMap<Global, Result<Callee>>,
    constructors: FxHashMap<(Global, usize), Callee>,
    /// For each inductive type, the definition that evaluates a value.
    evaluators: FxHashMap<Global, String>,
    /// For each type, the definition that compares two values.
    equalities: Vec<(Term, String)>,
    /// The `nat` terms that the code around has computed, and where their values are.
    shared: Vec<(Term, Local)>,
    /// The constants whose bodies are being translated, the innermost last.
    users: Vec<String>,
    depth: usize,
}

impl<'a> Translator<'a> {
    fn new(library: &'a Library) -> Self {
        Self {
            library,
            script: Script::new(),
            constants: FxHashMap::default(),
            constructors: FxHashMap::default(),
            evaluators: FxHashMap::default(),
            equalities: Vec::new(),
            shared: Vec::new(),
            users: Vec::new(),
            depth: 0,
        }
    }

    fn constant(&mut self, global: Global) -> Result<Callee> {
        if let Some(known) = self.constants.get(&global) {
            return known.clone();
        }
        let around = std::mem::take(&mut self.shared);
        let callee = self.translate_constant(global);
        self.shared = around;
        self.constants.insert(global, callee.clone());
        callee
    }

    fn translate_constant(&mut self, global: Global) -> Result<Callee> {
        let constant = self.library.constant(global)?;
        if let Some(callee) = primitive::named(&constant.name) {
            return Ok(callee);
        }
        let formula = Formula::of(self.library, &constant.ty)?;
        let is_proof = self.library.is_proposition(&constant.ty)?;
        // Data must not backtrack, so `{P} + {~ P}` is not the excluded middle.
        if is_proof && let Some(callee) = primitive::classical(&formula) {
            return Ok(callee);
        }
        if formula.is_constructible() && (is_proof || formula.is_determined()) {
            let (mut parameters, mut body) = (Vec::new(), &formula);
            while let Formula::Forall(quantifier) = body {
                parameters.push(quantifier.variable.clone());
                body = &quantifier.body;
            }
            // If the statement cannot be evaluated, the proof may still run.
            if let Ok(body) = self.construct(body) {
                return Ok(self.define(&constant.name, &parameters, body));
            }
        }
        let body = self.library.body(global)?.ok_or_else(|| self.refuse_axiom(&constant.name))?;
        let (parameters, body) = self.library.open_function(&body)?;
        self.users.push(constant.name.clone());
        let body = self.realize(&body, Known::Nothing);
        self.users.pop();
        Ok(self.define(&constant.name, &parameters, body?))
    }

    fn refuse_axiom(&self, name: &str) -> Error {
        let users: Vec<_> = self.users.iter().map(|user| short(user)).collect();
        let through = match users[..] {
            [] => String::new(),
            _ => format!("\nit is reached through {}", users.join(" > ")),
        };
        Error(format!(
            "the realizer needs {}, which is an axiom or is admitted, and so has no program{through}",
            quoted(name)
        ))
    }

    fn define(&mut self, name: &str, parameters: &[Variable], body: Code) -> Callee {
        let passing = |parameter: &Variable| match parameter.role {
            _ if !parameter.local.is_used() => Passing::Dropped,
            Role::Numeral => Passing::Numeral,
            _ => Passing::Value,
        };
        let name = self.script.reserve(short(name));
        let used = locals(parameters).into_iter().filter(Local::is_used).collect();
        self.script.define(&name, used, body);
        Callee { name, passing: parameters.iter().map(passing).collect() }
    }
}

fn locals(variables: &[Variable]) -> Vec<Local> {
    variables.iter().map(|variable| variable.local.clone()).collect()
}

/// `\x… body`, which first evaluates each `nat` that it uses.
fn function(parameters: &[Variable], body: Code) -> Code {
    let numerals = parameters.iter().filter(|p| p.role == Role::Numeral && p.local.is_used());
    let evaluate = |body: Code, n: &Variable| n.local.code().on([body.of(&n.local)]);
    numerals.rfold(body, evaluate).under(&locals(parameters))
}
