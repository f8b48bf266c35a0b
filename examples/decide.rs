//! A decision procedure in Rust drives the extraction of an integer square root from `root.lc`.

use lamc_vm::{Machine, Method, Next, Result, Script, Term};

const N: i64 = 10_000_000;

fn main() -> Result<()> {
    let mut machine = Machine::new();
    machine.load(&Script::from_file(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/root.lc"))?)?;

    // decide ⋆ r·yes·no·π  ≻  yes ⋆ π, if r is the root of N, and else no ⋆ π
    machine.define_host("decide", 3, |arguments| {
        let is_root = arguments[0].to_i64() == Some(N.isqrt());
        Ok(Next::enter(&arguments[if is_root { 1 } else { 2 }]))
    })?;

    let method =
        Method::Decidable { decide: Term::name("decide"), refute: Term::name("not_root").apply(N) };
    let report = machine.extract(&Term::name("root").apply(N), &method)?;
    match report.value() {
        Some(root) => println!("the root of {N} is {root}"),
        None => println!("no witness: {}", report.outcome()),
    }
    Ok(())
}
