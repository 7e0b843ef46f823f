//! Calls across the boundary, both ways.

use std::cell::RefCell;
use std::fmt::Display;

use super::bridge::{awaited, guarded};
use super::parameter::{Takes, check_surplus, position_after};
use super::to_value::set_all;
use super::{Error, Parameter, ToValue, cause, enter, for_each_tuple};
use crate::core::{Args, Res, Value, View, list};
use crate::object::call::{call, call_box, rust_function};
use crate::object::error;

/// The positional arguments of [`Value::call`]: `()`, a tuple, an array, a slice or a `Vec`.
pub trait Arguments {
    #[doc(hidden)]
    fn to_box(&self) -> Value;

    #[doc(hidden)]
    fn pass_to(&self, callee: View) -> Res {
        call_box(callee, self.to_box().view(), View::UNSET, false, View::NULL)
    }
}

/// What a function given to [`Value::func`] may return: any [`ToValue`], or a `Result` of one.
///
/// An `Err` is thrown. An axol [`Error`] goes on as the same box, a [`Value`] is thrown as by
/// `throw(value)`, and anything else becomes an instance of axol's `Error` with its text, from which
/// [`Error::downcast_ref`] gets it back.
pub trait Outcome {
    #[doc(hidden)]
    fn deliver(self) -> Res;
}

/// An `Fn` closure of up to eight [`Parameter`]s that returns an [`Outcome`].
pub trait HostFunction<Parameters>: 'static {
    #[doc(hidden)]
    fn invoke(&self, args: &Args) -> Res;
}

/// An `FnMut` closure of up to eight [`Parameter`]s.
pub trait HostFunctionMut<Parameters, Out>: 'static {
    #[doc(hidden)]
    fn invoke_mut(&mut self, args: &Args) -> Res<Out>;
}

#[inline]
fn pass<const N: usize>(callee: View, arguments: [Value; N]) -> Res {
    call(
        callee,
        &Args::new(&arguments.each_ref().map(Value::view), &[]),
    )
}

impl Arguments for () {
    fn to_box(&self) -> Value {
        list([])
    }

    #[inline]
    fn pass_to(&self, callee: View) -> Res {
        pass(callee, [])
    }
}

impl<T: ToValue, const N: usize> Arguments for [T; N] {
    fn to_box(&self) -> Value {
        self.to_value()
    }

    #[inline]
    fn pass_to(&self, callee: View) -> Res {
        pass(callee, self.each_ref().map(T::to_value))
    }
}

impl<T: ToValue> Arguments for &[T] {
    fn to_box(&self) -> Value {
        self.to_value()
    }
}

impl<T: ToValue> Arguments for Vec<T> {
    fn to_box(&self) -> Value {
        self.to_value()
    }
}

macro_rules! tuple {
    ($($type:ident $index:tt),*) => {
        impl<$($type: ToValue),*> Arguments for ($($type,)*) {
            fn to_box(&self) -> Value {
                self.to_value()
            }

            #[inline]
            fn pass_to(&self, callee: View) -> Res {
                pass(callee, [$(self.$index.to_value()),*])
            }
        }
    };
}

/// Each closure has two bounds. From the first, rustc infers the parameters; the second lets them borrow.
macro_rules! host_function {
    ($($type:ident $index:tt),*) => {
        impl<Func, Out: Outcome, $($type: Parameter),*> HostFunction<($($type,)*)> for Func
        where
            Func: Fn($($type),*) -> Out + for<'a> Fn($($type::Lent<'a>),*) -> Out + 'static,
        {
            #[inline]
            fn invoke(&self, args: &Args) -> Res {
                host_function!(@call self, args, $($type $index),*).deliver()
            }
        }

        impl<Func, Out, $($type: Parameter),*> HostFunctionMut<($($type,)*), Out> for Func
        where
            Func: FnMut($($type),*) -> Out + for<'a> FnMut($($type::Lent<'a>),*) -> Out + 'static,
        {
            #[inline]
            fn invoke_mut(&mut self, args: &Args) -> Res<Out> {
                Ok(host_function!(@call self, args, $($type $index),*))
            }
        }
    };
    (@call $function:ident, $args:ident, $($type:ident $index:tt),*) => {{
        #[allow(non_snake_case, clippy::too_many_arguments)]
        fn apply<Out, $($type),*>(function: impl FnOnce($($type),*) -> Out, $($type: $type),*) -> Out {
            function($($type),*)
        }
        let takes: &[Takes] = &[$($type::TAKES),*];
        check_surplus($args, takes)?;
        #[allow(unused_mut, unused_variables, clippy::let_unit_value)]
        let mut held = ($($type::hold($args, position_after(&takes[..$index]))?,)*);
        apply($function, $($type::lend(&mut held.$index)),*)
    }};
}

for_each_tuple!(tuple);
host_function!();
for_each_tuple!(host_function);

impl<T: ToValue> Outcome for T {
    #[inline]
    fn deliver(self) -> Res {
        Ok(self.to_value())
    }
}

impl<T: ToValue, E: Display + 'static> Outcome for Result<T, E> {
    #[inline]
    fn deliver(self) -> Res {
        self.map(|value| value.to_value()).map_err(|failure| {
            let message = failure.to_string();
            cause::throw(failure, &message)
        })
    }
}

/// An axol function that runs `function`, one call at a time, and gives what `finish` makes of its result.
fn exclusive_function<Parameters, Out>(
    function: impl HostFunctionMut<Parameters, Out>,
    finish: impl Fn(Out) -> Res + 'static,
) -> Value {
    let function = RefCell::new(function);
    rust_function(Vec::new(), move |_, args| {
        guarded(|| {
            let borrowed = function.try_borrow_mut().map_err(|_| {
                error::value_error(
                    "cannot call this Rust function while it is running: it is `FnMut`",
                )
            });
            let given = borrowed?.invoke_mut(args)?;
            finish(given)
        })
    })
}

impl Value {
    /// An axol function that runs a Rust closure. An `Err` is thrown, and so is a panic.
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
        rust_function(Vec::new(), move |_, args| guarded(|| function.invoke(args)))
    }

    /// As [`func`](Value::func), for a closure that changes what it captures. A call from inside itself throws.
    ///
    /// ```
    /// # use axol_rt::Value;
    /// let mut total = 0;
    /// let add = Value::func_mut(move |n: i64| {
    ///     total += n;
    ///     total
    /// });
    /// add.call([2])?;
    /// assert_eq!(add.call([3])?.to::<i64>()?, 5);
    /// # Ok::<(), axol_rt::Error>(())
    /// ```
    pub fn func_mut<Parameters, Out: Outcome>(
        function: impl HostFunctionMut<Parameters, Out>,
    ) -> Value {
        exclusive_function(function, |given| given.deliver())
    }

    /// As [`func`](Value::func), for a closure that gives a future. The calling task waits for it while others
    /// run, and cancelling that task drops it.
    ///
    /// ```
    /// # use axol_macros::axol;
    /// # use axol_rt::Value;
    /// # use std::time::Duration;
    /// # tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap().block_on(async {
    /// let fetch = Value::func_async(|id: u32| async move {
    ///     tokio::time::sleep(Duration::from_millis(5)).await;
    ///     format!("user {id}")
    /// });
    /// let greet = axol! { {"hello, {@fetch($.0)}"} }?;
    /// assert_eq!(greet.call_async([7]).await?.to_string(), "hello, user 7");
    /// # Ok::<(), axol_rt::Error>(()) }).unwrap();
    /// ```
    pub fn func_async<Parameters, Out>(function: impl HostFunctionMut<Parameters, Out>) -> Value
    where
        Out: Future<Output: Outcome> + 'static,
    {
        exclusive_function(function, |future| {
            awaited(false, async { future.await.deliver() })
        })
    }

    /// Calls a function, a type or a box with `$call`. One argument is written `(x,)` or `[x]`.
    ///
    /// A wait cannot leave the call, and throws: see [`call_async`](Value::call_async) and
    /// [`Runtime::spawn`](crate::Runtime::spawn).
    #[inline]
    pub fn call(&self, arguments: impl Arguments) -> Result<Value, Error> {
        enter(|| arguments.pass_to(self.view()))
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
