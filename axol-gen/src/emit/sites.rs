//! The tables from which traces are made. They sit apart from the code, so that moving a line changes no function.
//!
//! They are plain rows, and a seventh of a file, so they are written as text and spared the printer.

use std::collections::BTreeMap;

use foldhash::HashMap;
use proc_macro2::Ident;

use super::program::Program;
use crate::base::source::FileId;
use crate::ir::code::SiteId;
use crate::ir::{Ir, Site};

/// Indentation, inside the two modules.
const ITEM: &str = "        ";
const ROW: &str = "            ";

/// The sites of one function, numbered from 1.
#[derive(Default)]
pub(super) struct Sites {
    numbers: HashMap<SiteId, u32>,
    pub order: Vec<SiteId>,
}

impl Sites {
    pub fn number(&mut self, ir: &Ir, site: Option<SiteId>) -> u32 {
        let Some(site) = site else { return 0 };
        if let Some(&number) = self.numbers.get(&site) {
            return number;
        }
        self.number(ir, ir.sites[site].parent);
        self.order.push(site);
        self.numbers.insert(site, self.order.len() as u32);
        self.order.len() as u32
    }

    pub fn is_empty(&self) -> bool {
        self.order.is_empty()
    }

    pub fn table(&self, program: &Program, name: &Ident) -> String {
        let rows = self.order.iter().map(|&site| {
            let Site { span, parent, key } = &program.ir.sites[site];
            let at = program.sources.file(span.file).position(span.start);
            let parent = parent.map_or(0, |parent| self.numbers[&parent]);
            let (file, key) = (span.file.0, key.as_deref().unwrap_or(""));
            format!(
                "{ROW}Site(&file_{file}, {}, {}, {parent}, {key:?}),\n",
                at.line, at.column
            )
        });
        let (count, rows) = (self.order.len(), String::from_iter(rows));
        format!("{ITEM}pub static {name}: Sites<{count}> = Sites::new([\n{rows}{ITEM}]);\n")
    }
}

/// The lines that `sites` quote, and no others, file by file.
pub(super) fn quoted_lines(program: &Program, sites: &[SiteId]) -> String {
    let mut lines = BTreeMap::<FileId, BTreeMap<u32, &str>>::new();
    for span in sites.iter().map(|&site| program.ir.sites[site].span) {
        let file = program.sources.file(span.file);
        let line = lines
            .entry(span.file)
            .or_default()
            .entry(file.position(span.start).line);
        line.or_insert_with(|| file.line(span.start).trim());
    }
    let files = lines.iter().map(|(&file, lines)| {
        let (file, path) = (file.0, &program.sources.file(file).path);
        let rows = lines.iter().map(|row| format!("{ROW}{row:?},\n"));
        let rows = String::from_iter(rows);
        format!(
            "{ITEM}static file_{file}: Source = Source {{ path: {path:?}, lines: &[\n{rows}{ITEM}] }};\n"
        )
    });
    files.collect()
}
