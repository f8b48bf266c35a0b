//! From a theorem to a program that finds its witnesses.

mod claim;
mod decide;
mod game;
mod numbers;
mod statement;

use num_bigint::{BigInt, BigUint};

pub(crate) use self::claim::Claim;
use self::decide::Data;
use crate::code::{Code, identity};
use crate::fault::{Fault, Result};
use crate::kernel::Name;
use crate::method::Method;
use crate::theory::Theory;
use crate::translate;

/// A realizer of `∃ᴺx₁ … ∃ᴺxₖ A`.
pub(crate) struct Goal {
    realizer: Code,
    /// Their names.
    pub(crate) witnesses: Vec<String>,
    /// A, if it is of the first order.
    pub(crate) claim: Option<Claim>,
}

impl Goal {
    /// A realizer of `∃ᴺx. A`, of which nothing more is known.
    pub(crate) fn unstated(realizer: Code) -> Self {
        Self { realizer, witnesses: vec!["x".into()], claim: None }
    }

    /// The method that was asked for if it suits the statement, or else the best one that does.
    pub(crate) fn method(&self, asked: Option<Method>) -> Result<Method> {
        let best = match &self.claim {
            Some(Claim::Equal(..)) => Some(Method::Sigma01),
            Some(claim) if claim.is_decidable() => Some(Method::Decidable),
            Some(_) => Some(Method::Kamikaze),
            None => None,
        };
        let needed = match (asked.or(best), best) {
            (Some(Method::Sigma01), Some(Method::Decidable | Method::Kamikaze)) => "an equation",
            (Some(Method::Decidable | Method::Friedman), Some(Method::Kamikaze)) => "decidable",
            (Some(method @ Method::Naive), _) | (Some(method), Some(_)) => return Ok(method),
            _ => "of the first order, with ∀ᴺ and ∃ᴺ as its only quantifiers",
        };
        Err(Fault::new(format!("this method needs what is said of the witness to be {needed}")))
    }

    /// A term that gives a guess and a justification to the term it faces. The justification takes
    /// what to do with a true guess, or for the kamikaze is the repudiation itself.
    pub(crate) fn guesser(&self, method: Method) -> Result<Code> {
        if self.witnesses.len() == 1 && matches!(method, Method::Sigma01 | Method::Naive) {
            return Ok(self.realizer.clone());
        }
        let [receiver, accept] = ["h", "accept"].map(Name::fresh);
        let opponent = self.opponent(|data, realizer| {
            let justification = match (&self.claim, method) {
                (Some(claim), Method::Kamikaze) => data.repudiate(claim, realizer)?,
                _ => self.judge(data, realizer, (&accept).into(), method)?.under(&[&accept]),
            };
            Ok(deliver(data, &receiver, justification))
        })?;
        Ok(self.realizer.clone().on([opponent]).under(&[&receiver]))
    }

    /// The paper's `t₀ ⋆ (λx y. y (stop x))·⋄`, or its like for other decidable statements, in HA2.
    /// It reduces to the list of the witnesses.
    pub(crate) fn translated_process(&self, theory: &Theory, method: Method) -> Result<Code> {
        let opponent = self.opponent(|data, realizer| {
            let stop = Code::Constant("stop").on(data.0.iter().rev().map(Code::from));
            self.judge(data, realizer, stop, method)
        })?;
        translate::process(&theory.signature, &self.realizer, &[opponent])
    }

    /// Makes a guesser of the translated process, whose only guess is the answer.
    pub(crate) fn read_answer(&self, process: Code) -> Code {
        let receiver = Name::fresh("h");
        let data = self.data();
        let (answer, rest) = (deliver(&data, &receiver, identity()), Name::fresh("rest"));
        process.on([take_apart(&data, &rest, answer)]).under(&[&receiver])
    }

    fn data(&self) -> Data {
        Data(self.witnesses.iter().map(|_| Name::fresh("x")).collect())
    }

    /// `λx₁ y. y (λx₂ y. … body)`, where `body` has the guesses and the realizer of the claim.
    fn opponent(&self, body: impl FnOnce(&Data, Code) -> Result<Code>) -> Result<Code> {
        let (data, y) = (self.data(), Name::fresh("y"));
        Ok(take_apart(&data, &y, body(&data, (&y).into())?))
    }

    /// Goes on with `accept` if the guess is true, and backtracks if not.
    fn judge(&self, data: &Data, realizer: Code, accept: Code, method: Method) -> Result<Code> {
        match (&self.claim, method) {
            (Some(claim), Method::Decidable) => {
                data.decide(claim, accept, data.refute(claim, realizer)?)
            }
            _ => Ok(realizer.on([accept])),
        }
    }
}

/// The arguments of a theorem, if none is negative.
pub(crate) fn naturals(arguments: &[BigInt]) -> Result<Vec<BigUint>> {
    let natural = |n: &BigInt| {
        n.to_biguint().ok_or_else(|| Fault::new(format!("the argument {n} is no natural number")))
    };
    arguments.iter().map(natural).collect()
}

/// What receives nested pairs: `body` has their first parts in `data`, and the last part in `rest`.
fn take_apart(data: &Data, rest: &Name, body: Code) -> Code {
    let innermost = body.under(&[&data.0[0], rest]);
    data.0[1..].iter().fold(innermost, |inner, x| Code::from(rest).on([inner]).under(&[x, rest]))
}

/// `receiver guess justification`. Several witnesses make one guess: a string, with spaces.
fn deliver(data: &Data, receiver: &Name, justification: Code) -> Code {
    let (first, others) = data.0.split_last().expect("a goal has a witness");
    if others.is_empty() {
        return Code::from(receiver).on([first.into(), justification]);
    }
    let text = Name::fresh("text");
    let done = Code::from(receiver).on([(&text).into(), justification]);
    let joined = others.iter().fold(done, |rest, x| {
        Code::Constant("append_numeral").on([(&text).into(), x.into(), rest.under(&[&text])])
    });
    Code::Constant("string_of_int").on([first.into(), joined.under(&[&text])])
}
