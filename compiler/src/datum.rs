//! Numerals and strings.

use std::fmt::{self, Write};

use num_bigint::BigInt;

/// A numeral or a string.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Datum {
    /// A signed integer of any size.
    Numeral(BigInt),
    /// Unicode text.
    String(String),
}

/// A borrowed [`Datum`]. It displays as `print` writes it, and debugs as a script spells it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DatumRef<'a> {
    /// A signed integer of any size.
    Numeral(&'a BigInt),
    /// Unicode text.
    String(&'a str),
}

impl Datum {
    /// Borrows the datum.
    pub fn borrow(&self) -> DatumRef<'_> {
        match self {
            Self::Numeral(n) => DatumRef::Numeral(n),
            Self::String(text) => DatumRef::String(text),
        }
    }
}

impl DatumRef<'_> {
    /// Copies the datum.
    pub fn to_datum(self) -> Datum {
        match self {
            Self::Numeral(n) => Datum::Numeral(n.clone()),
            Self::String(text) => Datum::String(text.to_owned()),
        }
    }

    /// The size of its digits or characters.
    pub fn bytes(self) -> usize {
        match self {
            Self::Numeral(n) => n.bits().div_ceil(8) as usize,
            Self::String(text) => text.len(),
        }
    }
}

impl fmt::Display for DatumRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Numeral(n) => write!(f, "{n}"),
            Self::String(text) => f.write_str(text),
        }
    }
}

impl fmt::Debug for DatumRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::String(text) = self else { return write!(f, "{self}") };
        f.write_char('"')?;
        for piece in text.split_inclusive(['\n', '\t', '"', '\\']) {
            let escape = match piece.as_bytes()[piece.len() - 1] {
                b'\n' => "\\n",
                b'\t' => "\\t",
                b'"' => "\\\"",
                b'\\' => "\\\\",
                _ => "",
            };
            f.write_str(&piece[..piece.len() - escape.len().min(1)])?;
            f.write_str(escape)?;
        }
        f.write_char('"')
    }
}
