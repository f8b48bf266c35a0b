//! The free variables of every subterm, in time and space that are nearly linear in the term.

use super::levels::{LevelSets, SetId};
use crate::term::{Definition, Level, Node, NodeId};

/// The most variables that a closure holds as its own fields.
pub(super) const FLAT_CAPTURES: usize = 32;

/// The variables that are free in a subterm.
#[derive(Clone, Copy, Debug)]
pub(super) enum Captures {
    /// Up to [`FLAT_CAPTURES`] ascending levels, from `start` on in [`FreeVariables::levels`].
    Few {
        start: u32,
        count: u8,
    },
    Many(SetId),
}

const NONE: Captures = Captures::Few { start: 0, count: 0 };

pub(super) struct FreeVariables {
    captures: Vec<Captures>,
    /// Equal lists mostly share their place.
    levels: Vec<Level>,
}

impl FreeVariables {
    pub(super) fn of(definition: &Definition, sets: &mut LevelSets) -> Self {
        let mut free =
            Self { captures: Vec::with_capacity(definition.nodes.len()), levels: Vec::new() };
        for node in &definition.nodes {
            let captures = match *node {
                Node::Variable(level) => {
                    free.levels.push(level);
                    free.since(free.levels.len() - 1)
                }
                Node::Lambda(level, _, body) => free.bind(free.get(body), level, sets),
                Node::Apply(function, argument) => {
                    free.union(free.get(function), free.get(argument), sets)
                }
                Node::Global(_) | Node::Builtin(_) | Node::Datum(_) => NONE,
            };
            free.captures.push(captures);
        }
        free.levels.shrink_to_fit();
        free
    }

    pub(super) fn get(&self, node: NodeId) -> Captures {
        self.captures[node.index()]
    }

    pub(super) fn levels(&self, start: u32, count: u8) -> &[Level] {
        &self.levels[start as usize..][..count.into()]
    }

    fn since(&self, start: usize) -> Captures {
        Captures::Few { start: start as u32, count: (self.levels.len() - start) as u8 }
    }

    /// Removes a level, which no other in the set exceeds.
    fn bind(&mut self, body: Captures, level: Level, sets: &mut LevelSets) -> Captures {
        match body {
            Captures::Few { start, count } => {
                let is_used = self.levels(start, count).last() == Some(&level);
                Captures::Few { start, count: count - u8::from(is_used) }
            }
            Captures::Many(set) => {
                let set = sets.without(set, level);
                if sets.count(set) > FLAT_CAPTURES {
                    return Captures::Many(set);
                }
                let start = self.levels.len();
                sets.list(set, 0, &mut self.levels);
                self.since(start)
            }
        }
    }

    fn union(&mut self, a: Captures, b: Captures, sets: &mut LevelSets) -> Captures {
        use Captures::{Few, Many};
        let mut add = |set, levels: &[Level]| {
            Many(levels.iter().fold(set, |set, &level| sets.with(set, level)))
        };
        match (a, b) {
            (Few { count: 0, .. }, other) | (other, Few { count: 0, .. }) => other,
            (Many(a), Many(b)) => Many(sets.union(a, b)),
            (Many(set), Few { start, count }) | (Few { start, count }, Many(set)) => {
                add(set, self.levels(start, count))
            }
            (Few { start: a_start, count: a_count }, Few { start: b_start, count: b_count }) => {
                let mut buffer = [0; 2 * FLAT_CAPTURES];
                let levels = merge(
                    self.levels(a_start, a_count),
                    self.levels(b_start, b_count),
                    &mut buffer,
                );
                if levels.len() > FLAT_CAPTURES {
                    add(SetId::EMPTY, levels)
                } else if levels.len() == a_count.into() {
                    a
                } else if levels.len() == b_count.into() {
                    b
                } else {
                    self.levels.extend_from_slice(levels);
                    self.since(self.levels.len() - levels.len())
                }
            }
        }
    }
}

/// The union of two ascending lists.
fn merge<'a>(a: &[Level], b: &[Level], buffer: &'a mut [Level]) -> &'a [Level] {
    let (mut i, mut j, mut count) = (0, 0, 0);
    while i < a.len() || j < b.len() {
        let x = a.get(i).copied().unwrap_or(Level::MAX);
        let y = b.get(j).copied().unwrap_or(Level::MAX);
        buffer[count] = x.min(y);
        count += 1;
        i += usize::from(x <= y);
        j += usize::from(y <= x);
    }
    &buffer[..count]
}
