//! The file in which Linux's `perf` looks for the names of generated functions.

use std::fs::{File, OpenOptions};
use std::io::{self, Write};

use crate::compiled::table::Address;
use crate::error::{Error, ErrorKind, Result};

pub(super) struct PerfMap {
    file: File,
    process: u32,
}

impl PerfMap {
    pub(super) fn open() -> Result<Self> {
        let process = std::process::id();
        let path = format!("/tmp/perf-{process}.map");
        let refused =
            |error| Error::new(ErrorKind::Unavailable, format!("cannot write {path}: {error}"));
        Ok(Self { file: append_to(&path).map_err(refused)?, process })
    }

    /// A forked child leaves its parent's file alone.
    pub(super) fn add(&mut self, Address(start): Address, bytes: usize, name: &str) {
        if self.process == std::process::id() {
            let _ = self.file.write_all(format!("{start:x} {bytes:x} λc {name}\n").as_bytes());
        }
    }
}

/// Anybody can guess the name, and put there a link to another file, or a pipe that would block.
#[cfg(unix)]
fn append_to(path: &str) -> io::Result<File> {
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
    let flags = libc::O_NOFOLLOW | libc::O_NONBLOCK;
    let file = OpenOptions::new().create(true).append(true).custom_flags(flags).open(path)?;
    let found = file.metadata()?;
    // SAFETY: it takes nothing, and cannot fail.
    let user = unsafe { libc::geteuid() };
    if !found.is_file() || found.nlink() != 1 || found.uid() != user {
        return Err(io::Error::other("it is a link, or not this user's file"));
    }
    Ok(file)
}

#[cfg(not(unix))]
fn append_to(path: &str) -> io::Result<File> {
    OpenOptions::new().create(true).append(true).open(path)
}
