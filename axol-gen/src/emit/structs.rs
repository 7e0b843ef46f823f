//! The structs that stand for boxes.

use foldhash::HashMap;
use proc_macro2::TokenStream;
use quote::quote;

use super::function::Emitter;
use super::names::{Name, Namer};
use super::program::Program;
use super::reps::{Code, Rep};
use crate::base::table::Table;
use crate::ir::Ir;
use crate::ir::code::{Atom, Step};
use crate::ir::shape::{Member, StructId};

pub(super) struct Structs<'a> {
    ir: &'a Ir,
    /// Each one's name, and those of its members.
    names: Table<StructId, (Name, Vec<Name>)>,
    distinct: Vec<StructId>,
}

impl<'a> Structs<'a> {
    pub fn of(ir: &'a Ir) -> Self {
        let (mut namer, mut names) = (
            Namer::new(),
            Table::<StructId, (Name, Vec<Name>)>::default(),
        );
        let mut declared = HashMap::default();
        for (id, wanted) in ir.structs.iter() {
            let mut inner = Namer::of_members();
            let members = wanted
                .members
                .iter()
                .map(|it| inner.name(&it.name))
                .collect();
            // Structs that would be written alike are one.
            let form = wanted
                .members
                .iter()
                .map(|it| match Rep::of_member(&it.fact) {
                    Rep::Struct(inner) => format!("{} {}", it.name, names[inner].0),
                    Rep::Optional(inner) => format!("{} {}?", it.name, names[inner].0),
                    plain => format!("{}: {plain:?}", it.name),
                });
            let first = *declared
                .entry((&wanted.name, Vec::from_iter(form)))
                .or_insert(id);
            let name = if first == id {
                namer.type_name(&wanted.name)
            } else {
                names[first].0.clone()
            };
            names.push((name, members));
        }
        let mut distinct = Vec::from_iter(declared.into_values());
        distinct.sort();
        Self {
            ir,
            names,
            distinct,
        }
    }

    pub fn path(&self, id: StructId) -> TokenStream {
        let name = &self.names[id].0;
        quote!(structs::#name)
    }

    /// Whether a value so held is copied, and not moved.
    pub fn is_copy(&self, rep: Rep) -> bool {
        match rep {
            Rep::Struct(id) | Rep::Optional(id) => {
                (self.ir.structs[id].members.iter()).all(|it| self.is_copy(Rep::of(&it.fact)))
            }
            other => other != Rep::Owned,
        }
    }

    pub fn module(&self, program: &Program) -> Option<TokenStream> {
        let structs = self.distinct.iter().map(|&id| {
            let (name, members) = &self.names[id];
            let ty = |member: &Member| Rep::of_member(&member.fact).rust_type(program);
            let types = self.ir.structs[id].members.iter().map(ty);
            let copy = self.is_copy(Rep::Struct(id)).then(|| quote!(Copy,));
            quote! {
                #[derive(Clone, #copy Default)]
                pub struct #name { #(pub #members: #types),* }
            }
        });
        self.distinct.first().map(|_| {
            quote! {
                /// The boxes that are held by value.
                mod structs {
                    use super::{Value, View, rt, structs};
                    #(#structs)*
                }
            }
        })
    }
}

impl Emitter<'_> {
    pub(super) fn new_struct(&mut self, id: StructId, step: &Step) -> TokenStream {
        let structs = &self.program.structs;
        let (path, names) = (structs.path(id), &structs.names[id].1);
        let members = step
            .args
            .iter()
            .zip(&self.ir.structs[id].members)
            .zip(names);
        let members = members.map(|((value, member), name)| {
            let value = self.give(value, Rep::of_member(&member.fact), &step.last_uses);
            if value.to_string() == name.to_string() {
                value
            } else {
                quote!(#name: #value)
            }
        });
        quote!(#path { #(#members),* })
    }

    /// The place of a member.
    pub(super) fn member(&mut self, source: &Atom, member: usize) -> Code {
        let Code { tokens, rep, .. } = self.read(source);
        let (whole, id) = match rep {
            Rep::Struct(id) => (tokens, id),
            Rep::Optional(id) => (quote!(rt::present(#tokens.as_ref())), id),
            _ => unreachable!("only a struct has members"),
        };
        let structs = &self.program.structs;
        let (name, rep) = (
            &structs.names[id].1[member],
            Rep::of_member(&self.ir.structs[id].members[member].fact),
        );
        Code {
            is_kept: !structs.is_copy(rep),
            ..Code::new(quote!(#whole.#name), rep)
        }
    }
}
