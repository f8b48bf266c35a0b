//! Proof files. The checker evaluates the statement at a witness, without the machine.

use std::sync::Arc;

use lamc_proofs::{Development, Verdict};
use lamc_vm::Datum;

use crate::error::{Error, Result};
use crate::extraction::Extraction;
use crate::numeral;
use crate::request::Request;

pub(crate) fn prepare(request: Request) -> Result<Extraction> {
    let numerals = numeral::read_all(&request.arguments)?;
    if request.decide.is_some() || request.refute.is_some() {
        let message = "--decide and --refute are for scripts: a theorem's come from its statement";
        return Err(Error::Conflict(message.into()));
    }
    let Request { file, theorem, method, watch, .. } = request;
    let development = Development::from_file(&file)?;
    let arguments = numeral::values(numerals, &watch)?;
    let program = development.program(&theorem, &arguments, method)?;
    let is_proved = program.trusted.is_empty();
    let check = move |witness: &Datum| {
        judge(development.verify(&theorem, &arguments, witness)?, witness, is_proved)
    };
    Ok(Extraction {
        definitions: Arc::new(program.definitions),
        realizer: program.realizer,
        driver: program.driver,
        method: program.method,
        warnings: program.trusted,
        files: vec![file],
        check: program.method.certifies().then(|| Box::new(check) as _),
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
