//! A term with all the definitions that it reaches, for the machine or as text.

use std::collections::VecDeque;
use std::fmt::Write;

use lamc_frontend::{Definitions, Names};
use lamc_vm::{Script, Term};
use rustc_hash::FxHashMap;

use crate::code::{Code, Global, as_let, as_pair, spellings};
use crate::compute;
use crate::kernel::{Name, Standard};
use crate::theory::Theory;

const RUNTIME: &str = include_str!("../library/runtime.lc");
/// How many leading abstractions of a definition become its parameters.
const PARAMETERS: usize = 16;

/// Which term stands for a lemma.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Realizers {
    /// That of its proof.
    Literal,
    /// Its [shortcut](crate::shortcut), where it has one.
    Fast,
}

pub(crate) struct Linked {
    /// As terms of the λc-calculus. The standard symbols are in the runtime instead.
    pub(crate) definitions: Vec<(Global, Code)>,
    globals: FxHashMap<Global, String>,
    names: Names<Name>,
}

impl Linked {
    pub(crate) fn new(theory: &Theory, root: &Code, realizers: Realizers) -> Self {
        Self::reach(
            theory,
            mentioned(root),
            Names::new(RUNTIME, &["pair", "fst", "snd"]),
            realizers,
        )
    }

    /// `globals` and what they reach. They have the first choice of names.
    pub(crate) fn all(theory: &Theory, globals: Vec<Global>) -> Self {
        Self::reach(theory, globals, Names::new(RUNTIME, &[]), Realizers::Fast)
    }

    /// For a term that never runs on the machine, and so leaves the names of the runtime free.
    pub(crate) fn for_text(theory: &Theory, root: &Code) -> Self {
        Self::reach(theory, mentioned(root), Names::new("", &[]), Realizers::Literal)
    }

    fn reach(
        theory: &Theory,
        roots: Vec<Global>,
        names: Names<Name>,
        realizers: Realizers,
    ) -> Self {
        let standard = Standard::ALL
            .map(|symbol| (Global::Function(symbol.name()), symbol.name().text.to_string()));
        let mut linked =
            Self { definitions: Vec::new(), globals: standard.into_iter().collect(), names };
        let mut work = VecDeque::from(roots);
        while let Some(global) = work.pop_front() {
            if linked.globals.contains_key(&global) {
                continue;
            }
            let (text, code) = match &global {
                Global::Function(symbol) => {
                    (&*symbol.text, compute::function(theory.signature.equations(symbol)))
                }
                Global::Instruction(index) => {
                    (&*theory.instructions[*index].0, theory.instructions[*index].1.clone())
                }
                Global::Lemma(index) => {
                    let lemma = &theory.lemmas[*index];
                    let shortcut = (realizers == Realizers::Fast).then(|| theory.shortcut(*index));
                    (&*lemma.name, shortcut.flatten().unwrap_or_else(|| lemma.code()))
                }
            };
            work.extend(mentioned(&code));
            let name = linked.names.take(spellings(text, linked.definitions.len()));
            linked.globals.insert(global.clone(), name);
            linked.definitions.push((global, code));
        }
        linked
    }

    /// The name of a definition that is reached.
    pub(crate) fn name(&self, global: &Global) -> &str {
        &self.globals[global]
    }

    /// The lemmas that are reached, the earliest first.
    pub(crate) fn lemmas(&self) -> Vec<usize> {
        let index = |(global, _): &(Global, Code)| {
            if let Global::Lemma(index) = global { Some(*index) } else { None }
        };
        let mut lemmas: Vec<_> = self.definitions.iter().filter_map(index).collect();
        lemmas.sort_unstable();
        lemmas
    }

    /// The definitions and a term of the λc-calculus, as the machine takes them.
    pub(crate) fn program(mut self, root: Code) -> (Definitions, Term) {
        let root = self.names.term(root, |global| self.globals[&global].clone());
        (self.into_definitions(), root)
    }

    pub(crate) fn into_definitions(mut self) -> Definitions {
        let runtime = Script::parse("runtime.lc", RUNTIME).expect("the runtime is a script");
        let mut definitions = Definitions::new(runtime);
        let name = |global: Global| self.globals[&global].clone();
        for (global, mut body) in self.definitions {
            let mut parameters = Vec::new();
            while parameters.len() < PARAMETERS
                && let Code::Lambda(variable, inner) = body
            {
                parameters.push(variable);
                body = *inner;
            }
            definitions.define(&mut self.names, name(global), &parameters, body, name);
        }
        definitions
    }

    /// A term of HA2 or of the λc-calculus, as the paper spells it.
    pub(crate) fn text(&self, code: &Code) -> String {
        let mut printer =
            Printer { text: String::new(), globals: &self.globals, names: self.names.clone() };
        printer.term(code);
        printer.text
    }
}

fn mentioned(code: &Code) -> Vec<Global> {
    let mut globals = Vec::new();
    code.each_global(&mut |global| globals.push(global.clone()));
    globals
}

struct Printer<'a> {
    text: String,
    globals: &'a FxHashMap<Global, String>,
    names: Names<Name>,
}

impl Printer<'_> {
    fn term(&mut self, mut code: &Code) {
        let outer = self.names.depth();
        loop {
            if let Some((x, y, pair, body)) = as_let(code) {
                let pair = self.names.get(pair).to_owned();
                self.text.push_str("let ⟨");
                self.bind(x);
                self.text.push_str("; ");
                self.bind(y);
                let _ = write!(self.text, "⟩ = {pair} in ");
                code = body;
            } else if let Code::Lambda(..) = code {
                let mut separator = 'λ';
                while let Code::Lambda(variable, body) = code {
                    self.text.push(std::mem::replace(&mut separator, ' '));
                    self.bind(variable);
                    code = body;
                }
                self.text.push_str(". ");
            } else {
                self.application(code);
                return self.names.release(outer);
            }
        }
    }

    fn application(&mut self, code: &Code) {
        match code {
            Code::Apply(function, argument)
                if as_pair(code).is_none() && as_let(code).is_none() =>
            {
                self.application(function);
                self.text.push(' ');
                self.atom(argument);
            }
            _ => self.atom(code),
        }
    }

    fn atom(&mut self, code: &Code) {
        match (code, as_pair(code)) {
            (Code::Variable(name), _) => self.text.push_str(self.names.get(name)),
            (Code::Numeral(n), _) => self.text.push_str(&n.to_string()),
            (Code::String(_), _) => unreachable!("a proof file has no strings"),
            (Code::Constant(name), _) => self.text.push_str(name),
            (Code::Global(global), _) => self.text.push_str(&self.globals[global]),
            (_, Some((a, b))) => {
                self.text.push('⟨');
                self.term(a);
                self.text.push_str("; ");
                self.term(b);
                self.text.push('⟩');
            }
            _ => {
                self.text.push('(');
                self.term(code);
                self.text.push(')');
            }
        }
    }

    fn bind(&mut self, variable: &Name) {
        self.text.push_str(&self.names.bind(variable));
    }
}
