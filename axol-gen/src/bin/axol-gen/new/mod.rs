//! The `new` form.

use std::fs;
use std::path::Path;

use crate::failure::{Context, Failure, Result};
use crate::{manifest, terminal};

const PROGRAM: [(&str, &str); 3] = [
    ("main.axol", include_str!("main.axol")),
    ("greeting.axol", include_str!("greeting.axol")),
    ("greeting_test.axol", include_str!("greeting_test.axol")),
];

/// Fills `folder`, which must be new or hold only hidden files, such as a fresh repository's.
pub fn new(folder: &Path) -> Result {
    fs::create_dir_all(folder).cannot("make the folder", folder)?;
    let mut entries = fs::read_dir(folder).cannot("read", folder)?.flatten();
    if entries.any(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
        let title = format!("`{}` is not empty", folder.display());
        return Err(Failure::new(title).hint("name a new or an empty folder"));
    }
    let manifest = manifest::empty() + "\n[dependencies]\n";
    for (name, text) in PROGRAM
        .into_iter()
        .chain([(manifest::MANIFEST, &*manifest)])
    {
        let path = folder.join(name);
        fs::write(&path, text).cannot("write", &path)?;
    }
    terminal::say(&format!(
        "Made a project in `{}`. There, try:\n  axol-gen run main.axol\n  axol-gen test\n",
        folder.display()
    ));
    Ok(())
}
