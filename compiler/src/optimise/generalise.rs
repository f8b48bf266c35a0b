//! Patterns: what a node knows of the processes that reach it.
//!
//! A pattern is a process of bounded size, built from constants, unallocated objects and variables
//! that are numbered in order of appearance. So patterns that know the same are equal.

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::step::PENDING;
use super::symbolic::{Expr, Exprs, Form, Process, TYPICAL};
use crate::bytecode::Kind;
use crate::units::{Constant, UnitId};

/// A heavier pattern forgets its deepest objects.
const WEIGHT: usize = 160;
const DEPTHS: [u32; 6] = [8, 4, 3, 2, 1, 0];

#[derive(Clone, Debug)]
pub(super) struct Pattern<'a> {
    pub(super) process: Process<'a>,
    /// The kind of each variable.
    pub(super) kinds: Vec<Kind>,
    /// The units of its unallocated objects and static closures, sorted.
    objects: Vec<UnitId>,
    /// How much run-time work its knowledge is likely to save.
    pub(super) worth: usize,
    pub(super) weight: usize,
}

/// How a process becomes an instance of a pattern.
pub(super) struct Instance<'a> {
    /// The value of each variable.
    pub(super) arguments: Vec<Expr<'a>>,
    /// A far stack that must become the machine's stack.
    pub(super) restore: Option<Expr<'a>>,
    /// What must then be pushed, the topmost first.
    pub(super) pushes: Vec<Expr<'a>>,
}

impl<'a> Pattern<'a> {
    /// All that can be kept of a process.
    pub(super) fn of(exprs: &Exprs<'a>, process: &Process<'a>) -> Self {
        Self::common(exprs, process, process)
    }

    /// All that can be kept of what two processes have in common.
    pub(super) fn common(exprs: &Exprs<'a>, a: &Process<'a>, b: &Process<'a>) -> Self {
        let at_depth = |depth| {
            let done = FxHashMap::with_capacity_and_hasher(TYPICAL, FxBuildHasher);
            let mut merger = Merger { exprs, kinds: Vec::with_capacity(TYPICAL), done };
            let process = merger.processes(a, b, depth);
            Self::new(process, merger.kinds)
        };
        let mut pattern = at_depth(DEPTHS[0]);
        for &depth in &DEPTHS[1..] {
            if pattern.weight > WEIGHT {
                pattern = at_depth(depth);
            }
        }
        pattern
    }

    pub(super) fn new(process: Process<'a>, kinds: Vec<Kind>) -> Self {
        let mut objects = Vec::new();
        let mut worth = 2 * (process.pending.len() + usize::from(process.far.is_some()));
        let mut weight = process.pending.len();
        for value in process.exprs() {
            weight += 1 + value.parts().count();
            worth += match *value.0 {
                Form::Closure(unit, _) | Form::Constant(Constant::Static(unit)) => {
                    objects.push(unit);
                    6
                }
                Form::Cons(..) | Form::Continuation(_) => {
                    objects.push(UnitId::CONTINUATION);
                    4
                }
                _ => usize::from(!matches!(value.kind(), Kind::Term | Kind::Stack)),
            };
        }
        objects.sort_unstable();
        Self { process, kinds, objects, worth, weight }
    }

    /// Whether `later` holds every object that this holds. Any endless series of patterns has such
    /// a pair, so this is the sign that a path has come round a loop.
    pub(super) fn grows_into(&self, later: &Self) -> bool {
        let mut theirs = later.objects.iter();
        self.objects.iter().all(|mine| theirs.find(|&unit| unit >= mine) == Some(mine))
    }

    /// Whether the two hold the same objects and stacks, and differ only in their variables.
    pub(super) fn resembles(&self, other: &Self) -> bool {
        let (a, b) = (&self.process, &other.process);
        self.objects == other.objects
            && a.pending.len() == b.pending.len()
            && a.far.is_some() == b.far.is_some()
    }

    /// Matches a process that this pattern generalises.
    pub(super) fn instance(&self, process: &Process<'a>) -> Instance<'a> {
        let pattern = &self.process;
        let (pushes, kept) =
            process.pending.split_at(process.pending.len() - pattern.pending.len());
        let mut work = vec![(pattern.head, process.head)];
        work.extend(pattern.pending.iter().copied().zip(kept.iter().copied()));
        work.extend(pattern.far.zip(process.far));
        let (mut arguments, mut seen) =
            (vec![process.head; self.kinds.len()], FxHashSet::default());
        while let Some((general, value)) = work.pop() {
            match *general.0 {
                Form::Variable(index, _) => arguments[usize::from(index)] = value,
                _ if seen.insert(general) => work.extend(general.parts().zip(value.parts())),
                _ => {}
            }
        }
        Instance {
            arguments,
            restore: process.far.filter(|_| pattern.far.is_none()),
            pushes: pushes.iter().rev().copied().collect(),
        }
    }
}

/// Finds the most specific generalisation of two processes, down to a depth.
struct Merger<'a, 'v> {
    exprs: &'v Exprs<'a>,
    kinds: Vec<Kind>,
    done: FxHashMap<(Expr<'a>, Expr<'a>), Expr<'a>>,
}

impl<'a> Merger<'a, '_> {
    fn processes(&mut self, a: &Process<'a>, b: &Process<'a>, depth: u32) -> Process<'a> {
        let head = self.merge(a.head, b.head, depth);
        let count = a.pending.len().min(b.pending.len()).min(PENDING);
        let mut pending: Vec<_> =
            (0..count).map(|at| self.merge(a.argument(at), b.argument(at), depth)).collect();
        pending.reverse();
        let all_pending = count == a.pending.len() && count == b.pending.len();
        let far = a.far.zip(b.far).filter(|_| all_pending).map(|(a, b)| self.merge(a, b, depth));
        Process { head, pending, far }
    }

    fn merge(&mut self, a: Expr<'a>, b: Expr<'a>, depth: u32) -> Expr<'a> {
        if let Some(&merged) = self.done.get(&(a, b)) {
            return merged;
        }
        let exprs = self.exprs;
        let merged = match (*a.0, *b.0) {
            (Form::Constant(_), _) if a == b => a,
            (Form::Closure(unit, xs), Form::Closure(other, ys)) if unit == other && depth > 0 => {
                let fields: Vec<_> =
                    xs.iter().zip(ys).map(|(&x, &y)| self.merge(x, y, depth - 1)).collect();
                exprs.closure(unit, &fields)
            }
            (Form::Cons(x, xs), Form::Cons(y, ys)) if depth > 0 => {
                exprs.make(Form::Cons(self.merge(x, y, depth - 1), self.merge(xs, ys, depth - 1)))
            }
            (Form::Read(x, xs), Form::Read(y, ys)) if depth > 0 => {
                exprs.make(Form::Read(self.merge(x, y, depth), self.merge(xs, ys, depth)))
            }
            (Form::Continuation(x), Form::Continuation(y)) => {
                exprs.make(Form::Continuation(self.merge(x, y, depth)))
            }
            _ => {
                self.kinds.push(a.kind().meet(b.kind()));
                exprs.make(Form::Variable(self.kinds.len() as u16 - 1, a.kind().meet(b.kind())))
            }
        };
        self.done.insert((a, b), merged);
        merged
    }
}
