//! An axol function where Rust wants an `impl Fn`.

use std::any::Any;
use std::cell::Cell;
use std::panic;

use super::take::{Refusal, Taken, at};
use crate::core::{Args, Res, Value};
use crate::host::{Error, enter};
use crate::key;
use crate::object::call::call;

pub struct Callback {
    function: Value,
    /// Names its result, in an error.
    place: &'static str,
}

impl Callback {
    pub fn new(value: &Value, place: &'static str) -> Taken<Callback> {
        let hook = value
            .view()
            .as_box()
            .and_then(|it| it.get(key!("$call").view()));
        if !(value.is_func() || hook.is_some() || value.view().as_foreign().is_some()) {
            return Err(Refusal::of_type("a function", value));
        }
        let function = value.clone();
        Ok(Callback { function, place })
    }

    pub fn call<T, const N: usize>(
        &self,
        arguments: impl FnOnce() -> Res<[Value; N]>,
        take: impl FnOnce(&Value) -> Taken<T>,
    ) -> Result<T, Error> {
        enter(|| {
            let arguments = arguments()?;
            let views = arguments.each_ref().map(Value::view);
            let result = call(self.function.view(), &Args::new(&views, &[]))?;
            at(self.place, take(&result))
        })
    }
}

/// The payload of an unwinding that carries an axol error, which is not `Send` and so waits here.
struct Escape;

thread_local! {
    static ESCAPING: Cell<Option<Error>> = const { Cell::new(None) };
}

/// For a closure that cannot return an error: unwinds the Rust code, as far as the guard around it.
#[inline]
pub fn or_unwind<T>(outcome: Result<T, Error>) -> T {
    outcome.unwrap_or_else(|error| escape(error))
}

#[cold]
fn escape(error: Error) -> ! {
    if cfg!(panic = "abort") {
        panic!("{error:?}");
    }
    ESCAPING.set(Some(error));
    panic::resume_unwind(Box::new(Escape))
}

pub(super) fn error_in(payload: &(dyn Any + Send)) -> Option<Error> {
    payload.is::<Escape>().then(|| ESCAPING.take())?
}
