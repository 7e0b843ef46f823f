//! Calls across the boundary, both ways.

use std::any::Any;
use std::fmt::Display;

use super::to_value::set_all;
use super::{Error, FromValue, ToValue, enter, for_each_tuple};
use crate::core::{Args, Res, Unwind, Value, View, list};
use crate::object::call::{call_box, rust_function};
use crate::object::error;
use crate::object::types::Builtin;
use crate::sys::errors::code_of;

/// The positional arguments of [`Value::call`]: `()`, a tuple, an array, a slice or a `Vec`.
pub trait Arguments {
    #[doc(hidden)]
    fn to_box(&self) -> Value;
}

/// What a function given to [`Value::func`] may return: any [`ToValue`], or a `Result` of one.
///
/// An `Err` is thrown. An axol [`Error`] goes on as the same box, a [`Value`] is thrown as by
/// `throw(value)`, and anything else becomes an instance of axol's `Error` with its text.
pub trait Outcome {
    #[doc(hidden)]
    fn deliver(self) -> Res;
}

/// A closure of up to eight [`FromValue`] parameters that returns an [`Outcome`].
pub trait HostFunction<Parameters>: 'static {
    #[doc(hidden)]
    fn invoke(&self, args: &Args) -> Res;
}

impl Arguments for () {
    fn to_box(&self) -> Value {
        list([])
    }
}

macro_rules! arguments {
    ($([$($generics:tt)*] $type:ty;)*) => {$(
        impl<$($generics)*> Arguments for $type {
            fn to_box(&self) -> Value {
                self.to_value()
            }
        }
    )*};
}

macro_rules! tuple {
    ($($type:ident $index:tt),*) => {
        arguments!([$($type: ToValue),*] ($($type,)*););
    };
}

macro_rules! host_function {
    ($($type:ident $index:tt),*) => {
        impl<Func, Out, $($type),*> HostFunction<($($type,)*)> for Func
        where
            Func: Fn($($type),*) -> Out + 'static,
            Out: Outcome,
            $($type: FromValue,)*
        {
            fn invoke(&self, args: &Args) -> Res {
                check_count(args, <[usize]>::len(&[$($index),*]))?;
                self($(parameter::<$type>(args, $index)?),*).deliver()
            }
        }
    };
}

for_each_tuple!(tuple);
arguments! {
    [T: ToValue, const N: usize] [T; N];
    [T: ToValue] &[T];
    [T: ToValue] Vec<T>;
}
host_function!();
for_each_tuple!(host_function);

/// Keyed arguments mean nothing to Rust, so they are refused too.
fn check_count(args: &Args, count: usize) -> Res<()> {
    if args.keys.is_empty() && args.vals.len() <= count {
        return Ok(());
    }
    let before = format!("this Rust function takes {count} positional arguments, and got ");
    Err(error::about(&before, args.to_box().view(), ""))
}

/// A missing argument is `null`, so that an `Option` may be left out.
fn parameter<T: FromValue>(args: &Args, index: usize) -> Res<T> {
    let given = args.at(index);
    given.or(View::NULL).to().map_err(|mismatch| {
        let cause = if given.is_unset() {
            " is required".to_owned()
        } else {
            format!(": {mismatch}")
        };
        error::type_error(&format!("argument {} of a Rust function{cause}", index + 1))
    })
}

impl<T: ToValue> Outcome for T {
    fn deliver(self) -> Res {
        Ok(self.to_value())
    }
}

impl<T: ToValue, E: Display + 'static> Outcome for Result<T, E> {
    fn deliver(self) -> Res {
        self.map(|value| value.to_value())
            .map_err(|failure| throw(&failure, &failure))
    }
}

pub(super) fn throw(failure: &dyn Any, text: &dyn Display) -> Unwind {
    let boxed = failure.downcast_ref::<Box<dyn std::error::Error>>();
    if let Some(cause) = (failure.downcast_ref()).or_else(|| boxed?.downcast_ref()) {
        return error::os_error(code_of(cause), &text.to_string());
    }
    match (
        failure
            .downcast_ref::<Error>()
            .or_else(|| boxed?.downcast_ref()),
        failure.downcast_ref::<Value>(),
    ) {
        (Some(ours), _) => ours.clone().raise(),
        (_, Some(value)) if error::trace_of(value.view()).is_some() => error::throw(value.clone()),
        (_, Some(value)) => error::throw(list([value.clone()])),
        _ => error::fail(Builtin::Error, &text.to_string()),
    }
}

impl Value {
    /// An axol function that runs a Rust closure. Its arguments are positional, and an `Err` is thrown.
    /// A walker such as `map` gives it each item as its one argument.
    ///
    /// The collector cannot see into the closure, so a cycle through a value that it captures is
    /// never freed.
    ///
    /// ```
    /// # use axol_rt::Value;
    /// let hypot = Value::func(|a: f64, b: f64| a.hypot(b));
    /// assert_eq!(hypot.call((3, 4))?.to::<i64>()?, 5);
    /// # Ok::<(), axol_rt::Error>(())
    /// ```
    pub fn func<Parameters>(function: impl HostFunction<Parameters>) -> Value {
        rust_function(Vec::new(), move |_, args| function.invoke(args))
    }

    /// Calls a function, a type or a box with `$call`. One argument is written `(x,)` or `[x]`.
    ///
    /// A wait cannot leave the call, and throws.
    pub fn call(&self, arguments: impl Arguments) -> Result<Value, Error> {
        self.call_with(arguments, [("", ()); 0])
    }

    /// As [`call`](Value::call), with keyed arguments too: `greet.call_with(("Ash",), [("how", "hi")])`.
    pub fn call_with<K: AsRef<str>, T: ToValue>(
        &self,
        arguments: impl Arguments,
        keyed: impl IntoIterator<Item = (K, T)>,
    ) -> Result<Value, Error> {
        let arguments = arguments.to_box();
        set_all(&arguments, keyed).map_err(Error::from_thrown)?;
        enter(|| {
            call_box(
                self.view(),
                arguments.view(),
                View::UNSET,
                false,
                View::NULL,
            )
        })
    }
}
