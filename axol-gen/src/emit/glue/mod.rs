//! The Rust between a program and its Rust modules: a function for each primitive that it calls, and a
//! description of each type. `axol_rt::abi::bridge` has the parts.

mod exposed;
mod give;
mod take;

use foldhash::HashSet;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};

pub use self::exposed::exposed;
use self::take::Taker;
use crate::link::rust::interface::{Field, Form, Function, Interface, RECEIVER, Type, TypeItem};
use crate::link::rust::{Home, RustModule, crossing, facade};

struct Glue<'m> {
    interface: &'m Interface,
    /// Whether the code may print.
    prints: bool,
    scene: Scene<'m>,
}

enum Scene<'m> {
    /// With the path of the module's items.
    Module(TokenStream),
    /// With the name of the type.
    Exposed(&'m str),
}

/// The module that holds the glue of `name`.
pub fn home_of(name: &str) -> Ident {
    format_ident!("{name}_glue")
}

/// The glue of the primitives that are `called`.
pub fn glue(module: &RustModule, called: &HashSet<&str>) -> TokenStream {
    let path = match &module.home {
        Home::File { .. } => {
            let name = ident(&module.name);
            quote!(super::rust::#name)
        }
        Home::Crate(path) => {
            let steps = path.iter().map(|step| ident(step));
            quote!(#(::#steps)*)
        }
    };
    let glue = Glue {
        interface: &module.interface,
        prints: module.prints,
        scene: Scene::Module(path),
    };
    let is_called = |it: &&Function| called.contains(facade::primitive_of(it).as_str());
    let functions = module.interface.functions.iter().filter(is_called);
    let functions = functions.map(|function| glue.function(function));
    let types = module
        .interface
        .types
        .iter()
        .map(|item| glue.type_item(item));
    let (home, open) = (home_of(&module.name), ident(facade::OPEN));
    quote! {
        mod #home {
            use super::rt::bridge::{self, levels::*};
            use super::{Res, Value, View, rt};
            pub use bridge::#open;
            #(#functions)*
            #(#types)*
        }
    }
}

impl Glue<'_> {
    /// The path of a type, or of an item that has no owner.
    fn path_of(&self, name: &str) -> TokenStream {
        match &self.scene {
            Scene::Module(path) => {
                let name = ident(name);
                quote!(#path::#name)
            }
            Scene::Exposed(owner) if *owner == name => quote!(AxolExposed),
            Scene::Exposed(_) => name.parse().expect("it was a type before"),
        }
    }

    /// What describes a type.
    fn class_of(&self, name: &str) -> TokenStream {
        let path = self.path_of(name);
        match self.scene {
            Scene::Module(_) => class_static(name).into_token_stream(),
            Scene::Exposed(_) => quote!(<#path as bridge::HostObject>::class()),
        }
    }

    fn function(&self, function: &Function) -> TokenStream {
        let name = ident(&facade::primitive_of(function));
        let views = function.params().iter().map(|it| view_of(&it.name));
        let body = self.body(function);
        let (result, unwrapped) = match facade::kinds_of(function).as_str() {
            "int" => (quote!(i64), quote!(.map(Value::into_int))),
            "float" => (quote!(f64), quote!(.map(Value::into_float))),
            "bool" => (quote!(bool), quote!(.map(Value::into_bool))),
            "null" => (quote!(()), quote!(.map(drop))),
            _ => (quote!(Value), quote!()),
        };
        quote! {
            #[inline]
            pub fn #name(#(#views: View),*) -> Res<#result> {
                #body #unwrapped
            }
        }
    }

    /// An expression that calls the function with the views of its arguments, and is a `Res`.
    fn body(&self, function: &Function) -> TokenStream {
        let views = function.params().iter().map(|it| view_of(&it.name));
        let owning = TokenStream::from_iter(views.map(|it| quote!(let #it = #it.own();)));
        let (call, prints) = (
            Taker::prepared(self, |taker| self.call(taker, function)),
            self.prints,
        );
        let mut body = if crossing::iterated(&function.result).is_some() {
            let items = self.give_each(&function.result);
            quote!({ #owning bridge::generator(#prints, |outlet| async move { #call #items }) })
        } else {
            let given = self.give(&function.result, false);
            match prints {
                _ if function.is_async => {
                    quote!({ #owning bridge::awaited(#prints, async move { #call let it = it.await; #given }) })
                }
                true => quote!(bridge::in_order(|| bridge::guarded(|| { #call #given }))),
                false => quote!(bridge::guarded(|| { #call #given })),
            }
        };
        if !function.conditions.is_empty() {
            body = only_where(function, body);
        }
        if function.may_not_fit {
            body = quote!(bridge::of_constant(#body));
        }
        body
    }

    /// Statements that leave the function's result in `it`.
    fn call(&self, taker: &mut Taker, function: &Function) -> TokenStream {
        let item = match &function.owner {
            Some(owner) => {
                let (owner, name) = (self.path_of(owner), ident(&function.rust_name));
                quote!(#owner::#name)
            }
            None => self.path_of(&function.rust_name),
        };
        let Some(params) = &function.params else {
            return quote!(let it = &#item;);
        };
        let arguments = params.iter().map(|param| {
            let place = match param.name.as_str() {
                RECEIVER => format!("cannot call `{}`", function.title()),
                name => format!("argument `{name}` of `{}`", function.title()),
            };
            let argument = taker.argument(&view_of(&param.name), &param.ty, &place);
            (argument.taking, argument.passing)
        });
        let (takings, passings): (Vec<_>, Vec<_>) = arguments.unzip();
        let gives_back = function.result.holds(&|ty| matches!(ty, Type::Receiver(_)));
        let address = gives_back.then(|| quote!(let address = &raw const *me_taken;));
        quote!(#(#takings)* #address let it = #item(#(#passings),*);)
    }

    fn type_item(&self, item: &TypeItem) -> TokenStream {
        let (class, description) = (class_static(&item.name), self.description(item));
        let define = ident(&facade::primitive_of_type(item));
        quote! {
            #description
            pub fn #define(new: View, members: View) -> Res {
                #class.define(new, members)
            }
        }
    }

    /// The statics of a type.
    fn description(&self, item: &TypeItem) -> TokenStream {
        let (name, class) = (&item.name, class_static(&item.name));
        let defined = format_ident!("{class}_DEFINED");
        let description = match &item.form {
            Form::Variants(variants) => quote! {
                static #class: bridge::Enumeration = bridge::Enumeration {
                    name: #name,
                    variants: &[#(#variants),*],
                    defined: &#defined,
                };
            },
            Form::Instances(fields) => {
                let (path, prints) = (self.path_of(name), self.prints);
                let fields = fields.iter().map(|field| self.member(name, field));
                let members = match self.scene {
                    Scene::Module(_) => quote!(bridge::Members::NONE),
                    Scene::Exposed(_) => quote!(#path::AXOL_MEMBERS),
                };
                quote! {
                    static #class: bridge::Class<#path> = bridge::Class {
                        name: #name,
                        fields: &[#(#fields),*],
                        display: |it| (&&bridge::Probe::of(it)).display(it),
                        prints: #prints,
                        defined: &#defined,
                        members: || #members,
                    };
                }
            }
        };
        quote! {
            thread_local!(static #defined: rt::Fixed = const { rt::Fixed::new() });
            #description
        }
    }

    fn member(&self, owner: &str, field: &Field) -> TokenStream {
        let (name, given) = (&field.name, self.give(&field.ty, true));
        let member: TokenStream = (field.rust_name.parse()).expect("a field is a name or a number");
        let place = format!("cannot set `{name}` of a `{owner}`");
        let set = match &field.read_only {
            Some(why) => {
                let message = format!("{place}: {why}");
                quote!(Err(bridge::left_out(#message)))
            }
            None => {
                let statements = Taker::prepared(self, |taker| {
                    let take = taker.take(&field.ty);
                    quote!(this.#member = bridge::at(#place, #take)?;)
                });
                quote!({ #statements Ok(()) })
            }
        };
        quote! {
            bridge::Member {
                name: #name,
                get: |this| { let it = &this.#member; #given },
                set: |this, value| #set,
            }
        }
    }

    /// The paths of an enum's variants, in order.
    fn variants(&self, name: &str) -> Vec<TokenStream> {
        let item = self.interface.types.iter().find(|it| it.name == name);
        let Some(Form::Variants(variants)) = item.map(|item| &item.form) else {
            unreachable!("`{name}` is an enum of this module");
        };
        let path = self.path_of(name);
        let variants = variants.iter().map(|variant| ident(variant));
        variants.map(|variant| quote!(#path::#variant)).collect()
    }
}

/// `body` where the function's `cfg` holds, and elsewhere an error.
fn only_where(function: &Function, body: TokenStream) -> TokenStream {
    let condition = function.conditions.join(", ");
    let why = format!(
        "`{}` is there only with `cfg({condition})`",
        function.title()
    );
    let condition: TokenStream = condition.parse().expect("it was tokens before");
    quote!({
        #[cfg(all(#condition))]
        let outcome = #body;
        #[cfg(not(all(#condition)))]
        let outcome: Res = Err(bridge::left_out(#why));
        outcome
    })
}

/// The static that describes a type.
fn class_static(name: &str) -> Ident {
    format_ident!("TYPE_{name}")
}

/// The glue's name for an argument, which clashes with none of its own.
fn view_of(param: &str) -> Ident {
    match param {
        RECEIVER => ident("me"),
        name => format_ident!("arg_{name}"),
    }
}

/// Written raw where it is a keyword.
pub fn ident(name: &str) -> Ident {
    let name = name.trim_start_matches("r#");
    match syn::parse_str::<Ident>(name).is_ok() && name != "gen" {
        true => Ident::new(name, Span::call_site()),
        false => Ident::new_raw(name, Span::call_site()),
    }
}
