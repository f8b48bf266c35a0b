//! The conditions on a function symbol's equations.

use super::*;

fn exactly(n: u32) -> Pattern {
    Pattern { offset: n.into(), is_open: false }
}

fn from(n: u32) -> Pattern {
    Pattern { offset: n.into(), is_open: true }
}

/// A call of the symbol that is being defined.
fn f<const N: usize>(arguments: [Tree; N]) -> Tree {
    Tree::new(Head::Symbol(Signature::default().next("f")), arguments)
}

fn s(e: Tree) -> Tree {
    e.successor(1_u8)
}

/// Defines f, and says why not if it cannot. A refusal leaves no symbol behind.
fn define(equations: &[(&[Pattern], Tree)]) -> String {
    let equation = |(patterns, body): &(&[Pattern], Tree)| Equation {
        patterns: patterns.to_vec(),
        body: body.clone(),
        span: 0..0,
    };
    let mut signature = Signature::default();
    let name = signature.next("f");
    let result = signature.define("f", equations.iter().map(equation).collect());
    assert_eq!(signature.arity(&name).is_some(), result.is_ok());
    result.map_or_else(|fault| fault.unplaced().message, |()| "accepted".into())
}

#[test]
fn exactly_one_equation_applies() {
    let cases = |patterns: &[&[Pattern]]| {
        define(&patterns.iter().map(|row| (*row, number(0))).collect::<Vec<_>>())
    };
    assert_eq!(cases(&[&[exactly(0)], &[exactly(1)], &[from(2)]]), "accepted");
    assert_eq!(cases(&[]), "no equation gives `f`");
    assert_eq!(cases(&[&[from(1)]]), "no equation gives `f(0)`");
    assert_eq!(cases(&[&[exactly(0)], &[from(2)]]), "no equation gives `f(1)`");
    assert_eq!(cases(&[&[exactly(0)], &[exactly(1)]]), "no equation gives `f(2)`");
    assert_eq!(
        cases(&[&[exactly(0), from(0)], &[from(1), exactly(0)]]),
        "no equation gives `f(1, 1)`"
    );
    assert_eq!(cases(&[&[from(0)], &[exactly(7)]]), "two equations overlap at `f(7)`");
    assert_eq!(cases(&[&[from(3)], &[exactly(0)], &[from(1)]]), "two equations overlap at `f(3)`");
    assert!(cases(&[&[exactly(0)], &[from(1), from(0)]]).contains("number of arguments"));
}

#[test]
fn a_right_side_is_an_expression_in_the_variables_of_the_left() {
    let side = |body| define(&[(&[exactly(0), from(0)], body), (&[from(1), from(0)], number(0))]);
    assert_eq!(side(Standard::Plus.call([bound(1), s(bound(1))])), "accepted");
    let later = Name { id: Signature::default().next("g").id + 1, text: "g".into() };
    for wrong in [
        bound(0),
        bound(2),
        Standard::Pred.call([bound(2)]),
        Tree::new(Head::Bound(1), [number(0)]),
        Variable::fresh("x", Sort::NUMBER).value(),
        bottom(),
        Standard::Plus.call([number(0)]),
        f([number(0)]),
        Tree::new(Head::Symbol(later), []),
    ] {
        assert!(side(wrong.clone()).contains("no expression"), "{wrong}");
    }
}

#[test]
fn recursion_descends() {
    let (x, y) = (|| bound(0), || bound(1));
    let step = |body| {
        define(&[
            (&[exactly(0), from(0)], number(0)),
            (&[from(1), exactly(0)], number(0)),
            (&[from(1), from(1)], body),
        ])
    };
    for right in [f([x(), f([s(x()), y()])]), f([s(s(x())), y()]), f([number(0), number(9)])] {
        assert_eq!(step(right), "accepted");
    }
    for wrong in [
        f([s(x()), s(y())]),
        f([s(s(x())), s(y())]),
        f([number(1), number(1)]),
        f([y(), x()]),
        f([Standard::Pred.call([x()]), s(y())]),
        f([x(), f([s(x()), s(y())])]),
        Standard::Plus.call([f([x(), s(s(y()))]), f([s(s(x())), y()])]),
    ] {
        assert!(step(wrong.clone()).contains("may never end"), "{wrong}");
    }
}
