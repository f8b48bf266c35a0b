//! The side conditions of the rules.

use super::*;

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

#[test]
fn a_hypothesis_is_the_nearest_of_its_name_and_ends_with_its_abstraction() {
    let (h, top) = (Name::fresh("h"), || null(number(0)));
    let named = || Proof::Hypothesis(h.clone());
    let under = |formula, body: Proof| Proof::Assume(h.clone(), formula, body.into());
    refuses(Logic::Classical, &named(), "not in the context");
    refuses(Logic::Classical, &under(top(), named()).apply(named()), "not in the context");
    refuses(
        Logic::Classical,
        &Proof::Successor.instance(number(0)).apply(named()),
        "not in the context",
    );
    let twice = || under(bottom(), under(top(), named()));
    assert!(proves(twice(), bottom().implies(top().implies(top()))));
    assert!(!proves(twice(), bottom().implies(top().implies(bottom()))));
}

#[test]
fn an_eigenvariable_may_not_be_a_function_or_hide_in_an_outer_hypothesis() {
    let f = Variable::fresh("f", Sort::Function(1));
    let over = |outer| assume(null(outer), |h| assume(bottom(), |_| generalise(&f, h)));
    accepts(Logic::Classical, &over(number(0)));
    refuses(Logic::Classical, &over(f.of([number(0)]).successor(1_u8)), "eigenvariable");
}

#[test]
fn a_lemma_and_a_symbol_must_exist() {
    let (signature, lemmas) = (Signature::default(), [null(number(0))]);
    let check = |proof| Checker::new(Logic::Classical, &signature, &lemmas).conclusion(&proof);
    assert_eq!(check(Proof::Lemma(0)).unwrap(), lemmas[0]);
    assert!(check(Proof::Lemma(1)).is_err());
    accepts(Logic::Classical, &Proof::Function(Standard::Neg.name()));
    refuses(Logic::Classical, &Proof::Function(signature.next("f")), "not in the signature");
}

#[test]
fn a_theorem_is_closed_well_formed_and_what_its_derivation_proves() {
    let signature = Signature::default();
    let checker = || Checker::new(Logic::Classical, &signature, &[]);
    let x = Variable::fresh("x", Sort::NUMBER);
    let (open, proof) = (equal(x.value(), x.value()), reflexivity(x.value()));
    assert!(checker().theorem(&generalise(&x, proof.clone()), &all(&x, open.clone())).is_ok());
    assert!(checker().theorem(&proof, &open).is_err());
    assert!(checker().theorem(&Proof::Trivial, &bottom()).is_err());
    assert!(checker().statement(&bottom()).is_ok());
    assert!(checker().statement(&number(0)).is_err());
    assert!(checker().statement(&Variable::fresh("P", Sort::FORMULA).value()).is_err());
}

#[test]
fn only_an_implication_is_applied_and_only_to_its_premise() {
    let identity = |formula| assume(formula, |h| h);
    accepts(Logic::Classical, &identity(null(number(0))).apply(Proof::Trivial));
    refuses(Logic::Classical, &identity(bottom()).apply(Proof::Trivial), "wrong conclusion");
    refuses(Logic::Classical, &Proof::Trivial.apply(Proof::Trivial), "no implication");
    refuses(Logic::Classical, &Proof::Recursor.apply(Proof::Trivial), "no implication");
}

#[test]
fn only_a_universal_formula_has_instances_and_only_of_its_sort() {
    refuses(Logic::Classical, &Proof::Trivial.instance(bottom()), "not universal");
    let false_null = assume(null(number(1)), |h| h.instance(bottom()));
    accepts(Logic::Classical, &false_null);
    let some = Tree::unit(Head::Exists);
    refuses(Logic::Intuitionistic, &assume(some, |h| h.instance(bottom())), "not universal");

    let sorts = [0, 1, 2].into_iter().flat_map(|n| [Sort::Function(n), Sort::Predicate(n)]);
    let variables: Vec<_> = sorts.map(|sort| Variable::fresh("v", sort)).collect();
    for (general, value) in variables.iter().flat_map(|a| variables.iter().map(move |b| (a, b))) {
        let proof = generalise(general, Proof::Trivial).instance(value.value());
        match general == value {
            true => accepts(Logic::Classical, &proof),
            false => refuses(Logic::Classical, &proof, "ill formed"),
        }
    }
}

#[test]
fn a_witness_is_for_an_existential_formula_and_of_its_sort() {
    let x = Variable::fresh("x", Sort::NUMBER);
    let is_number = |e| Tree::new(Head::Nat, [e]);
    let witness =
        |formula, value| Proof::Witness(formula, value, Proof::Numeral(3_u8.into()).into());
    let some = |body: Tree| body.bind(Head::Exists, &x).unwrap();
    let logic = Logic::Intuitionistic;
    accepts(logic, &witness(some(is_number(x.value())), number(3)));
    refuses(logic, &witness(some(is_number(x.value())), number(4)), "wrong conclusion");
    refuses(logic, &witness(all(&x, is_number(x.value())), number(3)), "not existential");
    refuses(logic, &witness(some(is_number(number(3))), bottom()), "ill formed");
    // Its instance at 3 is well formed, but the formula itself reaches outside its binder.
    let reaching = Standard::Times.call([number(0), bound(1)]);
    refuses(logic, &witness(some(is_number(reaching.successor(3_u8))), number(3)), "ill formed");
}

#[test]
fn each_rule_checks_the_trees_that_it_is_given() {
    let receive = |value| Proof::Receive(Name::fresh("n"), value, Proof::Trivial.into());
    accepts(Logic::Classical, &receive(number(0)));
    refuses(Logic::Classical, &receive(bottom()), "ill formed");
    refuses(Logic::Classical, &assume(number(0), |h| h), "ill formed");
    // This one is congruent to ⊤.
    let zero_times =
        |e| Proof::Convert(Proof::Trivial.into(), null(Standard::Times.call([number(0), e])));
    accepts(Logic::Classical, &zero_times(number(1)));
    refuses(Logic::Classical, &zero_times(bottom()), "ill formed");
    type Axiom = fn(Tree, Tree) -> Proof;
    let axioms: [(Logic, Axiom); 4] = [
        (Logic::Classical, Proof::Peirce),
        (Logic::Intuitionistic, Proof::Pair),
        (Logic::Intuitionistic, Proof::First),
        (Logic::Intuitionistic, Proof::Second),
    ];
    for (logic, axiom) in axioms {
        accepts(logic, &axiom(bottom(), bottom()));
        refuses(logic, &axiom(number(0), bottom()), "ill formed");
        refuses(logic, &axiom(bottom(), number(0)), "ill formed");
    }
}

#[test]
fn each_rule_stays_in_its_logic() {
    let classical = [
        Proof::Peirce(bottom(), bottom()),
        Proof::Trivial,
        Proof::Receive(Name::fresh("n"), number(0), Proof::Recursor.into()),
    ];
    let intuitionistic = [
        Proof::Numeral(1_u8.into()),
        Proof::Pair(bottom(), bottom()),
        Proof::First(bottom(), bottom()),
        Proof::Second(bottom(), bottom()),
        Proof::Witness(
            Tree::unit(Head::Exists),
            bottom().implies(bottom()),
            assume(bottom(), |h| h).into(),
        ),
    ];
    for (own, rules) in [&classical[..], &intuitionistic].into_iter().enumerate() {
        for rule in rules {
            accepts(LOGICS[own], rule);
            refuses(LOGICS[1 - own], rule, "another logic");
        }
    }
}
