//! Writes CSV, with quotes only where they are needed.

use std::fmt::Write;

use axol_rt::{Error, Value};

use super::split::is_blank;

/// What a spreadsheet takes for the start of a formula, also in the full-width forms of East Asian text.
const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

pub struct Writer {
    text: String,
    sep: char,
    is_for_spreadsheet: bool,
    /// The cell that is being written.
    cell: String,
}

impl Writer {
    pub fn new(sep: &str, spreadsheet: bool) -> Result<Self, Error> {
        Ok(Writer {
            text: String::new(),
            sep: super::separator(sep)?.into(),
            is_for_spreadsheet: spreadsheet,
            cell: String::new(),
        })
    }

    /// `null` is an empty cell, and any other value is as it prints.
    pub fn row(&mut self, cells: Vec<Value>) {
        // A blank row would be passed over when it is read, unless it has a quote.
        let is_blank = |cell: &Value| cell.is_null() || cell.as_str().is_some_and(is_blank);
        let needs_a_quote = cells.iter().all(is_blank);
        for (column, cell) in cells.iter().enumerate() {
            self.text.extend((column > 0).then_some(self.sep));
            self.spell(cell);
            if (needs_a_quote && column == 0) || self.needs_quotes() {
                self.text
                    .extend(["\"", &self.cell.replace('"', "\"\""), "\""]);
            } else {
                self.text += &self.cell;
            }
        }
        self.text.push('\n');
    }

    pub fn finish(self) -> String {
        self.text
    }

    fn spell(&mut self, cell: &Value) {
        self.cell.clear();
        match cell.as_str() {
            Some(text) => self.cell += text,
            None if cell.is_null() => {}
            None => _ = write!(self.cell, "{cell}"),
        }
        if self.is_for_spreadsheet && could_be_formula(&self.cell) {
            self.cell.insert(0, '\'');
        }
    }

    fn needs_quotes(&self) -> bool {
        // A spreadsheet may cut at its own separator, and find a formula after that.
        let is_cut_by_others = |it| self.is_for_spreadsheet && matches!(it, ',' | ';' | '\t');
        let is_special = |it| it == self.sep || matches!(it, '"' | '\r' | '\n');
        self.cell
            .contains(|it| is_special(it) || is_cut_by_others(it))
    }
}

/// A negative number is none, and stays a number.
fn could_be_formula(cell: &str) -> bool {
    let is_numeral =
        |it: &str| it.starts_with(|it: char| it.is_ascii_digit()) && it.parse::<f64>().is_ok();
    let has_sign = cell.trim_start().starts_with(FORMULA_SIGNS);
    (has_sign || cell.starts_with(['\t', '\r', '\n']))
        && !cell.strip_prefix('-').is_some_and(is_numeral)
}
