//! Inline allocation, and the cache and the far stack, as `lamc-runtime` lays them out.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::isa::CallConv;
use lamc_compiler::bytecode::{Label, Reg};
use lamc_runtime::word::STACK;

use super::super::abi;
use super::super::writer::Ssa;
use super::state::{EMPTY_STACK, Held, Lowering, WORD};
use crate::compiled::table::Tier;

impl Lowering<'_> {
    pub(super) fn allocate(&mut self, header: Option<Ssa>, registers: &[Reg], tag: u64) -> Ssa {
        let start = self.code.0.use_var(self.heap);
        header.into_iter().for_each(|header| self.append(header));
        for &register in registers {
            let word = self.take(register);
            self.append(word);
        }
        self.code.offset(start, tag as i32)
    }

    fn append(&mut self, word: Ssa) {
        let top = self.code.0.use_var(self.heap);
        self.code.store(word, top, 0);
        let end = self.code.offset(top, WORD);
        self.code.0.def_var(self.heap, end);
    }

    /// The `Push` at an instruction. An argument that goes back to its own slot is left there.
    pub(super) fn push(&mut self, at: Label, registers: &[Reg]) {
        let top = self.code.0.use_var(self.cache);
        let (base, start) = self.code.parts(top);
        let slots = (0..).map(|index| start + WORD * index).zip(registers.iter().rev().copied());
        let is_moved =
            |&(offset, r): &(i32, Reg)| self.registers[usize::from(r)] != Held::Slot(base, offset);
        let moves: Vec<_> = slots.filter(is_moved).collect();

        let mut needed: Vec<_> = moves.iter().map(|&(_, register)| register).collect();
        if self.job.tier == Tier::Base {
            // What is left of a path of base code has no branch.
            let rest = &self.job.shape.ops[at as usize + 1..];
            let end = rest.iter().position(|op| op.ends_path()).expect("every path ends");
            rest[..=end].iter().for_each(|&op| self.job.shape.reads(op, |r| needed.push(r)));
        }
        for register in needed {
            if let Held::Slot(..) = self.registers[usize::from(register)] {
                self.get(register);
            }
        }
        for (offset, register) in moves {
            let term = self.take(register);
            self.code.store(term, base, offset);
        }
        let end = self.code.offset(top, WORD * registers.len() as i32);
        self.code.0.def_var(self.cache, end);
    }

    /// Whether the cache holds fewer than `count` slots.
    fn is_short(&mut self, count: u16) -> Ssa {
        let top = self.code.0.use_var(self.cache);
        let (popped, bottom) =
            (self.code.offset(top, -WORD * i32::from(count)), self.code.read(abi::CACHE_BOTTOM));
        self.code.ins().icmp(IntCC::UnsignedLessThan, popped, bottom)
    }

    fn pop(&mut self) -> Ssa {
        let slot = self.pop_slot();
        self.load(slot)
    }

    fn pop_slot(&mut self) -> Held {
        let top = self.code.0.use_var(self.cache);
        let popped = self.code.offset(top, -WORD);
        self.code.0.def_var(self.cache, popped);
        let (base, offset) = self.code.parts(popped);
        Held::Slot(base, offset)
    }

    fn pop_into(&mut self, to: Reg, count: u16) {
        for to in to..to + count {
            let slot = self.pop_slot();
            self.set(to, slot);
        }
    }

    /// Fails where a refill is needed. That leaves base code with no call, and so with no frame.
    pub(super) fn grab_cached(&mut self, to: Reg, count: u16, otherwise: Label) {
        let is_short = self.is_short(count);
        self.fail_if(is_short, otherwise);
        self.pop_into(to, count);
    }

    /// One argument comes straight from the far stack if the cache is empty.
    pub(super) fn grab_one(&mut self, otherwise: Label) -> Ssa {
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
        let (stub, count_word) = (self.code.read(abi::REFILL_STUB), self.code.word(count.into()));
        self.call_out(abi::signature(CallConv::PreserveAll, 2, 0), stub, &[count_word]);
        let is_still_short = self.is_short(count);
        self.fail_if(is_still_short, otherwise);
        self.code.jump(held, &[]);

        self.code.resume(held);
        self.pop_into(to, count);
    }

    /// The top of a far stack, and the rest.
    pub(super) fn split(&mut self, stack: Ssa, otherwise: Label) -> (Ssa, Ssa) {
        let is_empty = self.code.compare(IntCC::Equal, stack, EMPTY_STACK);
        self.fail_if(is_empty, otherwise);
        let [top, next] = [0, WORD].map(|offset| self.code.load(stack, offset - STACK as i32));
        let (is_slot, following) = (self.lacks_tag(next, STACK), self.code.offset(stack, WORD));
        (top, self.code.ins().select(is_slot, following, next))
    }

    pub(super) fn save(&mut self) -> Ssa {
        let (copy, done) = (self.code.block(0), self.code.block(1));
        let (below, block) = (self.code.read(abi::FAR), self.code.0.use_var(self.heap));
        let is_empty = self.is_short(1);
        self.code.ins().brif(is_empty, done, &[below.into()], copy, &[]);

        self.code.0.switch_to_block(copy);
        let (slot, context) = (self.pop(), self.code.context());
        self.append(slot);
        self.code.add_to(context, abi::SAVED, 1);
        let (is_empty, link) = (self.is_short(1), self.code.block(0));
        self.code.ins().brif(is_empty, link, &[], copy, &[]);
        self.code.0.seal_block(copy);

        self.code.resume(link);
        self.append(below);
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
