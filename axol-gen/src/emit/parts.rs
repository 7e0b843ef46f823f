//! Groups functions into modules, which rustc compiles in parallel, and again only when they change.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::function::Emitter;
use super::program::Program;
use super::sites;
use crate::ir::MAIN;
use crate::ir::code::{FunctionId, SiteId, walk};

/// Weights count statements.
const LIGHTEST_GROUP: usize = 150;
const HEAVIEST_GROUP: usize = 600;

/// The functions of one module.
pub(super) struct Group {
    functions: Vec<FunctionId>,
    /// It is the whole program, and needs no module of its own.
    is_alone: bool,
}

/// The code of one group or of several, as tokens or as text.
#[derive(Default)]
pub(super) struct Part<Code> {
    pub functions: Code,
    /// The tables of their sites.
    pub tables: String,
    pub sites: Vec<SiteId>,
}

impl<Code: Default + Extend<Code>> FromIterator<Self> for Part<Code> {
    fn from_iter<Parts: IntoIterator<Item = Self>>(parts: Parts) -> Self {
        let mut whole = Self::default();
        for part in parts {
            whole.functions.extend([part.functions]);
            whole.tables += &part.tables;
            whole.sites.extend(part.sites);
        }
        whole
    }
}

impl<Code> Part<Code> {
    /// The items of the module `sites`.
    pub fn all_tables(&self, program: &Program) -> String {
        self.tables.clone() + &sites::quoted_lines(program, &self.sites)
    }
}

impl Program<'_> {
    /// A group ends at a name that hashes to an end, so an edit seldom moves functions to other groups.
    pub fn groups(&self) -> Vec<Group> {
        let mut made: Vec<_> = self.ir.functions.ids().collect();
        made.retain(|&id| self.functions[id].is_some());
        made.sort_by_key(|&id| (id != MAIN, self.ir.functions[id].origin));
        let (mut groups, mut group, mut weight) = (Vec::new(), Vec::new(), 0);
        for id in made {
            let body = self.ir.functions[id].body.as_deref();
            walk(body.unwrap_or_default(), &mut |_| weight += 1);
            group.push(id);
            let name = self.names(id).direct.to_string();
            let is_end = name.bytes().map(usize::from).sum::<usize>() % 3 == 0;
            if weight >= HEAVIEST_GROUP || (weight >= LIGHTEST_GROUP && is_end) {
                groups.push(std::mem::take(&mut group));
                weight = 0;
            }
        }
        groups.extend((!group.is_empty()).then_some(group));
        let is_alone = groups.len() == 1;
        let group = |functions| Group {
            functions,
            is_alone,
        };
        groups.into_iter().map(group).collect()
    }

    pub fn part(&self, group: &Group) -> Part<TokenStream> {
        let mut part = Part::default();
        for &id in &group.functions {
            Emitter::new(self, id).write_into(&mut part);
        }
        if !group.is_alone {
            let first = self.names(group.functions[0]).direct.to_string();
            let (name, items) = (format_ident!("{first}_and_on"), &part.functions);
            part.functions = quote!(use #name::*; mod #name { use super::*; #items });
        }
        part
    }
}
