//! Waits and yields.
//!
//! A yield in an inlined block simply suspends the function that it was inlined into. A block that stays
//! a function carries the token of a mark, which is open while the call that it was given to is running,
//! and the runtime passes its yields on while that is so.

use super::arguments::{Arguments, Listed};
use super::{Lowerer, Region, Val};
use crate::ir::code::{Atom, Op, Rescue, Stmt, Try, Var, step};
use crate::resolve::program::{Builtin, Expr, Item, Key, Kind, Scope};

impl<'p> Lowerer<'p> {
    pub(super) fn open_mark(&mut self, function: Atom) -> Var {
        let (token, in_file) = (self.new_var(), self.at.in_file);
        self.ir.variables[token].name = Some("mark".into());
        let open = Op::OpenMark { in_file };
        self.push(step(token, open, vec![function], None));
        token
    }

    /// Lowers a call, under a mark if any of its arguments is a block that yields.
    pub(super) fn marking_blocks(
        &mut self,
        args: &[Item],
        call: impl FnOnce(&mut Self) -> Val,
    ) -> Val {
        if !self.has_yielding_block(args) {
            return call(self);
        }
        let token = self.open_mark(Atom::NULL);
        let mut body = self.build(|this| this.within(Region::Call(token), call).0);
        body.block = vec![Stmt::Try(Try {
            rescue: Rescue::Mark { is_run: false },
            operand: Atom::Var(token),
            dest: None,
            site: self.at.site,
            body: body.block,
        })];
        self.splice(body)
    }

    fn has_yielding_block(&self, items: &[Item]) -> bool {
        items.iter().any(|item| match item.value() {
            Expr::Func(scope) => {
                let scope = &self.program.scopes[*scope];
                scope.has_yield && scope.position.is_block()
            }
            Expr::Box(items) => self.has_yielding_block(items),
            _ => false,
        })
    }

    /// The mark of a function literal that is evaluated here.
    pub(super) fn mark_for(&self, scope: &Scope) -> Option<Var> {
        if scope.kind == Kind::Placed(Builtin::Pause) {
            return self.frame().token;
        }
        match self.at.regions.last() {
            Some(Region::Call(token)) if scope.has_yield && scope.position.is_block() => {
                Some(*token)
            }
            _ => None,
        }
    }

    /// The marks through which a yield here may pass, innermost first.
    fn marks(&self) -> Vec<Val> {
        let own_frames = self.lexical_frames().map(|frame| &self.frames[frame]);
        let own_frames = own_frames.filter(|frame| !frame.is_inlined);
        let marks = own_frames.map_while(|frame| self.closures[frame.closure?].mark);
        marks.map(Val::var).collect()
    }

    pub(super) fn pause(&mut self, items: &'p [Item]) -> Val {
        let (marks, in_file) = (self.marks(), self.at.in_file);
        let arguments = self.items(Listed::default(), items, usize::MAX);
        self.note_pause();
        let listed = match arguments {
            Arguments::Listed(listed) if listed.values().all(|val| !val.is_optional) => listed,
            mut unknown => {
                let real = self.make_real(&mut unknown);
                return self.apply(Op::PauseWith { in_file }, [&real].into_iter().chain(&marks));
            }
        };
        let waits = ["seconds", "handles"].map(|key| listed.get(&Key::Name(key.into())).cloned());
        let count = listed.values().count();
        if count > 0 && waits.iter().flatten().count() == count {
            let waits = waits.map(|given| given.unwrap_or(Val::plain(Atom::Unset)));
            return self.apply(Op::Wait, &waits);
        }
        let message = match &listed.positional[..] {
            [] if count == 0 => Val::NULL,
            [only] if count == 1 => only.clone(),
            _ => self.box_of(listed),
        };
        match in_file {
            true => self.apply(Op::Turn, [&message]),
            false => self.apply(Op::Yield, [&message].into_iter().chain(&marks)),
        }
    }

    /// Makes the current frame remember whether a pause has run.
    pub(super) fn watch_pauses(&mut self) {
        let has_paused = self.new_var();
        self.ir.variables[has_paused].is_mutable = true;
        self.assign(has_paused, &Val::bool(false));
        self.frames[self.at.frame].has_paused = Some(has_paused);
    }

    /// Tells the frames that a pause here counts for, if they watch.
    fn note_pause(&mut self) {
        let mut next = Some(self.at.frame);
        while let Some(frame) = next.map(|id| &self.frames[id]) {
            let is_passed_on = self.program.scopes[frame.scope].position.runs_at_once();
            next = frame.parent.filter(|_| is_passed_on);
            if let Some(has_paused) = frame.has_paused {
                self.assign(has_paused, &Val::bool(true));
            }
        }
    }

    /// What a generator function gives when it ends. A block whose mark is open is no generator, and
    /// nor is a function whose spreads made its pauses wait.
    pub(super) fn end_generator(&mut self, result: Val, mark: Option<Var>) -> Val {
        let passes_on = match mark {
            Some(token) => self.emit(Op::IsOpen, vec![Atom::Var(token)]),
            None => Val::bool(false),
        };
        let has_paused = (self.frame().has_paused).map_or(Val::bool(false), Val::var);
        let reasons = [passes_on, has_paused];
        self.choose(
            reasons.len(),
            true,
            &mut |_, index| reasons[index].clone(),
            &mut |this, index, _| match index < reasons.len() {
                true => result.clone(),
                false => this.apply(Op::EmptyGenerator, [&result]),
            },
        )
    }
}
