//! The table by which code goes from one unit to the next.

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

/// How to enter the closures of one unit.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Entry {
    /// The routine's native code, or else the stub that leaves native code.
    pub(super) native: Address,
    /// The words of the unit's function, which its routine reads and counts in.
    pub(super) pool: *mut Word,
    /// How often it may still be entered before the driver must hear of it. It is 0 without code.
    pub(super) countdown: u32,
    pub(super) routine: RoutineId,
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
