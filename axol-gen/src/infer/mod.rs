//! Finds what each variable may hold and what each call may do, across the whole program.
//!
//! Every variable has one [`Fact`]: a set of kinds, the functions that it may be, and the *origins* of the
//! boxes that it may be. An origin is one place that makes boxes, and knows what they hold under each key.
//! Facts start empty and only grow. The analysis walks the code that it can reach, lets values flow into
//! variables, parameters and origins, and repeats until nothing changes. It skips an arm whose test cannot
//! come out that way, so the library's general code costs nothing where it is not needed, and inside an
//! arm it knows what the test has shown.
//!
//! Values flow one way, as in Andersen's analysis: that two boxes meet in a variable says nothing of either.
//! A box that goes where the analysis cannot follow *leaks*. It may come back as
//! [`UNKNOWN`](crate::ir::facts::UNKNOWN), so it gets whatever the program stores through that, and no more.
//! A function that leaks may be called with anything.
//!
//! A last walk writes the results into the IR, and removes what was found to be dead. The optimiser then
//! uses them to make the code more definite, and runs the analysis again.

mod boxes;
mod calls;
mod control;
mod flow;
mod generators;
mod heap;
mod impact;
mod leaks;
mod narrowing;
mod packing;
mod primitives;
mod rewrite;
mod steps;

use foldhash::{HashMap, HashSet};

use self::heap::Birthplace;
use self::impact::Impact;
use self::narrowing::Narrowing;
use crate::base::table::Table;
use crate::ir::code::{Atom, Effects, FunctionId, Label, SiteId, Var};
use crate::ir::facts::{Fact, OriginId, Set, UNKNOWN};
use crate::ir::nesting::Nesting;
use crate::ir::{Ir, MAIN};

/// A value that may be more functions than this, or boxes of more origins, is treated as unknown.
const MOST_ALTERNATIVES: usize = 64;

/// Without `optimize`, every box and function is unknown, so that calls and reads take the general path.
pub fn infer(ir: &mut Ir, optimize: bool) {
    let mut analysis = Analysis {
        variables: ir.variables.parallel(),
        functions: ir.functions.parallel(),
        narrowing: Narrowing::new(ir, &Nesting::of(ir)),
        ir,
        origins: HashMap::default(),
        is_blind: !optimize,
        outside: Outside::default(),
        roots: Vec::new(),
        returned: Fact::default(),
        thrown: Fact::default(),
        passed_on: Fact::default(),
        needed_marks: HashSet::default(),
        reached_labels: HashSet::default(),
        meetings: Vec::new(),
        place: Place::default(),
        round: 0,
        changes: 0,
        is_final: false,
    };
    analysis.start();
    analysis.solve();
    analysis.finish();
}

struct Analysis<'ir> {
    ir: &'ir mut Ir,
    variables: Table<Var, Fact>,
    functions: Table<FunctionId, Summary>,
    origins: HashMap<Birthplace, OriginId>,
    narrowing: Narrowing,
    is_blind: bool,
    outside: Outside,
    /// The functions that may be called from outside the program's code, in order.
    roots: Vec<FunctionId>,
    /// What any unwinding `return` carries.
    returned: Fact,
    /// What any `catch` may give.
    thrown: Fact,
    /// What blocks yield to the functions around them.
    passed_on: Fact,
    /// The tokens of the marks that something may look for.
    needed_marks: HashSet<Var>,
    reached_labels: HashSet<Label>,
    /// Origins that one step treats alike, and so had better be packed alike.
    meetings: Vec<Set<OriginId>>,
    place: Place,
    round: u32,
    /// Grows whenever anything is learnt.
    changes: u64,
    is_final: bool,
}

/// Where the walk is.
#[derive(Clone, Copy, Default)]
struct Place {
    function: Option<FunctionId>,
    /// The last statement of the program that it has passed.
    site: Option<SiteId>,
}

/// What is known of one function.
#[derive(Default)]
struct Summary {
    result: Fact,
    /// What a call of it may do to its caller.
    impact: Impact,
    /// The last round in which it was walked, or 0.
    round: u32,
    has_leaked: bool,
    is_root: bool,
    is_called_indirectly: bool,
    is_compared: bool,
    /// A `return(from=...)` may name it.
    is_sought: bool,
    is_generator: bool,
}

/// What is true of some code that the analysis cannot see, or of a function that such code may call.
#[derive(Default)]
struct Outside {
    impact: Impact,
    has_jumps: bool,
    /// The program may get hold of a `$next` or of `pause`, and so throw what ends a generator.
    has_ends: bool,
    /// It is the `$str` of a box.
    shows_boxes: bool,
    uses_me: bool,
    is_sought: bool,
    is_generator: bool,
    /// It may hand on the errors that it catches.
    sees_errors: bool,
    /// It may change any box that has leaked.
    meddles: bool,
}

impl Analysis<'_> {
    fn start(&mut self) {
        self.start_heap();
        if self.ir.is_embedded {
            // Values from other macros, compiled apart, can do anything.
            self.outside = Outside {
                impact: Impact::waiting(),
                has_jumps: true,
                shows_boxes: true,
                uses_me: true,
                is_generator: true,
                ..Outside::default()
            };
        }
        if self.ir.is_embedded || self.is_blind {
            self.let_outside_meddle();
        }
        self.leak_function(MAIN);
    }

    fn solve(&mut self) {
        loop {
            let before = self.changes;
            self.round += 1;
            let mut next = 0;
            while let Some(&function) = self.roots.get(next) {
                if self.functions[function].round < self.round {
                    self.visit(function);
                }
                next += 1;
            }
            for function in self.functions.ids() {
                if (1..self.round).contains(&self.functions[function].round) {
                    self.visit(function);
                }
            }
            self.reach_what_has_leaked();
            if self.changes == before {
                return;
            }
        }
    }

    fn finish(&mut self) {
        self.is_final = true;
        for function in self.functions.ids() {
            match self.functions[function].round {
                0 => self.ir.functions[function].body = None,
                _ => self.visit(function),
            }
        }
        for (id, summary) in self.functions.iter() {
            let function = &mut self.ir.functions[id];
            function.result = summary.result.clone();
            function.effects = summary.impact.effects();
            function.is_called_indirectly = summary.is_called_indirectly || summary.is_root;
            function.is_compared = summary.is_compared || summary.is_sought;
        }
        for var in self.variables.ids() {
            let fact = std::mem::take(&mut self.variables[var]);
            let is_named = self.ir.variables[var].name.is_some();
            self.ir.variables[var].may_own_resource = is_named && self.may_own_resource(&fact, 2);
            self.ir.variables[var].fact = fact;
        }
        packing::choose(&mut self.ir.origins, &self.meetings);
    }

    /// Walks a function until that teaches nothing new, unless it is being walked already.
    fn visit(&mut self, function: FunctionId) {
        let Some(mut body) = self.ir.functions[function].body.take() else {
            return;
        };
        self.functions[function].round = self.round;
        let place = self.place;
        self.place.function = Some(function);
        self.until_stable(|this| {
            let mut impact = Impact::default();
            let caller = this.narrowing.enter_function();
            this.block(function, &mut body, &mut impact);
            this.narrowing.leave_function(caller);
            if impact.effects().contains(Effects::CALLS) {
                // It checks the stack.
                impact.add_effects(Effects::FAILS);
            }
            this.summarize(function, &impact);
        });
        self.place = place;
        self.ir.functions[function].body = Some(body);
    }

    fn summarize(&mut self, function: FunctionId, impact: &Impact) {
        let summary = &mut self.functions[function];
        let mut learnt = summary.impact.absorb(impact);
        if (summary.has_leaked || summary.is_generator) && function != MAIN {
            learnt |= self.outside.impact.absorb(&summary.impact);
        }
        let result = summary.result.clone();
        if summary.has_leaked {
            self.leak(&result);
        } else if summary.is_generator {
            // What it returns ends up in the error that ends the generator.
            let own = self.generator_of(function);
            self.leak(&result.only_origins(|&origin| origin != own));
        }
        self.note(learnt);
    }

    fn fact(&self, atom: &Atom) -> Fact {
        match atom {
            Atom::Var(var) => (self.narrowing.fact(*var))
                .unwrap_or(&self.variables[*var])
                .clone(),
            constant => Fact::of_constant(constant),
        }
    }

    fn flow(&mut self, var: Var, fact: &Fact) {
        self.flow_to(fact, |this| &mut this.variables[var]);
    }

    /// Adds `fact` to the one that `place` picks.
    fn flow_to(&mut self, fact: &Fact, place: impl Fn(&mut Self) -> &mut Fact) {
        let site = self.place.site;
        let held = place(self);
        let (mut fact, mut surplus) = (std::borrow::Cow::Borrowed(fact), Fact::default());
        if is_too_many(&held.origins, &fact.origins) {
            surplus.origins =
                std::mem::replace(&mut fact.to_mut().origins, Set::from_iter([UNKNOWN]));
        }
        if is_too_many(&held.functions, &fact.functions) {
            surplus.functions = std::mem::take(&mut fact.to_mut().functions);
            fact.to_mut().is_unknown_function = true;
        }
        let has_grown = held.add(&fact);
        if has_grown && held.is_dynamic() {
            held.blame = held.blame.or(site);
        }
        self.note(has_grown);
        self.leak(&surplus);
    }

    fn until_stable(&mut self, mut walk: impl FnMut(&mut Self)) {
        loop {
            let before = self.changes;
            walk(self);
            if self.changes == before || self.is_final {
                return;
            }
        }
    }

    fn note(&mut self, is_news: bool) {
        self.changes += u64::from(is_news);
    }

    /// Sets the flag that `flag` picks, and says whether that is news.
    fn raise(&mut self, flag: impl FnOnce(&mut Self) -> &mut bool) -> bool {
        let is_news = !std::mem::replace(flag(self), true);
        self.note(is_news);
        is_news
    }
}

fn is_too_many<T: Ord>(held: &[T], more: &[T]) -> bool {
    let new = || {
        more.iter()
            .filter(|it| held.binary_search(it).is_err())
            .count()
    };
    held.len() + more.len() > MOST_ALTERNATIVES
        && new() > MOST_ALTERNATIVES.saturating_sub(held.len())
}
