//! A thin layer over Cranelift's builder, for code in which every value is a word.
//!
//! It folds constant offsets as it goes. That is nearly all that Cranelift's own optimiser would
//! find in lowered bytecode, at a small part of the cost.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, InstructionData, MemFlagsData, Opcode};
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder};

/// A value of Cranelift's IR.
pub(super) type Ssa = cranelift_codegen::ir::Value;

pub(super) struct Writer<'a>(pub(super) FunctionBuilder<'a>);

impl<'a> Writer<'a> {
    pub(super) fn ins(&mut self) -> FuncInstBuilder<'_, 'a> {
        self.0.ins()
    }

    /// Begins the function, and returns its parameters.
    pub(super) fn begin(&mut self) -> Vec<Ssa> {
        let block = self.block(self.0.func.signature.params.len());
        self.resume(block);
        self.0.block_params(block).to_vec()
    }

    pub(super) fn word(&mut self, bits: i64) -> Ssa {
        self.ins().iconst(I64, bits)
    }

    /// The bits of a value that is a constant.
    pub(super) fn known(&self, value: Ssa) -> Option<i64> {
        match self.source(value)? {
            InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } => Some(imm.bits()),
            _ => None,
        }
    }

    /// A value as a base and a small constant.
    pub(super) fn parts(&self, value: Ssa) -> (Ssa, i32) {
        if let Some(InstructionData::Binary { opcode: Opcode::Iadd, args: [base, offset] }) =
            self.source(value)
            && let Some(offset) =
                self.known(offset).filter(|offset| offset.unsigned_abs() < 1 << 20)
        {
            return (base, offset as i32);
        }
        (value, 0)
    }

    fn source(&self, value: Ssa) -> Option<InstructionData> {
        let graph = &self.0.func.dfg;
        Some(graph.insts[graph.value_def(value).inst()?])
    }

    pub(super) fn add(&mut self, value: Ssa, constant: i64) -> Ssa {
        let constant = self.word(constant);
        self.ins().iadd(value, constant)
    }

    /// As [`add`](Self::add), for an address that is likely to be moved again before it is used.
    pub(super) fn offset(&mut self, address: Ssa, by: i32) -> Ssa {
        match self.parts(address) {
            (base, offset) if offset + by == 0 => base,
            (base, offset) => self.add(base, (offset + by).into()),
        }
    }

    pub(super) fn mask(&mut self, value: Ssa, bits: i64) -> Ssa {
        let bits = self.word(bits);
        self.ins().band(value, bits)
    }

    pub(super) fn compare(&mut self, condition: IntCC, value: Ssa, with: i64) -> Ssa {
        let with = self.word(with);
        self.ins().icmp(condition, value, with)
    }

    pub(super) fn load(&mut self, address: Ssa, offset: i32) -> Ssa {
        let (base, more) = self.parts(address);
        self.ins().load(I64, MemFlagsData::trusted(), base, offset + more)
    }

    pub(super) fn store(&mut self, value: Ssa, address: Ssa, offset: i32) {
        let (base, more) = self.parts(address);
        self.ins().store(MemFlagsData::trusted(), value, base, offset + more);
    }

    pub(super) fn add_to(&mut self, address: Ssa, offset: i32, amount: i64) {
        let old = self.load(address, offset);
        let new = self.add(old, amount);
        self.store(new, address, offset);
    }

    /// The address of the machine's context.
    pub(super) fn context(&mut self) -> Ssa {
        self.ins().get_pinned_reg(I64)
    }

    pub(super) fn read(&mut self, field: i32) -> Ssa {
        let context = self.context();
        self.load(context, field)
    }

    pub(super) fn write(&mut self, field: i32, value: Ssa) {
        let context = self.context();
        self.store(value, context, field);
    }

    /// A block that takes so many words.
    pub(super) fn block(&mut self, parameters: usize) -> Block {
        let block = self.0.create_block();
        for _ in 0..parameters {
            self.0.append_block_param(block, I64);
        }
        block
    }

    pub(super) fn cold_block(&mut self) -> Block {
        let block = self.block(0);
        self.0.set_cold_block(block);
        block
    }

    /// Marks the present block as seldom run.
    pub(super) fn mark_cold(&mut self) {
        self.0.current_block().into_iter().for_each(|block| self.0.set_cold_block(block));
    }

    /// Goes on in a block to which every branch has been written.
    pub(super) fn resume(&mut self, block: Block) {
        self.0.seal_block(block);
        self.0.switch_to_block(block);
    }

    pub(super) fn jump(&mut self, block: Block, arguments: &[Ssa]) {
        let arguments: Vec<BlockArg> = arguments.iter().map(|&value| value.into()).collect();
        self.ins().jump(block, &arguments);
    }

    pub(super) fn branch_if(&mut self, condition: Ssa, block: Block) {
        let is_cold =
            self.0.current_block().is_some_and(|current| self.0.func.layout.is_cold(current));
        let next = if is_cold { self.cold_block() } else { self.block(0) };
        self.ins().brif(condition, block, &[], next, &[]);
        self.resume(next);
    }
}
