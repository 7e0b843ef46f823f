//! What is known of a value, and of running some code.

use super::Analysis;
use super::heap::{ClassId, ESCAPED};
use crate::ir::code::{Atom, Effects, FunctionId, Var};
use crate::ir::types::Type;
use crate::ir::{MAIN, Takes};

/// A value that may be more functions than this is treated as any function.
const MOST_FUNCTIONS: usize = 64;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Fact {
    pub ty: Type,
    /// Set if it may be a box.
    pub class: Option<ClassId>,
    /// Sorted.
    pub functions: Vec<FunctionId>,
    /// It may be any function that has escaped, or one of the runtime's.
    pub is_unknown_function: bool,
    /// It may be a function that is bound to a `$me`.
    pub is_bound: bool,
}

impl Fact {
    /// Any value of these types, which the analysis knows nothing more of.
    pub fn of(ty: Type) -> Self {
        Self {
            ty,
            class: ty.contains(Type::BOX).then_some(ESCAPED),
            is_unknown_function: ty.contains(Type::FUNC),
            ..Self::default()
        }
    }

    pub fn any() -> Self {
        Self::of(Type::ANY)
    }

    pub fn boxed(class: ClassId) -> Self {
        Self {
            ty: Type::BOX,
            class: Some(class),
            ..Self::default()
        }
    }

    pub fn function(function: FunctionId) -> Self {
        Self {
            ty: Type::FUNC,
            functions: vec![function],
            ..Self::default()
        }
    }

    /// The part of it that has these types.
    pub fn only(mut self, ty: Type) -> Self {
        self.ty &= ty;
        self.class = self.class.filter(|_| ty.contains(Type::BOX));
        if !ty.contains(Type::FUNC) {
            (self.functions, self.is_unknown_function, self.is_bound) = (Vec::new(), false, false);
        }
        self
    }

    /// Adds types that are neither boxes nor functions.
    pub fn or(mut self, ty: Type) -> Self {
        self.ty |= ty;
        self
    }
}

/// What running some code may do.
#[derive(Clone, Debug, Default)]
pub(super) struct Impact {
    effects: Effects,
    waits: bool,
    /// The marks that a yield may be on its way to.
    pub marks: Vec<Var>,
    /// The marks that it may open, and that a yield may then stop at.
    pub opens: Vec<Var>,
}

impl Impact {
    pub fn of(effects: Effects) -> Self {
        Self {
            effects,
            ..Self::default()
        }
    }

    pub fn waiting() -> Self {
        Self {
            waits: true,
            ..Self::of(Effects::FAILS | Effects::ACTS)
        }
    }

    pub fn effects(&self) -> Effects {
        match self.waits || !self.marks.is_empty() {
            true => self.effects | Effects::PAUSES,
            false => self.effects,
        }
    }

    pub fn add_effects(&mut self, effects: Effects) {
        self.effects |= effects;
    }

    pub fn remove_effects(&mut self, effects: Effects) {
        self.effects -= effects;
    }

    /// Adds what `other` may do, and says whether any of it is new.
    pub fn absorb(&mut self, other: &Self) -> bool {
        let summary = |it: &Self| (it.effects, it.waits, it.marks.len(), it.opens.len());
        let before = summary(self);
        self.effects |= other.effects;
        self.waits |= other.waits;
        add_tokens(&mut self.marks, &other.marks);
        add_tokens(&mut self.opens, &other.opens);
        before != summary(self)
    }

    /// Leaves the code under a mark, and says whether a yield may stop there.
    pub fn close_mark(&mut self, token: Var) -> bool {
        let is_sought = self.marks.contains(&token);
        // If the code under it can open it again, a yield may be on its way to an outer run.
        if is_sought && !self.opens.contains(&token) {
            self.marks.retain(|&mark| mark != token);
            self.opens.push(token);
        }
        is_sought
    }
}

fn add_tokens(tokens: &mut Vec<Var>, more: &[Var]) {
    if !more.is_empty() {
        tokens.extend(more);
        tokens.sort();
        tokens.dedup();
    }
}

impl Analysis<'_> {
    pub(super) fn fact(&self, atom: &Atom) -> Fact {
        match atom {
            Atom::Var(var) => self.variables[*var].clone(),
            constant => Fact::of(Type::of_constant(constant)),
        }
    }

    /// Adds `from` to `into`, and says whether that grew. Classes that meet are merged later, by
    /// [`Self::settle`].
    pub(super) fn join(&mut self, into: &mut Fact, from: &Fact) -> bool {
        let summary = |fact: &Fact| {
            let count = fact.functions.len();
            (fact.ty, count, fact.is_unknown_function, fact.is_bound)
        };
        let before = summary(into);
        into.ty |= from.ty;
        into.is_unknown_function |= from.is_unknown_function;
        into.is_bound |= from.is_bound;
        match (into.class, from.class) {
            (Some(one), Some(other)) => self.heap.meet(one, other),
            (one, other) => into.class = one.or(other),
        }
        for &function in &from.functions {
            let is_covered = into.is_unknown_function && self.functions[function].has_escaped;
            match into.functions.binary_search(&function) {
                Err(_) if into.functions.len() == MOST_FUNCTIONS => {
                    into.is_unknown_function = true;
                    self.escape_function(function);
                }
                Err(at) if !is_covered => into.functions.insert(at, function),
                _ => {}
            }
        }
        before != summary(into)
    }

    pub(super) fn union(&mut self, mut one: Fact, other: &Fact) -> Fact {
        self.join(&mut one, other);
        one
    }

    /// Adds `fact` to the one that `place` picks.
    pub(super) fn flow_to(&mut self, fact: &Fact, place: impl Fn(&mut Self) -> &mut Fact) {
        let mut held = place(self).clone();
        if self.join(&mut held, fact) {
            // Joining can make a function escape, which may have added to this very place.
            let meanwhile = place(self).clone();
            *place(self) = self.union(held, &meanwhile);
            self.note(true);
        }
    }

    pub(super) fn flow(&mut self, var: Var, fact: &Fact) {
        self.flow_to(fact, |this| &mut this.variables[var]);
    }

    /// Hands a value to code that the analysis cannot see.
    pub(super) fn escape(&mut self, fact: &Fact) {
        if let Some(class) = fact.class {
            self.heap.meet(class, ESCAPED);
        }
        for &function in &fact.functions {
            self.escape_function(function);
        }
    }

    pub(super) fn escape_function(&mut self, id: FunctionId) {
        if std::mem::replace(&mut self.functions[id].has_escaped, true) {
            return;
        }
        self.note(true);
        self.functions[id].is_root = true;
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
}
