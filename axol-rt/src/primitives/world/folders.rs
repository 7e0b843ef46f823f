//! Work on whole folders and files, which may take long.

use std::cell::RefCell;
use std::fs;
use std::io::ErrorKind;
use std::path::PathBuf;

use super::paths::on_path;
use crate::core::{Foreign, Res, Value, View};
use crate::io::folders::{Glob, Walk};
use crate::io::{self, Chore, Failure, copying, quoted};
use crate::object::error;
use crate::object::operands::strings;
use crate::primitives::text::string_list;
use crate::sys::errors::explained;
use crate::sys::{moving, names};
use crate::task;

impl Foreign for RefCell<Chore> {}

impl Foreign for RefCell<Walk> {
    fn is_inert(&self) -> bool {
        true
    }
}

fn held(chore: Chore) -> Res {
    Ok(Value::foreign(RefCell::new(chore)))
}

fn chore_of(chore: View<'_>) -> Res<&RefCell<Chore>> {
    (chore.downcast()).ok_or_else(|| error::about("", chore, " is not a chore"))
}

pub fn is_busy(chore: View) -> Res<bool> {
    Ok(chore_of(chore)?.borrow_mut().wait().is_some())
}

pub fn wait_for_chore(chore: View) -> Res<()> {
    let wait = chore_of(chore)?.borrow_mut().wait();
    wait.map_or(Ok(()), |wait| task::wait_or_block(&wait).map(drop))
}

pub fn end_chore(chore: View) -> Res {
    let paths = chore_of(chore)?.borrow_mut().take_outcome()?;
    string_list(paths.iter())
}

pub fn start_copy(from: View, to: View) -> Res {
    let [from, to] = strings("copy", &[from, to])?.map(names::to_path);
    // The copy must hold what has been written.
    io::send_all();
    let is_short = fs::metadata(&from).is_ok_and(|it| it.is_file() && it.len() <= copying::PIECE);
    held(Chore::start(is_short, move |wanted| {
        copying::copy(&from, &to, wanted).map(|()| Vec::new())
    }))
}

pub fn start_removal(path: View, is_temporary: View) -> Res {
    let is_temporary = crate::primitives::truthy(is_temporary);
    let shown = quoted(path.as_str().unwrap_or_default());
    let path = on_path("remove", "remove", path, |path| {
        // With a slash at its end, a link would stand for the folder that it leads to.
        let path = PathBuf::from_iter(path.components());
        match path.file_name().is_none() && path.exists() {
            true => Err(explained("EINVAL", "give the folder by its own name")),
            false => Ok(path),
        }
    })?;
    let is_folder = fs::symlink_metadata(&path).is_ok_and(|it| it.is_dir());
    held(Chore::start(!is_folder, move |_| {
        let outcome = if is_folder {
            fs::remove_dir_all(&path)
        } else {
            fs::remove_file(&path)
        };
        match outcome.as_ref().map_err(|error| error.kind()) {
            Err(ErrorKind::NotFound) if is_temporary => Ok(()),
            Err(ErrorKind::PermissionDenied) if is_temporary => moving::remove(&path),
            _ => outcome,
        }
        .map(|()| Vec::new())
        .map_err(|cause| Failure::new("remove", &shown, &cause))
    }))
}

pub fn start_glob(pattern: View) -> Res {
    let arguments = [pattern];
    let [pattern] = strings("glob", &arguments)?;
    let glob = Glob::new(pattern).map_err(|fault| {
        let why = format!("at position {}, {}", fault.pos, fault.msg);
        error::refuse("glob", &arguments, &why)
    })?;
    let shown = quoted(pattern);
    held(Chore::start(false, move |wanted| {
        (glob.find(wanted)).map_err(|cause| Failure::new("look for", &shown, &cause))
    }))
}

pub fn start_paths(root: View) -> Res {
    let text = root.as_str().unwrap_or_default();
    let walk = on_path("walk", "walk", root, |_| {
        io::reclaiming_handles(|| Walk::of(text))
    })?;
    Ok(Value::foreign(RefCell::new(walk)))
}

pub fn next_path(walk: View) -> Res {
    let next = (walk.downcast::<RefCell<Walk>>()).map_or(Ok(None), |walk| walk.borrow_mut().next());
    let next = next.map_err(|cause| Failure::new("walk", "any further", &cause))?;
    next.map_or(Ok(Value::NULL), |path| Value::try_string(&path))
}

pub fn share_time() -> Res<()> {
    task::share_time().map(drop)
}
