//! A parent instance that is kept inside its child until something asks for it.
//!
//! Each instance has a `$parent`, which few programs read, and as a box of its own it would double
//! the size of most. So when nothing else refers to the parent, only its values are kept, after the
//! child's fields. What is the same for all such children, the parent's shape and links, is a
//! shared [`Lineage`], which stands in the slot of `$parent`. An unset slot stands for an empty box.
//!
//! A box marked [`FOLDED`] has `$parent` as its last key, and its fields fill its own block.

use std::ptr;

use super::boxed::{LINKS, drop_values};
use super::object::FOLDED;
use super::{Boxed, Foreign, Key, Role, Shape, Tracer, Value, View, list};
use crate::key;

/// The last two keys of an instance.
pub(crate) static LINK_KEYS: [Key; LINKS] = [key!("$type"), key!("$parent")];

struct Lineage {
    shape: &'static Shape,
    links: [Value; LINKS],
    /// Whether the parent's own parent is folded.
    is_folded: bool,
}

impl Foreign for Lineage {
    fn trace(&self, tracer: &mut Tracer) {
        self.links.iter().for_each(|link| tracer.visit(link));
    }
}

/// A parent that is about to be folded.
pub(crate) struct Folding<'a> {
    parent: Boxed<'a>,
    /// How many values it has besides its links.
    count: usize,
    lineage: Value,
}

impl<'a> Folding<'a> {
    /// Takes a parent that nothing else refers to, and whose shape is empty or ends in the links.
    /// `last` is the lineage that the one before it had, and is kept up to date.
    #[inline]
    pub fn of(parent: Boxed<'a>, last: &mut Value) -> Option<Self> {
        let (count, lineage) = match parent.role() {
            _ if parent.pos_len() > 0 => return None,
            Role::Plain if parent.is_list() && !parent.is_object() => (0, Value::UNSET),
            Role::Instance => (parent.run_len().checked_sub(LINKS)?, parent.lineage(last)?),
            _ => return None,
        };
        Some(Self {
            parent,
            count,
            lineage,
        })
    }

    /// Makes `made` the child, if the parent has no values and the child's fields fill its block.
    #[inline]
    pub fn link_in_place(&self, made: Boxed, shape: &'static Shape, of: View) -> bool {
        let is_linked = self.count == 0
            && shape.stored() == usize::from(made.object().header.inline)
            && made.link_in_place(shape, of, self.lineage.view());
        if is_linked {
            made.object().header.set(FOLDED, true);
        }
        is_linked
    }

    /// A child of this shape, whose other slots hold what `value_at` gives; if it fits a block.
    #[inline]
    pub fn child(
        self,
        shape: &'static Shape,
        mut value_at: impl FnMut(usize) -> Value,
    ) -> Option<Value> {
        let (last, size) = (shape.stored().checked_sub(1)?, shape.stored() + self.count);
        let own = self.parent.object().shape.get().stored();
        let past_links = |index| index + if index + LINKS < own { 0 } else { LINKS };
        Value::fits_inline(size).then(|| {
            folded(shape, size, |slot| match slot.checked_sub(last) {
                None => value_at(slot),
                Some(0) => self.lineage.clone(),
                Some(after) => self.parent.in_run(past_links(after - 1)),
            })
        })
    }
}

#[inline(always)]
fn folded(shape: &'static Shape, size: usize, value_at: impl FnMut(usize) -> Value) -> Value {
    let child = Value::filled(0, shape, size, value_at);
    child.boxed().object().header.set(FOLDED, true);
    child
}

impl Boxed<'_> {
    #[inline]
    pub(super) fn is_folded(self) -> bool {
        self.object().header.has(FOLDED)
    }

    /// How many values there are from its first field on.
    #[inline]
    pub(super) fn run_len(self) -> usize {
        match self.is_folded() {
            true => self.object().header.inline.into(),
            false => self.object().shape.get().stored(),
        }
    }

    #[inline]
    fn in_run(self, slot: usize) -> Value {
        assert!(slot < self.run_len());
        // SAFETY: the run holds that many values.
        unsafe { (*self.object().fields.get().add(slot)).clone() }
    }

    #[inline]
    fn lineage(self, last: &mut Value) -> Option<Value> {
        let (shape, is_folded) = (self.shape()?, self.is_folded());
        let first = shape.stored().checked_sub(LINKS)?;
        let links = [self.in_run(first), self.in_run(first + 1)];
        let is_same = last.view().downcast::<Lineage>().is_some_and(|last| {
            ptr::eq(last.shape, shape)
                && last.is_folded == is_folded
                && (0..LINKS).all(|at| last.links[at].view().is(links[at].view()))
        });
        if !is_same {
            // A grandparent with contents is seldom the same twice.
            if !is_folded && !links[1].view().as_box()?.is_empty() {
                return None;
            }
            *last = Value::foreign(Lineage {
                shape,
                links,
                is_folded,
            });
        }
        Some(last.clone())
    }

    /// Gives a folded parent a box of its own.
    #[cold]
    pub(super) fn unfold(self) {
        assert!(self.is_folded());
        let (stored, size) = (self.object().shape.get().stored(), self.run_len());
        let lineage = self.in_run(stored - 1);
        let parent = match lineage.view().downcast::<Lineage>() {
            Some(lineage) => lineage.parent(size - stored, |index| self.in_run(stored + index)),
            None => list([]),
        };
        self.object().header.set(FOLDED, false);
        let fields = self.object().fields.get();
        // SAFETY: the slot holds a value, and those after it are no longer part of the box.
        unsafe {
            drop(fields.add(stored - 1).replace(parent));
            drop_values(fields.add(stored), size - stored);
        }
    }
}

impl Lineage {
    fn parent(&self, count: usize, value_at: impl Fn(usize) -> Value) -> Value {
        let own = self.shape.stored() - LINKS;
        let in_slot = |slot: usize| match slot.checked_sub(own) {
            None => value_at(slot),
            Some(link @ ..LINKS) => self.links[link].clone(),
            Some(_) => value_at(slot - LINKS),
        };
        let parent = match self.is_folded {
            true => folded(self.shape, count + LINKS, in_slot),
            false => Value::shaped(0, self.shape, in_slot),
        };
        parent.boxed().assume(Role::Instance);
        parent
    }
}
