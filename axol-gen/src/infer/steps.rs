//! What each operation gives and does.

use super::Analysis;
use super::impact::Impact;
use crate::ir::Role;
use crate::ir::code::{Atom, Effects, FunctionId, Op, PatternId, Step, Var};
use crate::ir::facts::{Fact, Fate, Origin};
use crate::ir::types::Type;
use crate::library::primitives::Special;
use crate::resolve::program::{Builtin, Literal, Text};

/// An operation that may throw, and is kept for that.
pub(super) const MAY_THROW: Effects = Effects::FAILS.union(Effects::ACTS);

impl Analysis<'_> {
    /// Adds what a step may do to `outer`, and says whether it may give a result.
    pub(super) fn step(&mut self, owner: FunctionId, step: &mut Step, outer: &mut Impact) -> bool {
        self.place.site = step.site.or(self.place.site);
        let facts: Vec<Fact> = step.args.iter().map(|arg| self.fact(arg)).collect();
        let only_copies = matches!(step.op, Op::Copy | Op::Module(_));
        let needed = match step.op {
            Op::IsSoleGenerator => &facts[..1],
            _ => &facts,
        };
        if !only_copies && needed.iter().any(|fact| fact.ty.is_empty()) {
            if self.is_final {
                step.become_copy(Atom::Undefined);
            }
            return false;
        }
        if step.special() != Special::Eq {
            step.args.iter().for_each(|arg| self.note_jump_value(arg));
        }
        let mut impact = Impact::default();
        let mut result = self.evaluate(owner, step, &facts, &mut impact);
        if self.outside.shows_boxes
            && impact.effects().contains(MAY_THROW)
            && facts.iter().any(|fact| fact.ty.contains(Type::BOX))
        {
            // The message of its error may show the box.
            self.may_throw_jump(&mut impact);
        }
        let inherited = || facts.iter().find_map(|fact| fact.blame);
        result.blame = (result.blame.or_else(inherited)).filter(|_| result.is_dynamic());
        self.learn_from(step, &facts);
        if let Some(dest) = step.dest {
            self.flow(dest, &result);
        }
        outer.absorb(&impact);
        if self.is_final {
            step.effects = impact.effects();
            self.rewrite(step, facts, &result);
        }
        only_copies || !result.ty.is_empty()
    }

    /// Loops need handlers for thrown jumps only if `break` or `continue` is a value somewhere.
    pub(super) fn note_jump_value(&mut self, atom: &Atom) {
        match atom {
            Atom::Literal(Literal::Builtin(Builtin::Break | Builtin::Continue)) => {
                self.raise(|this| &mut this.outside.has_jumps);
            }
            Atom::Literal(Literal::Builtin(Builtin::Pause)) => {
                self.raise(|this| &mut this.outside.has_ends);
            }
            _ => {}
        }
    }

    fn evaluate(
        &mut self,
        owner: FunctionId,
        step: &mut Step,
        facts: &[Fact],
        impact: &mut Impact,
    ) -> Fact {
        let null = Fact::of(Type::NULL);
        let made_for = step.dest;
        match &step.op {
            Op::Copy => facts[0].clone(),
            Op::Narrow(to) => facts[0].clone().only(*to),
            Op::IsUnset => {
                let mut truth = Type::NOTHING;
                truth.set(Type::TRUE, facts[0].ty.contains(Type::UNSET));
                truth.set(Type::FALSE, facts[0].ty != Type::UNSET);
                Fact::of(truth)
            }
            Op::OrNull if facts[0].ty.contains(Type::UNSET) => {
                facts[0].clone().only(Type::PRESENT).or(Type::NULL)
            }
            Op::OrNull => facts[0].clone(),
            Op::IsTruth(wanted) => Fact::of(match self.truth(&facts[0]) {
                truth if *wanted || truth == Type::BOOL => truth,
                truth => Type::BOOL - truth,
            }),
            Op::HasShape(shapes) => {
                let has = |it: &Origin| it.fixed_shape().map(|shape| shapes.contains(shape));
                Fact::of(match self.ir.common(&facts[0], has) {
                    Some(true) if facts[0].ty == Type::BOX => Type::TRUE,
                    Some(false) => Type::FALSE,
                    _ => Type::BOOL,
                })
            }
            Op::IsFunction(function) => Fact::of(match facts[0].only_function() {
                Some(only) if only == *function => Type::TRUE,
                _ if facts[0].functions.contains(function) || facts[0].is_unknown_function => {
                    Type::BOOL
                }
                _ => Type::FALSE,
            }),
            Op::Primitive(primitive) => self.primitive(primitive, facts, made_for, impact),
            Op::Template => {
                self.show(facts, impact);
                Fact::of(Type::STR)
            }
            Op::NewBox(shape) => made_for.map_or(null, |dest| self.new_box(dest, 0, shape, facts)),
            Op::Data(data) => made_for.map_or(null, |dest| self.data(dest, 0, data, facts)),
            Op::Spread => {
                impact.add_effects(MAY_THROW);
                self.merge(&facts[0], &facts[1].clone().only(Type::BOX | Type::STR));
                if facts[1].ty.contains(Type::FOREIGN) {
                    self.merge(&facts[0], &Fact::any());
                }
                null
            }
            Op::Opened => self.opened(made_for, &facts[0], impact),
            Op::Field { key, binds } => {
                if facts[0].ty.contains(Type::FOREIGN) {
                    impact.add_effects(MAY_THROW);
                }
                let value = self.narrowed_field(&step.args[0], &facts[0], key);
                if *binds {
                    self.bind(value, &facts[0])
                } else {
                    value
                }
            }
            Op::SetField(key) => {
                // Only a new key can be one too many.
                let is_safe = self.is_surely(&facts[0], |origin| origin.surely_has(key));
                impact.add_effects(if is_safe { Effects::ACTS } else { MAY_THROW });
                self.offer_to_foreign(&facts[0], &facts[1..]);
                self.change_under(&facts[0], &Fact::of_constant(&Atom::text(key)), &facts[1]);
                null
            }
            &Op::Position(index) => self.position(&facts[0], index, impact),
            Op::Check(pattern) => {
                if !self.surely_fits(*pattern, &facts[0]) {
                    impact.add_effects(MAY_THROW);
                }
                null
            }
            Op::Surplus { .. } => self.box_of_items(made_for, facts),
            Op::Closure(function) if self.is_blind => {
                self.leak_function(*function);
                Fact::of(Type::FUNC)
            }
            &Op::Closure(function) => {
                if self.ir.functions[function].role == Role::Placed(Builtin::Pause) {
                    self.raise(|this| &mut this.outside.has_ends);
                }
                Fact::function(function)
            }
            Op::Call(_) | Op::CallBox { .. } => self.call(step, facts, impact),
            Op::ExpectMethod(..) => {
                if facts[0].ty.contains(Type::NULL) {
                    impact.add_effects(MAY_THROW);
                }
                null
            }
            Op::IsSoleGenerator
                if self.outside.is_generator && self.may_be_generator(&facts[0]) =>
            {
                Fact::of(Type::BOOL)
            }
            Op::IsSoleGenerator => Fact::of(Type::FALSE),
            Op::NewScope => Fact::of(Type::BOX),
            Op::CallerIn => Fact::of(Type::OPAQUE),
            Op::CallerKey => Fact::of(Type::STR | Type::NULL),
            Op::CallerBox => Fact::of(Type::BOX | Type::NULL),
            Op::Module(exports) => {
                for ((variable, fact), (key, _)) in step.args.iter().zip(facts).zip(exports) {
                    self.leak(fact);
                    let set = self.set_from_outside(key);
                    variable
                        .var()
                        .into_iter()
                        .for_each(|variable| self.flow(variable, &set));
                }
                Fact::of(Type::BOX)
            }
            _ => self.control(owner, step, facts, impact),
        }
    }

    /// A field that never changes is what an earlier read of it was found to be.
    fn narrowed_field(&mut self, owner: &Atom, target: &Fact, key: &Text) -> Fact {
        let value = self.field(target, key);
        let is_fixed = || self.is_surely(target, |origin| origin.keeps_value(key));
        match self.narrowing.field_fact(owner, key) {
            Some(known) if is_fixed() => value.within(known),
            _ => value,
        }
    }

    fn position(&mut self, target: &Fact, index: i64, impact: &mut Impact) -> Fact {
        if index < 0 || !(Type::BOX | Type::NULL).contains(target.ty) {
            impact.add_effects(Effects::FAILS);
        }
        if target.ty.contains(Type::FOREIGN) {
            impact.add_effects(MAY_THROW);
        }
        let key = Fact::of_literal(&Literal::Int(index));
        let item = self.item(target, Some(&key));
        if self.surely_has(target, &key) {
            item
        } else {
            item.or(Type::NULL)
        }
    }

    fn surely_fits(&self, pattern: PatternId, source: &Fact) -> bool {
        self.is_surely(source, |origin| {
            let is_as_made = !origin.fate.intersects(Fate::CHANGES) && origin.shape.is_some();
            let (length, keys) = (origin.least.length, &origin.least.keys);
            is_as_made && self.ir.patterns[pattern].bind(length, keys).is_some()
        })
    }

    fn opened(&mut self, made_for: Option<Var>, source: &Fact, impact: &mut Impact) -> Fact {
        if source.ty == Type::BOX {
            return source.clone();
        }
        impact.add_effects(MAY_THROW);
        let made = match made_for.filter(|_| !source.ty.contains(Type::FOREIGN)) {
            Some(made_for) => self.unpacked(made_for, 0, |_, _| {}),
            None => Fact::of(Type::BOX),
        };
        made.union(&source.clone().only(Type::BOX))
    }
}
