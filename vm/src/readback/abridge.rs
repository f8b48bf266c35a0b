//! Processes as text of a readable length. Terms are cut; data never are, once the run has ended.

use std::collections::VecDeque;
use std::fmt::Write;

use lamc_compiler::datum::DatumRef;
use lamc_compiler::scope::Scope;
use lamc_compiler::term::Name;

use super::fold::{Layer, term};
use super::{Closed, Cursor, Piece, Process, Shape};
use crate::term::{Node, Printer};
use crate::{Datum, Term};

/// How many atoms and binders of a term are shown.
const TERM_SIZE: usize = 40;
/// How many slots of a stack are shown.
const SLOTS: usize = 24;
/// The bytes past which a datum is left out of a process that is not final.
const DATUM_BYTES: usize = 1 << 10;

/// What to show of a process.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    /// It has stopped: every datum on its stack, in full.
    Stopped,
    /// It is stuck: the top of its stack, with data in full.
    Stuck,
    /// It was cut short, perhaps because its data had run away: those that are long are left out.
    Unfinished,
    /// The same, with continuations by their numbers.
    Step,
}

/// `head ; top ; next`
pub(crate) fn final_state<'a, C: Closed<'a>>(process: Process<'a, C>, style: Style) -> String {
    let show = |closed| Printer::default().text(&abridge(closed, process.scope, style));
    let (mut text, mut stack) = (show(process.head), process.stack);
    for closed in stack.by_ref().take(SLOTS) {
        text += " ; ";
        text += &show(closed);
    }
    if style != Style::Stopped {
        return text + if stack.next().is_some() { " ; …" } else { "" };
    }
    let mut skipping = false;
    for closed in stack {
        match closed.datum() {
            Some(datum) => {
                let _ = write!(text, " ; {:?}", datum.borrow());
                skipping = false;
            }
            None if std::mem::replace(&mut skipping, true) => {}
            None => text += " ; …",
        }
    }
    text
}

/// `t ⋆ u · v · ⋄`, with continuations by their numbers.
pub(crate) fn paper_process<'a, C: Closed<'a>>(process: Process<'a, C>) -> String {
    let head = Printer { paper: true, ..Printer::default() }.text(&abridge(
        process.head,
        process.scope,
        Style::Step,
    ));
    format!("{head} ⋆ {}", paper_stack::<C>(process.stack, process.scope))
}

/// `u · v · ⋄`
pub(crate) fn paper_stack<'a, C: Closed<'a>>(mut stack: C::Stack, scope: &'a Scope) -> String {
    let printer = Printer { paper: true, atomic: true, ..Printer::default() };
    let slots = stack
        .by_ref()
        .take(SLOTS / 3)
        .map(|slot| printer.text(&abridge(slot, scope, Style::Step)) + " · ");
    slots.collect::<String>() + if stack.next().is_some() { "…" } else { "⋄" }
}

fn abridge<'a, C: Closed<'a>>(closed: C, scope: &'a Scope, style: Style) -> Term {
    Abridger { scope, style, budget: TERM_SIZE, binders: Vec::new() }.piece(Piece::Closed(closed))
}

/// Each recursive call spends some of the budget, which so bounds the depth too.
struct Abridger<'a> {
    scope: &'a Scope,
    style: Style,
    budget: usize,
    binders: Vec<&'a Name>,
}

impl<'a> Abridger<'a> {
    fn piece<C: Closed<'a>>(&mut self, mut piece: Piece<'a, C>) -> Term {
        let Some(budget) = self.budget.checked_sub(1) else { return ellipsis() };
        self.budget = budget;
        // The arguments nearest to the head: more than can be shown, if there are so many.
        let mut arguments = VecDeque::new();
        let mut whole = loop {
            piece = match piece {
                Piece::Apply(function, argument) => {
                    arguments.truncate(TERM_SIZE);
                    arguments.push_front(argument);
                    function.piece(self.scope)
                }
                Piece::Closed(closed) => match closed.shape() {
                    Shape::Subterm(definition, node, depth) => {
                        Cursor::new(closed, definition, node, depth).piece(self.scope)
                    }
                    shape => Piece::Atom(shape),
                },
                Piece::Bound(index) => {
                    break term(Layer::Bound(
                        index,
                        self.binders[self.binders.len() - 1 - index as usize],
                    ));
                }
                Piece::Lambda(name, body) => {
                    self.binders.push(name);
                    let body = self.piece(body.piece(self.scope));
                    self.binders.pop();
                    break term(Layer::Lambda(name, body));
                }
                Piece::Atom(shape) => break self.atom::<C>(shape),
            };
        };
        for argument in arguments {
            let is_last = self.budget == 0;
            whole = whole.apply(self.piece(argument.piece(self.scope)));
            if is_last {
                break;
            }
        }
        whole
    }

    fn atom<C: Closed<'a>>(&mut self, shape: Shape<'a, C::Stack>) -> Term {
        match shape {
            Shape::Small(n) => n.into(),
            Shape::Datum(datum)
                if datum.bytes() > DATUM_BYTES
                    && matches!(self.style, Style::Unfinished | Style::Step) =>
            {
                let sort = if let DatumRef::Numeral(_) = datum { "numeral" } else { "string" };
                Term::new(Node::Remark(format!("‹a {sort} of {} bytes›", datum.bytes())))
            }
            Shape::Datum(datum) => Datum::copy_of(datum).into(),
            Shape::Instruction(instruction) => term(Layer::Instruction(instruction)),
            Shape::Continuation(_, Some(number)) if self.style == Style::Step => {
                Term::new(Node::Remark(format!("k#{number}")))
            }
            Shape::Continuation(stack, _) => {
                let mut slots = Vec::new();
                for slot in stack {
                    let is_last = self.budget == 0;
                    slots.push(self.piece(Piece::Closed(slot)));
                    if is_last {
                        break;
                    }
                }
                let cons = |below, top| term(Layer::Continuation(Some((top, below))));
                slots.into_iter().rfold(term(Layer::Continuation(None)), cons)
            }
            Shape::Subterm(..) => unreachable!("a subterm is no atom"),
        }
    }
}

fn ellipsis() -> Term {
    Term::new(Node::Remark("…".into()))
}
