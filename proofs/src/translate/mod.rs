//! The negative translation from PA2+ to HA2, which Miquel's paper takes from Oliva and Streicher.
//!
//! A formula A gives `A^⊥`, the type of the stacks that oppose it, and `A^¬¬ = A^⊥ → R`. A term
//! becomes a function of its stack, and a stack becomes nested pairs.

mod derivation;
mod lower;
mod reduce;
mod term;
#[cfg(test)]
mod tests;

use lamc_compiler::diagnostic::quoted;
use rustc_hash::FxHashMap;

use self::derivation::Translator;
pub(crate) use self::lower::lower;
pub(crate) use self::reduce::reduce;
pub(crate) use self::term::{process, term};
use crate::code::{Code, Global, erase, is_same};
use crate::fault::{Fault, Result};
use crate::kernel::{Checker, Head, Logic, Name, Standard, Tree};
use crate::limits;
use crate::link::Linked;
use crate::theory::{Evidence, Theory};

fn pole() -> Tree {
    Tree::new(Head::Pole, [])
}

/// `A^¬¬`
pub(crate) fn formula(a: &Tree) -> Result<Tree> {
    Ok(stacks(a)?.implies(pole()))
}

/// `A^⊥`. An expression is left as it is.
fn stacks(a: &Tree) -> Result<Tree> {
    let _level = limits::descend()?;
    match (a.head(), a.parts()) {
        (Head::Null, [e]) => Tree::new(Head::Null, [Standard::Neg.call([e.clone()])]),
        (Head::Implies, [a, b]) => Tree::new(Head::And, [formula(a)?, stacks(b)?]),
        (Head::Given, [e, b]) => {
            Tree::new(Head::And, [Tree::new(Head::Nat, [e.clone()]), stacks(b)?])
        }
        (Head::All(binder), [body]) => Tree::new(Head::Exists(binder.clone()), [stacks(body)?]),
        (Head::Lambda(_), _) => a.map(stacks)?,
        _ => return Ok(a.clone()),
    }
    .within_limits()
}

/// The translation of each definition that is linked, but for function symbols, which HA2 has.
pub(crate) fn definitions(theory: &Theory, linked: &Linked) -> Result<FxHashMap<Global, Code>> {
    let translate = |(global, code): &(Global, Code)| {
        let (translated, k) = (term(&theory.signature, code)?, Name::fresh("k"));
        // On the machine a name is never a datum, not even if it is defined as one.
        let is_datum = matches!(code, Code::Numeral(_));
        Ok((
            global.clone(),
            if is_datum { translated.on([(&k).into()]).of(&k) } else { translated },
        ))
    };
    let named =
        linked.definitions.iter().filter(|(global, _)| !matches!(global, Global::Function(_)));
    named.map(translate).collect()
}

/// Has the HA2 checker confirm `t* : A^¬¬` for each of `lemmas`, which are in order and include all
/// that they use. It fails on a trusted one.
pub(crate) fn certify(theory: &Theory, lemmas: &[usize]) -> Result<()> {
    let mut statements = Vec::new();
    for &index in lemmas {
        limits::renew_work();
        let lemma = &theory.lemmas[index];
        let Evidence::Proved(proof) = &lemma.evidence else {
            let message = format!(
                "{} is realized by hand, and only proofs have a translation",
                quoted(&lemma.name)
            );
            return Err(Fault::new(message).help(format!("it is at {}", lemma.place)));
        };
        let (statement, translated) =
            (formula(theory.statement(index))?, Translator::new(theory).translate(proof)?.0);
        // The lemmas in between are not used, and stand as ⊤.
        statements.resize(index, Tree::unit(Head::Exists));
        Checker::new(Logic::Intuitionistic, &theory.signature, &statements)
            .theorem(&translated, &statement)?;
        let expected = term(&theory.signature, &lemma.code())?;
        if !is_same(&erase(&translated), &expected, &mut Vec::new()) {
            return Err(Fault::new(format!(
                "the derivation for {} is about another term",
                quoted(&lemma.name)
            )));
        }
        statements.push(statement);
    }
    limits::renew_work();
    Ok(())
}
