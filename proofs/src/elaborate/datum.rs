//! Numerals for `{e}`: those that are at hand, and those that must be computed first.
//!
//! The checker takes only a numeral or a datum's variable for `{e}`. So `t (s(n))` is read as
//! `s n (λm. t m)`, which is also what `compute m := s(n) in t m` is.

use lamc_compiler::diagnostic::quoted;

use super::{Elaborator, Local};
use crate::fault::{Cause, Fault, Result};
use crate::kernel::{Head, Name, Proof, Sort, Standard, Tree};
use crate::limits;
use crate::syntax::{Phrase, PhraseKind, Term, TermKind, Word};
use crate::theory::Meaning;

/// A proof of `nat'(value)`, and the name that receives its datum.
struct Computation {
    program: Proof,
    name: Name,
    value: Tree,
}

/// A datum, with what must be computed to bring it into scope.
pub(super) struct Computed {
    pub(super) datum: Proof,
    computations: Vec<Computation>,
}

impl Computed {
    /// Puts the computations before a proof of `goal` that uses the datum.
    pub(super) fn before(self, proof: Proof, goal: &Tree) -> Proof {
        self.computations.into_iter().rfold(proof, |proof, Computation { program, name, value }| {
            program.instance(goal.clone()).apply(Proof::Receive(name, value, proof.into()))
        })
    }
}

impl Elaborator<'_> {
    pub(super) fn compute(
        &mut self,
        name: &Word,
        phrase: &Phrase,
        body: &Term,
        goal: &Tree,
    ) -> Result<Proof> {
        let (computed, value) = self.evaluate(phrase)?;
        let local = Local::Datum(computed.datum.clone(), value);
        let proof = self.with(&name.text, local, |this| this.check(body, goal))?;
        Ok(computed.before(proof, goal))
    }

    /// Whether a term is the f of `t f(x)`, where the parser has taken `(x)` for an argument of t.
    pub(super) fn begins_call(&self, term: &Term) -> bool {
        let TermKind::Name(text) = &term.kind else { return false };
        if !self.text[term.span.end..].trim_start().starts_with('(') {
            return false;
        }
        match (self.local(text), self.scope.get(text)) {
            (Some(Local::Variable(variable)), _) => matches!(variable.sort, Sort::Function(1..)),
            (None, Some(Meaning::Successor)) => true,
            (None, Some(Meaning::Symbol(symbol))) => self.theory.signature.arity(symbol) > Some(0),
            _ => false,
        }
    }

    /// The datum for `{expected}` that an argument gives, with the next one if it begins a call.
    pub(super) fn datum(
        &mut self,
        term: &Term,
        operands: Option<&Term>,
        expected: &Tree,
    ) -> Result<Computed> {
        if let TermKind::Hole = term.kind {
            let datum = self.hole(&term.span, expected, Sort::NUMBER);
            return Ok(Computed { datum, computations: Vec::new() });
        }
        let phrase = match operands {
            Some(operands) => term.as_call([operands]),
            None => term.as_expression(),
        };
        let phrase =
            phrase.ok_or_else(|| self.no_datum("this is no expression".into(), expected))?;
        let mut at_hand = None;
        if let PhraseKind::Call(Word { text, .. }, _) = &phrase.kind {
            match (self.local(text), self.scope.get(text)) {
                (Some(Local::Hypothesis(..)), _) | (None, Some(Meaning::Lemma(_))) => {
                    return Err(self.no_datum(format!("{} is no datum", quoted(text)), expected));
                }
                (Some(Local::Datum(datum, value)), _) if matches!(term.kind, TermKind::Name(_)) => {
                    let computed = Computed { datum: datum.clone(), computations: Vec::new() };
                    at_hand = Some((computed, value.clone().within_limits()?));
                }
                _ => {}
            }
        }
        let (computed, found) = at_hand.map_or_else(|| self.evaluate(&phrase), Ok)?;
        self.unifier.escaped = None;
        if !self.unifier.unify(expected, &found)? {
            let fault = self.mismatch("this is a datum for another number", expected, &found)?;
            return Err(fault.at(&phrase.span));
        }
        Ok(computed)
    }

    fn no_datum(&self, message: String, expected: &Tree) -> Fault {
        let wanted = match self.unifier.resolve(expected) {
            Ok(value) if !matches!(value.head(), Head::Blank(_)) => format!("{{{value:.200}}}"),
            _ => "a `∀ᴺ` or an `∃ᴺ`".into(),
        };
        Fault::new(message)
            .help(format!("a number comes here, for {wanted}: a numeral, a datum or an expression"))
    }

    /// How to compute an expression, and the expression.
    fn evaluate(&mut self, phrase: &Phrase) -> Result<(Computed, Tree)> {
        let value = self.phrase(phrase, Sort::NUMBER)?;
        let value = self.unifier.resolve(&value)?;
        let mut computations = Vec::new();
        let datum = limits::program_size(value.size())
            .and_then(|()| self.operand(&value, &mut computations))
            .map_err(|fault| fault.at(&phrase.span))?;
        Ok((Computed { datum, computations }, value))
    }

    /// A datum for an expression, which is in scope after `computations`.
    fn operand(&self, value: &Tree, computations: &mut Vec<Computation>) -> Result<Proof> {
        for (_, local) in self.locals.iter().rev() {
            if let Local::Datum(datum, known) = local
                && self.unifier.resolve(known)? == *value
            {
                return Ok(datum.clone());
            }
        }
        let (mut program, arguments) = match (value.head(), value.parts()) {
            (Head::Number(n), _) => return Ok(Proof::Numeral(n.clone())),
            (Head::Successor(count), parts) if *count == 1_u8.into() => {
                (Proof::Successor, parts.to_vec())
            }
            (Head::Successor(count), [rest]) => (
                Proof::Function(Standard::Plus.name()),
                vec![Tree::number(count.clone()), rest.clone()],
            ),
            (Head::Symbol(symbol), parts) => (Proof::Function(symbol.clone()), parts.to_vec()),
            (Head::Free(variable), []) => {
                let text = &variable.name.text;
                return Err(Fault::new(format!("{} is no datum", quoted(text)))
                    .help("only `∀ᴺ` and `∃ᴺ` give their variable a numeral to compute with")
                    .caused_by(Cause::NoDatum(text.clone())));
            }
            (_, parts) => (self.program_for(value)?, parts.to_vec()),
        };
        for argument in arguments {
            program =
                program.instance(argument.clone()).apply(self.operand(&argument, computations)?);
        }
        let name = Name::fresh("m");
        computations.push(Computation { program, name: name.clone(), value: value.clone() });
        Ok(Proof::Hypothesis(name))
    }

    /// The hypothesis `Fun(f)`, or its like for more arguments, for the f of `f(e…)`.
    fn program_for(&self, call: &Tree) -> Result<Proof> {
        if let Head::Free(_) = call.head() {
            let total = self.theory.checker().totality(call.head().clone(), call.parts().len())?;
            for (_, local) in self.locals.iter().rev() {
                if let Local::Hypothesis(name, formula) = local
                    && self.theory.notations.expand(&self.unifier.resolve(formula)?)? == total
                {
                    return Ok(Proof::Hypothesis(name.clone()));
                }
            }
        }
        Err(Fault::new(format!("no datum is at hand for `{call:.200}`"))
            .help("the value of a parameter f comes from a hypothesis `Fun(f)`"))
    }
}
