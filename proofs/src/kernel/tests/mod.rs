//! The checker alone, on derivations that inference would never hand to it. Each refusal stands
//! beside the nearest derivation that is right.

mod arithmetic;
mod formulas;
mod rules;
mod signature;

use super::*;

const LOGICS: [Logic; 2] = [Logic::Classical, Logic::Intuitionistic];

fn number(n: u32) -> Tree {
    Tree::number(n)
}

fn all(variable: &Variable, body: Tree) -> Tree {
    body.bind(Head::All, variable).unwrap()
}

fn equal(a: Tree, b: Tree) -> Tree {
    let z = Variable::fresh("Z", Sort::Predicate(1));
    all(&z, z.of([a]).implies(z.of([b])))
}

fn generalise(variable: &Variable, body: Proof) -> Proof {
    Proof::Generalise(variable.clone(), body.into())
}

fn assume(formula: Tree, body: impl FnOnce(Proof) -> Proof) -> Proof {
    let name = Name::fresh("h");
    Proof::Assume(name.clone(), formula, body(Proof::Hypothesis(name)).into())
}

fn reflexivity(e: Tree) -> Proof {
    let z = Variable::fresh("Z", Sort::Predicate(1));
    generalise(&z, assume(z.of([e]), |h| h))
}

fn conclusion(logic: Logic, proof: &Proof) -> Result<Tree, String> {
    Checker::new(logic, &Signature::default(), &[])
        .conclusion(proof)
        .map_err(|fault| format!("{fault:?}"))
}

fn proves(proof: Proof, formula: Tree) -> bool {
    conclusion(Logic::Classical, &Proof::Convert(proof.into(), formula)).is_ok()
}

#[track_caller]
fn refuses(logic: Logic, proof: &Proof, why: &str) {
    let error = conclusion(logic, proof).expect_err("the derivation is wrong");
    assert!(error.contains(why), "{error}");
}

fn bottom() -> Tree {
    Tree::unit(Head::All)
}

fn null(e: Tree) -> Tree {
    Tree::new(Head::Null, [e])
}

fn bound(index: usize) -> Tree {
    Tree::new(Head::Bound(index), [])
}

#[track_caller]
fn accepts(logic: Logic, proof: &Proof) {
    conclusion(logic, proof).expect("the derivation is right");
}
