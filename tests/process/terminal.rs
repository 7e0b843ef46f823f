//! `raw()`, on a pseudo-terminal.

use std::fs::File;
use std::io::Write;
use std::os::fd::{AsRawFd, FromRawFd};
use std::ptr::null_mut;

use crate::support::App;

/// The program `keys`, and the keyboard and the device of its terminal.
fn start() -> (App, File, File) {
    let (mut keyboard, mut device) = (0, 0);
    // SAFETY: zeros are a valid `winsize`, each pointer is valid or may be null, and the two handles are new.
    let (keyboard, device) = unsafe {
        let mut size: libc::winsize = std::mem::zeroed();
        (size.ws_col, size.ws_row) = (100, 30);
        let failed = libc::openpty(
            &mut keyboard,
            &mut device,
            null_mut(),
            null_mut(),
            &raw mut size,
        );
        assert_eq!(failed, 0);
        (File::from_raw_fd(keyboard), File::from_raw_fd(device))
    };
    let mut app = App::start_with("keys", |command| command.stdin(device.try_clone().unwrap()));
    app.await_line("raw true [100 30]");
    assert!(is_raw(&device));
    (app, keyboard, device)
}

fn is_raw(device: &File) -> bool {
    // SAFETY: zeros are a valid `termios`, which the call fills in.
    let modes = unsafe {
        let mut modes: libc::termios = std::mem::zeroed();
        assert_eq!(libc::tcgetattr(device.as_raw_fd(), &mut modes), 0);
        modes
    };
    modes.c_lflag & (libc::ICANON | libc::ECHO) == 0
}

#[test]
fn a_key_needs_no_enter_and_the_block_restores_the_terminal() {
    let (mut app, mut keyboard, device) = start();
    keyboard.write_all("é".as_bytes()).unwrap();
    app.await_line("restored");
    assert!(!is_raw(&device));
}

#[test]
fn every_ending_restores_the_terminal() {
    for (key, signals) in [("x", 0), ("t", 0), ("", 1), ("s", 2)] {
        let (mut app, mut keyboard, device) = start();
        keyboard.write_all(key.as_bytes()).unwrap();
        if key == "s" {
            app.await_file("spinning");
        }
        [libc::SIGINT, libc::SIGTERM][..signals]
            .iter()
            .for_each(|&it| app.signal(it));
        app.status();
        assert!(!is_raw(&device), "after {key:?}");
    }
}
