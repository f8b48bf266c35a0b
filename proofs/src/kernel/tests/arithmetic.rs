//! Normal forms, against the equations taken one step at a time.

use proptest::prelude::*;

use super::*;

/// An expression in `Bound(0)` and `Bound(1)`.
fn expression() -> impl Strategy<Value = Tree> {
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

/// A symbol on normal forms, by its equations and nothing else.
fn by_equations(symbol: Standard, a: &Tree, b: &Tree) -> Tree {
    let previous = |e: &Tree| (*e.split().0 > 0_u8.into()).then(|| e.without(&1_u8.into()));
    match (symbol, previous(a), previous(b)) {
        (Standard::Plus, ..) if a.is_zero() => b.clone(),
        (Standard::Plus, Some(x), _) => by_equations(symbol, &x, b).successor(1_u8),
        (Standard::Times | Standard::Pred, ..) if a.is_zero() => number(0),
        (Standard::Times, Some(x), _) => {
            by_equations(Standard::Plus, &by_equations(symbol, &x, b), b)
        }
        (Standard::Minus, ..) if b.is_zero() => a.clone(),
        (Standard::Minus, _, Some(_)) if a.is_zero() => number(0),
        (Standard::Minus, Some(x), Some(y)) => by_equations(symbol, &x, &y),
        (Standard::Pred, Some(x), _) => x,
        (Standard::Neg, ..) if a.is_zero() => number(1),
        (Standard::Neg, Some(_), _) => number(0),
        _ => symbol.call(&[a.clone(), b.clone()][..symbol.arity()]),
    }
}

fn literal_form(tree: &Tree) -> Tree {
    let parts: Vec<_> = tree.parts().iter().map(literal_form).collect();
    match tree.head() {
        Head::Symbol(f) => by_equations(Standard::of(f).unwrap(), &parts[0], parts.last().unwrap()),
        head => Tree::new(head.clone(), parts),
    }
}

#[test]
fn a_coefficient_of_any_size_is_one_node() {
    let x = Variable::fresh("x", Sort::NUMBER).value();
    let converts = |a: Tree, b| proves(reflexivity(a.clone()), equal(a, b));
    let times = |n: u32, b: &Tree| Standard::Times.call([number(n), b.clone()]);
    for b in [x.clone(), x.clone().successor(2_u8)] {
        let sum = |n| Standard::Plus.call([times(n, &b), b.clone()]);
        assert!(converts(times(4_000_000_000, &b), sum(3_999_999_999)));
        assert!(!converts(times(4_000_000_000, &b), sum(4_000_000_000)));
        assert!(!converts(times(3, &b), Standard::Plus.call([b.clone(), times(2, &b)])));
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(3000))]

    /// A normal form is congruent to its expression, and depends only on the literal one. So two
    /// are equal exactly when the literal ones are.
    #[test]
    fn normal_forms_decide_congruence(tree in expression()) {
        crate::limits::renew_work();
        let normalise = |tree: &Tree| Signature::default().normalise(tree).unwrap();
        let (normal, literal) = (normalise(&tree), literal_form(&tree));
        prop_assert_eq!(&literal_form(&normal), &literal);
        prop_assert_eq!(normalise(&literal), normal);
    }

    #[test]
    fn a_normal_form_has_the_same_values(tree in expression(), x in 0..5_u32, y in 0..5_u32) {
        let (signature, values) = (Signature::default(), [x.into(), y.into()]);
        let normal = signature.normalise(&tree).unwrap();
        assert_eq!(signature.evaluate(&normal, &values).unwrap(), signature.evaluate(&tree, &values).unwrap());
        assert_eq!(signature.normalise(&normal).unwrap(), normal);
    }
}
