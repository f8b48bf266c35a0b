//! The IR as text.
//!
//! ```text
//! n1(v0: small, v1): int_lt ⋆ v0 · 2 · fib.7[v0, v1] · fib.8[v0, v1] · π
//!   if small and true (×212), after int_lt fib.7:
//!     v1 ⋆ v0 · π  →  n2
//! ```
//!
//! A node shows its variables and its process, in which `unit[…]` is a closure that has not been
//! allocated, and `read(v, cells)` is a stack in memory whose top is known. An arm shows its answer, how often the traces gave it, the rules that then fire at
//! compile time, and the process that goes to the next node.

use rustc_hash::FxHashMap;

use super::graph::Graph;
use super::step::{Answer, Question};
use super::symbolic::{Expr, Form, Process};
use crate::bytecode::Kind;
use crate::units::Units;

pub(super) fn graph(graph: &Graph<'_, '_>) -> String {
    let (units, order) = (graph.exprs.units, graph.reachable());
    let ranks: FxHashMap<_, _> =
        order.iter().enumerate().map(|(rank, node)| (node.0, rank)).collect();
    let mut text = String::new();
    for (rank, &(id, _)) in order.iter().enumerate() {
        let node = &graph.nodes[id];
        let variables = Kind::show_all("v", &node.pattern.kinds, units);
        text += &format!("n{rank}({variables}): {}\n", process(&node.pattern.process, units));
        for arm in &node.arms {
            let fired: Vec<_> =
                arm.stretch.events.iter().map(|event| units.label(event.unit)).collect();
            text += &format!(
                "  {} (×{}){}{}:\n    {}  →  {}\n",
                answer(node.question, arm.answer, units),
                arm.count,
                if fired.is_empty() { "" } else { ", after " },
                fired.join(" "),
                process(&arm.stretch.process, units),
                arm.target.map_or("leave".into(), |target| format!("n{}", ranks[&target])),
            );
        }
    }
    text
}

fn answer(question: Question, answer: Answer, units: &Units) -> String {
    match (question, answer) {
        (_, Answer::Unit(unit)) => format!("if {}", units.label(unit)),
        (Question::Primitive(primitive), Answer::Primitive { small, holds }) => {
            let size = if small { "small" } else { "large" };
            if primitive.is_test() {
                format!("if {size} and {holds}")
            } else {
                format!("if {size}")
            }
        }
        (Question::Grab(count), _) => format!("grab {count}"),
        (Question::Save, _) => "save".into(),
        _ => "go".into(),
    }
}

fn process(process: &Process<'_>, units: &Units) -> String {
    let mut printer = Printer { units, text: String::new(), budget: 400 };
    printer.value(process.head);
    printer.text += " ⋆ ";
    for &argument in process.pending.iter().rev() {
        printer.value(argument);
        printer.text += " · ";
    }
    match process.far {
        Some(far) => printer.around("far(", [far], ")"),
        None => printer.text += "π",
    }
    printer.text
}

struct Printer<'a> {
    units: &'a Units,
    text: String,
    /// Sharing can make the text of a value exponentially long.
    budget: usize,
}

impl Printer<'_> {
    fn value(&mut self, value: Expr<'_>) {
        let Some(budget) = self.budget.checked_sub(1) else { return self.text.push('…') };
        self.budget = budget;
        match *value.0 {
            Form::Variable(index, _) => self.text += &format!("v{index}"),
            Form::Constant(constant) => self.text += &constant.show(self.units),
            Form::Field(closure, index, _) => self.around("", [closure], &format!("[{index}]")),
            Form::StackOf(continuation) => self.around("stack_of(", [continuation], ")"),
            Form::Read(stack, cells) => self.around("read(", [stack, cells], ")"),
            Form::Continuation(stack) => self.around("k(", [stack], ")"),
            Form::Closure(unit, _) => {
                self.around(&format!("{}[", self.units.label(unit)), value.parts(), "]");
            }
            Form::Cons(top, below) => {
                self.around("", [top], " · ");
                self.value(below);
            }
        }
    }

    fn around<'v>(&mut self, open: &str, exprs: impl IntoIterator<Item = Expr<'v>>, close: &str) {
        self.text += open;
        for (position, value) in exprs.into_iter().enumerate() {
            self.text += if position > 0 { ", " } else { "" };
            self.value(value);
        }
        self.text += close;
    }
}
