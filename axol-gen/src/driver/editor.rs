//! The front end alone, for an editor.

use std::path::{Path, PathBuf};

use super::{diagnostics, out_of_memory, unreadable};
use crate::base::diagnostic::{Diagnostic, Report};
use crate::base::stack;
use crate::ide::Analysis;
use crate::link::{Files, Linker, Packages, Placement};
use crate::resolve;

/// A file to ask about.
#[derive(Clone, Debug)]
pub struct Subject {
    pub path: PathBuf,
    /// More files to look through, which it need not import. One that cannot be read is left out.
    pub others: Vec<PathBuf>,
    pub files: Files,
    pub packages: Packages,
}

impl Subject {
    /// It fails only if the file has no text.
    pub fn analyze<T>(self, ask: impl FnOnce(&Analysis) -> T) -> Result<T, Report> {
        let folder = self.path.parent().unwrap_or(&self.path);
        let shown = |path: &Path| {
            path.strip_prefix(folder)
                .unwrap_or(path)
                .display()
                .to_string()
        };
        let mut linker = Linker::new(self.packages, Placement::Copied);
        linker.files = self.files;
        let answer = stack::on_large(|| {
            let root = linker.read_root(&self.path, &shown(&self.path));
            let root =
                root.map_err(|cause| unreadable(&shown(&self.path), cause, &linker.sources))?;
            let mut roots = vec![root];
            roots
                .extend((self.others.iter()).flat_map(|path| linker.read_root(path, &shown(path))));
            let linked = linker.link_all(roots);
            let resolved = resolve::resolve(&linked);
            Ok(ask(&Analysis::new(&resolved, &linker)))
        });
        answer.unwrap_or_else(|| Err(out_of_memory(&shown(&self.path))))
    }
}

impl Analysis<'_> {
    /// What `axol-gen check` reports.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        diagnostics(self.resolved, self.sources, false)
    }
}
