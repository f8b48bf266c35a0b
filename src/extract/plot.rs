//! `lamc extract --plot`

use std::path::{Path, PathBuf};

use lamc_source::Picture;

use crate::console::Console;
use crate::options::{self, Extract};
use crate::save;
use crate::session::is_dash;
use crate::status::Failure;

/// Refuses what can be told to be wrong before a search that may be long.
pub(super) fn check(path: &Path, options: &Extract) -> Result<(), Failure> {
    if is_dash(path) && options.json {
        options::conflict("--plot - and --json both need standard output");
    }
    if options.emit.as_deref() == Some(path) {
        options::conflict(&format!("--plot and --emit both name {}", path.display()));
    }
    if path.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("svg")) {
        options::conflict(&format!("--plot writes SVG, so {} must end in .svg", path.display()));
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    match folder.filter(|folder| !folder.is_dir()) {
        None => Ok(()),
        Some(folder) => Err(Failure::Message(format!(
            "cannot write {}: there is no folder {}",
            path.display(),
            folder.display()
        ))),
    }
}

/// `picture` comes with the files that were read, if there was a run.
pub(super) fn write(
    picture: Option<(Picture, Vec<PathBuf>)>,
    path: &Path,
    options: &Extract,
    console: &Console,
) -> Result<(), Failure> {
    match picture {
        None => console.warn("the search did not begin, so there is no picture"),
        Some((picture, _)) if is_dash(path) => console.write(&picture.svg()),
        Some((picture, inputs)) => save::write(&picture.svg(), path, &inputs, options, console)?,
    }
    Ok(())
}
