//! Finds the programs to test: files with marks, and the examples in the docs.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use axol_gen::source::Sources;
use walkdir::WalkDir;

use crate::marks::Marks;
use crate::root;

/// One program to test.
#[derive(Debug)]
pub struct Case {
    /// The test's name.
    pub name: String,
    /// Where its text is.
    pub path: PathBuf,
    /// What traces and `cli.0` call it.
    pub shown: String,
    /// What it expects.
    pub marks: Marks,
}

/// Every case in the repository. Examples from the docs become files in `scratch`.
pub fn all(scratch: &Path) -> io::Result<Vec<Case>> {
    let corpus = root().join("tests/programs");
    let mut cases = Vec::new();
    for (folder, base) in [(&corpus, &*corpus), (&root().join("examples"), root())] {
        for path in files(folder, "axol") {
            cases.extend(in_file(relative(&path.with_extension(""), base), path)?);
        }
    }
    for page in files(&root().join("README.md"), "md").chain(files(&root().join("docs"), "md")) {
        let name = relative(&page, root());
        cases.extend(in_page(
            &name,
            &fs::read_to_string(page)?,
            &scratch.join(&name),
        )?);
    }
    Ok(cases)
}

fn files(start: &Path, extension: &'static str) -> impl Iterator<Item = PathBuf> + use<> {
    let walk = WalkDir::new(start).sort_by_file_name().into_iter();
    walk.filter_entry(|entry| entry.file_name() != "target")
        .flatten()
        .map(|entry| entry.into_path())
        .filter(move |path| path.is_file() && path.extension().is_some_and(|own| own == extension))
}

fn relative(path: &Path, base: &Path) -> String {
    path.strip_prefix(base)
        .unwrap_or(path)
        .display()
        .to_string()
}

/// A file with no marks is a module for the others.
fn in_file(name: String, path: PathBuf) -> io::Result<Option<Case>> {
    let bytes = fs::read(&path)?;
    let mut sources = Sources::default();
    let marks = match sources.add_bytes(name.clone(), &bytes) {
        Ok(file) => Marks::parse(&sources.file(file).text),
        Err(_) => Marks::parse(&String::from_utf8_lossy(&bytes)),
    };
    let shown = path.file_name().unwrap_or_default().display().to_string();
    Ok((!marks.is_empty()).then_some(Case {
        name,
        path,
        shown,
        marks,
    }))
}

/// Each `axol` block of a page is a program called `app.axol`. One that starts with `# file: NAME`
/// is saved under that name instead, and the page's other blocks can import it. So they can
/// a `rust` block that starts with `// file: NAME`.
pub fn in_page(page: &str, markdown: &str, folder: &Path) -> io::Result<Vec<Case>> {
    let save = |name: &str, text: &str| {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        fs::write(&path, text).map(|()| path)
    };
    let mut cases = Vec::new();
    for (_, text) in blocks(markdown, "rust") {
        if let Some(file) = file_of(&text, "// file: ") {
            save(file, &text)?;
        }
    }
    for (line, text) in blocks(markdown, "axol") {
        let file = file_of(&text, "# file: ");
        let path = save(file.unwrap_or(&format!("line-{line}.axol")), &text)?;
        cases.push(Case {
            name: format!("{page}:{line}"),
            path,
            shown: file.unwrap_or("app.axol").into(),
            marks: Marks::parse(&text),
        });
    }
    Ok(cases)
}

fn file_of<'a>(block: &'a str, mark: &str) -> Option<&'a str> {
    block.lines().next()?.strip_prefix(mark)
}

/// The line on which each block in the `wanted` language opens, and its text.
pub fn blocks(markdown: &str, wanted: &str) -> Vec<(usize, String)> {
    let mut blocks = Vec::new();
    let mut lines = markdown.lines().zip(1..);
    while let Some((opening, number)) = lines.next() {
        let Some((indent, _)) = opening
            .split_once("```")
            .filter(|it| it.0.trim().is_empty())
        else {
            continue;
        };
        let language = opening.trim().trim_start_matches('`');
        let fence = &opening.trim()[..opening.trim().len() - language.len()];
        let inside = lines
            .by_ref()
            .map(|(line, _)| line.strip_prefix(indent).unwrap_or(line));
        let inside = inside.take_while(|line| line.trim() != fence);
        let text = inside.flat_map(|line| [line, "\n"]).collect();
        if language == wanted {
            blocks.push((number, text));
        }
    }
    blocks
}
