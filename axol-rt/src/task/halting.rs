//! Stopping code that its host has interrupted, or that has passed its memory limit.
//!
//! Stoppable code calls [`check_stop`] at the head of each loop and function. The first check after
//! a cause arises cancels the running task. Its clean-ups, and whatever runs beneath it, then get a
//! short grace, after which every check unwinds. That lasts until control is back with the host.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::SeqCst};
use std::time::{Duration, Instant};

use super::bell::Bell;
use super::{running, scope};
use crate::core::heap::budget;
use crate::core::{Res, Unwind, alert};

/// How many checks the grace lasts.
const GRACE: u32 = 100_000;
/// After an interrupt it is also over in this time, which is looked at once in so many checks.
const GRACE_TIME: Duration = Duration::from_millis(5);
const CHECKS_PER_LOOK: u32 = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Interrupt,
    /// With the limit.
    Memory(usize),
}

#[derive(Clone, Copy)]
pub(crate) struct Halt {
    pub cause: Cause,
    /// Whether code was running, and has been unwound.
    pub has_victim: bool,
}

/// What other threads set, to interrupt a runtime.
pub(crate) struct Request {
    flags: AtomicU8,
    bell: Arc<Bell>,
}

const IS_MADE: u8 = 1;
const IS_RUNNING: u8 = 2;

impl Request {
    /// The alert is raised only while both flags are set, so an idle runtime slows no other.
    fn set(&self, flag: u8, is_on: bool) -> bool {
        let (before, after) = if is_on {
            let before = self.flags.fetch_or(flag, SeqCst);
            (before, before | flag)
        } else {
            let before = self.flags.fetch_and(!flag, SeqCst);
            (before, before & !flag)
        };
        match [before, after].map(|flags| flags == IS_MADE | IS_RUNNING) {
            [false, true] => alert::raise(),
            [true, false] => alert::lower(),
            _ => {}
        }
        before & flag != 0
    }

    pub fn make(&self) {
        self.set(IS_MADE, true);
        self.bell.ring();
    }

    /// Tells whether it had been made.
    pub fn withdraw(&self) -> bool {
        self.flags.load(SeqCst) & IS_MADE != 0 && self.set(IS_MADE, false)
    }
}

/// The limits of one runtime.
#[derive(Default)]
pub(crate) struct Bounds {
    request: OnceCell<Arc<Request>>,
    pub memory: Cell<Option<usize>>,
    /// How many entries are open.
    depth: Cell<u32>,
    halt: Cell<Option<Halt>>,
    checks_left: Cell<u32>,
    halted_at: Cell<Option<Instant>>,
}

thread_local! {
    /// Those of the runtimes that are running, outermost first.
    static ACTIVE: RefCell<Vec<Rc<Bounds>>> = const { RefCell::new(Vec::new()) };
}

/// While this lives, the bounds are in force.
pub(crate) struct Entry<'a> {
    bounds: &'a Bounds,
    outer_limit: Option<usize>,
    is_listed: bool,
}

impl Bounds {
    pub(super) fn request(&self, bell: &Arc<Bell>) -> Arc<Request> {
        let new = || {
            let (flags, bell) = (AtomicU8::new(0), bell.clone());
            Arc::new(Request { flags, bell })
        };
        self.request.get_or_init(new).clone()
    }

    #[inline]
    pub fn enter(self: &Rc<Self>) -> Entry<'_> {
        let mut entry = Entry {
            bounds: self,
            outer_limit: None,
            is_listed: false,
        };
        let is_bounded = self.request.get().is_some() || self.memory.get().is_some();
        if self.depth.replace(self.depth.get() + 1) == 0 && is_bounded {
            self.impose(&mut entry);
        }
        entry
    }

    fn impose(self: &Rc<Self>, entry: &mut Entry) {
        let listed = ACTIVE.try_with(|active| active.borrow_mut().push(self.clone()));
        entry.is_listed = listed.is_ok();
        self.request.get().map(|it| it.set(IS_RUNNING, true));
        if let Some(bytes) = self.memory.get() {
            let outer = *entry.outer_limit.insert(budget::limit());
            budget::set_limit(bytes.min(outer));
        }
    }

    /// Whether a halt is under way. A new one begins here if there is cause.
    pub(super) fn is_halted(&self, has_victim: bool) -> bool {
        if self.halt.get().is_some() {
            return true;
        }
        let cause = if self.request.get().is_some_and(|it| it.withdraw()) {
            self.halted_at.set(Some(Instant::now()));
            Cause::Interrupt
        } else if has_victim && self.memory.get().is_some() && budget::is_exceeded() {
            Cause::Memory(budget::limit())
        } else {
            return false;
        };
        self.halt.set(Some(Halt { cause, has_victim }));
        self.checks_left.set(GRACE);
        alert::raise();
        true
    }

    /// Counts a check against the grace.
    fn is_in_grace(&self) -> bool {
        let left = self.checks_left.get().saturating_sub(1);
        let is_late = |since: Instant| since.elapsed() > GRACE_TIME;
        let is_over =
            left.is_multiple_of(CHECKS_PER_LOOK) && self.halted_at.get().is_some_and(is_late);
        self.checks_left.set(if is_over { 0 } else { left });
        self.checks_left.get() > 0
    }
}

impl Entry<'_> {
    #[inline]
    pub fn halt(&self) -> Option<Halt> {
        self.bounds.halt.get()
    }

    pub fn is_outermost(&self) -> bool {
        self.bounds.depth.get() == 1
    }
}

impl Drop for Entry<'_> {
    #[inline]
    fn drop(&mut self) {
        let bounds = self.bounds;
        bounds.depth.update(|depth| depth - 1);
        if bounds.depth.get() > 0 {
            return;
        }
        if self.is_listed {
            ACTIVE.with_borrow_mut(Vec::pop);
        }
        bounds.request.get().map(|it| it.set(IS_RUNNING, false));
        if let Some(bytes) = self.outer_limit {
            budget::set_limit(bytes);
        }
        if bounds.halt.take().is_some() {
            bounds.halted_at.set(None);
            alert::lower();
        }
    }
}

fn active() -> impl Iterator<Item = Rc<Bounds>> {
    let at = |depth: usize| ACTIVE.try_with(|active| active.borrow().get(depth).cloned());
    (0..).map_while(move |depth| at(depth).ok().flatten())
}

/// Why the running code is being stopped, if it is.
pub(crate) fn halt_cause() -> Option<Cause> {
    active().find_map(|bounds| Some(bounds.halt.get()?.cause))
}

#[inline(always)]
pub fn check_stop() -> Res<()> {
    if alert::is_raised() && is_unwinding() {
        return Err(Unwind);
    }
    Ok(())
}

/// In the usual convention a call keeps no float in its register, so a loop that might make this one
/// would keep its sums on the stack, at a third of the speed.
#[cfg(target_arch = "x86_64")]
#[cold]
#[inline(never)]
extern "win64-unwind" fn is_unwinding() -> bool {
    look_closer().is_err()
}

#[cfg(not(target_arch = "x86_64"))]
#[cold]
#[inline(never)]
fn is_unwinding() -> bool {
    look_closer().is_err()
}

fn look_closer() -> Res<()> {
    for bounds in active() {
        let must_unwind = match bounds.halt.get() {
            Some(_) => !bounds.is_in_grace(),
            None => bounds.is_halted(true),
        };
        if let Some(halt) = bounds.halt.get().filter(|_| must_unwind) {
            return Err(unwind(halt.cause));
        }
    }
    Ok(())
}

/// The host's own task is not cancelled, since all that earlier calls have spawned belongs to it.
fn unwind(cause: Cause) -> Unwind {
    if let Some(task) = running::current_if_any() {
        task.scheduler.shared.halts.update(|count| count + 1);
        if task.scheduler.stage.get() != Some(task.id) {
            task.held.get().inspect(|held| held.halt.set(Some(cause)));
            scope::cancel(&task);
            if let Err(unwind) = scope::check_interrupt_of(&task) {
                return unwind;
            }
        }
    }
    scope::unwind_all()
}
