//! What the attributes of an item say.

use syn::punctuated::Punctuated;
use syn::{Attribute, Item, Meta, Token};

/// The predicates of the `cfg` attributes.
pub fn conditions(attrs: &[Attribute]) -> Vec<String> {
    let lists = attrs.iter().filter(|attr| attr.path().is_ident("cfg"));
    let lists = lists.filter_map(|attr| attr.meta.require_list().ok());
    lists.map(|list| list.tokens.to_string()).collect()
}

pub fn is_for_tests(item: &Item) -> bool {
    let attrs = match item {
        Item::Const(it) => &it.attrs,
        Item::Enum(it) => &it.attrs,
        Item::Fn(it) => &it.attrs,
        Item::Impl(it) => &it.attrs,
        Item::Mod(it) => &it.attrs,
        Item::Static(it) => &it.attrs,
        Item::Struct(it) => &it.attrs,
        Item::Use(it) => &it.attrs,
        _ => return false,
    };
    conditions(attrs).iter().any(|it| it == "test")
}

/// The last names of the derived traits.
pub fn derives(attrs: &[Attribute]) -> impl Iterator<Item = String> {
    let lists = attrs.iter().filter(|attr| attr.path().is_ident("derive"));
    let parser = Punctuated::<syn::Path, Token![,]>::parse_terminated;
    let paths = lists
        .flat_map(move |attr| attr.parse_args_with(parser))
        .flatten();
    paths.filter_map(|path| Some(path.segments.last()?.ident.to_string()))
}

/// The text of `#[path = "..."]`.
pub fn path(attrs: &[Attribute]) -> Option<String> {
    attrs.iter().find_map(|attr| match &attr.meta {
        Meta::NameValue(it) if it.path.is_ident("path") => match &it.value {
            syn::Expr::Lit(syn::ExprLit {
                lit: syn::Lit::Str(text),
                ..
            }) => Some(text.value()),
            _ => None,
        },
        _ => None,
    })
}
