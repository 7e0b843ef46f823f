//! Making an instance from its type, its parent instance and what its maker gave.
//!
//! Which of the three each key comes from depends only on their keys. So a type keeps that as a
//! plan for each pair of shapes it has seen, and an instance is then one allocation and a copy.
//! If all that it stores comes from a fresh literal of its maker, that box itself becomes the instance.

use std::cell::{Cell, RefCell};
use std::ptr;

use super::{as_type, is_own_key};
use crate::core::heap::destructors;
use crate::core::{
    Boxed, Folding, Foreign, Key, LINK_KEYS, Res, Role, Shape, StoredKey, Tracer, Value, View, list,
};
use crate::object::error;

/// A maker that gives more shapes than this has its plans made again.
const MAX_PLANS: usize = 16;

/// Where a field's value comes from. The numbers are those of [`Boxed::entry_from`].
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Type(usize),
    Parent(usize),
    Maker(usize),
    TypeItself,
    ParentItself,
}

struct Plan {
    type_version: u32,
    parent: &'static Shape,
    maker: &'static Shape,
    shape: &'static Shape,
    /// One for each stored key. For the parent and the maker, the numbers are slots.
    origins: Vec<Origin>,
    /// They are the maker's stored keys, in order, and the two links.
    only_links: bool,
    /// A bit for each slot of the parent that is among them.
    inherited: u64,
    /// What the last [`Folding`] left, or `None` if a parent of this shape cannot be folded.
    lineage: Option<Value>,
}

#[derive(Default)]
struct Plans(RefCell<Vec<Plan>>);

impl Foreign for Plans {
    fn is_inert(&self) -> bool {
        true
    }

    fn trace(&self, tracer: &mut Tracer) {
        if let Ok(plans) = self.0.try_borrow() {
            let lineages = plans.iter().flat_map(|plan| &plan.lineage);
            lineages.for_each(|lineage| tracer.visit(lineage));
        }
    }

    fn clear(&self) {
        self.0.take();
    }
}

/// The hidden value of a new type.
pub(super) fn new_plans() -> Value {
    Value::foreign(Plans::default())
}

#[derive(Clone, Copy)]
struct Parts<'a> {
    of: Boxed<'a>,
    parent: Boxed<'a>,
    made: Boxed<'a>,
}

type Hook = fn(parent: View, instance: View);

thread_local! {
    static ON_INHERITING: Cell<Option<Hook>> = const { Cell::new(None) };
}

/// Has `hook` told of each instance whose parent something else holds, and may go on changing.
pub(crate) fn on_inheriting(hook: Hook) {
    ON_INHERITING.set(Some(hook));
}

pub(crate) fn instance(of: View, parent: Value, made: Value) -> Res {
    if parent.is_box()
        && !parent.is_unique()
        && let Some(hook) = ON_INHERITING.get()
    {
        return assemble(of, parent.clone(), made).inspect(|made| hook(parent.view(), made.view()));
    }
    assemble(of, parent, made)
}

fn assemble(of: View, parent: Value, made: Value) -> Res {
    let Some(of) = as_type(of) else {
        return Err(error::about(
            "cannot make an instance of ",
            of,
            ": it is not a type",
        ));
    };
    let (parent, made) = (fields_in(parent)?, fields_in(made)?);
    let parts = Parts {
        of,
        parent: parent.boxed(),
        made: made.boxed(),
    };
    let instance = match parts.by_plan(parent.is_unique(), made.is_unique()) {
        Some(instance) if instance.view().is(made.view()) => {
            instance.boxed().assume(Role::Instance);
            return Ok(instance);
        }
        Some(instance) => instance,
        None => parts.one_by_one()?,
    };
    for part in [parts.parent, parts.made] {
        if part.pos_len() > 0 {
            instance.boxed().extend(part.items())?;
        }
    }
    instance.boxed().assume(Role::Instance);
    Ok(instance)
}

/// What a maker gave, as a box. As in a spread, `null` and a function give nothing.
#[inline]
fn fields_in(given: Value) -> Res {
    if given.is_box() {
        Ok(given)
    } else if given.is_nothing() || given.is_func() {
        Ok(list([]))
    } else {
        Err(error::about(
            "cannot make an instance from ",
            given.view(),
            ": a maker must give a box",
        ))
    }
}

fn entries_of(boxed: Boxed<'_>) -> impl Iterator<Item = (usize, StoredKey)> {
    let from = move |index| boxed.entry_from(index).map(|(index, key, _)| (index, key));
    let entries = std::iter::successors(from(0), move |(index, _)| from(index + 1));
    entries.filter(|(_, key)| !LINK_KEYS.iter().any(|link| link.matches(key.0.view())))
}

impl Parts<'_> {
    /// Each key in order, with its origin. A key may come again: it then keeps its place, and the
    /// later origin wins.
    fn layout(self) -> Vec<(StoredKey, Origin)> {
        let from_type = || entries_of(self.of).filter(|(_, key)| !is_own_key(key.0.view()));
        let lacks = |boxed: Boxed, key: &StoredKey| boxed.get_stored(key.0.view()).is_none();
        let from_parent = entries_of(self.parent).filter(|(_, key)| lacks(self.made, key));
        let set_on_type = from_type().filter(|(index, _)| !self.of.is_inherited(*index));
        let links = LINK_KEYS
            .iter()
            .zip([Origin::TypeItself, Origin::ParentItself]);
        from_type()
            .map(|(index, key)| (key, Origin::Type(index)))
            .chain(from_parent.map(|(index, key)| (key, Origin::Parent(index))))
            .chain(set_on_type.map(|(index, key)| (key, Origin::Type(index))))
            .chain(entries_of(self.made).map(|(index, key)| (key, Origin::Maker(index))))
            .chain(links.map(|(key, origin)| (StoredKey(key.view().own()), origin)))
            .collect()
    }

    #[inline(never)]
    fn fetch(self, origin: Origin) -> Value {
        let value_in =
            |boxed: Boxed, index| boxed.field_at(index).or_else(|| boxed.entry_value(index));
        let found = match origin {
            Origin::Type(index) => self.of.entry_value(index),
            Origin::Parent(index) => value_in(self.parent, index),
            Origin::Maker(index) => value_in(self.made, index),
            Origin::TypeItself => Some(self.of.view().own()),
            Origin::ParentItself => Some(self.parent.view().own()),
        };
        found.unwrap_or_default()
    }

    /// For parts whose keys are not all constants.
    fn one_by_one(self) -> Res {
        let instance = list([]);
        for (key, origin) in self.layout() {
            instance
                .boxed()
                .set_stored(key.0.view(), self.fetch(origin))?;
        }
        Ok(instance)
    }

    #[inline]
    fn by_plan(self, may_fold: bool, may_take: bool) -> Option<Value> {
        let (type_version, parent, maker) =
            (self.of.version()?, self.parent.shape()?, self.made.shape()?);
        let plans = self.of.hidden().first()?.view().downcast::<Plans>()?;
        let mut plans = plans.0.try_borrow_mut().ok()?;
        let known = plans.iter().position(|plan| {
            plan.type_version == type_version
                && ptr::eq(plan.parent, parent)
                && ptr::eq(plan.maker, maker)
        });
        if known.is_none() {
            let plan = self.plan(type_version, parent, maker)?;
            let is_full = plans.len() == MAX_PLANS;
            let is_of_use = |plan: &Plan| !is_full && plan.type_version == type_version;
            destructors::postponing(|| plans.retain(is_of_use));
            plans.push(plan);
        }
        let index = known.unwrap_or(plans.len() - 1);
        let plan = &mut plans[index];
        let lineage = plan.lineage.as_mut().filter(|_| may_fold);
        let folding = lineage.and_then(|last| Folding::of(self.parent, plan.inherited, last));
        if may_take && plan.only_links && self.link_in_place(plan.shape, folding.as_ref()) {
            return Some(self.made.view().own());
        }
        let value_at = |slot: usize| match plan.origins[slot] {
            Origin::Maker(slot) if may_take => self.made.take_slot(slot),
            Origin::Maker(slot) => self.made.in_slot(slot),
            Origin::Parent(slot) => self.parent.in_slot(slot),
            Origin::TypeItself => self.of.view().own(),
            Origin::ParentItself => self.parent.view().own(),
            origin => self.fetch(origin),
        };
        let folded = folding.and_then(|folding| folding.child(plan.shape, value_at));
        Some(folded.unwrap_or_else(|| Value::shaped(0, plan.shape, value_at)))
    }

    #[inline(always)]
    fn link_in_place(self, shape: &'static Shape, folding: Option<&Folding>) -> bool {
        let (of, parent) = (self.of.view(), self.parent.view());
        match folding {
            Some(folding) => folding.link_in_place(self.made, shape, of),
            None => self.parent.pos_len() == 0 && self.made.link_in_place(shape, of, parent),
        }
    }

    #[cold]
    fn plan(
        self,
        type_version: u32,
        parent: &'static Shape,
        maker: &'static Shape,
    ) -> Option<Plan> {
        let mut fields: Vec<(Key, Origin)> = Vec::new();
        for (key, origin) in self.layout() {
            match fields
                .iter()
                .position(|(known, _)| known.matches(key.0.view()))
            {
                Some(index) => fields[index].1 = origin,
                None if fields.len() == Shape::MAX_KEYS => return None,
                None => fields.push((Key::of(key.0.view())?, origin)),
            }
        }
        let (mut shape, mut origins) = (Shape::empty(), Vec::new());
        for (key, origin) in fields {
            let method = match origin {
                Origin::Type(_) => self.fetch(origin).view().static_function(),
                Origin::Parent(index) => parent.method_at(index),
                Origin::Maker(index) => maker.method_at(index),
                Origin::TypeItself | Origin::ParentItself => None,
            };
            shape = shape.with_either(key, method)?;
            origins.extend(match origin {
                Origin::Parent(index) => parent.slot_of(index).map(Origin::Parent),
                Origin::Maker(index) => maker.slot_of(index).map(Origin::Maker),
                _ => method.is_none().then_some(origin),
            });
        }
        let linked = (0..maker.stored())
            .map(Origin::Maker)
            .chain([Origin::TypeItself, Origin::ParentItself]);
        let last_keys = parent.keys().iter().enumerate().rev();
        let ends_in_links = (last_keys.zip(LINK_KEYS.iter().rev())).all(|((index, key), link)| {
            key.matches(link.view()) && parent.method_at(index).is_none()
        });
        let inherited = origins.iter().map(|origin| match origin {
            Origin::Parent(slot) => 1 << slot,
            _ => 0,
        });
        Some(Plan {
            inherited: inherited.fold(0, |all, bit| all | bit),
            lineage: ends_in_links.then_some(Value::NULL),
            type_version,
            parent,
            maker,
            shape,
            only_links: linked.eq(origins.iter().copied()),
            origins,
        })
    }
}
