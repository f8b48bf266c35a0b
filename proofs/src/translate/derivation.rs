//! From a derivation of `t : A` in PA2+ to one of `t* : A^¬¬` in HA2.
//!
//! Every derivation that is built here concludes with an implication `… → R` at its root, which is
//! what the rule of application needs.

use super::{formula, pole, stacks};
use crate::fault::{Fault, Result};
use crate::kernel::{Head, Name, Proof, Sort, Tree, Variable};
use crate::limits;
use crate::theory::Theory;

/// A derivation, with its conclusion.
type Typed = (Proof, Tree);

pub(super) struct Translator<'a> {
    theory: &'a Theory,
    hypotheses: Vec<(Name, Tree)>,
}

impl<'a> Translator<'a> {
    pub(super) fn new(theory: &'a Theory) -> Self {
        Self { theory, hypotheses: Vec::new() }
    }

    /// The translation of a checked derivation, and the formula that the original proves.
    pub(super) fn translate(&mut self, proof: &Proof) -> Result<Typed> {
        let _level = limits::descend()?;
        let k = Name::fresh("k");
        Ok(match proof {
            Proof::Hypothesis(name) => {
                let declared = self.hypotheses.iter().rfind(|(other, _)| other == name);
                (proof.clone(), declared.expect("a checked derivation is closed").1.clone())
            }
            Proof::Numeral(n) => (proof.clone(), Tree::number(n.clone())),
            Proof::Assume(x, tree, body) | Proof::Receive(x, tree, body) => {
                self.hypotheses.push((x.clone(), tree.clone()));
                let (body, conclusion) = self.translate(body)?;
                self.hypotheses.pop();
                let head = if let Proof::Assume(..) = proof { Head::Implies } else { Head::Given };
                let whole = Tree::new(head, [tree.clone(), conclusion]);
                let stack = stacks(&whole)?;
                let rest = assume(&k, &stack.parts()[1], body.apply(Proof::Hypothesis(k.clone())));
                (pop(x, &stack, rest), whole)
            }
            Proof::Apply(function, argument) => {
                let (function, implication) = self.translate(function)?;
                let stack = stacks(&implication)?;
                let pushed =
                    push(&stack, self.translate(argument)?.0, Proof::Hypothesis(k.clone()));
                (
                    assume(&k, &stack.parts()[1], function.apply(pushed)),
                    implication.parts()[1].clone(),
                )
            }
            Proof::Generalise(variable, body) => {
                let (body, conclusion) = self.translate(body)?;
                let general = conclusion.bind(Head::All, variable)?;
                let body = Proof::Generalise(variable.clone(), body.into());
                (Proof::Convert(body.into(), formula(&general)?), general)
            }
            Proof::Instance(body, value) => {
                let (body, general) = self.translate(body)?;
                (
                    body.instance(stacks(value)?),
                    self.theory.checker().expose(&general)?.open(value)?,
                )
            }
            Proof::Convert(body, conclusion) => (self.translate(body)?.0, conclusion.clone()),
            _ => {
                let conclusion = self.theory.checker().conclusion(proof)?;
                (self.axiom(proof, &stacks(&conclusion)?)?, conclusion)
            }
        })
    }

    fn axiom(&self, axiom: &Proof, stack: &Tree) -> Result<Proof> {
        match axiom {
            Proof::Lemma(_) => Ok(axiom.clone()),
            Proof::Peirce(..) => grab(stack, 1, |popped| {
                let opposed = &popped.items[0].1.parts()[0];
                let restore = grab(&opposed.parts()[0].parts()[0], 1, |inner| {
                    Ok(inner.items[0].0.clone().apply(popped.rest.clone()))
                })?;
                Ok(popped.items[0].0.clone().apply(push(opposed, restore, popped.rest.clone())))
            }),
            Proof::Successor => operation(axiom, 1, stack),
            Proof::Function(symbol) => {
                operation(axiom, self.theory.signature.arity(symbol).unwrap_or_default(), stack)
            }
            Proof::Recursor => grab(stack, 3, recursion),
            Proof::Trivial => {
                // No stack opposes ⊤: the type of k is ⊥, which gives the pair that `λz z` pops.
                let [k, z, rest] = ["k", "z", "k"].map(Name::fresh);
                let (top, below) = (pole().implies(pole()), pole());
                let both = Proof::Hypothesis(k.clone())
                    .instance(Tree::new(Head::And, [top.clone(), below.clone()]));
                let body = Proof::Hypothesis(z.clone()).apply(Proof::Hypothesis(rest.clone()));
                Ok(assume(&k, stack, unpair(&z, &top, &below, both, assume(&rest, &below, body))))
            }
            _ => Err(Fault::new("the derivation uses a rule of another logic")),
        }
    }
}

/// What [`grab`] has taken off a stack.
struct Popped {
    /// The variables of the existential quantifiers on the way.
    variables: Vec<Variable>,
    items: Vec<Typed>,
    rest: Proof,
}

/// Proves `stack → R` by taking `count` items off the stack, and then as `finish` says.
fn grab(
    stack: &Tree,
    count: usize,
    finish: impl FnOnce(&Popped) -> Result<Proof>,
) -> Result<Proof> {
    let k = Name::fresh("k");
    let mut popped =
        Popped { variables: Vec::new(), items: Vec::new(), rest: Proof::Hypothesis(k.clone()) };
    let (mut stack, mut layers) = (stack.clone(), Vec::new());
    for _ in 0..count {
        let (closed, first) = (stack.clone(), popped.variables.len());
        while let Head::Exists(binder) = stack.head() {
            let variable = Variable::fresh(&binder.text, binder.sort);
            stack = stack.open(&variable.value())?;
            popped.variables.push(variable);
        }
        let x = Name::fresh("x");
        popped.items.push((Proof::Hypothesis(x.clone()), stack.parts()[0].clone()));
        layers.push((closed, first..popped.variables.len(), x, stack.clone()));
        stack = stack.parts()[1].clone();
    }
    let innermost = assume(&k, &stack, finish(&popped)?);
    Ok(layers.into_iter().rfold(innermost, |rest, (closed, variables, x, opened)| {
        let generalise =
            |body: Proof, variable: &Variable| Proof::Generalise(variable.clone(), body.into());
        let general = popped.variables[variables].iter().rfold(pop(&x, &opened, rest), generalise);
        Proof::Convert(general.into(), closed.implies(pole()))
    }))
}

/// `s*`, or the same for a function symbol: `y ⟨f x₁ … xₙ; k⟩`.
fn operation(function: &Proof, arity: usize, stack: &Tree) -> Result<Proof> {
    grab(stack, arity + 1, |popped| {
        let operands = popped.variables.iter().zip(&popped.items[..arity]);
        let result = operands.fold(function.clone(), |f, (x, (datum, _))| {
            f.instance(x.value()).apply(datum.clone())
        });
        let (receiver, receives) = &popped.items[arity];
        Ok(receiver.clone().apply(push(&receives.parts()[0], result, popped.rest.clone())))
    })
}

/// The body of `rec*`: an induction on `Z(x) → R`.
fn recursion(popped: &Popped) -> Result<Proof> {
    let ([z, x], [(base, _), (step, steps), (datum, _)]) =
        (&popped.variables[..], &popped.items[..])
    else {
        unreachable!("the type of rec has two quantifiers and three premises")
    };
    let y = Variable::fresh("y", Sort::NUMBER);
    let [n, earlier, k0, k1] = ["n", "y", "k", "k"].map(Name::fresh);
    let hypothesis = |name: &Name| Proof::Hypothesis(name.clone());
    let some_stack = &steps.parts()[0];
    let stack = some_stack.open(&y.value())?;
    let (is_number, tail) = (&stack.parts()[0], &stack.parts()[1]);
    let expanded = assume(&k1, &z.of([y.value()]), hypothesis(&earlier).apply(hypothesis(&k1)));
    let pushed = push(&stack, hypothesis(&n), push(tail, expanded, hypothesis(&k0)));
    let next = step.clone().apply(Proof::Witness(some_stack.clone(), y.value(), pushed.into()));
    let next = assume(
        &n,
        is_number,
        assume(&earlier, &tail.parts()[0], assume(&k0, &tail.parts()[1], next)),
    );
    let induction = Proof::Recursor.instance(tail.parts()[0].bind(Head::Lambda, &y)?);
    let all = induction.apply(base.clone()).apply(Proof::Generalise(y, next.into()));
    Ok(all.instance(x.value()).apply(datum.clone()).apply(popped.rest.clone()))
}

fn assume(name: &Name, formula: &Tree, body: Proof) -> Proof {
    Proof::Assume(name.clone(), formula.clone(), body.into())
}

/// `⟨top; rest⟩`, a proof of the conjunction `stack`.
fn push(stack: &Tree, top: Proof, rest: Proof) -> Proof {
    Proof::Pair(stack.parts()[0].clone(), stack.parts()[1].clone()).apply(top).apply(rest)
}

/// `λk. (λx. rest) (fst k) (snd k)`, where k proves the conjunction `stack`.
fn pop(x: &Name, stack: &Tree, rest: Proof) -> Proof {
    let k = Name::fresh("k");
    assume(
        &k,
        stack,
        unpair(x, &stack.parts()[0], &stack.parts()[1], Proof::Hypothesis(k.clone()), rest),
    )
}

fn unpair(x: &Name, a: &Tree, b: &Tree, both: Proof, rest: Proof) -> Proof {
    let first = Proof::First(a.clone(), b.clone()).apply(both.clone());
    assume(x, a, rest).apply(first).apply(Proof::Second(a.clone(), b.clone()).apply(both))
}
