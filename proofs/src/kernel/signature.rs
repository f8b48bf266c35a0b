//! Function symbols.
//!
//! A symbol enters the signature only if exactly one of its equations applies to any numerals, and
//! its recursion ends. So each denotes one total function, of which its equations are true.

use std::cmp::Ordering;

use lamc_compiler::diagnostic::quoted;
use num_bigint::BigUint;

use super::{Head, Name, Standard, Tree};
use crate::fault::{Fault, Result, Span};
use crate::limits;

/// The numeral `offset`, or if it is open, `offset` successors of a variable.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub(crate) offset: BigUint,
    pub(crate) is_open: bool,
}

impl Pattern {
    pub(super) fn accepts(&self, n: &BigUint) -> bool {
        if self.is_open { *n >= self.offset } else { *n == self.offset }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Equation {
    pub(crate) patterns: Vec<Pattern>,
    /// `Bound(i)` is the variable of pattern `i`.
    pub(crate) body: Tree,
    pub(crate) span: Span,
}

/// The [`Standard`] symbols, and after them the defined ones.
#[derive(Default)]
pub(crate) struct Signature {
    /// Each has at least one equation.
    defined: Vec<Vec<Equation>>,
}

impl Signature {
    /// The name that the next definition will have.
    pub(crate) fn next(&self, text: &str) -> Name {
        Name { id: Standard::ALL.len() + self.defined.len(), text: text.into() }
    }

    pub(crate) fn arity(&self, symbol: &Name) -> Option<usize> {
        let defined = || self.equations(symbol).first().map(|first| first.patterns.len());
        Standard::of(symbol).map(Standard::arity).or_else(defined)
    }

    /// Empty for a standard symbol.
    pub(crate) fn equations(&self, symbol: &Name) -> &[Equation] {
        let index = symbol.id.checked_sub(Standard::ALL.len());
        index.and_then(|index| self.defined.get(index)).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn define(&mut self, text: &str, equations: Vec<Equation>) -> Result<()> {
        let name = self.next(text);
        let arity = equations.first().map_or(0, |first| first.patterns.len());
        let mut calls = Vec::new();
        for (index, equation) in equations.iter().enumerate() {
            let place = |fault: Fault| fault.at(&equation.span);
            if equation.patterns.len() != arity {
                return Err(place(Fault::new("the equations differ in their number of arguments")));
            }
            self.gather_calls(&name, equation, &equation.body, &mut calls).map_err(place)?;
            for earlier in &equations[..index] {
                limits::spend(arity as u64)?;
                if let Some(point) = overlap(earlier, equation) {
                    let message = format!("two equations overlap at {}", call(&name, &point));
                    return Err(place(Fault::new(message)));
                }
            }
        }
        let mut point = Vec::new();
        if has_gap(&equations.iter().collect::<Vec<_>>(), arity, &mut point)? {
            point.resize(arity, BigUint::ZERO);
            return Err(Fault::new(format!("no equation gives {}", call(&name, &point))));
        }
        check_descent(&name, arity, calls)?;
        self.defined.push(equations);
        Ok(())
    }

    /// Checks that `tree` is an expression in the equation's variables, and lists its recursion.
    fn gather_calls<'a>(
        &self,
        name: &Name,
        equation: &'a Equation,
        tree: &'a Tree,
        calls: &mut Vec<(&'a Equation, &'a [Tree])>,
    ) -> Result<()> {
        let _level = limits::descend()?;
        let arity = match tree.head() {
            Head::Number(_) => Some(0),
            Head::Successor(_) => Some(1),
            Head::Bound(i) => equation.patterns.get(*i).filter(|p| p.is_open).map(|_| 0),
            Head::Symbol(symbol) if symbol == name => {
                calls.push((equation, tree.parts()));
                Some(equation.patterns.len())
            }
            Head::Symbol(symbol) => self.arity(symbol),
            _ => None,
        };
        if arity != Some(tree.parts().len()) {
            return Err(Fault::new("the right side is no expression in the variables of the left"));
        }
        tree.parts().iter().try_for_each(|part| self.gather_calls(name, equation, part, calls))
    }
}

fn call(name: &Name, point: &[BigUint]) -> String {
    let arguments: Vec<_> = point.iter().cloned().map(Tree::number).collect();
    quoted(&Tree::new(Head::Symbol(name.clone()), arguments).to_string())
}

fn overlap(a: &Equation, b: &Equation) -> Option<Vec<BigUint>> {
    let meet = |(p, q): (&Pattern, &Pattern)| {
        let least = (&p.offset).max(&q.offset);
        (p.accepts(least) && q.accepts(least)).then(|| least.clone())
    };
    a.patterns.iter().zip(&b.patterns).map(meet).collect()
}

/// Whether `point`, which all of `equations` accept so far, extends to one that none accepts.
fn has_gap(equations: &[&Equation], arity: usize, point: &mut Vec<BigUint>) -> Result<bool> {
    let column = point.len();
    if equations.is_empty() || column == arity {
        return Ok(equations.is_empty());
    }
    // Which patterns accept a numeral changes only at an offset, and just past a closed one.
    let closed = equations.iter().map(|e| &e.patterns[column]).filter(|p| !p.is_open);
    let mut candidates: Vec<_> = closed.map(|p| &p.offset + 1_u8).chain([BigUint::ZERO]).collect();
    candidates.extend(equations.iter().map(|e| e.patterns[column].offset.clone()));
    candidates.sort();
    candidates.dedup();
    for n in candidates {
        limits::spend(8 * equations.len() as u64)?;
        let rest: Vec<_> =
            equations.iter().copied().filter(|e| e.patterns[column].accepts(&n)).collect();
        point.push(n);
        if has_gap(&rest, arity, point)? {
            return Ok(true);
        }
        point.pop();
    }
    Ok(false)
}

/// Finds an order of the arguments in which every recursive call is lexicographically smaller.
fn check_descent(name: &Name, arity: usize, mut calls: Vec<(&Equation, &[Tree])>) -> Result<()> {
    while let Some((equation, _)) = calls.first() {
        limits::spend((arity * calls.len()) as u64)?;
        let descends = |&column: &usize| {
            let changes = || calls.iter().map(|call| change(call, column));
            changes().all(|change| change.is_le()) && changes().any(Ordering::is_lt)
        };
        let Some(column) = (0..arity).find(descends) else {
            let message = format!("the recursion of {} may never end", quoted(&name.text));
            let help = "a recursive call must take a smaller argument, as f(s(x)) calls f(x)";
            return Err(Fault::new(message).help(help).at(&equation.span));
        };
        calls.retain(|call| change(call, column).is_eq());
    }
    Ok(())
}

/// How an argument of a call compares with its pattern at worst.
fn change((equation, arguments): &(&Equation, &[Tree]), column: usize) -> Ordering {
    match arguments[column].split() {
        (count, rest) if rest.is_none_or(|rest| *rest.head() == Head::Bound(column)) => {
            count.cmp(&equation.patterns[column].offset)
        }
        _ => Ordering::Greater,
    }
}
