//! Statements.

use super::{Lowerer, Val};
use crate::ir::Site;
use crate::ir::code::{Atom, Op};
use crate::resolve::program::{Key, Literal, Stmt, StmtKind};

impl<'p> Lowerer<'p> {
    /// Lowers a body, and gives the value of its last statement.
    pub(super) fn statements(&mut self, body: &'p [Stmt]) -> Val {
        let (is_library, parent) = (self.scope().is_library, self.at.site);
        let mut last = Val::NULL;
        for stmt in body {
            if self.at.is_dead {
                return Val::UNDEFINED;
            }
            self.serial += 1;
            self.at.statements.push(self.serial);
            if is_library {
                last = self.statement(&stmt.kind);
            } else {
                let (span, key) = (stmt.span, None);
                self.at.site = Some(self.new_site(Site { span, parent, key }));
                let built = self.build(|this| this.statement(&stmt.kind));
                last = self.push_scope(built);
            }
            self.at.statements.pop();
        }
        last
    }

    fn statement(&mut self, stmt: &'p StmtKind) -> Val {
        match stmt {
            StmtKind::Expr(expr) => return self.expression(expr),
            StmtKind::Assign(variable, value) => {
                let value = self.expression(value);
                self.define(*variable, value);
            }
            StmtKind::SetKey { target, key, value } => {
                let (target, value) = (self.expression(target), self.expression(value));
                match key {
                    Key::Name(name) => self.apply(Op::SetField(name.clone()), [&target, &value]),
                    Key::Position(index) => {
                        let index = Val::plain(Atom::Literal(Literal::Int(*index)));
                        self.call_primitive("set", &[&target, &index, &value])
                    }
                };
            }
            StmtKind::Unbox(pattern, source) => self.unbox(pattern, source),
        }
        Val::NULL
    }
}
