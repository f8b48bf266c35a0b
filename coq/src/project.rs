//! The user's load path, and its mirror in a scratch folder.
//!
//! Coq writes beside the files that it compiles, so it only ever sees the mirror: a tree of links
//! in which the file `/a/b.v` is `MIRROR/a/b.v`.

use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use rustc_hash::FxHashSet;

use crate::{Error, Result};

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

/// A file, and how Coq is to be run on it. All paths are canonical.
pub(crate) struct Project {
    pub(crate) file: PathBuf,
    bindings: Vec<Binding>,
    /// Further options for `coqc`.
    pub(crate) options: Vec<OsString>,
    /// The `_CoqProject` that gave them.
    pub(crate) options_file: Option<PathBuf>,
}

impl Project {
    pub(crate) fn around(file: &Path, bindings: &[Binding]) -> Result<Self> {
        fs::read(file).map_err(|error| unreadable(file, &error))?;
        let absolute = std::path::absolute(file).map_err(|error| unreadable(file, &error))?;
        let folder = canonical(absolute.parent().unwrap_or(&absolute))?;
        let file = folder.join(absolute.file_name().unwrap_or_default());
        let mut project =
            Self { file, bindings: Vec::new(), options: Vec::new(), options_file: None };
        if let Some(root) = folder.ancestors().find(|root| root.join("_CoqProject").is_file()) {
            let path = root.join("_CoqProject");
            let text = fs::read(&path).map_err(|error| unreadable(&path, &error))?;
            project.read_options(root, &String::from_utf8_lossy(&text)).ok_or_else(|| {
                Error::new(format!("{} ends in the middle of an option", path.display()))
            })?;
            project.options_file = Some(path);
            // Coq only warns of a missing folder, which a project may have yet to generate.
            project.bindings.retain(|binding| binding.folder.is_dir());
        }
        project.bindings.extend_from_slice(bindings);
        for binding in &mut project.bindings {
            binding.folder = canonical(&binding.folder)?;
        }
        Ok(project)
    }

    fn read_options(&mut self, root: &Path, text: &str) -> Option<()> {
        let mut words = words(text).into_iter();
        while let Some(word) = words.next() {
            match word.as_str() {
                "-Q" | "-R" => self.bindings.push(Binding {
                    folder: root.join(words.next()?),
                    name: words.next()?,
                    is_implicit: word == "-R",
                }),
                "-I" => self.options.extend(["-I".into(), root.join(words.next()?).into()]),
                "-arg" => {
                    let options = words.next()?;
                    let unquoted = options.split_whitespace().map(|word| word.trim_matches('\''));
                    self.options.extend(unquoted.map(OsString::from));
                }
                _ => {}
            }
        }
        Some(())
    }

    /// Links every source and compiled library into `mirror`, and gives the folder to run Coq in.
    /// Coq takes libraries from there too, so it is the file's own unless a binding covers that.
    pub(crate) fn reflect(&self, mirror: &Path) -> io::Result<PathBuf> {
        let mut seen = FxHashSet::default();
        let mut folders: Vec<_> = self.bindings.iter().map(|b| b.folder.clone()).collect();
        while let Some(folder) = folders.pop() {
            if seen.insert(folder.canonicalize()?) {
                folders.extend(link_libraries(&folder, mirror)?);
            }
        }
        let home = self.file.parent().unwrap_or(&self.file);
        link_libraries(home, mirror)?;
        let is_bound = seen.contains(home);
        Ok(if is_bound { mirror.to_owned() } else { image(mirror, home) })
    }

    /// The `-Q` and `-R` options that name the folders in `mirror`.
    pub(crate) fn load_path(&self, mirror: &Path) -> Vec<OsString> {
        let option = |binding: &Binding| -> [OsString; 3] {
            let flag = if binding.is_implicit { "-R" } else { "-Q" };
            [flag.into(), image(mirror, &binding.folder).into(), binding.name.clone().into()]
        };
        self.bindings.iter().flat_map(option).collect()
    }
}

/// Where `path` is in `mirror`.
pub(crate) fn image(mirror: &Path, path: &Path) -> PathBuf {
    let names = path.components().filter(|part| matches!(part, Component::Normal(_)));
    mirror.join(names.collect::<PathBuf>())
}

/// Mirrors one folder, and gives those directly below it.
fn link_libraries(folder: &Path, mirror: &Path) -> io::Result<Vec<PathBuf>> {
    fs::create_dir_all(image(mirror, folder))?;
    let mut below = Vec::new();
    // What cannot be listed has no library for Coq either.
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let path = entry.path();
        if path.is_dir() {
            let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
            // The scratch folder may itself lie below a bound one.
            if !is_hidden && !path.starts_with(mirror) {
                below.push(path);
            }
        } else if path.is_file() && path.extension().is_some_and(|end| end == "v" || end == "vo") {
            let link = image(mirror, &path);
            if !link.exists() {
                #[cfg(unix)]
                std::os::unix::fs::symlink(&path, link)?;
                #[cfg(not(unix))]
                fs::copy(&path, link)?;
            }
        }
    }
    Ok(below)
}

/// The words of a `_CoqProject`, which has `#` comments and double quotes.
fn words(text: &str) -> Vec<String> {
    let (mut words, mut rest) = (Vec::new(), text.trim_start());
    while !rest.is_empty() {
        if rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after);
        } else if let Some(quoted) = rest.strip_prefix('"') {
            let (word, after) = quoted.split_once('"').unwrap_or((quoted, ""));
            words.push(word.to_owned());
            rest = after;
        } else {
            let end = rest.find(|c: char| c.is_whitespace() || c == '#').unwrap_or(rest.len());
            words.push(rest[..end].to_owned());
            rest = &rest[end..];
        }
        rest = rest.trim_start();
    }
    words
}

fn canonical(path: &Path) -> Result<PathBuf> {
    path.canonicalize().map_err(|error| unreadable(path, &error))
}

fn unreadable(path: &Path, error: &io::Error) -> Error {
    Error::new(format!("cannot read {}: {error}", path.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Option<Project> {
        let mut project =
            Project { file: PathBuf::new(), bindings: vec![], options: vec![], options_file: None };
        project.read_options(Path::new("/p"), text).map(|()| project)
    }

    #[test]
    fn a_project_file_has_comments_quotes_and_file_names() {
        let project = read("# -Q no No\n-R \"a b\" \"\" A.v\n-Q c C# x\n-arg \"-w -all\"").unwrap();
        let binding = |folder: &str, name: &str, is_implicit| Binding {
            folder: folder.into(),
            name: name.into(),
            is_implicit,
        };
        assert_eq!(project.bindings, [binding("/p/a b", "", true), binding("/p/c", "C", false)]);
        assert_eq!(project.options, ["-w", "-all"]);
    }

    #[test]
    fn an_option_without_its_arguments_is_refused() {
        assert!(read("-Q theories").is_none());
    }
}
