//! The boxes that can be structs. Those that meet in one variable are of one class, and share a struct.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::ir::Ir;
use crate::ir::code::{Atom, Op, walk_steps};
use crate::ir::facts::{Fact, Fate, Origin, OriginId, UNKNOWN};
use crate::ir::nesting::Nesting;
use crate::ir::shape::{LINKS, Parent, Shape};
use crate::ir::types::Type;

const MOST_VALUES: usize = 12;
/// How deep structs may be inside each other.
const DEEPEST: u32 = 3;
/// How many origins are searched for a way back to the first.
const FARTHEST: usize = 64;

pub struct Class {
    pub shape: Arc<Shape>,
    /// How many of its values are positional.
    pub length: usize,
    pub values: Vec<Content>,
    /// A field is set after it is made.
    pub is_changed: bool,
}

#[derive(Clone)]
pub struct Content {
    pub fact: Fact,
    /// What it always is. Then the struct leaves it out.
    pub constant: Option<Atom>,
}

pub struct Classes {
    /// A union-find forest over the origins that qualify.
    parents: HashMap<OriginId, OriginId>,
    pub all: BTreeMap<OriginId, Class>,
}

impl Class {
    /// Whether all its values can be read from a real box.
    pub fn can_be_unboxed(&self) -> bool {
        let kept = &self.values[self.length + self.shape.stored_keys().count()..];
        let parent = &self.values[self.values.len() - kept.len() - 1];
        let is_folded = self.shape.parent().is_some_and(|it| *it != Parent::Stored);
        kept.iter().all(|it| it.constant.is_some()) && (!is_folded || parent.constant.is_some())
    }
}

impl Classes {
    pub fn of(ir: &Ir, nesting: &Nesting) -> Self {
        let made = qualifying(ir, nesting);
        let mut classes = Self {
            parents: made.keys().map(|&id| (id, id)).collect(),
            all: BTreeMap::new(),
        };
        let results = ir.functions.iter().map(|(_, it)| &it.result);
        for fact in ir.variables.iter().map(|(_, it)| &it.fact).chain(results) {
            classes.unite(ir, fact);
        }
        loop {
            classes.gather(&made);
            let values = classes.all.values().flat_map(|class| &class.values);
            let facts: Vec<Fact> = values.map(|it| it.fact.clone()).collect();
            if !facts
                .iter()
                .fold(false, |any, fact| classes.unite(ir, fact) | any)
            {
                return classes;
            }
        }
    }

    fn root(&self, id: OriginId) -> Option<OriginId> {
        let parent = *self.parents.get(&id)?;
        if parent == id {
            Some(id)
        } else {
            self.root(parent)
        }
    }

    /// The class of a value that is always of one, or `null`.
    pub fn class_of(&self, fact: &Fact) -> Option<OriginId> {
        let mut roots = fact.origins.iter().map(|&id| self.root(id));
        let first = roots.next()?;
        first.filter(|_| (Type::BOX | Type::NULL).contains(fact.ty) && roots.all(|it| it == first))
    }

    /// The class of one of the values of a class, if a struct of the one can be inside that of the other.
    pub fn class_inside(&self, class: OriginId, index: usize) -> Option<OriginId> {
        let (outer, content) = (&self.all[&class], &self.all[&class].values[index]);
        let inner = self
            .class_of(&content.fact)
            .filter(|it| !self.all[it].is_changed);
        inner.filter(|_| {
            content.constant.is_none() && !outer.is_changed && self.is_within_depth(class, DEEPEST)
        })
    }

    fn is_within_depth(&self, class: OriginId, depth: u32) -> bool {
        let mut inner = self.all[&class]
            .values
            .iter()
            .filter_map(|it| self.class_of(&it.fact));
        inner.all(|inner| depth > 0 && self.is_within_depth(inner, depth - 1))
    }

    /// Makes one class of the origins of a value, if they can be one, and says whether that is new.
    fn unite(&mut self, ir: &Ir, fact: &Fact) -> bool {
        let roots: Option<Vec<OriginId>> = fact.origins.iter().map(|&id| self.root(id)).collect();
        let form = |it: &'_ Origin| (!it.is_changed()).then(|| (it.shape.clone(), it.least.length));
        let can_be_one = fact.origins.len() > 1 && (Type::BOX | Type::NULL).contains(fact.ty);
        let Some(roots) = roots.filter(|_| can_be_one && ir.common(fact, form).is_some()) else {
            return false;
        };
        let least = roots.iter().copied().min().unwrap_or(UNKNOWN);
        self.parents.extend(
            roots
                .iter()
                .chain(fact.origins.iter())
                .map(|&id| (id, least)),
        );
        roots.iter().any(|&root| root != least)
    }

    fn gather(&mut self, made: &BTreeMap<OriginId, Class>) {
        self.all.clear();
        for (&id, own) in made {
            let class = self
                .all
                .entry(self.root(id).unwrap_or(id))
                .or_insert_with(|| Class {
                    shape: own.shape.clone(),
                    values: own.values.clone(),
                    ..*own
                });
            for (all, one) in class.values.iter_mut().zip(&own.values) {
                all.fact.add(&one.fact);
                all.constant
                    .take_if(|it| Some(&*it) != one.constant.as_ref());
            }
        }
    }
}

/// Each origin that qualifies, as a class of its own.
fn qualifying(ir: &Ir, nesting: &Nesting) -> BTreeMap<OriginId, Class> {
    let (mut made, mut seen) = (BTreeMap::new(), HashSet::default());
    for (_, function) in ir.functions.iter() {
        walk_steps(function.statements(), &mut |step| {
            let (Op::NewBox(shape), Some(id)) = (&step.op, step.makes) else {
                return;
            };
            let origin = &ir.origins[id];
            if !seen.insert(id)
                || !(1..=MOST_VALUES).contains(&step.args.len())
                || !qualifies(ir, id)
            {
                made.remove(&id);
                return;
            }
            let length = origin.least.length;
            let keys = shape.stored_keys().map(Some).chain(std::iter::repeat(None));
            let keys = std::iter::repeat_n(None, length).chain(keys);
            let values = step
                .args
                .iter()
                .zip(keys)
                .enumerate()
                .map(|(index, (arg, key))| {
                    let changed = key.filter(|key| !origin.keeps_value(key));
                    let lasts = arg.var().is_none_or(|var| {
                        let variable = &ir.variables[var];
                        variable.is_lasting
                            && !variable.is_exposed
                            && nesting.usage[var].assignments == 1
                    });
                    // A number is left to LLVM, so that the struct looks as the box does.
                    let is_number = ir.argument(step, index).ty.intersects(Type::NUM);
                    Content {
                        fact: changed.map_or_else(
                            || ir.argument(step, index).into_owned(),
                            |it| origin.fields[it].clone(),
                        ),
                        constant: (lasts && !is_number && changed.is_none()).then(|| arg.clone()),
                    }
                });
            let (shape, values, is_changed) =
                (shape.clone(), values.collect(), origin.is_changed());
            made.insert(
                id,
                Class {
                    shape,
                    length,
                    values,
                    is_changed,
                },
            );
        });
    }
    made
}

fn qualifies(ir: &Ir, id: OriginId) -> bool {
    let origin = &ir.origins[id];
    let Some(shape) = &origin.shape else {
        return false;
    };
    let sets_only_fields = origin
        .changed_keys
        .iter()
        .all(|key| shape.slot_of(key).is_some());
    !origin.fate.intersects(Fate::CHANGES)
        && sets_only_fields
        && origin.packing.is_none()
        && (shape.instance.is_none() || !shows_identity(ir, origin, 0))
        && !may_hold_itself(ir, id)
}

/// Whether anything could tell two copies of an instance apart, or the parents that each would unfold.
fn shows_identity(ir: &Ir, origin: &Origin, level: usize) -> bool {
    let is_folded = origin
        .shape
        .as_ref()
        .and_then(|it| it.parent())
        .is_some_and(|it| *it != Parent::Stored);
    let mut parents = origin
        .fields
        .get(LINKS[1])
        .filter(|_| is_folded)
        .into_iter()
        .flat_map(|it| ir.origins_of(it));
    origin.fate.contains(Fate::IS_COMPARED)
        || (level > 0 && origin.is_changed())
        || parents.any(|parent| level == FARTHEST || shows_identity(ir, parent, level + 1))
}

/// A copy of a box in a cycle would print otherwise.
fn may_hold_itself(ir: &Ir, id: OriginId) -> bool {
    let has_leaked = ir.origins[id].fate.contains(Fate::LEAKS);
    let (mut seen, mut pending) = (HashSet::default(), vec![id]);
    while let Some(next) = pending.pop() {
        for &inner in ir.origins[next]
            .values()
            .flat_map(|fact| fact.origins.iter())
        {
            if inner == id || (inner == UNKNOWN && has_leaked) || seen.len() == FARTHEST {
                return true;
            }
            pending.extend((inner != UNKNOWN && seen.insert(inner)).then_some(inner));
        }
    }
    false
}
