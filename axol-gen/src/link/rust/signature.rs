//! Reads the parameters and the result of a function.

use proc_macro2::Ident;
use syn::{FnArg, ReceiverKind, Signature};

use super::crossing;
use super::interface::{Param, RECEIVER, Type};
use super::read::camel_case;
use super::types::{Crossing, Reader, spelling};

pub fn read_signature(reader: Reader, signature: &Signature) -> Crossing<(Vec<Param>, Type)> {
    if matches!(signature.safety, syn::Safety::Unsafe(_)) {
        return Err("it is `unsafe`: call it from a safe function".into());
    }
    let mut params = Vec::new();
    for (position, input) in signature.inputs.iter().enumerate() {
        let param = read_param(reader, position, input)?;
        crossing::as_parameter(&param.ty)?;
        params.push(param);
    }
    // Inference can only give a generic function the types that its arguments have.
    let inputs = signature.inputs.iter().filter_map(|input| match input {
        FnArg::Typed(typed) => Some(spelling(&typed.ty)),
        FnArg::Receiver(_) => None,
    });
    let inputs = inputs.collect::<Vec<_>>().join(" ");
    let is_given = |name: &Ident| {
        inputs
            .split(|c: char| !c.is_alphanumeric())
            .any(|word| name == word)
    };
    let generics = &signature.generics;
    if generics.const_params().next().is_some()
        || !generics.type_params().all(|it| is_given(&it.ident))
    {
        return Err("it is generic, and axol cannot choose its types".into());
    }
    let mut result = reader.result(&signature.output)?;
    if let Some(receiver) = params.first().filter(|it| it.name == RECEIVER) {
        give_back(&mut result, &receiver.ty);
    }
    crossing::as_result(&result)?;
    if signature.asyncness.is_some() && crossing::iterated(&result).is_some() {
        return Err("it is `async` and gives an iterator: collect that".into());
    }
    Ok((params, result))
}

fn read_param(reader: Reader, position: usize, input: &FnArg) -> Crossing<Param> {
    let (name, ty) = match input {
        FnArg::Receiver(receiver) => {
            let own = || reader.read(&syn::parse_quote!(Self));
            let ty = match &receiver.kind {
                ReceiverKind::Reference(_, _, Some(_)) => reader.mutable(own()?),
                ReceiverKind::Reference(..) => Type::Ref(own()?.into()),
                ReceiverKind::Typed(_, ty) => reader.read(ty)?,
                _ => own()?,
            };
            (RECEIVER.into(), ty)
        }
        FnArg::Typed(typed) if spelling(&typed.ty).contains("&'static") => {
            return Err("an argument lives only for the call, not for `'static`".into());
        }
        FnArg::Typed(typed) => {
            let name = match &*typed.pat {
                syn::Pat::Ident(it) if it.ident != "null" => camel_case(&it.ident.to_string()),
                _ => format!("argument{}", position + 1),
            };
            (name, reader.read(&typed.ty)?)
        }
    };
    Ok(Param { name, ty })
}

/// Marks the `&mut Self` by which a method lets calls be chained.
fn give_back(result: &mut Type, receiver: &Type) {
    match (&mut *result, receiver) {
        (Type::Result(inner), _) => give_back(inner, receiver),
        (Type::Mut(given), Type::Mut(own)) if given == own => {
            if let Type::Instance { name, .. } = &**own {
                *result = Type::Receiver(name.clone());
            }
        }
        _ => {}
    }
}
