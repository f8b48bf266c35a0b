//! Seeded, so that a failure repeats. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` widen the search.

use std::cell::RefCell;

use proptest::collection::vec;
use proptest::prelude::any;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::{Setting, Summary, Work, compare_engines};
use crate::Outcome;

fn engines_agree(setting: Setting, seed: u64) -> Vec<Summary> {
    let mut config =
        Config { failure_persistence: None, max_shrink_time: 20_000, ..Config::default() };
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(seed);
    }
    let runs = RefCell::new(Vec::new());
    let verdict = TestRunner::new(config).run(&vec(any::<u8>(), 0..1200), |bytes| {
        let run = compare_engines(&bytes, setting);
        if runs.borrow().len().is_multiple_of(16) {
            assert_eq!(compare_engines(&bytes, setting), run, "the run does not repeat");
        }
        runs.borrow_mut().push(run);
        Ok(())
    });
    if let Err(failure) = verdict {
        panic!("{failure}");
    }
    // Agreement says little unless the programs run for a while, and end in every way.
    let runs = runs.into_inner();
    assert!(runs.iter().filter(|run| run.steps > 1000).count() > runs.len() / 3);
    for outcome in [Outcome::Stopped, Outcome::Stuck, Outcome::StepLimit] {
        assert!(
            runs.iter().filter(|run| run.outcome == outcome).count() > runs.len() / 20,
            "too few are {outcome}"
        );
    }
    runs
}

/// Each kind of work must happen in at least one of so many runs.
fn assert_every_tier_ran(runs: &[Summary], one_in: usize) {
    let check = |what: &str, amount: fn(&Work) -> u64| {
        let count = runs.iter().filter(|run| amount(&run.work) > 0).count();
        assert!(count * one_in >= runs.len(), "only {count} of {} runs had {what}", runs.len());
    };
    check("a region", |work| work.regions);
    check("a side exit", |work| work.side_exits);
    check("a collection", |work| work.collections);
    if cfg!(feature = "native") {
        check("native code", |work| work.native_functions);
    }
}

/// Few of these programs run long enough for a region. They test single steps and base code.
#[test]
fn engines_agree_as_users_get_them() {
    engines_agree(Setting::Usual, 1);
}

#[test]
fn engines_agree_with_a_tiny_cache_and_constant_collections() {
    assert_every_tier_ran(&engines_agree(Setting::Stress, 2), 3);
}

#[test]
fn engines_agree_whenever_tiers_change() {
    assert_every_tier_ran(&engines_agree(Setting::Random, 3), 4);
}
