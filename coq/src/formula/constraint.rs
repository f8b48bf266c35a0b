//! What follows, of numbers and lists, from a formula's being true or false.
//!
//! Constraints are necessary and need not be sufficient, so whatever is not understood gives none.

use super::polynomial::Polynomial;
use super::{Field, Formula, Relation};
use crate::Result;
use crate::known::{BOOL, COMPARISON};
use crate::library::Library;
use crate::numerals::OPERATIONS;
use crate::term::{Term, Variable};

#[derive(Clone)]
pub(super) enum Constraint {
    NotNegative(Polynomial),
    Zero(Polynomial),
    Divides(Term, Polynomial),
    In(Term, Term),
    /// All of one of these. With none, it is a contradiction.
    Either(Vec<Vec<Constraint>>),
}

pub(super) struct Collector<'a> {
    library: &'a Library,
    /// The variables of the quantifiers that were passed. The constraints hold of some values of
    /// them.
    pub(super) inner: Vec<Variable>,
}

impl<'a> Collector<'a> {
    pub(super) fn new(library: &'a Library) -> Self {
        Self { library, inner: Vec::new() }
    }

    pub(super) fn formula(&mut self, formula: &Formula, is_true: bool) -> Result<Vec<Constraint>> {
        Ok(match formula {
            Formula::Compare(relation, a, b) => self.compare(*relation, a, b, is_true)?,
            Formula::Equal { ty, left, right, .. } => self.equation(ty, left, right, is_true)?,
            Formula::Member { element, list, .. } if is_true => {
                vec![Constraint::In(element.clone(), list.clone())]
            }
            Formula::Choice(alternatives) => {
                let each = alternatives.iter().map(|fields| self.fields(fields, is_true));
                combine(each.collect::<Result<_>>()?, is_true)
            }
            Formula::Implies { premise, conclusion, proof } => {
                self.inner.extend(proof.clone());
                let sides = [self.formula(premise, !is_true)?, self.formula(conclusion, is_true)?];
                combine(sides.into(), is_true)
            }
            Formula::Forall(quantifier, body) if !is_true => {
                self.inner.push(quantifier.variable.clone());
                self.formula(body, false)?
            }
            _ => Vec::new(),
        })
    }

    /// The fields of one constructor.
    pub(super) fn fields(&mut self, fields: &[Field], is_true: bool) -> Result<Vec<Constraint>> {
        let mut facts = Vec::new();
        for field in fields {
            match field {
                Field::Fact(fact) => facts.push(self.formula(fact, is_true)?),
                Field::Witness(witness) if is_true => self.inner.push(witness.variable.clone()),
                Field::Witness(_) => return Ok(Vec::new()),
            }
        }
        Ok(combine(facts, !is_true))
    }

    fn compare(
        &self,
        relation: Relation,
        a: &Term,
        b: &Term,
        is_true: bool,
    ) -> Result<Vec<Constraint>> {
        let gap = Polynomial::of(self.library, b)?.minus(Polynomial::of(self.library, a)?);
        Ok(vec![match (relation, is_true) {
            (Relation::Less, true) => Constraint::NotNegative(gap.plus(-1)),
            (Relation::Less, false) => Constraint::NotNegative(gap.negated()),
            (Relation::AtMost, true) => Constraint::NotNegative(gap),
            (Relation::AtMost, false) => Constraint::NotNegative(gap.negated().plus(-1)),
            (Relation::Equal, true) => return self.zero(gap),
            (Relation::Equal, false) => return Ok(Vec::new()),
        }])
    }

    /// `n mod d = 0` says more than its polynomial.
    fn zero(&self, polynomial: Polynomial) -> Result<Vec<Constraint>> {
        if let [monomial] = &polynomial.0[..]
            && let [factor] = &monomial.factors[..]
            && let Some(("modulo", [n, d])) = self.library.operation(factor)?
        {
            return Ok(vec![Constraint::Divides(d.clone(), Polynomial::of(self.library, n)?)]);
        }
        Ok(vec![Constraint::Zero(polynomial)])
    }

    /// The orders of `Z`, `N` and ssrnat are equations between a test and a constructor.
    fn equation(
        &self,
        ty: &Term,
        left: &Term,
        right: &Term,
        is_true: bool,
    ) -> Result<Vec<Constraint>> {
        let library = self.library;
        let Some(instance) = library.instance(ty)? else { return Ok(Vec::new()) };
        let (test, value) = match (library.constructed(left)?, library.constructed(right)?) {
            (_, Some((value, _))) => (left, value),
            (Some((value, _)), _) => (right, value),
            _ => return Ok(Vec::new()),
        };
        if instance.inductive.name == BOOL {
            return self.boolean(test, is_true == (value == 0), &mut { OPERATIONS });
        }
        match (instance.inductive.name.as_str(), library.operation(&library.expose(test)?)?) {
            (COMPARISON, Some(("compare", [a, b]))) => match value {
                0 => self.compare(Relation::Equal, a, b, is_true),
                1 => self.compare(Relation::Less, a, b, is_true),
                _ => self.compare(Relation::Less, b, a, is_true),
            },
            _ => Ok(Vec::new()),
        }
    }

    fn boolean(&self, test: &Term, is_true: bool, room: &mut usize) -> Result<Vec<Constraint>> {
        let Some(less) = room.checked_sub(1) else { return Ok(Vec::new()) };
        *room = less;
        match self.library.operation(&self.library.expose(test)?)? {
            Some(("not", [a])) => self.boolean(a, !is_true, room),
            Some((name @ ("both" | "either"), [a, b])) => {
                let sides = vec![self.boolean(a, is_true, room)?, self.boolean(b, is_true, room)?];
                Ok(combine(sides, is_true == (name == "either")))
            }
            Some(("int_eq", [a, b])) => self.compare(Relation::Equal, a, b, is_true),
            Some(("int_lt", [a, b]) | ("is_greater", [b, a])) => {
                self.compare(Relation::Less, a, b, is_true)
            }
            Some(("int_le", [a, b]) | ("is_at_least", [b, a])) => {
                self.compare(Relation::AtMost, a, b, is_true)
            }
            Some(("is_divisor", [d, n])) if is_true => {
                Ok(vec![Constraint::Divides(d.clone(), Polynomial::of(self.library, n)?)])
            }
            _ => Ok(Vec::new()),
        }
    }
}

/// One of the parts if `is_either`, and all of them if not.
fn combine(mut parts: Vec<Vec<Constraint>>, is_either: bool) -> Vec<Constraint> {
    let is_absurd = |c: &Constraint| matches!(c, Constraint::Either(sides) if sides.is_empty());
    if is_either {
        parts.retain(|part| !part.iter().any(is_absurd));
    }
    if is_either && parts.len() != 1 { vec![Constraint::Either(parts)] } else { parts.concat() }
}
