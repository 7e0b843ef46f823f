//! The tables from which traces are made. They sit apart from the code, so that moving a line changes no function.

use std::collections::BTreeMap;

use foldhash::HashMap;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::program::Program;
use crate::ir::Ir;
use crate::ir::code::SiteId;
use crate::source::FileId;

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

    pub fn table(&self, program: &Program, name: &Ident) -> TokenStream {
        let rows = self.order.iter().map(|&site| {
            let site = &program.ir.sites[site];
            let at = program
                .sources
                .file(site.span.file)
                .position(site.span.start);
            let parent = site.parent.map_or(0, |parent| self.numbers[&parent]);
            let numbers = [at.line, at.column, parent].map(Literal::u32_unsuffixed);
            let (file, key) = (file_name(site.span.file), site.key.as_deref().unwrap_or(""));
            quote!(Site(&#file, #(#numbers),*, #key))
        });
        let count = Literal::usize_unsuffixed(self.order.len());
        quote!(pub static #name: Sites<#count> = Sites::new([#(#rows),*]);)
    }
}

/// The module of all `tables`, with the lines that their `sites` quote, and no others.
pub(super) fn module(program: &Program, tables: &TokenStream, sites: &[SiteId]) -> TokenStream {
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
        let (name, path) = (file_name(file), &program.sources.file(file).path);
        let numbers = lines.keys().copied().map(Literal::u32_unsuffixed);
        let texts = lines.values();
        quote!(static #name: Source = Source { path: #path, lines: &[#((#numbers, #texts)),*] };)
    });
    quote! {
        /// Each statement that can fail: its line and column, the statement around it, and its `$caller.key`.
        mod sites {
            use super::rt::{Site, Sites, Source};
            #tables
            #(#files)*
        }
    }
}

fn file_name(file: FileId) -> Ident {
    format_ident!("file_{}", file.0)
}
