//! A function that has yielded, and the `[$next={}]` box through which it is resumed.

use std::cell::{Cell, RefCell};
use std::ptr;

use super::driver::{Stop, drive};
use super::hooks::Tasks;
use super::{Frame, flight, message_of, resumed, suspend};
use crate::core::hooks::Above;
use crate::core::{
    Field, Foreign, Function, Kind, Res, Shape, Tracer, Unwind, Value, ValueCell, View, closure,
    list, record,
};
use crate::key;
use crate::object::call::{PAUSE, check_stack};
use crate::object::error;
use crate::object::error::signal::{self, Signal};
use crate::object::marks::{self, Mark};
use crate::object::types::{self, Builtin};

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// Its first message has not been taken.
    Fresh,
    Paused,
    /// Also while a wait, or a yield for some function further out, has passed through it.
    Running,
    Ended,
}

#[derive(Default)]
struct Body {
    frames: Vec<Frame>,
    /// Those that the frames have open, while they are paused.
    marks: Vec<Mark>,
}

pub(crate) struct Generator {
    state: Cell<State>,
    /// The first message, and later the result.
    value: ValueCell,
    body: RefCell<Body>,
}

impl Foreign for Generator {
    fn is_inert(&self) -> bool {
        true
    }

    fn trace(&self, tracer: &mut Tracer) {
        self.value.trace(tracer);
        if let Ok(body) = self.body.try_borrow() {
            body.frames.iter().for_each(|frame| frame.trace(tracer));
            body.marks.iter().for_each(|mark| mark.trace(tracer));
        }
    }

    fn clear(&self) {
        self.value.take();
        Above::abandon(&self.body.take().marks);
    }
}

impl Drop for Generator {
    fn drop(&mut self) {
        Above::abandon(&self.body.get_mut().marks);
    }
}

static NEXT: Function = Function::new("$next", |this, args| {
    let handle = this.captured(0);
    or_end(handle, next(handle, || message_of(args)))
});

fn new(state: State, value: Value, body: Body) -> Value {
    static SHAPE: Shape = Shape::new(&[key!("$next")]);
    let generator = Generator {
        state: Cell::new(state),
        value: ValueCell::new(value),
        body: RefCell::new(body),
    };
    record(&SHAPE, [closure(&NEXT, [Value::foreign(generator)])])
}

/// Ends the yield in flight, which has arrived at the first of `frames`, and gives their generator.
pub(super) fn capture(mut frames: Vec<Frame>) -> Value {
    frames.iter_mut().take(1).for_each(Frame::become_base);
    let mut body = Body {
        frames,
        marks: Vec::new(),
    };
    body.put_marks_aside(flight::height());
    new(State::Fresh, flight::land(), body)
}

/// What a function with a yield in it gives at its end: a generator, unless it has given one already.
#[inline]
pub fn empty_generator(frame: Option<&Frame>, result: Value) -> Value {
    if frame.is_some_and(Frame::is_base) {
        result
    } else {
        ended(result)
    }
}

#[inline(never)]
fn ended(result: Value) -> Value {
    new(State::Ended, result, Body::default())
}

/// A generator that refuses to be resumed, to stand for the body of a task.
pub(crate) fn always_running() -> Value {
    new(State::Running, Value::NULL, Body::default())
}

/// The `$next` of a box, or `null`.
#[inline]
pub(super) fn next_function(boxed: View) -> Value {
    static FIELD: Field = Field::new(key!("$next"));
    if boxed.is_box() {
        boxed.box_field(&FIELD)
    } else {
        Value::NULL
    }
}

/// The [`Generator`] behind a `$next`, as a value, unless the program wrote that function itself.
#[inline]
pub(super) fn handle_in(function: View<'_>) -> Option<View<'_>> {
    function
        .function()
        .is_some_and(|code| ptr::eq(code, &NEXT))
        .then(|| function.captured(0))
}

/// The next message, or unset at the end. If this pauses, it resumes as `$next` does.
#[inline]
pub(super) fn next(handle: View, reply: impl FnOnce() -> Value) -> Res {
    let Some(generator) = handle.downcast::<Generator>() else {
        return Ok(Value::UNSET);
    };
    match generator.state.get() {
        State::Paused => {
            check_stack()?;
            generator.resume(handle, Ok(reply()))
        }
        State::Fresh => {
            generator.state.set(State::Paused);
            Ok(generator.value.take())
        }
        State::Ended => Ok(Value::UNSET),
        State::Running => Err(refuse_running("resume")),
    }
}

/// Turns the end of a generator into the throw of `[pause result=...]`.
fn or_end(handle: View, message: Res) -> Res {
    let message = message?;
    if !message.is_unset() {
        return Ok(message);
    }
    let result = handle
        .downcast::<Generator>()
        .map_or(Value::NULL, |generator| generator.value.get());
    Err(end_with(result))
}

/// Throws `[pause result=...]`.
pub(crate) fn end_with(result: Value) -> Unwind {
    static END: Shape = Shape::new(&[key!("result")]);
    error::throw(record(&END, [result, PAUSE.view().own()]))
}

#[cold]
fn refuse_running(action: &str) -> Unwind {
    error::value_error(&format!("cannot {action} a generator that is running"))
}

impl Body {
    #[inline]
    fn put_marks_aside(&mut self, height: usize) {
        if marks::height() > height {
            marks::with(|open| self.marks.extend(open.drain(height..)));
            Above::put_aside(&self.marks);
        }
    }

    /// Gives `outcome`, unless a scope was aborted while it was aside.
    #[inline]
    fn reopen_marks(&mut self, outcome: Res) -> Res {
        if self.marks.is_empty() {
            return outcome;
        }
        let is_aborted = Above::take_up(&self.marks);
        marks::with(|open| open.append(&mut self.marks));
        if is_aborted && outcome.is_ok() {
            Above::check_interrupt().and(outcome)
        } else {
            outcome
        }
    }
}

impl Generator {
    #[inline]
    fn resume(&self, handle: View, outcome: Res) -> Res {
        self.state.set(State::Running);
        self.run(handle, marks::height(), outcome)
    }

    /// Runs the frames, whose marks start at `height`.
    fn run(&self, handle: View, height: usize, outcome: Res) -> Res {
        let mut body = self.body.borrow_mut();
        let outcome = body.reopen_marks(outcome);
        match drive(&mut body.frames, outcome) {
            Stop::Yielded(message) => {
                body.put_marks_aside(height);
                self.state.set(State::Paused);
                Ok(message)
            }
            Stop::Paused => pass_on(handle, height),
            Stop::Ended(outcome) => {
                body.frames = Vec::new();
                self.end(outcome)
            }
        }
    }

    fn end(&self, outcome: Res) -> Res {
        self.state.set(State::Ended);
        self.value.set(outcome.map_err(|_| contain_jump())?);
        Ok(Value::UNSET)
    }
}

/// Lets a pause go on outward. The generator keeps its frames, and one frame outside stands for them all.
#[inline(never)]
fn pass_on(handle: View, height: usize) -> Res {
    let top = marks::height();
    flight::set_height(top);
    suspend(
        None,
        pass_back,
        0,
        top.saturating_sub(height) as u32,
        [handle.own()],
    )
}

fn pass_back(frame: &mut Frame) -> Res {
    let (outcome, handle) = (resumed(), frame.take(0));
    let Some(generator) = handle.view().downcast::<Generator>() else {
        return outcome;
    };
    let height = marks::height().saturating_sub(frame.marks());
    if let Err(unwind) = check_stack() {
        generator.body.borrow_mut().put_marks_aside(height);
        return generator.end(Err(unwind));
    }
    or_end(handle.view(), generator.run(handle.view(), height, outcome))
}

/// Keeps a jump from leaving a generator, where it would silently end the loop that walks it.
#[cold]
pub fn contain_jump() -> Unwind {
    let thrown = match signal::take() {
        Some(Signal::Throw(thrown)) => thrown,
        other => return other.map_or(Unwind, signal::raise),
    };
    let message = match signal::jump_of(thrown.error()) {
        Some(Kind::Break) => "`break` cannot leave a generator: use `return` to end it",
        Some(Kind::Continue) => {
            "`continue` cannot leave a generator: it has no loop of its own here"
        }
        Some(_) => {
            "a generator called `$next` of another that had ended: catch that, or walk it with `each`"
        }
        None => return signal::raise(Signal::Throw(thrown)),
    };
    match types::new_error(Builtin::ValueError, Value::string(message), View::NULL) {
        Ok(instance) => signal::raise(Signal::Throw(thrown.with_error(list([instance])))),
        Err(unwind) => unwind,
    }
}

/// Unwinds a paused generator, so that its clean-ups run.
pub fn cancel_generator(target: View) -> Res<()> {
    let function = next_function(target);
    let Some(handle) = handle_in(function.view()) else {
        let source = function.view().captured(0).as_foreign();
        let cancelled = source.and_then(Foreign::cancel);
        return cancelled.unwrap_or_else(|| Err(error::cannot("cancel", &[target])));
    };
    unwind(handle).map(drop)
}

/// Whether this is a generator that only the caller holds, and not by way of its `variables`.
#[inline]
pub fn is_sole_generator(value: View, variables: &[View]) -> bool {
    value.as_box().is_some_and(|boxed| !boxed.is_list()) && is_unshared(value, variables)
}

#[inline(never)]
fn is_unshared(boxed: View, variables: &[View]) -> bool {
    let function = next_function(boxed);
    // `function` is one of the two references to `$next`.
    handle_in(function.view()).is_some()
        && (boxed.references(), function.view().references()) == (1, 2)
        && !variables.iter().any(|variable| variable.is(boxed))
}

/// Cancels a generator, unless it has ended. This gives `null`, also after a pause.
pub(crate) fn stop(target: View) -> Res {
    let function = next_function(target);
    handle_in(function.view()).map_or(Ok(Value::NULL), unwind)
}

fn unwind(handle: View) -> Res {
    let Some(generator) = handle.downcast::<Generator>() else {
        return Ok(Value::NULL);
    };
    match generator.state.get() {
        State::Ended => Ok(Value::NULL),
        State::Running => Err(refuse_running("cancel")),
        State::Fresh | State::Paused => {
            check_stack()?;
            generator.value.take();
            after_unwinding(
                handle,
                generator.resume(handle, Err(signal::raise(Signal::Cancel(Value::NULL)))),
            )
        }
    }
}

fn after_unwinding(handle: View, outcome: Res) -> Res {
    if flight::is_paused(&outcome) {
        let resume = |frame: &mut Frame| after_unwinding(frame.take(0).view(), resumed());
        return suspend(None, resume, 0, 0, [handle.own()]);
    }
    if outcome.is_ok() {
        // A clean-up may have yielded.
        return unwind(handle);
    }
    match signal::take() {
        Some(Signal::Cancel(cause)) => drop(cause),
        Some(Signal::Throw(thrown)) if signal::jump_of(thrown.error()) == Some(Kind::Pause) => {}
        other => return Err(other.map_or(Unwind, signal::raise)),
    }
    // The task itself may have been cancelled while a clean-up waited.
    Above::check_interrupt().map(|()| Value::NULL)
}

/// What the function of a task left, if it gave a generator.
pub(crate) enum Adopted {
    /// Its frames, with their marks open again, and its first message.
    Yielded(Vec<Frame>, Value),
    Ended(Value),
}

/// Takes apart a generator that has just been made, for a task to run it.
pub(crate) fn adopt(boxed: View) -> Option<Adopted> {
    let function = next_function(boxed);
    let generator = handle_in(function.view())?.downcast::<Generator>()?;
    match generator.state.get() {
        State::Fresh => {
            generator.state.set(State::Ended);
            let Body {
                frames,
                marks: mut aside,
            } = generator.body.take();
            Above::take_up(&aside);
            marks::with(|open| open.append(&mut aside));
            Some(Adopted::Yielded(frames, generator.value.take()))
        }
        State::Ended => Some(Adopted::Ended(generator.value.get())),
        State::Paused | State::Running => None,
    }
}
