//! The signal in flight: why the stack is unwinding.
//!
//! A fresh error gathers the sites that it passes in a buffer that the thread reuses. It gets its
//! `$trace` only when something takes it, so a `break` that a loop takes never has one.

use std::cell::{Cell, RefCell};
use std::mem::{self, ManuallyDrop};

use super::trace::{Trail, trace_of};
use crate::core::local::Lasting;
use crate::core::{Field, Foreign, Global, Kind, Tracer, Value, View, equality};
use crate::core::{Site, Unwind};
use crate::key;
use crate::object::boxes::scope;

/// A signal that has been taken out of flight.
pub(crate) enum Signal {
    Throw(Thrown),
    /// `to` is the token of a mark, or one that no mark has.
    Return {
        to: i64,
        value: Value,
    },
    /// The value lets a scope tell whether this is still on its way.
    Cancel(Value),
    Pause,
}

/// An error on its way.
pub(crate) struct Thrown {
    error: Value,
    /// What a fresh error has gathered. One that is thrown again has its trace already.
    trail: Option<Trail>,
}

impl Thrown {
    /// Its box, as it was thrown.
    pub fn error(&self) -> View<'_> {
        self.error.view()
    }

    /// Another error, which has come the same way.
    pub fn with_error(self, error: Value) -> Thrown {
        let trail = Some(self.trail.unwrap_or_default());
        Thrown { error, trail }
    }

    /// Its box, with a final trace.
    pub fn finish(self) -> Value {
        if let Some(trail) = &self.trail {
            trail.attach_to(self.error.view());
        }
        self.error
    }
}

impl Signal {
    pub fn trace(&self, tracer: &mut Tracer) {
        match self {
            Signal::Throw(Thrown { error: value, .. }) | Signal::Return { value, .. } => {
                tracer.visit(value)
            }
            Signal::Cancel(_) | Signal::Pause => {}
        }
    }
}

/// Which signal is in flight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum InFlight {
    Nothing,
    FreshError,
    Rethrow,
    Return,
    Cancel,
    Pause,
}

struct State {
    in_flight: Cell<InFlight>,
    /// The error, or the value returned.
    payload: Global,
    target: Cell<i64>,
    trail: RefCell<ManuallyDrop<Trail>>,
}

thread_local! {
    static STATE: State = const {
        State {
            in_flight: Cell::new(InFlight::Nothing),
            payload: Global::new(),
            target: Cell::new(0),
            trail: RefCell::new(ManuallyDrop::new(Trail::new())),
        }
    };
}

impl State {
    fn start(&self, in_flight: InFlight, payload: Value) -> Unwind {
        // Dropping what an abandoned signal left can run other code, so it comes first.
        drop(self.payload.take());
        self.payload.set(payload);
        self.in_flight.set(in_flight);
        Unwind
    }

    fn land(&self) -> (InFlight, Value) {
        (
            self.in_flight.replace(InFlight::Nothing),
            self.payload.take(),
        )
    }
}

#[inline]
pub(crate) fn in_flight() -> InFlight {
    STATE.reach(|state| state.in_flight.get())
}

/// Whether the signal in flight is a throw, as `break` and `continue` are too.
#[inline]
pub fn is_throwing() -> bool {
    matches!(in_flight(), InFlight::FreshError | InFlight::Rethrow)
}

/// Throws this very box. If it has been caught before, it keeps its trace.
pub(crate) fn throw(error: Value) -> Unwind {
    STATE.reach(|state| {
        if trace_of(error.view()).is_some() {
            return state.start(InFlight::Rethrow, error);
        }
        let unwind = state.start(InFlight::FreshError, error);
        state.trail.borrow_mut().clear();
        unwind
    })
}

/// Puts a signal in flight.
#[inline]
pub(crate) fn raise(signal: Signal) -> Unwind {
    STATE.reach(|state| match signal {
        Signal::Throw(Thrown { error, trail: None }) => state.start(InFlight::Rethrow, error),
        Signal::Throw(Thrown {
            error,
            trail: Some(trail),
        }) => {
            let unwind = state.start(InFlight::FreshError, error);
            **state.trail.borrow_mut() = trail;
            unwind
        }
        Signal::Return { to, value } => {
            let unwind = state.start(InFlight::Return, value);
            state.target.set(to);
            unwind
        }
        Signal::Cancel(cause) => state.start(InFlight::Cancel, cause),
        Signal::Pause => {
            state.in_flight.set(InFlight::Pause);
            Unwind
        }
    })
}

/// Takes the pause out of flight.
#[inline]
pub(crate) fn end_pause() {
    STATE.reach(|state| state.in_flight.set(InFlight::Nothing));
}

/// Takes the signal out of flight.
pub(crate) fn take() -> Option<Signal> {
    STATE.reach(|state| {
        Some(match state.land() {
            (InFlight::Nothing, _) => return None,
            (InFlight::FreshError, error) => {
                let trail = Some(mem::take(&mut **state.trail.borrow_mut()));
                Signal::Throw(Thrown { error, trail })
            }
            (InFlight::Rethrow, error) => Signal::Throw(Thrown { error, trail: None }),
            (InFlight::Return, value) => Signal::Return {
                to: state.target.get(),
                value,
            },
            (InFlight::Cancel, cause) => Signal::Cancel(cause),
            (InFlight::Pause, _) => Signal::Pause,
        })
    })
}

/// Drops the signal in flight, and the buffer.
pub(crate) fn forget() {
    drop(take());
    STATE.reach(|state| mem::take(&mut **state.trail.borrow_mut()));
}

/// Takes the value of a `return` to this mark.
pub fn take_return(token: i64) -> Option<Value> {
    let is_due =
        |state: &State| state.in_flight.get() == InFlight::Return && state.target.get() == token;
    STATE.reach(|state| is_due(state).then(|| state.land().1))
}

fn with_trail(change: impl FnOnce(&mut Trail)) {
    if in_flight() == InFlight::FreshError {
        STATE.reach(|state| change(&mut state.trail.borrow_mut()));
    }
}

/// Gives the error just thrown more text, which is shown above the last line if it is not caught.
pub(crate) fn add_note(note: &str) {
    with_trail(|trail| trail.add_note(note));
}

/// Notes that a fresh error has left the statement `site`, and those that it was inlined into,
/// short of `outer`. Sites count from 1.
#[cold]
#[inline(never)]
pub fn unwind(sites: &'static [Site], mut site: u32, outer: u32) -> Unwind {
    with_trail(|trail| {
        while site != outer
            && let Some(passed) = sites.get((site as usize).wrapping_sub(1))
        {
            trail.pass(passed);
            site = passed.parent();
        }
    });
    Unwind
}

/// Takes the error in flight, with its trace starting at the statement of `caller`.
pub fn catch(caller: View) -> Value {
    if !is_throwing() {
        return Value::NULL;
    }
    STATE.reach(|state| {
        let (in_flight, error) = state.land();
        if in_flight == InFlight::FreshError {
            // Attaching allocates, which can run code that throws.
            let mut trail = mem::take(&mut **state.trail.borrow_mut());
            scope::site_of(caller)
                .into_iter()
                .for_each(|site| trail.pass(site));
            trail.attach_to(error.view());
            **state.trail.borrow_mut() = trail;
        }
        error
    })
}

/// Whether a thrown box is a `break`, a `continue` or the end of a generator, by its first item.
pub(crate) fn jump_of(error: View) -> Option<Kind> {
    let kind = error.as_box()?.at(0)?.view().function()?.kind;
    matches!(kind, Kind::Break | Kind::Continue | Kind::Pause).then_some(kind)
}

/// Takes the box of a jump of this kind, if it is meant for the loop that runs `body`.
fn take_jump(kind: Kind, body: View) -> Option<Value> {
    static FROM: Field = Field::new(key!("from"));
    let error = STATE.reach(|state| is_throwing().then(|| state.payload.get()))?;
    if jump_of(error.view())? != kind {
        return None;
    }
    let from = error.view().box_field(&FROM);
    (from.is_null() || equality::equal(from.view(), body)).then(|| STATE.reach(State::land).1)
}

pub fn take_continue(body: View) -> bool {
    take_jump(Kind::Continue, body).is_some()
}

/// Gives the value of the `break`.
pub fn take_break(body: View) -> Option<Value> {
    take_jump(Kind::Break, body).map(|jump| jump.boxed().at(1).unwrap_or_default())
}

/// A signal held up while clean-ups run.
pub(crate) struct Held(RefCell<Option<Signal>>);

impl Foreign for Held {
    fn is_inert(&self) -> bool {
        true
    }

    fn trace(&self, tracer: &mut Tracer) {
        if let Ok(Some(signal)) = self.0.try_borrow().as_deref() {
            signal.trace(tracer);
        }
    }

    fn clear(&self) {
        self.take();
    }
}

impl Held {
    pub fn take(&self) -> Option<Signal> {
        self.0.take()
    }

    /// The value that it carries, if it is a cancellation.
    pub fn cancel_cause(&self) -> Option<Value> {
        let Some(Signal::Cancel(cause)) = &*self.0.borrow() else {
            return None;
        };
        Some(cause.clone())
    }

    /// The box that it throws, with a trace, which grows further if the signal is raised again.
    pub fn error(&self) -> Option<Value> {
        let Some(Signal::Throw(Thrown { error, trail })) = &*self.0.borrow() else {
            return None;
        };
        // Attaching anew at each clean-up on the way would be quadratic in a deep recursion.
        if let Some(trail) = trail.as_ref().filter(|_| trace_of(error.view()).is_none()) {
            trail.attach_to(error.view());
        }
        Some(error.clone())
    }
}

/// Takes the signal in flight as a value, for `primitives::resume`.
pub fn hold() -> Value {
    Value::foreign(Held(RefCell::new(take())))
}
