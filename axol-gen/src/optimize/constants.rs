//! Makes a box of constants once, when the program starts, if nothing ever changes it.
//!
//! Boxes compare by content, so only a change could show that two evaluations gave the same one.

use foldhash::HashMap;

use crate::base::table::Table;
use crate::ir::code::{Atom, Block, Op, Step, Stmt, Var, walk, walk_mut};
use crate::ir::facts::{Fact, Least, Origin, OriginId};
use crate::ir::{Ir, MAIN, Variable};

pub fn make_constants_once(ir: &mut Ir) {
    let mut hoister = Hoister {
        variables: &mut ir.variables,
        origins: &ir.origins,
        prologue: Vec::new(),
        hoisted: HashMap::default(),
        empty: None,
    };
    let mut sets: Table<Var, u32> = hoister.variables.parallel();
    for (_, function) in ir.functions.iter() {
        walk(function.statements(), &mut |stmt| {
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
    origins: &'ir Table<OriginId, Origin>,
    prologue: Block,
    /// The lasting variable that each one now copies.
    hoisted: HashMap<Var, Var>,
    /// All the empty boxes are one.
    empty: Option<Var>,
}

impl Hoister<'_> {
    fn step(&mut self, made: &mut Step) {
        let (Some(dest), Some(id), Op::NewBox(_) | Op::Data(_)) = (made.dest, made.makes, &made.op)
        else {
            return;
        };
        let (variable, origin) = (&self.variables[dest], &self.origins[id]);
        let is_instance = origin
            .shape
            .as_ref()
            .is_some_and(|it| it.instance.is_some());
        let is_data = matches!(made.op, Op::Data(_));
        if is_instance
            || variable.is_lasting
            || variable.becomes_instance
            || self.may_change(origin, is_data)
        {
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
        let is_empty = origin.least == Least::default() && !is_data && origin.packing.is_none();
        let constant = self.empty.filter(|_| is_empty).unwrap_or_else(|| {
            let constant = self.variables.push(Variable {
                name: Some(if is_empty { "empty" } else { "constant" }.into()),
                is_lasting: true,
                fact: Fact::boxed(id),
                ..Variable::default()
            });
            self.prologue.push(Stmt::Do(Step {
                dest: Some(constant),
                makes: Some(id),
                ..Step::action(op, items, made.site)
            }));
            constant
        });
        self.empty = self.empty.or(is_empty.then_some(constant));
        self.hoisted.insert(dest, constant);
        made.become_copy(Atom::Var(constant));
    }

    /// Data makes the boxes inside it too. Only one level of those is looked at.
    fn may_change(&self, origin: &Origin, is_data: bool) -> bool {
        let inner = origin.values().flat_map(|value| value.origins.iter());
        origin.is_changed()
            || is_data
                && inner
                    .map(|&id| &self.origins[id])
                    .any(|it| it.is_changed() || it.values().any(|it| !it.origins.is_empty()))
    }
}
