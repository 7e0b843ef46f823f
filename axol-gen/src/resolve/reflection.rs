//! Decides which scopes `$here`, `$outer` and `$caller` can reach. Only those become boxes.

use super::Resolver;
use super::program::{Expr, Kind, ScopeId};

impl Resolver<'_> {
    pub(super) fn reflect(&mut self, name: &str) -> Expr {
        let scope = self.scope_here();
        match name {
            "$here" => {
                scope.is_box = true;
                Expr::Here
            }
            "$outer" => {
                if let Some(parent) = scope.parent {
                    self.program.scopes[parent].is_box = true;
                }
                Expr::Outer
            }
            _ => {
                scope.uses_caller_box = true;
                Expr::Caller
            }
        }
    }

    /// Makes boxes of a scope and of all those around it.
    pub(super) fn box_scopes_from(&mut self, scope: ScopeId) {
        let mut next = Some(scope);
        while let Some(scope) = next {
            self.program.scopes[scope].is_box = true;
            next = self.program.scopes[scope].parent;
        }
    }

    pub(super) fn settle_reflection(&mut self) {
        self.box_callers();
        let follows_outer = self.survey.readable.contains("$outer");
        for id in self.program.scopes.ids() {
            if follows_outer && self.program.scopes[id].is_box {
                self.box_scopes_from(id);
            }
        }
        for id in self.program.scopes.ids() {
            let scope = &self.program.scopes[id];
            if scope.is_box {
                self.program.has_scope_boxes = true;
                for &variable in &scope.variables {
                    let variable = &mut self.program.variables[variable];
                    (variable.is_updated, variable.is_read) = (true, true);
                }
            }
        }
    }

    /// Makes a box of each scope that may call a function that looks at `$caller.box`.
    fn box_callers(&mut self) {
        let (scopes, variables) = (&mut self.program.scopes, &self.program.variables);
        let looking = scopes.iter().filter(|(_, scope)| scope.uses_caller_box);
        let looking = looking.filter(|(_, s)| s.kind != Kind::File).count();
        let follows_caller = self.survey.reflects && self.survey.readable.contains("$caller");
        self.program.reads_caller_box = looking > 0 || follows_caller;

        let is_only_called_by_name = |id| {
            let (variable, usage) = (&variables[id], &self.variable_uses[id]);
            let is_exported = scopes[variable.scope].kind == Kind::File
                && variable.scope != self.program.modules[0].scope;
            let looks = variable
                .function()
                .is_some_and(|f| scopes[f].uses_caller_box);
            looks && usage.reads == usage.calls && !is_exported
        };
        let by_name: Vec<_> = variables
            .ids()
            .filter(|&v| is_only_called_by_name(v))
            .collect();
        if by_name.len() == looking && !follows_caller {
            for (variable, caller) in &self.named_calls {
                scopes[*caller].is_box |= by_name.contains(variable);
            }
        } else {
            for scope in scopes.values_mut() {
                scope.is_box |= scope.makes_calls && !scope.is_library;
            }
        }
    }
}
