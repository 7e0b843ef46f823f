//! Lending the host's data to axol for a while, without copying it.

use std::cell::Cell;
use std::fmt;
use std::rc::Rc;

use super::bridge::{Refusal, Seat, guarded, recalling};
use super::{Error, FromValue, HostObject, ToValue};
use crate::core::{Foreign, Res, Unwind, Value, View};
use crate::object::boxes::access::index_in;
use crate::object::{error, show};
use crate::sys::berth::{Berth, Denial};

/// What can be lent: a [`HostObject`], or a slice of those or of a type that converts both ways.
pub trait Lendable: 'static {
    #[doc(hidden)]
    fn wrap(berth: Rc<Berth<Self>>) -> Value;
}

/// One axol value that stands for whatever is lent through it at the moment. Between loans, using it throws.
///
/// So tasks can keep it from one frame to the next, while Rust keeps the `World`. A generator or an
/// `async` method that still borrows from it when a loan ends throws when it is resumed.
///
/// ```
/// # use axol_macros::{axol, expose};
/// # use axol_rt::Loan;
/// #[expose]
/// struct World {
///     pub day: u32,
/// }
///
/// let (loan, mut world) = (Loan::new(), World { day: 1 });
/// let dawn = axol! { world=@loan {world.day=world.day|sum(1)} }?;
/// loan.lend(&mut world, || dawn.call(()))?;
/// assert_eq!(world.day, 2);
/// assert!(dawn.call(()).is_err());
/// # Ok::<(), axol_rt::Error>(())
/// ```
pub struct Loan<T: Lendable + ?Sized> {
    value: Value,
    berth: Rc<Berth<T>>,
}

impl<T: Lendable + ?Sized> Loan<T> {
    /// One through which nothing is lent yet.
    pub fn new() -> Loan<T> {
        let berth = Rc::new(Berth::empty());
        let value = T::wrap(berth.clone());
        Loan { value, berth }
    }

    /// Lets axol read and change `target` while `body` runs.
    ///
    /// # Panics
    /// If it is called from inside another loan through the same value.
    pub fn lend<R>(&self, target: &mut T, body: impl FnOnce() -> R) -> R {
        (self.berth).lend_mut(target, || recalling(self.berth.clone(), body))
    }

    /// As [`lend`](Loan::lend), for reading only.
    pub fn lend_ref<R>(&self, target: &T, body: impl FnOnce() -> R) -> R {
        (self.berth).lend(target, || recalling(self.berth.clone(), body))
    }
}

/// Lends `target` as a new value, which throws once `body` has returned.
///
/// ```
/// # use axol_macros::axol;
/// let mut heights = vec![1.5, 2.0];
/// axol_rt::lend(&mut heights[..], |all| axol! { @all|each({@all|set($.key $.val|mul(2))}) })?;
/// assert_eq!(heights, [3.0, 4.0]);
/// # Ok::<(), axol_rt::Error>(())
/// ```
pub fn lend<T: Lendable + ?Sized, R>(target: &mut T, body: impl FnOnce(&Value) -> R) -> R {
    let loan = Loan::new();
    loan.lend(target, || body(&loan.value))
}

impl<T: Lendable + ?Sized> Default for Loan<T> {
    fn default() -> Loan<T> {
        Loan::new()
    }
}

impl<T: Lendable + ?Sized> fmt::Debug for Loan<T> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.value.fmt(out)
    }
}

impl<T: Lendable + ?Sized> ToValue for Loan<T> {
    fn to_value(&self) -> Value {
        self.value.clone()
    }
}

impl<T: HostObject> Lendable for T {
    fn wrap(berth: Rc<Berth<T>>) -> Value {
        T::class().instance(berth)
    }
}

impl<T: Item> Lendable for [T] {
    fn wrap(berth: Rc<Berth<[T]>>) -> Value {
        Value::foreign(Slice(berth))
    }
}

/// What a lent slice can hold.
pub trait Item: Sized + 'static {
    fn read(slice: &Rc<Berth<[Self]>>, index: usize) -> Res;

    fn take(value: &Value) -> Res<Self>;
}

impl<T: ToValue + FromValue + 'static> Item for T {
    fn read(slice: &Rc<Berth<[T]>>, index: usize) -> Res {
        let items = slice.shared().map_err(denied)?;
        guarded(|| Ok(items.get(index).to_value()))
    }

    fn take(value: &Value) -> Res<T> {
        value.to().map_err(Error::raise)
    }
}

/// An item that is a host object is not copied: its instance stands for that place in the slice.
pub fn item_instance<T: HostObject>(slice: &Rc<Berth<[T]>>, index: usize) -> Res {
    Ok(T::class().seated(Seat::Item(slice.clone(), index)))
}

#[cold]
fn denied(denial: Denial) -> Unwind {
    Error::from(Refusal::of_denial("slice", denial)).raise()
}

struct Slice<T: 'static>(Rc<Berth<[T]>>);

impl<T: Item> Slice<T> {
    fn count(&self) -> Res<usize> {
        Ok(self.0.shared().map_err(denied)?.len())
    }

    fn at(&self, key: View) -> Res<Option<Value>> {
        let index = index_in(self.count()?, key);
        index.map(|index| T::read(&self.0, index)).transpose()
    }
}

impl<T: Item> Foreign for Slice<T> {
    fn field(&self, key: View) -> Res {
        self.at(key).map(Option::unwrap_or_default)
    }

    fn get(&self, _: View, key: View) -> Res<Option<Value>> {
        self.at(key)
    }

    fn set(&self, _: View, key: View, value: Value) -> Res<()> {
        let index = index_in(self.count()?, key).ok_or_else(|| error::key_error(key))?;
        guarded(|| {
            let item = T::take(&value)?;
            self.0.exclusive().map_err(denied)?[index] = item;
            Ok(())
        })
    }

    fn len(&self, _: View) -> Res<i64> {
        Ok(self.count()? as i64)
    }

    fn truthy(&self) -> bool {
        !self.0.shared().is_ok_and(|items| items.is_empty())
    }

    fn walk(&self, _: View) -> Res {
        Ok(Value::foreign(Walk(Slice(self.0.clone()), Cell::new(0))))
    }

    fn show(&self, out: &mut String, _: bool) -> Res<()> {
        let Ok(count) = self.0.shared().map(|items| items.len()) else {
            out.push_str("[...]");
            return Ok(());
        };
        crate::object::call::check_stack()?;
        let items: Res<Vec<_>> = (0..count).map(|index| T::read(&self.0, index)).collect();
        show::repr(out, Value::list_of(items?)?.view())
    }
}

struct Walk<T: 'static>(Slice<T>, Cell<i64>);

impl<T: Item> Foreign for Walk<T> {
    fn next(&self) -> Res<Option<(Value, Value)>> {
        let position = self.1.replace(self.1.get() + 1);
        let item = self.0.at(View::int(position))?;
        Ok(item.map(|item| (Value::int(position), item)))
    }
}
