//! How values are represented in Rust, and converting between the representations.

use proc_macro2::TokenStream;
use quote::quote;

use super::program::Program;
use crate::ir::Function;
use crate::ir::facts::Fact;
use crate::ir::shape::{StructId, Unboxed};
use crate::ir::types::Type;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rep {
    Int,
    Float,
    Bool,
    /// An `rt::Num`: a local or a member that is either kind of number.
    Num,
    /// An `rt::Bits`, just read from a box, with nothing to free.
    Bits,
    /// A `View<'static>`: of several kinds, but with nothing to free.
    Plain,
    /// A `View` of something that outlives its use.
    Borrowed,
    Owned,
    Struct(StructId),
    /// An `Option` of one.
    Optional(StructId),
}

impl Rep {
    pub fn of(fact: &Fact) -> Self {
        match fact.unboxed {
            Some(Unboxed {
                id,
                is_optional: true,
            }) => Self::Optional(id),
            Some(Unboxed { id, .. }) => Self::Struct(id),
            None => Self::of_type(fact.ty),
        }
    }

    pub fn of_type(ty: Type) -> Self {
        match ty {
            Type::INT => Self::Int,
            Type::FLOAT => Self::Float,
            Type::TRUE | Type::FALSE | Type::BOOL => Self::Bool,
            _ if Type::PLAIN.contains(ty) => Self::Plain,
            _ => Self::Owned,
        }
    }

    pub fn of_member(fact: &Fact) -> Self {
        if fact.ty == Type::NUM {
            Self::Num
        } else {
            Self::of(fact)
        }
    }

    pub fn of_result(function: &Function) -> Self {
        match function.layout.is_resumable {
            true => Self::Owned,
            false => Self::of(&function.result),
        }
    }

    pub fn borrowed(self) -> Self {
        if self == Self::Owned {
            Self::Borrowed
        } else {
            self
        }
    }

    pub fn is_scalar(self) -> bool {
        matches!(self, Self::Int | Self::Float | Self::Bool)
    }

    pub fn is_struct(self) -> bool {
        matches!(self, Self::Struct(_) | Self::Optional(_))
    }

    pub fn rust_type(self, program: &Program) -> TokenStream {
        match self {
            Self::Int => quote!(i64),
            Self::Float => quote!(f64),
            Self::Bool => quote!(bool),
            Self::Num => quote!(rt::Num),
            Self::Bits => quote!(rt::Bits),
            Self::Plain => quote!(View<'static>),
            Self::Borrowed => quote!(View),
            Self::Owned => quote!(Value),
            Self::Struct(id) => program.structs.path(id),
            Self::Optional(id) => {
                let path = program.structs.path(id);
                quote!(Option<#path>)
            }
        }
    }

    /// A value for a variable that is not set yet.
    pub fn placeholder(self, program: &Program) -> TokenStream {
        match self {
            Self::Int => quote!(0_i64),
            Self::Float => quote!(0.0_f64),
            Self::Bool => quote!(false),
            Self::Num => quote!(rt::Num::int(0)),
            Self::Bits => quote!(rt::Bits::default()),
            Self::Plain | Self::Borrowed => quote!(View::UNSET),
            Self::Owned => quote!(Value::UNSET),
            Self::Struct(id) => {
                let path = program.structs.path(id);
                quote!(#path::default())
            }
            Self::Optional(id) => {
                let path = program.structs.path(id);
                quote!(None::<#path>)
            }
        }
    }
}

/// How tightly an expression holds together, the loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precedence {
    Or,
    Comparison,
    Bits,
    Sum,
    Product,
    Cast,
    Prefix,
    Call,
}

/// A Rust expression. Only a number or a boolean can be looser than a call.
#[derive(Clone)]
pub(super) struct Code {
    pub tokens: TokenStream,
    pub rep: Rep,
    pub precedence: Precedence,
    /// It names a place that is used again, so it must not be moved.
    pub is_kept: bool,
}

impl Code {
    pub fn new(tokens: TokenStream, rep: Rep) -> Self {
        Self {
            tokens,
            rep,
            precedence: Precedence::Call,
            is_kept: false,
        }
    }

    pub fn binding(self, precedence: Precedence) -> Self {
        Self { precedence, ..self }
    }

    /// As an operand that must hold together more tightly than `outer`.
    pub fn within(self, outer: Precedence) -> TokenStream {
        let tokens = self.tokens;
        if self.precedence > outer {
            tokens
        } else {
            quote!((#tokens))
        }
    }

    /// As something that has the methods of a `Value`.
    pub fn receiver(self) -> TokenStream {
        match self.rep {
            Rep::Owned => self.tokens,
            _ => self.to(Rep::Borrowed),
        }
    }

    /// The same value in another representation, which its type must allow.
    pub fn to(self, rep: Rep) -> TokenStream {
        let Self {
            tokens, is_kept, ..
        } = &self;
        match (self.rep, rep) {
            (Rep::Owned | Rep::Struct(_) | Rep::Optional(_), to) if *is_kept && to == self.rep => {
                quote!(#tokens.clone())
            }
            (from, to) if from == to => self.tokens,
            (from @ Rep::Struct(_), _) => {
                let whole = self.to(from);
                quote!(Some(#whole))
            }
            (from @ Rep::Optional(_), _) => {
                let optional = self.to(from);
                quote!(rt::present(#optional))
            }
            (Rep::Plain, Rep::Borrowed) => self.tokens,
            (Rep::Int, Rep::Num) => quote!(rt::Num::int(#tokens)),
            (Rep::Float, Rep::Num) => quote!(rt::Num::float(#tokens)),
            (Rep::Bits, Rep::Num) => quote!(#tokens.as_num()),
            (_, Rep::Num) => {
                let view = self.to(Rep::Borrowed);
                quote!(rt::Num::of(#view))
            }
            (Rep::Num | Rep::Bits, Rep::Float) => quote!(#tokens.as_float()),
            (Rep::Bits, Rep::Int) => quote!(#tokens.as_int()),
            (Rep::Bits, Rep::Bool) => quote!(#tokens.as_bool()),
            (Rep::Num | Rep::Bits, _) => Code::new(quote!(#tokens.view()), Rep::Plain).to(rep),
            (Rep::Int, Rep::Plain | Rep::Borrowed) => quote!(View::int(#tokens)),
            (Rep::Float, Rep::Plain | Rep::Borrowed) => quote!(View::float(#tokens)),
            (Rep::Bool, Rep::Plain | Rep::Borrowed) => quote!(View::bool(#tokens)),
            (Rep::Int, Rep::Owned) => quote!(Value::int(#tokens)),
            (Rep::Float, Rep::Owned) => quote!(Value::float(#tokens)),
            (Rep::Bool, Rep::Owned) => quote!(Value::bool(#tokens)),
            (Rep::Plain | Rep::Borrowed, Rep::Owned) => quote!(#tokens.own()),
            (Rep::Owned, Rep::Borrowed) => quote!(#tokens.view()),
            (_, Rep::Plain) => {
                let owned = self.to(Rep::Owned);
                quote!(#owned.into_plain())
            }
            (Rep::Owned, Rep::Int) if !is_kept => quote!(#tokens.into_int()),
            (Rep::Owned, Rep::Float) if !is_kept => quote!(#tokens.into_float()),
            (Rep::Owned, _) if !is_kept => quote!(#tokens.into_bool()),
            (_, scalar) => {
                let view = self.to(Rep::Borrowed);
                match scalar {
                    Rep::Int => quote!(#view.as_int()),
                    Rep::Float => quote!(#view.as_float()),
                    _ => quote!(#view.as_bool()),
                }
            }
        }
    }
}
