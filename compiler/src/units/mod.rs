//! Closure conversion, on demand.
//!
//! A *unit* is the code of a closure: a subterm, or an instruction. Invariant: in every tier, a
//! closure is a unit and the values of that subterm's free variables. So any state of the machine
//! reads back as exactly the process that the rules of the calculus give.
//!
//! A unit is made when a rule first mentions it, and its own rule when it is first entered.

mod convert;
mod free;
mod rule;

use std::ops::RangeInclusive;
use std::sync::Arc;

use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use self::free::FreeVariables;
pub(crate) use self::rule::{Action, Next, Operand};
pub use self::rule::{Constant, Place, Rule, Tally};
use crate::builtin::{Builtin, recursion};
use crate::scope::{Instruction, Scope};
use crate::term::{Datum, Definition, Level, Name, Node, NodeId};

/// The numerals that bytecode holds in a register.
pub const SMALL: RangeInclusive<i64> = i64::MIN / 2..=i64::MAX / 2;

/// The most variables that a closure copies. One with more links to the closure that made it.
const FLAT_CAPTURES: usize = 32;

/// The fields of a linked closure: its parent, a shortcut to an ancestor, then variables.
const PARENT: u16 = 0;
const SHORTCUT: u16 = 1;
const LINKS: u16 = 2;

/// Names a unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct UnitId(pub u32);

impl UnitId {
    /// Stands for every datum. It has no rule.
    pub const DATUM: Self = Self(0);
    /// Stands for every continuation.
    pub const CONTINUATION: Self = Self(1);
    /// The second half of `rec`, which reads back and counts as `rec`.
    const REC_SUCCESSOR: Self = Self(2);

    /// The position in tables that have an entry for each unit.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Names a datum that is not small.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LiteralId(pub u32);

/// What the closures of a unit stand for.
#[derive(Debug)]
pub enum Origin {
    /// A numeral or a string.
    Datum,
    /// `kπ`
    Continuation,
    /// An instruction.
    Instruction(Instruction),
    /// An abstraction or an application.
    Subterm(Subterm),
}

/// A subterm, and where its closures keep its free variables.
#[derive(Debug)]
pub struct Subterm {
    owner: OwnerId,
    /// Its root.
    pub node: NodeId,
    /// How many binders and parameters enclose it. Lower levels are free in it.
    pub depth: Level,
    layout: Layout,
}

#[derive(Debug)]
enum Layout {
    /// One field for each of these levels.
    Flat(Box<[Level]>),
    /// The links, then every level that the parent's rule grabbed. Shortcuts form a skew-binary
    /// list, so any variable is a logarithmic number of links away.
    Linked { parent: UnitId, shortcut: UnitId, distance: u32 },
}

#[derive(Debug)]
struct Unit {
    origin: Origin,
    fields: u16,
    rule: Option<Rule>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct OwnerId(u32);

/// A definition that has been entered.
struct Owner {
    definition: Arc<Definition>,
    free: FreeVariables,
    /// Its value as a closed term, once that has been asked for.
    value: Option<Constant>,
}

/// Every unit of the program that has been met so far.
pub struct Units {
    units: Vec<Unit>,
    owners: Vec<Owner>,
    owner_by_address: FxHashMap<usize, OwnerId>,
    flat: FxHashMap<(OwnerId, NodeId), UnitId>,
    named: FxHashMap<Name, UnitId>,
    builtins: FxHashMap<Builtin, UnitId>,
    literals: Vec<(OwnerId, u32)>,
    nodes: usize,
}

impl Default for Units {
    fn default() -> Self {
        let mut units = Self {
            units: Vec::new(),
            owners: Vec::new(),
            owner_by_address: FxHashMap::default(),
            flat: FxHashMap::default(),
            named: FxHashMap::default(),
            builtins: FxHashMap::default(),
            literals: Vec::new(),
            nodes: 0,
        };
        units.add(Origin::Datum, 0);
        units.add(Origin::Continuation, 0);
        units.add(Origin::Instruction(Instruction::Builtin(Builtin::Rec)), 0);
        let recursion = Arc::new(recursion());
        let owner = units.owner(&recursion);
        let again = units.flat_unit(owner, recursion.root(), 3).expect("it has three variables");
        units.units[UnitId::CONTINUATION.index()].rule = Some(Rule::restore());
        units.units[UnitId::REC_SUCCESSOR.index()].rule = Some(Rule::rec_successor(again));
        units
    }
}

impl Units {
    /// How many units there are. Their numbers are below it.
    pub fn count(&self) -> usize {
        self.units.len()
    }

    /// What a unit stands for.
    pub fn origin(&self, unit: UnitId) -> &Origin {
        &self.units[unit.index()].origin
    }

    /// How many values its closures hold.
    pub fn fields(&self, unit: UnitId) -> u16 {
        self.units[unit.index()].fields
    }

    /// Whether a unit has just one closure, which needs no memory.
    pub fn is_static(&self, unit: UnitId) -> bool {
        self.fields(unit) == 0 && unit != UnitId::DATUM && unit != UnitId::CONTINUATION
    }

    /// The definition that a subterm is part of.
    pub fn owner_of(&self, subterm: &Subterm) -> &Definition {
        &self.owners[subterm.owner.0 as usize].definition
    }

    /// The definition whose text a unit's rule comes from.
    pub fn definition(&self, unit: UnitId) -> Option<&Definition> {
        match self.origin(unit) {
            Origin::Subterm(subterm) => Some(self.owner_of(subterm)),
            Origin::Instruction(Instruction::Defined(definition)) => Some(definition),
            _ => None,
        }
    }

    /// A name for listings and profiles: `fib` for an instruction, `fib.12` for a subterm of it.
    pub fn label(&self, unit: UnitId) -> String {
        match self.origin(unit) {
            Origin::Datum => "datum".into(),
            Origin::Continuation => "continuation".into(),
            Origin::Instruction(_) if unit == UnitId::REC_SUCCESSOR => "rec.successor".into(),
            Origin::Instruction(instruction) => instruction.name().into(),
            Origin::Subterm(subterm) => {
                let fallback = if subterm.owner == OwnerId(0) { "rec" } else { "Eval" };
                let owner = self.owner_of(subterm).name.as_deref().unwrap_or(fallback);
                format!("{owner}.{}", unit.0)
            }
        }
    }

    /// The datum that a literal names.
    pub fn literal(&self, literal: LiteralId) -> &Datum {
        let (owner, index) = self.literals[literal.0 as usize];
        &self.owners[owner.0 as usize].definition.data[index as usize]
    }

    /// How many literals there are.
    pub fn literal_count(&self) -> usize {
        self.literals.len()
    }

    /// Whether some rule relies on the present meaning of `name`.
    pub fn mentions(&self, name: &str) -> bool {
        self.named.contains_key(name)
    }

    /// Whether most of the terms that it holds are ones that nobody can run again.
    pub fn is_mostly_abandoned(&self) -> bool {
        let (mut abandoned, mut all) = (0, 0);
        for Owner { definition, .. } in &self.owners {
            all += definition.nodes.len();
            abandoned +=
                if Arc::strong_count(definition) == 1 { definition.nodes.len() } else { 0 };
        }
        2 * abandoned > all
    }

    /// The total size of the definitions and terms that it holds, and of its units.
    pub fn size(&self) -> usize {
        self.nodes + self.units.len()
    }

    /// The rule of a unit, if [`prepare`](Self::prepare) has made one.
    pub fn rule(&self, unit: UnitId) -> Option<&Rule> {
        self.units[unit.index()].rule.as_ref()
    }

    /// Makes a unit's rule. Data have none, nor do `stop`, `print`, `quote` and host instructions.
    pub fn prepare(&mut self, unit: UnitId, scope: &Scope) {
        if self.rule(unit).is_none() {
            self.units[unit.index()].rule = match *self.origin(unit) {
                Origin::Instruction(Instruction::Builtin(builtin)) => Rule::builtin(builtin, unit),
                _ => convert::rule(self, scope, unit, convert::Stride::Whole),
            };
        }
    }

    /// A rule that makes only the first step of a unit's rule, where that makes several.
    pub fn first_step(&mut self, unit: UnitId, scope: &Scope) -> Option<Rule> {
        convert::rule(self, scope, unit, convert::Stride::OneStep)
    }

    /// The value of a term without parameters, all of whose names `scope` has checked.
    pub fn closed_term(&mut self, term: &Arc<Definition>, scope: &Scope) -> Constant {
        let owner = self.owner(term);
        let known = self.owners[owner.0 as usize].value;
        let value = known.or_else(|| self.atom(owner, term.root(), scope)).unwrap_or_else(|| {
            Constant::Static(self.flat_unit(owner, term.root(), 0).expect("the term is closed"))
        });
        *self.owners[owner.0 as usize].value.insert(value)
    }

    /// The unit of a name that `scope` defines.
    pub fn named(&mut self, name: &Name, scope: &Scope) -> UnitId {
        if let Some(&unit) = self.named.get(name) {
            return unit;
        }
        let unit = match scope.get(name).expect("names are checked before a run") {
            Instruction::Builtin(builtin) => self.builtin(*builtin),
            other => self.add(Origin::Instruction(other.clone()), 0),
        };
        self.named.insert(name.clone(), unit);
        unit
    }

    /// The fields to follow from a closure of `unit` to the value of a variable that is free in it.
    pub fn path(&self, mut unit: UnitId, level: Level, mut follow: impl FnMut(u16)) {
        loop {
            let Origin::Subterm(subterm) = self.origin(unit) else { unreachable!("it is closed") };
            let (parent, shortcut) = match subterm.layout {
                Layout::Flat(ref levels) => {
                    return follow(levels.binary_search(&level).expect("it is captured") as u16);
                }
                Layout::Linked { parent, shortcut, .. } => (parent, shortcut),
            };
            if let Some(offset) = level.checked_sub(self.depth(parent)) {
                return follow(LINKS + offset as u16);
            }
            let (field, next) =
                if level < self.depth(shortcut) { (SHORTCUT, shortcut) } else { (PARENT, parent) };
            follow(field);
            unit = next;
        }
    }

    /// The unit of the closure in a field, if the field is a link.
    pub(crate) fn link(&self, unit: UnitId, field: u16) -> Option<UnitId> {
        match (self.origin(unit), field) {
            (Origin::Subterm(Subterm { layout: Layout::Linked { parent, .. }, .. }), PARENT) => {
                Some(*parent)
            }
            (
                Origin::Subterm(Subterm { layout: Layout::Linked { shortcut, .. }, .. }),
                SHORTCUT,
            ) => Some(*shortcut),
            _ => None,
        }
    }

    fn depth(&self, unit: UnitId) -> Level {
        match self.origin(unit) {
            Origin::Subterm(subterm) => subterm.depth,
            _ => 0,
        }
    }

    fn add(&mut self, origin: Origin, fields: u16) -> UnitId {
        self.units.push(Unit { origin, fields, rule: None });
        UnitId(self.units.len() as u32 - 1)
    }

    /// The unit of a built-in.
    pub fn builtin(&mut self, builtin: Builtin) -> UnitId {
        if let Some(&unit) = self.builtins.get(&builtin) {
            return unit;
        }
        let unit = self.add(Origin::Instruction(Instruction::Builtin(builtin)), 0);
        self.builtins.insert(builtin, unit);
        unit
    }

    fn owner(&mut self, definition: &Arc<Definition>) -> OwnerId {
        *self.owner_by_address.entry(Arc::as_ptr(definition).addr()).or_insert_with(|| {
            let free = FreeVariables::of(definition);
            self.nodes += definition.nodes.len();
            self.owners.push(Owner { definition: definition.clone(), free, value: None });
            OwnerId(self.owners.len() as u32 - 1)
        })
    }

    /// The value of a name or a datum.
    fn atom(&mut self, owner: OwnerId, node: NodeId, scope: &Scope) -> Option<Constant> {
        let definition = &self.owners[owner.0 as usize].definition;
        Some(match definition[node] {
            Node::Builtin(builtin) => Constant::Static(self.builtin(builtin)),
            Node::Global(index) => {
                let name = &definition.globals[index as usize].name;
                let known = self.named.get(name).copied().ok_or_else(|| name.clone());
                Constant::Static(known.unwrap_or_else(|name| self.named(&name, scope)))
            }
            Node::Datum(index) => match &definition.data[index as usize] {
                Datum::Numeral(n) if let Some(n) = n.to_i64().filter(|n| SMALL.contains(n)) => {
                    Constant::Small(n)
                }
                _ => {
                    self.literals.push((owner, index));
                    Constant::Literal(LiteralId(self.literals.len() as u32 - 1))
                }
            },
            Node::Variable(_) | Node::Lambda(..) | Node::Apply(..) => return None,
        })
    }

    /// The unit of a subterm, unless it has too many free variables for a flat closure.
    fn flat_unit(&mut self, owner: OwnerId, node: NodeId, depth: Level) -> Option<UnitId> {
        let levels = self.owners[owner.0 as usize].free.get(node)?;
        Some(*self.flat.entry((owner, node)).or_insert_with(|| {
            let subterm = Subterm { owner, node, depth, layout: Layout::Flat(levels.into()) };
            let (origin, fields) = (Origin::Subterm(subterm), levels.len() as u16);
            self.units.push(Unit { origin, fields, rule: None });
            UnitId(self.units.len() as u32 - 1)
        }))
    }
}
