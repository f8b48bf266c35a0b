//! Seeded, so that a failure repeats. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` widen the search.

use std::cell::RefCell;

use proptest::collection::vec;
use proptest::prelude::any;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::{Setting, compare_engines};
use crate::Outcome;

fn engines_agree(setting: Setting, seed: u64) {
    let mut config =
        Config { failure_persistence: None, max_shrink_time: 20_000, ..Config::default() };
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(seed);
    }
    let runs = RefCell::new(Vec::new());
    let verdict = TestRunner::new(config).run(&vec(any::<u8>(), 0..1200), |bytes| {
        let run = compare_engines(&bytes, setting);
        runs.borrow_mut().push(run);
        Ok(())
    });
    if let Err(failure) = verdict {
        panic!("{failure}");
    }
    // Agreement says little unless the programs run for a while, and end in every way.
    let runs = runs.into_inner();
    assert!(runs.iter().filter(|run| run.1 > 1000).count() > runs.len() / 3);
    for outcome in [Outcome::Stopped, Outcome::Stuck, Outcome::StepLimit] {
        assert!(
            runs.iter().filter(|run| run.0 == outcome).count() > runs.len() / 20,
            "too few are {outcome}"
        );
    }
}

#[test]
fn engines_agree_as_users_get_them() {
    engines_agree(Setting::Usual, 1);
}

#[test]
fn engines_agree_with_a_tiny_cache_and_constant_collections() {
    engines_agree(Setting::Stress, 2);
}

#[test]
fn engines_agree_whenever_tiers_change() {
    engines_agree(Setting::Random, 3);
}
