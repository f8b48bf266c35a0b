//! Symbolic terms, stacks and processes.
//!
//! Expressions are hash-consed: equal ones are the same object. They form a DAG, so every walk over
//! them remembers what it has seen.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};

use bumpalo::Bump;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::bytecode::Kind;
use crate::units::{Constant, UnitId, Units};

/// More values than most processes have, so that a table of them seldom grows.
pub(super) const TYPICAL: usize = 28;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Form<'a> {
    /// A value that only the run knows.
    Variable(u16, Kind),
    Constant(Constant),
    /// A field of a closure that is in memory, not loaded yet.
    Field(Expr<'a>, u16, Kind),
    /// The stack of a continuation that only the run knows.
    StackOf(Expr<'a>),
    /// A closure, not allocated yet.
    Closure(UnitId, &'a [Expr<'a>]),
    /// `t·π`, not allocated yet.
    Cons(Expr<'a>, Expr<'a>),
    /// A stack that is in memory, and the cells that it was read as.
    Read(Expr<'a>, Expr<'a>),
    /// `kπ`
    Continuation(Expr<'a>),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Expr<'a>(pub(super) &'a Form<'a>);

impl PartialEq for Expr<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Expr<'_> {}

impl Hash for Expr<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl<'a> Expr<'a> {
    pub(super) fn kind(self) -> Kind {
        match *self.0 {
            Form::Variable(_, kind) | Form::Field(_, _, kind) => kind,
            Form::Constant(constant) => Kind::of(constant),
            Form::Closure(unit, _) => Kind::Closure(unit),
            Form::Continuation(_) => Kind::Closure(UnitId::CONTINUATION),
            Form::StackOf(_) | Form::Cons(..) | Form::Read(..) => Kind::Stack,
        }
    }

    /// The top of a stack and the rest, if they are known.
    pub(super) fn split(self) -> Option<(Self, Self)> {
        match *self.0 {
            Form::Cons(top, below) => Some((top, below)),
            Form::Read(_, cells) => cells.split(),
            _ => None,
        }
    }

    /// The values that it is built from.
    pub(super) fn parts(self) -> impl Iterator<Item = Self> {
        let (pair, fields) = match *self.0 {
            Form::Variable(..) | Form::Constant(_) => ([None, None], &[][..]),
            Form::Field(v, ..) | Form::StackOf(v) | Form::Continuation(v) => {
                ([Some(v), None], &[][..])
            }
            Form::Cons(a, b) | Form::Read(a, b) => ([Some(a), Some(b)], &[][..]),
            Form::Closure(_, fields) => ([None, None], fields),
        };
        pair.into_iter().flatten().chain(fields.iter().copied())
    }
}

/// `head ⋆ pending·π`
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Process<'a> {
    pub(super) head: Expr<'a>,
    /// Arguments that have not been pushed yet, the topmost last.
    pub(super) pending: Vec<Expr<'a>>,
    /// π, if it is known to be a far stack. The machine's own stack is then dead.
    pub(super) far: Option<Expr<'a>>,
}

impl<'a> Process<'a> {
    /// The argument at a depth.
    pub(super) fn argument(&self, depth: usize) -> Expr<'a> {
        self.pending[self.pending.len() - 1 - depth]
    }

    /// Every value in the process, once.
    pub(super) fn exprs(&self) -> Vec<Expr<'a>> {
        let mut seen = FxHashSet::with_capacity_and_hasher(TYPICAL, FxBuildHasher);
        let roots = [self.head].into_iter().chain(self.pending.iter().copied()).chain(self.far);
        let mut exprs = Vec::with_capacity(TYPICAL);
        exprs.extend(roots.filter(|&value| seen.insert(value)));
        let mut done = 0;
        while let Some(&value) = exprs.get(done) {
            exprs.extend(value.parts().filter(|&part| seen.insert(part)));
            done += 1;
        }
        exprs
    }

    /// A bound on the words and the instructions that it takes to build the process.
    pub(super) fn weight(&self) -> usize {
        self.pending.len() + self.exprs().iter().map(|v| 1 + v.parts().count()).sum::<usize>()
    }
}

/// Makes values.
pub(super) struct Exprs<'a> {
    pub(super) units: &'a Units,
    pub(super) arena: &'a Bump,
    interned: RefCell<FxHashSet<&'a Form<'a>>>,
}

impl<'a> Exprs<'a> {
    pub(super) fn new(arena: &'a Bump, units: &'a Units) -> Self {
        Self {
            units,
            arena,
            interned: RefCell::new(FxHashSet::with_capacity_and_hasher(8 * TYPICAL, FxBuildHasher)),
        }
    }

    pub(super) fn make(&self, form: Form<'a>) -> Expr<'a> {
        let mut interned = self.interned.borrow_mut();
        Expr(interned.get(&form).copied().unwrap_or_else(|| {
            let form = &*self.arena.alloc(form);
            interned.insert(form);
            form
        }))
    }

    /// A variable, or the constant that is the only value of its kind.
    pub(super) fn variable(&self, index: u16, kind: Kind) -> Expr<'a> {
        self.make(match kind {
            Kind::Closure(unit) if self.units.is_static(unit) => {
                Form::Constant(Constant::Static(unit))
            }
            _ => Form::Variable(index, kind),
        })
    }

    pub(super) fn field(&self, closure: Expr<'a>, index: u16) -> Expr<'a> {
        match (*closure.0, closure.kind()) {
            (Form::Closure(_, fields), _) => fields[usize::from(index)],
            (_, Kind::Closure(unit)) => {
                let kind = Kind::of_field(self.units, unit, index);
                self.make(Form::Field(closure, index, kind))
            }
            _ => unreachable!("only a closure of a known unit has fields"),
        }
    }

    /// A closure. One that copies another field for field is that other: `Y f` rebuilds itself so.
    pub(super) fn closure(&self, unit: UnitId, fields: &[Expr<'a>]) -> Expr<'a> {
        if let Form::Field(original, ..) = *fields[0].0
            && original.kind() == Kind::Closure(unit)
            && (0..).zip(fields).all(|(index, &field)| field == self.field(original, index))
        {
            return original;
        }
        self.make(Form::Closure(unit, self.arena.alloc_slice_copy(fields)))
    }

    pub(super) fn stack_of(&self, continuation: Expr<'a>) -> Expr<'a> {
        match *continuation.0 {
            Form::Continuation(stack) => stack,
            _ => self.make(Form::StackOf(continuation)),
        }
    }

    /// The process with `replace(index, kind)` for each variable.
    pub(super) fn substitute(
        &self,
        process: &Process<'a>,
        mut replace: impl FnMut(u16, Kind) -> Expr<'a>,
    ) -> Process<'a> {
        let mut done = FxHashMap::with_capacity_and_hasher(TYPICAL, FxBuildHasher);
        let mut map = |value| self.map(value, &mut replace, &mut done);
        Process {
            head: map(process.head),
            pending: process.pending.iter().map(|&value| map(value)).collect(),
            far: process.far.map(map),
        }
    }

    fn map(
        &self,
        value: Expr<'a>,
        replace: &mut impl FnMut(u16, Kind) -> Expr<'a>,
        done: &mut FxHashMap<Expr<'a>, Expr<'a>>,
    ) -> Expr<'a> {
        if let Some(&mapped) = done.get(&value) {
            return mapped;
        }
        let mut map = |part| self.map(part, replace, done);
        let mapped = match *value.0 {
            Form::Variable(index, kind) => replace(index, kind),
            Form::Constant(_) => return value,
            Form::Field(closure, index, _) => self.field(map(closure), index),
            Form::StackOf(continuation) => self.stack_of(map(continuation)),
            Form::Closure(unit, _) => {
                self.closure(unit, &value.parts().map(map).collect::<Vec<_>>())
            }
            Form::Cons(top, below) => self.make(Form::Cons(map(top), map(below))),
            Form::Read(stack, cells) => self.make(Form::Read(map(stack), map(cells))),
            Form::Continuation(stack) => self.make(Form::Continuation(map(stack))),
        };
        done.insert(value, mapped);
        mapped
    }
}
