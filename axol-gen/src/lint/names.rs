//! Names that mean nothing, and assignments that miss the variable they were meant for.

use std::mem;

use super::Checker;
use super::roles::Role;
use super::scopes::Meaning;
use crate::base::diagnostic::{Diagnostic, nearest};
use crate::base::source::Span;
use crate::syntax::ast::{Expr, Item, Name, Stmt, StmtKind};
use crate::syntax::habits::{keyword_hint, usual_name};

impl<'a> Checker<'a> {
    /// `args` are those that it is called with, if any.
    pub(super) fn name(&mut self, name: &'a str, span: Span, args: &[Item]) {
        self.scopes.read(name);
        if self.scopes.meaning(name) != Meaning::Undefined {
            return;
        }
        let set_later = self
            .scopes
            .current()
            .variables
            .get(name)
            .map(|variable| variable.name.span);
        let diagnostic = match (set_later, name) {
            (None, "$key") => Diagnostic::error(span, "`$key` is no longer part of axol")
                .hint("write `$outer.key` for the name of this function, or `$caller.key` for the name that its result gets"),
            (None, "fs") => Diagnostic::error(span, "`fs` is no longer part of axol")
                .hint("its functions are now in `os`, as in `os.open(path mode)`; see also the type `File`"),
            _ if !self.wants(span) || !self.undefined.insert((span.file, name)) => return,
            (Some(later), _) => Diagnostic::warning(span, format!("`{name}` is read before it is set"))
                .label("this throws when it is reached")
                .related(later, "first set here")
                .hint(format!("set `{name}` on an earlier line")),
            (None, _) => Diagnostic::warning(span, format!("`{name}` is not defined"))
                .label("this throws when it is reached")
                .hint(self.meant_by(name, args)),
        };
        self.report(diagnostic);
    }

    fn meant_by(&self, name: &str, args: &[Item]) -> String {
        let argument = name.strip_prefix('$').unwrap_or(name);
        let is_given = matches!(self.arguments_owner(), Some((_, Role::Visitor(keys))) if keys.contains(&argument));
        if is_given || argument.parse::<u32>().is_ok() {
            return format!("the arguments are in `$`: write `$.{argument}`");
        }
        if axol_stdlib::MODULES.iter().any(|it| it.name == name) {
            let import = format!("import it first: `{name}=import(\"{name}\")`");
            return match usual_name(name) {
                Some(usual) => format!("axol calls this `{usual}`; for the module, {import}"),
                None => import,
            };
        }
        if let Some(usual) = usual_name(name) {
            return match self.usual_call(name, None, args) {
                Some(call) => format!("axol calls this `{usual}`: write `{call}`"),
                None => format!("axol calls this `{usual}`"),
            };
        }
        let near =
            nearest(name, self.scopes.visible()).map(|near| format!("did you mean `{near}`?"));
        let elsewhere = self.scopes.facts.assigned.contains(name).then(|| {
            format!("a variable ends with the `{{}}` that sets it: write `{name}=null` outside, and `up({name}=...)` inside")
        });
        let guesses = elsewhere
            .into_iter()
            .chain(near)
            .reduce(|first, second| format!("{first}\n{second}"));
        guesses.unwrap_or_else(|| {
            format!("set it with `{name}=...`, or write `\"{name}\"` if it is text")
        })
    }

    /// `up` sets only variables that exist, and none of the prelude's.
    pub(super) fn updated_names(&mut self, args: &'a [Item]) {
        if args.iter().any(|arg| arg.key().is_none()) {
            return;
        }
        for key in args.iter().filter_map(Item::key) {
            if let Some(name) = key.as_str()
                && matches!(
                    self.scopes.meaning(name),
                    Meaning::Undefined | Meaning::Prelude
                )
                && !self.scopes.facts.is_reflected(name)
            {
                self.report(
                    Diagnostic::warning(key.span, format!("`up` will find no variable `{name}`"))
                        .label("this throws when it is reached")
                        .hint(format!(
                            "set it first, in the scope that should keep it: `{name}=null`"
                        )),
                );
            }
        }
    }

    /// A statement that is only a name: `return x` and `let x=1` are each two statements.
    pub(super) fn bare_name(&mut self, stmt: &'a Stmt, next: Option<&'a Stmt>) {
        let StmtKind::Expr(expr) = &stmt.kind else {
            return;
        };
        let Some(name) = expr.as_name().filter(|_| self.wants(stmt.span)) else {
            return;
        };
        let line = self
            .sources
            .file(stmt.span.file)
            .line_range(stmt.span.start);
        let follower = next.filter(|next| line.contains(&(next.span.start as usize)));
        let meaning = self.scopes.meaning(name);
        let is_function = match meaning {
            Meaning::Prelude => {
                !matches!(name, "true" | "false" | "null") && !name.starts_with('$')
            }
            _ => self.scopes.function(expr).is_some(),
        };
        let keyword =
            keyword_hint(name).filter(|_| matches!(meaning, Meaning::Prelude | Meaning::Undefined));
        let (title, hint) = match (follower, keyword) {
            (Some(_), Some(hint)) => (format!("`{name}` is not a keyword"), hint.to_owned()),
            (Some(follower), None) if is_function => (
                format!("`{name}` is not called"),
                format!(
                    "write `{name}({0})`, or `value|{name}({0})` to pass a value first",
                    self.quote(follower.span)
                ),
            ),
            (None, _)
                if meaning == Meaning::Prelude
                    && matches!(name, "break" | "continue" | "return") =>
            {
                (
                    format!("`{name}` is not called"),
                    format!("write `{name}()`"),
                )
            }
            _ => return,
        };
        self.report(
            Diagnostic::warning(stmt.span, title)
                .label("this is a statement of its own")
                .hint(hint),
        );
        self.muted = stmt.span.start as usize..line.end;
    }

    /// Notes an assignment that makes a new variable where an outer one has the same name.
    pub(super) fn note_hiding(&mut self, stmt: &'a Stmt, name: &Name) {
        if let Meaning::Variable(depth) = self.scopes.meaning(&name.text)
            && depth + 1 < self.scopes.open.len()
            && name.text != "_"
            // `n=n` is a deliberate copy.
            && stmt.value().as_name() != Some(&name.text)
        {
            let outer = &self.scopes.open[depth].variables[name.text.as_str()];
            let reads_outer = mentions(stmt.value(), &name.text);
            if outer.is_set || reads_outer {
                let hiding = (stmt, reads_outer, outer.name.span);
                self.scopes.current().hiding.push(hiding);
            }
        }
    }

    /// At the end of a scope. Hiding is fine by itself; it takes two of three more signs to warn.
    pub(super) fn hidden_variables(&mut self) {
        let is_block = self.scopes.current().usage.argument().is_some();
        for (stmt, reads_outer, outer) in mem::take(&mut self.scopes.current().hiding) {
            let name = self.sources.text(outer);
            let is_unread = !self.scopes.current().variables[name].is_read
                && !self.scopes.facts.is_reflected(name);
            if [is_block, reads_outer, is_unread]
                .into_iter()
                .filter(|&sign| sign)
                .count()
                >= 2
            {
                let target = Span {
                    end: stmt.span.start + name.len() as u32,
                    ..stmt.span
                };
                let value = self.quote(stmt.value().span);
                self.report(
                    Diagnostic::warning(
                        target,
                        format!("this sets a new `{name}`, not the outer one"),
                    )
                    .label("it ends with the `{}` around it")
                    .related(outer, format!("this `{name}` stays as it is"))
                    .hint(format!(
                        "write `up({name}={value})`, or give the new variable a name of its own"
                    )),
                );
            }
        }
    }
}

/// Whether evaluating `expr` reads `name`.
pub(super) fn mentions(expr: &Expr, name: &str) -> bool {
    expr.as_name() == Some(name) || expr.operands().any(|operand| mentions(operand, name))
}
