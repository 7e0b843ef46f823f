//! The parts of a tree's nodes, for passes that treat most nodes alike.

use super::ast::{Binding, Expr, ExprKind, Item, Name, Pattern, Stmt, StmtKind};

impl Expr {
    /// The name, if that is all this is.
    pub fn as_name(&self) -> Option<&str> {
        match &self.kind {
            ExprKind::Name(name) => Some(name),
            _ => None,
        }
    }

    /// The text, if this is a string with nothing inserted.
    pub fn as_str(&self) -> Option<&str> {
        match &self.kind {
            ExprKind::Str(text) => Some(text),
            _ => None,
        }
    }

    pub fn is_invalid(&self) -> bool {
        matches!(self.kind, ExprKind::Invalid(_))
    }

    /// The expressions directly inside this one. A function's statements are not among them.
    pub fn operands(&self) -> impl Iterator<Item = &Expr> {
        let (first, parts, items): (_, &[Expr], &[Item]) = match &self.kind {
            ExprKind::Template(parts) | ExprKind::Invalid(parts) => (None, parts, &[]),
            ExprKind::Box(items) => (None, &[], items),
            ExprKind::Read { target, .. } => (Some(&**target), &[], &[]),
            ExprKind::Call { callee, args, .. } => (Some(&**callee), &[], args),
            _ => (None, &[], &[]),
        };
        let items = items
            .iter()
            .flat_map(|item| item.key().into_iter().chain([item.value()]));
        first.into_iter().chain(parts).chain(items)
    }
}

impl Item {
    pub fn key(&self) -> Option<&Expr> {
        match self {
            Self::Keyed { key, .. } => Some(key),
            _ => None,
        }
    }

    pub fn value(&self) -> &Expr {
        match self {
            Self::Positional(value) | Self::Keyed { value, .. } | Self::Spread(value) => value,
        }
    }
}

impl Stmt {
    /// The variables that it sets.
    pub fn names(&self) -> impl Iterator<Item = &Name> {
        let (name, pattern) = match &self.kind {
            StmtKind::Assign { name, .. } => (Some(name), None),
            StmtKind::Unbox { pattern, .. } => (None, Some(pattern)),
            _ => (None, None),
        };
        let unboxed = pattern.into_iter().flat_map(|pattern| {
            let bound = pattern.bindings().map(|binding| &binding.name);
            bound.chain(pattern.surplus_names())
        });
        name.into_iter().chain(unboxed)
    }

    /// The expression, or what is on the right of the `=`.
    pub fn value(&self) -> &Expr {
        match &self.kind {
            StmtKind::Expr(value)
            | StmtKind::Assign { value, .. }
            | StmtKind::SetKey { value, .. }
            | StmtKind::Unbox { value, .. } => value,
        }
    }
}

impl Pattern {
    /// The names that take one item each, in the order in which they are set.
    pub fn bindings(&self) -> impl Iterator<Item = &Binding> {
        self.pos.bindings.iter().chain(&self.kv.bindings)
    }

    /// The names that take what is left over.
    pub fn surplus_names(&self) -> impl Iterator<Item = &Name> {
        [&self.pos.surplus, &self.kv.surplus, &self.rest]
            .into_iter()
            .flatten()
    }
}
