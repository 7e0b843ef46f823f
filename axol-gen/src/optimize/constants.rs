//! Makes a box of constants once, when the program starts, if nothing ever changes it.
//!
//! Boxes compare by content, so only a change could show that two evaluations gave the same one.

use foldhash::HashMap;

use crate::base::table::Table;
use crate::ir::code::{Atom, Block, Op, Step, Stmt, Var, step, walk, walk_mut};
use crate::ir::types::Type;
use crate::ir::{Ir, MAIN, Variable};

pub fn make_constants_once(ir: &mut Ir) {
    let mut hoister = Hoister {
        variables: &mut ir.variables,
        prologue: Vec::new(),
        hoisted: HashMap::default(),
        empty: None,
    };
    let mut sets: Table<Var, u32> = hoister.variables.parallel();
    for (_, function) in ir.functions.iter() {
        walk(function.body.as_deref().unwrap_or_default(), &mut |stmt| {
            stmt.dest().into_iter().for_each(|var| sets[var] += 1);
        });
    }
    for body in ir.functions.values_mut().filter_map(|f| f.body.as_mut()) {
        walk_mut(body, &mut |stmt| match stmt {
            Stmt::Do(step) if step.dest.is_some_and(|dest| sets[dest] == 1) => hoister.step(step),
            _ => {}
        });
    }
    if let Some(body) = &mut ir.functions[MAIN].body {
        body.splice(..0, hoister.prologue);
    }
}

struct Hoister<'ir> {
    variables: &'ir mut Table<Var, Variable>,
    prologue: Block,
    /// The lasting variable that each one now copies.
    hoisted: HashMap<Var, Var>,
    /// All the empty boxes are one.
    empty: Option<Var>,
}

impl Hoister<'_> {
    fn step(&mut self, made: &mut Step) {
        let (Some(dest), Op::NewBox(_) | Op::Data(_)) = (made.dest, &made.op) else {
            return;
        };
        let variable = &self.variables[dest];
        if !variable.is_read_only || variable.is_lasting || variable.becomes_instance {
            return;
        }
        let constant = |arg: &Atom| match arg {
            Atom::Var(var) => self.hoisted.get(var).copied().map(Atom::Var),
            Atom::Literal(_) => Some(arg.clone()),
            _ => None,
        };
        let Some(items) = made.args.iter().map(constant).collect::<Option<Vec<_>>>() else {
            return;
        };
        let op = std::mem::replace(&mut made.op, Op::Copy);
        let is_empty = items.is_empty() && matches!(op, Op::NewBox(_));
        let constant = self.empty.filter(|_| is_empty).unwrap_or_else(|| {
            let constant = self.variables.push(Variable {
                name: Some(if is_empty { "empty" } else { "constant" }.into()),
                is_lasting: true,
                ty: Type::BOX,
                ..Variable::default()
            });
            self.prologue.push(step(constant, op, items, made.site));
            constant
        });
        self.empty = self.empty.or(is_empty.then_some(constant));
        self.hoisted.insert(dest, constant);
        made.args = vec![Atom::Var(constant)];
    }
}
