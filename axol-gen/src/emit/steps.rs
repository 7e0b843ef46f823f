//! Operations.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::constants::{SHORT_TEXT, int};
use super::function::Emitter;
use super::glue;
use super::names::snake_case;
use super::reps::{Code, Precedence, Rep};
use crate::ir::code::{Atom, Effects, Op, Step, Var};
use crate::ir::signature::{Rows, choose};
use crate::ir::storage::Storage;
use crate::ir::types::Type;
use crate::library::primitives::{Param, Primitive, Special, Traits};
use crate::resolve::program::Literal;

/// The Rust for an operation.
pub(super) struct Operation {
    pub tokens: TokenStream,
    /// `None` if it gives `()`, which stands for null.
    pub rep: Option<Rep>,
    pub precedence: Precedence,
    /// It gives a `Res`.
    pub is_fallible: bool,
}

impl Operation {
    pub fn sure(tokens: TokenStream, rep: impl Into<Option<Rep>>) -> Self {
        Self {
            tokens,
            rep: rep.into(),
            precedence: Precedence::Call,
            is_fallible: false,
        }
    }

    pub fn fallible(tokens: TokenStream, rep: impl Into<Option<Rep>>) -> Self {
        Self {
            is_fallible: true,
            ..Self::sure(tokens, rep)
        }
    }
}

impl From<Code> for Operation {
    fn from(code: Code) -> Self {
        Self {
            precedence: code.precedence,
            ..Self::sure(code.clone().to(code.rep), code.rep)
        }
    }
}

impl Emitter<'_> {
    pub(super) fn step(&mut self, step: &Step) -> TokenStream {
        let dest =
            (step.dest).filter(|&it| !matches!(self.ir.variables[it].storage, Storage::Static(_)));
        if !step.effects.contains(Effects::FAILS) {
            return match dest {
                Some(dest) => {
                    let value = self.value_of(step, self.rep_to_write(dest)).tokens;
                    self.write(dest, &value)
                }
                None if step.effects.is_empty() => TokenStream::new(),
                None => {
                    let action = self.operation(step).tokens;
                    quote!(#action;)
                }
            };
        }
        let operation = self.operation(step);
        if !operation.is_fallible {
            let tokens = operation.tokens.clone();
            return dest.map_or(quote!(#tokens;), |dest| {
                let value = self.sure_value(operation, self.rep_to_write(dest)).tokens;
                self.write(dest, &value)
            });
        }
        let Operation { tokens, rep, .. } = operation;
        let site = self.site(step.site);
        let fail = self.fail(site);
        let (start, outcome, pause) = match step.effects.contains(Effects::PAUSES) {
            true => {
                let (start, pause) = self.pause_point(&tokens, rep);
                (start, quote!(outcome), pause)
            }
            false => (TokenStream::new(), tokens, TokenStream::new()),
        };
        let (binding, keep) = match (dest, rep) {
            (Some(dest), Some(rep)) if self.takes_directly(dest, rep) => {
                let name = self.local(dest);
                (quote!(#name), None)
            }
            (Some(dest), Some(rep)) => (
                quote!(result),
                Some(self.write_code(dest, Code::new(quote!(result), rep))),
            ),
            (Some(dest), None) => {
                let null = self.read(&Atom::NULL);
                (quote!(_), Some(self.write_code(dest, null)))
            }
            (None, _) => (quote!(_), None),
        };
        quote!(#start let Ok(#binding) = #outcome else { #pause #fail }; #keep)
    }

    /// Whether the pattern that takes a result can be the variable's declaration.
    fn takes_directly(&mut self, dest: Var, rep: Rep) -> bool {
        self.rep_to_write(dest) == rep
            && self.assignments.get(&dest) == Some(&1)
            && self.undeclared.remove(&dest)
    }

    /// The result of a step that cannot fail.
    pub(super) fn value_of(&mut self, step: &Step, wanted: Rep) -> Code {
        if matches!(step.op, Op::Copy | Op::Narrow(_)) {
            let precedence = self.substitutes_precedence(&step.args[0], wanted);
            return Code::new(self.give(&step.args[0], wanted, &step.last_uses), wanted)
                .binding(precedence);
        }
        let operation = self.operation(step);
        self.sure_value(operation, wanted)
    }

    fn substitutes_precedence(&mut self, atom: &Atom, wanted: Rep) -> Precedence {
        Some(self.read(atom))
            .filter(|it| it.rep == wanted)
            .map_or(Precedence::Call, |it| it.precedence)
    }

    fn sure_value(&mut self, operation: Operation, wanted: Rep) -> Code {
        let tokens = operation.tokens;
        let code = match (operation.rep, operation.is_fallible) {
            // The analysis has shown that this use of it cannot fail.
            (Some(rep), true) => Code::new(quote!(#tokens.unwrap_or_default()), rep),
            (Some(rep), false) => Code::new(tokens, rep).binding(operation.precedence),
            (None, _) => {
                let null = self.read(&Atom::NULL).to(wanted);
                Code::new(quote!({ #tokens; #null }), wanted)
            }
        };
        if code.rep == wanted {
            code
        } else {
            Code::new(code.to(wanted), wanted)
        }
    }

    pub(super) fn views(&mut self, atoms: &[Atom]) -> Vec<TokenStream> {
        atoms.iter().map(|atom| self.view(atom)).collect()
    }

    pub(super) fn owned(&mut self, step: &Step, index: usize) -> TokenStream {
        self.give(&step.args[index], Rep::Owned, &step.last_uses)
    }

    fn tokens(&mut self, atoms: &[Atom]) -> TokenStream {
        let tokens = atoms.iter().map(|token| self.give(token, Rep::Int, &[]));
        quote!(&[#(#tokens),*])
    }

    fn operation(&mut self, step: &Step) -> Operation {
        let chained = self.chained(step);
        let operation = chained.unwrap_or_else(|| self.bare_operation(step));
        self.with_packing(step, operation)
    }

    fn bare_operation(&mut self, step: &Step) -> Operation {
        let args = &step.args[..];
        let owned = |tokens| Operation::sure(tokens, Rep::Owned);
        match &step.op {
            Op::Copy | Op::Narrow(_) => owned(self.owned(step, 0)),
            Op::IsTruth(wanted) => self.test(&args[0], *wanted).into(),
            Op::Primitive(primitive) => self.primitive(primitive, step),
            Op::Call(call) => self.call(call, step),
            Op::NewBox(shape) => owned(self.new_box(shape, step)),
            Op::NewStruct(id) => Operation::sure(self.new_struct(*id, step), Rep::Struct(*id)),
            Op::Member(member) => self.member(&args[0], *member).into(),
            Op::SetMember(member) => {
                let member = self.member(&args[0], *member);
                let (place, value) = (
                    member.tokens,
                    self.give(&args[1], member.rep, &step.last_uses),
                );
                Operation::sure(quote!(#place = #value), None)
            }
            Op::Field { key, binds } => self.read_field(step, key, *binds),
            Op::SetField(key) => self.set_field(step, key),
            Op::Lend(_) | Op::Covers { .. } | Op::LentItem(_) | Op::SetLentItem(_) => {
                self.on_lent(step)
            }
            Op::Probe(packing) => self.probe(step, *packing),
            Op::HasShape(shapes) => self.has_shape(&args[0], shapes).into(),
            Op::Closure(function) => {
                let layout = &self.ir.functions[*function].layout;
                if layout.is_static {
                    return Operation::sure(self.description(*function, true), Rep::Plain);
                }
                let description = self.description(*function, false);
                let captures = layout
                    .captures
                    .iter()
                    .map(|&var| self.held(var).to(Rep::Owned));
                owned(quote!(rt::closure(#description, [#(#captures),*])))
            }
            Op::Module(exports) => {
                let exports = self.exports(exports);
                let cells = args.iter().filter_map(Atom::var);
                let cells = cells.map(|var| self.held(var).to(Rep::Borrowed));
                owned(quote!(rt::module(#exports, &[#(#cells),*])))
            }
            Op::IsOpen => {
                let token = self.give(&args[0], Rep::Int, &[]);
                Operation::sure(quote!(rt::is_open(#token)), Rep::Bool)
            }
            Op::Leave => {
                let (value, from, runs) = (
                    self.owned(step, 0),
                    self.view(&args[1]),
                    self.tokens(&args[2..]),
                );
                Operation::fallible(
                    quote!(Res::<()>::Err(rt::leave(#value, #from, #runs))),
                    None,
                )
            }
            Op::Turn => {
                let message = self.owned(step, 0);
                Operation::fallible(quote!(rt::turn(#message)), Rep::Owned)
            }
            Op::Yield => {
                let (message, marks) = (self.owned(step, 0), self.tokens(&args[1..]));
                Operation::fallible(quote!(rt::yield_to(#message, #marks)), Rep::Owned)
            }
            Op::PauseWith { in_file } => {
                let (arguments, marks) = (self.view(&args[0]), self.tokens(&args[1..]));
                Operation::fallible(
                    quote!(rt::pause_with(#arguments, #marks, #in_file)),
                    Rep::Owned,
                )
            }
            Op::EmptyGenerator => {
                let result = self.owned(step, 0);
                let is_resumable = self.function.layout.is_resumable;
                let frame = if is_resumable {
                    quote!(frame.as_deref())
                } else {
                    quote!(None)
                };
                owned(quote!(rt::empty_generator(#frame, #result)))
            }
            _ => self.borrowing_operation(step),
        }
    }

    /// An operation that takes a view of each argument.
    fn borrowing_operation(&mut self, step: &Step) -> Operation {
        let views = self.views(&step.args);
        let first = views.first();
        let owned = |tokens| Operation::sure(tokens, Rep::Owned);
        let fallible = |tokens| Operation::fallible(tokens, Rep::Owned);
        match &step.op {
            Op::IsUnset => Operation::sure(quote!(#first.is_unset()), Rep::Bool),
            Op::OrNull => Operation::sure(quote!(#first.or_null()), Rep::Borrowed),
            Op::Template => fallible(quote!(rt::template(&[#(#views),*]))),
            Op::Data(data) => {
                let data = self.data(data);
                owned(quote!(rt::data(&#data, &[#(#views),*])))
            }
            Op::Spread => Operation::fallible(quote!(rt::spread(#(#views),*)), None),
            Op::IsFunction(function) => {
                let code = self.description(*function, false);
                Operation::sure(quote!(#first.runs(#code)), Rep::Bool)
            }
            Op::Opened => fallible(quote!(rt::opened(#first))),
            Op::ExpectMethod(key, in_prelude) => {
                let field = self.field(key);
                Operation::fallible(
                    quote!(rt::expect_method(#(#views),*, &#field, #in_prelude)),
                    None,
                )
            }
            Op::Position(index)
                if !step.effects.contains(Effects::FAILS) && self.gives_uncounted(step) =>
            {
                let index = int(*index);
                Operation::sure(quote!(#first.position_bits(#index)), Rep::Bits)
            }
            Op::Position(index) => {
                let index = int(*index);
                fallible(quote!(#first.position(#index)))
            }
            Op::Check(pattern) => {
                let pattern = self.pattern(*pattern);
                Operation::fallible(quote!(#pattern.check(#first)), None)
            }
            Op::Surplus {
                pattern,
                takes_pos,
                takes_kv,
            } => {
                let pattern = self.pattern(*pattern);
                owned(quote!(#pattern.surplus(#first, #takes_pos, #takes_kv)))
            }
            Op::CallBox { is_method } => {
                let (me, caller, arguments) = (&views[1], &views[2], &views[3]);
                fallible(quote!(rt::call_box(#first, #arguments, #me, #is_method, #caller)))
            }
            Op::IsSoleGenerator => {
                let variables = &views[1..];
                let test = quote!(rt::is_sole_generator(#first, &[#(#variables),*]));
                Operation::sure(test, Rep::Bool)
            }
            Op::NewScope => owned(quote!(rt::scope(#(#views),*))),
            Op::CallerIn => owned(quote!(rt::caller_in(#(#views),*))),
            Op::CallerKey => owned(quote!(rt::caller_key(#first))),
            Op::CallerBox => owned(quote!(rt::caller_box(#first))),
            Op::OpenMark { in_file } => {
                Operation::sure(quote!(rt::open_mark(#first, #in_file)), Rep::Int)
            }
            Op::Wait => fallible(quote!(rt::wait(#(#views),*))),
            op => unreachable!("{op:?} does not only borrow"),
        }
    }

    fn primitive(&mut self, primitive: &Primitive, step: &Step) -> Operation {
        if let Some(operation) = self.on_items(step) {
            return operation;
        }
        if let (Special::Peek, [_, Atom::Literal(Literal::Str(key))]) =
            (primitive.special, &step.args[..])
        {
            let (target, field) = (self.view(&step.args[0]), self.locator(step, key));
            return Operation::sure(quote!(#target.peek_field(#field)), Rep::Owned);
        }
        if let (Special::Eq, [value, Atom::NULL]) = (primitive.special, &step.args[..]) {
            let value = self.read(value).receiver();
            return Operation::sure(quote!(#value.is_null()), Rep::Bool);
        }
        if let (Special::Eq, [left, right]) = (primitive.special, &step.args[..])
            && (is_told_by_bits(left) || is_told_by_bits(right))
        {
            let (left, right) = (self.view(left), self.view(right));
            return Operation::sure(quote!(View::is(#left, #right)), Rep::Bool);
        }
        if let (Special::Eq, [left, Atom::Literal(Literal::Str(text))]) =
            (primitive.special, &step.args[..])
        {
            let (left, text) = (self.view(left), &**text);
            return Operation::sure(quote!(#left.is_long_text(#text)), Rep::Bool);
        }
        let types: Vec<Type> = (0..step.args.len())
            .map(|it| self.ir.argument(step, it).ty)
            .collect();
        let choice = choose(primitive, &types, Rows::selected(primitive, &types));
        if let Some(code) = choice
            .typed
            .and_then(|row| self.operator(row, step, &types))
        {
            return code.into();
        }
        let uncounted = choice
            .typed
            .and_then(|row| match row.traits.contains(Traits::STORES) {
                true => row
                    .uncounted_function
                    .filter(|_| self.replaces_plain_item(step)),
                false => row
                    .uncounted_function
                    .filter(|_| self.gives_uncounted(step)),
            });
        let name = match uncounted.or(choice.typed.and_then(|row| row.typed_function)) {
            Some(name) => Ident::new(name, Span::call_site()),
            None if primitive.module.is_some() => glue::ident(primitive.name),
            None => snake_case(primitive.name),
        };
        let args =
            step.args.iter().zip(choice.params).zip(&types).map(
                |((arg, param), &ty)| match param {
                    Param::Int => self.give(arg, Rep::Int, &[]),
                    Param::Float => self.give(arg, Rep::Float, &[]),
                    Param::Bool => self.give(arg, Rep::Bool, &[]),
                    Param::Num => self.number(arg, ty).tokens,
                    Param::Mixed => self.give(arg, Rep::Num, &[]),
                    Param::Value => self.give(arg, Rep::Owned, &step.last_uses),
                    _ => self.view(arg),
                },
            );
        let home = primitive.module.map_or_else(
            || Ident::new("primitives", Span::call_site()),
            glue::home_of,
        );
        Operation {
            tokens: quote!(#home::#name(#(#args),*)),
            rep: match choice.raw_result {
                Some(Type::NULL) => None,
                Some(Type::NUM) => Some(Rep::Num),
                _ if uncounted.is_some() => Some(Rep::Bits),
                raw => Some(Rep::of_type(raw.unwrap_or(Type::ANY))),
            },
            precedence: Precedence::Call,
            is_fallible: choice.is_fallible,
        }
    }

    pub(super) fn gives_uncounted(&self, step: &Step) -> bool {
        (step.dest).is_some_and(|dest| Type::PLAIN.contains(self.ir.variables[dest].fact.ty))
    }
}

/// Whether only a value with the very same bits equals this constant.
fn is_told_by_bits(atom: &Atom) -> bool {
    match atom {
        Atom::Literal(Literal::Null | Literal::Bool(_)) => true,
        Atom::Literal(Literal::Str(text)) => text.len() <= SHORT_TEXT,
        _ => false,
    }
}
