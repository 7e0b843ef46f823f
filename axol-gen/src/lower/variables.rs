//! Reads and writes of the program's variables.

use super::{FrameId, Lowerer, Slot, Val};
use crate::ir::code::{Atom, Op, Var};
use crate::resolve::program::{Expr, Kind, Lookup, Text, VariableId};

/// Where a name may be found.
#[derive(Clone, Copy)]
enum Place {
    Variable(FrameId, VariableId),
    /// A scope's box, which may hold any name.
    Box(Var),
}

impl<'p> Lowerer<'p> {
    pub(super) fn declare_variables(&mut self) {
        let (frame, scope) = (self.at.frame, self.scope());
        if scope.is_box {
            let caller = Val::plain(self.frame().caller.clone());
            let made = self.apply(Op::NewScope, &[self.outer_box(), self.own_name(), caller]);
            self.name_hint(&made, &"scope".into());
            self.frames[frame].scope_box = made.atom.var();
            return self.publish_scope_box(made);
        }
        for &id in &scope.variables {
            let variable = &self.program.variables[id];
            let is_kept = !variable.is_fixed() || variable.may_be_unset || scope.kind == Kind::File;
            let var = is_kept.then(|| self.new_var());
            if let Some(var) = var {
                self.ir.variables[var].name = Some(variable.name.clone());
                self.ir.variables[var].is_mutable = !variable.is_fixed();
                if variable.may_be_unset {
                    self.copy(var, Atom::Unset);
                }
            }
            self.frames[frame].slots.push(Slot { var, fixed: None });
        }
    }

    /// A scope's variables are numbered in a row.
    fn slot_index(&self, id: VariableId) -> usize {
        let scope = &self.program.scopes[self.program.variables[id].scope];
        (id.0 - scope.variables[0].0) as usize
    }

    pub(super) fn slot(&self, frame: FrameId, id: VariableId) -> Slot {
        self.frames[frame].slots[self.slot_index(id)].clone()
    }

    /// Names the Rust local that holds `val`, unless it has a name.
    pub(super) fn name_hint(&mut self, val: &Val, name: &Text) {
        if let Some(var) = val.atom.var() {
            self.ir.variables[var]
                .name
                .get_or_insert_with(|| name.clone());
        }
    }

    /// Sets a variable of the current frame.
    pub(super) fn define(&mut self, id: VariableId, value: Val) {
        let (frame, variable) = (self.at.frame, &self.program.variables[id]);
        if let Some(scope) = self.frame().scope_box {
            return self.write(Place::Box(scope), &variable.name, &value);
        }
        if !variable.is_fixed() {
            return self.write(Place::Variable(frame, id), &variable.name, &value);
        }
        if !self.scope().is_library || self.scope().kind == Kind::File || !self.frame().is_inlined {
            self.name_hint(&value, &variable.name);
        }
        match self.slot(frame, id).var {
            Some(var) if variable.may_be_unset => self.assign(var, &value),
            // Only a module's box reads this, and that makes its values whole.
            Some(var) => self.copy(var, value.atom.clone()),
            None => {}
        }
        let index = self.slot_index(id);
        self.frames[frame].slots[index].fixed = Some(value.optional(false));
    }

    fn write(&mut self, place: Place, name: &Text, value: &Val) {
        match place {
            Place::Box(scope) => {
                let name = Val::plain(Atom::text(name));
                self.call_primitive("set", &[&Val::var(scope), &name, value]);
            }
            Place::Variable(frame, id) => {
                let var = self.slot(frame, id).var;
                self.assign(var.expect("a variable that changes is kept"), value);
            }
        }
    }

    /// The places to look in, innermost first, and whether the last is sure to have the name.
    fn places(&self, lookup: &Lookup) -> (Vec<Place>, bool) {
        let mut candidates = lookup.candidates.iter().copied().peekable();
        let mut places = Vec::new();
        for id in self.lexical_frames() {
            let frame = &self.frames[id];
            let own = candidates.next_if(|&v| self.program.variables[v].scope == frame.scope);
            match (frame.scope_box, own) {
                (Some(scope), _) => places.push(Place::Box(scope)),
                (None, Some(variable)) => places.push(Place::Variable(id, variable)),
                (None, None) => {}
            }
            if lookup.is_certain && candidates.peek().is_none() {
                return (places, frame.scope_box.is_none());
            }
        }
        (places, false)
    }

    /// What a place holds now, which may be unset.
    fn peek(&mut self, place: Place, name: &Text) -> Val {
        match place {
            Place::Box(scope) => {
                let name = Val::plain(Atom::text(name));
                self.call_primitive("peek", &[&Val::var(scope), &name])
            }
            Place::Variable(frame, id) => match self.slot(frame, id).var {
                Some(var) => self.emit(Op::Copy, vec![Atom::Var(var)]),
                None => Val::UNDEFINED,
            },
        }
    }

    /// The value of a variable that is set.
    pub(super) fn read_variable(&mut self, frame: FrameId, id: VariableId) -> Val {
        self.slot(frame, id).fixed.unwrap_or_else(|| {
            let variable = &self.program.variables[id];
            let value = self.peek(Place::Variable(frame, id), &variable.name);
            match variable.may_be_unset {
                true => self.present(value),
                false => value,
            }
        })
    }

    /// Runs `found` on the first place that has the name, with what it holds; or `missing`.
    fn search(
        &mut self,
        lookup: &Lookup,
        mut found: impl FnMut(&mut Self, Place, Option<Val>) -> Val,
        mut missing: impl FnMut(&mut Self) -> Val,
    ) -> Val {
        let (places, is_certain) = self.places(lookup);
        let held = std::cell::Cell::new(None);
        let test = &mut |this: &mut Self, index: usize| {
            let value = this.peek(places[index], &lookup.name);
            held.set(Some(value.clone()));
            this.is_unset(&value)
        };
        let count = places.len() - usize::from(is_certain);
        self.choose(
            count,
            false,
            test,
            &mut |this, index, _| match places.get(index) {
                Some(&place) => found(this, place, held.take().filter(|_| index < count)),
                None => missing(this),
            },
        )
    }

    pub(super) fn read_name(&mut self, lookup: &'p Lookup) -> Val {
        let (places, is_certain) = self.places(lookup);
        if let ([Place::Variable(frame, id)], true) = (&places[..], is_certain) {
            return self.read_variable(*frame, *id);
        }
        let found = |this: &mut Self, place, held: Option<Val>| match place {
            Place::Variable(frame, id) => this.read_variable(frame, id),
            Place::Box(_) => {
                let value = held.unwrap_or_else(|| this.peek(place, &lookup.name));
                this.present(value)
            }
        };
        self.search(lookup, found, |this| match &lookup.fallback {
            Some(fallback) => this.expression(fallback),
            None => this.missing(lookup),
        })
    }

    fn missing(&mut self, lookup: &Lookup) -> Val {
        self.call_primitive("missing", &[&Val::plain(Atom::text(&lookup.name))])
    }

    pub(super) fn up(&mut self, updates: &'p [(Lookup, Expr)]) -> Val {
        let values: Vec<_> = updates.iter().map(|(_, e)| self.expression(e)).collect();
        // It sets all its names or none, so the later ones are looked for before the first is set.
        if updates.iter().skip(1).any(|(l, _)| !self.places(l).1) {
            for (lookup, _) in updates {
                self.search(lookup, |_, _, _| Val::NULL, |this| this.missing(lookup));
            }
        }
        for ((lookup, _), value) in updates.iter().zip(&values) {
            let set = |this: &mut Self, place, _| {
                this.write(place, &lookup.name, value);
                Val::NULL
            };
            self.search(lookup, set, |this| this.missing(lookup));
        }
        Val::NULL
    }
}
