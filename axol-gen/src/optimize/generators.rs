//! Fuses a generator with the one walk that it is made for.
//!
//! The generator's code takes the place of the walk's loop, and the loop's body the place of its yield. No
//! frame is saved, and the compiler sees both at once.
//!
//! Traces must not change. A generator runs up to its first yield inside the statement that calls it, and
//! from then on inside the one that walks it. Where those differ, a flag picks the site of each failure.

use foldhash::{HashMap, HashSet};

use super::conduct::Observer;
use super::copier;
use super::walks::{self, Path, Search, applies};
use crate::ir::code::{
    Atom, Block, CALL_VALUES, Effects, FunctionId, Op, SiteId, Step, Stmt, Try, Var, copy, holds,
    rewrite, walk, walk_mut, walk_steps, walk_steps_mut,
};
use crate::ir::facts::Fact;
use crate::ir::nesting::Nesting;
use crate::ir::{Function, Ir, Site};
use crate::library::primitives::Special;

/// In steps. The work of a larger generator hides the cost of resuming it.
const LARGEST: usize = 160;
/// How much one function may grow.
const MOST_GROWTH: usize = 1_000;

/// Where a failure is.
#[derive(Clone, PartialEq)]
enum Place {
    At(Option<SiteId>),
    /// By whether a generator has yielded yet.
    Either {
        has_yielded: Var,
        later: Box<Place>,
        at_first: Box<Place>,
    },
}

struct Fuser<'a> {
    ir: &'a mut Ir,
    nesting: &'a Nesting,
    observer: &'a Observer<'a>,
    owner: FunctionId,
    /// The functions that have changed, and so cannot be copied in this round.
    changed: &'a HashSet<FunctionId>,
    /// The variables that are read only by the walk of the generator that they hold.
    walked_once: HashSet<Var>,
    /// The answers of `IsSoleGenerator` for those.
    sole_flags: HashMap<Var, Var>,
    /// The sites that stand for several.
    places: HashMap<SiteId, Place>,
    growth: usize,
}

pub fn fuse_generators(ir: &mut Ir) -> bool {
    if !(ir.functions.iter()).any(|(_, it)| it.is_generator && it.body.is_some()) {
        return false;
    }
    let nesting = Nesting::of(ir);
    let (observer, mut changed) = (Observer::new(ir, &nesting), HashSet::default());
    ir.rewrite_bodies(|ir, owner, body| {
        let mut fuser = Fuser {
            ir,
            nesting: &nesting,
            observer: &observer,
            owner,
            changed: &changed,
            walked_once: HashSet::default(),
            sole_flags: HashMap::default(),
            places: HashMap::default(),
            growth: 0,
        };
        // Fusing a generator brings in its own walk, of the one before it in a pipeline.
        while fuser.survey(body) && fuser.block(body, 0) {}
        fuser.choose_sites(body);
        if fuser.growth > 0 {
            changed.insert(owner);
        }
    });
    !changed.is_empty()
}

fn is_walk_of(round: &[Stmt], generator: Var) -> bool {
    let head = &round[..walks::exit_of(round).unwrap_or(0)];
    head.iter()
        .any(|stmt| applies(stmt, Special::WalkOn, generator))
}

impl Fuser<'_> {
    /// Finds the generators that nothing but one walk uses, and says whether there are any.
    fn survey(&mut self, body: &Block) -> bool {
        let (mut walks, mut others) = (HashMap::<Var, u32>::default(), HashSet::default());
        self.sole_flags.clear();
        self.survey_block(body, &mut walks, &mut others);
        let is_own = |var: Var| {
            let usage = self.nesting.usage.get(var);
            usage.is_none_or(|it| it.assignments == 1 && !it.is_shared())
                && !self.ir.variables[var].is_exposed
        };
        walks.retain(|var, count| *count == 1 && !others.contains(var) && is_own(*var));
        self.walked_once = walks.into_keys().collect();
        !self.walked_once.is_empty()
    }

    fn survey_block(
        &mut self,
        block: &Block,
        walks: &mut HashMap<Var, u32>,
        others: &mut HashSet<Var>,
    ) {
        for stmt in block {
            let first = stmt.reads().next();
            let mut own_reads = 0;
            match (stmt, first) {
                // That is where the walker cancels it.
                (Stmt::If(_, _, otherwise), Some(flag))
                    if self.sole_flags.contains_key(&flag) && otherwise.is_empty() =>
                {
                    continue;
                }
                (Stmt::Do(step), Some(subject)) if step.args[0] == Atom::Var(subject) => {
                    own_reads = 1;
                    match (step.special(), &step.op, step.dest) {
                        (Special::WalkOn, ..) => *walks.entry(subject).or_default() += 1,
                        (Special::WalkStart | Special::WalkKey | Special::WalkVal, ..) => {}
                        (_, Op::IsSoleGenerator, Some(flag)) => {
                            _ = self.sole_flags.insert(flag, subject)
                        }
                        _ => own_reads = 0,
                    }
                }
                _ => {}
            }
            others.extend(stmt.reads().skip(own_reads));
            stmt.blocks()
                .for_each(|inner| self.survey_block(inner, walks, others));
        }
    }

    /// Fuses one generator, if it finds one.
    fn block(&mut self, block: &mut Block, loop_depth: u32) -> bool {
        for index in 0..block.len() {
            if let Some(path) = self.find_walk(block, index) {
                self.fuse(block, index, &path, loop_depth);
                return true;
            }
            let inner_depth = loop_depth + u32::from(block[index].is_loop());
            if block[index]
                .blocks_mut()
                .any(|inner| self.block(inner, inner_depth))
            {
                return true;
            }
        }
        false
    }

    /// The way to the walk of the generator that a statement ends by making, if the two can be fused.
    fn find_walk(&self, block: &Block, index: usize) -> Option<Path> {
        let call = last_step(&block[index])?;
        let generator = call.dest.filter(|it| self.walked_once.contains(it))?;
        if !self.can_inline(call) {
            return None;
        }
        let is_about_it =
            |stmt: &Stmt| stmt.step().is_some() && stmt.reads().next() == Some(generator);
        let is_inert = |stmt: &Stmt| {
            self.observer
                .conduct(self.ir, std::slice::from_ref(stmt), &[])
                .is_inert()
        };
        let is_needless = |it: &Atom| {
            *it == Atom::FALSE
                || it.var().and_then(|it| self.sole_flags.get(&it)) == Some(&generator)
        };
        let mut search = Search {
            is_walk: &|round| is_walk_of(round, generator),
            may_pass: &mut |stmt| is_about_it(stmt) || is_inert(stmt),
            is_needless_hold: &is_needless,
        };
        search.find(block, index + 1)
    }

    fn can_inline(&self, call: &Step) -> bool {
        let Some(id) = call.target() else {
            return false;
        };
        let (function, original) = (&self.ir.functions[id], self.ir.original_of(id));
        if !function.is_generator || function.body.is_none() || self.ir.rest_of(id).is_some() {
            return false;
        }
        let closure = call.args[0]
            .var()
            .filter(|&it| self.nesting.usage.get(it).is_some());
        let sees_its_variables = self.ir.functions[original].holder.is_some()
            || (self.nesting.maker(original) == Some(self.owner)
                && closure.and_then(|it| self.nesting.closure_in(self.ir, it)) == Some(original));
        let is_known =
            |it: &FunctionId| self.nesting.free.get(*it).is_some() && !self.changed.contains(it);
        let is_as_it_was = self
            .changed
            .iter()
            .all(|&it| !self.nesting.is_within(it, id))
            && is_known(&id)
            && !self.nesting.is_within(self.owner, id);

        let (mut yields, mut is_plain) = (0, true);
        walk(function.statements(), &mut |stmt| match stmt {
            // A clean-up would have to run when the walk is left early.
            Stmt::Try(_) => is_plain = false,
            Stmt::Do(step) => {
                yields += usize::from(matches!(step.op, Op::Yield));
                let recurses = step
                    .target()
                    .is_some_and(|it| self.ir.original_of(it) == original);
                let aims = matches!(step.op, Op::PauseWith { .. } | Op::OpenMark { .. })
                    || (matches!(step.op, Op::Yield) && step.args.len() > 1);
                is_plain &= !(step.effects.contains(Effects::JUMPS) || recurses || aims);
            }
            _ => {}
        });
        yields == 1
            && is_plain
            && sees_its_variables
            && is_as_it_was
            && copier::cost(self.ir, self.nesting, id)
                <= LARGEST.min(MOST_GROWTH.saturating_sub(self.growth))
    }

    fn fuse(&mut self, block: &mut Block, index: usize, path: &Path, loop_depth: u32) {
        let call = last_step(&block[index])
            .expect("it was found there")
            .clone();
        let (generator, target) = (
            call.dest.expect("it is walked"),
            call.target().expect("it is direct"),
        );
        self.growth += copier::cost(self.ir, self.nesting, target);
        let mut function = copier::copy(self.ir, self.nesting, target, loop_depth);
        let start = self.start(&call, &mut function);
        let mut code = function.body.take().unwrap_or_default();

        let (home, at) = walks::at(block, path);
        let (mut round, ending) = walks::take_apart(home, at);
        let (message, mut walked_at) = (self.ir.new_temporary(Fact::default()), None);
        walk_steps_mut(&mut round, &mut |step| match step.special() {
            _ if step.args.first() != Some(&Atom::Var(generator)) => {}
            Special::WalkOn => (walked_at, _) = (step.site, step.become_copy(Atom::TRUE)),
            Special::WalkKey => step.become_copy(Atom::Unset),
            Special::WalkVal => step.become_copy(Atom::Var(message)),
            _ => {}
        });

        let (has_yielded, end) = (self.ir.new_temporary(Fact::default()), self.ir.new_label());
        self.ir.variables[has_yielded].name = Some("has_yielded".into());
        self.move_sites(&mut code, has_yielded, walked_at, call.site);
        rewrite(&mut code, &mut |stmt, block| match stmt {
            Stmt::Return(_) => block.push(Stmt::Jump(end)),
            Stmt::Do(Step {
                op: Op::Yield,
                dest,
                mut args,
                ..
            }) => {
                block.extend([copy(has_yielded, Atom::TRUE), copy(message, args.remove(0))]);
                block.push(Stmt::Scope(std::mem::take(&mut round)));
                block.extend(dest.map(|dest| copy(dest, Atom::NULL)));
            }
            Stmt::Do(Step {
                op: Op::EmptyGenerator,
                ..
            }) => {}
            other => block.push(other),
        });
        let fused = [copy(has_yielded, Atom::FALSE), Stmt::Labeled(end, code)];
        home.splice(at..at, fused.into_iter().chain(ending));

        self.forget(&mut block[index..], generator);
        replace_last_step(&mut block[index], start);
    }

    /// The statements that stand for the call. An argument that never changes stands for its parameter.
    fn start(&self, call: &Step, function: &mut Function) -> Block {
        let (Op::Call(direct), values) = (&call.op, &call.args[CALL_VALUES..]) else {
            unreachable!("it is a call")
        };
        let found = direct
            .target
            .and_then(|it| self.ir.bind(it, values.len(), &direct.keys));
        let arguments = found
            .into_iter()
            .flatten()
            .map(|at| at.map_or(&Atom::Unset, |at| &values[at]));
        let context = [function.me, function.caller]
            .into_iter()
            .zip(&call.args[1..]);
        let inputs = function.params.iter().copied().zip(arguments);
        let mut start = Vec::from_iter(call.dest.map(|dest| copy(dest, Atom::NULL)));
        for (input, argument) in inputs.chain(context.filter_map(|(it, atom)| Some((it?, atom)))) {
            let is_fixed = |var: Var| {
                self.nesting
                    .usage
                    .get(var)
                    .is_some_and(|it| it.assignments == 1)
            };
            let body = function.body.get_or_insert_default();
            if !argument.var().is_some_and(is_fixed)
                || holds(body, &|stmt| matches!(stmt.op(), Some(Op::Closure(_))))
            {
                start.push(copy(input, argument.clone()));
                continue;
            }
            walk_mut(body, &mut |stmt| {
                let uses = stmt
                    .operands_mut()
                    .iter_mut()
                    .filter(|it| it.var() == Some(input));
                uses.for_each(|operand| *operand = argument.clone());
            });
        }
        start
    }

    /// Removes what a walker does to start a generator, and to cancel it.
    fn forget(&self, code: &mut [Stmt], generator: Var) {
        let is_its_flag =
            |it: &Atom| it.var().and_then(|it| self.sole_flags.get(&it)) == Some(&generator);
        walk_mut(code, &mut |stmt| match stmt {
            Stmt::Do(step) if step.args.first() == Some(&Atom::Var(generator)) => match step.op {
                Op::IsSoleGenerator => step.become_copy(Atom::FALSE),
                _ if step.special() == Special::WalkStart => step.become_copy(Atom::ZERO),
                _ => {}
            },
            Stmt::If(flag, ..) | Stmt::Try(Try { operand: flag, .. }) if is_its_flag(flag) => {
                *flag = Atom::FALSE
            }
            _ => {}
        });
    }

    /// Puts the statements of a generator's code inside those that walk it and make it.
    fn move_sites(
        &mut self,
        code: &mut Block,
        has_yielded: Var,
        walked_at: Option<SiteId>,
        made_at: Option<SiteId>,
    ) {
        let place_of = |site: Option<SiteId>| {
            site.and_then(|it| self.places.get(&it))
                .cloned()
                .unwrap_or(Place::At(site))
        };
        let outer = match (place_of(walked_at), place_of(made_at)) {
            (later, at_first) if later == at_first => later,
            (later, at_first) => Place::Either {
                has_yielded,
                later: later.into(),
                at_first: at_first.into(),
            },
        };
        let (mut used, mut moved) = (Vec::new(), HashMap::default());
        walk_steps(code, &mut |step| used.push(step.site));
        for site in used {
            moved.entry(site).or_insert_with(|| {
                let place = self.inside(site, &outer);
                self.site_for(place)
            });
        }
        walk_steps_mut(code, &mut |step| step.site = moved[&step.site]);
    }

    fn inside(&mut self, site: Option<SiteId>, outer: &Place) -> Place {
        match outer {
            Place::At(outer) => Place::At(self.under(site, *outer)),
            Place::Either {
                has_yielded,
                later,
                at_first,
            } => Place::Either {
                has_yielded: *has_yielded,
                later: self.inside(site, later).into(),
                at_first: self.inside(site, at_first).into(),
            },
        }
    }

    fn under(&mut self, site: Option<SiteId>, outer: Option<SiteId>) -> Option<SiteId> {
        let Some(site) = site else { return outer };
        let own = self.ir.sites[site].clone();
        let parent = self.under(own.parent, outer);
        Some(self.ir.sites.push(Site { parent, ..own }))
    }

    fn site_for(&mut self, place: Place) -> Option<SiteId> {
        if let Place::At(site) = place {
            return site;
        }
        let span = self.ir.functions[self.owner].span;
        let stand_in = self.ir.sites.push(Site {
            span,
            parent: None,
            key: None,
        });
        self.places.insert(stand_in, place);
        Some(stand_in)
    }

    /// Gives each step whose site stands for several the right one.
    fn choose_sites(&self, body: &mut Block) {
        if self.places.is_empty() {
            return;
        }
        rewrite(body, &mut |stmt, block| {
            let place = stmt
                .step()
                .and_then(|step| Some((step, self.places.get(&step.site?)?)));
            block.push(
                place
                    .map(|(step, place)| placed(step, place))
                    .unwrap_or(stmt),
            );
        });
    }
}

fn placed(step: &Step, place: &Place) -> Stmt {
    match place {
        Place::At(site) => Stmt::Do(Step {
            site: *site,
            ..step.clone()
        }),
        Place::Either { later, .. } if !step.effects.contains(Effects::FAILS) => {
            placed(step, later)
        }
        Place::Either {
            has_yielded,
            later,
            at_first,
        } => Stmt::If(
            Atom::Var(*has_yielded),
            vec![placed(step, later)],
            vec![placed(step, at_first)],
        ),
    }
}

fn last_step(stmt: &Stmt) -> Option<&Step> {
    match stmt {
        Stmt::Scope(body) => last_step(body.last()?),
        other => other.step(),
    }
}

fn replace_last_step(stmt: &mut Stmt, code: Block) {
    match stmt {
        Stmt::Scope(body) => body
            .last_mut()
            .into_iter()
            .zip([code])
            .for_each(|(it, code)| replace_last_step(it, code)),
        other => *other = Stmt::Scope(code),
    }
}
