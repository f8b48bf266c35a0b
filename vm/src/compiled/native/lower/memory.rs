//! Inline allocation, and the cache and the far stack, as `lamc-runtime` lays them out.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::Variable;
use lamc_compiler::bytecode::{Label, Reg};
use lamc_runtime::value::STACK;

use super::{EMPTY_STACK, Lowering, WORD, abi};

impl Lowering<'_> {
    pub(super) fn allocate(&mut self, words: &[Value], tag: u64) -> Value {
        let start = self.code.0.use_var(self.heap);
        self.append(self.heap, words);
        self.code.offset(start, tag as i32)
    }

    /// Stores words at one of the two tops, and moves it past them.
    pub(super) fn append(&mut self, top: Variable, words: &[Value]) {
        let start = self.code.0.use_var(top);
        (0..).zip(words).for_each(|(index, &word)| self.code.store(word, start, WORD * index));
        let end = self.code.offset(start, WORD * words.len() as i32);
        self.code.0.def_var(top, end);
    }

    /// Whether the cache holds fewer than `count` slots.
    fn is_short(&mut self, count: u16) -> Value {
        let top = self.code.0.use_var(self.cache);
        let (popped, bottom) =
            (self.code.offset(top, -WORD * i32::from(count)), self.code.read(abi::CACHE_BOTTOM));
        self.code.ins().icmp(IntCC::UnsignedLessThan, popped, bottom)
    }

    fn pop(&mut self) -> Value {
        let top = self.code.0.use_var(self.cache);
        let popped = self.code.offset(top, -WORD);
        self.code.0.def_var(self.cache, popped);
        self.code.load(popped, 0)
    }

    /// One argument comes straight from the far stack if the cache is empty.
    pub(super) fn grab_one(&mut self, otherwise: Label) -> Value {
        let (far, done, is_empty) = (self.code.cold_block(), self.code.block(1), self.is_short(1));
        self.code.branch_if(is_empty, far);
        let cached = self.pop();
        self.code.jump(done, &[cached]);

        self.code.resume(far);
        let stack = self.code.read(abi::FAR);
        let (slot, rest) = self.split(stack, otherwise);
        self.code.write(abi::FAR, rest);
        let context = self.code.context();
        self.code.add_to(context, abi::REFILLED, 1);
        self.code.jump(done, &[slot]);
        self.code.resume(done);
        self.code.0.block_params(done)[0]
    }

    pub(super) fn grab(&mut self, to: Reg, count: u16, otherwise: Label) {
        let (refill, held, is_short) =
            (self.code.cold_block(), self.code.block(0), self.is_short(count));
        self.code.ins().brif(is_short, refill, &[], held, &[]);

        self.code.resume(refill);
        let count_word = self.code.word(count.into());
        self.call_out(
            abi::signature(CallConv::PreserveAll, 2, 0),
            self.job.refill.0,
            &[count_word],
        );
        let is_still_short = self.is_short(count);
        self.fail_if(is_still_short, otherwise);
        self.code.jump(held, &[]);

        self.code.resume(held);
        for to in to..to + count {
            self.registers[usize::from(to)] = self.pop();
        }
    }

    /// The top of a far stack, and the rest.
    pub(super) fn split(&mut self, stack: Value, otherwise: Label) -> (Value, Value) {
        let is_empty = self.code.compare(IntCC::Equal, stack, EMPTY_STACK);
        self.fail_if(is_empty, otherwise);
        let [top, next] = [0, WORD].map(|offset| self.code.load(stack, offset - STACK as i32));
        // A branch, so that the next pop need not wait for this load.
        let (is_slot, following) = (self.lacks_tag(next, STACK), self.code.offset(stack, WORD));
        let done = self.code.block(1);
        self.code.ins().brif(is_slot, done, &[following.into()], done, &[next.into()]);
        self.code.resume(done);
        (top, self.code.0.block_params(done)[0])
    }

    pub(super) fn save(&mut self) -> Value {
        let (copy, done) = (self.code.block(0), self.code.block(1));
        let (below, block) = (self.code.read(abi::FAR), self.code.0.use_var(self.heap));
        let is_empty = self.is_short(1);
        self.code.ins().brif(is_empty, done, &[below.into()], copy, &[]);

        self.code.0.switch_to_block(copy);
        let (slot, context) = (self.pop(), self.code.context());
        self.append(self.heap, &[slot]);
        self.code.add_to(context, abi::SAVED, 1);
        let (is_empty, link) = (self.is_short(1), self.code.block(0));
        self.code.ins().brif(is_empty, link, &[], copy, &[]);
        self.code.0.seal_block(copy);

        self.code.resume(link);
        self.append(self.heap, &[below]);
        let stack = self.code.offset(block, STACK as i32);
        self.code.write(abi::FAR, stack);
        self.code.jump(done, &[stack]);
        self.code.resume(done);
        self.clear_cache();
        self.code.0.block_params(done)[0]
    }

    pub(super) fn clear_cache(&mut self) {
        let bottom = self.code.word(self.job.cache_address as i64);
        self.code.0.def_var(self.cache, bottom);
    }
}
