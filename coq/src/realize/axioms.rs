//! Calls that would need an axiom, and what can stand in for them.
//!
//! Choice and description over `nat` take the *least* number with the property. That depends on
//! nothing but the property, so the realizer and the proofs around it have a model in common. It
//! holds only of an axiom: a proof may rely on the value of any constant that has one.

use lamc_compiler::diagnostic::quoted;

use super::canonical::Trust;
use super::erase::value_of;
use super::{Known, Translator, function};
use crate::code::{Code, Local, Steps, call, variant};
use crate::formula::{Field, Formula, Mode};
use crate::known::{AND, EQ, LOGIC, Numbers, SIG};
use crate::library::short;
use crate::term::{Fix, Global, Node, Role, Term, Variable};
use crate::{Cause, Error, Result};

/// The most calls that are unfolded. Each that fails has its parts translated once more.
const UNFOLDINGS: usize = 100;

/// Gives what stands in for a call of a constant, if it applies.
type Way<T> = fn(&mut T, Global, &Term) -> Result<Option<Code>>;

impl Translator<'_> {
    pub(super) fn refuse_axiom(&self, name: &str) -> Error {
        let users: Vec<_> = self.users.iter().map(|user| short(user)).collect();
        let through = match users[..] {
            [] => String::new(),
            _ => format!("\nit is reached through {}", users.join(" > ")),
        };
        let text = format!(
            "the realizer needs {}, which is an axiom or is admitted, and so has no program{through}",
            quoted(name)
        );
        Error { text, cause: Cause::Axiom }
    }

    /// A realizer for a call of a constant, whose own has failed with `error`.
    pub(super) fn work_around(
        &mut self,
        constant: Global,
        term: &Term,
        error: Error,
    ) -> Result<Code> {
        let mut refusal = error;
        let ways: &[Way<Self>] = match refusal.cause {
            Cause::Axiom => &[Self::decision, Self::description, Self::choice, Self::unfolded],
            Cause::Control => &[Self::description, Self::choice],
            Cause::Other => &[],
        };
        for way in ways {
            match self.attempt(|this| way(this, constant, term)) {
                Ok(Some(code)) => return Ok(code),
                Err(error) if error.cause == Cause::Control => refusal = error,
                _ => {}
            }
        }
        if self.is_hopeful { Ok(call("untranslated", [])) } else { Err(refusal) }
    }

    /// Data like `{A} + {~ A}`, where A can be evaluated.
    fn decision(&mut self, _: Global, term: &Term) -> Result<Option<Code>> {
        let ty = self.library.type_of(term)?;
        if self.library.is_proposition(&ty)? {
            return Ok(None);
        }
        let formula = Formula::with_ranges(self.library, &ty)?;
        // Unless it is a dilemma, only the arguments say that one side is true, and they may bluff.
        let is_true = self.mode == Mode::Direct || !term.has_hypotheses();
        let is_determined = self.dilemma(&ty)?.is_some() || (is_true && formula.is_determined());
        let is_decided = is_determined && formula.is_constructible(self.mode);
        is_decided.then(|| self.construct(&formula)).transpose()
    }

    /// `{x | P x}` or `{x | A -> P x}`, from a constant that gives it for any P.
    fn description(&mut self, constant: Global, term: &Term) -> Result<Option<Code>> {
        let library = self.library;
        let general = Formula::of(library, &library.constant(constant)?.ty)?;
        let is_general = |(_, body): (_, &Formula)| body.conclusion().predicate().is_some();
        let ty = library.type_of(term)?;
        if !general.conclusion().existential().is_some_and(is_general)
            || library.is_proposition(&ty)?
            || !self.has_no_value(constant)?
        {
            return Ok(None);
        }
        let formula = Formula::with_ranges(library, &ty)?;
        let Some((witness, body)) = formula.existential() else { return Ok(None) };
        let is_conditional = general.conclusion().parts()[0].implication().is_some();
        let property = match body.implication() {
            Some((_, property)) if is_conditional => property,
            _ => body,
        };
        let x = &witness.variable;
        let unique = if is_conditional { None } else { self.unique(&ty, x)? };
        let search = self.least(x, unique.as_ref().unwrap_or(property))?;
        let Some(search) = search.filter(|_| property.is_constructible(self.mode)) else {
            return Ok(None);
        };
        let proof = self.construct(property)?;
        let proof = if is_conditional { proof.of(&Local::new("h")) } else { proof };
        let code = search.on([witness.over(variant(0, 1, vec![value_of(x), proof]))]);
        match term.spine().1.last().filter(|_| !is_conditional) {
            Some(existence) => self.after(existence, code).map(Some),
            None => Ok(Some(code)),
        }
    }

    /// The `P x` of `{x | P x /\ forall y, P y -> x = y}`. Where nothing is a bluff, only the number
    /// that is sought has it.
    fn unique(&self, ty: &Term, x: &Variable) -> Result<Option<Formula>> {
        let library = self.library;
        let Some([_, predicate]) = library.operands(ty, SIG)? else { return Ok(None) };
        let claim = library.operands(&predicate.apply(&[x.term()]), AND)?;
        let Some([property, uniqueness]) = claim else { return Ok(None) };
        let Node::Product(other) = uniqueness.node() else { return Ok(None) };
        let y = library.declare_bound(other)?.term();
        let implication = other.body.instantiate(std::slice::from_ref(&y));
        let Node::Product(premise) = implication.node() else { return Ok(None) };
        let is_unique = self.mode == Mode::Direct
            && premise.ty == property.replace(&x.term(), &y)
            && premise.body.stands_alone()
            && library.operands(&premise.body, EQ)? == Some([x.ty.clone(), x.term(), y]);
        is_unique.then(|| Formula::with_ranges(library, &property)).transpose()
    }

    /// `exists f, forall x, R x (f x)`, from a last argument `forall x, exists y, R x y`.
    fn choice(&mut self, constant: Global, term: &Term) -> Result<Option<Code>> {
        let (library, Some(totality)) = (self.library, term.spine().1.last()) else {
            return Ok(None);
        };
        let ty = library.type_of(term)?;
        let Some(instance) = library.instance(&ty)? else { return Ok(None) };
        if instance.inductive.constructors.len() != 1
            || !instance.indices().is_empty()
            || !(library.is_proposition(&ty)? || self.has_no_value(constant)?)
        {
            return Ok(None);
        }
        let (fields, _) = library.fields(&instance, 0, |binder| library.declare_bound(binder))?;
        let [f, claim] = &fields[..] else { return Ok(None) };
        let (claim, total) = (library.head_normal(&claim.ty)?, library.type_of(totality)?);
        let types = (claim.node(), library.head_normal(&total)?, library.head_normal(&f.ty)?);
        let (Node::Product(claim), Node::Product(premise), Node::Product(arrow)) =
            (types.0, types.1.node(), types.2.node())
        else {
            return Ok(None);
        };
        if premise.ty != claim.ty || arrow.ty != claim.ty || !library.is_proposition(&total)? {
            return Ok(None);
        }
        let x = library.declare_bound(claim)?;
        let y = library.declare("y", arrow.body.instantiate(&[x.term()]), None)?;
        let relation = claim.body.instantiate(&[x.term()]);
        let relation = relation.replace(&f.term().apply(&[x.term()]), &y.term());
        let property = Formula::with_ranges(library, &relation)?;
        let search = if relation.mentions(f) { None } else { self.least(&y, &property)? };
        let Some(search) = search else { return Ok(None) };
        let search = self.after(&totality.apply(&[x.term()]), search)?;
        let (found, proof) = (Local::new("found"), self.construct(&property)?);
        let (x, y) = (std::slice::from_ref(&x), std::slice::from_ref(&y));
        let at_x = || found.code().on([value_of(&x[0])]);
        let chosen = function(x, at_x().on([call("id", [])]));
        let proof = function(x, at_x().on([function(y, proof)]));
        Ok(Some(variant(0, 1, vec![chosen, proof]).of(&found).on([function(x, search)])))
    }

    /// Whether a constant is an axiom, or one of the library's other forms of one, like `epsilon`.
    fn has_no_value(&mut self, global: Global) -> Result<bool> {
        let constant = self.library.constant(global)?;
        Ok(!constant.has_body
            || (constant.name.starts_with(LOGIC) && self.constant(global).is_err()))
    }

    /// A term that passes on the least natural number with a decidable property, and never ends if
    /// there is none.
    fn least(&mut self, x: &Variable, property: &Formula) -> Result<Option<Code>> {
        let numbers = self.library.numbers(&x.ty)?.and_then(Numbers::least);
        let Some(least) = numbers.filter(|_| property.is_decidable()) else { return Ok(None) };
        let (mut steps, mut start) = (Steps::default(), Code::Numeral(least.into()));
        if let Some(bound) = property.lower_bound(self.library, x)? {
            let bound = self.polynomial(&bound, &mut steps)?;
            start = steps.push(call("maximum", [start, bound]), "n");
        }
        let test = function(std::slice::from_ref(x), self.test(property)?);
        let found = Local::new("found");
        let search = [call("upwards", [start]), test, found.code(), call("unreachable", [])];
        Ok(Some(steps.then(call("search", search).of(&found))))
    }

    /// Runs a proof that there is a witness before a search for one, in case it is a bluff.
    fn after(&mut self, existence: &Term, search: Code) -> Result<Code> {
        if self.mode == Mode::Direct {
            return Ok(search);
        }
        let formula = Formula::with_ranges(self.library, &self.library.type_of(existence)?)?;
        let Some([Field::Witness(_), ..]) = formula.only_constructor() else { return Ok(search) };
        let proof = self.realize(existence, Known::Nothing)?;
        Ok(self.check(&formula, proof, Trust::Evaluation)?.on([search]))
    }

    /// The body of the constant at these arguments, where one is a type or a predicate. What could
    /// not be decided of a variable may be decidable of that.
    fn unfolded(&mut self, constant: Global, term: &Term) -> Result<Option<Code>> {
        let (library, arguments) = (self.library, term.spine().1);
        let Some(body) = library.body(constant)?.filter(|_| self.unfoldings < UNFOLDINGS) else {
            return Ok(None);
        };
        if self.up_to_last_type(arguments)?.is_empty() {
            return Ok(None);
        }
        self.unfoldings += 1;
        let call = body.apply(arguments).contracted();
        self.realize(&self.specialised(&call)?.unwrap_or(call), Known::Nothing).map(Some)
    }

    /// Whether a local definition takes a type or a predicate, and is worth one more unfolding.
    pub(super) fn may_unfold(&mut self, value: &Term) -> Result<bool> {
        let parameters = self.library.open_function(value)?.0;
        let is_general = parameters.iter().any(|parameter| parameter.role == Role::Type);
        self.unfoldings += usize::from(is_general);
        Ok(is_general && self.unfoldings <= UNFOLDINGS)
    }

    fn up_to_last_type<'t>(&self, mut arguments: &'t [Term]) -> Result<&'t [Term]> {
        while let [earlier @ .., last] = arguments
            && !self.library.is_arity(&self.library.type_of(last)?)?
        {
            arguments = earlier;
        }
        Ok(arguments)
    }

    /// A call of a fixpoint that passes its types and predicates on unchanged, with those put in.
    fn specialised(&self, call: &Term) -> Result<Option<Term>> {
        let (library, (head, arguments)) = (self.library, call.spine());
        let Node::Fix(fix) = head.node() else { return Ok(None) };
        let first = self.up_to_last_type(arguments)?;
        let [decreasing] = fix.decreasing[..] else { return Ok(None) };
        let Some(decreasing) = decreasing.checked_sub(first.len()) else { return Ok(None) };
        let general = library.declare(&fix.names[0], fix.types[0].clone(), None)?;
        let special = library.declare(&fix.names[0], library.type_of(&head.apply(first))?, None)?;
        let body = fix.bodies[0].instantiate(&[general.term()]).apply(first).contracted();
        let body = body.replace(&general.term().apply(first), &special.term());
        let (types, bodies) = (vec![special.ty.clone()], vec![body.bind(&special, 0)]);
        let fix = Term::new(Node::Fix(Fix {
            types,
            bodies,
            decreasing: vec![decreasing],
            ..fix.clone()
        }));
        Ok((!body.mentions(&general)).then(|| fix.apply(&arguments[first.len()..])))
    }
}
