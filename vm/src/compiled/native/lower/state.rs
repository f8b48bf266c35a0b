//! What lowering knows along a path.
//!
//! A block of bytecode is a tree whose registers are set once on each path, in order. So a register
//! is simply what was last given to it, and only the two tops need variables.
//!
//! Base code mostly copies words from one place to another, more of them than the processor has
//! registers. So there a register stands for its *place* in memory, and is loaded where it is used.

use cranelift_codegen::ir::{self, Block, InstBuilder};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::Variable;
use lamc_compiler::bytecode::{Label, List, Op, Reg};
use lamc_runtime::word::{self, TAG_MASK, Word};
use rustc_hash::FxHashMap;

use super::super::abi;
use super::super::job::Job;
use super::super::writer::{Ssa, Writer};
use crate::compiled::table::{Tier, is_inline};

pub(super) const WORD: i32 = word::WORD as i32;
pub(super) const EMPTY_STACK: i64 = Word::EMPTY_STACK.bits() as i64;

/// What a register holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Held {
    Loaded(Ssa),
    /// The word at an offset from an address, which never changes.
    At(Ssa, i32),
    /// A slot of the cache, which a push may overwrite.
    Slot(Ssa, i32),
}

pub(super) struct Lowering<'a> {
    pub(super) code: Writer<'a>,
    pub(super) job: &'a Job,
    /// The convention of Rust's helpers.
    pub(super) c: CallConv,
    /// The function's entry in the table, and the pool that it leads to once that is loaded.
    pub(super) entry: Ssa,
    pub(super) pool: Option<Ssa>,
    pub(super) closure: Ssa,
    /// The first free slot of the cache.
    pub(super) cache: Variable,
    /// The next free word of the nursery.
    pub(super) heap: Variable,
    pub(super) registers: Vec<Held>,
    /// The registers that have been loaded from their places since the last label.
    pub(super) loaded: FxHashMap<Reg, Ssa>,
    /// The block for each instruction that native code goes to.
    pub(super) labels: Vec<Option<Block>>,
    /// For a `Guard` that only another's failure leads to, the header which that one loaded.
    pub(super) headers: FxHashMap<Label, Ssa>,
    /// The block that enters the closure which it is given. All paths share it, for its size.
    pub(super) departure: Option<Block>,
    /// Likewise, the block that returns the side exit which it is given.
    pub(super) exit: Option<Block>,
}

impl Lowering<'_> {
    pub(super) fn set(&mut self, register: Reg, held: Held) {
        self.loaded.remove(&register);
        self.registers[usize::from(register)] = match self.job.tier {
            Tier::Base => held,
            Tier::Region => Held::Loaded(self.load(held)),
        };
    }

    /// A register, for a use that is likely to be its last.
    pub(super) fn take(&mut self, register: Reg) -> Ssa {
        let loaded = self.loaded.get(&register).copied();
        loaded.unwrap_or_else(|| self.load(self.registers[usize::from(register)]))
    }

    /// A register, which is kept for later uses.
    pub(super) fn get(&mut self, register: Reg) -> Ssa {
        let value = self.take(register);
        if self.job.tier == Tier::Base {
            self.loaded.insert(register, value);
        }
        value
    }

    pub(super) fn list(&mut self, list: List) -> Vec<Ssa> {
        self.job.shape.list(list).iter().map(|&register| self.get(register)).collect()
    }

    /// The address of the function's pool.
    pub(super) fn pool(&mut self) -> Ssa {
        if is_inline(&self.job.shape, &self.job.pool) {
            return self.code.offset(self.entry, abi::ENTRY_POOL);
        }
        self.pool.unwrap_or_else(|| self.code.load(self.entry, abi::ENTRY_POOL))
    }

    pub(super) fn pooled(&mut self, index: u32) -> Held {
        match self.job.tier {
            Tier::Base => Held::At(self.pool(), WORD * index as i32),
            Tier::Region => {
                Held::Loaded(self.code.word(self.job.pool[index as usize].bits() as i64))
            }
        }
    }

    pub(super) fn load(&mut self, held: Held) -> Ssa {
        match held {
            Held::Loaded(value) => value,
            Held::At(address, offset) | Held::Slot(address, offset) => {
                self.code.load(address, offset)
            }
        }
    }

    pub(super) fn label(&mut self, at: Label) -> Block {
        let shape = &self.job.shape;
        *self.labels[at as usize].get_or_insert_with(|| match shape.ops[at as usize] {
            Op::Block { index } => self.code.block(shape.signatures[index as usize].len()),
            Op::Exit { .. } | Op::Decline { .. } => self.code.cold_block(),
            _ => self.code.block(0),
        })
    }

    pub(super) fn fail_if(&mut self, condition: Ssa, otherwise: Label) {
        let block = self.label(otherwise);
        self.code.branch_if(condition, block);
    }

    /// Zero if the value has the tag.
    pub(super) fn lacks_tag(&mut self, value: Ssa, tag: u64) -> Ssa {
        let untagged = self.code.offset(value, -(tag as i32));
        self.code.mask(untagged, TAG_MASK as i64)
    }

    /// Calls `helper(context, arguments…)`, and returns its result.
    pub(super) fn call(&mut self, helper: *const (), arguments: &[Ssa]) -> Ssa {
        let signature = abi::signature(self.c, 1 + arguments.len(), 1);
        let address = self.code.word(helper.expose_provenance() as i64);
        let call = self.call_out(signature, address, arguments);
        self.code.0.inst_results(call)[0]
    }

    pub(super) fn call_out(
        &mut self,
        signature: ir::Signature,
        address: Ssa,
        arguments: &[Ssa],
    ) -> ir::Inst {
        self.store_tops();
        let signature = self.code.0.import_signature(signature);
        let arguments = [&[self.code.context()], arguments].concat();
        let call = self.code.ins().call_indirect(signature, address, &arguments);
        for (top, field) in [(self.cache, abi::CACHE_TOP), (self.heap, abi::HEAP_TOP)] {
            let value = self.code.read(field);
            self.code.0.def_var(top, value);
        }
        call
    }

    pub(super) fn store_tops(&mut self) {
        for (top, field) in [(self.cache, abi::CACHE_TOP), (self.heap, abi::HEAP_TOP)] {
            let value = self.code.0.use_var(top);
            self.code.write(field, value);
        }
    }
}
