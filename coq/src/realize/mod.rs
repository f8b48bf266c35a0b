//! Realizers for Coq terms.
//!
//! Proofs and data are represented alike, as `prelude/logic.lc` says, so a polymorphic function
//! serves both. Proofs are passed by name. Data is evaluated before it is passed, which changes no
//! result.

mod axioms;
mod canonical;
mod classical;
mod data;
mod erase;
mod guess;
mod range;
mod replace;
mod show;
mod storage;
mod theorem;
mod view;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(crate) use self::theorem::theorem;
use crate::Result;
use crate::code::{Code, Local, Script};
use crate::formula::{Formula, Mode};
use crate::known::{Passing, Primitive};
use crate::library::{Constant, Library, short};
use crate::term::{Global, Role, Term, Variable};

/// The definition that stands for a constant or a constructor.
#[derive(Clone)]
struct Callee {
    name: String,
    passing: Rc<[Passing]>,
}

impl From<Primitive> for Callee {
    fn from((name, passing): Primitive) -> Self {
        Self { name: name.to_owned(), passing: passing.into() }
    }
}

/// What is known of a proof's statement wherever its realizer runs.
#[derive(Clone, Copy, PartialEq)]
enum Known {
    Nothing,
    False,
}

/// What the code around has bound, within one definition.
#[derive(Default)]
struct Surroundings {
    /// The numbers that it has computed, and where their values are.
    shared: Vec<(Term, Local)>,
    /// The loops over recursive predicates that it is inside.
    loops: Vec<canonical::Loop>,
    /// The variables that may be proofs, once for each time that the code so far may run one.
    opened: Vec<Variable>,
}

struct Translator<'a> {
    library: &'a Library,
    script: Script,
    mode: Mode,
    /// Whether a call that has no program is left out, in the hope that it is never made.
    is_hopeful: bool,
    /// Whether a classical realizer may have direct parts.
    allows_direct: bool,
    /// Whether an axiom may have cast a witness from another type.
    doubts_types: bool,
    constants: FxHashMap<(Global, Mode), Result<Callee>>,
    constructors: FxHashMap<(Global, usize), Callee>,
    /// For each inductive type, the definition that evaluates a value.
    evaluators: FxHashMap<Global, String>,
    /// For each type, the definitions that compare two values and that write one.
    equalities: Vec<(Term, String)>,
    writers: Vec<(Term, String)>,
    around: Surroundings,
    /// The constants whose bodies are being translated, the innermost last.
    users: Vec<String>,
    /// How many calls have been unfolded to get round an axiom.
    unfoldings: usize,
    depth: usize,
}

impl<'a> Translator<'a> {
    fn new(library: &'a Library, mode: Mode) -> Self {
        Self {
            library,
            script: Script::new(),
            mode,
            is_hopeful: false,
            allows_direct: true,
            doubts_types: false,
            constants: FxHashMap::default(),
            constructors: FxHashMap::default(),
            evaluators: FxHashMap::default(),
            equalities: Vec::new(),
            writers: Vec::new(),
            around: Surroundings::default(),
            users: Vec::new(),
            unfoldings: 0,
            depth: 0,
        }
    }

    /// Does some work that may fail, and then leaves no trace in the code around.
    fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let opened = self.around.opened.len();
        work(self).inspect_err(|_| self.around.opened.truncate(opened))
    }

    fn constant(&mut self, global: Global) -> Result<Callee> {
        if let Some(known) = self.constants.get(&(global, self.mode)) {
            return known.clone();
        }
        let around = std::mem::take(&mut self.around);
        let callee = self.translate_constant(global);
        self.around = around;
        self.constants.insert((global, self.mode), callee.clone());
        callee
    }

    fn translate_constant(&mut self, global: Global) -> Result<Callee> {
        let constant = self.library.constant(global)?;
        if let Some(primitive) = constant.primitive {
            return Ok(primitive.into());
        }
        let formula = Formula::of(self.library, &constant.ty)?;
        let is_proof = self.library.is_proposition(&constant.ty)?;
        // Data must not backtrack, so `{P} + {~ P}` is not the excluded middle.
        if is_proof && let Some(principle) = classical::principle(&formula) {
            return self.require_control().map(|()| principle.into());
        }
        if let Some(callee) = self.by_statement(&constant, &formula, is_proof) {
            return Ok(callee);
        }
        // A library's lemma may count its way to a witness that one division gives.
        if !constant.is_own
            && formula.contains(&Formula::has_witness)
            && let Some(callee) = self.by_statement(
                &constant,
                &Formula::solved(self.library, &constant.ty)?,
                is_proof,
            )
        {
            return Ok(callee);
        }
        if let Ok(Some(callee)) = self.attempt(|this| this.view(&constant)) {
            return Ok(callee);
        }
        let body = match self.library.body(global)? {
            None if is_proof => self.library.derivation(global)?,
            body => body,
        };
        let body = body.ok_or_else(|| self.refuse_axiom(&constant.path))?;
        let (parameters, body) = self.library.open_function(&body)?;
        self.users.push(constant.name.clone());
        let body = self.scope(&body, Known::Nothing);
        self.users.pop();
        Ok(self.define(&constant.name, &parameters, body?))
    }

    /// A constant whose statement alone gives its realizer. If that cannot be evaluated, the proof
    /// may still run.
    fn by_statement(
        &mut self,
        constant: &Constant,
        formula: &Formula,
        is_proof: bool,
    ) -> Option<Callee> {
        if !formula.is_constructible(self.mode) || !(is_proof || formula.is_determined()) {
            return None;
        }
        let (mut parameters, mut body) = (Vec::new(), formula);
        while let Formula::Forall(quantifier, inner) = body {
            parameters.push(quantifier.variable.clone());
            body = inner;
        }
        let body = self.try_construct(body)?;
        Some(self.define(&constant.name, &parameters, body))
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

/// `\x… body`, which first evaluates each number that it uses.
fn function(parameters: &[Variable], body: Code) -> Code {
    let numerals = parameters.iter().filter(|p| p.role == Role::Numeral && p.local.is_used());
    let evaluate = |body: Code, n: &Variable| n.local.code().on([body.of(&n.local)]);
    numerals.rfold(body, evaluate).under(&locals(parameters))
}
