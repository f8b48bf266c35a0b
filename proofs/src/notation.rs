//! Abbreviations: those of the paper, which `library/prelude.pa2` defines, and the user's own.

use crate::fault::Result;
use crate::kernel::{Head, Name, Sort, Tree};
use crate::limits;

/// The abbreviations that have a sign, in the order in which the prelude opens with them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Connective {
    True,
    False,
    Not,
    And,
    Or,
    Iff,
    Exists,
    ExistsNumber,
    Equal,
    Unequal,
    AtMost,
    Below,
}

impl Connective {
    pub(crate) const ALL: [Self; 12] = {
        use Connective::*;
        [True, False, Not, And, Or, Iff, Exists, ExistsNumber, Equal, Unequal, AtMost, Below]
    };

    pub(crate) fn of(tree: &Tree) -> Option<Self> {
        let Head::Notation(name) = tree.head() else { return None };
        Self::ALL.get(name.id).copied()
    }

    /// Whether an abbreviation, which is `None` if it has no sign, may hide an equation.
    pub(crate) fn is_transparent(sign: Option<Self>) -> bool {
        matches!(sign, None | Some(Self::AtMost | Self::Below))
    }

    pub(crate) fn name(self) -> Name {
        Name { id: self as usize, text: "".into() }
    }
}

#[derive(Default)]
pub(crate) struct Notations(Vec<Notation>);

struct Notation {
    parameters: Vec<Sort>,
    /// Under one `Lambda` for each parameter.
    body: Tree,
}

impl Notations {
    pub(crate) fn define(&mut self, text: &str, parameters: Vec<Sort>, body: Tree) -> Name {
        self.0.push(Notation { parameters, body });
        Name { id: self.0.len() - 1, text: text.into() }
    }

    /// The prelude's `nat`, which follows the connectives.
    pub(crate) fn church_number() -> Name {
        Name { id: Connective::ALL.len(), text: "nat".into() }
    }

    /// The prelude's `nat'`, which follows `nat`.
    pub(crate) fn lazy_number() -> Name {
        Name { id: Connective::ALL.len() + 1, text: "nat'".into() }
    }

    pub(crate) fn parameters(&self, name: &Name) -> &[Sort] {
        &self.0[name.id].parameters
    }

    /// Replaces an abbreviation at the root by what it stands for.
    pub(crate) fn unfold(&self, tree: &Tree) -> Result<Tree> {
        match tree.head() {
            Head::Notation(name) => self.0[name.id].body.apply(tree.parts()),
            _ => Ok(tree.clone()),
        }
    }

    /// Replaces abbreviations at the root, until a connective is there at which it `stops`.
    pub(crate) fn unfold_to(&self, tree: &Tree, stops: fn(Connective) -> bool) -> Result<Tree> {
        let mut tree = tree.clone();
        while matches!(tree.head(), Head::Notation(_)) && !Connective::of(&tree).is_some_and(stops)
        {
            limits::spend(1)?;
            tree = self.unfold(&tree)?;
        }
        Ok(tree)
    }

    /// Replaces every abbreviation.
    pub(crate) fn expand(&self, tree: &Tree) -> Result<Tree> {
        self.unfold_to(tree, |_| false)?.map(|part| self.expand(part))
    }
}
