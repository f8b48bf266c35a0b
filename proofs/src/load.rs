//! Carries out the commands of a file and of all that it imports, each file once.

use std::fs::File;
use std::path::{Path, PathBuf};

use lamc_compiler::diagnostic::{Diagnostic, Source, quoted};
use lamc_compiler::syntax::read;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::identity;
use crate::elaborate::Elaborator;
use crate::fault::{Fault, Result};
use crate::handwritten::Reader;
use crate::kernel::Standard;
use crate::limits::{self, IMPORT_DEPTH};
use crate::notation::Connective;
use crate::syntax::{self, Command, CommandKind, Word};
use crate::theory::{Evidence, Lemma, Meaning, Scope, Theory};

const PRELUDE: &str = include_str!("../library/prelude.pa2");

pub(crate) const LIBRARY: [(&str, &str); 4] = [
    ("logic", include_str!("../library/logic.pa2")),
    ("arithmetic", include_str!("../library/arithmetic.pa2")),
    ("minimum", include_str!("../library/minimum.pa2")),
    ("minimum_by_hand", include_str!("../library/minimum_by_hand.pa2")),
];

#[derive(Clone, PartialEq, Eq, Hash)]
enum Origin {
    Library(&'static str),
    File(PathBuf),
}

struct Loader {
    theory: Theory,
    prelude: Scope,
    /// What each file defines or imports, or `None` while it is being read.
    files: FxHashMap<Origin, Option<Scope>>,
    paths: Vec<PathBuf>,
    depth: usize,
}

/// A source that has been checked.
pub(crate) struct Loaded {
    pub(crate) theory: Theory,
    /// The names that it can use at its end.
    pub(crate) scope: Scope,
    /// The files that were read, each once.
    pub(crate) paths: Vec<PathBuf>,
}

/// Checks a source. If it has no `path`, its imports are relative to the path that its name spells.
pub(crate) fn load(
    source: &Source,
    path: Option<&Path>,
) -> std::result::Result<Loaded, Diagnostic> {
    let fixed = [
        ("s", Meaning::Successor),
        ("null", Meaning::Null),
        ("rec", Meaning::Recursor),
        ("cc", Meaning::Peirce),
        ("callcc", Meaning::Peirce),
        ("trivial", Meaning::Trivial),
    ];
    let standard = Standard::ALL
        .map(|symbol| (symbol.name().text.to_string(), Meaning::Symbol(symbol.name())));
    let prelude =
        fixed.into_iter().map(|(text, meaning)| (text.into(), meaning)).chain(standard).collect();
    let mut loader = Loader {
        theory: Theory::default(),
        prelude,
        files: FxHashMap::default(),
        paths: path.iter().map(PathBuf::from).collect(),
        depth: 0,
    };
    let mut defined =
        loader.file(&Source { name: "<prelude>".into(), text: PRELUDE.into() }, Path::new(""))?;
    defined.retain(
        |_, meaning| !matches!(meaning, Meaning::Notation(name) if name.id < Connective::ALL.len()),
    );
    loader.prelude.extend(defined);
    let path = path.unwrap_or(Path::new(&source.name));
    loader.files.extend(path.canonicalize().map(|path| (Origin::File(path), None)));
    let defined = loader.file(source, path)?;
    loader.prelude.extend(defined);
    Ok(Loaded { theory: loader.theory, scope: loader.prelude, paths: loader.paths })
}

pub(crate) fn read_file(path: &Path) -> std::result::Result<Source, Diagnostic> {
    let name = path.display().to_string();
    let file = File::open(path)
        .map_err(|error| Diagnostic::new(format!("cannot read {name}: {error}")))?;
    read(name, file)
}

impl Loader {
    /// What a source defines or imports.
    fn file(&mut self, source: &Source, path: &Path) -> std::result::Result<Scope, Diagnostic> {
        let commands = syntax::parse(&source.text).map_err(|fault| fault.in_source(source))?;
        let instructions = self.reserve_instructions(&commands);
        let (mut scope, mut exported, mut own) =
            (self.prelude.clone(), Scope::default(), FxHashSet::default());
        let (mut line, mut column, mut counted) = (1, 1, 0);
        for command @ Command { name, kind } in &commands {
            limits::renew_work();
            for c in source.text[counted..name.span.start].chars() {
                (line, column) = if c == '\n' { (line + 1, 1) } else { (line, column + 1) };
            }
            counted = name.span.start;
            let added = match kind {
                CommandKind::ImportFile | CommandKind::ImportLibrary => {
                    let mut imported = self.import(command, source, path)?;
                    imported.retain(|text, _| !own.contains(text));
                    imported
                }
                _ if name.text == "s" => {
                    return Err(source.error(name.span.clone(), "`s` is the successor"));
                }
                _ if !own.insert(name.text.clone()) => {
                    let message = format!("{} is defined twice in this file", quoted(&name.text));
                    return Err(source.error(name.span.clone(), message));
                }
                _ => {
                    let meaning = self.define(
                        command,
                        &scope,
                        &instructions,
                        format!("{}:{line}:{column}", source.name),
                    );
                    let meaning =
                        meaning.map_err(|fault| fault.at(&name.span).in_source(source))?;
                    meaning.map(|meaning| (name.text.clone(), meaning)).into_iter().collect()
                }
            };
            scope.extend(added.clone());
            exported.extend(added);
        }
        Ok(exported)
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

    fn define(
        &mut self,
        Command { name, kind }: &Command,
        scope: &Scope,
        instructions: &FxHashMap<String, usize>,
        place: String,
    ) -> Result<Option<Meaning>> {
        let theory = &mut self.theory;
        Ok(Some(match kind {
            CommandKind::Function(sides) => {
                let equation =
                    |(left, right): &_| Elaborator::new(theory, scope).equation(name, left, right);
                let equations = sides.iter().map(equation).collect::<Result<_>>()?;
                let symbol = theory.signature.next(&name.text);
                theory.signature.define(&name.text, equations)?;
                Meaning::Symbol(symbol)
            }
            CommandKind::Predicate(parameters, body) => {
                let (sorts, body) = Elaborator::new(theory, scope).predicate(parameters, body)?;
                Meaning::Notation(theory.notations.define(&name.text, sorts, body))
            }
            CommandKind::Lemma { parameters, statement, body, is_trusted } => {
                let proof = (!is_trusted).then_some(body);
                let (written, proof) =
                    Elaborator::new(theory, scope).lemma(parameters, statement, proof)?;
                let evidence = match proof {
                    Some(proof) => Evidence::Proved(proof),
                    None => Evidence::Trusted(Reader::new(scope, instructions).read(body)?),
                };
                Meaning::Lemma(theory.add_lemma(Lemma {
                    name: name.text.clone(),
                    place,
                    written,
                    evidence,
                })?)
            }
            CommandKind::Define(body) => {
                theory.instructions[instructions[&name.text]].1 =
                    Reader::new(scope, instructions).read(body)?;
                return Ok(None);
            }
            CommandKind::ImportFile | CommandKind::ImportLibrary => return Ok(None),
        }))
    }

    fn import(
        &mut self,
        command: &Command,
        importer: &Source,
        beside: &Path,
    ) -> std::result::Result<Scope, Diagnostic> {
        let Word { text, span } = &command.name;
        let place = |fault: Fault| fault.at(span).in_source(importer);
        let path = beside.with_file_name(text);
        let (origin, source) = if let CommandKind::ImportFile = command.kind {
            let source =
                read_file(&path).map_err(|error| error.at(importer.place(span.clone())))?;
            (Origin::File(path.canonicalize().unwrap_or_else(|_| path.clone())), source)
        } else {
            let Some((name, text)) = LIBRARY.into_iter().find(|(name, _)| name == text) else {
                let help = format!(
                    "it has {}; the path of a file goes in quotes",
                    LIBRARY.map(|(name, _)| name).join(", ")
                );
                return Err(place(
                    Fault::new(format!("the library has no {}", quoted(text))).help(help),
                ));
            };
            (Origin::Library(name), Source { name: format!("<{name}>"), text: text.into() })
        };
        match self.files.get(&origin) {
            Some(Some(scope)) => return Ok(scope.clone()),
            Some(None) => return Err(place(Fault::new(format!("{} imports itself", source.name)))),
            None => self.files.insert(origin.clone(), None),
        };
        if let Origin::File(_) = origin {
            self.paths.push(path.clone());
        }
        self.depth += 1;
        limits::require(self.depth <= IMPORT_DEPTH, "imports nest more than", IMPORT_DEPTH, "deep")
            .map_err(place)?;
        let scope = self.file(&source, &path)?;
        self.depth -= 1;
        self.files.insert(origin, Some(scope.clone()));
        Ok(scope)
    }
}
