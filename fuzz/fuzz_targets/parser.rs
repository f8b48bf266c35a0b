//! Any bytes are a script or a clear error. A script runs alike on bytecode and on the reference,
//! and a term prints as text that parses back to it.

#![no_main]

use lamc_vm::{Config, Engine, Limits, Machine, Outcome, Script, Term};

fn run(script: &Script, engine: Engine) -> lamc_vm::Result<Vec<(Outcome, Option<String>)>> {
    let mut machine = Machine::with_config(&Config::default().engine(engine))?;
    machine.set_limits(Limits::default().steps(60));
    machine.check(script)?;
    let mut ends = Vec::new();
    for command in script.commands() {
        ends.extend(
            machine.execute(command)?.map(|report| (report.outcome(), machine.final_state())),
        );
    }
    Ok(ends)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // `Load` would read files that are no part of the input.
    let letters: Vec<u8> = bytes.iter().copied().filter(|&byte| byte != 0).collect();
    if letters.windows(4).any(|word| word == b"Load") {
        return;
    }
    let compare = |script: Script| {
        assert_eq!(run(&script, Engine::Reference)?, run(&script, Engine::Bytecode)?);
        lamc_vm::Result::Ok(())
    };
    if let Err(error) = Script::from_reader("fuzz.lc", bytes).and_then(compare) {
        assert!(error.render(false).starts_with("error: "));
        assert!(error.position().is_some() || error.to_string().contains("binary file"));
    }
    if let Ok(text) = str::from_utf8(bytes) {
        Script::is_unfinished(text);
        if let Ok(term) = Term::parse(text) {
            for printed in [format!("{term}"), format!("{term:#}")] {
                assert_eq!(
                    Term::parse(&printed).expect("it was printed").to_string(),
                    term.to_string()
                );
            }
        }
    }
});
