//! The checker alone, on derivations that inference would never hand to it. Each refusal stands
//! beside the nearest derivation that is right.

use super::*;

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

#[test]
fn an_eigenvariable_of_either_order_may_not_be_free_in_a_hypothesis() {
    let (x, p) = (Variable::fresh("x", Sort::NUMBER), Variable::fresh("P", Sort::Predicate(1)));
    for variable in [&x, &p] {
        let formula = p.of([x.value()]);
        let right = generalise(variable, assume(formula.clone(), |h| h));
        assert!(proves(right, all(variable, formula.clone().implies(formula.clone()))));
        for logic in [Logic::Classical, Logic::Intuitionistic] {
            refuses(logic, &assume(formula.clone(), |h| generalise(variable, h)), "eigenvariable");
        }
    }
}

#[test]
fn an_eigenvariable_may_not_be_free_in_a_datum() {
    let x = Variable::fresh("x", Sort::NUMBER);
    let receive =
        |value| Proof::Receive(Name::fresh("n"), value, generalise(&x, Proof::Trivial).into());
    assert!(conclusion(Logic::Classical, &receive(number(3))).is_ok());
    refuses(Logic::Classical, &receive(x.value()), "eigenvariable");
}

#[test]
fn second_order_substitution_does_not_capture() {
    let [x, y] = ["x", "y"].map(|text| Variable::fresh(text, Sort::NUMBER));
    let p = Variable::fresh("P", Sort::Predicate(1));
    let general = all(&p, all(&y, p.of([y.value()])));
    let instance = |value: Tree| assume(general.clone(), |h| h.instance(value));
    let is_y = equal(x.value(), y.value()).bind(Head::Lambda, &x).unwrap();
    let (right, captured) =
        (all(&x, equal(x.value(), y.value())), all(&y, equal(y.value(), y.value())));
    assert!(proves(instance(is_y.clone()), general.clone().implies(right)));
    assert!(!proves(instance(is_y), general.clone().implies(captured)));

    // Nor may a binder inside the value capture an argument.
    let is_all = all(&y, equal(x.value(), y.value())).bind(Head::Lambda, &x).unwrap();
    let right = all(&x, all(&y, equal(x.value(), y.value())));
    let captured = all(&x, all(&y, equal(y.value(), y.value())));
    assert!(proves(instance(is_all.clone()), general.clone().implies(right)));
    assert!(!proves(instance(is_all), general.clone().implies(captured)));

    let reaching_out = Tree::abstraction(Head::Bound(1), 1);
    refuses(Logic::Classical, &instance(reaching_out), "ill formed");
}

#[test]
fn only_a_datum_for_e_is_given_for_e() {
    let give = |argument| Proof::Successor.instance(number(2)).apply(argument);
    let two = || Proof::Numeral(2_u8.into());
    assert!(conclusion(Logic::Classical, &give(two())).is_ok());
    refuses(Logic::Classical, &give(Proof::Numeral(3_u8.into())), "wrong conclusion");
    refuses(Logic::Classical, &give(Proof::Successor.instance(number(1))), "computed term");
    refuses(Logic::Classical, &assume(Tree::unit(Head::All), give), "computed term");
    let n = Name::fresh("n");
    refuses(
        Logic::Classical,
        &Proof::Receive(n.clone(), number(2), Proof::Hypothesis(n).into()),
        "no proof",
    );
}

#[test]
fn induction_is_relativised() {
    let (x, z) = (Variable::fresh("x", Sort::NUMBER), Variable::fresh("Z", Sort::Predicate(1)));
    let principle = |range: &dyn Fn(Tree) -> Tree| {
        let step = Tree::new(
            Head::Given,
            [x.value(), z.of([x.value()]).implies(z.of([x.value().successor(1_u8)]))],
        );
        all(&z, z.of([number(0)]).implies(all(&x, step).implies(all(&x, range(z.of([x.value()]))))))
    };
    assert!(proves(Proof::Recursor, principle(&|body| Tree::new(Head::Given, [x.value(), body]))));
    assert!(!proves(Proof::Recursor, principle(&|body| body)));
}

#[test]
fn conversion_computes_and_no_more() {
    let x = Variable::fresh("x", Sort::NUMBER).value();
    let converts = |a: Tree, b| proves(reflexivity(a.clone()), equal(a, b));
    assert!(converts(Standard::Times.call([number(1000), number(1000)]), number(1_000_000)));
    assert!(converts(Standard::Plus.call([number(0), x.clone()]), x.clone()));
    assert!(!converts(Standard::Plus.call([x.clone(), number(0)]), x));
    assert!(!converts(number(0), number(1)));
    assert!(!proves(Proof::Trivial, Tree::new(Head::Null, [number(1)])));
}

#[test]
fn the_logics_stay_apart() {
    let bottom = || Tree::unit(Head::All);
    assert!(conclusion(Logic::Classical, &Proof::Peirce(bottom(), bottom())).is_ok());
    refuses(Logic::Intuitionistic, &Proof::Peirce(bottom(), bottom()), "another logic");
    refuses(Logic::Classical, &Proof::Pair(bottom(), bottom()), "another logic");
    refuses(Logic::Classical, &Proof::Numeral(1_u8.into()), "another logic");
    for head in [Head::Pole, Head::Hole(0), Head::Notation(Name::fresh("N")), Head::Bound(0)] {
        refuses(Logic::Classical, &assume(Tree::new(head, []), |h| h), "ill formed");
    }
    refuses(Logic::Classical, &Proof::Recursor.instance(bottom()), "ill formed");
}

#[test]
fn an_existential_premise_commutes_without_capture() {
    let (x, p) = (Variable::fresh("x", Sort::NUMBER), Variable::fresh("P", Sort::Predicate(1)));
    let some = p.of([x.value()]).bind(Head::Exists, &x).unwrap();
    let identity = generalise(&x, assume(p.of([x.value()]), |h| h));
    let wrong = Proof::Convert(identity.into(), some.clone().implies(p.of([x.value()])));
    refuses(Logic::Intuitionistic, &wrong, "wrong conclusion");
    let pack = |value| {
        generalise(&x, assume(p.of([x.value()]), |h| Proof::Witness(some.clone(), value, h.into())))
    };
    let right = Proof::Convert(pack(x.value()).into(), some.clone().implies(some.clone()));
    assert!(conclusion(Logic::Intuitionistic, &right).is_ok());
    refuses(Logic::Intuitionistic, &pack(number(0)), "wrong conclusion");
}

/// An expression in `Bound(0)` and `Bound(1)`.
fn expression() -> impl proptest::strategy::Strategy<Value = Tree> {
    use proptest::prelude::*;
    let leaf = prop_oneof![
        (0..4_u32).prop_map(number),
        (0..2_usize).prop_map(|i| Tree::new(Head::Bound(i), []))
    ];
    leaf.prop_recursive(4, 16, 2, |inner| {
        (0..6_usize, inner.clone(), inner).prop_map(|(choice, a, b)| {
            match Standard::ALL.get(choice) {
                Some(symbol) => symbol.call(&[a, b][..symbol.arity()]),
                None => a.successor(1_u8),
            }
        })
    })
}

proptest::proptest! {
    #[test]
    fn a_normal_form_has_the_same_values(tree in expression(), x in 0..5_u32, y in 0..5_u32) {
        let (signature, values) = (Signature::default(), [x.into(), y.into()]);
        let normal = signature.normalise(&tree).unwrap();
        assert_eq!(signature.evaluate(&normal, &values).unwrap(), signature.evaluate(&tree, &values).unwrap());
        assert_eq!(signature.normalise(&normal).unwrap(), normal);
    }
}
