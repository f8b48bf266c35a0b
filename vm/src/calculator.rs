//! Primitives on huge data, within the limits of a run.
//!
//! One multiplication can take seconds, and `num-bigint` cannot be asked to pause. So a slow
//! operation runs on a thread of its own, which the run leaves behind if an alarm rings, and waits
//! for again if it is resumed.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use lamc_compiler::builtin::{Answer, Primitive};
use lamc_compiler::datum::{Datum, DatumRef};
use lamc_compiler::limits::NUMERAL_BITS;
use lamc_runtime::Signal;

use crate::store::Halt;

type Operands<'a> = [Option<DatumRef<'a>>];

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
    unfinished: Option<Receiver<Answer>>,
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
        let job = self.unfinished.take().unwrap_or_else(|| spawn(primitive, operands));
        loop {
            match job.recv_timeout(Duration::from_millis(5)) {
                Ok(answer) => return Ok(answer),
                Err(RecvTimeoutError::Disconnected) => return Ok(primitive.apply(operands)),
                Err(RecvTimeoutError::Timeout) => {}
            }
            if let Some(alarm) = signal.ringing() {
                self.unfinished = Some(job);
                return Err(Halt::Alarm(alarm));
            }
        }
    }
}

/// If the system refuses a thread, the receiver is disconnected from the start.
fn spawn(primitive: Primitive, operands: &Operands<'_>) -> Receiver<Answer> {
    let operands: Vec<Datum> = operands.iter().flatten().map(|datum| datum.to_datum()).collect();
    let (sender, receiver) = mpsc::channel();
    let _ = thread::Builder::new().name("lamc numerals".into()).spawn(move || {
        let operands: Vec<_> = operands.iter().map(|datum| Some(datum.borrow())).collect();
        let _ = sender.send(primitive.apply(&operands));
    });
    receiver
}
