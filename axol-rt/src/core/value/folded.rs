//! A parent instance that is kept inside its child until something asks for it.
//!
//! Each instance has a `$parent`, which few programs read, and as a box of its own it would double
//! the size of most. So when nothing else refers to the parent, only its values are kept, after the
//! child's fields. What is the same for all such children, such as the parent's shape, is a
//! shared [`Lineage`], which stands in the slot of `$parent`. Where the compiler has worked that out,
//! the slot is unset and the shape has an [`Ancestry`]. With neither, the parent is an empty box.
//!
//! A box marked [`FOLDED`] has `$parent` as its last key, and its fields fill its own block.

use std::slice;

use super::box_layout::{LINKS, drop_values};
use super::container::FOLDED;
use super::lineage::{Ancestor, Lineage};
use super::shape::Ancestry;
use super::{Boxed, Key, Role, Shape, Value, View, list};
use crate::core::heap::destructors;
use crate::key;

/// The last two keys of an instance.
pub(crate) static LINK_KEYS: [Key; LINKS] = [key!("$type"), key!("$parent")];

/// A parent that is about to be folded.
pub(crate) struct Folding<'a> {
    parent: Boxed<'a>,
    lineage: Value,
}

impl<'a> Folding<'a> {
    /// Takes a parent that nothing else refers to, and whose shape is empty or ends in the links.
    /// `inherited` has a bit for each of its slots that the child copies. `last` is the lineage that
    /// the one before it had, and is kept up to date.
    #[inline]
    pub fn of(parent: Boxed<'a>, inherited: u64, last: &mut Value) -> Option<Self> {
        let lineage = match parent.role() {
            _ if parent.pos_len() > 0 => return None,
            Role::Plain if parent.is_list() && !parent.is_object() => Value::UNSET,
            Role::Instance => parent.lineage(inherited, last)?,
            _ => return None,
        };
        Some(Self { parent, lineage })
    }

    /// The slots of the parent whose values the child must keep.
    #[inline]
    fn kept(&self) -> &[u8] {
        self.lineage.view().downcast().map_or(&[], Lineage::kept)
    }

    /// Makes `made` the child, if it need keep no values and its fields fill its block.
    #[inline]
    pub fn link_in_place(&self, made: Boxed, shape: &'static Shape, of: View) -> bool {
        let is_linked = self.kept().is_empty()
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
        let kept = self.kept();
        let (last, size) = (shape.stored().checked_sub(1)?, shape.stored() + kept.len());
        Value::fits_inline(size).then(|| {
            folded(shape, size, |slot| match slot.checked_sub(last) {
                None => value_at(slot),
                Some(0) => self.lineage.clone(),
                Some(after) => self.parent.in_run(kept[after - 1].into()),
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
    fn lineage(self, inherited: u64, last: &mut Value) -> Option<Value> {
        let (shape, is_folded) = (self.shape()?, self.is_folded());
        // SAFETY: the run holds that many values. Nothing below changes a box or runs foreign code.
        let run = unsafe { slice::from_raw_parts(self.object().fields.get(), self.run_len()) };
        let parent = Ancestor::new(shape, is_folded, run, inherited)?;
        let known = last.view().downcast::<Lineage>();
        if !known.is_some_and(|known| known.describes(&parent)) {
            let new = Value::foreign(Lineage::of(&parent, known)?);
            destructors::postponing(|| *last = new);
        }
        Some(last.clone())
    }

    /// Gives a folded parent a box of its own. Its callers rely on its changing nothing else.
    #[cold]
    pub(super) fn unfold(self) {
        assert!(self.is_folded());
        let (stored, size) = (self.object().shape.get().stored(), self.run_len());
        let lineage = self.in_run(stored - 1);
        let ancestry = self.object().shape.get().ancestry();
        let parent = match (lineage.view().downcast::<Lineage>(), ancestry) {
            (Some(lineage), _) => {
                let kept_at = |index| self.in_run(stored + index);
                let in_slot = |slot| lineage.value_in(slot, &kept_at);
                unfolded(lineage.shape, lineage.is_folded, lineage.run_len(), in_slot)
            }
            (
                None,
                Some(Ancestry {
                    shape,
                    is_folded,
                    sources,
                }),
            ) => {
                let in_slot = |slot: usize| self.in_run(sources[slot].into());
                unfolded(shape, is_folded, sources.len(), in_slot)
            }
            (None, None) => list([]),
        };
        self.object().header.set(FOLDED, false);
        let fields = self.object().fields.get();
        // SAFETY: allocating has left the box as it was. The slot holds a value, and those after it
        // are no longer part of the box.
        destructors::postponing(|| unsafe {
            drop(fields.add(stored - 1).replace(parent));
            drop_values(fields.add(stored), size - stored);
        });
    }
}

fn unfolded(
    shape: &'static Shape,
    is_folded: bool,
    size: usize,
    in_slot: impl Fn(usize) -> Value,
) -> Value {
    let parent = match is_folded && shape.stored() > 0 {
        true => folded(shape, size, in_slot),
        false => Value::shaped(0, shape, in_slot),
    };
    parent.boxed().assume(Role::Instance);
    parent
}
