//! From what a file says to what the checker takes: resolves names, expands notation, and infers
//! the instances that a proof leaves out.
//!
//! Nothing here is trusted. A mistake in it can only make the checker refuse a good proof.

mod apply;
mod formula;
mod proof;
mod unify;

use lamc_compiler::diagnostic::{nearest, quoted};

use self::unify::Unifier;
use crate::fault::{Fault, Result};
use crate::kernel::{Head, Name, Proof, Sort, Tree, Variable};
use crate::syntax::{HIDDEN, Parameter, Phrase, Term};
use crate::theory::{Meaning, Scope, Theory};

/// What a name means inside one command.
#[derive(Clone)]
enum Local {
    Variable(Variable),
    Hypothesis(Name, Tree),
    /// A variable or a numeral that is a datum for an expression. In a formula it is the expression.
    Datum(Proof, Tree),
}

/// Reads one command.
pub(crate) struct Elaborator<'a> {
    theory: &'a Theory,
    scope: &'a Scope,
    locals: Vec<(String, Local)>,
    unifier: Unifier<'a>,
    /// The symbol that is being defined, and its arity.
    recursive: Option<(Name, usize)>,
    allows_blanks: bool,
}

impl<'a> Elaborator<'a> {
    pub(crate) fn new(theory: &'a Theory, scope: &'a Scope) -> Self {
        let unifier = Unifier::new(&theory.signature, &theory.notations);
        Self { theory, scope, locals: Vec::new(), unifier, recursive: None, allows_blanks: false }
    }

    /// The sorts of an abbreviation's parameters, and its body under them.
    pub(crate) fn predicate(
        mut self,
        parameters: &[Parameter],
        body: &Phrase,
    ) -> Result<(Vec<Sort>, Tree)> {
        let variables = self.parameters(parameters, body)?;
        let body = self.phrase(body, Sort::FORMULA)?;
        let body = variables.iter().try_rfold(body, |body, v| body.bind(Head::Lambda, v))?;
        Ok((variables.iter().map(|variable| variable.sort).collect(), body))
    }

    /// A closed statement with its notation, and the derivation that a proof of it stands for.
    pub(crate) fn lemma(
        mut self,
        parameters: &[Parameter],
        statement: &Phrase,
        proof: Option<&Term>,
    ) -> Result<(Tree, Option<Proof>)> {
        let variables = self.parameters(parameters, statement)?;
        let goal = self.phrase(statement, Sort::FORMULA)?;
        self.allows_blanks = true;
        let mut proof = proof.map(|proof| self.check(proof, &goal)).transpose()?;
        proof.iter_mut().try_for_each(|proof| self.complete(proof))?;
        let statement = variables.iter().try_rfold(goal, |body, v| body.bind(Head::All, v))?;
        Ok((statement, proof.map(|proof| generalise(variables, proof))))
    }

    /// Takes every hole and abbreviation out of a derivation.
    fn complete(&mut self, proof: &mut Proof) -> Result<()> {
        let _level = crate::limits::descend()?;
        let (trees, premises) = match proof {
            Proof::Assume(_, tree, body)
            | Proof::Receive(_, tree, body)
            | Proof::Instance(body, tree)
            | Proof::Convert(body, tree) => (vec![tree], vec![body]),
            Proof::Apply(function, argument) => (vec![], vec![function, argument]),
            Proof::Generalise(_, body) => (vec![], vec![body]),
            _ => return Ok(()),
        };
        for tree in trees {
            *tree = self.theory.notations.expand(&self.unifier.settle(tree)?)?;
        }
        premises.into_iter().try_for_each(|premise| self.complete(premise))
    }

    fn local(&self, text: &str) -> Option<&Local> {
        self.locals.iter().rfind(|(name, _)| name == text).map(|(_, local)| local)
    }

    fn global(&self, text: &str) -> Result<&'a Meaning> {
        self.scope.get(text).ok_or_else(|| {
            let locals = self.locals.iter().map(|(name, _)| name);
            unknown(text, locals.chain(self.scope.keys()).map(String::as_str))
        })
    }

    /// Does `work` with one more name.
    fn with<T>(&mut self, text: &str, local: Local, work: impl FnOnce(&mut Self) -> T) -> T {
        self.locals.push((text.into(), local));
        let result = work(self);
        self.locals.pop();
        result
    }

    /// A new variable, which messages tell from the others in scope.
    fn variable(&self, text: &str, sort: Sort) -> Variable {
        let text = text.trim_end_matches(HIDDEN);
        let is_same = |local: &Local| matches!(local, Local::Variable(v) if *v.name.text == *text);
        match self.locals.iter().any(|(_, local)| is_same(local)) {
            true => Variable::fresh(&format!("{text}{}", self.locals.len()), sort),
            false => Variable::fresh(text, sort),
        }
    }
}

pub(crate) fn unknown<'a>(text: &str, known: impl Iterator<Item = &'a str>) -> Fault {
    let fault = Fault::new(format!("{} is not defined", quoted(text)));
    match nearest(text, known.filter(|name| !name.ends_with(HIDDEN))) {
        Some(name) => fault.help(format!("did you mean {}?", quoted(name))),
        None => fault,
    }
}

fn generalise(variables: Vec<Variable>, proof: Proof) -> Proof {
    variables.into_iter().rfold(proof, |proof, variable| Proof::Generalise(variable, proof.into()))
}
