//! Calls: which functions they may run, and what flows in and out.

use super::Analysis;
use super::facts::{Fact, Impact};
use super::heap::{ClassId, Least};
use super::steps::MAY_THROW;
use crate::ir::Takes;
use crate::ir::code::{Atom, CALL_VALUES, Call, Effects, FunctionId, Op, Step};
use crate::ir::types::Type;
use crate::resolve::program::{Key, Text};

/// The arguments of one call.
enum Given<'a> {
    Listed(&'a [Fact], &'a [Text]),
    Boxed(ClassId),
}

impl Analysis<'_> {
    pub(super) fn call(&mut self, step: &mut Step, facts: &[Fact], impact: &mut Impact) -> Fact {
        let (callee, values) = (&facts[0], &facts[CALL_VALUES..]);
        let is_method = matches!(&step.op, Op::Call(call) if call.method.is_some());
        let mut me = facts[1].clone();
        if is_method && !callee.is_unknown_function {
            // The program's own functions are read only from boxes.
            me = me.only(Type::BOX);
        }
        let given = match (&step.op, values) {
            (Op::Call(call), _) => Given::Listed(values, &call.keys),
            (
                _,
                [
                    Fact {
                        class: Some(class), ..
                    },
                ],
            ) => {
                let overriding = self.load_field(*class, "$me");
                self.join(&mut me, &overriding);
                Given::Boxed(*class)
            }
            _ => return Fact::default(),
        };
        impact.add_effects(Effects::ACTS | Effects::CALLS);

        let mut result = self.call_functions(callee, &me, &given, impact);
        if let Some(class) = callee.class {
            let call = self.load_field(class, "$call").only(Type::FUNC);
            let me = self.union(callee.clone().only(Type::BOX), &me.only(Type::PRESENT));
            let called = self.call_functions(&call, &me, &given, impact);
            self.join(&mut result, &called);
            self.note_indirect(&call);
        }
        if callee.ty.contains(Type::FOREIGN) {
            let called = self.call_unknown(&Fact::default(), &given, impact);
            self.join(&mut result, &called);
        }

        // The call of a missing method can be refused before a direct call.
        let found = if is_method {
            Type::all() - Type::NULL
        } else {
            Type::all()
        };
        if !found.contains(callee.ty) {
            impact.add_effects(MAY_THROW);
        }
        let target = self.only_target(&callee.clone().only(found), &given);
        match (&mut step.op, target) {
            (Op::Call(call), Some(target)) if self.is_final => {
                call.target = Some(target);
            }
            (_, Some(_)) => {}
            (_, None) => {
                impact.add_effects(MAY_THROW);
                self.note_indirect(callee);
            }
        }
        result
    }

    /// The functions that a call of a value may run: itself, or the `$call` of a box.
    pub(super) fn functions_behind(&mut self, callee: &Fact) -> Fact {
        let hook = callee.class.map(|class| self.load_field(class, "$call"));
        let hook = hook.unwrap_or_default().only(Type::FUNC);
        self.union(callee.clone().only(Type::FUNC), &hook)
    }

    /// The answers that `native.takesItem` may give.
    pub(super) fn takes_item(&mut self, callee: &Fact) -> Type {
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

    /// Drops the `$me` of a direct call that needs none, and gives the step that must come before it
    /// if its method may be missing.
    pub(super) fn finish_direct_call(&self, step: &mut Step) -> Option<Step> {
        let Op::Call(Call {
            target: Some(target),
            method,
            ..
        }) = &step.op
        else {
            return None;
        };
        let guard = method
            .clone()
            .filter(|_| self.fact(&step.args[0]).ty != Type::FUNC);
        let guard = guard.map(|(key, in_prelude)| Step {
            effects: MAY_THROW,
            ..Step::action(
                Op::ExpectMethod(key, in_prelude),
                step.args[..2].to_vec(),
                step.site,
            )
        });
        if !self.functions[*target]
            .impact
            .effects()
            .contains(Effects::FAILS)
        {
            step.effects -= Effects::FAILS;
        }
        if self.ir.functions[*target].me.is_none() {
            step.args[1] = Atom::Unset;
        }
        guard
    }

    /// Notes that the runtime may call these functions at any time, with only a `$me`.
    pub(super) fn call_from_runtime(&mut self, callee: &Fact, me: &Fact) {
        if callee.is_unknown_function {
            self.escape(me);
        }
        for &function in &callee.functions {
            self.pass(function, me, &Given::Listed(&[], &[]));
            if !std::mem::replace(&mut self.functions[function].is_root, true) {
                self.roots.push(function);
                self.note(true);
            }
        }
    }

    fn pass(&mut self, function: FunctionId, me: &Fact, given: &Given) {
        self.pass_arguments(function, given);
        let inputs = &self.ir.functions[function];
        let caller = Fact::of(Type::OPAQUE | Type::NULL);
        for (input, fact) in [(inputs.me, me), (inputs.caller, &caller)] {
            input.into_iter().for_each(|input| self.flow(input, fact));
        }
    }

    fn note_indirect(&mut self, callee: &Fact) {
        for &function in callee.functions.iter().filter(|_| self.is_final) {
            self.ir.functions[function].is_called_indirectly = true;
        }
    }

    /// The function to call directly, if there is just one and the arguments fit it.
    fn only_target(&self, callee: &Fact, given: &Given) -> Option<FunctionId> {
        let (&[target], Given::Listed(values, keys)) = (&callee.functions[..], given) else {
            return None;
        };
        let is_plain = callee.ty == Type::FUNC && !callee.is_unknown_function && !callee.is_bound;
        let fits = self.ir.bind(target, values.len(), keys).is_some();
        (is_plain && fits && self.functions[target].round > 0).then_some(target)
    }

    fn call_functions(
        &mut self,
        callee: &Fact,
        me: &Fact,
        given: &Given,
        impact: &mut Impact,
    ) -> Fact {
        let mut result = Fact::default();
        if callee.is_unknown_function {
            result = self.call_unknown(me, given, impact);
        }
        for &function in &callee.functions {
            let before = self.changes;
            self.pass(function, me, given);
            self.settle();
            let is_stale = self.changes != before || self.functions[function].round < self.round;
            if is_stale && !self.is_final {
                self.visit(function);
            }
            impact.absorb(&self.functions[function].impact);
            self.join(&mut result, &self.functions[function].result.clone());
        }
        result
    }

    fn pass_arguments(&mut self, function: FunctionId, given: &Given) {
        let params = self.ir.functions[function].params.clone();
        let facts = match (&self.ir.functions[function].takes, given) {
            (Takes::Whole, Given::Listed(values, keys)) => {
                vec![self.new_box(params[0], values, keys)]
            }
            (Takes::Whole, Given::Boxed(from)) => {
                let class = self.make_box(params[0], &Least::default());
                self.copy_items(class, *from, &["$me"]);
                vec![Fact::boxed(class)]
            }
            (_, Given::Listed(values, keys)) => {
                let found = self
                    .ir
                    .bind(function, values.len(), keys)
                    .unwrap_or_default();
                let fact = |index: Option<usize>| match index {
                    Some(index) => values[index].clone(),
                    None => Fact::of(Type::UNSET),
                };
                found.into_iter().map(fact).collect()
            }
            (_, Given::Boxed(from)) => {
                let keys = self.parameter_keys(function).into_iter().enumerate();
                let fact = |(index, key)| {
                    let mut held = match key {
                        Key::Position(index) => self.load_at(*from, index),
                        Key::Name(name) => self.load_field(*from, &name),
                    };
                    if let Some(name) = self.key_of_position(function, index) {
                        let keyed = self.load_field(*from, &name);
                        self.join(&mut held, &keyed);
                    }
                    held.or(self.absence(function, index))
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
                    self.new_box(rest, left.unwrap_or_default(), &[])
                }
                Given::Boxed(from) => {
                    let items = self.load_any(*from, Type::INT);
                    self.list_of(Some(rest), &items)
                }
            };
            self.flow(rest, &fact);
        }
    }

    fn parameter_keys(&self, function: FunctionId) -> Vec<Key> {
        match &self.ir.functions[function].takes {
            Takes::Keys(keys) => keys.clone(),
            Takes::Pattern { pattern, .. } => {
                let pattern = &self.ir.patterns[*pattern];
                let positions = (0..pattern.pos.len() as i64).map(Key::Position);
                let names = pattern.kv.iter().map(|(name, _)| Key::Name(name.clone()));
                positions.chain(names).collect()
            }
            Takes::Whole => Vec::new(),
        }
    }

    /// The key under which a positional parameter may come instead.
    fn key_of_position(&self, function: FunctionId, index: usize) -> Option<Text> {
        let Takes::Pattern { pattern, .. } = self.ir.functions[function].takes else {
            return None;
        };
        let pattern = &self.ir.patterns[pattern];
        let (name, _) = pattern.pos.get(index).filter(|_| pattern.pos_by_key)?;
        Some(name.clone())
    }

    fn call_unknown(&mut self, me: &Fact, given: &Given, impact: &mut Impact) -> Fact {
        match given {
            Given::Listed(values, _) => values.iter().for_each(|value| self.escape(value)),
            Given::Boxed(class) => self.escape(&Fact::boxed(*class)),
        }
        if self.outside.uses_me {
            self.escape(me);
        }
        self.run_unknown(impact);
        Fact::any()
    }

    /// Adds what any escaped function may do.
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
}
