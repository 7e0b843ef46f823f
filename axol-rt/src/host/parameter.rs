//! What a Rust closure can take from an axol call.

use std::ops::Deref;

use super::{Error, FromValue, bridge};
use crate::core::{Args, Res, Unwind, Value, View, list};
use crate::object::error;

/// A parameter of a closure that [`Value::func`] takes: any [`FromValue`], `&str`, `Option<&str>`,
/// `&[u8]`, `&T` or `&mut T` of a [`HostObject`](super::HostObject), [`Rest`] or [`Keyed`].
pub trait Parameter {
    /// What the parameter borrows from during the call.
    #[doc(hidden)]
    type Held;
    #[doc(hidden)]
    type Lent<'a>;
    #[doc(hidden)]
    const TAKES: Takes = Takes::One;

    #[doc(hidden)]
    fn hold(args: &Args, position: usize) -> Res<Self::Held>;
    #[doc(hidden)]
    fn lend(held: &mut Self::Held) -> Self::Lent<'_>;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Takes {
    One,
    Rest,
    Keyed,
}

/// The positional arguments that the parameters before it have left.
///
/// ```
/// # use axol_rt::{Rest, Value};
/// let join = Value::func(|glue: &str, parts: Rest<String>| parts.join(glue));
/// assert_eq!(join.call(["-", "a", "b"])?.to_string(), "a-b");
/// # Ok::<(), axol_rt::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rest<T = Value>(pub Vec<T>);

/// The keyed arguments of a call, which a closure without this parameter refuses.
///
/// ```
/// # use axol_rt::{Error, Keyed, Value};
/// let greet = Value::func(|name: &str, mut keyed: Keyed| {
///     let how = keyed.take::<Option<String>>("how")?.unwrap_or("hello".into());
///     keyed.finish()?;
///     Ok::<_, Error>(format!("{how}, {name}"))
/// });
/// assert_eq!(greet.call_with(["Ash"], [("how", "hi")])?.to_string(), "hi, Ash");
/// assert!(greet.call_with(["Ash"], [("who", "hi")]).is_err());
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Keyed(pub Vec<(Value, Value)>);

impl<T> Deref for Rest<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl Keyed {
    /// Removes an argument and converts it. A missing one is `null`, so an `Option` may be left out.
    pub fn take<T: FromValue>(&mut self, key: &str) -> Result<T, Error> {
        let found = self.0.iter().position(|it| it.0.as_str() == Some(key));
        let given = found.map(|at| self.0.remove(at).1);
        let given = given.as_ref().map_or(View::UNSET, Value::view);
        convert(given, || format!("`{key}`")).map_err(Error::from_thrown)
    }

    /// Refuses any argument that has not been taken.
    pub fn finish(self) -> Result<(), Error> {
        self.0.first().map_or(Ok(()), |(key, _)| {
            Err(Error::type_error(format!(
                "this Rust function has no parameter `{key}`"
            )))
        })
    }

    /// All that are left, as a keyed box. Its [`to_serde`](Value::to_serde) fills a struct of options.
    pub fn into_box(self) -> Result<Value, Error> {
        let all = list([]);
        all.boxed().mark_as_object();
        (self.0.into_iter()).try_for_each(|(key, value)| all.set(key, value))?;
        Ok(all)
    }
}

/// A missing argument is `null`, so that an `Option` may be left out.
#[inline]
fn convert<T: FromValue>(given: View, name: impl FnOnce() -> String) -> Res<T> {
    (given.or(View::NULL).to()).map_err(|mismatch| refuse(given, &name(), &mismatch))
}

#[cold]
fn refuse(given: View, name: &str, mismatch: &Error) -> Unwind {
    let cause = match given.is_unset() {
        true => " is required".to_owned(),
        false => format!(": {mismatch}"),
    };
    error::type_error(&format!("argument {name} of a Rust function{cause}"))
}

#[inline]
fn positional<T: FromValue>(args: &Args, position: usize) -> Res<T> {
    convert(args.at(position), || (position + 1).to_string())
}

/// Takes an argument as a Rust module would.
#[inline]
pub fn argument<T>(
    args: &Args,
    position: usize,
    take: impl FnOnce(&Value) -> bridge::Taken<T>,
) -> Res<T> {
    let refuse =
        |it: bridge::Refusal| it.throw(&format!("argument {} of a Rust function", position + 1));
    take(&args.at(position).or_null()).map_err(refuse)
}

const IS_LENT_ONCE: &str = "a parameter is passed once";

impl<T: FromValue> Parameter for T {
    type Held = Option<T>;
    type Lent<'a> = T;

    #[inline]
    fn hold(args: &Args, position: usize) -> Res<Option<T>> {
        positional(args, position).map(Some)
    }

    #[inline]
    fn lend(held: &mut Option<T>) -> T {
        held.take().expect(IS_LENT_ONCE)
    }
}

/// Implements `Parameter` for what borrows from a value. Each row has the type, and how to take one.
macro_rules! borrowing {
    ($($type:ty, $lent:ty, $take:expr;)*) => {$(
        impl Parameter for $type {
            type Held = Value;
            type Lent<'a> = $lent;

            #[inline]
            fn hold(args: &Args, position: usize) -> Res {
                argument(args, position, |value| $take(value).map(|_| value.clone()))
            }

            #[inline]
            fn lend(held: &mut Value) -> Self::Lent<'_> {
                $take(held).unwrap_or_default()
            }
        }
    )*};
}

borrowing! {
    &str, &'a str, bridge::text;
    Option<&str>, Option<&'a str>, optional_text;
    &[u8], &'a [u8], bytes;
}

fn optional_text(value: &Value) -> bridge::Taken<Option<&str>> {
    bridge::optional(value, bridge::text)
}

fn bytes(value: &Value) -> bridge::Taken<&[u8]> {
    (value.as_bytes()).ok_or_else(|| bridge::Refusal::of_type("bytes", value))
}

impl<T: FromValue> Parameter for Rest<T> {
    type Held = Vec<T>;
    type Lent<'a> = Rest<T>;
    const TAKES: Takes = Takes::Rest;

    fn hold(args: &Args, position: usize) -> Res<Vec<T>> {
        let positions = position..args.positional().len();
        positions.map(|at| positional(args, at)).collect()
    }

    fn lend(held: &mut Vec<T>) -> Rest<T> {
        Rest(std::mem::take(held))
    }
}

impl Parameter for Keyed {
    type Held = Keyed;
    type Lent<'a> = Keyed;
    const TAKES: Takes = Takes::Keyed;

    fn hold(args: &Args, _: usize) -> Res<Keyed> {
        let entries = args.keyed().map(|(key, value)| (key.own(), value.own()));
        Ok(Keyed(entries.collect()))
    }

    fn lend(held: &mut Keyed) -> Keyed {
        std::mem::take(held)
    }
}

/// The position that a parameter reads, given what those before it take.
#[inline]
pub(super) fn position_after(before: &[Takes]) -> usize {
    before.iter().filter(|it| **it == Takes::One).count()
}

/// Refuses the arguments that no parameter takes.
#[inline]
pub(super) fn check_surplus(args: &Args, parameters: &[Takes]) -> Res<()> {
    let count = position_after(parameters);
    let fits = (args.keys.is_empty() || parameters.contains(&Takes::Keyed))
        && (args.positional().len() <= count || parameters.contains(&Takes::Rest));
    if fits {
        Ok(())
    } else {
        Err(refuse_surplus(args, count))
    }
}

#[cold]
fn refuse_surplus(args: &Args, count: usize) -> Unwind {
    let before = format!("this Rust function takes {count} positional arguments, and got ");
    error::about(&before, args.to_box().view(), "")
}
