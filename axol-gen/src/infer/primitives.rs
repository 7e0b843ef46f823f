//! What the declarations of primitives mean to the analysis.

use super::Analysis;
use super::facts::{Fact, Impact};
use super::heap::{ClassId, Least, Part};
use super::steps::MAY_THROW;
use crate::ir::code::{Atom, Effects, Var};
use crate::ir::signature::{Rows, choose};
use crate::ir::types::Type;
use crate::library::primitives::{Outcome, Primitive, Row, Special, Traits};
use crate::resolve::program::Literal;

/// The keys of a type that its subtypes and instances do not copy.
const TYPE_KEYS: [&str; 4] = ["$of", "$typeKey", "$str", "$call"];

/// One use of a primitive.
struct Use<'a> {
    args: &'a [Atom],
    facts: &'a [Fact],
    made_for: Option<Var>,
}

impl Analysis<'_> {
    pub(super) fn primitive(
        &mut self,
        primitive: &Primitive,
        args: &[Atom],
        facts: &[Fact],
        made_for: Option<Var>,
        impact: &mut Impact,
    ) -> Fact {
        let types: Vec<Type> = facts.iter().map(|fact| fact.ty).collect();
        let rows = Rows::selected(primitive, &types);
        if choose(primitive, &types, rows).is_fallible {
            impact.add_effects(Effects::FAILS);
        }
        let usage = Use {
            args,
            facts,
            made_for,
        };
        let mut result = Fact::default();
        for row in rows.iter() {
            match row.results[0] {
                Outcome::Cursor => self.walk_on(&facts[0], impact),
                _ => self.apply_traits(row, &usage, impact),
            }
            for &outcome in &row.results {
                let mut fact = self.outcome(outcome, &usage);
                if row.traits.contains(Traits::BINDS) {
                    fact = self.bind(fact, &facts[0]);
                }
                self.join(&mut result, &fact);
            }
        }
        match (primitive.special, &types[..], args) {
            // Only a negative exponent makes a float of whole numbers.
            (Special::Pow, [Type::INT, _], [_, Atom::Literal(Literal::Int(0..))]) => {
                result.only(Type::INT)
            }
            (Special::IsSameFunction, [Type::FUNC, Type::FUNC], _)
                if self.are_one_function(facts) =>
            {
                Fact::of(Type::TRUE)
            }
            _ => result,
        }
    }

    /// Whether all that these may be come from one literal, which captures nothing.
    fn are_one_function(&self, facts: &[Fact]) -> bool {
        let ids = facts.iter().flat_map(|fact| &fact.functions);
        let mut functions = ids.map(|&id| &self.ir.functions[id]);
        let is_known = facts.iter().all(|fact| !fact.is_unknown_function);
        functions.next().is_some_and(|first| {
            is_known && !first.is_distinct && functions.all(|other| other.span == first.span)
        })
    }

    fn apply_traits(&mut self, row: &Row, usage: &Use, impact: &mut Impact) {
        let (traits, facts) = (row.traits, usage.facts);
        if row.acts() || traits.contains(Traits::FAILS) || row.never_returns() {
            impact.add_effects(Effects::ACTS);
        }
        if traits.contains(Traits::SHOWS) {
            self.show(facts, impact);
        }
        if traits.intersects(Traits::KEEPS | Traits::CALLS | Traits::WAITS) {
            facts.iter().for_each(|fact| self.escape(fact));
            if row.is_fallible() {
                self.may_throw_jump(impact);
            }
        }
        if traits.intersects(Traits::CALLS | Traits::WAITS) {
            impact.add_effects(Effects::CALLS);
        }
        if traits.contains(Traits::WAITS) {
            impact.absorb(&self.outside.impact);
            impact.absorb(&Impact::waiting());
        }
        if traits.contains(Traits::MISSES) {
            let key = match &facts[facts.len() - 1] {
                source if traits.contains(Traits::MERGES) => self.key(source),
                key => key.clone(),
            };
            self.escape(&key);
        }
        let changes = Traits::STORES | Traits::PUSHES | Traits::MERGES | Traits::REMOVES;
        if traits.intersects(changes)
            && let Some(class) = self.class_to_change(&facts[0], &facts[1..])
        {
            let last = &facts[facts.len() - 1];
            match traits & changes {
                Traits::STORES => self.store_under(class, &usage.args[1], last),
                Traits::PUSHES => self.store(class, &Part::Positional, last),
                Traits::MERGES => self.merge(&facts[0], last),
                _ => {}
            }
            if traits.intersects(Traits::MERGES | Traits::REMOVES) {
                self.lower_least(class, &Least::default());
                self.shuffle(class);
                self.note_loss_of_call(class);
            }
        }
    }

    /// The class of a box that is about to be given `values`. A foreign value may keep them.
    pub(super) fn class_to_change(&mut self, target: &Fact, values: &[Fact]) -> Option<ClassId> {
        if target.ty.contains(Type::FOREIGN) {
            values.iter().for_each(|value| self.escape(value));
        }
        target.class.inspect(|&class| self.heap.note_change(class))
    }

    /// Adds to a box the items of the boxes among `source`, and its other values whole.
    pub(super) fn merge(&mut self, target: &Fact, source: &Fact) {
        let Some(class) = target.class else { return };
        self.heap.note_change(class);
        if let Some(from) = source.class {
            self.copy_items(class, from, &[]);
        }
        self.store(
            class,
            &Part::Positional,
            &source.clone().only(Type::ANY - Type::BOX),
        );
    }

    pub(super) fn show(&mut self, values: &[Fact], impact: &mut Impact) {
        impact.add_effects(Effects::FAILS);
        if values
            .iter()
            .any(|value| value.ty.intersects(Type::BOX | Type::FOREIGN))
        {
            impact.add_effects(MAY_THROW);
            self.may_throw_jump(impact);
        }
    }

    pub(super) fn may_be_generator(&mut self, items: &Fact) -> bool {
        let has_next = |class| self.load_field(class, "$next").ty.contains(Type::FUNC);
        items.ty.contains(Type::FOREIGN) || items.class.is_some_and(has_next)
    }

    fn walk_on(&mut self, items: &Fact, impact: &mut Impact) {
        if self.may_be_generator(items) {
            self.escape(items);
            self.run_unknown(impact);
        } else if items
            .class
            .is_some_and(|class| self.heap.class(class).has_keys())
        {
            impact.add_effects(Effects::ACTS);
        }
    }

    /// What `target` holds under a key, or under any.
    pub(super) fn item(&mut self, target: &Fact, key: Option<&Atom>) -> Fact {
        if target.ty.contains(Type::FOREIGN) {
            key.into_iter().for_each(|key| self.escape(&self.fact(key)));
            self.escape(target);
            return Fact::any();
        }
        let item = match (target.class, key) {
            (None, _) => Fact::default(),
            (Some(class), Some(Atom::Literal(Literal::Str(name)))) => self.load_field(class, name),
            (Some(class), Some(Atom::Literal(Literal::Int(at)))) => self.load_at(class, *at),
            (Some(class), _) => self.load_any(class, key.map_or(Type::ANY, |k| self.fact(k).ty)),
        };
        item.or(target.ty & Type::STR)
    }

    fn key(&mut self, target: &Fact) -> Fact {
        match target.class {
            _ if target.ty.contains(Type::FOREIGN) => Fact::any(),
            Some(class) => self.load_keys(class),
            None => Fact::default(),
        }
    }

    fn outcome(&mut self, outcome: Outcome, usage: &Use) -> Fact {
        let (facts, made_for) = (usage.facts, usage.made_for);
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
            Outcome::Item => self.item(&facts[0], usage.args.get(1)),
            Outcome::Key => self.key(&facts[0]).or(Type::INT),
            Outcome::Items => self.box_of_items(made_for, facts),
            Outcome::List => {
                let items = self.item(&facts[0], None);
                self.list_of(made_for, &items)
            }
            Outcome::Keys => {
                let mut keys = self.key(&facts[0]);
                let positions = self.item(&facts[0], Some(&Atom::ZERO));
                keys.ty.set(
                    Type::INT,
                    keys.ty.contains(Type::INT) || !positions.ty.is_empty(),
                );
                self.list_of(made_for, &keys)
            }
            Outcome::Strs => self.list_of(made_for, &Fact::of(Type::STR)),
            Outcome::Cursor => {
                let has_more =
                    self.may_be_generator(&facts[0]) || !self.key(&facts[0]).ty.is_empty();
                Fact::of(if has_more {
                    Type::OPAQUE | Type::NULL
                } else {
                    Type::NULL
                })
            }
            Outcome::WalkedKey if self.may_be_generator(&facts[0]) => Fact::any().or(Type::UNSET),
            Outcome::WalkedKey => self.key(&facts[0]),
            Outcome::WalkedVal if self.may_be_generator(&facts[0]) => Fact::any(),
            Outcome::WalkedVal => match facts[0].class {
                Some(class) => self.load_any(class, Type::ANY - Type::NUM),
                None => Fact::default(),
            },
            Outcome::Type => self.new_type(made_for, facts),
            Outcome::KeepsCall => match facts[0].class {
                Some(class) if !self.heap.class(class).may_lose_call => Fact::of(Type::TRUE),
                _ => Fact::of(Type::BOOL),
            },
            Outcome::TakesItem => Fact::of(self.takes_item(&facts[0])),
            Outcome::Instance => self.instance(made_for, facts),
        }
    }

    /// A new box, filled by `fill`. One that nothing keeps needs no class.
    fn filled(
        &mut self,
        made_for: Option<Var>,
        least: &Least,
        fill: impl FnOnce(&mut Self, ClassId),
    ) -> Fact {
        let Some(made_for) = made_for else {
            return Fact::of(Type::BOX);
        };
        let class = self.make_box(made_for, least);
        fill(self, class);
        Fact::boxed(class)
    }

    pub(super) fn list_of(&mut self, made_for: Option<Var>, items: &Fact) -> Fact {
        self.filled(made_for, &Least::default(), |this, class| {
            this.store(class, &Part::Positional, items);
        })
    }

    pub(super) fn box_of_items(&mut self, made_for: Option<Var>, sources: &[Fact]) -> Fact {
        self.filled(made_for, &Least::default(), |this, class| {
            for from in sources.iter().filter_map(|source| source.class) {
                this.copy_items(class, from, &[]);
            }
        })
    }

    fn new_type(&mut self, made_for: Option<Var>, facts: &[Fact]) -> Fact {
        let own = ["$of", "$typeKey", "$call"];
        let least = Least {
            length: 0,
            keys: own.map(Into::into).into(),
            is_literal: false,
        };
        self.filled(made_for, &least, |this, class| {
            if let Some(parent) = facts[0].class {
                this.copy_items(class, parent, &TYPE_KEYS);
            }
            for (key, fact) in own.into_iter().zip(facts) {
                this.store(class, &Part::Field(key.into()), fact);
            }
            this.store(class, &Part::Supplied, &Fact::of(Type::FUNC));
        })
    }

    fn instance(&mut self, made_for: Option<Var>, facts: &[Fact]) -> Fact {
        let mut sure_keys = |source: &Fact| {
            let class = source.class.filter(|_| source.ty == Type::BOX);
            let least = class.and_then(|class| self.heap.class(class).least.clone());
            least.unwrap_or_default().keys
        };
        let (inherited, made) = (sure_keys(&facts[1]), sure_keys(&facts[2]));
        let links = ["$type", "$parent"];
        let mut least = Least {
            keys: [&links.map(Into::into), &*inherited, &*made].concat(),
            ..Least::default()
        };
        least.keys.sort();
        least.keys.dedup();
        self.filled(made_for, &least, |this, class| {
            // What the maker surely gives overrides the rest.
            let or_overridden = |keys: &[&'static str]| {
                Vec::from_iter(made.iter().map(|key| &**key).chain(keys.iter().copied()))
            };
            let skipped = [or_overridden(&TYPE_KEYS), or_overridden(&links), Vec::new()];
            for (source, except) in facts.iter().zip(skipped) {
                if let Some(from) = source.class {
                    this.copy_items(class, from, &except);
                }
            }
            let type_key = this.field(&facts[0], "$typeKey");
            this.store(class, &Part::Supplied, &type_key);
            this.store(class, &Part::Field("$type".into()), &facts[0]);
            this.store(class, &Part::Field("$parent".into()), &facts[1]);
        })
    }
}
