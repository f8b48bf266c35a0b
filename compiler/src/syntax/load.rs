//! Reading files, and following `Load`.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::command::Command;
use super::decode::decode;
use super::parser::{Item, Parser};
use crate::diagnostic::{Diagnostic, Source};
use crate::limits;

/// A script, with all that it loads.
#[derive(Clone, Debug, Default)]
pub struct Loaded {
    /// The commands, in order.
    pub commands: Vec<Command>,
    /// Each file, as often as it was read.
    pub files: Vec<PathBuf>,
}

impl Loaded {
    /// Reads a file.
    pub fn from_file(path: &Path) -> Result<Self, Diagnostic> {
        let mut loader = Loader::default();
        loader.file(path)?;
        Ok(loader.loaded)
    }

    /// Reads a text whose `Load`s are relative to the working directory.
    pub fn from_source(source: Source) -> Result<Self, Diagnostic> {
        let mut loader = Loader::default();
        loader.source(source, Path::new(""))?;
        Ok(loader.loaded)
    }
}

/// The commands of [`Loaded::from_file`].
pub fn load_file(path: &Path) -> Result<Vec<Command>, Diagnostic> {
    Ok(Loaded::from_file(path)?.commands)
}

/// The commands of [`Loaded::from_source`].
pub fn load_source(source: Source) -> Result<Vec<Command>, Diagnostic> {
    Ok(Loaded::from_source(source)?.commands)
}

/// Decodes all that `input` holds, and refuses an endless or oversized one.
pub fn read(name: String, input: impl Read) -> Result<Source, Diagnostic> {
    let mut bytes = Vec::new();
    let allowed = limits::SCRIPT_BYTES as u64 + 1;
    input.take(allowed).read_to_end(&mut bytes).map_err(|error| unreadable(&name, &error))?;
    if bytes.len() > limits::SCRIPT_BYTES {
        return Err(too_large(&name));
    }
    decode(name, bytes)
}

fn unreadable(name: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::new(match error.kind() {
        io::ErrorKind::IsADirectory => format!("{name} is a folder, not a script"),
        io::ErrorKind::NotFound => format!("cannot read {name}: no such file"),
        _ => format!("cannot read {name}: {error}"),
    })
}

fn too_large(name: &str) -> Diagnostic {
    let limit = limits::SCRIPT_BYTES >> 20;
    Diagnostic::new(format!("{name} takes the script past {limit} MiB, which is the limit"))
}

#[derive(Default)]
struct Loader {
    loaded: Loaded,
    /// The files being loaded, outermost first, each by its real path and by its given name.
    open: Vec<(PathBuf, String)>,
    bytes: usize,
    loads: usize,
}

impl Loader {
    fn file(&mut self, path: &Path) -> Result<(), Diagnostic> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| unreadable(&name, &error))?;
        // A pipe has no real path, and cannot be loaded twice.
        let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if let Some(first) = self.open.iter().position(|(other, _)| *other == real) {
            let cycle: Vec<_> = self.open[first..].iter().map(|(_, name)| name.as_str()).collect();
            return Err(Diagnostic::new(format!("`Load` cycle: {} → {name}", cycle.join(" → "))));
        }
        self.loaded.files.push(path.to_owned());
        self.open.push((real, name.clone()));
        self.source(read(name, file)?, path.parent().unwrap_or(path))?;
        self.open.pop();
        Ok(())
    }

    fn source(&mut self, source: Source, folder: &Path) -> Result<(), Diagnostic> {
        self.bytes += source.text.len();
        if self.bytes > limits::SCRIPT_BYTES {
            return Err(too_large(&source.name));
        }
        let source = Arc::new(source);
        for item in Parser::new(&source).items()? {
            match item {
                Item::Command(command) => self.loaded.commands.push(command),
                Item::Load(path, span) => {
                    self.load(&folder.join(path)).map_err(|error| error.at(source.place(span)))?;
                }
            }
        }
        Ok(())
    }

    fn load(&mut self, path: &Path) -> Result<(), Diagnostic> {
        self.loads += 1;
        for (count, limit, what) in [
            (self.loads, limits::LOADS, "`Load` commands"),
            (self.open.len(), limits::LOAD_DEPTH, "nested `Load` commands"),
        ] {
            if count > limit {
                return Err(Diagnostic::new(format!(
                    "more than {limit} {what}, which is the limit"
                )));
            }
        }
        self.file(path)
    }
}
