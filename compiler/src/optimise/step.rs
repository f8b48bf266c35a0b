//! The machine on symbolic processes.

use super::Event;
use super::value::{Form, Process, Value, Values};
use crate::builtin::Primitive;
use crate::bytecode::Kind;
use crate::units::{Action, Next, Operand, Rule, Tally, UnitId};

/// The most arguments that stay pending at a node, and so the most that a rule may grab.
pub(super) const PENDING: usize = 32;
/// The most rules that fire between two nodes. It is what closes the loop of Ω.
const STRETCH: usize = 32;

/// What a node must find out or do at run time before the next rule can fire.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Question {
    /// Nothing.
    None,
    /// The unit of the head.
    Dispatch,
    /// The next so many arguments.
    Grab(u16),
    /// The stack, as a far stack.
    Save,
    /// What a primitive gives.
    Primitive(Primitive),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Answer {
    /// To a question that has only one.
    Done,
    Unit(UnitId),
    /// `small` and `holds` as in [`Event`].
    Primitive {
        small: bool,
        holds: bool,
    },
}

impl Question {
    /// The answer that the run gave, where `event` is the next rule that fired.
    pub(super) fn answer(self, event: Event) -> Answer {
        match self {
            Self::None | Self::Grab(_) | Self::Save => Answer::Done,
            Self::Dispatch => Answer::Unit(event.unit),
            Self::Primitive(primitive) => Answer::Primitive {
                small: event.small && primitive.is_arithmetic(),
                holds: event.holds && primitive.is_test(),
            },
        }
    }
}

/// All that follows from an answer, up to the next question.
pub(super) struct Stretch<'a> {
    /// The rules that fired.
    pub(super) events: &'a [Event],
    pub(super) tally: Tally,
    /// Over the variables of the node, followed by those that the answer sets.
    pub(super) process: Process<'a>,
}

impl<'a> Values<'a> {
    /// What stands in the way of the next rule, or `None` if optimised code cannot apply it.
    pub(super) fn question(&self, process: &mut Process<'a>) -> Option<Question> {
        if process.head.kind() == Kind::Term && !matches!(process.head.0, Form::Constant(_)) {
            return Some(Question::Dispatch);
        }
        let rule = self.rule(process).filter(|rule| usize::from(rule.grabs) <= PENDING)?;
        while process.pending.len() < rule.grabs.into() {
            let Some(&Form::Cons(top, below)) = process.far.map(|far| far.0) else {
                return Some(Question::Grab(rule.grabs - process.pending.len() as u16));
            };
            process.pending.insert(0, top);
            process.far = Some(below);
        }
        Some(match rule.action {
            Action::Compute(primitive, ..) | Action::Test(primitive, ..) => {
                Question::Primitive(primitive)
            }
            Action::Save(_) if process.far.is_none() => Question::Save,
            Action::Go(_) | Action::Save(_) | Action::Restore(_) => Question::None,
        })
    }

    /// The operands of a process whose question is a primitive.
    pub(super) fn operands(&self, process: &Process<'a>) -> Vec<Value<'a>> {
        match self.rule(process).map(|rule| &rule.action) {
            Some(Action::Compute(_, operands, _) | Action::Test(_, operands, ..)) => {
                operands.iter().map(|operand| self.operand(operand, process, None)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Takes an answer, then fires rules while they need no other. The answer sets variables from
    /// `fresh` up. Returns `None` if `events` ends first, or says that other rules fired.
    pub(super) fn follow(
        &self,
        from: &Process<'a>,
        (question, answer): (Question, Answer),
        fresh: u16,
        events: &[Event],
    ) -> Option<Stretch<'a>> {
        let mut process = self.learn(from, question, answer, fresh);
        let (mut tally, mut fired) = (Tally::default(), 0);
        let mut answered = matches!(question, Question::Primitive(_)).then_some(answer);
        while answered.is_some()
            || (fired < STRETCH && self.question(&mut process) == Some(Question::None))
        {
            if process.head.kind() != Kind::Closure(events.get(fired)?.unit) {
                return None;
            }
            self.fire(&mut process, answered.take(), fresh, &mut tally)?;
            fired += 1;
        }
        Some(Stretch { events: self.arena.alloc_slice_copy(&events[..fired]), tally, process })
    }

    fn learn(
        &self,
        from: &Process<'a>,
        question: Question,
        answer: Answer,
        fresh: u16,
    ) -> Process<'a> {
        let refine = |known: &[Value<'a>], new: Kind| {
            self.substitute(from, |index, kind| {
                let is_known = known.iter().any(|value| *value.0 == Form::Variable(index, kind));
                self.variable(index, if is_known && kind == Kind::Term { new } else { kind })
            })
        };
        let mut process = match answer {
            Answer::Unit(unit) => return refine(&[from.head], Kind::Closure(unit)),
            Answer::Primitive { small: true, .. } => {
                return refine(&self.operands(from), Kind::Small);
            }
            _ => from.clone(),
        };
        if let Question::Grab(count) = question {
            let grabbed =
                (fresh..fresh + count).rev().map(|index| self.variable(index, Kind::Term));
            process.pending.splice(0..0, grabbed);
            process.far = process.far.map(|_| self.variable(fresh + count, Kind::Stack));
        } else if question == Question::Save {
            process.far = Some(self.variable(fresh, Kind::Stack));
        }
        process
    }

    fn fire(
        &self,
        process: &mut Process<'a>,
        answer: Option<Answer>,
        fresh: u16,
        tally: &mut Tally,
    ) -> Option<()> {
        let rule = self.rule(process)?;
        let mut kept = process.pending.len() - usize::from(rule.grabs);
        let (next, result): (&Next, _) = match (&rule.action, answer) {
            (Action::Go(next), _) => (next, None),
            (Action::Compute(_, _, next), Some(Answer::Primitive { small, .. })) => {
                (next, Some(self.variable(fresh, if small { Kind::Small } else { Kind::Term })))
            }
            (Action::Test(_, _, yes, no), Some(Answer::Primitive { holds, .. })) => {
                (if holds { yes } else { no }, None)
            }
            (Action::Save(next), _) => {
                let cons = |below, &top| self.make(Form::Cons(top, below));
                let stack =
                    process.pending[..std::mem::take(&mut kept)].iter().fold(process.far?, cons);
                process.far = Some(stack);
                (next, Some(self.make(Form::Continuation(stack))))
            }
            (Action::Restore(next), _) => {
                process.far = Some(self.stack_of(process.head));
                kept = 0;
                (next, None)
            }
            (Action::Compute(..) | Action::Test(..), _) => return None,
        };
        let value = |operand| self.operand(operand, process, result);
        let (head, arguments): (_, Vec<_>) =
            (value(&next.head), next.arguments.iter().rev().map(value).collect());
        process.head = head;
        process.pending.splice(kept.., arguments);
        tally.add(&next.tally);
        Some(())
    }

    fn operand(
        &self,
        operand: &Operand,
        process: &Process<'a>,
        result: Option<Value<'a>>,
    ) -> Value<'a> {
        match operand {
            Operand::Constant(constant) => self.make(Form::Constant(*constant)),
            Operand::Grabbed(depth) => process.argument(usize::from(*depth)),
            Operand::Field(index) => self.field(process.head, *index),
            Operand::Path(path) => path.iter().fold(process.head, |from, &i| self.field(from, i)),
            Operand::Result => result.expect("the action has a result"),
            Operand::Closure(unit, fields) => {
                let fields: Vec<_> =
                    fields.iter().map(|f| self.operand(f, process, result)).collect();
                self.closure(*unit, &fields)
            }
        }
    }

    fn rule(&self, process: &Process<'a>) -> Option<&'a Rule> {
        let Kind::Closure(unit) = process.head.kind() else { return None };
        self.units.rule(unit)
    }
}
