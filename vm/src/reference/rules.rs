//! The rules of the calculus.
//!
//! A rule that refuses leaves the process as it was. A rule may allocate, but it never collects: if
//! it needs room or a resolved name first, it refuses, and is tried again.

use lamc_compiler::builtin::{Answer, Builtin, Primitive};

use super::Reference;
use super::closure::{Closure, Kind};
use super::code::{Form, Part, Place};
use super::heap::{List, State};
use super::view::{Context, StackView, TermView};
use crate::host::{Inner, Large};
use crate::readback::{Closed, Shape, with_operands};
use crate::store::{Halt, Store};
use crate::{Error, Next, Value, calculator};

/// Why there is no next process.
pub(super) enum Refusal {
    Halt(Halt),
    Error(Error),
    Unresolved(Place),
    /// The rule needs so many bytes, which only a collection could free.
    NoRoom(usize),
}

const STUCK: Refusal = Refusal::Halt(Halt::Stuck);

type Attempt<T> = Result<T, Refusal>;

/// What a primitive gives.
enum Reply {
    Datum(Closure),
    Truth(bool),
}

impl Reference {
    /// Fires the rule that applies to `state`, and counts it. That of `stop` halts as well.
    #[inline(always)]
    pub(super) fn step(&mut self, state: &mut State, store: &mut Store) -> Attempt<()> {
        let State { head, stack } = *state;
        let Kind::Subterm(place, environment) = head.kind() else {
            // kπ ⋆ t·π' ≻ t ⋆ π
            let Kind::Continuation(saved, _) = head.kind() else { return Err(STUCK) };
            let (t, _) = self.pop(stack)?;
            self.counts.restore += 1;
            *state = State { head: t, stack: saved };
            return Ok(());
        };
        *state = match self.code[place] {
            // t u ⋆ π ≻ t ⋆ u·π
            Form::Apply(t, u) => {
                self.counts.push += 1;
                self.last = Some(place);
                let stack = self.heap.cons(self.close(u, environment), stack);
                State { head: self.close(t, environment), stack }
            }
            // λx.t ⋆ u·π ≻ t{x:=u} ⋆ π
            Form::Lambda(t) => {
                let (u, rest) = self.pop(stack)?;
                self.counts.grab += 1;
                self.last = Some(place);
                let environment = self.heap.cons(u, environment);
                State { head: self.close(t, environment), stack: rest }
            }
            // f ⋆ u₁·…·uₙ·π ≻ t{xᵢ:=uᵢ} ⋆ π
            Form::Defined { callee, arity, body } => {
                let (mut environment, mut rest) = (List::EMPTY, stack);
                for _ in 0..arity {
                    let (u, below) = self.pop(rest)?;
                    (environment, rest) = (self.heap.cons(u, environment), below);
                }
                self.code.count(callee);
                self.last = Some(place);
                State { head: self.close(body, environment), stack: rest }
            }
            Form::Builtin(callee, builtin) => {
                let next = match builtin {
                    Builtin::Primitive(primitive) => self.primitive(primitive, stack, store)?,
                    Builtin::Callcc => self.callcc(stack)?,
                    Builtin::Rec => self.rec(stack, store)?,
                    Builtin::Print | Builtin::Guess => self.print(builtin, stack, store)?,
                    Builtin::Quote => self.quote(stack, store)?,
                    Builtin::Stop => {
                        self.code.count(callee);
                        return Err(Refusal::Halt(Halt::Stopped));
                    }
                };
                self.code.count(callee);
                next
            }
            Form::Host { callee, arity, index } => {
                let next = self.host(arity, index, stack, store)?;
                self.code.count(callee);
                next
            }
            Form::Datum => return Err(STUCK),
            Form::Unresolved => return Err(Refusal::Unresolved(place)),
        };
        Ok(())
    }

    /// `callcc ⋆ t·π ≻ t ⋆ kπ·π`
    #[inline(always)]
    fn callcc(&mut self, stack: List) -> Attempt<State> {
        let (t, rest) = self.pop(stack)?;
        self.continuations = self.continuations.wrapping_add(1);
        let k = Closure::continuation(rest, self.continuations);
        Ok(State { head: t, stack: self.heap.cons(k, rest) })
    }

    /// `rec ⋆ u·v·0·π ≻ u ⋆ π` and `rec ⋆ u·v·(n+1)·π ≻ v ⋆ n·(rec u v n)·π`
    #[inline(never)]
    fn rec(&mut self, stack: List, store: &mut Store) -> Attempt<State> {
        let (u, rest) = self.pop(stack)?;
        let (v, operands) = self.pop(rest)?;
        let (numeral, rest) = self.pop(operands)?;
        if let Kind::Small(0) = numeral.kind() {
            return Ok(State { head: u, stack: rest });
        }
        let Reply::Datum(n) = self.apply(Primitive::NatPred, operands, store)? else {
            unreachable!("a predecessor is a datum")
        };
        let mut environment = List::EMPTY;
        for value in [u, v, n] {
            environment = self.heap.cons(value, environment);
        }
        let body = self.code.body(&self.recursion);
        let rest = self.heap.cons(self.close(body, environment), rest);
        Ok(State { head: v, stack: self.heap.cons(n, rest) })
    }

    /// `op ⋆ operands·k·π ≻ k ⋆ r·π`, and for a test `op ⋆ operands·u·v·π ≻ u ⋆ π` or `v ⋆ π`
    #[inline(always)]
    fn primitive(
        &mut self,
        primitive: Primitive,
        operands: List,
        store: &mut Store,
    ) -> Attempt<State> {
        let rest = self.heap.skip(operands, primitive.operands().len()).ok_or(STUCK)?;
        let (first, rest) = self.pop(rest)?;
        let (second, rest) = if primitive.is_test() { self.pop(rest)? } else { (first, rest) };
        Ok(match self.apply(primitive, operands, store)? {
            Reply::Datum(r) => State { head: first, stack: self.heap.cons(r, rest) },
            Reply::Truth(true) => State { head: first, stack: rest },
            Reply::Truth(false) => State { head: second, stack: rest },
        })
    }

    /// `print ⋆ d·u·π ≻ u ⋆ π`
    #[inline(never)]
    fn print(&self, builtin: Builtin, stack: List, store: &mut Store) -> Attempt<State> {
        let (d, rest) = self.pop(stack)?;
        let (u, rest) = self.pop(rest)?;
        let datum = TermView(d, self.context(&store.scope)).datum().ok_or(STUCK)?;
        store.print(builtin, &datum, &|| self.steps_made()).map_err(Refusal::Error)?;
        Ok(State { head: u, stack: rest })
    }

    /// `quote ⋆ t·π ≻ t ⋆ code(π)·π`
    #[inline(never)]
    fn quote(&mut self, stack: List, store: &mut Store) -> Attempt<State> {
        let (t, rest) = self.pop(stack)?;
        let (before, scope) = (self.bytes(store), &store.scope);
        let stack = StackView(rest, Context { heap: &self.heap, code: &self.code, scope });
        let code = store.quotes.code::<TermView>(stack, scope, &mut self.quoted);
        self.heap.charge(self.bytes(store) - before);
        let code = self.heap.numeral(code);
        Ok(State { head: t, stack: self.heap.cons(code, rest) })
    }

    /// `h ⋆ u₁·…·uₙ·π ≻ t ⋆ v₁·…·vₘ·π`, where the embedder chooses t and the vᵢ.
    #[inline(never)]
    fn host(
        &mut self,
        arity: usize,
        index: usize,
        stack: List,
        store: &mut Store,
    ) -> Attempt<State> {
        let rest = self.heap.skip(stack, arity).ok_or(STUCK)?;
        let argument = |(depth, term): (usize, TermView<'_>)| match term.shape() {
            Shape::Small(n) => Value::from(n),
            Shape::Datum(datum) => Value::argument(depth, Some(datum)),
            _ => Value::argument(depth, None),
        };
        let terms = StackView(stack, self.context(&store.scope));
        let arguments: Vec<_> = terms.take(arity).enumerate().map(argument).collect();
        let next = store
            .call_host(index, &arguments, |next| std::mem::replace(next, Next::stop()))
            .map_err(Refusal::Error)?;
        store.check(next.head.iter().chain(next.arguments())).map_err(Refusal::Error)?;
        let head = match &next.head {
            Some(head) => self.closure(head, stack),
            None => self.closed(&self.stop.clone()),
        };
        Ok(State { head, stack: self.push_values(next.arguments(), stack, rest) })
    }

    #[inline(always)]
    fn pop(&self, stack: List) -> Attempt<(Closure, List)> {
        self.heap.pop(stack).ok_or(STUCK)
    }

    /// `part` under `environment`. A variable is its value, as substitution would have it.
    #[inline(always)]
    pub(super) fn close(&self, part: Part, environment: List) -> Closure {
        match part {
            Part::Variable(index) => self.heap.get(environment, index as usize),
            Part::Compound(place) => Closure::subterm(place, environment),
            Part::Atom(closure) => closure,
        }
    }

    /// Applies a primitive to the top of a stack that is deep enough.
    #[inline(always)]
    fn apply(&mut self, primitive: Primitive, operands: List, store: &mut Store) -> Attempt<Reply> {
        let last = primitive.operands().len() - 1;
        if let Kind::Small(n) = self.heap.get(operands, 0).kind()
            && let Kind::Small(m) = self.heap.get(operands, last).kind()
            && let Some(word) = primitive.on_words(n, m)
        {
            if primitive.is_test() {
                return Ok(Reply::Truth(word != 0));
            }
            return Ok(Reply::Datum(self.heap.numeral(word)));
        }
        Ok(match self.apply_to_data(primitive, operands, store)? {
            Answer::Datum(datum) => Reply::Datum(self.heap.datum(datum)),
            Answer::Truth(holds) => Reply::Truth(holds),
        })
    }

    #[inline(never)]
    fn apply_to_data(
        &self,
        primitive: Primitive,
        operands: List,
        store: &mut Store,
    ) -> Attempt<Answer> {
        let used = self.bytes(store);
        let Store { scope, calculator, signal, .. } = store;
        let terms = StackView(operands, self.context(scope)).take(primitive.operands().len());
        with_operands(terms.map(|term| Some(term.shape())), |operands| {
            primitive.check(operands).or(Err(STUCK))?;
            if !calculator::is_huge(primitive, operands) {
                return Ok(primitive.apply(operands));
            }
            let demand = calculator::demand(primitive, operands).map_err(Refusal::Halt)?;
            if used.saturating_add(demand) > self.limit {
                return Err(Refusal::NoRoom(demand));
            }
            calculator.apply(primitive, operands, signal).map_err(Refusal::Halt)
        })
    }

    /// `values·below`, the first value topmost. `arguments` is the stack of a host instruction.
    pub(super) fn push_values<'a>(
        &mut self,
        values: impl DoubleEndedIterator<Item = &'a Value<'a>>,
        arguments: List,
        mut below: List,
    ) -> List {
        for value in values.rev() {
            let closure = self.closure(value, arguments);
            below = self.heap.cons(closure, below);
        }
        below
    }

    fn closure(&mut self, value: &Value<'_>, arguments: List) -> Closure {
        match &value.0 {
            Inner::Integer(n) => self.heap.numeral(*n),
            Inner::Argument(depth) => self.heap.get(arguments, *depth),
            Inner::Large(large) => match &**large {
                Large::Datum(datum) => self.heap.datum(datum.clone().into_inner()),
                Large::Program(program) => self.closed(&program.0),
            },
        }
    }
}
