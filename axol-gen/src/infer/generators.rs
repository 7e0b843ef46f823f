//! Generators, and walks over what may be one.
//!
//! The generators of each function have an origin, which knows what they yield. That holds for as long as
//! only walks run them.

use super::Analysis;
use super::heap::{Birthplace, Part};
use super::impact::Impact;
use crate::ir::Role;
use crate::ir::code::{Effects, FunctionId};
use crate::ir::facts::{Fact, Fate, Least, OriginId};
use crate::ir::types::Type;

impl Analysis<'_> {
    pub(super) fn generator_of(&mut self, function: FunctionId) -> OriginId {
        let least = Least {
            length: 0,
            keys: vec!["$next".into()],
        };
        let id = self.origin(Birthplace::Generator(function), None, least);
        if !self.is_blind {
            self.doom(id, Fate::IS_GENERATOR | Fate::IS_UNPACKED);
            self.store(id, &Part::Field("$next".into()), &Fact::of(Type::FUNC));
        }
        id
    }

    /// Notes that a yield may suspend this function. A file's yield gives other tasks a turn.
    pub(super) fn yields_here(&mut self, owner: FunctionId, message: &Fact, impact: &mut Impact) {
        if self.ir.functions[owner].role == Role::File {
            impact.absorb(&Impact::waiting());
            return;
        }
        self.raise(|this| &mut this.functions[owner].is_generator);
        self.raise(|this| &mut this.outside.is_generator);
        let id = self.generator_of(owner);
        self.flow_to(message, |this| &mut this.ir.origins[id].messages);
        self.flow_to(&Fact::boxed(id), |this| &mut this.functions[owner].result);
    }

    /// What a yield of this function gives when it is resumed.
    pub(super) fn answer_to(&mut self, function: FunctionId) -> Fact {
        let id = self.generator_of(function);
        match self.ir.origins[id].fate.contains(Fate::LEAKS) {
            true => Fact::any(),
            false => Fact::of(Type::NULL),
        }
    }

    /// Notes that the program may get hold of the `$next` of the generators among `target`.
    pub(super) fn expose_generators(&mut self, target: &Fact) {
        let is_generator = |&id: &OriginId| self.ir.origins[id].fate.contains(Fate::IS_GENERATOR);
        if target.origins.iter().any(is_generator) {
            let generators = target.clone().only(Type::BOX).only_origins(is_generator);
            self.leak(&generators);
            self.raise(|this| &mut this.outside.has_ends);
        }
    }

    pub(super) fn may_be_generator(&self, items: &Fact) -> bool {
        items.ty.contains(Type::FOREIGN) || self.peek_field(items, "$next").ty.contains(Type::FUNC)
    }

    /// Parts what is walked into what the program's own generators yield, and all the rest of it.
    fn split_off_messages(&self, items: &Fact) -> (Option<Fact>, Fact) {
        let mut messages = None;
        let rest = items.clone().only_origins(|&id| {
            let origin = &self.ir.origins[id];
            let is_generator =
                origin.fate.contains(Fate::IS_GENERATOR) && origin.keeps_value("$next");
            if is_generator {
                messages
                    .get_or_insert(Fact::default())
                    .add(&origin.messages);
            }
            !is_generator
        });
        (messages, rest)
    }

    /// A step of a walk, past the positions.
    pub(super) fn walk_on(&mut self, items: &Fact, impact: &mut Impact) {
        let (_, rest) = self.split_off_messages(items);
        if self.may_be_generator(&rest) {
            self.leak(&rest);
        }
        if self.may_be_generator(items) {
            let mut resumed = Impact::default();
            self.run_unknown(&mut resumed);
            if !self.outside.has_jumps {
                // The walk takes the generator's end.
                resumed.remove_effects(Effects::JUMPS);
            }
            impact.absorb(&resumed);
        } else if !self.load_keys(items).ty.is_empty() {
            impact.add_effects(Effects::ACTS);
        }
    }

    pub(super) fn walked_key(&self, items: &Fact) -> Fact {
        let (messages, rest) = self.split_off_messages(items);
        match (self.may_be_generator(&rest), messages) {
            (true, _) => Fact::any().or(Type::UNSET),
            (false, Some(_)) => self.load_keys(&rest).or(Type::UNSET),
            (false, None) => self.load_keys(&rest),
        }
    }

    pub(super) fn walked_val(&mut self, items: &Fact) -> Fact {
        let (messages, rest) = self.split_off_messages(items);
        match self.may_be_generator(&rest) {
            true => Fact::any(),
            false => {
                (self.load_any(&rest, Type::ANY - Type::NUM)).union(&messages.unwrap_or_default())
            }
        }
    }
}
