//! Files and folders by path.

use std::io::{self, ErrorKind, Write};
use std::path::PathBuf;
use std::{env, fs};

use super::clock::seconds_since_1970;
use super::files::piece_of;
use crate::core::{Res, Shape, Value, View, record};
use crate::io::{Failure, quoted};
use crate::key;
use crate::object::error;
use crate::object::operands::strings;
use crate::primitives::bytes::text_format;
use crate::primitives::text::string_list;
use crate::primitives::truthy;
use crate::sys::replacing::Replacement;
use crate::sys::{files, moving, names};

/// Does `act` to a path. `name` is the library's function, and `action` completes "cannot ...".
pub(super) fn on_path<T>(
    name: &str,
    action: &str,
    path: View,
    act: impl FnOnce(PathBuf) -> io::Result<T>,
) -> Res<T> {
    let arguments = [path];
    let [path] = strings(name, &arguments)?;
    Ok(act(names::to_path(path)).map_err(|cause| Failure::new(action, &quoted(path), &cause))?)
}

pub fn exists(path: View) -> Res<bool> {
    on_path("exists", "look for", path, |path| match fs::exists(path) {
        Err(error) if error.kind() == ErrorKind::NotADirectory => Ok(false),
        outcome => outcome,
    })
}

pub fn list_folder(path: View) -> Res {
    let mut names: Vec<String> = on_path("list", "list", path, |path| {
        fs::read_dir(path)?
            .map(|entry| Ok(names::to_text(&entry?.file_name()).into_owned()))
            .collect()
    })?;
    names.sort_unstable();
    string_list(names.iter())
}

pub fn remove_path(path: View) -> Res<()> {
    on_path("remove", "remove", path, |path| {
        if fs::symlink_metadata(&path)?.is_dir() {
            fs::remove_dir(path)
        } else {
            fs::remove_file(path)
        }
    })
}

pub fn rename_path(path: View, to: View) -> Res<()> {
    let arguments = [path, to];
    let [path, to] = strings("rename", &arguments)?;
    let failure = |cause| {
        Failure::new(
            "rename",
            &format!("{} to {}", quoted(path), quoted(to)),
            &cause,
        )
    };
    // A copy must hold what has been written.
    let before_copying = crate::io::send_all;
    Ok(
        moving::rename(&names::to_path(path), &names::to_path(to), before_copying)
            .map_err(failure)?,
    )
}

pub fn make_folder(path: View) -> Res<()> {
    on_path("makeDir", "make the folder", path, |path| {
        fs::create_dir_all(path)
    })
}

pub fn stat(path: View, follows: View) -> Res {
    static FACTS: Shape = Shape::new(&[key!("kind"), key!("size"), key!("modified"), key!("mode")]);
    let look = if truthy(follows) {
        fs::metadata
    } else {
        fs::symlink_metadata
    };
    let found = on_path("stat", "look at", path, look)?;
    let kind = match found.file_type() {
        kind if kind.is_file() => "file",
        kind if kind.is_dir() => "dir",
        kind if kind.is_symlink() => "link",
        _ => "other",
    };
    let facts = [
        Value::string(kind),
        Value::int(found.len().cast_signed()),
        Value::float(found.modified().map_or(0.0, seconds_since_1970)),
        Value::int(files::mode_of(&found).into()),
    ];
    Ok(record(&FACTS, facts))
}

pub fn replace_file(path: View, content: View, encoding: View, errors: View) -> Res<bool> {
    let format = text_format(encoding, errors)?;
    let why = " to a file: it takes a string, which `str` makes, or `Bytes`";
    let piece = piece_of(&content).ok_or_else(|| error::about("cannot write ", content, why))?;
    on_path("writeFile", "write", path, |path| {
        let bytes = format.stored(piece)?;
        let Some(mut new) = crate::io::reclaiming_handles(|| Replacement::of(&path, None))? else {
            return Ok(false);
        };
        new.file.write_all(&bytes)?;
        if new.displaces {
            // Otherwise a power cut could leave neither the old contents nor the new.
            new.file.sync_data()?;
        }
        new.finish().map(|()| true)
    })
}

fn path_value(path: PathBuf) -> Res {
    Value::try_string(&names::to_text(path.as_os_str()))
}

pub fn current_folder() -> Res {
    path_value(
        env::current_dir().map_err(|cause| Failure::new("find", "the current folder", &cause))?,
    )
}

pub fn make_temporary_folder(within: View) -> Res {
    let stated = within.as_str().filter(|it| !it.is_empty());
    let within = stated.map_or_else(env::temp_dir, names::to_path);
    let made = moving::make_private_folder(&within);
    let shown = || quoted(&names::to_text(within.as_os_str()));
    path_value(made.map_err(|cause| Failure::new("make a folder in", &shown(), &cause))?)
}
