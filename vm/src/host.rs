//! Instructions that the embedder carries out.

use std::marker::PhantomData;

use lamc_compiler::datum::DatumRef;
use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::{Datum, Program};

/// Why a host instruction failed. `?` converts any error to it, and any string.
pub type HostError = Box<dyn std::error::Error + Send + Sync>;

/// Only the embedder's function must work for any lifetime: inside the machine there is just one.
pub(crate) type HostFunction =
    Box<dyn FnMut(&[Value<'static>]) -> Result<Next<'static>, HostError> + Send>;

/// A closed term during one call of a host instruction: an argument, a datum or a [`Program`].
///
/// An argument that is no datum is opaque, and can only be handed back in a [`Next`]. Its lifetime
/// keeps it inside the call, so it cannot outlive a collection or reach another machine:
///
/// ```compile_fail,E0521
/// let mut kept = None;
/// lamc_vm::Machine::new().define_host("leak", 1, move |arguments| {
///     kept = Some(arguments[0].clone());
///     Ok(lamc_vm::Next::stop())
/// });
/// ```
#[derive(Clone, Debug)]
pub struct Value<'call>(pub(crate) Inner, PhantomData<&'call ()>);

/// Two words, so that the usual cases travel in registers and cost nothing to drop.
#[derive(Clone, Debug)]
pub(crate) enum Inner {
    Integer(i64),
    /// The argument at a depth.
    Argument(usize),
    Large(Box<Large>),
}

#[derive(Clone, Debug)]
pub(crate) enum Large {
    Datum(Datum),
    Program(Program),
}

impl Value<'_> {
    /// The numeral, if it is one and fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Inner::Integer(n) => Some(n),
            _ => self.to_datum()?.to_i64(),
        }
    }

    /// A copy of the numeral or string, if it is one.
    pub fn to_datum(&self) -> Option<Datum> {
        match &self.0 {
            Inner::Integer(n) => Some(Datum::from(*n)),
            Inner::Large(large) if let Large::Datum(datum) = &**large => Some(datum.clone()),
            _ => None,
        }
    }

    #[inline]
    pub(crate) const fn new(inner: Inner) -> Self {
        Self(inner, PhantomData)
    }

    /// The argument at a depth, which is `datum` if it is one.
    #[inline]
    pub(crate) fn argument(depth: usize, datum: Option<DatumRef<'_>>) -> Self {
        datum.map_or(Self::new(Inner::Argument(depth)), |datum| Datum::copy_of(datum).into())
    }

    /// The program, if it is one.
    #[inline]
    pub(crate) fn program(&self) -> Option<&Program> {
        match &self.0 {
            Inner::Large(large) if let Large::Program(program) = &**large => Some(program),
            _ => None,
        }
    }

    #[cold]
    fn large(large: Large) -> Self {
        Self::new(Inner::Large(Box::new(large)))
    }
}

macro_rules! convert {
    (integers: $($integer:ty),*; data: $($datum:ty),*) => {
        $(impl From<$integer> for Value<'_> {
            #[inline]
            fn from(n: $integer) -> Self {
                n.to_i64().map_or_else(|| Datum::from(n).into(), |n| Self::new(Inner::Integer(n)))
            }
        })*
        $(impl From<$datum> for Value<'_> {
            fn from(datum: $datum) -> Self {
                Self::large(Large::Datum(datum.into()))
            }
        })*
    };
}

convert! {
    integers: i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize;
    data: Datum, BigInt, &str, String
}

impl<'call> From<&Value<'call>> for Value<'call> {
    #[inline]
    fn from(value: &Value<'call>) -> Self {
        match value.0 {
            Inner::Integer(n) => Self::new(Inner::Integer(n)),
            Inner::Argument(depth) => Self::new(Inner::Argument(depth)),
            _ => value.clone(),
        }
    }
}

impl From<&Program> for Value<'_> {
    fn from(program: &Program) -> Self {
        Self::large(Large::Program(program.clone()))
    }
}

/// How a run goes on after a host instruction: a head, and what to push on the stack that the
/// instruction's arguments have left.
#[derive(Debug)]
pub struct Next<'call> {
    /// `None` is `stop`.
    pub(crate) head: Option<Value<'call>>,
    pub(crate) first: Option<Value<'call>>,
    pub(crate) rest: Option<Vec<Value<'call>>>,
}

impl<'call> Next<'call> {
    /// Goes on with `head`.
    #[inline]
    pub fn enter(head: impl Into<Value<'call>>) -> Self {
        Self { head: Some(head.into()), first: None, rest: None }
    }

    /// Goes on with the built-in `stop`.
    #[inline]
    pub fn stop() -> Self {
        Self { head: None, first: None, rest: None }
    }

    /// The arguments, the topmost first.
    pub(crate) fn arguments(&self) -> impl DoubleEndedIterator<Item = &Value<'call>> {
        self.first.iter().chain(self.rest.iter().flatten())
    }

    /// Gives the head one more argument: `enter(k).with(a).with(b)` leads to `k ⋆ a·b·π`.
    #[inline]
    #[must_use]
    pub fn with(mut self, argument: impl Into<Value<'call>>) -> Self {
        match self.first {
            None => self.first = Some(argument.into()),
            Some(_) => self.rest.get_or_insert_default().push(argument.into()),
        }
        self
    }
}
