//! From bytecode to Cranelift's IR, one instruction at a time.
//!
//! A block of bytecode is a tree whose registers are set once on each path, in order. So a register
//! is simply the SSA value that was last given to it, and only the two tops need variables.

mod memory;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Block, InstBuilder, MemFlagsData, Value};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use lamc_compiler::bytecode::{CacheUse, Label, List, Op, Reg};
use lamc_compiler::units::UnitId;
use lamc_runtime::value::{CODE_SHIFT, CONTINUATION, HEADER, OBJECT, STACK, TAG_MASK};
use lamc_runtime::{Value as Word, value};
use rustc_hash::FxHashMap;

use super::job::{Job, header};
use super::writer::Writer;
use super::{abi, stubs};
use crate::compiled::code::Tier;

const WORD: i32 = value::WORD as i32;
const EMPTY_STACK: i64 = Word::EMPTY_STACK.bits() as i64;

pub(super) fn function(
    job: &Job,
    isa: &dyn TargetIsa,
    scratch: &mut FunctionBuilderContext,
) -> ir::Function {
    let mut function = ir::Function::with_name_signature(Default::default(), abi::function());
    let mut code = Writer(FunctionBuilder::new(&mut function, scratch));
    let [closure, cache_top, heap_top] = stubs::begin(&mut code);
    let (cache, heap) = (code.0.declare_var(I64), code.0.declare_var(I64));
    code.0.def_var(cache, cache_top);
    code.0.def_var(heap, heap_top);
    let mut lowering = Lowering {
        code,
        job,
        c: isa.default_call_conv(),
        cache,
        heap,
        registers: vec![closure; job.function.registers.into()],
        labels: vec![None; job.function.ops.len()],
        headers: FxHashMap::default(),
        departure: None,
        exit: None,
    };
    lowering.all();
    lowering.code.0.seal_all_blocks();
    lowering.code.0.finalize(isa.frontend_config());
    function
}

struct Lowering<'a> {
    code: Writer<'a>,
    job: &'a Job,
    /// The convention of Rust's helpers.
    c: CallConv,
    /// The first free slot of the cache.
    cache: Variable,
    /// The next free word of the nursery.
    heap: Variable,
    registers: Vec<Value>,
    /// The block for each instruction that native code goes to.
    labels: Vec<Option<Block>>,
    /// For an `Expect` that only another's failure leads to, the header which that one loaded.
    headers: FxHashMap<Label, Value>,
    /// The block that enters the closure which it is given. All paths share it, for its size.
    departure: Option<Block>,
    /// Likewise, the block that returns the exit which it is given.
    exit: Option<Block>,
}

impl Lowering<'_> {
    fn all(&mut self) {
        let mut is_reached = true;
        for (at, &op) in (0..).zip(&self.job.function.ops) {
            if let Op::Block { .. } = op {
                let block = self.label(at);
                self.code.0.switch_to_block(block);
                self.registers
                    .iter_mut()
                    .zip(self.code.0.block_params(block))
                    .for_each(|(r, value)| *r = *value);
                is_reached = true;
            } else if let Some(block) = self.labels[at as usize] {
                self.code.resume(block);
                is_reached = true;
            }
            if is_reached {
                self.instruction(at, op);
                is_reached = !matches!(op, Op::Jump { .. } | Op::Exit { .. } | Op::Enter { .. });
            }
        }
        if let Some(block) = self.exit {
            self.code.0.set_cold_block(block);
            self.code.resume(block);
            self.store_tops();
            let exit = self.code.0.block_params(block)[0];
            self.code.ins().return_(&[exit]);
        }
        if let Some(block) = self.departure {
            self.code.resume(block);
            self.depart(self.code.0.block_params(block)[0]);
        }
    }

    fn instruction(&mut self, at: Label, op: Op) {
        let (to, result) = match op {
            Op::Constant { to, index } => {
                (to, self.code.word(self.job.constants[index as usize].bits() as i64))
            }
            Op::Field { to, closure, index } => (
                to,
                self.code.load(self.get(closure), WORD * (1 + i32::from(index)) - OBJECT as i32),
            ),
            Op::Closure { to, unit, fields } => {
                let header = self.code.word(header(unit, self.job.function.list(fields).len()));
                (to, self.allocate(&[vec![header], self.list(fields)].concat(), OBJECT))
            }
            Op::Stack { to, slots, below } => {
                (to, self.allocate(&[self.list(slots), vec![self.get(below)]].concat(), STACK))
            }
            Op::Continuation { to, stack } => {
                (to, self.code.offset(self.get(stack), CONTINUATION as i32 - STACK as i32))
            }
            Op::StackOf { to, continuation } => {
                (to, self.code.offset(self.get(continuation), STACK as i32 - CONTINUATION as i32))
            }
            Op::Grab { to, count: 1, otherwise } => (to, self.grab_one(otherwise)),
            Op::Grab { to, count, otherwise } => return self.grab(to, count, otherwise),
            Op::Split { to, count, stack, otherwise } => {
                let mut stack = self.get(stack);
                for to in to..to + count {
                    (self.registers[usize::from(to)], stack) = self.split(stack, otherwise);
                }
                (to + count, stack)
            }
            Op::Push { values } => {
                let values: Vec<_> = self.list(values).into_iter().rev().collect();
                return self.append(self.cache, &values);
            }
            Op::Save { to } => (to, self.save()),
            Op::Restore { stack } => {
                self.code.write(abi::FAR, self.get(stack));
                return self.clear_cache();
            }
            Op::Expect { value, unit, otherwise } => {
                return self.expect(at, value, unit, otherwise);
            }
            Op::ExpectSmall { value, otherwise } => {
                let is_other = self.code.mask(self.get(value), 1);
                return self.fail_if(is_other, otherwise);
            }
            Op::Arithmetic { primitive, to, left, right, otherwise } => {
                let otherwise = self.label(otherwise);
                (to, self.code.arithmetic(primitive, self.get(left), self.get(right), otherwise))
            }
            Op::Branch { primitive, holds, left, right, otherwise } => {
                let otherwise = self.label(otherwise);
                return self.code.test(
                    primitive,
                    holds,
                    self.get(left),
                    self.get(right),
                    otherwise,
                );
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
            Op::Count { index } => return self.count(index as usize),
            Op::Block { .. } => return,
            Op::Poll { cache, otherwise, .. } if at == 0 => {
                let otherwise = self.label(otherwise);
                return self.check_room(cache, otherwise);
            }
            Op::Poll { live, cache, otherwise } => {
                return self.poll(at - 1, live, cache, otherwise);
            }
            Op::Jump { target, arguments } => {
                let block = self.label(target);
                return self.code.jump(block, &self.list(arguments));
            }
            Op::Exit { live, .. } => {
                self.code.chill();
                self.store_registers(self.job.function.list(live).iter().copied());
                return self.exit(at);
            }
            Op::Enter { closure }
                if self
                    .code
                    .known(self.get(closure))
                    .is_some_and(|bits| self.job.hosts.contains(&bits)) =>
            {
                let arguments = self.with_tops(self.get(closure));
                return stubs::leave(&mut self.code, arguments);
            }
            Op::Enter { closure } => {
                let block = *self.departure.get_or_insert_with(|| self.code.block(1));
                return self.code.jump(block, &[self.get(closure)]);
            }
        };
        self.registers[usize::from(to)] = result;
    }

    fn expect(&mut self, at: Label, value: Reg, unit: UnitId, otherwise: Label) {
        let expected = header(unit, self.job.fields[&unit].into());
        let is_other = if unit == UnitId::CONTINUATION {
            self.lacks_tag(self.get(value), CONTINUATION)
        } else if self.job.fields[&unit] == 0 {
            self.code.compare(IntCC::NotEqual, self.get(value), expected)
        } else {
            let header =
                self.headers.remove(&at).unwrap_or_else(|| self.load_header(value, otherwise));
            self.code.compare(IntCC::NotEqual, header, expected)
        };
        self.fail_if(is_other, otherwise);
    }

    /// Tests the tag and loads the header once for a whole chain of `Expect`s.
    fn load_header(&mut self, value: Reg, mut otherwise: Label) -> Value {
        let mut chain = Vec::new();
        while let Op::Expect { value: same, unit, otherwise: next } =
            self.job.function.ops[otherwise as usize]
            && same == value
            && self.job.fields[&unit] > 0
        {
            chain.push(std::mem::replace(&mut otherwise, next));
        }
        let is_no_object = self.lacks_tag(self.get(value), OBJECT);
        self.fail_if(is_no_object, otherwise);
        let header = self.code.load(self.get(value), -(OBJECT as i32));
        self.headers.extend(chain.into_iter().map(|at| (at, header)));
        header
    }

    fn count(&mut self, index: usize) {
        let counter = self.code.word((self.job.counters_address + index * size_of::<u64>()) as i64);
        self.code.add_to(counter, 0, 1);
        let context = self.code.context();
        self.code.add_to(context, abi::FUEL, -i64::from(self.job.function.tallies[index].steps()));
    }

    /// The fast path of a poll.
    fn check_room(&mut self, cache: CacheUse, otherwise: Block) {
        let (heap, address) =
            (self.code.0.use_var(self.heap), self.code.word(self.job.limit_address as i64));
        let limit = self.code.ins().atomic_load(I64, MemFlagsData::trusted(), address);
        let is_full = self.code.ins().icmp(IntCC::UnsignedGreaterThan, heap, limit);
        self.code.branch_if(is_full, otherwise);
        if cache == CacheUse::Growing {
            let (top, brim) = (self.code.0.use_var(self.cache), self.code.read(abi::CACHE_BRIM));
            let is_full = self.code.ins().icmp(IntCC::UnsignedGreaterThan, top, brim);
            self.code.branch_if(is_full, otherwise);
        }
        if self.job.function.stride > 0 {
            let fuel = self.code.read(abi::FUEL);
            let is_low =
                self.code.compare(IntCC::UnsignedLessThan, fuel, self.job.function.stride.into());
            self.code.branch_if(is_low, otherwise);
        }
    }

    /// The slow path stores the block's registers, and begins the block again with those it gets back.
    fn poll(&mut self, block: Label, live: u16, cache: CacheUse, otherwise: Label) {
        if cache == CacheUse::Dead {
            self.clear_cache();
        }
        let (slow, body) = (self.code.cold_block(), self.code.block(0));
        self.check_room(cache, slow);
        self.code.jump(body, &[]);

        self.code.resume(slow);
        self.store_registers(0..live);
        let arguments =
            [live.into(), (cache == CacheUse::Dead).into(), self.job.function.stride.into()];
        let arguments = arguments.map(|n| self.code.word(n));
        let may_go_on = self.call(abi::poll as *const (), &arguments);
        let must_leave = self.code.compare(IntCC::Equal, may_go_on, 0);
        let (exit, reload) = (self.exit_arguments(otherwise), self.code.cold_block());
        self.code.ins().brif(must_leave, exit.0, &[exit.1.into()], reload, &[]);
        self.code.resume(reload);
        let (file, block) = (self.code.read(abi::REGISTERS), self.label(block));
        let registers: Vec<_> =
            (0..live).map(|r| self.code.load(file, WORD * i32::from(r))).collect();
        self.code.jump(block, &registers);

        self.code.resume(body);
    }

    /// The arguments of a native function.
    fn with_tops(&mut self, closure: Value) -> [Value; 3] {
        [closure, self.code.0.use_var(self.cache), self.code.0.use_var(self.heap)]
    }

    fn depart(&mut self, closure: Value) {
        let arguments = self.with_tops(closure);
        if self.job.tier == Tier::Plain {
            return stubs::leave(&mut self.code, arguments);
        }
        let (number, entries) = (self.code_number(closure), self.code.read(abi::ENTRIES));
        let scale = self.code.word(WORD.ilog2().into());
        let offset = self.code.ins().ishl(number, scale);
        let address = self.code.ins().iadd(entries, offset);
        let (function, signature) =
            (self.code.load(address, 0), self.code.0.import_signature(abi::function()));
        self.code.ins().return_call_indirect(signature, function, &arguments);
    }

    /// As [`Word::code`], with no branch to mispredict: a term that is no object stands in for its
    /// own header.
    fn code_number(&mut self, term: Value) -> Value {
        let (context, is_immediate) = (self.code.context(), self.lacks_tag(term, OBJECT));
        let (harmless, object) =
            (self.code.offset(context, abi::HEAD), self.code.offset(term, -(OBJECT as i32)));
        let address = self.code.ins().select(is_immediate, harmless, object);
        let loaded = self.code.load(address, 0);
        let header = self.code.ins().select(is_immediate, term, loaded);
        let (other, done, is_no_header) =
            (self.code.cold_block(), self.code.block(1), self.lacks_tag(header, HEADER));
        self.code.branch_if(is_no_header, other);
        let number = self.code.shift(header, CODE_SHIFT);
        self.code.jump(done, &[number]);

        self.code.resume(other);
        let [datum, continuation] =
            [UnitId::DATUM, UnitId::CONTINUATION].map(|unit| self.code.word(unit.0.into()));
        let is_datum = self.lacks_tag(term, CONTINUATION);
        let number = self.code.ins().select(is_datum, datum, continuation);
        self.code.jump(done, &[number]);
        self.code.resume(done);
        self.code.0.block_params(done)[0]
    }

    fn exit(&mut self, at: Label) {
        let (block, exit) = self.exit_arguments(at);
        self.code.jump(block, &[exit]);
    }

    /// The block that returns an exit, and what to give it.
    fn exit_arguments(&mut self, at: Label) -> (Block, Value) {
        let block = *self.exit.get_or_insert_with(|| self.code.block(1));
        (block, self.code.word(abi::encode_exit(self.job.function.unit, at)))
    }

    /// Calls `helper(context, arguments…)`, and returns its result.
    fn call(&mut self, helper: *const (), arguments: &[Value]) -> Value {
        let signature = abi::signature(self.c, 1 + arguments.len(), 1);
        let call = self.call_out(signature, helper.expose_provenance(), arguments);
        self.code.0.inst_results(call)[0]
    }

    fn call_out(
        &mut self,
        signature: ir::Signature,
        address: usize,
        arguments: &[Value],
    ) -> ir::Inst {
        self.store_tops();
        let (signature, address) =
            (self.code.0.import_signature(signature), self.code.word(address as i64));
        let arguments = [&[self.code.context()], arguments].concat();
        let call = self.code.ins().call_indirect(signature, address, &arguments);
        for (top, field) in [(self.cache, abi::CACHE_TOP), (self.heap, abi::HEAP_TOP)] {
            let value = self.code.read(field);
            self.code.0.def_var(top, value);
        }
        call
    }

    fn store_tops(&mut self) {
        for (top, field) in [(self.cache, abi::CACHE_TOP), (self.heap, abi::HEAP_TOP)] {
            let value = self.code.0.use_var(top);
            self.code.write(field, value);
        }
    }

    fn store_registers(&mut self, registers: impl Iterator<Item = Reg>) {
        let mut file = None;
        for r in registers {
            let file = *file.get_or_insert_with(|| self.code.read(abi::REGISTERS));
            self.code.store(self.get(r), file, WORD * i32::from(r));
        }
    }

    /// Zero if the value has the tag.
    fn lacks_tag(&mut self, value: Value, tag: u64) -> Value {
        let untagged = self.code.offset(value, -(tag as i32));
        self.code.mask(untagged, TAG_MASK as i64)
    }

    fn get(&self, register: Reg) -> Value {
        self.registers[usize::from(register)]
    }

    fn list(&self, list: List) -> Vec<Value> {
        self.job.function.list(list).iter().map(|&register| self.get(register)).collect()
    }

    fn label(&mut self, at: Label) -> Block {
        let function = &self.job.function;
        *self.labels[at as usize].get_or_insert_with(|| match function.ops[at as usize] {
            Op::Block { index } => self.code.block(function.signatures[index as usize].len()),
            Op::Exit { .. } => self.code.cold_block(),
            _ => self.code.block(0),
        })
    }

    fn fail_if(&mut self, condition: Value, otherwise: Label) {
        let block = self.label(otherwise);
        self.code.branch_if(condition, block);
    }
}
