//! Plain erasure: a term's own structure as a program.

use super::{Callee, Known, Translator, function, locals};
use crate::code::{Code, Local, Steps, call, variant};
use crate::formula::Mode;
use crate::known::{LE, Numbers, Passing};
use crate::term::{Binder, Fix, Global, Match, Node, Role, Term, Variable};
use crate::typing::{primitive, untypable};
use crate::{Cause, Result, check_depth};

/// The fields that a branch binds, and its code.
pub(super) type Branch = (Vec<Variable>, Code);

impl Translator<'_> {
    /// The realizer of any term.
    pub(super) fn realize(&mut self, term: &Term, known: Known) -> Result<Code> {
        if let Node::Lambda(_) = term.node() {
            return self.erase(term, known);
        }
        let ty = self.library.type_of(term)?;
        if self.library.is_proposition(&ty)? {
            self.proof(term, &ty, known)
        } else if self.library.is_arity(&ty)? {
            self.type_value(term, &ty)
        } else {
            self.erase(term, Known::Nothing)
        }
    }

    /// Erases the head of a term, and realizes what is below.
    pub(super) fn erase(&mut self, term: &Term, known: Known) -> Result<Code> {
        let mut steps = Steps::default();
        let code = self.erase_after(term, known, &mut steps)?;
        Ok(steps.then(code))
    }

    /// As [`erase`](Self::erase), with the evaluation of the arguments left in `steps`.
    pub(super) fn erase_after(
        &mut self,
        term: &Term,
        known: Known,
        steps: &mut Steps,
    ) -> Result<Code> {
        check_depth(self.depth)?;
        self.depth += 1;
        let code = self.application(term, known, steps);
        self.depth -= 1;
        code
    }

    fn application(&mut self, term: &Term, known: Known, steps: &mut Steps) -> Result<Code> {
        if let Some(n) = self.known_numeral(term, steps)? {
            return Ok(call("num", [n]));
        }
        let (head, arguments) = term.spine();
        let head = match head.node() {
            &Node::Constant(constant) => {
                let mut own = Steps::default();
                let direct = self.attempt(|this| {
                    let callee = this.constant(constant)?;
                    this.call(&callee, arguments, &mut own)
                });
                return match direct {
                    Ok(code) => {
                        steps.append(own);
                        Ok(code)
                    }
                    Err(error) => self.work_around(constant, term, error),
                };
            }
            Node::Constructor(inductive, constructor) => {
                let callee = self.constructor(*inductive, *constructor)?;
                return self.call(&callee, arguments, steps);
            }
            Node::Let(binder, value) => return self.binding(binder, value, arguments, known),
            Node::Lambda(binder) if !arguments.is_empty() => {
                return self.binding(binder, &arguments[0], &arguments[1..], known);
            }
            // A false implication has a false conclusion.
            Node::Lambda(_) => {
                let (parameters, body) = self.library.open_function(head)?;
                function(&parameters, self.scope(&body, known)?)
            }
            Node::Free(variable) => {
                let may_be_proof = matches!(variable.role, Role::Hypothesis | Role::Trusted);
                self.around.opened.extend(may_be_proof.then(|| variable.clone()));
                value_of(variable)
            }
            Node::Match(case) => {
                let known = if arguments.is_empty() { known } else { Known::Nothing };
                self.sharing(&case.subject, |this| this.case(case, known))?
            }
            Node::Fix(fix) => self.fixpoint(fix)?,
            Node::Project { inductive, field, record } => {
                let count = self.library.inductive(*inductive)?.constructors[0].fields;
                let fields = Local::many("field", count);
                self.realize(record, Known::Nothing)?.on([fields[*field].code().under(&fields)])
            }
            Node::Primitive => return Err(primitive()),
            Node::Sort { .. } | Node::Product(_) | Node::Inductive(_) => {
                return self.realize(term, Known::Nothing);
            }
            Node::Bound(_) | Node::Apply(..) => {
                unreachable!("a head is closed, and no application")
            }
        };
        arguments.iter().try_fold(head, |head, term| Ok(head.on([self.argument(term, steps)?])))
    }

    /// A call, inside a function of the arguments that are missing.
    fn call(&mut self, callee: &Callee, arguments: &[Term], steps: &mut Steps) -> Result<Code> {
        let mut code = call(&callee.name, []);
        for (at, argument) in arguments.iter().enumerate() {
            code = code.on(match callee.passing.get(at).unwrap_or(&Passing::Value) {
                Passing::Dropped => None,
                Passing::Numeral => Some(self.numeral(argument, steps)?),
                Passing::Value => Some(self.argument(argument, steps)?),
                Passing::Name => Some(self.realize(argument, Known::Nothing)?),
            });
        }
        let missing = callee.passing.get(arguments.len()..).unwrap_or_default();
        if missing.iter().all(|passing| matches!(passing, Passing::Value | Passing::Name)) {
            return Ok(code);
        }
        let (parameters, mut late) = (Local::many("x", missing.len()), Steps::default());
        for (parameter, passing) in parameters.iter().zip(missing) {
            code = code.on(match passing {
                Passing::Dropped => None,
                Passing::Numeral => Some(late.push(parameter.code(), "n")),
                Passing::Value | Passing::Name => Some(parameter.code()),
            });
        }
        Ok(late.then(code).under(&parameters))
    }

    /// `(let x := value in body) arguments`. A value that the body's realizer ignores is left out.
    fn binding(
        &mut self,
        binder: &Binder,
        value: &Term,
        arguments: &[Term],
        known: Known,
    ) -> Result<Code> {
        let substituted = || binder.body.instantiate(std::slice::from_ref(value)).apply(arguments);
        if let Node::Free(_) = value.node() {
            return self.realize(&substituted(), known);
        }
        let named = self.attempt(|this| {
            let variable =
                this.library.declare(&binder.name, binder.ty.clone(), Some(value.clone()))?;
            let body = binder.body.instantiate(&[variable.term()]).apply(arguments);
            let body = this.scope(&body, known)?;
            if !variable.local.is_used() {
                return Ok(body);
            }
            let mut steps = Steps::default();
            let value = match variable.role {
                Role::Numeral => this.numeral(value, &mut steps)?,
                _ => this.argument(value, &mut steps)?,
            };
            Ok(steps.then(body.of(&variable.local).on([value])))
        });
        match named {
            // What cannot be decided may still split a proof, where it is used.
            Err(error) if error.cause == Cause::Axiom && self.dilemma(&binder.ty)?.is_some() => {
                self.realize(&substituted(), known)
            }
            // `apply` names each direction of an equivalence like this.
            Err(error) if error.cause == Cause::Axiom && self.may_unfold(value)? => {
                self.realize(&substituted().contracted(), known)
            }
            named => named,
        }
    }

    fn case(&mut self, case: &Match, known: Known) -> Result<Code> {
        let (inductive, start) =
            (self.library.inductive(case.inductive)?, self.around.opened.len());
        let mut branches = Vec::new();
        for (branch, constructor) in case.branches.iter().zip(&inductive.constructors) {
            let (fields, body) = self.library.open_branch(branch, constructor.fields)?;
            branches.push((fields, self.scope(&body, known)?));
        }
        // Only one branch runs.
        self.count_once(start);
        if inductive.numbers.is_some() || inductive.name == LE {
            return self.select(case.inductive, &case.subject, branches);
        }
        let subject = match self.attempt(|this| this.realize(&case.subject, Known::Nothing)) {
            Err(error) if error.cause == Cause::Axiom => self.split(case)?.ok_or(error)?,
            subject => subject?,
        };
        Ok(enter(subject, branches))
    }

    /// Enters the branch for the constructor of `subject`.
    pub(super) fn select(
        &mut self,
        inductive: Global,
        subject: &Term,
        branches: Vec<Branch>,
    ) -> Result<Code> {
        let mut steps = Steps::default();
        let pair = |branches| <[Branch; 2]>::try_from(branches).map_err(|_| untypable());
        let below = |n: Code, field: &Variable, code: Code| {
            if field.local.is_used() { call("int_pred", [n, code.of(&field.local)]) } else { code }
        };
        let inductive = self.library.inductive(inductive)?;
        match inductive.numbers {
            Some(Numbers::Nat) => {
                let [(_, zero), (fields, successor)] = pair(branches)?;
                let n = self.numeral(subject, &mut steps)?;
                let successor = below(n.clone(), &fields[0], successor);
                Ok(steps.then(call("int_eq", [n, Code::Numeral(0_u8.into()), zero, successor])))
            }
            Some(numbers) => {
                let name = match numbers {
                    Numbers::Z => "case_Z",
                    Numbers::Positive => "case_positive",
                    _ => "case_N",
                };
                let case = call(name, [self.numeral(subject, &mut steps)?]);
                let bare = |(fields, code): Branch| code.under(&locals(&fields));
                Ok(steps.then(case.on(branches.into_iter().map(bare))))
            }
            // A proof of n <= m holds nothing. Once it has passed, n and m tell its constructor.
            None if inductive.name == LE => {
                let [(_, same), (fields, step)] = pair(branches)?;
                let instance = self.library.instance(&self.library.type_of(subject)?)?;
                let bounds = instance.ok_or_else(untypable)?.arguments;
                let n = self.numeral(&bounds[0], &mut steps)?;
                let m = self.numeral(&bounds[1], &mut steps)?;
                let step = step.of(&fields[1].local).on([call("id", [])]);
                let step = below(m.clone(), &fields[0], step);
                let choice = steps.then(call("int_eq", [n, m, same, step]));
                Ok(self.realize(subject, Known::Nothing)?.on([choice]))
            }
            None => Ok(enter(self.realize(subject, Known::Nothing)?, branches)),
        }
    }

    /// A mutual group is the fixpoint of a tuple of functions.
    fn fixpoint(&mut self, fix: &Fix) -> Result<Code> {
        let declare =
            |(name, ty): (&std::rc::Rc<str>, &Term)| self.library.declare(name, ty.clone(), None);
        let names = fix.names.iter().zip(&fix.types).map(declare).collect::<Result<Vec<_>>>()?;
        let values: Vec<_> = names.iter().map(Variable::term).collect();
        let mut functions = Vec::new();
        for (at, body) in fix.bodies.iter().enumerate() {
            functions
                .push(self.recursive_function(&body.instantiate(&values), fix.decreasing.get(at))?);
        }
        if names.len() == 1 {
            return Ok(call("fix", [function(&names, functions.remove(0))]));
        }
        let component = |at: usize| {
            let all = Local::many("f", names.len());
            all[at].code().under(&all)
        };
        let group = Local::new("group");
        let tuple = function(&names, variant(0, 1, functions))
            .on((0..names.len()).map(|at| group.code().on([component(at)])));
        Ok(call("fix", [tuple.of(&group), component(fix.chosen)]))
    }

    /// A function that recurs on a proof runs that proof first, as Coq would. Otherwise a false
    /// claim that an argument is smaller would never be found out, and the recursion never end.
    fn recursive_function(&mut self, body: &Term, decreasing: Option<&usize>) -> Result<Code> {
        let (parameters, body) = self.library.open_function(body)?;
        let mut code = self.scope(&body, Known::Nothing)?;
        if self.mode == Mode::Classical
            && let Some(proof) = decreasing.and_then(|&at| parameters.get(at))
            && self.library.is_proposition(&proof.ty)?
            && let Some(instance) = self.library.instance(&proof.ty)?
            && instance.inductive.name != LE
        {
            let evaluator = self.evaluator(instance.global)?;
            code = call(&evaluator, [proof.local.code(), code.of(&proof.local)]);
        }
        Ok(function(&parameters, code))
    }
}

fn enter(subject: Code, branches: Vec<Branch>) -> Code {
    subject.on(branches.into_iter().map(|(fields, code)| function(&fields, code)))
}

pub(super) fn value_of(variable: &Variable) -> Code {
    match variable.role {
        Role::Numeral => call("num", [variable.local.code()]),
        _ => variable.local.code(),
    }
}
