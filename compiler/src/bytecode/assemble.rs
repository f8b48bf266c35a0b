//! Builds a [`Function`]: numbers its registers and resolves its labels.

use super::function::{Function, Kind, Label, List, Op, Pooled, Reg, Shape};
use crate::builtin::Primitive;
use crate::units::{Constant, Tally, UnitId};

pub(crate) struct Assembler {
    function: Function,
    counting: bool,
    /// Where each label stands. Until `finish`, instructions hold indices into this.
    labels: Vec<Label>,
    /// The first register that the present path has not set.
    pub(crate) next: Reg,
    /// The most steps that a path of the present block counts.
    block_steps: u32,
}

impl Default for Assembler {
    fn default() -> Self {
        let function = Function { unit: UnitId::DATUM, shape: Shape::default(), pool: Vec::new() };
        Self { function, counting: false, labels: Vec::new(), next: 0, block_steps: 0 }
    }
}

impl Assembler {
    /// Begins a function, in the buffers of the last one.
    pub(crate) fn begin(&mut self, unit: UnitId, has_text: bool, counting: bool) {
        let Function { shape, pool, .. } = &mut self.function;
        shape.ops.clear();
        shape.lists.clear();
        shape.signatures.clear();
        pool.clear();
        self.labels.clear();
        (shape.registers, shape.most_steps, shape.has_text) = (1, 0, has_text);
        (self.function.unit, self.counting, self.next, self.block_steps) = (unit, counting, 1, 0);
    }

    pub(crate) fn finish(&mut self) -> &mut Function {
        for label in self.function.shape.ops.iter_mut().filter_map(Op::label_mut) {
            *label = self.labels[*label as usize];
        }
        self.function.shape.most_steps += self.block_steps;
        &mut self.function
    }

    pub(crate) fn label(&mut self) -> Label {
        self.labels.push(Label::MAX);
        self.labels.len() as Label - 1
    }

    /// Puts a label here, on a path that has set the registers below `next`.
    pub(crate) fn place(&mut self, label: Label, next: Reg) {
        self.labels[label as usize] = self.function.shape.ops.len() as Label;
        self.next = next;
    }

    pub(crate) fn block(&mut self, label: Label, kinds: &[Kind]) {
        self.function.shape.most_steps += std::mem::take(&mut self.block_steps);
        self.place(label, kinds.len() as Reg);
        self.function.shape.registers = self.function.shape.registers.max(self.next);
        self.emit(Op::Block { index: self.function.shape.signatures.len() as u32 });
        self.function.shape.signatures.push(kinds.into());
    }

    pub(crate) fn emit(&mut self, op: Op) {
        self.function.shape.ops.push(op);
    }

    /// Emits an instruction that sets `count` registers, and returns the first.
    pub(crate) fn define(&mut self, count: u16, op: impl FnOnce(Reg) -> Op) -> Reg {
        let to = self.next;
        self.next = to.saturating_add(count);
        self.function.shape.registers = self.function.shape.registers.max(self.next);
        self.emit(op(to));
        to
    }

    pub(crate) fn list(&mut self, registers: &[Reg]) -> List {
        let lists = &mut self.function.shape.lists;
        let list = List(lists.len() as u32);
        lists.push(registers.len() as u16);
        lists.extend(registers);
        list
    }

    fn pool(&mut self, word: Pooled) -> u32 {
        self.function.pool.push(word);
        self.function.pool.len() as u32 - 1
    }

    pub(crate) fn enter_static(&mut self, unit: UnitId) {
        let index = self.pool(Pooled::Constant(Constant::Static(unit)));
        self.emit(Op::EnterStatic { index });
    }

    pub(crate) fn constant(&mut self, constant: Constant) -> Reg {
        let index = self.pool(Pooled::Constant(constant));
        self.define(1, |to| Op::Constant { to, index })
    }

    pub(crate) fn field(&mut self, closure: Reg, index: u16) -> Reg {
        self.define(1, |to| Op::Field { to, closure, index })
    }

    pub(crate) fn closure(&mut self, unit: UnitId, fields: &[Reg]) -> Reg {
        let (header, fields) = (self.pool(Pooled::Header(unit)), self.list(fields));
        self.define(1, |to| Op::Closure { to, header, fields })
    }

    pub(crate) fn push(&mut self, values: &[Reg]) {
        if !values.is_empty() {
            let values = self.list(values);
            self.emit(Op::Push { values });
        }
    }

    pub(crate) fn count(&mut self, tally: &Tally) {
        let steps = tally.total();
        if self.counting && steps > 0 {
            self.block_steps = self.block_steps.max(steps);
            let index = self.pool(Pooled::Counter(tally.clone()));
            self.emit(Op::Count { index, steps });
        }
    }

    /// Applies a primitive that is no test to operands that are known to be small.
    pub(crate) fn arithmetic(&mut self, primitive: Primitive, of: &[Reg], otherwise: Label) -> Reg {
        let (left, right) = (of[0], of[of.len() - 1]);
        self.define(1, |to| Op::Arithmetic { primitive, to, left, right, otherwise })
    }

    pub(crate) fn compute(&mut self, primitive: Primitive, of: &[Reg], otherwise: Label) -> Reg {
        let operands = self.list(of);
        self.define(1, |to| Op::Compute { primitive, to, operands, otherwise })
    }

    /// Goes on if a test on small operands comes out as `holds`. Returns the label for the other
    /// outcome, and its `next`.
    pub(crate) fn branch(&mut self, primitive: Primitive, of: &[Reg], holds: bool) -> (Label, Reg) {
        let otherwise = self.label();
        self.emit(Op::Branch { primitive, holds, left: of[0], right: of[1], otherwise });
        (otherwise, self.next)
    }

    /// As [`branch`](Self::branch), on any data. Goes to `fault` if the test has no answer.
    pub(crate) fn compare(
        &mut self,
        primitive: Primitive,
        of: &[Reg],
        holds: bool,
        fault: Label,
    ) -> (Label, Reg) {
        let truth = self.compute(primitive, of, fault);
        let zero = self.constant(Constant::Small(0));
        self.branch(Primitive::Eq, &[truth, zero], !holds)
    }

    /// Begins an exit. [`end_exit`](Self::end_exit) takes the result, after the exit's `Enter`.
    pub(crate) fn begin_exit(&mut self, exit: u16) -> (usize, Reg) {
        self.emit(Op::Exit { exit, live: List(0) });
        (self.function.shape.ops.len() - 1, self.next)
    }

    pub(crate) fn end_exit(&mut self, (start, set_before): (usize, Reg)) {
        let mut read = Vec::new();
        for &op in &self.function.shape.ops[start + 1..] {
            self.function.shape.reads(op, |r| read.extend((r < set_before).then_some(r)));
        }
        read.sort_unstable();
        read.dedup();
        let list = self.list(&read);
        if let Op::Exit { live, .. } = &mut self.function.shape.ops[start] {
            *live = list;
        }
    }
}
