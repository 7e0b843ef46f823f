//! The shapes of box literals and instances, and the names of their slots.

use std::collections::BTreeMap;

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::boxes::slot_guessed_by;
use super::constants::key;
use super::names::{Name, Namer};
use super::program::Program;
use crate::ir::Ir;
use crate::ir::code::walk_steps;
use crate::ir::shape::{Parent, Shape};

pub(super) struct Shapes<'a> {
    statics: BTreeMap<&'a Shape, Name>,
    /// The module that names the slots of each, and those names.
    slots: BTreeMap<&'a Shape, (Name, Vec<Name>)>,
}

impl<'a> Shapes<'a> {
    pub fn of(ir: &'a Ir) -> Self {
        let (mut statics, mut slots, mut namer) = (BTreeMap::new(), BTreeMap::new(), Namer::new());
        for (_, function) in ir.functions.iter() {
            walk_steps(function.statements(), &mut |step| {
                for shape in step.op.shapes().filter(|it| !it.keys.is_empty()) {
                    statics
                        .entry(&**shape)
                        .or_insert_with(|| namer.name(&shouting(&shape.name())));
                }
                if let Some((shape, _)) = slot_guessed_by(ir, step) {
                    slots.entry(shape).or_insert_with(|| {
                        let mut inner = Namer::of_members();
                        let names = shape.stored_keys().map(|key| inner.name(key));
                        (namer.type_name(&shape.name()), names.collect())
                    });
                }
            });
        }
        Self { statics, slots }
    }

    pub fn path(&self, shape: &Shape) -> TokenStream {
        let name = &self.statics[shape];
        quote!(shapes::#name)
    }

    pub fn slot(&self, shape: &Shape, slot: usize) -> TokenStream {
        let (module, names) = &self.slots[shape];
        let name = &names[slot];
        quote!(at::#module::#name)
    }

    pub fn modules(&self, program: &Program) -> TokenStream {
        let statics = self.statics.iter().map(|(shape, name)| {
            let value = self.value(shape, program);
            quote!(pub static #name: rt::Shape = #value;)
        });
        let slots = self.slots.values().map(|(module, names)| {
            let numbers = (0..).map(Literal::usize_unsuffixed);
            quote!(pub mod #module { #(pub const #names: usize = #numbers;)* })
        });
        let statics = (!self.statics.is_empty()).then(|| {
            quote! {
                /// The keys of the boxes that the program makes.
                mod shapes {
                    use super::rt;
                    #(#statics)*
                }
            }
        });
        let slots = (!self.slots.is_empty()).then(|| {
            quote! {
                /// Where those boxes have their fields.
                mod at { #(#slots)* }
            }
        });
        quote!(#statics #slots)
    }

    fn value(&self, shape: &Shape, program: &Program) -> TokenStream {
        let keys = shape.keys.iter().map(key);
        let mut value = match shape.methods.is_empty() {
            true => quote!(rt::Shape::new(&[#(#keys),*])),
            false => {
                let shared =
                    Literal::u64_unsuffixed(shape.methods.keys().map(|index| 1 << index).sum());
                let methods = shape
                    .methods
                    .values()
                    .map(|&id| &program.names(id).description);
                quote!(rt::Shape::with_methods(&[#(#keys),*], #shared, &[#(&super::#methods),*]))
            }
        };
        if let Some(Parent::Folded { shape, sources }) = shape.parent() {
            let (parent, is_folded) = (
                &self.statics[&**shape],
                shape.parent() != Some(&Parent::Stored),
            );
            let sources = sources.iter().map(|&it| Literal::usize_unsuffixed(it));
            value.extend(quote!(.folding(&#parent, #is_folded, &[#(#sources),*])));
        }
        value
    }
}

/// `LeftRight` as `LEFT_RIGHT`.
fn shouting(name: &str) -> String {
    let mut words = String::new();
    for letter in name.chars() {
        words.extend((letter.is_uppercase() && !words.is_empty()).then_some('_'));
        words.extend(letter.to_uppercase());
    }
    words
}
