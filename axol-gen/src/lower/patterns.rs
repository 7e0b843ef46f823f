//! Unboxing. Where the items are listed, a pattern is matched when compiling.

use super::arguments::{Arguments, Listed};
use super::{Lowerer, Val};
use crate::ir;
use crate::ir::code::{Atom, Op, PatternId};
use crate::resolve::program::{Binding, Expr, Intrinsic, Key, Literal, Pattern, Surplus, Text};

/// Among bound arguments, the key of the box of the positional ones that are left.
pub(super) const REST: &str = "...";

impl<'p> Lowerer<'p> {
    /// The variables for a surplus that something reads.
    pub(super) fn wanted_surplus(
        &self,
        pattern: &'p Pattern,
    ) -> impl Iterator<Item = &'p Surplus> + use<'p> {
        let variables = &self.program.variables;
        pattern
            .surplus
            .iter()
            .filter(|surplus| variables[surplus.variable].is_read)
    }

    pub(super) fn describe(&mut self, pattern: &Pattern, function: Option<Text>) -> PatternId {
        let description = self.description(pattern, function);
        self.ir.patterns.push(description)
    }

    pub(super) fn description(&self, pattern: &Pattern, function: Option<Text>) -> ir::Pattern {
        let names = |bindings: &[Binding]| {
            let name = |binding: &Binding| (self.name_of(binding), binding.default.is_none());
            bindings.iter().map(name).collect()
        };
        ir::Pattern {
            function,
            pos: names(&pattern.pos),
            kv: names(&pattern.kv),
            more_pos: pattern.surplus.iter().any(|surplus| surplus.takes_pos),
            more_kv: pattern.surplus.iter().any(|surplus| surplus.takes_kv),
            pos_by_key: pattern.pos_by_key,
            pos_text: pattern.pos_text.clone(),
            kv_text: pattern.kv_text.clone(),
        }
    }

    fn name_of(&self, binding: &Binding) -> Text {
        self.program.variables[binding.variable].name.clone()
    }

    /// The key of each binding, and the one that stands in for it.
    fn keys_of(&self, pattern: &Pattern) -> Vec<(Key, Option<Key>)> {
        let name = |binding| Key::Name(self.name_of(binding));
        let positions = (0..).map(Key::Position).zip(&pattern.pos);
        let positions = positions.map(|(key, it)| (key, pattern.pos_by_key.then(|| name(it))));
        let names = pattern.kv.iter().map(|binding| (name(binding), None));
        positions.chain(names).collect()
    }

    pub(super) fn unbox(&mut self, pattern: &'p Pattern, source: &'p Expr) {
        let function = match source {
            Expr::Arguments(scope) => self.program.scopes[*scope].name.clone(),
            _ => None,
        };
        let wanted: Vec<&Surplus> = self.wanted_surplus(pattern).collect();
        let mut source = self.opened(source);
        if let Arguments::Boxed(module) = &source
            && wanted.is_empty()
            && let Some(exports) = self.exports_for(module, pattern)
        {
            source = Arguments::Bound(exports);
        }
        if let Arguments::Listed(listed) = &source {
            self.check_listed(pattern, listed, &function);
        }
        let rest = match &mut source {
            Arguments::Bound(bound) => bound.take(REST),
            _ => None,
        };
        let (found, left) = match source {
            Arguments::Boxed(real) => self.take_from_box(pattern, &real, &wanted, function),
            Arguments::Listed(listed) | Arguments::Bound(listed) => {
                let keys = self.keys_of(pattern);
                let find = |(key, other): &(Key, Option<Key>)| {
                    listed.get(key).or_else(|| listed.get(other.as_ref()?))
                };
                let found = keys.iter().map(|keys| find(keys).cloned()).collect();
                let left = wanted.iter().map(|surplus| {
                    (rest.clone()).unwrap_or_else(|| self.surplus_of(pattern, &listed, surplus))
                });
                (found, left.collect())
            }
        };
        let mut found = found.into_iter();
        for (bindings, is_pos) in [(&pattern.pos, true), (&pattern.kv, false)] {
            for (binding, found) in bindings.iter().zip(&mut found) {
                self.bind(binding, found);
            }
            for (surplus, left) in wanted.iter().zip(&left) {
                if is_pos == (surplus.takes_pos && !surplus.takes_kv) {
                    self.define(surplus.variable, left.clone());
                }
            }
        }
    }

    fn bind(&mut self, binding: &'p Binding, found: Option<Val>) {
        let value = match (&binding.default, found) {
            (Some(Expr::Intrinsic(Intrinsic::Absent, _)), Some(found)) => found,
            (Some(default), found) => self.or_else(found, |this| this.expression(default)),
            (None, Some(found)) if found.is_optional => self.present(found),
            (None, found) => found.unwrap_or(Val::UNDEFINED),
        };
        self.define(binding.variable, value);
    }

    /// The names that a pattern takes from a module, if it has them all and the rest may be left.
    fn exports_for(&mut self, module: &Val, pattern: &Pattern) -> Option<Listed> {
        let leaves_rest = pattern.surplus.iter().any(|surplus| surplus.takes_kv);
        if !(leaves_rest && pattern.pos.is_empty() && self.is_finished_module(module)) {
            return None;
        }
        let keyed = pattern.kv.iter().map(|binding| {
            let name = self.name_of(binding);
            Some((name.clone(), self.export(module, &name)?))
        });
        Some(Listed {
            positional: Vec::new(),
            keyed: keyed.collect::<Option<_>>()?,
        })
    }

    /// Emits the runtime's check wherever listed items may not fit, so that the error is the same.
    fn check_listed(&mut self, pattern: &Pattern, listed: &Listed, function: &Option<Text>) {
        let description = self.description(pattern, None);
        let fits = |keys: &[Text]| description.bind(listed.positional.len(), keys).is_some();
        let check = |this: &mut Self| {
            let (id, real) = (
                this.describe(pattern, function.clone()),
                this.box_of(listed.clone()),
            );
            this.apply(Op::Check(id), [&real]);
        };
        let (doubtful, certain): (Vec<_>, Vec<_>) =
            listed.keyed.iter().partition(|(_, val)| val.is_optional);
        let certain: Vec<Text> = certain.into_iter().map(|(key, _)| key.clone()).collect();
        match (&doubtful[..], fits(&certain), fits(&listed.keys())) {
            (_, true, true) => {}
            ([(_, doubtful)], without, with) if without != with => {
                let is_absent = self.is_unset(doubtful);
                self.when(&is_absent, with, check);
            }
            _ => check(self),
        }
    }

    fn surplus_of(&mut self, pattern: &Pattern, listed: &Listed, surplus: &Surplus) -> Val {
        let mut left = Listed::default();
        if surplus.takes_pos {
            let extra = listed.positional.iter().skip(pattern.pos.len());
            left.positional = extra.cloned().collect();
        }
        if surplus.takes_kv {
            let is_left = |key: &Text| pattern.kv.iter().all(|b| self.name_of(b) != *key);
            let extra = listed.keyed.iter().filter(|(key, _)| is_left(key));
            left.keyed = extra.cloned().collect();
        }
        self.box_of(left)
    }

    fn take_from_box(
        &mut self,
        pattern: &Pattern,
        real: &Val,
        wanted: &[&Surplus],
        function: Option<Text>,
    ) -> (Vec<Option<Val>>, Vec<Val>) {
        let id = self.describe(pattern, function);
        self.apply(Op::Check(id), [real]);
        let peek = |this: &mut Self, key: &Key| {
            let key = Val::plain(match key {
                Key::Position(index) => Atom::Literal(Literal::Int(*index)),
                Key::Name(name) => Atom::text(name),
            });
            this.call_primitive("peek", &[real, &key]).optional(true)
        };
        let found = self.keys_of(pattern).into_iter().map(|(key, other)| {
            let found = Some(peek(self, &key));
            match other {
                Some(other) => Some(
                    self.or_else(found, |this| peek(this, &other))
                        .optional(true),
                ),
                None => found,
            }
        });
        let found = found.collect();
        let left = wanted.iter().map(|surplus| {
            let op = Op::Surplus {
                pattern: id,
                takes_pos: surplus.takes_pos,
                takes_kv: surplus.takes_kv,
            };
            self.apply(op, [real])
        });
        (found, left.collect())
    }
}
