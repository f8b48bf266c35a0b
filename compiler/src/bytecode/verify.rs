//! The facts that the interpreter's and the native code's memory safety rest on:
//!
//! - a register is set before it is read, in order, and within the function's count;
//! - it has the kind that its reader needs: a field is inside its closure, arithmetic sees small
//!   numerals, and stacks and terms never mix;
//! - branches go forward within a block, and no path falls into a block or off the end;
//! - a prologue stands first in the function, and lets the cache go unchecked only if no path grows it;
//! - a poll stands first in its block and names all its registers, and every loop passes one;
//! - at most [`ROOM`] words are used between polls;
//! - the machine's stack is not used while it is dead;
//! - a `Decline` undoes all that has been done to the stack;
//! - after an `Exit` there is no branch, and no register is read that it does not list.

use rustc_hash::FxHashMap;

use super::function::{CacheUse, Function, Kind, Label, List, Op, Pooled, REFILL, ROOM, Reg};
use crate::units::{Constant, UnitId, Units};

type Check<T = ()> = Result<T, &'static str>;

/// Checks a function, and says what is wrong where.
pub fn verify(function: &Function, units: &Units) -> Result<(), String> {
    let entry = Path {
        kinds: vec![Some(Kind::Closure(function.unit))],
        grabbed: Some(0),
        ..Path::default()
    };
    let Some(&Op::Prologue { cache }) = function.shape.ops.first() else {
        return Err("there is no prologue".into());
    };
    let mut verifier = Verifier {
        function,
        units,
        waiting: FxHashMap::default(),
        may_grow: cache == CacheUse::Growing,
        block: 0,
        jumps: Vec::new(),
        room: 0,
        block_room: 0,
    };
    let mut path = Some(entry);
    for (at, &op) in function.shape.ops.iter().enumerate() {
        path =
            verifier.step(at as Label, op, path).map_err(|why| format!("{at}: {op:?}: {why}"))?;
    }
    verifier.finish(path.is_some()).map_err(String::from)
}

/// What holds on every path to an instruction.
#[derive(Clone, Default)]
struct Path {
    /// `None` for a register that an `Exit` dropped.
    kinds: Vec<Option<Kind>>,
    room: usize,
    dead_stack: bool,
    /// How many arguments have been popped, if nothing else has been done to the process.
    grabbed: Option<u16>,
    /// A bound on the slots that the cache has gained.
    growth: isize,
    exited: bool,
}

impl Path {
    fn merge(&mut self, other: &Self) {
        self.kinds.truncate(other.kinds.len());
        for (mine, &theirs) in self.kinds.iter_mut().zip(&other.kinds) {
            *mine = mine
                .zip(theirs)
                .and_then(|(a, b)| ((a == Kind::Stack) == (b == Kind::Stack)).then_some(a.meet(b)));
        }
        self.room = self.room.max(other.room);
        self.dead_stack |= other.dead_stack;
        self.grabbed = self.grabbed.filter(|_| self.grabbed == other.grabbed);
        self.growth = self.growth.max(other.growth);
    }

    fn kind(&self, register: Reg) -> Check<Kind> {
        self.kinds.get(usize::from(register)).copied().flatten().ok_or("the register is not set")
    }

    fn read(&self, register: Reg, kind: Kind) -> Check {
        ensure(self.kind(register)?.implies(kind), "the register has the wrong kind")
    }

    fn write(&mut self, to: Reg, kinds: impl IntoIterator<Item = Kind>) -> Check {
        ensure(usize::from(to) == self.kinds.len(), "registers are not set in order")?;
        self.kinds.extend(kinds.into_iter().map(Some));
        Ok(())
    }

    fn refine(&mut self, register: Reg, kind: Kind) -> Check {
        self.read(register, Kind::Term)?;
        self.kinds[usize::from(register)] = Some(kind);
        Ok(())
    }

    fn use_stack(&mut self, room: usize) -> Check {
        self.room += room;
        ensure(!self.dead_stack, "the stack is dead")
    }
}

struct Verifier<'a> {
    function: &'a Function,
    units: &'a Units,
    waiting: FxHashMap<Label, Path>,
    may_grow: bool,
    block: Label,
    /// The jumps, from block to block, whose target does not poll.
    jumps: Vec<(Label, Label)>,
    room: usize,
    block_room: usize,
}

impl Verifier<'_> {
    fn step(&mut self, at: Label, op: Op, path: Option<Path>) -> Check<Option<Path>> {
        if let Op::Block { index } = op {
            ensure(path.is_none() && self.waiting.is_empty(), "a path falls into the block")?;
            self.block = at;
            self.room += std::mem::take(&mut self.block_room);
            let mut path = Path::default();
            path.write(0, self.signature(index)?.iter().copied())?;
            return Ok(Some(path));
        }
        let mut path = match (path, self.waiting.remove(&at)) {
            (Some(path), None) | (None, Some(path)) => path,
            (None, None) => return Err("nothing leads here"),
            (Some(_), Some(_)) => return Err("a path falls into a label"),
        };
        ensure(!path.exited || op.label().is_none(), "an exit branches")?;
        ensure(at == 0 || !matches!(op, Op::Prologue { .. }), "a prologue is not first")?;
        if let Op::Poll { live, cache, .. } = op {
            ensure(self.block > 0 && at == self.block + 1, "a poll is not first in its block")?;
            ensure(usize::from(live) == path.kinds.len(), "a poll omits a register")?;
            path.dead_stack = cache == CacheUse::Dead;
        }
        if let Some(label) = op.label().filter(|_| !matches!(op, Op::Jump { .. })) {
            ensure(label > at, "a branch goes backward")?;
            self.waiting.entry(label).and_modify(|old| old.merge(&path)).or_insert(path.clone());
        }
        self.effect(op, &mut path)?;
        ensure(path.kinds.len() <= self.function.shape.registers.into(), "too many registers")?;
        self.block_room = self.block_room.max(path.room);
        ensure(self.may_grow || path.growth <= 0, "the cache grows unchecked")?;
        if matches!(op, Op::Push { .. } | Op::Save { .. } | Op::Restore { .. } | Op::Count { .. }) {
            path.grabbed = None;
        }
        Ok((!op.ends_path()).then_some(path))
    }

    fn effect(&mut self, op: Op, path: &mut Path) -> Check {
        let terms = |count| std::iter::repeat_n(Kind::Term, usize::from(count));
        match op {
            Op::Constant { to, index } => path.write(to, [self.constant(index)?]),
            Op::Field { to, closure, index } => {
                let Kind::Closure(unit) = path.kind(closure)? else { return Err("no closure") };
                ensure(index < self.units.fields(unit), "the field is outside the closure")?;
                path.write(to, [Kind::of_field(self.units, unit, index)])
            }
            Op::Closure { to, header, fields } => {
                let Some(&Pooled::Header(unit)) = self.function.pool.get(header as usize) else {
                    return Err("no header");
                };
                let fields = self.function.shape.list(fields);
                let size = usize::from(self.units.fields(unit));
                ensure(size > 0 && fields.len() == size, "the closure has the wrong size")?;
                (0..)
                    .zip(fields)
                    .try_for_each(|(i, &r)| path.read(r, Kind::of_field(self.units, unit, i)))?;
                path.room += 1 + size;
                path.write(to, [Kind::Closure(unit)])
            }
            Op::Stack { to, slots, below } => {
                let count = self.terms(path, slots)?;
                ensure(count > 0, "the block is empty")?;
                path.room += 1 + count;
                path.read(below, Kind::Stack)?;
                path.write(to, [Kind::Stack])
            }
            Op::Continuation { to, stack } => {
                path.read(stack, Kind::Stack)?;
                path.write(to, [Kind::Closure(UnitId::CONTINUATION)])
            }
            Op::StackOf { to, continuation } => {
                path.read(continuation, Kind::Closure(UnitId::CONTINUATION))?;
                path.write(to, [Kind::Stack])
            }
            Op::Grab { to, count, .. } => {
                path.use_stack(usize::from(count) + REFILL)?;
                path.grabbed = (path.grabbed == Some(0)).then_some(count);
                path.growth -= count as isize;
                path.write(to, terms(count))
            }
            Op::Split { to, count, stack, .. } => {
                path.read(stack, Kind::Stack)?;
                path.write(to, terms(count).chain([Kind::Stack]))
            }
            Op::Push { values } => {
                let count = self.terms(path, values)?;
                path.growth += count as isize;
                path.use_stack(count)
            }
            Op::Save { to } => {
                path.use_stack(1)?;
                path.write(to, [Kind::Stack])
            }
            Op::Restore { stack } => {
                path.dead_stack = false;
                path.read(stack, Kind::Stack)
            }
            Op::Guard { value, unit, fields, .. } => {
                ensure(fields == self.units.fields(unit), "the closure has another size")?;
                ensure(unit != UnitId::DATUM, "a datum is no closure")?;
                path.refine(value, Kind::Closure(unit))
            }
            Op::GuardSmall { value, .. } => path.refine(value, Kind::Small),
            Op::Arithmetic { primitive, to, left, right, .. } => {
                ensure(primitive.is_arithmetic() && !primitive.is_test(), "no arithmetic")?;
                path.read(left, Kind::Small).and(path.read(right, Kind::Small))?;
                path.write(to, [Kind::Small])
            }
            Op::Branch { primitive, left, right, .. } => {
                ensure(primitive.is_arithmetic() && primitive.is_test(), "no comparison")?;
                path.read(left, Kind::Small).and(path.read(right, Kind::Small))
            }
            Op::Compute { primitive, to, operands, .. } => {
                let count = self.terms(path, operands)?;
                ensure(count == primitive.operands().len(), "the wrong number of operands")?;
                path.room += 2;
                path.write(to, [if primitive.is_test() { Kind::Small } else { Kind::Term }])
            }
            Op::Count { index, steps } => match self.function.pool.get(index as usize) {
                Some(Pooled::Counter(tally)) if tally.total() == steps => Ok(()),
                _ => Err("no counter"),
            },
            Op::Block { .. } | Op::Prologue { .. } | Op::Poll { .. } => Ok(()),
            Op::Decline { grabbed } => {
                ensure(path.grabbed == Some(grabbed), "the process has changed")
            }
            Op::EnterStatic { index } => {
                let is_closure = matches!(self.constant(index)?, Kind::Closure(_));
                path.use_stack(0).and(ensure(is_closure, "no closure"))
            }
            Op::Jump { target, arguments } => self.jump(path, target, arguments),
            Op::Exit { live, .. } => {
                let live = self.function.shape.list(live);
                live.iter().try_for_each(|&r| path.kind(r).map(drop))?;
                for (_, kind) in (0..).zip(&mut path.kinds).filter(|(r, _)| !live.contains(r)) {
                    *kind = None;
                }
                path.exited = true;
                Ok(())
            }
            Op::Enter { closure } => path.use_stack(0).and(path.read(closure, Kind::Term)),
        }
    }

    fn jump(&mut self, path: &Path, target: Label, arguments: List) -> Check {
        let block = self.function.shape.ops.get(target as usize..).unwrap_or_default();
        let [Op::Block { index }, first, ..] = *block else { return Err("no block") };
        if !matches!(first, Op::Poll { .. }) {
            self.jumps.push((self.block, target));
        }
        let (kinds, arguments) = (self.signature(index)?, self.function.shape.list(arguments));
        ensure(kinds.len() == arguments.len(), "the wrong number of arguments")?;
        arguments.iter().zip(kinds).try_for_each(|(&r, &kind)| path.read(r, kind))
    }

    fn finish(mut self, falls: bool) -> Check {
        ensure(!falls && self.waiting.is_empty(), "a path falls off the end")?;
        ensure(self.room + self.block_room <= ROOM, "too much room between polls")?;
        // Jumps that form no cycle can all be peeled off, last ones first.
        while !self.jumps.is_empty() {
            let sources: rustc_hash::FxHashSet<_> = self.jumps.iter().map(|jump| jump.0).collect();
            let before = self.jumps.len();
            self.jumps.retain(|(_, target)| sources.contains(target));
            ensure(self.jumps.len() < before, "a loop does not poll")?;
        }
        Ok(())
    }

    fn constant(&self, index: u32) -> Check<Kind> {
        let Some(&Pooled::Constant(constant)) = self.function.pool.get(index as usize) else {
            return Err("no constant");
        };
        if let Constant::Static(unit) = constant {
            ensure(self.units.is_static(unit), "the unit is not static")?;
        }
        Ok(Kind::of(constant))
    }

    fn signature(&self, index: u32) -> Check<&[Kind]> {
        self.function
            .shape
            .signatures
            .get(index as usize)
            .map(|kinds| &**kinds)
            .ok_or("no signature")
    }

    fn terms(&self, path: &Path, list: List) -> Check<usize> {
        let registers = self.function.shape.list(list);
        registers.iter().try_for_each(|&r| path.read(r, Kind::Term))?;
        Ok(registers.len())
    }
}

fn ensure(holds: bool, otherwise: &'static str) -> Check {
    if holds { Ok(()) } else { Err(otherwise) }
}
