//! Shapes: the keys of a box, shared by all boxes that have the same ones in the same order.
//!
//! Shapes are immortal and belong to the process, so a static cache can remember one by its
//! address. That is affordable because only constant keys make shapes.

use std::ptr;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::{Key, View};
use crate::boxes::hash::{hash_key, hash_word};

/// A box with more keys than this is a dictionary.
pub(super) const MAX_KEYS: usize = 48;
/// A program that tries its constant keys in every order gets dictionaries after this many shapes.
const MAX_DERIVED: usize = 1 << 14;

/// A list of distinct keys.
pub struct Shape {
    keys: &'static [Key],
    /// The shape that lacks only the last key, if this one was derived from it.
    parent: Option<&'static Shape>,
}

pub(super) static EMPTY: Shape = Shape::new(&[]);
/// Stands in for the shape of a box whose keys are in a dictionary. No cache ever holds it.
pub(super) static DICTIONARY: Shape = Shape::new(&[]);

/// A link of a chain in [`DERIVED`], a hash table that only grows and so is read without a lock.
struct Derived {
    shape: Shape,
    next: OnceLock<&'static Derived>,
}

static DERIVED: [OnceLock<&Derived>; 1024] = [const { OnceLock::new() }; _];
static DERIVED_COUNT: AtomicUsize = AtomicUsize::new(0);

impl Shape {
    pub const fn new(keys: &'static [Key]) -> Shape {
        Shape { keys, parent: None }
    }

    pub(crate) fn empty() -> &'static Shape {
        &EMPTY
    }

    #[inline]
    pub(crate) const fn keys(&self) -> &'static [Key] {
        self.keys
    }

    #[inline]
    pub(crate) fn slot_of(&self, key: View) -> Option<usize> {
        self.keys.iter().position(|known| known.matches(key))
    }

    #[inline]
    pub(super) fn extends(&self, parent: &Shape) -> bool {
        self.parent.is_some_and(|own| ptr::eq(own, parent))
    }

    /// This shape and one more key, or `None` if that calls for a dictionary.
    pub(crate) fn with(&'static self, key: Key) -> Option<&'static Shape> {
        if self.keys.len() >= MAX_KEYS {
            return None;
        }
        let hash = hash_word(ptr::from_ref(self) as u64) ^ hash_key(key.view());
        let mut link = &DERIVED[hash as usize % DERIVED.len()];
        loop {
            if link.get().is_none() && DERIVED_COUNT.load(Relaxed) >= MAX_DERIVED {
                return None;
            }
            let Derived { shape, next } = link.get_or_init(|| self.derive(key));
            if shape.extends(self) && shape.keys[self.keys.len()].matches(key.view()) {
                return Some(shape);
            }
            link = next;
        }
    }

    fn derive(&'static self, key: Key) -> &'static Derived {
        DERIVED_COUNT.fetch_add(1, Relaxed);
        let shape = Shape {
            keys: [self.keys, &[key]].concat().leak(),
            parent: Some(self),
        };
        Box::leak(Box::new(Derived {
            shape,
            next: OnceLock::new(),
        }))
    }
}
