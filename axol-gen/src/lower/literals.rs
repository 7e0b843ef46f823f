//! Box literals. A big one is emitted as data, which rustc compiles far faster than code.
//!
//! What is not constant in it is a hole, which is filled when the box is built. Nothing can see the box
//! before that, so its values are simply evaluated first, in order. Long lists of arguments and long
//! templates are built the same way.

use std::slice;
use std::sync::Arc;

use foldhash::HashMap;

use super::arguments::{Arguments, LONGEST_LISTED_LITERAL, Listed};
use super::{Lowerer, Val};
use crate::ir::code::{Atom, Data, Op};
use crate::resolve::program::{Expr, Item, Literal, Text};

/// These count the items at every depth.
const LARGEST_CONSTANT_IN_CODE: usize = 12;
pub(super) const LARGEST_LITERAL_IN_CODE: usize = 128;
/// The data is cut into stretches at about this many holes, so that they are not all live at once.
const MOST_HOLES: usize = 32;

/// Items that will be built in one step.
#[derive(Default)]
struct Stretch {
    positional: Vec<Data>,
    keyed: Vec<(Text, Data)>,
    holes: Vec<Val>,
    /// The hole of each name that has been read since code last ran.
    names: HashMap<Text, usize>,
}

impl Stretch {
    fn hole(&mut self, value: Val) -> Data {
        self.holes.push(value);
        Data::Hole(self.holes.len() - 1)
    }
}

impl<'p> Lowerer<'p> {
    pub(super) fn box_literal(&mut self, items: &'p [Item]) -> Val {
        let size = Size::of(items);
        let largest = match size.holes {
            0 => LARGEST_CONSTANT_IN_CODE,
            _ => LARGEST_LITERAL_IN_CODE,
        };
        if size.items <= largest {
            let mut all = self.items(Listed::default(), items, LONGEST_LISTED_LITERAL);
            return self.make_real(&mut all);
        }
        let mut all = Arguments::Listed(Listed::default());
        self.add_as_data(&mut all, items);
        self.make_real(&mut all)
    }

    pub(super) fn add_as_data(&mut self, all: &mut Arguments, items: &'p [Item]) {
        let mut stretch = Stretch::default();
        for item in items {
            if !is_listed(item) {
                self.flush(all, &mut stretch);
                self.make_real(all);
                self.add_items(all, slice::from_ref(item));
                continue;
            }
            let value = self.data(item.value(), &mut stretch);
            match item.name() {
                Some(key) => stretch.keyed.push((key.clone(), value)),
                None => stretch.positional.push(value),
            }
            if stretch.holes.len() >= MOST_HOLES {
                self.flush(all, &mut stretch);
            }
        }
        self.flush(all, &mut stretch);
    }

    /// Joins a box of the parts. Each is shown at once, since a later one may change it.
    pub(super) fn long_template(&mut self, parts: &'p [Expr]) -> Val {
        let (mut all, mut stretch) = (Arguments::Listed(Listed::default()), Stretch::default());
        for part in parts {
            let filled = stretch.holes.len();
            let data = match part {
                Expr::Literal(literal) if is_constant(part) => Data::Literal(literal.clone()),
                _ => self.hole_for(part, &mut stretch),
            };
            if let Some(new) = stretch.holes.get_mut(filled) {
                *new = self.call_primitive("str", &[new]);
            }
            if self.program.defines_str {
                stretch.names.clear();
            }
            stretch.positional.push(data);
            if stretch.holes.len() >= MOST_HOLES {
                self.flush(&mut all, &mut stretch);
            }
        }
        self.flush(&mut all, &mut stretch);
        let parts = self.make_real(&mut all);
        self.call_primitive("join", &[&parts, &Val::plain(Atom::text(&"".into()))])
    }

    /// Adds a stretch to the items before it, and starts the next.
    fn flush(&mut self, all: &mut Arguments, stretch: &mut Stretch) {
        let stretch = std::mem::take(stretch);
        if stretch.positional.is_empty() && stretch.keyed.is_empty() {
            return;
        }
        let data = Data::Box(stretch.positional, stretch.keyed);
        let made = self.apply(Op::Data(Arc::new(data)), &stretch.holes);
        if matches!(all, Arguments::Listed(listed) if listed.values().next().is_none()) {
            *all = Arguments::Boxed(made);
        } else {
            let into = self.make_real(all);
            self.apply(Op::Spread, [&into, &made]);
        }
    }

    fn data(&mut self, expr: &'p Expr, stretch: &mut Stretch) -> Data {
        match expr {
            Expr::Literal(literal) if is_constant(expr) => Data::Literal(literal.clone()),
            Expr::Box(items)
                if items.iter().all(is_listed) && Size::of(items).holes <= MOST_HOLES =>
            {
                let (mut positional, mut keyed) = (Vec::new(), Vec::new());
                for item in items {
                    let value = self.data(item.value(), stretch);
                    match item.name() {
                        Some(key) => keyed.push((key.clone(), value)),
                        None => positional.push(value),
                    }
                }
                Data::Box(positional, keyed)
            }
            _ => self.hole_for(expr, stretch),
        }
    }

    fn hole_for(&mut self, expr: &'p Expr, stretch: &mut Stretch) -> Data {
        if let Expr::Name(lookup) = expr {
            if let Some(&index) = stretch.names.get(&lookup.name) {
                return Data::Hole(index);
            }
            let index = stretch.holes.len();
            stretch.names.insert(lookup.name.clone(), index);
        } else {
            stretch.names.clear();
        }
        let value = self.expression(expr);
        stretch.hole(value)
    }
}

/// Whether its place is known when compiling.
fn is_listed(item: &Item) -> bool {
    matches!(item, Item::Positional(_)) || item.name().is_some()
}

fn is_constant(expr: &Expr) -> bool {
    matches!(expr, Expr::Literal(literal) if !matches!(literal, Literal::Builtin(_)))
}

/// Counts at every depth of a literal.
#[derive(Default)]
struct Size {
    items: usize,
    holes: usize,
}

impl Size {
    fn of(items: &[Item]) -> Self {
        let mut size = Self::default();
        for item in items {
            size.items += 1;
            match item.value() {
                _ if !is_listed(item) => size.holes += 1,
                Expr::Box(items) => {
                    let inner = Self::of(items);
                    size.items += inner.items;
                    size.holes += inner.holes;
                }
                value => size.holes += usize::from(!is_constant(value)),
            }
        }
        size
    }
}
