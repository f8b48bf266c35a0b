//! What entering a closure does: grab, perhaps act, push, and enter the next one.
//!
//! Rules are the one statement of the machine's transitions that both the plain compiler and the
//! optimiser read.

use super::{LiteralId, UnitId};
use crate::builtin::{Builtin, Primitive};
use crate::bytecode::Kind;

/// A value that is known before the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// A numeral in [`SMALL`](super::SMALL).
    Small(i64),
    /// Any other datum.
    Literal(LiteralId),
    /// A closure that captures nothing.
    Static(UnitId),
}

impl Constant {
    pub(crate) fn kind(self) -> Kind {
        match self {
            Self::Small(_) => Kind::Small,
            Self::Literal(_) => Kind::Term,
            Self::Static(unit) => Kind::Closure(unit),
        }
    }
}

/// How a rule obtains a value.
#[derive(Clone, Debug)]
pub(crate) enum Operand {
    Constant(Constant),
    /// The argument at this depth of the stack.
    Grabbed(u16),
    /// A field of the running closure.
    Field(u16),
    /// What a chain of fields leads to from the running closure. The empty chain leads to itself.
    Path(Box<[u16]>),
    /// What the rule's action produced.
    Result,
    Closure(UnitId, Box<[Operand]>),
}

/// Steps of the machine, as the language counts them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// Push rules.
    pub push: u32,
    /// Grab rules.
    pub grab: u32,
    /// Restore rules.
    pub restore: u32,
    /// The instructions that fired, once for each time.
    pub calls: Vec<UnitId>,
}

impl Tally {
    /// The sum of the counts.
    pub fn steps(&self) -> u32 {
        self.push + self.grab + self.restore + self.calls.len() as u32
    }

    pub(crate) fn add(&mut self, other: &Self) {
        self.push += other.push;
        self.grab += other.grab;
        self.restore += other.restore;
        self.calls.extend(&other.calls);
    }

    pub(super) fn call(unit: UnitId) -> Self {
        Self { calls: vec![unit], ..Self::default() }
    }
}

/// The process that a rule leads to: `head ⋆ arguments·π`.
#[derive(Debug)]
pub(crate) struct Next {
    pub(crate) head: Operand,
    pub(crate) arguments: Box<[Operand]>,
    pub(crate) tally: Tally,
}

#[derive(Debug)]
pub(crate) enum Action {
    Go(Next),
    Compute(Primitive, Box<[Operand]>, Box<Next>),
    /// The first process follows if the test holds, the second if not.
    Test(Primitive, Box<[Operand]>, Box<Next>, Box<Next>),
    /// The result is the continuation of the stack below the grabbed arguments.
    Save(Next),
    /// The stack becomes that of the running continuation.
    Restore(Next),
}

/// Where a primitive finds an operand.
#[derive(Clone, Copy, Debug)]
pub enum Place {
    /// At this depth of the stack.
    Stack(usize),
    /// It is always this numeral.
    Small(i64),
}

/// A transition. It applies only if the stack holds `grabs` arguments.
#[derive(Debug)]
pub struct Rule {
    pub(crate) grabs: u16,
    pub(crate) action: Action,
}

impl Rule {
    /// The primitive that the rule applies, if any, with the places of its operands.
    pub fn primitive(&self) -> Option<(Primitive, impl Iterator<Item = Place>)> {
        let (Action::Compute(primitive, operands, _) | Action::Test(primitive, operands, ..)) =
            &self.action
        else {
            return None;
        };
        let place = |operand: &Operand| match *operand {
            Operand::Grabbed(depth) => Place::Stack(depth.into()),
            Operand::Constant(Constant::Small(n)) => Place::Small(n),
            _ => unreachable!("a primitive's operands are arguments or numerals"),
        };
        Some((*primitive, operands.iter().map(place)))
    }

    /// The rule of a built-in, or `None` for one that the engine must carry out.
    pub(super) fn builtin(builtin: Builtin, unit: UnitId) -> Option<Self> {
        let arity = builtin.arity() as u16;
        let enter = |depth, arguments: &[Operand]| Next {
            head: Operand::Grabbed(depth),
            arguments: arguments.into(),
            tally: Tally::call(unit),
        };
        let action = match builtin {
            Builtin::Stop | Builtin::Print | Builtin::Guess | Builtin::Quote => return None,
            Builtin::Callcc => Action::Save(enter(0, &[Operand::Result])),
            Builtin::Rec => {
                let successor = Next {
                    head: Operand::Constant(Constant::Static(UnitId::REC_SUCCESSOR)),
                    arguments: (0..arity).map(Operand::Grabbed).collect(),
                    tally: Tally::default(),
                };
                let operands = [Operand::Grabbed(2), Operand::Constant(Constant::Small(0))];
                Action::Test(Primitive::Eq, operands.into(), enter(0, &[]).into(), successor.into())
            }
            Builtin::Primitive(primitive) => {
                let count = primitive.operands().len() as u16;
                let operands = (0..count).map(Operand::Grabbed).collect();
                if primitive.is_test() {
                    Action::Test(
                        primitive,
                        operands,
                        enter(count, &[]).into(),
                        enter(count + 1, &[]).into(),
                    )
                } else {
                    Action::Compute(primitive, operands, enter(count, &[Operand::Result]).into())
                }
            }
        };
        Some(Self { grabs: arity, action })
    }

    /// `rec ⋆ u·v·(n+1)·π ≻ v ⋆ n·(rec u v n)·π`, where `again` is the unit of `rec u v n`.
    pub(super) fn rec_successor(again: UnitId) -> Self {
        let captures = [Operand::Grabbed(0), Operand::Grabbed(1), Operand::Result];
        let next = Next {
            head: Operand::Grabbed(1),
            arguments: [Operand::Result, Operand::Closure(again, captures.into())].into(),
            tally: Tally::call(UnitId::REC_SUCCESSOR),
        };
        let action = Action::Compute(Primitive::NatPred, [Operand::Grabbed(2)].into(), next.into());
        Self { grabs: 3, action }
    }

    /// `kπ ⋆ t·π' ≻ t ⋆ π`
    pub(super) fn restore() -> Self {
        let tally = Tally { restore: 1, ..Tally::default() };
        let next = Next { head: Operand::Grabbed(0), arguments: [].into(), tally };
        Self { grabs: 1, action: Action::Restore(next) }
    }
}
