//! The rivals: an interpreter in OCaml, and translations of λc for three optimising compilers.
//!
//! Each builds the last `Eval` of a script into a program that prints the numeral given to `stop`.

mod chez;
mod ghc;
mod ocaml;
mod translate;

use std::collections::BTreeMap;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Arc;

use lamc_compiler::builtin::{BUILTINS, Builtin, Primitive};
use lamc_compiler::datum::Datum;
use lamc_compiler::syntax::{self, load_file};
use lamc_compiler::term::{Definition, Node, NodeId};

use self::translate::translate;

/// The compilers need minutes or more for a script with more nodes than this.
const MOST_NODES: usize = 50_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Peer {
    Interpreter,
    Ocaml,
    Chez,
    Ghc,
}

impl Peer {
    pub(crate) const ALL: [Self; 4] = [Self::Interpreter, Self::Ocaml, Self::Chez, Self::Ghc];
    pub(crate) const COMPILERS: [Self; 3] = [Self::Ocaml, Self::Chez, Self::Ghc];

    pub(crate) fn name(self) -> &'static str {
        ["OCaml interpreter", "ocamlopt", "Chez", "GHC"][self as usize]
    }

    pub(crate) fn packages(self) -> &'static str {
        match self {
            Self::Interpreter | Self::Ocaml => "ocaml-nox ocaml-findlib libzarith-ocaml-dev",
            Self::Chez => "chezscheme",
            Self::Ghc => "ghc",
        }
    }

    pub(crate) fn is_installed(self) -> bool {
        let probe = match self {
            Self::Interpreter | Self::Ocaml => {
                "ocamlfind query zarith && ocamlfind ocamlopt -version"
            }
            Self::Chez => "chezscheme --version || scheme --version",
            Self::Ghc => "ghc --version",
        };
        shell(probe, Path::new("."))
    }

    /// Returns the command that runs the script, or why there is none.
    pub(crate) fn build(self, script: &Path, folder: &Path) -> Result<Vec<String>, String> {
        let (program, folder) =
            (Program::read(script)?, folder.join(self.name().replace(' ', "-")));
        if self != Self::Interpreter
            && program.terms().map(|term| term.nodes.len()).sum::<usize>() > MOST_NODES
        {
            return Err(format!("it has more than {MOST_NODES} nodes, which is not tried"));
        }
        let path = |name: &str| folder.join(name).display().to_string();
        let scheme =
            if shell("chezscheme --version", Path::new(".")) { "chezscheme" } else { "scheme" };
        let (files, build, command) = match self {
            Self::Interpreter => (
                vec![
                    ("main.ml", ocaml::INTERPRETER.into()),
                    ("term.txt", ocaml::prefix_form(&program)),
                ],
                ocaml::BUILD.into(),
                vec![path("main"), path("term.txt")],
            ),
            Self::Ocaml => (
                vec![("main.ml", translate(&program, &ocaml::Ocaml))],
                ocaml::BUILD.into(),
                vec![path("main")],
            ),
            Self::Chez => (
                vec![("main.ss", translate(&program, &chez::Chez))],
                format!(r#"echo '(optimize-level 3) (compile-program "main.ss")' | {scheme} -q"#),
                vec![scheme.into(), "--program".into(), path("main.so")],
            ),
            Self::Ghc => (
                vec![("Main.hs", translate(&program, &ghc::Ghc))],
                ghc::BUILD.into(),
                vec![path("main")],
            ),
        };
        std::fs::create_dir_all(&folder).map_err(|error| error.to_string())?;
        for (name, text) in files {
            std::fs::write(folder.join(name), text).map_err(|error| error.to_string())?;
        }
        if shell(&build, &folder) { Ok(command) } else { Err("the compiler fails on it".into()) }
    }
}

fn shell(script: &str, folder: &Path) -> bool {
    let mut command = Command::new("sh");
    command
        .args(["-c", script])
        .current_dir(folder)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    command.status().is_ok_and(|status| status.success())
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
