//! The codes that `quote` gives to stacks.
//!
//! Terms are hash-consed without the names of their variables, so two stacks get the same number
//! exactly when they are the same closed terms up to those names.

use lamc_compiler::builtin::Builtin;
use lamc_compiler::scope::{Instruction, Scope};
use rustc_hash::FxHashMap;

use super::Closed;
use super::fold::{self, Layer, Memo};
use crate::Datum;

/// Names a closed term or a stack, up to the names of bound variables.
pub(crate) type Number = usize;

#[derive(PartialEq, Eq, Hash)]
enum Nameless {
    Bound(u32),
    Lambda(Number),
    Apply(Number, Number),
    Datum(Box<Datum>),
    Builtin(Builtin),
    Defined(Box<str>),
    Continuation(Option<(Number, Number)>),
}

/// The stacks that one run has quoted.
#[derive(Default)]
pub(crate) struct Quotes {
    terms: FxHashMap<Nameless, Number>,
    codes: FxHashMap<Number, i64>,
    data_bytes: usize,
}

impl Quotes {
    /// The code of a stack. Only the parts that `known` lacks are read, so an engine that keeps it
    /// from one call to the next pays for what is new.
    pub(crate) fn code<'a, C: Closed<'a>>(
        &mut self,
        stack: C::Stack,
        scope: &Scope,
        known: &mut impl Memo<Number>,
    ) -> i64 {
        let number = fold::stack::<C, _>(stack, scope, known, |layer| {
            let mut bytes = 0;
            let term = match layer {
                Layer::Bound(index, _) => Nameless::Bound(index),
                Layer::Lambda(_, body) => Nameless::Lambda(body),
                Layer::Apply(function, argument) => Nameless::Apply(function, argument),
                Layer::Datum(datum) => {
                    bytes = size_of::<Datum>() + datum.borrow().bytes();
                    Nameless::Datum(Box::new(datum))
                }
                Layer::Instruction(Instruction::Builtin(builtin)) => Nameless::Builtin(builtin),
                Layer::Instruction(other) => Nameless::Defined(other.name().into()),
                Layer::Continuation(cell) => Nameless::Continuation(cell),
            };
            let fresh = self.terms.len();
            *self.terms.entry(term).or_insert_with(|| {
                self.data_bytes += bytes;
                fresh
            })
        });
        let fresh = self.codes.len() as i64;
        *self.codes.entry(number).or_insert(fresh)
    }

    /// The memory that the tables take, with room for them to double.
    pub(crate) fn bytes(&self) -> usize {
        let tables = self.terms.capacity() * size_of::<(Nameless, Number)>()
            + self.codes.capacity() * size_of::<(Number, i64)>();
        2 * tables + self.data_bytes
    }
}
