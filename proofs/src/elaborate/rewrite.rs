//! `rewrite`: finding one side of an equation in the goal.
//!
//! The side is looked for in the goal as it is written, then as it computes, then with its
//! abbreviations unfolded. The first of those that has it is the one that is rewritten.
//!
//! A tree holds `s(s(x))` as two successors of x, and `x < y` with no successor at all. So `s(x)`
//! is in both without being a subtree. Such an occurrence is called buried here.

use num_bigint::BigUint;
use num_traits::Zero;

use super::Elaborator;
use super::sums::spell_out;
use super::unify::replace;
use crate::fault::{Fault, Result};
use crate::kernel::{Head, Name, Proof, Sort, Tree, Variable};
use crate::limits::{self, FORMULA_DEPTH};
use crate::notation::Connective;
use crate::syntax::Term;

/// What is looked for, and the variable that marks where it is.
struct Search {
    old: Tree,
    place: Variable,
    /// How many successors `old` begins with, unless it is a numeral.
    successors: BigUint,
}

impl Elaborator<'_> {
    pub(super) fn rewrite(
        &mut self,
        equation: &Term,
        is_reversed: bool,
        body: &Term,
        goal: &Tree,
    ) -> Result<Proof> {
        let (proof, [left, right]) =
            self.equation_of(equation).map_err(|fault| fault.at(&equation.span))?;
        let (old, new) = if is_reversed { (right, left) } else { (left, right) };
        let computed = limits::briefly(|| self.unifier.normalise(&old));
        let successors = match computed.as_ref().unwrap_or(&old).split() {
            (count, Some(_)) => count.clone(),
            (_, None) => BigUint::ZERO,
        };
        let search = Search { old, place: Variable::fresh("x", Sort::NUMBER), successors };
        let plain = self.occurrences(&search, goal).map_err(|fault| fault.at(&equation.span))?;
        let (rewritten, context) = self.check_rewritten(&search, plain, &new, body)?;
        if is_reversed {
            return Ok(proof.instance(context.bind(Head::Lambda, &search.place)?).apply(rewritten));
        }
        // Leibniz equality carries a predicate from left to right, so it is given "implies the
        // goal".
        let z = Name::fresh("z");
        let identity = Proof::Assume(z.clone(), goal.clone(), Proof::Hypothesis(z).into());
        let predicate = context.implies(goal.clone()).bind(Head::Lambda, &search.place)?;
        Ok(proof.instance(predicate).apply(identity).apply(rewritten))
    }

    /// The proof of the goal with `new` at its marks, and the goal with the marks that were taken.
    ///
    /// Buried occurrences are marked too, unless the proof is finished and right without them. That
    /// is tried once for all the rewritings inside, or their choices would multiply.
    fn check_rewritten(
        &mut self,
        search: &Search,
        plain: Tree,
        new: &Tree,
        body: &Term,
    ) -> Result<(Proof, Tree)> {
        let prove = |this: &mut Self, context: Tree| {
            let goal = context.bind(Head::Lambda, &search.place)?.open(new)?;
            Ok((this.check(body, &goal)?, context))
        };
        let mark = self.mark();
        if self.leaves_buried || self.unbury(search, &plain)? == plain {
            return prove(self, plain);
        }
        self.undo(&mark);
        self.leaves_buried = true;
        let without = prove(self, plain.clone());
        self.leaves_buried = false;
        if without.is_ok() && !self.has_holes_since(&mark) {
            return without;
        }
        self.undo(&mark);
        let all = self.unbury(search, &plain)?;
        prove(self, all)
    }

    /// The goal with at least one occurrence marked, and buried ones only if there is no other.
    fn occurrences(&mut self, search: &Search, goal: &Tree) -> Result<Tree> {
        let written = self.unifier.resolve(goal)?;
        if let Some(context) = self.subtrees(search, &written)? {
            return Ok(context);
        }
        let computed = self.unifier.normalise(goal)?;
        if let Some(context) = self.subtrees(search, &computed)? {
            return Ok(context);
        }
        let message =
            format!("`{:.200}` does not occur in the goal", self.unifier.resolve(&search.old)?);
        let absent = self.unfit(&message, goal)?;
        let unfolded = self.unfold_abbreviations(&written)?;
        for form in
            [written, computed.clone(), unfolded.clone(), self.unifier.normalise(&unfolded)?]
        {
            let context = self.subtrees(search, &form)?.unwrap_or(form);
            let context = self.unbury(search, &context)?;
            if context.mentions(&search.place)? {
                return Ok(context);
            }
        }
        // A limit on the way says that it is not there either.
        self.in_long_sums(search, &computed).ok().flatten().ok_or(absent)
    }

    /// Looks among the first few terms of each product that is too large to be matched as a sum.
    fn in_long_sums(&mut self, search: &Search, goal: &Tree) -> Result<Option<Tree>> {
        let sums = |tree: &Tree| spell_out(&self.theory.signature.normalise(tree)?, FORMULA_DEPTH);
        let (old, goal) = (sums(&self.unifier.resolve(&search.old)?)?, sums(goal)?);
        if old.find(&mut |part| matches!(part.head(), Head::Blank(_)))?.is_some() {
            return self.subtrees(search, &goal);
        }
        let context = replace(&goal, &search.place.value(), &mut |part| Ok(*part == old))?;
        Ok((context != goal).then_some(context))
    }

    /// A tree with the subtrees that match marked, if there are any.
    fn subtrees(&mut self, search: &Search, tree: &Tree) -> Result<Option<Tree>> {
        let Search { old, place, .. } = search;
        let context = replace(tree, &place.value(), &mut |part| self.unifier.unify(old, part))?;
        Ok(context.mentions(place)?.then_some(context))
    }

    /// Marks the buried occurrences.
    fn unbury(&mut self, search: &Search, tree: &Tree) -> Result<Tree> {
        let Search { old, place, successors } = search;
        if successors.is_zero() {
            return Ok(tree.clone());
        }
        if let (Some(Connective::Below), [low, high]) = (Connective::of(tree), tree.parts())
            && low.stands_alone()
            && self.unifier.unify(old, &low.clone().successor(1_u8))?
        {
            let at_most = Head::Notation(Connective::AtMost.name());
            return Ok(Tree::new(at_most, [place.value(), self.unbury(search, high)?]));
        }
        if let (count, Some(_)) = tree.split()
            && count > successors
            && tree.stands_alone()
            && self.unifier.unify(old, &tree.without(&(count - successors)))?
        {
            return Ok(place.value().successor(count - successors));
        }
        tree.map(|part| self.unbury(search, part))
    }

    /// Unfolds the order relations, and every abbreviation that has no sign.
    fn unfold_abbreviations(&self, tree: &Tree) -> Result<Tree> {
        self.unifier
            .expose(tree, Connective::is_transparent)?
            .map(|part| self.unfold_abbreviations(part))
    }

    /// A proof of an equation, with a blank for each ∀ and datum in front of it, and its two sides.
    pub(super) fn equation_of(&mut self, term: &Term) -> Result<(Proof, [Tree; 2])> {
        let (mut proof, found) = self.infer(term)?;
        let mut formula = found.clone();
        loop {
            formula = self.unifier.expose(&formula, Connective::is_transparent)?;
            match (formula.head(), Connective::of(&formula), formula.parts()) {
                (_, Some(Connective::Equal), [left, right]) => {
                    return Ok((proof, [left.clone(), right.clone()]));
                }
                (Head::All(binder), ..) => {
                    let blank = self.unifier.blank(binder.sort);
                    formula = formula.open(&blank)?;
                    proof = proof.instance(blank);
                }
                (Head::Given, _, [_, rest]) => {
                    proof = self.defer(&term.span, &formula)?.given_to(proof, rest);
                    formula = rest.clone();
                }
                _ => {
                    let help = format!("found  {:.600}", self.unifier.resolve(&found)?);
                    return Err(Fault::new("expected a proof of an equation").help(help));
                }
            }
        }
    }
}
