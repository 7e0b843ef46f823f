//! Reads an item that is marked `#[expose]`, by the rules of a module.
//!
//! An attribute sees only its own item. So every type that is not of `std`, even `Self`, is left for
//! rustc to tell apart, but that behind a `&mut`, which can only be an instance.

use syn::Item;
use syn::spanned::Spanned;

use super::interface::Interface;
use super::read;

/// What one item adds to its type.
pub struct Exposed {
    /// The name of the type.
    pub owner: String,
    /// With the type if the item defines it, and otherwise with its members.
    pub interface: Interface,
}

pub fn read(item: &Item) -> syn::Result<Exposed> {
    let refuse = |span, why: &str| Err(syn::Error::new(span, format!("cannot expose this: {why}")));
    let (name, generics) = match item {
        Item::Struct(it) => (&it.ident, &it.generics),
        Item::Enum(it) => (&it.ident, &it.generics),
        Item::Impl(it) if it.trait_.is_some() => {
            return refuse(
                it.impl_token.span,
                "it is a trait's: call it from the type's own `impl`",
            );
        }
        Item::Impl(it) => match &*it.self_ty {
            syn::Type::Path(ty) if it.generics.params.is_empty() => match ty.path.get_ident() {
                Some(name) => (name, &it.generics),
                None => return refuse(ty.span(), "write the type as one name, with a `use`"),
            },
            ty => return refuse(ty.span(), "axol cannot choose its generic parameters"),
        },
        _ => {
            let why = "it is no struct, enum or `impl`. For a function, use `Value::func`";
            return refuse(proc_macro2::Span::call_site(), why);
        }
    };
    if !generics.params.is_empty() {
        return refuse(generics.span(), "axol cannot choose its generic parameters");
    }
    let owner = name.to_string();
    let interface = read::exposed(&owner, item);
    Ok(Exposed { owner, interface })
}
