//! Bytes become a program and a tuning, on which every engine must agree with the reference.

#![no_main]

use lamc_vm::testing::{Setting, compare_engines};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let [setting, rest @ ..] = bytes {
        compare_engines(rest, if setting % 2 == 0 { Setting::Stress } else { Setting::Random });
    }
});
