//! Glue that makes Rust's arguments out of axol values.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::{Glue, ident};
use crate::link::rust::interface::{Pointer, Sequence, Type};

/// Writes the conversions of one call.
///
/// Where a type crosses by serde, its probe must know that type, which the glue cannot name. So the
/// call is first written as a rehearsal that never runs, and inference learns the type from that.
pub(super) struct Taker<'g> {
    glue: &'g Glue<'g>,
    is_rehearsal: bool,
    probes: usize,
    needs_store: bool,
}

/// One argument: the statement that takes it, and the expression that passes it.
pub(super) struct Argument {
    pub taking: TokenStream,
    pub passing: TokenStream,
}

impl<'g> Taker<'g> {
    /// The statements that `write` gives, after whatever they need.
    pub fn prepared(glue: &'g Glue, write: impl Fn(&mut Taker) -> TokenStream) -> TokenStream {
        let taker = |is_rehearsal| Taker {
            glue,
            is_rehearsal,
            probes: 0,
            needs_store: false,
        };
        let mut real = taker(false);
        let statements = write(&mut real);
        let store = (real.needs_store).then(|| quote!(let store = bridge::Store::default();));
        let probes = (0..real.probes).map(probe);
        let rehearsal = (real.probes > 0).then(|| write(&mut taker(true)));
        let rehearsal = rehearsal.map(|statements| quote!(if false { #statements }));
        quote!(#store #(let #probes = bridge::Probe::UNKNOWN;)* #rehearsal #statements)
    }

    /// Takes the view `name` as a parameter. `place` names that in an error.
    pub fn argument(&mut self, name: &Ident, ty: &Type, place: &str) -> Argument {
        let held = format_ident!("{name}_taken");
        let (take, passing) = self.parameter(&held, ty, place);
        let taking = quote! {
            let value: &Value = &#name;
            let mut #held = bridge::at(#place, #take)?;
        };
        Argument { taking, passing }
    }

    fn parameter(&mut self, held: &Ident, ty: &Type, place: &str) -> (TokenStream, TokenStream) {
        let glue = self.glue;
        let of_instance = |name: &str, how: &str| {
            let (class, how) = (glue.class_of(name), ident(how));
            quote!(#class.#how(value))
        };
        match ty {
            Type::Callback { params, result } => {
                let place = format!("the result of {place}");
                let take = quote!(bridge::Callback::new(value, #place));
                (take, self.closure(held, params, result))
            }
            Type::Ref(inner) | Type::Mut(inner) | Type::Pointer(_, inner)
                if matches!(**inner, Type::Callback { .. }) =>
            {
                let (take, closure) = self.parameter(held, inner, place);
                let passing = match ty {
                    Type::Pointer(pointer, _) => {
                        let new = constructor(*pointer);
                        quote!(#new(#closure))
                    }
                    Type::Mut(_) => quote!(&mut #closure),
                    _ => quote!(&#closure),
                };
                (take, passing)
            }
            Type::Ref(inner) => match &**inner {
                Type::Unsized(owner) if **owner == Type::String => {
                    (quote!(bridge::text(value)), quote!(#held))
                }
                Type::Instance { name, .. } => (of_instance(name, "shared"), quote!(&*#held)),
                Type::Unsized(owner) if owner.is_bytes() => {
                    (quote!(bridge::bytes(value)), quote!(&#held))
                }
                Type::Serde { .. } => (self.borrow_unknown(), quote!(&*#held)),
                inner => (self.take(inner), quote!(&#held)),
            },
            Type::Mut(inner) => match &**inner {
                Type::Instance { name, .. } => {
                    (of_instance(name, "exclusive"), quote!(&mut *#held))
                }
                _ => unreachable!("only an instance is borrowed mutably"),
            },
            // It moves only once every other argument has been taken.
            Type::Instance {
                name,
                is_clone: false,
            } => (of_instance(name, "movable"), quote!(#held.into_inner())),
            Type::Iterator(item) => {
                let item = self.take(item);
                let take = quote!(bridge::items(value, |value| #item));
                (take, quote!(#held.into_iter()))
            }
            ty => (self.take(ty), quote!(#held)),
        }
    }

    fn closure(&mut self, callback: &Ident, params: &[Type], result: &Type) -> TokenStream {
        let names: Vec<_> = (0..params.len())
            .map(|at| format_ident!("passed_{at}"))
            .collect();
        let given: Vec<_> = params.iter().map(|ty| self.glue.give(ty, false)).collect();
        let (result, is_fallible) = match result {
            Type::Result(inner) => (&**inner, true),
            result => (result, false),
        };
        let take = match result {
            Type::Unit => quote!(Ok(())),
            result => self.take(result),
        };
        let arguments = quote!(|| Ok([#({ let it = #names; #given }?),*]));
        let call = quote!(bridge::or_unwind(#callback.call(#arguments, |value| #take)));
        let body = if is_fallible { quote!(Ok(#call)) } else { call };
        quote!(move |#(#names),*| #body)
    }

    /// An expression that takes `value: &Value`, and is a `Taken` of `ty`.
    pub fn take(&mut self, ty: &Type) -> TokenStream {
        match ty {
            Type::Unit => quote!(bridge::unit(value)),
            Type::Bool => quote!(bridge::truth(value)),
            Type::Char => quote!(bridge::character(value)),
            Type::Int(name) => {
                let name = ident(name);
                quote!(bridge::whole::<#name>(value))
            }
            Type::F32 => quote!(bridge::single(value)),
            Type::F64 => quote!(bridge::double(value)),
            Type::Unsized(owner) => self.take(owner),
            Type::String => quote!(bridge::text(value).map(String::from)),
            Type::PathBuf => quote!(bridge::text(value).map(::std::path::PathBuf::from)),
            Type::Duration => quote!(bridge::seconds(value)),
            Type::Value => quote!(bridge::Taken::Ok(value.view().or_null().own())),
            Type::Option(inner) => {
                let inner = self.take(inner);
                quote!(bridge::optional(value, |value| #inner))
            }
            Type::Sequence(sequence, item) => self.sequence(ty, *sequence, item),
            Type::Tuple(parts) => {
                let names: Vec<_> = (0..parts.len())
                    .map(|at| format_ident!("part_{at}"))
                    .collect();
                let parts: Vec<_> = parts.iter().map(|part| self.take(part)).collect();
                quote! {
                    bridge::parts(value).and_then(|[#(#names),*]| {
                        Ok((#({ let value = &#names; #parts }?,)*))
                    })
                }
            }
            Type::Map(key, item) => {
                let (key, item) = (self.take(key), self.take(item));
                quote!(bridge::entries(value, |value| #key, |value| #item))
            }
            Type::Ref(inner) => self.kept(inner),
            Type::Pointer(pointer, inner) => {
                let new = match **inner {
                    Type::Unsized(_) => quote!(From::from),
                    _ => constructor(*pointer),
                };
                let inner = self.take(inner);
                quote!(#inner.map(#new))
            }
            Type::Instance { name, is_clone } => {
                let class = self.glue.class_of(name);
                match is_clone {
                    true => quote!(#class.shared(value).map(|it| Clone::clone(&*it))),
                    false => quote!(#class.movable(value).map(bridge::Movable::into_inner)),
                }
            }
            Type::Variant(name) => {
                let (class, variants) = (self.glue.class_of(name), self.glue.variants(name));
                let path = self.glue.path_of(name);
                // Inside a type that crosses by serde, a variant has come out as a string.
                let by_serde = quote!((&&bridge::Probe::<#path>::UNKNOWN).take(value));
                quote! {
                    #class.take(value)
                        .map(|index| [#(|| #variants),*][index]())
                        .or_else(|refusal| #by_serde.map_err(|_| refusal))
                }
            }
            Type::Serde { .. } => self.take_unknown().1,
            Type::Mut(_)
            | Type::Result(_)
            | Type::Receiver(_)
            | Type::Iterator(_)
            | Type::Callback { .. } => unreachable!("{ty:?} cannot go to Rust"),
        }
    }

    /// A new probe, and the expression that takes its type.
    fn take_unknown(&mut self) -> (Ident, TokenStream) {
        let probe = probe(self.probes);
        self.probes += 1;
        let take = match self.is_rehearsal {
            true => quote!(#probe.pretend()),
            false => quote!((&&&&&#probe).take(value)),
        };
        (probe, take)
    }

    /// An expression that is a `Taken` of a `Borrowed`, since the type may be an exposed struct.
    fn borrow_unknown(&mut self) -> TokenStream {
        let (probe, take) = self.take_unknown();
        let copy = quote!(#take.map(bridge::Borrowed::Copy));
        match self.is_rehearsal {
            true => copy,
            false => quote!((&&#probe).borrow_in(value).unwrap_or_else(|| #copy)),
        }
    }

    fn sequence(&mut self, ty: &Type, sequence: Sequence, item: &Type) -> TokenStream {
        let item = self.take(item);
        let items = match ty.is_bytes() {
            true => quote!(bridge::bytes(value).map(|bytes| bytes.into_owned())),
            false => quote!(bridge::items(value, |value| #item)),
        };
        match sequence {
            Sequence::Vec => items,
            Sequence::Array => quote!(#items.and_then(|items| bridge::exactly(value, items))),
            Sequence::Collection => quote!(#items.map(FromIterator::from_iter)),
        }
    }

    /// A reference inside an argument, to something that the call's store keeps.
    fn kept(&mut self, ty: &Type) -> TokenStream {
        self.needs_store = true;
        let (take, lent) = match ty {
            Type::Instance { name, .. } => {
                let class = self.glue.class_of(name);
                (quote!(#class.shared(value)), quote!(&**))
            }
            Type::Serde { .. } => (self.borrow_unknown(), quote!(&**)),
            Type::Unsized(_) => (self.take(ty), quote!(&**)),
            ty => (self.take(ty), quote!()),
        };
        quote!(#take.map(|it| #lent store.keep(it)))
    }
}

fn probe(number: usize) -> Ident {
    format_ident!("probe_{number}")
}

fn constructor(pointer: Pointer) -> TokenStream {
    match pointer {
        Pointer::Box => quote!(Box::new),
        Pointer::Rc => quote!(::std::rc::Rc::new),
        Pointer::Arc => quote!(::std::sync::Arc::new),
        Pointer::Cow => quote!(::std::borrow::Cow::Owned),
        Pointer::Lazy => unreachable!("a `LazyLock` cannot go to Rust"),
    }
}
