//! Which types can cross in which direction. The glue can be written for all that passes here.

use super::interface::{Pointer, Type};
use super::types::Crossing;

/// A parameter, which alone can borrow an instance mutably or be a function.
pub fn as_parameter(ty: &Type) -> Crossing<()> {
    match ty {
        Type::Mut(inner) if matches!(**inner, Type::Instance { .. }) => Ok(()),
        Type::Ref(inner) | Type::Mut(inner) | Type::Pointer(Pointer::Box | Pointer::Rc, inner)
            if matches!(**inner, Type::Callback { .. }) =>
        {
            as_parameter(inner)
        }
        Type::Callback { params, result } => {
            params.iter().try_for_each(|param| to_axol(param, false))?;
            match &**result {
                Type::Result(inner) => as_owned(inner),
                result => as_owned(result),
            }
        }
        Type::Ref(inner) | Type::Iterator(inner) => to_rust(inner),
        ty => to_rust(ty),
    }
}

/// A value that Rust keeps: a field, or the result of a callback.
pub fn as_owned(ty: &Type) -> Crossing<()> {
    match ty.holds(&|ty| matches!(ty, Type::Ref(_))) {
        true => Err("it would keep a reference into an axol value".into()),
        false => to_rust(ty),
    }
}

fn to_rust(ty: &Type) -> Crossing<()> {
    match ty {
        Type::Mut(_) => {
            Err("a change through `&mut` would reach only a copy: return the new value".into())
        }
        Type::Result(_) => Err("axol has no `Result` to pass".into()),
        Type::Callback { .. } | Type::Iterator(_) => {
            Err("a function or an iterator can only be a parameter of its own".into())
        }
        Type::Pointer(Pointer::Lazy, _) => Err("axol has no `LazyLock` to pass".into()),
        Type::Serde {
            name,
            deserializes: false,
            ..
        } => Err(format!("`{name}` does not implement serde's `Deserialize`")),
        Type::Ref(inner) => as_owned(inner),
        Type::Option(inner)
        | Type::Sequence(_, inner)
        | Type::Pointer(_, inner)
        | Type::Unsized(inner) => to_rust(inner),
        Type::Tuple(parts) => parts.iter().try_for_each(to_rust),
        Type::Map(key, value) => to_rust(key).and_then(|()| to_rust(value)),
        _ => Ok(()),
    }
}

/// A function's result, which alone can be an iterator.
pub fn as_result(ty: &Type) -> Crossing<()> {
    match (ty, iterated(ty)) {
        (_, Some(item)) => to_axol(item, false),
        (ty, None) => to_axol(ty, false),
    }
}

/// The item of a result that is an iterator, perhaps in a `Box` or a `Result`.
pub fn iterated(ty: &Type) -> Option<&Type> {
    match ty {
        Type::Iterator(item) => Some(item),
        Type::Result(inner) | Type::Pointer(Pointer::Box, inner) => iterated(inner),
        _ => None,
    }
}

/// `is_borrowed` says that the value is reached through a reference.
pub fn to_axol(ty: &Type, is_borrowed: bool) -> Crossing<()> {
    match ty {
        Type::Instance {
            name,
            is_clone: false,
        } if is_borrowed => Err(format!(
            "a borrowed `{name}` crosses as a copy, and it is not `Clone`"
        )),
        Type::Callback { .. } => Err("a closure crosses only as an `axol_rt::Value`".into()),
        Type::Iterator(_) => Err("an iterator can only be a result of its own".into()),
        Type::Serde {
            name,
            serializes: false,
            ..
        } => Err(format!("`{name}` does not implement serde's `Serialize`")),
        Type::Mut(_) => Err("a change through `&mut` would reach only a copy".into()),
        Type::Option(inner)
        | Type::Result(inner)
        | Type::Sequence(_, inner)
        | Type::Unsized(inner)
        | Type::Pointer(Pointer::Box, inner) => to_axol(inner, is_borrowed),
        Type::Ref(inner) | Type::Pointer(_, inner) => to_axol(inner, true),
        Type::Tuple(parts) => parts.iter().try_for_each(|part| to_axol(part, is_borrowed)),
        Type::Map(key, value) => {
            to_axol(key, is_borrowed).and_then(|()| to_axol(value, is_borrowed))
        }
        _ => Ok(()),
    }
}
