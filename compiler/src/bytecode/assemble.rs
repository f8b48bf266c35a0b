//! Builds a [`Function`]: numbers its registers and resolves its labels.

use super::{Function, Kind, Label, List, Op, Reg};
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
    block_stride: u32,
}

impl Assembler {
    pub(crate) fn new(unit: UnitId, counting: bool) -> Self {
        let function = Function {
            unit,
            ops: Vec::with_capacity(16),
            constants: Vec::new(),
            tallies: Vec::new(),
            signatures: Vec::new(),
            registers: 1,
            stride: 0,
            lists: Vec::with_capacity(24),
        };
        Self { function, counting, labels: Vec::new(), next: 1, block_stride: 0 }
    }

    pub(crate) fn finish(mut self) -> Function {
        for label in self.function.ops.iter_mut().filter_map(Op::label_mut) {
            *label = self.labels[*label as usize];
        }
        self.function.stride += self.block_stride;
        self.function
    }

    pub(crate) fn label(&mut self) -> Label {
        self.labels.push(Label::MAX);
        self.labels.len() as Label - 1
    }

    /// Puts a label here, on a path that has set the registers below `next`.
    pub(crate) fn place(&mut self, label: Label, next: Reg) {
        self.labels[label as usize] = self.function.ops.len() as Label;
        self.next = next;
    }

    pub(crate) fn block(&mut self, label: Label, kinds: &[Kind]) {
        self.function.stride += std::mem::take(&mut self.block_stride);
        self.place(label, kinds.len() as Reg);
        self.function.registers = self.function.registers.max(self.next);
        self.emit(Op::Block { index: self.function.signatures.len() as u32 });
        self.function.signatures.push(kinds.into());
    }

    pub(crate) fn emit(&mut self, op: Op) {
        self.function.ops.push(op);
    }

    /// Emits an instruction that sets `count` registers, and returns the first.
    pub(crate) fn define(&mut self, count: u16, op: impl FnOnce(Reg) -> Op) -> Reg {
        let to = self.next;
        self.next = to.saturating_add(count);
        self.function.registers = self.function.registers.max(self.next);
        self.emit(op(to));
        to
    }

    pub(crate) fn list(&mut self, registers: &[Reg]) -> List {
        let lists = &mut self.function.lists;
        let list = List(lists.len() as u32);
        lists.push(registers.len() as u16);
        lists.extend(registers);
        list
    }

    pub(crate) fn constant(&mut self, constant: Constant) -> Reg {
        let index = self.function.constants.len() as u32;
        self.function.constants.push(constant);
        self.define(1, |to| Op::Constant { to, index })
    }

    pub(crate) fn field(&mut self, closure: Reg, index: u16) -> Reg {
        self.define(1, |to| Op::Field { to, closure, index })
    }

    pub(crate) fn closure(&mut self, unit: UnitId, fields: &[Reg]) -> Reg {
        let fields = self.list(fields);
        self.define(1, |to| Op::Closure { to, unit, fields })
    }

    pub(crate) fn push(&mut self, values: &[Reg]) {
        if !values.is_empty() {
            let values = self.list(values);
            self.emit(Op::Push { values });
        }
    }

    pub(crate) fn count(&mut self, tally: &Tally) {
        if self.counting && tally.steps() > 0 {
            self.block_stride = self.block_stride.max(tally.steps());
            self.emit(Op::Count { index: self.function.tallies.len() as u32 });
            self.function.tallies.push(tally.clone());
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
        (self.function.ops.len() - 1, self.next)
    }

    pub(crate) fn end_exit(&mut self, (start, set_before): (usize, Reg)) {
        let mut read = Vec::new();
        for &op in &self.function.ops[start + 1..] {
            self.function.reads(op, |r| read.extend((r < set_before).then_some(r)));
        }
        read.sort_unstable();
        read.dedup();
        let list = self.list(&read);
        if let Op::Exit { live, .. } = &mut self.function.ops[start] {
            *live = list;
        }
    }
}
