//! The steps that have no rule, because they reach outside the machine. The driver makes them, so
//! no native frame is on the call stack while they run.

use lamc_compiler::builtin::Builtin;
use lamc_compiler::scope::{Instruction, Scope};
use lamc_compiler::units::{Constant, UnitId, Units};
use lamc_runtime::{Part, View, WeakMap};

use super::context::{Context, boxed};
use super::view::{self, StackView, TermView};
use crate::error::Result;
use crate::host::{Inner, Large, Next, Value};
use crate::readback::{Closed, Key, Memo, Number};
use crate::store::{Halt, Store};

/// What the driver does for a unit that has no rule.
#[derive(Clone, Copy)]
pub(super) enum Service {
    Stop,
    Quote,
    Print(Builtin),
    Host { arity: usize, index: usize },
}

impl Service {
    #[inline(always)]
    pub(super) fn of(unit: UnitId, units: &Units) -> Option<Self> {
        match *units.instruction(unit)? {
            Instruction::Host { arity, index, .. } => Some(Self::Host { arity, index }),
            Instruction::Builtin(Builtin::Stop) => Some(Self::Stop),
            Instruction::Builtin(Builtin::Quote) => Some(Self::Quote),
            Instruction::Builtin(it @ (Builtin::Print | Builtin::Guess)) => Some(Self::Print(it)),
            _ => None,
        }
    }

    /// Makes the step. `buffer` is for the arguments of a host instruction.
    #[inline(always)]
    pub(super) fn perform(
        self,
        context: &mut Context,
        store: &mut Store,
        buffer: &mut Vec<Value<'static>>,
    ) -> Result<Option<Halt>> {
        match self {
            Self::Host { arity, index } => call_host(arity, index, context, store, buffer),
            Self::Stop => Ok(Some(Halt::Stopped)),
            Self::Quote => Ok(quote(context, store)),
            Self::Print(builtin) => print(builtin, context, store),
        }
    }
}

/// `print ⋆ d·u·π ≻ u ⋆ π`
#[inline(never)]
fn print(builtin: Builtin, context: &mut Context, store: &mut Store) -> Result<Option<Halt>> {
    let mut stack = context.process(&store.scope).stack;
    let Some((datum, _)) = stack.next().and_then(Closed::datum).zip(stack.next()) else {
        return Ok(Some(Halt::Stuck));
    };
    store.print(builtin, &datum, &|| context.steps())?;
    context.proceed(2, [], Part::Argument(1));
    Ok(None)
}

/// `quote ⋆ t·π ≻ t ⋆ code(π)·π`
#[inline(never)]
fn quote(context: &mut Context, store: &mut Store) -> Option<Halt> {
    let Context { memory, units, .. } = context;
    let quoted = memory.with_far_stack(|mut stack, known| {
        stack.next()?;
        let (stack, mut memo) = (StackView(stack, units), Numbers(known));
        let code = store.quotes.code::<TermView>(stack, &store.scope, &mut memo);
        Some((code, known.bytes()))
    });
    let (code, bytes) = match quoted {
        Ok(Some(quoted)) => quoted,
        Ok(None) => return Some(Halt::Stuck),
        Err(_) => return Some(Halt::OutOfMemory),
    };
    context.charge(store.quotes.bytes() + bytes);
    context.proceed(1, [Part::Integer(code)], Part::Argument(0));
    None
}

/// What `quote` has read of one memory, while it reads that memory.
struct Numbers<'m>(&'m mut WeakMap);

impl Memo<Number> for Numbers<'_> {
    fn recall(&self, (Key::Term((identity, _)) | Key::Stack(identity)): Key) -> Option<Number> {
        self.0.get(identity)
    }

    fn remember(&mut self, (Key::Term((identity, _)) | Key::Stack(identity)): Key, number: Number) {
        // SAFETY: the identity is that of a part of the stack that is being read.
        unsafe { self.0.insert(identity, number) }
    }
}

#[inline(always)]
fn call_host(
    arity: usize,
    index: usize,
    context: &mut Context,
    store: &mut Store,
    buffer: &mut Vec<Value<'static>>,
) -> Result<Option<Halt>> {
    // Looking into a closure that was just made would stall on its header.
    let has_boxed = context.memory.has_boxed();
    let Some(terms) = context.memory.arguments(arity) else {
        return Ok(Some(Halt::Stuck));
    };
    if buffer.len() < arity {
        buffer.resize(arity, 0.into());
    }
    let arguments = &mut buffer[..arity];
    for (depth, (argument, term)) in arguments.iter_mut().zip(terms).enumerate() {
        *argument = match term.small() {
            Some(n) => n.into(),
            None if has_boxed && let View::Boxed(boxed) = term.view() => {
                Value::argument(depth, Some(view::borrow(boxed)))
            }
            None => Value::argument(depth, None),
        };
    }
    let memory = &mut context.memory;
    let unusual = store.call_host(index, arguments, |next| {
        let is_done = match (
            next.head.as_ref().map(|head| &head.0),
            next.first.as_ref().map(|first| &first.0),
        ) {
            (Some(&Inner::Argument(k)), None) => memory.answer(arity, k, None),
            (Some(&Inner::Argument(k)), Some(&Inner::Integer(n))) if next.rest.is_none() => {
                memory.answer(arity, k, Some(n))
            }
            _ => false,
        };
        (!is_done).then(|| Box::new(std::mem::replace(next, Next::stop())))
    })?;
    unusual.map_or(Ok(()), |next| follow(arity, &next, context, store))?;
    Ok(None)
}

#[cold]
fn follow(arity: usize, next: &Next<'_>, context: &mut Context, store: &mut Store) -> Result<()> {
    store.check(next.head.iter().chain(next.arguments()))?;
    let head = match &next.head {
        Some(head) => part(head, context, &store.scope),
        None => {
            let stop = Constant::Static(context.units.builtin(Builtin::Stop));
            context.part(stop)
        }
    };
    proceed(arity, head, next.arguments(), context, &store.scope);
    Ok(())
}

/// Pops `count` arguments, and goes on with `head` applied to `arguments`.
pub(super) fn proceed<'a>(
    count: usize,
    head: Part,
    arguments: impl DoubleEndedIterator<Item = &'a Value<'a>>,
    context: &mut Context,
    scope: &Scope,
) {
    let pushes: Vec<_> = arguments.rev().map(|argument| part(argument, context, scope)).collect();
    context.proceed(count, pushes, head);
}

fn part(value: &Value<'_>, context: &mut Context, scope: &Scope) -> Part {
    match &value.0 {
        Inner::Integer(n) => Part::Integer(*n),
        Inner::Argument(depth) => Part::Argument(*depth),
        Inner::Large(large) => match &**large {
            Large::Datum(datum) => Part::Datum(boxed(datum.clone().into_inner())),
            Large::Program(program) => {
                let constant = context.units.closed_term(&program.0, scope);
                context.part(constant)
            }
        },
    }
}
