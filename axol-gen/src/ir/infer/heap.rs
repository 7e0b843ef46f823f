//! Classes of boxes, and what they hold.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::Analysis;
use super::facts::{Fact, constant_text};
use crate::ir::code::{Atom, Var};
use crate::ir::types::Type;
use crate::resolve::program::Text;
use crate::table::{Table, ids};

ids!(ClassId);

/// The class of every box that may hold anything.
pub(super) const ESCAPED: ClassId = ClassId(0);

/// A type has a `$str` that runs none of the program, and an instance answers the `$typeKey` of its type.
const SUPPLIED_KEYS: [&str; 2] = ["$str", "$typeKey"];

pub(super) struct Heap {
    classes: Table<ClassId, Class>,
    /// The class of the boxes that are made for each variable, and at each level inside them.
    made_for: HashMap<(Var, u32), ClassId>,
    /// Pairs of classes that have met and are not merged yet.
    meetings: Vec<(ClassId, ClassId)>,
}

#[derive(Clone, Default)]
pub(super) struct Class {
    merged_into: Option<ClassId>,
    pub positional: Fact,
    pub fields: BTreeMap<Text, Fact>,
    /// The values under computed keys, and those keys.
    pub entries: Fact,
    pub entry_keys: Fact,
    /// What the runtime supplies under [`SUPPLIED_KEYS`].
    pub supplied: Fact,
    /// What every box of the class has; `None` until one is made.
    pub least: Option<Least>,
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Least {
    pub length: usize,
    pub keys: Vec<Text>,
    /// Every box was made by a literal with just these keys, in this order.
    pub is_literal: bool,
}

/// A part of a class.
#[derive(Clone)]
pub(super) enum Part {
    Positional,
    Field(Text),
    Entries,
    EntryKeys,
    Supplied,
}

impl Default for Heap {
    fn default() -> Self {
        let escaped = Class {
            positional: Fact::any(),
            entries: Fact::any(),
            entry_keys: Fact::any(),
            least: Some(Least::default()),
            ..Class::default()
        };
        Self {
            classes: [escaped].into_iter().collect(),
            made_for: HashMap::default(),
            meetings: Vec::new(),
        }
    }
}

impl Heap {
    pub fn find(&mut self, class: ClassId) -> ClassId {
        let mut root = class;
        while let Some(next) = self.classes[root].merged_into {
            root = next;
        }
        if root != class {
            self.classes[class].merged_into = Some(root);
        }
        root
    }

    pub fn class(&mut self, class: ClassId) -> &Class {
        let root = self.find(class);
        &self.classes[root]
    }

    /// Whether a value may be a foreign one, or hold one within `depth` boxes.
    pub fn may_own_resource(&self, fact: &Fact, depth: u32) -> bool {
        let holds_one = |class| {
            let roots =
                std::iter::successors(Some(class), |&class| self.classes[class].merged_into);
            let class = &self.classes[roots.last().unwrap_or(class)];
            let mut parts = class
                .fields
                .values()
                .take(64)
                .chain([&class.positional, &class.entries]);
            parts.any(|part| self.may_own_resource(part, depth - 1))
        };
        fact.ty.contains(Type::FOREIGN) || (depth > 0 && fact.class.is_some_and(holds_one))
    }

    pub fn meet(&mut self, one: ClassId, other: ClassId) {
        if self.find(one) != self.find(other) {
            self.meetings.push((one, other));
        }
    }
}

impl Class {
    pub fn into_parts(self) -> impl Iterator<Item = (Part, Fact)> {
        let fields = self.fields.into_iter();
        let parts = [
            (Part::Positional, self.positional),
            (Part::Entries, self.entries),
            (Part::EntryKeys, self.entry_keys),
            (Part::Supplied, self.supplied),
        ];
        fields
            .map(|(key, fact)| (Part::Field(key), fact))
            .chain(parts)
    }

    /// The keys that its boxes keep from their literal, if they all have the same.
    pub fn shape(&self) -> Option<&[Text]> {
        let least = self.least.as_ref().filter(|least| least.is_literal)?;
        (least.keys.len() == self.fields.len() && self.entries.ty.is_empty()).then_some(&least.keys)
    }

    pub fn has_keys(&self) -> bool {
        !self.fields.is_empty() || !self.entries.ty.is_empty()
    }
}

impl Analysis<'_> {
    /// The class of a new box that has at least `least`.
    pub(super) fn make_box(&mut self, made_for: Var, least: &Least) -> ClassId {
        self.make_nested_box(made_for, 0, least)
    }

    pub(super) fn make_nested_box(&mut self, made_for: Var, level: u32, least: &Least) -> ClassId {
        if self.is_blind {
            return ESCAPED;
        }
        let classes = &mut self.heap.classes;
        let new_class = || classes.push(Class::default());
        let class = *self
            .heap
            .made_for
            .entry((made_for, level))
            .or_insert_with(new_class);
        self.lower_least(class, least);
        class
    }

    /// Notes that some box of the class has no more than `least`.
    pub(super) fn lower_least(&mut self, class: ClassId, least: &Least) {
        let root = self.heap.find(class);
        let held = self.heap.classes[root]
            .least
            .get_or_insert_with(|| least.clone());
        let before = (held.length, held.keys.len());
        held.is_literal &= least.is_literal && held.keys == least.keys;
        held.length = held.length.min(least.length);
        held.keys.retain(|key| least.keys.contains(key));
        let is_news = before != (held.length, held.keys.len());
        self.note(is_news);
    }

    pub(super) fn store(&mut self, class: ClassId, part: &Part, fact: &Fact) {
        let root = self.heap.find(class);
        // The runtime calls `$str` whenever it shows a box, even in an error message.
        let may_be_shown_by = match part {
            Part::Field(key) => &**key == "$str",
            Part::Entries => true,
            Part::Positional | Part::EntryKeys | Part::Supplied => false,
        };
        if may_be_shown_by && fact.ty.contains(Type::FUNC) {
            self.raise(|this| &mut this.outside.shows_boxes);
            self.call_from_runtime(fact, &Fact::boxed(root));
        }
        if root == ESCAPED {
            return self.escape(fact);
        }
        self.flow_to(&fact.clone().only(Type::PRESENT), |this| {
            let class = &mut this.heap.classes[root];
            match part {
                Part::Positional => &mut class.positional,
                Part::Field(key) => class.fields.entry(key.clone()).or_default(),
                Part::Entries => &mut class.entries,
                Part::EntryKeys => &mut class.entry_keys,
                Part::Supplied => &mut class.supplied,
            }
        });
    }

    /// Merges the classes that have met.
    pub(super) fn settle(&mut self) {
        while let Some((one, other)) = self.heap.meetings.pop() {
            let (one, other) = (self.heap.find(one), self.heap.find(other));
            if one == other {
                continue;
            }
            let (kept, gone) = (one.min(other), one.max(other));
            let merged = std::mem::take(&mut self.heap.classes[gone]);
            self.heap.classes[gone].merged_into = Some(kept);
            self.note(true);
            if let Some(least) = &merged.least {
                self.lower_least(kept, least);
            }
            for (part, fact) in merged.into_parts() {
                self.store(kept, &part, &fact);
            }
        }
    }

    /// Stores in `into` what boxes of the class `from` hold, but not under the keys in `except`.
    pub(super) fn copy_items(&mut self, into: ClassId, from: ClassId, except: &[&str]) {
        for (part, fact) in self.heap.class(from).clone().into_parts() {
            let is_skipped = match &part {
                Part::Field(key) => except.contains(&&**key),
                Part::Supplied => SUPPLIED_KEYS.iter().all(|key| except.contains(key)),
                _ => false,
            };
            if !is_skipped {
                self.store(into, &part, &fact);
            }
        }
    }

    pub(super) fn store_under(&mut self, class: ClassId, key: &Atom, value: &Fact) {
        if let Some(name) = constant_text(key) {
            return self.store(class, &Part::Field(name.clone()), value);
        }
        let key = self.fact(key);
        if key.ty.intersects(Type::NUM) {
            self.store(class, &Part::Positional, value);
        }
        let key = key.only(Type::ANY - Type::NUM);
        if !key.ty.is_empty() {
            self.store(class, &Part::Entries, value);
            self.store(class, &Part::EntryKeys, &key);
        }
    }

    pub(super) fn load_field(&mut self, class: ClassId, key: &str) -> Fact {
        let class = self.heap.class(class);
        let field = class.fields.get(key).cloned().unwrap_or_default();
        let entries = class.entries.clone();
        let supplied = SUPPLIED_KEYS.contains(&key).then(|| class.supplied.clone());
        let field = self.union(field, &supplied.unwrap_or_default());
        self.union(field, &entries)
    }

    /// What boxes of a class hold under keys of these types.
    pub(super) fn load_any(&mut self, class: ClassId, keys: Type) -> Fact {
        let class = self.heap.class(class);
        let mut found = Vec::new();
        if keys.intersects(Type::NUM) {
            found.push(class.positional.clone());
        }
        if keys.contains(Type::STR) {
            found.extend(class.fields.values().chain([&class.supplied]).cloned());
        }
        if !Type::NUM.contains(keys) {
            found.push(class.entries.clone());
        }
        found
            .iter()
            .fold(Fact::default(), |all, one| self.union(all, one))
    }

    /// The keys, other than positions, of boxes of a class.
    pub(super) fn load_keys(&mut self, class: ClassId) -> Fact {
        let class = self.heap.class(class);
        let named = if class.fields.is_empty() {
            Type::NOTHING
        } else {
            Type::STR
        };
        class.entry_keys.clone().or(named)
    }

    /// Binds the functions among `value` to the boxes among `owner`.
    pub(super) fn bind(&mut self, mut value: Fact, owner: &Fact) -> Fact {
        let owner = owner.clone().only(Type::BOX);
        for &function in &value.functions {
            if let Some(me) = self.ir.functions[function].me {
                self.flow(me, &owner);
            }
            value.is_bound |= self.ir.functions[function].uses_me;
        }
        if value.is_unknown_function && self.outside.uses_me {
            self.escape(&owner);
        }
        value
    }
}
