//! The words of a file, and the things that they stand for.

use std::hash::{Hash, Hasher};

use super::Analysis;
use super::tree::Node;
use crate::base::source::Span;
use crate::link::ModuleId;
use crate::resolve::program::VariableId;
use crate::syntax::ast::{self, Expr, ExprKind, Item, Name, Pattern, StmtKind};

/// Something that has a definition.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Symbol<'a> {
    Variable(VariableId),
    Prelude(&'a str),
    Key(Keyed<'a>),
    /// A field or a variant of a Rust type. Its facade does not spell these out.
    InRust {
        module: ModuleId,
        owner: &'a str,
        name: &'a str,
    },
    Module(ModuleId),
}

/// `[name=value]` or `box.name=value`
#[derive(Clone, Copy)]
pub(super) struct Keyed<'a> {
    pub name: &'a str,
    pub span: Span,
    pub value: &'a Expr,
}

impl<'a> Keyed<'a> {
    pub fn of(item: &'a Item) -> Option<Self> {
        let key = item.key()?;
        Some(Self {
            name: key.as_str()?,
            span: key.span,
            value: item.value(),
        })
    }
}

impl PartialEq for Keyed<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.span == other.span
    }
}

impl Eq for Keyed<'_> {}

impl Hash for Keyed<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.span.hash(state);
    }
}

#[derive(Clone, Copy)]
pub(super) struct Mention<'a> {
    pub text: &'a str,
    pub span: Span,
    pub role: Role<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Role<'a> {
    Read,
    Set,
    /// A name in `kv=[...]`, which is both a variable and a key of this value.
    Taken(&'a Pattern, &'a Expr),
    /// After the `.` on this.
    Member(&'a Expr),
    /// Before the `=` of an item of this box.
    BoxKey(&'a Expr, Keyed<'a>),
    /// Before the `=` of an argument for this callee.
    ArgumentKey(&'a Expr),
    /// The string in this call of `import`.
    Path(&'a Expr),
}

/// Those that belong to the node itself, and not to one inside it.
pub(super) fn mentions<'a>(node: Node<'a>) -> Vec<Mention<'a>> {
    let mention = |text, span, role| Mention { text, span, role };
    let named = |name: &'a Name, role| mention(name.text.as_str(), name.span, role);
    let member = |target, key: &'a ast::Key| match key {
        ast::Key::Name(name) => vec![named(name, Role::Member(target))],
        ast::Key::Position(_) => Vec::new(),
    };
    match node {
        Node::Stmt(stmt) => match &stmt.kind {
            StmtKind::SetKey { target, key, .. } => member(target, key),
            StmtKind::Unbox { pattern, value } => {
                let by_key = pattern.kv.bindings.iter().map(|it| &it.name);
                let by_position = pattern.pos.bindings.iter().map(|it| &it.name);
                let others = by_position.chain(pattern.surplus_names());
                (by_key.map(|name| named(name, Role::Taken(pattern, value))))
                    .chain(others.map(|name| named(name, Role::Set)))
                    .collect()
            }
            _ => stmt.names().map(|name| named(name, Role::Set)).collect(),
        },
        Node::Expr(expr) => match &expr.kind {
            ExprKind::Name(name) => vec![mention(name, expr.span, Role::Read)],
            ExprKind::Read { target, key } => member(target, key),
            ExprKind::Box(items) => (items.iter().filter_map(Keyed::of))
                .map(|it| mention(it.name, it.span, Role::BoxKey(expr, it)))
                .collect(),
            ExprKind::Call { callee, args, .. } => match (callee.as_name(), &args[..]) {
                (Some("import"), [Item::Positional(path)]) => Vec::from_iter(
                    (path.as_str()).map(|text| mention(text, path.span, Role::Path(expr))),
                ),
                _ => (args.iter().filter_map(Keyed::of))
                    .map(|it| mention(it.name, it.span, Role::ArgumentKey(callee)))
                    .collect(),
            },
            _ => Vec::new(),
        },
    }
}

impl<'a> Analysis<'a> {
    /// The one that holds or touches `at`.
    pub(super) fn mention_at(&self, at: Span) -> Option<Mention<'a>> {
        let mut near = self.nodes_around(at).into_iter().flat_map(mentions);
        near.find(|mention| mention.span.holds(at))
    }

    /// All that it may stand for, the likeliest first.
    pub(super) fn symbols(&self, mention: Mention<'a>) -> Vec<Symbol<'a>> {
        let Mention { text, span, role } = mention;
        let members = |value| self.members_named(value, text);
        let set = || self.variable_set(text, span).map(Symbol::Variable);
        match role {
            Role::Read => self.named(text, span),
            Role::Set => Vec::from_iter(set()),
            Role::Taken(_, source) => {
                let taken = self.value(source).into_iter().flat_map(members);
                set().into_iter().chain(taken).collect()
            }
            Role::Member(target) => self.value(target).map(members).unwrap_or_default(),
            Role::BoxKey(literal, keyed) => {
                let namesakes = members(self.made_from(literal));
                [vec![Symbol::Key(keyed)], namesakes].concat()
            }
            Role::ArgumentKey(_) if self.index.reading(span).is_some() => self.named(text, span),
            Role::ArgumentKey(callee) => {
                let patterns = self.value(callee).map(|it| self.patterns(it));
                let names = patterns.into_iter().flatten().flat_map(keyed_parameters);
                (names.filter(|name| name.text == text))
                    .filter_map(|name| self.variable_set(text, name.span))
                    .map(Symbol::Variable)
                    .collect()
            }
            Role::Path(call) => Vec::from_iter(self.resolved.imported(call).map(Symbol::Module)),
        }
    }

    /// What the name that is read at `at` may mean.
    pub(super) fn named(&self, name: &'a str, at: Span) -> Vec<Symbol<'a>> {
        match self.index.reading(at).map(|it| &it.candidates[..]) {
            None | Some([]) => {
                let is_helper =
                    self.resolved.is_library(at) && self.index.prelude.contains_key(name);
                let is_there = is_helper || self.index.is_in_prelude(name);
                Vec::from_iter(is_there.then_some(Symbol::Prelude(name)))
            }
            Some(variables) => variables.iter().copied().map(Symbol::Variable).collect(),
        }
    }

    pub(super) fn variable_set(&self, name: &str, at: Span) -> Option<VariableId> {
        self.index.variable_in(self.index.reading(at)?.scope, name)
    }

    pub(super) fn name_of(&self, symbol: Symbol<'a>) -> &'a str {
        match symbol {
            Symbol::Variable(id) => &self.index.variables[id].name.text,
            Symbol::Prelude(name) | Symbol::InRust { name, .. } => name,
            Symbol::Key(keyed) => keyed.name,
            Symbol::Module(id) => &self.source(self.resolved.module(id).file).path,
        }
    }

    /// Where its name first stands in axol text.
    pub(super) fn written_at(&self, symbol: Symbol<'a>) -> Option<Span> {
        match symbol {
            Symbol::Variable(id) => Some(self.index.variables[id].name.span),
            Symbol::Prelude(name) => Some(self.index.prelude.get(name)?.names().next()?.span),
            Symbol::Key(keyed) => Some(keyed.span),
            Symbol::InRust { .. } | Symbol::Module(_) => None,
        }
    }
}

/// The names under which a function with this pattern takes arguments by key.
pub(super) fn keyed_parameters(pattern: &Pattern) -> impl Iterator<Item = &Name> {
    let by_either = pattern.pos.bindings.iter().filter(|_| pattern.pos_by_key);
    by_either.chain(&pattern.kv.bindings).map(|it| &it.name)
}
