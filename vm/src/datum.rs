//! Numerals and strings, as the embedder sees them.

use std::fmt;

use lamc_compiler::datum::{self, DatumRef};

use num_bigint::BigInt;
use num_traits::ToPrimitive;

/// A numeral or a string. It displays as `print` writes it.
///
/// Every integer type, [`BigInt`] and strings convert to it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Datum {
    /// A signed integer of any size.
    Numeral(BigInt),
    /// Unicode text.
    String(String),
}

impl Datum {
    /// The numeral, if it is one and fits.
    pub fn to_i64(&self) -> Option<i64> {
        match self {
            Self::Numeral(n) => n.to_i64(),
            Self::String(_) => None,
        }
    }

    pub(crate) fn borrow(&self) -> DatumRef<'_> {
        match self {
            Self::Numeral(n) => DatumRef::Numeral(n),
            Self::String(text) => DatumRef::String(text),
        }
    }

    pub(crate) fn copy_of(datum: DatumRef<'_>) -> Self {
        match datum {
            DatumRef::Numeral(n) => Self::Numeral(n.clone()),
            DatumRef::String(text) => Self::String(text.to_owned()),
        }
    }

    pub(crate) fn into_inner(self) -> datum::Datum {
        match self {
            Self::Numeral(n) => datum::Datum::Numeral(n),
            Self::String(text) => datum::Datum::String(text),
        }
    }
}

impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.borrow().fmt(f)
    }
}

macro_rules! convert {
    ($variant:ident: $($source:ty),*) => {$(
        impl From<$source> for Datum {
            #[inline]
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

convert!(Numeral: i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize, BigInt);
convert!(String: &str, String);
