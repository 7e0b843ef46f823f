//! Ways through a tree.

use super::Analysis;
use crate::base::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Stmt, StmtKind};

#[derive(Clone, Copy)]
pub(super) enum Node<'a> {
    Stmt(&'a Stmt),
    Expr(&'a Expr),
}

impl<'a> Node<'a> {
    pub fn span(self) -> Span {
        match self {
            Self::Stmt(stmt) => stmt.span,
            Self::Expr(expr) => expr.span,
        }
    }

    pub fn expr(self) -> Option<&'a Expr> {
        match self {
            Self::Stmt(_) => None,
            Self::Expr(expr) => Some(expr),
        }
    }

    fn children(self) -> Vec<Node<'a>> {
        match self {
            Self::Stmt(stmt) => {
                let before = match &stmt.kind {
                    StmtKind::SetKey { target, .. } => vec![target],
                    StmtKind::Unbox { pattern, .. } => {
                        pattern.bindings().flat_map(|it| &it.default).collect()
                    }
                    StmtKind::Expr(_) | StmtKind::Assign { .. } => Vec::new(),
                };
                let all = before.into_iter().chain([stmt.value()]);
                all.map(Self::Expr).collect()
            }
            Self::Expr(expr) => match &expr.kind {
                ExprKind::Func(body) => body.iter().map(Self::Stmt).collect(),
                _ => expr.operands().map(Self::Expr).collect(),
            },
        }
    }
}

/// Every node of `body`, each before those inside it.
pub(super) fn nodes(body: &[Stmt]) -> impl Iterator<Item = Node<'_>> {
    let mut pending = Vec::from_iter(body.iter().rev().map(Node::Stmt));
    std::iter::from_fn(move || {
        let node = pending.pop()?;
        pending.extend(node.children().into_iter().rev());
        Some(node)
    })
}

impl<'a> Analysis<'a> {
    /// The statement of a file that holds `at`.
    pub(super) fn top_statement(&self, at: Span) -> Option<&'a Stmt> {
        let body = &self.module_at(at)?.body;
        let before = body.partition_point(|stmt| stmt.span.end < at.end);
        body.get(before).filter(|stmt| stmt.span.holds(at))
    }

    /// The nodes that hold `at`, innermost first.
    pub(super) fn nodes_around(&self, at: Span) -> Vec<Node<'a>> {
        let inner = |node: &Node<'a>| node.children().into_iter().find(|it| it.span().holds(at));
        let top = self.top_statement(at).map(Node::Stmt);
        let mut around = Vec::from_iter(std::iter::successors(top, inner));
        around.reverse();
        around
    }

    /// The node that the expression at `at` is a direct part of.
    pub(super) fn parent_of(&self, at: Span) -> Option<Node<'a>> {
        let mut around = self.nodes_around(at).into_iter();
        around.find(|node| node.expr().is_none_or(|expr| expr.span != at))
    }
}
