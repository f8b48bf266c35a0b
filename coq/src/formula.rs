//! Statements as formulas, and what a program can do with each.
//!
//! | A formula is | if a program can |
//! | --- | --- |
//! | decidable | find whether it is true |
//! | checkable | use any realizer of it to go on only if it is true, and backtrack if not |
//! | constructible | build a realizer of it from the bare fact that it is true |
//!
//! A decidable formula is both of the others.

use crate::Result;
use crate::library::{ACC, EQ, IN, LE, Library};
use crate::term::{Binder, Global, Match, Node, Role, Term, Variable};
use crate::typing::Instance;

/// Connectives in one formula. What lies beyond is opaque, which ends the unfolding of mutually
/// recursive predicates.
const SIZE: usize = 2_000;

#[derive(PartialEq)]
pub(crate) enum Formula {
    /// On `nat`.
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
    /// `False`, `True`, `/\`, `\/`, `sumbool`, records.
    Choice(Vec<Vec<Formula>>),
    /// `proof` is given if the conclusion mentions it.
    Implies {
        premise: Box<Formula>,
        conclusion: Box<Formula>,
        proof: Option<Variable>,
    },
    Forall(Quantifier),
    Exists(Quantifier),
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
        constructors: Vec<(usize, Vec<Formula>)>,
    },
    /// `Acc R start`, where `step` is `R lower upper`.
    Accessible {
        start: Term,
        lower: Variable,
        upper: Variable,
        step: Box<Formula>,
    },
    /// An assumption that nothing needs: true, and realized by any term.
    Ignored,
    Opaque(Term),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Relation {
    Less,
    AtMost,
    Equal,
}

#[derive(PartialEq)]
pub(crate) struct Quantifier {
    pub(crate) variable: Variable,
    pub(crate) range: Option<Range>,
    pub(crate) body: Box<Formula>,
}

/// Finitely many values, outside which the body of a quantifier does not matter.
#[derive(PartialEq)]
pub(crate) enum Range {
    UpTo(Term),
    Among(Term),
}

impl Formula {
    /// A statement inside a proof. Its quantifiers get no range: to search one could cost far
    /// more than to run the proof.
    pub(crate) fn of(library: &Library, ty: &Term) -> Result<Self> {
        Reader { library, finds_ranges: false, room: SIZE }.read(ty)
    }

    /// The statement of the theorem, which has to be evaluated at any cost.
    pub(crate) fn with_ranges(library: &Library, ty: &Term) -> Result<Self> {
        Reader { library, finds_ranges: true, room: SIZE }.read(ty)
    }

    /// The formulas directly inside it.
    pub(crate) fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Choice(alternatives) => alternatives.iter().flatten().collect(),
            Self::Implies { premise, conclusion, .. } => vec![premise, conclusion],
            Self::Forall(quantifier) | Self::Exists(quantifier) => vec![&quantifier.body],
            Self::Cases { branches, .. } => branches.iter().map(|branch| &branch.1).collect(),
            Self::Indexed { constructors, .. } => constructors.iter().flat_map(|c| &c.1).collect(),
            Self::Accessible { step, .. } => vec![step],
            _ => Vec::new(),
        }
    }

    fn all_parts(&self, holds: fn(&Self) -> bool) -> bool {
        self.parts().into_iter().all(holds)
    }

    /// Puts `False` for each predicate variable that is only concluded, and [`Ignored`] for each
    /// that is only assumed. A proof that is general in them proves this too, and a realizer of
    /// it realizes the original.
    ///
    /// [`Ignored`]: Self::Ignored
    pub(crate) fn strengthen(&mut self) {
        let mut places = Vec::new();
        self.find_variables(true, &mut places);
        let signs: Vec<_> = places.iter().map(|place| (place.0.clone(), place.1)).collect();
        for (variable, is_concluded, place) in places {
            if !signs.contains(&(variable, !is_concluded)) {
                *place = if is_concluded { Self::Choice(Vec::new()) } else { Self::Ignored };
            }
        }
    }

    fn find_variables<'a>(
        &'a mut self,
        is_concluded: bool,
        places: &mut Vec<(Variable, bool, &'a mut Self)>,
    ) {
        if let Self::Opaque(term) = self
            && let Node::Free(variable) = term.spine().0.node()
        {
            return places.push((variable.clone(), is_concluded, self));
        }
        match self {
            Self::Choice(alternatives) => {
                for part in alternatives.iter_mut().flatten() {
                    part.find_variables(is_concluded, places);
                }
            }
            Self::Implies { premise, conclusion, .. } => {
                premise.find_variables(!is_concluded, places);
                conclusion.find_variables(is_concluded, places);
            }
            Self::Forall(quantifier) | Self::Exists(quantifier) => {
                quantifier.body.find_variables(is_concluded, places)
            }
            _ => {}
        }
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

    pub(crate) fn is_decidable(&self) -> bool {
        match self {
            Self::Compare(..) | Self::Ignored => true,
            Self::Equal { is_comparable, .. } | Self::Member { is_comparable, .. } => {
                *is_comparable
            }
            Self::Choice(_)
            | Self::Cases { .. }
            | Self::Implies { proof: None, .. }
            | Self::Forall(Quantifier { range: Some(_), .. })
            | Self::Exists(Quantifier { range: Some(_), .. }) => self.all_parts(Self::is_decidable),
            _ => false,
        }
    }

    pub(crate) fn is_checkable(&self) -> bool {
        match self {
            Self::Compare(..) | Self::Equal { .. } | Self::Member { .. } => true,
            Self::Choice(_) | Self::Cases { .. } | Self::Exists(_) => {
                self.all_parts(Self::is_checkable)
            }
            Self::Implies { premise, conclusion, proof: None } => {
                premise.is_decidable() && conclusion.is_checkable()
            }
            _ => self.is_decidable(),
        }
    }

    pub(crate) fn is_constructible(&self) -> bool {
        match self {
            Self::Compare(..) | Self::Equal { .. } => true,
            Self::Choice(alternatives) => alternatives.split_last().is_none_or(|(last, others)| {
                others.iter().flatten().all(Self::is_decidable)
                    && last.iter().all(Self::is_constructible)
            }),
            Self::Implies { premise, conclusion, .. } => {
                premise.is_checkable() && conclusion.is_constructible()
            }
            Self::Forall(_) | Self::Cases { .. } | Self::Indexed { .. } => {
                self.all_parts(Self::is_constructible)
            }
            Self::Accessible { step, .. } => step.is_checkable(),
            _ => self.is_decidable(),
        }
    }

    /// Whether all values of this type have the same constructors. Only then may one that is data,
    /// like `{n <= m} + {m < n}`, be replaced: a proof may rely on which side it takes.
    pub(crate) fn is_determined(&self) -> bool {
        match self {
            Self::Implies { conclusion, .. } => conclusion.is_determined(),
            Self::Choice(alternatives) => {
                let excludes_later = |(at, one): (usize, &Vec<Self>)| {
                    alternatives[at + 1..].iter().all(|other| match (&one[..], &other[..]) {
                        ([one], [other]) => one.excludes(other),
                        _ => false,
                    })
                };
                alternatives.iter().enumerate().all(excludes_later)
                    && self.all_parts(Self::is_determined)
            }
            _ => self.all_parts(Self::is_determined),
        }
    }

    fn excludes(&self, other: &Self) -> bool {
        if self.negated() == Some(other) || other.negated() == Some(self) {
            return true;
        }
        let Self::Compare(_, left, right) = other else { return false };
        let both = self.orderings(left, right).zip(other.orderings(left, right));
        both.is_some_and(|(one, other)| one & other == 0)
    }

    /// If it only compares `a` and `b`: three bits, for being true when a < b, a = b and a > b.
    fn orderings(&self, a: &Term, b: &Term) -> Option<u8> {
        match self {
            Self::Compare(relation, left, right) => {
                let less = match (left, right) {
                    pair if pair == (a, b) => 0b100,
                    pair if pair == (b, a) => 0b001,
                    _ => return None,
                };
                Some(match relation {
                    Relation::Less => less,
                    Relation::AtMost => less | 0b010,
                    Relation::Equal => 0b010,
                })
            }
            Self::Choice(alternatives) => alternatives.iter().try_fold(0, |bits, one| {
                let [one] = &one[..] else { return None };
                Some(bits | one.orderings(a, b)?)
            }),
            _ => None,
        }
    }

    /// A range outside which the formula is `value`. It mentions none of the variables `inner`,
    /// whose first is the one to bound.
    fn range(&self, value: bool, inner: &[&Variable]) -> Option<Range> {
        let bounds = |small: &Term, bound: &Term| {
            *small == inner[0].term() && !inner.iter().any(|variable| bound.mentions(variable))
        };
        match (self, value) {
            (Self::Compare(_, small, bound), false) if bounds(small, bound) => {
                Some(Range::UpTo(bound.clone()))
            }
            (Self::Member { element, list, .. }, false) if bounds(element, list) => {
                Some(Range::Among(list.clone()))
            }
            (Self::Choice(alternatives), false) if alternatives.len() == 1 => {
                alternatives[0].iter().find_map(|part| part.range(false, inner))
            }
            (Self::Implies { premise, conclusion, proof: None }, true) => {
                premise.range(false, inner).or_else(|| conclusion.range(true, inner))
            }
            (Self::Forall(nested), true) | (Self::Exists(nested), false) => {
                nested.body.range(value, &[inner, &[&nested.variable]].concat())
            }
            _ => None,
        }
    }
}

struct Reader<'a> {
    library: &'a Library,
    finds_ranges: bool,
    room: usize,
}

impl Reader<'_> {
    fn read(&mut self, ty: &Term) -> Result<Formula> {
        if self.room == 0 {
            return Ok(Formula::Opaque(ty.clone()));
        }
        self.room -= 1;
        let library = self.library;
        let normal = library.head_normal(ty)?;
        let (head, arguments) = normal.spine();
        let formula = match (head.node(), arguments) {
            (Node::Product(binder), _) => Some(self.product(binder)?),
            (Node::Free(_), _) => Some(Formula::Opaque(normal.clone())),
            (Node::Match(case), []) => self.cases(case)?,
            (Node::Constant(constant), [ty, element, list])
                if library.constant(*constant)?.name == IN =>
            {
                let is_comparable = library.is_comparable(ty)?;
                let [ty, element, list] = [ty, element, list].map(Term::clone);
                Some(Formula::Member { ty, element, list, is_comparable })
            }
            _ => match library.instance(&normal)? {
                Some(instance) => self.inductive(&instance)?,
                None => None,
            },
        };
        Ok(formula.unwrap_or_else(|| Formula::Opaque(ty.clone())))
    }

    fn product(&mut self, binder: &Binder) -> Result<Formula> {
        let variable = self.library.declare_bound(binder)?;
        let body = self.read(&binder.body.instantiate(&[variable.term()]))?;
        if variable.role != Role::Hypothesis {
            return Ok(Formula::Forall(self.quantifier(variable, body, true)));
        }
        Ok(Formula::Implies {
            premise: Box::new(self.read(&binder.ty)?),
            conclusion: Box::new(body),
            proof: (!binder.body.stands_alone()).then_some(variable),
        })
    }

    fn quantifier(&self, variable: Variable, body: Formula, is_universal: bool) -> Quantifier {
        let range = self.finds_ranges.then(|| body.range(is_universal, &[&variable])).flatten();
        Quantifier { variable, range, body: Box::new(body) }
    }

    fn cases(&mut self, case: &Match) -> Result<Option<Formula>> {
        let library = self.library;
        if library.is_proposition(&library.type_of(&case.subject)?)? {
            return Ok(None);
        }
        let inductive = library.inductive(case.inductive)?;
        let mut branches = Vec::new();
        for (branch, constructor) in case.branches.iter().zip(&inductive.constructors) {
            let (fields, body) = library.open_branch(branch, constructor.fields)?;
            branches.push((fields, self.read(&body)?));
        }
        let subject = case.subject.clone();
        Ok(Some(Formula::Cases { inductive: case.inductive, subject, branches }))
    }

    fn inductive(&mut self, instance: &Instance) -> Result<Option<Formula>> {
        let library = self.library;
        let compare =
            |relation, a: &Term, b: &Term| Formula::Compare(relation, a.clone(), b.clone());
        Ok(match (instance.inductive.name.as_str(), &instance.arguments[..]) {
            (EQ, [ty, left, right]) if library.is_nat(ty)? => {
                Some(compare(Relation::Equal, left, right))
            }
            // An equation between types would turn realizers of one into realizers of the other.
            (EQ, [ty, _, _]) if library.is_arity(ty)? => None,
            (EQ, [ty, left, right]) => {
                let is_comparable = library.is_comparable(ty)?;
                let [ty, left, right] = [ty, left, right].map(Term::clone);
                Some(Formula::Equal { ty, left, right, is_comparable })
            }
            (LE, [left, right]) => Some(match library.constructed(left)? {
                Some((_, fields)) if fields.len() == 1 => {
                    compare(Relation::Less, &fields[0], right)
                }
                _ => compare(Relation::AtMost, left, right),
            }),
            (ACC, [ty, relation, start]) if library.is_plain(ty)? => {
                let lower = library.declare("y", ty.clone(), None)?;
                let upper = library.declare("x", ty.clone(), None)?;
                let step = Box::new(self.read(&relation.apply(&[lower.term(), upper.term()]))?);
                Some(Formula::Accessible { start: start.clone(), lower, upper, step })
            }
            _ if instance.inductive.is_recursive || instance.inductive.is_coinductive => None,
            _ => match instance.indices() {
                [] => self.choice(instance)?,
                [index] => self.indexed(instance, index)?,
                _ => None,
            },
        })
    }

    fn choice(&mut self, instance: &Instance) -> Result<Option<Formula>> {
        let library = self.library;
        let count = instance.inductive.constructors.len();
        // The user's name for a witness is in the predicate of `ex`.
        let declare = |field: &Binder| match instance.arguments.last().map(Term::node) {
            Some(Node::Lambda(predicate)) => {
                library.declare(&predicate.name, field.ty.clone(), None)
            }
            _ => library.declare_bound(field),
        };
        let mut alternatives = Vec::new();
        for constructor in 0..count {
            let (fields, _) = library.fields(instance, constructor, declare)?;
            if let (1, [witness, proof]) = (count, &fields[..])
                && witness.role != Role::Hypothesis
                && proof.role == Role::Hypothesis
            {
                let body = self.read(&proof.ty)?;
                return Ok(Some(Formula::Exists(self.quantifier(witness.clone(), body, false))));
            }
            let Some(facts) = self.facts(&fields)? else { return Ok(None) };
            alternatives.push(facts);
        }
        Ok(Some(Formula::Choice(alternatives)))
    }

    fn indexed(&mut self, instance: &Instance, index: &Term) -> Result<Option<Formula>> {
        let library = self.library;
        let count = instance.inductive.constructors.len();
        let mut by_index = Vec::new();
        for constructor in 0..count {
            let (fields, ty) =
                library.fields(instance, constructor, |b| library.declare_bound(b))?;
            let value = ty.spine().1.last().map(Term::node);
            let Some(&Node::Constructor(values, value)) = value else { return Ok(None) };
            let Some(facts) = self.facts(&fields)? else { return Ok(None) };
            if library.inductive(values)?.constructors.len() != count {
                return Ok(None);
            }
            by_index.push((value, (constructor, facts)));
        }
        by_index.sort_by_key(|entry| entry.0);
        let is_one_each = count > 0 && by_index.iter().map(|entry| entry.0).eq(0..count);
        let constructors = by_index.into_iter().map(|entry| entry.1).collect();
        Ok(is_one_each.then(|| Formula::Indexed { index: index.clone(), constructors }))
    }

    /// The statements of fields that are all proofs, none of which mentions another.
    fn facts(&mut self, fields: &[Variable]) -> Result<Option<Vec<Formula>>> {
        let is_fact = |field: &Variable| {
            field.role == Role::Hypothesis && !fields.iter().any(|other| field.ty.mentions(other))
        };
        let read = || fields.iter().map(|field| self.read(&field.ty)).collect();
        fields.iter().all(is_fact).then(read).transpose()
    }
}
