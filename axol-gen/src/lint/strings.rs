//! Braces in a string that were meant as text.

use super::Checker;
use super::scopes::Meaning;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::ast::{Expr, ExprKind};

impl Checker<'_> {
    /// Gives whether the `part` of a string is meant as code.
    pub(super) fn insertion(&mut self, part: &Expr) -> bool {
        let text = &self.sources.file(part.span.file).text;
        let before = text[..part.span.start as usize].trim_ascii_end();
        let Some(before) = before.strip_suffix('{').filter(|_| part.as_str().is_none()) else {
            return true;
        };
        let code = self.quote(part.span);
        let raw = "or use a raw `\"\"\"` string";
        let is_undefined = part
            .as_name()
            .is_some_and(|name| self.scopes.meaning(name, part.span) == Meaning::Undefined);
        let diagnostic = match part.kind {
            ExprKind::Func(_) => {
                let inner = self.inside(part.span);
                Diagnostic::warning(part.span, "this inserts a function, which prints as `{}`")
                    .label("doubling a brace does not escape it")
                    .hint(format!(
                        "write `\\{{{inner}\\}}` for plain braces, or `\\{{{{{inner}}}\\}}` for the value in braces"
                    ))
            }
            _ if before.ends_with('$') => {
                let start = before.len() as u32 - 1;
                let span = Span {
                    start,
                    end: start + 2,
                    ..part.span
                };
                Diagnostic::warning(span, "this `$` is text, and the `{` after it inserts a value")
                    .label(format!("the string gets `$` and the value of `{code}`"))
                    .hint(format!(
                        "to keep the braces, write `$\\{{{code}\\}}`, {raw}\n\
                         for the value alone, write `{{{code}}}`; for a dollar sign before it, `\\u{{24}}{{{code}}}`"
                    ))
            }
            _ if is_undefined && ends_with_command(before) => {
                Diagnostic::warning(part.span, format!("`{code}` is not defined"))
                    .label("the braces insert a value, so this throws when it is reached")
                    .hint(format!("to keep them, write `\\{{{code}\\}}`, {raw}"))
            }
            // No pattern needs to repeat a letter once, and a format's fields start at `{0}`.
            ExprKind::Int(1) if !before.ends_with([']', ')']) && !ends_with_command(before) => {
                return true;
            }
            ExprKind::Int(_) => {
                Diagnostic::warning(part.span, format!("this inserts the number {code}"))
                    .label("the braces are not part of the string")
                    .hint(format!("to keep them, write `\\{{{code}\\}}`, {raw}"))
            }
            _ => return true,
        };
        let braces = Span {
            start: part.span.start - 1,
            end: part.span.end + 1,
            ..part.span
        };
        let escaped = format!("\\{{{code}\\}}");
        let is_tight = text.get(braces.range()) == Some(&format!("{{{code}}}"));
        let is_plain = is_tight && !code.contains(['"', '{', '\\']);
        self.report(diagnostic.fix_if(is_plain.then_some((braces, escaped))));
        !is_undefined && !matches!(part.kind, ExprKind::Func(_))
    }
}

/// Whether `text` ends with a backslash and letters, as `\\d` and `\\begin` do.
fn ends_with_command(text: &str) -> bool {
    let rest = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    rest.len() < text.len() && rest.ends_with("\\\\")
}
