//! What befalls the boxes and functions that reach code which the analysis cannot see.
//!
//! The runtime keeps such a value and may hand it back, but it changes no box of the program unless a
//! primitive says so. So a box that has leaked keeps its types until the program itself stores something
//! else through an unknown box. Only Python, the host and Rust modules may do anything.

use super::Analysis;
use super::heap::{Part, parts_of};
use crate::ir::code::FunctionId;
use crate::ir::facts::{Fact, Fate, OriginId, UNKNOWN};
use crate::ir::types::Type;
use crate::ir::{MAIN, Takes};

impl Analysis<'_> {
    pub(super) fn leak(&mut self, fact: &Fact) {
        self.doom_all(fact, Fate::LEAKS | Fate::IS_COMPARED);
    }

    /// Notes what may happen to the boxes of one origin. None of it is [deep](Fate::DEEP).
    pub(super) fn doom(&mut self, id: OriginId, fate: Fate) {
        let origin = &mut self.ir.origins[id];
        let is_news = !origin.fate.contains(fate);
        origin.fate |= fate;
        if fate.intersects(Fate::GETS_KEYS | Fate::LOSES_KEYS | Fate::GETS_ENTRIES) {
            origin.reshaped_at = origin.reshaped_at.or(self.place.site);
        }
        self.note(is_news);
    }

    /// Notes what may happen to a value, and to all that it holds.
    pub(super) fn doom_all(&mut self, fact: &Fact, fate: Fate) {
        if fate.is_empty() || (fact.origins.is_empty() && fact.functions.is_empty()) {
            return;
        }
        let mut pending = vec![fact.clone()];
        while let Some(fact) = pending.pop() {
            for &function in fact.functions.iter() {
                self.raise(|this| &mut this.functions[function].is_compared);
                if fate.contains(Fate::LEAKS) {
                    self.leak_function(function);
                }
            }
            for &id in fact.origins.iter() {
                if !self.ir.origins[id].fate.contains(fate) {
                    self.doom(id, fate);
                    pending.extend(parts_of(&self.ir.origins[id]).into_iter().map(|it| it.1));
                }
            }
        }
    }

    /// Notes that anything may be done to the boxes among `target`.
    pub(super) fn give_up(&mut self, target: &Fact) {
        self.leak(target);
        for &id in target.origins.iter() {
            self.doom(id, Fate::CHANGES);
            for part in [Part::Positional, Part::Entries, Part::EntryKeys] {
                self.store(id, &part, &Fact::any());
            }
        }
    }

    pub(super) fn let_outside_meddle(&mut self) {
        if self.raise(|this| &mut this.outside.meddles) {
            self.outside.sees_errors = true;
            self.give_up(&Fact::boxed(UNKNOWN));
            self.flow_to(&Fact::boxed(UNKNOWN), |this| &mut this.thrown);
        }
    }

    /// Does to each box that has leaked what is done to unknown ones.
    pub(super) fn reach_what_has_leaked(&mut self) {
        if self.outside.sees_errors {
            self.leak(&self.thrown.clone());
        }
        let unknown = &self.ir.origins[UNKNOWN];
        let (parts, fate) = (
            parts_of(unknown),
            unknown.fate & (Fate::LOSES_ITEMS | Fate::LOSES_KEYS),
        );
        for id in self.ir.origins.ids().skip(1) {
            if !self.ir.origins[id].fate.contains(Fate::LEAKS) {
                continue;
            }
            parts
                .iter()
                .for_each(|(part, fact)| self.change(id, part, fact));
            self.doom(id, fate);
            if fate.contains(Fate::LOSES_ITEMS) {
                self.shuffle(id);
            }
        }
    }

    /// Notes that the items of a box may move to other positions.
    pub(super) fn shuffle(&mut self, id: OriginId) {
        self.doom(id, Fate::LOSES_ITEMS);
        self.store(id, &Part::Positional, &self.ir.origins[id].items());
    }

    pub(super) fn leak_function(&mut self, id: FunctionId) {
        if !self.raise(|this| &mut this.functions[id].has_leaked) {
            return;
        }
        (self.functions[id].is_root, self.functions[id].is_compared) = (true, true);
        self.roots.push(id);
        let function = &self.ir.functions[id];
        self.outside.uses_me |= function.uses_me;
        let (params, me, caller) = (function.params.clone(), function.me, function.caller);
        for (index, &param) in params.iter().enumerate() {
            let fact = match self.ir.functions[id].takes {
                Takes::Whole => Fact::of(Type::BOX),
                Takes::Pattern {
                    with_rest: true, ..
                } if index + 1 == params.len() => Fact::of(Type::BOX),
                _ => Fact::any().or(self.absence(id, index)),
            };
            self.flow(param, &fact);
        }
        if let Some(me) = me {
            self.flow(me, &Fact::any().or(Type::UNSET));
        }
        if let Some(caller) = caller {
            self.flow(caller, &Fact::of(Type::OPAQUE | Type::NULL));
        }
    }

    /// `UNSET` if a call may leave this parameter out.
    pub(super) fn absence(&self, function: FunctionId, index: usize) -> Type {
        let is_required = match self.ir.functions[function].takes {
            Takes::Pattern { pattern, .. } => {
                let pattern = &self.ir.patterns[pattern];
                let mut names = pattern.pos.iter().chain(&pattern.kv);
                names
                    .nth(index)
                    .is_some_and(|(_, is_required)| *is_required)
            }
            _ => function == MAIN,
        };
        if is_required {
            Type::NOTHING
        } else {
            Type::UNSET
        }
    }

    /// What may be set under a key through a box that the analysis does not know.
    pub(super) fn set_from_outside(&self, key: &str) -> Fact {
        let unknown = &self.ir.origins[UNKNOWN];
        (unknown.fields.get(key).into_iter()).fold(unknown.entries.clone(), Fact::union)
    }

    /// A thrown box goes to the `catch`es, with a trace added, and nowhere else.
    pub(super) fn throw(&mut self, arguments: &Fact) {
        let first = self.load_at(arguments, 0);
        if first.ty.contains(Type::FUNC) {
            // It may be a `break` or the end of a generator, which the runtime takes apart.
            self.leak(arguments);
        }
        let may_be_caught = |&id: &OriginId| {
            let trace = self.peek_field(&Fact::boxed(id), "$trace");
            trace.ty.contains(Type::FOREIGN)
        };
        let rethrown = first.only(Type::BOX).only_origins(may_be_caught);
        for &id in arguments.origins.iter().filter(|&&id| id != UNKNOWN) {
            self.change(id, &Part::Field("$trace".into()), &Fact::of(Type::FOREIGN));
        }
        self.flow_to(&rethrown.union(arguments), |this| &mut this.thrown);
    }
}
