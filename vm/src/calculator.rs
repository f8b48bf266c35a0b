//! Primitives on huge data, within the limits of a run.
//!
//! One multiplication can take seconds, and `num-bigint` cannot be asked to pause. So a slow
//! operation runs on a thread of its own, which the run leaves behind if an alarm rings, and waits
//! for again if it is resumed. What is slow goes by the work, not by the size: a huge numeral times
//! 3 takes less than it would to start the thread and copy the numeral for it.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use lamc_compiler::builtin::{Answer, Primitive};
use lamc_compiler::datum::{Datum, DatumRef};
use lamc_compiler::limits::NUMERAL_BITS;
use lamc_runtime::Signal;

use crate::background::Background;
use crate::store::Halt;

type Operands<'a> = [Option<DatumRef<'a>>];
type Job = Background<Receiver<Answer>>;

/// An operation whose result is surely smaller than this takes milliseconds at most.
const HUGE_BYTES: usize = 64 << 10;

/// So many products of two words take a few milliseconds, beside which a thread costs little.
const SLOW_WORK: u64 = 1 << 24;

/// However short its quotient, a division by a long divisor makes about so many passes over it.
const DIVISION_PASSES: u64 = 256;

/// Whether an operation must go through the [`Calculator`].
pub(crate) fn is_huge(primitive: Primitive, operands: &Operands<'_>) -> bool {
    primitive.result_bytes(operands) > HUGE_BYTES
}

/// The products of two words that the schoolbook method needs, which is about the most that
/// `num-bigint` does. It is `None` for a primitive that only passes over its operands.
fn work(primitive: Primitive, operands: &Operands<'_>) -> Option<u64> {
    let words = |index: usize| operands[index].map_or(0, |datum| datum.bytes().div_ceil(8) as u64);
    match primitive {
        Primitive::Mult => Some(words(0) * words(1)),
        Primitive::Div | Primitive::Mod => {
            let (dividend, divisor) = (words(0), words(1));
            let passes = (dividend + DIVISION_PASSES).saturating_sub(divisor).min(divisor);
            Some(dividend * passes)
        }
        Primitive::Decimal => Some(words(0) * words(0)),
        _ => None,
    }
}

/// The memory that a huge operation needs, its scratch space included.
pub(crate) fn demand(primitive: Primitive, operands: &Operands<'_>) -> Result<usize, Halt> {
    let bytes = primitive.result_bytes(operands);
    if primitive.is_arithmetic() && bytes as u64 * 8 > NUMERAL_BITS {
        return Err(Halt::NumeralTooLarge);
    }
    let needs_scratch = work(primitive, operands).is_some();
    Ok(if needs_scratch { 8 * bytes } else { bytes })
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
        if work(primitive, operands).is_none_or(|work| work < SLOW_WORK) {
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

#[cfg(test)]
mod tests {
    use num_bigint::BigInt;

    use super::*;

    fn is_slow(primitive: Primitive, words: &[usize]) -> bool {
        let numerals: Vec<_> =
            words.iter().map(|words| BigInt::from(1) << (64 * words - 1)).collect();
        let operands: Vec<_> = numerals.iter().map(|n| Some(DatumRef::Numeral(n))).collect();
        work(primitive, &operands).is_some_and(|work| work >= SLOW_WORK)
    }

    #[test]
    fn an_operation_is_slow_by_its_work_and_not_by_its_size() {
        const LONG: usize = 1 << 20;
        for primitive in [Primitive::Mult, Primitive::Div, Primitive::Mod] {
            assert!(!is_slow(primitive, &[LONG, 2]) && !is_slow(primitive, &[2, LONG]));
            assert!(is_slow(primitive, &[LONG, 100]) && is_slow(primitive, &[LONG, LONG]));
            assert!(is_slow(primitive, &[20_000, 10_000]));
        }
        assert!(!is_slow(Primitive::Mod, &[LONG / 2, LONG]));
        assert!(!is_slow(Primitive::Plus, &[LONG, LONG]));
        assert!(is_slow(Primitive::Decimal, &[10_000]));
    }
}
