//! The steps that the driver makes itself, because they reach outside the machine or may take long.
//! No native frame is on the call stack while they run.

use lamc_compiler::builtin::{Answer, Builtin, Primitive};
use lamc_compiler::optimise::Event;
use lamc_compiler::scope::{Instruction, Scope};
use lamc_compiler::term::DatumRef;
use lamc_compiler::units::{Constant, Origin, Place, UnitId, Units};
use lamc_runtime::Slot;
use smallvec::SmallVec;

use super::Compiled;
use super::context::boxed;
use super::view::{self, TermView};
use crate::host::Inner;
use crate::readback::{Closed, Shape, with_operands};
use crate::world::{Halt, World};
use crate::{Result, Value, calculator};

/// Terms to push, the topmost last.
pub(super) type Pushes = SmallVec<[Slot; 2]>;

impl Compiled {
    /// Makes the step of a unit that has no rule.
    pub(super) fn serve(&mut self, unit: UnitId, world: &mut World) -> Result<Option<Halt>> {
        let Origin::Instruction(instruction) = self.units.origin(unit) else {
            return Ok(Some(Halt::Stuck));
        };
        if self.context.fuel == 0 {
            return Ok(self.cannot_step(&world.scope));
        }
        let halt = match *instruction {
            Instruction::Host { arity, index, .. } => self.call_host(arity, index, world)?,
            Instruction::Builtin(Builtin::Stop) => Some(Halt::Stopped),
            Instruction::Builtin(Builtin::Quote) => self.quote(world),
            Instruction::Builtin(print) => self.print(print, world)?,
            Instruction::Defined(_) => unreachable!("a definition has a rule"),
        };
        if halt != Some(Halt::Stuck) {
            if let (true, Origin::Instruction(instruction)) =
                (self.counting, self.units.origin(unit))
            {
                self.context.fuel -= 1;
                self.counts.call(instruction.name(), 1);
            }
            self.record(Event { unit, small: false, holds: false })?;
        }
        Ok(halt)
    }

    /// `print ⋆ d·u·π ≻ u ⋆ π`
    fn print(&mut self, builtin: Builtin, world: &mut World) -> Result<Option<Halt>> {
        let mut stack = self.process(&world.scope).stack;
        let Some((datum, _)) = stack.next().and_then(Closed::datum).zip(stack.next()) else {
            return Ok(Some(Halt::Stuck));
        };
        world.print(builtin, || datum)?;
        self.context.proceed(2, [], Slot::Argument(1));
        Ok(None)
    }

    /// `quote ⋆ t·π ≻ t ⋆ code(π)·π`
    fn quote(&mut self, world: &mut World) -> Option<Halt> {
        let mut stack = self.process(&world.scope).stack;
        if stack.next().is_none() {
            return Some(Halt::Stuck);
        }
        let code =
            world.quotes.code::<TermView>(stack, &world.scope, Some(self.usage().collections));
        self.context.charge(world.quotes.bytes());
        self.context.proceed(1, [Slot::Integer(code)], Slot::Argument(0));
        None
    }

    fn call_host(&mut self, arity: usize, index: usize, world: &mut World) -> Result<Option<Halt>> {
        let mut arguments = SmallVec::<[Value; 4]>::new();
        for (depth, term) in self.context.memory.stack().take(arity).enumerate() {
            arguments.push(Value(match view::datum::<()>(term) {
                Some(Shape::Small(n)) => Inner::Integer(n),
                Some(Shape::Datum(datum)) => Inner::Argument(depth, Some(datum)),
                _ => Inner::Argument(depth, None),
            }));
        }
        if arguments.len() < arity {
            return Ok(Some(Halt::Stuck));
        }
        let next = world.call_host(index, &arguments)?;
        let (units, scope) = (&mut self.units, &world.scope);
        let size = (units.count(), units.literal_count());
        let pushes: Pushes =
            next.arguments.iter().rev().map(|value| resolve(value, units, scope)).collect();
        let head = match &next.head {
            Some(head) => resolve(head, units, scope),
            None => Slot::Static(units.builtin(Builtin::Stop).0),
        };
        drop((next, arguments));
        if size != (self.units.count(), self.units.literal_count()) {
            self.catch_up();
        }
        self.context.proceed(arity, pushes, head);
        Ok(None)
    }

    /// Answers a primitive whose operands are huge. Its code finds the answer when it is tried again.
    pub(super) fn compute_huge(&mut self, unit: UnitId, world: &mut World) -> Option<Halt> {
        let demand = self.with_operands(unit, calculator::demand);
        let admitted =
            demand.and_then(|bytes| self.context.memory.admit(bytes).or(Err(Halt::OutOfMemory)));
        let answer = admitted.and_then(|()| {
            self.with_operands(unit, |primitive, operands| {
                world.calculator.apply(primitive, operands, &world.signal)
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

pub(super) fn slot(constant: Constant) -> Slot {
    match constant {
        Constant::Small(n) => Slot::Integer(n),
        Constant::Literal(literal) => Slot::Literal(literal.0 as usize),
        Constant::Static(unit) => Slot::Static(unit.0),
    }
}

#[inline]
pub(super) fn resolve(value: &Value<'_>, units: &mut Units, scope: &Scope) -> Slot {
    match &value.0 {
        Inner::Integer(n) => Slot::Integer(*n),
        Inner::Argument(depth, _) => Slot::Argument(*depth),
        Inner::Datum(datum) => Slot::Datum(boxed((**datum).clone().into_inner())),
        Inner::Program(program) => slot(units.closed_term(&program.0, scope)),
    }
}
