//! Removes steps whose results nothing needs, and functions that nothing makes.

use crate::base::table::Table;
use crate::ir::code::{Atom, Block, Effects, FunctionId, Op, Step, Stmt, Var, walk};
use crate::ir::{Function, Ir, MAIN};

/// The places of `me` and `caller` among the arguments of a call.
const ME: usize = 1;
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
        function.me = function.me.filter(|&me| live[me]);
        function.caller = function.caller.filter(|&caller| live[caller]);
    }
    let takes = |(_, it): (_, &Function)| Takes {
        me: it.me.is_some(),
        caller: it.caller.is_some(),
    };
    let takes: Table<FunctionId, Takes> = ir.functions.iter().map(takes).collect();
    let mut took_branch = false;
    for (id, function) in made.ids().zip(ir.functions.values_mut()) {
        match &mut function.body {
            Some(body) if made[id] => took_branch |= sweep(body, &live, &takes),
            body => *body = None,
        }
    }
    Removal { took_branch }
}

struct Takes {
    me: bool,
    caller: bool,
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
        if std::mem::replace(&mut self.made[function], true) {
            return;
        }
        walk(
            self.ir.functions[function].statements(),
            &mut |stmt| match stmt {
                Stmt::Do(step) if step.effects.contains(Effects::ACTS) => self.step(step),
                Stmt::Do(step) => self.need_if(step.dest, Need::Step(step)),
                _ => self.work.extend(stmt.reads().map(Need::Variable)),
            },
        );
    }

    fn step(&mut self, step: &'ir Step) {
        if let Op::Closure(function) = step.op {
            self.work.push(Need::Function(function));
        }
        let functions = &self.ir.functions;
        self.work.extend(step.target().map(Need::Function));
        let methods = step.op.shapes().flat_map(|shape| shape.methods.values());
        let holders = methods.filter_map(|&method| functions[method].holder);
        self.work.extend(holders.map(Need::Variable));
        let target = step.target().map(|target| &functions[target]);
        for (index, arg) in step.args.iter().enumerate() {
            let Some(need) = arg.var().map(Need::Variable) else {
                continue;
            };
            match (target, index) {
                (Some(target), ME) => self.need_if(target.me, need),
                (Some(target), CALLER) => self.need_if(target.caller, need),
                _ => self.work.push(need),
            }
        }
    }
}

/// Says whether it removed a branch.
fn sweep(block: &mut Block, live: &Table<Var, bool>, takes: &Table<FunctionId, Takes>) -> bool {
    let mut took_branch = false;
    block.retain_mut(|stmt| {
        stmt.blocks_mut()
            .for_each(|inner| took_branch |= sweep(inner, live, takes));
        match stmt {
            Stmt::Do(step) => {
                step.dest = step.dest.filter(|&dest| live[dest]);
                if let Some(takes) = step.target().map(|target| &takes[target]) {
                    if !takes.me {
                        step.args[ME] = Atom::Unset;
                    }
                    if !takes.caller {
                        step.args[CALLER] = Atom::NULL;
                    }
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
