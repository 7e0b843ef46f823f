//! The host's own structs as axol instances.

use std::fmt;
use std::rc::Rc;

use super::bridge::{Class, Refusal, Taken};
use super::{Error, FromValue, ToValue};
use crate::core::Value;
use crate::sys::berth::{Berth, Denial, Exclusive, Shared};

/// A struct whose `pub` fields and methods axol can use. `#[axol_macros::expose]` implements it.
///
/// An [`Object`] gives one to axol, and a [`Loan`](crate::Loan) lends one.
#[diagnostic::on_unimplemented(note = "put `#[axol_macros::expose]` on the struct")]
pub trait HostObject: Sized + 'static {
    #[doc(hidden)]
    fn class() -> &'static Class<Self>;
}

/// A [`HostObject`] that Rust and axol share. A clone is the same object.
///
/// Borrows are checked as the program runs: while Rust holds one, axol code that conflicts with it throws.
///
/// ```
/// # use axol_macros::{axol, expose};
/// # use axol_rt::Object;
/// #[expose]
/// struct Player {
///     pub hp: i64,
/// }
///
/// let player = Object::new(Player { hp: 10 });
/// axol! { p=@player p.hp=99 }?;
/// assert_eq!(player.borrow()?.hp, 99);
/// # Ok::<(), axol_rt::Error>(())
/// ```
pub struct Object<T: HostObject> {
    value: Value,
    berth: Rc<Berth<T>>,
}

impl<T: HostObject> Object<T> {
    /// Moves the struct into a new instance.
    pub fn new(contents: T) -> Object<T> {
        let berth = Rc::new(Berth::owning(Box::new(contents)));
        let value = T::class().instance(berth.clone());
        Object { value, berth }
    }

    /// # Errors
    /// If it is mutably borrowed, or has been moved out.
    pub fn borrow(&self) -> Result<Shared<T>, Error> {
        self.berth.shared().map_err(denied::<T>)
    }

    /// # Errors
    /// If it is borrowed, or has been moved out.
    pub fn borrow_mut(&self) -> Result<Exclusive<T>, Error> {
        self.berth.exclusive().map_err(denied::<T>)
    }

    /// Moves the struct out. Any reference that axol has kept throws from then on.
    ///
    /// # Errors
    /// If it is borrowed, or has been moved out.
    pub fn into_inner(self) -> Result<T, Error> {
        self.berth.take().map(|it| *it).map_err(denied::<T>)
    }
}

fn denied<T: HostObject>(denial: Denial) -> Error {
    Refusal::of_denial(T::class().name, denial).into()
}

impl<T: HostObject> Clone for Object<T> {
    fn clone(&self) -> Object<T> {
        let (value, berth) = (self.value.clone(), self.berth.clone());
        Object { value, berth }
    }
}

impl<T: HostObject> fmt::Debug for Object<T> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.value.fmt(out)
    }
}

impl<T: HostObject> ToValue for Object<T> {
    fn to_value(&self) -> Value {
        self.value.clone()
    }
}

impl<T: HostObject> From<Object<T>> for Value {
    fn from(object: Object<T>) -> Value {
        object.value
    }
}

/// It refuses what is only [lent](crate::Loan), since a borrow could then outlive the loan.
impl<T: HostObject> FromValue for Object<T> {
    fn from_value(value: &Value) -> Result<Object<T>, Error> {
        let berth: Taken<_> = T::class().berth_of(value);
        let (value, berth) = (value.clone(), berth?);
        Ok(Object { value, berth })
    }
}
