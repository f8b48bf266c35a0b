//! Weak reduction in HA2: anywhere but under a λ.
//!
//! ```text
//! (λx t) u ≻ t{x := u}     fst ⟨a; b⟩ ≻ a     rec u v 0 ≻ u
//!                          snd ⟨a; b⟩ ≻ b     rec u v (s n) ≻ v n (rec u v n)
//! ```
//!
//! Arguments are reduced first, except that `rec u v n` waits until it is applied. Substitutions
//! wait in environments.

use std::rc::Rc;

use num_bigint::BigUint;
use num_traits::Zero;
use rustc_hash::FxHashMap;

use crate::code::{Code, Global};
use crate::fault::{Fault, Result};
use crate::kernel::{Head, Name, Signature, Tree};
use crate::limits;

type Reduct<'a> = Rc<Node<'a>>;

struct Node<'a> {
    form: Form<'a>,
    /// Of the values that it holds, which bounds the recursion of its drop.
    depth: u32,
}

enum Form<'a> {
    Numeral(BigUint),
    Closure(&'a Name, &'a Code, Option<Reduct<'a>>),
    /// A constant with too few arguments for any rule.
    Partial(&'a Code, Vec<Reduct<'a>>),
    /// An environment: a variable, its value, and the rest.
    Binding(&'a Name, Reduct<'a>, Option<Reduct<'a>>),
}

fn value(form: Form<'_>) -> Result<Reduct<'_>> {
    let depth = 1 + match &form {
        Form::Numeral(_) => None,
        Form::Closure(_, _, environment) => environment.as_ref().map(|node| node.depth),
        Form::Partial(_, arguments) => arguments.iter().map(|node| node.depth).max(),
        Form::Binding(_, first, rest) => rest.iter().chain([first]).map(|node| node.depth).max(),
    }
    .unwrap_or(0);
    limits::spend(2)?;
    limits::reduct_depth(depth)?;
    Ok(Rc::new(Node { form, depth }))
}

fn stuck() -> Fault {
    Fault::new("the term does not reduce to a list of numerals")
}

/// Reduces a closed term to `⟨n₁; ⟨n₂; …⟩⟩`, and gives the first `count` numerals.
pub(crate) fn reduce(
    signature: &Signature,
    definitions: &FxHashMap<Global, Code>,
    code: &Code,
    count: usize,
) -> Result<Vec<BigUint>> {
    let mut list = Reducer { signature, definitions }.run(code, &None)?;
    let mut numerals = Vec::new();
    for _ in 0..count {
        numerals.push(numeral(&*component(&list, 0)?)?.clone());
        list = component(&list, 1)?;
    }
    Ok(numerals)
}

fn component<'a>(pair: &Node<'a>, index: usize) -> Result<Reduct<'a>> {
    match &pair.form {
        Form::Partial(Code::Constant("pair"), parts) if parts.len() == 2 => {
            Ok(parts[index].clone())
        }
        _ => Err(stuck()),
    }
}

fn numeral<'v>(node: &'v Node<'_>) -> Result<&'v BigUint> {
    if let Form::Numeral(n) = &node.form { Ok(n) } else { Err(stuck()) }
}

struct Reducer<'a> {
    signature: &'a Signature,
    definitions: &'a FxHashMap<Global, Code>,
}

impl<'a> Reducer<'a> {
    fn run(&self, code: &'a Code, environment: &Option<Reduct<'a>>) -> Result<Reduct<'a>> {
        let _level = limits::descend()?;
        let mut pending = Vec::new();
        let mut head = self.enter(code, environment, &mut pending)?;
        while let Some(argument) = pending.pop() {
            head = match &head.form {
                Form::Closure(x, body, environment) => {
                    let environment = value(Form::Binding(x, argument, environment.clone()))?;
                    self.enter(body, &Some(environment), &mut pending)?
                }
                Form::Partial(constant, earlier) => {
                    self.contract(constant, [&earlier[..], &[argument]].concat(), &mut pending)?
                }
                _ => return Err(stuck()),
            };
        }
        Ok(head)
    }

    /// The head of a term. Its reduced arguments go to `pending`, the first on top.
    fn enter(
        &self,
        code: &'a Code,
        environment: &Option<Reduct<'a>>,
        pending: &mut Vec<Reduct<'a>>,
    ) -> Result<Reduct<'a>> {
        match code {
            Code::Apply(function, argument) => {
                pending.push(self.run(argument, environment)?);
                self.enter(function, environment, pending)
            }
            Code::Variable(name) => {
                let mut rest = environment;
                while let Some(Form::Binding(x, bound, outer)) =
                    rest.as_ref().map(|node| &node.form)
                {
                    if *x == name {
                        return Ok(bound.clone());
                    }
                    rest = outer;
                }
                Err(stuck())
            }
            Code::Lambda(x, body) => value(Form::Closure(x, body, environment.clone())),
            Code::Numeral(n) => value(Form::Numeral(n.clone())),
            Code::Global(global @ (Global::Lemma(_) | Global::Instruction(_))) => {
                self.run(self.definitions.get(global).ok_or_else(stuck)?, &None)
            }
            _ => self.contract(code, Vec::new(), pending),
        }
    }

    fn contract(
        &self,
        constant: &'a Code,
        arguments: Vec<Reduct<'a>>,
        pending: &mut Vec<Reduct<'a>>,
    ) -> Result<Reduct<'a>> {
        match (constant, &arguments[..]) {
            (Code::Constant("fst"), [pair]) => component(pair, 0),
            (Code::Constant("snd"), [pair]) => component(pair, 1),
            (Code::Constant("s"), [n]) => value(Form::Numeral(numeral(n)? + 1_u8)),
            (Code::Constant("rec"), [base, step, n, next]) => {
                pending.push(next.clone());
                if numeral(n)?.is_zero() {
                    return Ok(base.clone());
                }
                let n = value(Form::Numeral(numeral(n)? - 1_u8))?;
                pending.extend([
                    value(Form::Partial(constant, vec![base.clone(), step.clone(), n.clone()]))?,
                    n,
                ]);
                Ok(step.clone())
            }
            (Code::Global(Global::Function(symbol)), _)
                if self.signature.arity(symbol) == Some(arguments.len()) =>
            {
                let numerals = arguments.iter().map(|n| numeral(n).cloned().map(Tree::number));
                let call =
                    Tree::new(Head::Symbol(symbol.clone()), numerals.collect::<Result<Vec<_>>>()?);
                value(Form::Numeral(self.signature.evaluate(&call, &[])?))
            }
            _ => value(Form::Partial(constant, arguments)),
        }
    }
}
