//! The free variables of every subterm, in time and space linear in the term.
//!
//! A set is cut to its [`FLAT_CAPTURES`] + 1 lowest levels. Binders remove only the highest level,
//! so a set that is not full is exact, and a full one says "too many for a flat closure".

use std::ops::Range;

use super::FLAT_CAPTURES;
use crate::term::{Definition, Level, Node, NodeId};

pub(super) struct FreeVariables {
    /// For each node, its ascending levels in `levels`. Equal sets mostly share their range.
    sets: Vec<(u32, u32)>,
    levels: Vec<Level>,
}

impl FreeVariables {
    pub(super) fn of(definition: &Definition) -> Self {
        let mut free =
            Self { sets: Vec::with_capacity(definition.nodes.len()), levels: Vec::new() };
        for node in &definition.nodes {
            let set = match *node {
                Node::Variable(level) => {
                    free.levels.push(level);
                    free.levels.len() - 1..free.levels.len()
                }
                Node::Lambda(level, _, body) => {
                    let set = free.range(body);
                    let binds = free.levels[set.clone()].last() == Some(&level);
                    set.start..set.end - usize::from(binds)
                }
                Node::Apply(function, argument) => free.union(function, argument),
                Node::Global(_) | Node::Builtin(_) | Node::Datum(_) => 0..0,
            };
            free.sets.push((set.start as u32, set.end as u32));
        }
        free
    }

    /// The free variables of a subterm, unless they are too many for a flat closure.
    pub(super) fn get(&self, node: NodeId) -> Option<&[Level]> {
        Some(&self.levels[self.range(node)]).filter(|levels| levels.len() <= FLAT_CAPTURES)
    }

    fn range(&self, node: NodeId) -> Range<usize> {
        let (start, end) = self.sets[node.index()];
        start as usize..end as usize
    }

    fn union(&mut self, a: NodeId, b: NodeId) -> Range<usize> {
        let (a, b) = (self.range(a), self.range(b));
        if a.is_empty() || b.is_empty() {
            return if a.is_empty() { b } else { a };
        }
        let start = self.levels.len();
        let (mut i, mut j) = (a.start, b.start);
        while (i < a.end || j < b.end) && self.levels.len() - start <= FLAT_CAPTURES {
            let x = if i < a.end { self.levels[i] } else { Level::MAX };
            let y = if j < b.end { self.levels[j] } else { Level::MAX };
            self.levels.push(x.min(y));
            i += usize::from(x <= y);
            j += usize::from(y <= x);
        }
        for part in [a, b] {
            if self.levels[part.clone()] == self.levels[start..] {
                self.levels.truncate(start);
                return part;
            }
        }
        start..self.levels.len()
    }
}
