//! Closed terms, as one word each.

use super::code::Place;
use super::heap::List;

/// A [`Kind`] packed in a word. From the lowest bit: a tag, then one field or two.
///
/// | Tag, 2 bits | 30 bits | 32 bits |
/// | --- | --- | --- |
/// | 0 | a subterm's place | its environment |
/// | 1 | a continuation's number | its stack |
/// | 2 | a small numeral | continued |
/// | 3 | a datum's index in the heap | continued |
#[derive(Clone, Copy)]
pub(super) struct Closure(pub(super) u64);

pub(super) enum Kind {
    /// A subterm that is no variable, with the values of the variables in scope, innermost first.
    Subterm(Place, List),
    /// A stack, and the number of the `callcc` that saved it. The number is only ever shown.
    Continuation(List, u32),
    /// A numeral of at most 62 bits. Every such numeral has this form.
    Small(i64),
    /// Any other datum that the run has made.
    Large(usize),
}

const SUBTERM: u64 = 0;
const CONTINUATION: u64 = 1;
const SMALL: u64 = 2;
const LARGE: u64 = 3;

impl Closure {
    /// How many places a closure can tell apart.
    pub(super) const PLACES: usize = 1 << 30;

    pub(super) fn subterm(place: Place, environment: List) -> Self {
        Self(u64::from(environment.0) << 32 | u64::from(place.0 << 2) | SUBTERM)
    }

    pub(super) fn continuation(stack: List, number: u32) -> Self {
        Self(u64::from(stack.0) << 32 | u64::from(number << 2) | CONTINUATION)
    }

    /// The numeral, if it is small.
    pub(super) fn small(n: i64) -> Option<Self> {
        n.checked_mul(4).map(|shifted| Self(shifted.cast_unsigned() | SMALL))
    }

    pub(super) fn large(index: usize) -> Self {
        Self((index as u64) << 2 | LARGE)
    }

    #[inline(always)]
    pub(super) fn kind(self) -> Kind {
        let (field, list) = (self.0 as u32 >> 2, List((self.0 >> 32) as u32));
        match self.0 & 3 {
            SUBTERM => Kind::Subterm(Place(field), list),
            CONTINUATION => Kind::Continuation(list, field),
            SMALL => Kind::Small(self.0.cast_signed() >> 2),
            _ => Kind::Large((self.0 >> 2) as usize),
        }
    }
}
