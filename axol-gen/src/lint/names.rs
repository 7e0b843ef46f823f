//! Names that mean nothing, and assignments that miss the variable they were meant for.

use super::Checker;
use super::roles::Role;
use super::scopes::{Meaning, Scopes};
use crate::base::diagnostic::{Diagnostic, nearest};
use crate::base::source::Span;
use crate::syntax::ast::{Expr, Item, Name, Stmt, StmtKind};
use crate::syntax::habits::{keyword_hint, usual_name};

impl<'a> Checker<'a> {
    /// `args` are those that it is called with, if any.
    pub(super) fn name(&mut self, name: &'a str, span: Span, args: &[Item]) {
        if self.scopes.meaning(name, span) != Meaning::Undefined {
            return;
        }
        let Scopes {
            index, resolved, ..
        } = self.scopes;
        let here = index.reading(span).map(|reading| reading.scope);
        let mut around = std::iter::successors(here, |&it| resolved.program.scopes[it].parent);
        let set_later = around.find_map(|scope| index.variable_in(scope, name));
        let set_later = set_later.map(|variable| index.variables[variable].name.span);
        let diagnostic = match (set_later, name) {
            (None, "$key") => Diagnostic::error(span, "`$key` is no longer part of axol")
                .hint("write `$outer.key` for the name of this function, or `$caller.key` for the name that its result gets")
                .fix(span, "$outer.key"),
            (None, "fs") => Diagnostic::error(span, "`fs` is no longer part of axol")
                .hint("its functions are now in `os`, as in `os.open(path mode)`; see also the type `File`")
                .fix(span, "os"),
            _ if !self.wants(span) || !self.undefined.insert((span.file, name)) => return,
            (Some(later), _) => Diagnostic::warning(span, format!("`{name}` is read before it is set"))
                .label("this throws when it is reached")
                .related(later, "first set here")
                .hint(format!("set `{name}` on an earlier line")),
            (None, _) => {
                let (hint, fix) = self.meant_by(name, span, args);
                Diagnostic::warning(span, format!("`{name}` is not defined"))
                    .label("this throws when it is reached")
                    .hint(hint)
                    .fix_if(fix)
            }
        };
        self.report(diagnostic);
    }

    /// A hint for an undefined name, and its edit.
    fn meant_by(&self, name: &str, span: Span, args: &[Item]) -> (String, Option<(Span, String)>) {
        let write = |meant: &str| Some((span, meant.to_owned()));
        let argument = name.strip_prefix('$').unwrap_or(name);
        let is_given = matches!(self.arguments_owner(), Some((_, Role::Visitor(keys))) if keys.contains(&argument));
        if is_given || argument.parse::<u32>().is_ok() {
            let read = format!("$.{argument}");
            return (
                format!("the arguments are in `$`: write `{read}`"),
                write(&read),
            );
        }
        if axol_stdlib::MODULES.iter().any(|it| it.name == name) {
            let import = format!("{name}=import(\"{name}\")");
            let hint = format!("import it first: `{import}`");
            let hint = match usual_name(name) {
                Some(usual) => format!("axol calls this `{usual}`; for the module, {hint}"),
                None => hint,
            };
            return (hint, Some((self.place_for_import(), import + "\n")));
        }
        if let Some(usual) = usual_name(name) {
            return match self.usual_call(name, None, args) {
                Some(call) => (format!("axol calls this `{usual}`: write `{call}`"), None),
                None => (format!("axol calls this `{usual}`"), write(usual)),
            };
        }
        let near = nearest(name, self.scopes.visible(span));
        let (fix, near) = (
            near.and_then(write),
            near.map(|near| format!("did you mean `{near}`?")),
        );
        let elsewhere = self.scopes.facts.assigned.contains(name).then(|| {
            format!("a variable ends with the `{{}}` that sets it: write `{name}=null` outside, and `up({name}=...)` inside")
        });
        let guesses = elsewhere
            .into_iter()
            .chain(near)
            .reduce(|first, second| format!("{first}\n{second}"));
        let hint = guesses.unwrap_or_else(|| {
            format!("set it with `{name}=...`, or write `\"{name}\"` if it is text")
        });
        (hint, fix)
    }

    /// Before the file's first statement, and the comment that belongs to it.
    fn place_for_import(&self) -> Span {
        let module = self.scopes.resolved.module(self.scopes.module);
        let (first, text) = (module.body[0].span, &self.sources.file(module.file).text);
        let doc = module.comments.doc(text, first.start).unwrap_or_default();
        let above = module.comments.0.iter().filter(|it| it.start < first.start);
        let highest = above.rev().take(doc.lines().count()).last();
        highest.unwrap_or(&first).before()
    }

    /// `up` sets only variables that exist, and none of the prelude's.
    pub(super) fn updated_names(&mut self, args: &'a [Item]) {
        if args
            .iter()
            .any(|arg| arg.key().and_then(Expr::as_str).is_none())
        {
            return;
        }
        for key in args.iter().filter_map(Item::key) {
            if let Some(name) = key.as_str()
                && matches!(
                    self.scopes.meaning(name, key.span),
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
        let meaning = self.scopes.meaning(name, expr.span);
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
        let fix = match (follower, name) {
            (None, _) => Some((stmt.span, format!("{name}()"))),
            (Some(next), "let" | "var" | "const" | "local") if !is_function => {
                Some((stmt.span.to(next.span.before()), String::new()))
            }
            _ => None,
        };
        self.report(
            Diagnostic::warning(stmt.span, title)
                .label("this is a statement of its own")
                .hint(hint)
                .fix_if(fix),
        );
        self.muted = stmt.span.start as usize..line.end;
    }

    /// An assignment that makes a new variable where an outer one has the same name. That is fine by
    /// itself; it takes two of three more signs to warn.
    pub(super) fn hiding(&mut self, stmt: &'a Stmt, target: &Name) {
        let Scopes {
            index, resolved, ..
        } = self.scopes;
        let (name, value) = (target.text.as_str(), stmt.value());
        let (Meaning::Variable(outer), Some(reading)) =
            (index.meaning(name, target.span), index.reading(target.span))
        else {
            return;
        };
        let outer = &index.variables[outer];
        // `n=n` is a deliberate copy.
        if outer.scope == reading.scope || name == "_" || value.as_name() == Some(name) {
            return;
        }
        let reads_outer = mentions(value, name);
        let is_block = self.scopes.current().usage.argument().is_some();
        let inner = index.variable_in(reading.scope, name);
        let is_unread = inner.is_some_and(|inner| !resolved.program.variables[inner].is_read)
            && !self.scopes.facts.is_reflected(name);
        let signs = [is_block, reads_outer, is_unread].into_iter();
        if signs.filter(|&sign| sign).count() < 2
            || !(reads_outer || outer.last_before(target.span).is_some())
        {
            return;
        }
        self.report(
            Diagnostic::warning(
                target.span,
                format!("this sets a new `{name}`, not the outer one"),
            )
            .label("it ends with the `{}` around it")
            .related(outer.name.span, format!("this `{name}` stays as it is"))
            .hint(format!(
                "write `up({name}={})`, or give the new variable a name of its own",
                self.quote(value.span)
            ))
            .fix(stmt.span, format!("up({})", self.sources.text(stmt.span))),
        );
    }
}

/// Whether evaluating `expr` reads `name`.
pub(super) fn mentions(expr: &Expr, name: &str) -> bool {
    expr.as_name() == Some(name) || expr.operands().any(|operand| mentions(operand, name))
}
