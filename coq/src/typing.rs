//! The types of terms that Coq has already checked.

use std::rc::Rc;

use crate::known::IN;
use crate::library::{Inductive, Library};
use crate::term::{Binder, Global, Node, Role, Term, Variable};
use crate::{Error, Result};

/// Reduction steps for one head normal form. A type that needs more is left as it is, since a
/// statement may hold a computation on unary numerals that would never end.
const FUEL: usize = 20_000;

/// An inductive type with its arguments.
#[derive(Clone)]
pub(crate) struct Instance {
    pub(crate) global: Global,
    pub(crate) inductive: Rc<Inductive>,
    /// The parameters, then the indices.
    pub(crate) arguments: Vec<Term>,
}

impl Instance {
    /// The type without its indices.
    pub(crate) fn family(&self) -> Term {
        let parameters = &self.arguments[..self.arguments.len() - self.indices().len()];
        Term::new(Node::Inductive(self.global)).apply(parameters)
    }

    pub(crate) fn indices(&self) -> &[Term] {
        self.arguments.get(self.inductive.parameters..).unwrap_or_default()
    }
}

/// Reduction.
impl Library {
    /// The weak head normal form. List membership is an atom, and is not unfolded.
    pub(crate) fn head_normal(&self, term: &Term) -> Result<Term> {
        self.reduce(term.clone(), &mut { FUEL })
    }

    /// The same, but it stops at a primitive or a fixpoint, where that can say more than its result.
    pub(crate) fn expose(&self, term: &Term) -> Result<Term> {
        let (mut term, mut fuel) = (term.clone(), FUEL);
        while let (head, 1..) = (term.spine().0, fuel)
            && !matches!(head.node(), Node::Fix(_))
            && self.primitive(head)?.is_none()
            && let Some(next) = self.step(&term, &mut fuel)?
        {
            (term, fuel) = (next, fuel.saturating_sub(1));
        }
        Ok(term)
    }

    fn reduce(&self, mut term: Term, fuel: &mut usize) -> Result<Term> {
        self.go_on()?;
        while *fuel > 0 {
            *fuel -= 1;
            match self.step(&term, fuel)? {
                Some(next) => term = next,
                None => break,
            }
        }
        Ok(term)
    }

    fn step(&self, term: &Term, fuel: &mut usize) -> Result<Option<Term>> {
        let (head, arguments) = term.spine();
        let head = match head.node() {
            Node::Lambda(binder) if !arguments.is_empty() => {
                return Ok(Some(binder.body.instantiate(&arguments[..1]).apply(&arguments[1..])));
            }
            Node::Let(binder, value) => Some(binder.body.instantiate(std::slice::from_ref(value))),
            Node::Free(variable) => variable.value.clone(),
            Node::Constant(constant) if self.constant(*constant)?.name != IN => {
                self.body(*constant)?
            }
            Node::Match(case) => self
                .constructed(&self.reduce(case.subject.clone(), fuel)?)?
                .map(|(constructor, fields)| case.branches[constructor].apply(&fields)),
            Node::Project { field, record, .. } => self
                .constructed(&self.reduce(record.clone(), fuel)?)?
                .and_then(|(_, fields)| fields.get(*field).cloned()),
            Node::Fix(fix) => {
                let position = fix.decreasing.get(fix.chosen).filter(|&&at| at < arguments.len());
                let Some(&position) = position else { return Ok(None) };
                let mut arguments = arguments.to_vec();
                arguments[position] = self.reduce(arguments[position].clone(), fuel)?;
                let is_ready = self.constructed(&arguments[position])?.is_some();
                return Ok(is_ready.then(|| fix.unfold().apply(&arguments)));
            }
            _ => None,
        };
        Ok(head.map(|head| head.apply(arguments)))
    }

    /// The constructor at the head of a term, and its fields.
    pub(crate) fn constructed(&self, term: &Term) -> Result<Option<(usize, Vec<Term>)>> {
        let (head, arguments) = term.spine();
        let Node::Constructor(inductive, constructor) = *head.node() else { return Ok(None) };
        let fields = arguments.get(self.inductive(inductive)?.parameters..);
        Ok(fields.map(|fields| (constructor, fields.to_vec())))
    }

    pub(crate) fn instance(&self, ty: &Term) -> Result<Option<Instance>> {
        let ty = self.head_normal(ty)?;
        let (head, arguments) = ty.spine();
        let Node::Inductive(global) = *head.node() else { return Ok(None) };
        let inductive = self.inductive(global)?;
        Ok(Some(Instance { global, inductive, arguments: arguments.to_vec() }))
    }

    /// The arguments of a type, if it is the inductive type with that name.
    pub(crate) fn operands<const N: usize>(
        &self,
        ty: &Term,
        name: &str,
    ) -> Result<Option<[Term; N]>> {
        let instance = self.instance(ty)?.filter(|it| it.inductive.name == name);
        Ok(instance.and_then(|it| it.arguments.try_into().ok()))
    }
}

/// Types.
impl Library {
    pub(crate) fn type_of(&self, term: &Term) -> Result<Term> {
        self.infer(term, &mut Vec::new())
    }

    /// `values` stand for the loose indices, so that a chain of binders is not copied at each link.
    fn infer(&self, term: &Term, values: &mut Vec<Term>) -> Result<Term> {
        let under = |value: Term, body: &Term, values: &mut Vec<Term>| {
            values.push(value);
            let ty = self.infer(body, values);
            values.pop();
            ty
        };
        Ok(match term.node() {
            Node::Bound(_) => self.type_of(&term.instantiate(values))?,
            Node::Free(variable) => variable.ty.clone(),
            Node::Sort { .. } => Term::new(Node::Sort { is_prop: false }),
            Node::Product(binder) => {
                under(placeholder(binder, values).term(), &binder.body, values)?
            }
            Node::Lambda(binder) => {
                let variable = placeholder(binder, values);
                let body = under(variable.term(), &binder.body, values)?.bind(&variable, 0);
                let (name, ty) = (binder.name.clone(), variable.ty.clone());
                Term::new(Node::Product(Binder { name, ty, body }))
            }
            Node::Let(binder, value) => under(value.instantiate(values), &binder.body, values)?,
            Node::Apply(head, arguments) => {
                let ty = self.infer(head, values)?;
                self.result_type(ty, arguments.len(), |at| arguments[at].instantiate(values))?
            }
            Node::Constant(constant) => self.constant(*constant)?.ty.clone(),
            Node::Inductive(inductive) => self.inductive(*inductive)?.ty.clone(),
            Node::Constructor(inductive, constructor) => {
                self.inductive(*inductive)?.constructors[*constructor].ty.clone()
            }
            Node::Match(case) => {
                let subject = case.subject.instantiate(values);
                let instance = self.instance(&self.type_of(&subject)?)?;
                let indices = instance.as_ref().map_or(&[][..], Instance::indices);
                case.motive.instantiate(values).apply(indices).apply(&[subject])
            }
            Node::Fix(fix) => fix.types[fix.chosen].instantiate(values),
            &Node::Project { inductive, field, ref record } => {
                let record = record.instantiate(values);
                let instance = self.instance(&self.type_of(&record)?)?.ok_or_else(untypable)?;
                let earlier =
                    |field| Term::new(Node::Project { inductive, field, record: record.clone() });
                let ty = self.result_type(self.constructor_type(&instance, 0)?, field, earlier)?;
                match self.head_normal(&ty)?.node() {
                    Node::Product(binder) => binder.ty.clone(),
                    _ => return Err(untypable()),
                }
            }
            Node::Primitive => return Err(primitive()),
        })
    }

    /// The type of a function of type `ty` once it has `count` arguments.
    fn result_type(
        &self,
        mut ty: Term,
        count: usize,
        argument: impl Fn(usize) -> Term,
    ) -> Result<Term> {
        let mut values = Vec::new();
        for at in 0..count {
            if !matches!(ty.node(), Node::Product(_)) {
                ty = self.head_normal(&ty.instantiate(&values))?;
            }
            let Node::Product(binder) = ty.node() else { return Err(untypable()) };
            ty = binder.body.clone();
            values.push(argument(at));
        }
        Ok(ty.instantiate(&values))
    }

    fn constructor_type(&self, instance: &Instance, constructor: usize) -> Result<Term> {
        let ty = instance.inductive.constructors[constructor].ty.clone();
        let count = instance.inductive.parameters.min(instance.arguments.len());
        self.result_type(ty, count, |at| instance.arguments[at].clone())
    }

    /// A variable for each field of a constructor, and the type that it then has.
    pub(crate) fn fields(
        &self,
        instance: &Instance,
        constructor: usize,
        declare: impl Fn(&Binder) -> Result<Variable>,
    ) -> Result<(Vec<Variable>, Term)> {
        self.open_product(&self.constructor_type(instance, constructor)?, declare)
    }

    /// The types of a constructor's fields.
    pub(crate) fn field_types(&self, instance: &Instance, constructor: usize) -> Result<Vec<Term>> {
        let (fields, _) = self.fields(instance, constructor, |b| Ok(placeholder(b, &[])))?;
        Ok(fields.iter().map(|field| field.ty.clone()).collect())
    }
}

/// Sorts.
impl Library {
    pub(crate) fn is_proposition(&self, ty: &Term) -> Result<bool> {
        let is_in_prop = |ty: &Term| {
            Ok(*self.head_normal(&self.type_of(ty)?)?.node() == Node::Sort { is_prop: true })
        };
        // A proposition has the sort `Type` once it has been through a function on types.
        let is_plain = matches!(ty.spine().0.node(), Node::Inductive(_) | Node::Sort { .. });
        Ok(is_in_prop(ty)? || (!is_plain && is_in_prop(&self.codomain(ty)?)?))
    }

    pub(crate) fn is_proof(&self, term: &Term) -> Result<bool> {
        self.is_proposition(&self.type_of(term)?)
    }

    /// Whether its values are types or predicates.
    pub(crate) fn is_arity(&self, ty: &Term) -> Result<bool> {
        Ok(matches!(self.codomain(ty)?.node(), Node::Sort { .. }))
    }

    /// What is left of a type under all its products, in head normal form.
    pub(crate) fn codomain(&self, ty: &Term) -> Result<Term> {
        Ok(self.open_product(ty, |binder| Ok(placeholder(binder, &[])))?.1)
    }
}

/// Going under binders.
impl Library {
    pub(crate) fn declare(&self, name: &str, ty: Term, value: Option<Term>) -> Result<Variable> {
        let may_bluff = value.as_ref().is_none_or(Term::has_hypotheses);
        let role = if self.is_proposition(&ty)? {
            if may_bluff { Role::Hypothesis } else { Role::Trusted }
        } else if self.numbers(&ty)?.is_some() {
            Role::Numeral
        } else if self.is_arity(&ty)? {
            Role::Type
        } else if may_bluff && !self.is_plain(&ty)? {
            Role::Hypothesis
        } else {
            Role::Trusted
        };
        Ok(Variable::new(name, ty, value, role))
    }

    pub(crate) fn declare_bound(&self, binder: &Binder) -> Result<Variable> {
        self.declare(&binder.name, binder.ty.clone(), None)
    }

    /// A variable for each product of a type, and what is left under them, in head normal form.
    pub(crate) fn open_product(
        &self,
        ty: &Term,
        declare: impl Fn(&Binder) -> Result<Variable>,
    ) -> Result<(Vec<Variable>, Term)> {
        let (mut variables, mut ty) = (Vec::new(), self.head_normal(ty)?);
        while let Node::Product(binder) = ty.node() {
            let variable = declare(binder)?;
            ty = self.head_normal(&binder.body.instantiate(&[variable.term()]))?;
            variables.push(variable);
        }
        Ok((variables, ty))
    }

    /// The parameters of a function, and its body.
    pub(crate) fn open_function(&self, mut term: &Term) -> Result<(Vec<Variable>, Term)> {
        let (mut variables, mut values) = (Vec::new(), Vec::new());
        while let Node::Lambda(binder) = term.node() {
            let variable = self.declare(&binder.name, binder.ty.instantiate(&values), None)?;
            values.push(variable.term());
            variables.push(variable);
            term = &binder.body;
        }
        Ok((variables, term.instantiate(&values)))
    }

    /// The fields that a branch binds, and its body.
    pub(crate) fn open_branch(
        &self,
        mut branch: &Term,
        fields: usize,
    ) -> Result<(Vec<Variable>, Term)> {
        let (mut variables, mut values) = (Vec::new(), Vec::new());
        while variables.len() < fields {
            branch = match branch.node() {
                Node::Lambda(binder) => {
                    let field = self.declare(&binder.name, binder.ty.instantiate(&values), None)?;
                    values.push(field.term());
                    variables.push(field);
                    &binder.body
                }
                Node::Let(binder, value) => {
                    values.push(value.instantiate(&values));
                    &binder.body
                }
                _ => return Err(untypable()),
            };
        }
        Ok((variables, branch.instantiate(&values)))
    }
}

/// A variable that only types will mention.
pub(crate) fn placeholder(binder: &Binder, values: &[Term]) -> Variable {
    Variable::new(&binder.name, binder.ty.instantiate(values), None, Role::Trusted)
}

pub(crate) fn untypable() -> Error {
    Error::new("a type in the proof takes more computation to unfold than lamc does")
}

pub(crate) fn primitive() -> Error {
    Error::new("primitive integers, floats and arrays are not supported")
}
