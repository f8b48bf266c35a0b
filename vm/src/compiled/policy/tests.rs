//! The policy on made-up reports. No code runs.

use lamc_compiler::optimise::{Cause, Event, Exits};
use lamc_compiler::units::UnitId;

use super::{Made, Order, Policy, Recipe};
use crate::compiled::trace::{Purpose, Trace};
use crate::compiled::tuning::Tuning;

const A: UnitId = UnitId(10);
const B: UnitId = UnitId(11);

/// The trace that a unit's reports lead to, and how many it took.
fn until_hot(policy: &mut Policy, unit: UnitId) -> (Trace, u32) {
    let record = |reports| match policy.on_report(unit)? {
        Order::Record(trace) => Some((trace, reports)),
        other => panic!("{other:?}"),
    };
    (1..100_000).find_map(record).expect("the unit gets hot")
}

/// Completes a trace with `units`, round and round.
fn record(
    policy: &mut Policy,
    mut trace: Trace,
    units: impl Iterator<Item = u32> + Clone,
) -> Option<Recipe> {
    let mut events =
        units.cycle().map(|unit| Event { unit: UnitId(unit), small: true, holds: true });
    while !trace.add(events.next().unwrap(), &policy.tuning) {}
    policy.on_trace(trace, |_| false).map(|order| match order {
        Order::Optimise(recipe) => recipe,
        other => panic!("{other:?}"),
    })
}

/// A region with a side exit for a guard, and another for a safepoint.
fn made(instructions: usize, is_cut: bool) -> Option<Made> {
    Some(Made { instructions, exits: Exits::at_entry([Cause::Guard, Cause::Other]), is_cut })
}

/// A policy in which `A` has the region of a loop through `A` and `B`.
fn with_loop(tuning: &Tuning, instructions: usize) -> Policy {
    let mut policy = Policy::new(tuning);
    let (trace, _) = until_hot(&mut policy, A);
    let recipe = record(&mut policy, trace, A.0..=B.0).unwrap();
    policy.on_optimised(recipe, made(instructions, false));
    policy
}

#[test]
fn a_loop_gets_a_large_budget_at_once_and_other_code_the_smallest() {
    let tuning = Tuning::default();
    for (units, budget) in [(10..20, tuning.loop_budget), (10..5000, tuning.budget)] {
        let mut policy = Policy::new(&tuning);
        let (trace, reports) = until_hot(&mut policy, A);
        assert_eq!((reports, trace.purpose), (1, Purpose::First));
        assert_eq!(record(&mut policy, trace, units).unwrap().budget, budget);
    }
}

#[test]
fn a_unit_that_a_region_covers_waits_longer_than_another() {
    let tuning = Tuning::default();
    let [covered, other] =
        [B, UnitId(12)].map(|unit| until_hot(&mut with_loop(&tuning, 1), unit).1);
    assert_eq!(covered, other + tuning.covered_reports);
    let mut policy = with_loop(&tuning, 1);
    assert!((0..10_000).all(|_| policy.on_report(A).is_none()));
}

#[test]
fn a_costly_region_is_paid_for_before_the_next() {
    let tuning = Tuning { advance: 0, record_cost: 0, event_cost: 0, ..Tuning::default() };
    let (_, reports) = until_hot(&mut with_loop(&tuning, 1000), UnitId(12));
    assert_eq!(i64::from((1 + reports) * tuning.period), 1000 * tuning.instruction_cost);
}

#[test]
fn a_failing_guard_is_traced_once_and_then_the_region_is_made_anew() {
    let (tuning, instructions) = (Tuning::default(), 50);
    let mut policy = with_loop(&tuning, instructions as usize);
    assert!((0..10_000).all(|_| policy.on_side_exit(A, 1).is_none()));
    for taken in 1.. {
        match policy.on_side_exit(A, 0) {
            Some(Order::Record(trace)) => {
                assert_eq!((taken, trace.purpose), (tuning.hot_exit, Purpose::Exit(0)));
                assert!(record(&mut policy, trace, 20..30).is_none());
            }
            Some(Order::Optimise(recipe)) => {
                assert_eq!(taken, instructions * tuning.regrow);
                return assert_eq!((recipe.generation, recipe.traces.len()), (1, 2));
            }
            other => assert!(other.is_none() && taken < 10_000),
        }
    }
}

#[test]
fn the_last_generation_is_sealed_and_left_alone() {
    let tuning = Tuning {
        generations: 3,
        regrow: 0,
        hot_exit: 1,
        advance: i64::MAX / 2,
        ..Tuning::default()
    };
    let mut policy = with_loop(&tuning, 50);
    let mut sealed = Vec::new();
    for _ in 0..1000 {
        match policy.on_side_exit(A, 0) {
            Some(Order::Record(trace)) => assert!(record(&mut policy, trace, 20..30).is_none()),
            Some(Order::Optimise(recipe)) => {
                sealed.push(recipe.request(false).sealed);
                policy.on_optimised(recipe, made(50, false));
            }
            other => assert!(other.is_none()),
        }
    }
    assert_eq!(sealed, [false, false, true]);
}

#[test]
fn a_region_that_is_cut_grows_to_the_largest_budget_and_no_further() {
    let tuning = Tuning::default();
    let (mut policy, mut budgets) = (Policy::new(&tuning), Vec::new());
    for _ in 0..100_000 {
        let Some(Order::Record(trace)) = policy.on_report(A) else { continue };
        let recipe = record(&mut policy, trace, 10..5000).unwrap();
        budgets.push(recipe.budget);
        policy.on_optimised(recipe, made(30, true));
    }
    assert!(budgets.is_sorted() && budgets.len() > 2);
    assert_eq!((budgets[0], budgets.pop()), (tuning.budget, Some(tuning.largest_budget)));
}

#[test]
fn without_credit_a_failing_region_is_suspended_and_then_mended_before_any_other() {
    let tuning = Tuning { advance: 0, regrow: 0, hot_exit: 1, ..Tuning::default() };
    let mut policy = with_loop(&tuning, 1000);
    let Some(Order::Record(trace)) = policy.on_side_exit(A, 0) else { panic!("no trace") };
    assert!(record(&mut policy, trace, 20..30).is_none());
    assert!(matches!(policy.on_side_exit(A, 0), Some(Order::Suspend(A))));
    let order = (0..100_000).find_map(|_| policy.on_report(UnitId(12)));
    let Some(Order::Optimise(recipe)) = order else { panic!("{order:?}") };
    assert_eq!((recipe.entry, recipe.traces.len()), (A, 2));
}

#[test]
fn a_region_begins_at_the_outermost_loop_that_has_a_header() {
    let mut policy = Policy::new(&Tuning::default());
    let (mut trace, _) = until_hot(&mut policy, A);
    let turn = [[A; 20].as_slice(), &[B, UnitId(12), UnitId(12)]].concat();
    let mut events = turn.iter().cycle().map(|&unit| Event { unit, small: true, holds: true });
    while !trace.add(events.next().unwrap(), &policy.tuning) {}
    let order = policy.on_trace(trace, |unit| unit != B);
    assert!(matches!(order, Some(Order::Optimise(Recipe { entry: UnitId(12), .. }))));
}

#[test]
fn base_code_is_made_general_once() {
    let mut policy = Policy::new(&Tuning { failures: 3, ..Tuning::default() });
    let verdicts = [(); 4].map(|()| (policy.on_guard_failure(A), policy.is_general(A)));
    assert_eq!(verdicts, [(false, false), (false, false), (true, true), (false, true)]);
    assert!(!policy.is_general(B));
}
