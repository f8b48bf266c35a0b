//! Expressions and formulas, and substitution.
//!
//! A bound variable is a de Bruijn index and a free one has an identity of its own, so formulas
//! are equal up to the names of bound variables and no substitution can capture.

use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use num_bigint::BigUint;
use num_traits::Zero;

use crate::fault::{Fault, Result};
use crate::limits::{self, FORMULA_DEPTH, FORMULA_NODES};

/// What a variable ranges over, with its number of arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    Function(usize),
    Predicate(usize),
}

impl Sort {
    pub(crate) const NUMBER: Self = Self::Function(0);
    pub(crate) const FORMULA: Self = Self::Predicate(0);

    pub(crate) fn arity(self) -> usize {
        let (Self::Function(arity) | Self::Predicate(arity)) = self;
        arity
    }

    pub(crate) fn with_arity(self, arity: usize) -> Self {
        match self {
            Self::Function(_) => Self::Function(arity),
            Self::Predicate(_) => Self::Predicate(arity),
        }
    }
}

/// An identity, and the text that messages show for it.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) id: usize,
    pub(crate) text: Arc<str>,
}

impl Name {
    /// A name whose `id` is greater than that of every earlier one.
    pub(crate) fn fresh(text: &str) -> Self {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        Self { id: NEXT.fetch_add(1, Relaxed), text: text.into() }
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

#[derive(Clone, Debug, PartialEq, Hash)]
pub(crate) struct Variable {
    pub(crate) name: Name,
    pub(crate) sort: Sort,
}

impl Variable {
    pub(crate) fn fresh(text: &str, sort: Sort) -> Self {
        Self { name: Name::fresh(text), sort }
    }

    pub(crate) fn of(&self, arguments: impl Into<Vec<Tree>>) -> Tree {
        Tree::new(Head::Free(self.clone()), arguments)
    }

    /// The variable as something to substitute.
    pub(crate) fn value(&self) -> Tree {
        Tree::abstraction(Head::Free(self.clone()), self.sort.arity())
    }
}

/// The text is a hint for printing, and two binders of one sort are equal.
#[derive(Clone, Debug)]
pub(crate) struct Binder {
    pub(crate) text: Arc<str>,
    pub(crate) sort: Sort,
}

impl PartialEq for Binder {
    fn eq(&self, other: &Self) -> bool {
        self.sort == other.sort
    }
}

impl Hash for Binder {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.sort.hash(state);
    }
}

#[derive(Clone, Debug, PartialEq, Hash)]
pub(crate) enum Head {
    Number(BigUint),
    /// `s` applied so many times: at least once, and to neither a number nor a successor.
    Successor(BigUint),
    /// A function symbol. The `id` is its place in the signature.
    Symbol(Name),
    Free(Variable),
    Bound(usize),
    Null,
    Implies,
    All(Binder),
    /// One argument of what is substituted for a function or a predicate.
    Lambda(Binder),
    /// `{e} → B`, in PA2+ only.
    Given,
    /// In HA2 only.
    Nat,
    /// In HA2 only.
    And,
    /// In HA2 only.
    Exists(Binder),
    /// The formula R of the negative translation, in HA2 only.
    Pole,
    /// An abbreviation, which the checker refuses. The `id` is its place in the theory.
    Notation(Name),
    /// What inference has yet to find, which the checker refuses.
    Blank(usize),
}

impl Head {
    pub(crate) fn binder(&self) -> Option<&Binder> {
        match self {
            Self::All(binder) | Self::Lambda(binder) | Self::Exists(binder) => Some(binder),
            _ => None,
        }
    }
}

/// An expression or a formula: a head and its parts.
#[derive(Clone, Debug)]
pub(crate) struct Tree(Arc<Node>);

#[derive(Debug)]
struct Node {
    head: Head,
    parts: Vec<Tree>,
    /// How many enclosing binders it needs.
    reach: usize,
    depth: u32,
    size: u32,
    hash: u64,
}

impl PartialEq for Tree {
    fn eq(&self, other: &Self) -> bool {
        let (a, b) = (&self.0, &other.0);
        Arc::ptr_eq(a, b) || (a.hash == b.hash && a.head == b.head && a.parts == b.parts)
    }
}

impl Tree {
    pub(crate) fn new(head: Head, parts: impl Into<Vec<Tree>>) -> Self {
        let parts = parts.into();
        match (&head, &parts[..]) {
            (Head::Successor(count), [only]) if count.is_zero() => return only.clone(),
            (Head::Successor(count), [only]) => match only.head() {
                Head::Number(n) => return Self::number(n + count),
                Head::Successor(more) => {
                    return Self::new(Head::Successor(count + more), only.parts());
                }
                _ => {}
            },
            _ => {}
        }
        let mut hasher = rustc_hash::FxHasher::default();
        head.hash(&mut hasher);
        let (mut reach, mut depth, mut size) = (0, 1, 1_u32);
        for Self(part) in &parts {
            (reach, depth) = (reach.max(part.reach), depth.max(part.depth + 1));
            size = size.saturating_add(part.size);
            hasher.write_u64(part.hash);
        }
        let reach = match head {
            Head::Bound(index) => reach.max(index + 1),
            _ => reach.saturating_sub(head.binder().is_some().into()),
        };
        Self(Arc::new(Node { head, parts, reach, depth, size, hash: hasher.finish() }))
    }

    pub(crate) fn number(n: impl Into<BigUint>) -> Self {
        Self::new(Head::Number(n.into()), [])
    }

    pub(crate) fn successor(self, count: impl Into<BigUint>) -> Self {
        Self::new(Head::Successor(count.into()), [self])
    }

    pub(crate) fn implies(self, conclusion: Self) -> Self {
        Self::new(Head::Implies, [self, conclusion])
    }

    /// `∀Z Z` or `∃Z Z`.
    pub(crate) fn unit(quantifier: fn(Binder) -> Head) -> Self {
        let binder = Binder { text: "Z".into(), sort: Sort::FORMULA };
        Self::new(quantifier(binder), [Self::new(Head::Bound(0), [])])
    }

    /// `λx₁…xₖ. head(x₁, …, xₖ)`
    pub(crate) fn abstraction(head: Head, arity: usize) -> Self {
        let arguments: Vec<_> = (0..arity).rev().map(|i| Self::new(Head::Bound(i), [])).collect();
        let lambda = || Head::Lambda(Binder { text: "x".into(), sort: Sort::NUMBER });
        (0..arity).fold(Self::new(head, arguments), |body, _| Self::new(lambda(), [body]))
    }

    pub(crate) fn head(&self) -> &Head {
        &self.0.head
    }

    pub(crate) fn parts(&self) -> &[Self] {
        &self.0.parts
    }

    pub(crate) fn size(&self) -> u32 {
        self.0.size
    }

    /// Whether it makes sense outside the binders around it.
    pub(crate) fn stands_alone(&self) -> bool {
        self.0.reach == 0
    }

    pub(crate) fn within_limits(self) -> Result<Self> {
        let (depth, size) = (self.0.depth, self.0.size);
        limits::spend(match self.head() {
            Head::Number(n) | Head::Successor(n) => 8 + n.bits() / 64,
            _ => 8 + self.parts().len() as u64,
        })?;
        limits::require(depth <= FORMULA_DEPTH, "a formula is more than", FORMULA_DEPTH, "deep")?;
        limits::require(size <= FORMULA_NODES, "a formula has more than", FORMULA_NODES, "nodes")?;
        Ok(self)
    }

    /// The same head on changed parts.
    pub(crate) fn map(&self, change: impl FnMut(&Self) -> Result<Self>) -> Result<Self> {
        let parts = self.map_parts(change)?;
        if parts.iter().zip(self.parts()).all(|(new, old)| Arc::ptr_eq(&new.0, &old.0)) {
            return Ok(self.clone());
        }
        Self::new(self.head().clone(), parts).within_limits()
    }

    pub(crate) fn map_parts(&self, change: impl FnMut(&Self) -> Result<Self>) -> Result<Vec<Self>> {
        let _level = limits::descend()?;
        self.parts().iter().map(change).collect()
    }

    /// The first subtree, from the root down, that passes a test.
    pub(crate) fn find(&self, test: &mut impl FnMut(&Self) -> bool) -> Result<Option<&Self>> {
        let _level = limits::descend()?;
        if test(self) {
            return Ok(Some(self));
        }
        self.parts().iter().find_map(|part| part.find(test).transpose()).transpose()
    }

    pub(crate) fn mentions(&self, variable: &Variable) -> Result<bool> {
        Ok(self.find(&mut |tree| matches!(tree.head(), Head::Free(v) if v == variable))?.is_some())
    }

    /// Binds a free variable of a tree that stands alone.
    pub(crate) fn bind(&self, head: fn(Binder) -> Head, variable: &Variable) -> Result<Self> {
        let binder = Binder { text: variable.name.text.clone(), sort: variable.sort };
        Self::new(head(binder), [self.close(variable, 0)?]).within_limits()
    }

    /// Turns a free variable into the bound one `index`.
    pub(crate) fn close(&self, variable: &Variable, index: usize) -> Result<Self> {
        let close = |part: &Self| part.close(variable, self.inside(index));
        match self.head() {
            Head::Free(v) if v == variable => {
                Ok(Self::new(Head::Bound(index), self.map_parts(close)?))
            }
            _ => self.map(close),
        }
    }

    /// The body of a binder, with `value` for its variable.
    pub(crate) fn open(&self, value: &Self) -> Result<Self> {
        match (self.head().binder(), self.parts()) {
            (Some(_), [body]) => body.substitute(0, value),
            _ => Err(Fault::new("a function or a predicate has too many arguments")),
        }
    }

    pub(crate) fn apply(&self, arguments: &[Self]) -> Result<Self> {
        arguments.iter().try_fold(self.clone(), |tree, argument| tree.open(argument))
    }

    /// Puts a value for the bound variable `index`, whose binder is gone.
    pub(crate) fn substitute(&self, index: usize, value: &Self) -> Result<Self> {
        if self.0.reach <= index {
            return Ok(self.clone());
        }
        let substitute = |part: &Self| part.substitute(self.inside(index), value);
        match *self.head() {
            Head::Bound(i) if i == index => {
                value.lift(0, index)?.apply(&self.map_parts(substitute)?)
            }
            Head::Bound(i) if i > index => {
                Self::new(Head::Bound(i - 1), self.map_parts(substitute)?).within_limits()
            }
            _ => self.map(substitute),
        }
    }

    /// The tree as it reads under `count` more binders, which go outside the `inner` nearest ones.
    pub(crate) fn lift(&self, inner: usize, count: usize) -> Result<Self> {
        if self.0.reach <= inner || count == 0 {
            return Ok(self.clone());
        }
        let lift = |part: &Self| part.lift(self.inside(inner), count);
        match *self.head() {
            Head::Bound(i) if i >= inner => {
                Ok(Self::new(Head::Bound(i + count), self.map_parts(lift)?))
            }
            _ => self.map(lift),
        }
    }

    fn inside(&self, binders: usize) -> usize {
        binders + usize::from(self.head().binder().is_some())
    }
}

/// Expressions as numerals.
impl Tree {
    /// An expression as so many successors of another, or of zero.
    pub(crate) fn split(&self) -> (&BigUint, Option<&Self>) {
        static ZERO: BigUint = BigUint::ZERO;
        match self.head() {
            Head::Number(n) => (n, None),
            Head::Successor(count) => (count, self.parts().first()),
            _ => (&ZERO, Some(self)),
        }
    }

    /// Takes successors off an expression that has at least so many.
    pub(crate) fn without(&self, taken: &BigUint) -> Self {
        let (count, rest) = self.split();
        rest.cloned().unwrap_or_else(|| Self::number(0_u8)).successor(count - taken)
    }

    pub(crate) fn is_zero(&self) -> bool {
        matches!(self.head(), Head::Number(n) if n.is_zero())
    }
}
