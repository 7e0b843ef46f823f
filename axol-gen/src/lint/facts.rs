//! What holds for the program as a whole, by name and without regard to scope.

use foldhash::HashSet;

use crate::base::source::Sources;
use crate::link::Linked;
use crate::syntax::ast::{Expr, ExprKind, Item, Key, Stmt, StmtKind};
use crate::syntax::continues_name;

#[derive(Default)]
pub struct Facts<'a> {
    /// Names that are called somewhere.
    pub called: HashSet<&'a str>,
    /// Names that a statement sets somewhere.
    pub assigned: HashSet<&'a str>,
    /// Keys that are set in some box, with `.` or with `set`.
    pub set_keys: HashSet<&'a str>,
    /// Names that are keys of a call of `up`.
    updated: HashSet<&'a str>,
    /// Whether `up` is given keys that cannot be known.
    updates_any: bool,
    /// Names that are set or read as in `$caller.box.name`, or that stand near a syntax error.
    reflected: HashSet<&'a str>,
    /// Whether a scope's box goes where it cannot be followed.
    reflects_any: bool,
}

impl<'a> Facts<'a> {
    pub fn of(linked: &'a Linked, sources: &'a Sources) -> Self {
        let mut facts = Self::default();
        for module in linked.modules.iter().filter(|module| !module.is_library) {
            facts.body(&module.body);
            for &lines in &module.damaged {
                let is_apart = |it: char| !continues_name(it) && it != '$';
                facts.reflected.extend(sources.text(lines).split(is_apart));
            }
        }
        facts
    }

    /// Whether `name` may be defined or read unseen, as through a scope's box.
    pub fn is_reflected(&self, name: &str) -> bool {
        self.reflects_any || self.reflected.contains(name)
    }

    /// Whether a variable called `name` may be set by anything but its own statements.
    pub fn may_change(&self, name: &str) -> bool {
        self.updates_any || self.updated.contains(name) || self.is_reflected(name)
    }

    fn body(&mut self, body: &'a [Stmt]) {
        for stmt in body {
            match &stmt.kind {
                StmtKind::Expr(_) => {}
                StmtKind::Assign { name, .. } => _ = self.assigned.insert(&name.text),
                StmtKind::SetKey { target, key, .. } => {
                    if let Key::Name(name) = key {
                        self.set_keys.insert(&name.text);
                    }
                    self.key(target, key);
                }
                StmtKind::Unbox { pattern, .. } => {
                    for binding in pattern.bindings() {
                        self.assigned.insert(&binding.name.text);
                        binding
                            .default
                            .iter()
                            .for_each(|default| self.expr(default));
                    }
                }
            }
            self.expr(stmt.value());
        }
    }

    fn expr(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Name(_) => self.reflects_any |= is_scope(expr),
            ExprKind::Func(body) => self.body(body),
            ExprKind::Read { target, key } => return self.key(target, key),
            ExprKind::Call { callee, args, .. } => {
                self.called.extend(callee.as_name());
                if let (Some("set"), Some(key)) = (callee.as_name(), args.get(1)) {
                    self.set_keys.extend(key.value().as_str());
                }
                if callee.as_name() == Some("up") {
                    for arg in args {
                        match arg.key().map(Expr::as_str) {
                            Some(Some(name)) => _ = self.updated.insert(name),
                            _ => self.updates_any |= !matches!(arg, Item::Positional(_)),
                        }
                    }
                }
            }
            _ => {}
        }
        expr.operands().for_each(|operand| self.expr(operand));
    }

    fn key(&mut self, target: &'a Expr, key: &'a Key) {
        match (&target.kind, key) {
            (_, Key::Name(name)) if is_scope(target) && name.text == "key" => {}
            (ExprKind::Read { target: scope, .. }, Key::Name(name))
                if is_scope(scope) && !name.text.starts_with('$') =>
            {
                self.reflected.insert(&name.text);
            }
            _ => self.expr(target),
        }
    }
}

fn is_scope(expr: &Expr) -> bool {
    matches!(expr.as_name(), Some("$here" | "$outer" | "$caller"))
}
