//! Works out, when compiling, how an instance is put together from its parent and its maker's box.
//!
//! The runtime's general `instance` becomes one allocation of a known shape. A parent that only this
//! instance would hold is never made: its values are kept in the instance, in case something asks for it.

use std::sync::Arc;

use foldhash::HashMap;

use crate::ir::Ir;
use crate::ir::code::{Atom, Block, Op, Step, Stmt, Var, rewrite, step};
use crate::ir::facts::{Fact, Fate, Origin};
use crate::ir::nesting::Nesting;
use crate::ir::shape::{Instance, LINKS, Parent, Shape};
use crate::ir::types::Type;
use crate::library::primitives::Special;
use crate::resolve::program::{Literal, Text};

/// A box with no positional items, as its shape and values.
#[derive(Clone, Default)]
struct Parts {
    shape: Arc<Shape>,
    values: Vec<Atom>,
}

struct Planner<'a> {
    ir: &'a mut Ir,
    nesting: &'a Nesting,
    /// The boxes made so far that are used only once.
    fresh: HashMap<Var, Parts>,
}

pub fn lay_out_instances(ir: &mut Ir) -> bool {
    let (nesting, mut has_changed) = (Nesting::of(ir), false);
    ir.rewrite_bodies(|ir, _, body| {
        let mut planner = Planner {
            ir,
            nesting: &nesting,
            fresh: HashMap::default(),
        };
        rewrite(body, &mut |mut stmt, block| {
            if let Stmt::Do(step) = &mut stmt {
                has_changed |=
                    step.special() == Special::Instance && planner.lay_out(step, block).is_some();
                planner.note(step);
            }
            block.push(stmt);
        });
    });
    has_changed
}

impl Planner<'_> {
    fn note(&mut self, step: &Step) {
        let (Some(dest), Op::NewBox(shape)) = (step.dest, &step.op) else {
            return;
        };
        // This pass's own variables are set once too.
        let usage = |var: Var| self.nesting.usage.get(var);
        let is_fixed = |var: Var| usage(var).is_none_or(|it| it.assignments == 1);
        let is_used_once = usage(dest).is_some_and(|it| (it.assignments, it.reads) == (1, 1));
        if is_used_once
            && step.args.len() == shape.value_count()
            && step.args.iter().filter_map(Atom::var).all(is_fixed)
        {
            let (shape, values) = (shape.clone(), step.args.clone());
            self.fresh.insert(dest, Parts { shape, values });
        }
    }

    /// Rewrites `instance(type parent made)`. The reads that it needs go in `block`.
    fn lay_out(&mut self, step: &mut Step, block: &mut Block) -> Option<()> {
        let [of, parent, made] = <&[Fact; 3]>::try_from(&step.facts[..]).ok()?;
        let type_name = self.name_of_plain_type(of)?;
        let folded = step.args[1]
            .var()
            .and_then(|var| self.fresh.get(&var))
            .cloned();
        let parent_shape = match &folded {
            Some(parts) => parts.shape.clone(),
            None => self.shape_without_items(parent)?,
        };
        let made_shape = match made.ty {
            Type::NULL => Arc::default(),
            _ => self.shape_without_items(made)?,
        };
        let mut reads = Vec::new();
        let inherited = match &folded {
            Some(parts) => parts.clone(),
            None => self.take_apart(&step.args[1], parent_shape, &mut reads),
        };
        let given = self.take_apart(&step.args[2], made_shape, &mut reads);

        let (mut shape, mut values) = merged(&inherited, &given);
        values.push(step.args[0].clone());
        let (stored, origin) = (values.len() + 1, &self.ir.origins[step.makes?]);
        let parent = match folded {
            Some(parent) => fold(&parent, &shape, origin, &mut values)?,
            None => {
                values.push(step.args[1].clone());
                Parent::Stored
            }
        };
        shape.instance = Some(Instance {
            type_name,
            parent,
            kept: values.len() - stored,
        });
        if !shape.fits_a_block(0) {
            return None;
        }
        block.extend(reads);
        *step = Step {
            dest: step.dest,
            ..Step::action(Op::NewBox(Arc::new(shape)), values, step.site)
        };
        Some(())
    }

    /// The name of a type that has no keys to give to its instances.
    fn name_of_plain_type(&self, of: &Fact) -> Option<Text> {
        let name = self.ir.common(of, |origin| {
            let is_plain = origin.supplied.ty == Type::FUNC
                && origin
                    .fields
                    .keys()
                    .eq(["$call", "$of", "$typeKey"].map(Text::from).iter())
                && origin.entries.ty.is_empty()
                && !origin.is_changed();
            is_plain.then(|| origin.fields["$typeKey"].only_constant())
        });
        Some(match name.filter(|_| of.ty == Type::BOX)? {
            Some(Literal::Str(name)) => name.clone(),
            _ => "Instance".into(),
        })
    }

    fn shape_without_items(&self, fact: &Fact) -> Option<Arc<Shape>> {
        let has_no_items =
            |it: &Origin| it.least.length == 0 && !it.fate.contains(Fate::GETS_ITEMS);
        (self.ir.shape_of(fact).cloned()).filter(|_| self.ir.origins_of(fact).all(has_no_items))
    }

    fn take_apart(&mut self, whole: &Atom, shape: Arc<Shape>, reads: &mut Block) -> Parts {
        let values = shape.stored_keys().map(|key| {
            if LINKS.contains(&&**key) {
                return Atom::Unset;
            }
            let (value, key) = (self.ir.new_temporary(Fact::default()), key.clone());
            reads.push(step(
                value,
                Op::Field { key, binds: false },
                vec![whole.clone()],
                None,
            ));
            Atom::Var(value)
        });
        let values = values.collect();
        Parts { shape, values }
    }
}

/// The keys of an instance, and the values of all but its links.
fn merged(inherited: &Parts, given: &Parts) -> (Shape, Vec<Atom>) {
    let (mut shape, mut values) = (Shape::default(), Vec::new());
    for (parts, overriding) in [(inherited, &given.shape.keys[..]), (given, &[])] {
        for key in &parts.shape.keys {
            if overriding.contains(key) || LINKS.contains(&&**key) {
                continue;
            }
            shape
                .methods
                .extend(parts.shape.method(key).map(|it| (shape.keys.len(), it)));
            values.extend(
                parts
                    .shape
                    .slot_of(key)
                    .map(|slot| parts.values[slot].clone()),
            );
            shape.keys.push(key.clone());
        }
    }
    shape.keys.extend(LINKS.map(Text::from));
    (shape, values)
}

/// Adds to an instance's values the place of its `$parent`, and what it must keep to make that.
fn fold(parent: &Parts, shape: &Shape, origin: &Origin, values: &mut Vec<Atom>) -> Option<Parent> {
    values.push(Atom::Unset);
    if parent.shape.instance.is_none() {
        return parent.shape.keys.is_empty().then_some(Parent::Empty);
    }
    // An instance keeps its parent's values, and so cannot share a slot that may be set.
    let mut may_change: Vec<bool> = shape
        .stored_keys()
        .map(|key| !origin.keeps_value(key))
        .collect();
    let sources = parent.values.iter().map(|value| {
        let same =
            (values.iter().zip(&may_change)).position(|(own, &changes)| own == value && !changes);
        same.unwrap_or_else(|| {
            values.push(value.clone());
            may_change.push(false);
            values.len() - 1
        })
    });
    Some(Parent::Folded {
        shape: parent.shape.clone(),
        sources: sources.collect(),
    })
}
