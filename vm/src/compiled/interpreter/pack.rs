//! From bytecode to its packed form.

use lamc_compiler::builtin::Primitive;
use lamc_compiler::bytecode::{Label, Op, Reg, Shape};
use lamc_compiler::units::UnitId;
use lamc_runtime::Word;

use super::instruction::{Comparison, Instruction, Packed, Sum, Target};
use crate::compiled::table::{Tier, is_inline};

/// Packs a shape, with a budget of 0.
///
/// A region serves one function, so it reads the constants of that `pool` like
/// registers. `frame` provides so many words, which end with those given.
pub(in crate::compiled) fn pack(
    shape: &Shape,
    tier: Tier,
    pool: &[Word],
    frame: impl FnOnce(usize, &[Word]) -> *mut Word,
) -> Packed {
    let constants = if tier == Tier::Region { pool } else { &[] };
    let first_constant = usize::from(shape.registers) + 1;
    assert!(first_constant + constants.len() <= Reg::MAX.into(), "budgets keep functions small");
    let mut packer = Packer {
        shape,
        first_constant: (!constants.is_empty()).then_some(first_constant as Reg),
        places: (0..shape.registers).collect(),
        instructions: Vec::with_capacity(shape.ops.len()),
        starts: Vec::with_capacity(shape.ops.len()),
        guard: None,
        exit: None,
        exits: Vec::new(),
    };
    for (at, &op) in shape.ops.iter().enumerate() {
        packer.starts.push(packer.instructions.len() as Target);
        packer.op(at, op);
    }
    let Packer { mut instructions, starts, exits, .. } = packer;
    for instruction in &mut instructions {
        resolve(instruction, |label| starts[label as usize]);
    }
    Packed {
        instructions: instructions.into(),
        frame: frame(first_constant + constants.len(), constants),
        budget: 0,
        most_steps: shape.most_steps,
        has_text: shape.has_text,
        has_inline_pool: is_inline(shape, pool),
        exits: exits.into(),
    }
}

struct Packer<'a> {
    shape: &'a Shape,
    first_constant: Option<Reg>,
    /// The word of the frame that holds each register on the present path.
    places: Vec<Reg>,
    /// Until the end, their targets are the labels of the bytecode.
    instructions: Vec<Instruction>,
    /// Where each instruction of the bytecode begins.
    starts: Vec<Target>,
    /// The label of a `GuardSmall` that the next comparison stands in for.
    guard: Option<Label>,
    /// The side exit that the present path is in.
    exit: Option<u16>,
    exits: Vec<Target>,
}

impl Packer<'_> {
    fn op(&mut self, at: usize, op: Op) {
        use Instruction as I;
        let instruction = match op {
            Op::Prologue { .. } => return,
            Op::Block { index } => {
                self.set(0, self.shape.signatures[index as usize].len() as u16);
                return;
            }
            Op::Constant { to, index } => match self.first_constant {
                Some(first) => return self.places[usize::from(to)] = first + index as Reg,
                None => I::Load { to: self.set(to, 1), index },
            },
            Op::Field { to, closure, index } => return self.field(at, to, closure, index),
            Op::Closure { to, header, fields } => {
                let (fields, header) = (self.list(self.shape.list(fields)), header as u16);
                let (first, rest) = fields.split_at((fields.len() - 1) % 4 + 1);
                let to = self.set(to, 1);
                self.instructions.push(match *first {
                    [a] => I::Closure1 { to, fields: [a], header },
                    [a, b] => I::Closure2 { to, fields: [a, b], header },
                    [a, b, c] => I::Closure3 { to, fields: [a, b, c], header },
                    _ => {
                        I::Closure4 { to, fields: [first[0], first[1], first[2], first[3]], header }
                    }
                });
                return self.append(rest);
            }
            Op::Stack { to, slots, below } => {
                let (mut words, to) = (self.list(self.shape.list(slots)), self.set(to, 1));
                words.push(self.get(below));
                self.instructions.push(I::Block { to });
                return self.append(&words);
            }
            Op::Continuation { to, stack } => {
                I::Continuation { stack: self.get(stack), to: self.set(to, 1) }
            }
            Op::StackOf { to, continuation } => {
                I::StackOf { continuation: self.get(continuation), to: self.set(to, 1) }
            }
            Op::Grab { to, count, otherwise } => match (self.set(to, count), count) {
                (to, 1) => I::Grab1 { to, otherwise },
                (to, 2) => I::Grab2 { to, otherwise },
                (to, 3) => I::Grab3 { to, otherwise },
                (to, _) => I::Grab { to, count, otherwise },
            },
            Op::Split { to, count, stack, otherwise } => {
                I::Split { stack: self.get(stack), to: self.set(to, count + 1), count, otherwise }
            }
            Op::Push { values } => return self.push(self.shape.list(values)),
            Op::Save { to } => I::Save { to: self.set(to, 1) },
            Op::Restore { stack } => I::Restore { stack: self.get(stack) },
            Op::Guard { value, unit, fields, otherwise } => {
                let (value, is_static) =
                    (self.get(value), fields == 0 && unit != UnitId::CONTINUATION);
                match is_static {
                    true => I::GuardStatic { value, unit: unit.0, otherwise },
                    false => I::Guard { value, unit: unit.0, otherwise },
                }
            }
            Op::GuardSmall { value, otherwise } if self.is_checked_next(at, value, otherwise) => {
                return self.guard = Some(otherwise);
            }
            Op::GuardSmall { value, otherwise } => {
                I::GuardSmall { value: self.get(value), otherwise }
            }
            Op::Arithmetic { primitive, to, left, right, otherwise } => {
                self.guard = None;
                let (left, right) = (self.get(left), self.get(right));
                let sum = Sum { to: self.set(to, 1), left, right, otherwise };
                match primitive {
                    Primitive::Plus => I::Plus(sum),
                    Primitive::Minus => I::Minus(sum),
                    Primitive::Succ => I::Succ(sum),
                    Primitive::Pred => I::Pred(sum),
                    _ => I::Arithmetic(primitive, sum),
                }
            }
            Op::Branch { primitive, holds, left, right, otherwise } => {
                let fault = self.guard.take().unwrap_or(otherwise);
                let of = |left, right| Comparison {
                    left: self.get(left),
                    right: self.get(right),
                    otherwise,
                    fault,
                };
                match (primitive, holds) {
                    (Primitive::Lt, true) => I::Less(of(left, right)),
                    (Primitive::Lt, false) => I::AtMost(of(right, left)),
                    (Primitive::Le, true) => I::AtMost(of(left, right)),
                    (Primitive::Le, false) => I::Less(of(right, left)),
                    (_, true) => I::Equal(of(left, right)),
                    (_, false) => I::Unequal(of(left, right)),
                }
            }
            Op::Compute { primitive, to, operands, otherwise } => {
                let listed = self.list(self.shape.list(operands));
                let operands = [0, 1, 2].map(|at| listed[at.min(listed.len() - 1)]);
                I::Compute { primitive, to: self.set(to, 1), operands, otherwise }
            }
            Op::Count { index, steps } => I::Count { index, steps },
            Op::Poll { live, cache, otherwise } => I::Poll { cache, live, otherwise },
            Op::Jump { target, arguments } => return self.jump(target, self.shape.list(arguments)),
            Op::Decline { grabbed } => I::Decline { grabbed },
            Op::Exit { exit, .. } => {
                debug_assert_eq!(usize::from(exit), self.exits.len());
                self.exits.push(self.instructions.len() as Target);
                return self.exit = Some(exit);
            }
            Op::Enter { closure } => self.enter(self.get(closure)),
            Op::EnterStatic { index } => match self.first_constant {
                Some(first) => self.enter(first + index as Reg),
                None => I::EnterStatic { index },
            },
        };
        self.instructions.push(instruction);
    }

    fn get(&self, register: Reg) -> Reg {
        self.places[usize::from(register)]
    }

    fn list(&self, registers: &[Reg]) -> Vec<Reg> {
        registers.iter().map(|&register| self.get(register)).collect()
    }

    /// Notes that some registers are in their own places from now on.
    fn set(&mut self, first: Reg, count: u16) -> Reg {
        (first..first + count).for_each(|register| self.places[usize::from(register)] = register);
        first
    }

    /// Whether the arithmetic that follows a run of guards checks what one of them does.
    fn is_checked_next(&self, at: usize, value: Reg, label: Label) -> bool {
        let is_in_run =
            |op: &&Op| matches!(op, Op::GuardSmall { otherwise, .. } if *otherwise == label);
        match self.shape.ops[at..].iter().find(|op| !is_in_run(op)) {
            Some(&Op::Arithmetic { left, right, otherwise, .. }) if otherwise == label => {
                value == left || value == right
            }
            Some(&Op::Branch { left, right, .. }) => value == left || value == right,
            _ => false,
        }
    }

    fn field(&mut self, at: usize, to: Reg, closure: Reg, index: u16) {
        let (closure, to) = (self.get(closure), self.set(to, 1));
        if let Some(Op::Field { .. }) = at.checked_sub(1).map(|last| self.shape.ops[last])
            && let Some(last) = self.instructions.last_mut()
            && let Instruction::Field { to: first, closure: same, index: first_index } = *last
            && same == closure
        {
            *last = Instruction::Fields { to: [first, to], closure, index: [first_index, index] };
        } else {
            self.instructions.push(Instruction::Field { to, closure, index });
        }
    }

    fn append(&mut self, words: &[Reg]) {
        let (fours, rest) = words.as_chunks();
        self.instructions.extend(fours.iter().map(|&four| Instruction::Append4(four)));
        self.instructions.extend(rest.iter().map(|&one| Instruction::Append1([one])));
    }

    fn push(&mut self, values: &[Reg]) {
        let mut values = self.list(values);
        values.reverse();
        self.instructions.extend(values.chunks(4).map(|some| match *some {
            [a] => Instruction::Push1([a]),
            [a, b] => Instruction::Push2([a, b]),
            [a, b, c] => Instruction::Push3([a, b, c]),
            _ => Instruction::Push4([some[0], some[1], some[2], some[3]]),
        }));
    }

    fn jump(&mut self, target: Label, arguments: &[Reg]) {
        let spare = self.shape.registers;
        let mut moves = in_sequence((0..).zip(self.list(arguments)).collect(), spare);
        let last = moves.split_off(moves.len().saturating_sub(2));
        let (threes, rest) = moves.as_chunks::<3>();
        self.instructions.extend(threes.iter().map(|three| Instruction::Move3 {
            to: three.map(|(to, _)| to),
            from: three.map(|(_, from)| from),
        }));
        self.instructions.extend(rest.iter().map(|&(to, from)| Instruction::Move { to, from }));
        let last = [0, 1].map(|at| last.get(at).copied().unwrap_or((spare, spare)));
        let (to, from) = (last.map(|(to, _)| to), last.map(|(_, from)| from));
        self.instructions.push(match self.shape.ops[target as usize + 1] {
            Op::Poll { .. } => Instruction::Loop { to, from, target },
            _ => Instruction::Jump { to, from, target },
        });
    }

    fn enter(&mut self, closure: Reg) -> Instruction {
        match self.exit.take() {
            Some(exit) => Instruction::Exit { closure, exit },
            None => Instruction::Enter { closure },
        }
    }
}

/// Moves `(to, from)` that are to happen at once, as moves that can happen one after another.
fn in_sequence(mut moves: Vec<(Reg, Reg)>, spare: Reg) -> Vec<(Reg, Reg)> {
    moves.retain(|(to, from)| to != from);
    let mut sequence = Vec::with_capacity(moves.len());
    while let Some(&(blocked, _)) = moves.first() {
        let is_read = |register| moves.iter().any(|&(_, from)| from == register);
        if let Some(free) = moves.iter().position(|&(to, _)| !is_read(to)) {
            sequence.push(moves.remove(free));
            continue;
        }
        // Only cycles are left. The spare register opens one, which then unwinds whole.
        sequence.push((spare, blocked));
        moves.iter_mut().filter(|(_, from)| *from == blocked).for_each(|(_, from)| *from = spare);
    }
    sequence
}

/// Replaces the labels of an instruction.
fn resolve(instruction: &mut Instruction, place: impl Fn(Label) -> Target) {
    use Instruction as I;
    match instruction {
        I::Grab1 { otherwise: label, .. }
        | I::Grab2 { otherwise: label, .. }
        | I::Grab3 { otherwise: label, .. }
        | I::Grab { otherwise: label, .. }
        | I::Split { otherwise: label, .. }
        | I::GuardStatic { otherwise: label, .. }
        | I::Guard { otherwise: label, .. }
        | I::GuardSmall { otherwise: label, .. }
        | I::Compute { otherwise: label, .. }
        | I::Poll { otherwise: label, .. }
        | I::Jump { target: label, .. }
        | I::Loop { target: label, .. } => *label = place(*label),
        I::Plus(sum) | I::Minus(sum) | I::Succ(sum) | I::Pred(sum) | I::Arithmetic(_, sum) => {
            sum.otherwise = place(sum.otherwise);
        }
        I::Less(test) | I::AtMost(test) | I::Equal(test) | I::Unequal(test) => {
            (test.otherwise, test.fault) = (place(test.otherwise), place(test.fault));
        }
        _ => {}
    }
}
