//! Numerals for `{e}`: those that are at hand, and those that must be computed first.
//!
//! The checker takes only a numeral or a datum's variable for `{e}`. So `t (s(n))` is read as
//! `s n (λm. t m)`, which is also what `compute m := s(n) in t m` is. The number for a `_` is known
//! only when matching has ended, so its computation goes into the derivation last of all.

use std::mem;

use lamc_compiler::diagnostic::quoted;

use super::{Elaborator, Local};
use crate::fault::{Cause, Fault, Result, Span};
use crate::kernel::{Head, Name, Proof, Sort, Standard, Tree};
use crate::limits;
use crate::syntax::{NUMERALS, Phrase, PhraseKind, Term, TermKind, Word};
use crate::theory::Meaning;

/// A proof of `nat'(value)`, and the name that receives its datum.
struct Computation {
    program: Proof,
    name: Name,
    value: Tree,
}

/// A datum, with what must be computed to bring it into scope.
pub(super) struct Computed {
    datum: Proof,
    computations: Vec<Computation>,
}

/// A `_` that is given for `{value}`, where that proves `rest`.
pub(super) struct Deferred {
    span: Span,
    value: Tree,
    rest: Tree,
    locals: Vec<(String, Local)>,
}

impl Computed {
    fn at_hand(datum: Proof) -> Self {
        Self { datum, computations: Vec::new() }
    }

    /// Applies a proof of `{e} → rest` to the datum.
    pub(super) fn given_to(self, function: Proof, rest: &Tree) -> Proof {
        let applied = function.apply(self.datum.clone());
        self.before(applied, rest)
    }

    /// Puts the computations before a proof of `goal` that uses the datum.
    fn before(self, proof: Proof, goal: &Tree) -> Proof {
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

    /// What stands for the datum that `{value} → rest` takes, until [`Self::supply`] replaces it.
    pub(super) fn defer(&mut self, span: &Span, given: &Tree) -> Result<Computed> {
        let (name, [value, rest]) = (Name::fresh("_"), [0, 1].map(|i| given.parts()[i].clone()));
        let deferred = Deferred { span: span.clone(), value, rest, locals: self.snapshot()? };
        self.deferred.insert(name.clone(), deferred);
        Ok(Computed::at_hand(Proof::Hypothesis(name)))
    }

    /// If a derivation ends by giving a deferred datum, puts the real one in its place.
    pub(super) fn supply(&mut self, proof: &mut Proof) -> Result<()> {
        if let Proof::Apply(function, argument) = proof
            && let Proof::Hypothesis(name) = &**argument
            && let Some(Deferred { span, value, rest, locals }) = self.deferred.remove(name)
        {
            self.locals = locals;
            let (computed, _) = self.program(&value).map_err(|fault| fault.at(&span))?;
            *proof = computed.given_to(mem::replace(function, Proof::Trivial), &rest);
        }
        Ok(())
    }

    /// The datum for `{e} → B` that an argument gives, with the next one if it begins a call.
    pub(super) fn datum(
        &mut self,
        term: &Term,
        operands: Option<&Term>,
        given: &Tree,
    ) -> Result<Computed> {
        let expected = &given.parts()[0];
        match term.kind {
            TermKind::Hole => {
                return self.hole(&term.span, expected, Sort::NUMBER).map(Computed::at_hand);
            }
            TermKind::Blank => return self.defer(&term.span, given),
            _ => {}
        }
        let phrase = match operands {
            Some(operands) => term.as_call([operands]),
            None => term.as_expression(),
        };
        let phrase = phrase.ok_or_else(|| {
            let fault = no_datum("this is no expression".into());
            match &term.kind {
                TermKind::Apply(head, _) if matches!(head.kind, TermKind::Number(_)) => {
                    fault.help(NUMERALS)
                }
                _ => fault,
            }
        })?;
        let mut at_hand = None;
        if let PhraseKind::Call(Word { text, .. }, _) = &phrase.kind {
            match (self.local(text), self.scope.get(text)) {
                (Some(Local::Hypothesis(..)), _) | (None, Some(Meaning::Lemma(_))) => {
                    return Err(no_datum(format!("{} is no datum", quoted(text))));
                }
                (Some(Local::Datum(datum, value)), _) if matches!(term.kind, TermKind::Name(_)) => {
                    at_hand =
                        Some((Computed::at_hand(datum.clone()), value.clone().within_limits()?));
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

    fn evaluate(&mut self, phrase: &Phrase) -> Result<(Computed, Tree)> {
        let value = self.phrase(phrase, Sort::NUMBER)?;
        self.program(&value).map_err(|fault| fault.at(&phrase.span))
    }

    /// How to compute an expression, and the expression as far as it is known.
    fn program(&self, value: &Tree) -> Result<(Computed, Tree)> {
        let (value, mut computations) = (self.unifier.resolve(value)?, Vec::new());
        limits::program_size(value.size())?;
        let datum = self.operand(&value, &mut computations)?;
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
            (Head::Blank(_), _) => {
                return Err(Fault::new("nothing tells which number this is").help("write it out"));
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

fn no_datum(message: String) -> Fault {
    Fault::new(message)
        .help("a number comes here: a numeral, a datum, an expression, or `_` to infer it")
}
