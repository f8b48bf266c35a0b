//! The typing rules of PA2+ and of HA2, as in the figures of Miquel's paper.

use lamc_compiler::diagnostic::quoted;
use num_bigint::BigUint;
use num_traits::Zero;

use super::{Head, Name, Signature, Sort, Tree, Variable};
use crate::fault::{Fault, Result};
use crate::limits;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Logic {
    /// PA2+, which contains PA2.
    Classical,
    /// HA2.
    Intuitionistic,
}

/// A derivation. Each variant is a rule.
#[derive(Clone, Debug)]
pub(crate) enum Proof {
    /// `x : A`, if the context says so.
    Hypothesis(Name),
    /// A closed statement that was accepted earlier.
    Lemma(usize),
    /// `λx t : A → B` from `x : A ⊢ t : B`.
    Assume(Name, Tree, Box<Proof>),
    /// `t u : B` from `t : A → B` and `u : A`, or from `t : {e} → B` if u is a datum for e.
    Apply(Box<Proof>, Box<Proof>),
    /// `t : ∀v A` from `t : A`, if v is free in no hypothesis.
    Generalise(Variable, Box<Proof>),
    /// `t : A{v := value}` from `t : ∀v A`.
    Instance(Box<Proof>, Tree),
    /// `t : A'` from `t : A`, if A ≅ A'.
    Convert(Box<Proof>, Tree),
    /// In PA2+ a datum for `{n}`. In HA2 `sⁿ 0 : Nat(n)`.
    Numeral(BigUint),
    /// `s : ∀ᴺx nat'(s(x))`. In HA2 `s : ∀ᴺx Nat(s(x))`.
    Successor,
    /// The same for the program that computes a function symbol.
    Function(Name),
    /// `rec : ∀Z (Z(0) → ∀ᴺy (Z(y) → Z(s(y))) → ∀ᴺx Z(x))`
    Recursor,
    /// PA2+: `λx t : {e} → B` from `x : {e} ⊢ t : B`.
    Receive(Name, Tree, Box<Proof>),
    /// PA2+: `cc : ((A → B) → A) → A`
    Peirce(Tree, Tree),
    /// PA2+: `λz z : ⊤`. Any term would do, since no stack opposes ⊤.
    Trivial,
    /// HA2: `pair : A → B → A ∧ B`
    Pair(Tree, Tree),
    /// HA2: `fst : A ∧ B → A`
    First(Tree, Tree),
    /// HA2: `snd : A ∧ B → B`
    Second(Tree, Tree),
    /// HA2: `t : ∃v A` from `t : A{v := value}`. The fields are `∃v A`, the value and t.
    Witness(Tree, Tree, Box<Proof>),
}

impl Proof {
    pub(crate) fn apply(self, argument: Self) -> Self {
        Self::Apply(self.into(), argument.into())
    }

    pub(crate) fn instance(self, value: Tree) -> Self {
        Self::Instance(self.into(), value)
    }
}

/// `x : A`, or `x : {e}`.
struct Declaration {
    name: Name,
    tree: Tree,
    is_datum: bool,
}

pub(crate) struct Checker<'a> {
    logic: Logic,
    signature: &'a Signature,
    lemmas: &'a [Tree],
    context: Vec<Declaration>,
}

impl<'a> Checker<'a> {
    /// `lemmas` are statements that [`Self::statement`] has accepted.
    pub(crate) fn new(logic: Logic, signature: &'a Signature, lemmas: &'a [Tree]) -> Self {
        Self { logic, signature, lemmas, context: Vec::new() }
    }

    /// Checks that a tree is a closed formula.
    pub(crate) fn statement(&self, statement: &Tree) -> Result<()> {
        match statement.find(&mut |tree| matches!(tree.head(), Head::Free(_)))? {
            Some(free) => Err(Fault::new(format!("`{free:.80}` is free in a statement"))),
            None => self.formula(statement),
        }
    }

    pub(crate) fn theorem(mut self, proof: &Proof, statement: &Tree) -> Result<()> {
        self.statement(statement)?;
        self.check(proof, statement)
    }

    fn check(&mut self, proof: &Proof, expected: &Tree) -> Result<()> {
        let found = self.conclusion(proof)?;
        self.agree(expected, &found)
    }

    /// The formula that a derivation proves, which is well sorted.
    pub(crate) fn conclusion(&mut self, proof: &Proof) -> Result<Tree> {
        let _level = limits::descend()?;
        let classical = self.logic == Logic::Classical;
        match proof {
            Proof::Hypothesis(name) => match self.declaration(name)? {
                Declaration { tree, is_datum: false, .. } => Ok(tree.clone()),
                _ => Err(Fault::new("a datum is no proof")),
            },
            Proof::Lemma(index) => {
                self.lemmas.get(*index).cloned().ok_or_else(|| Fault::new("a lemma is unknown"))
            }
            Proof::Assume(name, premise, body) => {
                self.formula(premise)?;
                Ok(premise.clone().implies(self.under(name, premise, false, body)?))
            }
            Proof::Receive(name, value, body) if classical => {
                self.sorted(value, Sort::NUMBER, &mut Vec::new())?;
                Ok(Tree::new(Head::Given, [value.clone(), self.under(name, value, true, body)?]))
            }
            Proof::Apply(function, argument) => {
                let formula = self.conclusion(function)?;
                match (formula.head(), formula.parts()) {
                    (Head::Implies, [premise, _]) => self.check(argument, premise)?,
                    (Head::Given, [value, _]) => self.agree(value, &self.datum(argument)?)?,
                    _ => return Err(Fault::new(format!("`{formula:.200}` is no implication"))),
                }
                Ok(formula.parts()[1].clone())
            }
            Proof::Generalise(variable, body) => {
                for declaration in &self.context {
                    if declaration.tree.mentions(variable)? {
                        let name = quoted(&variable.name.text);
                        return Err(Fault::new(format!(
                            "the eigenvariable {name} is free in a hypothesis"
                        )));
                    }
                }
                self.conclusion(body)?.bind(Head::All, variable)
            }
            Proof::Instance(general, value) => {
                let formula = self.conclusion(general)?;
                let formula = self.expose(&formula)?;
                let Head::All(binder) = formula.head() else {
                    return Err(Fault::new(format!("`{formula:.200}` is not universal")));
                };
                self.sorted(value, binder.sort, &mut Vec::new())?;
                formula.open(value)
            }
            Proof::Convert(body, formula) => {
                self.formula(formula)?;
                self.check(body, formula).map(|()| formula.clone())
            }
            Proof::Successor => self.totality(Head::Successor(1_u8.into()), 1),
            Proof::Function(symbol) => match self.signature.arity(symbol) {
                Some(arity) => self.totality(Head::Symbol(symbol.clone()), arity),
                None => Err(Fault::new("a function symbol is not in the signature")),
            },
            Proof::Recursor => {
                let z = Variable::fresh("Z", Sort::Predicate(1));
                let [x, y] = ["x", "y"].map(|text| Variable::fresh(text, Sort::NUMBER));
                let step = z.of([y.value()]).implies(z.of([y.value().successor(1_u8)]));
                let rest = self.numeric(&y, step)?.implies(self.numeric(&x, z.of([x.value()]))?);
                z.of([Tree::number(0_u8)]).implies(rest).bind(Head::All, &z)
            }
            Proof::Peirce(a, b) if classical => {
                self.axiom(a.clone().implies(b.clone()).implies(a.clone()).implies(a.clone()))
            }
            Proof::Trivial if classical => Ok(Tree::new(Head::Null, [Tree::number(0_u8)])),
            Proof::Numeral(n) if !classical => Ok(Tree::new(Head::Nat, [Tree::number(n.clone())])),
            Proof::Pair(a, b) if !classical => {
                self.axiom(a.clone().implies(b.clone().implies(both(a, b))))
            }
            Proof::First(a, b) if !classical => self.axiom(both(a, b).implies(a.clone())),
            Proof::Second(a, b) if !classical => self.axiom(both(a, b).implies(b.clone())),
            Proof::Witness(formula, value, body) if !classical => {
                self.formula(formula)?;
                let Head::Exists(binder) = formula.head() else {
                    return Err(Fault::new(format!("`{formula:.200}` is not existential")));
                };
                self.sorted(value, binder.sort, &mut Vec::new())?;
                self.check(body, &formula.open(value)?).map(|()| formula.clone())
            }
            _ => Err(Fault::new("the derivation uses a rule of another logic")),
        }
    }

    fn under(&mut self, name: &Name, tree: &Tree, is_datum: bool, body: &Proof) -> Result<Tree> {
        self.context.push(Declaration { name: name.clone(), tree: tree.clone(), is_datum });
        let conclusion = self.conclusion(body);
        self.context.pop();
        conclusion
    }

    fn declaration(&self, name: &Name) -> Result<&Declaration> {
        let found = self.context.iter().rfind(|declaration| declaration.name == *name);
        found.ok_or_else(|| Fault::new(format!("{} is not in the context", quoted(&name.text))))
    }

    /// Call by name puts an argument on the stack as it is, so only these two are ever numerals.
    fn datum(&self, argument: &Proof) -> Result<Tree> {
        match argument {
            Proof::Numeral(n) => Ok(Tree::number(n.clone())),
            Proof::Hypothesis(name) if self.declaration(name)?.is_datum => {
                Ok(self.declaration(name)?.tree.clone())
            }
            _ => Err(Fault::new("a computed term is given for {e}")),
        }
    }

    /// `∀ᴺx body`
    fn numeric(&self, x: &Variable, body: Tree) -> Result<Tree> {
        match self.logic {
            Logic::Classical => Tree::new(Head::Given, [x.value(), body]),
            Logic::Intuitionistic => Tree::new(Head::Nat, [x.value()]).implies(body),
        }
        .bind(Head::All, x)
    }

    /// That a function takes numerals to a numeral.
    pub(crate) fn totality(&self, function: Head, arity: usize) -> Result<Tree> {
        let variables: Vec<_> = (0..arity).map(|_| Variable::fresh("x", Sort::NUMBER)).collect();
        let result = Tree::new(function, variables.iter().map(Variable::value).collect::<Vec<_>>());
        let z = Variable::fresh("Z", Sort::FORMULA);
        let is_number = match self.logic {
            Logic::Classical => Tree::new(Head::Given, [result, z.value()])
                .implies(z.value())
                .bind(Head::All, &z)?,
            Logic::Intuitionistic => Tree::new(Head::Nat, [result]),
        };
        variables.iter().try_rfold(is_number, |body, x| self.numeric(x, body))
    }

    fn axiom(&self, formula: Tree) -> Result<Tree> {
        self.formula(&formula).map(|()| formula)
    }

    fn formula(&self, tree: &Tree) -> Result<()> {
        self.sorted(tree, Sort::FORMULA, &mut Vec::new())
    }

    /// Checks that a tree belongs to the logic and has a sort, under binders of the sorts `bound`.
    fn sorted(&self, tree: &Tree, sort: Sort, bound: &mut Vec<Sort>) -> Result<()> {
        const N: Sort = Sort::NUMBER;
        const F: Sort = Sort::FORMULA;
        let _level = limits::descend()?;
        let classical = self.logic == Logic::Classical;
        let refuse = || Fault::new("a formula or an expression is ill formed");
        let applied = |sort: Sort| (sort.with_arity(0), vec![N; sort.arity()]);
        let (own, parts) = match tree.head() {
            Head::Number(_) => (N, vec![]),
            Head::Successor(_) => (N, vec![N]),
            Head::Symbol(f) => applied(Sort::Function(self.signature.arity(f).ok_or_else(refuse)?)),
            Head::Free(variable) => applied(variable.sort),
            Head::Bound(index) => applied(*bound.iter().rev().nth(*index).ok_or_else(refuse)?),
            Head::Null => (F, vec![N]),
            Head::Implies => (F, vec![F, F]),
            Head::All(_) => (F, vec![F]),
            Head::Lambda(binder) if binder.sort == N && sort.arity() > 0 => {
                (sort, vec![sort.with_arity(sort.arity() - 1)])
            }
            Head::Given if classical => (F, vec![N, F]),
            Head::Nat if !classical => (F, vec![N]),
            Head::And if !classical => (F, vec![F, F]),
            Head::Exists(_) if !classical => (F, vec![F]),
            Head::Pole if !classical => (F, vec![]),
            _ => return Err(refuse()),
        };
        if own != sort || parts.len() != tree.parts().len() {
            return Err(refuse());
        }
        let outer = bound.len();
        bound.extend(tree.head().binder().map(|binder| binder.sort));
        tree.parts()
            .iter()
            .zip(parts)
            .try_for_each(|(part, sort)| self.sorted(part, sort, bound))?;
        bound.truncate(outer);
        Ok(())
    }

    fn agree(&self, expected: &Tree, found: &Tree) -> Result<()> {
        if self.congruent(expected, found)? {
            return Ok(());
        }
        Err(Fault::mismatch("a derivation has the wrong conclusion", expected, found))
    }

    fn congruent(&self, a: &Tree, b: &Tree) -> Result<bool> {
        let _level = limits::descend()?;
        if a == b {
            return limits::spend(u64::from(a.size()) / 8).map(|()| true);
        }
        let is_computed = |tree: &Tree| matches!(tree.head(), Head::Symbol(_) | Head::Successor(_));
        if is_computed(a) || is_computed(b) {
            return Ok(self.signature.normalise(a)? == self.signature.normalise(b)?);
        }
        let (a, b) = (self.expose(a)?, self.expose(b)?);
        let mut same = a.head() == b.head() && a.parts().len() == b.parts().len();
        for (a, b) in a.parts().iter().zip(b.parts()) {
            same = same && self.congruent(a, b)?;
        }
        Ok(same)
    }

    /// Rewrites the root by `null(s(e)) ≅ ⊥`, and in HA2 also by `null(0) ≅ ∃Z Z` and
    /// `(∃v A) → B ≅ ∀v (A → B)`.
    pub(crate) fn expose(&self, tree: &Tree) -> Result<Tree> {
        let _level = limits::descend()?;
        let intuitionistic = self.logic == Logic::Intuitionistic;
        Ok(match (tree.head(), tree.parts()) {
            (Head::Null, [value]) => match self.signature.normalise(value)? {
                value if !value.split().0.is_zero() => Tree::unit(Head::All),
                value if intuitionistic && value.is_zero() => Tree::unit(Head::Exists),
                _ => tree.clone(),
            },
            (Head::Implies, [premise, conclusion]) if intuitionistic => {
                let premise = self.expose(premise)?;
                let Head::Exists(binder) = premise.head() else { return Ok(tree.clone()) };
                let body = premise.parts()[0].clone().implies(conclusion.lift(0, 1)?);
                Tree::new(Head::All(binder.clone()), [body])
            }
            _ => tree.clone(),
        })
    }
}

fn both(a: &Tree, b: &Tree) -> Tree {
    Tree::new(Head::And, [a.clone(), b.clone()])
}
