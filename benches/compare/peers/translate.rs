//! λc as an expert would write it for a compiler: every term is a function of its stack.
//!
//! Pushes that are known stay out of that stack. So calls to instructions are direct, arithmetic
//! and branches are inline, a known continuation needs no closure, and nothing is checked.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use lamc_compiler::builtin::{Builtin, Primitive};
use lamc_compiler::diagnostic::Source;
use lamc_compiler::syntax::{Command, load_source};
use lamc_compiler::term::{Definition, Node, NodeId};

use super::{Global, Program, operator};

/// How a language spells each construct. Every method returns an expression, except the last two.
pub(super) trait Language {
    const EMPTY: &str;
    fn numeral(&self, digits: &str) -> String;
    fn closure(&self, stack: &str, body: &str) -> String;
    fn bind(&self, name: &str, value: &str, body: &str) -> String;
    fn push(&self, top: &str, below: &str) -> String;
    fn pop(&self, top: &str, below: &str, stack: &str, body: &str) -> String;
    fn enter(&self, closure: &str, stack: &str) -> String;
    fn branch(&self, condition: &str, yes: &str, no: &str) -> String;
    fn stop(&self, stack: &str) -> String;
    fn function(&self, name: &str, parameters: &str, body: &str) -> String;
    fn file(&self, functions: &str, main: &str) -> String;
}

const RECURSOR: &str = r"Define rec u v n = int_eq n 0 u (int_pred n (\m v m (rec u v m))) ;;";

pub(super) fn translate<L: Language>(program: &Program, language: &L) -> String {
    let recursor = recursor();
    let mut translator = Translator {
        program,
        language,
        recursor: &recursor,
        variables: 0,
        functions: BTreeMap::new(),
        waiting: Vec::new(),
    };
    let main = translator.run(Operand::of(&program.main, Vec::new()), Vec::new(), L::EMPTY);
    let mut functions = String::new();
    while let Some((name, definition)) = translator.waiting.pop() {
        let parameters: Vec<_> = definition.parameters.iter().map(|_| translator.fresh()).collect();
        let stack = translator.fresh();
        let body = translator.run(Operand::of(definition, parameters.clone()), Vec::new(), &stack);
        functions +=
            &language.function(&name, &[parameters, vec![stack]].concat().join(" "), &body);
    }
    language.file(&functions, &main)
}

/// `rec` as a definition, whose names mean built-ins whatever the script defines.
fn recursor() -> Definition {
    let mut commands =
        load_source(Source { name: "rec".into(), text: RECURSOR.into() }).expect("it parses");
    let Some(Command::Define(definition)) = commands.pop() else { unreachable!("it is a Define") };
    let mut definition = Arc::into_inner(definition).expect("nothing else holds it");
    let builtins =
        [Builtin::Primitive(Primitive::Eq), Builtin::Primitive(Primitive::Pred), Builtin::Rec];
    for node in &mut definition.nodes {
        if let Node::Global(index) = *node {
            *node = Node::Builtin(builtins[index as usize]);
        }
    }
    definition
}

#[derive(Clone)]
enum Operand<'a> {
    /// An expression of the target language.
    Built(String),
    /// A subterm, with the expression for each level. They are shared, as a term can be deep.
    Known(&'a Definition, NodeId, Rc<[Rc<str>]>),
}

impl<'a> Operand<'a> {
    fn of(definition: &'a Definition, parameters: Vec<String>) -> Self {
        Self::Known(definition, definition.root(), parameters.into_iter().map(Rc::from).collect())
    }
}

struct Translator<'a, L> {
    program: &'a Program,
    language: &'a L,
    recursor: &'a Definition,
    variables: usize,
    functions: BTreeMap<*const Definition, String>,
    waiting: Vec<(String, &'a Definition)>,
}

impl<'a, L: Language> Translator<'a, L> {
    /// `head ⋆ known·stack`, where the topmost of `known` is last.
    fn run(&mut self, head: Operand<'a>, mut known: Vec<Operand<'a>>, stack: &str) -> String {
        let (term, node, scope) = match &head {
            Operand::Known(term, node, scope)
                if !matches!(term[*node], Node::Variable(_) | Node::Datum(_)) =>
            {
                (*term, *node, scope)
            }
            _ => return self.language.enter(&self.value(head), &self.stack(known, stack)),
        };
        if let Node::Apply(function, argument) = term[node] {
            known.push(Operand::Known(term, argument, scope.clone()));
            return self.run(Operand::Known(term, function, scope.clone()), known, stack);
        }
        let instruction = match self.program.instruction(term, node) {
            Some(Global::Builtin(Builtin::Rec)) => Some(Global::Defined("rec", self.recursor)),
            other => other,
        };
        let arity = match instruction {
            Some(Global::Defined(_, definition)) => definition.parameters.len(),
            Some(Global::Builtin(builtin)) => builtin.arity(),
            None => 1,
        };
        if known.len() < arity {
            let (top, below) = (self.fresh(), self.fresh());
            known.insert(0, Operand::Built(top.clone()));
            return self.language.pop(&top, &below, stack, &self.run(head, known, &below));
        }
        let own: Vec<_> = known.drain(known.len() - arity..).rev().collect();
        match (instruction, term[node]) {
            (Some(Global::Defined(_, definition)), _) => {
                let arguments: Vec<_> =
                    own.into_iter().map(|argument| self.value(argument)).collect();
                format!(
                    "({} {} {})",
                    self.function(definition),
                    arguments.join(" "),
                    self.stack(known, stack)
                )
            }
            (Some(Global::Builtin(builtin)), _) => self.builtin(builtin, own, known, stack),
            (None, Node::Lambda(_, _, body)) => {
                let argument = self.value(own[0].clone());
                self.share(argument, |this, name| {
                    let scope = scope.iter().cloned().chain([name.into()]).collect();
                    this.run(Operand::Known(term, body, scope), known, stack)
                })
            }
            _ => unreachable!("every name is defined"),
        }
    }

    fn builtin(
        &mut self,
        builtin: Builtin,
        own: Vec<Operand<'a>>,
        mut known: Vec<Operand<'a>>,
        stack: &str,
    ) -> String {
        let language = self.language;
        let Builtin::Primitive(primitive) = builtin else {
            let rest = self.stack(known, stack);
            if builtin == Builtin::Stop {
                return language.stop(&rest);
            }
            return self.share(rest, |this, saved| {
                let [dropped, top, below] = [(); 3].map(|()| this.fresh());
                let restore = language.closure(
                    &dropped,
                    &language.pop(&top, &below, &dropped, &language.enter(&top, &saved)),
                );
                this.run(own[0].clone(), vec![Operand::Built(restore)], &saved)
            });
        };
        let count = primitive.operands().len();
        let left = self.value(own[0].clone());
        let right = if count == 2 { self.value(own[1].clone()) } else { language.numeral("1") };
        let operation = format!("({} {left} {right})", operator(primitive));
        if primitive.is_test() {
            let rest = self.stack(known, stack);
            return self.share(rest, |this, rest| {
                let [yes, no] = [2, 3].map(|arm| this.run(own[arm].clone(), Vec::new(), &rest));
                language.branch(&operation, &yes, &no)
            });
        }
        self.share(operation, |this, result| {
            known.push(Operand::Built(result));
            this.run(own[count].clone(), known, stack)
        })
    }

    fn value(&mut self, operand: Operand<'a>) -> String {
        match operand {
            Operand::Built(expression) => expression,
            Operand::Known(term, node, ref scope) => match term[node] {
                Node::Variable(level) => scope[level as usize].to_string(),
                Node::Datum(index) => {
                    self.language.numeral(&term.data[index as usize].borrow().to_string())
                }
                _ => {
                    let stack = self.fresh();
                    self.language.closure(&stack, &self.run(operand, Vec::new(), &stack))
                }
            },
        }
    }

    fn stack(&mut self, known: Vec<Operand<'a>>, below: &str) -> String {
        known
            .into_iter()
            .fold(below.into(), |below, top| self.language.push(&self.value(top), &below))
    }

    /// Names an expression, unless it is a name, so that `body` may use it many times.
    fn share(
        &mut self,
        expression: String,
        body: impl FnOnce(&mut Self, String) -> String,
    ) -> String {
        if expression.chars().all(char::is_alphanumeric) {
            return body(self, expression);
        }
        let name = self.fresh();
        self.language.bind(&name, &expression, &body(self, name.clone()))
    }

    fn function(&mut self, definition: &'a Definition) -> String {
        let name = format!("f{}", self.functions.len());
        let known = self.functions.entry(definition).or_insert_with(|| {
            self.waiting.push((name.clone(), definition));
            name
        });
        known.clone()
    }

    fn fresh(&mut self) -> String {
        self.variables += 1;
        format!("x{}", self.variables)
    }
}
