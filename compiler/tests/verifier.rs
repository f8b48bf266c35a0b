//! The verifier accepts what the compiler makes, and rejects each kind of damage to it.

use std::sync::Arc;

use lamc_compiler::builtin::Primitive;
use lamc_compiler::bytecode::{BaseCompiler, CacheUse, Function, Mode, Op, verify};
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
    let function = BaseCompiler::default()
        .compile(unit, &mut units, &scope, Mode { counting: true, is_general: false })
        .unwrap()
        .clone();
    (units, function)
}

fn rejects(units: &Units, function: &Function, damage: impl Fn(Op) -> Option<Op>, reason: &str) {
    assert_eq!(verify(function, units), Ok(()));
    let mut damaged = function.clone();
    let ops = &mut damaged.shape.ops;
    let (at, op) = ops.iter().enumerate().find_map(|(at, &op)| Some((at, damage(op)?))).unwrap();
    ops[at] = op;
    let verdict = verify(&damaged, units).unwrap_err();
    assert!(verdict.contains(reason), "{verdict}");
}

#[test]
fn damage_to_base_code_is_found() {
    let (units, function) = compile(r"\f\x f (f x)");
    let rejects = |is_target: fn(Op) -> bool, new: Op, reason| {
        rejects(&units, &function, |op| is_target(op).then_some(new), reason);
    };
    let enter = |op| matches!(op, Op::Enter { .. });
    let closure = |op| matches!(op, Op::Closure { .. });
    let grab = |op| matches!(op, Op::Grab { .. });
    rejects(enter, Op::Enter { closure: 9 }, "not set");
    rejects(enter, Op::Count { index: 1, steps: 3 }, "falls into a label");
    rejects(enter, Op::Count { index: 0, steps: 3 }, "no counter");
    rejects(enter, Op::EnterStatic { index: 0 }, "no constant");
    rejects(enter, Op::Decline { grabbed: 2 }, "the process has changed");
    rejects(closure, Op::Field { to: 3, closure: 1, index: 0 }, "no closure");
    rejects(closure, Op::Field { to: 3, closure: 0, index: 0 }, "outside the closure");
    rejects(closure, Op::Save { to: 3 }, "wrong kind");
    rejects(closure, Op::Save { to: 1 }, "not set in order");
    rejects(closure, Op::Constant { to: 3, index: 5 }, "no constant");
    rejects(grab, Op::Grab { to: 1, count: 2, otherwise: 0 }, "backward");
    rejects(grab, Op::Grab { to: 1, count: 900, otherwise: 6 }, "too many registers");
    rejects(|op| matches!(op, Op::Decline { .. }), Op::Decline { grabbed: 1 }, "has changed");
}

#[test]
fn a_function_that_grows_the_cache_must_check_it() {
    let (units, function) = compile(r"\f f f f");
    let steady =
        |op| matches!(op, Op::Prologue { .. }).then_some(Op::Prologue { cache: CacheUse::Steady });
    rejects(&units, &function, steady, "grows unchecked");
}

#[test]
fn arithmetic_needs_its_guards() {
    let (units, function) = compile("int_plus");
    let unchecked = |op| match op {
        Op::GuardSmall { value: 2, otherwise } => Some(Op::GuardSmall { value: 1, otherwise }),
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
fn terms_that_differ_only_in_constants_have_one_shape() {
    let shape = |text| compile(text).1.shape;
    assert_eq!(shape(r"\k int_plus 1 2 (\n k n stop)"), shape(r"\j int_plus 3 4 (\m j m print)"));
    assert_ne!(shape(r"\k int_plus 1 2 k"), shape(r"\k int_minus 1 2 k"));
}

#[test]
fn a_loop_must_poll() {
    let (mut units, omega) = compile(r"(\x x x) (\x x x)");
    let [argument, head] = [1, 2].map(|offset| UnitId(omega.unit.0 + offset));
    units.prepare(argument, &Scope::default());
    units.prepare(head, &Scope::default());
    let event = |unit| Event { unit, small: false, holds: false };
    let trace = [vec![event(omega.unit), event(head)], vec![event(argument); 200]].concat();
    let request = Request {
        entry: omega.unit,
        traces: &[trace],
        counting: false,
        budget: 1000,
        sealed: false,
    };
    let mut function = optimise(&units, request).unwrap().function;
    let ops = &mut function.shape.ops;
    let block = ops.iter().position(|op| matches!(op, Op::Block { .. })).unwrap();
    let Op::Poll { otherwise, .. } = ops[block + 1] else { panic!("{ops:?}") };
    ops[block + 1] = Op::Grab { to: 0, count: 0, otherwise };
    assert_eq!(verify(&function, &units), Err("a loop does not poll".into()));
}
