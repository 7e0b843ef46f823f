//! Names that are taken from a module while it is still loading.

use super::Checker;
use super::scopes::Scopes;
use super::values::Value;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::link::ModuleId;
use crate::syntax::ast::{Expr, Name};

/// For each module, the one that waits while it loads, and the `import` at which it waits.
pub type Importers = Vec<Option<(ModuleId, Span)>>;

/// Follows the imports outside functions, in the order in which they run.
pub fn importers(scopes: &Scopes) -> Importers {
    let modules = &scopes.resolved.linked.modules;
    let imports_of = |module: ModuleId| {
        let mut imports = Vec::new();
        for stmt in &modules[module.0 as usize].body {
            collect_imports(scopes, stmt.value(), &mut imports);
        }
        (module, imports.into_iter())
    };
    let mut importers = vec![None; modules.len()];
    let mut has_started = vec![false; modules.len()];
    for first in 0..modules.len() {
        if std::mem::replace(&mut has_started[first], true) {
            continue;
        }
        let mut loading = vec![imports_of(ModuleId(first as u32))];
        while let Some((importer, imports)) = loading.last_mut() {
            match imports.find(|(module, _)| !has_started[module.0 as usize]) {
                Some((module, at)) => {
                    has_started[module.0 as usize] = true;
                    importers[module.0 as usize] = Some((*importer, at));
                    loading.push(imports_of(module));
                }
                None => _ = loading.pop(),
            }
        }
    }
    importers
}

fn collect_imports(scopes: &Scopes, expr: &Expr, imports: &mut Vec<(ModuleId, Span)>) {
    imports.extend(
        scopes
            .resolved
            .imported(expr)
            .map(|module| (module, expr.span)),
    );
    expr.operands()
        .for_each(|operand| collect_imports(scopes, operand, imports));
}

impl<'a> Checker<'a> {
    /// The modules from `owner` down to this one, if `owner` waits for it and has yet to set `name`.
    pub(super) fn cycle_before(&self, owner: Value<'a>, name: &str) -> Option<Vec<ModuleId>> {
        let (Value::Module(owner), 1) = (owner, self.scopes.open.len()) else {
            return None;
        };
        let variable = &self.scopes.index.variables[self.scopes.resolved.member(owner, name)?];
        let mut cycle = vec![self.scopes.module];
        loop {
            let (importer, at) = self.importers[cycle.last()?.0 as usize]?;
            cycle.push(importer);
            if importer == owner {
                cycle.reverse();
                return variable.last_before(at).is_none().then_some(cycle);
            }
        }
    }

    pub(super) fn unfinished(&mut self, owner: Value<'a>, name: &Name) {
        let Some(cycle) = self.cycle_before(owner, &name.text) else {
            return;
        };
        let path = |module: &ModuleId| {
            let file = self.scopes.resolved.linked.modules[module.0 as usize].file;
            &*self.sources.file(file).path
        };
        let paths: Vec<&str> = cycle.iter().chain(&cycle[..1]).map(path).collect();
        let (name, span, first) = (&name.text, name.span, paths[0]);
        self.report(
            Diagnostic::warning(span, format!("import cycle: {}", paths.join(" -> ")))
                .label(format!("this throws: {first} is still loading, and has not set `{name}` yet"))
                .hint(format!(
                    "keep the module, `other=import(...)`, and read `other.{name}` inside a function\n\
                     or move what both files need to a third"
                )),
        );
    }
}
