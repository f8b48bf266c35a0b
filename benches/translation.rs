//! The closing claim of Miquel's paper: a classical proof runs faster as it is than through a
//! negative translation. Beside it, the cost of a full proof against a realizer written by hand.
//!
//! The translation is that of the whole proof, so it is set against the *literal* program, in which
//! every lemma runs its proof too. The *direct* program is the one that `lamc extract` runs, where
//! a lemma about equations runs as its premises alone. That is set against the one written by hand.
//!
//! All the programs of a row run on the same engine, in turns, each time on a new machine. A time
//! is the median of the runs, with compilation to native code and without checking the proof.

use std::path::Path;
use std::time::Duration;

use lamc_proofs::{Development, Method, Program, Verdict};
use lamc_vm::{Config, Datum, Engine, Machine};

const ROUNDS: usize = 21;

struct Case {
    file: &'static str,
    theorem: &'static str,
    argument: u64,
    /// The same statement, from a realizer written by hand.
    by_hand: Option<&'static str>,
}

const CASES: [Case; 4] = [
    Case { file: "minimum", theorem: "around", argument: 1000, by_hand: Some("around_by_hand") },
    Case { file: "minimum", theorem: "around", argument: 250_000, by_hand: Some("around_by_hand") },
    Case { file: "root", theorem: "root", argument: 250_000, by_hand: None },
    Case { file: "dickson", theorem: "example", argument: 10_000, by_hand: None },
];

fn run(program: &Program, engine: Engine) -> (Duration, Datum) {
    let mut machine = Machine::with_config(&Config::default().engine(engine)).unwrap();
    program.definitions.load(&mut machine).unwrap();
    let report = machine.extract(&program.realizer, &program.driver).unwrap();
    (report.elapsed(), report.value().expect("the run gives a witness").clone())
}

/// The median time of each program in milliseconds, and the witness on which all must agree.
fn measure(programs: &[Program], engine: Engine) -> (Vec<f64>, Datum) {
    let witness = run(&programs[0], engine).1;
    let mut times = vec![Vec::new(); programs.len()];
    for _ in 0..ROUNDS {
        for (program, times) in programs.iter().zip(&mut times) {
            let (time, answer) = run(program, engine);
            assert_eq!(answer, witness);
            times.push(time);
        }
    }
    times.iter_mut().for_each(|times| times.sort());
    (times.iter().map(|times| times[ROUNDS / 2].as_secs_f64() * 1e3).collect(), witness)
}

fn main() {
    println!(
        "| Theorem | Witness | Engine | Literal, ms | Translated, ms | Translated / literal | Direct, ms | By hand, ms | Direct / by hand |"
    );
    println!("| --- | ---: | --- | ---: | ---: | ---: | ---: | ---: | ---: |");
    for Case { file, theorem, argument, by_hand } in CASES {
        let path =
            Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("examples/proofs/{file}.pa2"));
        let development = Development::from_file(&path).unwrap();
        let arguments = [argument.into()];
        let program = |name, method| development.program(name, &arguments, method).unwrap();
        let mut programs = vec![
            development.literal_program(theorem, &arguments, None).unwrap(),
            program(theorem, Some(Method::Friedman)),
            program(theorem, None),
        ];
        programs.extend(by_hand.map(|name| program(name, None)));
        for (name, engine) in [("auto", Engine::Auto), ("bytecode", Engine::Bytecode)] {
            let (times, witness) = measure(&programs, engine);
            assert!(matches!(development.verify(theorem, &arguments, &witness), Ok(Verdict::True)));
            let (literal, translated, direct) = (times[0], times[1], times[2]);
            let hand = times
                .get(3)
                .map_or("– | –".into(), |hand| format!("{hand:.3} | {:.1}", direct / hand));
            let ratio = translated / literal;
            println!(
                "| `{file}.pa2 {theorem}` {argument} | {witness} | {name} | {literal:.3} | {translated:.3} | {ratio:.2} | {direct:.3} | {hand} |"
            );
        }
    }
}
