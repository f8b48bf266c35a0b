//! Cranelift on a second thread.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread;
use std::time::{Duration, Instant};

use cranelift_codegen::isa::OwnedTargetIsa;

use super::codegen::Compiler;
use super::job::Job;
use crate::background::Background;
use crate::error::Result;

/// Waking a thread is slow for the one that does it. Jobs come in bursts, so the worker looks for
/// the next one by itself, so often and at this interval, before it waits to be woken.
const NAPS: u32 = 20;
const NAP: Duration = Duration::from_micros(150);

/// What has come of a job.
pub(super) struct Output {
    pub(super) job: Arc<Job>,
    pub(super) code: Result<Vec<u8>>,
    /// The first output of a compiler brings the stubs too.
    pub(super) stubs: Option<Result<Vec<Vec<u8>>>>,
    pub(super) time: Duration,
}

impl Output {
    pub(super) fn of(job: Arc<Job>, compiler: &mut Compiler, with_stubs: bool) -> Self {
        let started = Instant::now();
        let (stubs, code) = (with_stubs.then(|| compiler.stubs()), compiler.routine(&job));
        Self { job, code, stubs, time: started.elapsed() }
    }
}

/// The machine's ends of the channels to a worker.
pub(super) struct Link {
    pub(super) jobs: Sender<Arc<Job>>,
    pub(super) outputs: Receiver<Output>,
}

/// Starts a thread that compiles until its link is dropped.
pub(super) fn spawn(isa: OwnedTargetIsa) -> Option<Background<Link>> {
    let ((jobs, inbox), (outbox, outputs)) = (mpsc::channel(), mpsc::channel());
    let work = move || {
        let (mut compiler, mut queue, mut is_first) = (Compiler::new(isa), VecDeque::new(), true);
        while let Some(job) = next_job(&inbox, &mut queue) {
            if outbox.send(Output::of(job, &mut compiler, is_first)).is_err() {
                return;
            }
            is_first = false;
        }
    };
    Background::spawn("lamc compiler", Link { jobs, outputs }, work).ok()
}

fn next_job(inbox: &Receiver<Arc<Job>>, queue: &mut VecDeque<Arc<Job>>) -> Option<Arc<Job>> {
    queue.extend(inbox.try_iter());
    let first = (0..queue.len()).min_by_key(|&at| queue[at].turn).unwrap_or(0);
    if let Some(job) = queue.remove(first) {
        return Some(job);
    }
    for _ in 0..NAPS {
        match inbox.try_recv() {
            Err(TryRecvError::Empty) => thread::sleep(NAP),
            received => return received.ok(),
        }
    }
    inbox.recv().ok()
}
