//! The cache, the far stack and the collector, slot by slot.

use lamc_runtime::{Boxed, Memory, REFILL, Sizes, Slot, Value, View};

fn memory_with(depth: i64) -> Memory {
    let mut memory =
        Memory::new(Sizes { cache: 100, nursery: 1000, reserve: 100 }, Default::default()).unwrap();
    memory.proceed(0, (0..depth).map(Slot::Integer), Slot::Integer(0)).unwrap();
    memory
}

fn numbers(memory: &Memory) -> Vec<i64> {
    memory
        .stack()
        .map(|term| if let View::Small(n) = term.view() { n } else { panic!("{term:?}") })
        .collect()
}

#[test]
fn a_save_copies_the_live_cache_and_a_restore_nothing() {
    let mut memory = memory_with(10_000);
    let spilled = memory.usage().spilled;
    // SAFETY: nothing is collected between the save and the restore.
    unsafe {
        let saved = memory.save();
        assert_eq!(memory.usage().saved, 10_000 - spilled);
        assert!(memory.usage().saved <= 100);
        assert_eq!(memory.save(), saved);
        memory.push(Value::small(-1).unwrap());
        let before = memory.usage();
        memory.restore(saved);
        assert_eq!(memory.usage(), before);
    }
    assert_eq!(numbers(&memory), (0..10_000).rev().collect::<Vec<_>>());
}

#[test]
fn a_refill_takes_a_few_slots_and_keeps_their_order() {
    let mut memory = memory_with(1000);
    // SAFETY: the saved stack is not used.
    unsafe { memory.save() };
    memory.proceed(0, [Slot::Integer(1000)], Slot::Integer(0)).unwrap();
    assert_eq!(memory.arguments(3).unwrap().count(), 3);
    assert_eq!(memory.usage().refilled, REFILL as u64);
    assert_eq!(numbers(&memory), (0..=1000).rev().collect::<Vec<_>>());
    assert!(memory.arguments(1002).is_none());
    assert_eq!(numbers(&memory).len(), 1001);
}

#[test]
fn numerals_come_back_small_and_dead_data_are_freed() {
    let mut memory = memory_with(1);
    memory.set_limit(1 << 20);
    for _ in 0..1000 {
        memory
            .proceed(1, [Slot::Datum(Boxed::String("x".repeat(100_000)))], Slot::Integer(i64::MAX))
            .unwrap();
    }
    assert!(
        matches!(memory.head().view(), View::Boxed(Boxed::Numeral(n)) if *n == i64::MAX.into())
    );
    memory.proceed(1, [Slot::Datum(Boxed::Numeral(7.into()))], Slot::Integer(0)).unwrap();
    assert_eq!(numbers(&memory), [7]);
}
