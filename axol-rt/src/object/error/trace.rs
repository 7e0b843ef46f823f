//! Where an error has been.

use std::cell::Cell;

use crate::core::{Field, Foreign, Res, Site, Value, View, heap};
use crate::key;
use crate::object::show;

static TRACE: Field = Field::new(key!("$trace"));

/// What a fresh error has gathered so far.
#[derive(Default)]
pub(super) struct Trail {
    /// Innermost first.
    sites: Vec<&'static Site>,
    note: String,
}

impl Trail {
    pub const fn new() -> Trail {
        Trail {
            sites: Vec::new(),
            note: String::new(),
        }
    }

    pub fn clear(&mut self) {
        self.sites.clear();
        self.note.clear();
    }

    pub fn pass(&mut self, site: &'static Site) {
        self.sites.push(site);
    }

    pub fn add_note(&mut self, note: &str) {
        self.note.push_str(note.trim_end());
        self.note.push('\n');
    }

    /// Sets `$trace` in an error's box.
    pub fn attach_to(&self, error: View) {
        thread_local! {
            static LAST_ID: Cell<i64> = const { Cell::new(0) };
        }
        LAST_ID.set(LAST_ID.get() + 1);
        let trace = Trace {
            id: LAST_ID.get(),
            near: std::array::from_fn(|index| self.sites.get(index).copied()),
            far: self.sites.get(NEAR..).unwrap_or_default().into(),
            note: self.note.as_str().into(),
        };
        heap::charge(trace.outside_size());
        if let Some(error) = error.as_box()
            && error.set_field(&TRACE, Value::foreign(trace)).is_err()
        {
            // A box that can take no more keys is still the error to deliver.
            super::signal::take();
        }
    }
}

/// Most traces are this short, and need no block of their own.
const NEAR: usize = 6;

/// The value of `$trace`.
pub(crate) struct Trace {
    id: i64,
    near: [Option<&'static Site>; NEAR],
    far: Box<[&'static Site]>,
    note: Box<str>,
}

impl Trace {
    /// From the `catch`, or the top, down to the throw.
    pub fn sites(&self) -> impl Iterator<Item = &'static Site> {
        self.near.iter().flatten().chain(&self.far).rev().copied()
    }

    /// Whole lines to show above the last line of a report, or nothing.
    pub fn note(&self) -> &str {
        &self.note
    }

    pub fn id(&self) -> i64 {
        self.id
    }

    fn outside_size(&self) -> usize {
        size_of_val(&*self.far) + self.note.len()
    }
}

impl Drop for Trace {
    fn drop(&mut self) {
        heap::refund(self.outside_size());
    }
}

impl Foreign for Trace {
    fn is_inert(&self) -> bool {
        true
    }

    fn show(&self, out: &mut String, _quoted: bool) -> Res<()> {
        show::push_int(out, self.id());
        Ok(())
    }
}

/// The `$trace` of a box that has been caught. It downcasts to a [`Trace`].
#[inline]
pub(crate) fn trace_of(error: View) -> Option<Value> {
    error
        .as_box()?
        .get_field(&TRACE)
        .filter(|trace| trace.view().downcast::<Trace>().is_some())
}
