//! The command's own messages. All go to stderr, since stdout is the program's.

use std::env;
use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Writes to stderr. If that is closed, there is nobody left to tell.
pub fn say(text: &str) {
    _ = io::stderr().write_all(text.as_bytes());
}

pub fn has_color() -> bool {
    io::stderr().is_terminal()
        && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && env::var_os("TERM").is_none_or(|value| value != "dumb")
}

/// `text`, less the escape sequences that colour it.
pub fn without_color(text: &str) -> String {
    let mut pieces = text.split("\x1b[");
    let first = pieces.next();
    let rest = pieces.filter_map(|piece| Some(piece.split_once('m')?.1));
    first.into_iter().chain(rest).collect()
}

/// A spinner that shows only on a terminal, and leaves nothing behind when dropped.
pub fn progress(activity: impl Into<String>) -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {prefix} {elapsed:.dim} {wide_msg:.dim}");
    let spinner = ProgressBar::new_spinner()
        .with_style(style.expect("the template is valid"))
        .with_prefix(activity.into())
        .with_finish(ProgressFinish::AndClear);
    if !spinner.is_hidden() {
        spinner.enable_steady_tick(Duration::from_millis(100));
    }
    spinner
}
