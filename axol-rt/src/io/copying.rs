//! Copying files and folders.

use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::path::Path;

use super::{Failure, Wanted, quoted};
use crate::sys::errors::explained;
use crate::sys::replacing::Replacement;
use crate::sys::{files, names};

/// So many bytes are copied in a moment.
pub const PIECE: u64 = 4 << 20;

/// A file goes into `to` if that is a folder. A folder is copied to `to` itself, which must be new.
pub fn copy(from: &Path, to: &Path, wanted: &Wanted) -> Result<(), Failure> {
    let original = fs::metadata(from).map_err(failure(from, to))?;
    match from.file_name() {
        _ if original.is_dir() && is_inside(to, &original) => {
            Err(failure(from, to)(explained("EINVAL", "that is inside it")))
        }
        Some(name) if !original.is_dir() && to.is_dir() => {
            copy_any(from, &to.join(name), &original, wanted)
        }
        _ => copy_any(from, to, &original, wanted),
    }
}

fn failure(from: &Path, to: &Path) -> impl Fn(io::Error) -> Failure {
    move |cause| {
        let [from, to] = [from, to].map(|path| quoted(&names::to_text(path.as_os_str())));
        Failure::new("copy", &format!("{from} to {to}"), &cause)
    }
}

fn is_inside(path: &Path, folder: &Metadata) -> bool {
    let path = std::path::absolute(path).unwrap_or_default();
    let real = path.parent().and_then(|it| it.canonicalize().ok());
    let is_folder = |it: &Path| it.metadata().is_ok_and(|it| files::are_same(&it, folder));
    real.is_some_and(|real| real.ancestors().any(is_folder))
}

fn copy_any(from: &Path, to: &Path, original: &Metadata, wanted: &Wanted) -> Result<(), Failure> {
    let failure = failure(from, to);
    wanted.check().map_err(&failure)?;
    if original.is_file() {
        copy_file(from, to, original, wanted)
    } else if original.is_symlink() {
        files::copy_link(from, to)
    } else if original.is_dir() {
        let entries = fs::read_dir(from).map_err(&failure)?;
        fs::create_dir(to).map_err(&failure)?;
        for entry in entries {
            let entry = entry.map_err(&failure)?;
            let original = entry.metadata().map_err(&failure)?;
            copy_any(
                &entry.path(),
                &to.join(entry.file_name()),
                &original,
                wanted,
            )?;
        }
        fs::set_permissions(to, original.permissions())
    } else {
        Err(explained("EINVAL", "it is not a file, a folder or a link"))
    }
    .map_err(failure)
}

fn copy_file(from: &Path, to: &Path, original: &Metadata, wanted: &Wanted) -> io::Result<()> {
    let source = File::open(from)?;
    let pour = |mut target: &File| {
        while io::copy(&mut (&source).take(PIECE), &mut target)? == PIECE {
            wanted.check()?;
        }
        Ok(())
    };
    if to.metadata().is_ok_and(|it| files::are_same(&it, original)) {
        return Err(explained("EINVAL", "they are the same file"));
    }
    match Replacement::of(to, Some(original))? {
        Some(replacement) => pour(&replacement.file).and_then(|()| replacement.finish()),
        None => pour(&files::open(
            to,
            File::options().write(true).truncate(true),
        )?),
    }
}
