//! Writing the file of `--emit` or `--plot` without harm to any other.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use lamc_source::Kind;
use same_file::Handle;

use crate::console::Console;
use crate::options::Extract;
use crate::status::Failure;

/// As many as Linux follows.
const LINKS: usize = 40;

/// `inputs` are the files that were read.
pub(crate) fn write(
    text: &str,
    path: &Path,
    inputs: &[PathBuf],
    options: &Extract,
    console: &Console,
) -> Result<(), Failure> {
    let write = || {
        let mut old = match File::options().write(true).open(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                return replace(text, path, None);
            }
            opened => Handle::from_file(opened?)?,
        };
        let metadata = old.as_file().metadata()?;
        if metadata.is_file() {
            refuse_input(&old, &options.file, inputs)?;
        }
        if is(&old, Handle::stdout()) && path != Path::new("/dev/null") {
            if options.json {
                return Err(io::Error::other("it is standard output, which --json takes"));
            }
            console.write(text);
            return Ok(());
        }
        if metadata.is_file() && !is(&old, Handle::stderr()) {
            match replace(text, path, Some(metadata.permissions())) {
                // The file may be written but not replaced, so there is no safer way.
                Err(error) if is_fixed_in_place(&error) => old.as_file().set_len(0)?,
                done => return done,
            }
        }
        old.as_file_mut().write_all(text.as_bytes())
    };
    write().map_err(|error| Failure::Message(format!("cannot write {}: {error}", path.display())))
}

fn is(file: &Handle, other: io::Result<Handle>) -> bool {
    other.is_ok_and(|other| *file == other)
}

fn is_fixed_in_place(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::ResourceBusy)
}

fn refuse_input(file: &Handle, source: &Path, inputs: &[PathBuf]) -> io::Result<()> {
    // To open a named pipe again would be to wait for a writer.
    let is_input = |input: &&PathBuf| input.is_file() && is(file, Handle::from_path(input));
    Err(io::Error::other(match inputs.iter().find(is_input) {
        Some(input) if input != source => {
            format!("it is the file {}, which the source reads", input.display())
        }
        Some(_) if Kind::of(source) == Kind::Script => "it is the script being read".into(),
        Some(_) => "it is the proof being read".into(),
        None if is(file, Handle::stdin()) => "it is the file on standard input".into(),
        None => return Ok(()),
    }))
}

/// Puts a whole new file in the place of the old one, which a failure leaves as it was.
fn replace(text: &str, path: &Path, permissions: Option<Permissions>) -> io::Result<()> {
    let follow = |link: &PathBuf| Some(link.with_file_name(fs::read_link(link).ok()?));
    let path = std::iter::successors(Some(path.to_owned()), follow).take(LINKS + 1).last();
    let path = path.expect("the first is given");
    let folder = path.parent().unwrap_or(&path);
    let create = |name: &Path| File::create_new(name);
    let mut new = tempfile::Builder::new().prefix(".lamc-").make_in(folder, create)?;
    if let Some(permissions) = permissions {
        new.as_file().set_permissions(permissions)?;
    }
    new.as_file_mut().write_all(text.as_bytes())?;
    new.as_file().sync_all()?;
    new.persist(&path).map(drop).map_err(|failure| failure.error)
}
