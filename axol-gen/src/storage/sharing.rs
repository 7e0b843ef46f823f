//! Variables that several functions mention.

use crate::base::table::Table;
use crate::ir::Ir;
use crate::ir::code::{FunctionId, Op, Var, walk};
use crate::ir::nesting::Nesting;
use crate::ir::storage::{Layout, Storage};

/// The function that declares each variable.
pub(super) type Owners = Table<Var, Option<FunctionId>>;

struct Sharing<'ir> {
    ir: &'ir mut Ir,
    nesting: Nesting,
}

pub(super) fn analyse(ir: &mut Ir) -> Owners {
    let nesting = Nesting::of(ir);
    let mut sharing = Sharing { ir, nesting };
    sharing.find_globals();
    sharing.find_statics();
    sharing.find_cells();
    sharing.list_captures();
    sharing.nesting.owners
}

impl Sharing<'_> {
    fn find_globals(&mut self) {
        for (var, usage) in self.nesting.usage.iter() {
            let variable = &mut self.ir.variables[var];
            variable.storage = match variable {
                _ if usage.mentioned_in.is_empty() => Storage::Local,
                _ if variable.is_exposed => Storage::Cell,
                _ if variable.is_lasting && usage.is_shared() => Storage::Global,
                _ => Storage::Local,
            };
        }
    }

    /// A function is static if it uses only globals and static functions.
    fn find_statics(&mut self) {
        let (ir, nesting) = (&*self.ir, &self.nesting);
        let is_global = |var: Var| ir.variables[var].storage == Storage::Global;
        let is_static = nesting.closed_functions(ir, |id| ir.functions[id].is_distinct, is_global);
        for (id, &is_static) in is_static.iter() {
            self.ir.functions[id].layout = Layout {
                is_made: nesting.is_made(id),
                is_static,
                ..Layout::default()
            };
        }
        for var in self.ir.variables.ids() {
            if let Some(function) = nesting.closure_in(self.ir, var).filter(|&it| is_static[it]) {
                self.ir.variables[var].storage = Storage::Static(function);
            }
        }
    }

    /// A closure may hold a copy of a variable only if that is never set after the closure is made.
    fn find_cells(&mut self) {
        let mut is_captured: Table<Var, bool> = self.nesting.usage.parallel();
        let mut cells = Vec::new();
        for (id, function) in self.ir.functions.iter() {
            walk(function.statements(), &mut |stmt| {
                cells
                    .extend(stmt.dest().filter(|&dest| {
                        is_captured[dest] || self.nesting.owners[dest] != Some(id)
                    }));
                let Some(&Op::Closure(made)) = stmt.op() else {
                    return;
                };
                for &var in self.nesting.free[made]
                    .iter()
                    .filter(|&&var| self.nesting.owners[var] == Some(id))
                {
                    is_captured[var] = true;
                    let sets = self.nesting.usage[var].assignments;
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
        for (id, free) in self.nesting.free.iter() {
            for &var in free {
                let is_itself =
                    self.nesting.closure_in(self.ir, var) == Some(self.ir.original_of(id));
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
