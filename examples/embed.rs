//! Finds the witness of `minimum.lc`, with its function f written in Rust.

use lamc_vm::{Machine, Method, Next, Result, Script, Term};

fn main() -> Result<()> {
    let mut machine = Machine::new();
    machine
        .load(&Script::from_file(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/minimum.lc"))?)?;

    // f ⋆ x·k·π  ≻  k ⋆ |x − 1000|·π
    machine.define_host("f", 2, |arguments| {
        let x = arguments[0].to_i64().ok_or("it takes a small numeral")?;
        Ok(Next::enter(&arguments[1]).with(x.abs_diff(1000)))
    })?;

    let show = |guess: &_| println!("guess: {guess}");
    let report = machine.extract_with_guesses(&Term::name("realizer"), &Method::Sigma01, show)?;
    match report.value() {
        Some(witness) => println!("witness: {witness}"),
        None => println!("no witness: {}", report.outcome()),
    }
    Ok(())
}
