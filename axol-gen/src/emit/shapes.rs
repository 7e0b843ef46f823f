//! The shapes of box literals. Literals with the same keys share one, so the places that read them see only one.

use std::collections::BTreeMap;

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::constants::key;
use super::names::{Name, Namer};
use super::program::Program;
use crate::ir::Ir;
use crate::ir::code::{FunctionId, Op, Step, Stmt, walk};
use crate::ir::storage::Storage;
use crate::resolve::program::Text;

/// The runtime keeps no methods in a shape with more keys.
const MOST_KEYS_WITH_METHODS: usize = 48;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Shape<'a> {
    keys: &'a [Text],
    /// The functions that the shape holds in place of its boxes, by the indices of their keys.
    methods: BTreeMap<usize, FunctionId>,
}

pub(super) fn becomes_instance(ir: &Ir, literal: &Step) -> bool {
    literal
        .dest
        .is_some_and(|dest| ir.variables[dest].becomes_instance)
}

impl<'a> Shape<'a> {
    /// Only a maker's literal puts methods in its shape. A table of functions would else have a shape for each row.
    pub fn of(ir: &Ir, keys: &'a [Text], literal: &Step) -> Self {
        let shares = becomes_instance(ir, literal) && keys.len() <= MOST_KEYS_WITH_METHODS;
        let values = literal.args[literal.args.len() - keys.len()..]
            .iter()
            .enumerate();
        let methods =
            values.filter_map(|(index, value)| match ir.variables[value.var()?].storage {
                Storage::Static(function) if shares => Some((index, function)),
                _ => None,
            });
        Self {
            keys,
            methods: methods.collect(),
        }
    }

    /// The indices of the keys whose values each box holds.
    pub fn stored(&self) -> impl Iterator<Item = usize> {
        (0..self.keys.len()).filter(|index| !self.methods.contains_key(index))
    }
}

pub(super) struct Shapes<'a>(BTreeMap<Shape<'a>, Name>);

impl<'a> Shapes<'a> {
    pub fn of(ir: &'a Ir) -> Self {
        let (mut shapes, mut namer) = (BTreeMap::new(), Namer::new());
        for (_, function) in ir.functions.iter() {
            walk(function.body.as_deref().unwrap_or_default(), &mut |stmt| {
                if let Stmt::Do(
                    step @ Step {
                        op: Op::NewBox(keys),
                        ..
                    },
                ) = stmt
                    && !keys.is_empty()
                {
                    let name = || namer.name(&keys.join("_").to_uppercase());
                    shapes.entry(Shape::of(ir, keys, step)).or_insert_with(name);
                }
            });
        }
        Self(shapes)
    }

    pub fn name<'s>(&'s self, shape: &Shape<'s>) -> &'s Name {
        let shapes: &BTreeMap<Shape<'s>, Name> = &self.0;
        &shapes[shape]
    }

    /// The shape that stores just these keys, and the slot of one of them.
    pub fn guess<'s>(&'s self, keys: &'s [Text], wanted: &Text) -> Option<(&'s Name, usize)> {
        let shapes: &BTreeMap<Shape<'s>, Name> = &self.0;
        let methods = BTreeMap::new();
        let slot = keys.iter().position(|key| key == wanted);
        shapes.get(&Shape { keys, methods }).zip(slot)
    }

    pub fn module(&self, program: &Program) -> Option<TokenStream> {
        let shapes = self.0.iter().map(|(shape, name)| {
            let keys = shape.keys.iter().map(key);
            if shape.methods.is_empty() {
                return quote!(pub static #name: rt::Shape = rt::Shape::new(&[#(#keys),*]););
            }
            let shared =
                Literal::u64_unsuffixed(shape.methods.keys().map(|index| 1 << index).sum());
            let methods = shape
                .methods
                .values()
                .map(|&id| &program.names(id).description);
            quote! {
                pub static #name: rt::Shape =
                    rt::Shape::with_methods(&[#(#keys),*], #shared, &[#(&super::#methods),*]);
            }
        });
        (!self.0.is_empty()).then(|| {
            quote! {
                /// The keys of the boxes that literals make.
                mod shapes {
                    use super::rt;
                    #(#shapes)*
                }
            }
        })
    }
}
