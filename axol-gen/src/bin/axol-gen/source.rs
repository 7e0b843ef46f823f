//! Where a program's text comes from.

use std::path::Path;

#[derive(Clone, Copy, Hash)]
pub enum Source<'a> {
    /// The path, as it was typed.
    File(&'a Path),
    /// Text that counts as a file called `name` in the working folder.
    Text {
        name: &'a str,
        text: &'a str,
        /// The folder where the search for its manifest starts.
        project: &'a Path,
    },
}

impl<'a> Source<'a> {
    /// What messages, traces and `cli.0` call it.
    pub fn path(self) -> &'a Path {
        match self {
            Self::File(path) => path,
            Self::Text { name, .. } => name.as_ref(),
        }
    }
}
