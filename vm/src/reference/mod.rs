//! The reference engine: Krivine's machine, one rule at a time, on heap-linked stacks.
//!
//! It defines what the other engines must do, and shares neither compilation nor memory with them.
//! `rules.rs` is that definition. This file runs the rules within a budget.
//!
//! A closure holds its whole environment, so it keeps alive variables that it never uses.

#![forbid(unsafe_code)]

mod closure;
mod code;
mod heap;
mod marks;
mod memo;
mod rules;
#[cfg(test)]
mod tests;
mod view;

use std::sync::Arc;

use lamc_compiler::builtin::Builtin;
use lamc_compiler::scope::{Instruction, Scope};
use lamc_compiler::term::{Builder, Definition, Node, recursion};

use self::closure::Closure;
use self::code::{Code, Form, Place};
use self::heap::{Extent, Heap, List, NURSERY, State};
use self::memo::Quoted;
use self::rules::Refusal;
use self::view::{Context, TermView};
use crate::readback::{Closed, Process, Shape, paper_process, paper_stack, why_stuck};
use crate::store::{Budget, Halt, Store, guard};
use crate::{Counts, Result, Value};

pub(crate) type StepCallback = Box<dyn FnMut(&str, &str) + Send>;

/// The whole heap is collected when the run's memory has grown by this factor, and by so many
/// nurseries besides.
const GROWTH: usize = 3;
const SLACK: usize = 16;

pub(crate) struct Reference {
    state: State,
    heap: Heap,
    code: Code,
    quoted: Quoted,
    /// The terms `rec u v n` and `stop`, which rules lead to.
    recursion: Arc<Definition>,
    stop: Arc<Definition>,
    /// All but the calls, which `code` counts.
    counts: Counts,
    continuations: u32,
    /// The last head that was pushed from, grabbed with or unfolded.
    last: Option<Place>,
    /// The bytes that the run may take.
    limit: usize,
    /// The bytes that it took after the whole heap was last collected.
    live: usize,
    /// [`NURSERY`], unless a test wants more collections.
    nursery: usize,
    pub(crate) on_step: Option<StepCallback>,
}

impl Reference {
    pub(crate) fn new() -> Self {
        let mut stop = Builder::default();
        stop.builtin(Builtin::Stop);
        Self {
            state: idle(),
            heap: Heap::default(),
            code: Code::default(),
            quoted: Quoted::default(),
            recursion: Arc::new(recursion()),
            stop: Arc::new(stop.finish(None, None)),
            counts: Counts::default(),
            continuations: 0,
            last: None,
            limit: 0,
            live: 0,
            nursery: NURSERY,
            on_step: None,
        }
    }

    pub(crate) fn clear(&mut self) {
        self.state = idle();
        self.heap.clear();
        self.code.clear();
        (self.quoted, self.counts, self.continuations, self.last, self.live) = Default::default();
    }

    /// Begins `head ⋆ arguments`, after [`clear`](Self::clear).
    pub(crate) fn start(&mut self, head: &Arc<Definition>, arguments: &[Value<'_>]) {
        self.state.head = self.closed(head);
        self.state.stack = self.push_values(arguments.iter(), List::EMPTY, List::EMPTY);
    }

    pub(crate) fn process<'a>(&'a self, scope: &'a Scope) -> Process<'a, TermView<'a>> {
        self.context(scope).process(self.state)
    }

    pub(crate) fn counts(&self) -> Counts {
        let mut counts = self.counts.clone();
        self.code.calls().for_each(|(name, times)| counts.call(name, times));
        counts
    }

    fn steps_made(&self) -> u64 {
        self.counts.steps() + self.code.calls().map(|(_, times)| times).sum::<u64>()
    }

    /// The definition whose text ran last.
    pub(crate) fn last_definition(&self) -> Option<&str> {
        let place = self.last?;
        match self.code[place] {
            Form::Defined { callee, .. } => Some(self.code.instruction(callee).name()),
            _ => self.code.source(place).0.name.as_deref(),
        }
    }

    pub(crate) fn run(&mut self, store: &mut Store, budget: Budget) -> Result<Halt> {
        self.limit = budget.bytes;
        self.schedule(store);
        let halt = self.steps(store, budget.steps.unwrap_or(u64::MAX));
        store.signal.publish(self.bytes(store));
        halt
    }

    fn steps(&mut self, store: &mut Store, mut left: u64) -> Result<Halt> {
        let mut demand = 0;
        while left > 0 {
            if let Some(alarm) = store.signal.ringing() {
                return Ok(Halt::Alarm(alarm));
            }
            if demand > 0 || self.heap.is_due() {
                let has_room = self.make_room(store, demand);
                if !has_room {
                    return Ok(Halt::OutOfMemory);
                }
                demand = 0;
            }
            let before = self.state;
            let (fired, refusal) = self.fire(store, if self.on_step.is_some() { 1 } else { left });
            left -= fired;
            if fired > 0 || matches!(refusal, Some(Refusal::Halt(Halt::Stopped))) {
                self.show(before, &store.scope)?;
            }
            match refusal {
                None => {}
                Some(Refusal::Unresolved(place)) => self.code.resolve(place, &store.scope),
                Some(Refusal::NoRoom(bytes)) => demand = bytes,
                Some(Refusal::Halt(halt)) => return Ok(halt),
                Some(Refusal::Error(error)) => return Err(error),
            }
        }
        let is_stuck = why_stuck(self.process(&store.scope), None).is_some();
        Ok(if is_stuck { Halt::Stuck } else { Halt::OutOfSteps })
    }

    /// Fires rules until one refuses, `most` have fired, a collection is due or an alarm rings.
    /// Returns how many fired.
    #[inline(never)]
    fn fire(&mut self, store: &mut Store, most: u64) -> (u64, Option<Refusal>) {
        // A local stays in registers.
        let (mut state, mut left) = (self.state, most);
        let refusal = loop {
            if let Err(refusal) = self.step(&mut state, store) {
                break Some(refusal);
            }
            left -= 1;
            if left == 0 || self.heap.is_due() || store.signal.ringing().is_some() {
                break None;
            }
        };
        self.state = state;
        (most - left, refusal)
    }

    /// Tells the observer, if there is one, which rule has fired on a process.
    fn show(&mut self, state: State, scope: &Scope) -> Result<()> {
        let Some(observer) = &mut self.on_step else { return Ok(()) };
        let process = Context { heap: &self.heap, code: &self.code, scope }.process(state);
        let rule = match process.head.shape() {
            Shape::Subterm(definition, node, _) => match definition[node] {
                Node::Lambda(..) => "Grab".into(),
                _ => "Push".into(),
            },
            Shape::Continuation(..) => "Restore".into(),
            Shape::Instruction(Instruction::Builtin(Builtin::Callcc)) => {
                let mut saved = process.stack.clone();
                saved.next();
                let saved = paper_stack::<TermView>(saved, scope);
                format!("callcc, where k#{} saves {saved}", self.continuations)
            }
            Shape::Instruction(instruction) => instruction.name().to_owned(),
            Shape::Small(_) | Shape::Datum(_) => unreachable!("no rule fires on a datum"),
        };
        let process = paper_process(process);
        guard("a callback", || observer(&process, &rule))
    }

    /// Collects, and says whether the run can go on with `demand` bytes more.
    #[cold]
    fn make_room(&mut self, store: &Store, demand: usize) -> bool {
        self.collect(Extent::Young);
        let mut fits = true;
        if !self.fits(store, demand, self.limit)
            || self.bytes(store) > GROWTH * self.live + SLACK * self.nursery
        {
            self.collect(Extent::Whole);
            self.live = self.bytes(store);
            // With less to spare, the run would do little but collect.
            fits = self.fits(store, demand, self.limit - self.limit / 16);
        }
        self.schedule(store);
        fits
    }

    /// Sets when the next collection is due: at once if the run is over its limit.
    fn schedule(&mut self, store: &Store) {
        let used = self.bytes(store);
        self.heap.schedule(self.nursery.min(self.limit.saturating_sub(used) / 2));
        store.signal.publish(used);
    }

    fn collect(&mut self, extent: Extent) {
        let survivors = self.heap.collect(&mut self.state, extent);
        self.quoted.follow(&survivors, extent);
    }

    fn fits(&self, store: &Store, demand: usize, limit: usize) -> bool {
        self.bytes(store).saturating_add(demand) <= limit && !self.heap.is_out_of_indices()
    }

    /// The memory that counts against the limit.
    fn bytes(&self, store: &Store) -> usize {
        self.heap.bytes() + self.quoted.bytes() + store.quotes.bytes()
    }

    /// A term without parameters.
    fn closed(&mut self, term: &Arc<Definition>) -> Closure {
        let body = self.code.body(term);
        self.close(body, List::EMPTY)
    }

    fn context<'a>(&'a self, scope: &'a Scope) -> Context<'a> {
        Context { heap: &self.heap, code: &self.code, scope }
    }
}

/// The process of an engine that has no run.
fn idle() -> State {
    State { head: Closure::continuation(List::EMPTY, 0), stack: List::EMPTY }
}
