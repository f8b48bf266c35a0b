//! Coq's declarations, each fetched from the plugin when it is first needed. A proof that its
//! statement replaces is never read.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rustc_hash::FxHashMap;

use crate::Result;
use crate::answer::{Answer, encode, malformed};
use crate::build::{Coq, interrupted};
use crate::known::{Numbers, Primitive, STANDARD, all_names, old_name, primitive};
use crate::term::{Global, Node, Term};

/// The number of a constant that Coq need not have: the excluded middle, where a proof assumes it.
const EXCLUDED_MIDDLE: Global = Global::MAX;

pub(crate) struct Constant {
    /// With its whole path, as Coq 8.16 would have it.
    pub(crate) name: String,
    /// The same as this Coq has it.
    pub(crate) path: String,
    pub(crate) ty: Term,
    pub(crate) has_body: bool,
    /// Whether the user's file declares it, and not a library.
    pub(crate) is_own: bool,
    /// Whether the standard library does, and not a file that is named like its root.
    pub(crate) is_standard: bool,
    pub(crate) primitive: Option<Primitive>,
}

pub(crate) struct Inductive {
    /// With its whole path, as Coq 8.16 would have it.
    pub(crate) name: String,
    pub(crate) numbers: Option<Numbers>,
    pub(crate) is_coinductive: bool,
    /// Whether a constructor's field mentions the type itself, or one that is defined with it.
    pub(crate) is_recursive: bool,
    pub(crate) parameters: usize,
    pub(crate) ty: Term,
    pub(crate) constructors: Vec<Constructor>,
}

pub(crate) struct Constructor {
    pub(crate) name: String,
    pub(crate) fields: usize,
    /// A product over the parameters, then the fields.
    pub(crate) ty: Term,
}

/// How the user writes the values of an inductive type.
pub(crate) struct Spelling {
    /// The names of its fields, if it is a record. One without a name is `_`.
    pub(crate) projections: Vec<String>,
    /// Each one's name, and whether each of its first arguments is implicit.
    pub(crate) constructors: Vec<(String, Vec<bool>)>,
}

/// One way to apply the theorem to the user's arguments.
pub(crate) struct Application {
    pub(crate) theorem: Term,
    pub(crate) steps: Vec<Step>,
}

pub(crate) enum Step {
    Argument(Term),
    /// One that got no argument: its text, and its proof if it follows from the excluded middle.
    Premise(String, Option<Term>),
    /// One of the two implications of an equivalence.
    Direction(usize),
}

/// A step along a statement that has no arguments yet.
pub(crate) enum Outlined {
    /// Its text, and whether it is implicit or follows from the excluded middle.
    Binder(String, bool),
    Direction(usize),
}

type Cache<T> = RefCell<FxHashMap<Global, T>>;

pub(crate) struct Library {
    coq: RefCell<Coq>,
    is_stopped: Arc<AtomicBool>,
    constants: Cache<Rc<Constant>>,
    bodies: Cache<Term>,
    derivations: Cache<Option<Term>>,
    inductives: Cache<Rc<Inductive>>,
}

impl Library {
    pub(crate) fn new(coq: Coq, is_stopped: Arc<AtomicBool>) -> Self {
        let (constants, bodies, derivations, inductives) = Default::default();
        Self { coq: RefCell::new(coq), is_stopped, constants, bodies, derivations, inductives }
    }

    /// The first way to apply a theorem. There is one, or else an error.
    pub(crate) fn apply(&self, theorem: &str, arguments: &[String]) -> Result<Option<Application>> {
        let texts = [theorem].into_iter().chain(arguments.iter().map(String::as_str));
        let words: Vec<_> = texts.map(encode).collect();
        self.ask(&format!("apply {}", words.join(" ")), |answer| self.application(answer))
    }

    pub(crate) fn next_application(&self) -> Result<Option<Application>> {
        self.ask("next", |answer| self.application(answer))
    }

    fn application(&self, answer: &mut Answer<'_>) -> Result<Option<Application>> {
        let step = |answer: &mut Answer<'_>| match answer.word()? {
            "argument" => answer.term().map(Step::Argument),
            "premise" => Ok(Step::Premise(answer.text()?, self.classical_proof(answer)?)),
            "direction" => answer.number().map(Step::Direction),
            _ => Err(malformed()),
        };
        let is_found = answer.flag()?;
        let read = || Ok(Application { theorem: answer.term()?, steps: answer.all(step)? });
        is_found.then(read).transpose()
    }

    /// The axioms that the last application rests on, and the name of something in it that Coq took
    /// with a check turned off. The proofs of the standard library are not read, but for those under
    /// the prefixes `opened`.
    pub(crate) fn axioms(&self, opened: &[&str]) -> Result<(Vec<Global>, Option<String>)> {
        let closed = all_names(STANDARD).map(|prefix| format!(" -{prefix}"));
        let opened = opened.iter().flat_map(|it| all_names(it)).map(|prefix| format!(" +{prefix}"));
        let rules: String = closed.chain(opened).collect();
        self.ask(&format!("axioms{rules}"), |answer| {
            Ok((answer.all(Answer::number)?, answer.all(Answer::word)?.pop().map(String::from)))
        })
    }

    /// Whether Coq runs with an impredicative `Set`, which refutes choice and description.
    pub(crate) fn is_impredicative(&self) -> Result<bool> {
        self.ask("impredicative", |answer| answer.flag())
    }

    /// Fails once the work is to be given up. All that takes long passes through here.
    pub(crate) fn go_on(&self) -> Result<()> {
        if self.is_stopped.load(Relaxed) { Err(interrupted()) } else { Ok(()) }
    }

    /// The type `nat`, and the constants of the source.
    pub(crate) fn declared(&self) -> Result<(Term, Vec<Global>)> {
        let name = self.coq.borrow().library.as_ref().map(|name| format!(" {name}"));
        let question = format!("constants{}", name.unwrap_or_default());
        self.ask(&question, |answer| Ok((answer.term()?, answer.all(Answer::number)?)))
    }

    /// A constant's shortest name, and its binders for each direction of each equivalence.
    pub(crate) fn outline(&self, constant: Global) -> Result<(String, Vec<Vec<Outlined>>)> {
        let step = |answer: &mut Answer<'_>| match answer.word()? {
            "binder" => Ok(Outlined::Binder(answer.text()?, answer.flag()?)),
            _ => answer.number().map(Outlined::Direction),
        };
        self.ask(&format!("outline {constant}"), |answer| {
            Ok((answer.word()?.to_owned(), answer.all(|answer| answer.all(step))?))
        })
    }

    /// A proof of an axiom from the excluded middle, if Coq finds one.
    pub(crate) fn derivation(&self, axiom: Global) -> Result<Option<Term>> {
        self.fetch(&self.derivations, "derive", axiom, |answer| self.classical_proof(answer))
    }

    /// The plugin's proof is a function of the excluded middle.
    fn classical_proof(&self, answer: &mut Answer<'_>) -> Result<Option<Term>> {
        let Some(proof) = answer.optional_term()? else { return Ok(None) };
        let Node::Lambda(binder) = proof.node() else { return Err(malformed()) };
        let (name, path, ty) = ("classic".into(), "classic".into(), binder.ty.clone());
        let axiom = Constant {
            name,
            path,
            ty,
            has_body: false,
            is_own: false,
            is_standard: true,
            primitive: None,
        };
        self.constants.borrow_mut().insert(EXCLUDED_MIDDLE, Rc::new(axiom));
        Ok(Some(binder.body.instantiate(&[Term::new(Node::Constant(EXCLUDED_MIDDLE))])))
    }

    /// Whether a term is the constant of that name.
    pub(crate) fn is_named(&self, term: &Term, name: &str) -> Result<bool> {
        let Node::Constant(constant) = *term.node() else { return Ok(false) };
        Ok(self.constant(constant)?.name == name)
    }

    pub(crate) fn spelling(&self, inductive: Global) -> Result<Spelling> {
        let name = |answer: &mut Answer<'_>| answer.word().map(str::to_owned);
        self.ask(&format!("spelling {inductive}"), |answer| {
            let projections = answer.all(name)?;
            let constructors =
                answer.all(|answer| Ok((name(answer)?, answer.all(Answer::flag)?)))?;
            Ok(Spelling { projections, constructors })
        })
    }

    pub(crate) fn constant(&self, constant: Global) -> Result<Rc<Constant>> {
        self.fetch(&self.constants, "constant", constant, |answer| {
            let path = answer.word()?.to_owned();
            let (name, ty, has_body) = (old_name(&path), answer.term()?, answer.flag()?);
            let is_standard = answer.flag()? && name.starts_with(STANDARD);
            let own = self.coq.borrow().own.as_ref().map(|own| format!("{own}."));
            let is_own = own.is_some_and(|own| path.starts_with(&own));
            Ok(Rc::new(Constant {
                primitive: primitive(&name),
                name,
                path,
                ty,
                has_body,
                is_own,
                is_standard,
            }))
        })
    }

    /// An axiom has none.
    pub(crate) fn body(&self, constant: Global) -> Result<Option<Term>> {
        let fetch = || self.fetch(&self.bodies, "body", constant, |answer| answer.term());
        self.constant(constant)?.has_body.then(fetch).transpose()
    }

    pub(crate) fn inductive(&self, inductive: Global) -> Result<Rc<Inductive>> {
        self.fetch(&self.inductives, "inductive", inductive, |answer| {
            let name = old_name(answer.word()?);
            let (is_coinductive, is_mutual) = (answer.flag()?, answer.flag()?);
            let parameters = answer.number()?;
            let ty = answer.term()?;
            let constructors = answer.all(|answer| {
                let name = answer.word()?.to_owned();
                Ok(Constructor { name, fields: answer.number()?, ty: answer.term()? })
            })?;
            let mut mentions = 0;
            for constructor in &constructors {
                constructor.ty.walk(&mut |node| {
                    mentions += usize::from(*node == Node::Inductive(inductive));
                });
            }
            let is_recursive = is_mutual || mentions > constructors.len();
            Ok(Rc::new(Inductive {
                numbers: Numbers::named(&name),
                name,
                is_coinductive,
                is_recursive,
                parameters,
                ty,
                constructors,
            }))
        })
    }

    fn ask<T>(&self, question: &str, read: impl FnOnce(&mut Answer<'_>) -> Result<T>) -> Result<T> {
        let words = self.coq.borrow_mut().ask(question)?;
        read(&mut Answer::new(&words))
    }

    fn fetch<T: Clone>(
        &self,
        cache: &Cache<T>,
        question: &str,
        global: Global,
        read: impl FnOnce(&mut Answer<'_>) -> Result<T>,
    ) -> Result<T> {
        if let Some(known) = cache.borrow().get(&global) {
            return Ok(known.clone());
        }
        let value = self.ask(&format!("{question} {global}"), read)?;
        cache.borrow_mut().insert(global, value.clone());
        Ok(value)
    }
}

/// A name without its path.
pub(crate) fn short(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}
