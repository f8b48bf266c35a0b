//! The table by which code goes from one unit to the next.

use lamc_compiler::bytecode::Shape;
use lamc_runtime::Word;

/// Names a *routine*: the executable form of one shape of base code, or of one region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct RoutineId(pub(super) u32);

impl RoutineId {
    /// That of a unit without code.
    pub(super) const NONE: Self = Self(0);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The address of a native function.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(transparent)]
pub(super) struct Address(pub(super) usize);

/// The most words of a pool that an entry holds itself. That spares a load which all else waits for.
pub(super) const INLINE_WORDS: usize = 6;

/// How to enter the closures of one unit.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Entry {
    /// The routine's native code, or else the stub that leaves native code.
    pub(super) native: Address,
    /// How often it may still be entered before the driver must hear of it. It is 0 without code.
    pub(super) countdown: u32,
    pub(super) routine: RoutineId,
    /// The pool of the unit's function if that [is inline](is_inline), and else its address.
    pub(super) pool: [Word; INLINE_WORDS],
}

impl Entry {
    /// That of a unit without code.
    pub(super) fn blank(leave: Address) -> Self {
        Self { native: leave, countdown: 0, routine: RoutineId::NONE, pool: Default::default() }
    }
}

const _: () = assert!(size_of::<Entry>().is_power_of_two());

/// Whether entries hold the pools of a shape. Counters are never there, since the table can move.
pub(super) fn is_inline(shape: &Shape, pool: &[impl Sized]) -> bool {
    pool.len() <= INLINE_WORDS && shape.most_steps == 0
}

/// Which compiler a function came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tier {
    /// Its routine serves every unit whose function has the same shape.
    Base,
    Region,
}

/// How code gave up control. In each case the memory holds a whole process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Leave {
    /// It made its steps, and could not enter the next unit itself.
    Done,
    /// The code of the unit in head position made no step.
    Declined,
    /// A region took a side exit.
    SideExit(RoutineId, u16),
}

/// When a routine is lowered, among those that wait.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Turn {
    /// A small region, or the only one, in which the run is likely to stay.
    First,
    /// A shape.
    Second,
    /// One of several regions, and so large that it would hold up dozens of shapes.
    Last,
}
