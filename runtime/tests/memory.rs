//! The cache, the far stack and the collector, slot by slot.

use std::sync::Arc;

use lamc_runtime::{Alarm, Boxed, Memory, Part, REFILL, Signal, Sizes, View, Word};

fn memory_with(depth: i64) -> Memory {
    let mut memory =
        Memory::new(Sizes { cache: 100, nursery: 1000, reserve: 100 }, Default::default()).unwrap();
    memory.proceed(0, (0..depth).map(Part::Integer), Part::Integer(0)).unwrap();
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
        let mut tops = memory.tops();
        tops.push(Word::small(-1).unwrap());
        memory.set_tops(tops);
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
    memory.proceed(0, [Part::Integer(1000)], Part::Integer(0)).unwrap();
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
            .proceed(1, [Part::Datum(Boxed::String("x".repeat(100_000)))], Part::Integer(i64::MAX))
            .unwrap();
    }
    assert!(
        matches!(memory.head().view(), View::Boxed(Boxed::Numeral(n)) if *n == i64::MAX.into())
    );
    memory.proceed(1, [Part::Datum(Boxed::Numeral(7.into()))], Part::Integer(0)).unwrap();
    assert_eq!(numbers(&memory), [7]);
}

#[test]
fn an_alarm_pauses_a_major_collection_and_the_process_can_still_be_read() {
    const DEPTH: i64 = 100_000;
    let signal = Arc::new(Signal::default());
    let sizes = Sizes { cache: 100, nursery: 1000, reserve: 100 };
    let mut memory = Memory::new(sizes, signal.clone()).unwrap();
    let text = |n: i64| Boxed::String(n.to_string());
    memory.proceed(0, (0..DEPTH).map(|n| Part::Datum(text(n))), Part::Integer(0)).unwrap();
    let is_whole = |memory: &Memory| {
        let data = memory.stack().map(|term| match term.view() {
            View::Boxed(datum) => datum.clone(),
            other => panic!("{other:?}"),
        });
        data.eq((0..DEPTH).rev().map(text))
    };
    let majors = memory.usage().major_collections;
    signal.ring(Alarm::Timeout);
    memory.set_limit(1 << 30);
    assert_eq!(memory.admit(1 << 30), Ok(()));
    for _ in 0..20 {
        assert_eq!(memory.usage().major_collections, majors);
        assert!(is_whole(&memory));
        memory.safepoint().unwrap();
    }
    signal.silence(Alarm::Timeout);
    assert!(memory.wants_safepoint());
    memory.safepoint().unwrap();
    assert_eq!(memory.usage().major_collections, majors + 1);
    assert!(is_whole(&memory) && !memory.wants_safepoint());
}

#[test]
fn a_weak_key_follows_its_stack_and_dies_with_it() {
    let mut memory = memory_with(10);
    // SAFETY: the identity is that of the memory's own stack.
    let label =
        memory.with_far_stack(|stack, map| unsafe { map.insert(stack.identity().unwrap(), 7) });
    label.unwrap();
    let collect = |memory: &mut Memory| assert!(memory.admit(usize::MAX).is_err());
    memory.set_limit(1 << 30);
    for _ in 0..3 {
        collect(&mut memory);
        let found = memory.with_far_stack(|stack, map| map.get(stack.identity().unwrap()));
        assert_eq!(found, Ok(Some(7)));
    }
    memory.proceed(10, [], Part::Integer(0)).unwrap();
    collect(&mut memory);
    assert_eq!(memory.with_far_stack(|_, map| map.bytes()), Ok(0));
}
