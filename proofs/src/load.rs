//! Carries out the commands of a file and of all that it imports, each file once.
//!
//! An error does not end the check. A lemma whose proof is wrong keeps its statement, and any other
//! definition with an error leaves its name [broken](Meaning::Broken). A source with any error
//! gives its errors and nothing else.

use std::fs::File;
use std::path::{Path, PathBuf};

use lamc_compiler::diagnostic::{Diagnostic, Source, quoted};
use lamc_compiler::syntax::read;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::identity;
use crate::define::Definer;
use crate::fault::{Cause, Fault};
use crate::kernel::Standard;
use crate::library;
use crate::limits::{self, ERRORS, IMPORT_DEPTH};
use crate::notation::Connective;
use crate::syntax::{self, Command, CommandKind, Word};
use crate::theory::{Meaning, Scope, Theory};

#[derive(Clone, PartialEq, Eq, Hash)]
enum Origin {
    Library(&'static str),
    File(PathBuf),
}

#[derive(Default)]
struct Loader {
    theory: Theory,
    prelude: Scope,
    /// What each file defines or imports, or `None` while it is being read.
    files: FxHashMap<Origin, Option<Scope>>,
    paths: Vec<PathBuf>,
    depth: usize,
    errors: Vec<Diagnostic>,
}

/// A source that has been checked.
pub(crate) struct Loaded {
    pub(crate) theory: Theory,
    /// The names that it can use at its end.
    pub(crate) scope: Scope,
    /// The files that were read, each once.
    pub(crate) paths: Vec<PathBuf>,
}

/// The error after which the rest cannot be checked, as when it is unknown what an import defines.
type Fatal = Diagnostic;

/// Checks a source. If it has no `path`, its imports are relative to the path that its name spells.
pub(crate) fn load(source: &Source, path: Option<&Path>) -> Result<Loaded, Vec<Diagnostic>> {
    let mut loader =
        Loader { paths: path.iter().map(PathBuf::from).collect(), ..Loader::default() };
    let fatal = loader.root(source, path.unwrap_or(Path::new(&source.name))).err();
    let Loader { theory, prelude: scope, paths, mut errors, .. } = loader;
    errors.extend(fatal);
    if errors.is_empty() { Ok(Loaded { theory, scope, paths }) } else { Err(errors) }
}

pub(crate) fn read_file(path: &Path) -> Result<Source, Diagnostic> {
    let name = path.display().to_string();
    let file = File::open(path)
        .map_err(|error| Diagnostic::new(format!("cannot read {name}: {error}")))?;
    read(name, file)
}

impl Loader {
    /// Adds all that the prelude and then a source define to `self.prelude`.
    fn root(&mut self, source: &Source, path: &Path) -> Result<(), Fatal> {
        let fixed = [
            ("s", Meaning::Successor),
            ("null", Meaning::Null),
            ("rec", Meaning::Recursor),
            ("cc", Meaning::Peirce),
            ("callcc", Meaning::Peirce),
            ("trivial", Meaning::Trivial),
        ];
        self.prelude.extend(fixed.map(|(text, meaning)| (text.into(), meaning)));
        self.prelude.extend(
            Standard::ALL
                .map(|symbol| (symbol.name().text.to_string(), Meaning::Symbol(symbol.name()))),
        );
        let prelude = Source { name: "<prelude>".into(), text: library::PRELUDE.into() };
        let mut defined = self.file(&prelude, Path::new(""))?;
        defined.retain(
            |_, meaning| !matches!(meaning, Meaning::Notation(name) if name.id < Connective::ALL.len()),
        );
        self.prelude.extend(defined);
        self.files.extend(path.canonicalize().map(|path| (Origin::File(path), None)));
        let defined = self.file(source, path)?;
        self.prelude.extend(defined);
        Ok(())
    }

    /// What a source defines or imports.
    fn file(&mut self, source: &Source, path: &Path) -> Result<Scope, Fatal> {
        let commands = syntax::parse(&source.text);
        let instructions = self.reserve_instructions(&commands);
        let (mut scope, mut exported, mut own) =
            (self.prelude.clone(), Scope::default(), FxHashSet::default());
        let (mut line, mut column, mut counted) = (1, 1, 0);
        for command @ Command { name, kind, .. } in &commands {
            limits::renew_work();
            // After a cut, even the prelude's definitions may be missing.
            limits::spend(0).map_err(Fault::unplaced)?;
            for c in source.text[counted..name.span.start].chars() {
                (line, column) = if c == '\n' { (line + 1, 1) } else { (line, column + 1) };
            }
            counted = name.span.start;
            let mut faults: Vec<_> = command.fault.iter().cloned().collect();
            let mut added = Scope::default();
            match kind {
                CommandKind::ImportFile | CommandKind::ImportLibrary => {
                    self.report(faults.drain(..), command, source)?;
                    added = self.import(command, source, path)?;
                    added.retain(|text, _| !own.contains(text));
                }
                _ if name.text.is_empty() => {}
                _ if name.text == "s" => faults.push(Fault::new("`s` is the successor")),
                _ if !own.insert(name.text.clone()) => {
                    let message = format!("{} is defined twice in this file", quoted(&name.text));
                    faults.push(Fault::new(message));
                }
                _ => {
                    let (theory, text) = (&mut self.theory, &source.text);
                    let place = format!("{}:{line}:{column}", source.name);
                    let definer =
                        Definer { theory, scope: &scope, instructions: &instructions, text };
                    let meaning = definer.define(command, place, &mut faults);
                    added.extend(meaning.map(|meaning| (name.text.clone(), meaning)));
                }
            }
            self.report(faults.into_iter(), command, source)?;
            scope.extend(added.clone());
            exported.extend(added);
        }
        Ok(exported)
    }

    fn report(
        &mut self,
        faults: impl Iterator<Item = Fault>,
        command: &Command,
        source: &Source,
    ) -> Result<(), Fatal> {
        for fault in faults {
            if let Some(keyword) = &command.keyword {
                return Err(syntax::missing_terminator(keyword).in_source(source));
            }
            if self.errors.len() == ERRORS {
                return Err(Diagnostic::new(format!("the check ends here, after {ERRORS} errors")));
            }
            // An echo is dropped only in favour of an error that refuses the file.
            if fault.cause != Cause::Echo || self.errors.is_empty() {
                self.errors.push(fault.at(&command.name.span).in_source(source));
            }
        }
        Ok(())
    }

    /// Numbers a file's `Define`s first, since they may call each other in any order.
    fn reserve_instructions(&mut self, commands: &[Command]) -> FxHashMap<String, usize> {
        let defines =
            commands.iter().filter(|command| matches!(command.kind, CommandKind::Define(_)));
        let instructions = &mut self.theory.instructions;
        let reserve = |Command { name, .. }: &Command| {
            instructions.push((name.text.clone(), identity()));
            (name.text.clone(), instructions.len() - 1)
        };
        defines.map(reserve).collect()
    }

    fn import(
        &mut self,
        command: &Command,
        importer: &Source,
        beside: &Path,
    ) -> Result<Scope, Fatal> {
        let Word { text, span } = &command.name;
        let place = |fault: Fault| fault.at(span).in_source(importer);
        let path = beside.with_file_name(text);
        let (origin, source) = if let CommandKind::ImportFile = command.kind {
            let source =
                read_file(&path).map_err(|error| error.at(importer.place(span.clone())))?;
            (Origin::File(path.canonicalize().unwrap_or_else(|_| path.clone())), source)
        } else {
            let (name, text) = library::part(text).map_err(place)?;
            (Origin::Library(name), Source { name: format!("<{name}>"), text: text.into() })
        };
        match self.files.get(&origin) {
            Some(Some(scope)) => return Ok(scope.clone()),
            Some(None) => return Err(place(Fault::new(format!("{} imports itself", source.name)))),
            None => self.files.insert(origin.clone(), None),
        };
        self.depth += 1;
        limits::require(self.depth <= IMPORT_DEPTH, "imports nest more than", IMPORT_DEPTH, "deep")
            .map_err(place)?;
        if let Origin::File(_) = origin {
            self.paths.push(path.clone());
        }
        let mut scope = self.file(&source, &path)?;
        if let Origin::Library(_) = origin {
            scope.retain(|name, _| !library::is_private(name));
        }
        self.depth -= 1;
        self.files.insert(origin, Some(scope.clone()));
        Ok(scope)
    }
}
