//! Lists of items: the arguments of a call, and box literals.

use super::literals::LARGEST_LITERAL_IN_CODE;
use super::{Lowerer, Val};
use crate::ir::code::{Atom, Op};
use crate::ir::shape::Shape;
use crate::resolve::program::{Expr, Item, Key, Literal, Text};

/// A literal with more items than this is filled one at a time, so that they are not all live at once.
pub(super) const LONGEST_LISTED_LITERAL: usize = 64;

#[derive(Clone)]
pub(super) enum Arguments {
    /// No box exists: the items are known one by one.
    Listed(Listed),
    /// As `Listed`, and already checked against the function's pattern.
    Bound(Listed),
    Boxed(Val),
}

#[derive(Clone, Default)]
pub(super) struct Listed {
    pub positional: Vec<Val>,
    pub keyed: Vec<(Text, Val)>,
}

impl Listed {
    pub fn of(positional: Vec<Val>) -> Self {
        let keyed = Vec::new();
        Self { positional, keyed }
    }

    pub fn get(&self, key: &Key) -> Option<&Val> {
        match key {
            Key::Position(index) => {
                let start = if *index < 0 { self.positional.len() } else { 0 };
                let index = start.checked_add_signed(isize::try_from(*index).ok()?)?;
                self.positional.get(index)
            }
            Key::Name(name) => self
                .keyed
                .iter()
                .find(|(key, _)| key == name)
                .map(|(_, v)| v),
        }
    }

    pub fn take(&mut self, name: &str) -> Option<Val> {
        let index = self.keyed.iter().position(|(key, _)| &**key == name)?;
        Some(self.keyed.remove(index).1)
    }

    pub fn keys(&self) -> Vec<Text> {
        self.keyed.iter().map(|(key, _)| key.clone()).collect()
    }

    pub fn values(&self) -> impl Iterator<Item = &Val> {
        let keyed = self.keyed.iter().map(|(_, val)| val);
        self.positional.iter().chain(keyed)
    }
}

impl<'p> Lowerer<'p> {
    /// Evaluates items after those in `so_far`. They stay listed until one needs a real box.
    pub(super) fn items(&mut self, so_far: Listed, items: &'p [Item], longest: usize) -> Arguments {
        let mut all = Arguments::Listed(so_far);
        if items.len() > LARGEST_LITERAL_IN_CODE {
            self.add_as_data(&mut all, items);
            return all;
        }
        let (listed, rest) = items.split_at(longest.min(items.len()));
        self.add_items(&mut all, listed);
        if !rest.is_empty() {
            self.make_real(&mut all);
            self.add_items(&mut all, rest);
        }
        all
    }

    pub(super) fn add_items(&mut self, all: &mut Arguments, items: &'p [Item]) {
        for item in items {
            match item {
                Item::Positional(value) => {
                    let value = self.expression(value);
                    self.add_positional(all, value.optional(false));
                }
                Item::Keyed(key, value) => {
                    let (key, value) = (self.expression(key), self.expression(value));
                    self.add_keyed(all, key, value);
                }
                Item::Spread(source) => match self.opened(source) {
                    Arguments::Listed(listed) | Arguments::Bound(listed) => {
                        self.add_listed(all, listed);
                    }
                    Arguments::Boxed(source) => {
                        let into = self.make_real(all);
                        self.apply(Op::Spread, [&into, &source]);
                    }
                },
            }
        }
    }

    /// Evaluates something whose items are about to be taken out, without making a box if it can.
    pub(super) fn opened(&mut self, source: &'p Expr) -> Arguments {
        match source {
            Expr::Arguments(scope) => self.frames[self.frame_of(*scope)].arguments.clone(),
            Expr::Box(items) if self.is_optimizing() => {
                self.items(Listed::default(), items, LONGEST_LISTED_LITERAL)
            }
            _ => Arguments::Boxed(self.expression(source)),
        }
    }

    fn add_listed(&mut self, all: &mut Arguments, listed: Listed) {
        for value in listed.positional {
            self.add_positional(all, value);
        }
        for (key, value) in listed.keyed {
            self.add_keyed(all, Val::plain(Atom::text(&key)), value);
        }
    }

    fn add_positional(&mut self, all: &mut Arguments, value: Val) {
        match all {
            Arguments::Listed(listed) | Arguments::Bound(listed) => listed.positional.push(value),
            Arguments::Boxed(into) => _ = self.call_primitive("push", &[into, &value]),
        }
    }

    fn add_keyed(&mut self, all: &mut Arguments, key: Val, value: Val) {
        if value.is_optional && value.atom == Atom::Unset {
            return;
        }
        if let (Arguments::Listed(listed), Some(Literal::Str(name))) = (&mut *all, key.literal()) {
            match listed.keyed.iter_mut().find(|(key, _)| key == name) {
                None => return listed.keyed.push((name.clone(), value)),
                Some((_, earlier)) if !value.is_optional && !earlier.is_optional => {
                    return *earlier = value;
                }
                Some(_) => {}
            }
        }
        let into = self.make_real(all);
        self.if_present(&value, |this, value| match key.literal() {
            Some(Literal::Str(name)) => _ = this.apply(Op::SetField(name.clone()), [&into, &value]),
            _ => _ = this.call_primitive("set", &[&into, &key, &value]),
        });
    }

    fn if_present(&mut self, value: &Val, mut then: impl FnMut(&mut Self, Val)) {
        if !value.is_optional {
            return then(self, value.clone());
        }
        let is_absent = self.is_unset(value);
        self.when(&is_absent, false, |this| {
            let value = this.present(value.clone());
            then(this, value);
        });
    }

    /// The box of these items, which they are from now on.
    pub(super) fn make_real(&mut self, all: &mut Arguments) -> Val {
        let mut listed = match std::mem::replace(all, Arguments::Boxed(Val::NULL)) {
            Arguments::Listed(listed) | Arguments::Bound(listed) => listed,
            Arguments::Boxed(real) => {
                *all = Arguments::Boxed(real.clone());
                return real;
            }
        };
        let certain = listed.keyed.iter().take_while(|(_, val)| !val.is_optional);
        let doubtful = Listed {
            positional: Vec::new(),
            keyed: listed.keyed.split_off(certain.count()),
        };
        let real = self.apply(Op::NewBox(Shape::of(listed.keys())), listed.values());
        *all = Arguments::Boxed(real.clone());
        self.add_listed(all, doubtful);
        real
    }

    pub(super) fn box_of(&mut self, listed: Listed) -> Val {
        self.make_real(&mut Arguments::Listed(listed))
    }
}
