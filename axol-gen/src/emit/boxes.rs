//! Making boxes, and reaching their fields and items by the shortest way that the facts allow.

use std::sync::Arc;

use proc_macro2::{Literal as Token, TokenStream};
use quote::quote;

use super::function::Emitter;
use super::reps::{Code, Precedence, Rep};
use super::steps::Operation;
use crate::ir::Ir;
use crate::ir::code::{Atom, Effects, Op, Step, Var};
use crate::ir::facts::{Fact, Origin, UNKNOWN};
use crate::ir::shape::{Parent, Shape};
use crate::ir::storage::Storage;
use crate::ir::types::Type;
use crate::library::primitives::Special;
use crate::resolve::program::{Literal, Text};

/// The slot in which all the boxes that reach a step start out with its key, and the shape of one of them.
pub(super) fn slot_guessed_by<'a>(ir: &'a Ir, step: &'a Step) -> Option<(&'a Shape, usize)> {
    let (Op::Field { key, .. } | Op::SetField(key)) = &step.op else {
        return None;
    };
    let target = ir.argument(step, 0);
    let slot = ir.common(&target, |origin| origin.first_shape()?.slot_of(key))?;
    Some((&**ir.origins[target.origins[0]].shape.as_ref()?, slot))
}

/// The same, if the step gets only such boxes, and they keep their fields where they are.
pub(super) fn slot_reached_by<'a>(ir: &'a Ir, step: &'a Step) -> Option<(&'a Shape, usize)> {
    let found = slot_guessed_by(ir, step)?;
    let target = ir.argument(step, 0);
    let is_fixed =
        target.ty == Type::BOX && ir.origins_of(&target).all(|it| it.fixed_shape().is_some());
    (is_fixed && !binds_function(ir, step)).then_some(found)
}

/// Whether the length of a value is that of its positional items.
pub(super) fn counts_only_items(ir: &Ir, target: &Fact) -> bool {
    target.ty == Type::BOX
        && !target.origins.contains(&UNKNOWN)
        && ir.origins_of(target).all(|it| !it.has_keys())
}

fn may_give_function(ir: &Ir, step: &Step) -> bool {
    (step.dest).is_some_and(|dest| ir.variables[dest].fact.ty.contains(Type::FUNC))
}

fn binds_function(ir: &Ir, step: &Step) -> bool {
    matches!(step.op, Op::Field { binds: true, .. }) && may_give_function(ir, step)
}

impl Emitter<'_> {
    pub(super) fn new_box(&mut self, shape: &Shape, step: &Step) -> TokenStream {
        let length = step.args.len() - shape.value_count();
        let order = (length..step.args.len()).chain(0..length);
        let values: Vec<_> = order.map(|index| self.owned(step, index)).collect();
        let dest = step.dest.map(|dest| &self.ir.variables[dest]);
        if shape.keys.is_empty() {
            return match dest.is_some_and(|it| it.is_mere_key) {
                true => quote!(rt::tuple([#(#values),*])),
                false => quote!(rt::list([#(#values),*])),
            };
        }
        let make = match shape.parent() {
            Some(Parent::Stored) => quote!(instance),
            Some(_) => quote!(folded_instance),
            None if dest.is_some_and(|it| it.becomes_instance) => quote!(instance_fields),
            None => quote!(record),
        };
        let shape = self.program.shapes.path(shape);
        quote!(rt::#make(&#shape, [#(#values),*]))
    }

    /// Has the box that an operation makes stored as its origin says.
    pub(super) fn with_packing(&self, step: &Step, mut operation: Operation) -> Operation {
        let Some(made) = step.makes.filter(|_| operation.rep == Some(Rep::Owned)) else {
            return operation;
        };
        let is_packed = |fact: &Fact| self.ir.origins_of(fact).any(|it| it.packing.is_some());
        let convert = match self.ir.origins[made].packing {
            Some(kind) => {
                let kind = Rep::of_type(kind).rust_type(self.program);
                quote!(rt::packed::<#kind>)
            }
            None if matches!(step.op, Op::Primitive(_)) && step.facts.iter().any(is_packed) => {
                quote!(rt::unpacked)
            }
            None => return operation,
        };
        let tokens = &operation.tokens;
        operation.tokens = if operation.is_fallible {
            quote!(#tokens.map(#convert))
        } else {
            quote!(#convert(#tokens))
        };
        operation
    }

    pub(super) fn has_shape(&mut self, value: &Atom, shapes: &[Arc<Shape>]) -> Code {
        let value = self.read(value).receiver();
        let shapes: Vec<_> = shapes
            .iter()
            .map(|it| self.program.shapes.path(it))
            .collect();
        match shapes.len() {
            0 => Code::new(quote!(false), Rep::Bool),
            1 => Code::new(quote!(#(#value.has_shape(&#shapes))*), Rep::Bool),
            _ => Code::new(quote!((#(#value.has_shape(&#shapes))||*)), Rep::Bool)
                .binding(Precedence::Call),
        }
    }

    /// Checks once, for a variable that has just got its only value, where the fields of its box are.
    pub(super) fn name_slots(&mut self, var: Var) -> Option<TokenStream> {
        let variable = &self.ir.variables[var];
        let is_worth_it = self.slot_uses.get(&var).is_some_and(|&uses| uses > 1)
            && self.assignments.get(&var).is_none_or(|&count| count == 1)
            && variable.storage == Storage::Local;
        let shape = self.ir.shape_of(&variable.fact).filter(|_| is_worth_it)?;
        let (owner, count) = (
            self.local(var),
            Token::usize_unsuffixed(shape.stored_keys().count()),
        );
        let name = self.namer.name(&format!("{owner}_fields"));
        self.slots.insert(var, name.clone());
        Some(quote!(let #name = #owner.fields::<#count>();))
    }

    /// The `rt::Slot` that a step reads or sets.
    pub(super) fn slot(&mut self, step: &Step) -> Option<TokenStream> {
        let (shape, slot) = slot_reached_by(self.ir, step)?;
        let slot = self.program.shapes.slot(shape, slot);
        if let Some(slots) = step.args[0].var().and_then(|owner| self.slots.get(&owner)) {
            return Some(quote!(#slots[#slot]));
        }
        let owner = self.read(&step.args[0]).receiver();
        Some(quote!(#owner.slot(#slot)))
    }

    /// How the runtime finds a key whose place is not sure.
    pub(super) fn locator(&mut self, step: &Step, key: &Text) -> TokenStream {
        let field = self.field(key);
        match slot_guessed_by(self.ir, step) {
            Some((shape, slot)) => {
                let slot = self.program.shapes.slot(shape, slot);
                quote!(rt::Guess(#slot, &#field))
            }
            None if matches!(step.op, Op::Field { .. }) && may_give_function(self.ir, step) => {
                quote!(rt::Method(&#field))
            }
            None => quote!(&#field),
        }
    }

    pub(super) fn read_field(&mut self, step: &Step, key: &Text, binds: bool) -> Operation {
        if let Some(slot) = self.slot(step) {
            return match step.dest.map(|dest| Rep::of(&self.ir.variables[dest].fact)) {
                Some(Rep::Int) => Operation::sure(quote!(#slot.int()), Rep::Int),
                Some(Rep::Float) => Operation::sure(quote!(#slot.float()), Rep::Float),
                Some(Rep::Bool | Rep::Plain) => Operation::sure(quote!(#slot.bits()), Rep::Bits),
                _ => Operation::sure(quote!(#slot.get()), Rep::Owned),
            };
        }
        let (target, field) = (self.view(&step.args[0]), self.locator(step, key));
        match (
            step.effects.contains(Effects::FAILS),
            binds && may_give_function(self.ir, step),
        ) {
            (false, false) if self.gives_uncounted(step) => {
                Operation::sure(quote!(#target.field_bits(#field)), Rep::Bits)
            }
            (false, false) => Operation::sure(quote!(#target.box_field(#field)), Rep::Owned),
            (_, true) => Operation::fallible(quote!(#target.field(#field)), Rep::Owned),
            (_, false) => Operation::fallible(quote!(#target.method(#field)), Rep::Owned),
        }
    }

    pub(super) fn set_field(&mut self, step: &Step, key: &Text) -> Operation {
        let replaces_plain = self.holds_only_plain(step, |origin| {
            origin.entries.ty | origin.fields.get(key).map_or(Type::NOTHING, |it| it.ty)
        });
        if let Some(slot) = self.slot(step) {
            let (set, rep) = match self.ir.argument(step, 1).ty {
                _ if !replaces_plain => (quote!(set), Rep::Owned),
                Type::INT => (quote!(set_int), Rep::Int),
                Type::FLOAT => (quote!(set_float), Rep::Float),
                _ => (quote!(overwrite), Rep::Owned),
            };
            let value = self.give(&step.args[1], rep, &step.last_uses);
            return Operation::sure(quote!(#slot.#set(#value)), None);
        }
        let (target, field, value) = (
            self.view(&step.args[0]),
            self.locator(step, key),
            self.owned(step, 1),
        );
        let set = if replaces_plain {
            quote!(overwrite_field)
        } else {
            quote!(set_field)
        };
        Operation::fallible(quote!(#target.#set(#field, #value)), None)
    }

    /// Whether the item that a step sets needs no freeing.
    pub(super) fn replaces_plain_item(&self, step: &Step) -> bool {
        self.holds_only_plain(step, |origin| origin.items().ty)
    }

    fn holds_only_plain(&self, step: &Step, kinds: impl Fn(&Origin) -> Type) -> bool {
        let target = self.ir.argument(step, 0);
        !target.origins.contains(&UNKNOWN)
            && self
                .ir
                .origins_of(&target)
                .all(|it| Type::PLAIN.contains(kinds(it)))
    }

    pub(super) fn on_lent(&mut self, step: &Step) -> Operation {
        let subject = self.read(&step.args[0]);
        let mut give = |index: usize, rep| self.give(&step.args[index], rep, &[]);
        match step.op {
            Op::Covers { includes_limit } => {
                let (lent, first, limit) = (subject.tokens, give(1, Rep::Int), give(2, Rep::Int));
                let covers = if includes_limit {
                    quote!(covers_through)
                } else {
                    quote!(covers)
                };
                Operation::sure(quote!(#lent.#covers(#first, #limit)), Rep::Bool)
            }
            Op::LentItem(kind) => {
                let (lent, position) = (subject.tokens, give(1, Rep::Int));
                Operation::sure(quote!(#lent.get(#position)), Rep::of_type(kind))
            }
            Op::SetLentItem(kind) => {
                let (lent, position, item) = (
                    subject.tokens,
                    give(1, Rep::Int),
                    give(2, Rep::of_type(kind)),
                );
                Operation::sure(quote!(#lent.set(#position, #item)), None)
            }
            Op::Lend(kind) => {
                let (list, kind) = (
                    subject.to(Rep::Borrowed),
                    Rep::of_type(kind).rust_type(self.program),
                );
                Operation::sure(quote!(rt::Lent::<#kind>::of(#list)), Rep::Owned)
            }
            _ => unreachable!("it is about a lent list"),
        }
    }

    /// A primitive on the positional items of a box, if they are packed or are all that it has.
    pub(super) fn on_items(&mut self, step: &Step) -> Option<Operation> {
        let target = step.args.first().map(|_| self.ir.argument(step, 0))?;
        if step.special() == Special::Len && counts_only_items(self.ir, &target) {
            let list = self.view(&step.args[0]);
            return Some(Operation::sure(quote!(#list.item_count()), Rep::Int));
        }
        let kind = self.ir.packing_of(&target)?;
        let (rep, list) = (Rep::of_type(kind), self.view(&step.args[0]));
        let ty = rep.rust_type(self.program);
        let types: Vec<Type> = (1..step.args.len())
            .map(|it| self.ir.argument(step, it).ty)
            .collect();
        let mut give = |index: usize, rep| self.give(&step.args[index], rep, &[]);
        Some(match (step.special(), &types[..]) {
            (Special::Get, [Type::INT]) => {
                let position = give(1, Rep::Int);
                Operation::fallible(quote!(#list.get_item::<#ty>(#position)), rep)
            }
            (Special::Item, [Type::INT]) => {
                let position = give(1, Rep::Int);
                Operation::sure(quote!(#list.walked_item::<#ty>(#position)), rep)
            }
            (Special::Set, &[Type::INT, value]) if kind.contains(value) => {
                let (position, item) = (give(1, Rep::Int), give(2, rep));
                Operation::fallible(quote!(#list.set_item::<#ty>(#position, #item)), None)
            }
            (Special::Push, &[value]) if kind.contains(value) => {
                let item = give(1, rep);
                Operation::fallible(quote!(#list.add_item::<#ty>(#item)), None)
            }
            (Special::Del, _)
                if target.ty == Type::BOX && step.args[1] == Atom::Literal(Literal::Int(-1)) =>
            {
                Operation::sure(quote!(#list.pop_item::<#ty>()), Rep::Plain)
            }
            _ => return None,
        })
    }
}
