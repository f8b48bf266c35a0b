//! Proof files. The checker evaluates the statement at a witness, without the machine.

use std::sync::Arc;

use lamc_proofs::{CutShort, Verdict, bounded};
use lamc_vm::{Datum, Outcome};

use crate::error::{Error, Result};
use crate::extraction::Extraction;
use crate::input::Input;
use crate::numeral::{self, Numeral};
use crate::request::Request;
use crate::watch::{Cut, Phase, Watch};

pub(crate) fn prepare(
    request: Request,
    input: &Input,
    numerals: Vec<Numeral>,
) -> Result<Extraction> {
    if request.decide.is_some() || request.refute.is_some() {
        let message = "--decide and --refute are for scripts: a theorem's come from its statement";
        return Err(Error::Conflict(message.into()));
    }
    let Request { theorem, method, watch, .. } = request;
    let bound = watch.clone();
    let development = bounded(move || bound.is_interrupted(), || input.development())
        .map_err(|CutShort| Cut { outcome: Outcome::Interrupted, phase: Phase::Proof })??;
    let files = development.files().to_vec();
    let goal = Arc::new((development, theorem, numeral::values(numerals, &watch)?));
    let program =
        within(&watch, Phase::Premises, &goal, move |(development, theorem, arguments)| {
            Ok(development.program(theorem, arguments, method)?)
        })?;
    let is_proved = program.trusted.is_empty();
    let check = move |witness: &Datum| {
        let witness = witness.clone();
        within(&watch, Phase::Check, &goal, move |(development, theorem, arguments)| {
            judge(development.verify(theorem, arguments, &witness)?, &witness, is_proved)
        })
    };
    Ok(Extraction {
        definitions: Arc::new(program.definitions),
        realizer: program.realizer,
        driver: program.driver,
        method: program.method,
        is_certified: program.method.certifies(),
        warnings: program.trusted,
        files,
        emitted: None,
        names: program.names,
        legend: None,
        check: program.method.certifies().then(|| Box::new(check) as _),
    })
}

/// Has the checker do a phase. It gives up when told, but not in the middle of one operation on a
/// huge numeral, so a cut does not wait for it.
fn within<G: Send + Sync + 'static, T: Send + 'static>(
    watch: &Watch,
    phase: Phase,
    goal: &Arc<G>,
    job: impl FnOnce(&G) -> Result<T> + Send + 'static,
) -> Result<T> {
    watch.enter(phase);
    let (bound, goal) = (watch.clone(), goal.clone());
    let result = watch.wait(move || bounded(move || bound.check().is_err(), || job(&goal)))?;
    result.unwrap_or_else(|CutShort| {
        watch.check()?;
        Err(Error::Message(format!("an interrupt came while {phase}, and was withdrawn")))
    })
}

fn judge(verdict: Verdict, witness: &Datum, is_proved: bool) -> Result<Option<String>> {
    match verdict {
        Verdict::True => Ok(None),
        Verdict::Unknown(why) if is_proved => Ok(Some(format!(
            "the witness rests on the proof alone, as evaluating the statement failed: {why}"
        ))),
        Verdict::Unknown(why) => Err(Error::Message(format!(
            "{witness} rests on a trusted lemma, and evaluating the statement failed: {why}"
        ))),
        Verdict::False => {
            let cause =
                if is_proved { "this is a bug in lamc" } else { "a trusted realizer is wrong" };
            Err(Error::Message(format!(
                "the run gave {witness}, of which the statement is false: {cause}"
            )))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_interrupt_ends_the_check_of_the_file() {
        let (text, watch) = ("Theorem t : ∃ᴺx. x = 1 := ⟨1, refl⟩ ;;", Watch::default());
        watch.interrupt();
        let request = Request::from_reader("t", text.as_bytes(), "t").watch(watch);
        assert!(matches!(request.prepare(), Err(Error::Cut(Cut { phase: Phase::Proof, .. }))));
    }
}
