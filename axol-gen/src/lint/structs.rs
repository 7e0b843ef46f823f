//! What is known of a Rust module's type, from its facade and its interface.

use super::values::Function;
use crate::link::rust::interface::{Form, Type, TypeItem};
use crate::link::rust::{RustModule, facade};
use crate::syntax::ast::{Expr, ExprKind, Item, Key};

#[derive(Clone, Copy)]
pub struct Struct<'a> {
    pub new: Function<'a>,
    pub methods: &'a [Item],
    pub module: &'a RustModule,
    item: &'a TypeItem,
}

impl<'a> Struct<'a> {
    /// The type that a call in a facade defines, if it does.
    pub fn defined_by(callee: &Expr, args: &'a [Item], module: &'a RustModule) -> Option<Self> {
        let (
            ExprKind::Read {
                key: Key::Name(primitive),
                ..
            },
            [new, methods],
        ) = (&callee.kind, args)
        else {
            return None;
        };
        let (ExprKind::Func(body), ExprKind::Box(methods)) =
            (&new.value().kind, &methods.value().kind)
        else {
            return None;
        };
        let mut types = module.interface.types.iter();
        let item = types.find(|it| facade::primitive_of_type(it) == primitive.text)?;
        let new = Function {
            body,
            span: new.value().span,
            is_library: true,
            prelude_name: "",
        };
        Some(Struct {
            new,
            methods,
            module,
            item,
        })
    }

    /// Whether a call of the type that does not throw gives an instance.
    pub fn makes_itself(self) -> bool {
        let is_own =
            |ty: &Type| matches!(ty, Type::Instance { name, .. } if *name == self.item.name);
        let mut constructors = self
            .module
            .interface
            .functions
            .iter()
            .filter(|it| it.is_constructor());
        constructors.any(|new| match &new.result {
            _ if new.owner.as_ref() != Some(&self.item.name) => false,
            Type::Result(inner) => is_own(inner),
            result => is_own(result),
        })
    }

    /// All that an instance answers to.
    pub fn names(self) -> Option<Vec<&'a str>> {
        let Form::Instances(fields) = &self.item.form else {
            return None;
        };
        let functions = self.module.interface.functions.iter();
        let own = functions.filter(|it| it.owner.as_ref() == Some(&self.item.name));
        let names = fields
            .iter()
            .map(|it| &it.name)
            .chain(own.map(|it| &it.name));
        Some(names.map(String::as_str).collect())
    }

    pub fn name(self) -> &'a str {
        &self.item.name
    }
}
