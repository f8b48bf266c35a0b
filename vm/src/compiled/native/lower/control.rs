//! Prologues, safepoints, and the ways out of a function.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData};
use lamc_compiler::bytecode::{CacheUse, Label, Op, Reg};
use lamc_compiler::units::UnitId;
use lamc_runtime::word::{CODE_SHIFT, CONTINUATION, HEADER, OBJECT};

use super::super::writer::Ssa;
use super::super::{abi, stubs};
use super::state::{Lowering, WORD};
use crate::compiled::table::{Leave, Tier, is_inline};

impl Lowering<'_> {
    pub(super) fn prologue(&mut self, cache: CacheUse) {
        let (leave, flags) = (self.code.cold_block(), MemFlagsData::trusted());
        self.check_room(cache, leave);
        let countdown = self.code.ins().load(I32, flags, self.entry, abi::ENTRY_COUNTDOWN);
        let body = self.code.block(0);
        self.code.ins().brif(countdown, body, &[], leave, &[]);

        self.code.resume(leave);
        self.leave(Leave::Done);

        self.code.resume(body);
        let one = self.code.ins().iconst(I32, 1);
        let countdown = self.code.ins().isub(countdown, one);
        self.code.ins().store(flags, countdown, self.entry, abi::ENTRY_COUNTDOWN);
        if self.job.shape.has_text {
            self.code.write(abi::LAST_ENTRY, self.entry);
        }
        if self.job.tier == Tier::Base && !is_inline(&self.job.shape, &self.job.pool) {
            self.pool = Some(self.pool());
        }
    }

    pub(super) fn count(&mut self, index: u32, steps: u32) {
        let pool = match self.job.tier {
            Tier::Base => self.pool(),
            Tier::Region => self.code.word(self.job.pool_address as i64),
        };
        self.code.add_to(pool, WORD * index as i32, 1);
        let context = self.code.context();
        self.code.add_to(context, abi::FUEL, -i64::from(steps));
    }

    /// The fast path of a poll.
    fn check_room(&mut self, cache: CacheUse, otherwise: Block) {
        let (heap, address) =
            (self.code.0.use_var(self.heap), self.code.word(self.job.limit_address as i64));
        let limit = self.code.ins().atomic_load(I64, MemFlagsData::trusted(), address);
        let is_full = self.code.ins().icmp(IntCC::UnsignedGreaterThan, heap, limit);
        self.code.branch_if(is_full, otherwise);
        if cache == CacheUse::Growing {
            let (top, limit) = (self.code.0.use_var(self.cache), self.code.read(abi::CACHE_LIMIT));
            let is_full = self.code.ins().icmp(IntCC::UnsignedGreaterThan, top, limit);
            self.code.branch_if(is_full, otherwise);
        }
        if self.job.shape.most_steps > 0 {
            let fuel = self.code.read(abi::FUEL);
            let is_low =
                self.code.compare(IntCC::UnsignedLessThan, fuel, self.job.shape.most_steps.into());
            self.code.branch_if(is_low, otherwise);
        }
    }

    /// The slow path stores the block's registers, and begins the block again with those it gets
    /// back.
    pub(super) fn poll(&mut self, block: Label, live: u16, cache: CacheUse, otherwise: Label) {
        if cache == CacheUse::Dead {
            self.clear_cache();
        }
        let (slow, body) = (self.code.cold_block(), self.code.block(0));
        self.check_room(cache, slow);
        self.code.jump(body, &[]);

        self.code.resume(slow);
        self.store_registers(0..live);
        let (frame, is_dead) = (self.job.frame_address as i64, cache == CacheUse::Dead);
        let arguments = [frame, live.into(), is_dead.into(), self.job.shape.most_steps.into()];
        let arguments = arguments.map(|n| self.code.word(n));
        let may_go_on = self.call(abi::poll as *const (), &arguments);
        let must_leave = self.code.compare(IntCC::Equal, may_go_on, 0);
        let Op::Exit { exit, .. } = self.job.shape.ops[otherwise as usize] else {
            unreachable!("a poll that fails takes a side exit")
        };
        let (exit, reload) = (self.exit_arguments(exit), self.code.cold_block());
        self.code.ins().brif(must_leave, exit.0, &[exit.1.into()], reload, &[]);
        self.code.resume(reload);
        let (frame, block) = (self.code.word(frame), self.label(block));
        let registers: Vec<_> =
            (0..live).map(|r| self.code.load(frame, WORD * i32::from(r))).collect();
        self.code.jump(block, &registers);

        self.code.resume(body);
    }

    pub(super) fn decline(&mut self, grabbed: u16) {
        let top = self.code.0.use_var(self.cache);
        let top = self.code.offset(top, WORD * i32::from(grabbed));
        self.code.0.def_var(self.cache, top);
        self.leave(Leave::Declined);
    }

    /// Returns to Rust with the function's own closure in head position.
    fn leave(&mut self, how: Leave) {
        let (cache, heap) = (self.code.0.use_var(self.cache), self.code.0.use_var(self.heap));
        stubs::leave(&mut self.code, [self.closure, cache, heap], how);
    }

    pub(super) fn side_exit(&mut self, exit: u16, live: &[Reg]) {
        self.code.mark_cold();
        self.store_registers(live.iter().copied());
        let (block, exit) = self.exit_arguments(exit);
        self.code.jump(block, &[exit]);
    }

    /// The block that returns a side exit, and what to give it.
    fn exit_arguments(&mut self, exit: u16) -> (Block, Ssa) {
        let block = *self.exit.get_or_insert_with(|| self.code.block(1));
        (block, self.code.word(abi::encode(Leave::SideExit(self.job.routine, exit))))
    }

    fn store_registers(&mut self, registers: impl Iterator<Item = Reg>) {
        let mut frame = None;
        for r in registers {
            let frame = *frame.get_or_insert_with(|| self.code.word(self.job.frame_address as i64));
            let value = self.get(r);
            self.code.store(value, frame, WORD * i32::from(r));
        }
    }

    pub(super) fn enter(&mut self, closure: Ssa) {
        let block = *self.departure.get_or_insert_with(|| self.code.block(1));
        self.code.jump(block, &[closure]);
    }

    pub(super) fn enter_static(&mut self, closure: Ssa) {
        let offset = match self.code.known(closure) {
            Some(header) => self.code.word((header >> CODE_SHIFT) * abi::ENTRY_BYTES),
            None => self.entry_offset(closure),
        };
        self.tail_call(closure, offset);
    }

    /// Writes the blocks that paths share.
    pub(super) fn shared_blocks(&mut self) {
        if let Some(block) = self.exit {
            self.code.0.set_cold_block(block);
            self.code.resume(block);
            self.store_tops();
            let exit = self.code.0.block_params(block)[0];
            self.code.ins().return_(&[exit]);
        }
        if let Some(block) = self.departure {
            self.code.resume(block);
            let closure = self.code.0.block_params(block)[0];
            let header = self.header_of(closure);
            let offset = self.entry_offset(header);
            self.tail_call(closure, offset);
        }
    }

    /// Where the entry for a header lies in the table.
    fn entry_offset(&mut self, header: Ssa) -> Ssa {
        let scaled = self.code.shift(header, CODE_SHIFT - abi::ENTRY_BYTES.ilog2());
        self.code.mask(scaled, -abi::ENTRY_BYTES)
    }

    fn tail_call(&mut self, closure: Ssa, offset: Ssa) {
        let entries = self.code.read(abi::ENTRIES);
        let entry = self.code.ins().iadd(entries, offset);
        let (cache, heap) = (self.code.0.use_var(self.cache), self.code.0.use_var(self.heap));
        let function = self.code.load(entry, abi::ENTRY_NATIVE);
        let signature = self.code.0.import_signature(abi::function());
        self.code.ins().return_call_indirect(signature, function, &[closure, cache, heap, entry]);
    }

    /// A header with the code number of a term. Between the two kinds of closure there is no branch
    /// to mispredict: one that is no object stands in for its own header.
    fn header_of(&mut self, term: Ssa) -> Ssa {
        let (context, is_immediate) = (self.code.context(), self.lacks_tag(term, OBJECT));
        let object = self.code.offset(term, -(OBJECT as i32));
        let address = self.code.ins().select(is_immediate, context, object);
        let loaded = self.code.load(address, 0);
        let header = self.code.ins().select(is_immediate, term, loaded);
        let (other, done, is_no_header) =
            (self.code.cold_block(), self.code.block(1), self.lacks_tag(header, HEADER));
        self.code.ins().brif(is_no_header, other, &[], done, &[header.into()]);

        self.code.resume(other);
        let [datum, continuation] = [UnitId::DATUM, UnitId::CONTINUATION]
            .map(|unit| self.code.word(i64::from(unit.0) << CODE_SHIFT));
        let is_datum = self.lacks_tag(term, CONTINUATION);
        let header = self.code.ins().select(is_datum, datum, continuation);
        self.code.jump(done, &[header]);
        self.code.resume(done);
        self.code.0.block_params(done)[0]
    }
}
