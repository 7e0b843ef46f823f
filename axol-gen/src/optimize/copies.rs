//! Reads a variable itself where lowering took a copy of it.

use foldhash::HashMap;

use crate::base::table::Table;
use crate::ir::Ir;
use crate::ir::code::{Atom, FunctionId, Op, Step, Stmt, Var, walk, walk_mut};

#[derive(Clone, Default)]
struct Usage {
    sets: u32,
    /// What its last assignment copies, if that is a copy.
    source: Option<Atom>,
    function: Option<FunctionId>,
    is_shared: bool,
}

pub fn propagate(ir: &mut Ir) {
    let usage = usage(ir);
    replace_constant_copies(ir, &usage);
    let usage = self::usage(ir);
    for body in ir.bodies_mut() {
        let mut snapshots = Snapshots {
            usage: &usage,
            source: HashMap::default(),
            taken_of: HashMap::default(),
        };
        snapshots.block(body);
    }
}

fn usage(ir: &Ir) -> Table<Var, Usage> {
    let mut usage: Table<Var, Usage> = ir.variables.parallel();
    for (var, _) in ir
        .variables
        .iter()
        .filter(|(_, variable)| variable.is_exposed)
    {
        (usage[var].sets, usage[var].is_shared) = (2, true);
    }
    for (id, function) in ir.functions.iter() {
        function.inputs().for_each(|input| usage[input].sets += 1);
        walk(function.statements(), &mut |stmt| {
            for var in stmt.reads().chain(stmt.dest()) {
                usage[var].is_shared |= *usage[var].function.get_or_insert(id) != id;
            }
            if let Some(dest) = stmt.dest() {
                usage[dest].sets += 1;
                usage[dest].source = copied(stmt).cloned();
            }
        });
    }
    usage
}

fn copied(stmt: &Stmt) -> Option<&Atom> {
    match stmt {
        Stmt::Do(Step {
            op: Op::Copy, args, ..
        }) => args.first(),
        _ => None,
    }
}

/// A variable that is set once, to something that never changes, is that thing everywhere.
fn replace_constant_copies(ir: &mut Ir, usage: &Table<Var, Usage>) {
    let mut replacements: Table<Var, Option<Atom>> = ir.variables.parallel();
    for (var, Usage { sets, source, .. }) in usage.iter() {
        let (1, Some(source)) = (sets, source) else {
            continue;
        };
        if let Some(original) = source.var() {
            // A copy may also wrap or unwrap a struct that can be `null`.
            if ir.variables[var].fact.unboxed != ir.variables[original].fact.unboxed {
                continue;
            }
            // A value that leaves a loop is copied out of that round's variable.
            let (copy, kept) = (&ir.variables[var], &ir.variables[original]);
            let is_alike =
                copy.loop_depth >= kept.loop_depth && (kept.is_lasting || !copy.is_lasting);
            if usage[original].sets != 1 || !is_alike || original == var {
                continue;
            }
            if kept.name.is_none() {
                ir.variables[original].name = copy.name.clone();
            }
        }
        replacements[var] = Some(source.clone());
    }
    for body in ir.bodies_mut() {
        walk_mut(body, &mut |stmt| {
            for operand in stmt.operands_mut() {
                while let Some(original) = operand.var().and_then(|var| replacements[var].as_ref())
                {
                    *operand = original.clone();
                }
            }
        });
    }
}

/// The copies of local variables that those variables still equal.
struct Snapshots<'a> {
    usage: &'a Table<Var, Usage>,
    source: HashMap<Var, Var>,
    taken_of: HashMap<Var, Vec<Var>>,
}

impl Snapshots<'_> {
    fn block(&mut self, block: &mut [Stmt]) {
        for stmt in block {
            // A handler reads its operand after the body, which may have changed the source.
            let is_read_now = !matches!(stmt, Stmt::Try(_));
            for operand in stmt.operands_mut().iter_mut().filter(|_| is_read_now) {
                if let Some(&source) = operand.var().and_then(|var| self.source.get(&var)) {
                    *operand = Atom::Var(source);
                }
            }
            if stmt.is_loop() {
                walk(std::slice::from_ref(stmt), &mut |inner| {
                    self.forget(inner.dest())
                });
            }
            stmt.blocks_mut().for_each(|inner| self.block(inner));
            self.forget(stmt.dest());
            if let (Some(copy), Some(&Atom::Var(source))) = (stmt.dest(), copied(stmt))
                && self.usage[copy].sets == 1
                && !self.usage[source].is_shared
            {
                self.source.insert(copy, source);
                self.taken_of.entry(source).or_default().push(copy);
            }
        }
    }

    fn forget(&mut self, changed: Option<Var>) {
        let copies = changed.and_then(|changed| self.taken_of.remove(&changed));
        for copy in copies.into_iter().flatten() {
            self.source.remove(&copy);
        }
    }
}
