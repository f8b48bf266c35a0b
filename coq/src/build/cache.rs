//! What has been built, in the user's cache folder.
//!
//! An entry is one file, named by a hash of all that went into it. It appears by a rename and ends
//! with a hash of itself, so runs at the same time need no lock, and a damaged entry is a miss.
//! Nothing here fails: without a cache, things are built again.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;
use std::time::SystemTime;

use xxhash_rust::xxh3::{Xxh3, xxh3_128};

/// Beyond this size, the entries that have gone unused for longest are dropped.
const BYTES: u64 = 1 << 30;
/// Changes with the meaning of any entry.
const FORMAT: &str = "coq-1";
const SEAL: usize = size_of::<u128>();

/// A hash of a list of byte strings.
#[derive(Clone)]
pub(super) struct Key(Xxh3);

impl Key {
    pub(super) fn new() -> Self {
        Self(Xxh3::new()).and(FORMAT)
    }

    pub(super) fn and(&self, bytes: impl AsRef<[u8]>) -> Self {
        let (mut hash, bytes) = (self.0.clone(), bytes.as_ref());
        hash.update(&bytes.len().to_le_bytes());
        hash.update(bytes);
        Self(hash)
    }

    pub(super) fn and_all<T: AsRef<OsStr>>(&self, words: impl IntoIterator<Item = T>) -> Self {
        let add = |key: Self, word: T| key.and(word.as_ref().as_encoded_bytes());
        words.into_iter().fold(self.clone(), add).and("")
    }

    fn name(&self) -> String {
        format!("{:032x}", self.0.digest128())
    }
}

pub(super) struct Cache {
    folder: Option<PathBuf>,
    bytes: u64,
    /// Whether entries are only written, since one has turned out not to fit the installed Coq.
    pub(super) is_distrusted: bool,
}

impl Cache {
    pub(super) fn of_user() -> Self {
        let absolute = |name| std::env::var_os(name).map(PathBuf::from).filter(|p| p.is_absolute());
        let home = absolute("XDG_CACHE_HOME")
            .or_else(|| absolute("LOCALAPPDATA"))
            .or_else(|| Some(absolute("HOME")?.join(".cache")));
        Self { folder: home.map(|home| home.join("lamc")), bytes: BYTES, is_distrusted: false }
    }

    pub(super) fn get(&self, key: &Key) -> Option<Vec<u8>> {
        let path = self.folder.as_ref().filter(|_| !self.is_distrusted)?.join(key.name());
        let mut bytes = fs::read(&path).ok()?;
        let seal = bytes.split_off(bytes.len().checked_sub(SEAL)?);
        let _ = File::open(path).and_then(|file| file.set_modified(SystemTime::now()));
        (seal == xxh3_128(&bytes).to_le_bytes()).then_some(bytes)
    }

    pub(super) fn put(&self, key: &Key, bytes: &[u8]) {
        let Some(folder) = &self.folder else { return };
        let write = || {
            let mut folders = fs::DirBuilder::new();
            // The plugin is code that Coq will run.
            #[cfg(unix)]
            std::os::unix::fs::DirBuilderExt::mode(&mut folders, 0o700);
            folders.recursive(true).create(folder)?;
            let mut file = tempfile::NamedTempFile::new_in(folder)?;
            file.write_all(bytes)?;
            file.write_all(&xxh3_128(bytes).to_le_bytes())?;
            file.persist(folder.join(key.name()))?;
            self.trim(fs::read_dir(folder)?);
            std::io::Result::Ok(())
        };
        let _ = write();
    }

    /// The entry, or else what `make` gives, which becomes the entry.
    pub(super) fn get_or<E>(
        &self,
        key: &Key,
        make: impl FnOnce() -> Result<Vec<u8>, E>,
    ) -> Result<Vec<u8>, E> {
        self.get(key).map_or_else(|| make().inspect(|bytes| self.put(key, bytes)), Ok)
    }

    fn trim(&self, listing: fs::ReadDir) {
        let describe = |entry: fs::DirEntry| {
            let data = entry.metadata().ok()?;
            Some((data.modified().ok()?, data.len(), entry.path()))
        };
        let mut entries: Vec<_> = listing.flatten().filter_map(describe).collect();
        entries.sort();
        let mut kept = 0;
        for (_, size, path) in entries.into_iter().rev() {
            kept += size;
            if kept > self.bytes {
                let _ = fs::remove_file(path);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn the_entry_unused_for_longest_goes_first_and_a_damaged_one_is_a_miss() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache { folder: Some(folder.path().into()), bytes: 250, is_distrusted: false };
        let [a, b, c] = ["a", "b", "c"].map(|name| Key::new().and(name));
        for (age, key) in [(20, &a), (10, &b)] {
            cache.put(key, &[7; 100]);
            let file = File::open(folder.path().join(key.name())).unwrap();
            file.set_modified(SystemTime::now() - Duration::from_secs(age)).unwrap();
        }
        assert_eq!(cache.get(&a), Some(vec![7; 100]));
        cache.put(&c, &[8; 100]);
        assert_eq!([&a, &b, &c].map(|key| cache.get(key).is_some()), [true, false, true]);
        for damage in [&[9; 116][..], &[]] {
            fs::write(folder.path().join(c.name()), damage).unwrap();
            assert_eq!(cache.get(&c), None);
        }
    }

    #[test]
    fn a_key_tells_where_its_parts_end() {
        assert_ne!(Key::new().and("ab").and("c").name(), Key::new().and("a").and("bc").name());
    }
}
