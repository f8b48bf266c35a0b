//! λc terms under construction, and their text.

use std::cell::Cell;
use std::fmt::Write;
use std::rc::Rc;

use lamc_compiler::builtin::BUILTINS;
use lamc_compiler::syntax::{KEYWORDS, is_name};
use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

const PRELUDE: &str = include_str!("prelude.lc");

/// A λc variable, which knows whether any code mentions it. Its name is only a wish.
#[derive(Clone)]
pub(crate) struct Local(Rc<(String, Cell<bool>)>);

impl Local {
    pub(crate) fn new(name: &str) -> Self {
        Self(Rc::new((name.to_owned(), Cell::new(false))))
    }

    pub(crate) fn many(name: &str, count: usize) -> Vec<Self> {
        (0..count).map(|_| Self::new(name)).collect()
    }

    pub(crate) fn name(&self) -> &str {
        &self.0.0
    }

    pub(crate) fn code(&self) -> Code {
        self.0.1.set(true);
        Code::Local(self.clone())
    }

    pub(crate) fn is_used(&self) -> bool {
        self.0.1.get()
    }

    fn identity(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }
}

#[derive(Clone)]
pub(crate) enum Code {
    Global(String),
    Local(Local),
    Numeral(BigUint),
    Space,
    Lambda(Local, Box<Code>),
    Apply(Box<Code>, Box<Code>),
}

/// A built-in or a definition, applied to arguments.
pub(crate) fn call<const N: usize>(name: &str, arguments: [Code; N]) -> Code {
    Code::Global(name.to_owned()).apply(arguments)
}

impl Code {
    pub(crate) fn apply(self, arguments: impl IntoIterator<Item = Self>) -> Self {
        let apply = |head, argument| Self::Apply(Box::new(head), Box::new(argument));
        arguments.into_iter().fold(self, apply)
    }

    /// `\x… self`
    pub(crate) fn under(self, locals: &[Local]) -> Self {
        locals.iter().rfold(self, |body, local| Self::Lambda(local.clone(), Box::new(body)))
    }

    /// `\x self`
    pub(crate) fn of(self, local: &Local) -> Self {
        Self::Lambda(local.clone(), Box::new(self))
    }

    /// The value that enters the branch `chosen`, one of `count`, with `fields`.
    pub(crate) fn constructor(chosen: usize, count: usize, fields: Vec<Self>) -> Self {
        let branches = Local::many("k", count);
        branches[chosen].code().apply(fields).under(&branches)
    }
}

/// Computations to run in order. Each passes its result to a continuation, under a name.
#[derive(Default)]
pub(crate) struct Steps(Vec<(Code, Local)>);

impl Steps {
    pub(crate) fn push(&mut self, computation: Code, name: &str) -> Code {
        let result = Local::new(name);
        self.0.push((computation, result.clone()));
        result.code()
    }

    pub(crate) fn then(self, last: Code) -> Code {
        self.0.into_iter().rfold(last, |rest, (step, result)| step.apply([rest.of(&result)]))
    }
}

/// The prelude, and the definitions made since.
pub(crate) struct Script {
    taken: FxHashSet<String>,
    definitions: Vec<(String, Vec<Local>, Code)>,
}

impl Script {
    pub(crate) fn new() -> Self {
        let prelude = PRELUDE.lines().filter_map(|l| l.strip_prefix("Define ")?.split(' ').next());
        let names = prelude.chain(BUILTINS.map(|builtin| builtin.0)).chain(KEYWORDS);
        Self { taken: names.map(str::to_owned).collect(), definitions: Vec::new() }
    }

    /// A name like `wish` for a definition to come.
    pub(crate) fn reserve(&mut self, wish: &str) -> String {
        take(&mut self.taken, wish, 1)
    }

    pub(crate) fn define(&mut self, name: &str, parameters: Vec<Local>, body: Code) {
        self.definitions.push((name.to_owned(), parameters, body));
    }

    pub(crate) fn into_text(self) -> String {
        let (names, counts) = Default::default();
        let mut printer = Printer { text: PRELUDE.to_owned(), taken: self.taken, names, counts };
        for (name, parameters, body) in &self.definitions {
            printer.text += &format!("Define {name}");
            for parameter in parameters {
                printer.text.push(' ');
                printer.enter(parameter);
            }
            printer.text += " = ";
            printer.code(body);
            printer.text += " ;;\n";
            parameters.iter().for_each(|parameter| printer.leave(parameter));
        }
        printer.text
    }
}

/// Takes `wish` with the least free suffix from `first` on, where 1 is no suffix.
fn take(taken: &mut FxHashSet<String>, wish: &str, first: usize) -> String {
    let wish = if is_name(wish) && wish != "_" { wish } else { "x" };
    let name = |n| if n == 1 { wish.to_owned() } else { format!("{wish}_{n}") };
    (first..).map(name).find(|name| taken.insert(name.clone())).expect("names never run out")
}

/// No binder hides a name that is in scope, so nothing is captured.
struct Printer {
    text: String,
    taken: FxHashSet<String>,
    /// The names of each local, from its outermost binder in.
    names: FxHashMap<usize, Vec<String>>,
    /// How many binders in scope wished for each name.
    counts: FxHashMap<String, usize>,
}

impl Printer {
    fn enter(&mut self, local: &Local) {
        let count = self.counts.entry(local.name().to_owned()).or_default();
        *count += 1;
        let name = take(&mut self.taken, local.name(), *count);
        self.text += &name;
        self.names.entry(local.identity()).or_default().push(name);
    }

    fn leave(&mut self, local: &Local) {
        self.counts.entry(local.name().to_owned()).and_modify(|count| *count -= 1);
        if let Some(name) = self.names.get_mut(&local.identity()).and_then(Vec::pop) {
            self.taken.remove(&name);
        }
    }

    fn code(&mut self, code: &Code) {
        match code {
            Code::Global(name) => self.text += name,
            Code::Local(local) => {
                let name = self.names.get(&local.identity()).and_then(|names| names.last());
                self.text += name.expect("a local is used under its binder");
            }
            Code::Numeral(n) => {
                let _ = write!(self.text, "{n}");
            }
            Code::Space => self.text += "\" \"",
            Code::Lambda(local, body) if !local.is_used() => {
                self.text += "\\_ ";
                self.code(body);
            }
            Code::Lambda(local, body) => {
                self.text.push('\\');
                self.enter(local);
                self.text.push(' ');
                self.code(body);
                self.leave(local);
            }
            Code::Apply(head, argument) => {
                self.enclose(head, matches!(**head, Code::Lambda(..)));
                self.text.push(' ');
                self.enclose(argument, matches!(**argument, Code::Lambda(..) | Code::Apply(..)));
            }
        }
    }

    fn enclose(&mut self, code: &Code, has_parentheses: bool) {
        self.text.extend(has_parentheses.then_some('('));
        self.code(code);
        self.text.extend(has_parentheses.then_some(')'));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn binders_hide_no_name_in_scope() {
        let locals = ["x", "x", "stop", "λ"].map(Local::new);
        let body = call("stop", locals.each_ref().map(Local::code)).under(&locals);
        let mut script = Script::new();
        let name = script.reserve("fix");
        script.define(&name, Vec::new(), body);
        let expected = r"Define fix_2 = \x \x_2 \stop_2 \x_3 stop x x_2 stop_2 x_3 ;;";
        assert_eq!(script.into_text().lines().last(), Some(expected));
    }
}
