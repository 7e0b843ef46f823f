//! Writes results whole or not at all, and never over a source.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};
use std::process;

use crate::failure::{Context, Failure, Result};

/// A path that is known not to be one of the program's sources.
pub struct Output {
    path: PathBuf,
}

impl Output {
    pub fn new(path: &Path, sources: &[PathBuf]) -> Result<Self> {
        let identity = |path: &Path| fs::metadata(path).ok().map(|it| (it.dev(), it.ino()));
        let own = identity(path);
        if own.is_some() && sources.iter().any(|source| identity(source) == own) {
            let title = format!("will not overwrite the input `{}`", path.display());
            return Err(Failure::new(title).hint("name another output with `-o`"));
        }
        Ok(Self { path: path.into() })
    }

    pub fn write(&self, contents: &[u8]) -> Result {
        replace(&self.path, contents, 0o666).cannot("write", &self.path)
    }

    pub fn copy_executable(&self, from: &Path) -> Result {
        let contents = fs::read(from).cannot("read", from)?;
        replace(&self.path, &contents, 0o777).cannot("write", &self.path)
    }
}

/// A reader that has gone, such as `head`, has had all that it wants.
pub fn to_stdout(contents: &[u8]) -> Result {
    let mut stdout = io::stdout();
    match stdout.write_all(contents).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.cannot("write to", "stdout".as_ref()),
    }
}

/// Puts `contents` at `path` in one step, with the permissions `mode` less the umask.
pub fn replace(path: &Path, contents: &[u8], mode: u32) -> io::Result<()> {
    match fs::metadata(path) {
        // A device or a pipe takes the bytes, and must stay what it is. A folder refuses them.
        Ok(old) if !old.is_file() => return fs::write(path, contents),
        // An unchanged file keeps its time, so that nothing is rebuilt for it.
        Ok(old) if is_same(path, &old, contents, mode) => return Ok(()),
        _ => {}
    }
    swap_in(path, mode, |file| file.write_all(contents))
}

/// As [`replace`], for a file that keeps its permissions, and its owner if we may give it away.
pub fn rewrite(path: &Path, contents: &[u8]) -> io::Result<()> {
    // Renaming would get round a file that is read-only.
    let old = OpenOptions::new().write(true).open(path)?.metadata()?;
    if !old.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    swap_in(path, 0o600, |file| {
        _ = fchown(&*file, Some(old.uid()), Some(old.gid()));
        file.set_permissions(old.permissions())?;
        file.write_all(contents)
    })
}

fn swap_in(
    path: &Path,
    mode: u32,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let draft = path.with_file_name(format!(".axol-gen-{}.tmp", process::id()));
    _ = fs::remove_file(&draft);
    OpenOptions::new()
        .write(true)
        .create_new(true)
        .mode(mode)
        .open(&draft)
        .and_then(|mut file| fill(&mut file))
        .and_then(|()| fs::rename(&draft, &path))
        .inspect_err(|_| _ = fs::remove_file(&draft))
}

fn is_same(path: &Path, old: &Metadata, contents: &[u8], mode: u32) -> bool {
    const OWNER_MAY_RUN: u32 = 0o100;
    old.len() == contents.len() as u64
        && old.mode() & OWNER_MAY_RUN == mode & OWNER_MAY_RUN
        && fs::read(path).is_ok_and(|old| old == contents)
}
