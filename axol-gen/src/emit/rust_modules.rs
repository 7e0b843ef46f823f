//! What a program's Rust modules add to its code: themselves, their glue, and checks of its crates.

use foldhash::{HashMap, HashSet};
use proc_macro2::TokenStream;
use quote::quote;

use super::glue::{glue, ident};
use crate::ir::Ir;
use crate::ir::code::{Op, Stmt, walk};
use crate::link::rust::Home;
use crate::link::{Needs, Placement};

/// Items for the program's module. With [`Placement::Copied`] they hold the gap `rust_modules!();`.
pub fn items(ir: &Ir, needs: &Needs, runtime: &TokenStream) -> TokenStream {
    let called = called_primitives(ir);
    let glues = needs.rust_modules.iter();
    let glues = glues.filter_map(|module| Some(glue(module, called.get(module.name.as_str())?)));
    let features = needs.runtime_features.iter().map(|name| ident(name));
    let standard = needs.standard_modules.iter().map(|name| ident(name));
    let files = needs.rust_modules.iter().filter_map(|module| {
        let Home::File { real_path, .. } = &module.home else {
            return None;
        };
        let (name, path) = (ident(&module.name), real_path.to_string_lossy());
        // rustc says best what is wrong, and only if it finds nothing does this matter.
        let unread = module.syntax_error.iter();
        let unread =
            unread.map(|it| format!("axol-gen cannot read `{}`: {}", module.shown, it.message));
        Some(quote!(#[path = #path] pub mod #name; #(compile_error!(#unread);)*))
    });
    let files = match (needs.placement, Vec::from_iter(files)) {
        (_, files) if files.is_empty() => None,
        (Placement::Copied, _) => Some(quote!(
            mod rust {
                rust_modules!();
            }
        )),
        (Placement::InPlace, files) => Some(quote!(mod rust { #(#files)* })),
    };
    quote! {
        #(#runtime::require_feature!(#features);)*
        #(::axol_stdlib::require_module!(#standard);)*
        #files
        #(#glues)*
    }
}

/// The text for that gap. It is not indented, which would change a string of several lines.
pub fn copies(needs: &Needs) -> String {
    let copies = needs.rust_modules.iter().filter_map(|module| {
        let Home::File { text, .. } = &module.home else {
            return None;
        };
        let (name, shown) = (ident(&module.name), module.shown.escape_debug());
        Some(format!(
            "// A copy of {shown}\npub mod {name} {{\n{}\n}}\n",
            text.trim_end()
        ))
    });
    copies.collect()
}

/// By the name of their module.
fn called_primitives(ir: &Ir) -> HashMap<&'static str, HashSet<&'static str>> {
    let mut called = HashMap::<_, HashSet<_>>::default();
    for (_, function) in ir.functions.iter() {
        walk(function.statements(), &mut |stmt| {
            if let Stmt::Do(step) = stmt
                && let Op::Primitive(primitive) = step.op
                && let Some(module) = primitive.module
            {
                called.entry(module).or_default().insert(primitive.name);
            }
        });
    }
    called
}
