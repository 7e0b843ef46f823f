//! Files and folders by path.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::PathBuf;

use crate::core::{Res, View};
use crate::io::{Failure, quoted};
use crate::object::operands::strings;
use crate::primitives::text::string_list;
use crate::sys::{moving, names};

/// Does `act` to a path. `name` is the library's function, and `action` completes "cannot ...".
fn on_path<T>(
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
