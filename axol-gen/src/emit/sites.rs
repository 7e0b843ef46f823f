//! The tables from which traces are made. They sit apart from the code, so that moving a line changes no function.

use std::collections::BTreeMap;

use foldhash::HashMap;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use crate::ir::Ir;
use crate::ir::code::SiteId;
use crate::source::{FileId, Sources};

/// The sites of one function, numbered from 1.
#[derive(Default)]
pub(super) struct Sites {
    numbers: HashMap<SiteId, u32>,
    order: Vec<SiteId>,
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
}

pub(super) struct SiteTables<'a> {
    ir: &'a Ir,
    sources: &'a Sources,
    /// The lines that traces may quote, and no others.
    lines: BTreeMap<FileId, BTreeMap<u32, &'a str>>,
    tables: TokenStream,
}

impl<'a> SiteTables<'a> {
    pub fn new(ir: &'a Ir, sources: &'a Sources) -> Self {
        Self {
            ir,
            sources,
            lines: BTreeMap::new(),
            tables: TokenStream::new(),
        }
    }

    pub fn add(&mut self, name: &Ident, sites: &Sites) {
        let rows = sites.order.iter().map(|&site| {
            let site = &self.ir.sites[site];
            let file = self.sources.file(site.span.file);
            let at = file.position(site.span.start);
            let lines = self.lines.entry(site.span.file).or_default();
            lines
                .entry(at.line)
                .or_insert_with(|| file.line(site.span.start).trim());
            let parent = site.parent.map_or(0, |parent| sites.numbers[&parent]);
            let numbers = [at.line, at.column, parent].map(Literal::u32_unsuffixed);
            let (file, key) = (file_name(site.span.file), site.key.as_deref().unwrap_or(""));
            quote!(Site(&#file, #(#numbers),*, #key))
        });
        let rows: Vec<_> = rows.collect();
        let count = Literal::usize_unsuffixed(rows.len());
        self.tables
            .extend(quote!(pub static #name: Sites<#count> = Sites::new([#(#rows),*]);));
    }

    pub fn module(self) -> TokenStream {
        let files = self.lines.iter().map(|(&file, lines)| {
            let (name, path) = (file_name(file), &self.sources.file(file).path);
            let numbers = lines.keys().copied().map(Literal::u32_unsuffixed);
            let texts = lines.values();
            quote!(static #name: Source = Source { path: #path, lines: &[#((#numbers, #texts)),*] };)
        });
        let tables = &self.tables;
        quote! {
            /// Each statement that can fail: its line and column, the statement around it, and its `$caller.key`.
            mod sites {
                use super::rt::{Site, Sites, Source};
                #tables
                #(#files)*
            }
        }
    }
}

fn file_name(file: FileId) -> Ident {
    format_ident!("file_{}", file.0)
}
