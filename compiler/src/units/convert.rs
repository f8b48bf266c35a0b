//! From a subterm `\x₁…\xₙ h u₁…uₘ` to its rule: n grabs, m pushes, and a jump to h.

use super::{
    Action, Constant, LINKS, Layout, Next, Operand, Origin, OwnerId, Rule, SHORTCUT, Subterm,
    Tally, UnitId, Units,
};
use crate::scope::{Instruction, Scope};
use crate::term::{Level, Node, NodeId};

/// The most binders and arguments that one rule takes. What is left becomes the head closure, so a
/// rule has bounded size whatever the term.
const GRABS: u32 = 32;
const PUSHES: u32 = 16;

/// How much of a subterm one rule covers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stride {
    Whole,
    OneStep,
}

pub(super) fn rule(units: &mut Units, scope: &Scope, unit: UnitId, stride: Stride) -> Option<Rule> {
    let mut tally = Tally::default();
    let (owner, mut node, outer, parameters) = match units.origin(unit) {
        Origin::Subterm(subterm) => (subterm.owner, subterm.node, subterm.depth, 0),
        Origin::Instruction(Instruction::Defined(definition)) => {
            tally = Tally::call(unit);
            let definition = definition.clone();
            (units.owner(&definition), definition.root(), 0, definition.parameters.len() as u32)
        }
        _ => return None,
    };
    let definition = &units.owners[owner.0 as usize].definition;
    let may_go_on = |tally: &Tally| stride == Stride::Whole || tally.steps() == 0;
    while let Node::Lambda(_, _, body) = definition[node]
        && parameters + tally.grab < GRABS
        && may_go_on(&tally)
    {
        tally.grab += 1;
        node = body;
    }
    let mut arguments = Vec::new();
    while let Node::Apply(function, argument) = definition[node]
        && tally.push < PUSHES
        && may_go_on(&tally)
    {
        tally.push += 1;
        arguments.push(argument);
        node = function;
    }
    let grabs = parameters + tally.grab;
    let mut site = Site { units, scope, unit, owner, outer, depth: outer + grabs };
    let head = site.operand(node);
    let arguments = arguments.iter().rev().map(|&argument| site.operand(argument)).collect();
    Some(Rule { grabs: grabs as u16, action: Action::Go(Next { head, arguments, tally }) })
}

/// The inside of a unit's rule: levels below `outer` are captured, the rest up to `depth` grabbed.
struct Site<'a> {
    units: &'a mut Units,
    scope: &'a Scope,
    unit: UnitId,
    owner: OwnerId,
    outer: Level,
    depth: Level,
}

impl Site<'_> {
    fn operand(&mut self, node: NodeId) -> Operand {
        let owner = self.owner.0 as usize;
        if let Node::Variable(level) = self.units.owners[owner].definition[node] {
            return self.variable(level);
        }
        if let Some(constant) = self.units.atom(self.owner, node, self.scope) {
            return Operand::Constant(constant);
        }
        let Some(unit) = self.units.flat_unit(self.owner, node, self.depth) else {
            return self.linked(node);
        };
        match self.units.owners[owner].free.get(node).unwrap_or_default() {
            [] => Operand::Constant(Constant::Static(unit)),
            levels => Operand::Closure(unit, levels.iter().map(|&l| self.variable(l)).collect()),
        }
    }

    fn variable(&self, level: Level) -> Operand {
        if let Some(depth) = level.checked_sub(self.outer) {
            return Operand::Grabbed(depth as u16);
        }
        let (mut links, mut last) = (Vec::new(), None);
        self.units.path(self.unit, level, |field| links.extend(last.replace(field)));
        match last {
            Some(field) if links.is_empty() => Operand::Field(field),
            _ => Operand::Path(links.into_iter().chain(last).collect()),
        }
    }

    fn linked(&mut self, node: NodeId) -> Operand {
        let itself = || Operand::Path([].into());
        let parent = self.unit;
        let (first, distance) = self.shortcut(parent);
        let (second, first_distance) = self.shortcut(first);
        let skips_both =
            distance > 0 && distance - first_distance == first_distance - self.shortcut(second).1;
        let (shortcut, shortcut_value) = if skips_both {
            (second, Operand::Path([SHORTCUT, SHORTCUT].into()))
        } else {
            (parent, itself())
        };
        let layout = Layout::Linked { parent, shortcut, distance: distance + 1 };
        let subterm = Subterm { owner: self.owner, node, depth: self.depth, layout };
        let grabs = (self.depth - self.outer) as u16;
        let unit = self.units.add(Origin::Subterm(subterm), LINKS + grabs);
        let fields = [itself(), shortcut_value].into_iter().chain((0..grabs).map(Operand::Grabbed));
        Operand::Closure(unit, fields.collect())
    }

    /// Where a unit's shortcut leads, and how many links lie between the unit and a flat closure.
    fn shortcut(&self, unit: UnitId) -> (UnitId, u32) {
        match self.units.origin(unit) {
            Origin::Subterm(Subterm {
                layout: Layout::Linked { shortcut, distance, .. }, ..
            }) => (*shortcut, *distance),
            _ => (unit, 0),
        }
    }
}
