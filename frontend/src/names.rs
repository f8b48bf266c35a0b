//! Names for definitions and variables.
//!
//! No binder hides a name that is in scope, so nothing is captured.

use lamc_compiler::builtin::BUILTINS;
use lamc_vm::{BigInt, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::{Code, Variable};

/// The names that are in scope.
#[derive(Clone)]
pub struct Names<V> {
    taken: FxHashSet<String>,
    /// The variables that are bound, the outermost first.
    open: Vec<V>,
    /// The names of each of them by its identity, from its outermost binder in.
    bound: FxHashMap<usize, Vec<String>>,
    /// How many of them have each wish.
    namesakes: FxHashMap<String, usize>,
}

impl<V: Variable> Names<V> {
    /// The built-ins, what the script `prelude` defines at the start of a line, and `reserved`.
    pub fn new(prelude: &str, reserved: &[&str]) -> Self {
        let defined =
            prelude.lines().filter_map(|line| line.strip_prefix("Define ")?.split(' ').next());
        let builtins = BUILTINS.map(|(name, _)| name);
        Self {
            taken: defined.chain(builtins).chain(reserved.to_vec()).map(str::to_owned).collect(),
            open: Vec::new(),
            bound: FxHashMap::default(),
            namesakes: FxHashMap::default(),
        }
    }

    /// Takes the first of endless spellings that is free.
    pub fn take(&mut self, mut spellings: impl Iterator<Item = String>) -> String {
        let name = spellings.find(|name| !self.taken.contains(name)).expect("spellings never end");
        self.taken.insert(name.clone());
        name
    }

    /// How many binders are open.
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// Opens a binder, and gives the name of its variable.
    pub fn bind(&mut self, variable: &V) -> String {
        let namesakes = self.namesakes.entry(variable.wish().to_owned()).or_default();
        let spellings = variable.spellings(self.open.len(), *namesakes);
        *namesakes += 1;
        let name = self.take(spellings);
        self.bound.entry(variable.identity()).or_default().push(name.clone());
        self.open.push(variable.clone());
        name
    }

    /// Closes all the binders but the outermost `depth`.
    pub fn release(&mut self, depth: usize) {
        for variable in self.open.drain(depth..) {
            let name = self.bound.get_mut(&variable.identity()).and_then(Vec::pop);
            self.taken.remove(&name.expect("an open binder has a name"));
            *self.namesakes.get_mut(variable.wish()).expect("an open binder is counted") -= 1;
        }
    }

    /// The name of a variable that is bound.
    pub fn get(&self, variable: &V) -> &str {
        let name = self.bound.get(&variable.identity()).and_then(|names| names.last());
        name.expect("a variable is used under its binder")
    }

    /// The machine's term for finished code, in which `global` names the definitions.
    ///
    /// It does not recurse: a long list of arguments or of computations nests deeper than any limit
    /// on the source.
    pub fn term<G>(&mut self, code: Code<V, G>, global: impl Fn(G) -> String) -> Term {
        enum Task<V, G> {
            Code(Code<V, G>),
            /// The name that it binds, and the depth around it.
            Lambda(String, usize),
            Apply,
        }
        let (mut tasks, mut built) = (vec![Task::Code(code)], Vec::<Term>::new());
        while let Some(task) = tasks.pop() {
            let mut child = || built.pop().expect("children come first");
            let term = match task {
                Task::Code(Code::Variable(variable)) => Term::name(self.get(&variable)),
                Task::Code(Code::Numeral(n)) => BigInt::from(n).into(),
                Task::Code(Code::String(text)) => text.as_str().into(),
                Task::Code(Code::Constant(name)) => Term::name(name),
                Task::Code(Code::Global(definition)) => Term::name(&global(definition)),
                Task::Code(Code::Lambda(variable, body)) => {
                    let depth = self.depth();
                    let name = if variable.is_used() { self.bind(&variable) } else { "_".into() };
                    tasks.extend([Task::Lambda(name, depth), Task::Code(*body)]);
                    continue;
                }
                Task::Code(Code::Apply(function, argument)) => {
                    tasks.extend([Task::Apply, Task::Code(*argument), Task::Code(*function)]);
                    continue;
                }
                Task::Lambda(name, depth) => {
                    self.release(depth);
                    Term::lambda(&name, child())
                }
                Task::Apply => {
                    let argument = child();
                    child().apply(argument)
                }
            };
            built.push(term);
        }
        built.pop().expect("a term has a root")
    }
}
