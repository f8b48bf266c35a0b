//! The input of lowering.

use lamc_compiler::bytecode::{Function, Op};
use lamc_compiler::units::{Constant, UnitId, Units};
use lamc_runtime::Value as Word;
use rustc_hash::FxHashMap;

use super::Entry;
use super::stubs::Stubs;
use crate::compiled::code::{Code, Tier};
use crate::compiled::context::Context;
use crate::compiled::services::Service;

/// A function, and all that lowering needs to know of its machine. It can go to another thread.
pub(super) struct Job {
    pub(super) function: Function,
    pub(super) tier: Tier,
    /// The value of each constant.
    pub(super) constants: Vec<Word>,
    /// The number of fields of each unit that the function expects.
    pub(super) fields: FxHashMap<UnitId, u16>,
    /// The constants that are host instructions, which never have a region.
    pub(super) hosts: Vec<i64>,
    pub(super) refill: Entry,
    pub(super) counters_address: usize,
    pub(super) limit_address: usize,
    pub(super) cache_address: usize,
}

impl Job {
    pub(super) fn new(
        code: &Code,
        tier: Tier,
        units: &Units,
        context: &Context,
        stubs: &Stubs,
    ) -> Self {
        let function = code.source().function.clone();
        let fields = function.ops.iter().filter_map(|op| match *op {
            Op::Expect { unit, .. } => Some((unit, units.fields(unit))),
            _ => None,
        });
        let hosts = function.constants.iter().filter_map(|constant| match *constant {
            Constant::Static(unit)
                if matches!(Service::of(units.origin(unit)), Service::Host { .. }) =>
            {
                Some(header(unit, 0))
            }
            _ => None,
        });
        Self {
            tier,
            hosts: hosts.collect(),
            constants: context.pools.constants[code.constants as usize..]
                [..function.constants.len()]
                .to_vec(),
            fields: fields.collect(),
            refill: stubs.refill,
            counters_address: code.source().counters.as_ptr().expose_provenance(),
            limit_address: context.signal.limit_address(),
            cache_address: context.memory.cache_address(),
            function,
        }
    }
}

/// The bits of a closure's header.
pub(super) fn header(unit: UnitId, fields: usize) -> i64 {
    Word::header(unit.0, fields).bits() as i64
}
