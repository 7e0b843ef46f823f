//! Finds what each variable may hold and what each call may do, across the whole program.
//!
//! Every variable has one [`Fact`]: a set of kinds, the functions that it may be, and a class of boxes.
//! Facts start empty and only grow. The analysis walks the code that it can reach, lets values flow into
//! variables, parameters and classes, and repeats until nothing changes. It skips an arm whose test cannot
//! come out that way, so the library's general code costs nothing where it is not needed.
//!
//! Boxes that meet in one variable join one class, as in Steensgaard's analysis, which keeps the time near
//! linear. A class knows what its boxes hold under each constant key. Whatever is handed to code that the
//! analysis cannot see *escapes*: such a box may hold anything, and such a function may be called with anything.
//!
//! A last walk writes the results into the IR, and removes what was found to be dead.

mod calls;
mod facts;
mod flow;
mod heap;
mod primitives;
mod steps;

use foldhash::HashSet;

use self::facts::{Fact, Impact};
use self::heap::Heap;
use crate::base::table::Table;
use crate::ir::code::{Effects, FunctionId, Label, Var};
use crate::ir::{Ir, MAIN};

/// Without `optimize`, every box and function escapes, so that calls and reads take the general path.
pub fn infer(ir: &mut Ir, optimize: bool, embedded: bool) {
    let mut analysis = Analysis {
        variables: ir.variables.parallel(),
        functions: ir.functions.parallel(),
        ir,
        heap: Heap::default(),
        is_blind: !optimize,
        outside: Outside::default(),
        roots: Vec::new(),
        returned: Fact::default(),
        needed_marks: HashSet::default(),
        reached_labels: HashSet::default(),
        round: 0,
        changes: 0,
        is_final: false,
    };
    if embedded {
        // Values from other macros, compiled apart, can do anything.
        analysis.outside = Outside {
            impact: Impact::waiting(),
            has_jumps: true,
            shows_boxes: true,
            uses_me: true,
            is_sought: false,
            is_generator: true,
        };
    }
    analysis.escape_function(MAIN);
    analysis.solve();
    analysis.finish();
}

struct Analysis<'ir> {
    ir: &'ir mut Ir,
    variables: Table<Var, Fact>,
    functions: Table<FunctionId, Summary>,
    heap: Heap,
    is_blind: bool,
    outside: Outside,
    /// The functions that may be called from outside the program's code, in order.
    roots: Vec<FunctionId>,
    /// What any unwinding `return` carries.
    returned: Fact,
    /// The tokens of the marks that something may look for.
    needed_marks: HashSet<Var>,
    reached_labels: HashSet<Label>,
    round: u32,
    /// Grows whenever anything is learnt.
    changes: u64,
    is_final: bool,
}

/// What is known of one function.
#[derive(Default)]
struct Summary {
    result: Fact,
    /// What a call of it may do to its caller.
    impact: Impact,
    /// The last round in which it was walked, or 0.
    round: u32,
    has_escaped: bool,
    is_root: bool,
    /// A `return(from=...)` may name it.
    is_sought: bool,
    is_generator: bool,
}

/// What is true of some function that a call of an unknown value may run.
#[derive(Default)]
struct Outside {
    impact: Impact,
    has_jumps: bool,
    /// It is the `$str` of a box.
    shows_boxes: bool,
    uses_me: bool,
    is_sought: bool,
    is_generator: bool,
}

impl Analysis<'_> {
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
            let (summary, function) = (&self.functions[function], &mut self.ir.functions[function]);
            function.result = summary.result.ty;
            function.effects = summary.impact.effects();
            function.is_called_indirectly |= summary.is_root;
        }
        for (var, fact) in self.variables.iter() {
            let variable = &mut self.ir.variables[var];
            variable.ty = fact.ty;
            variable.is_read_only = (fact.class).is_some_and(|it| !self.heap.class(it).is_changed);
            variable.may_own_resource =
                variable.name.is_some() && self.heap.may_own_resource(fact, 2);
        }
    }

    /// Walks a function until that teaches nothing new, unless it is being walked already.
    fn visit(&mut self, function: FunctionId) {
        let Some(mut body) = self.ir.functions[function].body.take() else {
            return;
        };
        self.functions[function].round = self.round;
        self.until_stable(|this| {
            let mut impact = Impact::default();
            this.block(function, &mut body, &mut impact);
            if impact.effects().contains(Effects::CALLS) {
                // It checks the stack.
                impact.add_effects(Effects::FAILS);
            }
            this.summarize(function, &impact);
        });
        self.ir.functions[function].body = Some(body);
    }

    fn summarize(&mut self, function: FunctionId, impact: &Impact) {
        let summary = &mut self.functions[function];
        let mut learnt = summary.impact.absorb(impact);
        if summary.has_escaped || summary.is_generator {
            if function != MAIN {
                learnt |= self.outside.impact.absorb(&summary.impact);
            }
            let result = summary.result.clone();
            self.escape(&result);
        }
        self.note(learnt);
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

    /// Sets the flag that `flag` picks.
    fn raise(&mut self, flag: impl FnOnce(&mut Self) -> &mut bool) {
        let was_set = std::mem::replace(flag(self), true);
        self.note(!was_set);
    }
}
