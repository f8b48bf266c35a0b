//! The collector and the memory limit. The rules are tested by comparing engines, in `testing`.

use lamc_compiler::scope::Instruction;
use lamc_compiler::syntax::Command;

use super::heap::Extent;
use super::view::TermView;
use super::{NURSERY, Reference};
use crate::readback::{Key, Memo, Number, Style, final_state};
use crate::store::{Budget, Halt, Store};
use crate::{Config, Engine, Machine, Next, Script, Value};

const UNLIMITED: Budget = Budget { steps: None, bytes: usize::MAX };

const LIBRARY: &str = r#"
    Define fib n k = int_lt n 2 (k n) (int_pred n (\a fib a (\x int_pred a (\b fib b (\y int_plus x y k))))) ;;
    Define search n = callcc (\back int_eq n 0 (\k k 0) (int_pred n search (\v back (int_plus v n)))) ;;
    Define factorial n = rec (\k k 1) (\i\r\k r (\v s i (\j int_mult v j k))) n ;;
    Define digits n text k = int_eq n 0 (k text)
      (string_of_int n (\d string_concat d text (\more int_pred n (\m digits m more k)))) ;;
    Define codes n k = int_eq n 0 k
      (factorial n (\big quote (\code int_pred n (\m codes m k code (\x x big))))) ;;
    Define repeats n sum = int_eq n 0 (stop sum) (int_mod n 7 (\r int_mult r 3000000000000000000 (\big
      callcc (\back quote (\code\_ back (int_pred n (\m int_plus sum code (repeats m)))) (\x big r))))) ;;
    Define grow n = int_eq n 0 (quote stop) (int_pred n (\m quote (\code grow m code))) ;;"#;

/// An engine that has begun `Eval term`, and its store. `swap a b k` leads to `k b a "swapped"`.
fn started(term: &str, nursery: usize) -> (Reference, Store) {
    let (mut engine, mut store) = (Reference { nursery, ..Reference::new() }, Store::default());
    store.hosts.push(("swap".into(), Box::new(|arguments| Ok(swap(arguments)))));
    store.scope.define(Instruction::Host { name: "swap".into(), arity: 3, index: 0 });
    for command in &script(term).0.commands {
        match command {
            Command::Define(body) => store.scope.define(Instruction::Defined(body.clone())),
            Command::Eval(term) => engine.start(term, &[]),
            Command::Trace(_) => {}
        }
    }
    (engine, store)
}

fn script(term: &str) -> Script {
    Script::parse("test.lc", &format!("{LIBRARY} Eval {term} ;;")).unwrap()
}

fn swap<'call>(arguments: &[Value<'call>]) -> Next<'call> {
    Next::enter(&arguments[2]).with(&arguments[1]).with(&arguments[0]).with("swapped")
}

#[test]
fn collections_at_every_chance_change_nothing() {
    for term in [
        "fib 12 stop",
        "search 300 stop",
        "factorial 60 stop",
        r#"digits 100 "" (\text factorial 30 (stop text))"#,
        "codes 30 stop",
        "repeats 100 0",
        r"factorial 25 (\big swap big (fib big) (\a\b\c fib 8 (swap a b (stop c))))",
        r"int_succ 2305843009213693951 (\large int_minus large large (rec (stop large) stop))",
    ] {
        let mut machine =
            Machine::with_config(&Config::default().engine(Engine::Bytecode)).unwrap();
        machine.define_host("swap", 3, |arguments| Ok(swap(arguments))).unwrap();
        machine.set_counting(true);
        let script = script(term);
        let reports = script.commands().filter_map(|command| machine.execute(command).unwrap());
        let report = reports.last().unwrap();
        for nursery in [0, 50, 1000, NURSERY] {
            let (mut engine, mut store) = started(term, nursery);
            assert_eq!(engine.run(&mut store, UNLIMITED).unwrap(), Halt::Stopped, "{term}");
            let state = final_state(engine.process(&store.scope), Style::Stopped);
            assert_eq!(Some(state), machine.final_state(), "{term}, {nursery}");
            assert_eq!(Some(&engine.counts()), report.counts(), "{term}, {nursery}");
        }
    }
}

/// Fails if `quote` reads anything.
struct Complete<'a, M>(&'a M);

impl<M: Memo<Number>> Memo<Number> for Complete<'_, M> {
    fn recall(&self, key: Key) -> Option<Number> {
        self.0.recall(key)
    }

    fn remember(&mut self, _: Key, _: Number) {
        panic!("a part of the stack was read again");
    }
}

#[test]
fn a_quoted_stack_is_not_read_again_after_collections() {
    let (mut engine, mut store) = started("grow 2000", 0);
    assert_eq!(engine.run(&mut store, UNLIMITED).unwrap(), Halt::Stopped);
    engine.collect(Extent::Whole);
    let mut stack = engine.process(&store.scope).stack;
    for code in (0..=2000).rev() {
        stack.next();
        let memo = &mut Complete(&engine.quoted);
        assert_eq!(store.quotes.code::<TermView>(stack.clone(), &store.scope, memo), code);
    }
}

#[test]
fn garbage_is_freed_however_the_run_is_sliced() {
    for term in ["fib 22 stop", "repeats 20000 0"] {
        for steps in [1, 1000] {
            let (mut engine, mut store) = started(term, 4096);
            let budget = Budget { steps: Some(steps), ..UNLIMITED };
            while engine.run(&mut store, budget).unwrap() == Halt::OutOfSteps {
                assert!((1..200_000).contains(&store.signal.bytes()), "{term}");
            }
        }
    }
}

#[test]
fn a_limit_holds_from_the_first_step_of_a_resumed_run() {
    let (mut engine, mut store) = started("search 100000 stop", NURSERY);
    let budget = Budget { steps: Some(500_000), ..UNLIMITED };
    assert_eq!(engine.run(&mut store, budget).unwrap(), Halt::OutOfSteps);
    let budget = Budget { bytes: 100_000, ..UNLIMITED };
    assert_eq!(engine.run(&mut store, budget).unwrap(), Halt::OutOfMemory);
    assert_eq!(engine.counts().steps(), 500_000);
}
