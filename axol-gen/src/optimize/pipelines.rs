//! Fuses the loop that fills a list with the one walk that uses it, so that the list is never made.
//!
//! `map` and `filter` are eager: each stage ends before the next starts. So a later stage may join an earlier
//! one only if it changes nothing that could show the order. If it fails, its error is held until the earlier
//! stage has run to its end, since an error of that one comes first.

use foldhash::HashSet;

use super::conduct::{Conduct, Observer};
use super::walks::{self, Path, Search, applies};
use crate::ir::Ir;
use crate::ir::code::{
    Atom, Block, Op, Rescue, SiteId, Step, Stmt, Try, Var, copy, holds, rewrite, walk, walk_steps,
    walk_steps_mut,
};
use crate::ir::facts::Fact;
use crate::ir::nesting::Nesting;
use crate::library::primitives::{Primitive, Special};

struct Fuser<'a> {
    ir: &'a mut Ir,
    nesting: &'a Nesting,
    observer: &'a Observer<'a>,
    /// The variables that start as empty lists of their own.
    lists: HashSet<Var>,
    has_changed: bool,
}

/// Two stages that can be fused.
struct Stages {
    list: Var,
    walk: Path,
    must_hold: bool,
}

pub fn fuse_pipelines(ir: &mut Ir) -> bool {
    let nesting = Nesting::of(ir);
    let (observer, mut has_changed) = (Observer::new(ir, &nesting), false);
    ir.rewrite_bodies(|ir, _, body| {
        let mut lists = HashSet::default();
        walk_steps(body, &mut |step| {
            let is_empty = matches!(&step.op, Op::NewBox(shape) if shape.keys.is_empty() && step.args.is_empty());
            let is_own = |&var: &Var| {
                nesting.usage[var].assignments == 1 && !nesting.usage[var].is_shared() && !ir.variables[var].is_exposed
            };
            lists.extend(step.dest.filter(|_| is_empty).filter(is_own));
        });
        let mut fuser = Fuser { ir, nesting: &nesting, observer: &observer, lists, has_changed: false };
        if !fuser.lists.is_empty() {
            fuser.block(body, false);
        }
        has_changed |= fuser.has_changed;
    });
    has_changed
}

fn is_walk_of(round: &[Stmt], list: Var) -> bool {
    let head = &round[..walks::exit_of(round).unwrap_or(0)];
    head.iter()
        .any(|stmt| applies(stmt, Special::HasItem, list))
        && round.iter().any(|stmt| applies(stmt, Special::Item, list))
}

impl Fuser<'_> {
    /// It goes backwards, so that the last stages are one by the time that the first is looked at.
    fn block(&mut self, block: &mut Block, is_guarded: bool) {
        for index in (0..block.len()).rev() {
            let is_inner_guarded = is_guarded || matches!(block[index], Stmt::Try(_));
            block[index]
                .blocks_mut()
                .for_each(|inner| self.block(inner, is_inner_guarded));
            if let Some(stages) = self.stages(block, index, is_guarded) {
                self.fuse(block, index, &stages);
            }
        }
    }

    /// The list that a statement fills, if it is read by one `add`, and then by one walk.
    fn filled_list(&self, block: &Block, index: usize) -> Option<Var> {
        let (mut found, producer) = (None, std::slice::from_ref(&block[index]));
        walk_steps(producer, &mut |step| {
            let list = step
                .args
                .first()
                .and_then(Atom::var)
                .filter(|it| self.lists.contains(it));
            if step.special() == Special::Push
                && list.is_some_and(|it| self.nesting.usage[it].reads == 3)
            {
                found = list;
            }
        });
        let list = found?;
        // The list is made anew each time that the statement runs, and not inside one of its loops.
        let is_made = |stmt: &Stmt| stmt.dest() == Some(list);
        let is_hidden = |stmt: &Stmt| {
            let is_about_list = |it: &Stmt| match stmt {
                Stmt::Try(_) => is_made(it) || applies(it, Special::Push, list),
                _ => stmt.is_loop() && is_made(it),
            };
            stmt.blocks().any(|inner| holds(inner, &is_about_list))
        };
        let earlier = &block[index.saturating_sub(8)..=index];
        (holds(earlier, &is_made) && !holds(earlier, &is_hidden)).then_some(list)
    }

    fn stages(&self, block: &mut Block, index: usize, is_guarded: bool) -> Option<Stages> {
        block[index].blocks().next()?;
        let list = self.filled_list(block, index)?;
        let producer = self
            .observer
            .conduct(self.ir, &block[index..=index], &[list]);
        let mut set_between = HashSet::default();
        let mut search = Search {
            is_walk: &|round| is_walk_of(round, list),
            may_pass: &mut |stmt| {
                let between = self
                    .observer
                    .conduct(self.ir, std::slice::from_ref(stmt), &[]);
                set_between.extend(&between.writes);
                between.is_inert() && !between.shares_variables_with(&producer)
            },
            is_needless_hold: &|_| false,
        };
        let walk = search.find(block, index + 1)?;

        let (home, at) = walks::at(block, &walk);
        let (round, _) = walks::take_apart(&mut vec![home[at].clone()], 0);
        let mut own_lists = Vec::from_iter(set_between.intersection(&self.lists).copied());
        own_lists.push(list);
        let mut consumer = self.observer.conduct(self.ir, &round, &own_lists);
        consumer.reads.remove(&list);
        let may_show_progress =
            is_guarded && producer.fails && self.outlives(&consumer, &round, &set_between);
        let shows_order = consumer.acts
            || (producer.acts && consumer.looks)
            || consumer.shares_variables_with(&producer);
        let can_fuse = !(producer.leaves || consumer.leaves || shows_order || may_show_progress);
        let must_hold = consumer.fails && (producer.fails || producer.acts);
        can_fuse.then_some(Stages {
            list,
            walk,
            must_hold,
        })
    }

    /// Whether a stage sets a variable from before the pipeline, which a `catch` might then look at.
    fn outlives(&self, consumer: &Conduct, round: &Block, set_between: &HashSet<Var>) -> bool {
        consumer.writes.difference(set_between).any(|&var| {
            let mut inside = 0;
            walk(round, &mut |stmt| {
                inside += u32::from(stmt.dest() == Some(var))
            });
            self.nesting
                .usage
                .get(var)
                .is_some_and(|it| it.assignments > inside)
        })
    }

    fn fuse(&mut self, block: &mut Block, index: usize, stages: &Stages) {
        let mut code = vec![std::mem::replace(
            &mut block[index],
            Stmt::Scope(Vec::new()),
        )];
        let (home, at) = walks::at(block, &stages.walk);
        let (mut round, mut ending) = walks::take_apart(home, at);
        let (item, mut walked_at) = (self.ir.new_temporary(Fact::default()), None);
        walk_steps_mut(&mut round, &mut |step| match step.special() {
            _ if step.args.first() != Some(&Atom::Var(stages.list)) => {}
            Special::Item => (walked_at, _) = (step.site, step.become_copy(Atom::Var(item))),
            _ => step.become_copy(Atom::TRUE),
        });
        if stages.must_hold {
            let held = self.ir.new_temporary(Fact::default());
            self.ir.variables[held].name = Some("failure".into());
            code.insert(0, copy(held, Atom::NULL));
            round = vec![holding(round, held, walked_at)];
            ending.insert(0, resuming(held, walked_at));
        }
        rewrite(&mut code, &mut |stmt, block| match stmt {
            Stmt::Do(mut push) if applies(&stmt, Special::Push, stages.list) => {
                block.push(copy(item, push.args.remove(1)));
                block.push(Stmt::Scope(std::mem::take(&mut round)));
                block.extend(push.dest.map(|dest| copy(dest, Atom::NULL)));
            }
            other => block.push(other),
        });
        home.splice(at..at, code.into_iter().chain(ending));
        self.lists.remove(&stages.list);
        self.has_changed = true;
    }
}

/// Runs a round unless one has failed.
fn holding(body: Block, held: Var, site: Option<SiteId>) -> Stmt {
    let (rescue, operand, dest) = (Rescue::Hold, Atom::TRUE, Some(held));
    Stmt::If(
        Atom::Var(held),
        Vec::new(),
        vec![Stmt::Try(Try {
            rescue,
            operand,
            dest,
            site,
            body,
        })],
    )
}

fn resuming(held: Var, site: Option<SiteId>) -> Stmt {
    let resume = Step::action(
        Op::Primitive(Primitive::named("resume")),
        vec![Atom::Var(held)],
        site,
    );
    Stmt::If(
        Atom::Var(held),
        vec![Stmt::Do(resume), Stmt::Unreachable],
        Vec::new(),
    )
}
