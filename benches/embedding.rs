//! What an embedder pays: the time of small operations, and the memory left after many of them.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use lamc_vm::{Config, Engine, Machine, Next, Result, Script, Term};

const MANY: i64 = 10_000;

/// Sums the numerals up to n, with `add` for each addition.
const SUM: &str =
    r"Define sum n total = int_eq n 0 (stop total) (add total n (\t int_pred n (\m sum m t))) ;;";

/// The median of five tries, in nanoseconds for each of `count` operations.
fn nanoseconds(count: i64, mut operations: impl FnMut() -> Result<()>) -> Result<f64> {
    let mut times = Vec::new();
    for _ in 0..5 {
        let started = Instant::now();
        operations()?;
        times.push(started.elapsed());
    }
    times.sort_unstable();
    Ok(times[2].as_nanos() as f64 / count as f64)
}

fn warm_run() -> Result<f64> {
    let mut machine = Machine::new();
    let program =
        machine.compile(&Term::parse(r"\n int_mult n n (\square int_plus square n stop)")?)?;
    nanoseconds(100 * MANY, || {
        (0..100 * MANY).try_for_each(|n| {
            assert_eq!(machine.run(&program, &[n.into()])?.value(), Some(&(n * n + n).into()));
            Ok(())
        })
    })
}

/// Includes the rest of the loop, which is a few instructions.
fn host_call() -> Result<f64> {
    let (mut machine, calls) = (Machine::new(), 1000 * MANY);
    machine.load(&Script::parse("sum", SUM)?)?;
    machine.define_host("add", 3, |arguments| {
        let (a, b) = arguments[0].to_i64().zip(arguments[1].to_i64()).ok_or("no numerals")?;
        Ok(Next::enter(&arguments[2]).with(a + b))
    })?;
    let program = machine.compile(&Term::name("sum"))?;
    nanoseconds(calls, || {
        let report = machine.run(&program, &[calls.into(), 0.into()])?;
        assert_eq!(report.value(), Some(&(calls * (calls + 1) / 2).into()));
        Ok(())
    })
}

/// Resident megabytes after a tenth of the rounds and after all of them, where Linux says.
fn residency(mut round: impl FnMut(i64) -> Result<()>) -> Result<String> {
    let megabytes = || -> Option<f64> {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        Some(
            status.split_once("VmRSS:")?.1.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0
                / 1e6,
        )
    };
    (0..MANY / 10).try_for_each(&mut round)?;
    let early = megabytes();
    (MANY / 10..MANY).try_for_each(&mut round)?;
    Ok(early
        .zip(megabytes())
        .map_or("–".into(), |(early, late)| format!("{early:.1} MB, then {late:.1} MB")))
}

fn define_and_run(machine: &mut Machine, n: i64) -> Result<()> {
    machine.define("add", &[], &Term::name("int_plus").apply(n))?;
    let report =
        machine.eval(&Term::parse("add 100000000000000000000 (\\m int_mod m 100000 stop)")?)?;
    assert_eq!(report.value(), Some(&n.into()));
    Ok(())
}

/// Has `embedding.py` print its rows, in the environment that `.ci/python` makes or with `$PYTHON`.
fn python_rows() {
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    let python = std::env::var_os("PYTHON")
        .unwrap_or_else(|| project.join("target/python/venv/bin/python").into());
    match Command::new(&python).arg(project.join("benches/embedding.py")).status() {
        Ok(status) => assert!(status.success(), "benches/embedding.py failed"),
        Err(error) => eprintln!(
            "Python is not measured: cannot run {}: {error}. Run .ci/python, or set PYTHON.",
            python.display()
        ),
    }
}

fn main() -> Result<()> {
    let native = Config::default().engine(Engine::Native);
    println!("| operation | cost |\n| --- | ---: |");
    println!("| a warm run of a small program | {:.0} ns |", warm_run()?);
    println!("| a host instruction on small numerals | {:.0} ns |", host_call()?);
    python_rows();
    let machines = residency(|n| define_and_run(&mut Machine::with_config(&native)?, n))?;
    println!("| resident after 1,000 and 10,000 native machines | {machines} |");
    let mut machine = Machine::with_config(&native)?;
    let redefinitions = residency(|n| define_and_run(&mut machine, n))?;
    println!("| resident after 1,000 and 10,000 redefinitions and runs | {redefinitions} |");
    Ok(())
}
