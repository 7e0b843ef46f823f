//! The arguments that a function takes, and which of them is being written.

use std::ops::Range;

use super::Analysis;
use super::describe::Description;
use super::tree::Node;
use crate::base::source::{Sources, Span};
use crate::syntax::ast::{Binding, Expr, ExprKind, Item, Pattern};

/// A longer default is not shown.
const LONGEST_DEFAULT: usize = 24;

/// A pattern as the manual writes it: `name(a [b] more... key=default)`.
pub(super) struct Signature {
    pub label: String,
    /// The bytes of each parameter in the label: those of `pos`, then those of `kv`, each list with its surplus last.
    parameters: Vec<Range<usize>>,
}

/// The call that a place is in.
#[derive(Debug)]
pub struct CallHelp {
    pub callee: Description,
    /// The bytes of each parameter in the callee's signature.
    pub parameters: Vec<Range<usize>>,
    /// The one that the argument at that place goes to.
    pub active: Option<usize>,
}

impl Signature {
    pub fn of(name: &str, pattern: &Pattern, sources: &Sources) -> Self {
        let default = |binding: &Binding| {
            Some(match sources.text(binding.default.as_ref()?.span) {
                code if code.starts_with("native.") => "",
                code if code.len() > LONGEST_DEFAULT || code.contains('\n') => "...",
                code => code,
            })
        };
        let positional = pattern.pos.bindings.iter().map(|it| match default(it) {
            None => it.name.text.clone(),
            Some("" | "null") => format!("[{}]", it.name.text),
            Some(code) => format!("[{}={code}]", it.name.text),
        });
        let keyed = (pattern.kv.bindings.iter())
            .map(|it| format!("{}={}", it.name.text, default(it).unwrap_or_default()));
        let [more, others] = [&pattern.pos, &pattern.kv].map(|list| {
            let surplus = list.surplus.as_ref().or(pattern.rest.as_ref());
            surplus.map(|name| format!("{}...", name.text))
        });
        let (mut label, mut parameters) = (format!("{name}("), Vec::new());
        for parameter in positional.chain(more).chain(keyed).chain(others) {
            if !parameters.is_empty() {
                label.push(' ');
            }
            parameters.push(label.len()..label.len() + parameter.len());
            label += &parameter;
        }
        label.push(')');
        Self { label, parameters }
    }
}

impl<'a> Analysis<'a> {
    pub fn call_help(&self, offset: u32) -> Option<CallHelp> {
        let at = self.cursor(offset);
        let (callee, args) = self.call_around(at)?;
        let symbol = *self
            .symbols(self.mention_at(callee.span.after())?)
            .first()?;
        let pattern = self
            .value_of(symbol)
            .and_then(|it| self.patterns(it).first().copied());
        let signature = pattern.map(|it| Signature::of(self.name_of(symbol), it, self.sources));
        Some(CallHelp {
            callee: self.describe(symbol),
            parameters: signature.map(|it| it.parameters).unwrap_or_default(),
            active: pattern.and_then(|pattern| parameter_at(at, args, pattern)),
        })
    }

    /// The innermost call whose parentheses hold `at`, unless a function's body lies between.
    fn call_around(&self, at: Span) -> Option<(&'a Expr, &'a [Item])> {
        for expr in self.nodes_around(at).into_iter().filter_map(Node::expr) {
            let is_inside = |start| start < at.start && at.end < expr.span.end;
            match &expr.kind {
                ExprKind::Func(_) if is_inside(expr.span.start) => break,
                ExprKind::Call { callee, args, .. } if is_inside(callee.span.end) => {
                    return Some((callee, args));
                }
                _ => {}
            }
        }
        None
    }
}

/// An index into [`Signature::parameters`].
fn parameter_at(at: Span, args: &[Item], pattern: &Pattern) -> Option<usize> {
    let (before, rest) = args.split_at(args.partition_point(|it| it.value().span.end < at.start));
    let (pos, kv) = (&pattern.pos, &pattern.kv);
    let [takes_more, takes_others] =
        [pos, kv].map(|it| it.surplus.is_some() || pattern.rest.is_some());
    let first_keyed = pos.bindings.len() + usize::from(takes_more);
    let key = rest
        .first()
        .and_then(Item::key)
        .filter(|key| key.span.start <= at.start);
    let Some(key) = key else {
        let given = before
            .iter()
            .filter(|it| matches!(it, Item::Positional(_)))
            .count();
        let position = given.min(pos.bindings.len());
        return (position < first_keyed).then_some(position);
    };
    let is_named = |binding: &Binding| Some(&*binding.name.text) == key.as_str();
    let by_either = pos
        .bindings
        .iter()
        .position(is_named)
        .filter(|_| pattern.pos_by_key);
    let keyed =
        (kv.bindings.iter().position(is_named)).or(takes_others.then_some(kv.bindings.len()));
    by_either.or(keyed.map(|index| first_keyed + index))
}
