//! The symbols of every signature.

use super::{Head, Name, Tree};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Standard {
    /// `0 + y = y`, `s(x) + y = s(x + y)`
    Plus,
    /// `0 × y = 0`, `s(x) × y = x × y + y`
    Times,
    /// `x − 0 = x`, `0 − s(y) = 0`, `s(x) − s(y) = x − y`
    Minus,
    /// `pred(0) = 0`, `pred(s(x)) = x`
    Pred,
    /// `neg(0) = 1`, `neg(s(x)) = 0`
    Neg,
}

impl Standard {
    pub(crate) const ALL: [Self; 5] = [Self::Plus, Self::Times, Self::Minus, Self::Pred, Self::Neg];

    pub(crate) fn of(symbol: &Name) -> Option<Self> {
        Self::ALL.get(symbol.id).copied()
    }

    pub(crate) fn name(self) -> Name {
        let text = ["plus", "times", "minus", "pred", "neg"][self as usize];
        Name { id: self as usize, text: text.into() }
    }

    pub(crate) fn arity(self) -> usize {
        if matches!(self, Self::Pred | Self::Neg) { 1 } else { 2 }
    }

    pub(crate) fn call(self, arguments: impl Into<Vec<Tree>>) -> Tree {
        Tree::new(Head::Symbol(self.name()), arguments)
    }
}
