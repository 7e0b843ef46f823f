//! What the declarations of primitives mean to the analysis.

use super::Analysis;
use super::heap::Part;
use super::impact::Impact;
use super::steps::MAY_THROW;
use crate::ir::code::{Effects, Var};
use crate::ir::facts::{Fact, Fate};
use crate::ir::signature::{Rows, choose};
use crate::ir::types::Type;
use crate::library::primitives::{Outcome, Param, Primitive, Row, Special, Traits};
use crate::resolve::program::Literal;

impl Analysis<'_> {
    pub(super) fn primitive(
        &mut self,
        primitive: &Primitive,
        facts: &[Fact],
        made_for: Option<Var>,
        impact: &mut Impact,
    ) -> Fact {
        let types: Vec<Type> = facts.iter().map(|fact| fact.ty).collect();
        let rows = Rows::selected(primitive, &types);
        if choose(primitive, &types, rows).is_fallible {
            impact.add_effects(Effects::FAILS);
        }
        let mut result = Fact::default();
        for row in rows.iter() {
            match row.results[0] {
                Outcome::Cursor => self.walk_on(&facts[0], impact),
                _ => self.apply_traits(primitive, row, facts, impact),
            }
            for &outcome in &row.results {
                let fact = self.outcome(outcome, facts, made_for);
                result.add(&match row.traits.contains(Traits::BINDS) {
                    true => self.bind(fact, &facts[0]),
                    false => fact,
                });
            }
        }
        self.sharpen(primitive.special, facts, result)
    }

    /// Applies what is known of a primitive beyond its rows.
    fn sharpen(&mut self, special: Special, facts: &[Fact], result: Fact) -> Fact {
        match (special, facts) {
            // Only a negative exponent makes a float of whole numbers.
            (Special::Pow, [base, exponent])
                if base.ty == Type::INT
                    && matches!(exponent.only_constant(), Some(Literal::Int(0..))) =>
            {
                result.only(Type::INT)
            }
            (Special::IsSameFunction, _) if self.are_one_function(facts) => Fact::of(Type::TRUE),
            (Special::HasItem, [items, _]) if !self.may_have_items(items) => Fact::of(Type::FALSE),
            (Special::Peek | Special::Lookup, [target, key]) if self.surely_has(target, key) => {
                result.only(Type::PRESENT)
            }
            (Special::Throw, [arguments]) => {
                self.throw(arguments);
                result
            }
            (Special::HeldError, _) => {
                self.raise(|this| &mut this.outside.sees_errors);
                result
            }
            _ => result,
        }
    }

    /// Whether all that these may be are functions from one literal, which captures nothing.
    fn are_one_function(&self, facts: &[Fact]) -> bool {
        let ids = facts.iter().flat_map(|fact| fact.functions.iter());
        let mut functions = ids.map(|&id| &self.ir.functions[id]);
        let is_known =
            (facts.iter()).all(|fact| fact.ty == Type::FUNC && !fact.is_unknown_function);
        functions.next().is_some_and(|first| {
            is_known && !first.is_distinct && functions.all(|other| other.span == first.span)
        })
    }

    fn apply_traits(
        &mut self,
        primitive: &Primitive,
        row: &Row,
        facts: &[Fact],
        impact: &mut Impact,
    ) {
        let traits = row.traits;
        if row.acts() || traits.contains(Traits::FAILS) || row.never_returns() {
            impact.add_effects(Effects::ACTS);
        }
        if traits.contains(Traits::SHOWS) {
            self.show(facts, impact);
        }
        if traits.intersects(Traits::KEEPS | Traits::CALLS | Traits::WAITS) {
            facts.iter().for_each(|fact| self.leak(fact));
        }
        let may_throw_anything = traits.intersects(Traits::KEEPS | Traits::CALLS | Traits::WAITS);
        if (may_throw_anything && row.is_fallible()) || primitive.special == Special::Throw {
            self.may_throw_jump(impact);
            self.may_throw_end(impact);
        }
        if traits.intersects(Traits::CALLS | Traits::WAITS) {
            impact.add_effects(Effects::CALLS);
        }
        if traits.contains(Traits::WAITS) {
            impact.absorb(&self.outside.impact);
            impact.absorb(&Impact::waiting());
        }
        if traits.contains(Traits::CHANGES) {
            self.raise(|this| &mut this.outside.sees_errors);
            self.give_up(&facts[0]);
        }
        if traits.contains(Traits::MEDDLES)
            || (traits.contains(Traits::CALLS) && primitive.module.is_some())
        {
            self.let_outside_meddle();
        }
        if traits.contains(Traits::MISSES) {
            let key = match &facts[facts.len() - 1] {
                source if traits.contains(Traits::MERGES) => self.key(source),
                key => key.clone(),
            };
            self.leak(&key);
        }
        self.note_comparisons(primitive, row, facts);
        self.apply_change(traits, facts);
    }

    /// A key is compared with others. So are any two boxes or functions, unless the row says what else it
    /// does with them.
    fn note_comparisons(&mut self, primitive: &Primitive, row: &Row, facts: &[Fact]) {
        let has_identity = |fact: &&Fact| fact.ty.intersects(Type::BOX | Type::FUNC);
        let moves = Traits::STORES | Traits::PUSHES | Traits::MERGES | Traits::SHOWS;
        let is_blind = row.traits.intersects(moves)
            || row.never_returns()
            || matches!(
                row.results[0],
                Outcome::Items | Outcome::Type | Outcome::Instance
            )
            || matches!(primitive.special, Special::Is | Special::IsSameFunction);
        let compares_all = !is_blind && facts.iter().filter(has_identity).count() > 1;
        let has_key = row.params.contains(&Param::Key);
        for (fact, &param) in facts.iter().zip(&row.params) {
            if param == Param::Key || (compares_all && !has_key) {
                self.doom_all(fact, Fate::IS_COMPARED);
            }
        }
    }

    fn apply_change(&mut self, traits: Traits, facts: &[Fact]) {
        let changes = traits & (Traits::STORES | Traits::PUSHES | Traits::MERGES | Traits::REMOVES);
        let ([target, given @ ..], false) = (facts, changes.is_empty()) else {
            return;
        };
        self.offer_to_foreign(target, given);
        match (changes, given) {
            (Traits::STORES, [key, value]) => self.change_under(target, key, value),
            (Traits::MERGES, [.., source]) => self.merge(target, source),
            _ => {}
        }
        let removed = given.first().map_or(Type::ANY, |key| key.ty);
        for &id in target.origins.iter() {
            match (changes, given) {
                (Traits::PUSHES, [.., value]) => self.change(id, &Part::Positional, value),
                (Traits::MERGES, _) => self.shuffle(id),
                (Traits::REMOVES, _) => {
                    if removed.intersects(Type::NUM) {
                        self.shuffle(id);
                    }
                    if !Type::NUM.contains(removed) {
                        self.doom(id, Fate::LOSES_KEYS);
                    }
                }
                _ => {}
            }
        }
    }

    /// A foreign value may keep what it is given.
    pub(super) fn offer_to_foreign(&mut self, target: &Fact, values: &[Fact]) {
        if target.ty.contains(Type::FOREIGN) {
            values.iter().for_each(|value| self.leak(value));
        }
    }

    pub(super) fn show(&mut self, values: &[Fact], impact: &mut Impact) {
        impact.add_effects(Effects::FAILS);
        if (values.iter()).any(|value| value.ty.intersects(Type::BOX | Type::FOREIGN)) {
            impact.add_effects(MAY_THROW);
            self.may_throw_jump(impact);
        }
    }

    fn key(&self, target: &Fact) -> Fact {
        match target.ty.contains(Type::FOREIGN) {
            true => Fact::any(),
            false => self.load_keys(target),
        }
    }

    fn outcome(&mut self, outcome: Outcome, facts: &[Fact], made_for: Option<Var>) -> Fact {
        match outcome {
            Outcome::Int => Fact::of(Type::INT),
            Outcome::Float => Fact::of(Type::FLOAT),
            Outcome::Bool => Fact::of(Type::BOOL),
            Outcome::True => Fact::of(Type::TRUE),
            Outcome::False => Fact::of(Type::FALSE),
            Outcome::Null => Fact::of(Type::NULL),
            Outcome::Str => Fact::of(Type::STR),
            Outcome::Bytes => Fact::of(Type::FOREIGN),
            Outcome::Absent => Fact::of(Type::UNSET),
            Outcome::Any => Fact::any(),
            Outcome::Never => Fact::default(),
            Outcome::Item => self.item(&facts[0], facts.get(1)),
            Outcome::Key => self.key(&facts[0]).or(Type::INT),
            Outcome::Items => self.box_of_items(made_for, facts),
            Outcome::List => {
                let items = self.item(&facts[0], None);
                self.list_of(made_for, &items)
            }
            Outcome::Keys => {
                let has_positions = self.may_have_items(&facts[0]);
                let positions = if has_positions {
                    Type::INT
                } else {
                    Type::NOTHING
                };
                self.list_of(made_for, &self.key(&facts[0]).or(positions))
            }
            Outcome::Strs => self.list_of(made_for, &Fact::of(Type::STR)),
            Outcome::Data => self.plain_data(made_for),
            Outcome::Cursor if self.key(&facts[0]).ty.is_empty() => Fact::of(Type::NULL),
            Outcome::Cursor => Fact::of(Type::OPAQUE | Type::NULL),
            Outcome::WalkedKey => self.walked_key(&facts[0]),
            Outcome::WalkedVal => self.walked_val(&facts[0]),
            Outcome::Type => self.new_type(made_for, facts),
            Outcome::KeepsCall if self.is_surely(&facts[0], |it| it.keeps_value("$call")) => {
                Fact::of(Type::TRUE)
            }
            Outcome::KeepsCall => Fact::of(Type::BOOL),
            Outcome::TakesItem => Fact::of(self.takes_item(&facts[0])),
            Outcome::Instance => self.instance(made_for, facts),
        }
    }
}
