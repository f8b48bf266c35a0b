//! The reference engine: the rules of the calculus, one at a time, on heap-linked stacks.
//!
//! It defines what the other engines must do. It reads the parser's terms directly, and shares
//! neither compilation nor memory with them.

#![forbid(unsafe_code)]

mod list;

use std::sync::Arc;

use lamc_compiler::builtin::{Answer, Builtin, Primitive};
use lamc_compiler::datum::{Datum, DatumRef};
use lamc_compiler::scope::{Instruction, Scope};
use lamc_compiler::term::{Builder, Definition, Node, recursion};
use num_traits::{Signed, Zero};

use self::list::{Closure, List, StackView, TermView};
use crate::host::{Inner, Large};
use crate::readback::{Process, paper_process, paper_stack, why_stuck};
use crate::store::{Budget, Halt, Store, guard};
use crate::{Counts, Error, Next, Result, Value, calculator};

pub(crate) type StepCallback = Box<dyn FnMut(&str, &str) + Send>;

pub(crate) struct Reference {
    head: Closure,
    stack: List,
    recursion: Arc<Definition>,
    counts: Counts,
    continuations: u64,
    /// The definition or term whose text ran last.
    last: Option<Arc<Definition>>,
    /// The run's memory, less the thread's balance.
    offset: isize,
    limit: usize,
    pub(crate) on_step: Option<StepCallback>,
}

/// The rule that fired.
enum Rule {
    Push,
    Grab,
    Restore,
    Call(Instruction),
}

/// Why no rule fired.
enum Refusal {
    Halt(Halt),
    Error(Error),
}

const STUCK: Refusal = Refusal::Halt(Halt::Stuck);

/// A process to go on with.
type Step = std::result::Result<(Closure, List), Refusal>;

impl Reference {
    pub(crate) fn new() -> Self {
        Self {
            head: Closure::Continuation(List::default(), 0),
            stack: List::default(),
            recursion: Arc::new(recursion()),
            counts: Counts::default(),
            continuations: 0,
            last: None,
            offset: 0,
            limit: 0,
            on_step: None,
        }
    }

    pub(crate) fn clear(&mut self) {
        (self.head, self.stack) = (Closure::Continuation(List::default(), 0), List::default());
        (self.counts, self.continuations, self.last, self.offset) = Default::default();
    }

    /// Begins `head ⋆ arguments`, after [`clear`](Self::clear).
    pub(crate) fn start(&mut self, head: &Arc<Definition>, arguments: &[Value<'_>]) {
        self.head = closed(head);
        self.stack = self.push_values(arguments.iter(), List::default());
    }

    pub(crate) fn process<'a>(&'a self, scope: &'a Scope) -> Process<'a, TermView<'a>> {
        Process { head: TermView(&self.head, scope), stack: StackView(&self.stack, scope), scope }
    }

    pub(crate) fn counts(&self) -> Counts {
        self.counts.clone()
    }

    pub(crate) fn last_definition(&self) -> Option<&str> {
        self.last.as_ref()?.name.as_deref()
    }

    pub(crate) fn run(&mut self, store: &mut Store, budget: Budget) -> Result<Halt> {
        self.limit = budget.bytes;
        self.offset -= list::balance();
        let halt = self.steps(store, budget.steps);
        self.offset += list::balance();
        halt
    }

    fn steps(&mut self, store: &mut Store, limit: Option<u64>) -> Result<Halt> {
        for _ in 0..limit.unwrap_or(u64::MAX) {
            if let Some(alarm) = store.signal.ringing() {
                return Ok(Halt::Alarm(alarm));
            }
            if self.admit(store, 0).is_err() {
                return Ok(Halt::OutOfMemory);
            }
            let (rule, (head, stack)) = match self.step(store) {
                Ok(step) => step,
                Err(Refusal::Halt(halt)) => return Ok(halt),
                Err(Refusal::Error(error)) => return Err(error),
            };
            self.show(&rule, &store.scope)?;
            (self.head, self.stack) = (head, stack);
            match rule {
                Rule::Push => self.counts.push += 1,
                Rule::Grab => self.counts.grab += 1,
                Rule::Restore => self.counts.restore += 1,
                Rule::Call(instruction) => {
                    if limit.is_some() {
                        self.counts.call(instruction.name(), 1);
                    }
                    if let Instruction::Builtin(Builtin::Stop) = instruction {
                        return Ok(Halt::Stopped);
                    }
                }
            }
        }
        let is_stuck = why_stuck(self.process(&store.scope), None).is_some();
        Ok(if is_stuck { Halt::Stuck } else { Halt::OutOfSteps })
    }

    fn step(&mut self, store: &mut Store) -> std::result::Result<(Rule, (Closure, List)), Refusal> {
        let (stack, has_argument) = (&self.stack, self.stack.len() > 0);
        let (definition, node, environment) = match &self.head {
            // kπ ⋆ t·π' ≻ t ⋆ π
            Closure::Continuation(saved, _) if has_argument => {
                return Ok((Rule::Restore, (stack.get(0).clone(), saved.clone())));
            }
            Closure::Continuation(..) | Closure::Computed(_) => return Err(STUCK),
            Closure::Subterm(definition, node, environment) => (definition, *node, environment),
        };
        let instruction = match definition[node] {
            // t u ⋆ π ≻ t ⋆ u·π
            Node::Apply(function, argument) => {
                remember(&mut self.last, definition);
                let stack =
                    List::cons(Closure::new(definition, argument, environment), stack.clone());
                return Ok((Rule::Push, (Closure::new(definition, function, environment), stack)));
            }
            // λx.t ⋆ u·π ≻ t{x:=u} ⋆ π
            Node::Lambda(_, _, body) if has_argument => {
                remember(&mut self.last, definition);
                let environment = List::cons(stack.get(0).clone(), environment.clone());
                let body = Closure::new(definition, body, &environment);
                return Ok((Rule::Grab, (body, stack.skip(1).clone())));
            }
            Node::Lambda(..) | Node::Datum(_) | Node::Variable(_) => return Err(STUCK),
            Node::Builtin(builtin) => Instruction::Builtin(builtin),
            Node::Global(index) => {
                store.scope.get(&definition.globals[index as usize].name).ok_or(STUCK)?.clone()
            }
        };
        if stack.len() < instruction.arity() {
            return Err(STUCK);
        }
        let rest = stack.skip(instruction.arity()).clone();
        let next = match &instruction {
            // f ⋆ u₁·…·uₙ·π ≻ t{xᵢ:=uᵢ} ⋆ π
            Instruction::Defined(definition) => {
                remember(&mut self.last, definition);
                let bind = |outer, depth| List::cons(stack.get(depth).clone(), outer);
                let environment = (0..instruction.arity()).fold(List::default(), bind);
                (Closure::new(definition, definition.root(), &environment), rest)
            }
            Instruction::Builtin(builtin) => self.builtin(*builtin, rest, store)?,
            Instruction::Host { arity, index, .. } => self.host(*arity, *index, rest, store)?,
        };
        Ok((Rule::Call(instruction), next))
    }

    fn builtin(&mut self, builtin: Builtin, rest: List, store: &mut Store) -> Step {
        let argument = |depth| self.stack.get(depth).clone();
        Ok(match builtin {
            Builtin::Stop => (self.head.clone(), rest),
            // callcc ⋆ t·π ≻ t ⋆ kπ·π
            Builtin::Callcc => {
                self.continuations += 1;
                (
                    argument(0),
                    List::cons(Closure::Continuation(rest.clone(), self.continuations), rest),
                )
            }
            // print ⋆ d·u·π ≻ u ⋆ π
            Builtin::Print | Builtin::Guess => {
                let datum = self.stack.get(0).datum().ok_or(STUCK)?;
                store.print(builtin, || crate::Datum::copy_of(datum)).map_err(Refusal::Error)?;
                (argument(1), rest)
            }
            // quote ⋆ t·π ≻ t ⋆ code(π)·π
            Builtin::Quote => {
                let code = store.quotes.code::<TermView>(
                    StackView(&rest, &store.scope),
                    &store.scope,
                    &mut rustc_hash::FxHashMap::default(),
                );
                (argument(0), List::cons(Closure::computed(Datum::Numeral(code.into())), rest))
            }
            Builtin::Rec => match self.stack.get(2).datum() {
                // rec ⋆ u·v·0·π ≻ u ⋆ π
                Some(DatumRef::Numeral(n)) if n.is_zero() => (argument(0), rest),
                // rec ⋆ u·v·(n+1)·π ≻ v ⋆ n·(rec u v n)·π
                Some(DatumRef::Numeral(n)) if n.is_positive() => {
                    let n = Closure::computed(Datum::Numeral(n - 1));
                    let bind = |outer, value| List::cons(value, outer);
                    let environment = [argument(0), argument(1), n.clone()]
                        .into_iter()
                        .fold(List::default(), bind);
                    let again = Closure::new(&self.recursion, self.recursion.root(), &environment);
                    (argument(1), List::cons(n, List::cons(again, rest)))
                }
                _ => return Err(STUCK),
            },
            Builtin::Primitive(primitive) => {
                let count = primitive.operands().len();
                match self.apply(primitive, store).map_err(Refusal::Halt)? {
                    // op ⋆ operands·k·π ≻ k ⋆ r·π
                    Answer::Datum(datum) => {
                        (argument(count), List::cons(Closure::computed(datum), rest))
                    }
                    // op ⋆ operands·u·v·π ≻ u ⋆ π, or v ⋆ π
                    Answer::Truth(holds) => (argument(if holds { count } else { count + 1 }), rest),
                }
            }
        })
    }

    fn apply(&self, primitive: Primitive, store: &mut Store) -> std::result::Result<Answer, Halt> {
        let count = primitive.operands().len();
        let operands = [0, 1, 2].map(|depth| self.stack.get(depth.min(count - 1)).datum());
        let operands = &operands[..count];
        primitive.check(operands).or(Err(Halt::Stuck))?;
        if !calculator::is_huge(primitive, operands) {
            return Ok(primitive.apply(operands));
        }
        self.admit(store, calculator::demand(primitive, operands)?)?;
        store.calculator.apply(primitive, operands, &store.signal)
    }

    fn host(&self, arity: usize, index: usize, rest: List, store: &mut Store) -> Step {
        let argument = |depth| Value::argument(depth, self.stack.get(depth).datum());
        let arguments: Vec<_> = (0..arity).map(argument).collect();
        let next = store
            .call_host(index, &arguments, |next| std::mem::replace(next, Next::stop()))
            .map_err(Refusal::Error)?;
        store.check(next.head.iter().chain(next.arguments())).map_err(Refusal::Error)?;
        let head = next.head.as_ref().map_or_else(stop, |head| self.closure(head));
        Ok((head, self.push_values(next.arguments(), rest)))
    }

    fn push_values<'a>(
        &self,
        values: impl DoubleEndedIterator<Item = &'a Value<'a>>,
        below: List,
    ) -> List {
        values.rfold(below, |below, value| List::cons(self.closure(value), below))
    }

    fn closure(&self, value: &Value<'_>) -> Closure {
        match &value.0 {
            Inner::Integer(n) => Closure::computed(Datum::Numeral((*n).into())),
            Inner::Argument(depth) => self.stack.get(*depth).clone(),
            Inner::Large(large) => match &**large {
                Large::Datum(datum) => Closure::computed(datum.clone().into_inner()),
                Large::Program(program) => closed(&program.0),
            },
        }
    }

    /// Checks that `bytes` more would fit under the memory limit.
    fn admit(&self, store: &Store, bytes: usize) -> std::result::Result<(), Halt> {
        let used = (self.offset + list::balance()).max(0) as usize + store.quotes.bytes();
        store.signal.publish(used);
        if used.saturating_add(bytes) <= self.limit { Ok(()) } else { Err(Halt::OutOfMemory) }
    }

    /// Tells the observer, if there is one, which rule fires on the present process.
    fn show(&mut self, rule: &Rule, scope: &Scope) -> Result<()> {
        let Some(mut observer) = self.on_step.take() else { return Ok(()) };
        let rule = match rule {
            Rule::Push => "Push".into(),
            Rule::Grab => "Grab".into(),
            Rule::Restore => "Restore".into(),
            Rule::Call(Instruction::Builtin(Builtin::Callcc)) => {
                let saved = paper_stack::<TermView>(StackView(self.stack.skip(1), scope), scope);
                format!("callcc, where k#{} saves {saved}", self.continuations)
            }
            Rule::Call(instruction) => instruction.name().to_owned(),
        };
        let process = paper_process(self.process(scope));
        let outcome = guard("a callback", || observer(&process, &rule));
        self.on_step = Some(observer);
        outcome
    }
}

fn closed(term: &Arc<Definition>) -> Closure {
    Closure::new(term, term.root(), &List::default())
}

fn stop() -> Closure {
    let mut builder = Builder::default();
    builder.builtin(Builtin::Stop);
    closed(&Arc::new(builder.finish(None, None)))
}

fn remember(last: &mut Option<Arc<Definition>>, definition: &Arc<Definition>) {
    if last.as_ref().is_none_or(|last| !Arc::ptr_eq(last, definition)) {
        *last = Some(definition.clone());
    }
}
