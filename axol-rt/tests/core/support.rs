use axol_rt::abi::{self as rt, Args, Function, Kind, Res, Value, View, primitives};

/// A string that is not a constant.
pub fn text(text: &str) -> Value {
    Value::from(text)
}

/// A positional box of whole numbers.
pub fn numbers(numbers: impl IntoIterator<Item = i64>) -> Value {
    list(numbers.into_iter().map(Value::int))
}

pub fn list(items: impl IntoIterator<Item = Value>) -> Value {
    let list = rt::list([]);
    items
        .into_iter()
        .for_each(|item| primitives::push(list.view(), item).unwrap());
    list
}

pub fn dictionary<const N: usize>(entries: [(&str, Value); N]) -> Value {
    let dictionary = rt::list([]);
    for (key, value) in entries {
        primitives::set(dictionary.view(), text(key).view(), value).unwrap();
    }
    dictionary
}

pub fn shown(value: &Value) -> String {
    primitives::str(value.view())
        .unwrap()
        .as_str()
        .unwrap()
        .to_owned()
}

/// The box that was thrown.
#[track_caller]
pub fn caught<T>(outcome: Res<T>) -> Value {
    assert!(
        outcome.is_err() && rt::is_throwing(),
        "it should have thrown"
    );
    rt::catch(View::NULL)
}

/// `Type: message` for the built-in error that was thrown.
#[track_caller]
pub fn failure<T>(outcome: Res<T>) -> String {
    let error = caught(outcome).view().position(0).unwrap();
    format!("{}: {}", shown(&dot!(error, "$typeKey")), shown(&error))
}

pub const fn function(name: &'static str, entry: fn(View, &Args) -> Res) -> Function {
    Function {
        name,
        kind: Kind::Plain,
        uses_me: true,
        yields: false,
        takes_item: false,
        entry,
    }
}

pub fn args<'a>(vals: &'a [View<'a>], keys: &'a [rt::Key]) -> Args<'a> {
    Args {
        vals,
        keys,
        me: View::UNSET,
        caller: View::NULL,
    }
}

/// `[[[...]]]`, this deep.
pub fn nested(depth: usize) -> Value {
    (0..depth).fold(rt::list([]), |inner, _| rt::list([inner]))
}

macro_rules! field {
    ($key:literal) => {{
        static FIELD: axol_rt::abi::Field = axol_rt::abi::Field::new(axol_rt::abi::key!($key));
        &FIELD
    }};
}

/// `owner.key`.
macro_rules! dot {
    ($owner:expr, $key:literal) => {
        $owner.view().field($crate::support::field!($key)).unwrap()
    };
}

/// A literal: `record!(positional, ...; "key" = value, ...)`.
macro_rules! record {
    ($($item:expr),* ; $($key:literal = $value:expr),*) => {{
        static SHAPE: axol_rt::abi::Shape = axol_rt::abi::Shape::new(&[$(axol_rt::abi::key!($key)),*]);
        axol_rt::abi::record(&SHAPE, [$($value,)* $($item),*])
    }};
}

pub(crate) use {dot, field, record};
