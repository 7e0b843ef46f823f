//! Makes rows of records, by what the first record says.

use axol_rt::abi::bridge::Layout;
use axol_rt::{Error, Value};
use foldhash::HashMap;

use super::split::{Record, is_blank};
use super::{fault, shown};
use crate::quoted::quoted;

#[derive(Clone, Copy)]
pub struct Options {
    pub header: bool,
    pub trim: bool,
    pub ragged: bool,
}

pub struct Columns {
    options: Options,
    sep: u8,
    /// The `skip=` that would pass a title.
    skip: Option<usize>,
    /// The first record's line, and its cells.
    first: Option<(usize, Vec<String>)>,
    /// Made at the first row.
    plan: Option<Plan>,
}

struct Plan {
    layout: Layout,
    /// The column of each key.
    named: Vec<usize>,
    /// Columns with no name, which spreadsheets save beside a table. They must be empty.
    unnamed: Vec<usize>,
    width: usize,
    /// A row may end after its last name.
    least_width: usize,
}

impl Columns {
    pub fn new(options: Options, sep: u8, skip: Option<usize>) -> Self {
        Columns {
            options,
            sep,
            skip,
            first: None,
            plan: None,
        }
    }

    /// `None` for the header, and for a blank record.
    #[inline]
    pub fn row(&mut self, record: &Record, line: usize) -> Result<Option<Value>, Error> {
        if record.is_blank() {
            return Ok(None);
        }
        if self.plan.is_none() {
            self.begin(record, line)?;
        }
        let Some(plan) = &self.plan else {
            return Ok(None);
        };
        let width = record.width();
        if width != plan.width || !plan.unnamed.is_empty() {
            self.check(plan, record, line)?;
        }
        let cell = |column| {
            let text = record.cell(column);
            Value::from(if self.options.trim { text.trim() } else { text })
        };
        match self.options.header {
            true => plan.layout.fill(0, |key| cell(plan.named[key])).map(Some),
            false => plan.layout.fill(width, cell).map(Some),
        }
    }

    #[cold]
    fn begin(&mut self, record: &Record, line: usize) -> Result<(), Error> {
        let names = match &self.first {
            Some((_, names)) => &names[..],
            None => {
                let names = record.cells().map(|name| name.trim().into());
                self.first = Some((line, names.collect()));
                if self.options.header {
                    return self.refuse_twins();
                }
                &[]
            }
        };
        // Data frames save their index under no name.
        let has_index = !is_blank(record.cell(0));
        let is_named = |&column: &usize| !is_blank(&names[column]) || (column == 0 && has_index);
        let (named, unnamed): (Vec<_>, _) = (0..names.len()).partition(is_named);
        let width = if names.is_empty() {
            record.width()
        } else {
            names.len()
        };
        self.plan = Some(Plan {
            layout: Layout::new(&Vec::from_iter(named.iter().map(|&it| &*names[it]))),
            least_width: named.last().map_or(width, |last| last + 1),
            named,
            unnamed,
            width,
        });
        Ok(())
    }

    fn refuse_twins(&self) -> Result<(), Error> {
        let Some((line, names)) = &self.first else {
            return Ok(());
        };
        let mut columns = HashMap::default();
        for (name, column) in names.iter().zip(1..).filter(|it| !is_blank(it.0)) {
            if let Some(twin) = columns.insert(name, column) {
                let what = format!(
                    "names both column {twin} and column {column} {}",
                    quoted(name)
                );
                return Err(self.fault(
                    *line,
                    what,
                    "rename one, or read by position with header=false",
                ));
            }
        }
        Ok(())
    }

    fn check(&self, plan: &Plan, record: &Record, line: usize) -> Result<(), Error> {
        let (width, first_line) = (record.width(), self.first.as_ref().map_or(1, |it| it.0));
        let Options { header, ragged, .. } = self.options;
        let is_filled = |&column: &usize| !is_blank(record.cell(column));
        let fits = match ragged {
            true => !header || !(plan.width..width).any(|column| is_filled(&column)),
            false => (plan.least_width..=plan.width).contains(&width),
        };
        if !fits {
            let first = if header { "the header on line" } else { "line" };
            let cells = if width == 1 { "cell" } else { "cells" };
            let what = format!(
                "has {width} {cells}, but {first} {first_line} has {}",
                plan.width
            );
            let mend = match width > plan.width {
                true => format!("a cell that holds {} must be in quotes", shown(self.sep)),
                false => "to take short rows, add ragged=true".into(),
            };
            return Err(self.fault(line, what, &mend));
        }
        match plan.unnamed.iter().copied().find(is_filled) {
            Some(column) => {
                let (cell, column) = (quoted(record.cell(column)), column + 1);
                let what = format!(
                    "has {cell} in column {column}, which has no name in the header on line {first_line}"
                );
                Err(self.fault(line, what, "name it, or read by position with header=false"))
            }
            None => Ok(()),
        }
    }

    fn fault(&self, line: usize, what: String, mend: &str) -> Error {
        match self.skip {
            Some(skip) => fault(
                line,
                format!(
                    "{what}. If a title stands above the table, add skip={skip}. If not, {mend}"
                ),
            ),
            None => fault(line, format!("{what}: {mend}")),
        }
    }
}
