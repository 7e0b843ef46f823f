//! Finds out what a type implements, where reading its file cannot tell.
//!
//! The glue calls a method on `&&&Probe<T>`. Rust looks for it with the most references first, and
//! passes over an `impl` whose bounds fail. So the [`levels`] act as one `match` on traits, which
//! always has a last arm: a type that cannot cross makes an axol error, never one of rustc's.

use std::marker::PhantomData;

pub struct Probe<T: ?Sized>(PhantomData<fn(&T)>);

impl<T: ?Sized> Clone for Probe<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized> Copy for Probe<T> {}

impl<T: ?Sized> Probe<T> {
    /// For a type that inference has yet to find.
    pub const UNKNOWN: Self = Probe(PhantomData);

    pub fn of(_: &T) -> Self {
        Self::UNKNOWN
    }
}

impl<T> Probe<T> {
    /// Stands for an argument in a call that is never made, from which inference learns `T`.
    pub fn pretend(self) -> super::Taken<T> {
        unreachable!("this is only for inference")
    }
}

/// The traits, which the glue imports.
pub mod levels {
    use std::any::type_name;
    use std::error::Error as StdError;
    use std::fmt::{Debug, Display};

    use serde_core::Serialize;
    use serde_core::de::DeserializeOwned;

    use super::Probe;
    use crate::core::{Res, Unwind, Value};
    use crate::host::bridge::Borrowed;
    use crate::host::bridge::take::{Refusal, Taken};
    use crate::host::{Error, FromValue, HostObject, ToValue, cause};
    use crate::object::error;
    use crate::object::types::Builtin;

    /// Declares a trait of one method, and implements it at one level.
    macro_rules! level {
        ($trait:ident [$($bounds:tt)*] $probe:ty, fn $name:ident($arg:tt: $type:ty) -> $result:ty $body:block) => {
            pub trait $trait<T> {
                fn $name(&self, argument: $type) -> $result;
            }

            impl<T: $($bounds)*> $trait<T> for $probe {
                fn $name(&self, $arg: $type) -> $result $body
            }
        };
    }

    fn lacks<T>(what: &str) -> String {
        let name = type_name::<T>().trim_start_matches('&');
        format!(
            "`{name}` cannot cross between Rust and axol: it does not implement serde's `{what}`. \
             Turn on its crate's `serde` feature, or keep it in a private field of a `pub` struct"
        )
    }

    level!(TakeClone [HostObject + Clone] &&&&Probe<T>, fn take(value: &Value) -> Taken<T> {
        T::class().shared(value).map(|it| T::clone(&it))
    });
    level!(TakeObject [HostObject] &&&Probe<T>, fn take(value: &Value) -> Taken<T> {
        T::class().movable(value).map(|it| it.into_inner())
    });
    level!(TakeConverted [FromValue] &&Probe<T>, fn take(value: &Value) -> Taken<T> {
        let taken = value.view().or_null().to();
        taken.map_err(|why| Refusal::new(Builtin::TypeError, why.to_string()))
    });
    level!(TakeBySerde [DeserializeOwned] &Probe<T>, fn take(value: &Value) -> Taken<T> {
        let taken = value.view().or_null().to_serde();
        taken.map_err(|why| Refusal::new(Builtin::TypeError, why.to_string()))
    });
    level!(TakeNothing [] Probe<T>, fn take(_: &Value) -> Taken<T> {
        Err(Refusal::new(Builtin::TypeError, lacks::<T>("Deserialize")))
    });

    /// A `Result` under an alias from another file, which serde would make a box of `Ok` or `Err`.
    pub trait GiveResult<T> {
        fn give(&self, it: T) -> Res;
    }

    impl<T: Serialize, E: Display> GiveResult<Result<T, E>> for &&&Probe<Result<T, E>> {
        fn give(&self, it: Result<T, E>) -> Res {
            match it {
                Ok(it) => Value::from_serde(&it).map_err(Error::raise),
                Err(why) => Err(error::fail(Builtin::Error, &why.to_string())),
            }
        }
    }

    // `None` leaves it to `take`.
    level!(BorrowObject [HostObject] &Probe<T>, fn borrow_in(value: &Value) -> Option<Taken<Borrowed<T>>> {
        Some(T::class().shared(value).map(Borrowed::Instance))
    });
    level!(BorrowNothing [] Probe<T>, fn borrow_in(_: &Value) -> Option<Taken<Borrowed<T>>> { None });

    /// A reference to a host object that can be copied.
    pub trait Cloned {
        fn give_clone(self) -> Res;
    }

    impl<T: HostObject + Clone> Cloned for &T {
        fn give_clone(self) -> Res {
            T::class().give(self.clone())
        }
    }

    level!(GiveObject [HostObject] &&&&Probe<T>, fn give(it: T) -> Res { T::class().give(it) });
    level!(GiveClone [Cloned] &&&Probe<T>, fn give(it: T) -> Res { it.give_clone() });
    level!(GiveConverted [ToValue] &&Probe<T>, fn give(it: T) -> Res { Ok(it.to_value()) });
    level!(GiveBySerde [Serialize] &Probe<T>, fn give(it: T) -> Res {
        Value::from_serde(&it).map_err(Error::raise)
    });
    level!(GiveNothing [] Probe<T>, fn give(_: T) -> Res {
        Err(error::type_error(&lacks::<T>("Serialize")))
    });

    level!(DisplayText [Display] &Probe<T>, fn display(it: &T) -> Option<String> {
        Some(it.to_string())
    });
    level!(DisplayNothing [] Probe<T>, fn display(_: &T) -> Option<String> { None });

    level!(ThrowKnown [Known] &&&&Probe<T>, fn throw(it: T) -> Unwind {
        let message = it.to_string();
        cause::throw(it, &message)
    });
    level!(ThrowCause [Into<Box<dyn StdError + Send + Sync>>] &&&Probe<T>, fn throw(it: T) -> Unwind {
        let cause: Box<dyn StdError + Send + Sync> = it.into();
        let message = cause.to_string();
        cause::throw(cause, &message)
    });
    level!(ThrowDisplay [Display] &&Probe<T>, fn throw(it: T) -> Unwind {
        error::fail(Builtin::Error, &it.to_string())
    });
    level!(ThrowDebug [Debug] &Probe<T>, fn throw(it: T) -> Unwind {
        error::fail(Builtin::Error, &format!("{it:?}"))
    });
    level!(ThrowName [] Probe<T>, fn throw(_: T) -> Unwind {
        error::fail(Builtin::Error, type_name::<T>())
    });

    /// An error that is more than its text.
    pub trait Known: Display + 'static {}

    impl Known for Error {}
    impl Known for Value {}
    impl Known for Box<dyn StdError> {}
}
