//! What inference has found out: about values, and about the boxes that each place makes.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Deref;
use std::sync::Arc;

use bitflags::bitflags;

use super::code::{Atom, FunctionId, SiteId};
use super::shape::{Shape, Unboxed};
use super::types::Type;
use crate::base::table::ids;
use crate::resolve::program::{Literal, Text};

ids!(OriginId);

/// Stands for the boxes that the runtime makes, and for any that has [leaked](Fate::LEAKS).
pub const UNKNOWN: OriginId = OriginId(0);

/// What a value may be.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Fact {
    pub ty: Type,
    /// Where it was made, if it is a box.
    pub origins: Set<OriginId>,
    pub functions: Set<FunctionId>,
    /// It may be any function that has leaked, or one of the runtime's.
    pub is_unknown_function: bool,
    /// It may be a function that is bound to a `$me`.
    pub is_bound: bool,
    /// If it is a string or a whole number, it is this one.
    pub constant: Option<Literal>,
    /// The statement that made it [dynamic](Fact::is_dynamic).
    pub blame: Option<SiteId>,
    /// Set last, if it is held as a struct.
    pub unboxed: Option<Unboxed>,
}

/// The kinds that [`Fact::constant`] speaks of.
const TOLD_APART: Type = Type::STR.union(Type::INT);

impl Fact {
    /// Any value of these types.
    pub fn of(ty: Type) -> Self {
        Self {
            ty,
            origins: Set::from_iter(ty.contains(Type::BOX).then_some(UNKNOWN)),
            is_unknown_function: ty.contains(Type::FUNC),
            ..Self::default()
        }
    }

    pub fn any() -> Self {
        Self::of(Type::ANY)
    }

    pub fn of_constant(atom: &Atom) -> Self {
        match atom {
            Atom::Literal(literal) => Self::of_literal(literal),
            other => Self::of(Type::of_constant(other)),
        }
    }

    pub fn of_literal(literal: &Literal) -> Self {
        let ty = Type::of_literal(literal);
        Self {
            constant: TOLD_APART.contains(ty).then(|| literal.clone()),
            ..Self::of(ty)
        }
    }

    pub fn boxed(origin: OriginId) -> Self {
        Self {
            ty: Type::BOX,
            origins: Set::from_iter([origin]),
            ..Self::default()
        }
    }

    pub fn function(function: FunctionId) -> Self {
        Self {
            ty: Type::FUNC,
            functions: Set::from_iter([function]),
            ..Self::default()
        }
    }

    /// The part of it that has these types.
    pub fn only(mut self, ty: Type) -> Self {
        self.ty &= ty;
        if !ty.contains(Type::BOX) {
            self.origins = Set::default();
        }
        if !ty.contains(Type::FUNC) {
            self.functions = Set::default();
            (self.is_unknown_function, self.is_bound) = (false, false);
        }
        self
    }

    /// All of it but the boxes of other origins.
    pub fn only_origins(mut self, keep: impl FnMut(&OriginId) -> bool) -> Self {
        self.origins = self.origins.iter().copied().filter(keep).collect();
        self.ty.set(Type::BOX, !self.origins.is_empty());
        self
    }

    /// The part of it that may also be `other`, as far as kinds and origins tell.
    pub fn within(self, other: &Self) -> Self {
        let fits = |id: &OriginId| other.origins.contains(id) || other.origins.contains(&UNKNOWN);
        self.only(other.ty).only_origins(fits)
    }

    /// Adds any value of these types.
    pub fn or(self, ty: Type) -> Self {
        self.union(&Self::of(ty))
    }

    pub fn union(mut self, other: &Self) -> Self {
        self.add(other);
        self
    }

    /// Adds what `other` may be, and says whether any of that is new.
    pub fn add(&mut self, other: &Self) -> bool {
        let summary = |it: &Self| {
            (
                it.ty,
                it.is_unknown_function,
                it.is_bound,
                it.constant.is_some(),
            )
        };
        let before = summary(self);
        if other.ty.intersects(TOLD_APART) {
            if !self.ty.intersects(TOLD_APART) {
                self.constant.clone_from(&other.constant);
            } else if self.constant != other.constant {
                self.constant = None;
            }
        }
        self.ty |= other.ty;
        self.is_unknown_function |= other.is_unknown_function;
        self.is_bound |= other.is_bound;
        self.blame = self.blame.or(other.blame);
        let has_grown = self.origins.add(&other.origins) | self.functions.add(&other.functions);
        has_grown || before != summary(self)
    }

    /// The one string or whole number that it is.
    pub fn only_constant(&self) -> Option<&Literal> {
        (self.constant.as_ref()).filter(|constant| Type::of_literal(constant) == self.ty)
    }

    /// The one function that it is, as that was made.
    pub fn only_function(&self) -> Option<FunctionId> {
        match self.functions[..] {
            [only] if self.ty == Type::FUNC && !self.is_unknown_function && !self.is_bound => {
                Some(only)
            }
            _ => None,
        }
    }

    /// Whether code that uses it must look at its kind, other than to tell it from `null`.
    pub fn is_dynamic(&self) -> bool {
        let kinds = self.ty - Type::NULL - Type::UNSET;
        let is_mixed = kinds.bits().count_ones() > 1 && kinds != Type::BOOL;
        is_mixed || self.origins.contains(&UNKNOWN) || self.is_unknown_function
    }
}

/// A sorted set that is cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Set<T>(Option<Arc<[T]>>);

impl<T: Copy + Ord> Set<T> {
    fn add(&mut self, other: &Self) -> bool {
        let holds_all = |all: &[T], some: &[T]| {
            std::ptr::eq(all, some) || some.iter().all(|one| all.binary_search(one).is_ok())
        };
        if holds_all(self, other) {
            return false;
        }
        *self = match holds_all(other, self) {
            true => other.clone(),
            false => self.iter().chain(other.iter()).copied().collect(),
        };
        true
    }
}

impl<T> Default for Set<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Deref for Set<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        self.0.as_deref().unwrap_or_default()
    }
}

impl<T: Ord> FromIterator<T> for Set<T> {
    fn from_iter<Items: IntoIterator<Item = T>>(items: Items) -> Self {
        let mut items = Vec::from_iter(items);
        items.sort();
        items.dedup();
        Self((!items.is_empty()).then(|| items.into()))
    }
}

/// The boxes that one place makes: an allocation site.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    /// The function that makes them.
    pub maker: Option<FunctionId>,
    /// There is only one, since its place runs once.
    pub is_made_once: bool,
    /// The shape that they start with, if the compiler gives them one.
    pub shape: Option<Arc<Shape>>,
    /// What each starts with at least. With a shape, it starts with no more.
    pub least: Least,
    /// What may be at any position.
    pub positional: Fact,
    /// What else may be at each of the first few. That keeps apart the items of a pair.
    pub slots: Vec<Fact>,
    pub fields: BTreeMap<Text, Fact>,
    /// The values under computed keys, and those keys.
    pub entries: Fact,
    pub entry_keys: Fact,
    /// What the runtime supplies for a type or an instance.
    pub supplied: Fact,
    /// What they yield, if they are generators.
    pub messages: Fact,
    /// The constant keys that are set after they are made.
    pub changed_keys: BTreeSet<Text>,
    pub fate: Fate,
    /// The first statement that was found to add or delete a key.
    pub reshaped_at: Option<SiteId>,
    /// The one kind of their positional items, if they store those without tags.
    pub packing: Option<Type>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Least {
    pub length: usize,
    pub keys: Vec<Text>,
}

bitflags! {
    /// What may happen to a box.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Fate: u16 {
        /// A positional item is set or added.
        const GETS_ITEMS = 1;
        const LOSES_ITEMS = 1 << 1;
        /// A key is set that it may not have had.
        const GETS_KEYS = 1 << 2;
        /// A key is deleted, or its fields change places.
        const LOSES_KEYS = 1 << 3;
        /// A computed key is set.
        const GETS_ENTRIES = 1 << 4;
        /// It goes where the analysis cannot follow, and may come back as [`UNKNOWN`].
        const LEAKS = 1 << 5;
        /// Something may tell it from an equal box, or from a function of the same literal.
        const IS_COMPARED = 1 << 6;
        /// The runtime makes copies of it that may be stored in another way.
        const IS_COPIED = 1 << 7;
        /// It is made in a way that cannot pack it.
        const IS_UNPACKED = 1 << 8;
        const IS_GENERATOR = 1 << 9;
    }
}

impl Fate {
    pub const CHANGES: Self = Self::GETS_ITEMS
        .union(Self::LOSES_ITEMS)
        .union(Self::GETS_KEYS)
        .union(Self::LOSES_KEYS)
        .union(Self::GETS_ENTRIES);
    /// What also happens to all that the box holds.
    pub const DEEP: Self = Self::LEAKS.union(Self::IS_COMPARED).union(Self::IS_COPIED);
}

impl Origin {
    /// All that its boxes may hold as values.
    pub fn values(&self) -> impl Iterator<Item = &Fact> {
        let others = [&self.positional, &self.entries, &self.supplied];
        self.fields.values().chain(&self.slots).chain(others)
    }

    /// What may be at some position.
    pub fn items(&self) -> Fact {
        self.slots.iter().fold(self.positional.clone(), Fact::union)
    }

    /// What may be at this position.
    pub fn item(&self, position: usize) -> Fact {
        let here = self.slots.get(position).into_iter();
        here.fold(self.positional.clone(), Fact::union)
    }

    pub fn has_keys(&self) -> bool {
        !self.fields.is_empty() || !self.entries.ty.is_empty()
    }

    pub fn surely_has(&self, key: &str) -> bool {
        !self.fate.contains(Fate::LOSES_KEYS) && self.least.keys.iter().any(|it| &**it == key)
    }

    pub fn surely_has_position(&self, position: i64) -> bool {
        !self.fate.contains(Fate::LOSES_ITEMS) && (0..self.least.length as i64).contains(&position)
    }

    pub fn is_never_empty(&self) -> bool {
        self.surely_has_position(0)
            || self
                .least
                .keys
                .first()
                .is_some_and(|it| self.surely_has(it))
    }

    pub fn is_changed(&self) -> bool {
        self.fate.intersects(Fate::CHANGES) || !self.changed_keys.is_empty()
    }

    /// Whether the value under a key is always the one that it was made with.
    pub fn keeps_value(&self, key: &str) -> bool {
        !self.fate.intersects(Fate::LOSES_KEYS | Fate::GETS_ENTRIES)
            && !self.changed_keys.contains(key)
    }

    /// The shape that its boxes have for good.
    pub fn fixed_shape(&self) -> Option<&Arc<Shape>> {
        (self.first_shape()).filter(|_| !self.fate.intersects(Fate::GETS_KEYS | Fate::GETS_ENTRIES))
    }

    /// The shape whose fields keep their places, though more may come after them.
    pub fn first_shape(&self) -> Option<&Arc<Shape>> {
        let shape = self.shape.as_ref()?;
        let keeps_methods = (shape.methods.keys()).all(|&at| self.keeps_value(&shape.keys[at]));
        let is_moved = self.fate.intersects(Fate::LOSES_KEYS | Fate::IS_COPIED);
        (keeps_methods && !is_moved && shape.fits_a_block(self.least.length)).then_some(shape)
    }
}
