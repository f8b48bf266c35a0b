//! Where a closure keeps its variables, and how one closure is made from another.
//!
//! A closure with few variables has a field for each, by ascending level. One with many has a
//! single field, an *environment*: a tree of objects with the shape of its
//! [set of levels](super::levels), whose leaves are the variables. A new environment takes from the
//! old one every subtree that is to hold the same levels. So it holds nothing dead, and each
//! variable that is added or dropped costs one path of the tree, however many others there are.

use super::free::{Captures, FLAT_CAPTURES};
use super::id::{Constant, UnitId};
use super::levels::{RADIX, SetId, digit};
use super::rule::{Operand, Rule};
use super::table::{Origin, RECURSION, Subterm, Units};
use crate::term::Level;

/// Makes the terms of a rule: really, or as code, or symbolically.
pub trait Maker {
    /// A term, or a node of an environment.
    type Term: Copy;

    /// A term that is known before the run.
    fn constant(&mut self, constant: Constant) -> Self::Term;
    /// The running closure.
    fn head(&mut self) -> Self::Term;
    /// The argument at a depth.
    fn grabbed(&mut self, depth: u16) -> Self::Term;
    /// What the rule's action produced.
    fn result(&mut self) -> Self::Term;
    /// A field of an object of `unit`.
    fn field(&mut self, object: Self::Term, unit: UnitId, index: u16) -> Self::Term;
    /// A new object, of at least one field.
    fn object(&mut self, unit: UnitId, fields: &[Self::Term]) -> Self::Term;
}

impl Units {
    /// Makes one of a rule's operands.
    #[inline]
    pub fn make<M: Maker>(&self, rule: &Rule, operand: Operand, maker: &mut M) -> M::Term {
        match operand {
            Operand::Constant(constant) => maker.constant(constant),
            Operand::Grabbed(depth) => maker.grabbed(depth),
            Operand::Captured(level) => self.captured(rule.unit, level, maker),
            Operand::Result => maker.result(),
            Operand::Closure(RECURSION) => {
                let fields = [maker.grabbed(0), maker.grabbed(1), maker.result()];
                maker.object(RECURSION, &fields)
            }
            Operand::Closure(unit) => self.closure(rule.unit, unit, maker),
        }
    }

    /// Follows the fields from a closure of `unit` to a variable that is free in it. `field` is as
    /// in [`Maker`].
    pub fn variable<T>(
        &self,
        closure: T,
        unit: UnitId,
        level: Level,
        mut field: impl FnMut(T, UnitId, u16) -> T,
    ) -> T {
        let subterm = self.as_subterm(unit).expect("only a subterm has variables");
        match subterm.captures {
            Captures::Few { start, count } => {
                let levels = self.free(subterm.owner).levels(start, count);
                field(closure, unit, levels.binary_search(&level).expect("it is captured") as u16)
            }
            Captures::Many(mut set) => {
                let mut object = field(closure, unit, 0);
                while set != SetId::SINGLE {
                    let (index, child) = self.child(set, digit(level, self.sets.height(set)));
                    (object, set) = (field(object, UnitId::environment(set), index), child);
                }
                object
            }
        }
    }

    fn as_subterm(&self, unit: UnitId) -> Option<&Subterm> {
        match self.origin(unit) {
            Origin::Subterm(subterm) => Some(subterm),
            _ => None,
        }
    }

    /// A child of a set, and the field that holds it unless it is empty.
    fn child(&self, set: SetId, digit: usize) -> (u16, SetId) {
        let before = self.sets.occupied(set).take_while(|child| child.0 < digit).count();
        (before as u16, self.sets.children(set)[digit])
    }

    fn captured<M: Maker>(&self, running: UnitId, level: Level, maker: &mut M) -> M::Term {
        self.variable(maker.head(), running, level, |object, unit, index| {
            maker.field(object, unit, index)
        })
    }

    /// A variable that is in scope in the rule of `running`.
    fn in_scope<M: Maker>(&self, running: UnitId, level: Level, maker: &mut M) -> M::Term {
        match level.checked_sub(self.as_subterm(running).map_or(0, |subterm| subterm.depth)) {
            Some(depth) => maker.grabbed(depth as u16),
            None => self.captured(running, level, maker),
        }
    }

    fn closure<M: Maker>(&self, running: UnitId, unit: UnitId, maker: &mut M) -> M::Term {
        let subterm = self.as_subterm(unit).expect("a rule makes closures of subterms");
        match subterm.captures {
            Captures::Few { start, count } => {
                let levels = self.free(subterm.owner).levels(start, count);
                let mut fields = [maker.head(); FLAT_CAPTURES];
                for (field, &level) in fields.iter_mut().zip(levels) {
                    *field = self.in_scope(running, level, maker);
                }
                maker.object(unit, &fields[..levels.len()])
            }
            Captures::Many(set) => {
                let old = match self.as_subterm(running).map(|running| running.captures) {
                    Some(Captures::Many(old)) => {
                        let head = maker.head();
                        Some((maker.field(head, running, 0), old))
                    }
                    _ => None,
                };
                let environment = self.environment(running, (set, 0), old, maker);
                maker.object(unit, &[environment])
            }
        }
    }

    /// The tree for `set`, whose levels begin with the digits `prefix`. `old` is the subtree of the
    /// running closure that begins at the same level, with its set.
    fn environment<M: Maker>(
        &self,
        running: UnitId,
        (set, prefix): (SetId, Level),
        mut old: Option<(M::Term, SetId)>,
        maker: &mut M,
    ) -> M::Term {
        let descend = |(tree, set): (M::Term, SetId), digit, maker: &mut M| {
            let (index, child) = self.child(set, digit);
            (child != SetId::EMPTY)
                .then(|| (maker.field(tree, UnitId::environment(set), index), child))
        };
        let height = self.sets.height(set);
        while let Some(higher) = old.filter(|old| self.sets.height(old.1) > height) {
            old = descend(higher, 0, maker);
        }
        match old {
            Some((tree, same)) if same == set => return tree,
            _ if set == SetId::SINGLE => return self.in_scope(running, prefix, maker),
            _ => {}
        }
        let (mut fields, mut count) = ([maker.head(); RADIX], 0);
        for (digit, child) in self.sets.occupied(set) {
            let old = match old {
                Some(old) if self.sets.height(old.1) == height => descend(old, digit, maker),
                lower => lower.filter(|_| digit == 0),
            };
            let prefix = prefix * RADIX as Level + digit as Level;
            fields[count] = self.environment(running, (child, prefix), old, maker);
            count += 1;
        }
        maker.object(UnitId::environment(set), &fields[..count])
    }

    /// The words that the rule of `running` allocates for one of its operands.
    pub(super) fn words(&self, running: UnitId, operand: Operand) -> u32 {
        let Operand::Closure(unit) = operand else { return 0 };
        if self.link(unit, 0).is_none() {
            return 1 + u32::from(self.fields(unit));
        }
        let mut scales = Scales(0);
        self.closure(running, unit, &mut scales);
        scales.0
    }
}

/// Makes nothing, and counts the words that it would take.
struct Scales(u32);

impl Maker for Scales {
    type Term = ();

    fn constant(&mut self, _: Constant) {}
    fn head(&mut self) {}
    fn grabbed(&mut self, _: u16) {}
    fn result(&mut self) {}
    fn field(&mut self, (): (), _: UnitId, _: u16) {}

    fn object(&mut self, _: UnitId, fields: &[()]) {
        self.0 += 1 + fields.len() as u32;
    }
}
