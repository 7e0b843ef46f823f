//! Glue that makes axol values out of Rust's results.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::Glue;
use crate::link::rust::interface::{Pointer, Type};

impl Glue<'_> {
    /// An expression that gives `it` as a `Res`. That is a `ty`, or if `is_borrowed` a reference to one.
    pub(super) fn give(&self, ty: &Type, is_borrowed: bool) -> TokenStream {
        let own = if is_borrowed {
            quote!((*it))
        } else {
            quote!(it)
        };
        let give = |ty| self.give(ty, is_borrowed);
        match ty {
            Type::Unit => quote!(Res::Ok(Value::NULL)),
            Type::Bool => quote!(Res::Ok(Value::bool(#own))),
            Type::Char => quote!(bridge::of_character(#own)),
            Type::Int(_) => quote!(bridge::of_whole(#own)),
            Type::F32 | Type::F64 => quote!(Res::Ok(Value::float(f64::from(#own)))),
            Type::Duration => quote!(Res::Ok(Value::float(it.as_secs_f64()))),
            Type::String => quote!(bridge::of_text(it.as_ref())),
            Type::PathBuf => quote!(bridge::of_path(it.as_ref())),
            Type::Unsized(owner) => give(owner),
            Type::Value if is_borrowed => quote!(Res::Ok(it.clone())),
            Type::Value => quote!(Res::Ok(it)),
            Type::Option(inner) => {
                let inner = give(inner);
                quote!(match it { Some(it) => #inner, None => Ok(Value::NULL) })
            }
            Type::Result(inner) => {
                let (inner, thrown) = (give(inner), thrown());
                quote!(match it { Ok(it) => #inner, Err(it) => Err(#thrown) })
            }
            ty if ty.is_bytes() && is_borrowed => quote!(bridge::of_bytes(&it[..])),
            ty if ty.is_bytes() => quote!(bridge::of_bytes(it)),
            Type::Sequence(_, item) => {
                let item = give(item);
                quote!(bridge::of_items(it, |it| #item))
            }
            Type::Tuple(parts) => {
                let names: Vec<_> = (0..parts.len())
                    .map(|at| format_ident!("part_{at}"))
                    .collect();
                let parts = parts.iter().map(give);
                quote!({
                    let (#(#names,)*) = it;
                    Res::Ok(rt::list([#({ let it = #names; #parts }?),*]))
                })
            }
            Type::Map(key, value) => {
                let (key, value) = (give(key), give(value));
                quote!(bridge::of_entries(it, |it| #key, |it| #value))
            }
            Type::Pointer(Pointer::Box, inner)
                if !is_borrowed && !matches!(**inner, Type::Unsized(_)) =>
            {
                let inner = give(inner);
                quote!({ let it = *it; #inner })
            }
            Type::Ref(inner) | Type::Pointer(_, inner) => {
                let inner = self.give(inner, true);
                quote!({ let it = &*#own; #inner })
            }
            Type::Instance { name, .. } => {
                let class = self.class_of(name);
                match is_borrowed {
                    true => quote!(#class.give(Clone::clone(it))),
                    false => quote!(#class.give(it)),
                }
            }
            Type::Receiver(name) => {
                let class = self.class_of(name);
                quote!(#class.give_back(me.view(), address, it))
            }
            Type::Variant(name) => {
                let (class, variants) = (self.class_of(name), self.variants(name));
                let indices = 0..variants.len();
                quote!(#class.give(match it { #(#variants => #indices,)* _ => usize::MAX }))
            }
            Type::Serde { .. } => quote!((&&&&&bridge::Probe::of(&it)).give(it)),
            Type::Mut(_) | Type::Iterator(_) | Type::Callback { .. } => {
                unreachable!("{ty:?} cannot go to axol")
            }
        }
    }

    /// The end of an `async` block that hands `outlet` the items of the iterator `it`.
    pub(super) fn give_each(&self, ty: &Type) -> TokenStream {
        match ty {
            Type::Result(inner) => {
                let (inner, thrown) = (self.give_each(inner), thrown());
                quote!(match it { Ok(it) => { #inner } Err(it) => Err(#thrown) })
            }
            Type::Pointer(_, inner) => self.give_each(inner),
            Type::Iterator(item) => {
                let item = self.give(item, false);
                quote! {
                    outlet.give(Value::NULL).await;
                    for it in it {
                        outlet.give(#item?).await;
                    }
                    Ok(Value::NULL)
                }
            }
            _ => unreachable!("{ty:?} is not an iterator"),
        }
    }
}

/// Throws the error `it`.
fn thrown() -> TokenStream {
    quote!((&&&&&bridge::Probe::of(&it)).throw(it))
}
