//! A script's code at each stage of compilation, as text.

use std::sync::Arc;

use lamc_compiler::bytecode::{self, Function};
use lamc_compiler::optimise;
use lamc_compiler::scope::{Instruction, Scope};
use lamc_compiler::syntax::Command;
use lamc_compiler::term::Definition;
use lamc_compiler::units::UnitId;
use rustc_hash::FxHashSet;

use super::code::{Code, Tier};
use super::{Compiled, Tuning};
use crate::store::{Budget, Store};
use crate::{Config, Engine, Result};

/// A stage of compilation, for [`Machine::dump`](crate::Machine::dump).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// The optimiser's graph for each hot region.
    Ir,
    /// The closure bytecode.
    Bytecode,
    /// Cranelift's IR.
    Clif,
    /// Machine instructions.
    Asm,
}

/// What each `Eval` may spend on finding its hot regions.
const TRIAL: Budget = Budget { steps: Some(2_000_000), bytes: 256 << 20 };

pub(crate) fn dump(mut store: Store, commands: &[Command], stage: Stage) -> Result<String> {
    let mut dump = Dump { stage, text: String::new(), listed: FxHashSet::default() };
    // A short run gets no unit hot, so it is tried again as if every unit were.
    let engine = |hot, store: &Store| {
        let config = Config { tuning: Tuning { hot, ..Tuning::default() }, ..Config::default() };
        Compiled::new(&config.engine(Engine::Bytecode), store.signal.clone())
    };
    for command in commands {
        match command {
            Command::Define(definition) => {
                store.scope.define(Instruction::Defined(definition.clone()))
            }
            Command::Trace(_) => {}
            Command::Eval(term) => {
                let mut compiled = engine(Tuning::default().hot, &store)?;
                trial(&mut compiled, term, &mut store);
                if compiled.hot.is_empty() {
                    compiled = engine(1, &store)?;
                    trial(&mut compiled, term, &mut store);
                }
                dump.plain(&mut compiled, &store.scope)?;
                dump.regions(&mut compiled)?;
            }
        }
    }
    let mut compiled = engine(1, &store)?;
    for command in commands {
        if let Command::Define(definition) = command
            && let Some(name) = &definition.name
            && let Some(Instruction::Defined(latest)) = store.scope.get(name).cloned()
            && store.scope.check(&latest).is_ok()
        {
            compiled.units.named(name, &store.scope);
        }
    }
    dump.plain(&mut compiled, &store.scope)?;
    Ok(dump.text)
}

/// Runs a term for a while. How it ends is of no interest.
fn trial(compiled: &mut Compiled, term: &Arc<Definition>, store: &mut Store) {
    compiled.start(term, &[], &store.scope);
    let _ = compiled.run(store, TRIAL);
    (store.quotes, store.calculator) = Default::default();
}

struct Dump {
    stage: Stage,
    text: String,
    /// The addresses of the definitions whose plain code has been listed.
    listed: FxHashSet<usize>,
}

impl Dump {
    /// Lists the plain code of every unit that those met so far can reach.
    fn plain(&mut self, compiled: &mut Compiled, scope: &Scope) -> Result<()> {
        if self.stage == Stage::Ir {
            return Ok(());
        }
        let mut listed = Vec::new();
        for unit in (0..).map(UnitId) {
            if unit.index() == compiled.units.count() {
                break;
            }
            compiled.units.prepare(unit, scope);
            let text =
                compiled.units.definition(unit).filter(|definition| definition.source.is_some());
            let address = text.map(|definition| std::ptr::from_ref(definition).addr());
            if let Some(address) = address.filter(|address| !self.listed.contains(address))
                && let Some(rule) = compiled.units.rule(unit)
            {
                listed.push(address);
                self.function(bytecode::plain(unit, rule, false), Tier::Plain, compiled)?;
            }
        }
        self.listed.extend(listed);
        Ok(())
    }

    fn regions(&mut self, compiled: &mut Compiled) -> Result<()> {
        for entry in compiled.hot.clone() {
            let Some(region) = compiled.slots[entry.index()].region.take() else { continue };
            let request = region.growth.plan.request(entry, false);
            if self.stage == Stage::Ir {
                let ir = optimise::ir(&compiled.units, request).unwrap_or_default();
                self.text += &format!("region {}:\n{ir}\n", compiled.units.label(entry));
            } else if let Some(region) = optimise::optimise(&compiled.units, request) {
                self.function(region.function, Tier::Region, compiled)?;
            }
        }
        Ok(())
    }

    fn function(&mut self, function: Function, tier: Tier, compiled: &mut Compiled) -> Result<()> {
        compiled.catch_up();
        let Compiled { units, context, jit, .. } = compiled;
        let heading = if tier == Tier::Region { "region" } else { "closure" };
        self.text += &format!("{heading} {}:\n", units.label(function.unit));
        self.text += &match self.stage {
            Stage::Ir | Stage::Bytecode => bytecode::listing(&function, units),
            stage => jit.text(&Code::new(function, units, context), tier, stage, units, context)?,
        };
        self.text.push('\n');
        Ok(())
    }
}
