//! The units that a program has needed so far.

use std::sync::Arc;

use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::free::{Captures, FreeVariables};
use super::id::{Constant, LiteralId, SMALL, UnitId};
use super::levels::{LevelSets, SetId};
use super::rule::{Operand, Operands, Rule};
use crate::builtin::Builtin;
use crate::datum::Datum;
use crate::scope::{Instruction, Scope};
use crate::term::{Definition, Level, Name, Node, NodeId, recursion};

/// What the closures of a unit stand for.
#[derive(Debug)]
pub enum Origin {
    /// A numeral or a string.
    Datum,
    /// `kπ`
    Continuation,
    /// An instruction.
    Instruction(Box<Instruction>),
    /// An abstraction or an application.
    Subterm(Subterm),
}

/// A subterm of a definition.
#[derive(Clone, Copy, Debug)]
pub struct Subterm {
    pub(super) owner: OwnerId,
    /// Its root.
    pub node: NodeId,
    /// How many binders and parameters enclose it. Lower levels are free in it.
    pub depth: Level,
    pub(super) captures: Captures,
}

struct Unit {
    origin: Origin,
    /// An index into the rules, or `ABSENT`.
    rule: u32,
}

const ABSENT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct OwnerId(u32);

/// A definition that has been entered.
struct Owner {
    definition: Arc<Definition>,
    free: FreeVariables,
    /// For each node, and for each free name, the number of its unit, or `ABSENT`.
    subterms: Box<[u32]>,
    globals: Box<[u32]>,
    /// Its value as a closed term, once that has been asked for.
    value: Option<Constant>,
}

/// Every unit of the program that has been met so far.
pub struct Units {
    units: Vec<Unit>,
    rules: Vec<Rule>,
    operands: Vec<Operand>,
    pub(super) first_steps: FxHashMap<UnitId, Rule>,
    pub(super) sets: LevelSets,
    owners: Vec<Owner>,
    owner_by_address: FxHashMap<usize, OwnerId>,
    named: FxHashMap<Name, UnitId>,
    builtins: FxHashMap<Builtin, UnitId>,
    literals: Vec<(OwnerId, u32)>,
    nodes: usize,
}

/// The owner and the unit of `rec u v n`, the term that the successor rule of `rec` pushes.
const RECURSION_OWNER: OwnerId = OwnerId(0);
pub(super) const RECURSION: UnitId = UnitId(3);

impl Default for Units {
    fn default() -> Self {
        let mut units = Self {
            units: Vec::new(),
            rules: Vec::new(),
            operands: Vec::new(),
            first_steps: FxHashMap::default(),
            sets: LevelSets::default(),
            owners: Vec::new(),
            owner_by_address: FxHashMap::default(),
            named: FxHashMap::default(),
            builtins: FxHashMap::default(),
            literals: Vec::new(),
            nodes: 0,
        };
        units.add(Origin::Datum);
        units.add(Origin::Continuation);
        units.add(Origin::Instruction(Instruction::Builtin(Builtin::Rec).into()));
        let recursion = Arc::new(recursion());
        let owner = units.owner(&recursion);
        let unit = units.subterm(owner, recursion.root(), 3);
        debug_assert_eq!((owner, unit), (RECURSION_OWNER, RECURSION));
        units
    }
}

/// Reading.
impl Units {
    /// How many units there are. Their numbers are below it.
    #[inline]
    pub fn count(&self) -> usize {
        self.units.len()
    }

    /// What a unit stands for.
    #[inline]
    pub fn origin(&self, unit: UnitId) -> &Origin {
        &self.units[unit.index()].origin
    }

    /// The instruction that a unit stands for, if any.
    #[inline]
    pub fn instruction(&self, unit: UnitId) -> Option<&Instruction> {
        match self.origin(unit) {
            Origin::Instruction(instruction) => Some(instruction),
            _ => None,
        }
    }

    /// How many fields its closures have.
    #[inline]
    pub fn fields(&self, unit: UnitId) -> u16 {
        if let Some(set) = unit.as_environment() {
            return self.sets.occupied(set).count() as u16;
        }
        match self.origin(unit) {
            Origin::Subterm(Subterm { captures: Captures::Few { count, .. }, .. }) => {
                (*count).into()
            }
            Origin::Subterm(Subterm { captures: Captures::Many(_), .. }) => 1,
            _ => 0,
        }
    }

    /// The layout of the object in a field, if the field leads on into an environment.
    pub(crate) fn link(&self, unit: UnitId, field: u16) -> Option<UnitId> {
        let set = match unit.as_environment() {
            Some(set) => self.sets.occupied(set).nth(field.into())?.1,
            None => match self.origin(unit) {
                Origin::Subterm(Subterm { captures: Captures::Many(set), .. }) => *set,
                _ => return None,
            },
        };
        (set != SetId::SINGLE).then_some(UnitId::environment(set))
    }

    /// Whether a unit has just one closure, which needs no memory.
    pub fn is_static(&self, unit: UnitId) -> bool {
        self.fields(unit) == 0 && unit != UnitId::DATUM && unit != UnitId::CONTINUATION
    }

    /// The definition that a subterm is part of.
    pub fn owner_of(&self, subterm: &Subterm) -> &Definition {
        self.text(subterm.owner)
    }

    /// The definition whose text a unit's rule comes from.
    pub fn definition(&self, unit: UnitId) -> Option<&Definition> {
        match self.origin(unit) {
            Origin::Subterm(subterm) => Some(self.owner_of(subterm)),
            Origin::Instruction(instruction) => match &**instruction {
                Instruction::Defined(definition) => Some(definition),
                _ => None,
            },
            _ => None,
        }
    }

    /// A name for listings and profiles: `fib` for an instruction, `fib.12` for a subterm of it.
    pub fn label(&self, unit: UnitId) -> String {
        if unit.as_environment().is_some() {
            return "environment".into();
        }
        match self.origin(unit) {
            Origin::Datum => "datum".into(),
            Origin::Continuation => "continuation".into(),
            Origin::Instruction(_) if unit == UnitId::REC_SUCCESSOR => "rec.successor".into(),
            Origin::Instruction(instruction) => instruction.name().into(),
            Origin::Subterm(subterm) => {
                let fallback = if subterm.owner == RECURSION_OWNER { "rec" } else { "Eval" };
                let owner = self.owner_of(subterm).name.as_deref().unwrap_or(fallback);
                format!("{owner}.{}", unit.0)
            }
        }
    }

    /// The datum that a literal names.
    pub fn literal(&self, literal: LiteralId) -> &Datum {
        let (owner, index) = self.literals[literal.0 as usize];
        &self.text(owner).data[index as usize]
    }

    /// How many literals there are.
    #[inline]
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
    #[inline]
    pub fn rule(&self, unit: UnitId) -> Option<&Rule> {
        self.rules.get(self.units[unit.index()].rule as usize)
    }

    /// The operands that a rule names.
    #[inline]
    pub fn operands(&self, operands: Operands) -> &[Operand] {
        &self.operands[operands.start as usize..][..operands.count.into()]
    }

    pub(super) fn text(&self, owner: OwnerId) -> &Definition {
        &self.owners[owner.0 as usize].definition
    }

    pub(super) fn free(&self, owner: OwnerId) -> &FreeVariables {
        &self.owners[owner.0 as usize].free
    }
}

/// Adding.
impl Units {
    /// The value of a term without parameters, all of whose names `scope` has checked.
    pub fn closed_term(&mut self, term: &Arc<Definition>, scope: &Scope) -> Constant {
        let owner = self.owner(term);
        let known = self.owners[owner.0 as usize].value;
        let value = known
            .or_else(|| self.atom(owner, term.root(), scope))
            .unwrap_or_else(|| Constant::Static(self.subterm(owner, term.root(), 0)));
        *self.owners[owner.0 as usize].value.insert(value)
    }

    /// The unit of a name that `scope` defines.
    pub fn named(&mut self, name: &Name, scope: &Scope) -> UnitId {
        if let Some(&unit) = self.named.get(name) {
            return unit;
        }
        let unit = match scope.get(name).expect("names are checked before a run") {
            Instruction::Builtin(builtin) => self.builtin(*builtin),
            other => self.add(Origin::Instruction(other.clone().into())),
        };
        self.named.insert(name.clone(), unit);
        unit
    }

    /// The unit of a built-in.
    pub fn builtin(&mut self, builtin: Builtin) -> UnitId {
        if let Some(&unit) = self.builtins.get(&builtin) {
            return unit;
        }
        let unit = self.add(Origin::Instruction(Instruction::Builtin(builtin).into()));
        self.builtins.insert(builtin, unit);
        unit
    }

    fn add(&mut self, origin: Origin) -> UnitId {
        self.units.push(Unit { origin, rule: ABSENT });
        UnitId(self.units.len() as u32 - 1)
    }

    pub(super) fn set_rule(&mut self, rule: Rule) {
        self.units[rule.unit.index()].rule = self.rules.len() as u32;
        self.rules.push(rule);
    }

    pub(super) fn add_operands(&mut self, operands: &[Operand]) -> Operands {
        let start = self.operands.len() as u32;
        self.operands.extend_from_slice(operands);
        Operands { start, count: operands.len() as u8 }
    }

    pub(super) fn owner(&mut self, definition: &Arc<Definition>) -> OwnerId {
        *self.owner_by_address.entry(Arc::as_ptr(definition).addr()).or_insert_with(|| {
            self.nodes += definition.nodes.len();
            self.owners.push(Owner {
                definition: definition.clone(),
                free: FreeVariables::of(definition, &mut self.sets),
                subterms: vec![ABSENT; definition.nodes.len()].into(),
                globals: vec![ABSENT; definition.globals.len()].into(),
                value: None,
            });
            OwnerId(self.owners.len() as u32 - 1)
        })
    }

    /// The value of a name or a datum.
    pub(super) fn atom(&mut self, owner: OwnerId, node: NodeId, scope: &Scope) -> Option<Constant> {
        let Owner { definition, globals, .. } = &self.owners[owner.0 as usize];
        Some(match definition[node] {
            Node::Builtin(builtin) => Constant::Static(self.builtin(builtin)),
            Node::Global(index) if globals[index as usize] != ABSENT => {
                Constant::Static(UnitId(globals[index as usize]))
            }
            Node::Global(index) => {
                let unit = self.named(&definition.globals[index as usize].name.clone(), scope);
                self.owners[owner.0 as usize].globals[index as usize] = unit.0;
                Constant::Static(unit)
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

    /// The unit of an abstraction or an application.
    pub(super) fn subterm(&mut self, owner: OwnerId, node: NodeId, depth: Level) -> UnitId {
        let Owner { subterms, free, .. } = &mut self.owners[owner.0 as usize];
        if subterms[node.index()] != ABSENT {
            return UnitId(subterms[node.index()]);
        }
        subterms[node.index()] = self.units.len() as u32;
        let captures = free.get(node);
        self.add(Origin::Subterm(Subterm { owner, node, depth, captures }))
    }
}
