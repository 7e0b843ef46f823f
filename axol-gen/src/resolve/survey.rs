//! What a program mentions anywhere, which bounds what it can do through boxes.

use foldhash::HashSet;

use crate::link::Linked;
use crate::syntax::ast::{Expr, ExprKind, Item, Key, Stmt, StmtKind};

#[derive(Default)]
pub(super) struct Survey<'a> {
    /// Whether it can get the box of a scope.
    pub reflects: bool,
    /// Whether it can delete a key.
    pub deletes: bool,
    /// The keys that it may set in a box that it did not write as a literal.
    pub settable: HashSet<&'a str>,
    /// The keys that it reads by name.
    pub readable: HashSet<&'a str>,
    /// The keys of its literals and calls.
    keys: HashSet<&'a str>,
    /// The names that it assigns, which are the keys of its scopes and modules.
    variables: HashSet<&'a str>,
    /// Whether it names `add`.
    adds: bool,
    /// Whether `from=` is passed to something that may be `return` under another name.
    pub passes_from: bool,
}

impl<'a> Survey<'a> {
    pub fn of(linked: &'a Linked) -> Self {
        let mut survey = Self::default();
        for module in linked.modules.iter().filter(|module| !module.is_library) {
            survey.statements(&module.body);
        }
        // `add(flat=true)` sets the keys of one box in another.
        if survey.adds && survey.may_give("flat") {
            survey.settable.extend(survey.keys.union(&survey.variables));
        }
        survey
    }

    /// Whether it may give some box this key.
    pub fn may_give(&self, key: &str) -> bool {
        self.keys.contains(key) || self.settable.contains(key)
    }

    fn statements(&mut self, body: &'a [Stmt]) {
        for stmt in body {
            match &stmt.kind {
                StmtKind::SetKey { target, key, .. } => {
                    self.expression(target);
                    if let Key::Name(name) = key {
                        self.settable.insert(&name.text);
                    }
                }
                StmtKind::Unbox { pattern, .. } => {
                    for binding in pattern.bindings() {
                        self.readable.insert(&binding.name.text);
                        self.variables.insert(&binding.name.text);
                        binding.default.iter().for_each(|e| self.expression(e));
                    }
                }
                StmtKind::Assign { name, .. } => _ = self.variables.insert(&name.text),
                StmtKind::Expr(_) => {}
            }
            self.expression(stmt.value());
        }
    }

    fn expression(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Str(text) => {
                self.settable.insert(text);
                self.readable.insert(text);
            }
            ExprKind::Name(name) => {
                self.reflects |= matches!(name.as_str(), "$here" | "$outer" | "$caller");
                self.deletes |= matches!(name.as_str(), "del" | "clear");
                self.adds |= name == "add";
            }
            ExprKind::Func(body) => self.statements(body),
            ExprKind::Box(items) => {
                // It may be spread into a call.
                self.passes_from |= items.iter().any(|item| has_key(item, "from"));
                self.items(items);
            }
            ExprKind::Read {
                target,
                key: Key::Name(key),
            } => {
                self.readable.insert(&key.text);
                if key.text != "key" || target.as_name().is_none() {
                    self.expression(target);
                }
            }
            ExprKind::Call { callee, args, .. } => {
                let keys = || args.iter().filter_map(|arg| arg.key()?.as_str());
                match callee.as_name() {
                    Some("break" | "continue") => {}
                    Some("return") if !args.iter().any(|arg| matches!(arg, Item::Spread(_))) => {}
                    Some("up") if matches!(args.first(), Some(Item::Positional(_))) => {
                        self.settable.extend(keys());
                    }
                    _ => self.passes_from |= keys().any(|key| key == "from"),
                }
                self.expression(callee);
                self.items(args);
            }
            _ => expr.operands().for_each(|operand| self.expression(operand)),
        }
    }

    fn items(&mut self, items: &'a [Item]) {
        for item in items {
            self.keys.extend(item.key().and_then(Expr::as_str));
            if let Some(computed) = item.key().filter(|key| key.as_str().is_none()) {
                self.expression(computed);
            }
            self.expression(item.value());
        }
    }
}

fn has_key(item: &Item, name: &str) -> bool {
    item.key().and_then(Expr::as_str) == Some(name)
}
