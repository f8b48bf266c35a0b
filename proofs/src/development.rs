//! A checked file, and what can be asked of it.

use std::io::Read;
use std::mem::{self, ManuallyDrop};
use std::path::{Path, PathBuf};

use lamc_compiler::diagnostic::{Diagnostic, Source, quoted};
use lamc_frontend::{Definitions, witnesses};
use lamc_vm::{BigInt, Datum, Term};
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use crate::code::{Code, Global};
use crate::elaborate::unknown;
use crate::extract::{Goal, naturals};
use crate::fault;
use crate::limits::guarded;
use crate::link::{Linked, Realizers};
use crate::load::Loaded;
use crate::method::Method;
use crate::theory::{Lemma, Meaning, Scope, Theory};
use crate::{load, translate};

type Result<T> = std::result::Result<T, Diagnostic>;

/// What to give [`Machine::extract`](lamc_vm::Machine::extract).
pub struct Program {
    /// To be loaded first.
    pub definitions: Definitions,
    /// It guesses a numeral, or for several witnesses a string of numerals with spaces between.
    pub realizer: Term,
    /// What the machine does with each guess. The realizer holds the rest of the method.
    pub driver: lamc_vm::Method,
    /// The method that was asked for or chosen.
    pub method: Method,
    /// A line for each trusted lemma on which the theorem rests.
    pub trusted: Vec<String>,
}

/// The lemmas and function symbols that a file can use at its end, for scripts to call.
pub struct Lemmas {
    /// Each under its own name, with all that they need.
    pub definitions: Definitions,
    /// A line for each that has another name, since its own is that of a built-in or of a
    /// definition on which realizers rely.
    pub renamed: Vec<String>,
}

/// A lemma, as text.
pub struct Listing {
    /// With its parameters as quantifiers.
    pub statement: String,
    /// What its proof erases to, or its trusted realizer, in the syntax of scripts.
    pub term: String,
    /// What runs in place of that term, if anything does.
    pub shortcut: Option<String>,
}

/// A lemma in HA2, as text.
pub struct Translation {
    /// `A^¬¬`
    pub formula: String,
    /// `t*`, in which the name of a lemma stands for its translation.
    pub term: String,
}

/// What evaluating the statement says of a witness.
#[derive(Debug)]
pub enum Verdict {
    /// It is one.
    True,
    /// It is none.
    False,
    /// The statement is not decidable, or evaluating it met a limit. The text says which.
    Unknown(String),
}

/// A proof file that has been checked, with all that it imports.
pub struct Development {
    theory: Theory,
    scope: Scope,
    source: Source,
    files: Vec<PathBuf>,
}

impl Development {
    /// Reads and checks a file.
    pub fn from_file(path: &Path) -> Result<Self> {
        Self::from_source(load::read_file(path)?, Some(path))
    }

    /// Checks text as if it were the file `name`.
    pub fn from_text(name: &str, text: &str) -> Result<Self> {
        Self::from_reader(name, text.as_bytes())
    }

    /// Reads to the end, and checks what it read as if it were the file `name`. So with a name such
    /// as `<stdin>`, imports are relative to the working directory.
    pub fn from_reader(name: &str, reader: impl Read) -> Result<Self> {
        Self::from_source(lamc_compiler::syntax::read(name.into(), reader)?, None)
    }

    fn from_source(source: Source, path: Option<&Path>) -> Result<Self> {
        Self::check(source, path).map_err(|mut errors| errors.swap_remove(0))
    }

    /// As [`Self::from_file`], with all the errors.
    pub fn check_file(path: &Path) -> std::result::Result<Self, Vec<Diagnostic>> {
        Self::check(load::read_file(path).map_err(|error| vec![error])?, Some(path))
    }

    fn check(source: Source, path: Option<&Path>) -> std::result::Result<Self, Vec<Diagnostic>> {
        let Loaded { theory, scope, paths } =
            guarded(|| Ok(load::load(&source, path))).map_err(|error| vec![error])??;
        Ok(Self { theory, scope, source, files: paths })
    }

    /// The path of each file that was read: its own, if it came from one, and then its imports.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// All its lemmas and function symbols, as definitions.
    pub fn lemmas(&self) -> Result<Lemmas> {
        let global = |(name, meaning): (&String, &Meaning)| match meaning {
            Meaning::Lemma(index) => Some((name.clone(), Global::Lemma(*index))),
            Meaning::Symbol(symbol) => Some((name.clone(), Global::Function(symbol.clone()))),
            _ => None,
        };
        let mut named: Vec<_> = self.scope.iter().filter_map(global).collect();
        // A name that is taken falls back on one with a number, which must not be another's own.
        named.sort_by(|(a, _), (b, _)| b.cmp(a));
        guarded(|| {
            let globals = named.iter().map(|(_, global)| global.clone()).collect();
            let linked = Linked::all(&self.theory, globals);
            let note = |(name, global): &(String, Global)| {
                let given = linked.name(global);
                (given != name).then(|| {
                    format!("{} is taken, so it is loaded as {}", quoted(name), quoted(given))
                })
            };
            let renamed = named.iter().rev().filter_map(note).collect();
            Ok(Lemmas { definitions: linked.into_definitions(), renamed })
        })
    }

    /// A line for each lemma that is trusted, in the file or in what it imports.
    pub fn trusted(&self) -> Result<Vec<String>> {
        guarded(|| Ok(self.theory.lemmas.iter().filter_map(Lemma::warning).collect()))
    }

    /// The program that finds a witness of a theorem. With no `method`, the statement decides.
    pub fn program(
        &self,
        theorem: &str,
        arguments: &[BigInt],
        method: Option<Method>,
    ) -> Result<Program> {
        self.link(theorem, arguments, method, Realizers::Fast)
    }

    /// As [`Self::program`], but every lemma runs its proof, as it does in the negative translation.
    pub fn literal_program(
        &self,
        theorem: &str,
        arguments: &[BigInt],
        method: Option<Method>,
    ) -> Result<Program> {
        self.link(theorem, arguments, method, Realizers::Literal)
    }

    fn link(
        &self,
        theorem: &str,
        arguments: &[BigInt],
        method: Option<Method>,
        realizers: Realizers,
    ) -> Result<Program> {
        self.about(theorem, |lemma| {
            let goal = Goal::new(&self.theory, lemma, &naturals(arguments)?, method)?;
            let method = goal.method(method)?;
            let (linked, realizer) = if method == Method::Friedman {
                let (mut linked, process, translations) = self.translated(&goal)?;
                for (global, code) in &mut linked.definitions {
                    if let Some(translated) = translations.get(global) {
                        *code = translate::lower(translated);
                    }
                }
                (linked, goal.read_answer(translate::lower(&process)))
            } else {
                let realizer = goal.guesser(method)?;
                (Linked::new(&self.theory, &realizer, realizers), realizer)
            };
            let driver = match method {
                Method::Sigma01 | Method::Decidable => lamc_vm::Method::Sigma01,
                Method::Kamikaze => {
                    let refute = Term::lambda("x", Term::lambda("y", Term::name("y")));
                    lamc_vm::Method::Kamikaze { refute }
                }
                Method::Naive | Method::Friedman => lamc_vm::Method::Naive,
            };
            let warning = |index: usize| self.theory.lemmas[index].warning();
            let trusted = linked.lemmas().into_iter().filter_map(warning).collect();
            let (definitions, realizer) = linked.program(realizer);
            Ok(Program { definitions, realizer, driver, method, trusted })
        })
    }

    /// Evaluates the statement of a theorem at what its program gave, without the machine.
    pub fn verify(&self, theorem: &str, arguments: &[BigInt], witness: &Datum) -> Result<Verdict> {
        self.about(theorem, |lemma| {
            let goal = self.goal(lemma, arguments)?;
            let values: Option<Vec<BigUint>> = witnesses(witness)
                .and_then(|all| all.iter().rev().map(BigInt::to_biguint).collect());
            let Some(values) = values.filter(|values| values.len() == goal.witnesses) else {
                return Ok(Verdict::False);
            };
            let Some(claim) = goal.claim.as_ref().filter(|claim| claim.is_decidable()) else {
                return Ok(Verdict::Unknown("the statement is not decidable".into()));
            };
            Ok(match claim.holds(&self.theory.signature, &values) {
                Ok(true) => Verdict::True,
                Ok(false) => Verdict::False,
                Err(fault) => Verdict::Unknown(fault.in_source(&self.source).message),
            })
        })
    }

    /// A lemma's statement and its λc-term.
    pub fn listing(&self, name: &str) -> Result<Listing> {
        self.about(name, |index| {
            let (lemma, root) = (&self.theory.lemmas[index], Code::Global(Global::Lemma(index)));
            let text =
                |code: &Code, realizers| Linked::new(&self.theory, &root, realizers).text(code);
            Ok(Listing {
                statement: lemma.written.to_string(),
                term: text(&lemma.code(), Realizers::Literal),
                shortcut: self.theory.shortcut(index).map(|code| text(&code, Realizers::Fast)),
            })
        })
    }

    /// The negative translation of a lemma, once the checker of HA2 has accepted it.
    pub fn translate(&self, name: &str) -> Result<Translation> {
        self.about(name, |lemma| {
            let linked =
                Linked::new(&self.theory, &Code::Global(Global::Lemma(lemma)), Realizers::Literal);
            translate::certify(&self.theory, &linked.lemmas())?;
            let term = translate::term(&self.theory.signature, &self.theory.lemmas[lemma].code())?;
            Ok(Translation {
                formula: translate::formula(self.theory.statement(lemma))?.to_string(),
                term: linked.text(&term),
            })
        })
    }

    /// The translation of the process that extracts a theorem's witnesses, as text.
    pub fn translate_process(&self, theorem: &str, arguments: &[BigInt]) -> Result<String> {
        self.about(theorem, |lemma| {
            let (linked, process, _) = self.translated(&self.goal(lemma, arguments)?)?;
            Ok(linked.text(&process))
        })
    }

    /// The witnesses to which that process weakly reduces in HA2.
    pub fn reduce(&self, theorem: &str, arguments: &[BigInt]) -> Result<Vec<BigInt>> {
        self.about(theorem, |lemma| {
            let goal = self.goal(lemma, arguments)?;
            let (_, process, definitions) = self.translated(&goal)?;
            let witnesses =
                translate::reduce(&self.theory.signature, &definitions, &process, goal.witnesses)?;
            Ok(witnesses.into_iter().map(BigInt::from).collect())
        })
    }

    /// The translated process, what it reaches, and the certified translation of each lemma there.
    fn translated(&self, goal: &Goal) -> fault::Result<(Linked, Code, FxHashMap<Global, Code>)> {
        goal.method(Some(Method::Friedman))?;
        let process = goal.translated_process(&self.theory, goal.method(None)?)?;
        let linked = Linked::new(&self.theory, &process, Realizers::Literal);
        translate::certify(&self.theory, &linked.lemmas())?;
        let definitions = translate::definitions(&self.theory, &linked)?;
        Ok((linked, process, definitions))
    }

    fn goal(&self, lemma: usize, arguments: &[BigInt]) -> fault::Result<Goal> {
        Goal::new(&self.theory, lemma, &naturals(arguments)?, None)
    }

    /// Does a job on a lemma. An error names it, and its place.
    fn about<T: Send>(
        &self,
        name: &str,
        job: impl FnOnce(usize) -> fault::Result<T> + Send,
    ) -> Result<T> {
        let lemmas = self.scope.iter().filter(|(_, meaning)| matches!(meaning, Meaning::Lemma(_)));
        let index = match self.scope.get(name) {
            Some(Meaning::Lemma(index)) => *index,
            Some(_) => {
                return Err(Diagnostic::new(format!("{} is no lemma or theorem", quoted(name))));
            }
            None => {
                return Err(
                    unknown(name, lemmas.map(|(name, _)| name.as_str())).in_source(&self.source)
                );
            }
        };
        guarded(|| job(index).map_err(|fault| fault.in_source(&self.source))).map_err(
            |mut error| {
                error.message = format!(
                    "{}: {}: {}",
                    self.theory.lemmas[index].place,
                    quoted(name),
                    error.message
                );
                error
            },
        )
    }
}

impl Drop for Development {
    /// Derivations are dropped recursively too. With no stack for that, they are leaked.
    fn drop(&mut self) {
        let mut theory = ManuallyDrop::new(mem::take(&mut self.theory));
        let _ = guarded(|| {
            mem::take(&mut *theory);
            Ok(())
        });
    }
}
