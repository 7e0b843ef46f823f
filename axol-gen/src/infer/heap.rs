//! Origins: making them, storing in their boxes and loading from them.

use std::sync::Arc;

use super::Analysis;
use crate::ir::code::{FunctionId, Var};
use crate::ir::facts::{Fact, Fate, Least, Origin, OriginId, UNKNOWN};
use crate::ir::shape::Shape;
use crate::ir::types::Type;
use crate::resolve::program::{Literal, Text};

/// A type has a `$str` that runs none of the program, and an instance answers the `$typeKey` of its type.
const SUPPLIED_KEYS: [&str; 2] = ["$str", "$typeKey"];

/// The positions that an origin may tell apart.
const SLOTS: usize = 6;

/// What tells one origin from another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Birthplace {
    /// The variable that the box is made for, and how deep it is inside that one.
    For(Var, u32),
    Generator(FunctionId),
    RuntimeError,
}

/// A part of an origin.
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

/// The parts of an origin that hold anything.
pub(super) fn parts_of(origin: &Origin) -> Vec<(Part, Fact)> {
    let fields = (origin.fields.iter()).map(|(key, fact)| (Part::Field(key.clone()), fact));
    let others = [
        (Part::Positional, &origin.positional),
        (Part::Entries, &origin.entries),
        (Part::EntryKeys, &origin.entry_keys),
        (Part::Supplied, &origin.supplied),
    ];
    let parts = fields
        .chain((0..).map(Part::Slot).zip(&origin.slots))
        .chain(others);
    let held = parts.filter(|(_, fact)| !fact.ty.is_empty());
    held.map(|(part, fact)| (part, fact.clone())).collect()
}

impl Analysis<'_> {
    pub(super) fn start_heap(&mut self) {
        let unknown = Origin {
            fate: Fate::DEEP | Fate::IS_UNPACKED,
            ..Origin::default()
        };
        self.ir.origins = [unknown].into_iter().collect();
        let error = self.origin(Birthplace::RuntimeError, None, Least::default());
        self.doom(error, Fate::IS_UNPACKED);
        self.store(error, &Part::Positional, &Fact::any());
        for key in ["$trace", "result", "from"] {
            self.store(error, &Part::Field(key.into()), &Fact::any());
        }
        self.thrown = Fact::boxed(error);
    }

    /// The origin of the boxes that are made at a place, of which this one has `shape` and at least `least`.
    pub(super) fn origin(
        &mut self,
        place: Birthplace,
        shape: Option<&Arc<Shape>>,
        least: Least,
    ) -> OriginId {
        if self.is_blind {
            return UNKNOWN;
        }
        let Some(&id) = self.origins.get(&place) else {
            let id = self.ir.origins.push(Origin {
                maker: self.place.function,
                is_made_once: matches!(place, Birthplace::For(var, 0) if self.ir.variables[var].is_lasting),
                shape: shape.cloned(),
                least,
                ..Origin::default()
            });
            self.origins.insert(place, id);
            return id;
        };
        let origin = &mut self.ir.origins[id];
        if origin.least != least || origin.shape.as_ref() != shape {
            let summary = |it: &Origin| (it.least.length, it.least.keys.len(), it.shape.is_some());
            let before = summary(origin);
            origin.shape = None;
            origin.least.length = origin.least.length.min(least.length);
            origin.least.keys.retain(|key| least.keys.contains(key));
            let is_news = before != summary(origin);
            self.note(is_news);
        }
        id
    }

    /// Notes what boxes of an origin hold, from the start or later.
    pub(super) fn store(&mut self, id: OriginId, part: &Part, fact: &Fact) {
        // The runtime calls `$str` whenever it shows a box, even in an error message.
        let may_be_shown_by = match part {
            Part::Field(key) => &**key == "$str",
            Part::Entries => true,
            Part::Positional | Part::Slot(_) | Part::EntryKeys | Part::Supplied => false,
        };
        if may_be_shown_by && fact.ty.contains(Type::FUNC) {
            self.raise(|this| &mut this.outside.shows_boxes);
            self.call_from_runtime(fact, &Fact::boxed(id));
        }
        let fate = self.ir.origins[id].fate;
        let mut fact = fact.clone().only(Type::PRESENT);
        if id == UNKNOWN {
            self.leak(&fact);
            fact = Fact::of(fact.ty);
        } else {
            self.doom_all(&fact, fate & Fate::DEEP);
        }
        self.flow_to(&fact, |this| {
            let origin = &mut this.ir.origins[id];
            match part {
                Part::Positional => &mut origin.positional,
                Part::Slot(index) => {
                    let count = origin.slots.len().max(index + 1);
                    origin.slots.resize_with(count, Fact::default);
                    &mut origin.slots[*index]
                }
                Part::Field(key) => origin.fields.entry(key.clone()).or_default(),
                Part::Entries => &mut origin.entries,
                Part::EntryKeys => &mut origin.entry_keys,
                Part::Supplied => &mut origin.supplied,
            }
        });
    }

    /// As [`Self::store`], in a box that has been made already.
    pub(super) fn change(&mut self, id: OriginId, part: &Part, fact: &Fact) {
        if fact.ty.is_empty() {
            return;
        }
        let origin = &mut self.ir.origins[id];
        let fate = match part {
            Part::Positional | Part::Slot(_) => Fate::GETS_ITEMS,
            Part::Field(key) => {
                let is_new = !origin.least.keys.contains(key);
                let is_news = origin.changed_keys.insert(key.clone());
                self.note(is_news);
                if is_new {
                    Fate::GETS_KEYS
                } else {
                    Fate::empty()
                }
            }
            Part::Entries | Part::EntryKeys | Part::Supplied => Fate::GETS_ENTRIES,
        };
        self.doom(id, fate);
        self.store(id, part, fact);
    }

    /// Sets a key of the boxes among `target`.
    pub(super) fn change_under(&mut self, target: &Fact, key: &Fact, value: &Fact) {
        let mut parts = Vec::new();
        match key.only_constant() {
            Some(Literal::Str(name)) => parts.push((Part::Field(name.clone()), value.clone())),
            Some(&Literal::Int(index @ 0..)) => {
                let index = usize::try_from(index).unwrap_or(usize::MAX);
                parts.push((Part::at(index, index.saturating_add(1)), value.clone()));
            }
            _ => {
                if key.ty.intersects(Type::NUM) {
                    parts.push((Part::Positional, value.clone()));
                }
                let key = key.clone().only(Type::ANY - Type::NUM);
                if !key.ty.is_empty() {
                    self.note_copy_of_key(&key);
                    parts.extend([(Part::Entries, value.clone()), (Part::EntryKeys, key)]);
                }
            }
        }
        for &id in target.origins.iter() {
            parts
                .iter()
                .for_each(|(part, fact)| self.change(id, part, fact));
        }
    }

    fn note_copy_of_key(&mut self, key: &Fact) {
        self.doom_all(key, Fate::IS_COPIED | Fate::IS_COMPARED);
        // A box of whole floats comes back from among the keys as a box of whole numbers.
        for &id in key.origins.iter().filter(|&&id| id != UNKNOWN) {
            if self.ir.origins[id].items().ty.contains(Type::FLOAT) {
                self.store(id, &Part::Positional, &Fact::of(Type::INT));
            }
        }
    }

    /// What the boxes among `source` hold, as parts of another box, but not under the keys in `except`.
    pub(super) fn parts_to_copy(&mut self, source: &Fact, except: &[&str]) -> Vec<(Part, Fact)> {
        self.expose_generators(source);
        let mut copied = Vec::new();
        for &id in source.origins.iter() {
            if id == UNKNOWN {
                let parts = [Part::Positional, Part::Entries, Part::EntryKeys];
                copied.extend(parts.map(|part| (part, Fact::any())));
                continue;
            }
            let parts = parts_of(&self.ir.origins[id]).into_iter();
            copied.extend(parts.filter_map(|(part, fact)| match &part {
                Part::Slot(_) => Some((Part::Positional, fact)),
                Part::Field(key) if except.contains(&&**key) => None,
                Part::Supplied if SUPPLIED_KEYS.iter().all(|key| except.contains(key)) => None,
                _ => Some((part, fact)),
            }));
        }
        copied
    }

    /// Fills a new box with what [`Self::parts_to_copy`] gives.
    pub(super) fn copy_items(&mut self, into: OriginId, source: &Fact, except: &[&str]) {
        for (part, fact) in self.parts_to_copy(source, except) {
            self.store(into, &part, &fact);
        }
    }

    /// All that `pick` finds in the boxes among `target`.
    fn load(&self, target: &Fact, pick: impl Fn(&Origin, &mut Fact)) -> Fact {
        let mut found = Fact::default();
        for &id in target.origins.iter() {
            match id {
                UNKNOWN => _ = found.add(&Fact::any()),
                _ => pick(&self.ir.origins[id], &mut found),
            }
        }
        found
    }

    pub(super) fn load_at(&self, target: &Fact, position: i64) -> Fact {
        self.load(target, |origin, found| {
            found.add(
                &usize::try_from(position).map_or_else(|_| origin.items(), |at| origin.item(at)),
            );
        })
    }

    /// As [`Self::load_field`], for the analysis's own eyes.
    pub(super) fn peek_field(&self, target: &Fact, key: &str) -> Fact {
        let is_supplied = SUPPLIED_KEYS.contains(&key);
        self.load(target, |origin, found| {
            let supplied = is_supplied.then_some(&origin.supplied);
            for fact in origin.fields.get(key).into_iter().chain(supplied) {
                found.add(fact);
            }
            found.add(&origin.entries);
        })
    }

    pub(super) fn load_field(&mut self, target: &Fact, key: &str) -> Fact {
        if key == "$next" && self.may_be_generator(target) {
            self.raise(|this| &mut this.outside.has_ends);
            self.expose_generators(target);
        }
        self.peek_field(target, key)
    }

    /// What the boxes among `target` hold under keys of these types.
    pub(super) fn load_any(&mut self, target: &Fact, keys: Type) -> Fact {
        if keys.contains(Type::STR) {
            self.expose_generators(target);
        }
        self.load(target, |origin, found| {
            if keys.intersects(Type::NUM) {
                found.add(&origin.items());
            }
            if keys.contains(Type::STR) {
                for fact in origin.fields.values().chain([&origin.supplied]) {
                    found.add(fact);
                }
            }
            if !Type::NUM.contains(keys) {
                found.add(&origin.entries);
            }
        })
    }

    /// The keys, other than positions, of the boxes among `target`.
    pub(super) fn load_keys(&self, target: &Fact) -> Fact {
        self.load(target, |origin, found| {
            found.add(&origin.entry_keys);
            if !origin.fields.is_empty() {
                found.add(&Fact::of(Type::STR));
            }
        })
    }

    /// Whether a value is surely a box, and all its origins pass a test.
    pub(super) fn is_surely(&self, target: &Fact, test: impl FnMut(&Origin) -> bool) -> bool {
        target.ty == Type::BOX
            && !target.origins.contains(&UNKNOWN)
            && self.ir.origins_of(target).all(test)
    }

    /// Whether a value may be a foreign one, or hold one within `depth` boxes.
    pub(super) fn may_own_resource(&self, fact: &Fact, depth: u32) -> bool {
        let holds_one = |origin: &Origin| {
            (origin.values().take(64)).any(|part| self.may_own_resource(part, depth - 1))
        };
        fact.ty.contains(Type::FOREIGN)
            || fact.origins.contains(&UNKNOWN)
            || (depth > 0 && self.ir.origins_of(fact).any(holds_one))
    }
}
