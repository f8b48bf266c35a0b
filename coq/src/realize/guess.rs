//! From the realizer of a conclusion to a guess and its justification.
//!
//! The witnesses with which the conclusion begins are the guess, and the justification goes through
//! the rest: it checks what it is asked to, and takes note of the inner witnesses. Where the
//! conclusion begins with none, all that comes first, and every witness is in the guess.

use super::Translator;
use super::canonical::{Trust, branch};
use super::erase::value_of;
use super::show::sequence;
use crate::Result;
use crate::code::{Code, Local, call};
use crate::formula::{Field, Formula, Quantifier};
use crate::goal::Goal;
use crate::term::{Role, Variable};

/// What a justification makes sure of.
#[derive(Clone, Copy)]
pub(super) enum Scrutiny<'v> {
    Nothing,
    /// All that can be evaluated or checked.
    Evaluation,
    /// The same, again and again, with this bound doubled each time. It never goes on.
    Deepening(&'v Variable),
}

pub(super) struct Guesser<'g, 'a> {
    pub(super) translator: &'g mut Translator<'a>,
    pub(super) goal: &'g Goal,
    pub(super) scrutiny: Scrutiny<'g>,
}

impl Guesser<'_, '_> {
    /// The witnesses of the guess, unless it takes a run to know which they are.
    pub(super) fn guessed<'f>(&self, conclusion: &'f Formula) -> Result<Vec<&'f Quantifier>> {
        let mut guessed = Vec::new();
        let fields = Goal::leading(conclusion).into_iter().flat_map(Formula::fields);
        for witness in fields.filter_map(Field::witness) {
            guessed.extend(self.goal.reports(self.translator.library, witness)?.then_some(witness));
        }
        Ok(guessed)
    }

    /// `\k proof (\x\h … k guess justification)`. The justification ends in `ending`, as
    /// `prelude/text.lc` has it.
    pub(super) fn program(
        &mut self,
        conclusion: &Formula,
        proof: Code,
        ending: &str,
    ) -> Result<Code> {
        let (k, guessed) = (Local::new("k"), self.guessed(conclusion)?);
        let [guess, found, accept] = ["guess", "found", "accept"].map(Local::new);
        let propose = |text: Code, rest: Code| k.code().on([text, rest]);
        let in_words = |rest| {
            let text = Local::new("text");
            call("text_of", [call("line", [guess.code()]), propose(text.code(), rest).of(&text)])
        };
        if guessed.is_empty() {
            let all = self.gather(conclusion, proof)?.on([call("empty", [])]);
            return Ok(match self.scrutiny {
                Scrutiny::Deepening(horizon) => call("keep_guessing", [all.of(&horizon.local)]),
                _ => {
                    let end = in_words(call(ending, [guess.code(), guess.code()]));
                    all.on([end.of(&guess)]).of(&k)
                }
            });
        }
        let leading = Goal::leading(conclusion);
        let proofs: Vec<_> = leading.iter().map(|f| Local::many("h", f.fields().len())).collect();
        let last = leading.len() - 1;
        let mut actions = Vec::new();
        for (field, proof) in leading[last].fields().into_iter().zip(&proofs[last]) {
            actions.extend(field.fact().map(|fact| self.gather(fact, proof.code())).transpose()?);
        }
        let end = call(ending, [guess.code(), found.code(), accept.code()]).of(&found);
        let justification = self.scrutinise(sequence(actions), guess.code(), end).of(&accept);
        let code = match guessed[..] {
            [only] if only.variable.role == Role::Numeral => {
                propose(only.variable.local.code(), justification)
            }
            _ => in_words(justification),
        };
        let notes = guessed.iter().map(|witness| self.note(witness)).collect::<Result<_>>()?;
        let mut code = sequence(notes).on([call("empty", []), code.of(&guess)]);
        for (at, formula) in leading.iter().enumerate().rev() {
            let fields = formula.only_constructor().expect("it has one constructor");
            let outer = at.checked_sub(1).map(|outer| {
                let fact = leading[outer].fields().iter().position(|field| field.fact().is_some());
                proofs[outer][fact.expect("a fact leads here")].code()
            });
            code = self.translator.if_well_typed(fields, code)?;
            code = outer.unwrap_or_else(|| proof.clone()).on([branch(fields, &proofs[at], code)]);
        }
        Ok(code.of(&k))
    }

    /// Runs the action of a justification on the witnesses so far.
    fn scrutinise(&self, action: Code, found: Code, end: Code) -> Code {
        let Scrutiny::Deepening(horizon) = self.scrutiny else { return action.on([found, end]) };
        let deeper = Local::new("deeper");
        let round = action.on([found, deeper.code().of(&Local::new("found"))]);
        call("deepen", [Code::Numeral(1_u8.into()), round.under(&[&horizon.local, &deeper])])
    }

    fn note(&mut self, witness: &Quantifier) -> Result<Code> {
        let x = &witness.variable;
        let shown = self.translator.show(&x.ty)?.on([value_of(x)]);
        Ok(call("note", [Code::String(x.local.name().to_owned()), shown]))
    }

    /// An action that takes note of the witnesses in a realizer, and checks it on the way.
    fn gather(&mut self, formula: &Formula, proof: Code) -> Result<Code> {
        let (translator, is_checked) =
            (&mut *self.translator, !matches!(self.scrutiny, Scrutiny::Nothing));
        if !self.goal.reports_any(translator.library, formula)? {
            let check = is_checked.then(|| translator.check(formula, proof, Trust::Evaluation));
            return Ok(check.transpose()?.map_or_else(|| call("skip", []), |c| call("after", [c])));
        }
        // A true formula is accepted whatever its realizer would say, so a search gives the witnesses.
        if is_checked && formula.is_decidable() {
            let check = call("after", [translator.check(formula, proof, Trust::Evaluation)?]);
            let canonical = translator.construct(formula)?;
            let mut trusting = Guesser { translator, goal: self.goal, scrutiny: Scrutiny::Nothing };
            return Ok(sequence(vec![check, trusting.gather(formula, canonical)?]));
        }
        match formula {
            Formula::Choice(alternatives) | Formula::Derivation(alternatives, _) => {
                let branches = alternatives.iter().map(|fields| self.gather_fields(fields));
                Ok(proof.on(branches.collect::<Result<Vec<_>>>()?))
            }
            Formula::Implies { premise, conclusion, .. } => {
                let (test, proof) =
                    (translator.test(premise)?, proof.on([translator.construct(premise)?]));
                Ok(test.on([self.gather(conclusion, proof)?, call("skip", [])]))
            }
            Formula::Cases { inductive, subject, branches } => {
                let (h, goal, scrutiny) = (Local::new("h"), self.goal, self.scrutiny);
                let gather = |translator: &mut Translator<'_>, body: &Formula| {
                    Guesser { translator, goal, scrutiny }.gather(body, h.code())
                };
                Ok(translator.by_cases(*inductive, subject, branches, gather)?.of(&h).on([proof]))
            }
            _ => unreachable!("no other formula has a witness to report"),
        }
    }

    fn gather_fields(&mut self, fields: &[Field]) -> Result<Code> {
        let (proofs, mut actions) = (Local::many("h", fields.len()), Vec::new());
        for (field, proof) in fields.iter().zip(&proofs) {
            match field {
                Field::Fact(fact) => actions.push(self.gather(fact, proof.code())?),
                Field::Witness(witness)
                    if self.goal.reports(self.translator.library, witness)? =>
                {
                    actions.push(self.note(witness)?);
                }
                Field::Witness(_) => {}
            }
        }
        Ok(branch(fields, &proofs, self.translator.if_well_typed(fields, sequence(actions))?))
    }
}
