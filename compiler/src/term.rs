//! Terms, as flat arrays.
//!
//! A node's children come before it, the function of an application first unless that is the redex
//! of a `let`. So a bottom-up pass is a loop, and dropping a term frees one allocation, however deep
//! it nests.

use std::ops::Index;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::builtin::Builtin;
use crate::datum::Datum;
use crate::diagnostic::Source;

/// The name of a variable or an instruction.
pub type Name = Arc<str>;

/// A variable, named by the number of binders outside its own. Parameters come first.
pub type Level = u32;

/// A subterm of a [`Definition`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(u32);

impl NodeId {
    /// The position in [`Definition::nodes`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One constructor of a term.
#[derive(Clone, Copy, Debug)]
pub enum Node {
    /// A bound variable or a parameter.
    Variable(Level),
    /// `\x t`: the level of x, its index in [`Definition::binders`], and t.
    Lambda(Level, u32, NodeId),
    /// `t u`
    Apply(NodeId, NodeId),
    /// A free name, by its index in [`Definition::globals`].
    Global(u32),
    /// A built-in that no definition can hide.
    Builtin(Builtin),
    /// A datum, by its index in [`Definition::data`].
    Datum(u32),
}

/// A free name, and the byte offset of its first use.
#[derive(Debug)]
pub struct Global {
    /// The name.
    pub name: Name,
    /// An offset into [`Definition::source`].
    pub offset: u32,
}

/// `Define name x₁…xₙ = body`. The term of an `Eval` is one without name or parameters.
#[derive(Debug)]
pub struct Definition {
    /// The instruction that it defines.
    pub name: Option<Name>,
    /// x₁…xₙ
    pub parameters: Box<[Name]>,
    /// The body, whose root is last.
    pub nodes: Box<[Node]>,
    /// The names that the body binds.
    pub binders: Box<[Name]>,
    /// The names that it leaves free.
    pub globals: Box<[Global]>,
    /// Its numerals and strings.
    pub data: Box<[Datum]>,
    /// The text that it was parsed from, if any.
    pub source: Option<Arc<Source>>,
}

impl Definition {
    /// The body.
    pub fn root(&self) -> NodeId {
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// The names that the body binds with `let`.
    pub(crate) fn lets(&self) -> impl Iterator<Item = &str> {
        self.nodes.iter().filter_map(|node| match *node {
            Node::Apply(function, value) if value.0 < function.0 => match self[function] {
                Node::Lambda(_, binder, _) => Some(&*self.binders[binder as usize]),
                _ => None,
            },
            _ => None,
        })
    }
}

impl Index<NodeId> for Definition {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

/// A name that a [`Builder`] has seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Symbol(u32);

/// What a name means in the definition under construction.
struct Meaning {
    name: Name,
    bound: Option<Level>,
    binder: Option<u32>,
    global: Option<u32>,
}

/// Builds definitions, one after another, children first, and resolves bound names on the way.
#[derive(Default)]
pub struct Builder {
    symbols: FxHashMap<Name, Symbol>,
    meanings: Vec<Meaning>,
    /// The open binders, outermost first, each with the binding that it hides.
    open: Vec<(Symbol, Option<Level>)>,
    nodes: Vec<Node>,
    binders: Vec<Symbol>,
    globals: Vec<(Symbol, u32)>,
    data: Vec<Datum>,
}

impl Builder {
    /// Interns a name.
    pub fn symbol(&mut self, name: &str) -> Symbol {
        if let Some(&symbol) = self.symbols.get(name) {
            return symbol;
        }
        let (symbol, name) = (Symbol(self.meanings.len() as u32), Name::from(name));
        self.symbols.insert(name.clone(), symbol);
        self.meanings.push(Meaning { name, bound: None, binder: None, global: None });
        symbol
    }

    /// The number of nodes so far.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The free names so far, each with the offset of its first use.
    pub fn globals(&self) -> impl Iterator<Item = (&str, usize)> {
        self.globals.iter().map(|&(s, at)| (&*self.meanings[s.0 as usize].name, at as usize))
    }

    /// Opens a binder. Those that are still open at [`finish`](Self::finish) are the parameters.
    pub fn bind(&mut self, symbol: Symbol) {
        let hidden = self.meanings[symbol.0 as usize].bound.replace(self.open.len() as Level);
        self.open.push((symbol, hidden));
    }

    fn unbind(&mut self) -> Symbol {
        let (symbol, hidden) = self.open.pop().expect("a binder is open");
        self.meanings[symbol.0 as usize].bound = hidden;
        symbol
    }

    /// Closes the innermost binder around `body`.
    pub fn lambda(&mut self, body: NodeId) -> NodeId {
        let symbol = self.unbind();
        let binder = *self.meanings[symbol.0 as usize].binder.get_or_insert_with(|| {
            self.binders.push(symbol);
            self.binders.len() as u32 - 1
        });
        self.add(Node::Lambda(self.open.len() as Level, binder, body))
    }

    /// The nearest binder of a name, or else the instruction.
    pub fn name(&mut self, symbol: Symbol, offset: usize) -> NodeId {
        match self.meanings[symbol.0 as usize].bound {
            Some(level) => self.add(Node::Variable(level)),
            None => self.global(symbol, offset),
        }
    }

    /// The instruction of that name, whatever is bound.
    pub fn global(&mut self, symbol: Symbol, offset: usize) -> NodeId {
        let global = *self.meanings[symbol.0 as usize].global.get_or_insert_with(|| {
            self.globals.push((symbol, offset as u32));
            self.globals.len() as u32 - 1
        });
        self.add(Node::Global(global))
    }

    /// A built-in, whatever is bound or defined.
    pub fn builtin(&mut self, builtin: Builtin) -> NodeId {
        self.add(Node::Builtin(builtin))
    }

    /// A numeral or a string.
    pub fn datum(&mut self, datum: Datum) -> NodeId {
        self.data.push(datum);
        self.add(Node::Datum(self.data.len() as u32 - 1))
    }

    /// `function argument`
    pub fn apply(&mut self, function: NodeId, argument: NodeId) -> NodeId {
        self.add(Node::Apply(function, argument))
    }

    fn add(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// Ends a definition, whose body is the last node built.
    pub fn finish(&mut self, name: Option<Symbol>, source: Option<Arc<Source>>) -> Definition {
        let mut parameters: Vec<_> = (0..self.open.len()).map(|_| self.unbind()).collect();
        parameters.reverse();
        let mut release = |symbol: Symbol| {
            let meaning = &mut self.meanings[symbol.0 as usize];
            (meaning.binder, meaning.global) = (None, None);
            meaning.name.clone()
        };
        Definition {
            name: name.map(&mut release),
            parameters: parameters.into_iter().map(&mut release).collect(),
            nodes: self.nodes.drain(..).as_slice().into(),
            binders: self.binders.drain(..).map(&mut release).collect(),
            globals: (self.globals.drain(..))
                .map(|(symbol, offset)| Global { name: release(symbol), offset })
                .collect(),
            data: self.data.drain(..).collect(),
            source,
        }
    }
}

/// `rec u v n` with u, v and n as parameters: the term that the successor rule of `rec` pushes.
pub fn recursion() -> Definition {
    let mut builder = Builder::default();
    let mut term = builder.builtin(Builtin::Rec);
    for name in ["u", "v", "n"] {
        let symbol = builder.symbol(name);
        builder.bind(symbol);
        let argument = builder.name(symbol, 0);
        term = builder.apply(term, argument);
    }
    builder.finish(None, None)
}
