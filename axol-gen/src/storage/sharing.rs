//! Variables that several functions mention.

use std::collections::BTreeSet;

use crate::base::table::Table;
use crate::ir::code::{FunctionId, Op, Var, walk};
use crate::ir::storage::{Layout, Storage};
use crate::ir::{Ir, MAIN};

/// The function that declares each variable.
pub(super) type Owners = Table<Var, Option<FunctionId>>;

#[derive(Clone, Default)]
struct Usage {
    /// The functions that mention it, without repeats in a row.
    mentioned_in: Vec<FunctionId>,
    set_in: Vec<FunctionId>,
    /// The function literal that its last assignment evaluates.
    closure: Option<FunctionId>,
}

struct Sharing<'ir> {
    ir: &'ir mut Ir,
    usage: Table<Var, Usage>,
    /// The function that makes each, and how many are around it.
    makers: Table<FunctionId, Option<(FunctionId, u32)>>,
    owners: Owners,
    /// The variables that each function, or one inside it, uses from outside.
    free: Table<FunctionId, BTreeSet<Var>>,
}

pub(super) fn analyse(ir: &mut Ir) -> Owners {
    for variable in ir.variables.values_mut() {
        variable.storage = Storage::default();
    }
    for function in ir.functions.values_mut() {
        function.layout = Layout::default();
    }
    let mut sharing = Sharing {
        usage: ir.variables.parallel(),
        makers: ir.functions.parallel(),
        owners: ir.variables.parallel(),
        free: ir.functions.parallel(),
        ir,
    };
    sharing.gather();
    sharing.find_owners();
    sharing.find_statics();
    sharing.find_cells();
    sharing.list_captures();
    sharing.owners
}

impl Sharing<'_> {
    fn gather(&mut self) {
        let mut pending = vec![(MAIN, 0)];
        while let Some((id, depth)) = pending.pop() {
            self.ir.functions[id].layout.is_made = true;
            let (function, usage) = (&self.ir.functions[id], &mut self.usage);
            for input in function.inputs() {
                usage[input].mentioned_in.push(id);
                usage[input].set_in.push(id);
            }
            walk(function.body.as_deref().unwrap_or_default(), &mut |stmt| {
                for var in stmt.reads().chain(stmt.dest()) {
                    if usage[var].mentioned_in.last() != Some(&id) {
                        usage[var].mentioned_in.push(id);
                    }
                }
                let Some(dest) = stmt.dest() else { return };
                usage[dest].set_in.push(id);
                if let Some(&Op::Closure(made)) = stmt.op() {
                    usage[dest].closure = Some(made);
                    self.makers[made] = Some((id, depth + 1));
                    pending.push((made, depth + 1));
                }
            });
        }
    }

    /// The innermost function that is, or makes, both.
    fn common_maker(&self, mut one: FunctionId, mut other: FunctionId) -> FunctionId {
        while one != other {
            let depth = |function| self.makers[function].map_or(0, |(_, depth)| depth);
            let deeper = if depth(one) >= depth(other) {
                &mut one
            } else {
                &mut other
            };
            *deeper = self.makers[*deeper].map_or(MAIN, |(maker, _)| maker);
        }
        one
    }

    fn find_owners(&mut self) {
        for var in self.usage.ids() {
            let users = self.usage[var].mentioned_in.iter().copied();
            let Some(owner) = users
                .clone()
                .reduce(|one, other| self.common_maker(one, other))
            else {
                continue;
            };
            self.owners[var] = Some(owner);
            for mut user in users {
                while user != owner && self.free[user].insert(var) {
                    user = self.makers[user].map_or(MAIN, |(maker, _)| maker);
                }
            }
            let variable = &mut self.ir.variables[var];
            if variable.is_exposed {
                variable.storage = Storage::Cell;
            } else if variable.is_lasting && self.usage[var].mentioned_in.len() > 1 {
                variable.storage = Storage::Global;
            }
        }
    }

    /// The function that a variable always holds.
    fn closure_in(&self, var: Var) -> Option<FunctionId> {
        let usage = &self.usage[var];
        let is_fixed = usage.set_in.len() == 1 && !self.ir.variables[var].is_exposed;
        usage.closure.filter(|_| is_fixed)
    }

    /// A function is static if it uses only globals and static functions. All start as static, so that
    /// functions which use only each other stay so.
    fn find_statics(&mut self) {
        let mut users: Table<FunctionId, Vec<FunctionId>> = self.free.parallel();
        let mut closures = Vec::new();
        for (id, free) in self.free.iter() {
            self.ir.functions[id].layout.is_static = true;
            let mut needs_closure = self.ir.functions[id].is_distinct;
            for &var in free {
                match self.closure_in(var) {
                    _ if self.ir.variables[var].storage == Storage::Global => {}
                    Some(used) => users[used].push(id),
                    None => needs_closure = true,
                }
            }
            closures.extend(needs_closure.then_some(id));
        }
        while let Some(id) = closures.pop() {
            self.ir.functions[id].layout.is_static = false;
            closures.append(&mut users[id]);
        }
        for var in self.usage.ids() {
            if let Some(function) = self.closure_in(var)
                && self.ir.functions[function].layout.is_static
            {
                self.ir.variables[var].storage = Storage::Static(function);
            }
        }
    }

    /// A closure may hold a copy of a variable only if that is never set after the closure is made.
    fn find_cells(&mut self) {
        let mut is_captured: Table<Var, bool> = self.usage.parallel();
        let mut cells = Vec::new();
        for (id, function) in self.ir.functions.iter() {
            walk(function.body.as_deref().unwrap_or_default(), &mut |stmt| {
                cells.extend(
                    stmt.dest()
                        .filter(|&dest| is_captured[dest] || self.owners[dest] != Some(id)),
                );
                let Some(&Op::Closure(made)) = stmt.op() else {
                    return;
                };
                for &var in self.free[made]
                    .iter()
                    .filter(|&&var| self.owners[var] == Some(id))
                {
                    is_captured[var] = true;
                    let sets = self.usage[var].set_in.len();
                    let is_made_here = stmt.dest() == Some(var);
                    let may_change =
                        sets > 1 && (self.ir.variables[var].is_mutable || is_made_here);
                    cells.extend((may_change || sets == 0).then_some(var));
                }
            });
        }
        for var in cells {
            let storage = &mut self.ir.variables[var].storage;
            if *storage == Storage::Local {
                *storage = Storage::Cell;
            }
        }
    }

    fn list_captures(&mut self) {
        for (id, free) in self.free.iter() {
            for &var in free {
                let is_itself = self.closure_in(var) == Some(id);
                let layout = &mut self.ir.functions[id].layout;
                match self.ir.variables[var].storage {
                    Storage::Local if is_itself => layout.own_closure = Some(var),
                    Storage::Local | Storage::Cell => layout.captures.push(var),
                    Storage::Global | Storage::Static(_) => {}
                }
            }
        }
    }
}
