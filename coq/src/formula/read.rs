//! From a type to its formula.

use std::rc::Rc;

use super::constraint::{Collector, Constraint};
use super::range::{Effort, Finder};
use super::{
    Field, Formula, Occurrence, Origin, Polynomial, Quantifier, Range, Recursion, Relation,
};
use crate::Result;
use crate::known::{ACC, CONNECTIVES, EQ, IN, LE, STANDARD, UNIQUE};
use crate::library::Library;
use crate::term::{Binder, Match, Node, Role, Term, Variable};
use crate::typing::Instance;

/// Connectives in one formula. What lies beyond is opaque.
const SIZE: usize = 2_000;

impl Formula {
    /// A statement inside a proof. Its quantifiers get no range, and its recursive predicates stay
    /// opaque: to search or check one could cost far more than to run the proof.
    pub(crate) fn of(library: &Library, ty: &Term) -> Result<Self> {
        Reader::new(library, None).read(ty)
    }

    /// The same, where a witness that is the solution of an equation has that as its range.
    pub(crate) fn solved(library: &Library, ty: &Term) -> Result<Self> {
        Reader::new(library, Some(Effort::Solve)).read(ty)
    }

    /// A statement that has to be evaluated at any cost.
    pub(crate) fn with_ranges(library: &Library, ty: &Term) -> Result<Self> {
        Reader::new(library, Some(Effort::Any)).read(ty)
    }

    /// The least value that `x` can have if this is true, where it says so.
    pub(crate) fn lower_bound(
        &self,
        library: &Library,
        x: &Variable,
    ) -> Result<Option<Polynomial>> {
        let mut collector = Collector::new(library);
        let constraints = collector.formula(self, true)?;
        let (inner, effort) = (&collector.inner, Effort::Any);
        Ok(Finder { library, x, inner, effort, is_mentioned_once: false }.lower(&constraints))
    }
}

pub(crate) struct Reader<'a> {
    library: &'a Library,
    effort: Option<Effort>,
    room: usize,
    place: Place,
    /// The recursive predicates whose bodies are being read, each by its head and its arguments
    /// that are types.
    open: Vec<(Term, Vec<Term>, Rc<Recursion>)>,
    /// The bound for a `forall` that has none.
    horizon: Option<Variable>,
}

/// Where the reader is in a statement.
#[derive(Clone, Default)]
struct Place {
    origin: Origin,
    /// How many premises it is inside.
    premises: usize,
    /// Whether a realizer will give the witnesses here, so that there is no need to search.
    is_given: bool,
    /// Whether it is at the top of what the theorem concludes.
    is_root: bool,
}

impl<'a> Reader<'a> {
    fn new(library: &'a Library, effort: Option<Effort>) -> Self {
        let (place, open, horizon) = Default::default();
        Self { library, effort, room: SIZE, place, open, horizon }
    }

    /// A reader for what a theorem concludes.
    pub(crate) fn of_conclusion(library: &'a Library) -> Self {
        let place = Place { is_given: true, is_root: true, ..Place::default() };
        Self { place, ..Self::new(library, Some(Effort::Any)) }
    }

    /// Bounds each `forall` over numbers that has no range, where that makes the statement weaker.
    pub(crate) fn approximating(self, horizon: &Variable) -> Self {
        Self { horizon: Some(horizon.clone()), ..self }
    }

    fn is_thorough(&self) -> bool {
        self.effort == Some(Effort::Any)
    }

    pub(crate) fn read(&mut self, ty: &Term) -> Result<Formula> {
        let around = self.place.clone();
        let formula = match self.room.checked_sub(1) {
            Some(room) => {
                self.room = room;
                self.enter(ty)?;
                self.connective(ty)?
            }
            None => None,
        };
        let inside = std::mem::replace(&mut self.place, around);
        Ok(formula.unwrap_or_else(|| Formula::Opaque(ty.clone(), inside.origin)))
    }

    /// Takes note of the definition that `ty` names.
    fn enter(&mut self, ty: &Term) -> Result<()> {
        if !self.is_thorough() {
            return Ok(());
        }
        let name = match *ty.contracted().spine().0.node() {
            Node::Constant(constant) => self.library.constant(constant)?.name.clone(),
            Node::Inductive(inductive) => self.library.inductive(inductive)?.name.clone(),
            _ => return Ok(()),
        };
        let is_connective = CONNECTIVES.iter().any(|prefix| name.starts_with(prefix));
        let origin = &mut self.place.origin;
        origin.depth += usize::from(!is_connective);
        if !is_connective && (origin.name.is_none() || !name.starts_with(STANDARD)) {
            origin.name = Some(name.into());
        }
        Ok(())
    }

    fn connective(&mut self, ty: &Term) -> Result<Option<Formula>> {
        let library = self.library;
        let is_root = std::mem::take(&mut self.place.is_root);
        let normal =
            if self.is_thorough() { library.expose(ty)? } else { library.head_normal(ty)? };
        let (head, arguments) = normal.spine();
        Ok(match (head.node(), arguments) {
            (Node::Product(binder), _) => Some(self.product(binder)?),
            (Node::Free(_), _) => Some(Formula::Opaque(normal.clone(), self.place.origin.clone())),
            (Node::Match(case), _) => self.cases(case, arguments)?,
            (Node::Fix(fix), _) if self.is_thorough() => {
                let is_applied =
                    fix.decreasing.get(fix.chosen).is_some_and(|&at| at < arguments.len());
                let body =
                    |this: &mut Self, arguments: &[Term]| this.read(&fix.unfold().apply(arguments));
                let general =
                    if is_applied { self.recursive(head, arguments, body)? } else { None };
                // Where it recurs on a constant it can be unrolled instead, which shows more.
                let is_enough = !is_root && general.as_ref().is_some_and(Formula::is_checkable);
                let unrolled = (!is_enough).then(|| library.head_normal(&normal)).transpose()?;
                match unrolled.filter(|unrolled| *unrolled != normal) {
                    Some(unrolled) => Some(self.read(&unrolled)?),
                    None => general,
                }
            }
            (Node::Constant(constant), [ty, element, list])
                if library.constant(*constant)?.name == IN =>
            {
                let is_comparable = library.is_comparable(ty)?;
                let [ty, element, list] = [ty, element, list].map(Term::clone);
                Some(Formula::Member { ty, element, list, is_comparable })
            }
            _ => match library.instance(&normal)? {
                Some(instance) => self.inductive(&instance, is_root)?,
                None => None,
            },
        })
    }

    fn product(&mut self, binder: &Binder) -> Result<Formula> {
        let variable = self.library.declare_bound(binder)?;
        let body = self.read(&binder.body.instantiate(&[variable.term()]))?;
        if variable.role != Role::Hypothesis {
            let collect = |collector: &mut Collector<'_>| collector.formula(&body, false);
            let range = self.range(&variable, true, false, collect)?;
            let origin = self.place.origin.clone();
            let quantifier = Quantifier { variable, range, origin, is_logical: true };
            return Ok(Formula::Forall(quantifier, Box::new(body)));
        }
        (self.place.premises, self.place.is_given) = (self.place.premises + 1, false);
        Ok(Formula::Implies {
            premise: Box::new(self.read(&binder.ty)?),
            conclusion: Box::new(body),
            proof: (!binder.body.stands_alone()).then_some(variable),
        })
    }

    fn range(
        &self,
        x: &Variable,
        is_universal: bool,
        is_mentioned_once: bool,
        collect: impl FnOnce(&mut Collector<'_>) -> Result<Vec<Constraint>>,
    ) -> Result<Option<Range>> {
        let effort = match self.effort {
            Some(Effort::Any) if self.place.is_given && !is_universal => Effort::Written,
            Some(Effort::Solve) if is_universal => return Ok(None),
            Some(effort) if matches!(x.role, Role::Numeral | Role::Trusted) => effort,
            _ => return Ok(None),
        };
        let (library, mut collector) = (self.library, Collector::new(self.library));
        let constraints = collect(&mut collector)?;
        let inner = &collector.inner;
        let range = Finder { library, x, inner, effort, is_mentioned_once }.range(&constraints)?;
        let is_claimed_of_all = is_universal == self.place.premises.is_multiple_of(2);
        let horizon =
            self.horizon.as_ref().filter(|_| is_claimed_of_all && x.role == Role::Numeral);
        Ok(range.or_else(|| horizon.map(Range::up_to)))
    }

    fn cases(&mut self, case: &Match, arguments: &[Term]) -> Result<Option<Formula>> {
        let library = self.library;
        if library.is_proof(&case.subject)? {
            return Ok(None);
        }
        let inductive = library.inductive(case.inductive)?;
        let mut branches = Vec::new();
        for (branch, constructor) in case.branches.iter().zip(&inductive.constructors) {
            let (fields, body) = library.open_branch(branch, constructor.fields)?;
            branches.push((fields, self.read(&body.apply(arguments))?));
        }
        let subject = case.subject.clone();
        Ok(Some(Formula::Cases { inductive: case.inductive, subject, branches }))
    }

    /// A recursive predicate is read once for the arguments that are types, with a parameter for
    /// each of the others. One whose types change as it recurs is opaque.
    fn recursive(
        &mut self,
        head: &Term,
        arguments: &[Term],
        body: impl FnOnce(&mut Self, &[Term]) -> Result<Formula>,
    ) -> Result<Option<Formula>> {
        let library = self.library;
        let (mut types, mut data, mut parameters) = (Vec::new(), Vec::new(), Vec::new());
        let (mut general, mut ty) = (Vec::new(), library.type_of(head)?);
        for argument in arguments {
            let normal = library.head_normal(&ty)?;
            let Node::Product(binder) = normal.node() else { return Ok(None) };
            let parameter = library.declare_bound(binder)?;
            if matches!(parameter.role, Role::Type | Role::Hypothesis) {
                types.push(argument.clone());
                general.push(argument.clone());
            } else {
                data.push(argument.clone());
                general.push(parameter.term());
                parameters.push(parameter);
            }
            ty = binder.body.instantiate(&general[general.len() - 1..]);
        }
        let namesakes = || self.open.iter().filter(|open| open.0 == *head);
        if let Some((_, _, recursion)) = namesakes().find(|open| open.1 == types) {
            return Ok(Some(Formula::Recursive(Occurrence::Inner(Rc::downgrade(recursion)), data)));
        }
        if namesakes().count() > 2 {
            return Ok(None);
        }
        let (depth, (body_cell, is_asked)) = (self.open.len(), Default::default());
        let recursion = Rc::new(Recursion { parameters, depth, body: body_cell, is_asked });
        self.open.push((head.clone(), types, recursion.clone()));
        let body = body(self, &general);
        self.open.pop();
        let body = body?;
        recursion.body.get_or_init(|| body);
        Ok(Some(Formula::Recursive(Occurrence::Outer(recursion), data)))
    }

    fn inductive(&mut self, instance: &Instance, is_root: bool) -> Result<Option<Formula>> {
        let (library, inductive) = (self.library, &instance.inductive);
        let compare =
            |relation, a: &Term, b: &Term| Formula::Compare(relation, a.clone(), b.clone());
        Ok(match (inductive.name.as_str(), &instance.arguments[..]) {
            (EQ, [ty, left, right]) if library.numbers(ty)?.is_some() => {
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
            (ACC, [ty, relation, start]) => {
                let lower = library.declare("y", ty.clone(), None)?;
                let upper = library.declare("x", ty.clone(), None)?;
                let step = Box::new(self.read(&relation.apply(&[lower.term(), upper.term()]))?);
                Some(Formula::Accessible { start: start.clone(), lower, upper, step })
            }
            _ if inductive.is_coinductive || inductive.numbers.is_some() => None,
            _ if inductive.is_recursive && !self.is_thorough() => None,
            _ if inductive.is_recursive => {
                let head = Term::new(Node::Inductive(instance.global));
                let parameters = &instance.arguments[..inductive.parameters];
                self.recursive(&head, parameters, |this, parameters| {
                    let general = Instance { arguments: parameters.to_vec(), ..instance.clone() };
                    Ok(Formula::Derivation(
                        this.constructors(&general, false)?,
                        this.place.origin.clone(),
                    ))
                })?
            }
            _ => match instance.indices() {
                [] => Some(Formula::Choice(self.constructors(instance, is_root)?)),
                _ if self.is_thorough() => Some(Formula::Derivation(
                    self.constructors(instance, false)?,
                    self.place.origin.clone(),
                )),
                [index] if !library.is_proof(index)? => self.indexed(instance, index)?,
                _ => None,
            },
        })
    }

    fn constructors(&mut self, instance: &Instance, is_root: bool) -> Result<Vec<Vec<Field>>> {
        let library = self.library;
        // The user's name for a witness is in the predicate of `ex`.
        let is_connective = CONNECTIVES.iter().any(|p| instance.inductive.name.starts_with(p));
        let predicate = instance.arguments.get(1).filter(|_| is_connective).map(Term::contracted);
        let unique = match predicate.as_ref().map(Term::spine) {
            Some((head, [_, inner])) if library.is_named(head, UNIQUE)? => Some(inner.clone()),
            _ => None,
        };
        let name = match unique.as_ref().or(predicate.as_ref()).map(Term::node) {
            Some(Node::Lambda(predicate)) => Some(predicate.name.clone()),
            _ => None,
        };
        let declare = |field: &Binder| {
            library.declare(name.as_ref().unwrap_or(&field.name), field.ty.clone(), None)
        };
        let sort = library.codomain(&instance.inductive.ty)?;
        let is_logical = *sort.node() == Node::Sort { is_prop: true };
        let mut alternatives = Vec::new();
        for constructor in 0..instance.inductive.constructors.len() {
            let (variables, _) = library.fields(instance, constructor, declare)?;
            let mut fields = self.fields(&variables, is_logical)?;
            // The theorem says that there is only one, so any that has the property is that one.
            if is_root
                && unique.is_some()
                && let [Field::Witness(_), Field::Fact(Formula::Choice(both))] = &mut fields[..]
                && let [_, uniqueness] = &mut both[0][..]
            {
                *uniqueness = Field::Fact(Formula::Ignored);
            }
            alternatives.push(fields);
        }
        Ok(alternatives)
    }

    fn indexed(&mut self, instance: &Instance, index: &Term) -> Result<Option<Formula>> {
        let library = self.library;
        let count = instance.inductive.constructors.len();
        let mut by_index = Vec::new();
        for constructor in 0..count {
            let (variables, ty) =
                library.fields(instance, constructor, |b| library.declare_bound(b))?;
            let value = ty.spine().1.last().map(Term::node);
            let Some(&Node::Constructor(values, value)) = value else { return Ok(None) };
            let facts = self.fields(&variables, false)?;
            if library.inductive(values)?.constructors.len() != count
                || facts.iter().any(|field| field.witness().is_some())
            {
                return Ok(None);
            }
            by_index.push((value, (constructor, facts)));
        }
        by_index.sort_by_key(|entry| entry.0);
        let is_one_each = count > 0 && by_index.iter().map(|entry| entry.0).eq(0..count);
        let constructors = by_index.into_iter().map(|entry| entry.1).collect();
        Ok(is_one_each.then(|| Formula::Indexed { index: index.clone(), constructors }))
    }

    /// Data is a witness, and so is whatever a later field mentions. They are read from the last,
    /// since the range of a witness is in what follows it.
    fn fields(&mut self, variables: &[Variable], is_logical: bool) -> Result<Vec<Field>> {
        let mut fields = Vec::new();
        for (at, variable) in variables.iter().enumerate().rev() {
            let is_mentioned = variables[at + 1..].iter().any(|later| later.ty.mentions(variable));
            let field = if variable.role == Role::Hypothesis && !is_mentioned {
                Field::Fact(self.read(&variable.ty)?)
            } else {
                let facts = fields.iter().filter_map(Field::fact);
                let is_mentioned_once =
                    facts.map(|fact| fact.mentions(variable)).sum::<usize>() == 1;
                let collect = |collector: &mut Collector<'_>| collector.fields(&fields, true);
                let range = self.range(variable, false, is_mentioned_once, collect)?;
                let origin = self.place.origin.clone();
                Field::Witness(Quantifier { variable: variable.clone(), range, origin, is_logical })
            };
            fields.insert(0, field);
        }
        Ok(fields)
    }
}
