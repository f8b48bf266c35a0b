//! The methods of extraction.

use std::fmt;

/// A way to get a witness from a theorem. It displays as `sigma01`, `decidable`, and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// For an equation: run its justification, which backtracks if it is false.
    Sigma01,
    /// For a decidable statement: decide each guess, and refute a false one.
    Decidable,
    /// For a first-order statement: refute every guess. One of them is a witness.
    Kamikaze,
    /// Take the first guess.
    Naive,
    /// For a decidable statement: run the negative translation, which has no `cc`.
    Friedman,
}

impl Method {
    /// Whether what a run stops with is a witness, provided that it ran a realizer.
    pub fn certifies(self) -> bool {
        !matches!(self, Self::Kamikaze | Self::Naive)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Sigma01 => "sigma01",
            Self::Decidable => "decidable",
            Self::Kamikaze => "kamikaze",
            Self::Naive => "naive",
            Self::Friedman => "friedman",
        })
    }
}
