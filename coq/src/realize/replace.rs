//! The replacement of a proof by what its statement needs.
//!
//! A proof of a constructible formula is a closed lemma applied to some *uses* of hypotheses. Coq
//! has checked that the conclusion is true if the statements of the uses are. So it is enough to
//! check each use, and then to build the conclusion's realizer from its shape. In a direct realizer
//! every hypothesis is true, and there is nothing to check.

use super::canonical::{Trust, branch};
use super::erase::value_of;
use super::{Known, Translator};
use crate::Result;
use crate::code::{Code, Local, call, variant};
use crate::formula::{Field, Formula, Mode};
use crate::library::Library;
use crate::term::{Node, Role, Term, Variable};
use crate::typing::placeholder;

/// A subterm that rests on a hypothesis, and its checkable statement.
type Use = (Term, Formula);

impl Translator<'_> {
    /// The realizer of a proof of `ty`.
    pub(super) fn proof(&mut self, term: &Term, ty: &Term, known: Known) -> Result<Code> {
        match self.mode {
            Mode::Direct => self.direct_proof(term, ty),
            Mode::Classical if term.variable().is_some() => self.erase(term, known),
            Mode::Classical => self.classical_proof(term, ty, known),
        }
    }

    fn direct_proof(&mut self, term: &Term, ty: &Term) -> Result<Code> {
        let formula = Formula::of(self.library, ty)?;
        // A hypothesis has made its choices already.
        let has_choice = |part: &Formula| match part {
            Formula::Choice(alternatives) => alternatives.len() > 1,
            _ => matches!(
                part,
                Formula::Member { .. } | Formula::Cases { .. } | Formula::Indexed { .. }
            ),
        };
        let is_variable = term.variable().is_some();
        if formula.is_constructible(Mode::Direct)
            && !(is_variable && formula.conclusion().contains(&has_choice))
            && let Some(canonical) = self.try_construct(&formula)
        {
            return Ok(canonical);
        }
        let mut uses = Vec::new();
        let is_closed = !is_variable && self.find_uses_below(term, &mut uses)?;
        let stronger = if is_closed { self.stronger(term, formula, &uses)? } else { None };
        stronger.map_or_else(|| self.erase(term, Known::Nothing), Ok)
    }

    fn classical_proof(&mut self, term: &Term, ty: &Term, mut known: Known) -> Result<Code> {
        let formula = Formula::of(self.library, ty)?;
        if formula.is_false() {
            known = Known::False;
        }
        let canonical = match known {
            Known::False => Some(call("unreachable", [])),
            Known::Nothing if formula.is_constructible(self.mode) => self.try_construct(&formula),
            Known::Nothing => None,
        };
        let mut uses = Vec::new();
        let uses = self.find_uses_below(term, &mut uses)?.then_some(uses);
        let Some(canonical) = canonical else {
            if let Some(direct) = self.direct_part(term, &formula) {
                return Ok(direct);
            }
            let conclusion = match &uses {
                Some(uses) => self.stronger(term, formula, uses)?,
                None => None,
            };
            return match conclusion {
                Some(conclusion) => self.replace(term, uses, conclusion, known),
                None => self.erase(term, known),
            };
        };
        if uses.as_ref().is_some_and(Vec::is_empty) {
            return Ok(canonical);
        }
        // With the test in front, a proof runs only to backtrack, so none runs twice.
        if known == Known::Nothing
            && formula.is_decidable()
            && let Ok(test) = self.attempt(|this| this.test(&formula))
        {
            let opened = self.around.opened.len();
            let refutation = self.replace(term, uses, call("unreachable", []), Known::False)?;
            self.around.opened.truncate(opened);
            return Ok(test.on([canonical, refutation]));
        }
        self.replace(term, uses, canonical, known)
    }

    /// A lemma that gets no bluff and makes none has its direct realizer, even in a classical one.
    fn direct_part(&mut self, term: &Term, formula: &Formula) -> Option<Code> {
        let library = self.library;
        let may_bluff = |variable: &Variable| {
            let is_premise = || {
                variable.value.is_none() && library.is_proposition(&variable.ty).unwrap_or(false)
            };
            variable.role == Role::Hypothesis
                || !(library.is_free_of_proofs(&variable.ty).unwrap_or(false) || is_premise())
        };
        if !self.allows_direct
            || !matches!(term.spine().0.node(), Node::Constant(_))
            || !is_positive(library, formula)
            || term.has_hypotheses()
            || term.mentions_any(&may_bluff)
        {
            return None;
        }
        self.mode = Mode::Direct;
        let direct = self.attempt(|this| this.erase(term, Known::Nothing));
        self.mode = Mode::Classical;
        self.attempt(|this| this.rebuild(formula, direct?)).ok()
    }

    /// From a direct realizer of a positive formula, one with the same witnesses that is ready for
    /// bluffs.
    fn rebuild(&mut self, formula: &Formula, proof: Code) -> Result<Code> {
        let Formula::Choice(alternatives) = formula else { return self.construct(formula) };
        if formula.is_constructible(Mode::Classical) {
            return self.construct(formula);
        }
        let mut code = proof;
        for (chosen, fields) in alternatives.iter().enumerate() {
            let proofs = Local::many("h", fields.len());
            let value = |(field, proof): (&Field, &Local)| match field {
                Field::Witness(witness) => Ok(value_of(&witness.variable)),
                Field::Fact(fact) => self.rebuild(fact, proof.code()),
            };
            let values = fields.iter().zip(&proofs).map(value).collect::<Result<_>>()?;
            code = code.on([branch(fields, &proofs, variant(chosen, alternatives.len(), values))]);
        }
        Ok(code)
    }

    /// The realizer of a constructible formula that the proof also proves, and that implies its
    /// own. `lia` proves any goal from contradictory hypotheses by treating it as a variable.
    fn stronger(
        &mut self,
        term: &Term,
        mut formula: Formula,
        uses: &[Use],
    ) -> Result<Option<Code>> {
        if self.proves_anything(term)? {
            return Ok(Some(call("unreachable", [])));
        }
        let replaced = formula.strengthen();
        let is_general = |variable| {
            !formula.depends_on(variable) && uses.iter().all(|used| !used.1.depends_on(variable))
        };
        let is_proved =
            formula.is_constructible(Mode::Classical) && replaced.iter().all(is_general);
        Ok(is_proved.then(|| self.try_construct(&formula)).flatten())
    }

    /// Whether a proof ends with a lemma `forall P, … -> P` whose other binders say nothing of P.
    fn proves_anything(&self, mut term: &Term) -> Result<bool> {
        let (library, mut values) = (self.library, Vec::new());
        while let Node::Let(binder, value) = term.node() {
            let (ty, value) = (binder.ty.instantiate(&values), value.instantiate(&values));
            values.push(Variable::new(&binder.name, ty, Some(value), Role::Trusted).term());
            term = &binder.body;
        }
        let (head, arguments) = term.spine();
        let mut ty = library.head_normal(&library.type_of(&head.instantiate(&values))?)?;
        let mut binders = Vec::new();
        for _ in arguments {
            let Node::Product(binder) = ty.node() else { return Ok(false) };
            let variable = placeholder(binder, &[]);
            ty = library.head_normal(&binder.body.instantiate(&[variable.term()]))?;
            binders.push(variable);
        }
        let Some(goal) = ty.variable().filter(|goal| binders.contains(goal)) else {
            return Ok(false);
        };
        // A binder may mention it only as `lia` does: in a term that reduces to an atom.
        binders.iter().filter(|binder| binder.ty.mentions(goal)).try_fold(true, |all, binder| {
            let formula = Formula::of(library, &binder.ty)?;
            Ok(all
                && library.is_proposition(&binder.ty)?
                && formula.is_checkable()
                && !formula.contains(&Formula::has_witness)
                && !formula.depends_on(goal))
        })
    }

    fn replace(
        &mut self,
        term: &Term,
        uses: Option<Vec<Use>>,
        conclusion: Code,
        known: Known,
    ) -> Result<Code> {
        let Some(uses) = uses else { return self.erase(term, known) };
        uses.iter().try_rfold(conclusion, |rest, (term, formula)| {
            let proof = self.realize(term, Known::Nothing)?;
            Ok(self.check(formula, proof, Trust::Realizers)?.on([rest]))
        })
    }

    /// Adds the smallest uses that cover every hypothesis strictly inside `term`, if there are such.
    fn find_uses_below(&self, term: &Term, uses: &mut Vec<Use>) -> Result<bool> {
        // Types only mention hypotheses, and conclude nothing from them.
        let children: Vec<&Term> = match term.node() {
            Node::Free(_) => return Ok(!term.has_hypotheses()),
            Node::Lambda(binder) => vec![&binder.body],
            Node::Let(binder, value) => vec![value, &binder.body],
            Node::Apply(head, arguments) => [head].into_iter().chain(arguments).collect(),
            Node::Match(case) => [&case.subject].into_iter().chain(&case.branches).collect(),
            Node::Fix(fix) => fix.bodies.iter().collect(),
            Node::Project { record, .. } => vec![record],
            _ => Vec::new(),
        };
        for child in children {
            if !self.find_uses(child, uses)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn find_uses(&self, term: &Term, uses: &mut Vec<Use>) -> Result<bool> {
        let before = uses.len();
        if !term.has_hypotheses() || self.find_uses_below(term, uses)? {
            return Ok(true);
        }
        uses.truncate(before);
        if !term.stands_alone() {
            return Ok(false);
        }
        let ty = self.library.type_of(term)?;
        if self.library.is_plain(&ty)? || uses.iter().any(|known| known.0 == *term) {
            return Ok(true);
        }
        let formula = Formula::of(self.library, &ty)?;
        let is_checkable = formula.is_checkable();
        uses.extend(is_checkable.then(|| (term.clone(), formula)));
        Ok(is_checkable)
    }
}

/// Whether it is made of witnesses that no proof enters or leaves, choices, and what can be built.
fn is_positive(library: &Library, formula: &Formula) -> bool {
    let is_plain = |field: &Field| match field {
        Field::Witness(witness) => {
            field.is_checkable() && library.is_free_of_proofs(&witness.variable.ty).unwrap_or(false)
        }
        Field::Fact(fact) => is_positive(library, fact),
    };
    formula.is_constructible(Mode::Classical)
        || (matches!(formula, Formula::Choice(_)) && formula.fields().into_iter().all(is_plain))
}
