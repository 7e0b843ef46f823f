//! From a program to the expression that runs it.

use axol_gen::link::Allowance;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use crate::messages;
use crate::program::{Origin, Program};

pub fn expand(Program { embedded, origin }: Program, allowance: Allowance) -> TokenStream {
    let is_included = embedded.inline.is_none();
    let compiled = match axol_gen::compile_embedded(embedded, allowance.clone(), quote!(::axol_rt))
    {
        Ok(compiled) => compiled,
        Err(mut report) => {
            messages::suggest_braces(&mut report, &origin);
            return messages::refusal(messages::statements(&report, &origin));
        }
    };
    if let Err(lack) = axol_gen::cargo_manifest::check(&compiled.needs) {
        let place = origin.whole().into();
        return messages::refusal(quote_spanned!(place=> ::core::compile_error!(#lack);));
    }
    let warnings = messages::statements(&compiled.warnings, &origin);
    // Including a file is the one way, on stable Rust, to make cargo watch it.
    let watched = compiled
        .inputs
        .files
        .iter()
        .filter_map(|input| input.path.to_str());
    let (function, names) = compiled.rust;
    // What stands between a macro's braces is the host's own choice. A file's text may not be.
    let is_unlisted = |name: &&String| is_included && !allowance.lists(&format!("@{name}"));
    if let Some(name) = names.iter().find(is_unlisted) {
        let message = format!(
            "this file reads `@{name}`: to allow that, add \"@{name}\" to `#![imports(...)]`"
        );
        return messages::refusal(messages::error(origin.whole(), origin.whole(), &message));
    }
    let values = names.iter().map(|name| value_of(name, &origin));
    let run = Ident::new("run", Span::mixed_site());
    quote!({
        #(const _: &[::core::primitive::u8] = ::core::include_bytes!(#watched);)*
        #warnings
        let #run = #function;
        #run(&[#(#values),*])
    })
}

fn value_of(name: &str, origin: &Origin) -> TokenStream {
    let span = origin.variable(name).into();
    // Written raw, a name may be one of Rust's keywords; these few cannot be written so.
    let variable = match name {
        "self" | "Self" | "super" | "crate" | "_" => Ident::new(name, span),
        _ => Ident::new_raw(name, span),
    };
    quote_spanned!(span=> ::axol_rt::ToValue::to_value(&#variable))
}
