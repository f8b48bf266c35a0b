//! Data: numerals, constructors, evaluation before a call, and equality.

use super::{Callee, Known, Translator};
use crate::Result;
use crate::code::{Code, Local, Steps, call, integer, variant};
use crate::known::Passing;
use crate::library::short;
use crate::term::{Global, Node, Role, Term};
use crate::typing::{placeholder, untypable};

impl Translator<'_> {
    /// A number as a bare numeral, if the code around has it or it is a literal.
    pub(super) fn known_numeral(&self, term: &Term, steps: &mut Steps) -> Result<Option<Code>> {
        if let Some((_, local)) = self.around.shared.iter().rfind(|shared| shared.0 == *term) {
            return Ok(Some(local.code()));
        }
        Ok(match term.node() {
            Node::Free(variable) if variable.role == Role::Numeral => Some(variable.local.code()),
            _ => self.library.literal(term)?.map(|n| integer(&n, steps)),
        })
    }

    /// A number as a bare numeral, once `steps` have run.
    pub(super) fn numeral(&mut self, term: &Term, steps: &mut Steps) -> Result<Code> {
        if let Some(n) = self.known_numeral(term, steps)? {
            return Ok(n);
        }
        let computation = match self.library.successors(term)? {
            (count @ 2.., base) => {
                call("int_plus", [self.numeral(base, steps)?, Code::Numeral(count.into())])
            }
            _ => self.erase_after(term, Known::Nothing, steps)?,
        };
        Ok(steps.push(computation, "n"))
    }

    /// The code of a `match`, in which the numbers that its subject is computed from are computed
    /// once. `if f x <? n then f x else …` would otherwise double the cost of f.
    pub(super) fn sharing(
        &mut self,
        subject: &Term,
        case: impl FnOnce(&mut Self) -> Result<Code>,
    ) -> Result<Code> {
        let operands = self.operands(subject)?;
        let outer = self.around.shared.len();
        self.around.shared.extend(operands.into_iter().map(|term| (term, Local::new("n"))));
        let code = case(self);
        self.around.shared.split_off(outer).into_iter().try_rfold(code?, |code, (term, local)| {
            if !local.is_used() {
                return Ok(code);
            }
            Ok(self.erase(&term, Known::Nothing)?.on([code.of(&local)]))
        })
    }

    /// The numeric computations among a piece of data and its direct arguments.
    fn operands(&self, subject: &Term) -> Result<Vec<Term>> {
        let (ty, mut operands) = (self.library.type_of(subject)?, Vec::new());
        let candidates = match self.library.numbers(&ty)?.is_some() {
            true => std::slice::from_ref(subject),
            false if self.library.is_proposition(&ty)? => &[],
            false => subject.spine().1,
        };
        for term in candidates {
            if matches!(term.node(), Node::Apply(..))
                && self.known_numeral(term, &mut Steps::default())?.is_none()
                && self.library.numbers(&self.library.type_of(term)?)?.is_some()
            {
                operands.push(term.clone());
            }
        }
        Ok(operands)
    }

    /// A term to pass on. If it is data, `steps` compute it, so that its uses do not.
    pub(super) fn argument(&mut self, term: &Term, steps: &mut Steps) -> Result<Code> {
        let ty = self.library.type_of(term)?;
        if self.library.is_proposition(&ty)? {
            return self.proof(term, &ty, Known::Nothing);
        }
        if term.variable().is_some_and(|variable| variable.role != Role::Type) {
            return self.erase(term, Known::Nothing);
        }
        match self.library.instance(&ty)? {
            Some(instance) if instance.inductive.numbers.is_some() => {
                Ok(call("num", [self.numeral(term, steps)?]))
            }
            Some(instance) if !instance.inductive.is_coinductive => {
                let code = self.erase_after(term, Known::Nothing, steps)?;
                if let Node::Constructor(..) = term.spine().0.node() {
                    return Ok(code);
                }
                Ok(steps.push(call(&self.evaluator(instance.global)?, [code]), "v"))
            }
            _ if self.library.is_arity(&ty)? => self.type_value(term, &ty),
            _ => {
                let code = self.erase(term, Known::Nothing)?;
                Ok(match type_variable(&self.library.head_normal(&ty)?) {
                    Some(evaluator) => steps.push(evaluator.on([code]), "v"),
                    None => code,
                })
            }
        }
    }

    /// What a run has of a type of sort `arity`: its evaluator, so that polymorphic code too computes
    /// data once. That of a family ignores the indices, and that of a proposition does nothing.
    pub(super) fn type_value(&mut self, ty: &Term, arity: &Term) -> Result<Code> {
        match self.library.head_normal(arity)?.node() {
            Node::Product(binder) => {
                let index = [placeholder(binder, &[]).term()];
                let member =
                    self.type_value(&ty.apply(&index), &binder.body.instantiate(&index))?;
                return Ok(member.of(&Local::new("index")));
            }
            Node::Sort { is_prop: true } => return Ok(call("erased", [])),
            _ => {}
        }
        let ty = self.library.head_normal(ty)?;
        Ok(match self.library.instance(&ty)? {
            Some(instance) if instance.inductive.numbers.is_some() => call("evaluate_number", []),
            Some(instance)
                if !instance.inductive.is_coinductive && !self.library.is_proposition(&ty)? =>
            {
                call(&self.evaluator(instance.global)?, [])
            }
            _ => type_variable(&ty).unwrap_or_else(|| call("erased", [])),
        })
    }

    pub(super) fn constructor(&mut self, global: Global, chosen: usize) -> Result<Callee> {
        if let Some(known) = self.constructors.get(&(global, chosen)) {
            return Ok(known.clone());
        }
        let inductive = self.library.inductive(global)?;
        let constructor = &inductive.constructors[chosen];
        let provided = self.library.primitive(&Term::new(Node::Constructor(global, chosen)))?;
        let callee = provided.map(Callee::from).unwrap_or_else(|| {
            let name = self.script.reserve(&constructor.name);
            let fields = Local::many("x", constructor.fields);
            let codes = fields.iter().map(Local::code).collect();
            let value = variant(chosen, inductive.constructors.len(), codes);
            self.script.define(&name, fields, value);
            Callee { name, passing: vec![Passing::Dropped; inductive.parameters].into() }
        });
        self.constructors.insert((global, chosen), callee.clone());
        Ok(callee)
    }

    /// A definition `d value k`, which runs the value and passes a constructor to k.
    pub(super) fn evaluator(&mut self, global: Global) -> Result<String> {
        if let Some(known) = self.evaluators.get(&global) {
            return Ok(known.clone());
        }
        let inductive = self.library.inductive(global)?;
        let (value, k) = (Local::new("value"), Local::new("k"));
        let mut body = value.code();
        for (chosen, constructor) in inductive.constructors.iter().enumerate() {
            let fields = Local::many("x", constructor.fields);
            let rebuilt = call(&self.constructor(global, chosen)?.name, []);
            let rebuilt = rebuilt.on(fields.iter().map(Local::code));
            body = body.on([k.code().on([rebuilt]).under(&fields)]);
        }
        let name = self.script.reserve(&format!("evaluate_{}", short(&inductive.name)));
        self.script.define(&name, vec![value, k], body);
        self.evaluators.insert(global, name.clone());
        Ok(name)
    }

    /// A definition `d a b`, a boolean that says whether two values of a comparable type are equal.
    pub(super) fn equality(&mut self, ty: &Term) -> Result<String> {
        let ty = self.library.head_normal(ty)?;
        if let Some((_, name)) = self.equalities.iter().find(|known| known.0 == ty) {
            return Ok(name.clone());
        }
        let instance = self.library.instance(&ty)?.ok_or_else(untypable)?;
        if instance.inductive.numbers.is_some() {
            return Ok("number_equal".into());
        }
        let name = self.script.reserve(&format!("{}_equal", short(&instance.inductive.name)));
        self.equalities.push((ty, name.clone()));
        let constructors = &instance.inductive.constructors;
        let (a, b) = (Local::new("a"), Local::new("b"));
        let mut body = a.code();
        for (chosen, constructor) in constructors.iter().enumerate() {
            let [xs, ys] = ["x", "y"].map(|name| Local::many(name, constructor.fields));
            let mut tests = Vec::new();
            for (at, ty) in self.library.field_types(&instance, chosen)?.iter().enumerate() {
                tests.push(call(&self.equality(ty)?, [xs[at].code(), ys[at].code()]));
            }
            let differ = |fields| call("false", []).under(&Local::many("y", fields));
            let mut branches: Vec<_> = constructors.iter().map(|c| differ(c.fields)).collect();
            branches[chosen] = all(tests).under(&ys);
            body = body.on([b.code().on(branches).under(&xs)]);
        }
        self.script.define(&name, vec![a, b], body);
        Ok(name)
    }
}

/// The evaluator of a type in head normal form, if a variable holds it.
fn type_variable(ty: &Term) -> Option<Code> {
    let (head, indices) = ty.spine();
    match head.node() {
        Node::Free(variable) if variable.role == Role::Type => {
            Some(variable.local.code().on(indices.iter().map(|_| call("erased", []))))
        }
        _ => None,
    }
}

/// The conjunction of booleans.
pub(super) fn all(tests: Vec<Code>) -> Code {
    let both = |rest, test| call("both", [test, rest]);
    tests.into_iter().rev().reduce(both).unwrap_or_else(|| call("true", []))
}
