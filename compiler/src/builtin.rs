//! The built-in instructions: their names, arities and meanings, for every engine.

use std::fmt;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::datum::{Datum, DatumRef};

/// An instruction that needs no definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    /// `callcc ⋆ t·π ≻ t ⋆ kπ·π`
    Callcc,
    /// `stop ⋆ π` ends the run.
    Stop,
    /// `print ⋆ d·u·π ≻ u ⋆ π`
    Print,
    /// `print`, for the guesses of a witness extraction. It counts as `print`, and has no name.
    Guess,
    /// `rec ⋆ u·v·0·π ≻ u ⋆ π` and `rec ⋆ u·v·(n+1)·π ≻ v ⋆ n·(rec u v n)·π`
    Rec,
    /// `quote ⋆ t·π ≻ t ⋆ code(π)·π`
    Quote,
    /// `op ⋆ operands·k·π ≻ k ⋆ r·π`, or for a test `op ⋆ operands·u·v·π ≻ u ⋆ π` or `v ⋆ π`
    Primitive(Primitive),
}

/// A function from data to a datum or a truth value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Primitive {
    /// n + 1, for n ≥ 0.
    NatSucc,
    /// n − 1, for n > 0. It has no name: `rec` uses it.
    NatPred,
    /// n + 1
    Succ,
    /// n − 1
    Pred,
    /// n + m
    Plus,
    /// n − m
    Minus,
    /// n × m
    Mult,
    /// ⌊n / m⌋
    Div,
    /// n − m × ⌊n / m⌋
    Mod,
    /// n ≤ m
    Le,
    /// n < m
    Lt,
    /// n = m
    Eq,
    /// One string after another.
    Concat,
    /// The number of scalar values in a string.
    Length,
    /// Whether two strings are the same.
    SameString,
    /// Part of a string, by start and count.
    Substring,
    /// A numeral's digits.
    Decimal,
}

/// Every built-in under each of its names, the usual one first.
pub const BUILTINS: [(&str, Builtin); 22] = [
    ("callcc", Builtin::Callcc),
    ("cc", Builtin::Callcc),
    ("stop", Builtin::Stop),
    ("print", Builtin::Print),
    ("rec", Builtin::Rec),
    ("quote", Builtin::Quote),
    ("s", Builtin::Primitive(Primitive::NatSucc)),
    ("int_succ", Builtin::Primitive(Primitive::Succ)),
    ("int_pred", Builtin::Primitive(Primitive::Pred)),
    ("int_plus", Builtin::Primitive(Primitive::Plus)),
    ("int_minus", Builtin::Primitive(Primitive::Minus)),
    ("int_mult", Builtin::Primitive(Primitive::Mult)),
    ("int_div", Builtin::Primitive(Primitive::Div)),
    ("int_mod", Builtin::Primitive(Primitive::Mod)),
    ("int_le", Builtin::Primitive(Primitive::Le)),
    ("int_lt", Builtin::Primitive(Primitive::Lt)),
    ("int_eq", Builtin::Primitive(Primitive::Eq)),
    ("string_concat", Builtin::Primitive(Primitive::Concat)),
    ("string_length", Builtin::Primitive(Primitive::Length)),
    ("string_eq", Builtin::Primitive(Primitive::SameString)),
    ("string_sub", Builtin::Primitive(Primitive::Substring)),
    ("string_of_int", Builtin::Primitive(Primitive::Decimal)),
];

impl Builtin {
    /// The name under which it is counted and printed.
    pub fn name(self) -> &'static str {
        let unnamed = if self == Self::Guess { "print" } else { "rec" };
        BUILTINS.iter().find(|row| row.1 == self).map_or(unnamed, |row| row.0)
    }

    /// How many arguments its rule takes from the stack.
    pub fn arity(self) -> usize {
        match self {
            Self::Stop => 0,
            Self::Callcc | Self::Quote => 1,
            Self::Print | Self::Guess => 2,
            Self::Rec => 3,
            Self::Primitive(p) => p.operands().len() + if p.is_test() { 2 } else { 1 },
        }
    }
}

/// The kinds of data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// [`Datum::Numeral`]
    Numeral,
    /// [`Datum::String`]
    String,
}

/// Why a primitive has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The operand at this position is not of this sort.
    Operand(usize, Sort),
    /// The operand is below the primitive's domain.
    Negative,
    /// The divisor is zero.
    DivisionByZero,
    /// The substring is not inside the string.
    OutOfRange,
}

/// What a primitive gives.
#[derive(Debug, PartialEq, Eq)]
pub enum Answer {
    /// The result that the continuation receives.
    Datum(Datum),
    /// Whether a test holds.
    Truth(bool),
}

impl Primitive {
    /// The sorts of its operands.
    pub fn operands(self) -> &'static [Sort] {
        use Sort::{Numeral, String};
        match self {
            Self::NatSucc | Self::NatPred | Self::Succ | Self::Pred | Self::Decimal => &[Numeral],
            Self::Plus | Self::Minus | Self::Mult | Self::Div | Self::Mod => &[Numeral, Numeral],
            Self::Le | Self::Lt | Self::Eq => &[Numeral, Numeral],
            Self::Length => &[String],
            Self::Concat | Self::SameString => &[String, String],
            Self::Substring => &[String, Numeral, Numeral],
        }
    }

    /// Whether it chooses between two terms.
    pub fn is_test(self) -> bool {
        matches!(self, Self::Le | Self::Lt | Self::Eq | Self::SameString)
    }

    /// Whether no string goes in or comes out, so that [`on_words`](Self::on_words) can answer.
    pub fn is_arithmetic(self) -> bool {
        self != Self::Decimal && self.operands()[0] == Sort::Numeral
    }

    /// Whether [`apply`](Self::apply) has an answer. `None` stands for a term that is no datum.
    pub fn check(self, operands: &[Option<DatumRef<'_>>]) -> Result<(), Fault> {
        use DatumRef::{Numeral, String};
        for (position, (&sort, operand)) in self.operands().iter().zip(operands).enumerate() {
            match (sort, operand) {
                (Sort::Numeral, Some(Numeral(_))) | (Sort::String, Some(String(_))) => {}
                _ => return Err(Fault::Operand(position, sort)),
            }
        }
        match (self, operands) {
            (Self::NatSucc, [Some(Numeral(n))]) if n.is_negative() => Err(Fault::Negative),
            (Self::NatPred, [Some(Numeral(n))]) if !n.is_positive() => Err(Fault::Negative),
            (Self::Div | Self::Mod, [_, Some(Numeral(m))]) if m.is_zero() => {
                Err(Fault::DivisionByZero)
            }
            (Self::Substring, [Some(String(text)), Some(Numeral(start)), Some(Numeral(count))]) => {
                substring(text, start, count).map(drop).ok_or(Fault::OutOfRange)
            }
            _ => Ok(()),
        }
    }

    /// The meaning, on operands that pass [`check`](Self::check).
    pub fn apply(self, operands: &[Option<DatumRef<'_>>]) -> Answer {
        use DatumRef::{Numeral, String};
        let numeral = |n| Answer::Datum(Datum::Numeral(n));
        let string = |text| Answer::Datum(Datum::String(text));
        match (self, operands) {
            (Self::Succ | Self::NatSucc, &[Some(Numeral(n))]) => numeral(n + 1),
            (Self::Pred | Self::NatPred, &[Some(Numeral(n))]) => numeral(n - 1),
            (Self::Plus, &[Some(Numeral(n)), Some(Numeral(m))]) => numeral(n + m),
            (Self::Minus, &[Some(Numeral(n)), Some(Numeral(m))]) => numeral(n - m),
            (Self::Mult, &[Some(Numeral(n)), Some(Numeral(m))]) => numeral(n * m),
            (Self::Div, &[Some(Numeral(n)), Some(Numeral(m))]) => numeral(n.div_floor(m)),
            (Self::Mod, &[Some(Numeral(n)), Some(Numeral(m))]) => numeral(n.mod_floor(m)),
            (Self::Le, &[Some(Numeral(n)), Some(Numeral(m))]) => Answer::Truth(n <= m),
            (Self::Lt, &[Some(Numeral(n)), Some(Numeral(m))]) => Answer::Truth(n < m),
            (Self::Eq | Self::SameString, &[a, b]) => Answer::Truth(a == b),
            (Self::Concat, &[Some(String(a)), Some(String(b))]) => string([a, b].concat()),
            (Self::Length, &[Some(String(text))]) => numeral(text.chars().count().into()),
            (
                Self::Substring,
                &[Some(String(text)), Some(Numeral(start)), Some(Numeral(count))],
            ) => string(substring(text, start, count).expect("checked").to_owned()),
            (Self::Decimal, &[Some(Numeral(n))]) => string(n.to_string()),
            _ => unreachable!("the operands of {self:?} were not checked"),
        }
    }

    /// An upper bound on the bytes of the result.
    pub fn result_bytes(self, operands: &[Option<DatumRef<'_>>]) -> usize {
        let sizes = operands.iter().flatten().map(|operand| operand.bytes());
        match self {
            Self::Substring if let [Some(text), _, Some(DatumRef::Numeral(count))] = operands => {
                count.to_usize().map_or(0, |count| count.saturating_mul(4)).min(text.bytes())
            }
            Self::Mult | Self::Concat => sizes.sum(),
            Self::Decimal => sizes.sum::<usize>() * 5 / 2 + 2,
            Self::Le | Self::Lt | Self::Eq | Self::SameString | Self::Length => 8,
            _ => sizes.max().unwrap_or(0) + 1,
        }
    }

    /// The meaning on machine words, a truth value being 0 or 1. A unary primitive ignores `m`.
    /// `None` leaves the question to [`check`](Self::check) and [`apply`](Self::apply).
    #[inline(always)]
    pub fn on_words(self, n: i64, m: i64) -> Option<i64> {
        match self {
            Self::NatSucc if n >= 0 => n.checked_add(1),
            Self::NatPred if n > 0 => Some(n - 1),
            Self::Succ => n.checked_add(1),
            Self::Pred => n.checked_sub(1),
            Self::Plus => n.checked_add(m),
            Self::Minus => n.checked_sub(m),
            Self::Mult => n.checked_mul(m),
            Self::Div if m > 0 => Some(n.div_euclid(m)),
            Self::Mod if m > 0 => Some(n.rem_euclid(m)),
            Self::Le => Some((n <= m).into()),
            Self::Lt => Some((n < m).into()),
            Self::Eq => Some((n == m).into()),
            _ => None,
        }
    }
}

impl fmt::Display for Primitive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NatPred => f.write_str("nat_pred"),
            _ => f.write_str(Builtin::Primitive(*self).name()),
        }
    }
}

fn substring<'a>(text: &'a str, start: &BigInt, count: &BigInt) -> Option<&'a str> {
    let rest = &text[byte_offset(text, start.to_usize()?)?..];
    Some(&rest[..byte_offset(rest, count.to_usize()?)?])
}

fn byte_offset(text: &str, characters: usize) -> Option<usize> {
    if text.as_bytes().get(..characters)?.is_ascii() {
        return Some(characters);
    }
    text.char_indices().map(|(at, _)| at).chain([text.len()]).nth(characters)
}
