//! The first tier: one rule becomes one function, with no analysis.
//!
//! Where the rule does not apply, the function exits with the process unchanged.

use rustc_hash::FxHashMap;

use super::{Assembler, Function, Label, Op, Reg};
use crate::builtin::Primitive;
use crate::units::{Action, Next, Operand, Rule, UnitId};

/// Compiles a rule of `unit`.
pub fn plain(unit: UnitId, rule: &Rule, counting: bool) -> Function {
    let mut plain = Plain {
        code: Assembler::new(unit, counting),
        result: 0,
        fields: [0; CACHED_FIELDS],
        links: FxHashMap::default(),
    };
    plain.rule(rule);
    plain.code.finish()
}

const ITSELF: Reg = 0;
const FIRST_GRABBED: Reg = 1;
const CACHED_FIELDS: usize = 32;

struct Plain {
    code: Assembler,
    result: Reg,
    /// The loads made so far, or `ITSELF`. Only rules without branches have fields.
    fields: [Reg; CACHED_FIELDS],
    links: FxHashMap<(Reg, u16), Reg>,
}

impl Plain {
    fn rule(&mut self, rule: &Rule) {
        let (count, short) = (rule.grabs, self.code.label());
        if count > 0 {
            self.code.define(count, |to| Op::Grab { to, count, otherwise: short });
        }
        match &rule.action {
            Action::Go(next) => self.go(next),
            Action::Compute(primitive, operands, next) => {
                self.primitive(*primitive, operands, count, next, None);
            }
            Action::Test(primitive, operands, holds, fails) => {
                self.primitive(*primitive, operands, count, holds, Some(fails));
            }
            Action::Save(next) => {
                let stack = self.code.define(1, |to| Op::Save { to });
                self.result = self.code.define(1, |to| Op::Continuation { to, stack });
                self.go(next);
            }
            Action::Restore(next) => {
                let stack = self.code.define(1, |to| Op::StackOf { to, continuation: ITSELF });
                self.code.emit(Op::Restore { stack });
                self.go(next);
            }
        }
        if count > 0 {
            self.give_up(short, 0);
        }
    }

    fn primitive(
        &mut self,
        primitive: Primitive,
        operands: &[Operand],
        grabbed: u16,
        next: &Next,
        fails: Option<&Next>,
    ) {
        let operands = self.operands(operands);
        let (general, fault, set) = (self.code.label(), self.code.label(), self.code.next);
        if primitive.is_arithmetic() {
            for &value in &operands {
                self.code.emit(Op::ExpectSmall { value, otherwise: general });
            }
            if let Some(fails) = fails {
                let other = self.code.branch(primitive, &operands, true);
                self.fork(next, other, fails);
            } else {
                self.result = self.code.arithmetic(primitive, &operands, general);
                self.go(next);
            }
        }
        self.code.place(general, set);
        if let Some(fails) = fails {
            let other = self.code.compare(primitive, &operands, true, fault);
            self.fork(next, other, fails);
        } else {
            self.result = self.code.compute(primitive, &operands, fault);
            self.go(next);
        }
        self.give_up(fault, grabbed);
    }

    fn fork(&mut self, holds: &Next, (label, set): (Label, Reg), fails: &Next) {
        self.go(holds);
        self.code.place(label, set);
        self.go(fails);
    }

    fn give_up(&mut self, label: Label, grabbed: u16) {
        self.code.place(label, FIRST_GRABBED + grabbed);
        let exit = self.code.begin_exit(0);
        self.code.push(&(FIRST_GRABBED..FIRST_GRABBED + grabbed).collect::<Vec<_>>());
        self.code.emit(Op::Enter { closure: ITSELF });
        self.code.end_exit(exit);
    }

    fn go(&mut self, next: &Next) {
        let arguments = self.operands(&next.arguments);
        self.code.push(&arguments);
        let closure = self.operand(&next.head);
        self.code.count(&next.tally);
        self.code.emit(Op::Enter { closure });
    }

    fn operands(&mut self, operands: &[Operand]) -> Vec<Reg> {
        operands.iter().map(|operand| self.operand(operand)).collect()
    }

    fn operand(&mut self, operand: &Operand) -> Reg {
        match operand {
            Operand::Constant(constant) => self.code.constant(*constant),
            Operand::Grabbed(depth) => FIRST_GRABBED + depth,
            Operand::Field(index) => self.field(ITSELF, *index),
            Operand::Path(path) => path.iter().fold(ITSELF, |from, &index| self.field(from, index)),
            Operand::Result => self.result,
            Operand::Closure(unit, fields) => {
                let fields = self.operands(fields);
                self.code.closure(*unit, &fields)
            }
        }
    }

    fn field(&mut self, closure: Reg, index: u16) -> Reg {
        let loaded = match self.fields.get_mut(usize::from(index)) {
            Some(loaded) if closure == ITSELF => loaded,
            _ => self.links.entry((closure, index)).or_insert(ITSELF),
        };
        if *loaded == ITSELF {
            *loaded = self.code.field(closure, index);
        }
        *loaded
    }
}
