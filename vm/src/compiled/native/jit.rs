//! Takes routines, has them compiled here or on a second thread, and makes them executable.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use cranelift_codegen::isa::OwnedTargetIsa;
use lamc_compiler::units::Units;

use super::abi::{self, Trampoline};
use super::arena::Arena;
use super::codegen::{self, Compiler};
use super::job::Job;
use super::perf_map::PerfMap;
use super::stubs::Stubs;
use super::worker::{self, Link, Output};
use crate::background::Background;
use crate::compiled::context::Context;
use crate::compiled::table::{Address, Entry, Leave, RoutineId, Tier};
use crate::compiled::tuning::Lowering;
use crate::config::{Config, Engine};
use crate::error::Result;

pub(in crate::compiled) struct Jit {
    lowering: Lowering,
    /// Whether to try for a second thread when there is none.
    wants_worker: bool,
    wants_perf_map: bool,
    /// Each of these is made when it is first needed.
    isa: Option<OwnedTargetIsa>,
    compiler: Option<Box<Compiler>>,
    worker: Option<Background<Link>>,
    perf_map: Option<PerfMap>,
    stub_code: Option<Vec<Vec<u8>>>,
    /// The jobs whose code has not been handed over, and how many of them the worker has.
    jobs: Vec<Arc<Job>>,
    sent: usize,
    last_look: Option<Instant>,
    #[cfg(any(test, fuzzing))]
    looks: u32,
    executable: Option<(Box<Arena>, Stubs)>,
}

impl Jit {
    pub(in crate::compiled) fn new(config: &Config) -> Self {
        Self {
            lowering: config.tuning.lowering,
            wants_worker: config.engine == Engine::Auto,
            wants_perf_map: config.perf_map,
            isa: None,
            compiler: None,
            worker: None,
            perf_map: None,
            stub_code: None,
            jobs: Vec::new(),
            sent: 0,
            last_look: None,
            #[cfg(any(test, fuzzing))]
            looks: 0,
            executable: None,
        }
    }

    /// Checks that native code can be made and run here.
    pub(in crate::compiled) fn start(&mut self) -> Result<()> {
        self.stub_code = Some(self.compiler()?.stubs()?);
        self.arena().map(drop)
    }

    /// Frees all native code, and forgets all jobs.
    pub(in crate::compiled) fn clear(&mut self) {
        (self.jobs, self.sent, self.executable) = (Vec::new(), 0, None);
    }

    /// The stub that leaves native code. While there is none, there is no native code at all.
    pub(in crate::compiled) fn leave(&self) -> Address {
        self.executable.as_ref().map(|(_, stubs)| stubs.leave).unwrap_or_default()
    }

    pub(in crate::compiled) fn has_room(&self) -> bool {
        match self.lowering {
            Lowering::Background { queue, .. } => self.jobs.len() < queue,
            #[cfg(any(test, fuzzing))]
            Lowering::Lockstep(_) => true,
        }
    }

    pub(in crate::compiled) fn is_idle(&self) -> bool {
        self.jobs.is_empty()
    }

    /// Adds a job, for [`finish`](Self::finish) to begin.
    pub(in crate::compiled) fn submit(&mut self, job: Job) {
        self.jobs.push(Arc::new(job));
    }

    /// Moves the jobs on, and returns the code of those that are done. `time` gains what they took.
    ///
    /// After an error no native code may be called, not even what was returned before.
    pub(in crate::compiled) fn finish(
        &mut self,
        units: &Units,
        time: &mut Duration,
    ) -> Result<Vec<(RoutineId, Address)>> {
        let outputs = match self.exchange()? {
            Some(outputs) => outputs,
            None => self.compile_here()?,
        };
        let mut finished = Vec::new();
        for Output { job, code, stubs, time: taken } in outputs {
            *time += taken;
            if let Some(stubs) = stubs {
                self.stub_code = Some(stubs?);
            }
            // A job from before a `clear` is not among these.
            if let Some(at) = self.jobs.iter().position(|waiting| Arc::ptr_eq(waiting, &job)) {
                finished.push((self.jobs.remove(at), code?));
                self.sent -= 1;
            }
        }
        if finished.is_empty() {
            return Ok(Vec::new());
        }
        let functions: Vec<_> = finished.iter().map(|(_, code)| &code[..]).collect();
        let addresses = self.arena()?.add(&functions)?;
        if let Some(map) = &mut self.perf_map {
            for ((job, code), &address) in finished.iter().zip(&addresses) {
                let tier = if job.tier == Tier::Region { "region" } else { "shape" };
                map.add(address, code.len(), &format!("{} ({tier})", units.label(job.unit)));
            }
        }
        Ok(finished.iter().map(|(job, _)| job.routine).zip(addresses).collect())
    }

    /// Gives the worker the new jobs, and takes what it has done. `None` if there is no worker.
    fn exchange(&mut self) -> Result<Option<Vec<Output>>> {
        let is_due = self.look();
        if self.worker.is_some() && self.sent == self.jobs.len() && !is_due {
            return Ok(Some(Vec::new()));
        }
        if self.worker.as_ref().is_some_and(|worker| worker.link().is_none()) {
            // This is a forked child. The worker stayed with the parent, and so did its jobs.
            (self.worker, self.wants_worker, self.sent) = (None, true, 0);
        }
        if std::mem::take(&mut self.wants_worker) && self.has_second_processor() {
            self.worker = worker::spawn(self.isa()?);
        }
        let Some(link) = self.worker.as_ref().and_then(Background::link) else { return Ok(None) };
        let is_alive = self.jobs[self.sent..].iter().all(|job| link.jobs.send(job.clone()).is_ok());
        if !is_alive {
            return Err(codegen::unavailable("the compile thread has failed"));
        }
        self.sent = self.jobs.len();
        Ok(Some(match self.lowering {
            _ if !is_due => Vec::new(),
            Lowering::Background { .. } => link.outputs.try_iter().collect(),
            #[cfg(any(test, fuzzing))]
            Lowering::Lockstep(_) => link.outputs.iter().take(self.sent).collect(),
        }))
    }

    /// Returns whether it is time to look for the worker's results, which is then taken to be done.
    fn look(&mut self) -> bool {
        match self.lowering {
            Lowering::Background { batch, .. } => {
                let is_due = self.last_look.is_none_or(|last| last.elapsed() >= batch);
                if is_due {
                    self.last_look = Some(Instant::now());
                }
                is_due
            }
            #[cfg(any(test, fuzzing))]
            Lowering::Lockstep(period) => {
                self.looks += 1;
                self.looks.is_multiple_of(period)
            }
        }
    }

    fn has_second_processor(&self) -> bool {
        match self.lowering {
            Lowering::Background { .. } => {
                thread::available_parallelism().is_ok_and(|n| n.get() > 1)
            }
            #[cfg(any(test, fuzzing))]
            Lowering::Lockstep(_) => true,
        }
    }

    fn compile_here(&mut self) -> Result<Vec<Output>> {
        let (jobs, lacks_stubs) = (self.jobs.clone(), self.stub_code.is_none());
        self.sent = jobs.len();
        let compiler = self.compiler()?;
        let compile = |(at, job)| Output::of(job, compiler, lacks_stubs && at == 0);
        Ok(jobs.into_iter().enumerate().map(compile).collect())
    }

    fn isa(&mut self) -> Result<OwnedTargetIsa> {
        let isa = self.isa.take().map_or_else(codegen::isa, Ok)?;
        Ok(self.isa.insert(isa).clone())
    }

    fn compiler(&mut self) -> Result<&mut Compiler> {
        let isa = self.isa()?;
        Ok(self.compiler.get_or_insert_with(|| Box::new(Compiler::new(isa))))
    }

    /// Executable memory, which begins with the stubs.
    fn arena(&mut self) -> Result<&mut Arena> {
        if self.wants_perf_map && self.perf_map.is_none() {
            self.perf_map = Some(PerfMap::open()?);
        }
        if self.executable.is_none() {
            let mut arena = Box::new(Arena::new(&self.isa()?));
            let stubs: Vec<_> = self.stub_code.iter().flatten().map(|code| &code[..]).collect();
            let stubs = Stubs::at(&arena.add(&stubs)?);
            self.executable = Some((arena, stubs));
        }
        Ok(&mut self.executable.as_mut().expect("it was just made").0)
    }

    /// Runs native code until it leaves. After a side exit, the interpreter must finish that.
    ///
    /// # Safety
    /// `entry` is that of the unit in head position, in the table that the context is linked to.
    /// That covers every unit, and has only addresses that this has returned for this context since
    /// the last error or `clear`. The reserve is whole.
    #[inline]
    pub(in crate::compiled) unsafe fn call(
        &self,
        entry: *mut Entry,
        context: &mut Context,
    ) -> Leave {
        let (_, stubs) = self.executable.as_ref().expect("there is native code");
        context.linkage.refill = stubs.refill.0;
        // SAFETY: the stub was compiled with this signature, and the caller vouches for the rest.
        abi::decode(unsafe {
            std::mem::transmute::<usize, Trampoline>(stubs.trampoline.0)(context, entry)
        })
    }
}

impl Drop for Jit {
    /// A host may unload the library once its machines are gone, so no thread may be left in it.
    fn drop(&mut self) {
        self.worker.iter_mut().for_each(Background::join);
    }
}
