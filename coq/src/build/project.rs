//! How Coq is to be run on a file: from which folder, with which load path and options.

use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};

use super::{dune, makefile, unreadable};
use crate::Result;

/// A folder under a logical name, as Coq's `-Q` and `-R` give.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binding {
    /// The folder, with all those below it.
    pub folder: PathBuf,
    /// The prefix of the names of its libraries.
    pub name: String,
    /// Whether `Require` may leave the prefix out, as with `-R`.
    pub is_implicit: bool,
}

/// Once it is complete, its root and its bound folders are canonical.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Project {
    /// Where Coq runs. It takes libraries from there too.
    pub(super) root: PathBuf,
    pub(super) bindings: Vec<Binding>,
    /// Where its compiled plugins are.
    pub(super) plugins: Vec<PathBuf>,
    /// Further options for `coqc`.
    pub(super) options: Vec<String>,
    /// The bound folders whose files have other options, the outermost first.
    pub(super) other_options: Vec<(PathBuf, Vec<String>)>,
    /// The files that describe it.
    pub(super) files: Vec<PathBuf>,
}

impl Project {
    /// That of a file in the folder `home`, with more bindings. A `_CoqProject` beside a dune build
    /// is often for editors alone, and binds only what dune has built.
    pub(super) fn around(home: &Path, bindings: &[Binding]) -> Result<Self> {
        let listed = makefile::nearest(home)?.map(Self::resolved).transpose()?;
        let mut project = match listed {
            Some(listed) if listed.binds(home) => listed,
            listed => {
                dune::theory(home).map(Self::resolved).transpose()?.or(listed).unwrap_or_default()
            }
        };
        for binding in bindings {
            project
                .bindings
                .push(Binding { folder: canonical(&binding.folder)?, ..binding.clone() });
        }
        // A file that no option binds finds its neighbours.
        if !project.binds(home) || project.files.is_empty() {
            project.root = home.to_owned();
        }
        Ok(project)
    }

    /// Coq only warns of a missing folder, which a project may have yet to generate.
    fn resolved(mut self) -> Result<Self> {
        self.bindings.retain(|binding| binding.folder.is_dir());
        for binding in &mut self.bindings {
            binding.folder = canonical(&binding.folder)?;
        }
        Ok(self)
    }

    pub(super) fn binds(&self, path: &Path) -> bool {
        self.bindings.iter().any(|binding| path.starts_with(&binding.folder))
    }

    /// The options for a file, or for none in particular.
    pub(super) fn options_of(&self, file: Option<&Path>) -> &[String] {
        let has_file = |(folder, _): &&(PathBuf, _)| file.is_some_and(|it| it.starts_with(folder));
        self.other_options.iter().rfind(has_file).map_or(&self.options, |(_, options)| options)
    }

    /// Whether a file is the user's, and not one that is installed.
    pub(super) fn holds(&self, file: &Path) -> bool {
        self.binds(file) || file.parent() == Some(&self.root)
    }

    /// A path from the root if it is below that, so that a project that moves stays the same.
    pub(super) fn relative(&self, path: &Path) -> PathBuf {
        path.strip_prefix(&self.root)
            .map_or_else(|_| path.into(), |below| Path::new(".").join(below))
    }

    /// The options that give the load path, where `place` gives the folder for each that is bound.
    pub(super) fn load_path(&self, place: impl Fn(&Path) -> PathBuf) -> Vec<OsString> {
        let plugins = self.plugins.iter().flat_map(|folder| ["-I".into(), folder.into()]);
        let option = |binding: &Binding| -> [OsString; 3] {
            let flag = if binding.is_implicit { "-R" } else { "-Q" };
            [flag.into(), place(&binding.folder).into(), binding.name.clone().into()]
        };
        plugins.chain(self.bindings.iter().flat_map(option)).collect()
    }

    /// Adds options for `coqc`. Those that name a folder join the load path. Native compilation is
    /// left out, as the cache keeps none of its files.
    pub(super) fn add_options(&mut self, options: Vec<String>) {
        let mut rest = &options[..];
        while let [first, more @ ..] = rest {
            rest = match (first.as_str(), more) {
                ("-Q" | "-R", [folder, name, more @ ..]) => {
                    let (folder, name) = (self.root.join(folder), name.clone());
                    self.bindings.push(Binding { folder, name, is_implicit: first == "-R" });
                    more
                }
                ("-I", [folder, more @ ..]) => {
                    self.plugins.push(self.root.join(folder));
                    more
                }
                ("-native-compiler", [_, more @ ..]) => more,
                _ => {
                    self.options.push(first.clone());
                    more
                }
            };
        }
    }
}

/// A folder without its links, but for those below a bound folder, which give its files their names.
pub(super) fn home(folder: &Path, bindings: &[Binding]) -> Result<PathBuf> {
    let real = canonical(folder)?;
    let resolve = |above: &Path| {
        let below = folder.strip_prefix(above).ok()?;
        let is_plain = below.components().all(|part| matches!(part, Component::Normal(_)));
        above.canonicalize().ok().filter(|_| is_plain).map(|above| above.join(below))
    };
    let mut paths: Vec<_> = folder.ancestors().map_while(resolve).collect();
    paths.dedup();
    let is_bound = |path: &PathBuf| Project::around(path, bindings).is_ok_and(|it| it.binds(path));
    Ok((paths.len() > 1).then(|| paths.into_iter().find(is_bound)).flatten().unwrap_or(real))
}

fn canonical(path: &Path) -> Result<PathBuf> {
    path.canonicalize().map_err(|error| unreadable(path, &error))
}
