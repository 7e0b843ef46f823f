//! What each operation gives and does.

use super::Analysis;
use super::facts::{Fact, Impact};
use super::heap::{Least, Part};
use crate::ir::code::{Atom, Data, Effects, FunctionId, Op, Step, Var};
use crate::ir::types::Type;
use crate::library::primitives::Special;
use crate::resolve::program::{Builtin, Literal, Text};

/// An operation that may throw, and is kept for that.
pub(super) const MAY_THROW: Effects = Effects::FAILS.union(Effects::ACTS);

impl Analysis<'_> {
    /// Adds what a step may do to `outer`, and says whether it may give a result.
    pub(super) fn step(&mut self, owner: FunctionId, step: &mut Step, outer: &mut Impact) -> bool {
        let facts: Vec<Fact> = step.args.iter().map(|arg| self.fact(arg)).collect();
        let only_copies = matches!(step.op, Op::Copy | Op::Module(_));
        let needed = match step.op {
            Op::IsSoleGenerator => &facts[..1],
            _ => &facts,
        };
        if !only_copies && needed.iter().any(|fact| fact.ty.is_empty()) {
            if self.is_final {
                (step.op, step.args, step.effects) =
                    (Op::Copy, vec![Atom::Undefined], Effects::empty());
            }
            return false;
        }
        if !matches!(step.op, Op::Primitive(primitive) if primitive.special == Special::Eq) {
            step.args.iter().for_each(|arg| self.note_jump_value(arg));
        }
        let mut impact = Impact::default();
        let result = self.evaluate(owner, step, &facts, &mut impact);
        if self.outside.shows_boxes
            && impact.effects().contains(MAY_THROW)
            && facts.iter().any(|fact| fact.ty.contains(Type::BOX))
        {
            // The message of its error may show the box.
            self.may_throw_jump(&mut impact);
        }
        if let Some(dest) = step.dest {
            self.flow(dest, &result);
        }
        self.settle();
        outer.absorb(&impact);
        if self.is_final {
            step.effects = impact.effects();
            if matches!(step.op, Op::Yield | Op::PauseWith { .. }) {
                step.effects |= Effects::PAUSES;
            }
            if let (Op::Field { .. } | Op::SetField(_), Some(class)) =
                (&step.op, facts.first().and_then(|f| f.class))
            {
                step.shape = self.heap.class(class).shape().map(Into::into);
            }
            step.replaces_plain = self.replaces_plain(step, &facts);
            simplify(step, &facts, result.ty);
            if matches!(step.op, Op::Leave) {
                let is_open =
                    |run: &Atom| run.var().is_some_and(|it| self.needed_marks.contains(&it));
                let runs = step.args.split_off(2);
                step.args.extend(runs.into_iter().filter(is_open));
            }
        }
        only_copies || !result.ty.is_empty()
    }

    fn replaces_plain(&mut self, step: &Step, facts: &[Fact]) -> bool {
        let replaced = match (&step.op, facts.first().and_then(|target| target.class)) {
            (Op::SetField(key), Some(class)) => self.load_field(class, key),
            (Op::Primitive(primitive), Some(_)) if primitive.special == Special::Set => {
                self.item(&facts[0], step.args.get(1))
            }
            _ => return false,
        };
        Type::PLAIN.contains(replaced.ty)
    }

    /// Loops need handlers for thrown jumps only if `break` or `continue` is a value somewhere.
    pub(super) fn note_jump_value(&mut self, atom: &Atom) {
        if let Atom::Literal(Literal::Builtin(Builtin::Break | Builtin::Continue)) = atom {
            self.raise(|this| &mut this.outside.has_jumps);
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
            Op::IsTruth(wanted) => Fact::of(match facts[0].ty.truth() {
                truth if *wanted || truth == Type::BOOL => truth,
                truth => Type::BOOL - truth,
            }),
            Op::Primitive(primitive) => {
                self.primitive(primitive, &step.args, facts, made_for, impact)
            }
            Op::Template => {
                self.show(facts, impact);
                Fact::of(Type::STR)
            }
            Op::NewBox(keys) => made_for.map_or(null, |dest| self.new_box(dest, facts, keys)),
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
                let value = self.field(&facts[0], key);
                if *binds {
                    self.bind(value, &facts[0])
                } else {
                    value
                }
            }
            Op::SetField(key) => {
                impact.add_effects(MAY_THROW);
                if let Some(class) = self.class_to_change(&facts[0], &facts[1..]) {
                    self.store_under(class, &Atom::text(key), &facts[1]);
                }
                null
            }
            Op::Position(index) => {
                if *index < 0 || !(Type::BOX | Type::NULL).contains(facts[0].ty) {
                    impact.add_effects(Effects::FAILS);
                }
                if facts[0].ty.contains(Type::FOREIGN) {
                    impact.add_effects(MAY_THROW);
                }
                self.position(&facts[0], *index)
            }
            Op::Check(_) => {
                impact.add_effects(MAY_THROW);
                null
            }
            Op::Surplus { .. } => self.box_of_items(made_for, facts),
            Op::Closure(function) if self.is_blind => {
                self.escape_function(*function);
                Fact::of(Type::FUNC)
            }
            Op::Closure(function) => Fact::function(*function),
            Op::Call(_) | Op::CallBox { .. } => self.call(step, facts, impact),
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
            Op::Module(_) => {
                for (variable, fact) in step.args.iter().filter_map(Atom::var).zip(facts) {
                    self.escape(fact);
                    self.flow(variable, &Fact::any());
                }
                Fact::of(Type::BOX)
            }
            _ => self.control(owner, step, facts, impact),
        }
    }

    /// Marks, unwinding returns and pauses.
    fn control(
        &mut self,
        owner: FunctionId,
        step: &Step,
        facts: &[Fact],
        impact: &mut Impact,
    ) -> Fact {
        let tokens_from = |index: usize| step.args[index..].iter().filter_map(Atom::var);
        match step.op {
            Op::OpenMark { .. } => {
                let is_sought = |&function: &FunctionId| {
                    let summary = &self.functions[function];
                    summary.is_sought || (summary.has_escaped && self.outside.is_sought)
                };
                if facts[0].functions.iter().any(is_sought)
                    || (facts[0].is_unknown_function && self.outside.is_sought)
                {
                    self.need_marks(step.dest);
                }
                impact.add_effects(Effects::ACTS);
                return Fact::of(Type::INT);
            }
            Op::IsOpen => {
                self.need_marks(tokens_from(0));
                return Fact::of(Type::BOOL);
            }
            Op::Leave => {
                // With no `from` it leaves the first run. Any other matters only if its function is sought.
                if facts[1].ty.intersects(Type::NULL | Type::UNSET) {
                    self.need_marks(tokens_from(2).next());
                }
                self.flow_to(&facts[0], |this| &mut this.returned);
                let from = self.functions_behind(&facts[1]);
                for &function in &from.functions {
                    self.raise(|this| &mut this.functions[function].is_sought);
                }
                if from.is_unknown_function {
                    self.raise(|this| &mut this.outside.is_sought);
                }
                impact.add_effects(MAY_THROW);
                return Fact::default();
            }
            Op::EmptyGenerator => {
                self.escape(&facts[0]);
                return Fact::any();
            }
            Op::Yield | Op::PauseWith { .. } => {
                self.need_marks(tokens_from(1));
                impact.marks.extend(tokens_from(1));
                self.yields_here(owner, impact);
            }
            _ => {}
        }
        match step.op {
            Op::Yield => impact.add_effects(MAY_THROW),
            _ => _ = impact.absorb(&Impact::waiting()),
        }
        // A task that is woken may have a jump from one of its children to throw.
        self.may_throw_jump(impact);
        self.escape(&facts[0]);
        Fact::any()
    }

    fn opened(&mut self, made_for: Option<Var>, source: &Fact, impact: &mut Impact) -> Fact {
        if source.ty == Type::BOX {
            return source.clone();
        }
        impact.add_effects(MAY_THROW);
        match source.ty.contains(Type::FOREIGN) {
            true => self.union(Fact::of(Type::BOX), &source.clone().only(Type::BOX)),
            false => {
                let empty = self.box_of_items(made_for, &[]);
                self.union(empty, &source.clone().only(Type::BOX))
            }
        }
    }

    fn need_marks(&mut self, tokens: impl IntoIterator<Item = Var>) {
        for token in tokens {
            let is_news = self.needed_marks.insert(token);
            self.note(is_news);
        }
    }

    pub(super) fn new_box(&mut self, made_for: Var, items: &[Fact], keys: &[Text]) -> Fact {
        let (length, keys) = (items.len() - keys.len(), keys.to_vec());
        let least = Least {
            length,
            keys,
            is_literal: true,
        };
        let class = self.make_box(made_for, &least);
        let parts = (0..length).map(|index| Part::at(index, length));
        for (part, item) in parts
            .chain(least.keys.into_iter().map(Part::Field))
            .zip(items)
        {
            self.store(class, &part, item);
        }
        Fact::boxed(class)
    }

    /// Boxes inside data get a class for each level.
    fn data(&mut self, made_for: Var, level: u32, data: &Data, holes: &[Fact]) -> Fact {
        let (positional, keyed) = match data {
            Data::Literal(literal) => return Fact::of(Type::of_literal(literal)),
            Data::Hole(index) => return holes[*index].clone(),
            Data::Box(positional, keyed) => (positional, keyed),
        };
        let least = Least {
            length: positional.len(),
            keys: keyed.iter().take(64).map(|(key, _)| key.clone()).collect(),
            is_literal: false,
        };
        let class = self.make_nested_box(made_for, level, &least);
        let positional = positional.iter().map(|item| (Part::Positional, item));
        let keyed = keyed
            .iter()
            .map(|(key, item)| (Part::Field(key.clone()), item));
        for (part, item) in positional.chain(keyed) {
            let item = self.data(made_for, level + 1, item, holes);
            self.store(class, &part, &item);
        }
        Fact::boxed(class)
    }

    pub(super) fn field(&mut self, target: &Fact, key: &str) -> Fact {
        let mut value = Fact::default();
        let mut may_miss = target.ty != Type::BOX;
        if let Some(class) = target.class {
            value = self.load_field(class, key);
            let least = self.heap.class(class).least.as_ref();
            may_miss |= !least.is_some_and(|least| least.keys.iter().any(|known| &**known == key));
        }
        let otherwise = match key {
            _ if target.ty.contains(Type::FOREIGN) => Type::ANY,
            _ if !may_miss => Type::NOTHING,
            "$type" => Type::BOX | Type::NULL,
            "$str" => Type::FUNC | Type::NULL,
            "$typeKey" => Type::STR | Type::NULL,
            _ => Type::NULL,
        };
        self.union(value, &Fact::of(otherwise))
    }

    fn position(&mut self, target: &Fact, index: i64) -> Fact {
        let index_is_under = |length: usize| (0..length as i64).contains(&index);
        let is_there = target.class.is_some_and(|class| {
            let least = self.heap.class(class).least.as_ref();
            target.ty == Type::BOX && least.is_some_and(|least| index_is_under(least.length))
        });
        let item = self.item(target, Some(&Atom::Literal(Literal::Int(index))));
        if is_there { item } else { item.or(Type::NULL) }
    }
}

/// Rewrites a step in the light of its types.
fn simplify(step: &mut Step, facts: &[Fact], result: Type) {
    if !step.effects.contains(Effects::ACTS)
        && let Some(constant) = result.only_value()
    {
        (step.op, step.args, step.effects) = (Op::Copy, vec![constant], Effects::empty());
        return;
    }
    let changes_nothing = match step.op {
        Op::Narrow(_) | Op::OrNull | Op::Opened => result == facts[0].ty,
        Op::IsTruth(true) => Type::BOOL.contains(facts[0].ty),
        Op::Primitive(primitive) => primitive.special == Special::Str && facts[0].ty == Type::STR,
        Op::Module(_) => return,
        Op::IsSoleGenerator => {
            let variables = step.args.split_off(1).into_iter().zip(&facts[1..]);
            let boxes = variables.filter(|(_, fact)| fact.ty.contains(Type::BOX));
            return step.args.extend(boxes.map(|(variable, _)| variable));
        }
        _ => false,
    };
    if changes_nothing {
        (step.op, step.effects) = (Op::Copy, Effects::empty());
    }
    for (arg, fact) in step.args.iter_mut().zip(facts) {
        if let Some(constant) = fact.ty.only_value() {
            *arg = constant;
        }
    }
}
