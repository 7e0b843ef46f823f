//! Giving a path new contents in one step, so that no reader and no failure finds only a part of them.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use super::files::{self, standard_file};
use super::moving::{folder_of, spare_name};

/// More than any system follows, so that looking at the path has refused a loop already.
const MOST_LINKS: usize = 64;

/// A file under a spare name, which is removed unless it gets to take the real one.
pub struct Replacement {
    pub file: File,
    spare: PathBuf,
    target: PathBuf,
    /// Whether there are old contents to lose.
    pub displaces: bool,
}

impl Replacement {
    /// It has the permissions of `model`, or else those of the file that is there. Gives `None` for what
    /// must be written in place: a device, a pipe, a standard stream, or a file in a folder that is not ours.
    pub fn of(path: &Path, model: Option<&Metadata>) -> io::Result<Option<Replacement>> {
        let old = match fs::metadata(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            found => Some(found?),
        };
        if let Some(old) = &old {
            if !old.is_file() || is_standard(old) {
                return Ok(None);
            }
            // A rename would not heed the file's own permissions.
            files::open(path, File::options().write(true))?;
        }
        let target = behind_links(path);
        let spare = spare_name(folder_of(&target), ".writing");
        let mode = model.or(old.as_ref()).map(|it| it.mode() & 0o777);
        let mut options = File::options();
        options.write(true).create_new(true);
        let file = match options.mode(mode.unwrap_or(0o666)).open(&spare) {
            Err(error) if old.is_some() && takes_no_files(&error) => return Ok(None),
            opened => opened?,
        };
        let made = Replacement {
            file,
            spare,
            target,
            displaces: old.is_some(),
        };
        // Only root may give a file away, and some devices have no permissions.
        if let Some(old) = old
            && fchown(&made.file, Some(old.uid()), Some(old.gid())).is_err()
        {
            let _ = fchown(&made.file, None, Some(old.gid()));
        }
        mode.inspect(|&mode| drop(made.file.set_permissions(Permissions::from_mode(mode))));
        Ok(Some(made))
    }

    pub fn finish(self) -> io::Result<()> {
        match fs::rename(&self.spare, &self.target) {
            // The file is mounted there, as a container's may be.
            Err(error) if error.kind() == ErrorKind::ResourceBusy => {
                fs::copy(&self.spare, &self.target).map(drop)
            }
            outcome => outcome,
        }
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.spare);
    }
}

fn takes_no_files(error: &io::Error) -> bool {
    use ErrorKind::{NotFound, PermissionDenied, ReadOnlyFilesystem};
    matches!(
        error.kind(),
        NotFound | PermissionDenied | ReadOnlyFilesystem
    )
}

fn is_standard(file: &Metadata) -> bool {
    let is_same = |other: Metadata| files::are_same(file, &other);
    (1..=2).any(|handle| standard_file(handle).metadata().is_ok_and(is_same))
}

/// The last link may lead to nothing yet.
fn behind_links(path: &Path) -> PathBuf {
    let follow = |path: &PathBuf| Some(folder_of(path).join(fs::read_link(path).ok()?));
    let chain = std::iter::successors(Some(path.to_owned()), follow);
    chain.take(MOST_LINKS).last().unwrap_or_default()
}
