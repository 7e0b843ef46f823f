//! Shapes: the keys of a box, shared by all boxes that have the same ones in the same order.
//!
//! Shapes are immortal and belong to the process, so a static cache can remember one by its
//! address. That is affordable because only constant keys make shapes.
//!
//! A shape may hold the values of some keys too, if they are functions that capture nothing. So an
//! instance pays nothing for its methods, though to a program it holds each of them.

use std::ptr;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{LazyLock, OnceLock};

use super::{Function, Key, View};
use crate::core::anchor::Anchor;
use crate::core::hash::{hash_key, hash_word};

/// A program that tries its constant keys in every order gets dictionaries after this many shapes.
const MAX_DERIVED: usize = 1 << 14;

/// A list of distinct keys.
pub struct Shape {
    keys: &'static [Key],
    /// How many values each box stores.
    stored: usize,
    /// A bit for each key whose value is the next of `methods` instead.
    shared: u64,
    methods: &'static [&'static Function],
    /// The shape that lacks only the last key, if this one was derived from it.
    parent: Option<&'static Shape>,
    _anchor: Anchor,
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
            parent: None,
            _anchor: Anchor::new(),
        }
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
            parent: Some(self),
            ..Shape::with_methods(keys, shared, methods)
        };
        Box::leak(Box::new(Derived {
            shape,
            next: OnceLock::new(),
        }))
    }
}
