//! One rule at a time, straight from the table of units.
//!
//! This is how the driver runs what has no code yet or is being traced, the last few steps before a
//! limit, and whatever code has declined.

use lamc_compiler::builtin::Primitive;
use lamc_compiler::bytecode::ROOM;
use lamc_compiler::optimise::Event;
use lamc_compiler::units::{Action, Constant, Maker, Operands, Rule, Steps, UnitId};
use lamc_runtime::{Memory, TermRef, Tops, Word};
use smallvec::SmallVec;

use super::context::{Context, on_small, word};
use super::view;
use crate::calculator;
use crate::readback::with_operands;
use crate::store::{Halt, Store};

/// Why a rule has not fired. The process is as it was.
pub(super) enum Refusal {
    /// The stack is too short for the whole of it, or its operands are wrong.
    DoesNotApply,
    Halt(Halt),
}

/// Fires a rule of the unit in head position.
///
/// # Safety
/// The rule is one of that unit, and at least half of the reserve is left.
pub(super) unsafe fn fire(
    context: &mut Context,
    rule: &Rule,
    store: &mut Store,
) -> Result<(Event, Steps), Refusal> {
    context.add_literals();
    if rule.words as usize > ROOM / 2 {
        let room = context.memory.reserve(rule.words as usize + ROOM);
        room.or(Err(Refusal::Halt(Halt::OutOfMemory)))?;
    }
    let mut event = Event { unit: rule.unit, small: false, holds: false };
    let (mut next, mut result) = (rule.next, Word::default());
    // SAFETY: the reserve has room for a refill, and for all that the rule makes. Only `apply` can
    // collect, and no word is kept across it. Closures have the fields that their units say.
    unsafe {
        if !context.memory.hold(rule.grabs.into()) {
            return Err(Refusal::DoesNotApply);
        }
        if let Action::Compute(primitive, operands) | Action::Test(primitive, operands, _) =
            rule.action
        {
            (result, event.small) = apply(context, rule, (primitive, operands), store)?;
        }
        let Context { memory, units, .. } = context;
        let (arguments, tops) = pop(memory, rule);
        memory.set_tops(tops);
        match rule.action {
            Action::Go | Action::Compute(..) => {}
            Action::Test(.., fails) => {
                event.holds = result.number() == 1;
                next = if event.holds { next } else { fails };
            }
            Action::Save => result = memory.save().to_continuation(),
            Action::Restore => memory.restore(memory.head_word().to_stack()),
        }
        let mut site = Site { memory, tops: memory.tops(), arguments: &arguments, result };
        for &operand in units.operands(next.terms) {
            let term = units.make(rule, operand, &mut site);
            site.tops.push(term);
        }
        let (head, tops) = (site.tops.pop(), site.tops);
        memory.set_tops(tops);
        memory.enter(head);
    }
    Ok((event, next.steps))
}

/// The arguments of a rule, and the tops as they would be without them.
///
/// # Safety
/// The cache holds them.
unsafe fn pop(memory: &Memory, rule: &Rule) -> (SmallVec<[Word; 16]>, Tops) {
    let mut tops = memory.tops();
    // SAFETY: the cache holds them.
    ((0..rule.grabs).map(|_| unsafe { tops.pop() }).collect(), tops)
}

/// What the primitive of a rule gives, and whether that was a matter of small numerals.
///
/// # Safety
/// As for [`fire`], and the cache holds the rule's arguments.
unsafe fn apply(
    context: &mut Context,
    rule: &Rule,
    (primitive, operands): (Primitive, Operands),
    store: &mut Store,
) -> Result<(Word, bool), Refusal> {
    let read = |Context { memory, units, .. }: &Context| -> SmallVec<[Word; 3]> {
        // SAFETY: the cache holds the arguments. Operands are those or constants.
        let (arguments, tops) = unsafe { pop(memory, rule) };
        let mut site = Site { memory, tops, arguments: &arguments, result: Word::default() };
        units.operands(operands).iter().map(|&it| units.make(rule, it, &mut site)).collect()
    };
    let words = read(context);
    if let Some(result) = on_small(primitive, &words) {
        return Ok((result, true));
    }
    // SAFETY: the operands are live, and the reserve has room.
    if let Some(result) = unsafe { context.compute(primitive, &words) } {
        return Ok((result, false));
    }
    let data = |words: SmallVec<[Word; 3]>| {
        // SAFETY: each list of words is used before the next collection.
        words.into_iter().map(|word| view::datum::<()>(unsafe { TermRef::new(word) }))
    };
    let bytes = with_operands(data(words), |operands| {
        primitive.check(operands).or(Err(Refusal::DoesNotApply))?;
        calculator::demand(primitive, operands).map_err(Refusal::Halt)
    })?;
    context.memory.admit(bytes).or(Err(Refusal::Halt(Halt::OutOfMemory)))?;
    if let Some(alarm) = context.signal.ringing() {
        return Err(Refusal::Halt(Halt::Alarm(alarm)));
    }
    let answer = with_operands(data(read(context)), |operands| {
        store.calculator.apply(primitive, operands, &store.signal).map_err(Refusal::Halt)
    })?;
    // SAFETY: the reserve has room.
    Ok((unsafe { context.answer(answer) }, false))
}

/// A rule as it fires on the real process. Only [`fire`] and [`apply`] make one, under their
/// contract.
struct Site<'a> {
    memory: &'a Memory,
    tops: Tops,
    arguments: &'a [Word],
    result: Word,
}

impl Maker for Site<'_> {
    type Term = Word;

    fn constant(&mut self, constant: Constant) -> Word {
        word(constant, self.memory)
    }

    fn head(&mut self) -> Word {
        self.memory.head_word()
    }

    fn grabbed(&mut self, depth: u16) -> Word {
        self.arguments[usize::from(depth)]
    }

    fn result(&mut self) -> Word {
        self.result
    }

    fn field(&mut self, object: Word, _: UnitId, index: u16) -> Word {
        // SAFETY: the object is live, and has the fields of its unit.
        unsafe { object.field(index.into()) }
    }

    fn object(&mut self, unit: UnitId, fields: &[Word]) -> Word {
        // SAFETY: the reserve has room for the words of the rule.
        unsafe {
            let object = self.tops.closure(Word::header(unit.0, fields.len()));
            fields.iter().for_each(|&field| self.tops.append(field));
            object
        }
    }
}
