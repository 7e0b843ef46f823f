//! What a file defines, from its tree alone.

use super::describe::Kind;
use crate::base::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Key, Stmt, StmtKind};

#[derive(Debug)]
pub struct Heading {
    /// Its span is that of the name.
    pub name: Span,
    pub whole: Span,
    pub kind: Kind,
    pub inner: Vec<Heading>,
}

/// A file's variables; and inside them, the keys of boxes and the functions of functions.
pub fn outline(body: &[Stmt]) -> Vec<Heading> {
    let headings = body.iter().flat_map(|stmt| match &stmt.kind {
        StmtKind::Assign { name, value } => vec![heading(name.span, value, Kind::Variable)],
        StmtKind::SetKey {
            target,
            key: Key::Name(key),
            value,
        } if matches!(value.kind, ExprKind::Func(_)) => {
            vec![heading(target.span.to(key.span), value, Kind::Key)]
        }
        _ => Vec::from_iter(stmt.names().filter(|it| it.text != "_").map(|it| Heading {
            name: it.span,
            whole: it.span,
            kind: Kind::Variable,
            inner: Vec::new(),
        })),
    });
    headings.collect()
}

fn heading(name: Span, value: &Expr, plain: Kind) -> Heading {
    let (kind, inner) = match &value.kind {
        ExprKind::Func(_) => (Kind::Function, inside(value)),
        ExprKind::Call { callee, args, .. } => match callee.as_name() {
            Some("type") => (
                Kind::Type,
                args.iter().flat_map(|it| inside(it.value())).collect(),
            ),
            Some("Enum") => (Kind::Type, Vec::new()),
            Some("import") => (Kind::Module, Vec::new()),
            _ => (plain, Vec::new()),
        },
        _ => (plain, inside(value)),
    };
    Heading {
        name,
        whole: name.to(value.span),
        kind,
        inner,
    }
}

fn inside(value: &Expr) -> Vec<Heading> {
    match &value.kind {
        ExprKind::Box(items) => (items.iter())
            .filter_map(|item| Some(heading(item.key()?.span, item.value(), Kind::Key)))
            .collect(),
        ExprKind::Func(body) => {
            let mut headings = outline(body);
            headings.retain(|it| matches!(it.kind, Kind::Function | Kind::Type));
            if let Some(StmtKind::Expr(result)) = body.last().map(|last| &last.kind) {
                headings.extend(inside(result));
            }
            headings
        }
        _ => Vec::new(),
    }
}
