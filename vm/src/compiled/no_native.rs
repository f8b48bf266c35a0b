//! Stands in for the native engine in a build without it.

use std::time::Duration;

use lamc_compiler::bytecode::Label;
use lamc_compiler::units::{UnitId, Units};

use super::Stage;
use super::code::{Code, Tier};
use super::context::Context;
use crate::{Config, Error, ErrorKind, Result};

#[derive(Clone, Copy)]
pub(super) enum Entry {}

pub(super) struct Jit;

fn unavailable<T>() -> Result<T> {
    let message = "native code is unavailable: lamc was built without its `native` feature";
    Err(Error::new(ErrorKind::Unavailable, message))
}

impl Jit {
    pub(super) fn new(_: &Config) -> Self {
        Self
    }

    pub(super) fn start(&mut self) -> Result<()> {
        unavailable()
    }

    pub(super) fn clear(&mut self) {}

    pub(super) fn cover(&mut self, _units: usize) {}

    pub(super) fn unlink(&mut self, _unit: UnitId) {}

    pub(super) fn compile(&mut self, _: &Code, _: Tier, _: &Units, _: &Context) -> Result<Entry> {
        unavailable()
    }

    pub(super) fn has_worker(&mut self) -> bool {
        false
    }

    pub(super) fn submit(&mut self, _: &Code, _: &Units, _: &Context) {}

    pub(super) fn receive(&mut self, _: &Units, _: &mut Duration) -> Vec<(UnitId, Option<Entry>)> {
        Vec::new()
    }

    pub(super) fn text(
        &mut self,
        _: &Code,
        _: Tier,
        _: Stage,
        _: &Units,
        _: &Context,
    ) -> Result<String> {
        unavailable()
    }

    pub(super) unsafe fn call(&self, entry: Entry, _: &mut Context) -> Option<(UnitId, Label)> {
        match entry {}
    }
}
