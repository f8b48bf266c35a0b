//! The input of lowering.

use std::sync::Arc;

use lamc_compiler::bytecode::Shape;
use lamc_compiler::units::UnitId;
use lamc_runtime::Word;

use crate::compiled::context::Context;
use crate::compiled::table::{RoutineId, Tier, Turn};

/// A routine, and all that lowering needs to know of its machine. It can go to another thread.
pub(in crate::compiled) struct Job {
    pub(super) routine: RoutineId,
    /// A unit that it serves, to name it by.
    pub(super) unit: UnitId,
    pub(super) tier: Tier,
    pub(super) turn: Turn,
    pub(super) shape: Arc<Shape>,
    /// A region has its constants built in. Base code reads them from its entry's pool.
    pub(super) pool: Vec<Word>,
    /// Where a region that counts has its counters.
    pub(super) pool_address: usize,
    /// Where a region puts its registers at a safepoint or a side exit.
    pub(super) frame_address: usize,
    pub(super) limit_address: usize,
    pub(super) cache_address: usize,
}

impl Job {
    pub(in crate::compiled) fn new(
        routine: RoutineId,
        (unit, tier, turn): (UnitId, Tier, Turn),
        shape: Arc<Shape>,
        pool: &[Word],
        [pool_address, frame]: [*mut Word; 2],
        context: &Context,
    ) -> Self {
        Self {
            routine,
            unit,
            tier,
            turn,
            shape,
            pool: pool.to_vec(),
            pool_address: pool_address.expose_provenance(),
            frame_address: frame.expose_provenance(),
            limit_address: context.signal.limit_address(),
            cache_address: context.memory.cache_address(),
        }
    }
}
