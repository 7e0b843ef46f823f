//! Classes of boxes, and what they hold.
//!
//! The classes are a union-find forest: boxes that may meet in one place are unified, as in Steensgaard's analysis.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::Analysis;
use super::facts::Fact;
use crate::base::table::{Table, ids};
use crate::ir::code::{Atom, Var};
use crate::ir::types::Type;
use crate::resolve::program::{Literal, Text};

ids!(ClassId);

/// The class of every box that may hold anything.
pub(super) const ESCAPED: ClassId = ClassId(0);

/// A type has a `$str` that runs none of the program, and an instance answers the `$typeKey` of its type.
const SUPPLIED_KEYS: [&str; 2] = ["$str", "$typeKey"];

/// The positions that a class may tell apart.
const SLOTS: usize = 6;

pub(super) struct Heap {
    classes: Table<ClassId, Class>,
    /// The class of the boxes that are made for each variable, and at each level inside them.
    made_for: HashMap<(Var, u32), ClassId>,
    /// Pairs of classes that have met and are not merged yet.
    meetings: Vec<(ClassId, ClassId)>,
}

#[derive(Clone, Default)]
pub(super) struct Class {
    /// Its parent in the forest. Only a root holds facts.
    merged_into: Option<ClassId>,
    /// What may be at any position.
    pub positional: Fact,
    /// What else may be at each of the first few. That keeps apart the items of a pair.
    pub slots: Vec<Fact>,
    pub fields: BTreeMap<Text, Fact>,
    /// The values under computed keys, and those keys.
    pub entries: Fact,
    pub entry_keys: Fact,
    /// What the runtime supplies under [`SUPPLIED_KEYS`].
    pub supplied: Fact,
    /// What every box of the class has; `None` until one is made.
    pub least: Option<Least>,
    /// Whether anything may change one of its boxes.
    pub is_changed: bool,
    /// Whether anything may replace or delete the `$call` of one.
    pub may_lose_call: bool,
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
    Slot(usize),
    Field(Text),
    Entries,
    EntryKeys,
    Supplied,
}

impl Part {
    /// That of a position in a literal of this length.
    pub fn at(index: usize, length: usize) -> Self {
        match length <= SLOTS {
            true => Self::Slot(index),
            false => Self::Positional,
        }
    }
}

impl Default for Heap {
    fn default() -> Self {
        let escaped = Class {
            positional: Fact::any(),
            entries: Fact::any(),
            entry_keys: Fact::any(),
            least: Some(Least::default()),
            is_changed: true,
            may_lose_call: true,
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
    /// The root of its tree, with path compression.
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
                .chain(&class.slots)
                .chain([&class.positional, &class.entries]);
            parts.any(|part| self.may_own_resource(part, depth - 1))
        };
        fact.ty.contains(Type::FOREIGN) || (depth > 0 && fact.class.is_some_and(holds_one))
    }

    pub fn note_change(&mut self, class: ClassId) {
        let root = self.find(class);
        self.classes[root].is_changed = true;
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
            .chain((0..).map(Part::Slot).zip(self.slots))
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
            Part::Positional | Part::Slot(_) | Part::EntryKeys | Part::Supplied => false,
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
                Part::Slot(index) => {
                    let count = class.slots.len().max(index + 1);
                    class.slots.resize_with(count, Fact::default);
                    &mut class.slots[*index]
                }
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
            self.heap.classes[kept].is_changed |= merged.is_changed;
            self.heap.classes[kept].may_lose_call |= merged.may_lose_call;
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
            match part {
                Part::Slot(_) => self.store(into, &Part::Positional, &fact),
                _ if is_skipped => {}
                _ => self.store(into, &part, &fact),
            }
        }
    }

    pub(super) fn note_loss_of_call(&mut self, class: ClassId) {
        let root = self.heap.find(class);
        self.raise(|this| &mut this.heap.classes[root].may_lose_call);
    }

    /// Notes that the items of a box may move to other positions.
    pub(super) fn shuffle(&mut self, class: ClassId) {
        let items = self.load_any(class, Type::INT);
        self.store(class, &Part::Positional, &items);
    }

    /// What boxes of a class hold at a position.
    pub(super) fn load_at(&mut self, class: ClassId, position: i64) -> Fact {
        let Ok(index) = usize::try_from(position) else {
            return self.load_any(class, Type::INT);
        };
        let class = self.heap.class(class);
        let (anywhere, here) = (class.positional.clone(), class.slots.get(index).cloned());
        self.union(anywhere, &here.unwrap_or_default())
    }

    pub(super) fn store_under(&mut self, class: ClassId, key: &Atom, value: &Fact) {
        if let Atom::Literal(Literal::Str(name)) = key {
            if &**name == "$call" {
                self.note_loss_of_call(class);
            }
            return self.store(class, &Part::Field(name.clone()), value);
        }
        if let Atom::Literal(Literal::Int(index @ 0..)) = *key {
            return self.store(
                class,
                &Part::at(index as usize, (index as usize).saturating_add(1)),
                value,
            );
        }
        let key = self.fact(key);
        // A box of whole floats comes back from among the keys as a box of whole numbers.
        if let Some(copied) = key.class
            && self.load_any(copied, Type::INT).ty.contains(Type::FLOAT)
        {
            self.store(copied, &Part::Positional, &Fact::of(Type::INT));
        }
        if key.ty.intersects(Type::NUM) {
            self.store(class, &Part::Positional, value);
        }
        let key = key.only(Type::ANY - Type::NUM);
        if !key.ty.is_empty() {
            self.note_loss_of_call(class);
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
            found.extend(class.slots.iter().chain([&class.positional]).cloned());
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
