//! From axol to Rust. A value of the wrong type is a `TypeError`, and one that does not fit a `ValueError`.

use std::any::{Any, type_name};
use std::borrow::Cow;
use std::cell::{Cell, OnceCell};
use std::time::Duration;

use crate::core::{Res, Unwind, Value, ValueKind};
use crate::host::Error;
use crate::object::types::Builtin;
use crate::object::{error, show};
use crate::sys::berth::Denial;

pub type Taken<T> = Result<T, Refusal>;

/// Why a value was not taken. It becomes an error once the place is known.
pub struct Refusal(Box<(Builtin, String)>);

impl Refusal {
    #[cold]
    pub(super) fn new(kind: Builtin, why: String) -> Refusal {
        Refusal(Box::new((kind, why)))
    }

    #[cold]
    fn expecting(kind: Builtin, expected: &str, found: &Value) -> Refusal {
        let mut why = format!("expected {expected}, found ");
        if show::excerpt(&mut why, found.view().or_null()).is_err() {
            error::signal::take();
        }
        Refusal::new(kind, why)
    }

    #[cold]
    pub(crate) fn of_type(expected: &str, found: &Value) -> Refusal {
        Refusal::expecting(Builtin::TypeError, expected, found)
    }

    /// `name` is that of the type that could not be borrowed.
    #[cold]
    pub(crate) fn of_denial(name: &str, denial: Denial) -> Refusal {
        let why = match denial {
            Denial::Borrowed => "is borrowed, by another argument, a running call or a generator",
            Denial::BorrowedMutably => {
                "is mutably borrowed, by another argument, a running call or a generator"
            }
            Denial::Moved => "was moved into a function that takes it by value",
            Denial::NotLent => "is not lent at the moment",
            Denial::ReadOnly => "is lent for reading only",
            Denial::NotOwned => "is only lent, and cannot be kept",
        };
        Refusal::new(Builtin::ValueError, format!("this `{name}` {why}"))
    }

    /// For a value that is `expected` only if it passes more than the test of its type.
    #[cold]
    fn of_either(is_of_type: bool, expected: &str, found: &Value) -> Refusal {
        match is_of_type {
            true => Refusal::expecting(Builtin::ValueError, expected, found),
            false => Refusal::of_type(expected, found),
        }
    }

    #[cold]
    fn under(mut self, key: &Value) -> Refusal {
        self.0.1 = format!("item {key:?}: {}", self.0.1);
        self
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn throw(self, place: &str) -> Unwind {
        let (kind, why) = *self.0;
        error::fail(kind, &format!("{place}: {why}"))
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Error {
        Error::from_thrown(error::fail(refusal.0.0, &refusal.0.1))
    }
}

/// Throws a refusal. `place` is, for example, ``argument `text` of `countVowels` ``.
#[inline(always)]
pub fn at<T>(place: &str, taken: Taken<T>) -> Res<T> {
    taken.map_err(|refusal| refusal.throw(place))
}

pub fn unit(value: &Value) -> Taken<()> {
    let is_null = value.is_nothing().then_some(());
    is_null.ok_or_else(|| Refusal::of_type("null", value))
}

#[inline(always)]
pub fn truth(value: &Value) -> Taken<bool> {
    match value.kind() {
        ValueKind::Bool(truth) => Ok(truth),
        _ => Err(Refusal::of_type("a boolean", &value.clone())),
    }
}

#[inline(always)]
pub fn whole<T: TryFrom<i128>>(value: &Value) -> Taken<T> {
    let exact = value.is_int().then(|| i128::from(value.view().as_int()));
    match exact.and_then(|whole| whole.try_into().ok()) {
        Some(whole) => Ok(whole),
        // The copy lets the caller's value stay in registers.
        None => whole_float(value.clone()),
    }
}

#[cold]
fn whole_float<T: TryFrom<i128>>(value: Value) -> Taken<T> {
    let float = Some(value.view().as_float()).filter(|_| value.is_float());
    let whole = float.filter(|float| float.fract() == 0.0 && float.abs() < i128::MAX as f64);
    let fitted = whole.and_then(|float| (float as i128).try_into().ok());
    fitted.ok_or_else(|| {
        let expected = format!("a whole number that fits in {}", type_name::<T>());
        Refusal::of_either(value.is_number(), &expected, &value)
    })
}

#[inline(always)]
pub fn double(value: &Value) -> Taken<f64> {
    match value.is_number() {
        true => Ok(value.view().as_num()),
        false => Err(Refusal::of_type("a number", &value.clone())),
    }
}

#[inline]
pub fn single(value: &Value) -> Taken<f32> {
    let double = double(value)?;
    match (double as f32).is_finite() == double.is_finite() {
        true => Ok(double as f32),
        false => Err(Refusal::of_either(true, "a number that fits in f32", value)),
    }
}

pub fn seconds(value: &Value) -> Taken<Duration> {
    Duration::try_from_secs_f64(double(value)?)
        .map_err(|_| Refusal::of_either(true, "a number of seconds, from 0 up", value))
}

#[inline]
pub fn text(value: &Value) -> Taken<&str> {
    let text = value.as_str();
    text.ok_or_else(|| Refusal::of_type("a string", value))
}

pub fn character(value: &Value) -> Taken<char> {
    let character = value.as_str().and_then(|text| text.parse().ok());
    character.ok_or_else(|| Refusal::of_either(value.is_str(), "one character", value))
}

/// `Bytes` as they are, or a box of their numbers.
#[inline]
pub fn bytes(value: &Value) -> Taken<Cow<'_, [u8]>> {
    match value.as_bytes() {
        Some(bytes) => Ok(bytes.into()),
        None if value.is_box() => items(value, whole).map(Cow::Owned),
        None if value.is_str() => Err(Refusal::of_type("bytes, which `encode` makes", value)),
        None => Err(Refusal::of_type("bytes", value)),
    }
}

#[inline]
pub fn optional<'a, T>(
    value: &'a Value,
    take: impl FnOnce(&'a Value) -> Taken<T>,
) -> Taken<Option<T>> {
    (!value.is_nothing()).then(|| take(value)).transpose()
}

pub fn items<T>(value: &Value, mut take: impl FnMut(&Value) -> Taken<T>) -> Taken<Vec<T>> {
    let boxed = value.view().as_box().filter(|boxed| boxed.kv_len() == 0);
    let boxed = boxed.ok_or_else(|| Refusal::of_type("a box of positional items", value))?;
    let mut taken = Vec::with_capacity(boxed.pos_len());
    for (item, position) in boxed.items().zip(0..) {
        taken.push(take(&item).map_err(|refusal| refusal.under(&Value::int(position)))?);
    }
    Ok(taken)
}

/// The `items` of `value`, as an array.
pub fn exactly<T, const N: usize>(value: &Value, items: Vec<T>) -> Taken<[T; N]> {
    let array = items.try_into();
    array.map_err(|_| Refusal::of_type(&format!("{N} items"), value))
}

/// The items of a tuple, each still to be taken.
pub fn parts<const N: usize>(value: &Value) -> Taken<[Value; N]> {
    exactly(value, items(value, |item| Ok(item.clone()))?)
}

pub fn entries<K, V, Map: FromIterator<(K, V)>>(
    value: &Value,
    mut take_key: impl FnMut(&Value) -> Taken<K>,
    mut take_value: impl FnMut(&Value) -> Taken<V>,
) -> Taken<Map> {
    let boxed = value.view().as_box().filter(|boxed| boxed.pos_len() == 0);
    let boxed = boxed.ok_or_else(|| Refusal::of_type("a box of keyed items", value))?;
    let take = |(key, item): (Value, Value)| {
        let taken = take_key(&key.clone().out_of_key()).and_then(|k| Ok((k, take_value(&item)?)));
        taken.map_err(|refusal| refusal.under(&key))
    };
    boxed.entries().map(take).collect()
}

/// Owns what the references inside an argument point to, such as the strings of a `&[&str]`.
#[derive(Default)]
pub struct Store<'a> {
    first: Shelves,
    last: Cell<Option<&'a Shelves>>,
}

/// Shelves of doubling size, so that nothing moves and the chain stays short.
#[derive(Default)]
struct Shelves {
    places: Box<[OnceCell<Box<dyn Any>>]>,
    filled: Cell<usize>,
    next: OnceCell<Box<Shelves>>,
}

impl<'a> Store<'a> {
    pub fn keep<T: 'static>(&'a self, owned: T) -> &'a T {
        let mut shelf = self.last.get().unwrap_or(&self.first);
        if shelf.filled.get() == shelf.places.len() {
            let places = (0..=2 * shelf.places.len()).map(|_| OnceCell::new());
            shelf = shelf.next.get_or_init(|| {
                Box::new(Shelves {
                    places: places.collect(),
                    ..Shelves::default()
                })
            });
            self.last.set(Some(shelf));
        }
        let place = &shelf.places[shelf.filled.replace(shelf.filled.get() + 1)];
        let kept = place.get_or_init(|| Box::new(owned)).downcast_ref();
        kept.expect("the place was empty")
    }
}
