//! Instructions that the embedder carries out.

use std::fmt;

use lamc_compiler::term::DatumRef;
use num_traits::ToPrimitive;
use smallvec::SmallVec;

use crate::{Datum, Program};

/// Why a host instruction failed. `?` converts any error to it, and any string.
pub type HostError = Box<dyn std::error::Error + Send + Sync>;

pub(crate) type HostFunction =
    Box<dyn for<'call> FnMut(&[Value<'call>]) -> Result<Next<'call>, HostError> + Send>;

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
pub struct Value<'call>(pub(crate) Inner<'call>);

#[derive(Clone, Debug)]
pub(crate) enum Inner<'call> {
    Integer(i64),
    /// The argument at a depth, and the datum that it is.
    Argument(usize, Option<DatumRef<'call>>),
    Datum(Box<Datum>),
    Program(Program),
}

impl Value<'_> {
    /// The numeral, if it is one and fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match &self.0 {
            Inner::Integer(n) => Some(*n),
            Inner::Argument(_, Some(DatumRef::Numeral(n))) => n.to_i64(),
            Inner::Datum(datum) => datum.to_i64(),
            Inner::Argument(..) | Inner::Program(_) => None,
        }
    }

    /// A copy of the numeral or string, if it is one.
    pub fn to_datum(&self) -> Option<Datum> {
        match &self.0 {
            Inner::Integer(n) => Some(Datum::from(*n)),
            Inner::Argument(_, datum) => datum.map(Datum::copy_of),
            Inner::Datum(datum) => Some((**datum).clone()),
            Inner::Program(_) => None,
        }
    }
}

impl<T: Into<Datum>> From<T> for Value<'_> {
    #[inline]
    fn from(datum: T) -> Self {
        let datum = datum.into();
        Self(datum.to_i64().map_or_else(|| Inner::Datum(Box::new(datum)), Inner::Integer))
    }
}

impl<'call> From<&Value<'call>> for Value<'call> {
    #[inline]
    fn from(value: &Value<'call>) -> Self {
        value.clone()
    }
}

impl From<&Program> for Value<'_> {
    fn from(program: &Program) -> Self {
        Self(Inner::Program(program.clone()))
    }
}

/// How a run goes on after a host instruction: a head, and what to push on the stack that the
/// instruction's arguments have left.
pub struct Next<'call> {
    /// `None` is `stop`.
    pub(crate) head: Option<Value<'call>>,
    pub(crate) arguments: SmallVec<[Value<'call>; 2]>,
}

impl<'call> Next<'call> {
    /// Goes on with `head`.
    #[inline]
    pub fn enter(head: impl Into<Value<'call>>) -> Self {
        Self { head: Some(head.into()), arguments: SmallVec::new() }
    }

    /// Goes on with the built-in `stop`.
    pub fn stop() -> Self {
        Self { head: None, arguments: SmallVec::new() }
    }

    /// Gives the head one more argument: `enter(k).with(a).with(b)` leads to `k ⋆ a·b·π`.
    #[inline]
    #[must_use]
    pub fn with(mut self, argument: impl Into<Value<'call>>) -> Self {
        self.arguments.push(argument.into());
        self
    }
}

impl fmt::Debug for Next<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Next")
            .field("head", &self.head)
            .field("arguments", &self.arguments)
            .finish()
    }
}
