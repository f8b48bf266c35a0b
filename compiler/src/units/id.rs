//! The names of units and of constants.

use std::ops::RangeInclusive;

use super::levels::SetId;

/// The numerals that bytecode holds in a register.
pub const SMALL: RangeInclusive<i64> = i64::MIN / 2..=i64::MAX / 2;

/// Names a unit, or else the layout of a node of an environment, which is never entered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct UnitId(pub u32);

/// The bit that marks a node of an environment. The others are those of its set.
const ENVIRONMENT: u32 = 1 << 31;

impl UnitId {
    /// Stands for every datum. It has no rule.
    pub const DATUM: Self = Self(0);
    /// Stands for every continuation.
    pub const CONTINUATION: Self = Self(1);
    /// The second half of `rec`, which reads back and counts as `rec`.
    pub(super) const REC_SUCCESSOR: Self = Self(2);

    /// The position in tables that have an entry for each unit.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub(super) fn environment(set: SetId) -> Self {
        Self(set.0 | ENVIRONMENT)
    }

    pub(super) fn as_environment(self) -> Option<SetId> {
        (self.0 & ENVIRONMENT != 0).then_some(SetId(self.0 & !ENVIRONMENT))
    }
}

/// Names a datum that is not small.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LiteralId(pub u32);

/// A closed term that is known before the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// A numeral in [`SMALL`].
    Small(i64),
    /// Any other datum.
    Literal(LiteralId),
    /// A closure that captures nothing.
    Static(UnitId),
}
