//! Primitives on huge data, within the limits of a run.
//!
//! One multiplication can take seconds, and `num-bigint` cannot be asked to pause. So a slow
//! operation runs on a thread of its own, which the run leaves behind if an alarm rings, and waits
//! for again if it is resumed.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use lamc_compiler::builtin::{Answer, Primitive};
use lamc_compiler::limits::NUMERAL_BITS;
use lamc_compiler::term::{Datum, DatumRef};
use lamc_runtime::Signal;

use crate::background::Background;
use crate::store::Halt;

type Operands<'a> = [Option<DatumRef<'a>>];
type Job = Background<Receiver<Answer>>;

/// An operation whose result is surely smaller than this takes milliseconds at most.
const HUGE_BYTES: usize = 64 << 10;

/// Whether an operation must go through the [`Calculator`].
pub(crate) fn is_huge(primitive: Primitive, operands: &Operands<'_>) -> bool {
    primitive.result_bytes(operands) > HUGE_BYTES
}

fn is_slow(primitive: Primitive) -> bool {
    matches!(primitive, Primitive::Mult | Primitive::Div | Primitive::Mod | Primitive::Decimal)
}

/// The memory that a huge operation needs, its scratch space included.
pub(crate) fn demand(primitive: Primitive, operands: &Operands<'_>) -> Result<usize, Halt> {
    let bytes = primitive.result_bytes(operands);
    if primitive.is_arithmetic() && bytes as u64 * 8 > NUMERAL_BITS {
        return Err(Halt::NumeralTooLarge);
    }
    Ok(if is_slow(primitive) { 8 * bytes } else { bytes })
}

#[derive(Default)]
pub(crate) struct Calculator {
    /// The operation that the present run was waiting for when it paused.
    unfinished: Option<Job>,
}

impl Calculator {
    /// Applies a primitive to operands that it accepts.
    pub(crate) fn apply(
        &mut self,
        primitive: Primitive,
        operands: &Operands<'_>,
        signal: &Signal,
    ) -> Result<Answer, Halt> {
        if !is_slow(primitive) {
            return Ok(primitive.apply(operands));
        }
        // In a forked child the unfinished job has no thread, and starts again.
        let unfinished = self.unfinished.take().filter(|job| job.link().is_some());
        let job = unfinished.or_else(|| spawn(primitive, operands));
        while let Some(answers) = job.as_ref().and_then(Job::link) {
            match answers.recv_timeout(Duration::from_millis(5)) {
                Ok(answer) => return Ok(answer),
                Err(RecvTimeoutError::Disconnected) => break,
                Err(RecvTimeoutError::Timeout) => {}
            }
            if let Some(alarm) = signal.ringing() {
                self.unfinished = job;
                return Err(Halt::Alarm(alarm));
            }
        }
        Ok(primitive.apply(operands))
    }
}

/// `None` if the system refuses a thread.
fn spawn(primitive: Primitive, operands: &Operands<'_>) -> Option<Job> {
    let operands: Vec<Datum> = operands.iter().flatten().map(|datum| datum.to_datum()).collect();
    let (sender, receiver) = mpsc::channel();
    let work = move || {
        let operands: Vec<_> = operands.iter().map(|datum| Some(datum.borrow())).collect();
        let _ = sender.send(primitive.apply(&operands));
    };
    Background::spawn("lamc numerals", receiver, work).ok()
}
