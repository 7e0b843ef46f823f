//! `os.rename` from one device to another.
#![cfg(target_os = "linux")]

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::net::UnixListener;
use std::path::Path;
use std::time::{Duration, UNIX_EPOCH};

use tempfile::TempDir;

use crate::support::{App, rest_of};

/// A folder in memory that holds `pond/deep/eggs` and a link, and an empty one on the disk.
fn two_devices() -> (TempDir, TempDir) {
    let near = tempfile::tempdir_in("/dev/shm").unwrap();
    let far = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    fs::create_dir_all(near.path().join("pond/deep")).unwrap();
    fs::write(near.path().join("pond/deep/eggs"), "twelve").unwrap();
    symlink("deep/eggs", near.path().join("pond/link")).unwrap();
    (near, far)
}

fn rename(from: &Path, to: &Path) -> App {
    App::start_with("renames", |command| command.arg(from).arg(to))
}

#[test]
fn a_tree_keeps_its_links_permissions_and_times() {
    let (near, far) = two_devices();
    let (from, to) = (near.path().join("pond"), far.path().join("lake"));
    let modes = [("deep/eggs", 0o640), ("deep", 0o750)];
    for (name, mode) in modes {
        let file = File::open(from.join(name)).unwrap();
        file.set_permissions(Permissions::from_mode(mode)).unwrap();
        (file.set_modified(UNIX_EPOCH + Duration::from_secs(1000))).unwrap();
    }
    rename(&from, &to).output();
    assert!(!from.exists());
    assert_eq!(fs::read_to_string(to.join("link")).unwrap(), "twelve");
    for (name, mode) in modes {
        let found = fs::metadata(to.join(name)).unwrap();
        assert_eq!((found.mode() & 0o777, found.mtime()), (mode, 1000));
    }
    rename(&to.join("link"), &from).output();
    assert_eq!(fs::read_link(&from).unwrap(), Path::new("deep/eggs"));
    rename(&to.join("deep/eggs"), &from).output();
    assert_eq!(fs::read_to_string(&from).unwrap(), "twelve");
}

#[test]
fn a_failure_changes_nothing() {
    let (near, far) = two_devices();
    let (from, to) = (near.path().join("pond"), far.path().join("lake"));
    fs::create_dir_all(to.join("taken")).unwrap();
    let mut app = rename(&from, &to);
    assert_eq!(app.status().code(), Some(1));
    assert!(rest_of(&mut app.child.stderr).contains("not empty"));

    let _socket = UnixListener::bind(from.join("socket")).unwrap();
    let mut app = rename(&from, &far.path().join("free"));
    assert_eq!(app.status().code(), Some(1));
    assert_eq!(fs::read_to_string(from.join("link")).unwrap(), "twelve");
    assert_eq!(fs::read_dir(&far).unwrap().count(), 1);
}
