//! Declares the structs, and converts between them and boxes wherever one meets the other.

use std::collections::BTreeMap;

use super::choice::Chosen;
use super::classes::{Class, Classes};
use super::{Holder, compared_with_null, inputs_for, is_access, member_index};
use crate::ir::Ir;
use crate::ir::code::{self, Atom, Block, Effects, Op, Step, Stmt, Var, copy, step};
use crate::ir::facts::{Fact, OriginId};
use crate::ir::shape::{Member, Struct, StructId, Unboxed};
use crate::ir::types::Type;

struct Rewriter<'a> {
    ir: &'a mut Ir,
    classes: &'a BTreeMap<StructId, &'a Class>,
}

pub fn rewrite(ir: &mut Ir, classes: &Classes, chosen: &Chosen) {
    let mut ids = BTreeMap::new();
    for (holder, &class) in chosen {
        if matches!(holder, Holder::Member(..)) {
            continue;
        }
        let id = declare(ir, classes, chosen, class, &mut ids);
        match *holder {
            Holder::Variable(var) => hold_as(&mut ir.variables[var].fact, id),
            Holder::Result(function) => hold_as(&mut ir.functions[function].result, id),
            Holder::Member(..) => {}
        }
    }
    let classes = &ids
        .iter()
        .map(|(class, &id)| (id, &classes.all[class]))
        .collect();
    ir.rewrite_bodies(|ir, function, body| {
        let result = ir.functions[function].result.clone();
        let mut rewriter = Rewriter { ir, classes };
        code::rewrite(body, &mut |stmt, block| match stmt {
            Stmt::Do(step) => rewriter.step(step, block),
            Stmt::Return(value) => {
                let fact = rewriter.ir.fact_of(&value).into_owned();
                let value = rewriter.convert(value, fact.ty, &result, block);
                block.push(Stmt::Return(value));
            }
            other => block.push(other),
        });
    });
}

fn hold_as(fact: &mut Fact, id: StructId) {
    let is_optional = fact.ty.contains(Type::NULL);
    fact.unboxed = Some(Unboxed { id, is_optional });
}

fn boxed(fact: &Fact) -> Fact {
    Fact {
        unboxed: None,
        ..fact.clone()
    }
}

fn declare(
    ir: &mut Ir,
    classes: &Classes,
    chosen: &Chosen,
    of: OriginId,
    ids: &mut BTreeMap<OriginId, StructId>,
) -> StructId {
    if let Some(&id) = ids.get(&of) {
        return id;
    }
    let class = &classes.all[&of];
    let positions = (0..class.length).map(|at| format!("item{at}"));
    let keys = class.shape.stored_keys().map(|key| key.to_string());
    let names = positions
        .chain(keys)
        .chain((0..).map(|at| format!("kept{at}")));
    let mut members = Vec::new();
    for (index, (content, name)) in class.values.iter().zip(names).enumerate() {
        let mut fact = content.fact.clone();
        if let Some(&inner) = chosen.get(&Holder::Member(of, index)) {
            hold_as(&mut fact, declare(ir, classes, chosen, inner, ids));
        }
        members.extend(content.constant.is_none().then_some(Member { name, fact }));
    }
    let name = Some(class.shape.name()).filter(|it| !it.is_empty());
    let name = name.unwrap_or_else(|| format!("Tuple{}", class.length));
    *ids.entry(of)
        .or_insert(ir.structs.push(Struct { name, members }))
}

impl Rewriter<'_> {
    fn struct_in(&self, atom: &Atom) -> Option<StructId> {
        Some(self.ir.variables[atom.var()?].fact.unboxed?.id)
    }

    /// The member that holds one of a class's values, or else the constant that the value is.
    fn member(&self, id: StructId, index: usize) -> Result<(usize, Fact), Atom> {
        let values = &self.classes[&id].values;
        let member = values[..index]
            .iter()
            .filter(|it| it.constant.is_none())
            .count();
        match &values[index].constant {
            Some(constant) => Err(constant.clone()),
            None => Ok((member, self.ir.structs[id].members[member].fact.clone())),
        }
    }

    fn step(&mut self, mut step: Step, block: &mut Block) {
        let dest = step
            .dest
            .map(|it| self.ir.variables[it].fact.clone())
            .unwrap_or_default();
        let subject = step
            .args
            .first()
            .and_then(|it| self.struct_in(it))
            .filter(|_| is_access(&step));
        let member = subject.and_then(|id| Some(self.member(id, member_index(self.ir, &step)?)));
        let mut wanted = vec![Fact::default(); step.args.len()];
        let mut given = boxed(&dest);
        match (&step.op, step.target(), member, dest.unboxed) {
            (Op::IsTruth(_), ..) => return block.push(Stmt::Do(step)),
            _ if compared_with_null(&step).is_some_and(|it| self.struct_in(it).is_some()) => {
                step.args = Vec::from_iter(compared_with_null(&step).cloned());
                (step.op, step.facts) = (Op::IsTruth(false), Vec::new());
                return block.push(Stmt::Do(step));
            }
            (Op::Copy | Op::Narrow(_) | Op::OrNull, ..)
                if dest.unboxed.is_some() || self.struct_in(&step.args[0]).is_some() =>
            {
                (step.op, wanted[0], given) = (Op::Copy, dest.clone(), dest.clone());
            }
            (Op::NewBox(_), _, _, Some(Unboxed { id, .. })) => {
                let mut values = self.classes[&id].values.iter().cycle();
                step.args
                    .retain(|_| values.next().is_some_and(|it| it.constant.is_none()));
                wanted = self.ir.structs[id]
                    .members
                    .iter()
                    .map(|it| it.fact.clone())
                    .collect();
                (step.op, step.facts, step.makes, given) =
                    (Op::NewStruct(id), Vec::new(), None, dest.clone());
            }
            (_, Some(target), ..) => {
                let inputs = inputs_for(self.ir, &step).into_iter();
                wanted = inputs
                    .map(|it| {
                        it.map(|it| self.ir.variables[it].fact.clone())
                            .unwrap_or_default()
                    })
                    .collect();
                given = self.ir.functions[target].result.clone();
            }
            (_, _, Some(Err(constant)), _) => step.become_copy(constant),
            (op, _, Some(Ok((member, fact))), _) => {
                let is_read = !matches!(op, Op::SetField(_));
                wanted[0] = self.ir.fact_of(&step.args[0]).into_owned();
                (step.op, step.effects) = match is_read {
                    true => (Op::Member(member), Effects::empty()),
                    false => (Op::SetMember(member), Effects::ACTS),
                };
                given = if is_read { fact } else { given };
            }
            _ => {}
        }
        for (index, wanted) in wanted.iter().enumerate() {
            if wanted.unboxed.is_some() || self.struct_in(&step.args[index]).is_some() {
                let ty = self.ir.argument(&step, index).ty;
                step.args[index] = self.convert(step.args[index].clone(), ty, wanted, block);
            }
        }
        let id = |fact: &Fact| fact.unboxed.map(|it| it.id);
        let Some(variable) = step.dest.filter(|_| id(&given) != id(&dest)) else {
            return block.push(Stmt::Do(step));
        };
        let result = self.ir.new_temporary(given);
        block.push(Stmt::Do(Step {
            dest: Some(result),
            ..step
        }));
        let value = self.convert(Atom::Var(result), dest.ty, &dest, block);
        block.push(copy(variable, value));
    }

    /// A value that has these types here, held as `wanted` is.
    fn convert(&mut self, value: Atom, ty: Type, wanted: &Fact, block: &mut Block) -> Atom {
        let (from, to) = (self.struct_in(&value), wanted.unboxed.map(|it| it.id));
        if from == to || value.var().is_none() {
            return value;
        }
        if !ty.contains(Type::BOX) {
            return Atom::NULL;
        }
        let result = self.ir.new_temporary(match to {
            Some(_) => wanted.clone(),
            None => boxed(&self.ir.fact_of(&value)),
        });
        let mut code = Vec::new();
        let value_here = match (from, to) {
            (Some(from), Some(_)) => {
                let made = self.ir.new_temporary(boxed(&self.ir.fact_of(&value)));
                self.make_box(made, &value, from, &mut code);
                Atom::Var(made)
            }
            _ => value.clone(),
        };
        match (from, to) {
            (_, Some(to)) => self.make_struct(result, &value_here, to, &mut code),
            (from, None) => self.make_box(result, &value, from.expect("they differ"), &mut code),
        }
        match ty.contains(Type::NULL) && (to.is_none() || wanted.ty.contains(Type::NULL)) {
            true => block.push(Stmt::If(value, code, vec![copy(result, Atom::NULL)])),
            false => block.extend(code),
        }
        Atom::Var(result)
    }

    fn make_box(&mut self, dest: Var, source: &Atom, id: StructId, block: &mut Block) {
        let class = self.classes[&id];
        let values = (0..class.values.len()).map(|index| match self.member(id, index) {
            Err(constant) => constant,
            Ok((member, fact)) => {
                let (ty, value) = (fact.ty, self.ir.new_temporary(fact));
                block.push(step(value, Op::Member(member), vec![source.clone()], None));
                self.convert(Atom::Var(value), ty, &Fact::default(), block)
            }
        });
        let values = values.collect();
        block.push(step(dest, Op::NewBox(class.shape.clone()), values, None));
    }

    fn make_struct(&mut self, dest: Var, source: &Atom, id: StructId, block: &mut Block) {
        let class = self.classes[&id];
        let whole = boxed(&self.ir.variables[dest].fact).only(Type::BOX);
        let positions = (0..class.length as i64).map(Op::Position);
        let fields = (class.shape.stored_keys()).map(|key| Op::Field {
            key: key.clone(),
            binds: false,
        });
        let mut values = Vec::new();
        for (index, read) in positions.chain(fields).enumerate() {
            let Ok((_, fact)) = self.member(id, index) else {
                continue;
            };
            let value = self.ir.new_temporary(boxed(&fact));
            block.push(Stmt::Do(Step {
                dest: Some(value),
                effects: Effects::empty(),
                facts: vec![whole.clone()],
                ..Step::action(read, vec![source.clone()], None)
            }));
            values.push(self.convert(Atom::Var(value), fact.ty, &fact, block));
        }
        block.push(step(dest, Op::NewStruct(id), values, None));
    }
}
