//! How a box with constant keys is laid out: on the heap, and as a Rust struct.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::code::FunctionId;
use super::facts::Fact;
use crate::base::table::ids;
use crate::resolve::program::Text;

/// The runtime keeps no more values than this in a box's own block, nor more keys in a shape.
const MOST_INLINE_VALUES: usize = 48;

/// The last two keys of every instance.
pub const LINKS: [&str; 2] = ["$type", "$parent"];

/// The keys of the boxes that a step makes. The step takes their positional items, then a value for
/// each key but the methods, then what only a folded parent holds.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Shape {
    pub keys: Vec<Text>,
    /// The functions that the shape holds in place of its boxes, by the indices of their keys.
    pub methods: BTreeMap<usize, FunctionId>,
    pub instance: Option<Instance>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Instance {
    pub type_name: Text,
    pub parent: Parent,
    /// How many values it keeps for a folded parent alone.
    pub kept: usize,
}

/// Where an instance has its `$parent`. Few programs read it, so it is made only when one does.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Parent {
    Stored,
    Empty,
    /// `sources` says, for each value of the parent, which of the instance's it is.
    Folded {
        shape: Arc<Shape>,
        sources: Vec<usize>,
    },
}

impl Shape {
    pub fn of(keys: Vec<Text>) -> Arc<Self> {
        Arc::new(Self {
            keys,
            ..Self::default()
        })
    }

    /// How many values a step takes after the positional items.
    pub fn value_count(&self) -> usize {
        self.keys.len() - self.methods.len() + self.instance.as_ref().map_or(0, |it| it.kept)
    }

    /// The keys whose values each box holds.
    pub fn stored_keys(&self) -> impl Iterator<Item = &Text> {
        let is_stored = |(index, _): &(usize, _)| !self.methods.contains_key(index);
        self.keys
            .iter()
            .enumerate()
            .filter(is_stored)
            .map(|(_, key)| key)
    }

    /// The place of a field, if it can be read there.
    pub fn slot_of(&self, key: &str) -> Option<usize> {
        (self.stored_keys().position(|known| &**known == key)).filter(|_| key != LINKS[1])
    }

    pub fn method(&self, key: &str) -> Option<FunctionId> {
        let index = self.keys.iter().position(|known| &**known == key)?;
        self.methods.get(&index).copied()
    }

    /// It, and the shapes of the ancestors that are folded into it.
    pub fn lineage(self: &Arc<Self>) -> impl Iterator<Item = &Arc<Self>> {
        std::iter::successors(Some(self), |child| match child.parent()? {
            Parent::Folded { shape, .. } => Some(shape),
            Parent::Stored | Parent::Empty => None,
        })
    }

    pub fn parent(&self) -> Option<&Parent> {
        self.instance.as_ref().map(|instance| &instance.parent)
    }

    pub fn fits_a_block(&self, length: usize) -> bool {
        (length + self.value_count()).max(self.keys.len()) <= MOST_INLINE_VALUES
    }

    /// What a Rust programmer might call it.
    pub fn name(&self) -> String {
        if let Some(instance) = &self.instance {
            return instance.type_name.to_string();
        }
        let capitalised = self.keys.iter().take(3).flat_map(|key| {
            let mut letters = key.chars().filter(|letter| letter.is_alphanumeric());
            let first = letters.next().into_iter().flat_map(char::to_uppercase);
            first.chain(letters)
        });
        capitalised.collect()
    }
}

ids!(StructId);

/// A box that is held by value, which nothing can tell from the real one.
#[derive(Debug)]
pub struct Struct {
    pub name: String,
    pub members: Vec<Member>,
}

#[derive(Debug)]
pub struct Member {
    pub name: String,
    pub fact: Fact,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unboxed {
    pub id: StructId,
    /// It may be `null`.
    pub is_optional: bool,
}
