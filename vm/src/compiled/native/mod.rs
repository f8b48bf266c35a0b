//! The native engine: bytecode lowered by Cranelift.
//!
//! Native functions call each other only in tail position, through a table, so the call stack
//! never grows, and no code holds the address of other code. They call no Rust that can unwind.

mod abi;
mod arena;
mod arithmetic;
mod codegen;
mod job;
mod lower;
mod stubs;
mod writer;

use std::collections::VecDeque;
use std::fs::{File, OpenOptions};
use std::io::Write;
use std::time::{Duration, Instant};

use cranelift_codegen::ir::Function;
use lamc_compiler::bytecode::Label;
use lamc_compiler::units::{UnitId, Units};

pub(super) use self::abi::Frame;
use self::abi::Trampoline;
use self::arena::Arena;
use self::codegen::{Compiler, Worker};
use self::job::Job;
use self::stubs::Stubs;
use super::Stage;
use super::code::{Code, Tier};
use super::context::Context;
use crate::{Config, Error, ErrorKind, Result};

/// The most regions that wait for the second thread. One that finds the queue full asks again when
/// it has run for another while, so the hottest get in first.
const QUEUE: usize = 24;
/// Making code executable costs both threads a system call's worth. So finished regions are taken
/// in batches.
const BATCH_PERIOD: Duration = Duration::from_millis(2);

/// The address of a native function.
#[derive(Clone, Copy, Default)]
#[repr(transparent)]
pub(super) struct Entry(usize);

pub(super) struct Jit {
    perf_map: bool,
    /// Whether to try for a second thread when one is first needed.
    wants_worker: bool,
    /// Made when the first function is lowered.
    backend: Option<Box<Backend>>,
    /// For each unit, its region's native code, or else the stub that returns to the driver.
    entries: Vec<Entry>,
    worker: Option<Worker>,
    /// The regions that the worker has, oldest first. `None` is one that has been dropped since.
    queue: VecDeque<Option<UnitId>>,
    last_batch: Option<Instant>,
}

struct Backend {
    /// For plain code, which is quick to compile and runs seldom.
    quick: Compiler,
    thorough: Compiler,
    stubs: Stubs,
    /// Keeps the stubs alive.
    _stub_code: Arena,
    code: Arena,
    perf_map: Option<File>,
}

fn unavailable(why: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Unavailable, format!("native code is unavailable: {why}"))
}

impl Jit {
    pub(super) fn new(config: &Config) -> Self {
        let (perf_map, wants_worker) = (config.perf_map, config.tuning.background);
        Self {
            perf_map,
            wants_worker,
            backend: None,
            entries: Vec::new(),
            worker: None,
            queue: VecDeque::new(),
            last_batch: None,
        }
    }

    /// Checks that native code can be made and run here.
    pub(super) fn start(&mut self) -> Result<()> {
        self.backend().map(drop)
    }

    fn backend(&mut self) -> Result<&mut Backend> {
        if self.backend.is_none() {
            let backend = Backend::new(self.perf_map)?;
            self.entries.fill(backend.stubs.leave);
            self.backend = Some(Box::new(backend));
        }
        Ok(self.backend.as_mut().expect("it was just made"))
    }

    /// Frees all native functions.
    pub(super) fn clear(&mut self) {
        self.entries = Vec::new();
        self.queue.iter_mut().for_each(|waiting| *waiting = None);
        if let Some(backend) = &mut self.backend {
            backend.code = Arena::new(&backend.quick.isa);
        }
    }

    /// Extends the table to so many units.
    pub(super) fn cover(&mut self, units: usize) {
        self.entries.resize(units, self.leave());
    }

    /// Forgets the region of a unit. This must come before its code is dropped.
    pub(super) fn unlink(&mut self, unit: UnitId) {
        self.entries[unit.index()] = self.leave();
        self.queue.iter_mut().for_each(|waiting| *waiting = waiting.filter(|&other| other != unit));
    }

    fn leave(&self) -> Entry {
        self.backend.as_ref().map(|backend| backend.stubs.leave).unwrap_or_default()
    }

    /// Compiles a function now. A region is linked at once.
    pub(super) fn compile(
        &mut self,
        code: &Code,
        tier: Tier,
        units: &Units,
        context: &Context,
    ) -> Result<Entry> {
        let backend = self.backend()?;
        let function = backend.lower(code, tier, units, context);
        let bytes = backend.compiler(tier).bytes(function)?;
        Ok(self.install(&[(code.unit, bytes)], tier, units)?[0])
    }

    /// Whether there is a second thread to [`submit`](Self::submit) regions to.
    pub(super) fn has_worker(&mut self) -> bool {
        if std::mem::take(&mut self.wants_worker) {
            self.worker =
                self.backend().ok().and_then(|backend| Worker::spawn(backend.thorough.isa.clone()));
        }
        self.worker.is_some()
    }

    /// Gives a region to the second thread, unless that has it already or has enough to do.
    pub(super) fn submit(&mut self, code: &Code, units: &Units, context: &Context) {
        if let (Some(worker), Some(backend)) = (&self.worker, &self.backend)
            && self.queue.len() < QUEUE
            && !self.queue.contains(&Some(code.unit))
        {
            worker.submit(Job::new(code, Tier::Region, units, context, &backend.stubs));
            self.queue.push_back(Some(code.unit));
        }
    }

    /// Links the regions that the second thread has finished, and adds the time that they took.
    pub(super) fn receive(
        &mut self,
        units: &Units,
        time: &mut Duration,
    ) -> Vec<(UnitId, Option<Entry>)> {
        let is_due = self.last_batch.is_none_or(|last| last.elapsed() >= BATCH_PERIOD);
        let Some(worker) = self.worker.as_ref().filter(|_| is_due) else { return Vec::new() };
        let (mut finished, mut failed) = (Vec::new(), Vec::new());
        while let Some((bytes, taken)) = worker.poll() {
            *time += taken;
            match (self.queue.pop_front().flatten(), bytes) {
                (Some(unit), Ok(bytes)) => finished.push((unit, bytes)),
                (unit, _) => failed.extend(unit.map(|unit| (unit, None))),
            }
        }
        if finished.is_empty() {
            return failed;
        }
        self.last_batch = Some(Instant::now());
        let mut entries = self.install(&finished, Tier::Region, units).into_iter().flatten();
        finished.iter().map(|(unit, _)| (*unit, entries.next())).chain(failed).collect()
    }

    fn install(
        &mut self,
        functions: &[(UnitId, Vec<u8>)],
        tier: Tier,
        units: &Units,
    ) -> Result<Vec<Entry>> {
        let backend = self.backend.as_mut().expect("it has compiled the functions");
        let entries =
            backend.code.add(&functions.iter().map(|(_, bytes)| &bytes[..]).collect::<Vec<_>>())?;
        for ((unit, bytes), &entry) in functions.iter().zip(&entries) {
            if let Some(map) = &mut backend.perf_map {
                let suffix = if tier == Tier::Region { " (region)" } else { "" };
                let line =
                    format!("{:x} {:x} λc {}{suffix}\n", entry.0, bytes.len(), units.label(*unit));
                let _ = map.write_all(line.as_bytes());
            }
            if tier == Tier::Region {
                self.entries[unit.index()] = entry;
            }
        }
        Ok(entries)
    }

    /// A function as Cranelift's IR, or as machine instructions.
    pub(super) fn text(
        &mut self,
        code: &Code,
        tier: Tier,
        stage: Stage,
        units: &Units,
        context: &Context,
    ) -> Result<String> {
        let backend = self.backend()?;
        let function = backend.lower(code, tier, units, context);
        if stage == Stage::Clif {
            Ok(function.display().to_string())
        } else {
            backend.compiler(tier).assembly(function)
        }
    }

    /// Runs native code until it returns. If it took an exit, returns whose and where.
    ///
    /// # Safety
    /// `entry` was compiled for this context since the last `clear`, from code that is still alive,
    /// as is that of every linked region. The head is a closure of its unit, the table covers every
    /// unit, and the memory has just made room.
    #[inline]
    pub(super) unsafe fn call(
        &self,
        entry: Entry,
        context: &mut Context,
    ) -> Option<(UnitId, Label)> {
        let backend = self.backend.as_ref().expect("an entry comes from a backend");
        context.frame = Frame {
            entries: self.entries.as_ptr().expose_provenance(),
            registers: context.registers.as_mut_ptr().expose_provenance(),
        };
        let closure = context.memory.take_head();
        // SAFETY: the stub was compiled with this signature, and the caller vouches for the rest.
        abi::decode_exit(unsafe {
            std::mem::transmute::<usize, Trampoline>(backend.stubs.trampoline.0)(
                context, entry.0, closure,
            )
        })
    }
}

impl Backend {
    fn new(perf_map: bool) -> Result<Self> {
        let quick = Compiler::new(codegen::isa("single_pass")?);
        let mut thorough = Compiler::new(codegen::isa("backtracking")?);
        let (mut stub_code, code) = (Arena::new(&quick.isa), Arena::new(&quick.isa));
        let stubs =
            Stubs::new(&*quick.isa, |stub| Ok(stub_code.add(&[&thorough.bytes(stub)?])?[0]))?;
        let open = |path: String| {
            let file = OpenOptions::new().create(true).append(true).open(&path);
            file.map_err(|error| {
                Error::new(ErrorKind::Unavailable, format!("cannot write {path}: {error}"))
            })
        };
        let perf_map =
            perf_map.then(|| open(format!("/tmp/perf-{}.map", std::process::id()))).transpose()?;
        Ok(Self { quick, thorough, stubs, _stub_code: stub_code, code, perf_map })
    }

    fn lower(&mut self, code: &Code, tier: Tier, units: &Units, context: &Context) -> Function {
        let job = Job::new(code, tier, units, context, &self.stubs);
        self.compiler(tier).lower(&job)
    }

    fn compiler(&mut self, tier: Tier) -> &mut Compiler {
        if tier == Tier::Plain { &mut self.quick } else { &mut self.thorough }
    }
}
