//! Declares the locals of one function, and finds their last uses and which must outlive a pause.
//!
//! Statements are numbered in the order written, so a block is a range of numbers, and a variable's home
//! is the innermost block whose range holds its first and last mention.

use std::collections::BTreeMap;
use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::sharing::Owners;
use crate::ir::Ir;
use crate::ir::code::{
    Atom, Block, Effects, FunctionId, Op, Stmt, Var, step, take_to_rewrite, walk,
};
use crate::ir::storage::{Layout, Storage};
use crate::ir::types::Type;

#[derive(Clone, Copy)]
struct Extent {
    first: u32,
    last: u32,
    /// The block that it is declared in.
    home: Place,
    /// How many loops are around its last mention.
    last_loop_depth: u32,
}

#[derive(Clone, Copy)]
struct Place {
    /// The number that the block takes for itself.
    start: u32,
    loop_depth: u32,
}

pub(super) fn place(ir: &mut Ir, id: FunctionId, owners: &Owners) {
    let Some(mut body) = ir.functions[id].body.take() else {
        return;
    };
    let survey = |body: &Block| Survey::of(ir, id, owners, body);
    let mut placer = Placer::new(ir, survey(&body));
    placer.flatten(&mut body);
    let mut placer = Placer::new(ir, survey(&body));
    placer.layout.is_resumable = placer.declare(&mut body, true);

    let Layout {
        is_resumable,
        hoisted,
        saved,
        ..
    } = placer.layout;
    let first_pause = body
        .iter()
        .position(|stmt| stmt.effects().contains(Effects::PAUSES));
    let mut used_later = HashSet::default();
    walk(&body[first_pause.unwrap_or(body.len())..], &mut |stmt| {
        used_later.extend(stmt.reads().chain(ir.captures_of(stmt).iter().copied()));
    });
    let is_kept = |input: &Var| used_later.contains(input) || ir.variables[*input].may_own_resource;
    let saved = ir.functions[id]
        .inputs()
        .filter(is_kept)
        .chain(saved)
        .collect();
    let function = &mut ir.functions[id];
    function.layout.saved = saved;
    (function.layout.is_resumable, function.layout.hoisted) = (is_resumable, hoisted);
    function.body = Some(body);
}

/// Finds the extent of each local.
struct Survey<'a> {
    ir: &'a Ir,
    is_local: &'a dyn Fn(Var) -> bool,
    clock: u32,
    open: Vec<Place>,
    extents: BTreeMap<Var, Extent>,
}

impl Survey<'_> {
    fn of(ir: &Ir, id: FunctionId, owners: &Owners, body: &Block) -> BTreeMap<Var, Extent> {
        let is_local = |var: Var| {
            matches!(ir.variables[var].storage, Storage::Local | Storage::Cell)
                && owners[var] == Some(id)
        };
        let mut survey = Survey {
            ir,
            is_local: &is_local,
            clock: 0,
            open: Vec::new(),
            extents: BTreeMap::new(),
        };
        survey.block(body, 0);
        for input in ir.functions[id].inputs() {
            survey.extents.remove(&input);
        }
        survey.extents
    }

    fn block(&mut self, block: &Block, loop_depth: u32) {
        self.clock += 1;
        let start = self.clock;
        self.open.push(Place { start, loop_depth });
        for stmt in block {
            self.clock += 1;
            let captures = self.ir.captures_of(stmt);
            let mentions = || {
                stmt.reads()
                    .chain(stmt.dest())
                    .chain(captures.iter().copied())
            };
            mentions().for_each(|var| self.mention(var));
            let inner_depth = loop_depth + u32::from(stmt.is_loop());
            stmt.blocks()
                .for_each(|inner| self.block(inner, inner_depth));
            // A handler uses its own operands after the body.
            self.clock += 1;
            if matches!(stmt, Stmt::Try(_)) {
                mentions().for_each(|var| self.mention(var));
            }
        }
        self.open.pop();
    }

    fn mention(&mut self, var: Var) {
        if !(self.is_local)(var) {
            return;
        }
        let first = self
            .extents
            .get(&var)
            .map_or(self.clock, |extent| extent.first);
        let home = self.open[self.open.partition_point(|block| block.start <= first) - 1];
        let extent = Extent {
            first,
            last: self.clock,
            home,
            last_loop_depth: self.open[self.open.len() - 1].loop_depth,
        };
        self.extents.insert(var, extent);
    }
}

/// Walks a body again, with the same numbers, and changes it.
struct Placer<'a> {
    ir: &'a Ir,
    clock: u32,
    extents: BTreeMap<Var, Extent>,
    /// The variables of each block, by the block's number.
    residents: HashMap<u32, Vec<Var>>,
    layout: Layout,
}

impl<'a> Placer<'a> {
    fn new(ir: &'a Ir, extents: BTreeMap<Var, Extent>) -> Self {
        let mut residents = HashMap::<u32, Vec<Var>>::default();
        for (&var, extent) in &extents {
            residents.entry(extent.home.start).or_default().push(var);
        }
        Self {
            ir,
            clock: 0,
            extents,
            residents,
            layout: Layout::default(),
        }
    }

    fn is_counted(&self, var: Var) -> bool {
        let variable = &self.ir.variables[var];
        variable.storage == Storage::Cell || !Type::PLAIN.contains(variable.fact.ty)
    }

    /// Dissolves the scopes that would drop nothing sooner than the block around them. Says whether
    /// this block has something to drop.
    fn flatten(&mut self, block: &mut Block) -> bool {
        self.clock += 1;
        let residents = self.residents.remove(&self.clock).unwrap_or_default();
        let mut has_drops = residents.into_iter().any(|var| self.is_counted(var));
        let is_end = |stmt: &&Stmt| matches!(stmt, Stmt::Return(_) | Stmt::Jump(_));
        let last_working = block.len() - block.iter().rev().take_while(is_end).count();
        for (index, mut stmt) in take_to_rewrite(block).into_iter().enumerate() {
            self.clock += 1;
            let drops = stmt
                .blocks_mut()
                .fold(false, |_, inner| self.flatten(inner));
            self.clock += 1;
            match stmt {
                Stmt::Scope(body) if !drops || index + 1 == last_working => {
                    block.extend(body);
                    has_drops |= drops;
                }
                stmt => block.push(stmt),
            }
        }
        has_drops
    }

    /// Adds the declarations of a block, and says whether it can pause.
    fn declare(&mut self, block: &mut Block, is_whole_body: bool) -> bool {
        self.clock += 1;
        let mut residents = self.residents.remove(&self.clock).unwrap_or_default();
        residents.sort_by_key(|var| self.extents[var].first);
        let mut undeclared = residents.iter().copied().peekable();
        let mut pauses: Vec<(Range<u32>, bool)> = Vec::new();
        for mut stmt in take_to_rewrite(block) {
            self.clock += 1;
            let start = self.clock;
            let mut can_pause = self.note_last_uses(&mut stmt);
            let is_step = can_pause;
            stmt.blocks_mut()
                .for_each(|inner| can_pause |= self.declare(inner, false));
            self.clock += 1;
            pauses.extend(can_pause.then_some((start..self.clock + 1, is_step)));
            while let Some(var) = undeclared.next_if(|var| self.extents[var].first <= self.clock) {
                block.push(Stmt::Declare(var));
            }
            block.push(stmt);
        }
        let goes_on = !block.last().is_some_and(Stmt::leaves);
        for var in residents {
            let is_released = self.hoist(var, &pauses)
                && self.is_counted(var)
                && self.ir.variables[var].storage == Storage::Local;
            if is_released && goes_on && !is_whole_body {
                block.push(step(var, Op::Copy, vec![Atom::Undefined], None));
            }
        }
        !pauses.is_empty()
    }

    /// Notes what a step uses for the last time, and says whether it is a step that can pause.
    fn note_last_uses(&self, stmt: &mut Stmt) -> bool {
        let Stmt::Do(step) = stmt else { return false };
        let is_last = |var: &Var| {
            let is_once = || {
                step.args
                    .iter()
                    .filter(|arg| arg.var() == Some(*var))
                    .count()
                    == 1
            };
            self.extents.get(var).is_some_and(|extent| {
                extent.last == self.clock && extent.last_loop_depth == extent.home.loop_depth
            }) && is_once()
        };
        step.last_uses = step
            .args
            .iter()
            .filter_map(Atom::var)
            .filter(is_last)
            .collect();
        step.effects.contains(Effects::PAUSES)
    }

    /// Hoists a variable whose life meets one of the statements that can pause, and says whether it did.
    fn hoist(&mut self, var: Var, pauses: &[(Range<u32>, bool)]) -> bool {
        let Extent {
            first, mut last, ..
        } = self.extents[&var];
        if self.ir.variables[var].may_own_resource {
            // A file stays open to the end of the scope, since its handle may be in use.
            last = u32::MAX;
        }
        let later = &pauses[pauses.partition_point(|(range, _)| range.end <= first)..];
        let mut met = later
            .iter()
            .take_while(|(range, _)| range.start <= last)
            .peekable();
        if met.peek().is_none() {
            return false;
        }
        self.layout.hoisted.push(var);
        // A step's own arguments and result are not live while it is paused.
        let is_cell = self.ir.variables[var].storage == Storage::Cell;
        let is_kept = |(range, is_step): &(Range<u32>, bool)| {
            !is_step || is_cell || (range.start != first && range.start != last)
        };
        if met.any(is_kept) {
            self.layout.saved.push(var);
        }
        true
    }
}
