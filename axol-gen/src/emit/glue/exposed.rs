//! The glue of an item that is marked `#[expose]`. No program is there to match arguments when compiling,
//! so each function binds its own.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Glue, Scene, class_static, ident, view_of};
use crate::link::rust::exposed::Exposed;
use crate::link::rust::facade;
use crate::link::rust::interface::{Form, Function, LeftOut, RECEIVER, TypeItem};

/// Items to put beside the exposed one.
pub fn exposed(Exposed { owner, interface }: &Exposed, runtime: &TokenStream) -> TokenStream {
    let glue = Glue {
        interface,
        prints: false,
        scene: Scene::Exposed(owner),
    };
    let items = match interface.types.first() {
        Some(item) => glue.exposed_type(item),
        None => glue.exposed_members(),
    };
    let owner = ident(owner);
    // The alias comes first, since the type may be called `View` or `Value`.
    quote! {
        #[allow(unused, non_snake_case, non_upper_case_globals, non_local_definitions)]
        #[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
        const _: () = {
            type AxolExposed = #owner;
            const _: () = {
                use ::core::result::Result::{self, Err, Ok};
                use #runtime::abi::bridge::{self, NoMembers as _, levels::*};
                use #runtime::abi::{self as rt, Res, Value, View};
                #items
            };
        };
    }
}

impl Glue<'_> {
    fn exposed_type(&self, item: &TypeItem) -> TokenStream {
        let (class, description) = (class_static(&item.name), self.description(item));
        let (of, traits) = match item.form {
            Form::Instances(_) => (quote!(#class.of()), object_traits(&quote!(#class))),
            Form::Variants(_) => (
                quote!(#class.exposed(AxolExposed::AXOL_MEMBERS)),
                self.enum_traits(item),
            ),
        };
        quote! {
            #description
            #traits
            impl AxolExposed {
                /// This type as axol sees it, with its functions and constants.
                pub fn axol_type() -> Value {
                    #of
                }
            }
        }
    }

    fn enum_traits(&self, item: &TypeItem) -> TokenStream {
        let (class, variants) = (class_static(&item.name), self.variants(&item.name));
        let indices = 0..variants.len();
        quote! {
            impl bridge::ToValue for AxolExposed {
                fn to_value(&self) -> Value {
                    Self::axol_type();
                    #class.give(match self { #(#variants => #indices,)* }).unwrap_or_default()
                }
            }
            impl bridge::FromValue for AxolExposed {
                fn from_value(value: &Value) -> Result<Self, bridge::Error> {
                    Ok([#(|| #variants),*][#class.take(value)?]())
                }
            }
        }
    }

    fn exposed_members(&self) -> TokenStream {
        let all = self.interface.functions.iter();
        let (constants, functions): (Vec<_>, Vec<_>) = all.partition(|it| it.params.is_none());
        let functions = functions.into_iter().map(|it| self.entry(it));
        let left_out = self.interface.left_out.iter().map(refusal);
        let constants = constants.into_iter().map(|constant| {
            let (name, body) = (&constant.name, self.body(constant));
            quote!((#name, || #body))
        });
        quote! {
            impl AxolExposed {
                #[doc(hidden)]
                pub const AXOL_MEMBERS: bridge::Members = bridge::Members {
                    functions: &[#(#functions,)* #(#left_out,)*],
                    constants: &[#(#constants),*],
                };
            }
        }
    }

    fn entry(&self, function: &Function) -> TokenStream {
        let (name, title, body) = (&function.name, function.title(), self.body(function));
        let uses_me = function.params().iter().any(|it| it.name == RECEIVER);
        let (names, required): (Vec<_>, Vec<_>) = facade::bindings(function).unzip();
        let (views, text) = (
            names.iter().map(|it| view_of(it)),
            facade::pattern(function),
        );
        let takes_item = !names.is_empty();
        quote!({
            static PATTERN: rt::Pattern = rt::Pattern {
                function: #title,
                pos: &[#((#names, #required)),*],
                kv: &[],
                more_pos: false,
                more_kv: false,
                pos_by_key: true,
                pos_text: #text,
                kv_text: "",
            };
            static FUNCTION: rt::Function = bridge::function(#name, #uses_me, #takes_item, |_, args| {
                let (me, [#(#views),*]) = (args.me, PATTERN.bind(args)?);
                #body
            });
            &FUNCTION
        })
    }
}

/// A function that says why it is left out.
fn refusal(member: &LeftOut) -> TokenStream {
    let (name, why) = (&member.name, member.message());
    quote!({
        static FUNCTION: rt::Function = bridge::function(#name, false, false, |_, _| Err(bridge::left_out(#why)));
        &FUNCTION
    })
}

/// What the runtime cannot implement for every `HostObject`, since that would overlap with `FromValue`.
fn object_traits(class: &TokenStream) -> TokenStream {
    let parameters = [(quote!(), "Shared"), (quote!(mut), "Exclusive")].map(|(mutable, guard)| {
        let (borrow, guard) = (ident(&guard.to_lowercase()), ident(guard));
        quote! {
            impl bridge::Parameter for &#mutable AxolExposed {
                type Held = bridge::#guard<AxolExposed>;
                type Lent<'a> = &'a #mutable AxolExposed;
                #[inline]
                fn hold(args: &rt::Args, position: usize) -> Res<Self::Held> {
                    bridge::argument(args, position, |value| #class.#borrow(value))
                }
                #[inline]
                fn lend(held: &mut Self::Held) -> Self::Lent<'_> {
                    held
                }
            }
        }
    });
    let place = "cannot set an item of a slice";
    quote! {
        #(#parameters)*
        impl bridge::HostObject for AxolExposed {
            #[inline]
            fn class() -> &'static bridge::Class<Self> {
                &#class
            }
        }
        impl bridge::Item for AxolExposed {
            fn read(slice: &::std::rc::Rc<bridge::Berth<[Self]>>, index: usize) -> Res {
                bridge::item_instance(slice, index)
            }
            fn take(value: &Value) -> Res<Self> {
                bridge::at(#place, (&&&&&bridge::Probe::<Self>::UNKNOWN).take(value))
            }
        }
    }
}
