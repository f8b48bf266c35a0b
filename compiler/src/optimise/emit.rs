//! From the IR to bytecode.
//!
//! A node that several arms lead to begins a block. Any other is emitted inside the arm that leads
//! to it. There a variable stands for a register, and a value gets one only when a path needs it.

use rustc_hash::FxHashMap;

use super::generalise::Instance;
use super::graph::{Arm, ENTRY, Graph, Node, NodeId};
use super::step::{Answer, Question};
use super::value::{Form, Process, Value};
use super::{Cause, Exits, Region, Request};
use crate::builtin::Primitive;
use crate::bytecode::{Assembler, CacheUse, Kind, Label, Op, Reg};
use crate::units::Tally;

pub(super) fn region(graph: &Graph<'_, '_>, request: Request<'_>) -> Region {
    let order = graph.reachable();
    let mut emitter = Emitter {
        graph,
        code: Assembler::new(request.entry, request.counting),
        sealed: request.sealed || graph.is_cut,
        plans: graph.nodes.iter().map(|_| Plan::default()).collect(),
        exits: Exits::default(),
        registers: FxHashMap::default(),
        loaded: Vec::new(),
    };
    let pushes = emitter.plan(&order);
    for &(id, _) in &order {
        emitter.block(id, pushes);
    }
    Region { function: emitter.code.finish(), exits: emitter.exits, is_cut: graph.is_cut }
}

#[derive(Default)]
struct Plan {
    /// The node's position in depth-first order.
    rank: usize,
    arrivals: u32,
    label: Option<Label>,
    polls: bool,
    /// Whether a rule has fired on every path to it.
    progressed: bool,
}

/// A node as one path reaches it.
struct Visit<'a> {
    id: NodeId,
    /// The value of each of its variables.
    arguments: Vec<Value<'a>>,
    /// The steps since the block began.
    tally: Tally,
}

struct Emitter<'a, 'g> {
    graph: &'g Graph<'a, 'g>,
    code: Assembler,
    sealed: bool,
    plans: Vec<Plan>,
    exits: Exits,
    /// The values that the present path has put in registers, and the order in which it did.
    registers: FxHashMap<Value<'a>, Reg>,
    loaded: Vec<(Value<'a>, Reg)>,
}

impl<'a, 'g> Emitter<'a, 'g> {
    /// Decides which nodes begin blocks and poll. Returns whether an arm pushes and stays inside.
    fn plan(&mut self, order: &[(NodeId, Option<(NodeId, usize)>)]) -> bool {
        let (nodes, mut pushes) = (&self.graph.nodes, false);
        for (rank, &(id, from)) in order.iter().enumerate() {
            let events =
                from.map_or(&[][..], |(parent, arm)| nodes[parent].arms[arm].stretch.events);
            let parent = from.map(|(parent, _)| &self.plans[parent]);
            self.exits.routes.push((parent.map(|plan| plan.rank), events.into()));
            self.plans[id].progressed = !events.is_empty() || parent.is_some_and(|p| p.progressed);
            self.plans[id].rank = rank;
        }
        for &(id, _) in order {
            for (arm, target) in nodes[id].arms.iter().filter_map(|arm| Some((arm, arm.target?))) {
                let pending = nodes[target].pattern.process.pending.len();
                pushes |= arm.stretch.process.pending.len() > pending;
                self.plans[target].arrivals += 1;
                self.plans[target].polls |= self.is_ancestor(target, id);
            }
        }
        for plan in self.plans.iter_mut().filter(|plan| plan.arrivals > 1) {
            plan.label = Some(self.code.label());
        }
        self.plans[ENTRY].polls = true;
        pushes
    }

    /// Every cycle has an arm that leads to an ancestor in the depth-first tree.
    fn is_ancestor(&self, ancestor: NodeId, of: NodeId) -> bool {
        let up = |&rank: &usize| self.exits.routes[rank].0;
        std::iter::successors(Some(self.plans[of].rank), up).any(|r| r == self.plans[ancestor].rank)
    }

    fn block(&mut self, id: NodeId, pushes: bool) {
        let (pattern, values) = (&self.graph.nodes[id].pattern, self.graph.values);
        match self.plans[id].label {
            Some(label) => self.code.block(label, &pattern.kinds),
            None if id == ENTRY => {}
            None => return,
        }
        self.forget(0);
        let arguments = (0..).zip(&pattern.kinds).map(|(r, &kind)| values.variable(r, kind));
        let visit = Visit { id, arguments: arguments.collect(), tally: Tally::default() };
        if !self.plans[id].polls {
            return self.node(&visit);
        }
        let cache = match pattern.process.far {
            Some(_) => CacheUse::Dead,
            None if pushes || id == ENTRY => CacheUse::Growing,
            None => CacheUse::Steady,
        };
        let (live, otherwise) = (self.code.next, self.code.label());
        self.code.emit(Op::Poll { live, cache, otherwise });
        self.node(&visit);
        self.place((otherwise, live));
        self.exit(&visit, if id == ENTRY { Cause::Entry } else { Cause::Other });
    }

    fn node(&mut self, visit: &Visit<'a>) {
        let node = &self.graph.nodes[visit.id];
        let process = self.instantiate(&node.pattern.process, &visit.arguments);
        let Some(first) = node.arms.first() else { return self.surprise(visit) };
        match node.question {
            Question::None => self.arm(visit, first, &[]),
            Question::Save => {
                let stack = self.code.define(1, |to| Op::Save { to });
                self.arm(visit, first, &[(stack, Kind::Stack)]);
            }
            Question::Grab(count) => self.grab(visit, first, count, process.far),
            Question::Dispatch => {
                let value = self.register(process.head);
                for arm in &node.arms {
                    let Answer::Unit(unit) = arm.answer else { continue };
                    let next = self.fork();
                    self.code.emit(Op::Expect { value, unit, otherwise: next.0 });
                    self.arm(visit, arm, &[]);
                    self.place(next);
                }
                self.surprise(visit);
            }
            Question::Primitive(primitive) => self.primitive(visit, node, primitive, &process),
        }
    }

    fn grab(&mut self, visit: &Visit<'a>, arm: &Arm<'a>, count: u16, far: Option<Value<'a>>) {
        let stack = far.map(|far| self.register(far));
        let short @ (otherwise, _) = self.fork();
        let to = match stack {
            Some(stack) => {
                self.code.define(count + 1, |to| Op::Split { to, count, stack, otherwise })
            }
            None => self.code.define(count, |to| Op::Grab { to, count, otherwise }),
        };
        let results = (to..to + count).map(|r| (r, Kind::Term));
        let results: Vec<_> = results.chain(stack.map(|_| (to + count, Kind::Stack))).collect();
        self.arm(visit, arm, &results);
        self.place(short);
        self.exit(visit, Cause::Other);
    }

    fn primitive(
        &mut self,
        visit: &Visit<'a>,
        node: &Node<'a>,
        primitive: Primitive,
        process: &Process<'a>,
    ) {
        let operands = self.graph.values.operands(process);
        let registers = self.registers(operands.iter().copied());
        for small in [true, false] {
            let is_of_size = |arm: &&Arm<'a>| matches!(arm.answer, Answer::Primitive { small: s, .. } if s == small);
            let mut arms = node.arms.iter().filter(is_of_size);
            let Some(usual) = arms.next() else { continue };
            let fault @ (otherwise, _) = self.fork();
            let mut can_fault = !small || !primitive.is_test();
            for (operand, &value) in operands.iter().zip(&registers) {
                if small && operand.kind() != Kind::Small {
                    self.code.emit(Op::ExpectSmall { value, otherwise });
                    can_fault = true;
                }
            }
            if primitive.is_test() {
                let holds = usual.answer == Answer::Primitive { small, holds: true };
                let unusual = match small {
                    true => self.code.branch(primitive, &registers, holds),
                    false => self.code.compare(primitive, &registers, holds, otherwise),
                };
                self.arm(visit, usual, &[]);
                self.place(unusual);
                match arms.next() {
                    Some(arm) => self.arm(visit, arm, &[]),
                    None => self.surprise(visit),
                }
            } else {
                let result = match small {
                    true => (self.code.arithmetic(primitive, &registers, otherwise), Kind::Small),
                    false => (self.code.compute(primitive, &registers, otherwise), Kind::Term),
                };
                self.arm(visit, usual, &[result]);
            }
            if !can_fault {
                return;
            }
            self.place(fault);
        }
        self.exit(visit, Cause::Surprise);
    }

    fn arm(&mut self, visit: &Visit<'a>, arm: &Arm<'a>, results: &[(Reg, Kind)]) {
        let results = results.iter().map(|&(r, kind)| self.graph.values.variable(r, kind));
        let variables: Vec<_> = visit.arguments.iter().copied().chain(results).collect();
        let mut tally = visit.tally.clone();
        tally.add(&arm.stretch.tally);
        let Some(id) = arm.target else {
            let process = self.instantiate(&arm.stretch.process, &variables);
            return self.leave(&process, &tally);
        };
        let Instance { arguments, restore, pushes } =
            self.graph.nodes[id].pattern.instance(&arm.stretch.process);
        // One process carries all three through the substitution, so that they keep their sharing.
        let count = arguments.len();
        let parcel =
            Process { pending: [arguments, pushes].concat(), far: restore, ..arm.stretch.process };
        let Process { pending: mut arguments, far: restore, .. } =
            self.instantiate(&parcel, &variables);
        self.set_stack(restore, arguments.split_off(count));
        if let Some(target) = self.plans[id].label {
            let registers = self.registers(arguments);
            let arguments = self.code.list(&registers);
            self.code.count(&tally);
            return self.code.emit(Op::Jump { target, arguments });
        }
        for argument in &mut arguments {
            if let Form::Closure(..) | Form::Cons(..) | Form::Continuation(_) = argument.0 {
                *argument = self.graph.values.variable(self.register(*argument), argument.kind());
            }
        }
        self.node(&Visit { id, arguments, tally });
    }

    /// Handles an answer that has no arm.
    fn surprise(&mut self, visit: &Visit<'a>) {
        let node = &self.graph.nodes[visit.id];
        if (node.open || self.sealed) && self.plans[visit.id].progressed {
            let process = self.instantiate(&node.pattern.process, &visit.arguments);
            self.leave(&process, &visit.tally);
        } else {
            self.exit(visit, Cause::Surprise);
        }
    }

    /// Hands the node's process to plain code.
    fn exit(&mut self, visit: &Visit<'a>, cause: Cause) {
        let process =
            self.instantiate(&self.graph.nodes[visit.id].pattern.process, &visit.arguments);
        let exit = self.code.begin_exit(self.exits.count() as u16);
        self.exits.exits.push((self.plans[visit.id].rank, cause));
        self.leave(&process, &visit.tally);
        self.code.end_exit(exit);
    }

    fn leave(&mut self, process: &Process<'a>, tally: &Tally) {
        self.set_stack(process.far, process.pending.iter().rev().copied());
        let closure = self.register(process.head);
        self.code.count(tally);
        self.code.emit(Op::Enter { closure });
    }

    fn set_stack(
        &mut self,
        restore: Option<Value<'a>>,
        pushes: impl IntoIterator<Item = Value<'a>>,
    ) {
        if let Some(stack) = restore.map(|stack| self.register(stack)) {
            self.code.emit(Op::Restore { stack });
        }
        let pushes = self.registers(pushes);
        self.code.push(&pushes);
    }

    /// Puts values for variables. Where the process knows more of a variable than its value shows,
    /// a check has put that value in a register.
    fn instantiate(&mut self, process: &Process<'a>, variables: &[Value<'a>]) -> Process<'a> {
        let values = self.graph.values;
        values.substitute(process, |index, kind| match variables[usize::from(index)] {
            value if kind == Kind::Term || kind == value.kind() => value,
            value => values.variable(self.register(value), kind),
        })
    }

    fn registers(&mut self, values: impl IntoIterator<Item = Value<'a>>) -> Vec<Reg> {
        values.into_iter().map(|value| self.register(value)).collect()
    }

    fn register(&mut self, value: Value<'a>) -> Reg {
        if let Some(&register) = self.registers.get(&value) {
            return register;
        }
        let register = match *value.0 {
            Form::Variable(register, _) => return register,
            Form::Constant(constant) => self.code.constant(constant),
            Form::Field(closure, index, _) => {
                let closure = self.register(closure);
                self.code.field(closure, index)
            }
            Form::StackOf(continuation) => {
                let continuation = self.register(continuation);
                self.code.define(1, |to| Op::StackOf { to, continuation })
            }
            Form::Continuation(stack) => {
                let stack = self.register(stack);
                self.code.define(1, |to| Op::Continuation { to, stack })
            }
            Form::Closure(unit, _) => {
                let fields = self.registers(value.parts());
                self.code.closure(unit, &fields)
            }
            Form::Cons(..) => self.stack(value),
        };
        self.registers.insert(value, register);
        self.loaded.push((value, register));
        register
    }

    /// Allocates a run of cells as one block.
    fn stack(&mut self, mut stack: Value<'a>) -> Reg {
        let mut slots = Vec::new();
        while let Form::Cons(top, below) = *stack.0
            && !self.registers.contains_key(&stack)
        {
            slots.push(self.register(top));
            stack = below;
        }
        let below = self.register(stack);
        if slots.is_empty() {
            return below;
        }
        let slots = self.code.list(&slots);
        self.code.define(1, |to| Op::Stack { to, slots, below })
    }

    /// A label for a path that parts from the present one here.
    fn fork(&mut self) -> (Label, Reg) {
        (self.code.label(), self.code.next)
    }

    fn place(&mut self, (label, next): (Label, Reg)) {
        self.code.place(label, next);
        self.forget(next);
    }

    fn forget(&mut self, from: Reg) {
        while let Some((value, _)) = self.loaded.pop_if(|(_, register)| *register >= from) {
            self.registers.remove(&value);
        }
    }
}
