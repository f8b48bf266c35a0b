//! Reads a theorem's statement: first what it must be given, and then the witnesses that it gives.

use num_bigint::BigUint;

use super::decide::Data;
use super::numbers::{Numbers, Packing};
use super::{Claim, Goal, take_apart};
use crate::code::{Code, Global, identity, tuple};
use crate::fault::{Fault, Result};
use crate::kernel::{Head, Name, Sort, Tree, Variable};
use crate::method::Method;
use crate::notation::{Connective, Notations};
use crate::theory::Theory;

/// One step into a realizer, on the way to what is said of the witnesses.
#[derive(Clone, Copy)]
enum Layer {
    /// `∃x. A`, where the number for x comes later.
    Bare,
    /// A number, and the rest.
    Pair(Packing),
    /// A number alone: `nat(e)` or `nat'(e)`.
    Value(Numbers),
}

/// What a formula says of some witnesses.
#[derive(Clone)]
struct Conclusion {
    layers: Vec<Layer>,
    /// In the order in which the layers give their numbers.
    witnesses: Vec<Variable>,
    body: Tree,
}

impl Goal {
    /// Gives a theorem its arguments, and a realizer for each decidable premise among them.
    pub(crate) fn new(
        theory: &Theory,
        lemma: usize,
        arguments: &[BigUint],
        asked: Option<Method>,
    ) -> Result<Self> {
        let notations = &theory.notations;
        let mut formula = theory.lemmas[lemma].written.clone();
        let mut realizer = Code::Global(Global::Lemma(lemma));
        let mut rest = arguments.iter();
        // The variables whose ∀ has been passed and whose `nat` has not, with their arguments.
        let mut waiting: Vec<(Variable, Option<&BigUint>)> = Vec::new();
        let closed = |formula: &Tree, waiting: &[(Variable, _)]| {
            waiting.iter().try_rfold(formula.clone(), |body, (x, _)| match body.mentions(x)? {
                true => body.bind(Head::All, x),
                false => Ok(body),
            })
        };
        let conclusion = loop {
            let remains = closed(&formula, &waiting)?;
            let refuse = |message: &str| {
                Fault::new(message).help(format!("what remains of the statement is {remains:.600}"))
            };
            if remains == formula
                && let Some(conclusion) = Conclusion::of(&formula, notations, asked)?
            {
                break conclusion;
            }
            let exposed = notations.unfold_to(&formula, |sign| sign != Connective::Not)?;
            if let Some((numbers, value, body)) = Numbers::premise(&exposed, notations)?
                && let Some(index) = waiting.iter().position(|(x, _)| x.value() == value)
            {
                let (x, n) = waiting.remove(index);
                let n = n.ok_or_else(|| refuse("the theorem needs another --arg"))?;
                formula = body.bind(Head::Lambda, &x)?.open(&Tree::number(n.clone()))?;
                realizer = realizer.on([numbers.give(Code::Numeral(n.clone()))]);
                continue;
            }
            match (exposed.head(), exposed.parts()) {
                (Head::All(binder), _) if binder.sort == Sort::NUMBER => {
                    let x = Variable::fresh(&binder.text, binder.sort);
                    formula = exposed.open(&x.value())?;
                    if formula.mentions(&x)? {
                        waiting.push((x, rest.next()));
                    }
                }
                (Head::Implies, [premise, body]) if closed(premise, &waiting)? == *premise => {
                    let claim = Claim::of(premise, notations)?.filter(Claim::is_decidable);
                    let claim = claim
                        .ok_or_else(|| refuse("the theorem has a premise that is not decidable"))?;
                    if !claim.holds(&theory.signature, &[])? {
                        return Err(Fault::new(format!("the premise `{premise:.600}` is false")));
                    }
                    (realizer, formula) =
                        (realizer.on([Data(Vec::new()).prove(&claim)?]), body.clone());
                }
                _ => {
                    return Err(refuse(
                        "a witness needs a statement of the form ∀ᴺ… ∃ᴺ… with no parameters, or the same with nat or nat' before all else that is said of a variable",
                    ));
                }
            }
        };
        if rest.len() > 0 {
            let taken = arguments.len() - rest.len();
            return Err(Fault::new(format!(
                "the theorem takes {taken} --arg, and has {}",
                arguments.len()
            )));
        }
        let Conclusion { layers, witnesses: given, body } = conclusion;
        // Each variable was made at its quantifier.
        let mut witnesses = given.clone();
        witnesses.sort_by_key(|x| x.name.id);
        let mut numbered = witnesses.iter().rev().enumerate();
        let body = numbered.try_fold(body, |body, (index, x)| body.close(x, index))?;
        let claim = Claim::of(&body, notations)?;
        let realizer = reordered(with_data(realizer, &layers), &given, &witnesses);
        let witnesses = witnesses.iter().map(|x| x.name.text.to_string()).collect();
        Ok(Self { realizer, witnesses, claim })
    }
}

impl Conclusion {
    /// `None` if the formula gives no witness.
    fn of(formula: &Tree, notations: &Notations, asked: Option<Method>) -> Result<Option<Self>> {
        if let Some((numbers, value)) = Numbers::of(formula, notations)? {
            let x = Variable::fresh("x", Sort::NUMBER);
            let body = Tree::new(Head::Notation(Connective::Equal.name()), [x.value(), value]);
            return Ok(Some(Self {
                layers: vec![Layer::Value(numbers)],
                witnesses: vec![x],
                body,
            }));
        }
        let mut read = Self { layers: Vec::new(), witnesses: Vec::new(), body: formula.clone() };
        // What was read when no variable was last waiting for its number.
        let (mut whole, mut waiting, mut has_only_data) = (None, Vec::<Variable>::new(), true);
        loop {
            let formula = notations.unfold_to(&read.body, |_| true)?;
            let (x, sign) = (first_variable(&formula)?, Connective::of(&formula));
            // The naive method takes any formula after ∃ᴺ as it is.
            if asked == Some(Method::Naive)
                && whole.is_some()
                && has_only_data
                && sign != Some(Connective::ExistsNumber)
            {
                return Ok(whole);
            }
            has_only_data &= sign == Some(Connective::ExistsNumber);
            if sign == Some(Connective::Exists) {
                read.body = formula.parts()[0].open(&x.value())?;
                read.layers.push(Layer::Bare);
                waiting.push(x);
            } else if let Some((packing, body)) = Packing::existential(&formula, notations)? {
                read.body = body.substitute(0, &x.value())?;
                read.layers.push(Layer::Pair(packing));
                read.witnesses.push(x);
            } else if let Some((numbers, value, body)) = Numbers::conjunct(&formula, notations)?
                && let Some(index) = waiting.iter().position(|x| x.value() == value)
            {
                read.body = body;
                read.layers.push(Layer::Pair(Packing { numbers, is_nested: false }));
                read.witnesses.push(waiting.remove(index));
            } else {
                return Ok(whole);
            }
            if waiting.is_empty() {
                whole = Some(read.clone());
            }
        }
    }
}

/// A new variable, with the name of the first number that a formula binds.
fn first_variable(formula: &Tree) -> Result<Variable> {
    let is_number = |tree: &Tree| tree.head().binder().is_some_and(|it| it.sort == Sort::NUMBER);
    let binder = formula.find(&mut |tree| is_number(tree))?.and_then(|tree| tree.head().binder());
    Ok(Variable::fresh(binder.map_or("x", |binder| &binder.text), Sort::NUMBER))
}

/// From a realizer of `∃ᴺ` over some variables, one over the same in another order.
fn reordered(realizer: Code, given: &[Variable], wanted: &[Variable]) -> Code {
    if given == wanted {
        return realizer;
    }
    let ([z, p], datum) = (["z", "p"].map(Name::fresh), |x: &Variable| Code::from(&x.name));
    let rest = wanted[1..].iter().rfold(Code::from(&p), |rest, x| tuple(datum(x), rest));
    let data = Data(given.iter().rev().map(|x| x.name.clone()).collect());
    realizer.on([take_apart(&data, &p, Code::from(&z).on([datum(&wanted[0]), rest]))]).of(&z)
}

/// A realizer with `∃ᴺ` in place of the layers.
fn with_data(realizer: Code, layers: &[Layer]) -> Code {
    let is_data =
        |layer: &Layer| matches!(layer, Layer::Pair(Packing { numbers: Numbers::Data, .. }));
    if layers.iter().all(is_data) {
        return realizer;
    }
    let z = Name::fresh("z");
    open(realizer, layers, &z).of(&z)
}

/// Gives `receiver` the datum of the first witness, and a realizer of the rest.
fn open(realizer: Code, layers: &[Layer], receiver: &Name) -> Code {
    let ([x, p], rest) = (["x", "p"].map(Name::fresh), &layers[1..]);
    let deliver = |rest| Code::from(receiver).on([(&x).into(), rest]);
    match layers[0] {
        Layer::Bare => realizer.on([open((&p).into(), rest, receiver).of(&p)]),
        Layer::Pair(packing) => {
            realizer.on([packing.receiver(&x, &p, deliver(with_data((&p).into(), rest)))])
        }
        Layer::Value(numbers) => numbers.take(&x, deliver(identity())).on([realizer]),
    }
}
