//! From the IR to bytecode.
//!
//! A node that several arms lead to begins a block. Any other is emitted inside the arm that leads
//! to it. There a variable stands for a register, and a value gets one only when a path needs it.

use rustc_hash::FxHashMap;

use super::generalise::Instance;
use super::graph::{Arm, ENTRY, Graph, Node, NodeId};
use super::region::{Cause, Exits, Region, Request};
use super::step::{Answer, Question};
use super::symbolic::{Expr, Form, Process};
use crate::builtin::Primitive;
use crate::bytecode::{Assembler, CacheUse, Kind, Label, Op, Reg};
use crate::units::{Constant, Tally};

pub(super) fn region(graph: &Graph<'_, '_>, request: Request<'_>) -> Region {
    let order = graph.reachable();
    let mut emitter = Emitter {
        graph,
        code: Assembler::default(),
        sealed: request.sealed || graph.is_cut,
        placements: graph.nodes.iter().map(|_| Placement::default()).collect(),
        exits: Exits::default(),
        registers: FxHashMap::default(),
        loaded: Vec::new(),
    };
    emitter.code.begin(request.entry, true, request.counting);
    let pushes = emitter.place_nodes(&order);
    for &(id, _) in &order {
        emitter.block(id, pushes);
    }
    Region { function: emitter.code.finish().clone(), exits: emitter.exits, is_cut: graph.is_cut }
}

/// Where a node stands in the bytecode.
#[derive(Default)]
struct Placement {
    /// The node's position in depth-first order.
    rank: usize,
    arrivals: u32,
    label: Option<Label>,
    polls: bool,
}

/// A node as one path reaches it.
struct Visit<'a> {
    id: NodeId,
    /// The value of each of its variables.
    arguments: Vec<Expr<'a>>,
    /// The steps since the block began.
    tally: Tally,
}

struct Emitter<'a, 'g> {
    graph: &'g Graph<'a, 'g>,
    code: Assembler,
    sealed: bool,
    placements: Vec<Placement>,
    exits: Exits,
    /// The values that the present path has put in registers, and the order in which it did.
    registers: FxHashMap<Expr<'a>, Reg>,
    loaded: Vec<(Expr<'a>, Reg)>,
}

impl<'a, 'g> Emitter<'a, 'g> {
    /// Decides which nodes begin blocks and poll. Returns whether an arm pushes and stays inside.
    fn place_nodes(&mut self, order: &[(NodeId, Option<(NodeId, usize)>)]) -> bool {
        let (nodes, mut pushes) = (&self.graph.nodes, false);
        for (rank, &(id, from)) in order.iter().enumerate() {
            let events =
                from.map_or(&[][..], |(parent, arm)| nodes[parent].arms[arm].stretch.events);
            let parent = from.map(|(parent, _)| &self.placements[parent]);
            self.exits.routes.push((parent.map(|placement| placement.rank), events.into()));
            self.placements[id].rank = rank;
        }
        for &(id, _) in order {
            for (arm, target) in nodes[id].arms.iter().filter_map(|arm| Some((arm, arm.target?))) {
                let pending = nodes[target].pattern.process.pending.len();
                pushes |= arm.stretch.process.pending.len() > pending;
                self.placements[target].arrivals += 1;
                self.placements[target].polls |= self.is_ancestor(target, id);
            }
        }
        for placement in self.placements.iter_mut().filter(|placement| placement.arrivals > 1) {
            placement.label = Some(self.code.label());
        }
        pushes
    }

    /// Every cycle has an arm that leads to an ancestor in the depth-first tree.
    fn is_ancestor(&self, ancestor: NodeId, of: NodeId) -> bool {
        let up = |&rank: &usize| self.exits.routes[rank].0;
        std::iter::successors(Some(self.placements[of].rank), up)
            .any(|r| r == self.placements[ancestor].rank)
    }

    fn block(&mut self, id: NodeId, pushes: bool) {
        let (pattern, exprs) = (&self.graph.nodes[id].pattern, self.graph.exprs);
        match self.placements[id].label {
            Some(label) => self.code.block(label, &pattern.kinds),
            None if id == ENTRY => {}
            None => return,
        }
        self.forget(0);
        let arguments = (0..).zip(&pattern.kinds).map(|(r, &kind)| exprs.variable(r, kind));
        let visit = Visit { id, arguments: arguments.collect(), tally: Tally::default() };
        if id == ENTRY {
            self.code.emit(Op::Prologue { cache: CacheUse::Growing });
        }
        if !self.placements[id].polls {
            return self.node(&visit);
        }
        let cache = match pattern.process.far {
            Some(_) => CacheUse::Dead,
            None if pushes => CacheUse::Growing,
            None => CacheUse::Steady,
        };
        let (live, otherwise) = (self.code.next, self.code.label());
        self.code.emit(Op::Poll { live, cache, otherwise });
        self.node(&visit);
        self.place((otherwise, live));
        self.exit(&visit, Cause::Other);
    }

    fn node(&mut self, visit: &Visit<'a>) {
        let node = &self.graph.nodes[visit.id];
        let process = self.instantiate(&node.pattern.process, &visit.arguments);
        let Some(first) = node.arms.first() else { return self.no_arm(visit) };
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
                    let (next, fields) = (self.fork(), self.graph.exprs.units.fields(unit));
                    self.code.emit(Op::Guard { value, unit, fields, otherwise: next.0 });
                    self.arm(visit, arm, &[]);
                    self.place(next);
                }
                self.no_arm(visit);
            }
            Question::Primitive(primitive) => self.primitive(visit, node, primitive, &process),
        }
    }

    fn grab(&mut self, visit: &Visit<'a>, arm: &Arm<'a>, count: u16, far: Option<Expr<'a>>) {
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
        if visit.id == ENTRY {
            self.code.emit(Op::Decline { grabbed: 0 });
        } else {
            self.exit(visit, Cause::Other);
        }
    }

    fn primitive(
        &mut self,
        visit: &Visit<'a>,
        node: &Node<'a>,
        primitive: Primitive,
        process: &Process<'a>,
    ) {
        let operands = self.graph.exprs.operands(process);
        let registers = self.registers(operands.iter().copied());
        for small in [true, false] {
            let is_of_size = |arm: &&Arm<'a>| matches!(arm.answer, Answer::Primitive { small: s, .. } if s == small);
            let mut arms = node.arms.iter().filter(is_of_size);
            let Some(usual) = arms.next() else { continue };
            let fault @ (otherwise, _) = self.fork();
            let mut can_fault = !small || !primitive.is_test();
            for (operand, &value) in operands.iter().zip(&registers) {
                if small && operand.kind() != Kind::Small {
                    self.code.emit(Op::GuardSmall { value, otherwise });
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
                    None => self.no_arm(visit),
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
        self.exit(visit, Cause::Guard);
    }

    fn arm(&mut self, visit: &Visit<'a>, arm: &Arm<'a>, results: &[(Reg, Kind)]) {
        let results = results.iter().map(|&(r, kind)| self.graph.exprs.variable(r, kind));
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
        if let Some(target) = self.placements[id].label {
            let registers = self.registers(arguments);
            let arguments = self.code.list(&registers);
            self.code.count(&tally);
            return self.code.emit(Op::Jump { target, arguments });
        }
        for argument in &mut arguments {
            if let Form::Closure(..) | Form::Cons(..) | Form::Continuation(_) = argument.0 {
                *argument = self.graph.exprs.variable(self.register(*argument), argument.kind());
            }
        }
        self.node(&Visit { id, arguments, tally });
    }

    /// Handles an answer that has no arm.
    fn no_arm(&mut self, visit: &Visit<'a>) {
        let node = &self.graph.nodes[visit.id];
        if node.is_open() || self.sealed {
            let process = self.instantiate(&node.pattern.process, &visit.arguments);
            self.leave(&process, &visit.tally);
        } else {
            self.exit(visit, Cause::Guard);
        }
    }

    /// Hands the node's process to other code.
    fn exit(&mut self, visit: &Visit<'a>, cause: Cause) {
        let process =
            self.instantiate(&self.graph.nodes[visit.id].pattern.process, &visit.arguments);
        let exit = self.code.begin_exit(self.exits.count() as u16);
        self.exits.exits.push((self.placements[visit.id].rank, cause));
        self.leave(&process, &visit.tally);
        self.code.end_exit(exit);
    }

    fn leave(&mut self, process: &Process<'a>, tally: &Tally) {
        self.set_stack(process.far, process.pending.iter().rev().copied());
        if let Form::Constant(Constant::Static(unit)) = *process.head.0 {
            self.code.count(tally);
            return self.code.enter_static(unit);
        }
        let closure = self.register(process.head);
        self.code.count(tally);
        self.code.emit(Op::Enter { closure });
    }

    fn set_stack(&mut self, restore: Option<Expr<'a>>, pushes: impl IntoIterator<Item = Expr<'a>>) {
        if let Some(stack) = restore.map(|stack| self.register(stack)) {
            self.code.emit(Op::Restore { stack });
        }
        let pushes = self.registers(pushes);
        self.code.push(&pushes);
    }

    /// Puts values for variables. Where the process knows more of a variable than its value shows,
    /// a check has put that value in a register.
    fn instantiate(&mut self, process: &Process<'a>, variables: &[Expr<'a>]) -> Process<'a> {
        let exprs = self.graph.exprs;
        exprs.substitute(process, |index, kind| match variables[usize::from(index)] {
            value if kind == Kind::Term || kind == value.kind() => value,
            value => exprs.variable(self.register(value), kind),
        })
    }

    fn registers(&mut self, exprs: impl IntoIterator<Item = Expr<'a>>) -> Vec<Reg> {
        exprs.into_iter().map(|value| self.register(value)).collect()
    }

    fn register(&mut self, value: Expr<'a>) -> Reg {
        if let Some(&register) = self.registers.get(&value) {
            return register;
        }
        let register = match *value.0 {
            Form::Variable(register, _) => return register,
            Form::Read(stack, _) => return self.register(stack),
            Form::Continuation(Expr(&Form::StackOf(same))) => return self.register(same),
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
    fn stack(&mut self, mut stack: Expr<'a>) -> Reg {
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
