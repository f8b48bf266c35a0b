//! The verifier accepts what the compiler makes, and rejects each kind of damage to it.

use std::sync::Arc;

use lamc_compiler::builtin::Primitive;
use lamc_compiler::bytecode::{Function, Op, plain, verify};
use lamc_compiler::diagnostic::Source;
use lamc_compiler::optimise::{Event, Request, optimise};
use lamc_compiler::scope::Scope;
use lamc_compiler::syntax::parse_term;
use lamc_compiler::units::{Constant, UnitId, Units};

fn compile(text: &str) -> (Units, Function) {
    let term = parse_term(&Arc::new(Source { name: "test".into(), text: text.into() })).unwrap();
    let (mut units, scope) = (Units::default(), Scope::default());
    let Constant::Static(unit) = units.closed_term(&Arc::new(term), &scope) else {
        panic!("it is a closure")
    };
    units.prepare(unit, &scope);
    let function = plain(unit, units.rule(unit).unwrap(), true);
    (units, function)
}

fn rejects(units: &Units, function: &Function, damage: impl Fn(Op) -> Option<Op>, reason: &str) {
    assert_eq!(verify(function, units), Ok(()));
    let mut damaged = function.clone();
    let (at, op) =
        damaged.ops.iter().enumerate().find_map(|(at, &op)| Some((at, damage(op)?))).unwrap();
    damaged.ops[at] = op;
    let verdict = verify(&damaged, units).unwrap_err();
    assert!(verdict.contains(reason), "{verdict}");
}

#[test]
fn damage_to_plain_code_is_found() {
    let (units, function) = compile(r"\f\x f (f x)");
    let enter = |new: Op| move |op| matches!(op, Op::Enter { .. }).then_some(new);
    let closure = |new: Op| move |op| matches!(op, Op::Closure { .. }).then_some(new);
    let grab = |new: Op| move |op| matches!(op, Op::Grab { .. }).then_some(new);
    rejects(&units, &function, enter(Op::Enter { closure: 9 }), "not set");
    rejects(&units, &function, enter(Op::Count { index: 0 }), "falls into a label");
    rejects(&units, &function, closure(Op::Field { to: 3, closure: 1, index: 0 }), "no closure");
    rejects(
        &units,
        &function,
        closure(Op::Field { to: 3, closure: 0, index: 0 }),
        "outside the closure",
    );
    rejects(&units, &function, closure(Op::Save { to: 3 }), "wrong kind");
    rejects(&units, &function, closure(Op::Save { to: 1 }), "not set in order");
    rejects(&units, &function, closure(Op::Constant { to: 3, index: 5 }), "no constant");
    rejects(&units, &function, grab(Op::Grab { to: 1, count: 2, otherwise: 0 }), "backward");
    rejects(
        &units,
        &function,
        grab(Op::Grab { to: 1, count: 900, otherwise: 5 }),
        "too many registers",
    );
}

#[test]
fn arithmetic_needs_its_checks() {
    let (units, function) = compile("int_plus");
    let unchecked = |op| match op {
        Op::ExpectSmall { value: 2, otherwise } => Some(Op::ExpectSmall { value: 1, otherwise }),
        _ => None,
    };
    rejects(&units, &function, unchecked, "wrong kind");
    let on_strings = |op| match op {
        Op::Arithmetic { to, left, right, otherwise, .. } => {
            Some(Op::Arithmetic { primitive: Primitive::Concat, to, left, right, otherwise })
        }
        _ => None,
    };
    rejects(&units, &function, on_strings, "no arithmetic");
}

#[test]
fn a_loop_must_poll() {
    let (mut units, omega) = compile(r"(\x x x) (\x x x)");
    let halves = [1, 2].map(|offset| UnitId(omega.unit.0 + offset));
    halves.iter().for_each(|&half| units.prepare(half, &Scope::default()));
    let event = |unit| Event { unit, small: false, holds: false };
    let trace = [vec![event(omega.unit), event(halves[0])], vec![event(halves[1]); 200]].concat();
    let request = Request {
        entry: omega.unit,
        traces: &[trace],
        counting: false,
        budget: 1000,
        sealed: false,
    };
    let mut function = optimise(&units, request).unwrap().function;
    let block = function.ops.iter().position(|op| matches!(op, Op::Block { .. })).unwrap();
    let Op::Poll { otherwise, .. } = function.ops[block + 1] else { panic!("{function:?}") };
    function.ops[block + 1] = Op::Grab { to: 0, count: 0, otherwise };
    assert_eq!(verify(&function, &units), Err("a loop does not poll".into()));
}
