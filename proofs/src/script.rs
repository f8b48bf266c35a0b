//! The negative translation of a script's terms.
//!
//! The paper translates variables, abstractions, applications, `cc`, `s`, `rec`, `stop` and natural
//! numerals. A definition that is not recursive abbreviates `λx₁…xₙ. body`, so it has a translation
//! too. There is no derivation, and nothing for HA2's checker to accept.

use std::sync::Arc;

use lamc_compiler::builtin::BUILTINS;
use lamc_compiler::datum::Datum;
use lamc_compiler::diagnostic::{Diagnostic, Source, nearest, quoted};
use lamc_compiler::syntax::{Command, parse_term};
use lamc_compiler::term::{self, Definition, Node, NodeId};
use lamc_vm::BigInt;
use rustc_hash::FxHashMap;

use crate::code::{Code, Global};
use crate::extract::{Goal, naturals};
use crate::fault::{self, Fault};
use crate::kernel::Name;
use crate::limits::{self, guarded};
use crate::link::Linked;
use crate::method::Method;
use crate::theory::Theory;
use crate::translate;

type Result<T> = std::result::Result<T, Diagnostic>;

/// The built-ins that the paper translates, by each of their names.
const TRANSLATED: [(&str, &str); 5] =
    [("cc", "cc"), ("callcc", "cc"), ("s", "s"), ("rec", "rec"), ("stop", "stop")];

/// A term that may use the definitions of a script.
pub struct ScriptTerm {
    /// The last of each name.
    definitions: FxHashMap<term::Name, Arc<Definition>>,
    term: Definition,
}

/// A term of HA2 as text, in which the name of a definition stands for its translation.
pub struct TranslatedTerm {
    /// `t*`
    pub term: String,
    /// The name and the translation of each definition that it reaches, the nearest first.
    pub definitions: Vec<(String, String)>,
}

impl ScriptTerm {
    /// Parses `term`. The script's `Eval`s play no part.
    pub fn new(script: Vec<Command>, term: &str) -> Result<Self> {
        let named = |command| match command {
            Command::Define(definition) => Some((definition.name.clone()?, definition)),
            _ => None,
        };
        let term = parse_term(&Arc::new(Source { name: "<term>".into(), text: term.into() }))?;
        Ok(Self { definitions: script.into_iter().filter_map(named).collect(), term })
    }

    /// Its negative translation.
    pub fn translate(&self) -> Result<TranslatedTerm> {
        self.with_code(|theory, code| show(theory, &translate::term(&theory.signature, &code)?))
    }

    /// The translation of `t n₁ … nₖ ⋆ (λx y. y (stop x))·⋄`, which extracts a witness from it.
    pub fn translate_process(&self, arguments: &[BigInt]) -> Result<TranslatedTerm> {
        self.with_code(|theory, code| show(theory, &process(theory, code, arguments)?))
    }

    /// The witness to which that process weakly reduces in HA2.
    pub fn reduce(&self, arguments: &[BigInt]) -> Result<BigInt> {
        self.with_code(|theory, code| {
            let process = process(theory, code, arguments)?;
            let definitions = translate::definitions(theory, &Linked::for_text(theory, &process))?;
            Ok(translate::reduce(&theory.signature, &definitions, &process, 1)?.remove(0).into())
        })
    }

    /// Does a job on the term, with a theory whose instructions are the definitions that it
    /// reaches.
    fn with_code<T: Send>(
        &self,
        job: impl FnOnce(&Theory, Code) -> fault::Result<T> + Send,
    ) -> Result<T> {
        guarded(|| {
            let mut reader =
                Reader { script: self, theory: Theory::default(), places: FxHashMap::default() };
            let code = reader.definition(&self.term)?;
            job(&reader.theory, code).map_err(Fault::unplaced)
        })
    }
}

fn process(theory: &Theory, code: Code, arguments: &[BigInt]) -> fault::Result<Code> {
    let arguments = naturals(arguments)?;
    Goal::unstated(code.on(arguments.into_iter().map(Code::Numeral)))
        .translated_process(theory, Method::Sigma01)
}

fn show(theory: &Theory, translated: &Code) -> fault::Result<TranslatedTerm> {
    let linked = Linked::for_text(theory, translated);
    let definitions = translate::definitions(theory, &linked)?;
    let line = |(global, _): &(Global, Code)| {
        (linked.name(global).into(), linked.text(&definitions[global]))
    };
    Ok(TranslatedTerm {
        term: linked.text(translated),
        definitions: linked.definitions.iter().map(line).collect(),
    })
}

struct Reader<'a> {
    script: &'a ScriptTerm,
    theory: Theory,
    /// The place of each definition among the instructions, or `None` while it is being read.
    places: FxHashMap<term::Name, Option<usize>>,
}

impl Reader<'_> {
    fn definition(&mut self, definition: &Definition) -> Result<Code> {
        let mut bound: Vec<_> =
            definition.parameters.iter().map(|text| Name::fresh(text)).collect();
        let body = self.node(definition, definition.root(), &mut bound)?;
        Ok(body.under(&bound))
    }

    fn node(&mut self, definition: &Definition, id: NodeId, bound: &mut Vec<Name>) -> Result<Code> {
        let _level = limits::descend().map_err(|fault| inside(definition, fault.unplaced()))?;
        Ok(match definition[id] {
            Node::Variable(level) => (&bound[level as usize]).into(),
            Node::Lambda(_, binder, body) => {
                let name = Name::fresh(&definition.binders[binder as usize]);
                bound.push(name.clone());
                let body = self.node(definition, body, bound)?;
                bound.pop();
                body.of(&name)
            }
            Node::Apply(function, argument) => self
                .node(definition, function, bound)?
                .on([self.node(definition, argument, bound)?]),
            Node::Global(index) => {
                let term::Global { name, offset } = &definition.globals[index as usize];
                let span = *offset as usize..*offset as usize + name.len();
                self.name(name).map_err(|error| match &definition.source {
                    Some(source) if error.place.is_none() => error.at(source.place(span)),
                    _ => error,
                })?
            }
            Node::Builtin(_) => unreachable!("a parsed term names its built-ins"),
            Node::Datum(index) => match &definition.data[index as usize] {
                Datum::Numeral(n) if let Some(n) = n.to_biguint() => Code::Numeral(n),
                Datum::Numeral(_) => {
                    return Err(inside(definition, untranslated("a negative numeral")));
                }
                Datum::String(_) => return Err(inside(definition, untranslated("a string"))),
            },
        })
    }

    fn name(&mut self, name: &term::Name) -> Result<Code> {
        let Some(definition) = self.script.definitions.get(name) else { return self.builtin(name) };
        let index = match self.places.get(name) {
            Some(Some(index)) => *index,
            Some(None) => {
                return Err(Diagnostic::new(format!(
                    "{} is recursive, so it abbreviates no term",
                    quoted(name)
                ))
                .help("the translation covers recursion through `rec` or a fixpoint combinator"));
            }
            None => {
                self.places.insert(name.clone(), None);
                let code = self.definition(definition)?;
                let index = self.theory.instructions.len();
                self.theory.instructions.push((name.to_string(), code));
                self.places.insert(name.clone(), Some(index));
                index
            }
        };
        Ok(Code::Global(Global::Instruction(index)))
    }

    fn builtin(&self, name: &str) -> Result<Code> {
        let builtins = BUILTINS.map(|(name, _)| name);
        if let Some((_, constant)) = TRANSLATED.into_iter().find(|(other, _)| *other == name) {
            return Ok(Code::Constant(constant));
        } else if builtins.contains(&name) {
            return Err(untranslated(&quoted(name)));
        }
        let error = Diagnostic::new(format!("{} is not defined", quoted(name)));
        Err(
            match nearest(name, self.script.definitions.keys().map(|name| &**name).chain(builtins))
            {
                Some(name) => error.help(format!("did you mean {}?", quoted(name))),
                None => error,
            },
        )
    }
}

fn untranslated(what: &str) -> Diagnostic {
    Diagnostic::new(format!("{what} has no negative translation"))
        .help("the translation covers `cc`, `s`, `rec`, `stop` and natural numerals")
}

/// Names the definition in an error that has no place of its own. It gets that of the name's use.
fn inside(definition: &Definition, mut error: Diagnostic) -> Diagnostic {
    if let Some(name) = &definition.name {
        error.message = format!("in {}: {}", quoted(name), error.message);
    }
    error
}
