//! Tells a sole string that is an axol string, `"name={@name}"`, from one that holds source.

use axol_gen::source::FileId;
use axol_gen::syntax::ast::{Expr, ExprKind, Stmt, StmtKind};
use axol_gen::syntax::{self, Dialect};
use syn::LitStr;

/// Whether `string`, read as axol just as it is written, inserts a Rust variable, and has neither
/// sign of being source: an `@name` outside the braces, or a `$` directly inside them.
pub fn is_template(string: &LitStr) -> bool {
    let written = string.token().to_string();
    let Ok(parsed) = syntax::parse(FileId(0), &written, Dialect::MacroString) else {
        return false;
    };
    let [
        Stmt {
            kind:
                StmtKind::Expr(Expr {
                    kind: ExprKind::Template(parts),
                    ..
                }),
            ..
        },
    ] = &parsed.body[..]
    else {
        return false;
    };
    let insertions = || parts.iter().filter(|part| part.as_str().is_none());
    let is_inserted = |at| insertions().any(|part| (part.span.start..part.span.end).contains(&at));
    let variables: Vec<_> = variables(&written).collect();
    !variables.is_empty()
        && variables.into_iter().all(is_inserted)
        && !insertions().any(reads_arguments)
}

fn reads_arguments(expr: &Expr) -> bool {
    expr.as_name().is_some_and(|name| name.starts_with('$')) || expr.operands().any(reads_arguments)
}

/// The offset of each `@` that starts a word, which that of `{@user}@example.com` does not.
fn variables(written: &str) -> impl Iterator<Item = u32> {
    let starts_word = |&at: &usize| {
        !written[..at].ends_with(|c: char| c.is_alphanumeric() || c == '}')
            && written[at + 1..].starts_with(|c: char| c.is_alphabetic() || c == '_')
    };
    let marks = written.match_indices('@').map(|(at, _)| at);
    marks.filter(starts_word).map(|at| at as u32)
}
