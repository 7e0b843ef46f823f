//! Finds legal programs that almost never mean what they say, and spellings that the language has
//! dropped.
//!
//! One walk over each of the program's own files asks the rules about each node. They learn
//! what a name means from the resolver's index. A rule speaks only when it is sure: a name that may be shadowed, replaced by `up` or
//! written through a scope's box is given the benefit of the doubt.

mod arguments;
mod blocks;
mod callees;
mod collections;
mod conditions;
mod cycles;
mod facts;
mod generators;
mod jumps;
mod library;
mod members;
mod names;
mod roles;
mod scopes;
mod strings;
mod structs;
mod values;
mod walk;

use std::ops::Range;

use foldhash::HashSet;

use crate::base::diagnostic::Diagnostic;
use crate::base::limits;
use crate::base::source::{FileId, Sources, Span};
use crate::link::ModuleId;
use crate::resolve::index::Resolved;

/// Longer code is not repeated in a hint.
const LONGEST_QUOTE: usize = 40;

/// The warnings of a program, and the errors for dropped spellings, file by file in order of place.
/// `embedded` says that the value of the program's last statement goes to Rust.
pub fn check(resolved: &Resolved, sources: &Sources, embedded: bool) -> Vec<Diagnostic> {
    let scopes = scopes::Scopes::new(resolved, sources);
    let mut checker = Checker {
        sources,
        importers: cycles::importers(&scopes),
        scopes,
        found: Vec::new(),
        undefined: HashSet::default(),
        gives_result: embedded,
        room: 0,
        muted: 0..0,
    };
    let modules = (0..).map(ModuleId).zip(&resolved.linked.modules);
    for (id, module) in modules.filter(|(_, module)| module.is_editable) {
        checker.scopes.module = id;
        (checker.room, checker.muted) = (limits::MESSAGES, 0..0);
        checker.file(&module.body);
        checker.gives_result = false;
    }
    checker.found.sort_by_key(|diagnostic| diagnostic.span);
    checker.found
}

struct Checker<'a> {
    sources: &'a Sources,
    scopes: scopes::Scopes<'a>,
    importers: cycles::Importers,
    found: Vec<Diagnostic>,
    /// The undefined names that have been reported: once in a file is enough.
    undefined: HashSet<(FileId, &'a str)>,
    /// Whether the value of this file's last statement is used.
    gives_result: bool,
    /// How many more warnings this file may get.
    room: usize,
    /// The rest of a line that is written in another language, where more warnings would be noise.
    muted: Range<usize>,
}

impl<'a> Checker<'a> {
    fn wants(&self, span: Span) -> bool {
        self.room > 0
            && !self.muted.contains(&(span.start as usize))
            && !self.scopes.index.is_damaged(span)
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        if self.wants(diagnostic.span) {
            self.room -= 1;
            self.found.push(diagnostic);
        } else if diagnostic.is_error()
            && self.scopes.resolved.errors.is_empty()
            && !self.found.iter().any(Diagnostic::is_error)
        {
            // However many warnings there are, the program must be refused.
            self.found.push(diagnostic);
        }
    }

    /// The code at `span`, if it is short enough for a hint.
    fn quote(&self, span: Span) -> &'a str {
        Some(self.sources.text(span))
            .filter(|code| code.len() <= LONGEST_QUOTE && !code.contains('\n'))
            .unwrap_or("...")
    }
}
