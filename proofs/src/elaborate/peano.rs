//! The paper's terms whose derivations matching cannot find. They are tried where it has failed.
//!
//! | Term | Proves | With |
//! | --- | --- | --- |
//! | any | `⊤` | `trivial` in its place, since no stack faces it |
//! | `z`, where `z : s(x) = s(y)` | `x = y` | the instance `λn. Z(n - 1)` |
//! | `z u`, where `z : s(x) = 0` | `⊥` | the instance `λn. null(neg(n))`, and any u for `⊤` |

use num_traits::Zero;

use super::{Elaborator, Local};
use crate::fault::Result;
use crate::kernel::{Head, Proof, Sort, Standard, Tree, Variable};
use crate::notation::Connective;
use crate::syntax::{Argument, Term, TermKind};
use crate::theory::Meaning;

impl Elaborator<'_> {
    pub(super) fn as_in_the_paper(&mut self, term: &Term, goal: &Tree) -> Result<Option<Proof>> {
        let goal = self.unifier.expose(goal, |sign| {
            Connective::is_transparent(sign) || sign == Some(Connective::True)
        })?;
        if *goal.head() == Head::Null {
            let is_top = self.unifier.normalise(&goal.parts()[0])?.is_zero();
            if is_top && self.is_term(term, &mut Vec::new()) {
                return Ok(Some(Proof::Trivial));
            }
        }
        match &term.kind {
            TermKind::Name(_) if Connective::of(&goal) == Some(Connective::Equal) => {
                self.injectivity(term, &goal)
            }
            TermKind::Apply(head, arguments) => match (&head.kind, &arguments[..]) {
                (TermKind::Name(_), [Argument::Term(any)])
                    if self.is_term(any, &mut Vec::new()) =>
                {
                    self.discrimination(head, goal)
                }
                _ => Ok(None),
            },
            _ => Ok(None),
        }
    }

    /// Peano's third axiom, for any number of successors.
    fn injectivity(&mut self, equation: &Term, goal: &Tree) -> Result<Option<Proof>> {
        let (proof, [a, b]) = self.computed_equation(equation)?;
        let wanted = self.unifier.normalise(&goal.parts()[0])?;
        let (had, kept) = (a.split().0, wanted.split().0);
        if had <= kept || *b.split().0 < had - kept {
            return Ok(None);
        }
        let taken = had - kept;
        let found = Tree::new(goal.head().clone(), [a.without(&taken), b.without(&taken)]);
        let z = Variable::fresh("Z", Sort::Predicate(1));
        let proof = proof.instance(of_difference(Tree::number(taken), |n| z.of([n]))?);
        Ok(self.unifier.unify(&found, goal)?.then(|| Proof::Generalise(z, proof.into())))
    }

    /// Peano's fourth axiom, under any number of successors and either way round.
    fn discrimination(&mut self, equation: &Term, goal: Tree) -> Result<Option<Proof>> {
        let (proof, [a, b]) = self.computed_equation(equation)?;
        let shared = a.split().0.min(b.split().0);
        let (a, b) = (a.without(shared), b.without(shared));
        let is_successor = |tree: &Tree| !tree.split().0.is_zero();
        let true_of_the_left: fn(Tree) -> Tree = if is_successor(&a) && b.is_zero() {
            |n| Tree::new(Head::Null, [Standard::Neg.call([n])])
        } else if a.is_zero() && is_successor(&b) {
            |n| Tree::new(Head::Null, [n])
        } else {
            return Ok(None);
        };
        let predicate = of_difference(Tree::number(shared.clone()), true_of_the_left)?;
        Ok(Some(proof.instance(predicate).apply(Proof::Trivial).instance(goal)))
    }

    fn computed_equation(&mut self, term: &Term) -> Result<(Proof, [Tree; 2])> {
        let (proof, [a, b]) = self.equation_of(term)?;
        Ok((proof, [self.unifier.normalise(&a)?, self.unifier.normalise(&b)?]))
    }

    /// Whether it is a term of the λc-calculus whose variables are in scope or among `bound`.
    fn is_term<'t>(&self, term: &'t Term, bound: &mut Vec<&'t str>) -> bool {
        match &term.kind {
            TermKind::Number(_) => true,
            TermKind::Name(text) if bound.contains(&text.as_str()) => true,
            TermKind::Name(text) => match (self.local(text), self.scope.get(text)) {
                (Some(local), _) => !matches!(local, Local::Variable(_)),
                (None, None | Some(Meaning::Notation(_) | Meaning::Null | Meaning::Broken)) => {
                    false
                }
                (None, Some(_)) => true,
            },
            TermKind::Lambda(name, None, body) => {
                bound.push(&name.text);
                let is_term = self.is_term(body, bound);
                bound.pop();
                is_term
            }
            TermKind::Apply(head, arguments) => {
                self.is_term(head, bound)
                    && arguments.iter().all(|argument| match argument {
                        Argument::Term(argument) => self.is_term(argument, bound),
                        Argument::Instance(_) => false,
                    })
            }
            _ => false,
        }
    }
}

/// `λn. A(n - k)`
fn of_difference(k: Tree, formula: impl FnOnce(Tree) -> Tree) -> Result<Tree> {
    let n = Variable::fresh("n", Sort::NUMBER);
    formula(Standard::Minus.call([n.value(), k])).bind(Head::Lambda, &n)
}
