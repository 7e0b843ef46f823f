//! Imports, and what may change a module from outside.

use super::Resolver;
use super::program::{Expr, Kind, Literal, Position, Stmt, StmtKind, VariableId};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::ast;

#[derive(Default)]
pub(super) struct ModuleUse {
    /// The modules that this one imports.
    imports: Vec<usize>,
    /// How often it is imported.
    mentions: usize,
    /// How many of those only take its items.
    openings: usize,
    /// Whether a function imports it, which another task or a callback may do while it runs.
    is_imported_late: bool,
    /// The variables that the others are assigned to.
    pub aliases: Vec<VariableId>,
}

impl<'a> Resolver<'a> {
    pub(super) fn import(&mut self, span: Span, args: &'a [ast::Item]) -> Expr {
        if let [ast::Item::Positional(path)] = args
            && let Some(name) = self.linked.host_imports.get(&path.span)
        {
            return self.host(name);
        }
        let found = match args {
            [ast::Item::Positional(path)] => self.linked.imports.get(&path.span).cloned(),
            _ => None,
        };
        let span = args.first().map_or(span, |path| path.value().span);
        match found.unwrap_or_else(|| Err(computed_path(span))) {
            Ok(module) => {
                let is_late = self.scope_here().kind != Kind::File;
                let usage = &mut self.module_uses[module.0 as usize];
                usage.mentions += 1;
                usage.is_imported_late |= is_late;
                if let Some(importer) = self.current_module {
                    self.module_uses[importer].imports.push(module.0 as usize);
                }
                Expr::Import(module)
            }
            Err(error) => {
                self.errors.push(error);
                for arg in args {
                    self.item(arg, Position::Elsewhere);
                }
                Expr::Literal(Literal::Null)
            }
        }
    }

    /// Notes that only the items of `expr` are taken, so that nothing can write to it from here.
    pub(super) fn note_opened(&mut self, expr: &Expr) {
        match expr {
            Expr::Import(module) => self.module_uses[module.0 as usize].openings += 1,
            Expr::Name(lookup) => {
                for &variable in &lookup.candidates {
                    self.variable_uses[variable].openings += 1;
                }
            }
            _ => {}
        }
    }

    pub(super) fn settle_modules(&mut self) {
        let imported = (0..self.module_uses.len()).filter(|&m| self.module_uses[m].mentions > 0);
        let imported: Vec<usize> = imported.collect();
        // One module's box holds the others that it imports, so exposure spreads.
        while let Some(&module) = (imported.iter())
            .find(|&&module| !self.program.modules[module].is_exposed && self.is_exposed(module))
        {
            self.program.modules[module].is_exposed = true;
        }
        let late = (imported.iter().copied()).filter(|&m| self.module_uses[m].is_imported_late);
        let late = self.reached_from(late.collect());
        for index in imported {
            let is_cyclic = self.reached_from(self.module_uses[index].imports.clone())[index];
            let module = &mut self.program.modules[index];
            let scope = &self.program.scopes[module.scope];
            let returns = |stmt: &Stmt| matches!(stmt.kind, StmtKind::Expr(Expr::Return { .. }));
            let is_reentered = is_cyclic || (late[index] && !scope.is_library);
            module.may_be_unfinished =
                is_reentered || scope.is_acted_for || scope.body.iter().any(returns);
            for &variable in &scope.variables {
                let variable = &mut self.program.variables[variable];
                variable.is_read = true;
                variable.may_be_unset |= module.may_be_unfinished;
                variable.is_updated |=
                    module.is_exposed && !module.is_sealed && variable.function().is_none();
            }
        }
    }

    /// Adds the syntax errors of the files that are in use, and drops the errors that are their echoes.
    pub(super) fn settle_errors(&mut self) {
        let prelude = self.linked.prelude.iter();
        let mut errors = Vec::from_iter(prelude.flat_map(|file| file.errors.clone()));
        let damaged = &mut self.index.damaged;
        for (at, module) in self.linked.modules.iter().enumerate() {
            if at == 0 || self.module_uses[at].mentions > 0 {
                errors.extend_from_slice(&module.errors);
                damaged.extend(&module.damaged);
            } else if !module.errors.is_empty() {
                // An `import` of the program's own has named it, so it need not be axol at all.
                let whole = |first: &Span| Span {
                    start: 0,
                    end: u32::MAX,
                    ..*first
                };
                damaged.extend(module.damaged.first().map(whole));
            }
        }
        damaged.sort_unstable();
        self.errors
            .retain(|error| !self.index.is_damaged(error.span));
        self.errors.splice(0..0, errors);
    }

    fn is_exposed(&self, module: usize) -> bool {
        let (program, usage) = (&self.program, &self.module_uses[module]);
        let leaks = |&alias: &VariableId| {
            let (variable, usage) = (&program.variables[alias], &self.variable_uses[alias]);
            let owner = &program.scopes[variable.scope];
            let is_exported =
                owner.kind == Kind::File && variable.scope != program.modules[0].scope;
            let owner_is_exposed =
                (program.modules.iter()).any(|m| m.scope == variable.scope && m.is_exposed);
            usage.reads != usage.openings
                || owner.is_box
                || owner_is_exposed
                || (is_exported && self.survey.readable.contains(&*variable.name))
        };
        let binds_me = |&variable: &VariableId| {
            let literal = program.variables[variable].literal;
            literal.is_some_and(|function| program.scopes[function].uses_me)
        };
        let variables = &program.scopes[program.modules[module].scope].variables;
        usage.mentions != usage.openings + usage.aliases.len()
            || usage.aliases.iter().any(leaks)
            || variables.iter().any(binds_me)
    }

    /// For each module, whether it is one of `pending` or is imported through one.
    fn reached_from(&self, mut pending: Vec<usize>) -> Vec<bool> {
        let mut seen = vec![false; self.module_uses.len()];
        while let Some(next) = pending.pop() {
            if !std::mem::replace(&mut seen[next], true) {
                pending.extend(&self.module_uses[next].imports);
            }
        }
        seen
    }
}

fn computed_path(span: Span) -> Diagnostic {
    Diagnostic::error(span, "`import` takes one string literal")
        .label("modules are found when compiling, so the path cannot be computed")
        .hint("import each module by its own path, and choose between them with `if` or `case`")
}
