//! Removes steps whose results nothing needs, and functions that nothing makes.

use crate::base::table::Table;
use crate::ir::code::{Atom, Block, Call, Effects, FunctionId, Op, Step, Stmt, Var, walk};
use crate::ir::{Ir, MAIN};

/// The place of `caller` among the arguments of a call.
const CALLER: usize = 2;

pub struct Removal {
    pub took_branch: bool,
}

pub fn remove(ir: &mut Ir) -> Removal {
    let mut marker = Marker {
        ir,
        live: ir.variables.parallel(),
        made: ir.functions.parallel(),
        waiting: ir.variables.parallel(),
        work: vec![Need::Function(MAIN)],
    };
    marker.run();
    let Marker { live, made, .. } = marker;

    for function in ir.functions.values_mut() {
        function.caller = function.caller.filter(|&caller| live[caller]);
    }
    let takes_caller: Table<FunctionId, bool> = ir
        .functions
        .iter()
        .map(|(_, f)| f.caller.is_some())
        .collect();
    let mut took_branch = false;
    for (id, function) in made.ids().zip(ir.functions.values_mut()) {
        match &mut function.body {
            Some(body) if made[id] => took_branch |= sweep(body, &live, &takes_caller),
            body => *body = None,
        }
    }
    Removal { took_branch }
}

enum Need<'ir> {
    Function(FunctionId),
    Variable(Var),
    Step(&'ir Step),
}

struct Marker<'ir> {
    ir: &'ir Ir,
    live: Table<Var, bool>,
    made: Table<FunctionId, bool>,
    /// What is needed if a variable turns out to be.
    waiting: Table<Var, Vec<Need<'ir>>>,
    work: Vec<Need<'ir>>,
}

impl<'ir> Marker<'ir> {
    fn run(&mut self) {
        while let Some(need) = self.work.pop() {
            match need {
                Need::Function(function) => self.function(function),
                Need::Variable(var) => {
                    self.live[var] = true;
                    self.work.append(&mut self.waiting[var]);
                }
                Need::Step(step) => self.step(step),
            }
        }
    }

    fn need_if(&mut self, var: Option<Var>, need: Need<'ir>) {
        match var {
            Some(var) if self.live[var] => self.work.push(need),
            Some(var) => self.waiting[var].push(need),
            None => {}
        }
    }

    fn function(&mut self, function: FunctionId) {
        self.made[function] = true;
        let body = self.ir.functions[function].body.as_deref();
        walk(body.unwrap_or_default(), &mut |stmt| match stmt {
            Stmt::Do(step) if step.effects.contains(Effects::ACTS) => self.step(step),
            Stmt::Do(step) => self.need_if(step.dest, Need::Step(step)),
            _ => self.work.extend(stmt.reads().map(Need::Variable)),
        });
    }

    fn step(&mut self, step: &'ir Step) {
        if let Op::Closure(function) = step.op {
            self.work.push(Need::Function(function));
        }
        for (index, arg) in step.args.iter().enumerate() {
            match (arg.var(), target(step)) {
                (Some(var), Some(target)) if index == CALLER => {
                    self.need_if(self.ir.functions[target].caller, Need::Variable(var));
                }
                (var, _) => self.work.extend(var.map(Need::Variable)),
            }
        }
    }
}

fn target(step: &Step) -> Option<FunctionId> {
    match step.op {
        Op::Call(Call { target, .. }) => target,
        _ => None,
    }
}

/// Says whether it removed a branch.
fn sweep(
    block: &mut Block,
    live: &Table<Var, bool>,
    takes_caller: &Table<FunctionId, bool>,
) -> bool {
    let mut took_branch = false;
    block.retain_mut(|stmt| {
        stmt.blocks_mut()
            .for_each(|inner| took_branch |= sweep(inner, live, takes_caller));
        match stmt {
            Stmt::Do(step) => {
                step.dest = step.dest.filter(|&dest| live[dest]);
                if target(step).is_some_and(|target| !takes_caller[target]) {
                    step.args[CALLER] = Atom::NULL;
                }
                step.dest.is_some() || step.effects.contains(Effects::ACTS)
            }
            Stmt::Try(guarded) => {
                guarded.dest = guarded.dest.filter(|&dest| live[dest]);
                true
            }
            Stmt::Scope(_) | Stmt::If(..) | Stmt::Labeled(..) => {
                let is_empty = stmt.blocks().all(Vec::is_empty);
                took_branch |= is_empty && matches!(stmt, Stmt::If(..));
                !is_empty
            }
            _ => true,
        }
    });
    took_branch
}
