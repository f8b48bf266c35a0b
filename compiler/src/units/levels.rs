//! Large sets of levels, as tries that share their equal parts.
//!
//! A set of height h has levels below 8ʰ. Its child i has those whose digit h − 1, in base 8, is i,
//! with that digit taken off. Nodes are hash-consed, so equal sets have the same name, and a change
//! of one level makes h new nodes.

use rustc_hash::FxHashMap;

use crate::term::Level;

const DIGIT_BITS: u32 = 3;
pub(super) const RADIX: usize = 1 << DIGIT_BITS;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct SetId(pub(super) u32);

impl SetId {
    /// The empty set, at any height.
    pub(super) const EMPTY: Self = Self(0);
    /// The set of height 0 that has its one level.
    pub(super) const SINGLE: Self = Self(1);
}

type Children = [SetId; RADIX];

struct Node {
    children: Children,
    height: u32,
    count: u32,
}

pub(super) struct LevelSets {
    nodes: Vec<Node>,
    by_children: FxHashMap<Children, SetId>,
}

impl Default for LevelSets {
    fn default() -> Self {
        let leaf = |count| Node { children: [SetId::EMPTY; RADIX], height: 0, count };
        Self { nodes: vec![leaf(0), leaf(1)], by_children: FxHashMap::default() }
    }
}

/// The child of a set of this height under which a level lies.
pub(super) fn digit(level: Level, height: u32) -> usize {
    (level >> (DIGIT_BITS * (height - 1))) as usize % RADIX
}

impl LevelSets {
    pub(super) fn height(&self, set: SetId) -> u32 {
        self.nodes[set.0 as usize].height
    }

    pub(super) fn count(&self, set: SetId) -> usize {
        self.nodes[set.0 as usize].count as usize
    }

    pub(super) fn children(&self, set: SetId) -> Children {
        self.nodes[set.0 as usize].children
    }

    /// The children that are not empty, each with its digit.
    pub(super) fn occupied(&self, set: SetId) -> impl Iterator<Item = (usize, SetId)> + use<> {
        self.children(set).into_iter().enumerate().filter(|&(_, child)| child != SetId::EMPTY)
    }

    /// Adds the levels of a set to `levels`, in ascending order. `prefix` is the digits above it.
    pub(super) fn list(&self, set: SetId, prefix: Level, levels: &mut Vec<Level>) {
        if set == SetId::SINGLE {
            levels.push(prefix);
        }
        for (digit, child) in self.occupied(set) {
            self.list(child, prefix * RADIX as Level + digit as Level, levels);
        }
    }

    pub(super) fn with(&mut self, set: SetId, level: Level) -> SetId {
        self.change(set, level, SetId::SINGLE)
    }

    pub(super) fn without(&mut self, set: SetId, level: Level) -> SetId {
        self.change(set, level, SetId::EMPTY)
    }

    /// Takes time in proportion to the nodes that the two have at the same place, and differ in.
    pub(super) fn union(&mut self, a: SetId, b: SetId) -> SetId {
        if a == b || b == SetId::EMPTY {
            return a;
        }
        if a == SetId::EMPTY {
            return b;
        }
        let height = self.height(a).max(self.height(b));
        let (a, b) = (self.raise(a, height), self.raise(b, height));
        let (xs, ys) = (self.children(a), self.children(b));
        let children = std::array::from_fn(|digit| self.union(xs[digit], ys[digit]));
        self.node(children)
    }

    fn change(&mut self, set: SetId, level: Level, leaf: SetId) -> SetId {
        let height = self.height(set).max(level.max(1).ilog2() / DIGIT_BITS + 1);
        let set = self.raise(set, height);
        self.put(set, height, level, leaf)
    }

    fn put(&mut self, set: SetId, height: u32, level: Level, leaf: SetId) -> SetId {
        if height == 0 {
            return leaf;
        }
        let (mut children, digit) = (self.children(set), digit(level, height));
        let child = self.put(children[digit], height - 1, level, leaf);
        if child == children[digit] {
            return set;
        }
        children[digit] = child;
        self.node(children)
    }

    fn raise(&mut self, mut set: SetId, height: u32) -> SetId {
        while set != SetId::EMPTY && self.height(set) < height {
            let mut children = [SetId::EMPTY; RADIX];
            children[0] = set;
            set = self.node(children);
        }
        set
    }

    fn node(&mut self, children: Children) -> SetId {
        let Some(&child) = children.iter().find(|&&child| child != SetId::EMPTY) else {
            return SetId::EMPTY;
        };
        let nodes = &mut self.nodes;
        *self.by_children.entry(children).or_insert_with(|| {
            let count = children.iter().map(|child| nodes[child.0 as usize].count).sum();
            nodes.push(Node { children, height: nodes[child.0 as usize].height + 1, count });
            SetId(nodes.len() as u32 - 1)
        })
    }
}
