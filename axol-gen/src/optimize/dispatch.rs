//! Turns a hot call that may run one of a few functions into tests and direct calls.
//!
//! The tests go in a function of their own, which all such calls share. They look at the receiver's shape
//! where that tells the method, and else at the function itself. `is` becomes a test of shapes too.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::call_graph::CallGraph;
use crate::ir::code::{
    Atom, Block, CALL_VALUES, Call, Effects, FunctionId, Op, Step, Stmt, Var, step,
};
use crate::ir::facts::{Fact, Origin, OriginId};
use crate::ir::shape::Shape;
use crate::ir::types::Type;
use crate::ir::{Function, Ir, Role, Takes};
use crate::library::primitives::Special;
use crate::resolve::program::{Key, Text};

const MOST_ARMS: usize = 16;

/// All that a dispatcher's code depends on.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Plan {
    method: Option<(Text, bool)>,
    keys: Vec<Text>,
    count: usize,
    /// Each function, with the shapes that have it if the tests go by those.
    arms: BTreeMap<FunctionId, Vec<Arc<Shape>>>,
}

struct Dispatcher<'ir> {
    ir: &'ir mut Ir,
    made: &'ir mut BTreeMap<Plan, Var>,
    prologue: &'ir mut Block,
    has_changed: &'ir mut bool,
}

pub fn dispatch(ir: &mut Ir) -> bool {
    let graph = CallGraph::of(ir);
    let (mut made, mut prologue, mut has_changed) = (BTreeMap::new(), Vec::new(), false);
    ir.rewrite_bodies(|ir, id, body| {
        if ir.functions[id].role != Role::Dispatcher {
            let (made, prologue, has_changed) = (&mut made, &mut prologue, &mut has_changed);
            Dispatcher {
                ir,
                made,
                prologue,
                has_changed,
            }
            .block(body, graph.is_hot[id]);
        }
    });
    ir.add_to_prologue(prologue);
    has_changed
}

impl Dispatcher<'_> {
    fn block(&mut self, block: &mut Block, is_hot: bool) {
        for stmt in block {
            let is_hot = is_hot || stmt.is_loop();
            match stmt {
                Stmt::Do(step) if is_hot && !step.facts.is_empty() => {
                    *self.has_changed |= self.call(step).or_else(|| self.type_test(step)).is_some();
                }
                _ => stmt
                    .blocks_mut()
                    .for_each(|inner| self.block(inner, is_hot)),
            }
        }
    }

    fn call(&mut self, step: &mut Step) -> Option<()> {
        let plan = self.plan(step)?;
        let is_by_shape = plan.arms.values().any(|shapes| !shapes.is_empty());
        let holder = self
            .made
            .get(&plan)
            .copied()
            .unwrap_or_else(|| self.make(&plan, step));
        self.made.insert(plan, holder);
        let callee = if is_by_shape {
            Atom::NULL
        } else {
            step.args[0].clone()
        };
        let header = [
            Atom::Var(holder),
            Atom::Unset,
            step.args[2].clone(),
            callee,
            step.args[1].clone(),
        ];
        let args = [&header, &step.args[CALL_VALUES..]].concat();
        *step = Step {
            dest: step.dest,
            ..Step::action(Op::Call(Call::default()), args, step.site)
        };
        Some(())
    }

    fn plan(&self, step: &Step) -> Option<Plan> {
        let Op::Call(Call {
            keys,
            method,
            target: None,
        }) = &step.op
        else {
            return None;
        };
        let (callee, count) = (&step.facts[0], step.args.len() - CALL_VALUES);
        let fits = |&function: &FunctionId| self.ir.bind(function, count, keys).is_some();
        let is_plain = (Type::FUNC | Type::NULL).contains(callee.ty)
            && !(callee.is_unknown_function
                || callee.is_bound
                || step.effects.contains(Effects::PAUSES));
        if !is_plain
            || !(2..=MOST_ARMS).contains(&callee.functions.len())
            || !callee.functions.iter().all(fits)
        {
            return None;
        }
        let by_shape = method
            .as_ref()
            .and_then(|(key, _)| self.shapes_by_method(&step.facts[1], key));
        let by_function = || {
            callee
                .functions
                .iter()
                .map(|&it| (it, Vec::new()))
                .collect()
        };
        Some(Plan {
            method: method.clone(),
            keys: keys.clone(),
            count,
            arms: by_shape.unwrap_or_else(by_function),
        })
    }

    /// The shapes of the receiver that have each method, if a shape always tells.
    fn shapes_by_method(
        &self,
        receiver: &Fact,
        key: &str,
    ) -> Option<BTreeMap<FunctionId, Vec<Arc<Shape>>>> {
        let mut methods = BTreeMap::new();
        for origin in self.ir.origins_of(receiver) {
            let shape = origin.fixed_shape().filter(|_| origin.keeps_value(key))?;
            let method = origin.fields.get(key).map(Fact::only_function);
            if method == Some(None) || *methods.entry(shape).or_insert(method) != method {
                return None;
            }
        }
        let mut arms = BTreeMap::<_, Vec<_>>::new();
        for (shape, method) in methods {
            method
                .flatten()
                .into_iter()
                .for_each(|it| arms.entry(it).or_default().push(shape.clone()));
        }
        (!arms.is_empty()).then_some(arms)
    }

    /// Makes a function of `callee me values...`, and gives the variable that holds it.
    fn make(&mut self, plan: &Plan, model: &Step) -> Var {
        let values = (0..plan.count).map(|_| "argument");
        let names = ["caller", "callee", "me"].into_iter().chain(values);
        let mut params: Vec<Var> = names.map(|name| self.variable(name)).collect();
        let (caller, callee, me) = (params.remove(0), params[0], params[1]);

        let mut body = Vec::new();
        let mut arms = plan.arms.iter().peekable();
        while let Some((&function, shapes)) = arms.next() {
            let (mut arm, mut called) = (Vec::new(), callee);
            if let Some((key, _)) = plan.method.clone().filter(|_| !shapes.is_empty()) {
                called = self.variable("method");
                arm.push(step(
                    called,
                    Op::Field { key, binds: false },
                    vec![Atom::Var(me)],
                    None,
                ));
            }
            let call = Call {
                keys: plan.keys.clone(),
                method: plan.method.clone(),
                target: None,
            };
            let args = [called, me, caller]
                .into_iter()
                .chain(params[2..].iter().copied());
            let result = self.ir.new_temporary(Fact::default());
            arm.push(step(
                result,
                Op::Call(call),
                args.map(Atom::Var).collect(),
                None,
            ));
            arm.push(Stmt::Return(Atom::Var(result)));
            // What is left for the last arm may also be a receiver that has no such method.
            if arms.peek().is_none() {
                body.extend(arm);
                break;
            }
            let (test, subject) = match shapes.is_empty() {
                true => (Op::IsFunction(function), callee),
                false => (Op::HasShape(shapes.clone()), me),
            };
            let is_it = self.ir.new_temporary(Fact::default());
            body.push(step(is_it, test, vec![Atom::Var(subject)], None));
            body.push(Stmt::If(Atom::Var(is_it), arm, Vec::new()));
        }

        let subject = plan.method.as_ref().map_or("function", |(key, _)| key);
        let first = &self.ir.functions[model.facts[0].functions[0]];
        let span = model
            .site
            .map_or(first.origin, |site| self.ir.sites[site].span);
        let holder = self.variable("dispatcher");
        (
            self.ir.variables[holder].is_lasting,
            self.ir.variables[holder].loop_depth,
        ) = (!self.ir.is_embedded, 0);
        let function = self.ir.functions.push(Function {
            takes: Takes::Keys((0..params.len() as i64).map(Key::Position).collect()),
            params,
            caller: Some(caller),
            holder: Some(holder),
            body: Some(body),
            ..Function::new(
                Some(format!("dispatch_{subject}").into()),
                span,
                Role::Dispatcher,
            )
        });
        self.prologue
            .push(step(holder, Op::Closure(function), Vec::new(), None));
        holder
    }

    fn variable(&mut self, name: &str) -> Var {
        let var = self.ir.new_temporary(Fact::default());
        self.ir.variables[var].name = Some(name.into());
        var
    }

    /// `value|is(Type)`, where the shape of the value tells.
    fn type_test(&mut self, step: &mut Step) -> Option<()> {
        let (Special::Is, [value, wanted]) = (step.special(), &step.facts[..]) else {
            return None;
        };
        let wanted = self.sole_type(wanted)?;
        let mut answers = BTreeMap::new();
        for origin in self.ir.origins_of(value) {
            let shape = origin
                .fixed_shape()
                .filter(|it| it.instance.is_some() && origin.keeps_value("$type"))?;
            let answer = self.descends(self.sole_type(&origin.fields["$type"])?, wanted)?;
            (*answers.entry(shape).or_insert(answer) == answer).then_some(())?;
        }
        (!value.ty.contains(Type::FOREIGN)).then_some(())?;
        let shapes = answers
            .into_iter()
            .filter(|(_, is)| *is)
            .map(|(shape, _)| shape.clone());
        *step = Step {
            dest: step.dest,
            ..Step::action(
                Op::HasShape(shapes.collect()),
                vec![step.args[0].clone()],
                None,
            )
        };
        Some(())
    }

    /// The origin of a type that the program makes only once, and never changes.
    fn sole_type(&self, fact: &Fact) -> Option<OriginId> {
        let is_type =
            |it: &Origin| it.is_made_once && it.supplied.ty == Type::FUNC && !it.is_changed();
        match fact.origins[..] {
            [only] if fact.ty == Type::BOX && is_type(&self.ir.origins[only]) => Some(only),
            _ => None,
        }
    }

    fn descends(&self, mut from: OriginId, wanted: OriginId) -> Option<bool> {
        for _ in 0..MOST_ARMS {
            let parent = self.ir.origins[from].fields.get("$of")?;
            if from == wanted || parent.ty == Type::FUNC {
                return Some(from == wanted);
            }
            from = self.sole_type(parent)?;
        }
        None
    }
}
