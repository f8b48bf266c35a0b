//! A term with all the definitions that it reaches, and their text.

use std::fmt::Write;

use lamc_compiler::builtin::BUILTINS;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::{Code, Global};
use crate::compute;
use crate::kernel::{Name, Standard};
use crate::syntax::HIDDEN;
use crate::theory::Theory;

const RUNTIME: &str = include_str!("../library/runtime.lc");
/// How many leading abstractions of a definition become its parameters.
const PARAMETERS: usize = 16;

pub(crate) struct Linked {
    /// As terms of the λc-calculus. The standard symbols are in the runtime instead.
    pub(crate) definitions: Vec<(Global, Code)>,
    names: FxHashMap<Global, String>,
    taken: FxHashSet<String>,
}

impl Linked {
    pub(crate) fn new(theory: &Theory, root: &Code) -> Self {
        let runtime =
            RUNTIME.lines().filter_map(|line| line.strip_prefix("Define ")?.split(' ').next());
        let reserved =
            BUILTINS.iter().map(|(name, _)| *name).chain(runtime).chain(["pair", "fst", "snd"]);
        let standard = Standard::ALL
            .map(|symbol| (Global::Function(symbol.name()), symbol.name().text.to_string()));
        let mut linked = Self {
            definitions: Vec::new(),
            names: standard.into_iter().collect(),
            taken: reserved.map(str::to_owned).collect(),
        };
        let mut work = Vec::new();
        root.each_global(&mut |global| work.push(global.clone()));
        while let Some(global) = work.pop() {
            if linked.names.contains_key(&global) {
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
                    (&*theory.lemmas[*index].name, theory.lemmas[*index].code())
                }
            };
            code.each_global(&mut |global| work.push(global.clone()));
            linked
                .names
                .insert(global.clone(), claim(&mut linked.taken, text, linked.definitions.len()));
            linked.definitions.push((global, code));
        }
        linked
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

    /// The definitions, in the language of scripts.
    pub(crate) fn script(&self) -> String {
        let mut printer = self.printer();
        for (global, code) in &self.definitions {
            let _ = write!(printer.text, "Define {}", self.names[global]);
            let mut body = code;
            while let Code::Lambda(variable, inner) = body
                && printer.bound.len() < PARAMETERS
            {
                printer.text.push(' ');
                printer.bind(variable);
                body = inner;
            }
            printer.text.push_str(" = ");
            printer.term(body);
            printer.text.push_str(" ;;\n");
            printer.release(0);
        }
        printer.text + RUNTIME
    }

    /// A term of the λc-calculus as a script spells it, or one of HA2 as the paper does.
    pub(crate) fn text(&self, code: &Code) -> String {
        let mut printer = self.printer();
        printer.term(code);
        printer.text
    }

    fn printer(&self) -> Printer<'_> {
        Printer {
            text: String::new(),
            globals: &self.names,
            taken: self.taken.clone(),
            bound: Vec::new(),
        }
    }
}

/// Takes `text` as a name, or if it is taken, a variant with `number` in it.
fn claim(taken: &mut FxHashSet<String>, text: &str, number: usize) -> String {
    let mut name = text.trim_end_matches(HIDDEN).to_owned();
    if taken.contains(&name) {
        let _ = write!(name, "{number}");
    }
    while !taken.insert(name.clone()) {
        name.push('\'');
    }
    name
}

struct Printer<'a> {
    text: String,
    globals: &'a FxHashMap<Global, String>,
    taken: FxHashSet<String>,
    bound: Vec<(usize, String)>,
}

impl Printer<'_> {
    fn term(&mut self, mut code: &Code) {
        let outer = self.bound.len();
        loop {
            if let Some((x, y, pair, body)) = code.as_let() {
                let pair = self.variable(pair).to_owned();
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
                return self.release(outer);
            }
        }
    }

    fn application(&mut self, code: &Code) {
        match code {
            Code::Apply(function, argument)
                if code.as_pair().is_none() && code.as_let().is_none() =>
            {
                self.application(function);
                self.text.push(' ');
                self.atom(argument);
            }
            _ => self.atom(code),
        }
    }

    fn atom(&mut self, code: &Code) {
        match (code, code.as_pair()) {
            (Code::Variable(name), _) => {
                let text = self.variable(name).to_owned();
                self.text.push_str(&text);
            }
            (Code::Numeral(n), _) => self.text.push_str(&n.to_string()),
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

    fn variable(&self, name: &Name) -> &str {
        &self.bound.iter().rfind(|(id, _)| *id == name.id).expect("a linked term is closed").1
    }

    fn bind(&mut self, variable: &Name) {
        let name = claim(&mut self.taken, &variable.text, self.bound.len());
        self.text.push_str(&name);
        self.bound.push((variable.id, name));
    }

    fn release(&mut self, outer: usize) {
        for (_, name) in self.bound.drain(outer..) {
            self.taken.remove(&name);
        }
    }
}
