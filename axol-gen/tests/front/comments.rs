//! The comments that lie beside a tree.

use axol_gen::source::FileId;
use axol_gen::syntax::{self, Dialect};

/// The documentation of the name `it`.
fn doc(text: &str) -> Option<String> {
    let parsed = syntax::parse(FileId(0), text, Dialect::File).unwrap();
    parsed.comments.doc(text, text.find("it=").unwrap() as u32)
}

#[test]
fn the_lines_directly_above_are_the_documentation() {
    let text = "# Apart.\n\nf={\n  # One.\n  #\n  #   Two. \n  it=1\n}";
    assert_eq!(doc(text).unwrap(), "One.\n\n  Two.");
    assert_eq!(doc("#!/bin/sh\n#One.\nit=1").unwrap(), "One.");
}

#[test]
fn other_comments_are_not() {
    for text in [
        "# Apart.\n\nit=1",
        "a=1 # Of a.\nit=1",
        "# Of a.\na=1 it=1",
        "a=\"\n# In a string.\"\nit=1",
    ] {
        assert_eq!(doc(text), None, "{text}");
    }
}
