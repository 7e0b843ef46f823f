//! The primitives that Rust writes as operators, where they cannot fail.

use proc_macro2::{Literal as Token, TokenStream};
use quote::{ToTokens, quote};

use super::constants::float;
use super::function::Emitter;
use super::reps::{Code, Precedence, Rep};
use crate::ir::code::{Atom, Effects, Step};
use crate::ir::types::Type;
use crate::library::primitives::{Param, Row};
use crate::resolve::program::Literal;

/// By the name of the typed function that each stands for, less its `_ints` or `_floats`.
fn operator_for(function: &str) -> Option<(TokenStream, Precedence)> {
    Some(match function.rsplit_once('_')? {
        ("sum", "ints" | "floats") => (quote!(+), Precedence::Sum),
        ("sub", "ints" | "floats") => (quote!(-), Precedence::Sum),
        ("mul", "floats") => (quote!(*), Precedence::Product),
        ("div", "floats") => (quote!(/), Precedence::Product),
        ("bit_and", "ints") => (quote!(&), Precedence::Bits),
        ("bit_or", "ints") => (quote!(|), Precedence::Bits),
        ("bit_xor", "ints") => (quote!(^), Precedence::Bits),
        ("eq", "ints" | "floats") => (quote!(==), Precedence::Comparison),
        ("lt", "ints" | "floats") => (quote!(<), Precedence::Comparison),
        ("lte", "ints" | "floats") => (quote!(<=), Precedence::Comparison),
        ("gt", "ints" | "floats") => (quote!(>), Precedence::Comparison),
        ("gte", "ints" | "floats") => (quote!(>=), Precedence::Comparison),
        _ => return None,
    })
}

impl Emitter<'_> {
    pub(super) fn operator(&mut self, row: &Row, step: &Step, types: &[Type]) -> Option<Code> {
        let function = row
            .typed_function
            .filter(|_| !step.effects.contains(Effects::FAILS))?;
        let rep = if row.params[0] == Param::Int {
            Rep::Int
        } else {
            Rep::Float
        };
        let mut operand = |index: usize| match rep {
            Rep::Int => self.whole_number(&step.args[index]),
            _ => self.number(&step.args[index], types[index]),
        };
        // With a positive divisor, Euclid's division is the one that floors.
        let method = match function {
            "mod_ints" => quote!(rem_euclid),
            "idiv_ints" => quote!(div_euclid),
            _ => {
                let (operator, precedence) = operator_for(function)?;
                let (mut left, right) = (operand(0), operand(1));
                if step.args.iter().all(|it| it.var().is_none()) {
                    left.tokens = typed(&step.args[0], rep).unwrap_or(left.tokens);
                }
                // Arithmetic groups to the left. `as f64 <` would start a list of types.
                let left = match (precedence, left.precedence) {
                    (Precedence::Sum | Precedence::Product, own) if own == precedence => {
                        left.tokens
                    }
                    (Precedence::Comparison, _) if rep == Rep::Float => {
                        left.within(Precedence::Cast)
                    }
                    _ => left.within(precedence),
                };
                let right = right.within(precedence);
                let rep = if precedence == Precedence::Comparison {
                    Rep::Bool
                } else {
                    rep
                };
                return Some(Code::new(quote!(#left #operator #right), rep).binding(precedence));
            }
        };
        let (dividend, divisor) = (operand(0).tokens, operand(1).tokens);
        Some(Code::new(
            quote!(i64::#method(#dividend, #divisor)),
            Rep::Int,
        ))
    }

    pub(super) fn whole_number(&mut self, atom: &Atom) -> Code {
        let code = self.read(atom);
        if code.rep == Rep::Int {
            code
        } else {
            Code::new(code.to(Rep::Int), Rep::Int)
        }
    }

    /// A number that has these kinds here, as an `f64`.
    pub(super) fn number(&mut self, atom: &Atom, ty: Type) -> Code {
        let code = self.read(atom);
        let tokens = match (atom, ty) {
            (&Atom::Literal(Literal::Int(number)), _) => {
                return Code {
                    tokens: float(number as f64),
                    rep: Rep::Float,
                    ..code
                };
            }
            (_, Type::FLOAT) if code.rep == Rep::Float => return code,
            (_, Type::FLOAT) => code.to(Rep::Float),
            (_, Type::INT) => {
                let whole = self.whole_number(atom).within(Precedence::Cast);
                return Code::new(quote!(#whole as f64), Rep::Float).binding(Precedence::Cast);
            }
            _ => Code::new(code.to(Rep::Num), Rep::Num).to(Rep::Float),
        };
        Code::new(tokens, Rep::Float)
    }
}

/// A literal with its type spelt out, for where nothing else tells it.
pub(super) fn typed(atom: &Atom, rep: Rep) -> Option<TokenStream> {
    Some(match (atom, rep) {
        (&Atom::Literal(Literal::Int(number)), Rep::Int) => {
            Token::i64_suffixed(number).into_token_stream()
        }
        _ => return None,
    })
}
