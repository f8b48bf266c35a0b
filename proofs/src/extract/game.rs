//! The conditional refutation of any first-order claim.
//!
//! The paper's R_k realizes every true prenex formula. It is Krivine's strategy: try every number
//! for each ∃ in a fair order, and keep every position that the opponent has let us reach. Here
//! the same strategy follows the connectives too, so that no prenex form is needed.
//!
//! The moves that remain to be tried wait in a queue. If the claim is false, one of them always
//! leads to a true position of smaller rank, and first in, first out gives it its turn. A decidable
//! position ends the game if it is won, and otherwise yields to the next move.

use super::claim::Claim;
use super::decide::Data;
use crate::code::{Code, tuple};
use crate::fault::Result;
use crate::kernel::Name;

/// Plays one move, and queues another.
fn both(
    queue: &Name,
    now: impl FnOnce(&Name) -> Result<Code>,
    later: impl FnOnce(&Name) -> Result<Code>,
) -> Result<Code> {
    let q = Name::fresh("q");
    Ok(Code::Constant("enqueue").on([later(&q)?.under(&[&q]), queue.into(), now(&q)?.under(&[&q])]))
}

fn next(queue: &Name) -> Code {
    Code::Constant("dequeue").on([queue.into()])
}

impl Data {
    /// A realizer of ⊥, if `realizer` realizes the claim and the claim is false.
    pub(super) fn repudiate(&self, claim: &Claim, realizer: Code) -> Result<Code> {
        let queue = Name::fresh("q");
        Ok(self
            .attack(claim, realizer, &queue)?
            .under(&[&queue])
            .on([Code::Constant("empty_queue")]))
    }

    fn attack(&self, claim: &Claim, realizer: Code, queue: &Name) -> Result<Code> {
        let [p, r, q] = ["p", "r", "q"].map(Name::fresh);
        let (x, inner) = self.bind();
        let part =
            |claim, realizer: &Name, queue: &Name| self.attack(claim, realizer.into(), queue);
        Ok(match claim {
            Claim::Implies(a, b) if !claim.is_decidable() => {
                self.attack(b, realizer.on([self.defend(a, queue)?]), queue)?
            }
            Claim::And(a, b) if !claim.is_decidable() => {
                realizer.on([both(queue, |q| part(a, &p, q), |q| part(b, &r, q))?.under(&[&p, &r])])
            }
            Claim::Or(a, b) if !claim.is_decidable() => {
                realizer.on([part(a, &p, queue)?.under(&[&p]), part(b, &r, queue)?.under(&[&r])])
            }
            Claim::All(numbers, range) if !claim.is_decidable() => every(
                inner
                    .attack(&range.body, realizer.on([numbers.give((&x).into())]), &q)?
                    .under(&[&x, &q]),
                queue,
            ),
            Claim::Exists(packing, range) if !claim.is_decidable() => realizer
                .on([packing.receiver(&x, &p, inner.attack(&range.body, (&p).into(), queue)?)]),
            _ => self.decide(claim, next(queue), self.refute(claim, realizer)?)?,
        })
    }

    /// Stands for a realizer of the claim. A move that is played later comes back to its stack.
    fn defend(&self, claim: &Claim, queue: &Name) -> Result<Code> {
        let [p, r, q, k] = ["p", "r", "q", "k"].map(Name::fresh);
        let (x, inner) = self.bind();
        let here = |body: Code| Code::Constant("cc").on([body.under(&[&k])]);
        let back = |body: Code| Code::from(&k).on([body]);
        Ok(match claim {
            Claim::Implies(a, b) if !claim.is_decidable() => here(both(
                queue,
                |q| self.attack(a, (&p).into(), q),
                |q| self.defend(b, q).map(back),
            )?)
            .under(&[&p]),
            Claim::And(a, b) if !claim.is_decidable() => {
                tuple(self.defend(a, queue)?, self.defend(b, queue)?)
            }
            Claim::Or(a, b) if !claim.is_decidable() => {
                let choose = |side: &Name, claim, q: &Name| {
                    Ok(back(Code::from(side).on([self.defend(claim, q)?])))
                };
                here(both(queue, |q| choose(&p, a, q), |q| choose(&r, b, q))?).under(&[&p, &r])
            }
            Claim::All(numbers, range) if !claim.is_decidable() => {
                numbers.take(&x, inner.defend(&range.body, queue)?)
            }
            Claim::Exists(packing, range) if !claim.is_decidable() => {
                let offer = back(packing.offer(&p, &x, inner.defend(&range.body, &q)?));
                here(every(offer.under(&[&x, &q]), queue)).under(&[&p])
            }
            _ => self.decide(claim, self.prove(claim)?, next(queue))?,
        })
    }
}

/// Plays a move `λn q. …` with each number in turn.
fn every(play: Code, queue: &Name) -> Code {
    Code::Constant("count_from").on([play, Code::Numeral(0_u8.into()), queue.into()])
}
