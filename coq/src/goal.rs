//! The theorem at the user's arguments: what is left to decide before it runs, and what it gives.

use lamc_compiler::diagnostic::quoted;
use lamc_vm::BigInt;

use crate::formula::{Formula, Occurrence, Origin, Quantifier, Reader};
use crate::known::{IMPORTS, Import};
use crate::library::{Application, Library, Step, short};
use crate::term::{Node, Role, Term, Variable};
use crate::typing::untypable;
use crate::{Argument, Error, Query, Result};

/// How many ways to hand out the arguments are tried.
const WAYS: usize = 32;

pub(crate) struct Goal {
    /// As the user wrote it.
    pub(crate) name: String,
    /// The numerals that no later argument depends on stay variables. A huge one has no value.
    pub(crate) parameters: Vec<(Variable, Option<BigInt>)>,
    /// Each is decidable, and comes with the variable for its proof.
    pub(crate) premises: Vec<(Variable, Formula)>,
    pub(crate) proof: Term,
    pub(crate) statement: Term,
    pub(crate) conclusion: Formula,
    /// The witnesses that are reported are those behind at most so many definitions.
    depth: usize,
}

/// The libraries that the user's terms seem to need.
pub(crate) fn imports(query: Query<'_>) -> Vec<Import> {
    let terms = query.arguments.iter().filter_map(|argument| match argument {
        Argument::Term(text) => Some(text.as_str()),
        Argument::Huge { .. } => None,
    });
    let texts: Vec<_> = terms.chain([query.theorem]).collect();
    let is_shown = |sign: &&str| texts.iter().any(|text| text.contains(sign));
    IMPORTS.into_iter().filter(|import| import.signs.iter().any(is_shown)).collect()
}

impl Goal {
    /// Takes the first way to apply the theorem that leaves only premises that can be supplied.
    pub(crate) fn read(library: &Library, query: Query<'_>) -> Result<Self> {
        let text = |argument: &Argument| match argument {
            Argument::Term(text) => text.clone(),
            Argument::Huge { is_negative: true } => format!("-{}", stand_in()),
            Argument::Huge { .. } => stand_in().to_string(),
        };
        let texts: Vec<_> = query.arguments.iter().map(text).collect();
        let (mut way, mut refusal) = (library.apply(query.theorem, &texts)?, None);
        for _ in 0..WAYS {
            let Some(application) = way else { break };
            match Self::of(library, query.theorem, application) {
                Ok(Some(goal)) => return goal.require_general(query.arguments),
                Ok(None) => {}
                Err(error) => refusal = refusal.or(Some(error)),
            }
            way = library.next_application()?;
        }
        Err(refusal.unwrap_or_else(|| {
            Error::new(format!(
                "{} has no witness to print: it does not conclude with `exists`, or its like, \
                 over finite data",
                quoted(query.theorem)
            ))
        }))
    }

    /// `None` if it has no witness.
    fn of(library: &Library, name: &str, application: Application) -> Result<Option<Self>> {
        let Application { theorem: mut proof, steps } = application;
        let (mut parameters, mut premises, mut undecided) = (Vec::new(), Vec::new(), None);
        let mut fixed = 0;
        for (at, step) in steps.iter().enumerate() {
            if matches!(step, Step::Argument(term) if library.literal(term)?.is_none()) {
                fixed = at + 1;
            }
        }
        for (at, step) in steps.into_iter().enumerate() {
            let ty = library.head_normal(&library.type_of(&proof)?)?;
            let argument = match (step, ty.node(), ty.spine().0.node()) {
                (Step::Direction(field), _, &Node::Inductive(inductive)) => {
                    proof = Term::new(Node::Project { inductive, field, record: proof });
                    continue;
                }
                (Step::Argument(term), Node::Product(binder), _) => {
                    let variable = library.declare_bound(binder)?;
                    match library.literal(&term)? {
                        Some(value) if at >= fixed && variable.role == Role::Numeral => {
                            let is_real = value.magnitude() != stand_in().magnitude();
                            parameters.push((variable.clone(), is_real.then_some(value)));
                            variable.term()
                        }
                        _ => term,
                    }
                }
                (Step::Premise(text, classical), Node::Product(binder), _) => {
                    let variable = Variable::new("premise", binder.ty.clone(), None, Role::Trusted);
                    let formula = Formula::with_ranges(library, &binder.ty)?;
                    if formula.is_decidable() {
                        premises.push((variable.clone(), formula));
                        variable.term()
                    } else {
                        // Coq has derived it of the stand-in for a huge numeral.
                        let is_of_huge = parameters
                            .iter()
                            .any(|(x, value)| value.is_none() && binder.ty.mentions(x));
                        let classical = classical.filter(|_| !is_of_huge);
                        undecided = undecided.or(classical.is_none().then_some(text));
                        classical.unwrap_or_else(|| variable.term())
                    }
                }
                _ => return Err(untypable()),
            };
            proof = proof.apply(&[argument]);
        }
        let statement = library.type_of(&proof)?;
        let conclusion = Reader::of_conclusion(library).read(&statement)?;
        let name = name.to_owned();
        let mut goal = Self { name, parameters, premises, proof, statement, conclusion, depth: 0 };
        let Some(depth) = goal.reported_depth(library)? else { return Ok(None) };
        goal.depth = depth;
        match undecided {
            None => Ok(Some(goal)),
            Some(premise) => Err(Error::new(format!(
                "lamc cannot decide this premise of {}:\n  {premise}\n\
                 give a proof of it in its place among the arguments, as in --arg 'ltac:(auto)'",
                quoted(&goal.name)
            ))),
        }
    }

    /// The names of what a proof has to report. Mere data has none, since it claims nothing.
    pub(crate) fn witness_names(library: &Library, theorem: Term) -> Result<Vec<String>> {
        let goal = Self::of(library, "", Application { theorem, steps: Vec::new() })?;
        let Some(goal) = goal.filter(|goal| !goal.conclusion.parts().is_empty()) else {
            return Ok(Vec::new());
        };
        let mut names: Vec<String> = Vec::new();
        for witness in reachable(&goal.conclusion) {
            let name = witness.variable.local.name().to_owned();
            names.extend(
                (goal.reports(library, witness)? && !names.contains(&name)).then_some(name),
            );
        }
        Ok(names)
    }

    /// Coq has seen a stand-in for each huge numeral, so nothing may depend on its value.
    fn require_general(self, arguments: &[Argument]) -> Result<Self> {
        let huge = arguments.iter().filter(|argument| matches!(argument, Argument::Huge { .. }));
        if huge.count() == self.parameters.iter().filter(|parameter| parameter.1.is_none()).count()
        {
            return Ok(self);
        }
        Err(Error::new(format!(
            "a numeral of {} digits or more must be a nat, N, positive or Z, with only numerals \
             after it",
            Argument::DIGITS
        )))
    }

    /// The constructors with which the conclusion begins, while each has a witness and leads to the
    /// next. Their witnesses are the guess.
    pub(crate) fn leading(conclusion: &Formula) -> Vec<&Formula> {
        let has_witness =
            |formula: &&Formula| formula.only_constructor().is_some() && formula.has_witness();
        std::iter::successors(Some(conclusion).filter(has_witness), |formula| {
            let [facts] = formula.parts()[..] else { return None };
            Some(facts).filter(has_witness)
        })
        .collect()
    }

    /// A witness behind a further definition, like the quotient in a divisibility, is a detail.
    fn reported_depth(&self, library: &Library) -> Result<Option<usize>> {
        let leading = Self::leading(&self.conclusion);
        let mut depths = Vec::new();
        for witness in reachable(&self.conclusion) {
            if library.is_printable(&witness.variable.ty)? {
                let is_leading = |formula: &&Formula| {
                    formula.fields().iter().any(|field| field.witness() == Some(witness))
                };
                depths.push((witness.origin.depth, leading.iter().any(is_leading)));
            }
        }
        let deepest = depths.iter().filter(|entry| entry.1).max();
        Ok(deepest.or(depths.iter().min()).map(|entry| entry.0))
    }

    pub(crate) fn reports(&self, library: &Library, witness: &Quantifier) -> Result<bool> {
        Ok(witness.origin.depth <= self.depth && library.is_printable(&witness.variable.ty)?)
    }

    pub(crate) fn reports_any(&self, library: &Library, formula: &Formula) -> Result<bool> {
        let mut witnesses = reachable(formula).into_iter();
        witnesses.try_fold(false, |any, witness| Ok(any || self.reports(library, witness)?))
    }

    /// Why a classical realizer's guesses cannot be told apart.
    pub(crate) fn refusal(&self, formula: &Formula, hint: &str) -> Error {
        Error::new(format!(
            "the proof of {} backtracks, and lamc cannot tell a right guess from a wrong one: \
             {}{hint}",
            quoted(&self.name),
            obstacle(formula, Formula::is_checkable)
        ))
    }
}

fn stand_in() -> BigInt {
    BigInt::from(10).pow(Argument::DIGITS)
}

/// The witnesses that a run of a realizer comes to, with no argument but decided premises.
fn reachable(formula: &Formula) -> Vec<&Quantifier> {
    let parts = match formula {
        Formula::Choice(_) | Formula::Derivation(..) | Formula::Cases { .. } => formula.parts(),
        Formula::Implies { premise, conclusion, proof: None } if premise.is_decidable() => {
            vec![&**conclusion]
        }
        _ => Vec::new(),
    };
    let own = formula.fields().into_iter().filter_map(|field| field.witness());
    own.chain(parts.into_iter().flat_map(reachable)).collect()
}

/// Names the innermost part that lacks a property, by the definition that it is in.
fn obstacle(formula: &Formula, has: fn(&Formula) -> bool) -> String {
    if let Formula::Implies { premise, .. } = formula
        && !premise.is_decidable()
    {
        return obstacle(premise, Formula::is_decidable);
    }
    let within = |origin: &Origin, what: &str, otherwise: String| match &origin.name {
        Some(name) => format!("{} {what}", quoted(short(name))),
        None => otherwise,
    };
    let unbounded = |quantifier: &Quantifier| {
        let name = quoted(quantifier.variable.local.name());
        let otherwise = format!("the quantifier on {name} has no bound");
        within(&quantifier.origin, "has a quantifier with no bound", otherwise)
    };
    let is_culprit = |part: &&Formula| {
        !has(part) && !matches!(part, Formula::Recursive(Occurrence::Inner(_), _))
    };
    let witnesses = formula.fields().into_iter().filter_map(|field| field.witness());
    match (formula, formula.parts().into_iter().find(is_culprit)) {
        (Formula::Forall(quantifier, _), _) if quantifier.range.is_none() => unbounded(quantifier),
        (Formula::Derivation(_, origin), _)
            if !has(&Formula::Derivation(Vec::new(), origin.clone())) =>
        {
            within(
                origin,
                "is assumed or denied, and is defined by induction",
                "it assumes or denies a predicate that is defined by induction".into(),
            )
        }
        (_, Some(part)) => obstacle(part, has),
        (Formula::Opaque(_, origin), _) => within(
            origin,
            "is not a predicate that lamc can evaluate",
            "it has a part that lamc cannot evaluate".into(),
        ),
        (Formula::Equal { .. } | Formula::Member { .. }, _) => {
            "it compares values that are not finite data".into()
        }
        _ => match witnesses.into_iter().find(|witness| witness.range.is_none()) {
            Some(witness) if witness.variable.role != Role::Hypothesis => unbounded(witness),
            _ => "it depends on a proof, or on a value of an indexed type such as a vector".into(),
        },
    }
}
