//! Arguments that a function does not get, or does not take.

use foldhash::HashSet;

use super::Checker;
use super::roles::{Role, Slot, slots};
use super::values::Value;
use crate::base::diagnostic::{Diagnostic, nearest};
use crate::base::source::Span;
use crate::syntax::ast::{Binding, Expr, ExprKind, Item, Key, Pattern};
use crate::syntax::habits::keyword_hint;

impl<'a> Checker<'a> {
    /// The prelude function that calls the block whose `$` is in sight, and that block's role.
    pub(super) fn arguments_owner(&self) -> Option<(&'a str, Role)> {
        let mut blocks = self
            .scopes
            .open
            .iter()
            .rev()
            .map(|scope| scope.usage.argument());
        let owner = blocks.find(|block| !block.is_some_and(|block| block.shares_arguments()))??;
        Some((owner.callee, owner.role))
    }

    pub(super) fn argument_read(&mut self, read: &Expr, target: &Expr, key: &Key) {
        if target.as_name() != Some("$") {
            return;
        }
        let name = match key {
            Key::Name(name) => name.text.as_str(),
            Key::Position(_) => "",
        };
        if name == "$me" {
            let error = Diagnostic::error(read.span, "`$.$me` is no longer part of axol");
            return self.report(
                error
                    .label("`$me` is not among the arguments")
                    .hint("write `$me`")
                    .fix(read.span, "$me"),
            );
        }
        if let Some((walker, Role::Visitor(keys))) = self.arguments_owner()
            && !keys.contains(&name)
            && !name.starts_with('$')
        {
            let part = format!("$.val{}", &self.sources.text(read.span)[1..]);
            let (hint, meant) = match (name, key) {
                ("index" | "i" | "k", _) => ("write `$.key`".into(), Some("$.key")),
                (_, Key::Position(_)) if walker == "reduce" => {
                    ("write `$.acc` for the result so far, and `$.val` for the item".into(), None)
                }
                ("value" | "item" | "v", _) => ("write `$.val`".into(), Some("$.val")),
                (_, Key::Position(0)) => (
                    "write `$.val`; or, for an argument of the function around it, name that before this block".into(),
                    Some("$.val"),
                ),
                _ => (format!("the item is `$.val`, so a part of it is `{part}`"), Some(&*part)),
            };
            let title = format!("`{}` is always `null` here", self.quote(read.span));
            self.report(
                Diagnostic::warning(read.span, title)
                    .label(gives(walker, keys))
                    .hint(hint)
                    .fix_if(meant.map(|meant| (read.span, meant.into()))),
            );
        }
    }

    pub(super) fn visitor_pattern(&mut self, pattern: &Pattern, value: &Expr) {
        let (Some("$"), Some((walker, Role::Visitor(keys)))) =
            (value.as_name(), self.arguments_owner())
        else {
            return;
        };
        let unknown_keys = required(&pattern.kv.bindings)
            .filter(|binding| !keys.contains(&binding.name.text.as_str()));
        if let Some(Binding { name, .. }) =
            required(&pattern.pos.bindings).chain(unknown_keys).next()
        {
            self.report(
                Diagnostic::warning(name.span, format!("this block never gets `{}`", name.text))
                    .label(gives(walker, keys))
                    .hint(format!(
                        "write `{}=$.val`, or unbox the item: `[...]=$.val`",
                        name.text
                    )),
            );
        }
    }

    pub(super) fn refused_call(&mut self, callee: &'a Expr, args: &'a [Item]) {
        if self.wants(callee.span)
            && let Some(function) = self.scopes.function(callee)
            && let Some(pattern) = function.pattern()
            && let Some((span, fault)) = refusal(pattern, args, callee.span)
        {
            let name = if let ExprKind::Func(_) = callee.kind {
                "this function".into()
            } else {
                format!("`{}`", self.quote(callee.span))
            };
            let title = format!("{name} will refuse these arguments");
            let takes = format!("{name} takes {}", expected(pattern));
            let is_surplus = args
                .iter()
                .any(|arg| matches!(arg, Item::Positional(value) if value.span == span));
            let hint = match (function.prelude_name, &pattern.kv.bindings[..]) {
                (flow @ ("if" | "while"), _) => keyword_hint(flow).map_or(takes, str::to_owned),
                ("then" | "else", _) if args.len() > 2 => {
                    keyword_hint("if").map_or(takes, str::to_owned)
                }
                (_, [first, ..]) if is_surplus => {
                    format!(
                        "{takes}\nthose in `kv` go by key, as in `{}={}`",
                        first.name.text,
                        self.quote(span)
                    )
                }
                _ => match (args, &pattern.pos.surplus) {
                    ([Item::Positional(only)], Some(_))
                        if matches!(self.scopes.value(only), Some(Value::Box)) =>
                    {
                        let (callee, items) = (self.quote(callee.span), self.quote(only.span));
                        format!(
                            "{takes}\nto pass the items of the box, write `{callee}({items}...)`"
                        )
                    }
                    _ => takes,
                },
            };
            let is_key = args
                .iter()
                .filter_map(Item::key)
                .any(|key| key.span == span);
            let keys = pattern.kv.bindings.iter().map(|it| it.name.text.as_str());
            let meant = nearest(self.sources.text(span), keys).filter(|_| is_key);
            let warning = Diagnostic::warning(span, title).label(fault).hint(hint);
            self.report(warning.fix_if(meant.map(|key| (span, key.into()))));
        }
    }
}

fn gives(walker: &str, keys: &[&str]) -> String {
    format!("`{walker}` passes only `{}=`", keys.join("=`, `"))
}

fn required(bindings: &[Binding]) -> impl Iterator<Item = &Binding> {
    bindings.iter().filter(|binding| binding.default.is_none())
}

/// The first thing that `pattern` is sure to throw for, in the order in which it checks.
fn refusal(pattern: &Pattern, args: &[Item], callee: Span) -> Option<(Span, String)> {
    let (pos, kv) = (&pattern.pos, &pattern.kv);
    let mut positional = args.iter().filter(|arg| matches!(arg, Item::Positional(_)));
    let given = positional.clone().count();
    if let (None, None, Some(extra)) = (
        &pattern.rest,
        &pos.surplus,
        positional.nth(pos.bindings.len()),
    ) {
        return Some((
            extra.value().span,
            "one positional argument too many".into(),
        ));
    }

    let keys = args
        .iter()
        .filter_map(|arg| arg.key().and_then(|key| Some((key.as_str()?, key.span))));
    let open = pos.bindings.get(given..).unwrap_or_default();
    let by_key = || {
        kv.bindings
            .iter()
            .chain(open.iter().filter(|_| pattern.pos_by_key))
    };
    let names = || by_key().map(|binding| binding.name.text.as_str());
    let taken: HashSet<_> = names().collect();
    let unknown = keys
        .clone()
        .find(|(key, _)| !key.starts_with('$') && !taken.contains(key));
    if let (None, None, Some((key, span))) = (&pattern.rest, &kv.surplus, unknown) {
        let is_positional = pos.bindings.iter().any(|it| it.name.text == key);
        if is_positional && pattern.pos_by_key {
            return Some((span, format!("`{key}` is already given by position")));
        }
        let guess = match nearest(key, names()) {
            _ if is_positional => "; it goes by position, with no key".into(),
            Some(near) => format!("; did you mean `{near}`?"),
            None => String::new(),
        };
        return Some((span, format!("there is no argument `{key}`{guess}")));
    }

    if slots(args).any(|(slot, _)| slot == Slot::Unknown) {
        return None;
    }
    let keys: HashSet<_> = keys.map(|(key, _)| key).collect();
    let is_missing = |binding: &&Binding| !keys.contains(binding.name.text.as_str());
    let missing = required(open)
        .filter(|binding| !pattern.pos_by_key || is_missing(binding))
        .chain(required(&kv.bindings).filter(is_missing))
        .next()?;
    Some((callee, format!("`{}` is required", missing.name.text)))
}

fn expected(pattern: &Pattern) -> String {
    let lists = [("pos", &pattern.pos), ("kv", &pattern.kv)]
        .into_iter()
        .filter(|(_, list)| !list.written.is_empty());
    let lists: Vec<_> = lists
        .map(|(part, list)| {
            format!(
                "{part}=[{}]",
                list.written.replace("native.absent()", "optional")
            )
        })
        .collect();
    if lists.is_empty() {
        "no arguments".into()
    } else {
        format!("`{}`", lists.join(" "))
    }
}
