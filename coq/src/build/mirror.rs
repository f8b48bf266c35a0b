//! The project's folders again, inside the scratch folder.
//!
//! Coq writes beside the files that it compiles, so it only ever sees the mirror, in which the file
//! `/a/b.v` is `MIRROR/a/b.v`. It begins with a link to each compiled library that is no older
//! than its source. All else is a copy.

use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use rustc_hash::FxHashSet;

use super::modified;
use super::project::Project;

pub(super) struct Mirror {
    root: PathBuf,
    /// The sources and compiled libraries of the project, on which it depends what a `Require` finds.
    pub(super) listing: Vec<PathBuf>,
}

impl Mirror {
    pub(super) fn new(root: PathBuf, project: &Project) -> io::Result<Self> {
        let (mut mirror, mut seen) = (Self { root, listing: Vec::new() }, FxHashSet::default());
        let mut folders: Vec<_> = project.bindings.iter().map(|b| b.folder.clone()).collect();
        while let Some(folder) = folders.pop() {
            if seen.insert(folder.canonicalize()?) {
                folders.extend(mirror.reflect(&folder)?);
            }
        }
        if !mirror.image(&project.root).is_dir() || !seen.contains(&project.root) {
            mirror.reflect(&project.root)?;
        }
        mirror.listing = mirror.listing.iter().map(|path| project.relative(path)).collect();
        mirror.listing.sort();
        Ok(mirror)
    }

    /// Mirrors one folder, and gives those directly below it.
    fn reflect(&mut self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        fs::create_dir_all(self.image(folder))?;
        let mut below = Vec::new();
        // What cannot be listed has no library for Coq either.
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            let path = entry.path();
            let end = path.extension().and_then(|end| end.to_str());
            if path.is_dir() {
                let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
                // The scratch folder may itself lie below a bound one.
                let is_scratch = self.root.parent() == Some(&path);
                below.extend((!is_hidden && !is_scratch).then_some(path));
            } else if matches!(end, Some("v" | "vo")) && path.is_file() {
                if end == Some("vo") && modified(&path) >= modified(&path.with_extension("v")) {
                    #[cfg(unix)]
                    std::os::unix::fs::symlink(&path, self.image(&path))?;
                    #[cfg(not(unix))]
                    fs::copy(&path, self.image(&path))?;
                }
                self.listing.push(path);
            }
        }
        Ok(below)
    }

    pub(super) fn image(&self, path: &Path) -> PathBuf {
        let names = path.components().filter(|part| matches!(part, Component::Normal(_)));
        self.root.join(names.collect::<PathBuf>())
    }

    pub(super) fn load_path(&self, project: &Project) -> Vec<OsString> {
        project.load_path(|folder| self.image(folder))
    }

    /// Takes a file away, so that nothing is written through its link into the user's folder.
    pub(super) fn remove(&self, path: &Path) -> io::Result<()> {
        match fs::remove_file(self.image(path)) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            _ => Ok(()),
        }
    }

    pub(super) fn write(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        self.remove(path)?;
        fs::create_dir_all(self.image(path.parent().unwrap_or(path)))?;
        fs::write(self.image(path), bytes)
    }

    /// Coq's words, with the user's paths in them.
    pub(super) fn translate(&self, log: &str) -> String {
        log.replace(&*self.root.to_string_lossy(), "")
    }
}
