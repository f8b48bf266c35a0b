//! The parser's terms with their names resolved: variables to de Bruijn indices, and free names to
//! the instructions that they mean.
//!
//! A node is resolved when it first comes to the head, and nothing is kept for the next run. So a
//! run pays only for the text that it reaches, and always sees the latest definitions.

use std::ops::Index;
use std::sync::Arc;

use lamc_compiler::builtin::Builtin;
use lamc_compiler::datum::Datum;
use lamc_compiler::scope::{Instruction, Scope};
use lamc_compiler::term::{Definition, Level, Name, Node, NodeId};
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::closure::Closure;
use super::heap::List;

/// How many entries of each table stay allocated between runs.
const SPARE: usize = 256;

/// A subterm that is no variable and no small numeral.
#[derive(Clone, Copy)]
pub(super) struct Place(pub(super) u32);

/// An instruction that the run has reached.
#[derive(Clone, Copy)]
pub(super) struct Callee(usize);

/// What stands at a place.
#[derive(Clone, Copy)]
pub(super) enum Form {
    /// `t u`
    Apply(Part, Part),
    /// `\x t`
    Lambda(Part),
    Defined {
        callee: Callee,
        arity: usize,
        body: Part,
    },
    Builtin(Callee, Builtin),
    Host {
        callee: Callee,
        arity: usize,
        index: usize,
    },
    /// A string or a large numeral.
    Datum,
    Unresolved,
}

/// A child of a node, or the body of a definition.
#[derive(Clone, Copy)]
pub(super) enum Part {
    /// A variable that is bound so many binders further out.
    Variable(u32),
    /// An abstraction or an application.
    Compound(Place),
    /// A datum or an instruction, which needs no environment.
    Atom(Closure),
}

/// Where a place is in the parser's terms.
#[derive(Clone, Copy)]
struct Origin {
    /// An index into [`Code::definitions`].
    definition: usize,
    node: NodeId,
    /// How many binders and parameters enclose it.
    depth: Level,
}

#[derive(PartialEq, Eq, Hash)]
enum Mention {
    Name(Name),
    Builtin(Builtin),
}

#[derive(Default)]
pub(super) struct Code {
    /// By place.
    forms: Vec<Form>,
    /// By place.
    origins: Vec<Origin>,
    definitions: Vec<Arc<Definition>>,
    /// The body of each of `definitions`, by its address.
    bodies: FxHashMap<usize, Part>,
    /// Each callee, and how often it has fired.
    callees: Vec<(Instruction, u64)>,
    meanings: FxHashMap<Mention, Form>,
}

impl Index<Place> for Code {
    type Output = Form;

    fn index(&self, place: Place) -> &Form {
        &self.forms[place.0 as usize]
    }
}

impl Code {
    pub(super) fn clear(&mut self) {
        if self.forms.len().max(self.definitions.len()) > SPARE {
            *self = Self::default();
        }
        let Self { forms, origins, definitions, bodies, callees, meanings } = self;
        forms.clear();
        origins.clear();
        definitions.clear();
        bodies.clear();
        callees.clear();
        meanings.clear();
    }

    pub(super) fn body(&mut self, definition: &Arc<Definition>) -> Part {
        let address = Arc::as_ptr(definition).addr();
        if let Some(&body) = self.bodies.get(&address) {
            return body;
        }
        let (node, depth) = (definition.root(), definition.parameters.len() as Level);
        self.definitions.push(definition.clone());
        let body = self.part(Origin { definition: self.definitions.len() - 1, node, depth });
        self.bodies.insert(address, body);
        body
    }

    /// Replaces a [`Form::Unresolved`].
    pub(super) fn resolve(&mut self, place: Place, scope: &Scope) {
        let origin = self.origins[place.0 as usize];
        let definition = &self.definitions[origin.definition];
        self.forms[place.0 as usize] = match definition[origin.node] {
            Node::Apply(function, argument) => Form::Apply(
                self.part(Origin { node: function, ..origin }),
                self.part(Origin { node: argument, ..origin }),
            ),
            Node::Lambda(level, _, node) => {
                Form::Lambda(self.part(Origin { node, depth: level + 1, ..origin }))
            }
            Node::Global(index) => {
                let name = definition.globals[index as usize].name.clone();
                self.meaning(Mention::Name(name), scope)
            }
            Node::Builtin(builtin) => self.meaning(Mention::Builtin(builtin), scope),
            Node::Datum(_) => Form::Datum,
            Node::Variable(_) => unreachable!("a variable has no place"),
        };
    }

    fn part(&mut self, origin: Origin) -> Part {
        let definition = &self.definitions[origin.definition];
        match definition[origin.node] {
            Node::Variable(level) => Part::Variable(origin.depth - 1 - level),
            Node::Lambda(..) | Node::Apply(..) => Part::Compound(self.place(origin)),
            Node::Datum(index)
                if let Datum::Numeral(n) = &definition.data[index as usize]
                    && let Some(small) = n.to_i64().and_then(Closure::small) =>
            {
                Part::Atom(small)
            }
            _ => Part::Atom(Closure::subterm(self.place(origin), List::EMPTY)),
        }
    }

    fn place(&mut self, origin: Origin) -> Place {
        assert!(self.forms.len() < Closure::PLACES, "the run has reached too much code");
        self.forms.push(Form::Unresolved);
        self.origins.push(origin);
        Place(self.forms.len() as u32 - 1)
    }

    fn meaning(&mut self, mention: Mention, scope: &Scope) -> Form {
        if let Some(&form) = self.meanings.get(&mention) {
            return form;
        }
        let instruction = match &mention {
            Mention::Name(name) => scope.get(name).expect("names are checked before a run").clone(),
            Mention::Builtin(builtin) => Instruction::Builtin(*builtin),
        };
        let (callee, arity) = (Callee(self.callees.len()), instruction.arity());
        let form = match &instruction {
            Instruction::Defined(definition) => {
                Form::Defined { callee, arity, body: self.body(definition) }
            }
            Instruction::Builtin(builtin) => Form::Builtin(callee, *builtin),
            Instruction::Host { index, .. } => Form::Host { callee, arity, index: *index },
        };
        self.callees.push((instruction, 0));
        self.meanings.insert(mention, form);
        form
    }

    /// The node at a place, and how many binders and parameters enclose it.
    pub(super) fn source(&self, place: Place) -> (&Definition, NodeId, Level) {
        let Origin { definition, node, depth } = self.origins[place.0 as usize];
        (&self.definitions[definition], node, depth)
    }

    pub(super) fn instruction(&self, callee: Callee) -> &Instruction {
        &self.callees[callee.0].0
    }

    pub(super) fn count(&mut self, callee: Callee) {
        self.callees[callee.0].1 += 1;
    }

    /// The instructions that have fired, and how often. A name may come more than once.
    pub(super) fn calls(&self) -> impl Iterator<Item = (&str, u64)> {
        let fired = self.callees.iter().filter(|(_, times)| *times > 0);
        fired.map(|(instruction, times)| (instruction.name(), *times))
    }
}
