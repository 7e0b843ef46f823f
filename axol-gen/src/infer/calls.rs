//! Calls: which functions they may run, and what flows in and out.

use super::Analysis;
use super::heap::Part;
use super::impact::Impact;
use super::steps::MAY_THROW;
use crate::ir::Takes;
use crate::ir::code::{CALL_VALUES, Call, Effects, FunctionId, Op, Step};
use crate::ir::facts::{Fact, OriginId};
use crate::ir::types::Type;
use crate::resolve::program::{Key, Text};

/// The arguments of one call.
enum Given<'a> {
    Listed(&'a [Fact], &'a [Text]),
    Boxed(&'a Fact),
}

impl Analysis<'_> {
    pub(super) fn call(&mut self, step: &mut Step, facts: &[Fact], impact: &mut Impact) -> Fact {
        let (callee, values) = (&facts[0], &facts[CALL_VALUES..]);
        let (given, method) = match &step.op {
            Op::Call(Call { keys, method, .. }) => (Given::Listed(values, keys), method.as_ref()),
            _ => (Given::Boxed(&values[0]), None),
        };
        let mut me = facts[1].clone();
        if let Given::Boxed(arguments) = given {
            me.add(&self.load_field(arguments, "$me"));
        }
        impact.add_effects(Effects::ACTS | Effects::CALLS);

        // The call of a missing method can be refused before a direct call.
        let found = match method {
            Some(_) => callee.clone().only(!Type::NULL),
            None => callee.clone(),
        };
        let target = self.direct_target(&found, &given, step.target());
        if target.is_none() || found.ty != callee.ty {
            impact.add_effects(MAY_THROW);
        }
        let mut result = Fact::default();
        for &function in callee.functions.iter() {
            let me =
                method.map_or_else(|| me.clone(), |(key, _)| self.receivers(&me, key, function));
            result.add(&self.run(target.unwrap_or(function), &me, &given, impact));
        }
        if target.is_none() {
            result.add(&self.call_indirectly(callee, &me, &given, impact));
        }
        if let (Op::Call(call), true) = (&mut step.op, self.is_final) {
            call.target = target;
        }
        result
    }

    /// The function to call directly, if there is just one and the arguments fit it. A call that was
    /// given a variant of that function keeps it.
    fn direct_target(
        &self,
        callee: &Fact,
        given: &Given,
        former: Option<FunctionId>,
    ) -> Option<FunctionId> {
        let (only, Given::Listed(values, keys)) = (callee.only_function()?, given) else {
            return None;
        };
        self.ir.bind(only, values.len(), keys)?;
        let target = former
            .filter(|&it| self.ir.original_of(it) == only)
            .unwrap_or(only);
        (!self.is_final || self.functions[target].round > 0).then_some(target)
    }

    /// The boxes among `me` from which this method may have been read.
    fn receivers(&self, me: &Fact, key: &Text, method: FunctionId) -> Fact {
        if !me.ty.contains(Type::BOX) || me.ty.contains(Type::FOREIGN) {
            return me.clone();
        }
        me.clone().only(Type::BOX).only_origins(|&id: &OriginId| {
            let held = self.peek_field(&Fact::boxed(id), key);
            held.is_unknown_function || held.functions.contains(&method)
        })
    }

    /// Notes that the functions among `callee` need their general entries, and calls all else that it may be.
    fn call_indirectly(
        &mut self,
        callee: &Fact,
        me: &Fact,
        given: &Given,
        impact: &mut Impact,
    ) -> Fact {
        let hook = self.load_field(callee, "$call").only(Type::FUNC);
        let own = callee
            .clone()
            .only(Type::BOX)
            .union(&me.clone().only(Type::PRESENT));
        let mut result = Fact::default();
        for &function in hook.functions.iter() {
            result.add(&self.run(function, &own, given, impact));
        }
        for &function in callee.functions.iter().chain(hook.functions.iter()) {
            self.functions[function].is_called_indirectly |= self.is_final;
        }
        let unknown = [
            (callee.is_unknown_function, me),
            (hook.is_unknown_function, &own),
            (callee.ty.contains(Type::FOREIGN), &Fact::default()),
        ];
        for (_, me) in unknown.into_iter().filter(|(is_possible, _)| *is_possible) {
            result.add(&self.call_unknown(me, given, impact));
        }
        result
    }

    /// The functions that a call of a value may run: itself, or the `$call` of a box.
    pub(super) fn functions_behind(&self, callee: &Fact) -> Fact {
        self.peek_field(callee, "$call")
            .union(callee)
            .only(Type::FUNC)
    }

    /// The answers that `native.takesItem` may give.
    pub(super) fn takes_item(&self, callee: &Fact) -> Type {
        let called = self.functions_behind(callee);
        if called.is_unknown_function || callee.ty.contains(Type::FOREIGN) {
            return Type::BOOL;
        }
        let answer = |&id: &FunctionId| match self.ir.functions[id].takes_item {
            true => Type::TRUE,
            false => Type::FALSE,
        };
        let mut answers: Type = called.functions.iter().map(answer).collect();
        if callee.ty != Type::FUNC {
            answers |= Type::FALSE;
        }
        answers
    }

    /// Notes that the runtime may call these functions at any time, with only a `$me`.
    pub(super) fn call_from_runtime(&mut self, callee: &Fact, me: &Fact) {
        if callee.is_unknown_function {
            self.leak(me);
        }
        for &function in callee.functions.iter() {
            self.pass(function, me, &Given::Listed(&[], &[]));
            if self.raise(|this| &mut this.functions[function].is_root) {
                self.roots.push(function);
            }
        }
    }

    fn run(&mut self, function: FunctionId, me: &Fact, given: &Given, impact: &mut Impact) -> Fact {
        let before = self.changes;
        self.pass(function, me, given);
        let is_stale = self.changes != before || self.functions[function].round < self.round;
        if is_stale && !self.is_final {
            self.visit(function);
        }
        impact.absorb(&self.functions[function].impact);
        self.functions[function].result.clone()
    }

    fn pass(&mut self, function: FunctionId, me: &Fact, given: &Given) {
        self.pass_arguments(function, given);
        let inputs = &self.ir.functions[function];
        let caller = Fact::of(Type::OPAQUE | Type::NULL);
        for (input, fact) in [(inputs.me, me), (inputs.caller, &caller)] {
            input.into_iter().for_each(|input| self.flow(input, fact));
        }
    }

    fn pass_arguments(&mut self, function: FunctionId, given: &Given) {
        let params = self.ir.functions[function].params.clone();
        let facts = match (&self.ir.functions[function].takes, given) {
            (Takes::Whole, Given::Listed(values, keys)) => {
                vec![self.box_of_arguments(params[0], values, keys)]
            }
            (Takes::Whole, Given::Boxed(from)) => {
                vec![self.unpacked(params[0], 0, |this, id| this.copy_items(id, from, &["$me"]))]
            }
            (_, Given::Listed(values, keys)) => {
                let found = self.ir.bind(function, values.len(), keys);
                let fact = |index: Option<usize>| match index {
                    Some(index) => values[index].clone(),
                    None => Fact::of(Type::UNSET),
                };
                found.unwrap_or_default().into_iter().map(fact).collect()
            }
            (_, Given::Boxed(from)) => {
                let keys = self.parameter_keys(function).into_iter().enumerate();
                let fact = |(index, keys): (usize, Vec<Key>)| {
                    let absence = Fact::of(self.absence(function, index));
                    keys.iter().fold(absence, |held, key| match key {
                        Key::Position(index) => held.union(&self.load_at(from, *index)),
                        Key::Name(name) => held.union(&self.load_field(from, name)),
                    })
                };
                keys.map(fact).collect()
            }
        };
        for (&param, fact) in params.iter().zip(&facts) {
            self.flow(param, fact);
        }
        if let (Some(skipped), Some(&rest)) = (self.ir.rest_of(function), params.last()) {
            let fact = match given {
                Given::Listed(values, keys) => {
                    let left = values.get(skipped..values.len() - keys.len());
                    self.box_of_arguments(rest, left.unwrap_or_default(), &[])
                }
                Given::Boxed(from) => {
                    let items = self.load_any(from, Type::INT);
                    self.unpacked(rest, 0, |this, id| {
                        this.store(id, &Part::Positional, &items)
                    })
                }
            };
            self.flow(rest, &fact);
        }
    }

    /// The keys under which each parameter may come.
    fn parameter_keys(&self, function: FunctionId) -> Vec<Vec<Key>> {
        match &self.ir.functions[function].takes {
            Takes::Keys(keys) => keys.iter().map(|key| vec![key.clone()]).collect(),
            Takes::Pattern { pattern, .. } => {
                let pattern = &self.ir.patterns[*pattern];
                let positions = (0..).zip(&pattern.pos).map(|(position, (name, _))| {
                    let by_key = pattern.pos_by_key.then(|| Key::Name(name.clone()));
                    [Key::Position(position)]
                        .into_iter()
                        .chain(by_key)
                        .collect()
                });
                let names = (pattern.kv.iter()).map(|(name, _)| vec![Key::Name(name.clone())]);
                positions.chain(names).collect()
            }
            Takes::Whole => Vec::new(),
        }
    }

    fn call_unknown(&mut self, me: &Fact, given: &Given, impact: &mut Impact) -> Fact {
        match given {
            Given::Listed(values, _) => values.iter().for_each(|value| self.leak(value)),
            Given::Boxed(arguments) => self.leak(arguments),
        }
        if self.outside.uses_me {
            self.leak(me);
        }
        self.run_unknown(impact);
        self.may_throw_end(impact);
        Fact::any()
    }

    /// Adds what any function that has leaked may do.
    pub(super) fn run_unknown(&self, impact: &mut Impact) {
        impact.absorb(&self.outside.impact);
        impact.add_effects(MAY_THROW | Effects::CALLS);
        self.may_throw_jump(impact);
    }

    pub(super) fn may_throw_jump(&self, impact: &mut Impact) {
        if self.outside.has_jumps {
            impact.add_effects(Effects::JUMPS);
        }
    }

    /// The end of a generator counts as a jump, since it too may not leave another generator.
    pub(super) fn may_throw_end(&self, impact: &mut Impact) {
        if self.outside.has_ends {
            impact.add_effects(Effects::JUMPS);
        }
    }
}
