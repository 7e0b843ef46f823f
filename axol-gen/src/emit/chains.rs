//! Joins two accesses, as in `grid|get(y)|get(x)` or `heap|get(i).cost`, so that the box between them is
//! not counted. The first becomes an `rt::Inner`, which the second reads through.

use proc_macro2::TokenStream;
use quote::quote;

use super::boxes::{counts_only_items, slot_reached_by};
use super::function::Emitter;
use super::nesting::FARTHEST;
use super::reps::Rep;
use super::steps::Operation;
use crate::ir::Ir;
use crate::ir::code::{Atom, Effects, Op, SiteId, Step, Stmt};
use crate::ir::types::Type;
use crate::library::primitives::Special;

/// The first access, waiting for the second.
pub(super) struct Link {
    inner: TokenStream,
    access: Access,
    /// Where it fails, if it can.
    failure: Option<Option<SiteId>>,
}

/// What the second does.
#[derive(Clone, Copy)]
enum Access {
    Get,
    GetPacked(Type),
    SetPacked(Type),
    Len,
    Slot,
}

fn access_of(ir: &Ir, step: &Step) -> Option<Access> {
    if matches!(step.op, Op::Field { .. }) {
        return slot_reached_by(ir, step).map(|_| Access::Slot);
    }
    let target = ir.argument(step, 0);
    let types = Vec::from_iter((1..step.args.len()).map(|it| ir.argument(step, it).ty));
    match (step.special(), &types[..], ir.packing_of(&target)) {
        (Special::Len, ..) if counts_only_items(ir, &target) => Some(Access::Len),
        (Special::Get, [Type::INT], Some(kind)) => Some(Access::GetPacked(kind)),
        (Special::Get, [Type::INT], None) if target.ty == Type::BOX => Some(Access::Get),
        (Special::Set, &[Type::INT, value], Some(kind)) if kind.contains(value) => {
            Some(Access::SetPacked(kind))
        }
        _ => None,
    }
}

fn only_fails(step: &Step) -> bool {
    (Effects::FAILS | Effects::ACTS).contains(step.effects)
}

impl Emitter<'_> {
    /// Says whether the step now waits for the one that uses its result.
    pub(super) fn chain(&mut self, stmt: &Stmt, later: &[Stmt]) -> bool {
        self.link(stmt, later).is_some()
    }

    fn link(&mut self, stmt: &Stmt, later: &[Stmt]) -> Option<()> {
        let (step, var) = stmt.step().zip(stmt.dest())?;
        let is_item = step.special() == Special::Get && self.ir.argument(step, 1).ty == Type::INT;
        let is_field =
            matches!(step.op, Op::Field { .. }) && slot_reached_by(self.ir, step).is_some();
        let is_candidate = (is_item || is_field) && only_fails(step) && !self.is_chained(step);
        (is_candidate && self.is_used_once(var)).then_some(())?;

        let fails = step.effects.contains(Effects::FAILS);
        let can_pass = |it: &Stmt| {
            self.is_harmless(it) && (!fails || it.step().is_some_and(|it| it.effects.is_empty()))
        };
        let later = later.iter().filter(|it| !matches!(it, Stmt::Declare(_)));
        let user = (later.take(FARTHEST))
            .find(|it| it.reads().any(|read| read == var) || !can_pass(it))?;
        let user = user
            .step()
            .filter(|it| it.args.first() == Some(&Atom::Var(var)))?;
        let access = access_of(self.ir, user)?;
        let can_share_site =
            !fails || !user.effects.contains(Effects::FAILS) || user.site == step.site;
        can_share_site.then_some(())?;

        let inner = match is_item {
            true => {
                let (owner, position) = (
                    self.view(&step.args[0]),
                    self.give(&step.args[1], Rep::Int, &[]),
                );
                quote!(rt::Inner::Item(#owner, #position))
            }
            false => {
                let slot = self.slot(step)?;
                quote!(rt::Inner::Field(&#slot))
            }
        };
        let failure = fails.then_some(step.site);
        self.links.insert(
            var,
            Link {
                inner,
                access,
                failure,
            },
        );
        Some(())
    }

    pub(super) fn probe(&mut self, step: &Step, packing: Option<Type>) -> Operation {
        let mut owner = self.view(&step.args[0]);
        let mut position = self.give(&step.args[1], Rep::Int, &[]);
        if let Some(last) = step.args.get(2) {
            owner = quote!(rt::Inner::Item(#owner, #position));
            position = self.give(last, Rep::Int, &[]);
        }
        let probe = match packing.map(|kind| Rep::of_type(kind).rust_type(self.program)) {
            Some(ty) => quote!(probe_item::<#ty>),
            None => quote!(probe),
        };
        Operation::sure(quote!(#owner.#probe(#position)), Rep::Plain)
    }

    fn link_of(&self, step: &Step) -> Option<&Link> {
        self.links.get(&step.args.first()?.var()?)
    }

    pub(super) fn is_chained(&self, step: &Step) -> bool {
        self.link_of(step).is_some()
    }

    /// The second step, made to answer for a failure of the first.
    pub(super) fn with_first_failure(&self, step: &Step) -> Option<Step> {
        Some(Step {
            site: self.link_of(step)?.failure?,
            effects: step.effects | Effects::FAILS,
            ..step.clone()
        })
    }

    pub(super) fn chained(&mut self, step: &Step) -> Option<Operation> {
        let (inner, access) = self.link_of(step).map(|it| (it.inner.clone(), it.access))?;
        let position = step.args.get(1).map(|it| self.give(it, Rep::Int, &[]));
        let (call, rep) = match (access, self.gives_uncounted(step)) {
            (Access::Get, true) => (quote!(get_bits(#position)), Some(Rep::Bits)),
            (Access::Get, false) => (quote!(get(#position)), Some(Rep::Owned)),
            (Access::Len, _) => (quote!(item_count()), Some(Rep::Int)),
            (Access::GetPacked(kind), _) => {
                let ty = Rep::of_type(kind).rust_type(self.program);
                (quote!(get_item::<#ty>(#position)), Some(Rep::of_type(kind)))
            }
            (Access::SetPacked(kind), _) => {
                let ty = Rep::of_type(kind).rust_type(self.program);
                let item = self.give(&step.args[2], Rep::of_type(kind), &[]);
                (quote!(set_item::<#ty>(#position, #item)), None)
            }
            (Access::Slot, is_uncounted) => {
                let (shape, slot) = slot_reached_by(self.ir, step)?;
                let slot = self.program.shapes.slot(shape, slot);
                match is_uncounted {
                    true => (quote!(slot_bits(#slot)), Some(Rep::Bits)),
                    false => (quote!(slot(#slot)), Some(Rep::Owned)),
                }
            }
        };
        Some(Operation::fallible(quote!(#inner.#call), rep))
    }
}
