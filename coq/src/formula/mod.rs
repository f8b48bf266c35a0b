//! Statements as formulas, and what a program can do with each.
//!
//! | A formula is | if a program can |
//! | --- | --- |
//! | decidable | find whether it is true |
//! | checkable | use any realizer of it to go on only if it is true, and backtrack if not |
//! | constructible | build a realizer of it from the bare fact that it is true |
//!
//! A decidable formula is both of the others.

mod constraint;
mod exclusion;
mod general;
mod polynomial;
mod range;
mod read;

use std::cell::{Cell, OnceCell};
use std::rc::{Rc, Weak};

pub(crate) use self::polynomial::Polynomial;
pub(crate) use self::range::Range;
pub(crate) use self::read::Reader;
use crate::term::{Global, Role, Term, Variable};

/// What a realizer has to be ready for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Mode {
    /// No `callcc` runs, so whatever has a realizer is true.
    Direct,
    /// A hypothesis may be a bluff.
    Classical,
}

#[derive(PartialEq)]
pub(crate) enum Formula {
    /// Equality of numbers, and the order of `nat`.
    Compare(Relation, Term, Term),
    /// On any other data.
    Equal {
        ty: Term,
        left: Term,
        right: Term,
        is_comparable: bool,
    },
    Member {
        ty: Term,
        element: Term,
        list: Term,
        is_comparable: bool,
    },
    /// An inductive type without indices or recursion, by its constructors and their fields:
    /// `False`, `True`, `/\`, `\/`, `exists`, `sumbool`, records.
    Choice(Vec<Vec<Field>>),
    /// The same for any other inductive type. Only a realizer tells which constructor applies.
    Derivation(Vec<Vec<Field>>, Origin),
    /// `proof` is given if the conclusion mentions it.
    Implies {
        premise: Box<Formula>,
        conclusion: Box<Formula>,
        proof: Option<Variable>,
    },
    Forall(Quantifier, Box<Formula>),
    /// A `match` on data, with the fields that each branch binds.
    Cases {
        inductive: Global,
        subject: Term,
        branches: Vec<(Vec<Variable>, Formula)>,
    },
    /// A type like `BoolSpec` or `reflect`, whose index tells its constructor. For each value of
    /// the index, that constructor and its fields.
    Indexed {
        index: Term,
        constructors: Vec<(usize, Vec<Field>)>,
    },
    /// `Acc R start`, where `step` is `R lower upper`.
    Accessible {
        start: Term,
        lower: Variable,
        upper: Variable,
        step: Box<Formula>,
    },
    /// A predicate that is defined by recursion or induction, at some data.
    Recursive(Occurrence, Vec<Term>),
    /// Something that nothing needs: true, and realized by any term.
    Ignored,
    Opaque(Term, Origin),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Relation {
    Less,
    AtMost,
    Equal,
}

#[derive(PartialEq)]
pub(crate) enum Field {
    /// The later fields may mention it.
    Witness(Quantifier),
    Fact(Formula),
}

#[derive(PartialEq)]
pub(crate) struct Quantifier {
    pub(crate) variable: Variable,
    pub(crate) range: Option<Range>,
    pub(crate) origin: Origin,
    /// Whether it is that of a proposition, so that no data can depend on it.
    is_logical: bool,
}

/// The definitions that were unfolded to reach a part of a statement.
#[derive(Clone, Default)]
pub(crate) struct Origin {
    pub(crate) depth: usize,
    /// The one that the user is likeliest to know.
    pub(crate) name: Option<Rc<str>>,
}

impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

pub(crate) struct Recursion {
    pub(crate) parameters: Vec<Variable>,
    /// How many others it is inside. Its body may mention their variables.
    pub(crate) depth: usize,
    body: OnceCell<Formula>,
    /// Whether its body is being asked if it is decidable, and if it is checkable.
    is_asked: [Cell<bool>; 2],
}

pub(crate) enum Occurrence {
    Outer(Rc<Recursion>),
    /// In its own body.
    Inner(Weak<Recursion>),
}

impl Occurrence {
    pub(crate) fn recursion(&self) -> Rc<Recursion> {
        match self {
            Self::Outer(recursion) => recursion.clone(),
            Self::Inner(recursion) => recursion.upgrade().expect("the outer occurrence holds it"),
        }
    }

    /// A recursive predicate has a property if its body does, given that it has.
    fn has(&self, property: usize, holds: fn(&Formula) -> bool) -> bool {
        let recursion = self.recursion();
        let is_asked = &recursion.is_asked[property];
        if is_asked.replace(true) {
            return true;
        }
        let answer = recursion.body.get().is_none_or(holds);
        is_asked.set(false);
        answer
    }
}

impl PartialEq for Occurrence {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.recursion(), &other.recursion())
    }
}

impl Recursion {
    pub(crate) fn body(&self) -> &Formula {
        self.body.get().expect("it has been read")
    }
}

impl Field {
    pub(crate) fn fact(&self) -> Option<&Formula> {
        if let Self::Fact(fact) = self { Some(fact) } else { None }
    }

    pub(crate) fn witness(&self) -> Option<&Quantifier> {
        if let Self::Witness(witness) = self { Some(witness) } else { None }
    }

    fn is_decidable(&self) -> bool {
        match self {
            Self::Witness(witness) => witness.range.is_some(),
            Self::Fact(fact) => fact.is_decidable(),
        }
    }

    /// Data with proofs inside could hide a bluff, and so could a value of a type that is a witness.
    pub(crate) fn is_checkable(&self) -> bool {
        match self {
            Self::Witness(witness) => {
                matches!(witness.variable.role, Role::Numeral | Role::Trusted)
            }
            Self::Fact(fact) => fact.is_checkable(),
        }
    }

    fn is_constructible(&self, mode: Mode) -> bool {
        match self {
            Self::Witness(witness) => witness.range.as_ref().is_some_and(Range::is_single),
            Self::Fact(fact) => fact.is_constructible(mode),
        }
    }
}

impl Formula {
    /// The fields of all its constructors.
    pub(crate) fn fields(&self) -> Vec<&Field> {
        match self {
            Self::Choice(all) | Self::Derivation(all, _) => all.iter().flatten().collect(),
            Self::Indexed { constructors, .. } => constructors.iter().flat_map(|c| &c.1).collect(),
            _ => Vec::new(),
        }
    }

    pub(crate) fn has_witness(&self) -> bool {
        self.fields().iter().any(|field| field.witness().is_some())
    }

    /// The formulas directly inside it.
    pub(crate) fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Implies { premise, conclusion, .. } => vec![premise, conclusion],
            Self::Forall(_, body) | Self::Accessible { step: body, .. } => vec![body],
            Self::Cases { branches, .. } => branches.iter().map(|branch| &branch.1).collect(),
            Self::Recursive(Occurrence::Outer(recursion), _) => vec![recursion.body()],
            _ => self.fields().into_iter().filter_map(Field::fact).collect(),
        }
    }

    fn all_parts(&self, holds: impl Fn(&Self) -> bool) -> bool {
        self.parts().into_iter().all(holds)
    }

    /// Whether it, or any formula inside it, is one that `is_wanted`.
    pub(crate) fn contains(&self, is_wanted: &impl Fn(&Self) -> bool) -> bool {
        is_wanted(self) || self.parts().into_iter().any(|part| part.contains(is_wanted))
    }

    /// How many of its comparisons mention a variable. What it cannot see into counts as several, and
    /// so does an equation of other data, such as `a && b = true`.
    fn mentions(&self, x: &Variable) -> usize {
        match self {
            Self::Compare(_, a, b) => usize::from(a.mentions(x) || b.mentions(x)),
            Self::Equal { left, right, .. } if !left.mentions(x) && !right.mentions(x) => 0,
            _ if self
                .fields()
                .into_iter()
                .filter_map(Field::witness)
                .any(|y| y.variable.ty.mentions(x)) =>
            {
                2
            }
            Self::Choice(_) | Self::Implies { .. } => {
                self.parts().into_iter().map(|part| part.mentions(x)).sum()
            }
            _ => 2,
        }
    }

    /// The variable that it applies, if it is no more than that.
    pub(crate) fn predicate(&self) -> Option<&Variable> {
        if let Self::Opaque(term, _) = self { term.spine().0.variable() } else { None }
    }

    pub(crate) fn is_false(&self) -> bool {
        matches!(self, Self::Choice(alternatives) if alternatives.is_empty())
    }

    /// The A of `A -> False`.
    pub(crate) fn negated(&self) -> Option<&Self> {
        self.implication().filter(|(_, conclusion)| conclusion.is_false()).map(|parts| parts.0)
    }

    pub(crate) fn implication(&self) -> Option<(&Self, &Self)> {
        match self {
            Self::Implies { premise, conclusion, proof: None } => Some((premise, conclusion)),
            _ => None,
        }
    }

    /// The x and the A of `exists x, A`.
    pub(crate) fn existential(&self) -> Option<(&Quantifier, &Self)> {
        match self.only_constructor()? {
            [Field::Witness(witness), Field::Fact(body)] => Some((witness, body)),
            _ => None,
        }
    }

    /// The fields of a type that has one constructor.
    pub(crate) fn only_constructor(&self) -> Option<&[Field]> {
        match self {
            Self::Choice(all) | Self::Derivation(all, _) if all.len() == 1 => Some(&all[0]),
            _ => None,
        }
    }

    /// What is left under all its quantifiers and premises.
    pub(crate) fn conclusion(&self) -> &Self {
        match self {
            Self::Forall(_, body) | Self::Implies { conclusion: body, .. } => body.conclusion(),
            _ => self,
        }
    }

    pub(crate) fn is_decidable(&self) -> bool {
        match self {
            Self::Compare(..) | Self::Ignored => true,
            Self::Equal { is_comparable, .. } | Self::Member { is_comparable, .. } => {
                *is_comparable
            }
            Self::Choice(_) => self.fields().into_iter().all(Field::is_decidable),
            Self::Cases { .. }
            | Self::Implies { proof: None, .. }
            | Self::Forall(Quantifier { range: Some(_), .. }, _) => {
                self.all_parts(Self::is_decidable)
            }
            Self::Recursive(occurrence, _) => occurrence.has(0, Self::is_decidable),
            _ => false,
        }
    }

    pub(crate) fn is_checkable(&self) -> bool {
        match self {
            Self::Compare(..) | Self::Equal { .. } | Self::Member { .. } | Self::Ignored => true,
            Self::Choice(_) | Self::Derivation(..) => {
                self.fields().into_iter().all(Field::is_checkable)
            }
            Self::Cases { .. } | Self::Forall(Quantifier { range: Some(_), .. }, _) => {
                self.all_parts(Self::is_checkable)
            }
            Self::Implies { premise, conclusion, proof: None } => {
                premise.is_decidable() && conclusion.is_checkable()
            }
            Self::Recursive(occurrence, _) => occurrence.has(1, Self::is_checkable),
            _ => false,
        }
    }

    pub(crate) fn is_constructible(&self, mode: Mode) -> bool {
        let is_direct = mode == Mode::Direct;
        match self {
            Self::Compare(..) | Self::Equal { .. } => true,
            Self::Choice(alternatives) => alternatives.split_last().is_none_or(|(last, others)| {
                others.iter().flatten().all(Field::is_decidable)
                    && (last.iter().all(|field| field.is_constructible(mode))
                        || last.iter().all(Field::is_decidable))
            }),
            Self::Implies { premise, conclusion, .. } => {
                (is_direct || premise.is_checkable()) && conclusion.is_constructible(mode)
            }
            Self::Forall(..) | Self::Cases { .. } | Self::Indexed { .. } => {
                self.all_parts(|part| part.is_constructible(mode))
            }
            Self::Accessible { step, lower, .. } => {
                is_direct || (lower.role != Role::Hypothesis && step.is_checkable())
            }
            _ => self.is_decidable(),
        }
    }
}
