//! The interpreter's loop. It goes from unit to unit by itself, while their code is its own.

use lamc_compiler::builtin::Primitive;
use lamc_compiler::bytecode::Reg;
use lamc_runtime::{Memory, Tops, Word};

use super::instruction::{Comparison, Instruction, Packed, Sum, Target};
use crate::compiled::context::Context;
use crate::compiled::table::{Entry, Leave, RoutineId};

/// Where to begin.
#[derive(Clone, Copy)]
pub(in crate::compiled) enum Start {
    /// With the term in head position.
    Head,
    /// At a side exit that native code has taken, from the region of this entry.
    SideExit(usize, u16),
}

/// The routine that is running.
struct Activation {
    routine: *mut Packed,
    id: RoutineId,
    first: *const Instruction,
    next: *const Instruction,
    frame: *mut Word,
    pool: *mut Word,
    tops: Tops,
}

/// Runs until the driver or native code is needed.
///
/// # Safety
/// There is an entry for every unit of the context. It leads to a routine that was packed from a
/// function of that unit which passes the verifier, and to that function's pool. For a side exit,
/// the frame has the registers that it lists.
#[inline(never)]
pub(in crate::compiled) unsafe fn run(
    entries: &mut [Entry],
    routines: &mut [Packed],
    context: &mut Context,
    start: Start,
) -> Leave {
    use Instruction as I;
    let (entries, routines) = (entries.as_mut_ptr(), routines.as_mut_ptr());
    let tops = context.memory.tops();
    // SAFETY: the verifier has checked that every label, register and word of the pool exists, that
    // each register holds a live word of the kind that its reader needs, and that the code keeps
    // within the memory's reserve. The memory has its tops back whenever it is used.
    unsafe {
        let (mut a, mut head) = match start {
            Start::Head => {
                (Activation::of(entries, routines, tops), Some(context.memory.take_head()))
            }
            Start::SideExit(entry, exit) => {
                let mut a = Activation::of(entries.add(entry), routines, tops);
                a.go((&*a.routine).exits[usize::from(exit)]);
                (a, None)
            }
        };
        let (closure, leave) = 'run: loop {
            // This is the `Prologue` of every function.
            if let Some(closure) = head {
                let entry = entries.add(closure.code() as usize);
                a = Activation::of(entry, routines, a.tops);
                if (*entry).countdown == 0 || !a.take_turn(context) {
                    break (closure, Leave::Done);
                }
                (*entry).countdown -= 1;
                if (*a.routine).has_text {
                    context.linkage.last_entry = entry.addr();
                }
                a.set(0, closure);
            }
            head = Some(loop {
                let instruction = &*a.next;
                a.next = a.next.add(1);
                match *instruction {
                    I::Load { to, index } => a.set(to, *a.pool.add(index as usize)),
                    I::Field { to, closure, index } => {
                        a.set(to, a.get(closure).field(index.into()))
                    }
                    I::Fields { to, closure, index } => {
                        let closure = a.get(closure);
                        a.set(to[0], closure.field(index[0].into()));
                        a.set(to[1], closure.field(index[1].into()));
                    }
                    I::Closure1 { to, ref fields, header } => a.closure(to, header, fields),
                    I::Closure2 { to, ref fields, header } => a.closure(to, header, fields),
                    I::Closure3 { to, ref fields, header } => a.closure(to, header, fields),
                    I::Closure4 { to, ref fields, header } => a.closure(to, header, fields),
                    I::Block { to } => a.set(to, a.tops.block()),
                    I::Append1(ref words) => a.append(words),
                    I::Append4(ref words) => a.append(words),
                    I::Continuation { to, stack } => a.set(to, a.get(stack).to_continuation()),
                    I::StackOf { to, continuation } => a.set(to, a.get(continuation).to_stack()),
                    I::Grab1 { to, otherwise } => a.grab(to, 1, otherwise, &mut context.memory),
                    I::Grab2 { to, otherwise } => a.grab(to, 2, otherwise, &mut context.memory),
                    I::Grab3 { to, otherwise } => a.grab(to, 3, otherwise, &mut context.memory),
                    I::Grab { to, count, otherwise } => {
                        a.grab(to, count, otherwise, &mut context.memory);
                    }
                    I::Split { to, count, stack, otherwise } => {
                        a.split(to, count, stack, otherwise)
                    }
                    I::Push1(ref terms) => a.push(terms),
                    I::Push2(ref terms) => a.push(terms),
                    I::Push3(ref terms) => a.push(terms),
                    I::Push4(ref terms) => a.push(terms),
                    I::Save { to } => {
                        let stack = a.with(context, |context| context.memory.save());
                        a.set(to, stack);
                    }
                    I::Restore { stack } => {
                        let stack = a.get(stack);
                        a.with(context, |context| context.memory.restore(stack));
                    }
                    I::GuardStatic { value, otherwise, unit } => {
                        a.unless(a.get(value) == Word::header(unit, 0), otherwise);
                    }
                    I::Guard { value, otherwise, unit } => {
                        a.unless(a.get(value).code() == unit, otherwise);
                    }
                    I::GuardSmall { value, otherwise } => {
                        a.unless(a.get(value).is_small(), otherwise);
                    }
                    // Small numerals are held doubled, which these four need not undo.
                    I::Plus(ref sum) => a.sum(sum, i64::checked_add),
                    I::Minus(ref sum) => a.sum(sum, i64::checked_sub),
                    I::Succ(ref sum) => a.sum(sum, |n, _| n.checked_add(2)),
                    I::Pred(ref sum) => a.sum(sum, |n, _| n.checked_sub(2)),
                    I::Arithmetic(primitive, ref sum) => a.arithmetic(primitive, sum),
                    I::Less(ref test) => a.compare(test, |n, m| n < m),
                    I::AtMost(ref test) => a.compare(test, |n, m| n <= m),
                    I::Equal(ref test) => a.compare(test, |n, m| n == m),
                    I::Unequal(ref test) => a.compare(test, |n, m| n != m),
                    I::Compute { primitive, to, operands, otherwise } => {
                        let operands = operands.map(|operand| a.get(operand));
                        let operands = &operands[..primitive.operands().len()];
                        match a.with(context, |context| context.compute(primitive, operands)) {
                            Some(result) => a.set(to, result),
                            None => a.go(otherwise),
                        }
                    }
                    I::Count { index, steps } => {
                        context.fuel -= u64::from(steps);
                        *a.pool.add(index as usize).cast::<u64>() += 1;
                    }
                    I::Move { to, from } => a.set(to, a.get(from)),
                    I::Move3 { ref to, ref from } => a.moves(to, from),
                    I::Jump { ref to, ref from, target } => {
                        a.moves(to, from);
                        a.go(target);
                    }
                    I::Loop { ref to, ref from, target } => {
                        a.moves(to, from);
                        a.go(target);
                        if a.take_turn(context) {
                            a.next = a.next.add(1);
                        } else {
                            std::hint::cold_path();
                        }
                    }
                    I::Poll { cache, live, otherwise } => {
                        let live = std::slice::from_raw_parts_mut(a.frame, live.into());
                        let steps = (*a.routine).most_steps;
                        let may_go_on = a.with(context, |context| context.poll(live, cache, steps));
                        a.unless(may_go_on && (*a.routine).budget > 0, otherwise);
                    }
                    I::Decline { grabbed } => {
                        a.tops.unpop(grabbed.into());
                        break 'run (a.get(0), Leave::Declined);
                    }
                    I::Enter { closure } => break a.get(closure),
                    I::EnterStatic { index } => break *a.pool.add(index as usize),
                    I::Exit { closure, exit } => {
                        break 'run (a.get(closure), Leave::SideExit(a.id, exit));
                    }
                }
            });
        };
        context.memory.set_tops(a.tops);
        context.memory.enter(closure);
        leave
    }
}

/// These share the contract of [`run`], and are all compiled into it.
#[expect(unsafe_op_in_unsafe_fn, reason = "each body is one unsafe operation")]
impl Activation {
    #[inline(always)]
    unsafe fn of(entry: *mut Entry, routines: *mut Packed, tops: Tops) -> Self {
        let (id, held) = ((*entry).routine, (&raw mut (*entry).pool).cast::<Word>());
        let routine = routines.add(id.index());
        let (first, frame) = ((&*routine).instructions.as_ptr(), (*routine).frame);
        let elsewhere = std::ptr::with_exposed_provenance_mut((*held).bits() as usize);
        let pool = if (*routine).has_inline_pool { held } else { elsewhere };
        Self { routine, id, first, next: first, frame, pool, tops }
    }

    /// Spends one turn of the routine's budget, unless something must be done first.
    #[inline(always)]
    unsafe fn take_turn(&self, context: &Context) -> bool {
        let routine = &mut *self.routine;
        if routine.budget <= 0
            || context.memory.is_due(self.tops)
            || context.fuel < routine.most_steps.into()
        {
            return false;
        }
        routine.budget -= 1;
        true
    }

    /// Lends the tops back to the memory.
    #[inline(always)]
    unsafe fn with<T>(&mut self, context: &mut Context, work: impl FnOnce(&mut Context) -> T) -> T {
        context.memory.set_tops(self.tops);
        let result = work(context);
        self.tops = context.memory.tops();
        result
    }

    #[inline(always)]
    unsafe fn get(&self, register: Reg) -> Word {
        *self.frame.add(register.into())
    }

    #[inline(always)]
    unsafe fn set(&self, register: Reg, word: Word) {
        *self.frame.add(register.into()) = word;
    }

    #[inline(always)]
    unsafe fn moves<const N: usize>(&self, to: &[Reg; N], from: &[Reg; N]) {
        (0..N).for_each(|at| self.set(to[at], self.get(from[at])));
    }

    #[inline(always)]
    unsafe fn go(&mut self, target: Target) {
        self.next = self.first.add(target as usize);
    }

    /// The hint keeps this a branch, which the processor predicts, and no conditional move.
    #[inline(always)]
    unsafe fn unless(&mut self, holds: bool, otherwise: Target) {
        if !holds {
            std::hint::cold_path();
            self.go(otherwise);
        }
    }

    #[inline(always)]
    unsafe fn closure<const N: usize>(&mut self, to: Reg, header: u16, fields: &[Reg; N]) {
        let closure = self.tops.closure(*self.pool.add(header.into()));
        self.append(fields);
        self.set(to, closure);
    }

    #[inline(always)]
    unsafe fn append<const N: usize>(&mut self, words: &[Reg; N]) {
        words.iter().for_each(|&word| self.tops.append(self.get(word)));
    }

    #[inline(always)]
    unsafe fn push<const N: usize>(&mut self, terms: &[Reg; N]) {
        terms.iter().for_each(|&term| self.tops.push(self.get(term)));
    }

    #[inline(always)]
    unsafe fn grab(&mut self, to: Reg, count: u16, otherwise: Target, memory: &mut Memory) {
        if !memory.holds(self.tops, count.into()) {
            std::hint::cold_path();
            memory.set_tops(self.tops);
            let is_held = memory.hold(count.into());
            self.tops = memory.tops();
            if !is_held {
                return self.go(otherwise);
            }
        }
        let to = self.frame.add(to.into());
        // A volatile write keeps so short a loop from being vectorised.
        (0..count.into()).for_each(|at| to.add(at).write_volatile(self.tops.pop()));
    }

    #[inline(always)]
    unsafe fn split(&mut self, to: Reg, count: u16, stack: Reg, otherwise: Target) {
        let mut stack = self.get(stack);
        for to in to..to + count {
            let Some((top, rest)) = stack.split() else { return self.go(otherwise) };
            self.set(to, top);
            stack = rest;
        }
        self.set(to + count, stack);
    }

    /// The bits of two registers, if both are small numerals.
    #[inline(always)]
    unsafe fn doubled(&self, left: Reg, right: Reg) -> Option<(i64, i64)> {
        let (n, m) = (self.get(left).bits(), self.get(right).bits());
        Word::from_bits(n | m).is_small().then_some((n as i64, m as i64))
    }

    #[inline(always)]
    unsafe fn sum(&mut self, sum: &Sum, operate: impl FnOnce(i64, i64) -> Option<i64>) {
        match self.doubled(sum.left, sum.right).and_then(|(n, m)| operate(n, m)) {
            Some(result) => self.set(sum.to, Word::from_bits(result as u64)),
            None => self.unless(false, sum.otherwise),
        }
    }

    #[inline(always)]
    unsafe fn arithmetic(&mut self, primitive: Primitive, sum: &Sum) {
        self.sum(sum, |n, m| primitive.on_words(n >> 1, m >> 1)?.checked_mul(2));
    }

    #[inline(always)]
    unsafe fn compare(&mut self, test: &Comparison, holds: impl FnOnce(i64, i64) -> bool) {
        match self.doubled(test.left, test.right) {
            Some((n, m)) => self.unless(holds(n, m), test.otherwise),
            None => self.unless(false, test.fault),
        }
    }
}
