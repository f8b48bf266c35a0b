//! The machine on symbolic processes.

use super::region::Event;
use super::symbolic::{Expr, Exprs, Form, Process};
use crate::builtin::Primitive;
use crate::bytecode::Kind;
use crate::units::{Action, Constant, Maker, Rule, Tally, UnitId};

/// The most arguments that stay pending at a node, and so the most that a rule may grab.
pub(super) const PENDING: usize = 32;
/// The most words that a rule may allocate: a little more than one with flat closures can.
const RULE_WORDS: u32 = 600;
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

impl<'a> Exprs<'a> {
    /// What stands in the way of the next rule, or `None` if optimised code cannot apply it.
    pub(super) fn question(&self, process: &mut Process<'a>) -> Option<Question> {
        if process.head.kind() == Kind::Term && !matches!(process.head.0, Form::Constant(_)) {
            return Some(Question::Dispatch);
        }
        let rule = self.rule(process)?;
        if usize::from(rule.grabs) > PENDING || rule.words > RULE_WORDS {
            return None;
        }
        while process.pending.len() < rule.grabs.into() {
            let Some((top, below)) = process.far.and_then(Expr::split) else {
                return Some(Question::Grab(rule.grabs - process.pending.len() as u16));
            };
            process.pending.insert(0, top);
            process.far = Some(below);
        }
        Some(match rule.action {
            Action::Compute(primitive, ..) | Action::Test(primitive, ..) => {
                Question::Primitive(primitive)
            }
            Action::Save if process.far.is_none() => Question::Save,
            Action::Go | Action::Save | Action::Restore => Question::None,
        })
    }

    /// The operands of a process whose question is a primitive.
    pub(super) fn operands(&self, process: &Process<'a>) -> Vec<Expr<'a>> {
        let rule = self.rule(process).expect("the head has a rule");
        let (Action::Compute(_, operands) | Action::Test(_, operands, _)) = rule.action else {
            return Vec::new();
        };
        let mut site = Site { exprs: self, process, result: None };
        let operands = self.units.operands(operands).iter();
        operands.map(|&operand| self.units.make(rule, operand, &mut site)).collect()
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
        match (question, answer) {
            (_, Answer::Unit(unit)) => self.refine(from, &[from.head], Kind::Closure(unit)),
            (_, Answer::Primitive { small: true, .. }) => {
                self.refine(from, &self.operands(from), Kind::Small)
            }
            (Question::Grab(count), _) => self.grab(from, count, fresh),
            (Question::Save, _) => {
                Process { far: Some(self.variable(fresh, Kind::Stack)), ..from.clone() }
            }
            _ => from.clone(),
        }
    }

    /// The process in which some terms have turned out to be of a kind. A continuation becomes `kπ`,
    /// so that it shares in what is learnt of π.
    fn refine(&self, from: &Process<'a>, known: &[Expr<'a>], new: Kind) -> Process<'a> {
        self.substitute(from, |index, kind| {
            let old = self.variable(index, kind);
            match new {
                _ if kind != Kind::Term || !known.contains(&old) => old,
                Kind::Closure(UnitId::CONTINUATION) => {
                    self.make(Form::Continuation(self.stack_of(self.variable(index, new))))
                }
                _ => self.variable(index, new),
            }
        })
    }

    /// The process with more arguments pending. A continuation that holds the stack they came from
    /// remembers them, so a search that backtracks to one point again and again reads them once.
    fn grab(&self, from: &Process<'a>, count: u16, fresh: u16) -> Process<'a> {
        let grabbed = (fresh..fresh + count).rev().map(|index| self.variable(index, Kind::Term));
        let mut process = from.clone();
        if let Some(far) = from.far {
            let rest = self.variable(fresh + count, Kind::Stack);
            let cells = grabbed.clone().fold(rest, |below, top| self.make(Form::Cons(top, below)));
            process = self.substitute(from, |index, kind| match self.variable(index, kind) {
                stack if stack == far => self.make(Form::Read(stack, cells)),
                other => other,
            });
            process.far = Some(rest);
        }
        process.pending.splice(0..0, grabbed);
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
        let next = rule.next;
        let (next, result) = match (rule.action, answer) {
            (Action::Go, _) => (next, None),
            (Action::Compute(..), Some(Answer::Primitive { small, .. })) => {
                (next, Some(self.variable(fresh, if small { Kind::Small } else { Kind::Term })))
            }
            (Action::Test(_, _, fails), Some(Answer::Primitive { holds, .. })) => {
                (if holds { next } else { fails }, None)
            }
            (Action::Save, _) => {
                let cons = |below, &top| self.make(Form::Cons(top, below));
                let stack =
                    process.pending[..std::mem::take(&mut kept)].iter().fold(process.far?, cons);
                process.far = Some(stack);
                (next, Some(self.make(Form::Continuation(stack))))
            }
            (Action::Restore, _) => {
                process.far = Some(self.stack_of(process.head));
                kept = 0;
                (next, None)
            }
            (Action::Compute(..) | Action::Test(..), _) => return None,
        };
        let mut site = Site { exprs: self, process, result };
        let terms = self.units.operands(next.terms).iter();
        let mut terms: Vec<_> = terms.map(|&term| self.units.make(rule, term, &mut site)).collect();
        process.head = terms.pop()?;
        process.pending.splice(kept.., terms);
        tally.add_steps(next.steps);
        Some(())
    }

    fn rule(&self, process: &Process<'a>) -> Option<&'a Rule> {
        let Kind::Closure(unit) = process.head.kind() else { return None };
        self.units.rule(unit)
    }
}

/// A rule as it fires on a symbolic process.
struct Site<'a, 'p> {
    exprs: &'p Exprs<'a>,
    process: &'p Process<'a>,
    result: Option<Expr<'a>>,
}

impl<'a> Maker for Site<'a, '_> {
    type Term = Expr<'a>;

    fn constant(&mut self, constant: Constant) -> Expr<'a> {
        self.exprs.make(Form::Constant(constant))
    }

    fn head(&mut self) -> Expr<'a> {
        self.process.head
    }

    fn grabbed(&mut self, depth: u16) -> Expr<'a> {
        self.process.argument(depth.into())
    }

    fn result(&mut self) -> Expr<'a> {
        self.result.expect("the action has a result")
    }

    fn field(&mut self, object: Expr<'a>, _: UnitId, index: u16) -> Expr<'a> {
        self.exprs.field(object, index)
    }

    fn object(&mut self, unit: UnitId, fields: &[Expr<'a>]) -> Expr<'a> {
        self.exprs.closure(unit, fields)
    }
}
