//! A Rust file with all that it brings in: the files of its `mod` lines and of its `include_str!`s.

use std::collections::BTreeSet;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use proc_macro2::{Literal, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::{Item, Visibility};

use super::attributes;
use crate::base::limits;

const MOST_FILES: usize = 10_000;

#[derive(Debug, Default)]
pub struct Tree {
    /// The other files that were read, with their bytes.
    pub files: Vec<(PathBuf, Vec<u8>)>,
    /// The files of its `pub` modules, each with its path from here.
    pub public: Vec<(PathBuf, Vec<String>)>,
    /// Every identifier in any of the files.
    pub words: BTreeSet<String>,
}

type Edits = Vec<(Range<usize>, String)>;

/// Where the walk is.
#[derive(Clone)]
struct Place {
    /// The folder in which `mod name;` looks.
    children: PathBuf,
    /// The one in which `#[path]` does.
    paths: PathBuf,
    /// The module's path, while every step is `pub`.
    public: Option<Vec<String>>,
    depth: usize,
}

impl Tree {
    /// Walks from a crate's root, or a module that is treated like one. It also gives the file's text
    /// with all the others written into it. What cannot be read is left for rustc to report.
    pub fn of(path: &Path, text: &str) -> (Tree, String) {
        let folder = path.parent().unwrap_or(path).to_owned();
        let root = Place {
            children: folder.clone(),
            paths: folder,
            public: Some(Vec::new()),
            depth: 0,
        };
        let mut tree = Tree::default();
        let whole = tree.file(path, text, &root);
        (tree, whole)
    }

    fn file(&mut self, path: &Path, text: &str, place: &Place) -> String {
        let Ok(tokens) = text.parse::<TokenStream>() else {
            return text.into();
        };
        let mut edits = Edits::new();
        self.tokens(tokens.clone(), path.parent().unwrap_or(path), &mut edits);
        if let Ok(file) = syn::parse2::<syn::File>(tokens) {
            self.modules(&file.items, place, &mut edits);
        }
        edits.sort_by_key(|(range, _)| range.start);
        let mut whole = text.to_owned();
        // Inside a macro, tokens have no places. The text is not used there.
        for (range, new) in edits.into_iter().rev().filter(|edit| !edit.0.is_empty()) {
            whole.replace_range(range, &new);
        }
        whole
    }

    fn read(&mut self, path: PathBuf) -> Option<Vec<u8>> {
        let bytes = path.is_file().then(|| fs::read(&path).ok())??;
        self.files.push((path, bytes.clone()));
        Some(bytes)
    }

    fn tokens(&mut self, tokens: TokenStream, folder: &Path, edits: &mut Edits) {
        let tokens: Vec<_> = tokens.into_iter().collect();
        for (at, token) in tokens.iter().enumerate() {
            match token {
                TokenTree::Group(group) => self.tokens(group.stream(), folder, edits),
                TokenTree::Ident(word) => _ = self.words.insert(word.to_string()),
                _ => {}
            }
            edits.extend(self.inclusion(&tokens[at..], folder));
        }
    }

    /// Replaces an `include_str!` or an `include_bytes!` by what it reads.
    fn inclusion(&mut self, tokens: &[TokenTree], folder: &Path) -> Option<(Range<usize>, String)> {
        let [
            TokenTree::Ident(name),
            TokenTree::Punct(_),
            TokenTree::Group(argument),
            ..,
        ] = tokens
        else {
            return None;
        };
        let is_text = name == "include_str";
        if !is_text && name != "include_bytes" {
            return None;
        }
        let path = syn::parse2::<syn::LitStr>(argument.stream()).ok()?.value();
        let bytes = self.read(folder.join(path))?;
        let literal = match is_text {
            true => Literal::string(str::from_utf8(&bytes).ok()?),
            false => Literal::byte_string(&bytes),
        };
        let range = name.span().byte_range().start..argument.span().byte_range().end;
        Some((range, literal.to_string()))
    }

    fn modules(&mut self, items: &[Item], place: &Place, edits: &mut Edits) {
        for item in items {
            let Item::Mod(module) = item else { continue };
            let (name, given) = (
                module.ident.unraw().to_string(),
                attributes::path(&module.attrs),
            );
            let is_pub = matches!(module.vis, Visibility::Public(_));
            let public = place.public.clone().filter(|_| is_pub);
            let children = place.children.join(given.as_ref().unwrap_or(&name));
            let mut inner = Place {
                paths: children.clone(),
                children,
                public: public.map(|path| [path, vec![module.ident.to_string()]].concat()),
                depth: place.depth + 1,
            };
            if let Some((_, items)) = &module.content {
                self.modules(items, &inner, edits);
                continue;
            }
            let beside = place.children.join(format!("{name}.rs"));
            let path = match &given {
                Some(given) => place.paths.join(given),
                None if beside.is_file() => beside,
                None => inner.children.join("mod.rs"),
            };
            inner.paths = path.parent().unwrap_or(&path).into();
            if given.is_some() {
                inner.children = inner.paths.clone();
            }
            // A file that names itself would have no end.
            let is_in_bounds = inner.depth < limits::IMPORT_DEPTH && self.files.len() < MOST_FILES;
            let bytes = is_in_bounds.then(|| self.read(path.clone()));
            let (Some(Some(bytes)), Some(semicolon)) = (bytes, module.semi.as_ref()) else {
                continue;
            };
            let text = self.file(&path, source_text(&String::from_utf8_lossy(&bytes)), &inner);
            self.public
                .extend(inner.public.map(|public| (path, public)));
            edits.push((semicolon.span.byte_range(), format!(" {{\n{text}\n}}")));
        }
    }
}

/// A file's text, less what may only stand at the very start of one.
pub fn source_text(text: &str) -> &str {
    let text = text.trim_start_matches('\u{FEFF}');
    match text.strip_prefix("#!") {
        Some(rest) if !rest.trim_start().starts_with('[') => {
            &rest[rest.find('\n').unwrap_or(rest.len())..]
        }
        _ => text,
    }
}
