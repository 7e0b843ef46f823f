//! From a place in the text to what is defined there or meant there.
//!
//! The resolver writes this down as it decides, so the warnings and the editor see each name as the
//! generated code does.

use foldhash::HashMap;

use super::program::{Kind, Program, ScopeId, VariableId};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::{FileId, Span};
use crate::base::table::Table;
use crate::link::{Linked, Module, ModuleId};
use crate::syntax::ast::{Expr, ExprKind, Name, Stmt, StmtKind};

/// The names that the compiler itself provides, with no definition in the prelude's files.
const BUILT_IN: &[&str] = &[
    "true", "false", "null", "rootType", "up", "return", "pause", "break", "continue", "import",
    "$", "$me", "$here", "$outer", "$caller",
];

/// All that is known of a program's names. With errors, `program` is of no use for lowering.
pub struct Resolved<'a> {
    pub linked: &'a Linked,
    pub program: Program,
    pub index: Index<'a>,
    /// Those of syntax too.
    pub errors: Vec<Diagnostic>,
}

#[derive(Default)]
pub struct Index<'a> {
    pub variables: Table<VariableId, Declared<'a>>,
    /// With the `_helpers` that only the library sees.
    pub prelude: HashMap<&'a str, &'a Stmt>,
    pub(super) by_name: HashMap<(ScopeId, &'a str), VariableId>,
    pub(super) readings: HashMap<Span, Reading>,
    /// The scope whose arguments each `$` is.
    pub(super) arguments: HashMap<Span, ScopeId>,
    pub(super) modules: HashMap<FileId, ModuleId>,
    /// Where syntax errors make all of this a guess, in order.
    pub damaged: Vec<Span>,
}

/// A variable, as it is written.
pub struct Declared<'a> {
    /// Where it is first set.
    pub name: &'a Name,
    pub scope: ScopeId,
    /// All the statements of that scope.
    pub body: &'a [Stmt],
    /// Those that set it.
    pub statements: Vec<&'a Stmt>,
}

/// What a name means where it is written. For one that is being set, what it meant until then.
pub struct Reading {
    /// The scope that it is written in.
    pub scope: ScopeId,
    /// The variables that may be set by then, innermost first.
    pub candidates: Vec<VariableId>,
    /// Whether the last of them is sure to be.
    pub is_certain: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Variable(VariableId),
    Prelude,
    /// It depends on what has run by then.
    Unsure,
    Undefined,
}

impl<'a> Declared<'a> {
    /// The last statement to set it that ends before `at`.
    pub fn last_before(&self, at: Span) -> Option<&'a Stmt> {
        self.statements[..self.count_before(at)].last().copied()
    }

    /// Whether `at` is in a pattern that sets it, where it may be set already.
    pub fn is_unboxed_around(&self, at: Span) -> bool {
        let next = self.statements.get(self.count_before(at));
        matches!(next.map(|stmt| &stmt.kind), Some(StmtKind::Unbox { pattern, .. })
            if pattern.span.holds(at))
    }

    fn count_before(&self, at: Span) -> usize {
        self.statements
            .partition_point(|stmt| stmt.span.end <= at.start)
    }
}

impl<'a> Index<'a> {
    /// `None` for `$` and its like, and for the prelude's names that the compiler expands.
    pub fn reading(&self, at: Span) -> Option<&Reading> {
        self.readings.get(&at)
    }

    pub fn meaning(&self, name: &str, at: Span) -> Meaning {
        let reading = self.reading(at);
        let is_certain = reading.is_some_and(|reading| reading.is_certain);
        let may_be_preludes = !is_certain && self.is_in_prelude(name);
        match reading.map_or(&[][..], |reading| &reading.candidates) {
            [] if may_be_preludes => Meaning::Prelude,
            [] => Meaning::Undefined,
            &[only] if !may_be_preludes => Meaning::Variable(only),
            _ => Meaning::Unsure,
        }
    }

    /// The name, if `expr` is one of the prelude's.
    pub fn prelude_name<'e>(&self, expr: &'e Expr) -> Option<&'e str> {
        expr.as_name()
            .filter(|name| self.meaning(name, expr.span) == Meaning::Prelude)
    }

    /// Whether the program's own code finds `name` there.
    pub fn is_in_prelude(&self, name: &str) -> bool {
        (self.prelude.contains_key(name) && !name.starts_with('_')) || BUILT_IN.contains(&name)
    }

    /// All such names, in a fixed order.
    pub fn prelude_names(&self) -> Vec<&'a str> {
        let mut names = Vec::from_iter(self.prelude.keys().copied());
        names.retain(|name| !name.starts_with('_'));
        names.sort_unstable();
        names.extend(BUILT_IN);
        names
    }

    pub fn variable_in(&self, scope: ScopeId, name: &str) -> Option<VariableId> {
        self.by_name.get(&(scope, name)).copied()
    }

    /// The function whose arguments the `$` at `at` holds.
    pub fn owner_of_arguments(&self, at: Span) -> Option<ScopeId> {
        self.arguments.get(&at).copied()
    }

    /// `None` for a file of the prelude.
    pub fn module_of(&self, file: FileId) -> Option<ModuleId> {
        self.modules.get(&file).copied()
    }

    /// Whether `at` starts where a syntax error has left the tree a guess.
    pub fn is_damaged(&self, at: Span) -> bool {
        let key = |span: &Span| (span.file, span.start);
        let before = self.damaged.partition_point(|it| key(it) <= key(&at));
        (self.damaged[..before].last()).is_some_and(|lines| lines.holds(at.before()))
    }
}

impl<'a> Resolved<'a> {
    pub fn module(&self, id: ModuleId) -> &'a Module {
        &self.linked.modules[id.0 as usize]
    }

    pub fn is_library(&self, at: Span) -> bool {
        let module = self.index.module_of(at.file);
        module.is_none_or(|id| self.module(id).is_library)
    }

    /// The module that `call` gives, if it is an `import`.
    pub fn imported(&self, call: &Expr) -> Option<ModuleId> {
        let ExprKind::Call { callee, args, .. } = &call.kind else {
            return None;
        };
        if callee.as_name() != Some("import") || self.index.prelude_name(callee).is_none() {
            return None;
        }
        let found = self.linked.imports.get(&args.first()?.value().span)?;
        found.as_ref().ok().copied()
    }

    /// The variable that a module has under `name`.
    pub fn member(&self, module: ModuleId, name: &str) -> Option<VariableId> {
        let scope = self.program.modules[module.0 as usize].scope;
        self.index.variable_in(scope, name)
    }

    /// A module's variables in the order written, less the helpers of the library.
    pub fn members(&self, module: ModuleId) -> impl Iterator<Item = VariableId> {
        let scope = &self.program.scopes[self.program.modules[module.0 as usize].scope];
        scope.variables.iter().copied().filter(|&variable| {
            let name = &self.program.variables[variable].name;
            !(scope.is_library && name.starts_with('_') && !name.ends_with('_'))
        })
    }

    /// The scopes that `at` is written in, innermost first. It searches them all, so it is not for every name.
    pub fn scopes_around(&self, at: Span) -> impl Iterator<Item = ScopeId> {
        let scopes = &self.program.scopes;
        let is_around = |&id: &ScopeId| {
            let span = scopes[id].span;
            scopes[id].kind == Kind::Function && span.holds(at) && span.start < at.start
        };
        let file = || Some(self.program.modules[self.index.module_of(at.file)?.0 as usize].scope);
        let innermost = scopes.ids().rfind(is_around).or_else(file);
        std::iter::successors(innermost, |&id| scopes[id].parent)
    }
}
