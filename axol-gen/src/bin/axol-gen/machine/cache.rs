//! The per-user cache: a flat folder of entries, each a folder with a lock.
//!
//! The locks are the kernel's, so a killed process leaves none behind. A lock file also keeps the
//! books: its time is the entry's last use, and its text the entry's size, once that is known.

use std::env;
use std::fs::{self, DirBuilder, File, TryLockError};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{DirBuilderExt, FileExt, MetadataExt};
use std::path::{self, Path, PathBuf};
use std::process::Stdio;
use std::time::SystemTime;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::facts::setting;
use crate::failure::{Context, Failure, Result};
use crate::{output, terminal};

const LOCK: &str = "lock";
const DEFAULT_MEGABYTES: &str = "1024";
const MOVE_IT: &str = "set XDG_CACHE_HOME to a folder that you can write to";

pub struct Cache {
    folder: PathBuf,
    /// In bytes.
    limit: u64,
}

/// A folder of the cache, locked for as long as this value lives.
pub struct Entry {
    folder: PathBuf,
    lock: File,
}

#[derive(Clone, Copy)]
enum Access {
    Sole,
    Shared,
}

impl Cache {
    pub fn open() -> Result<Self> {
        let folder = user_folder()?;
        let limit = setting("AXOL_CACHE_MB", DEFAULT_MEGABYTES);
        let Some(megabytes) = limit.to_str().and_then(|text| text.parse::<u64>().ok()) else {
            let title = format!("AXOL_CACHE_MB is `{}`", limit.display());
            return Err(Failure::new(title).hint("set it to a whole number of megabytes"));
        };
        Ok(Self {
            folder,
            limit: megabytes.saturating_mul(1 << 20),
        })
    }

    /// Waits until nobody else holds the entry.
    pub fn lock(&self, kind: &str, key: u64) -> Result<Entry> {
        self.entry(kind, key, Access::Sole)
    }

    /// Only keeps the entry from being removed.
    pub fn share(&self, kind: &str, key: u64) -> Result<Entry> {
        self.entry(kind, key, Access::Shared)
    }

    fn entry(&self, kind: &str, key: u64, access: Access) -> Result<Entry> {
        let folder = self.folder.join(format!("{kind}-{key:016x}"));
        Entry::open(folder, access)
            .cannot("use the cache in", &self.folder)
            .map_err(|failure| failure.hint(MOVE_IT))
    }

    /// Removes the entries that were used longest ago, until the rest fit the limit. Those in use
    /// stay, and so does what cannot be removed: the cache is then merely larger.
    pub fn trim(&self) {
        let folders = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let mut entries: Vec<_> = folders
            .map(|folder| folder.path())
            .filter_map(|folder| Some((measure(&folder)?, folder)))
            .collect();
        entries.sort();
        let mut total: u64 = entries.iter().map(|((_, size), _)| size).sum();
        for ((_, size), folder) in entries {
            if total > self.limit && Entry::if_idle(&folder).is_some_and(Entry::evict) {
                total -= size;
            }
        }
    }
}

impl Entry {
    fn open(folder: PathBuf, access: Access) -> io::Result<Self> {
        loop {
            DirBuilder::new()
                .recursive(true)
                .mode(0o700)
                .create(&folder)?;
            let lock = match open_lock(&folder) {
                Err(error) if error.kind() == ErrorKind::NotFound && !folder.exists() => continue,
                opened => opened?,
            };
            match access {
                Access::Shared => lock.lock_shared()?,
                Access::Sole => wait_for(&lock)?,
            }
            // The last holder may have evicted it.
            if let Some(entry) = Self::if_current(&folder, lock) {
                entry.lock.set_modified(SystemTime::now())?;
                return Ok(entry);
            }
        }
    }

    fn if_idle(folder: &Path) -> Option<Self> {
        let lock = open_lock(folder).ok()?;
        lock.try_lock().ok()?;
        Self::if_current(folder, lock)
    }

    fn if_current(folder: &Path, lock: File) -> Option<Self> {
        let (held, named) = (lock.metadata().ok()?, fs::metadata(folder.join(LOCK)).ok()?);
        let folder = folder.into();
        (held.ino() == named.ino()).then_some(Self { folder, lock })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    /// What [`Self::store`] has put under `name`, if it is there and can be read.
    pub fn load<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        serde_json::from_slice(&fs::read(self.path(name)).ok()?).ok()
    }

    /// Writes `value` whole or not at all.
    pub fn store(&self, name: &str, value: &impl Serialize) -> Result {
        let path = self.path(name);
        let json = serde_json::to_vec(value).map_err(io::Error::from);
        json.and_then(|json| output::replace(&path, &json, 0o666))
            .cannot("write", &path)
    }

    /// Forgets the entry's size, which the next trim measures again.
    pub fn begin_change(&self) -> Result {
        self.lock.set_len(0).cannot("write to", &self.folder)
    }

    /// Removes a file, if it is there.
    pub fn remove(&self, name: &str) -> Result {
        let path = self.path(name);
        match fs::remove_file(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            removed => removed.cannot("remove", &path),
        }
    }

    /// The lock, as the stdin of a tool that writes here. If we are killed and the tool lives on,
    /// the entry stays locked until it has ended too.
    pub fn lend_lock(&self) -> Result<Stdio> {
        Ok(self.lock.try_clone().cannot("lock", &self.folder)?.into())
    }

    /// The rename frees the name in one step. If the removal is cut short, what is left is an entry
    /// that nobody asks for, and a later trim takes it.
    fn evict(self) -> bool {
        let doomed = self.folder.with_extension("evicted");
        if doomed != self.folder {
            _ = fs::remove_dir_all(&doomed);
        }
        fs::rename(&self.folder, &doomed).is_ok() && fs::remove_dir_all(&doomed).is_ok()
    }
}

fn user_folder() -> Result<PathBuf> {
    // The XDG specification says to ignore a relative path.
    let chosen = env::var_os("XDG_CACHE_HOME").map(PathBuf::from);
    let default = || path::absolute(env::home_dir()?.join(".cache")).ok();
    let home = chosen.filter(|path| path.is_absolute()).or_else(default);
    let home = home.ok_or_else(|| Failure::new("there is no home folder").hint(MOVE_IT))?;
    let folder = home.join("axol-gen");
    let flaw = match folder.to_str() {
        None => "is not UTF-8, which rustc requires",
        Some(text) if text.contains(':') => "has a `:` in it, and Cargo cannot build there",
        Some(_) => return Ok(folder),
    };
    let title = format!("the cache's path, `{}`, {flaw}", folder.display());
    Err(Failure::new(title).hint("set XDG_CACHE_HOME to a folder with a plainer path"))
}

fn open_lock(folder: &Path) -> io::Result<File> {
    let mut options = File::options();
    options
        .read(true)
        .write(true)
        .create(true)
        .open(folder.join(LOCK))
}

fn wait_for(lock: &File) -> io::Result<()> {
    match lock.try_lock() {
        Err(TryLockError::WouldBlock) => {
            let _progress = terminal::progress("Waiting for another axol-gen");
            lock.lock()
        }
        tried => Ok(tried?),
    }
}

/// When the entry in `folder` was last used, and its size in bytes.
fn measure(folder: &Path) -> Option<(SystemTime, u64)> {
    let used = open_lock(folder).ok()?.metadata().ok()?.modified().ok()?;
    let noted = fs::read_to_string(folder.join(LOCK)).ok()?.parse();
    let size = noted.unwrap_or_else(|_| {
        // The size of an entry in use may yet change, and is not noted.
        let idle = Entry::if_idle(folder);
        let size = disk_usage(folder);
        if let Some(Entry { lock, .. }) = idle {
            _ = lock.write_all_at(size.to_string().as_bytes(), 0);
            _ = lock.set_modified(used);
        }
        size
    });
    Some((used, size))
}

fn disk_usage(path: &Path) -> u64 {
    let Ok(metadata) = fs::symlink_metadata(path) else {
        return 0;
    };
    let own = metadata.blocks() * 512;
    if !metadata.is_dir() {
        return own / metadata.nlink().max(1);
    }
    let children = fs::read_dir(path).into_iter().flatten().flatten();
    own + children.map(|child| disk_usage(&child.path())).sum::<u64>()
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn trimming_takes_the_idle_entries_used_longest_ago() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache {
            folder: folder.path().into(),
            limit: 350_000,
        };
        let mut entries = Vec::from_iter((0..5).map(|age| {
            let entry = cache.lock("test", age).unwrap();
            fs::write(entry.path("data"), [1; 100_000]).unwrap();
            let used = SystemTime::now() - Duration::from_secs(age * 60);
            entry.lock.set_modified(used).unwrap();
            entry
        }));
        let files: Vec<_> = entries.iter().map(|entry| entry.path("data")).collect();
        let _oldest_in_use = entries.pop();
        drop(entries);

        cache.trim();
        let kept: Vec<_> = files.iter().map(|file| file.exists()).collect();
        assert_eq!(kept, [true, true, false, false, true]);
    }
}
