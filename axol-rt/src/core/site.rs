//! Places in the source, which generated code declares and a value can stand for.

use std::ops::Deref;

use super::anchor::Anchor;
use super::{Shape, Value, View, record};
use crate::key;

/// A source file, with the lines that its statements start on.
pub struct Source {
    pub path: &'static str,
    /// Each line's number and trimmed text, in order.
    pub lines: &'static [(u32, &'static str)],
}

/// A statement: its file, line and column, the site of the statement that it was inlined into
/// or 0, and its `$caller.key` or `""`.
pub struct Site(
    pub &'static Source,
    pub u32,
    pub u32,
    pub u32,
    pub &'static str,
);

/// The sites of one function.
pub struct Sites<const N: usize> {
    sites: [Site; N],
    _anchor: Anchor,
}

impl<const N: usize> Sites<N> {
    pub const fn new(sites: [Site; N]) -> Self {
        Sites {
            sites,
            _anchor: Anchor::new(),
        }
    }

    /// A site by its number, from 1. Indexing in generated code would hold the number of its own line,
    /// and so be compiled again after any edit above it.
    #[inline]
    pub fn view(&'static self, number: usize) -> View<'static> {
        self.sites[number - 1].view()
    }
}

impl<const N: usize> Deref for Sites<N> {
    type Target = [Site];

    #[inline]
    fn deref(&self) -> &[Site] {
        &self.sites
    }
}

impl Site {
    pub(crate) fn path(&self) -> &'static str {
        self.0.path
    }

    pub(crate) fn line(&self) -> u32 {
        self.1
    }

    pub(crate) fn column(&self) -> u32 {
        self.2
    }

    pub(crate) fn parent(&self) -> u32 {
        self.3
    }

    pub(crate) fn key(&self) -> Option<&'static str> {
        Some(self.4).filter(|key| !key.is_empty())
    }

    /// The trimmed text of its line.
    pub(crate) fn text(&self) -> &'static str {
        let lines = self.0.lines;
        lines
            .binary_search_by_key(&self.line(), |line| line.0)
            .map_or("", |index| lines[index].1)
    }

    /// `[path= line= col= at=]`.
    pub(crate) fn to_box(&self) -> Value {
        static ITEM: Shape = Shape::new(&[key!("path"), key!("line"), key!("col"), key!("at")]);
        let [line, column] = [self.line(), self.column()].map(|number| Value::int(number.into()));
        record(
            &ITEM,
            [
                Value::string(self.path()),
                line,
                column,
                Value::string(self.text()),
            ],
        )
    }
}
