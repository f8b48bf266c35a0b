//! Statements that are general in a predicate variable, and the instances of them that say the most.

use super::{Field, Formula};
use crate::term::{Term, Variable};

impl Formula {
    /// Puts `False` for each predicate variable that is only concluded, and [`Ignored`] for each
    /// that is only assumed, and gives those variables. A realizer of the result realizes the
    /// original. A proof of the original proves it too, if neither it nor what the proof assumes
    /// [depends on](Self::depends_on) one of them.
    ///
    /// [`Ignored`]: Self::Ignored
    pub(crate) fn strengthen(&mut self) -> Vec<Variable> {
        let (mut places, mut replaced) = (Vec::new(), Vec::new());
        self.find_variables(true, &mut places);
        let signs: Vec<_> = places.iter().map(|place| (place.0.clone(), place.1)).collect();
        for (variable, is_concluded, place) in places {
            if !signs.contains(&(variable.clone(), !is_concluded)) {
                *place = if is_concluded { Self::Choice(Vec::new()) } else { Self::Ignored };
                replaced.push(variable);
            }
        }
        replaced
    }

    fn find_variables<'a>(
        &'a mut self,
        is_concluded: bool,
        places: &mut Vec<(Variable, bool, &'a mut Self)>,
    ) {
        if let Some(variable) = self.predicate().cloned() {
            return places.push((variable, is_concluded, self));
        }
        match self {
            Self::Choice(alternatives) => {
                for field in alternatives.iter_mut().flatten() {
                    if let Field::Fact(fact) = field {
                        fact.find_variables(is_concluded, places);
                    }
                }
            }
            Self::Implies { premise, conclusion, .. } => {
                premise.find_variables(!is_concluded, places);
                conclusion.find_variables(is_concluded, places);
            }
            Self::Forall(_, body) => body.find_variables(is_concluded, places),
            _ => {}
        }
    }

    /// Whether a variable has a part in its meaning, as P has in `Some P = Some Q`.
    pub(crate) fn depends_on(&self, variable: &Variable) -> bool {
        self.contains(&|part| part.terms().into_iter().any(|term| term.depends_on(variable)))
    }

    /// The terms in it that are in none of its parts.
    fn terms(&self) -> Vec<&Term> {
        let mut terms = match self {
            Self::Compare(_, left, right) => vec![left, right],
            Self::Equal { ty, left, right, .. } => vec![ty, left, right],
            Self::Member { ty, element, list, .. } => vec![ty, element, list],
            Self::Forall(quantifier, _) => vec![&quantifier.variable.ty],
            Self::Accessible { start, lower, .. } => vec![start, &lower.ty],
            Self::Cases { subject: term, .. }
            | Self::Indexed { index: term, .. }
            | Self::Opaque(term, _) => vec![term],
            Self::Recursive(_, arguments) => arguments.iter().collect(),
            Self::Choice(_) | Self::Derivation(..) | Self::Implies { .. } | Self::Ignored => vec![],
        };
        let witnesses = self.fields().into_iter().filter_map(Field::witness);
        terms.extend(witnesses.map(|witness| &witness.variable.ty));
        terms
    }
}
