//! Bodies, assignments and patterns.

use super::Resolver;
use super::program::{
    Binding, Expr, Pattern, Position, Scope, ScopeId, Stmt, StmtKind, Surplus, Text, VariableId,
};
use crate::syntax::ast;

impl<'a> Resolver<'a> {
    pub(super) fn body(&mut self, scope: Scope, body: &'a [ast::Stmt]) -> ScopeId {
        self.scope(scope, body, |this| {
            let depth = this.open.len() - 1;
            let mut quiet_until = 0;
            let mut resolved = Vec::with_capacity(body.len());
            for (index, stmt) in body.iter().enumerate() {
                if quiet_until <= index {
                    let quiet = body[index..].iter().take_while(|s| this.is_quiet(s));
                    quiet_until = index + quiet.count();
                }
                this.open[depth].quiet_until = quiet_until;
                resolved.push(this.statement(stmt, index + 1 == body.len()));
            }
            resolved
        })
    }

    pub(super) fn expression_statement(&mut self, expr: &'a ast::Expr, key: Option<Text>) -> Stmt {
        Stmt {
            kind: StmtKind::Expr(self.value(expr, key, Position::Elsewhere)),
            span: expr.span,
        }
    }

    fn statement(&mut self, stmt: &'a ast::Stmt, is_last: bool) -> Stmt {
        let kind = match &stmt.kind {
            ast::StmtKind::Expr(expr) if is_last => StmtKind::Expr(self.expression(expr)),
            ast::StmtKind::Expr(expr) => {
                let unused = self.expression(expr);
                self.note_opened(&unused);
                StmtKind::Expr(unused)
            }
            ast::StmtKind::Assign { name, value } => {
                let value = self.value(value, Some(name.text.as_str().into()), Position::Elsewhere);
                let variable = self.assign(name);
                match value {
                    Expr::Func(scope) => self.program.variables[variable].literal = Some(scope),
                    Expr::Prelude(id) => self.program.variables[variable].alias_of = Some(id),
                    Expr::Import(module) => {
                        self.module_uses[module.0 as usize].aliases.push(variable);
                    }
                    _ => {}
                }
                StmtKind::Assign(variable, value)
            }
            ast::StmtKind::SetKey { target, key, value } => {
                let name = match key {
                    ast::Key::Name(name) => Some(name.text.as_str().into()),
                    ast::Key::Position(_) => None,
                };
                StmtKind::SetKey {
                    target: self.expression(target),
                    key: super::expressions::key(key),
                    value: self.value(value, name, Position::Elsewhere),
                }
            }
            ast::StmtKind::Unbox { pattern, value } => {
                let source = self.opened(value);
                StmtKind::Unbox(self.pattern(pattern), source)
            }
        };
        Stmt {
            kind,
            span: stmt.span,
        }
    }

    fn assign(&mut self, name: &ast::Name) -> VariableId {
        self.read_at(&name.text, name.span);
        let variable = self.local(&name.text);
        self.variable_uses[variable].is_assigned = true;
        variable
    }

    fn pattern(&mut self, pattern: &'a ast::Pattern) -> Pattern {
        let pos = self.bindings(&pattern.pos);
        let mut surplus = Vec::from_iter(self.surplus(&pattern.pos.surplus, true, false));
        let kv = self.bindings(&pattern.kv);
        surplus.extend(self.surplus(&pattern.kv.surplus, false, true));
        let (pos_left, kv_left) = (pattern.pos.surplus.is_none(), pattern.kv.surplus.is_none());
        surplus.extend(self.surplus(&pattern.rest, pos_left, kv_left));
        Pattern {
            pos,
            kv,
            surplus,
            pos_by_key: pattern.pos_by_key,
            pos_text: pattern.pos.written.clone(),
            kv_text: pattern.kv.written.clone(),
        }
    }

    fn bindings(&mut self, list: &'a ast::PatternList) -> Vec<Binding> {
        let bind = |binding: &'a ast::Binding| {
            let key = Some(binding.name.text.as_str().into());
            let default = binding.default.as_ref();
            Binding {
                default: default.map(|expr| self.value(expr, key, Position::Elsewhere)),
                variable: self.assign(&binding.name),
            }
        };
        list.bindings.iter().map(bind).collect()
    }

    fn surplus(
        &mut self,
        name: &Option<ast::Name>,
        takes_pos: bool,
        takes_kv: bool,
    ) -> Option<Surplus> {
        Some(Surplus {
            variable: self.assign(name.as_ref()?),
            takes_pos,
            takes_kv,
        })
    }
}
