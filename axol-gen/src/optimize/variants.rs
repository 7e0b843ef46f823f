//! Gives a function a variant for each kind of arguments that it is called with.
//!
//! Inference has one fact for each parameter, so a helper that is called with whole numbers here and floats
//! there is slow for both, and mixes up what it stores and returns. This is Agesen's cartesian product
//! algorithm, run between rounds of inference and within a budget, since rustc must compile each variant.
//! Calls of which nothing definite is known stay with the general body.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::fast::FixedState;
use foldhash::{HashMap, HashSet};

use super::call_graph::CallGraph;
use super::copier;
use crate::ir::code::{CALL_VALUES, FunctionId, Op, Step, Stmt, holds, walk_loops, walk_steps_mut};
use crate::ir::facts::{Fact, Origin, OriginId, UNKNOWN};
use crate::ir::nesting::Nesting;
use crate::ir::types::Type;
use crate::ir::{Ir, Role};

/// How far into boxes two arguments are told apart.
const DEPTH: u32 = 2;
/// The variants of one function may have this many steps in all, but there may always be one.
const MOST_STEPS_IN_FAMILY: usize = 400;
const MOST_VARIANTS: usize = 12;
/// A function that runs seldom gets variants only if it is this small or gives a box.
const SMALL: usize = 24;

/// A direct call: the function that it is in, and its number among the steps there.
type Place = (FunctionId, usize);

/// The calls of one function whose arguments are alike.
#[derive(Default)]
struct Group {
    calls: Vec<Place>,
    is_hot: bool,
}

pub fn make_variants(ir: &mut Ir, budget: &mut usize) -> bool {
    let (nesting, graph) = (Nesting::of(ir), CallGraph::of(ir));
    let mut wishes = wishes(ir, &graph);
    wishes.sort_by_key(|(_, group)| !group.is_hot);
    let mut counts: HashMap<FunctionId, usize> = HashMap::default();
    let (mut targets, mut copied) = (HashMap::<Place, FunctionId>::default(), HashSet::default());
    for (target, group) in wishes {
        let (original, family) = (ir.original_of(target), copier::family(ir, &nesting, target));
        let cost = copier::cost(ir, &nesting, target);
        let count = counts
            .entry(original)
            .or_insert(nesting.variants[original].len());
        let is_affordable = cost <= *budget
            && *count < MOST_VARIANTS
            && (*count == 0 || (*count + 1) * cost <= MOST_STEPS_IN_FAMILY);
        let function = &ir.functions[target];
        let is_worth_it = group.is_hot
            || holds(function.statements(), &Stmt::is_loop)
            || function.result.ty.contains(Type::BOX)
            || (cost <= SMALL && function.result.is_dynamic());
        // A function is not copied in the same round as one around it, nor if its closures outlive it.
        let is_entangled = family[1..]
            .iter()
            .any(|it| copied.contains(it) || outlives(ir, *it, target))
            || copied
                .iter()
                .any(|&outer| outer != target && nesting.is_within(target, outer));
        if !is_affordable || !is_worth_it || is_entangled {
            continue;
        }
        (*budget, *count) = (*budget - cost, *count + 1);
        copied.insert(target);
        let variant = add_variant(ir, &nesting, target);
        targets.extend(group.calls.into_iter().map(|place| (place, variant)));
    }
    ir.rewrite_bodies(|_, id, body| {
        let mut number = 0;
        walk_steps_mut(body, &mut |step| {
            if let (Op::Call(call), Some(&variant)) = (&mut step.op, targets.get(&(id, number))) {
                call.target = Some(variant);
            }
            number += 1;
        });
    });
    !targets.is_empty()
}

/// Whether a function gives this closure, or a box that holds it. Its callers would then have several.
fn outlives(ir: &Ir, closure: FunctionId, maker: FunctionId) -> bool {
    let result = &ir.functions[maker].result;
    let mut given = ir
        .origins_of(result)
        .flat_map(Origin::values)
        .chain([result]);
    given.any(|fact| fact.functions.contains(&closure))
}

fn add_variant(ir: &mut Ir, nesting: &Nesting, target: FunctionId) -> FunctionId {
    let mut variant = copier::copy(ir, nesting, target, 0);
    (variant.original, variant.holder) = (Some(ir.original_of(target)), None);
    let id = ir.functions.push(variant);
    walk_steps_mut(ir.functions[id].body.get_or_insert_default(), &mut |step| {
        if let Op::Call(call) = &mut step.op
            && call.target == Some(target)
        {
            call.target = Some(id);
        }
    });
    id
}

/// The groups of calls that would do better with a variant, each with the function that it calls now.
fn wishes(ir: &Ir, graph: &CallGraph) -> Vec<(FunctionId, Group)> {
    let mut calls = BTreeMap::<FunctionId, Vec<(Place, &Step, bool)>>::new();
    for (id, function) in ir.functions.iter() {
        let mut number = 0;
        walk_loops(function.statements(), false, &mut |step, in_loop| {
            if let Some(target) = step
                .target()
                .filter(|&it| it != id && !step.facts.is_empty())
            {
                let is_hot = in_loop || graph.is_hot[id];
                calls
                    .entry(target)
                    .or_default()
                    .push(((id, number), step, is_hot));
            }
            number += 1;
        });
    }
    let mut wishes = Vec::new();
    for (target, calls) in calls {
        let function = &ir.functions[target];
        let is_shared = calls.len() > 1 || function.is_called_indirectly;
        if !is_shared || !matches!(function.role, Role::Literal | Role::Dispatcher) {
            continue;
        }
        let is_factory = makes_mixed_boxes(ir, graph, target);
        let mut groups: Vec<(u64, Group)> = Vec::new();
        for (place, step, is_hot) in calls {
            let key =
                FixedState::default().hash_one((signature(ir, step), is_factory.then_some(place)));
            let known = groups.iter().position(|(other, _)| *other == key);
            let index = known.unwrap_or_else(|| {
                groups.push((key, Group::default()));
                groups.len() - 1
            });
            groups[index].1.calls.push(place);
            groups[index].1.is_hot |= is_hot;
        }
        let mut groups: Vec<Group> = groups.into_iter().map(|(_, group)| group).collect();
        groups.sort_by_key(|group| (!group.is_hot, std::cmp::Reverse(group.calls.len())));
        // The last group keeps the body, unless general calls need that.
        if !function.is_called_indirectly {
            groups.pop();
        }
        wishes.extend(
            groups
                .into_iter()
                .take(MOST_VARIANTS)
                .map(|group| (target, group)),
        );
    }
    wishes
}

/// A hash of all that is definite about the arguments of a call.
fn signature(ir: &Ir, call: &Step) -> u64 {
    let mut hasher = FixedState::default().build_hasher();
    if let Op::Call(call) = &call.op {
        call.keys.hash(&mut hasher);
    }
    for index in [1].into_iter().chain(CALL_VALUES..call.args.len()) {
        describe(ir, &ir.argument(call, index), DEPTH, &mut hasher);
    }
    hasher.finish()
}

fn describe(ir: &Ir, fact: &Fact, depth: u32, hasher: &mut impl Hasher) {
    let kinds = fact.ty - Type::NULL - Type::UNSET;
    if fact.is_dynamic() && kinds != Type::NUM {
        return hasher.write_u8(0);
    }
    let kinds = if kinds.intersects(Type::BOOL) {
        Type::BOOL
    } else {
        kinds
    };
    (kinds.bits(), fact.only_function()).hash(hasher);
    if fact.origins.is_empty() || depth == 0 {
        return;
    }
    // Boxes that the function has mixed up look alike, and only their origins tell them apart.
    if ir.origins_of(fact).any(is_mixed_up) {
        return fact.origins.hash(hasher);
    }
    let contents = |part: &dyn Fn(&Origin) -> Fact| {
        (ir.origins_of(fact)).fold(Fact::default(), |all, origin| all.union(&part(origin)))
    };
    let shape = ir
        .common(fact, |origin| origin.shape.as_ref())
        .filter(|it| !it.keys.is_empty());
    shape.hash(hasher);
    describe(ir, &contents(&Origin::items), depth - 1, hasher);
    describe(
        ir,
        &contents(&|origin| origin.entries.clone()),
        depth - 1,
        hasher,
    );
    for key in shape.iter().flat_map(|shape| shape.stored_keys()) {
        let field = |origin: &Origin| origin.fields.get(key).cloned().unwrap_or_default();
        describe(ir, &contents(&field), depth - 1, hasher);
    }
}

/// Whether its boxes are given values of several kinds in one place.
fn is_mixed_up(origin: &Origin) -> bool {
    origin.is_changed() && (origin.items().is_dynamic() || origin.entries.is_dynamic())
}

/// Whether a function gives new boxes that its callers may each fill in another way.
fn makes_mixed_boxes(ir: &Ir, graph: &CallGraph, id: FunctionId) -> bool {
    let near = &graph.callees[id];
    let is_near = |maker: FunctionId| {
        maker == id
            || near
                .iter()
                .any(|&it| it == maker || graph.callees[it].contains(&maker))
    };
    let outer = &ir.functions[id].result.origins;
    let inner = outer.iter().flat_map(|&it| ir.origins[it].values());
    let mut made = inner
        .flat_map(|fact| fact.origins.iter())
        .chain(outer.iter());
    made.any(|&it: &OriginId| {
        it != UNKNOWN && is_mixed_up(&ir.origins[it]) && ir.origins[it].maker.is_some_and(is_near)
    })
}
