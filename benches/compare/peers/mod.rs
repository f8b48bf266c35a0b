//! The rivals: an interpreter in OCaml, and translations of λc for three optimising compilers.
//!
//! Each builds the last `Eval` of a script into a program that prints the numeral given to `stop`.
//! C stands beside them as the limit: it builds a program that was written for the same task.

mod cache;
mod chez;
mod ghc;
mod ocaml;
mod translate;

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;

use lamc_compiler::builtin::{BUILTINS, Builtin, Primitive};
use lamc_compiler::datum::Datum;
use lamc_compiler::syntax::{self, load_file};
use lamc_compiler::term::{Definition, Node, NodeId};

use self::cache::Build;
use self::translate::{Language, translate};
use crate::SCRATCH;

/// No compiler would finish with a script of more nodes than this, and they take gigabytes to try.
const MOST_NODES: usize = 400_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Peer {
    Interpreter,
    Ocaml,
    Chez,
    Ghc,
    C,
}

impl Peer {
    pub(crate) const ALL: [Self; 5] =
        [Self::Interpreter, Self::Ocaml, Self::Chez, Self::Ghc, Self::C];
    pub(crate) const COMPILERS: [Self; 3] = [Self::Ocaml, Self::Chez, Self::Ghc];

    pub(crate) fn name(self) -> &'static str {
        ["OCaml interpreter", "ocamlopt", "Chez", "GHC", "C"][self as usize]
    }

    pub(crate) fn packages(self) -> &'static str {
        match self {
            Self::Interpreter | Self::Ocaml => "ocaml-nox ocaml-findlib libzarith-ocaml-dev",
            Self::Chez => "chezscheme",
            Self::Ghc => "ghc",
            Self::C => "build-essential",
        }
    }

    /// `None` if it is not installed.
    pub(crate) fn version(self) -> Option<String> {
        shell(match self {
            Self::Interpreter | Self::Ocaml => {
                "ocamlfind query -format %v zarith && ocamlfind ocamlopt -version"
            }
            Self::Chez => "chezscheme --version || scheme --version",
            Self::Ghc => "ghc --version",
            Self::C => "cc --version",
        })
    }

    /// Returns the command that runs the source, or why there is none. For all but C it is a script.
    pub(crate) fn build(self, source: &Path) -> Result<Vec<String>, String> {
        let scheme = if shell("command -v chezscheme").is_some() { "chezscheme" } else { "scheme" };
        let (files, command) = match self {
            Self::Interpreter => (
                vec![
                    ("main.ml", ocaml::INTERPRETER.into()),
                    ("term.txt", ocaml::prefix_form(&Program::read(source)?)),
                ],
                ocaml::BUILD.into(),
            ),
            Self::Ocaml => {
                (vec![("main.ml", translation(source, ocaml::Ocaml)?)], ocaml::BUILD.into())
            }
            Self::Chez => {
                (vec![("main.ss", translation(source, chez::Chez)?)], chez::build(scheme))
            }
            Self::Ghc => (vec![("Main.hs", translation(source, ghc::Ghc)?)], ghc::BUILD.into()),
            Self::C => {
                let text = std::fs::read_to_string(source).map_err(|error| error.to_string())?;
                (vec![("main.c", text)], "cc -O2 main.c -o main".into())
            }
        };
        let build = Build { version: self.version().unwrap_or_default(), files, command };
        let name = source.file_stem().unwrap_or_default().display();
        let label = format!("{name}-{}", self.name().replace(' ', "-"));
        let folder = build.folder(&Path::new(SCRATCH).join("peers"), &label)?;
        let path = |name: &str| folder.join(name).display().to_string();
        Ok(match self {
            Self::Interpreter => vec![path("main"), path("term.txt")],
            Self::Chez => vec![scheme.into(), "--program".into(), path("main.so")],
            Self::Ocaml | Self::Ghc | Self::C => vec![path("main")],
        })
    }
}

fn translation(script: &Path, language: impl Language + Sync) -> Result<String, String> {
    let program = Program::read(script)?;
    if program.terms().map(|term| term.nodes.len()).sum::<usize>() > MOST_NODES {
        return Err(format!("it has more than {MOST_NODES} nodes, which is not tried"));
    }
    // The translation recurses as deep as the term is.
    std::thread::scope(|scope| {
        let deep = std::thread::Builder::new().stack_size(1 << 30);
        let thread = deep.spawn_scoped(scope, || translate(&program, &language));
        Ok(thread.expect("a thread starts").join().expect("the script is translated"))
    })
}

/// All that a line for the shell prints, if it succeeds.
fn shell(line: &str) -> Option<String> {
    let output = Command::new("sh").args(["-c", line]).output().ok()?;
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    output.status.success().then_some(text)
}

/// The last `Eval` of a script, and the definitions that it reaches.
struct Program {
    definitions: BTreeMap<String, Arc<Definition>>,
    main: Arc<Definition>,
}

/// What a free name means.
#[derive(Clone, Copy)]
enum Global<'a> {
    Defined(&'a str, &'a Definition),
    Builtin(Builtin),
}

impl Program {
    fn read(script: &Path) -> Result<Self, String> {
        let mut commands = load_file(script).map_err(|error| error.to_string())?;
        let last = commands.iter().rposition(|command| matches!(command, syntax::Command::Eval(_)));
        commands.truncate(last.map_or(0, |last| last + 1));
        let Some(syntax::Command::Eval(main)) = commands.pop() else {
            return Err("it has no Eval".into());
        };
        let mut unreached = BTreeMap::new();
        for command in commands {
            if let syntax::Command::Define(definition) = command {
                unreached
                    .insert(definition.name.as_deref().unwrap_or_default().to_owned(), definition);
            }
        }
        let (mut definitions, mut work) = (BTreeMap::new(), vec![main.clone()]);
        while let Some(term) = work.pop() {
            for (name, definition) in
                term.globals.iter().filter_map(|used| unreached.remove_entry(&*used.name))
            {
                work.push(definition.clone());
                definitions.insert(name, definition);
            }
        }
        let program = Self { definitions, main };
        let is_covered = program.terms().all(|term| program.is_covered(term));
        if is_covered {
            Ok(program)
        } else {
            Err("the peers have no strings, `print` or `quote`".into())
        }
    }

    fn terms(&self) -> impl Iterator<Item = &Definition> {
        self.definitions.values().chain([&self.main]).map(|term| &**term)
    }

    fn is_covered(&self, term: &Definition) -> bool {
        let is_covered = |name: &str| match self.named(name) {
            Some(Global::Builtin(Builtin::Primitive(primitive))) => primitive.is_arithmetic(),
            Some(Global::Builtin(Builtin::Print | Builtin::Quote)) | None => false,
            Some(_) => true,
        };
        term.globals.iter().all(|used| is_covered(&used.name))
            && term.data.iter().all(|d| matches!(d, Datum::Numeral(_)))
    }

    fn named(&self, name: &str) -> Option<Global<'_>> {
        let defined = self
            .definitions
            .get_key_value(name)
            .map(|(name, definition)| Global::Defined(name, definition));
        defined
            .or_else(|| BUILTINS.iter().find(|row| row.0 == name).map(|row| Global::Builtin(row.1)))
    }

    /// The instruction at a node, if it is one.
    fn instruction(&self, term: &Definition, node: NodeId) -> Option<Global<'_>> {
        match term[node] {
            Node::Global(index) => self.named(&term.globals[index as usize].name),
            Node::Builtin(builtin) => Some(Global::Builtin(builtin)),
            _ => None,
        }
    }
}

/// The name of a primitive in every peer's prelude. A unary one is given 1 as its second operand.
fn operator(primitive: Primitive) -> &'static str {
    match primitive {
        Primitive::Plus | Primitive::Succ | Primitive::NatSucc => "plus",
        Primitive::Minus | Primitive::Pred | Primitive::NatPred => "minus",
        Primitive::Mult => "times",
        Primitive::Div => "quotient_down",
        Primitive::Mod => "remainder_down",
        Primitive::Le => "at_most",
        Primitive::Lt => "below",
        _ => "same",
    }
}
