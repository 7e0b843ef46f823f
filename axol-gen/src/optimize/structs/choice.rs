//! Chooses which holders hold structs.
//!
//! Each flow of a value has a weight, which grows inside a loop and shrinks inside a branch. All holders that
//! can start as structs. One goes back to boxes if no new box reaches it, or if it would have to make boxes as
//! often as it is spared one. That repeats until none changes.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use super::classes::Classes;
use super::{Holder, compared_with_null, inputs_for, is_access, member_index};
use crate::ir::code::{Atom, Effects, FunctionId, Op, Step, Stmt, Var};
use crate::ir::facts::OriginId;
use crate::ir::nesting::Nesting;
use crate::ir::{Ir, MAIN};

const LOOP: f64 = 8.0;
const BRANCH: f64 = 0.5;

/// Each holder of a struct, with its class.
pub type Chosen = BTreeMap<Holder, OriginId>;

/// One end of a flow.
#[derive(Clone, Copy, PartialEq)]
enum End {
    New,
    /// Code that gives or needs a real box.
    Boxed,
    In(Holder),
    /// A value of what a variable holds.
    Inside(Var, usize),
}

struct Flow {
    from: End,
    to: End,
    weight: f64,
    /// It goes to a parameter, whose function has weights of its own.
    is_argument: bool,
}

struct Survey<'a> {
    ir: &'a Ir,
    function: FunctionId,
    flows: Vec<Flow>,
    /// The stretch between pauses in which each variable is mentioned, or `None` if there are several.
    stretches: HashMap<Var, Option<u32>>,
    stretch: u32,
}

pub fn choose(ir: &Ir, nesting: &Nesting, classes: &Classes) -> Chosen {
    let mut chosen = Chosen::new();
    if classes.all.is_empty() {
        return chosen;
    }
    let mut survey = Survey {
        ir,
        function: MAIN,
        flows: Vec::new(),
        stretches: HashMap::default(),
        stretch: 0,
    };
    for (id, function) in ir.functions.iter().filter(|(_, it)| it.body.is_some()) {
        survey.function = id;
        let is_resumable = function.statements().iter().any(can_pause);
        let is_private = !function.is_called_indirectly && !is_resumable;
        let stretch = Some(survey.stretch).filter(|_| is_private);
        survey
            .stretches
            .extend(function.inputs().map(|input| (input, stretch)));
        survey.block(function.statements(), 1.0);
        let class = classes
            .class_of(&function.result)
            .filter(|it| is_private && !classes.all[it].is_changed);
        chosen.extend(class.map(|class| (Holder::Result(id), class)));
    }
    for (&var, stretch) in &survey.stretches {
        let is_local =
            stretch.is_some() && !nesting.usage[var].is_shared() && !ir.variables[var].is_exposed;
        let class = classes
            .class_of(&ir.variables[var].fact)
            .filter(|_| is_local);
        chosen.extend(class.map(|class| (Holder::Variable(var), class)));
    }
    for (&class, contents) in &classes.all {
        let inner = (0..contents.values.len())
            .filter_map(|at| Some((at, classes.class_inside(class, at)?)));
        chosen.extend(inner.map(|(at, inner)| (Holder::Member(class, at), inner)));
    }
    let mut flows = survey.flows;
    flows.retain(|flow| {
        resolve(&chosen, flow.from)
            .or(resolve(&chosen, flow.to))
            .is_some()
    });
    while prune(&mut chosen, classes, &flows) {}
    chosen
}

fn can_pause(stmt: &Stmt) -> bool {
    stmt.effects().contains(Effects::PAUSES)
}

/// The holder at an end, if it holds a struct.
fn resolve(chosen: &Chosen, end: End) -> Option<Holder> {
    let holder = match end {
        End::New | End::Boxed => return None,
        End::In(holder) => holder,
        End::Inside(var, index) => Holder::Member(*chosen.get(&Holder::Variable(var))?, index),
    };
    chosen.contains_key(&holder).then_some(holder)
}

/// The weights of the flows at one holder.
#[derive(Default)]
struct Balance {
    spared: f64,
    boxed: f64,
    passed_on: f64,
    is_given_a_box: bool,
    flows: usize,
}

/// Drops the holders that do not pay, and says whether there were any.
fn prune(chosen: &mut Chosen, classes: &Classes, flows: &[Flow]) -> bool {
    let mut balances = BTreeMap::<Holder, Balance>::new();
    let (mut onward, mut reached) = (BTreeMap::<Holder, Vec<Holder>>::new(), Vec::new());
    for flow in flows {
        let (from, to) = (resolve(chosen, flow.from), resolve(chosen, flow.to));
        if let Some(from) = from {
            let balance = balances.entry(from).or_default();
            *if to.is_some() {
                &mut balance.passed_on
            } else {
                &mut balance.boxed
            } += flow.weight;
            balance.flows += 1;
            onward.entry(from).or_default().extend(to);
        }
        if let Some(to) = to {
            let balance = balances.entry(to).or_default();
            match (from.is_some() || flow.from == End::New, flow.is_argument) {
                (true, true) => balance.spared = 1.0,
                (true, false) => balance.spared += flow.weight,
                (false, _) => balance.is_given_a_box = true,
            }
            balance.flows += 1;
            reached.extend((flow.from == End::New).then_some(to));
        }
    }
    let mut is_reached = BTreeSet::new();
    while let Some(holder) = reached.pop() {
        if is_reached.insert(holder) {
            reached.extend(onward.get(&holder).into_iter().flatten());
        }
    }
    let count = chosen.len();
    chosen.retain(|holder, class| {
        let (Some(balance), class) = (balances.get(holder), &classes.all[class]) else {
            return false;
        };
        let pays = match holder {
            _ if class.is_changed => balance.flows == 1,
            Holder::Variable(_) => balance.boxed < balance.spared,
            Holder::Result(_) => balance.passed_on > 0.0,
            Holder::Member(..) => balance.boxed <= balance.passed_on,
        };
        pays && is_reached.contains(holder) && (!balance.is_given_a_box || class.can_be_unboxed())
    });
    // A struct that is taken from a box takes its members from boxes too.
    let unboxable = |holder: &Holder, class: &OriginId| {
        !matches!(holder, Holder::Member(..)) || classes.all[class].can_be_unboxed()
    };
    chosen.retain(|holder, class| unboxable(holder, class));
    chosen.len() < count
}

impl Survey<'_> {
    fn block(&mut self, block: &[Stmt], weight: f64) {
        // What ends in a throw happens once at most.
        let is_cold = matches!(block.last(), Some(Stmt::Unreachable));
        for stmt in block {
            let pauses = can_pause(stmt);
            self.stretch += u32::from(pauses);
            for var in stmt.reads().chain(stmt.dest()) {
                let stretch =
                    Some(self.stretch).filter(|_| !pauses && !matches!(stmt, Stmt::Try(_)));
                self.stretches
                    .entry(var)
                    .or_insert(stretch)
                    .take_if(|it| Some(*it) != stretch);
            }
            let weight = if is_cold { weight / LOOP } else { weight };
            match stmt {
                Stmt::Do(step) => self.step(step, weight),
                Stmt::Return(value) => self.flow(
                    end_of(value),
                    End::In(Holder::Result(self.function)),
                    weight,
                ),
                _ => {}
            }
            let factor = match stmt {
                Stmt::If(..) => BRANCH,
                _ if stmt.is_loop() => LOOP,
                _ => 1.0,
            };
            for inner in stmt.blocks() {
                self.stretch += u32::from(pauses);
                self.block(inner, weight * factor);
            }
            self.stretch += u32::from(pauses);
        }
    }

    fn flow(&mut self, from: Option<End>, to: End, weight: f64) {
        let is_argument = false;
        self.flows.extend(from.map(|from| Flow {
            from,
            to,
            weight,
            is_argument,
        }));
    }

    fn step(&mut self, step: &Step, weight: f64) {
        let member = step
            .args
            .first()
            .and_then(Atom::var)
            .filter(|_| is_access(step));
        let member = member.and_then(|var| Some(End::Inside(var, member_index(self.ir, step)?)));
        let result = match (&step.op, step.target(), member) {
            (Op::Copy | Op::Narrow(_) | Op::OrNull, ..) => end_of(&step.args[0]),
            (Op::IsTruth(_), ..) => None,
            _ if compared_with_null(step).is_some() => None,
            (Op::NewBox(_), ..) => {
                for (index, value) in step.args.iter().enumerate() {
                    let to = step
                        .dest
                        .map_or(End::Boxed, |dest| End::Inside(dest, index));
                    self.flow(end_of(value), to, weight);
                }
                Some(End::New)
            }
            (_, Some(target), _) => {
                for (value, input) in step.args.iter().zip(inputs_for(self.ir, step)) {
                    let to = input.map_or(End::Boxed, |it| End::In(Holder::Variable(it)));
                    let is_argument = true;
                    self.flows.extend(end_of(value).map(|from| Flow {
                        from,
                        to,
                        weight,
                        is_argument,
                    }));
                }
                Some(End::In(Holder::Result(target)))
            }
            _ => {
                let others = &step.args[usize::from(member.is_some())..];
                others
                    .iter()
                    .for_each(|value| self.flow(end_of(value), End::Boxed, weight));
                member.or(Some(End::Boxed))
            }
        };
        if let Some(dest) = step.dest {
            self.flow(result, End::In(Holder::Variable(dest)), weight);
        }
    }
}

fn end_of(atom: &Atom) -> Option<End> {
    atom.var().map(|var| End::In(Holder::Variable(var)))
}
