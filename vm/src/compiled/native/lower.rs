//! From bytecode to Cranelift's IR, one instruction at a time.
//!
//! A block of bytecode is a tree whose registers are set once on each path, in order. So a register
//! is simply the SSA value that was last given to it, and only the two tops need variables.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    self, Block, BlockArg, InstBuilder, InstructionData, MemFlagsData, Opcode, Value,
};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use lamc_compiler::bytecode::{CacheUse, Label, List, Op, Reg};
use lamc_compiler::units::{UnitId, Units};
use lamc_runtime::value::{CODE_SHIFT, CONTINUATION, HEADER, OBJECT, STACK, TAG_MASK};
use lamc_runtime::{Value as Word, value};

use super::{Entry, abi, arithmetic, stubs};
use crate::compiled::code::{Code, Tier};

const WORD: i32 = value::WORD as i32;
const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// The machine that a function is lowered for.
#[derive(Clone, Copy)]
pub(super) struct Target<'a> {
    pub(super) isa: &'a dyn TargetIsa,
    pub(super) tier: Tier,
    pub(super) units: &'a Units,
    pub(super) preserving_call: Entry,
    pub(super) limit_address: usize,
    pub(super) cache_address: usize,
}

pub(super) fn function(
    code: &Code,
    target: Target<'_>,
    function: &mut ir::Function,
    scratch: &mut FunctionBuilderContext,
) {
    function.signature = abi::function();
    let mut builder = FunctionBuilder::new(function, scratch);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let [context, closure, cache_top, heap_top] = *builder.block_params(entry) else {
        unreachable!()
    };
    let (cache, heap) = (builder.declare_var(I64), builder.declare_var(I64));
    builder.def_var(cache, cache_top);
    builder.def_var(heap, heap_top);
    let registers = vec![closure; code.function.registers.into()];
    let labels = vec![None; code.function.ops.len()];
    let mut lowering = Lowering { builder, code, target, context, cache, heap, registers, labels };
    lowering.all();
    lowering.builder.seal_all_blocks();
    lowering.builder.finalize(target.isa.frontend_config());
}

pub(super) struct Lowering<'a> {
    pub(super) builder: FunctionBuilder<'a>,
    code: &'a Code,
    target: Target<'a>,
    context: Value,
    /// The first free slot of the cache.
    cache: Variable,
    /// The next free word of the nursery.
    heap: Variable,
    registers: Vec<Value>,
    /// The block for each instruction that native code goes to.
    labels: Vec<Option<Block>>,
}

impl Lowering<'_> {
    fn all(&mut self) {
        let mut is_reached = true;
        for (at, &op) in (0..).zip(&self.code.function.ops) {
            if matches!(op, Op::Block { .. }) || self.labels[at as usize].is_some() {
                let block = self.label(at);
                self.builder.switch_to_block(block);
                is_reached = true;
            }
            if is_reached {
                self.instruction(at, op);
                is_reached = !matches!(op, Op::Jump { .. } | Op::Exit { .. } | Op::Enter { .. });
            }
        }
    }

    fn instruction(&mut self, at: Label, op: Op) {
        let (to, result) = match op {
            Op::Constant { to, index } => {
                (to, self.word(self.code.constants[index as usize].bits() as i64))
            }
            Op::Field { to, closure, index } => {
                (to, self.load(self.get(closure), WORD * (1 + i32::from(index)) - OBJECT as i32))
            }
            Op::Closure { to, unit, fields } => {
                let header = self.word(self.header(unit));
                (to, self.allocate([vec![header], self.list(fields)].concat(), OBJECT))
            }
            Op::Stack { to, slots, below } => {
                (to, self.allocate([self.list(slots), vec![self.get(below)]].concat(), STACK))
            }
            Op::Continuation { to, stack } => {
                (to, self.offset(self.get(stack), CONTINUATION as i64 - STACK as i64))
            }
            Op::StackOf { to, continuation } => {
                (to, self.offset(self.get(continuation), STACK as i64 - CONTINUATION as i64))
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
            Op::Push { values } => return self.push(values),
            Op::Save { to } => (to, self.save()),
            Op::Restore { stack } => {
                self.store(self.get(stack), self.context, abi::FAR);
                return self.clear_cache();
            }
            Op::Expect { value, unit, otherwise } => {
                return self.expect(self.get(value), unit, otherwise);
            }
            Op::ExpectSmall { value, otherwise } => {
                let is_other = self.mask(self.get(value), 1);
                return self.fail_if(is_other, otherwise);
            }
            Op::Arithmetic { primitive, to, left, right, otherwise } => {
                (to, self.arithmetic(primitive, self.get(left), self.get(right), otherwise))
            }
            Op::Branch { primitive, left, right, otherwise } => {
                let (left, right) = (self.get(left), self.get(right));
                let fails = self.builder.ins().icmp(arithmetic::failure(primitive), left, right);
                return self.fail_if(fails, otherwise);
            }
            Op::Compute { primitive, to, operands, otherwise } => {
                let mut arguments =
                    [vec![self.word(primitive as i64)], self.list(operands)].concat();
                arguments.resize(4, arguments[0]);
                let result = self.call(abi::compute as *const (), &arguments);
                let has_failed =
                    self.compare(IntCC::Equal, result, Word::EMPTY_STACK.bits() as i64);
                self.fail_if(has_failed, otherwise);
                (to, result)
            }
            Op::Count { index } => {
                let steps = self.code.function.tallies[index as usize].steps();
                let counter = self
                    .word(self.code.counters[index as usize].as_ptr().expose_provenance() as i64);
                self.add_to(counter, 0, 1);
                return self.add_to(self.context, abi::FUEL, -i64::from(steps));
            }
            Op::Block { .. } => {
                let block = self.label(at);
                return self.take_parameters(block);
            }
            Op::Poll { live, cache, otherwise } => return self.poll(at, live, cache, otherwise),
            Op::Jump { target, arguments } => {
                let block = self.label(target);
                return self.jump(block, &self.list(arguments));
            }
            Op::Exit { live, .. } => {
                self.store_registers(self.code.function.list(live).iter().copied());
                self.store_tops();
                return self.return_exit(at);
            }
            Op::Enter { closure } => return self.enter(self.get(closure)),
        };
        self.registers[usize::from(to)] = result;
    }

    fn allocate(&mut self, words: Vec<Value>, tag: u64) -> Value {
        let start = self.builder.use_var(self.heap);
        self.append(self.heap, &words);
        self.offset(start, tag as i64)
    }

    fn push(&mut self, values: List) {
        let mut values = self.list(values);
        values.reverse();
        self.append(self.cache, &values);
    }

    /// Stores words at one of the two tops, and moves it past them.
    fn append(&mut self, top: Variable, words: &[Value]) {
        let start = self.builder.use_var(top);
        (0..).zip(words).for_each(|(index, &word)| self.store(word, start, WORD * index));
        let end = self.offset(start, i64::from(WORD) * words.len() as i64);
        self.builder.def_var(top, end);
    }

    /// One argument comes straight from the far stack if the cache is empty.
    fn grab_one(&mut self, otherwise: Label) -> Value {
        let (far, done) = (self.builder.create_block(), self.builder.create_block());
        let grabbed = self.builder.append_block_param(done, I64);
        let (top, bottom) =
            (self.builder.use_var(self.cache), self.load(self.context, abi::CACHE_BOTTOM));
        let is_empty = self.builder.ins().icmp(IntCC::Equal, top, bottom);
        self.branch_if(is_empty, far);
        let (cached, popped) = (self.load(top, -WORD), self.offset(top, (-WORD).into()));
        self.builder.def_var(self.cache, popped);
        self.jump(done, &[cached]);

        self.builder.set_cold_block(far);
        self.builder.switch_to_block(far);
        let stack = self.load(self.context, abi::FAR);
        let (slot, rest) = self.split(stack, otherwise);
        self.store(rest, self.context, abi::FAR);
        self.add_to(self.context, abi::REFILLED, 1);
        self.jump(done, &[slot]);
        self.builder.switch_to_block(done);
        grabbed
    }

    fn grab(&mut self, to: Reg, count: u16, otherwise: Label) {
        let is_short = |this: &mut Self| {
            let top = this.builder.use_var(this.cache);
            let (popped, bottom) = (
                this.offset(top, -i64::from(WORD) * i64::from(count)),
                this.load(this.context, abi::CACHE_BOTTOM),
            );
            this.builder.ins().icmp(IntCC::UnsignedLessThan, popped, bottom)
        };
        let needs_refill = is_short(self);
        self.rarely(needs_refill, |this| {
            this.call_preserving(abi::refill as *const (), count.into());
            let is_still_short = is_short(this);
            this.fail_if(is_still_short, otherwise);
        });
        let top = self.builder.use_var(self.cache);
        for depth in 0..count {
            self.registers[usize::from(to + depth)] =
                self.load(top, -WORD * (1 + i32::from(depth)));
        }
        let popped = self.offset(top, -i64::from(WORD) * i64::from(count));
        self.builder.def_var(self.cache, popped);
    }

    /// The top of a far stack, and the rest.
    fn split(&mut self, stack: Value, otherwise: Label) -> (Value, Value) {
        let is_empty = self.compare(IntCC::Equal, stack, Word::EMPTY_STACK.bits() as i64);
        self.fail_if(is_empty, otherwise);
        let (top, next) =
            (self.load(stack, -(STACK as i32)), self.load(stack, WORD - STACK as i32));
        let (is_slot, following) = (self.lacks_tag(next, STACK), self.offset(stack, WORD.into()));
        (top, self.builder.ins().select(is_slot, following, next))
    }

    fn save(&mut self) -> Value {
        let (top, bottom) =
            (self.builder.use_var(self.cache), self.load(self.context, abi::CACHE_BOTTOM));
        let is_live = self.builder.ins().icmp(IntCC::NotEqual, top, bottom);
        self.rarely(is_live, |this| this.call_preserving(abi::save as *const (), 0));
        self.clear_cache();
        self.load(self.context, abi::FAR)
    }

    fn clear_cache(&mut self) {
        let bottom = self.word(self.target.cache_address as i64);
        self.builder.def_var(self.cache, bottom);
    }

    fn expect(&mut self, value: Value, unit: UnitId, otherwise: Label) {
        let mut header = value;
        if !self.target.units.is_static(unit) {
            let tag = if unit == UnitId::CONTINUATION { CONTINUATION } else { OBJECT };
            let is_other = self.lacks_tag(value, tag);
            self.fail_if(is_other, otherwise);
            if unit == UnitId::CONTINUATION {
                return;
            }
            header = self.load(value, -(OBJECT as i32));
        }
        let is_other = self.compare(IntCC::NotEqual, header, self.header(unit));
        self.fail_if(is_other, otherwise);
    }

    /// The slow path stores the block's registers, and begins the block again with those it gets back.
    fn poll(&mut self, at: Label, live: u16, cache: CacheUse, otherwise: Label) {
        let start = if at == 0 {
            let start = self.builder.create_block();
            self.builder.append_block_param(start, I64);
            self.jump(start, &[self.get(0)]);
            self.builder.switch_to_block(start);
            self.take_parameters(start);
            start
        } else {
            self.label(at - 1)
        };
        if cache == CacheUse::Dead {
            self.clear_cache();
        }
        let (slow, stride) = (self.builder.create_block(), i64::from(self.code.function.stride));
        let (heap, address) =
            (self.builder.use_var(self.heap), self.word(self.target.limit_address as i64));
        let limit = self.builder.ins().atomic_load(I64, TRUSTED, address);
        let is_full = self.builder.ins().icmp(IntCC::UnsignedGreaterThan, heap, limit);
        self.branch_if(is_full, slow);
        if cache == CacheUse::Growing {
            let (top, brim) =
                (self.builder.use_var(self.cache), self.load(self.context, abi::CACHE_BRIM));
            let is_full = self.builder.ins().icmp(IntCC::UnsignedGreaterThan, top, brim);
            self.branch_if(is_full, slow);
        }
        if stride > 0 {
            let fuel = self.load(self.context, abi::FUEL);
            let is_low = self.compare(IntCC::UnsignedLessThan, fuel, stride);
            self.branch_if(is_low, slow);
        }
        let (body, leave) = (self.builder.create_block(), self.builder.create_block());
        self.jump(body, &[]);

        self.builder.set_cold_block(slow);
        self.builder.switch_to_block(slow);
        self.store_registers(0..live);
        let arguments =
            [live.into(), (cache == CacheUse::Dead).into(), stride].map(|n| self.word(n));
        let may_go_on = self.call(abi::poll as *const (), &arguments);
        let must_leave = self.compare(IntCC::Equal, may_go_on, 0);
        self.branch_if(must_leave, leave);
        let file = self.load(self.context, abi::REGISTERS);
        let registers: Vec<_> = (0..live).map(|r| self.load(file, WORD * i32::from(r))).collect();
        self.jump(start, &registers);

        self.builder.set_cold_block(leave);
        self.builder.switch_to_block(leave);
        self.return_exit(otherwise);
        self.builder.switch_to_block(body);
    }

    fn enter(&mut self, closure: Value) {
        let (cache, heap) = (self.builder.use_var(self.cache), self.builder.use_var(self.heap));
        if self.target.tier == Tier::Plain {
            return stubs::leave(&mut self.builder, self.context, closure, cache, heap);
        }
        let (code, entries) = (self.code_number(closure), self.load(self.context, abi::ENTRIES));
        let word = self.word(WORD.into());
        let offset = self.builder.ins().imul(code, word);
        let address = self.builder.ins().iadd(entries, offset);
        let (function, signature) =
            (self.load(address, 0), self.builder.import_signature(abi::function()));
        self.builder.ins().return_call_indirect(
            signature,
            function,
            &[self.context, closure, cache, heap],
        );
    }

    /// As [`Word::code`].
    fn code_number(&mut self, term: Value) -> Value {
        let (immediate, done) = (self.builder.create_block(), self.builder.create_block());
        let (code, shift) =
            (self.builder.append_block_param(done, I64), self.word(CODE_SHIFT.into()));
        let is_immediate = self.lacks_tag(term, OBJECT);
        self.branch_if(is_immediate, immediate);
        let header = self.load(term, -(OBJECT as i32));
        let of_object = self.builder.ins().ushr(header, shift);
        self.jump(done, &[of_object]);

        self.builder.switch_to_block(immediate);
        let [datum, continuation] =
            [UnitId::DATUM, UnitId::CONTINUATION].map(|unit| self.word(unit.0.into()));
        let (is_datum, is_no_header) =
            (self.lacks_tag(term, CONTINUATION), self.lacks_tag(term, HEADER));
        let of_other = self.builder.ins().select(is_datum, datum, continuation);
        let of_header = self.builder.ins().ushr(term, shift);
        let of_immediate = self.builder.ins().select(is_no_header, of_other, of_header);
        self.jump(done, &[of_immediate]);
        self.builder.switch_to_block(done);
        code
    }

    fn return_exit(&mut self, at: Label) {
        let exit = self.word(abi::encode_exit(self.code.function.unit, at));
        self.builder.ins().return_(&[exit]);
    }

    /// Calls `helper(context, arguments…)`, and returns its result.
    fn call(&mut self, helper: *const (), arguments: &[Value]) -> Value {
        let signature = abi::signature(self.target.isa.default_call_conv(), 1 + arguments.len(), 1);
        let call = self.call_out(signature, helper.expose_provenance(), arguments);
        self.builder.inst_results(call)[0]
    }

    /// Calls `helper(context, argument)`, at the cost of the callee alone.
    fn call_preserving(&mut self, helper: *const (), argument: i64) {
        let arguments = [helper.expose_provenance() as i64, argument].map(|n| self.word(n));
        self.call_out(
            abi::signature(CallConv::PreserveAll, 3, 0),
            self.target.preserving_call.0,
            &arguments,
        );
    }

    fn call_out(
        &mut self,
        signature: ir::Signature,
        address: usize,
        arguments: &[Value],
    ) -> ir::Inst {
        self.store_tops();
        let (signature, address) =
            (self.builder.import_signature(signature), self.word(address as i64));
        let call = self.builder.ins().call_indirect(
            signature,
            address,
            &[&[self.context], arguments].concat(),
        );
        for (top, offset) in [(self.cache, abi::CACHE_TOP), (self.heap, abi::HEAP_TOP)] {
            let value = self.load(self.context, offset);
            self.builder.def_var(top, value);
        }
        call
    }

    fn store_tops(&mut self) {
        for (top, offset) in [(self.cache, abi::CACHE_TOP), (self.heap, abi::HEAP_TOP)] {
            let value = self.builder.use_var(top);
            self.store(value, self.context, offset);
        }
    }

    fn store_registers(&mut self, registers: impl Iterator<Item = Reg>) {
        let file = self.load(self.context, abi::REGISTERS);
        registers.for_each(|r| self.store(self.get(r), file, WORD * i32::from(r)));
    }

    fn header(&self, unit: UnitId) -> i64 {
        Word::header(unit.0, self.target.units.fields(unit).into()).bits() as i64
    }
}

/// Registers, control flow and words.
impl Lowering<'_> {
    fn get(&self, register: Reg) -> Value {
        self.registers[usize::from(register)]
    }

    fn list(&self, list: List) -> Vec<Value> {
        self.code.function.list(list).iter().map(|&register| self.get(register)).collect()
    }

    fn label(&mut self, at: Label) -> Block {
        *self.labels[at as usize].get_or_insert_with(|| {
            let block = self.builder.create_block();
            match self.code.function.ops[at as usize] {
                Op::Block { index } => {
                    self.code.function.signatures[index as usize].iter().for_each(|_| {
                        self.builder.append_block_param(block, I64);
                    })
                }
                Op::Exit { .. } => self.builder.set_cold_block(block),
                _ => {}
            }
            block
        })
    }

    fn take_parameters(&mut self, block: Block) {
        self.registers
            .iter_mut()
            .zip(self.builder.block_params(block))
            .for_each(|(r, value)| *r = *value);
    }

    fn jump(&mut self, block: Block, arguments: &[Value]) {
        let arguments: Vec<BlockArg> = arguments.iter().map(|&value| value.into()).collect();
        self.builder.ins().jump(block, &arguments);
    }

    fn branch_if(&mut self, condition: Value, block: Block) {
        let next = self.builder.create_block();
        if self
            .builder
            .current_block()
            .is_some_and(|current| self.builder.func.layout.is_cold(current))
        {
            self.builder.set_cold_block(next);
        }
        self.builder.ins().brif(condition, block, &[], next, &[]);
        self.builder.seal_block(next);
        self.builder.switch_to_block(next);
    }

    pub(super) fn fail_if(&mut self, condition: Value, otherwise: Label) {
        let block = self.label(otherwise);
        self.branch_if(condition, block);
    }

    fn rarely(&mut self, condition: Value, body: impl FnOnce(&mut Self)) {
        let (rare, done) = (self.builder.create_block(), self.builder.create_block());
        self.builder.ins().brif(condition, rare, &[], done, &[]);
        self.builder.set_cold_block(rare);
        self.builder.switch_to_block(rare);
        body(self);
        self.jump(done, &[]);
        self.builder.switch_to_block(done);
    }

    pub(super) fn word(&mut self, bits: i64) -> Value {
        self.builder.ins().iconst(I64, bits)
    }

    /// The bits of a value that is a constant.
    pub(super) fn known(&self, value: Value) -> Option<i64> {
        let graph = &self.builder.func.dfg;
        match graph.insts[graph.value_def(value).inst()?] {
            InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } => Some(imm.bits()),
            _ => None,
        }
    }

    pub(super) fn offset(&mut self, value: Value, by: i64) -> Value {
        let by = self.word(by);
        self.builder.ins().iadd(value, by)
    }

    pub(super) fn mask(&mut self, value: Value, bits: i64) -> Value {
        let bits = self.word(bits);
        self.builder.ins().band(value, bits)
    }

    pub(super) fn compare(&mut self, condition: IntCC, value: Value, with: i64) -> Value {
        let with = self.word(with);
        self.builder.ins().icmp(condition, value, with)
    }

    /// Zero if the value has the tag.
    fn lacks_tag(&mut self, value: Value, tag: u64) -> Value {
        let untagged = self.offset(value, -(tag as i64));
        self.mask(untagged, TAG_MASK as i64)
    }

    fn load(&mut self, address: Value, offset: i32) -> Value {
        self.builder.ins().load(I64, TRUSTED, address, offset)
    }

    fn store(&mut self, value: Value, address: Value, offset: i32) {
        self.builder.ins().store(TRUSTED, value, address, offset);
    }

    fn add_to(&mut self, address: Value, offset: i32, amount: i64) {
        let old = self.load(address, offset);
        let new = self.offset(old, amount);
        self.store(new, address, offset);
    }
}
