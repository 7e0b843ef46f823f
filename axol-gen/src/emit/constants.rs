//! Literals, and the statics that a function keeps for itself.

use proc_macro2::{Literal as Token, TokenStream};
use quote::quote;

use super::function::Emitter;
use super::names::Name;
use super::reps::{Code, Precedence, Rep};
use crate::ir::code::{Data, FunctionId, PatternId};
use crate::resolve::program::{Builtin, Literal, Text};

/// A string of up to this many bytes is held in the value itself.
pub(super) const SHORT_TEXT: usize = 7;

impl Emitter<'_> {
    pub(super) fn literal(&mut self, literal: &Literal) -> Code {
        let (tokens, rep) = match literal {
            Literal::Null => (quote!(View::NULL), Rep::Plain),
            Literal::Bool(truth) => (quote!(#truth), Rep::Bool),
            Literal::Int(number) => (int(*number), Rep::Int),
            Literal::Float(number) => (float(*number), Rep::Float),
            Literal::Str(text) => {
                let text = &**text;
                match text.len() <= SHORT_TEXT {
                    true => (quote!(const { View::short(#text) }), Rep::Plain),
                    false => (quote!(rt::key!(#text).view()), Rep::Plain),
                }
            }
            Literal::Builtin(builtin) => {
                let name = match builtin {
                    Builtin::Break => quote!(BREAK),
                    Builtin::Continue => quote!(CONTINUE),
                    Builtin::RootType => quote!(ROOT_TYPE),
                    Builtin::Pause => quote!(PAUSE),
                    Builtin::Return => quote!(RETURN),
                    Builtin::Up => quote!(UP),
                };
                (quote!(rt::#name.view()), Rep::Plain)
            }
        };
        let is_negative =
            matches!(rep, Rep::Int | Rep::Float) && tokens.to_string().starts_with('-');
        Code::new(tokens, rep).binding(if is_negative {
            Precedence::Prefix
        } else {
            Precedence::Call
        })
    }

    /// The static that describes a function: as a value, or by reference.
    pub(super) fn description(&self, function: FunctionId, as_value: bool) -> TokenStream {
        let name = &self.program.names(function).description;
        if as_value {
            quote!(#name.view())
        } else {
            quote!(&#name)
        }
    }

    /// Declares a `static`, unless this function has the same one.
    fn constant(&mut self, hint: &str, ty: &TokenStream, value: &TokenStream) -> Name {
        let (namer, statics) = (&mut self.namer, &mut self.statics);
        let declare = || {
            let name = namer.name(&hint.to_uppercase());
            statics.extend(quote!(static #name: #ty = #value;));
            name
        };
        self.constants
            .entry(value.to_string())
            .or_insert_with(declare)
            .clone()
    }

    /// A key with its inline cache.
    pub(super) fn field(&mut self, name: &Text) -> Name {
        let key = key(name);
        self.constant(name, &quote!(rt::Field), &quote!(rt::Field::new(#key)))
    }

    pub(super) fn keys(&mut self, names: &[Text]) -> TokenStream {
        if names.is_empty() {
            return quote!(&[]);
        }
        let (keys, count) = (names.iter().map(key), Token::usize_unsuffixed(names.len()));
        let name = self.constant("keys", &quote!([rt::Key; #count]), &quote!([#(#keys),*]));
        quote!(&#name)
    }

    pub(super) fn exports(&mut self, exports: &[(Text, bool)]) -> Name {
        let (keys, frozen): (Vec<_>, Vec<_>) = exports.iter().map(|(n, f)| (key(n), *f)).unzip();
        let value = quote!(&[#((#keys, #frozen)),*]);
        self.constant("exports", &quote!(&[(rt::Key, bool)]), &value)
    }

    pub(super) fn pattern(&mut self, id: PatternId) -> Name {
        let pattern = &self.ir.patterns[id];
        let pos = pattern.pos.iter().map(|(name, required)| {
            let name = &**name;
            quote!((#name, #required))
        });
        let kv = pattern.kv.iter().map(|(name, required)| {
            let key = key(name);
            quote!((#key, #required))
        });
        let crate::ir::Pattern {
            more_pos,
            more_kv,
            pos_by_key,
            pos_text,
            kv_text,
            ..
        } = pattern;
        let function = pattern.function.as_deref().unwrap_or("");
        let value = quote! {
            rt::Pattern {
                function: #function,
                pos: &[#(#pos),*],
                kv: &[#(#kv),*],
                more_pos: #more_pos,
                more_kv: #more_kv,
                pos_by_key: #pos_by_key,
                pos_text: #pos_text,
                kv_text: #kv_text,
            }
        };
        self.constant("pattern", &quote!(rt::Pattern), &value)
    }

    pub(super) fn data(&mut self, value: &Data) -> Name {
        let value = data(value);
        let value = quote!({ use rt::Data::*; #value });
        self.constant("data", &quote!(rt::Data), &value)
    }
}

pub(super) fn key(name: &Text) -> TokenStream {
    let name = &**name;
    match name.len() <= SHORT_TEXT {
        true => quote!(rt::Key::short(#name)),
        false => quote!(rt::key!(#name)),
    }
}

pub(super) fn int(number: i64) -> TokenStream {
    let token = Token::i64_unsuffixed(number);
    quote!(#token)
}

pub(super) fn float(number: f64) -> TokenStream {
    match number {
        f64::INFINITY => quote!(f64::INFINITY),
        f64::NEG_INFINITY => quote!(f64::NEG_INFINITY),
        _ => format!("{number:?}")
            .parse()
            .unwrap_or_else(|_| quote!(f64::NAN)),
    }
}

fn data(value: &Data) -> TokenStream {
    match value {
        Data::Literal(Literal::Null | Literal::Builtin(_)) => quote!(Null),
        Data::Literal(Literal::Bool(truth)) => quote!(Bool(#truth)),
        Data::Literal(Literal::Int(number)) => {
            let number = int(*number);
            quote!(Int(#number))
        }
        Data::Literal(Literal::Float(number)) => {
            let number = float(*number);
            quote!(Float(#number))
        }
        Data::Literal(Literal::Str(text)) => {
            let text = &**text;
            quote!(Str(#text))
        }
        Data::Hole(index) => {
            let index = Token::usize_unsuffixed(*index);
            quote!(Hole(#index))
        }
        Data::Box(positional, keyed) => {
            let positional = positional.iter().map(data);
            let (keys, values): (Vec<&str>, Vec<_>) =
                keyed.iter().map(|(k, v)| (&**k, data(v))).unzip();
            quote!(Box(&[#(#positional),*], &[#((#keys, #values)),*]))
        }
    }
}
