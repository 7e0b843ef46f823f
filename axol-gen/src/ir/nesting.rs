//! Which function makes which, and so which function each variable belongs to.

use std::collections::BTreeSet;

use super::code::{FunctionId, Op, Var, walk};
use super::{Ir, MAIN};
use crate::base::table::Table;

#[derive(Clone, Default)]
pub struct Usage {
    /// The functions that mention it, without repeats in a row.
    pub mentioned_in: Vec<FunctionId>,
    pub reads: u32,
    /// A call counts as one, for a parameter.
    pub assignments: u32,
    /// The function literal that its last assignment evaluates.
    closure: Option<FunctionId>,
}

impl Usage {
    pub fn is_shared(&self) -> bool {
        self.mentioned_in.len() > 1
    }
}

pub struct Nesting {
    pub usage: Table<Var, Usage>,
    /// The function that makes each, and how many are around it. A variant goes with its original.
    makers: Table<FunctionId, Option<(FunctionId, u32)>>,
    /// The innermost function that holds all the mentions of each variable.
    pub owners: Table<Var, Option<FunctionId>>,
    /// The variables that each function, or one inside it, uses from outside. It shares them with its variants.
    pub free: Table<FunctionId, BTreeSet<Var>>,
    pub variants: Table<FunctionId, Vec<FunctionId>>,
}

impl Nesting {
    pub fn of(ir: &Ir) -> Self {
        let mut nesting = Self {
            usage: ir.variables.parallel(),
            makers: ir.functions.parallel(),
            owners: ir.variables.parallel(),
            free: ir.functions.parallel(),
            variants: ir.functions.parallel(),
        };
        for (id, function) in ir.functions.iter() {
            if let Some(original) = function.original.filter(|_| function.body.is_some()) {
                nesting.variants[original].push(id);
            }
        }
        nesting.gather(ir);
        nesting.find_owners();
        nesting.share_with_variants();
        nesting
    }

    pub fn is_made(&self, function: FunctionId) -> bool {
        function == MAIN || self.makers[function].is_some()
    }

    pub fn maker(&self, function: FunctionId) -> Option<FunctionId> {
        self.makers[function].map(|(maker, _)| maker)
    }

    /// Whether a function is `outer`, or is made inside it.
    pub fn is_within(&self, function: FunctionId, outer: FunctionId) -> bool {
        std::iter::successors(Some(function), |&inner| self.maker(inner)).any(|it| it == outer)
    }

    /// The function that a variable always holds.
    pub fn closure_in(&self, ir: &Ir, var: Var) -> Option<FunctionId> {
        let usage = &self.usage[var];
        (usage.closure).filter(|_| usage.assignments == 1 && !ir.variables[var].is_exposed)
    }

    /// Which functions need no closure: they use only variables that `is_global` and each other. All start
    /// as such, so that functions which use only each other stay so.
    pub fn closed_functions(
        &self,
        ir: &Ir,
        needs_identity: impl Fn(FunctionId) -> bool,
        is_global: impl Fn(Var) -> bool,
    ) -> Table<FunctionId, bool> {
        let mut is_closed: Table<FunctionId, bool> = self.free.iter().map(|_| true).collect();
        let mut users: Table<FunctionId, Vec<FunctionId>> = self.free.parallel();
        let mut open = Vec::new();
        for (id, free) in self.free.iter() {
            let mut needs_closure = needs_identity(ir.original_of(id));
            for &var in free.iter().filter(|&&var| !is_global(var)) {
                match self.closure_in(ir, var) {
                    Some(used) => users[used].push(id),
                    None => needs_closure = true,
                }
            }
            open.extend(needs_closure.then_some(id));
        }
        while let Some(id) = open.pop() {
            is_closed[id] = false;
            open.append(&mut users[id]);
        }
        is_closed
    }

    fn gather(&mut self, ir: &Ir) {
        let mut pending = vec![(MAIN, 0)];
        while let Some((id, depth)) = pending.pop() {
            let (function, usage) = (&ir.functions[id], &mut self.usage);
            for input in function.inputs().filter(|_| function.body.is_some()) {
                usage[input].mentioned_in.push(id);
                usage[input].assignments += 1;
            }
            walk(function.statements(), &mut |stmt| {
                stmt.reads().for_each(|var| usage[var].reads += 1);
                for var in stmt.reads().chain(stmt.dest()) {
                    if usage[var].mentioned_in.last() != Some(&id) {
                        usage[var].mentioned_in.push(id);
                    }
                }
                let Some(dest) = stmt.dest() else { return };
                usage[dest].assignments += 1;
                if let Some(&Op::Closure(made)) = stmt.op() {
                    usage[dest].closure = Some(made);
                    for &made in self.variants[made].iter().chain([&made]) {
                        self.makers[made] = Some((id, depth + 1));
                        pending.push((made, depth + 1));
                    }
                }
            });
        }
    }

    /// The innermost function that is, or makes, both.
    fn common_maker(&self, mut one: FunctionId, mut other: FunctionId) -> FunctionId {
        while one != other {
            let depth = |function| self.makers[function].map_or(0, |(_, depth)| depth);
            let deeper = match depth(one) >= depth(other) {
                true => &mut one,
                false => &mut other,
            };
            *deeper = self.maker(*deeper).unwrap_or(MAIN);
        }
        one
    }

    fn find_owners(&mut self) {
        for var in self.usage.ids() {
            let users = self.usage[var].mentioned_in.iter().copied();
            let owner = (users.clone()).reduce(|one, other| self.common_maker(one, other));
            self.owners[var] = owner;
            for mut user in users {
                while Some(user) != owner && self.free[user].insert(var) {
                    user = self.makers[user].map_or(MAIN, |(maker, _)| maker);
                }
            }
        }
    }

    fn share_with_variants(&mut self) {
        for (original, variants) in self.variants.iter().filter(|(_, it)| !it.is_empty()) {
            let family = || variants.iter().copied().chain([original]);
            let free: BTreeSet<Var> = family().flat_map(|it| &self.free[it]).copied().collect();
            family().for_each(|it| self.free[it].clone_from(&free));
        }
    }
}
