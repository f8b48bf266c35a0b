//! Which trees are formulas, and which formulas are the same.

use super::*;

fn assumption(formula: &Tree) -> Proof {
    assume(formula.clone(), |h| h)
}

fn converts(logic: Logic, from: &Tree, to: &Tree) -> bool {
    conclusion(logic, &assume(from.clone(), |h| Proof::Convert(h.into(), to.clone()))).is_ok()
}

#[test]
fn every_part_of_a_formula_has_its_sort() {
    let binder = |sort| Binder { text: "v".into(), sort };
    let under = |sort, body| Tree::new(Head::All(binder(sort)), [body]);
    let (p, f) =
        (Variable::fresh("P", Sort::Predicate(1)), Variable::fresh("f", Sort::Function(1)));
    let applied = |argument| Tree::new(Head::Bound(0), [argument]);
    let unknown = Tree::new(Head::Symbol(Signature::default().next("g")), []);
    let right_and_wrong = [
        (null(number(0)), null(bottom())),
        (null(number(0)), Tree::new(Head::Null, [])),
        (null(number(0)), null(Tree::new(Head::Number(0_u8.into()), [number(0)]))),
        (null(f.of([number(0)]).successor(1_u8)), null(bottom().successor(1_u8))),
        (null(Standard::Pred.call([number(0)])), null(Standard::Plus.call([number(0)]))),
        (null(Standard::Pred.call([number(0)])), null(Standard::Pred.call([bottom()]))),
        (null(number(0)), null(unknown)),
        (p.of([number(0)]), p.of([])),
        (p.of([number(0)]), p.of([bottom()])),
        (p.of([number(0)]), f.of([number(0)])),
        (p.of([number(0)]), p.value()),
        (bottom().implies(bottom()), number(0).implies(bottom())),
        (bottom().implies(bottom()), bottom().implies(number(0))),
        (under(Sort::NUMBER, null(bound(0))), under(Sort::NUMBER, bound(0))),
        (under(Sort::NUMBER, null(bound(0))), under(Sort::NUMBER, null(bound(1)))),
        (under(Sort::Predicate(1), applied(number(0))), under(Sort::FORMULA, applied(number(0)))),
        // A binder ends with its formula.
        (under(Sort::FORMULA, bottom().implies(bound(0))), bottom().implies(bound(0))),
        (bottom(), Tree::new(Head::Blank(0), [])),
        (bottom(), Tree::new(Head::Notation(Name::fresh("N")), [])),
    ];
    for (right, wrong) in &right_and_wrong {
        for logic in LOGICS {
            accepts(logic, &assumption(right));
            refuses(logic, &assumption(wrong), "ill formed");
        }
    }

    // The argument of a predicate is a number.
    let abstraction =
        |sort| Proof::Recursor.instance(Tree::new(Head::Lambda(binder(sort)), [bottom()]));
    accepts(Logic::Classical, &abstraction(Sort::NUMBER));
    refuses(Logic::Classical, &abstraction(Sort::FORMULA), "ill formed");
}

#[test]
fn each_connective_stays_in_its_logic() {
    let own = [
        (0, Tree::new(Head::Given, [number(0), bottom()])),
        (1, Tree::new(Head::Nat, [number(0)])),
        (1, Tree::new(Head::And, [bottom(), bottom()])),
        (1, Tree::unit(Head::Exists)),
        (1, Tree::new(Head::Pole, [])),
    ];
    for (logic, formula) in own {
        accepts(LOGICS[logic], &assumption(&formula));
        refuses(LOGICS[1 - logic], &assumption(&formula), "ill formed");
    }
}

#[test]
fn null_is_false_only_of_a_successor_and_true_only_of_zero() {
    let x = Variable::fresh("x", Sort::NUMBER).value();
    let (logic, top) = (Logic::Intuitionistic, Tree::unit(Head::Exists));
    for logic in LOGICS {
        assert!(converts(logic, &null(x.clone().successor(1_u8)), &bottom()));
        assert!(!converts(logic, &null(x.clone()), &bottom()));
        assert!(!converts(logic, &null(number(0)), &bottom()));
    }
    assert!(converts(logic, &null(number(0)), &top));
    assert!(!converts(logic, &null(x), &top));
    let signature = Signature::default();
    let exposed = Checker::new(Logic::Classical, &signature, &[]).expose(&null(number(0)));
    assert_eq!(exposed.unwrap(), null(number(0)));
}

#[test]
fn conversion_keeps_binders_and_variables_apart() {
    let [x, y] = ["x", "x"].map(|text| Variable::fresh(text, Sort::NUMBER));
    let [p, q] = ["P", "P"].map(|text| Variable::fresh(text, Sort::Predicate(2)));
    let (xy, yx) = (p.of([x.value(), y.value()]), p.of([y.value(), x.value()]));
    let logic = Logic::Classical;
    assert!(converts(logic, &all(&x, all(&y, xy.clone())), &all(&y, all(&x, yx.clone()))));
    assert!(!converts(logic, &all(&x, all(&y, xy.clone())), &all(&x, all(&y, yx.clone()))));
    assert!(!converts(logic, &xy, &yx));
    assert!(!converts(logic, &xy, &p.of([x.value(), x.value()])));
    assert!(!converts(logic, &xy, &p.of([y.value(), y.value()])));
    assert!(!converts(logic, &xy, &q.of([x.value(), y.value()])));
    assert!(!converts(logic, &all(&x, bottom()), &all(&p, bottom())));
}

#[test]
fn an_existential_premise_does_not_capture_the_conclusion() {
    let [x, y] = ["x", "y"].map(|text| Variable::fresh(text, Sort::NUMBER));
    let (a, b) = (null(x.value()), |v: &Variable| Tree::new(Head::Nat, [v.value()]));
    let some = all(&y, a.bind(Head::Exists, &x).unwrap().implies(b(&y)));
    let commuted = |v| all(&y, all(&x, a.clone().implies(b(v))));
    assert!(converts(Logic::Intuitionistic, &some, &commuted(&y)));
    assert!(!converts(Logic::Intuitionistic, &some, &commuted(&x)));
    let every = all(&y, all(&x, a.clone()).implies(b(&y)));
    assert!(!converts(Logic::Intuitionistic, &every, &commuted(&y)));
}
