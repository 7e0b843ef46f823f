//! The keys that a value has.

use foldhash::{HashMap, HashSet};

use super::Analysis;
use super::mentions::{Keyed, Symbol};
use super::tree::{Node, nodes};
use super::values::Value;
use crate::library::Slot;
use crate::syntax::ast::{Expr, Item, Key, Stmt, StmtKind};

/// Every `target.name=value` of a program, by the name.
pub(super) type SetKeys<'a> = HashMap<&'a str, Vec<(&'a Expr, Keyed<'a>)>>;

/// How many parents and spreads one value gets keys from.
const LONGEST_LINEAGE: usize = 64;

impl<'a> Analysis<'a> {
    /// One for each name.
    pub(super) fn members(&self, value: Value<'a>) -> Vec<Symbol<'a>> {
        let lineage = self.lineage(value);
        let mut set = Vec::from_iter(self.set_in(&lineage, self.set_keys().values().flatten()));
        set.sort_by_key(|&symbol| self.written_at(symbol));
        let own = lineage.iter().flat_map(|&it| self.own_members(it));
        let mut seen = HashSet::default();
        let all = own.chain(set);
        all.filter(|&it| seen.insert(self.name_of(it))).collect()
    }

    /// Every definition of one key: that which wins, then those that it overrides or that replace it.
    pub(super) fn members_named(&self, value: Value<'a>, name: &str) -> Vec<Symbol<'a>> {
        if let Value::Module(id) = value {
            return Vec::from_iter(self.resolved.member(id, name).map(Symbol::Variable));
        }
        let lineage = self.lineage(value);
        let own = lineage.iter().flat_map(|&it| self.own_members(it));
        let set = self.set_keys().get(name).into_iter().flatten();
        (own.filter(|&it| self.name_of(it) == name))
            .chain(self.set_in(&lineage, set))
            .collect()
    }

    fn own_members(&self, value: Value<'a>) -> Vec<Symbol<'a>> {
        match value {
            Value::Module(id) => self.resolved.members(id).map(Symbol::Variable).collect(),
            Value::Literal(_) => {
                let keyed = value.items().iter().filter_map(Keyed::of);
                keyed.map(Symbol::Key).collect()
            }
            Value::Type(_) | Value::Instance(_) => self.rust_members(value),
        }
    }

    /// The value, and those whose keys it also has, nearest first.
    fn lineage(&self, value: Value<'a>) -> Vec<Value<'a>> {
        let (mut pending, mut lineage) = (vec![value], Vec::new());
        while let Some(next) = pending.pop() {
            if lineage.contains(&next) || lineage.len() == LONGEST_LINEAGE {
                continue;
            }
            lineage.push(next);
            match next {
                Value::Instance(call) => {
                    let made = |slot| self.result(self.made_with(call, slot)?);
                    pending.extend(made(Slot::Key("of")));
                    pending.push(Value::Type(call));
                    pending.extend(made(Slot::Position(0)));
                }
                // The second argument is a Rust type's box of methods.
                Value::Type(call) => pending.extend(
                    ([Slot::Key("of"), Slot::Position(1)].into_iter())
                        .filter_map(|slot| self.made_with(call, slot)),
                ),
                _ => pending.extend(next.items().iter().filter_map(|item| match item {
                    Item::Spread(other) => self.value(other),
                    _ => None,
                })),
            }
        }
        lineage
    }

    fn set_in<'s>(
        &'s self,
        owners: &'s [Value<'a>],
        set: impl Iterator<Item = &'s (&'a Expr, Keyed<'a>)>,
    ) -> impl Iterator<Item = Symbol<'a>> {
        set.filter(|(target, _)| self.value(target).is_some_and(|it| owners.contains(&it)))
            .map(|&(_, keyed)| Symbol::Key(keyed))
    }

    fn set_keys(&self) -> &SetKeys<'a> {
        self.set_keys.get_or_init(|| {
            let mut found = SetKeys::default();
            for node in self.all_files().flat_map(|file| nodes(&file.body)) {
                if let Node::Stmt(Stmt { kind, .. }) = node
                    && let StmtKind::SetKey { target, key, value } = kind
                    && let Key::Name(key) = key
                {
                    let (name, span) = (key.text.as_str(), key.span);
                    let keyed = Keyed { name, span, value };
                    found.entry(name).or_default().push((target, keyed));
                }
            }
            found
        })
    }
}
