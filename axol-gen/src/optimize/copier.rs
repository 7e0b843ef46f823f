//! Copies a function's code, with new variables and labels, and new copies of the functions that it makes.

use foldhash::HashMap;

use crate::ir::code::{Atom, FunctionId, Label, Op, Rescue, Stmt, Var, size, walk, walk_mut};
use crate::ir::nesting::Nesting;
use crate::ir::{Function, Ir};

/// A function, and those that are made inside it.
pub fn family(ir: &Ir, nesting: &Nesting, root: FunctionId) -> Vec<FunctionId> {
    let (mut family, mut next) = (vec![root], 0);
    while let Some(&id) = family.get(next) {
        walk(ir.functions[id].statements(), &mut |stmt| {
            if let Some(&Op::Closure(made)) = stmt.op() {
                family.push(made);
                family.extend(&nesting.variants[made]);
            }
        });
        next += 1;
    }
    family
}

/// How many steps a copy of a function would add.
pub fn cost(ir: &Ir, nesting: &Nesting, root: FunctionId) -> usize {
    let sizes = family(ir, nesting, root)
        .into_iter()
        .map(|it| size(ir.functions[it].statements()));
    sizes.sum()
}

/// A copy of a function, for code that is inside `loop_depth` loops. Neither it nor any function inside it
/// has changed since `nesting` was found.
pub fn copy(ir: &mut Ir, nesting: &Nesting, root: FunctionId, loop_depth: u32) -> Function {
    let family = family(ir, nesting, root);
    let mut copier = Copier {
        nesting,
        root,
        loop_depth,
        functions: HashMap::default(),
        variables: HashMap::default(),
        labels: HashMap::default(),
    };
    for &inner in &family[1..] {
        copier
            .functions
            .insert(inner, ir.functions.push(ir.functions[inner].clone()));
    }
    for inner in &family[1..] {
        let id = copier.functions[inner];
        ir.functions[id] = copier.function(ir, ir.functions[id].clone());
    }
    copier.function(ir, ir.functions[root].clone())
}

struct Copier<'a> {
    nesting: &'a Nesting,
    root: FunctionId,
    loop_depth: u32,
    functions: HashMap<FunctionId, FunctionId>,
    variables: HashMap<Var, Var>,
    labels: HashMap<Label, Label>,
}

impl Copier<'_> {
    fn function(&mut self, ir: &mut Ir, mut function: Function) -> Function {
        let inputs = function
            .params
            .iter_mut()
            .chain(&mut function.me)
            .chain(&mut function.caller);
        inputs.for_each(|input| self.variable(ir, input));
        function
            .original
            .iter_mut()
            .for_each(|original| self.rename(original));
        if let Some(body) = &mut function.body {
            walk_mut(body, &mut |stmt| self.statement(ir, stmt));
        }
        function
    }

    fn statement(&mut self, ir: &mut Ir, stmt: &mut Stmt) {
        for operand in stmt.operands_mut() {
            if let Atom::Var(var) = operand {
                self.variable(ir, var);
            }
        }
        match stmt {
            Stmt::Do(step) => {
                step.dest
                    .iter_mut()
                    .for_each(|dest| self.variable(ir, dest));
                match &mut step.op {
                    Op::Closure(function) | Op::IsFunction(function) => self.rename(function),
                    Op::Call(call) => call.target.iter_mut().for_each(|it| self.rename(it)),
                    _ => {}
                }
            }
            Stmt::Try(guarded) => {
                guarded
                    .dest
                    .iter_mut()
                    .for_each(|dest| self.variable(ir, dest));
                if let Rescue::Iteration(label) = &mut guarded.rescue {
                    self.label(ir, label);
                }
            }
            Stmt::Labeled(label, _) | Stmt::Jump(label) => self.label(ir, label),
            _ => {}
        }
    }

    fn rename(&self, function: &mut FunctionId) {
        *function = self.functions.get(function).copied().unwrap_or(*function);
    }

    fn label(&mut self, ir: &mut Ir, label: &mut Label) {
        *label = *self.labels.entry(*label).or_insert_with(|| ir.new_label());
    }

    fn variable(&mut self, ir: &mut Ir, var: &mut Var) {
        // An input of a function that is never called has no owner.
        if self.nesting.owners[*var].is_none_or(|owner| self.nesting.is_within(owner, self.root)) {
            *var = *self.variables.entry(*var).or_insert_with(|| {
                let mut variable = ir.variables[*var].clone();
                variable.loop_depth = variable.loop_depth.saturating_add(self.loop_depth);
                ir.variables.push(variable)
            });
        }
    }
}
