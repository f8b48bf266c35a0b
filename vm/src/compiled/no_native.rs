//! Stands in for native code in a build without it.

use std::sync::Arc;
use std::time::Duration;

use lamc_compiler::bytecode::Shape;
use lamc_compiler::units::{UnitId, Units};
use lamc_runtime::Word;

use super::context::Context;
use super::table::{Address, Entry, Leave, RoutineId, Tier, Turn};
use crate::config::Config;
use crate::error::{Error, ErrorKind, Result};

pub(super) struct Jit;

pub(super) struct Job;

fn unavailable<T>() -> Result<T> {
    let message = "native code is unavailable: lamc was built without its `native` feature";
    Err(Error::new(ErrorKind::Unavailable, message))
}

pub(super) fn clif(_: &Job) -> Result<String> {
    unavailable()
}

pub(super) use clif as assembly;

impl Job {
    pub(super) fn new(
        _: RoutineId,
        _: (UnitId, Tier, Turn),
        _: Arc<Shape>,
        _: &[Word],
        _: [*mut Word; 2],
        _: &Context,
    ) -> Self {
        Self
    }
}

impl Jit {
    pub(super) fn new(_: &Config) -> Self {
        Self
    }

    pub(super) fn start(&mut self) -> Result<()> {
        unavailable()
    }

    pub(super) fn clear(&mut self) {}

    pub(super) fn leave(&self) -> Address {
        Address::default()
    }

    pub(super) fn has_room(&self) -> bool {
        false
    }

    pub(super) fn is_idle(&self) -> bool {
        true
    }

    pub(super) fn submit(&mut self, _: Job) {}

    pub(super) fn finish(
        &mut self,
        _: &Units,
        _: &mut Duration,
    ) -> Result<Vec<(RoutineId, Address)>> {
        unavailable()
    }

    pub(super) unsafe fn call(&self, _: *mut Entry, _: &mut Context) -> Leave {
        unreachable!("no routine has native code")
    }
}
