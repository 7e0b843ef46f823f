//! Renaming, also from one device to another.
//!
//! There it takes a copy. The copy is made under a spare name, and is whole and on the disk before
//! it takes the new name; only then is the original removed. So a failure loses nothing.

use std::fs::{self, DirBuilder, File, Metadata, Permissions};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{
    DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt, lchown, symlink,
};
use std::path::{Path, PathBuf};

use rustix::fs::{Access, AtFlags, CWD, Timespec, Timestamps};

use super::errors::{code_of, explained};

const PRIVATE: u32 = 0o700;
const SET_IDS: u32 = 0o6000;

pub fn rename(from: &Path, to: &Path, before_copying: fn()) -> io::Result<()> {
    match fs::rename(from, to) {
        Err(error) if error.kind() == ErrorKind::CrossesDevices => {
            before_copying();
            move_by_copy(from, to)
        }
        outcome => outcome,
    }
}

fn move_by_copy(from: &Path, to: &Path) -> io::Result<()> {
    let name = from.file_name().ok_or(ErrorKind::InvalidInput)?;
    // With a slash at its end, a link would stand for the folder that it leads to.
    let from = &folder_of(from).join(name);
    let original = fs::symlink_metadata(from)?;
    rustix::fs::access(folder_of(from), Access::WRITE_OK)?;
    let device = fs::metadata(folder_of(from))?.dev();

    let spare = spare_name(folder_of(to), ".moving");
    let copied = copy(from, &spare, &original, device).and_then(|()| fs::rename(&spare, to));
    if copied.is_err() {
        let _ = remove(&spare);
        return copied;
    }
    let _ = File::open(folder_of(to)).and_then(|folder| folder.sync_all());
    remove(from).map_err(|cause| {
        let words = format!("it was copied, but the original could not be removed: {cause}");
        explained(code_of(&cause), &words)
    })
}

pub(super) fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|it| !it.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

pub(super) fn spare_name(folder: &Path, prefix: &str) -> PathBuf {
    folder.join(format!("{prefix}-{:016x}", RandomState::new().hash_one(0)))
}

fn copy(from: &Path, to: &Path, original: &Metadata, device: u64) -> io::Result<()> {
    let refuse = |what| {
        explained(
            "EXDEV",
            &format!("{from:?} {what}, and cannot leave its device"),
        )
    };
    if original.is_symlink() {
        symlink(fs::read_link(from)?, to)?;
    } else if original.is_file() {
        let mut options = File::options();
        let mut copy = (options.write(true).create_new(true).mode(PRIVATE)).open(to)?;
        io::copy(&mut File::open(from)?, &mut copy)?;
        copy.sync_all()?;
    } else if !original.is_dir() {
        return Err(refuse("is not a file, a folder or a link"));
    } else if original.dev() != device {
        return Err(refuse("is a mount point"));
    } else {
        DirBuilder::new().mode(PRIVATE).create(to)?;
        for entry in fs::read_dir(from)? {
            let entry = entry?;
            let target = to.join(entry.file_name());
            copy(&entry.path(), &target, &entry.metadata()?, device)?;
        }
    }
    copy_attributes(to, original)
}

fn copy_attributes(to: &Path, original: &Metadata) -> io::Result<()> {
    // Only root may give a file away. Under another owner, it must not run as that owner.
    let has_same_owner = lchown(to, Some(original.uid()), Some(original.gid())).is_ok();
    let mode = original.mode() & if has_same_owner { !0 } else { !SET_IDS };
    if !original.is_symlink() {
        fs::set_permissions(to, Permissions::from_mode(mode))?;
    }
    let time = |tv_sec, nanoseconds: i64| Timespec {
        tv_sec,
        tv_nsec: nanoseconds as _,
    };
    let times = Timestamps {
        last_access: time(original.atime(), original.atime_nsec()),
        last_modification: time(original.mtime(), original.mtime_nsec()),
    };
    rustix::fs::utimensat(CWD, to, &times, AtFlags::SYMLINK_NOFOLLOW).map_err(io::Error::from)
}

/// Removes read-only folders too, since a rename would have moved them.
pub fn remove(path: &Path) -> io::Result<()> {
    let found = fs::symlink_metadata(path)?;
    if !found.is_dir() {
        return fs::remove_file(path);
    }
    if found.mode() & PRIVATE != PRIVATE {
        let _ = fs::set_permissions(path, Permissions::from_mode(found.mode() | PRIVATE));
    }
    fs::read_dir(path)?.try_for_each(|entry| remove(&entry?.path()))?;
    fs::remove_dir(path)
}

/// Makes a folder with a new name, which only this user can enter.
pub fn make_private_folder(within: &Path) -> io::Result<PathBuf> {
    let path = std::path::absolute(spare_name(within, "axol"))?;
    DirBuilder::new().mode(PRIVATE).create(&path).map(|()| path)
}
