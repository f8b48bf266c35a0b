//! Blanks, and the matching that fills them.
//!
//! A blank takes no variable that is younger than itself: that one was introduced further in, and
//! would escape. Every tree that is matched stands alone, since binders are opened on the way.

use num_traits::Zero;

use super::sums::{last_term, spell_out};
use crate::fault::Result;
use crate::kernel::{Head, Name, Signature, Sort, Standard, Tree, Variable, factors};
use crate::limits;
use crate::notation::{Connective, Notations};

/// The greatest coefficient whose product is matched as a sum from the start.
const SUMS: u32 = 64;

#[derive(Clone)]
struct Blank {
    sort: Sort,
    /// The variables that it may take have smaller `id`s.
    horizon: usize,
    value: Option<Tree>,
}

pub(super) struct Unifier<'a> {
    signature: &'a Signature,
    notations: &'a Notations,
    blanks: Vec<Blank>,
    /// The earlier states of changed blanks.
    trail: Vec<(usize, Blank)>,
    /// The last variable that a blank had to refuse.
    pub(super) escaped: Option<Name>,
}

impl<'a> Unifier<'a> {
    pub(super) fn new(signature: &'a Signature, notations: &'a Notations) -> Self {
        Self { signature, notations, blanks: Vec::new(), trail: Vec::new(), escaped: None }
    }

    pub(super) fn blank(&mut self, sort: Sort) -> Tree {
        self.blanks.push(Blank { sort, horizon: Name::fresh("").id, value: None });
        Tree::abstraction(Head::Blank(self.blanks.len() - 1), sort.arity())
    }

    /// Replaces a filled blank at the root.
    pub(super) fn root(&self, tree: &Tree) -> Result<Tree> {
        let mut tree = tree.clone();
        while let Head::Blank(index) = *tree.head()
            && let Some(value) = &self.blanks[index].value
        {
            limits::spend(1)?;
            tree = value.apply(tree.parts())?;
        }
        Ok(tree)
    }

    /// Replaces every filled blank.
    pub(super) fn resolve(&self, tree: &Tree) -> Result<Tree> {
        self.root(tree)?.map(|part| self.resolve(part))
    }

    /// Replaces every blank. One that nothing constrains can be anything, and becomes 0 or ⊤.
    pub(super) fn settle(&self, tree: &Tree) -> Result<Tree> {
        let tree = self.root(tree)?;
        let Head::Blank(index) = *tree.head() else { return tree.map(|part| self.settle(part)) };
        Ok(match self.blanks[index].sort {
            Sort::Function(_) => Tree::number(0_u8),
            Sort::Predicate(_) => Tree::new(Head::Null, [Tree::number(0_u8)]),
        })
    }

    /// Shows what is at the root, through blanks, `null(s(e)) ≅ ⊥`, and the abbreviations that
    /// `unfolds` allows. It is given `None` for one that has no sign.
    pub(super) fn expose(
        &self,
        tree: &Tree,
        unfolds: impl Fn(Option<Connective>) -> bool,
    ) -> Result<Tree> {
        let mut tree = self.root(tree)?;
        while matches!(tree.head(), Head::Notation(_)) && unfolds(Connective::of(&tree)) {
            limits::spend(1)?;
            tree = self.root(&self.notations.unfold(&tree)?)?;
        }
        let is_false =
            *tree.head() == Head::Null && !self.normalise(&tree.parts()[0])?.split().0.is_zero();
        Ok(if is_false { Tree::unit(Head::All) } else { tree })
    }

    /// The checker's normal form, with sums for its small products if there is room for them.
    pub(super) fn normalise(&self, tree: &Tree) -> Result<Tree> {
        let normal = self.signature.normalise(&self.resolve(tree)?)?;
        Ok(spell_out(&normal, SUMS).unwrap_or(normal))
    }

    /// Fills blanks so that two trees are congruent, or changes nothing.
    pub(super) fn unify(&mut self, a: &Tree, b: &Tree) -> Result<bool> {
        self.attempt(|this| this.equate(a, b))
    }

    fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Result<bool>) -> Result<bool> {
        let mark = self.mark();
        let succeeded = work(self)?;
        if !succeeded {
            self.undo(mark);
        }
        Ok(succeeded)
    }

    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Empties the blanks that were filled since a mark.
    pub(super) fn undo(&mut self, mark: usize) {
        for (index, earlier) in self.trail.drain(mark..).rev() {
            self.blanks[index] = earlier;
        }
    }

    fn equate(&mut self, a: &Tree, b: &Tree) -> Result<bool> {
        let _level = limits::descend()?;
        let (a, b) = (&self.root(a)?, &self.root(b)?);
        if a == b {
            return limits::spend(u64::from(a.size()) / 8).map(|()| true);
        }
        let is_computed = |tree: &Tree| matches!(tree.head(), Head::Symbol(_) | Head::Successor(_));
        let age =
            |tree: &Tree| if let Head::Notation(name) = tree.head() { Some(name.id) } else { None };
        match (a.head(), b.head()) {
            (Head::Blank(_), _) | (_, Head::Blank(_)) if a.head() != b.head() => {
                let (a, b) = if a.parts().len() <= b.parts().len() { (a, b) } else { (b, a) };
                Ok(self.attempt(|this| this.fill(a, b))? || self.fill(b, a)?)
            }
            _ if is_computed(a) || is_computed(b) => {
                if self.attempt(|this| this.alike(a, b))? {
                    return Ok(true);
                }
                let (x, y) = (self.normalise(a)?, self.normalise(b)?);
                if x != *a || y != *b {
                    return self.equate(&x, &y);
                }
                // A large product is still a sum, of a smaller one and a last term.
                let is_sum = |tree: &Tree| *tree.head() == Head::Symbol(Standard::Plus.name());
                let (sum, other) = if is_sum(a) { (a, b) } else { (b, a) };
                if !is_sum(sum) || is_sum(other) {
                    return Ok(false);
                }
                let product = last_term(self.signature, &self.signature.normalise(other)?)?;
                product.map_or(Ok(false), |other| self.alike(sum, &other))
            }
            (Head::Notation(_), _) | (_, Head::Notation(_)) => {
                if self.attempt(|this| this.alike(a, b))? {
                    return Ok(true);
                }
                // Only an order relation can unfold to the same from different parts.
                let is_rigid = |c| !matches!(c, Connective::AtMost | Connective::Below);
                if a.head() == b.head() && Connective::of(a).is_some_and(is_rigid) {
                    return Ok(false);
                }
                let (a, b) = if age(a) >= age(b) { (a, b) } else { (b, a) };
                self.equate(&self.notations.unfold(a)?, b)
            }
            (Head::Null, _) | (_, Head::Null) => {
                self.alike(&self.expose(a, |_| false)?, &self.expose(b, |_| false)?)
            }
            _ => self.alike(a, b),
        }
    }

    /// Matches part by part.
    fn alike(&mut self, a: &Tree, b: &Tree) -> Result<bool> {
        let shared = a.split().0.min(b.split().0);
        if !shared.is_zero() {
            return self.equate(&a.without(shared), &b.without(shared));
        }
        if a.head() != b.head() {
            return Ok(false);
        }
        // The first part of `5000 × s(x) − 1` computes to the successor of the whole, so going by
        // its parts would never end.
        if let (Some((m, x)), Some((n, y))) = (factors(a), factors(b)) {
            return Ok(self.equate(m, n)? && self.equate(x, y)?);
        }
        if let Some(binder) = a.head().binder() {
            let value = Variable::fresh(&binder.text, binder.sort).value();
            return self.equate(&a.open(&value)?, &b.open(&value)?);
        }
        for (a, b) in a.parts().iter().zip(b.parts()) {
            if !self.equate(a, b)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Solves `blank(e₁, …, eₖ) = target`, by taking each eᵢ out of the target wherever it occurs.
    fn fill(&mut self, blank: &Tree, target: &Tree) -> Result<bool> {
        let Head::Blank(index) = *blank.head() else { return Ok(false) };
        let (blank, target) = (self.resolve(blank)?, self.resolve(target)?);
        let arity = blank.parts().len();
        let is_variable =
            |tree: &Tree| matches!(tree.head(), Head::Free(v) if v.sort == Sort::NUMBER);
        if !blank.parts().iter().all(is_variable)
            && matches!(target.head(), Head::Free(_) | Head::Symbol(_))
            && target.parts().len() == arity
        {
            let same_head = Tree::abstraction(target.head().clone(), arity);
            if self.attempt(|this| {
                Ok(this.assign(index, same_head)? && this.equate(&blank, &target)?)
            })? {
                return Ok(true);
            }
        }
        let mut value = target;
        let variables: Vec<_> = (0..arity).map(|_| Variable::fresh("x", Sort::NUMBER)).collect();
        for (argument, variable) in blank.parts().iter().zip(&variables) {
            if argument.find(&mut |tree| matches!(tree.head(), Head::Blank(_)))?.is_some() {
                return Ok(false);
            }
            value = replace(&value, &variable.value(), &mut |tree| Ok(tree == argument))?;
        }
        self.assign(index, variables.iter().try_rfold(value, |body, v| body.bind(Head::Lambda, v))?)
    }

    fn assign(&mut self, index: usize, value: Tree) -> Result<bool> {
        let (horizon, mut inner) = (self.blanks[index].horizon, Vec::new());
        let obstacle = value.find(&mut |tree| match tree.head() {
            Head::Blank(other) => {
                inner.push(*other);
                *other == index
            }
            Head::Free(variable) => variable.name.id > horizon,
            _ => false,
        })?;
        if let Some(obstacle) = obstacle {
            if let Head::Free(variable) = obstacle.head() {
                self.escaped = Some(variable.name.clone());
            }
            return Ok(false);
        }
        for other in inner {
            if self.blanks[other].horizon > horizon {
                self.change(other).horizon = horizon;
            }
        }
        self.change(index).value = Some(value);
        Ok(true)
    }

    fn change(&mut self, index: usize) -> &mut Blank {
        self.trail.push((index, self.blanks[index].clone()));
        &mut self.blanks[index]
    }
}

/// Puts `new` for the outermost expressions that stand alone and pass a test.
pub(super) fn replace(
    tree: &Tree,
    new: &Tree,
    test: &mut impl FnMut(&Tree) -> Result<bool>,
) -> Result<Tree> {
    let is_expression = match tree.head() {
        Head::Number(_) | Head::Successor(_) | Head::Symbol(_) => true,
        Head::Free(variable) => matches!(variable.sort, Sort::Function(_)),
        _ => false,
    };
    if is_expression && tree.stands_alone() && test(tree)? {
        return Ok(new.clone());
    }
    tree.map(|part| replace(part, new, test))
}
