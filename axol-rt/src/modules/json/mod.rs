//! JSON. `serde_json` reads the text and escapes the strings; no tree is built but the boxes.

pub(crate) mod read;
mod write;

pub use read::parse_json;
pub use write::{mark_as_object, stringify_json};
