//! A script's code at each stage of compilation, as text.

use std::sync::Arc;

use lamc_compiler::bytecode::{self, BaseCompiler, Function, Mode};
use lamc_compiler::optimise;
use lamc_compiler::scope::{Instruction, Scope};
use lamc_compiler::syntax::Command;
use lamc_compiler::term::Definition;
use lamc_compiler::units::UnitId;
use rustc_hash::FxHashSet;

use super::cache;
use super::context::Context;
use super::driver::Driver;
use super::native::{self, Job};
use super::table::{RoutineId, Tier, Turn};
use super::tuning::Tuning;
use crate::config::{Config, Engine};
use crate::error::Result;
use crate::store::{Budget, Store};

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
    let mut dump = Dump {
        stage,
        text: String::new(),
        listed: FxHashSet::default(),
        base: BaseCompiler::default(),
    };
    // A short run gets no unit hot, so it is tried again as if every unit were.
    let engine = |period, store: &Store| {
        let config = Config { tuning: Tuning { period, ..Tuning::default() }, ..Config::default() };
        Driver::new(&config.engine(Engine::Bytecode), store.signal.clone())
    };
    for command in commands {
        match command {
            Command::Define(definition) => {
                store.scope.define(Instruction::Defined(definition.clone()))
            }
            Command::Trace(_) => {}
            Command::Eval(term) => {
                let mut driver = engine(Tuning::default().period, &store)?;
                trial(&mut driver, term, &mut store);
                if driver.policy.recipes().is_empty() {
                    driver = engine(1, &store)?;
                    trial(&mut driver, term, &mut store);
                }
                dump.base(&mut driver, &store.scope)?;
                dump.regions(&mut driver)?;
            }
        }
    }
    let mut driver = engine(1, &store)?;
    for command in commands {
        if let Command::Define(definition) = command
            && let Some(name) = &definition.name
            && let Some(Instruction::Defined(latest)) = store.scope.get(name).cloned()
            && store.scope.check(&latest).is_ok()
        {
            driver.context.units.named(name, &store.scope);
        }
    }
    dump.base(&mut driver, &store.scope)?;
    Ok(dump.text)
}

/// Runs a term for a while. How it ends is of no interest.
fn trial(driver: &mut Driver, term: &Arc<Definition>, store: &mut Store) {
    driver.start(term, &[], &store.scope);
    let _ = driver.run(store, TRIAL);
    (store.quotes, store.calculator) = Default::default();
}

struct Dump {
    stage: Stage,
    text: String,
    /// The addresses of the definitions whose base code has been listed.
    listed: FxHashSet<usize>,
    base: BaseCompiler,
}

impl Dump {
    /// Lists the base code of every unit that those met so far can reach.
    fn base(&mut self, driver: &mut Driver, scope: &Scope) -> Result<()> {
        if self.stage == Stage::Ir {
            return Ok(());
        }
        let mut listed = Vec::new();
        for unit in (0..).map(UnitId) {
            if unit.index() == driver.context.units.count() {
                break;
            }
            driver.context.units.prepare(unit, scope);
            let text = driver
                .context
                .units
                .definition(unit)
                .filter(|definition| definition.source.is_some());
            let address = text.map(|definition| std::ptr::from_ref(definition).addr());
            if let Some(address) = address.filter(|address| !self.listed.contains(address))
                && let Some(function) = self
                    .base
                    .compile(unit, &mut driver.context.units, scope, Mode::default())
                    .cloned()
            {
                listed.push(address);
                self.function(function, Tier::Base, &mut driver.context)?;
            }
        }
        self.listed.extend(listed);
        Ok(())
    }

    fn regions(&mut self, Driver { policy, context, .. }: &mut Driver) -> Result<()> {
        for recipe in policy.recipes() {
            let request = recipe.request(false);
            if self.stage == Stage::Ir {
                let ir = optimise::ir(&context.units, request).unwrap_or_default();
                self.text += &format!("region {}:\n{ir}\n", context.units.label(recipe.entry));
            } else if let Some(region) = optimise::optimise(&context.units, request) {
                self.function(region.function, Tier::Region, context)?;
            }
        }
        Ok(())
    }

    fn function(&mut self, function: Function, tier: Tier, context: &mut Context) -> Result<()> {
        context.add_literals();
        let heading = if tier == Tier::Region { "region" } else { "closure" };
        self.text += &format!("{heading} {}:\n", context.units.label(function.unit));
        let job = || {
            let pool: Vec<_> = cache::pool(&function, context).collect();
            let (shape, addresses) = (Arc::new(function.shape.clone()), [std::ptr::null_mut(); 2]);
            Job::new(
                RoutineId::NONE,
                (function.unit, tier, Turn::First),
                shape,
                &pool,
                addresses,
                context,
            )
        };
        self.text += &match self.stage {
            Stage::Ir | Stage::Bytecode => bytecode::listing(&function, &context.units),
            Stage::Clif => native::clif(&job())?,
            Stage::Asm => native::assembly(&job())?,
        };
        self.text.push('\n');
        Ok(())
    }
}
