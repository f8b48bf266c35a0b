//! The normal forms of expressions under the equations of their symbols.
//!
//! The equations do not overlap and their recursion ends, so two expressions are congruent exactly
//! when their normal forms are equal. Numerals are binary throughout.
//!
//! So are coefficients. The equations take `5000 × x` to a sum of 5000 terms, and a normal form
//! here has the product in place of each such sum. With `b = s(x)` the sum is `s(x + b + … + b)`,
//! whose successor must show, so that is written `s(5000 × b − 1)`. Each product is congruent to
//! its sum, and no two stand for the same one.

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::{Head, Name, Signature, Standard, Tree};
use crate::fault::{Fault, Result};
use crate::limits::{self, NUMERAL_BITS, PENDING};

impl Standard {
    fn on_numerals(self, arguments: &[BigUint]) -> Result<BigUint> {
        let (a, b) = (&arguments[0], &arguments[self.arity() - 1]);
        Ok(match self {
            Self::Plus => a + b,
            Self::Times => {
                limits::spend((a.bits() / 64) * (b.bits() / 64) / 64)?;
                a * b
            }
            Self::Minus => a - a.min(b),
            Self::Pred if a.is_zero() => BigUint::ZERO,
            Self::Pred => a - 1_u8,
            Self::Neg => u8::from(a.is_zero()).into(),
        })
    }

    /// Takes normal forms to a normal form, by many equations at once.
    fn on_expressions(self, arguments: &[Tree]) -> Result<Tree> {
        let (a, b) = (&arguments[0], &arguments[self.arity() - 1]);
        let (count, rest) = a.split();
        match self {
            Self::Plus => {
                let sum = rest.map_or(b.clone(), |rest| match multiplier(rest, b) {
                    Some(a) => product(a.successor(1_u8), b),
                    None => self.call([rest.clone(), b.clone()]),
                });
                sum.successor(count.clone())
            }
            Self::Times if a.is_zero() => a.clone(),
            Self::Times if rest.is_none() => product(a.clone(), b).successor(b.split().0.clone()),
            Self::Times => product(a.clone(), b),
            Self::Minus => {
                let shared = count.min(b.split().0);
                let (a, b) = (a.without(shared), b.without(shared));
                let is_known = b.is_zero() || (a.is_zero() && !b.split().0.is_zero());
                if is_known { a } else { self.call([a, b]) }
            }
            Self::Pred | Self::Neg if count.is_zero() => self.call([a.clone()]),
            Self::Pred => a.without(&1_u8.into()),
            Self::Neg => Tree::number(0_u8),
        }
        .within_limits()
    }
}

/// The normal form of `a × b` without its leading successors. Both are normal, a is not 0, and one
/// of them is no numeral.
fn product(a: Tree, b: &Tree) -> Tree {
    let whole = Standard::Times.call([a.clone(), b.clone()]);
    match (a.split(), b.split()) {
        ((n, None), (_, Some(rest))) if n.is_one() => rest.clone(),
        ((_, None), (count, _)) if !count.is_zero() => {
            Standard::Minus.call([whole, Tree::number(count.clone())])
        }
        _ => whole,
    }
}

/// The a for which a normal form is [`product`] of a and b.
fn multiplier(tree: &Tree, b: &Tree) -> Option<Tree> {
    if b.split().1 == Some(tree) {
        return Some(Tree::number(1_u8));
    }
    factors(tree).filter(|(_, other)| *other == b).map(|(a, _)| a.clone())
}

/// The a and b of which a normal form is [`product`], with a not 1.
pub(crate) fn factors(tree: &Tree) -> Option<(&Tree, &Tree)> {
    let is_call =
        |tree: &Tree, f| matches!(tree.head(), Head::Symbol(g) if Standard::of(g) == Some(f));
    let whole = if is_call(tree, Standard::Minus) { &tree.parts()[0] } else { tree };
    let [a, b] = whole.parts() else { return None };
    (is_call(whole, Standard::Times) && product(a.clone(), b) == *tree).then_some((a, b))
}

/// What a computation on numerals has left to do.
enum Task<'a> {
    /// Push the value of an expression whose variables start at this place among the values.
    Evaluate(&'a Tree, usize),
    /// Replace the values of a tree's parts by its own.
    Combine(&'a Tree),
    /// Drop the variables from this place up to the topmost value.
    Return(usize),
}

impl Signature {
    /// The normal form of a well-sorted expression. On a formula, that of each expression in it.
    pub(crate) fn normalise(&self, tree: &Tree) -> Result<Tree> {
        match tree.head() {
            Head::Symbol(symbol) => self.call(symbol, tree.map_parts(|part| self.normalise(part))?),
            _ => tree.map(|part| self.normalise(part)),
        }
    }

    fn call(&self, symbol: &Name, arguments: Vec<Tree>) -> Result<Tree> {
        let _level = limits::descend()?;
        let stuck = Tree::new(Head::Symbol(symbol.clone()), arguments).within_limits()?;
        let arguments = stuck.parts();
        if arguments.iter().all(|argument| argument.split().1.is_none()) {
            return self.evaluate(&stuck, &[]).map(Tree::number);
        }
        if let Some(standard) = Standard::of(symbol) {
            return standard.on_expressions(arguments);
        }
        for equation in self.equations(symbol) {
            limits::spend(1)?;
            let pairs = || equation.patterns.iter().zip(arguments);
            if pairs().all(|(p, e)| p.accepts(e.split().0) && (p.is_open || e.split().1.is_none()))
            {
                let values: Vec<_> = pairs().map(|(p, e)| e.without(&p.offset)).collect();
                return self.instance(&equation.body, &values);
            }
        }
        Ok(stuck)
    }

    fn instance(&self, body: &Tree, values: &[Tree]) -> Result<Tree> {
        let instance = |part: &Tree| self.instance(part, values);
        match body.head() {
            Head::Bound(index) => Ok(values[*index].clone()),
            Head::Symbol(symbol) => self.call(symbol, body.map_parts(instance)?),
            _ => body.map(instance),
        }
    }

    /// The value of a well-sorted expression in which `Bound(i)` is `variables[i]`.
    pub(crate) fn evaluate(&self, tree: &Tree, variables: &[BigUint]) -> Result<BigUint> {
        let (mut tasks, mut values) = (vec![Task::Evaluate(tree, 0)], variables.to_vec());
        let no_value = || Fault::new("an expression with a variable has no value");
        while let Some(task) = tasks.pop() {
            let bits = values.last().map_or(0, BigUint::bits);
            limits::require(bits <= NUMERAL_BITS, "a numeral has more than", NUMERAL_BITS, "bits")?;
            let pending = tasks.len() + values.len();
            limits::require(
                pending <= PENDING,
                "a computation has more than",
                PENDING,
                "pending operations",
            )?;
            limits::spend(1 + bits / 64)?;
            match task {
                Task::Evaluate(tree, base) => match tree.head() {
                    Head::Number(n) => values.push(n.clone()),
                    Head::Bound(i) => {
                        values.push(values.get(base + i).ok_or_else(no_value)?.clone())
                    }
                    _ => {
                        tasks.push(Task::Combine(tree));
                        tasks.extend(
                            tree.parts().iter().rev().map(|part| Task::Evaluate(part, base)),
                        );
                    }
                },
                Task::Combine(tree) => {
                    let base = values.len() - tree.parts().len();
                    let arguments = &mut values[base..];
                    match tree.head() {
                        Head::Successor(count) => arguments[0] += count,
                        Head::Symbol(symbol) => {
                            tasks.push(Task::Return(base));
                            match Standard::of(symbol) {
                                Some(standard) => {
                                    let value = standard.on_numerals(arguments)?;
                                    values.push(value);
                                }
                                None => {
                                    tasks.push(Task::Evaluate(self.enter(symbol, arguments)?, base))
                                }
                            }
                        }
                        _ => return Err(no_value()),
                    }
                }
                Task::Return(base) => drop(values.drain(base..values.len() - 1)),
            }
        }
        values.pop().ok_or_else(no_value)
    }

    /// The right side that applies to `arguments`, which become the values of its variables.
    fn enter(&self, symbol: &Name, arguments: &mut [BigUint]) -> Result<&Tree> {
        for equation in self.equations(symbol) {
            limits::spend(1)?;
            if equation.patterns.iter().zip(&*arguments).all(|(pattern, n)| pattern.accepts(n)) {
                equation.patterns.iter().zip(arguments).for_each(|(p, n)| *n -= &p.offset);
                return Ok(&equation.body);
            }
        }
        Err(Fault::new("a function symbol is not in the signature"))
    }
}
