//! The steps that the driver makes itself, because they reach outside the machine or may take long.
//! No native frame is on the call stack while they run.

use lamc_compiler::builtin::{Answer, Builtin, Primitive};
use lamc_compiler::optimise::Event;
use lamc_compiler::scope::{Instruction, Scope};
use lamc_compiler::term::DatumRef;
use lamc_compiler::units::{Constant, Origin, Place, UnitId, Units};
use lamc_runtime::{Slot, View};

use super::Compiled;
use super::context::boxed;
use super::view::{self, TermView};
use crate::host::{Inner, Large};
use crate::readback::{Closed, Shape, with_operands};
use crate::store::{Halt, Store};
use crate::{Next, Result, Value, calculator};

/// What the driver does for a unit that has no rule.
#[derive(Clone, Copy)]
#[repr(u32)]
pub(super) enum Service {
    Datum,
    Builtin(Builtin),
    Host { arity: u32, index: u32 },
}

impl Service {
    pub(super) fn of(origin: &Origin) -> Self {
        match *origin {
            Origin::Instruction(Instruction::Builtin(builtin)) => Self::Builtin(builtin),
            Origin::Instruction(Instruction::Host { arity, index, .. }) => {
                Self::Host { arity: arity as u32, index: index as u32 }
            }
            _ => Self::Datum,
        }
    }
}

impl Compiled {
    /// Makes the step of a unit that has no rule.
    #[inline(always)]
    pub(super) fn serve(
        &mut self,
        unit: UnitId,
        service: Service,
        store: &mut Store,
    ) -> Result<Option<Halt>> {
        let halt = match service {
            _ if self.context.fuel == 0 => return Ok(self.cannot_step(&store.scope)),
            Service::Host { arity, index } => {
                self.call_host(arity as usize, index as usize, store)?
            }
            Service::Builtin(Builtin::Stop) => Some(Halt::Stopped),
            Service::Builtin(Builtin::Quote) => self.quote(store),
            Service::Builtin(print) => self.print(print, store)?,
            Service::Datum => Some(Halt::Stuck),
        };
        if (self.counting || self.recording.is_some()) && halt != Some(Halt::Stuck) {
            self.note(unit)?;
        }
        Ok(halt)
    }

    /// Counts and records a step that the driver has made.
    #[inline(never)]
    fn note(&mut self, unit: UnitId) -> Result<()> {
        if let (true, Origin::Instruction(instruction)) = (self.counting, self.units.origin(unit)) {
            self.context.fuel -= 1;
            self.counts.call(instruction.name(), 1);
        }
        self.record(Event { unit, small: false, holds: false })
    }

    /// `print ⋆ d·u·π ≻ u ⋆ π`
    #[inline(never)]
    fn print(&mut self, builtin: Builtin, store: &mut Store) -> Result<Option<Halt>> {
        let mut stack = self.process(&store.scope).stack;
        let Some((datum, _)) = stack.next().and_then(Closed::datum).zip(stack.next()) else {
            return Ok(Some(Halt::Stuck));
        };
        store.print(builtin, || datum)?;
        self.context.proceed(2, [], Slot::Argument(1));
        Ok(None)
    }

    /// `quote ⋆ t·π ≻ t ⋆ code(π)·π`
    #[inline(never)]
    fn quote(&mut self, store: &mut Store) -> Option<Halt> {
        let mut stack = self.process(&store.scope).stack;
        if stack.next().is_none() {
            return Some(Halt::Stuck);
        }
        let code = store.quotes.code::<TermView>(
            stack,
            &store.scope,
            &mut rustc_hash::FxHashMap::default(),
        );
        self.context.charge(store.quotes.bytes());
        self.context.proceed(1, [Slot::Integer(code)], Slot::Argument(0));
        None
    }

    #[inline(always)]
    fn call_host(&mut self, arity: usize, index: usize, store: &mut Store) -> Result<Option<Halt>> {
        // Looking into a closure that was just made would stall on its header.
        let has_boxed = self.context.memory.has_boxed();
        let Some(terms) = self.context.memory.arguments(arity) else {
            return Ok(Some(Halt::Stuck));
        };
        if self.arguments.len() < arity {
            self.arguments.resize(arity, 0.into());
        }
        let arguments = &mut self.arguments[..arity];
        for (depth, (argument, term)) in arguments.iter_mut().zip(terms).enumerate() {
            *argument = match term.small() {
                Some(n) => n.into(),
                None if has_boxed && let View::Boxed(boxed) = term.view() => {
                    Value::argument(depth, Some(view::borrow(boxed)))
                }
                None => Value::argument(depth, None),
            };
        }
        let memory = &mut self.context.memory;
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
        unusual.map_or(Ok(()), |next| self.follow(arity, &next, store))?;
        Ok(None)
    }

    #[cold]
    fn follow(&mut self, arity: usize, next: &Next<'_>, store: &mut Store) -> Result<()> {
        store.check(next.head.iter().chain(next.arguments()))?;
        let head = match &next.head {
            Some(head) => self.slot(head, &store.scope),
            None => self.constant(|units| Constant::Static(units.builtin(Builtin::Stop))),
        };
        self.proceed(arity, head, next.arguments(), &store.scope);
        Ok(())
    }

    /// Pops `count` arguments, and goes on with `head` applied to `arguments`.
    pub(super) fn proceed<'a>(
        &mut self,
        count: usize,
        head: Slot,
        arguments: impl DoubleEndedIterator<Item = &'a Value<'a>>,
        scope: &Scope,
    ) {
        let pushes: Vec<_> = arguments.rev().map(|argument| self.slot(argument, scope)).collect();
        self.context.proceed(count, pushes, head);
    }

    fn slot(&mut self, value: &Value<'_>, scope: &Scope) -> Slot {
        match &value.0 {
            Inner::Integer(n) => Slot::Integer(*n),
            Inner::Argument(depth) => Slot::Argument(*depth),
            Inner::Large(large) => match &**large {
                Large::Datum(datum) => Slot::Datum(boxed(datum.clone().into_inner())),
                Large::Program(program) => {
                    self.constant(|units| units.closed_term(&program.0, scope))
                }
            },
        }
    }

    /// A constant that may be new to the machine.
    pub(super) fn constant(&mut self, find: impl FnOnce(&mut Units) -> Constant) -> Slot {
        let constant = find(&mut self.units);
        self.catch_up();
        match constant {
            Constant::Small(n) => Slot::Integer(n),
            Constant::Literal(literal) => Slot::Literal(literal.0 as usize),
            Constant::Static(unit) => Slot::Static(unit.0),
        }
    }

    /// Answers a primitive whose operands are huge. Its code finds the answer when it is tried again.
    pub(super) fn compute_huge(&mut self, unit: UnitId, store: &mut Store) -> Option<Halt> {
        let demand = self.with_operands(unit, calculator::demand);
        let admitted =
            demand.and_then(|bytes| self.context.memory.admit(bytes).or(Err(Halt::OutOfMemory)));
        let answer = admitted.and_then(|()| {
            self.with_operands(unit, |primitive, operands| {
                store.calculator.apply(primitive, operands, &store.signal)
            })
        });
        let (answer, code) = match answer {
            Ok(answer) => {
                (answer, self.slots[unit.index()].plain.as_ref().expect("it has just run"))
            }
            Err(halt) => return Some(halt),
        };
        self.context.prepared = Some(answer);
        code.run(&mut self.context, &self.jit);
        None
    }

    /// Whether the test in head position holds.
    pub(super) fn holds(&self, unit: UnitId) -> bool {
        self.with_operands(unit, |test, operands| {
            test.check(operands).is_ok() && test.apply(operands) == Answer::Truth(true)
        })
    }

    /// Calls `use_them` with the primitive that the unit in head position applies, and its operands.
    fn with_operands<T>(
        &self,
        unit: UnitId,
        use_them: impl FnOnce(Primitive, &[Option<DatumRef<'_>>]) -> T,
    ) -> T {
        let (primitive, shapes) = self.operands(unit).expect("the unit applies a primitive");
        with_operands(shapes, |operands| use_them(primitive, operands))
    }

    /// The primitive that the unit in head position applies, if any, and the operands that are data.
    pub(super) fn operands(
        &self,
        unit: UnitId,
    ) -> Option<(Primitive, impl Iterator<Item = Option<Shape<'_, ()>>>)> {
        let (primitive, places) = self.units.rule(unit)?.primitive()?;
        let shape = |place| match place {
            Place::Stack(depth) => view::datum(self.context.memory.stack().nth(depth)?),
            Place::Small(n) => Some(Shape::Small(n)),
        };
        Some((primitive, places.map(shape)))
    }
}
