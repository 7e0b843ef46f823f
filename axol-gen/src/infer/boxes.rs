//! The operations that make boxes, and those that read them.

use std::sync::Arc;

use super::Analysis;
use super::heap::{Birthplace, Part};
use crate::ir::code::{Data, Var};
use crate::ir::facts::{Fact, Fate, Least, Origin, OriginId, UNKNOWN};
use crate::ir::shape::{LINKS, Parent, Shape};
use crate::ir::types::Type;
use crate::resolve::program::{Literal, Text};

/// The keys of a type that its subtypes and instances do not copy.
const TYPE_KEYS: [&str; 4] = ["$of", "$typeKey", "$str", "$call"];

impl Analysis<'_> {
    /// A box of a shape, `level` boxes deep in the one that is made for a variable.
    pub(super) fn new_box(
        &mut self,
        made_for: Var,
        level: u32,
        shape: &Arc<Shape>,
        items: &[Fact],
    ) -> Fact {
        let (positional, values) = items.split_at(items.len() - shape.value_count());
        let least = Least {
            length: positional.len(),
            keys: shape.keys.clone(),
        };
        let id = self.origin(Birthplace::For(made_for, level), Some(shape), least);
        for (index, item) in positional.iter().enumerate() {
            self.store(id, &Part::at(index, positional.len()), item);
        }
        for (key, value) in shape.stored_keys().zip(values) {
            self.store(id, &Part::Field(key.clone()), value);
        }
        for (&index, &method) in &shape.methods {
            self.store(
                id,
                &Part::Field(shape.keys[index].clone()),
                &Fact::function(method),
            );
        }
        if let Some(parent) = shape.parent() {
            let parent = match parent {
                Parent::Stored => Fact::default(),
                Parent::Empty => self.unpacked(made_for, level + 1, |_, _| {}),
                Parent::Folded { shape, sources } => {
                    let values: Vec<Fact> = sources.iter().map(|&at| values[at].clone()).collect();
                    self.new_box(made_for, level + 1, shape, &values)
                }
            };
            self.store(id, &Part::Field(LINKS[1].into()), &parent);
            self.store(id, &Part::Supplied, &Fact::of(Type::STR | Type::NULL));
        }
        Fact::boxed(id)
    }

    /// A box that the runtime makes of arguments.
    pub(super) fn box_of_arguments(
        &mut self,
        made_for: Var,
        values: &[Fact],
        keys: &[Text],
    ) -> Fact {
        let least = Least {
            length: values.len() - keys.len(),
            keys: keys.to_vec(),
        };
        let length = least.length;
        let id = self.origin(Birthplace::For(made_for, 0), None, least);
        self.doom(id, Fate::IS_UNPACKED);
        let parts = (0..length).map(|index| Part::at(index, length));
        for (part, value) in parts
            .chain(keys.iter().cloned().map(Part::Field))
            .zip(values)
        {
            self.store(id, &part, value);
        }
        Fact::boxed(id)
    }

    /// Boxes inside data get an origin for each level.
    pub(super) fn data(&mut self, made_for: Var, level: u32, data: &Data, holes: &[Fact]) -> Fact {
        let (positional, keyed) = match data {
            Data::Literal(literal) => return Fact::of_literal(literal),
            Data::Hole(index) => return holes[*index].clone(),
            Data::Box(positional, keyed) => (positional, keyed),
        };
        let least = Least {
            length: positional.len(),
            keys: keyed.iter().take(64).map(|(key, _)| key.clone()).collect(),
        };
        let id = self.origin(Birthplace::For(made_for, level), None, least);
        if level > 0 {
            self.doom(id, Fate::IS_UNPACKED);
        }
        let length = positional.len();
        let positional = (0..)
            .zip(positional)
            .map(|(at, item)| (Part::at(at, length), item));
        let keyed = (keyed.iter()).map(|(key, item)| (Part::Field(key.clone()), item));
        for (part, item) in positional.chain(keyed) {
            let item = self.data(made_for, level + 1, item, holes);
            self.store(id, &part, &item);
        }
        Fact::boxed(id)
    }

    /// A new box, filled by `fill`. One that nothing keeps needs no origin.
    pub(super) fn filled(
        &mut self,
        made_for: Option<Var>,
        least: Least,
        fill: impl FnOnce(&mut Self, OriginId),
    ) -> Fact {
        let Some(made_for) = made_for else {
            return Fact::of(Type::BOX);
        };
        let id = self.origin(Birthplace::For(made_for, 0), None, least);
        fill(self, id);
        Fact::boxed(id)
    }

    /// The same, for one that no step hands over in time to be packed.
    pub(super) fn unpacked(
        &mut self,
        made_for: Var,
        level: u32,
        fill: impl FnOnce(&mut Self, OriginId),
    ) -> Fact {
        let id = self.origin(Birthplace::For(made_for, level), None, Least::default());
        self.doom(id, Fate::IS_UNPACKED);
        fill(self, id);
        Fact::boxed(id)
    }

    pub(super) fn list_of(&mut self, made_for: Option<Var>, items: &Fact) -> Fact {
        self.filled(made_for, Least::default(), |this, id| {
            this.store(id, &Part::Positional, items)
        })
    }

    pub(super) fn box_of_items(&mut self, made_for: Option<Var>, sources: &[Fact]) -> Fact {
        self.filled(made_for, Least::default(), |this, id| {
            sources
                .iter()
                .for_each(|source| this.copy_items(id, source, &[]));
        })
    }

    /// What JSON may hold. All its boxes are of one origin.
    pub(super) fn plain_data(&mut self, made_for: Option<Var>) -> Fact {
        let leaves = Fact::of(Type::NULL | Type::BOOL | Type::NUM | Type::STR);
        let Some(made_for) = made_for else {
            return leaves;
        };
        let boxes = self.unpacked(made_for, 0, |this, id| {
            let all = Fact::boxed(id).union(&leaves);
            this.store(id, &Part::Positional, &all);
            this.store(id, &Part::Entries, &all);
            this.store(id, &Part::EntryKeys, &Fact::of(Type::STR));
        });
        boxes.union(&leaves)
    }

    pub(super) fn new_type(&mut self, made_for: Option<Var>, facts: &[Fact]) -> Fact {
        let own = ["$of", "$typeKey", "$call"];
        let least = Least {
            length: 0,
            keys: own.map(Into::into).into(),
        };
        self.filled(made_for, least, |this, id| {
            this.copy_items(id, &facts[0], &TYPE_KEYS);
            for (key, fact) in own.into_iter().zip(facts) {
                this.store(id, &Part::Field(key.into()), fact);
            }
            this.store(id, &Part::Supplied, &Fact::of(Type::FUNC));
        })
    }

    /// An instance that the runtime lays out, from its type, its parent and what its maker gave.
    pub(super) fn instance(&mut self, made_for: Option<Var>, facts: &[Fact]) -> Fact {
        let sure_keys = |source: &Fact| {
            let first = self.ir.origins_of(source).next();
            let mut keys = first.map(|it| it.least.keys.clone()).unwrap_or_default();
            keys.retain(|key| self.is_surely(source, |origin| origin.surely_has(key)));
            keys
        };
        let (inherited, made) = (sure_keys(&facts[1]), sure_keys(&facts[2]));
        let mut least = Least {
            keys: [&LINKS.map(Into::into), &*inherited, &*made].concat(),
            ..Least::default()
        };
        least.keys.sort();
        least.keys.dedup();
        for &parent in facts[1].origins.iter() {
            self.doom(parent, Fate::IS_UNPACKED);
        }
        self.filled(made_for, least, |this, id| {
            // What the maker surely gives overrides the rest.
            let or_overridden = |keys: &[&'static str]| {
                Vec::from_iter(made.iter().map(|key| &**key).chain(keys.iter().copied()))
            };
            let skipped = [or_overridden(&TYPE_KEYS), or_overridden(&LINKS), Vec::new()];
            for (source, except) in facts.iter().zip(skipped) {
                this.copy_items(id, source, &except);
            }
            // A task's heirs are kept up to date with it.
            if this
                .ir
                .origins_of(&facts[1])
                .any(|it| it.fate.contains(Fate::CHANGES))
            {
                this.doom(id, Fate::CHANGES);
            }
            let type_key = this.field(&facts[0], "$typeKey");
            this.store(id, &Part::Supplied, &type_key);
            for (key, fact) in LINKS.into_iter().zip(facts) {
                this.store(id, &Part::Field(key.into()), fact);
            }
        })
    }

    /// Adds to the boxes among `target` the items of those among `source`, and its other values whole.
    pub(super) fn merge(&mut self, target: &Fact, source: &Fact) {
        let mut parts = self.parts_to_copy(source, &[]);
        parts.push((Part::Positional, source.clone().only(Type::ANY - Type::BOX)));
        for &id in target.origins.iter() {
            parts
                .iter()
                .for_each(|(part, fact)| self.change(id, part, fact));
        }
    }

    /// `target.key`.
    pub(super) fn field(&mut self, target: &Fact, key: &str) -> Fact {
        self.load_field(target, key)
            .union(&self.lack_of(target, key))
    }

    /// The same, for the analysis's own eyes.
    pub(super) fn peek_key(&self, target: &Fact, key: &str) -> Fact {
        self.peek_field(target, key)
            .union(&self.lack_of(target, key))
    }

    /// What `target.key` gives where there is no box with that key.
    fn lack_of(&self, target: &Fact, key: &str) -> Fact {
        Fact::of(match key {
            _ if target.ty.contains(Type::FOREIGN) => Type::ANY,
            _ if target.ty.is_empty() || self.is_surely(target, |it| it.surely_has(key)) => {
                Type::NOTHING
            }
            "$type" => Type::BOX | Type::NULL,
            "$str" => Type::FUNC | Type::NULL,
            "$typeKey" => Type::STR | Type::NULL,
            _ => Type::NULL,
        })
    }

    /// What `target` holds under a key, or under any.
    pub(super) fn item(&mut self, target: &Fact, key: Option<&Fact>) -> Fact {
        if target.ty.contains(Type::FOREIGN) {
            key.into_iter().for_each(|key| self.leak(key));
            self.leak(target);
            return Fact::any();
        }
        let item = match key.and_then(Fact::only_constant) {
            Some(Literal::Str(name)) => self.load_field(target, name),
            Some(&Literal::Int(position)) => self.load_at(target, position),
            _ => self.load_any(target, key.map_or(Type::ANY, |key| key.ty)),
        };
        item.or(target.ty & Type::STR)
    }

    /// Whether `target` is a box that always has this key or position.
    pub(super) fn surely_has(&self, target: &Fact, key: &Fact) -> bool {
        match key.only_constant() {
            Some(Literal::Str(name)) => self.is_surely(target, |origin| origin.surely_has(name)),
            Some(&Literal::Int(at)) => {
                self.is_surely(target, |origin| origin.surely_has_position(at))
            }
            _ => false,
        }
    }

    /// Whether a value may have a positional item.
    pub(super) fn may_have_items(&self, target: &Fact) -> bool {
        let has_items = |origin: &Origin| !origin.items().ty.is_empty();
        target.ty.intersects(Type::STR | Type::FOREIGN)
            || target.origins.contains(&UNKNOWN)
            || self.ir.origins_of(target).any(has_items)
    }

    /// Binds the functions among `value` to the boxes among `owner`.
    pub(super) fn bind(&mut self, mut value: Fact, owner: &Fact) -> Fact {
        let owner = owner.clone().only(Type::BOX);
        for &function in value.functions.clone().iter() {
            if let Some(me) = self.ir.functions[function].me {
                self.flow(me, &owner);
            }
            value.is_bound |= self.ir.functions[function].uses_me;
        }
        if value.is_unknown_function && self.outside.uses_me {
            self.leak(&owner);
        }
        value
    }
}
