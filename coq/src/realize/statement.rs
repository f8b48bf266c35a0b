//! The theorem itself: `forall n…, premises -> exists x…, P`, as a Σ⁰₁ realizer that evaluates P.

use lamc_compiler::diagnostic::quoted;
use rustc_hash::FxHashSet;

use super::canonical::Trust;
use super::{Known, Translator, locals, primitive};
use crate::code::{Code, Local, Steps, call};
use crate::formula::{Formula, Quantifier};
use crate::library::Library;
use crate::term::{Global, Node, Role, Term, Variable};
use crate::{Error, Realizer, Result};

/// The parts of a supported statement.
struct Statement<'f> {
    parameters: Vec<Variable>,
    premises: Vec<(Variable, &'f Formula)>,
    /// The theorem, applied to its parameters and the proofs of its premises.
    instance: Term,
    witnesses: Vec<&'f Quantifier>,
    conclusion: &'f Formula,
}

pub(crate) fn theorem(library: &Library, name: &str) -> Result<Realizer> {
    let global = library.find(name)?;
    let formula = Formula::with_ranges(library, &library.constant(global)?.ty)?;
    let statement = Statement::read(library, global, &formula).map_err(|Error(why)| {
        Error(format!(
            "the statement of {} is not supported: {why}\n\
             lamc takes `forall n…, exists x…, P` over nat, where it can evaluate P",
            quoted(name)
        ))
    })?;
    let mut translator = Translator::new(library);
    let parameters = locals(&statement.parameters);
    let witnesses: Vec<_> = statement.witnesses.iter().map(|w| w.variable.local.clone()).collect();
    let mut define = |wish, parameters, body: &dyn Fn(&mut Translator<'_>) -> Result<Code>| {
        let body = body(&mut translator)?;
        let name = translator.script.reserve(wish);
        translator.script.define(&name, parameters, body);
        Ok::<_, Error>(name)
    };
    let name = define("witness", parameters.clone(), &|translator| statement.guess(translator))?;
    let premises = define("premises", parameters.clone(), &|translator| {
        translator.test_all(statement.premises.iter().map(|premise| premise.1))
    })?;
    let conclusion = statement.conclusion.is_decidable().then(|| {
        let both = [&parameters[..], &witnesses].concat();
        define("conclusion", both, &|translator| translator.test(statement.conclusion))
    });
    Ok(Realizer {
        name,
        premises,
        conclusion: conclusion.transpose()?,
        parameters: parameters.iter().map(|parameter| parameter.name().to_owned()).collect(),
        axioms: axioms(library, global)?,
        definitions: translator.script.finish(),
    })
}

impl<'f> Statement<'f> {
    fn read(library: &Library, theorem: Global, mut formula: &'f Formula) -> Result<Self> {
        let numeral = |variable: &Variable| match variable.role {
            Role::Numeral => Ok(()),
            _ => Err(Error(format!("{} is not a nat", quoted(variable.local.name())))),
        };
        let (mut parameters, mut premises, mut witnesses) = (Vec::new(), Vec::new(), Vec::new());
        let mut instance = Term::new(Node::Constant(theorem));
        loop {
            let argument;
            (argument, formula) = match formula {
                Formula::Forall(Quantifier { variable, body, .. }) => {
                    numeral(variable)?;
                    parameters.push(variable.clone());
                    (variable.term(), &**body)
                }
                Formula::Implies { premise, conclusion, proof } if !conclusion.is_false() => {
                    require_decidable(library, premise)?;
                    // Only erasure sees this variable, and never asks for its type.
                    let unused = Term::new(Node::Sort { is_prop: true });
                    let fresh = || Variable::new("premise", unused, None, Role::Trusted);
                    let proof = proof.clone().unwrap_or_else(fresh);
                    premises.push((proof.clone(), &**premise));
                    (proof.term(), &**conclusion)
                }
                _ => break,
            };
            instance = instance.apply(&[argument]);
        }
        while let Formula::Exists(quantifier) = formula {
            numeral(&quantifier.variable)?;
            witnesses.push(quantifier);
            formula = &quantifier.body;
        }
        if witnesses.is_empty() {
            return Err(Error("it does not conclude with `exists`".into()));
        }
        require_evaluable(library, formula)?;
        Ok(Self { parameters, premises, instance, witnesses, conclusion: formula })
    }

    /// `\k instance (\x\h … k guess justification)`
    fn guess(&self, translator: &mut Translator<'_>) -> Result<Code> {
        let (k, proof) = (Local::new("k"), Local::new("h"));
        let mut steps = Steps::default();
        let mut guess = self.witnesses[0].variable.local.code();
        if self.witnesses.len() > 1 {
            guess = steps.push(call("string_of_int", [guess]), "text");
        }
        for witness in &self.witnesses[1..] {
            let digits =
                steps.push(call("string_of_int", [witness.variable.local.code()]), "digits");
            guess = steps.push(call("string_concat", [guess, Code::String(" ")]), "text");
            guess = steps.push(call("string_concat", [guess, digits]), "text");
        }
        let justification = translator.check(self.conclusion, proof.code(), Trust::Evaluation)?;
        let mut code = steps.then(k.code().on([guess, justification]));
        for witness in self.witnesses.iter().rev() {
            code = proof.code().on([witness.over(code.of(&proof))]);
        }
        code = code.of(&proof).on([translator.erase(&self.instance, Known::Nothing)?]);
        for (proof, premise) in self.premises.iter().rev() {
            code = code.of(&proof.local).on([translator.construct(premise)?]);
        }
        Ok(code.of(&k))
    }
}

/// A formula can be evaluated if it is decidable once the realizer has given its inner witnesses.
fn require_evaluable(library: &Library, formula: &Formula) -> Result<()> {
    match formula {
        Formula::Choice(_) | Formula::Exists(_) | Formula::Cases { .. } => {
            formula.parts().into_iter().try_for_each(|part| require_evaluable(library, part))
        }
        Formula::Implies { premise, conclusion, proof: None } => {
            require_decidable(library, premise)?;
            require_evaluable(library, conclusion)
        }
        _ => require_decidable(library, formula),
    }
}

/// Names the innermost part that is not decidable.
fn require_decidable(library: &Library, formula: &Formula) -> Result<()> {
    if formula.is_decidable() {
        return Ok(());
    }
    formula.parts().into_iter().try_for_each(|part| require_decidable(library, part))?;
    Err(Error(match formula {
        Formula::Forall(quantifier) | Formula::Exists(quantifier) => {
            format!("the quantifier on {} has no bound", quoted(quantifier.variable.local.name()))
        }
        Formula::Equal { .. } | Formula::Member { .. } => {
            "it compares values that are not finite data".into()
        }
        Formula::Opaque(term) if let Some(name) = predicate(library, term)? => {
            format!("{} is not a predicate that lamc can evaluate", quoted(&name))
        }
        _ => "it has a part that lamc cannot evaluate".into(),
    }))
}

fn predicate(library: &Library, term: &Term) -> Result<Option<String>> {
    Ok(match term.spine().0.node() {
        Node::Constant(constant) => Some(library.constant(*constant)?.name.clone()),
        Node::Inductive(inductive) => Some(library.inductive(*inductive)?.name.clone()),
        Node::Lambda(binder) => predicate(library, &binder.body)?,
        _ => None,
    })
}

/// The axioms other than classical logic that the user's own proofs mention, from `theorem` down.
fn axioms(library: &Library, theorem: Global) -> Result<Vec<String>> {
    let (mut seen, mut pending) = (FxHashSet::from_iter([theorem]), vec![theorem]);
    let mut axioms = Vec::new();
    while let Some(global) = pending.pop() {
        let constant = library.constant(global)?;
        if !constant.has_body {
            let is_classical = library.is_proposition(&constant.ty)?
                && primitive::classical(&Formula::of(library, &constant.ty)?).is_some();
            axioms.extend((!is_classical).then(|| constant.name.clone()));
        } else if !constant.name.starts_with("Coq.")
            && let Some(body) = library.body(global)?
        {
            body.walk(&mut |node| match *node {
                Node::Constant(used) if seen.insert(used) => pending.push(used),
                _ => {}
            });
        }
    }
    axioms.sort();
    Ok(axioms)
}
