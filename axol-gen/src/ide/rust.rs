//! From the facade of a Rust module back to its types and its text.

use std::ops::Range;

use proc_macro2::Ident;
use syn::spanned::Spanned;
use syn::{Attribute, ImplItem, Meta};

use super::Analysis;
use super::mentions::Symbol;
use super::values::Value;
use crate::base::source::Span;
use crate::link::ModuleId;
use crate::link::rust::facade;
use crate::link::rust::interface::{Form, Interface, Type, TypeItem};
use crate::syntax::ast::{Expr, ExprKind, Key, StmtKind};

/// Something that a Rust file defines.
pub(super) struct Item {
    owner: Option<String>,
    name: String,
    /// The bytes of its name.
    pub at: Range<usize>,
    pub declaration: String,
    pub doc: Option<String>,
}

/// The name in `native.name`.
fn primitive(callee: &Expr) -> Option<&str> {
    match &callee.kind {
        ExprKind::Read {
            key: Key::Name(name),
            target,
        } if target.as_name() == Some("native") => Some(&name.text),
        _ => None,
    }
}

/// The type of which a function with this result gives an instance.
fn instance_in(result: &Type) -> Option<&str> {
    match result {
        Type::Instance { name, .. } | Type::Receiver(name) => Some(name),
        Type::Option(inner) | Type::Result(inner) | Type::Ref(inner) | Type::Pointer(_, inner) => {
            instance_in(inner)
        }
        _ => None,
    }
}

impl<'a> Analysis<'a> {
    /// The module in whose facade `at` is.
    pub(super) fn facade_at(&self, at: Span) -> Option<(ModuleId, &'a Interface)> {
        let id = self.index.module_of(at.file)?;
        Some((id, &self.resolved.module(id).rust.as_ref()?.interface))
    }

    /// The type or the instance that a call in a facade gives.
    pub(super) fn made_by_rust(&self, call: &'a Expr, callee: &Expr) -> Option<Value<'a>> {
        let ((id, interface), called) = (self.facade_at(call.span)?, primitive(callee)?);
        if self.rust_type(call).is_some() {
            return Some(Value::Type(call));
        }
        let mut functions = interface.functions.iter();
        let function = functions.find(|it| facade::primitive_of(it) == called)?;
        self.result(self.member_value(Value::Module(id), instance_in(&function.result)?)?)
    }

    fn rust_type(&self, call: &Expr) -> Option<(ModuleId, &'a TypeItem)> {
        let ((id, interface), ExprKind::Call { callee, .. }) =
            (self.facade_at(call.span)?, &call.kind)
        else {
            return None;
        };
        let (called, mut types) = (primitive(callee)?, interface.types.iter());
        Some((
            id,
            types.find(|it| facade::primitive_of_type(it) == called)?,
        ))
    }

    /// The fields of an instance, or the variants of a type.
    pub(super) fn rust_members(&self, value: Value<'a>) -> Vec<Symbol<'a>> {
        let (Value::Type(call) | Value::Instance(call)) = value else {
            return Vec::new();
        };
        let Some((module, item)) = self.rust_type(call) else {
            return Vec::new();
        };
        let owner = item.name.as_str();
        let member = |name: &'a String| Symbol::InRust {
            module,
            owner,
            name,
        };
        match (value, &item.form) {
            (Value::Instance(_), Form::Instances(fields)) => {
                fields.iter().map(|it| member(&it.name)).collect()
            }
            (Value::Type(_), Form::Variants(variants)) => variants.iter().map(member).collect(),
            _ => Vec::new(),
        }
    }

    /// What a symbol of a user's Rust module is in Rust, and where.
    pub(super) fn rust_item(&self, symbol: Symbol<'a>) -> Option<(&Item, Span)> {
        let name = self.name_of(symbol);
        let (id, owner) = match symbol {
            Symbol::InRust { module, owner, .. } => (module, Some(owner)),
            _ => {
                let at = self.written_at(symbol)?;
                let (id, _) = self.facade_at(at)?;
                let owner = match &self.top_statement(at)?.kind {
                    StmtKind::Assign { name, .. } if name.span == at => None,
                    _ if matches!(symbol, Symbol::Variable(_)) => return None,
                    StmtKind::Assign { name, .. } => Some(name.text.as_str()),
                    StmtKind::SetKey { target, .. } => target.as_name(),
                    _ => return None,
                };
                (id, owner)
            }
        };
        let module = self.resolved.module(id);
        let (file, interface) = (module.rust_file?, &module.rust.as_ref()?.interface);
        let name = rust_name(interface, owner, name);
        let all = self.rust_items[id.0 as usize].get_or_init(|| items(&self.source(file).text));
        let item = all
            .iter()
            .find(|it| it.owner.as_deref() == owner && it.name == name)?;
        let (start, end) = (item.at.start as u32, item.at.end as u32);
        Some((item, Span { file, start, end }))
    }
}

fn rust_name<'i>(interface: &'i Interface, owner: Option<&str>, name: &'i str) -> &'i str {
    let functions = interface
        .functions
        .iter()
        .filter(|it| it.owner.as_deref() == owner);
    let types = interface.types.iter().filter(|it| Some(&*it.name) == owner);
    let fields = types.flat_map(|it| match &it.form {
        Form::Instances(fields) => &fields[..],
        Form::Variants(_) => &[],
    });
    (functions.map(|it| (&it.name, &it.rust_name)))
        .chain(fields.map(|it| (&it.name, &it.rust_name)))
        .find(|(axol, _)| *axol == name)
        .map_or(name, |(_, rust)| rust)
}

fn items(text: &str) -> Vec<Item> {
    let mut found = Vec::new();
    let mut add = |owner: Option<&Ident>,
                   name: &Ident,
                   attrs: &[Attribute],
                   [first, last]: [proc_macro2::Span; 2]| {
        let declaration = text.get(first.byte_range().start..last.byte_range().end);
        found.push(Item {
            owner: owner.map(Ident::to_string),
            name: name.to_string(),
            at: name.span().byte_range(),
            declaration: declaration.unwrap_or_default().into(),
            doc: doc(attrs),
        });
    };
    let file = syn::parse_str::<syn::File>(text);
    for item in file.iter().flat_map(|file| &file.items) {
        match item {
            syn::Item::Fn(it) => add(None, &it.sig.ident, &it.attrs, [it.sig.span(); 2]),
            syn::Item::Const(it) => add(
                None,
                &it.ident,
                &it.attrs,
                [it.const_token.span, it.ty.span()],
            ),
            syn::Item::Static(it) => add(
                None,
                &it.ident,
                &it.attrs,
                [it.static_token.span, it.ty.span()],
            ),
            syn::Item::Struct(it) => {
                add(
                    None,
                    &it.ident,
                    &it.attrs,
                    [it.struct_token.span, it.ident.span()],
                );
                for field in &it.fields {
                    let Some(name) = &field.ident else { continue };
                    add(
                        Some(&it.ident),
                        name,
                        &field.attrs,
                        [name.span(), field.ty.span()],
                    );
                }
            }
            syn::Item::Enum(it) => {
                add(
                    None,
                    &it.ident,
                    &it.attrs,
                    [it.enum_token.span, it.ident.span()],
                );
                for one in &it.variants {
                    add(
                        Some(&it.ident),
                        &one.ident,
                        &one.attrs,
                        [one.ident.span(); 2],
                    );
                }
            }
            syn::Item::Impl(block) if block.trait_.is_none() => {
                let syn::Type::Path(ty) = &*block.self_ty else {
                    continue;
                };
                let owner = ty.path.get_ident();
                for member in block.items.iter().filter(|_| owner.is_some()) {
                    match member {
                        ImplItem::Fn(it) => {
                            add(owner, &it.sig.ident, &it.attrs, [it.sig.span(); 2])
                        }
                        ImplItem::Const(it) => add(
                            owner,
                            &it.ident,
                            &it.attrs,
                            [it.const_token.span, it.ty.span()],
                        ),
                        _ => {}
                    }
                }
            }
            _ => {}
        }
    }
    found
}

fn doc(attrs: &[Attribute]) -> Option<String> {
    let line = |attr: &Attribute| match &attr.meta {
        Meta::NameValue(it) if it.path.is_ident("doc") => match &it.value {
            syn::Expr::Lit(syn::ExprLit {
                lit: syn::Lit::Str(text),
                ..
            }) => Some(text.value()),
            _ => None,
        },
        _ => None,
    };
    let lines = attrs.iter().filter_map(line);
    lines
        .map(|line| line.strip_prefix(' ').unwrap_or(&line).to_owned())
        .reduce(|above, line| above + "\n" + &line)
}
