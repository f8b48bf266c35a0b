//! Cranelift's back end, on this thread or on a second one.

use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::FunctionBuilderContext;

use super::job::Job;
use super::{lower, unavailable};
use crate::Result;

/// This processor, with one of Cranelift's register allocators.
pub(super) fn isa(allocator: &str) -> Result<OwnedTargetIsa> {
    let mut flags = settings::builder();
    for (name, value) in [
        // Optimising doubles the time to compile, and lowered bytecode runs no faster for it.
        ("opt_level", "none"),
        ("regalloc_algorithm", allocator),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        ("enable_pinned_reg", "true"),
        // Tail calls on x86-64 need it.
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
    ] {
        flags.set(name, value).map_err(unavailable)?;
    }
    cranelift_native::builder()
        .map_err(unavailable)?
        .finish(settings::Flags::new(flags))
        .map_err(unavailable)
}

/// Compiles functions, and keeps its buffers between them.
pub(super) struct Compiler {
    pub(super) isa: OwnedTargetIsa,
    context: cranelift_codegen::Context,
    scratch: FunctionBuilderContext,
}

impl Compiler {
    pub(super) fn new(isa: OwnedTargetIsa) -> Self {
        Self {
            isa,
            context: cranelift_codegen::Context::new(),
            scratch: FunctionBuilderContext::new(),
        }
    }

    pub(super) fn lower(&mut self, job: &Job) -> Function {
        lower::function(job, &*self.isa, &mut self.scratch)
    }

    /// Machine code, which can stand at any address.
    pub(super) fn bytes(&mut self, function: Function) -> Result<Vec<u8>> {
        Ok(self.compile(function, false)?.code_buffer().to_vec())
    }

    pub(super) fn assembly(&mut self, function: Function) -> Result<String> {
        Ok(self.compile(function, true)?.vcode.clone().unwrap_or_default())
    }

    fn compile(
        &mut self,
        function: Function,
        with_text: bool,
    ) -> Result<&cranelift_codegen::CompiledCode> {
        self.context.clear();
        self.context.func = function;
        self.context.set_disasm(with_text);
        let compiled = self.context.compile(&*self.isa, &mut ControlPlane::default());
        compiled.map_err(|error| unavailable(format!("{:?}", error.inner)))
    }
}

/// A thread that compiles functions in the order given.
pub(super) struct Worker {
    jobs: Option<Sender<Job>>,
    results: Receiver<(Result<Vec<u8>>, Duration)>,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    /// Returns `None` where there is no second processor, or no thread to be had.
    pub(super) fn spawn(isa: OwnedTargetIsa) -> Option<Self> {
        thread::available_parallelism().ok().filter(|count| count.get() > 1)?;
        let ((jobs, inbox), (outbox, results)) = (mpsc::channel(), mpsc::channel());
        let work = move || {
            let mut compiler = Compiler::new(isa);
            while let Some(job) = next_job(&inbox) {
                let (started, function) = (Instant::now(), compiler.lower(&job));
                let _ = outbox.send((compiler.bytes(function), started.elapsed()));
            }
        };
        let thread = thread::Builder::new().name("lamc compiler".into()).spawn(work).ok()?;
        Some(Self { jobs: Some(jobs), results, thread: Some(thread) })
    }

    pub(super) fn submit(&self, job: Job) {
        if let Some(jobs) = &self.jobs {
            let _ = jobs.send(job);
        }
    }

    /// The result of the oldest job, if it is ready, and the time that it took.
    pub(super) fn poll(&self) -> Option<(Result<Vec<u8>>, Duration)> {
        self.results.try_recv().ok()
    }
}

/// Waking a thread is slow for the one that does it. Jobs come in bursts, so the worker looks for the
/// next one by itself for a while before it waits to be woken.
fn next_job(inbox: &Receiver<Job>) -> Option<Job> {
    for _ in 0..20 {
        match inbox.try_recv() {
            Err(TryRecvError::Empty) => thread::sleep(Duration::from_micros(150)),
            received => return received.ok(),
        }
    }
    inbox.recv().ok()
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.jobs = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
