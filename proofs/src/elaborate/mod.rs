//! From what a file says to what the checker takes: resolves names, expands notation, and infers
//! the instances that a proof leaves out.
//!
//! Nothing here is trusted. A mistake in it can only make the checker refuse a good proof.

mod apply;
mod datum;
mod explain;
mod formula;
mod peano;
mod proof;
mod rewrite;
mod sums;
mod unify;

use lamc_compiler::diagnostic::{nearest, quoted};
use rustc_hash::FxHashMap;

use self::datum::Deferred;
use self::explain::Hole;
use self::unify::Unifier;
use crate::fault::{Cause, Fault, Result};
use crate::kernel::{Head, Name, Proof, Sort, Tree, Variable};
use crate::syntax::{HIDDEN, Parameter, Phrase, Term};
use crate::theory::{Meaning, Scope, Theory};
use crate::{library, limits};

/// What a name means inside one command.
#[derive(Clone)]
enum Local {
    Variable(Variable),
    Hypothesis(Name, Tree),
    /// A variable or a numeral that is a datum for an expression. In a formula it is the
    /// expression.
    Datum(Proof, Tree),
}

/// A lemma's statement, with its notation.
pub(crate) struct Statement {
    parameters: Vec<Variable>,
    goal: Tree,
    /// The goal, for all values of the parameters.
    pub(crate) closed: Tree,
}

/// A state of inference, to come back to.
struct Mark {
    trail: usize,
    holes: usize,
}

/// Reads one command.
pub(crate) struct Elaborator<'a> {
    theory: &'a Theory,
    scope: &'a Scope,
    /// The file's text, for messages.
    text: &'a str,
    locals: Vec<(String, Local)>,
    holes: Vec<Hole>,
    /// By the name that stands for each in the derivation.
    deferred: FxHashMap<Name, Deferred>,
    unifier: Unifier<'a>,
    /// The symbol that is being defined, and its arity.
    recursive: Option<(Name, usize)>,
    allows_blanks: bool,
    /// Whether this is the reading of a proof in which `rewrite` leaves buried occurrences alone.
    leaves_buried: bool,
    /// How many more times a failed abstraction may be read again, for a better message.
    rereadings: u32,
}

impl<'a> Elaborator<'a> {
    pub(crate) fn new(theory: &'a Theory, scope: &'a Scope, text: &'a str) -> Self {
        let unifier = Unifier::new(&theory.signature, &theory.notations);
        Self {
            theory,
            scope,
            text,
            locals: Vec::new(),
            holes: Vec::new(),
            deferred: FxHashMap::default(),
            unifier,
            recursive: None,
            allows_blanks: false,
            leaves_buried: false,
            rereadings: limits::REREADINGS,
        }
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

    /// Reads a lemma's statement. Its parameters stay in scope.
    pub(crate) fn statement(
        &mut self,
        parameters: &[Parameter],
        phrase: &Phrase,
    ) -> Result<Statement> {
        let parameters = self.parameters(parameters, phrase)?;
        let goal = self.phrase(phrase, Sort::FORMULA)?;
        let closed =
            parameters.iter().try_rfold(goal.clone(), |body, v| body.bind(Head::All, v))?;
        Ok(Statement { parameters, goal, closed })
    }

    /// The derivation that a proof stands for. Otherwise its first error, or each of its holes.
    pub(crate) fn proof(
        mut self,
        statement: &Statement,
        term: &Term,
    ) -> std::result::Result<Proof, Vec<Fault>> {
        self.allows_blanks = true;
        let mut proof = self.check(term, &statement.goal).map_err(|fault| vec![fault])?;
        if !self.holes.is_empty() {
            return Err(self.describe_holes());
        }
        self.complete(&mut proof).map_err(|fault| vec![fault])?;
        Ok(generalise(statement.parameters.clone(), proof))
    }

    /// Takes every blank and abbreviation out of a derivation.
    fn complete(&mut self, proof: &mut Proof) -> Result<()> {
        let _level = limits::descend()?;
        self.supply(proof)?;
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

    fn mark(&self) -> Mark {
        Mark { trail: self.unifier.mark(), holes: self.holes.len() }
    }

    fn undo(&mut self, mark: &Mark) {
        self.unifier.undo(mark.trail);
        self.holes.truncate(mark.holes);
    }

    fn has_holes_since(&self, mark: &Mark) -> bool {
        self.holes.len() > mark.holes
    }

    /// The names in scope, to keep until the proof has been read. The work bounds the memory.
    fn snapshot(&self) -> Result<Vec<(String, Local)>> {
        limits::spend(50 * self.locals.len() as u64).map(|()| self.locals.clone())
    }

    fn local(&self, text: &str) -> Option<&Local> {
        self.locals.iter().rfind(|(name, _)| name == text).map(|(_, local)| local)
    }

    fn global(&self, text: &str) -> Result<&'a Meaning> {
        let is_unnamed =
            |local: &Local| matches!(local, Local::Variable(v) if *v.name.text == *text);
        match self.scope.get(text) {
            Some(Meaning::Broken) => Err(broken(text)),
            Some(meaning) => Ok(meaning),
            None if self.locals.iter().any(|(_, local)| is_unnamed(local)) => {
                Err(unknown(text, std::iter::empty())
                    .help(format!("its `∀` was introduced silently: name it with `λ[{text}]`")))
            }
            None => {
                let locals = self.locals.iter().map(|(name, _)| name);
                Err(unknown(text, locals.chain(self.scope.keys()).map(String::as_str)))
            }
        }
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
    match (library::home(text), nearest(text, known.filter(|name| !name.ends_with(HIDDEN)))) {
        (Some(part), _) => fault.help(format!("the library has it: `Import {part} ;;`")),
        (_, Some(name)) => fault.help(format!("did you mean {}?", quoted(name))),
        _ => fault,
    }
}

pub(crate) fn broken(text: &str) -> Fault {
    Fault::new(format!("the definition of {} has an error", quoted(text))).caused_by(Cause::Echo)
}

fn generalise(variables: Vec<Variable>, proof: Proof) -> Proof {
    variables.into_iter().rfold(proof, |proof, variable| Proof::Generalise(variable, proof.into()))
}
