//! The Coq that is installed: its programs, its version and its libraries.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::cache::{Cache, Key};
use super::children::Children;
use crate::known;
use crate::{Error, Result};

pub(super) type Version = (u32, u32);

const TESTED: [Version; 3] = [(8, 16), (8, 20), (9, 2)];
/// From here on Coq is Rocq.
pub(super) const ROCQ: Version = (9, 0);
pub(super) const INSTALL: &str = "on Debian, install coq and libcoq-core-ocaml-dev; \
                                  with opam, run `opam install rocq-prover`";
/// The variables that list folders of installed libraries.
const LIBRARY_PATHS: [&str; 2] = ["ROCQPATH", "COQPATH"];
/// The others on which it depends what Coq's programs are, and what they find.
const VARIABLES: [&str; 8] = [
    "COQLIB",
    "ROCQLIB",
    "COQCORELIB",
    "ROCQRUNTIMELIB",
    "OCAMLFIND",
    "OCAMLPATH",
    "OPAM_SWITCH_PREFIX",
    "XDG_DATA_HOME",
];

pub(super) struct Toolchain {
    /// `rocq`, which has subcommands, or `coqc`.
    program: PathBuf,
    pub(super) version: Version,
    /// The output of `-config`.
    settings: String,
    /// Stands for all that Coq makes with this toolchain.
    pub(super) key: Key,
}

impl Toolchain {
    pub(super) fn find(children: &Children<'_>, cache: &Cache) -> Result<Self> {
        let path = env::var_os("PATH").unwrap_or_default();
        let folders =
            env::var_os("COQBIN").map(PathBuf::from).into_iter().chain(env::split_paths(&path));
        let names = ["rocq", "coqc"].map(|name| format!("{name}{}", env::consts::EXE_SUFFIX));
        let mut programs = folders.flat_map(|folder| names.clone().map(|name| folder.join(name)));
        let program = programs.find(|program| program.is_file());
        let program = program.and_then(|program| std::path::absolute(program).ok());
        let program = program.ok_or_else(|| {
            Error::new(format!("cannot run coqc or rocq: neither is on the PATH\n{INSTALL}"))
        })?;

        let stamp = program.metadata().map(|data| (data.len(), data.modified().ok())).ok();
        let values = VARIABLES.map(|name| env::var_os(name).unwrap_or_default());
        let key = Key::new().and_all([&program]).and(format!("{stamp:?}")).and_all(values);
        let key = key.and_all(library_paths());
        let mut toolchain = Self { program, version: (0, 0), settings: String::new(), key };
        let ask = |option| {
            let output = cache.get_or(&toolchain.key.and(option), || {
                children.run(toolchain.coqc().arg(option))?.map_err(|log| {
                    Error::new(format!("{} does not work\n{log}", toolchain.program.display()))
                })
            });
            output.map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
        };
        let (version, settings) = (ask("-print-version")?, ask("-config")?);
        let mut numbers = version.split(|c: char| !c.is_ascii_digit()).map(str::parse);
        toolchain.version = match (numbers.next(), numbers.next()) {
            (Some(Ok(major)), Some(Ok(minor))) => (major, minor),
            _ => return Err(Error::new(format!("Coq gives no version: {INSTALL}"))),
        };
        if toolchain.version < TESTED[0] {
            return Err(Error::new(format!("this Coq is too old{}", toolchain.caveat())));
        }
        (toolchain.key, toolchain.settings) = (toolchain.key.and(version).and(&settings), settings);
        Ok(toolchain)
    }

    /// A line to add to a failure, if this version is not one of those that are tested.
    pub(super) fn caveat(&self) -> String {
        if TESTED.contains(&self.version) {
            return String::new();
        }
        let show = |(major, minor): Version| format!("{major}.{minor}");
        let tested = TESTED.map(show).join(", ");
        format!("\nCoq is {} here, and lamc is tested with {tested}", show(self.version))
    }

    pub(super) fn coqc(&self) -> Command {
        self.command("compile", "coqc")
    }

    pub(super) fn coqdep(&self) -> Command {
        self.command("dep", "coqdep")
    }

    fn command(&self, subcommand: &str, program: &str) -> Command {
        let is_rocq = self.program.file_stem().is_some_and(|name| name == "rocq");
        let mut command =
            Command::new(self.program.with_file_name(if is_rocq { "rocq" } else { program }));
        command.args(is_rocq.then_some(subcommand));
        // Coq runs in another folder, and each version reads its own variable.
        if let Some(paths) = env::join_paths(library_paths()).ok().filter(|paths| !paths.is_empty())
        {
            command.envs(LIBRARY_PATHS.map(|name| (name, &paths)));
        }
        command
    }

    fn setting(&self, name: &str) -> Option<&Path> {
        self.settings
            .lines()
            .find_map(|line| line.strip_prefix(name)?.strip_prefix('='))
            .map(Path::new)
    }

    /// The `ocamlfind` that Coq was built with, set to find Coq's own OCaml libraries.
    pub(super) fn ocamlfind(&self) -> Command {
        let own = self.setting("OCAMLFIND").filter(|program| program.is_file());
        let mut command = Command::new(own.unwrap_or(Path::new("ocamlfind")));
        let runtime = self.setting("COQCORELIB").and_then(|folder| folder.canonicalize().ok());
        prepend(&mut command, "PATH", own.and_then(Path::parent));
        prepend(&mut command, "OCAMLPATH", runtime.as_deref().and_then(Path::parent));
        command
    }

    /// The folders of installed libraries, each with the prefix of its names.
    fn roots(&self) -> Option<impl Iterator<Item = (PathBuf, &'static str)>> {
        let home = self.setting("COQLIB")?;
        let core = if self.version < ROCQ { known::STANDARD } else { known::ROCQ_ROOTS[0] };
        let others = library_paths().into_iter().chain([home.join("user-contrib")]);
        Some(others.map(|root| (root, "")).chain([(home.join("theories"), core)]))
    }

    /// The source of an installed library. The standard one has none here, so that it reads the same
    /// in every version.
    pub(super) fn installed_source(&self, name: &str) -> Option<PathBuf> {
        let below = PathBuf::from_iter(name.split('.')).with_extension("v");
        let is_standard = known::old_name(name).starts_with(known::STANDARD);
        self.roots()?.map(|(root, _)| root.join(&below)).find(|file| !is_standard && file.is_file())
    }

    /// The name of the library of which a file is the installed source.
    pub(super) fn installed_name(&self, file: &Path) -> Option<String> {
        let file = file.canonicalize().ok()?;
        self.roots()?.find_map(|(root, prefix)| {
            let below = file.strip_prefix(root.canonicalize().ok()?).ok()?.with_extension("");
            let names: Option<Vec<_>> = below.iter().map(|name| name.to_str()).collect();
            file.with_extension("vo").is_file().then_some(prefix.to_owned() + &names?.join("."))
        })
    }

    /// The command that imports a library, whichever name its root has in this version.
    pub(super) fn import(&self, library: &str) -> String {
        let (root, rest) = library.split_once('.').expect("the name of a library has a root");
        let root = match root {
            "Coq" if self.version >= ROCQ => "Stdlib",
            "Stdlib" | "Corelib" if self.version < ROCQ => "Coq",
            root => root,
        };
        format!("From {root} Require Import {rest}.")
    }
}

/// Whether what stands for a file names an installed library instead, as `Coq.Lists.List` does. A
/// name like `notes.txt` does not.
pub fn is_library_name(file: &Path) -> bool {
    let names: Vec<_> = file.to_str().unwrap_or_default().split('.').collect();
    let is_name = |name: &&str| {
        name.starts_with(char::is_alphabetic)
            && name.chars().all(|c| c.is_alphanumeric() || "_'".contains(c))
    };
    let [.., _, last] = names[..] else { return false };
    let is_extension = ["v", "lc", "pa2", "txt"].iter().any(|end| last.eq_ignore_ascii_case(end));
    names.iter().all(is_name)
        && !is_extension
        && (names.len() > 2 || last.starts_with(char::is_uppercase))
        && !file.exists()
}

fn library_paths() -> Vec<PathBuf> {
    let lists: Vec<_> = LIBRARY_PATHS.iter().filter_map(env::var_os).collect();
    let mut paths = Vec::new();
    for path in
        lists.iter().flat_map(env::split_paths).filter_map(|path| std::path::absolute(path).ok())
    {
        paths.extend((!paths.contains(&path)).then_some(path));
    }
    paths
}

/// Puts a folder at the front of a search path.
pub(super) fn prepend(command: &mut Command, variable: &str, folder: Option<&Path>) {
    let old: Option<OsString> = env::var_os(variable);
    let folders =
        folder.map(Path::to_owned).into_iter().chain(old.iter().flat_map(env::split_paths));
    if let (Some(_), Ok(paths)) = (folder, env::join_paths(folders)) {
        command.env(variable, paths);
    }
}
