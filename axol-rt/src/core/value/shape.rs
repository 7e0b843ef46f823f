//! Shapes: the keys of a box, shared by all boxes that have the same ones in the same order.
//!
//! Shapes are immortal and belong to the process, so a static cache can remember one by its
//! address. That is affordable because their number is bounded.
//!
//! A shape may hold the values of some keys too, if they are functions that capture nothing. So an
//! instance pays nothing for its methods, though to a program it holds each of them.

use std::collections::BTreeMap;
use std::ptr;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

use super::{Function, Key, View};
use crate::core::anchor::Anchor;
use crate::core::hash::{hash_key, hash_word};

/// A program that tries its constant keys in every order gets dictionaries after this many shapes.
const MAX_DERIVED: usize = 1 << 14;
/// So does data, after this many shapes or with a longer key.
const MAX_INTERNED: usize = 512;
const MAX_KEY_BYTES: usize = 256;

/// A list of distinct keys.
pub struct Shape {
    keys: &'static [Key],
    /// How many values each box stores.
    stored: usize,
    /// A bit for each key whose value is the next of `methods` instead.
    shared: u64,
    methods: &'static [&'static Function],
    /// How many of those follow the head of every box: all, unless this shape was derived.
    inline: usize,
    ancestry: Option<Ancestry>,
    /// The shape that lacks only the last key, if this one was derived from it.
    parent: Option<&'static Shape>,
    _anchor: Anchor,
}

/// How to make the parent that is [folded](super::folded) into an instance of some shape.
#[derive(Clone, Copy)]
pub(super) struct Ancestry {
    pub shape: &'static Shape,
    /// Whether the parent's own parent is folded.
    pub is_folded: bool,
    /// For each value of the parent, which of the instance's it is.
    pub sources: &'static [u8],
}

/// Where the value of a key is.
#[derive(Clone, Copy)]
pub(super) enum Home {
    /// Among the box's fields.
    Slot(usize),
    /// Among the shape's methods.
    Method(usize),
}

pub(super) static EMPTY: Shape = Shape::new(&[]);
/// Stands in for the shape of a box whose keys are in a dictionary. No cache ever holds it.
pub(super) static DICTIONARY: Shape = Shape::new(&[]);

/// A link of a chain in [`DERIVED`], a hash table that only grows and so is read without a lock.
struct Derived {
    shape: Shape,
    next: OnceLock<&'static Derived>,
}

/// It is made when first needed: an empty `OnceLock` is not zeros, and would take room in every executable.
static DERIVED: LazyLock<Vec<OnceLock<&Derived>>> = LazyLock::new(|| vec![OnceLock::new(); CHAINS]);
const CHAINS: usize = 1024;
static DERIVED_COUNT: AtomicUsize = AtomicUsize::new(0);

impl Shape {
    /// A box with more keys than this is a dictionary.
    pub(crate) const MAX_KEYS: usize = 48;

    pub const fn new(keys: &'static [Key]) -> Shape {
        Shape::with_methods(keys, 0, &[])
    }

    /// `shared` has a bit for each key whose value is the next of `methods`, the first key's lowest.
    pub const fn with_methods(
        keys: &'static [Key],
        shared: u64,
        methods: &'static [&'static Function],
    ) -> Shape {
        assert!(shared == 0 || (keys.len() <= Shape::MAX_KEYS && shared >> keys.len() == 0));
        assert!(shared.count_ones() as usize == methods.len());
        Shape {
            keys,
            stored: keys.len() - methods.len(),
            shared,
            methods,
            inline: keys.len() - methods.len(),
            ancestry: None,
            parent: None,
            _anchor: Anchor::new(),
        }
    }

    /// The shape of instances whose parent has `shape`, and the values of theirs at `sources`.
    pub const fn folding(
        mut self,
        shape: &'static Shape,
        is_folded: bool,
        sources: &'static [u8],
    ) -> Shape {
        self.ancestry = Some(Ancestry {
            shape,
            is_folded,
            sources,
        });
        self
    }

    /// The shape of keys that are known only at run time, while there are few enough such shapes.
    pub(crate) fn interned(keys: &[&str]) -> Option<&'static Shape> {
        static SHAPES: Mutex<BTreeMap<Vec<String>, &Shape>> = Mutex::new(BTreeMap::new());
        if keys.is_empty() {
            return Some(&EMPTY);
        }
        let fits =
            |(at, key): (usize, &&str)| key.len() <= MAX_KEY_BYTES && !keys[..at].contains(key);
        if keys.len() > Shape::MAX_KEYS || !keys.iter().enumerate().all(fits) {
            return None;
        }
        let names: Vec<_> = keys.iter().map(|&key| key.to_owned()).collect();
        let mut shapes = SHAPES.lock().unwrap_or_else(PoisonError::into_inner);
        if shapes.len() >= MAX_INTERNED {
            return shapes.get(&names).copied();
        }
        let shape = shapes.entry(names).or_insert_with_key(|names| {
            let keys = names.iter().map(|name| Key::intern(name.clone().leak()));
            Box::leak(Box::new(Shape::new(Vec::from_iter(keys).leak())))
        });
        Some(shape)
    }

    #[inline]
    pub(super) const fn inline(&self) -> usize {
        self.inline
    }

    pub(super) fn ancestry(&self) -> Option<Ancestry> {
        self.ancestry
    }

    pub(crate) fn empty() -> &'static Shape {
        &EMPTY
    }

    #[inline]
    pub(crate) const fn keys(&self) -> &'static [Key] {
        self.keys
    }

    #[inline]
    pub(crate) const fn stored(&self) -> usize {
        self.stored
    }

    #[inline]
    pub(super) fn methods(&self) -> &'static [&'static Function] {
        self.methods
    }

    #[inline]
    pub(crate) fn index_of(&self, key: View) -> Option<usize> {
        self.keys.iter().position(|known| known.matches(key))
    }

    #[inline]
    pub(super) fn home_of(&self, index: usize) -> Option<Home> {
        self.keys.get(index)?;
        if self.shared == 0 {
            return Some(Home::Slot(index));
        }
        let methods_before = (self.shared & ((1 << index) - 1)).count_ones() as usize;
        Some(match self.shared >> index & 1 {
            0 => Home::Slot(index - methods_before),
            _ => Home::Method(methods_before),
        })
    }

    /// The slot of a key, if each box stores its value.
    #[inline]
    pub(crate) fn slot_of(&self, index: usize) -> Option<usize> {
        match self.home_of(index)? {
            Home::Slot(slot) => Some(slot),
            Home::Method(_) => None,
        }
    }

    /// The value of a key, if the shape holds it.
    pub(crate) fn method_at(&self, index: usize) -> Option<&'static Function> {
        match self.home_of(index)? {
            Home::Method(index) => Some(self.methods[index]),
            Home::Slot(_) => None,
        }
    }

    /// Whether it is `parent` and one more stored key.
    #[inline]
    pub(super) fn extends(&self, parent: &Shape) -> bool {
        self.is_child_of(parent) && self.stored > parent.stored
    }

    #[inline]
    fn is_child_of(&self, parent: &Shape) -> bool {
        self.parent.is_some_and(|own| ptr::eq(own, parent))
    }

    /// This shape and one more stored key, or `None` if that calls for a dictionary.
    pub(crate) fn with(&'static self, key: Key) -> Option<&'static Shape> {
        self.with_either(key, None)
    }

    /// The same, or with a key whose value is always `method`.
    pub(crate) fn with_either(
        &'static self,
        key: Key,
        method: Option<&'static Function>,
    ) -> Option<&'static Shape> {
        let last = self.keys.len();
        if last >= Shape::MAX_KEYS {
            return None;
        }
        let hash = hash_word(ptr::from_ref(self) as u64) ^ hash_key(key.view());
        let mut link = &DERIVED[hash as usize % CHAINS];
        loop {
            if link.get().is_none() && DERIVED_COUNT.load(Relaxed) >= MAX_DERIVED {
                return None;
            }
            let Derived { shape, next } = link.get_or_init(|| self.derive(key, method));
            if shape.is_child_of(self)
                && shape.keys[last].matches(key.view())
                && shape.method_at(last).map(ptr::from_ref) == method.map(ptr::from_ref)
            {
                return Some(shape);
            }
            link = next;
        }
    }

    fn derive(&'static self, key: Key, method: Option<&'static Function>) -> &'static Derived {
        DERIVED_COUNT.fetch_add(1, Relaxed);
        let keys = [self.keys, &[key]].concat().leak();
        let shared = self.shared | u64::from(method.is_some()) << self.keys.len();
        let methods = method.map_or(self.methods, |new| [self.methods, &[new]].concat().leak());
        let shape = Shape {
            inline: 0,
            parent: Some(self),
            ..Shape::with_methods(keys, shared, methods)
        };
        Box::leak(Box::new(Derived {
            shape,
            next: OnceLock::new(),
        }))
    }
}
