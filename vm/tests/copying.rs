//! What `callcc` and a restore copy, counted in slots, on stacks far deeper than the cache.

use lamc_vm::{Config, Engine, Machine, Outcome, Script, Term, Usage};

const LIBRARY: &str = r"
    Define deep n k = int_eq n 0 k (int_pred n (\m deep m k n)) ;;
    Define captures n = int_eq n 0 stop (callcc (\_ int_pred n captures)) ;;
    Define restores n k = int_eq n 0 stop (int_pred n (\m k (restores m k))) ;;
    Define peeks n k = int_eq n 0 stop (int_pred n (\m k (\_ callcc (\_ peeks m k)))) ;;";

const DEPTH: u64 = 200_000;

/// Runs `then` on a stack of `DEPTH` slots.
fn usages(then: &str) -> impl Iterator<Item = Usage> {
    let native = cfg!(feature = "native").then_some(Engine::Native);
    [Engine::Bytecode].into_iter().chain(native).map(move |engine| {
        let mut machine = Machine::with_config(&Config::default().engine(engine)).unwrap();
        machine.load(&Script::parse("library", LIBRARY).unwrap()).unwrap();
        let report =
            machine.eval(&Term::parse(&format!("deep {DEPTH} ({then})")).unwrap()).unwrap();
        assert_eq!(report.outcome(), Outcome::Stopped);
        *report.usage()
    })
}

#[test]
fn callcc_copies_the_live_cache_and_no_more() {
    for (once, often) in usages("captures 1").zip(usages("captures 100000")) {
        assert!(once.slots_saved > 0 && once.slots_saved < DEPTH / 40, "{once:?}");
        assert_eq!(once.slots_saved + once.slots_spilled - once.slots_refilled, DEPTH);
        assert_eq!(
            (often.slots_saved, often.slots_refilled),
            (once.slots_saved, once.slots_refilled)
        );
    }
}

#[test]
fn a_restore_copies_nothing() {
    let copied = |usage: Usage| (usage.slots_saved, usage.slots_spilled, usage.slots_refilled);
    for (never, often) in usages("callcc (restores 0)").zip(usages("callcc (restores 100000)")) {
        assert_eq!(copied(often), copied(never));
    }
}

#[test]
fn a_refill_is_bounded_however_large_the_block() {
    for usage in usages("callcc (peeks 300)") {
        assert!(usage.slots_refilled >= 300 && usage.slots_refilled <= 300 * 8 + 100, "{usage:?}");
    }
}
