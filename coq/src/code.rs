//! The variables, terms and definitions of a realizer under construction.

use std::cell::Cell;
use std::rc::Rc;

use lamc_compiler::syntax::{KEYWORDS, is_name};
use lamc_frontend::{Definitions, Names, Variable};
use num_bigint::{BigInt, Sign};

const PRELUDE: &str = concat!(
    include_str!("prelude/logic.lc"),
    include_str!("prelude/numbers.lc"),
    include_str!("prelude/ranges.lc"),
    include_str!("prelude/text.lc"),
);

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
        Code::Variable(self.clone())
    }

    pub(crate) fn is_used(&self) -> bool {
        self.0.1.get()
    }
}

impl Variable for Local {
    fn identity(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    fn wish(&self) -> &str {
        self.name()
    }

    fn spellings(&self, _: usize, namesakes: usize) -> impl Iterator<Item = String> {
        spellings(self.name(), namesakes + 1)
    }

    fn is_used(&self) -> bool {
        Self::is_used(self)
    }
}

/// `wish` with each suffix from `first` on, where 1 is no suffix.
fn spellings(wish: &str, first: usize) -> impl Iterator<Item = String> {
    let wish = if is_name(wish) && wish != "_" { wish } else { "x" };
    (first..).map(move |n| if n == 1 { wish.to_owned() } else { format!("{wish}_{n}") })
}

pub(crate) type Code = lamc_frontend::Code<Local, String>;

/// A built-in or a definition, applied to arguments.
pub(crate) fn call<const N: usize>(name: &str, arguments: [Code; N]) -> Code {
    Code::Global(name.to_owned()).on(arguments)
}

/// A numeral of either sign, once `steps` have run.
pub(crate) fn integer(n: &BigInt, steps: &mut Steps) -> Code {
    let size = Code::Numeral(n.magnitude().clone());
    if n.sign() == Sign::Minus { steps.push(call("negate", [size]), "n") } else { size }
}

/// The value that enters the branch `chosen`, one of `count`, with `fields`.
pub(crate) fn variant(chosen: usize, count: usize, fields: Vec<Code>) -> Code {
    let branches = Local::many("k", count);
    branches[chosen].code().on(fields).under(&branches)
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

    pub(crate) fn append(&mut self, later: Self) {
        self.0.extend(later.0);
    }

    pub(crate) fn then(self, last: Code) -> Code {
        self.0.into_iter().rfold(last, |rest, (step, result)| step.on([rest.of(&result)]))
    }
}

/// The prelude, and the definitions made since.
pub(crate) struct Script {
    names: Names<Local>,
    definitions: Vec<(String, Vec<Local>, Code)>,
}

impl Script {
    pub(crate) fn new() -> Self {
        Self { names: Names::new(PRELUDE, &KEYWORDS), definitions: Vec::new() }
    }

    /// A name like `wish` for a definition to come.
    pub(crate) fn reserve(&mut self, wish: &str) -> String {
        self.names.take(spellings(wish, 1))
    }

    pub(crate) fn define(&mut self, name: &str, parameters: Vec<Local>, body: Code) {
        self.definitions.push((name.to_owned(), parameters, body));
    }

    /// Variables are named last, so that none hides a definition that was reserved after it.
    pub(crate) fn finish(mut self) -> Definitions {
        let prelude = lamc_vm::Script::parse("prelude", PRELUDE);
        let mut definitions = Definitions::new(prelude.expect("the prelude is a script"));
        for (name, parameters, body) in self.definitions {
            definitions.define(&mut self.names, name, &parameters, body, |global| global);
        }
        definitions
    }
}

#[cfg(test)]
mod tests {
    use lamc_vm::{Machine, Method, Term};

    use super::*;

    #[test]
    fn binders_hide_no_name_in_scope() {
        let locals = ["x", "x", "stop", "λ"].map(Local::new);
        let body = call("stop", locals.each_ref().map(Local::code)).under(&locals);
        let mut script = Script::new();
        let name = script.reserve("fix");
        script.define(&name, Vec::new(), body);
        let mut machine = Machine::new();
        script.finish().load(&mut machine).unwrap();
        let text = machine.extraction_script(&Term::name(&name), &Method::Naive).unwrap();
        let expected = r"Define fix_2 = \x\x_2\stop_2\x_3 stop x x_2 stop_2 x_3 ;;";
        assert_eq!(text.lines().next(), Some(expected));
    }
}
