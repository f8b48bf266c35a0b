//! A clock instruction. Like `quote`, a clock can realize the axiom of dependent choice: it gives
//! each call a numeral that no earlier call had.

use lamc_vm::{Machine, Next, Result, Term};

fn main() -> Result<()> {
    let mut machine = Machine::new();
    machine.on_print(|datum| println!("tick {datum}"));

    // clock ⋆ k·π  ≻  k ⋆ n·π
    let mut ticks = 0_u64;
    machine.define_host("clock", 1, move |arguments| {
        ticks += 1;
        Ok(Next::enter(&arguments[0]).with(ticks))
    })?;

    // Backtracking does not turn the clock back, so each return to `start` sees a later time.
    let again =
        Term::parse(r"clock (\now print now (int_lt now 3 (start (again start)) (stop now)))")?;
    machine.define("again", &["start"], &again)?;
    machine.eval(&Term::parse("callcc again")?)?;
    println!("{}", machine.final_state().unwrap_or_default());
    Ok(())
}
