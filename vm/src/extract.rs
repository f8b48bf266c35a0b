//! Witness extraction: from a realizer of "there is an x such that A(x)" to such an x.
//!
//! The realizer proposes a guess x with a justification y, which may be a bluff. Each method is one
//! term `\x\y …` that receives the two.

use lamc_compiler::builtin::Builtin;

use crate::store::GuessCallback;
use crate::term::Node;
use crate::{Datum, Machine, Report, Result, Term};

/// A way to extract a witness, from A. Miquel, *Existential witness extraction in classical
/// realizability and via a negative translation* (2011).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Method {
    /// For A(x) of the form f(x) = 0: `\x\y y (stop x)`. A false equation backtracks.
    Sigma01,
    /// For a decidable A: `\x\y decide x (stop x) (refute x y)`.
    Decidable {
        /// `decide n u v` goes on with u if A(n) holds, and with v if not.
        decide: Term,
        /// `refute n` realizes ¬A(n) whenever that is true.
        refute: Term,
    },
    /// For any A that has a refutation: `\x\y refute x y`, which repudiates every guess. One of the
    /// guesses is a witness, and nothing says which. After it the run may get stuck, or never end.
    Kamikaze {
        /// As for [`Decidable`](Self::Decidable).
        refute: Term,
    },
    /// `\x\y stop x`, which takes the first guess. That may be no witness.
    Naive,
}

impl Method {
    /// `realizer (\x\y …)`. If `report` is given, each guess goes through it as through `print`.
    pub(crate) fn process(&self, realizer: &Term, report: Option<Builtin>) -> Term {
        // Passing the user's terms as arguments would change the counts, so x and y avoid their names.
        let given = match self {
            Self::Decidable { decide, refute } => vec![decide, refute],
            Self::Kamikaze { refute } => vec![refute],
            Self::Sigma01 | Self::Naive => Vec::new(),
        };
        let fresh = |base: &str| {
            let is_used = |name: &String| {
                let mut subterms = given.iter().flat_map(|term| term.subterms());
                subterms.any(|term| matches!(term.node(), Node::Name(other) if **other == **name))
            };
            (0..).map(|primes| base.to_owned() + &"'".repeat(primes)).find(|name| !is_used(name))
        };
        let [x_name, y_name] = ["x", "y"].map(|base| fresh(base).unwrap_or_default());
        let (x, y) = (|| Term::name(&x_name), || Term::name(&y_name));
        let stop = || Term::new(Node::Builtin(Builtin::Stop)).apply(x());
        let repudiate = |refute: &Term| refute.clone().apply(x()).apply(y());
        let mut body = match self {
            Self::Sigma01 => y().apply(stop()),
            Self::Decidable { decide, refute } => {
                decide.clone().apply(x()).apply(stop()).apply(repudiate(refute))
            }
            Self::Kamikaze { refute } => repudiate(refute),
            Self::Naive => stop(),
        };
        if let Some(report) = report {
            body = Term::new(Node::Builtin(report)).apply(x()).apply(body);
        }
        realizer.clone().apply(Term::lambda(&x_name, Term::lambda(&y_name, body)))
    }

    /// Checks each term that the user gave on its own, so that an error has its place.
    pub(crate) fn check(&self, realizer: &Term, machine: &mut Machine) -> Result<()> {
        let mut head = realizer;
        while let Node::Apply(function, _) = head.unparsed() {
            head = function;
        }
        machine.compile(head)?;
        match self {
            Self::Decidable { decide, refute } => {
                machine.compile(decide).and(machine.compile(refute)).map(drop)
            }
            Self::Kamikaze { refute } => machine.compile(refute).map(drop),
            Self::Sigma01 | Self::Naive => Ok(()),
        }
    }
}

/// Witness extraction.
impl Machine {
    /// Runs a realizer of "there is an x such that A(x)". If the run stops, the witness is the
    /// report's [`value`](Report::value). For a ∀∃ statement, apply the realizer to numerals first.
    pub fn extract(&mut self, realizer: &Term, method: &Method) -> Result<Report> {
        method.check(realizer, self)?;
        self.eval(&method.process(realizer, None))
    }

    /// As [`extract`](Self::extract), and calls `on_guess` with each guess before it is tried. This
    /// is how to receive the guesses of [`Method::Kamikaze`].
    pub fn extract_with_guesses(
        &mut self,
        realizer: &Term,
        method: &Method,
        mut on_guess: impl FnMut(&Datum) + Send + 'static,
    ) -> Result<Report> {
        self.report_guesses(realizer, method, Box::new(move |guess, _| on_guess(guess)))
    }

    /// As [`extract_with_guesses`](Self::extract_with_guesses), and `on_guess` also receives the
    /// number of steps before the guess. So this run is always [counted](Self::set_counting).
    pub fn extract_with_steps(
        &mut self,
        realizer: &Term,
        method: &Method,
        mut on_guess: impl FnMut(&Datum, u64) + Send + 'static,
    ) -> Result<Report> {
        let counting = std::mem::replace(&mut self.counting, true);
        let on_guess: GuessCallback = Box::new(move |guess, steps| on_guess(guess, steps()));
        let report = self.report_guesses(realizer, method, on_guess);
        self.counting = counting;
        report
    }

    fn report_guesses(
        &mut self,
        realizer: &Term,
        method: &Method,
        on_guess: GuessCallback,
    ) -> Result<Report> {
        method.check(realizer, self)?;
        self.end_run();
        self.store.on_guess = Some(on_guess);
        self.eval(&method.process(realizer, Some(Builtin::Guess)))
    }
}
