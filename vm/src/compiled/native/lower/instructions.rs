//! Each instruction's part.

use cranelift_codegen::ir;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use lamc_compiler::bytecode::{Label, Op, Reg};
use lamc_compiler::units::UnitId;
use lamc_runtime::word::{CONTINUATION, OBJECT, STACK, Word};
use rustc_hash::FxHashMap;

use super::super::abi;
use super::super::job::Job;
use super::super::writer::{Ssa, Writer};
use super::state::{EMPTY_STACK, Held, Lowering, WORD};
use crate::compiled::table::Tier;

pub(in super::super) fn function(
    job: &Job,
    isa: &dyn TargetIsa,
    scratch: &mut FunctionBuilderContext,
) -> ir::Function {
    let mut function = ir::Function::with_name_signature(Default::default(), abi::function());
    let mut code = Writer(FunctionBuilder::new(&mut function, scratch));
    let [closure, cache_top, heap_top, entry] = code.begin()[..] else {
        unreachable!("a function has four parameters")
    };
    let (cache, heap) = (code.0.declare_var(I64), code.0.declare_var(I64));
    code.0.def_var(cache, cache_top);
    code.0.def_var(heap, heap_top);
    let mut lowering = Lowering {
        code,
        job,
        c: isa.default_call_conv(),
        entry,
        pool: None,
        closure,
        cache,
        heap,
        registers: vec![Held::Loaded(closure); job.shape.registers.into()],
        loaded: FxHashMap::default(),
        labels: vec![None; job.shape.ops.len()],
        headers: FxHashMap::default(),
        departure: None,
        exit: None,
    };
    lowering.all();
    lowering.code.0.seal_all_blocks();
    lowering.code.0.finalize(isa.frontend_config());
    function
}

impl Lowering<'_> {
    fn all(&mut self) {
        let mut is_reached = true;
        for (at, &op) in (0..).zip(&self.job.shape.ops) {
            if let Op::Block { .. } = op {
                let block = self.label(at);
                self.code.0.switch_to_block(block);
                for (held, &value) in self.registers.iter_mut().zip(self.code.0.block_params(block))
                {
                    *held = Held::Loaded(value);
                }
                is_reached = true;
            } else if let Some(block) = self.labels[at as usize] {
                self.code.resume(block);
                self.loaded.clear();
                is_reached = true;
            }
            if is_reached {
                self.instruction(at, op);
                is_reached = !op.ends_path() && !matches!(op, Op::Exit { .. });
            }
        }
        self.shared_blocks();
    }

    fn instruction(&mut self, at: Label, op: Op) {
        let shape = &*self.job.shape;
        let (to, result) = match op {
            Op::Constant { to, index } => {
                let constant = self.pooled(index);
                return self.set(to, constant);
            }
            Op::Field { to, closure, index } => {
                let offset = WORD * (1 + i32::from(index)) - OBJECT as i32;
                let closure = self.get(closure);
                return self.set(to, Held::At(closure, offset));
            }
            Op::Closure { to, header, fields } => {
                let header = self.pooled(header);
                let header = self.load(header);
                (to, self.allocate(Some(header), shape.list(fields), OBJECT))
            }
            Op::Stack { to, slots, below } => {
                (to, self.allocate(None, &[shape.list(slots), &[below]].concat(), STACK))
            }
            Op::Continuation { to, stack } => (to, self.retag(stack, STACK, CONTINUATION)),
            Op::StackOf { to, continuation } => (to, self.retag(continuation, CONTINUATION, STACK)),
            Op::Grab { to, count, otherwise } => match (self.job.tier, count) {
                (Tier::Base, _) => return self.grab_cached(to, count, otherwise),
                (Tier::Region, 1) => (to, self.grab_one(otherwise)),
                (Tier::Region, _) => return self.grab(to, count, otherwise),
            },
            Op::Split { to, count, stack, otherwise } => {
                let mut stack = self.get(stack);
                for to in to..to + count {
                    let (top, rest) = self.split(stack, otherwise);
                    self.set(to, Held::Loaded(top));
                    stack = rest;
                }
                (to + count, stack)
            }
            Op::Push { values } => return self.push(at, shape.list(values)),
            Op::Save { to } => (to, self.save()),
            Op::Restore { stack } => {
                let stack = self.get(stack);
                self.code.write(abi::FAR, stack);
                return self.clear_cache();
            }
            Op::Guard { value, unit, fields, otherwise } => {
                return self.guard(at, value, (unit, fields), otherwise);
            }
            Op::GuardSmall { value, otherwise } => {
                let value = self.get(value);
                let is_other = self.code.mask(value, 1);
                return self.fail_if(is_other, otherwise);
            }
            Op::Arithmetic { primitive, to, left, right, otherwise } => {
                let (n, m, otherwise) = (self.get(left), self.get(right), self.label(otherwise));
                (to, self.code.arithmetic(primitive, n, m, otherwise))
            }
            Op::Branch { primitive, holds, left, right, otherwise } => {
                let (n, m, otherwise) = (self.get(left), self.get(right), self.label(otherwise));
                return self.code.test(primitive, holds, n, m, otherwise);
            }
            Op::Compute { primitive, to, operands, otherwise } => {
                let mut arguments =
                    [vec![self.code.word(primitive as i64)], self.list(operands)].concat();
                arguments.resize(4, arguments[0]);
                let result = self.call(abi::compute as *const (), &arguments);
                let has_failed = self.code.compare(IntCC::Equal, result, EMPTY_STACK);
                self.fail_if(has_failed, otherwise);
                (to, result)
            }
            Op::Count { index, steps } => return self.count(index, steps),
            Op::Block { .. } => return,
            Op::Prologue { cache } => return self.prologue(cache),
            Op::Poll { live, cache, otherwise } => {
                return self.poll(at - 1, live, cache, otherwise);
            }
            Op::Jump { target, arguments } => {
                let (block, arguments) = (self.label(target), self.list(arguments));
                return self.code.jump(block, &arguments);
            }
            Op::Decline { grabbed } => return self.decline(grabbed),
            Op::Exit { exit, live } => return self.side_exit(exit, shape.list(live)),
            Op::Enter { closure } => {
                let closure = self.take(closure);
                return self.enter(closure);
            }
            Op::EnterStatic { index } => {
                let closure = self.pooled(index);
                let closure = self.load(closure);
                return self.enter_static(closure);
            }
        };
        self.set(to, Held::Loaded(result));
    }

    fn retag(&mut self, register: Reg, old: u64, new: u64) -> Ssa {
        let value = self.get(register);
        self.code.offset(value, new as i32 - old as i32)
    }

    fn guard(&mut self, at: Label, value: Reg, (unit, fields): (UnitId, u16), otherwise: Label) {
        let (term, expected) = (self.get(value), Word::header(unit.0, fields.into()).bits() as i64);
        let is_other = if unit == UnitId::CONTINUATION {
            self.lacks_tag(term, CONTINUATION)
        } else if fields == 0 {
            self.code.compare(IntCC::NotEqual, term, expected)
        } else {
            let header =
                self.headers.remove(&at).unwrap_or_else(|| self.load_header(value, otherwise));
            self.code.compare(IntCC::NotEqual, header, expected)
        };
        self.fail_if(is_other, otherwise);
    }

    /// Tests the tag and loads the header once for a whole chain of `Guard`s.
    fn load_header(&mut self, value: Reg, mut otherwise: Label) -> Ssa {
        let mut chain = Vec::new();
        while let Op::Guard { value: same, fields: 1.., otherwise: next, .. } =
            self.job.shape.ops[otherwise as usize]
            && same == value
        {
            chain.push(std::mem::replace(&mut otherwise, next));
        }
        let term = self.get(value);
        let is_no_object = self.lacks_tag(term, OBJECT);
        self.fail_if(is_no_object, otherwise);
        let header = self.code.load(term, -(OBJECT as i32));
        self.headers.extend(chain.into_iter().map(|at| (at, header)));
        header
    }
}
