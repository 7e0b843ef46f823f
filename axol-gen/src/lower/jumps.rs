//! `return`, `break` and `continue`: Rust jumps where their target is in sight, and unwindings elsewhere.

use super::arguments::Listed;
use super::{Exit, FrameId, Known, Lowerer, Region, Val};
use crate::ir::code::{Atom, Op, Stmt};
use crate::ir::types::Type;
use crate::resolve::program::{Builtin, Kind, Literal, Text};

impl Lowerer<'_> {
    fn jump(&mut self, exit: Exit, value: &Val) -> Val {
        self.assign(exit.result, value);
        self.push(Stmt::Jump(exit.label));
        Val::UNDEFINED
    }

    pub(super) fn leave(&mut self, value: &Val, from: &Val) -> Val {
        if let Known::Closure(closure) = from.known {
            let mut frames = self.lexical_frames();
            let run = frames.find(|&frame| self.frames[frame].closure == Some(closure));
            drop(frames);
            if let Some(run) = run {
                let is_library = self.identity(run) == Atom::NULL;
                let from = if is_library { Val::NULL } else { from.clone() };
                return self.leave_frame(run, value, &from);
            }
        }
        let place = match (self.scope().kind, self.frame().parent) {
            (Kind::Placed(_), Some(parent)) => parent,
            _ => self.at.frame,
        };
        let is_own = self.equals(from, &Val::NULL);
        self.branch(&is_own, |this, is_own| {
            if is_own {
                return this.leave_frame(place, value, &Val::NULL);
            }
            let named = this
                .lexical_frames()
                .filter(|&f| this.identity(f) != Atom::NULL);
            let runs = named.filter_map(|frame| this.frames[frame].token);
            let runs: Vec<Val> = runs.map(Val::var).collect();
            let from = this.narrow(from.clone(), Type::PRESENT - Type::NULL);
            this.apply(Op::Leave, [value, &from].into_iter().chain(&runs))
        })
    }

    /// `return(from=$me.key)`, which nearly always means the method of that name around it.
    pub(super) fn leave_method(&mut self, value: &Val, key: &Text) -> Val {
        let (me, key) = (self.frame().me.clone(), key.clone());
        let method = self.lexical_frames().find(|&frame| {
            let scope = &self.program.scopes[self.frames[frame].scope];
            scope.name.as_ref() == Some(&key) && self.frames[frame].token.is_some()
        });
        let from = self.apply(Op::Field { key, binds: false }, [&me]);
        let Some((method, Atom::Var(itself))) = method.map(|it| (it, self.identity(it))) else {
            return self.leave(value, &from);
        };
        let is_itself = self.call_primitive("isSameFunction", &[&from, &Val::var(itself)]);
        self.branch(&is_itself, |this, is_itself| match is_itself {
            true => this.leave_frame(method, value, &from),
            false => this.leave(value, &from),
        })
    }

    fn leave_frame(&mut self, target: FrameId, value: &Val, from: &Val) -> Val {
        for region in self.at.regions.iter_mut().rev() {
            match region {
                Region::Hold => break,
                Region::Run { frame, end } if *frame == target => {
                    end.is_taken = true;
                    let end = *end;
                    return self.jump(end, value);
                }
                _ => {}
            }
        }
        let token = self.frames[target].token.map(Val::var);
        self.apply(Op::Leave, [value, from].into_iter().chain(&token))
    }

    /// A `break` or `continue` as a jump, unless something on the way must see it thrown.
    pub(super) fn jump_to_loop(&mut self, jump: Builtin, arguments: &Listed) -> Option<Val> {
        let mut arguments = arguments.clone();
        let from = arguments.take("from").unwrap_or(Val::NULL);
        let is_break = jump == Builtin::Break;
        if !arguments.keyed.is_empty() || arguments.positional.len() > usize::from(is_break) {
            return None;
        }
        for region in self.at.regions.iter_mut().rev() {
            let (body, exit) = match region {
                Region::Catch | Region::Hold => return None,
                Region::Iteration { body, broke, .. } if is_break => (*body, broke),
                Region::Iteration { body, next, .. } => (*body, next),
                Region::Run { .. } | Region::Call(_) | Region::Barrier => continue,
            };
            match (from.known, body) {
                _ if from.literal() == Some(&Literal::Null) => {}
                (Known::Closure(from), Known::Closure(body)) if from == body => {}
                (Known::Closure(from), Known::Closure(body))
                    if self.closures[from].scope != self.closures[body].scope =>
                {
                    continue;
                }
                _ => return None,
            }
            exit.is_taken = true;
            let exit = *exit;
            return Some(self.jump(exit, arguments.positional.first().unwrap_or(&Val::NULL)));
        }
        None
    }
}
