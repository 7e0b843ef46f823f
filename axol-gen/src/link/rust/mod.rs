//! A Rust file as a module.
//!
//! The file is read with `syn` into an [`Interface`]. From that come a [facade] in axol, which
//! is linked like any module of the library, and later the glue in Rust that the facade calls.

mod attributes;
pub mod crossing;
pub mod exposed;
pub mod facade;
pub mod interface;
mod read;
mod signature;
pub(super) mod tree;
mod types;

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::PathBuf;

use foldhash::HashMap;

use self::interface::Interface;
use crate::library::primitives::Primitive;

/// Names by which Rust code may reach the standard streams, or end the process, behind axol's buffers.
const PRINTING: [&str; 9] = [
    "print", "println", "eprint", "eprintln", "dbg", "stdout", "stderr", "Command", "exit",
];

#[derive(Debug)]
pub struct RustModule {
    /// Its Rust name, which no other module of the program has.
    pub name: String,
    /// Its path, as messages show it.
    pub shown: String,
    pub home: Home,
    pub interface: Interface,
    /// Whether its code may print.
    pub prints: bool,
    /// With one, the interface is empty.
    pub syntax_error: Option<SyntaxError>,
    primitives: HashMap<&'static str, &'static Primitive>,
}

/// Where rustc finds the code.
#[derive(Debug)]
pub enum Home {
    /// In the program's own crate.
    File {
        real_path: PathBuf,
        /// With the files that it brings in written into it.
        text: String,
    },
    /// In a library, under this path.
    Crate(Vec<String>),
}

/// What `syn` made of a file that it could not parse.
#[derive(Debug)]
pub struct SyntaxError {
    pub message: String,
    pub bytes: Range<usize>,
}

impl RustModule {
    pub(super) fn read(
        name: String,
        shown: String,
        text: &str,
        home: Home,
        words: &BTreeSet<String>,
    ) -> Self {
        let file = syn::parse_str(text);
        let interface = file.as_ref().map(read::interface).unwrap_or_default();
        let syntax_error = file.err().map(|error| SyntaxError {
            message: error.to_string(),
            bytes: error.span().byte_range(),
        });
        let declared = facade::declarations(&interface).into_iter();
        let declared = declared.map(|row| Primitive::of_module(&name, &row));
        Self {
            primitives: declared
                .map(|primitive| (primitive.name, primitive))
                .collect(),
            prints: PRINTING.iter().any(|word| words.contains(*word)),
            name,
            shown,
            home,
            interface,
            syntax_error,
        }
    }

    /// One of the primitives that its facade calls.
    pub fn primitive(&self, name: &str) -> Option<&'static Primitive> {
        self.primitives.get(name).copied()
    }
}
