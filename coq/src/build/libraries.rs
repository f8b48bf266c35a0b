//! Compiles the user's files, and those that they require, in the mirror.
//!
//! A compiled library is kept under a hash of the toolchain, the options, its source, the files that
//! it loads, and the compiled libraries of the project that it requires. So a change to any of them
//! is a miss. Coq itself notices a change to an installed library, and all is then built again.

use std::path::{Component, Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_128;

use super::cache::{Cache, Key};
use super::children::Children;
use super::mirror::Mirror;
use super::project::Project;
use super::sentences::{MARK, loads};
use super::toolchain::Toolchain;
use super::{modified, read, unwritable};
use crate::{Error, Result};

pub(super) struct Builder<'a> {
    toolchain: &'a Toolchain,
    children: &'a Children<'a>,
    cache: &'a Cache,
    project: &'a Project,
    pub(super) mirror: Mirror,
    /// Stands for the toolchain and the load path.
    key: Key,
    /// Stands for what a `Require` can find.
    listing: Key,
    /// By their sources. One that is under way has no entry yet.
    built: FxHashMap<PathBuf, Option<Built>>,
    /// The user's files that have been read.
    pub(super) files: Vec<PathBuf>,
}

#[derive(Clone, Copy)]
struct Built {
    hash: u128,
    /// When the user compiled it, if it is the user's own `.vo`.
    time: Option<SystemTime>,
}

/// All that goes into a file, but its own text.
struct Inputs {
    key: Key,
    /// The latest change to any, unless one is a library that the user has not compiled.
    time: Option<SystemTime>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(
        toolchain: &'a Toolchain,
        children: &'a Children<'a>,
        cache: &'a Cache,
        project: &'a Project,
    ) -> Result<Self> {
        let folder = tempfile::tempdir_in(children.scratch).map_err(unwritable)?.keep();
        let mirror = Mirror::new(folder, project).map_err(unwritable)?;
        let load_path = project.load_path(|folder| project.relative(folder));
        let key = toolchain.key.and_all(load_path);
        let listing = key.and_all(&mirror.listing);
        let (built, files) = (FxHashMap::default(), project.files.clone());
        Ok(Self { toolchain, children, cache, project, mirror, key, listing, built, files })
    }

    /// With the options for a file of the project, or for none.
    pub(super) fn coqc(&self, file: Option<&Path>) -> Command {
        let mut command = self.toolchain.coqc();
        command.current_dir(self.mirror.image(&self.project.root)).arg("-q");
        command.args(self.mirror.load_path(self.project)).args(self.project.options_of(file));
        command.args(["-w", "-deprecated-native-compiler-option,-native-compiler-disabled"]);
        command.args(["-native-compiler", "no"]);
        command
    }

    /// Puts in the mirror all that a file needs, where it has this text.
    pub(super) fn prepare(&mut self, file: &Path, text: &[u8]) -> Result<()> {
        self.inputs(file, text).map(drop)
    }

    /// Compiles another text in the place of a file, which has `text`. Gives its logical name.
    pub(super) fn compile_as(&mut self, file: &Path, text: &[u8], other: &[u8]) -> Result<String> {
        let key = self.inputs(file, text)?.key.and("with its name").and(other);
        let entry = self.cache.get_or(&key, || {
            let names = self.children.scratch.join("names");
            let code = self.compile(file, other, &["-dump-glob".as_ref(), names.as_ref()])?;
            let names = read(&names)?;
            let name = names.split(|&byte| byte == b'\n').find_map(|line| line.strip_prefix(b"F"));
            let name = name.ok_or_else(|| Error::new("Coq does not give the name of the file"))?;
            Ok([name, b"\n", &code].concat())
        })?;
        let end = entry.iter().position(|&byte| byte == b'\n').expect("the name ends");
        self.mirror.write(&file.with_extension("vo"), &entry[end + 1..]).map_err(unwritable)?;
        Ok(String::from_utf8_lossy(&entry[..end]).trim().to_owned())
    }

    fn library(&mut self, source: &Path) -> Result<Option<Built>> {
        if let Some(&built) = self.built.get(source) {
            return Ok(built);
        }
        let (text, compiled) = (read(source)?, source.with_extension("vo"));
        let Inputs { key, time } = self.inputs(source, &text)?;
        let key = key.and(&text);
        let own = time.and_then(|time| modified(&compiled).filter(|&own| own >= time));
        let built = match (self.cache.get(&key), own.filter(|_| !self.cache.is_distrusted)) {
            (None, Some(time)) => Built { hash: xxh3_128(&read(&compiled)?), time: Some(time) },
            (cached, _) => {
                let compile = || self.compile(source, &text, &["-noglob".as_ref()]);
                let code = cached.map_or_else(|| self.cache.get_or(&key, compile), Ok)?;
                self.mirror.write(&compiled, &code).map_err(unwritable)?;
                Built { hash: xxh3_128(&code), time: None }
            }
        };
        self.built.insert(source.to_owned(), Some(built));
        Ok(Some(built))
    }

    fn inputs(&mut self, file: &Path, text: &[u8]) -> Result<Inputs> {
        self.built.insert(file.to_owned(), None);
        self.files.extend([file.to_owned(), file.with_extension("vo")]);
        let key = self.key.and_all(self.project.options_of(Some(file)));
        let (mut key, mut time) = (key.and_all([self.project.relative(file)]), modified(file));
        for path in self.needs(file, text)? {
            let (source, is_compiled) = (path.with_extension("v"), has_extension(&path, "vo"));
            let is_users = self.project.holds(&path) || has_extension(&path, "v");
            let changed = if is_users && is_compiled && source.is_file() {
                // Coq will refuse a cycle.
                let Some(built) = self.library(&source)? else { continue };
                key = key.and(built.hash.to_le_bytes());
                built.time
            } else if is_users && path != file && path.is_file() {
                let bytes = read(&path)?;
                self.mirror.write(&path, &bytes).map_err(unwritable)?;
                key = key.and(bytes);
                self.files.push(path.clone());
                modified(&path)
            } else {
                continue;
            };
            time = time.zip(changed).map(|(a, b)| a.max(b));
        }
        Ok(Inputs { key, time })
    }

    /// `coqdep` misses a `Load` by a bare name, which may find any file of that name in the project.
    fn needs(&self, file: &Path, text: &[u8]) -> Result<Vec<PathBuf>> {
        let (mut needs, mut names) = (self.prerequisites(file, text)?, loads(text));
        let mut loaded = vec![file.to_owned()];
        while let Some(name) = names.pop() {
            let namesakes =
                self.mirror.listing.iter().filter(|path| path.file_name() == Some(name.as_ref()));
            for path in namesakes.map(PathBuf::as_path).chain([name.as_ref()]) {
                let path = normal(&self.project.root.join(path));
                if path.is_file() && !loaded.contains(&path) {
                    let text = read(&path)?;
                    needs.extend(self.prerequisites(&path, &text)?);
                    names.extend(loads(&text));
                    loaded.push(path);
                }
            }
        }
        Ok([needs, loaded].concat())
    }

    /// What `coqdep` says a file needs. That includes what a loaded file needs, so the answer is
    /// kept only for a file that loads none.
    fn prerequisites(&self, file: &Path, text: &[u8]) -> Result<Vec<PathBuf>> {
        let project = self.project;
        let key = self.listing.and_all([project.relative(file)]).and(text);
        let resolve = |rules: &[u8]| -> Vec<_> {
            let names = first_rule(&String::from_utf8_lossy(rules));
            names.iter().map(|name| normal(&project.root.join(name))).collect()
        };
        if let Some(rules) = self.cache.get(&key) {
            return Ok(resolve(&rules));
        }
        // `coqdep` takes no `.V`, and misses a command after a byte-order mark. So it reads a copy,
        // which is where the file is not.
        let copy = self.children.scratch.join("Copy.v");
        let is_plain = has_extension(file, "v") && !text.starts_with(MARK);
        if !is_plain {
            std::fs::write(&copy, text.strip_prefix(MARK).unwrap_or(text)).map_err(unwritable)?;
        }
        let mut command = self.toolchain.coqdep();
        command
            .current_dir(&project.root)
            .args(project.load_path(|folder| project.relative(folder)));
        command.arg(if is_plain { project.relative(file) } else { copy });
        // `coqc` explains better than `coqdep` what is wrong with a file.
        let Ok(rules) = self.children.run(&mut command)? else { return Ok(Vec::new()) };
        let paths: Vec<_> = resolve(&rules);
        if is_plain && paths.iter().filter(|path| has_extension(path, "v")).count() <= 1 {
            self.cache.put(&key, &rules);
        }
        Ok(paths.into_iter().filter(|path| !path.starts_with(self.children.scratch)).collect())
    }

    fn compile(&self, file: &Path, text: &[u8], options: &[&std::ffi::OsStr]) -> Result<Vec<u8>> {
        let shown = file.strip_prefix(&self.project.root).unwrap_or(file);
        self.children.monitor.begin(&format!("compiling {}", shown.display()));
        let (source, compiled) = (file.with_extension("v"), file.with_extension("vo"));
        self.mirror
            .write(&source, text)
            .and_then(|()| self.mirror.remove(&compiled))
            .map_err(unwritable)?;
        let result = self
            .children
            .run(self.coqc(Some(file)).args(options).arg(self.mirror.image(&source)))?;
        result.map_err(|log| self.rejection(file, &log))?;
        read(&self.mirror.image(&compiled))
    }

    /// What Coq has against a file as it is.
    pub(super) fn objection(&self, file: &Path, text: &[u8]) -> Option<Error> {
        self.compile(file, text, &["-noglob".as_ref()]).err()
    }

    pub(super) fn rejection(&self, file: &Path, log: &str) -> Error {
        Error::new(format!(
            "Coq rejects {}\n{}",
            file.display(),
            self.mirror.translate(log).trim_end()
        ))
    }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|end| end == extension)
}

/// A path without `.` and `..`.
fn normal(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for part in path.components() {
        match part {
            Component::ParentDir => _ = normal.pop(),
            part => normal.push(part),
        }
    }
    normal
}

/// The files that the first of some Makefile rules depends on.
fn first_rule(rules: &str) -> Vec<String> {
    let rule = rules.lines().next().and_then(|rule| rule.split_once(": "));
    let text = rule.map_or("", |(_, files)| files).replace("$$", "$");
    let (mut files, mut file, mut characters) = (Vec::new(), String::new(), text.chars());
    while let Some(character) = characters.next() {
        match character {
            ' ' => files.push(std::mem::take(&mut file)),
            '\\' => file.extend(characters.next()),
            _ => file.push(character),
        }
    }
    files.push(file);
    files
}
