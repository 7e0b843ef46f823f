//! A program that calls primitives with every combination of some values, and reports each row that
//! promised something else. The test appends the table `PRIMITIVES`.

use axol_rt::abi::{self as rt, Num, Res, Shape, Value, View, key, primitives};

type Call = fn(&[Value]) -> Res;
/// A name, the general function and the rows.
type Primitive = (&'static str, Call, &'static [Row]);

struct Row {
    params: &'static [&'static str],
    results: &'static [&'static str],
    may_fail: bool,
    typed: Option<Call>,
}

static RECORD: Shape = Shape::new(&[key!("a")]);

/// Each is made anew for each call, which may change it. The first few cover the most kinds.
const SAMPLES: &[fn() -> Value] = &[
    || Value::int(1),
    || Value::NULL,
    || Value::from("a"),
    || rt::list([Value::int(2), Value::int(1)]),
    || rt::record(&RECORD, [Value::from("b"), rt::BREAK.view().own()]),
    || Value::from_bytes(*b"a a"),
    || Value::float(0.5),
    || Value::int(0),
    || Value::int(-1),
    || Value::int(i64::MAX),
    || Value::int(i64::MIN),
    || Value::float(-2.0),
    || Value::float(f64::NAN),
    || Value::float(f64::INFINITY),
    || Value::bool(true),
    || Value::from(""),
    || Value::from("12"),
    || Value::from(" größer als sieben "),
    || Value::from("KeyError"),
    || rt::list([]),
    || rt::ROOT_TYPE.view().own(),
    || primitives::builtin_type(key!("Num").view()),
    rt::hold,
];

/// The most combinations for one primitive. One with many parameters gets fewer samples.
const MOST_CALLS: usize = 15_000;

pub fn main() {
    let broken = Vec::from_iter(PRIMITIVES.iter().filter_map(|it| check(it).err()));
    assert!(broken.is_empty(), "\n{}", broken.join("\n"));
}

fn check(&(name, general, rows): &Primitive) -> Result<(), String> {
    let arity = rows[0].params.len() as u32;
    let count = (1..=SAMPLES.len()).rfind(|count| count.pow(arity) <= MOST_CALLS);
    let count = count.unwrap();
    for combination in 0..count.pow(arity) {
        let sample = |place| SAMPLES[combination / count.pow(place) % count]();
        let arguments = || Vec::from_iter((0..arity).map(sample));
        let given = arguments();
        let mut matching = rows.iter().filter(|row| row.takes(&given));
        let first = matching.next().unwrap();
        // A later row's function may stand in, unless it works in floats.
        let later = matching.filter(|row| !row.params.contains(&"Num"));
        let typed = [first].into_iter().chain(later).filter_map(|row| row.typed);
        let mut results = Vec::new();
        for call in typed.chain([general]) {
            let result = call(&arguments()).map_err(|_| rt::catch(View::NULL));
            if !first.allows(&result) {
                return Err(format!("{name}{given:?} breaks its row: {result:?}"));
            }
            results.push(result.ok().map(|it| (it.is_int(), format!("{it:?}"))));
        }
        if results.iter().any(|result| *result != results[0]) {
            return Err(format!(
                "the functions of {name}{given:?} differ: {results:?}"
            ));
        }
    }
    Ok(())
}

impl Row {
    fn takes(&self, given: &[Value]) -> bool {
        self.params.iter().zip(given).all(|(kind, it)| is(it, kind))
    }

    fn allows(&self, result: &Result<Value, Value>) -> bool {
        let Ok(value) = result else {
            return self.may_fail;
        };
        self.results.iter().any(|kind| is(value, kind))
    }
}

/// Whether a value is of a kind of parameter or of result.
fn is(value: &Value, kind: &str) -> bool {
    let keyed = || primitives::kv(value.view()).unwrap();
    let is_list = || value.is_box() && primitives::box_len(keyed().view()) == 0;
    match kind {
        "Int" => value.is_int(),
        "Float" => value.is_float(),
        "Num" | "Mixed" => value.is_number(),
        "True" => value.view().is(View::bool(true)),
        "False" => value.view().is(View::bool(false)),
        "Bool" | "KeepsCall" | "TakesItem" => is(value, "True") || is(value, "False"),
        "Null" => value.is_null(),
        "Str" => value.is_str(),
        "Bytes" => value.as_bytes().is_some(),
        "Foreign" => !value.is_box() && primitives::is_lazy(value.view()),
        "Func" => value.is_func(),
        "Box" | "Items" | "Type" | "Instance" => value.is_box(),
        "List" | "Keys" => is_list(),
        "Strs" => is_list() && value.iter().all(|item| item.unwrap().is_str()),
        "Any" | "Key" | "Value" | "Item" | "Data" => !value.is_unset(),
        "Absent" => value.is_unset(),
        // These take a cursor, which no sample is.
        "WalkedKey" | "WalkedVal" => true,
        "Never" => false,
        _ => panic!("`{kind}` is a new kind"),
    }
}

/// What a function gives, as a value.
trait Wrap {
    fn wrap(self) -> Value;
}

macro_rules! wrap {
    ($($raw:ty: $wrap:expr,)*) => {$(
        impl Wrap for $raw {
            fn wrap(self) -> Value {
                $wrap(self)
            }
        }
    )*};
}

wrap! {
    (): |()| Value::NULL,
    bool: Value::bool,
    i64: Value::int,
    f64: Value::float,
    Num: |number: Num| number.view().own(),
    Value: |value| value,
}
