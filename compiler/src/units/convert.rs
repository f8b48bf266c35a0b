//! From a unit to its rule. That of a subterm `\x₁…\xₙ h u₁…uₘ` is n grabs, m pushes, and a jump
//! to h.

use super::id::{Constant, UnitId};
use super::rule::{Action, Next, Operand, Rule, Steps};
use super::table::{Origin, OwnerId, RECURSION, Units};
use crate::builtin::{Builtin, Primitive};
use crate::scope::{Instruction, Scope};
use crate::term::{Level, Node, NodeId};

/// The most binders and arguments that one rule takes. What is left becomes the head closure, so a
/// rule has a bounded number of operands whatever the term.
const GRABS: u32 = 32;
const PUSHES: u8 = 16;

impl Units {
    /// Makes a unit's rule. Data have none, nor do `stop`, `print`, `quote` and host instructions.
    #[inline]
    pub fn prepare(&mut self, unit: UnitId, scope: &Scope) -> Option<Rule> {
        self.rule(unit).copied().or_else(|| {
            let rule = match self.instruction(unit) {
                _ if unit == UnitId::CONTINUATION => restore(self),
                _ if unit == UnitId::REC_SUCCESSOR => rec_successor(self),
                Some(&Instruction::Builtin(which)) => builtin(self, which, unit)?,
                _ => text(self, scope, unit, u32::MAX)?,
            };
            self.set_rule(rule);
            Some(rule)
        })
    }

    /// A rule that makes only the first step of a unit's rule, where that can make several.
    pub fn first_step(&mut self, unit: UnitId, scope: &Scope) -> Option<Rule> {
        self.first_steps.get(&unit).copied().or_else(|| {
            let rule = text(self, scope, unit, 1)?;
            self.first_steps.insert(unit, rule);
            Some(rule)
        })
    }
}

/// The rule of a definition or a subterm, cut after so many steps.
fn text(units: &mut Units, scope: &Scope, unit: UnitId, most_steps: u32) -> Option<Rule> {
    let mut steps = Steps::default();
    let (owner, mut node, outer, parameters) = match units.origin(unit) {
        Origin::Subterm(subterm) => (subterm.owner, subterm.node, subterm.depth, 0),
        Origin::Instruction(instruction) => {
            let Instruction::Defined(definition) = &**instruction else { return None };
            steps.call = Some(unit);
            let definition = definition.clone();
            (units.owner(&definition), definition.root(), 0, definition.parameters.len() as u32)
        }
        Origin::Datum | Origin::Continuation => return None,
    };
    while let Node::Lambda(_, _, body) = units.text(owner)[node]
        && parameters + u32::from(steps.grab) < GRABS
        && steps.total() < most_steps
    {
        steps.grab += 1;
        node = body;
    }
    let grabs = parameters + u32::from(steps.grab);
    let site = Site { scope, owner, outer, depth: outer + grabs };
    let mut terms = [Operand::Result; PUSHES as usize + 1];
    while let Node::Apply(function, argument) = units.text(owner)[node]
        && steps.push < PUSHES
        && steps.total() < most_steps
    {
        terms[usize::from(steps.push)] = site.operand(units, argument);
        steps.push += 1;
        node = function;
    }
    terms[usize::from(steps.push)] = site.operand(units, node);
    Some(rule(units, unit, grabs as u16, Action::Go, &terms[..=steps.push.into()], steps))
}

/// The inside of a unit's rule: levels below `outer` are captured, the rest up to `depth` grabbed.
struct Site<'a> {
    scope: &'a Scope,
    owner: OwnerId,
    outer: Level,
    depth: Level,
}

impl Site<'_> {
    fn operand(&self, units: &mut Units, node: NodeId) -> Operand {
        if let Node::Variable(level) = units.text(self.owner)[node] {
            return match level.checked_sub(self.outer) {
                Some(depth) => Operand::Grabbed(depth as u16),
                None => Operand::Captured(level),
            };
        }
        if let Some(constant) = units.atom(self.owner, node, self.scope) {
            return Operand::Constant(constant);
        }
        let unit = units.subterm(self.owner, node, self.depth);
        match units.fields(unit) {
            0 => Operand::Constant(Constant::Static(unit)),
            _ => Operand::Closure(unit),
        }
    }
}

fn rule(
    units: &mut Units,
    unit: UnitId,
    grabs: u16,
    action: Action,
    terms: &[Operand],
    steps: Steps,
) -> Rule {
    let words = terms.iter().map(|&term| units.words(unit, term)).sum();
    Rule { unit, grabs, action, next: Next { terms: units.add_operands(terms), steps }, words }
}

fn call(unit: UnitId) -> Steps {
    Steps { call: Some(unit), ..Steps::default() }
}

/// The rule of a built-in, or `None` for one that the engine must carry out.
fn builtin(units: &mut Units, builtin: Builtin, unit: UnitId) -> Option<Rule> {
    use Operand::{Grabbed, Result};
    let (action, terms): (_, &[_]) = match builtin {
        Builtin::Stop | Builtin::Print | Builtin::Guess | Builtin::Quote => return None,
        Builtin::Callcc => (Action::Save, &[Result, Grabbed(0)]),
        Builtin::Rec => {
            let successor = Operand::Constant(Constant::Static(UnitId::REC_SUCCESSOR));
            let terms = units.add_operands(&[Grabbed(2), Grabbed(1), Grabbed(0), successor]);
            let operands = units.add_operands(&[Grabbed(2), Operand::Constant(Constant::Small(0))]);
            let otherwise = Next { terms, steps: Steps::default() };
            (Action::Test(Primitive::Eq, operands, otherwise), &[Grabbed(0)])
        }
        Builtin::Primitive(primitive) => {
            let count = primitive.operands().len() as u16;
            let operands = units.add_operands(&[0, 1, 2].map(Grabbed)[..count.into()]);
            if primitive.is_test() {
                let terms = units.add_operands(&[Grabbed(count + 1)]);
                let otherwise = Next { terms, steps: call(unit) };
                (Action::Test(primitive, operands, otherwise), &[Grabbed(count)])
            } else {
                (Action::Compute(primitive, operands), &[Result, Grabbed(count)])
            }
        }
    };
    Some(rule(units, unit, builtin.arity() as u16, action, terms, call(unit)))
}

/// `rec ⋆ u·v·(n+1)·π ≻ v ⋆ n·(rec u v n)·π`
fn rec_successor(units: &mut Units) -> Rule {
    let unit = UnitId::REC_SUCCESSOR;
    let action = Action::Compute(Primitive::NatPred, units.add_operands(&[Operand::Grabbed(2)]));
    let terms = [Operand::Closure(RECURSION), Operand::Result, Operand::Grabbed(1)];
    rule(units, unit, 3, action, &terms, call(unit))
}

/// `kπ ⋆ t·π' ≻ t ⋆ π`
fn restore(units: &mut Units) -> Rule {
    let steps = Steps { restore: 1, ..Steps::default() };
    rule(units, UnitId::CONTINUATION, 1, Action::Restore, &[Operand::Grabbed(0)], steps)
}
