//! A Rust error on its way through axol. It rides in the instance that stands for it, under `$cause`.

use std::any::Any;
use std::error::Error as StdError;
use std::io;
use std::sync::Arc;

use super::Error;
use crate::core::{Foreign, Res, Unwind, Value, View, list};
use crate::key;
use crate::object::error;
use crate::object::types::{self, Builtin};
use crate::sys::bound::Bound;
use crate::sys::errors::code_of;

type Sendable = Box<dyn StdError + Send + Sync>;

pub(super) enum Cause {
    Sendable(Sendable),
    /// Generic code cannot ask what else a type implements.
    Unknown(Bound<Box<dyn Any>>),
}

struct Rider(Arc<Cause>);

impl Foreign for Rider {}

/// Throws what Rust code has failed with. An axol error goes on as it was, even from inside a `Box`.
pub(super) fn throw(failure: impl Any, message: &str) -> Unwind {
    let failure: Box<dyn Any> = Box::new(failure);
    if let Some(value) = failure.downcast_ref::<Value>() {
        return match error::trace_of(value.view()) {
            Some(_) => error::throw(value.clone()),
            None => error::throw(list([value.clone()])),
        };
    }
    let cause = match failure
        .downcast::<Sendable>()
        .map_err(<Box<dyn Any>>::downcast::<io::Error>)
    {
        Ok(sendable) => Cause::Sendable(*sendable),
        Err(Ok(of_system)) => Cause::Sendable(of_system),
        Err(Err(other)) => Cause::Unknown(Bound::new(other)),
    };
    match cause.downcast_ref::<Error>() {
        Some(ours) => ours.clone().raise(),
        None => cause.throw(message),
    }
}

/// The cause that a thrown box carries.
pub(super) fn behind(thrown: View) -> Option<Arc<Cause>> {
    let instance = thrown.as_box()?.at(0)?;
    let rider = instance.view().as_box()?.get(key!("$cause").view())?;
    Some(rider.view().downcast::<Rider>()?.0.clone())
}

impl Cause {
    pub fn throw(self, message: &str) -> Unwind {
        (self.into_instance(message)).map_or_else(|unwind| unwind, |it| error::throw(list([it])))
    }

    fn into_instance(self, message: &str) -> Res {
        let (kind, code) = match self.downcast_ref() {
            Some(of_system) => (Builtin::OsError, Value::string(code_of(of_system))),
            None => (Builtin::Error, Value::NULL),
        };
        let instance = types::new_error(kind, Value::try_string(message)?, code.view())?;
        let rider = Value::foreign(Rider(Arc::new(self)));
        instance.boxed().set_key(key!("$cause"), rider)?;
        Ok(instance)
    }

    pub fn as_error(&self) -> Option<&(dyn StdError + 'static)> {
        match self {
            Cause::Sendable(cause) => Some(&**cause),
            Cause::Unknown(cause) => Some(&**cause.get()?.downcast_ref::<Box<dyn StdError>>()?),
        }
    }

    pub fn downcast_ref<E: StdError + 'static>(&self) -> Option<&E> {
        let Some(cause) = self.as_error() else {
            let Cause::Unknown(cause) = self else {
                return None;
            };
            return cause.get()?.downcast_ref();
        };
        // It may be an error of another thread's axol, which has a cause of its own.
        let further = || cause.downcast_ref::<Error>()?.downcast_ref();
        cause.downcast_ref().or_else(further)
    }
}
