//! The programs that compute expressions and function symbols: `f ⋆ n₁·…·nₖ·u·π ≻ u ⋆ f(n₁, …, nₖ)·π`.

use num_traits::Zero;

use crate::code::{Code, Global};
use crate::kernel::{Equation, Head, Name, Standard, Tree};

/// Goes on with `receiver` facing the value of an expression in which `Bound(i)` is `variables[i]`.
pub(crate) fn expression(tree: &Tree, variables: &[Name], receiver: Code) -> Code {
    let mut calls = Vec::new();
    let result = operand(tree, variables, &mut calls);
    let last = match calls.pop() {
        Some((call, _)) => call.on([receiver]),
        None => receiver.on([result]),
    };
    calls.into_iter().rfold(last, |rest, (call, name)| call.on([rest.under(&[&name])]))
}

/// A datum for the expression, which is in scope after `calls` have given their results.
fn operand(tree: &Tree, variables: &[Name], calls: &mut Vec<(Code, Name)>) -> Code {
    let function = |symbol| Code::Global(Global::Function(symbol));
    let head = match tree.head() {
        Head::Number(n) => return Code::Numeral(n.clone()),
        Head::Bound(index) => return Code::from(&variables[*index]),
        Head::Successor(count) if *count == 1_u8.into() => Code::Constant("s"),
        Head::Successor(count) => {
            function(Standard::Plus.name()).on([Code::Numeral(count.clone())])
        }
        Head::Symbol(symbol) => function(symbol.clone()),
        _ => unreachable!("equations and first-order statements have no other expressions"),
    };
    let call = head.on(tree.parts().iter().map(|part| operand(part, variables, calls)));
    let name = Name::fresh("m");
    calls.push((call, name.clone()));
    Code::from(&name)
}

/// The program for a defined symbol. It tries the equations in turn, and the last needs no test.
pub(crate) fn function(equations: &[Equation]) -> Code {
    let (last, others) = equations.split_last().expect("a defined symbol has an equation");
    let arguments: Vec<_> = last.patterns.iter().map(|_| Name::fresh("x")).collect();
    let k = Name::fresh("k");
    let body = others.iter().rfold(right_side(last, &arguments, &k), |rest, equation| {
        let other = Name::fresh("other");
        let tests = equation
            .patterns
            .iter()
            .zip(&arguments)
            .filter(|(p, _)| !p.is_open || !p.offset.is_zero());
        let tested = tests.rfold(right_side(equation, &arguments, &k), |passed, (pattern, x)| {
            let test = Code::Constant(if pattern.is_open { "int_le" } else { "int_eq" });
            test.on([Code::Numeral(pattern.offset.clone()), x.into(), passed, (&other).into()])
        });
        tested.under(&[&other]).on([rest])
    });
    body.under(&arguments.iter().chain([&k]).collect::<Vec<_>>())
}

fn right_side(equation: &Equation, arguments: &[Name], k: &Name) -> Code {
    let offsets =
        equation.patterns.iter().zip(arguments).filter(|(p, _)| p.is_open && !p.offset.is_zero());
    // Each argument is bound again, to the variable of its pattern.
    offsets.rfold(expression(&equation.body, arguments, k.into()), |body, (pattern, x)| {
        Code::Constant("int_minus").on([
            x.into(),
            Code::Numeral(pattern.offset.clone()),
            body.under(&[x]),
        ])
    })
}
