//! Any series of changes leaves a box as it leaves two plain vectors.

use axol_rt::abi::{self as rt, Field, Value, View, key, primitives};
use proptest::prelude::*;

use crate::support::{caught, numbers, record, shown, text};

const NAMES: [&str; 6] = ["a", "b", "c", "aLongerName", "anotherLongName", "f"];
static FIELDS: [Field; 6] = [
    Field::new(key!("a")),
    Field::new(key!("b")),
    Field::new(key!("c")),
    Field::new(key!("aLongerName")),
    Field::new(key!("anotherLongName")),
    Field::new(key!("f")),
];

#[derive(Clone, Debug, PartialEq)]
enum Key {
    Name(String),
    Numbers(Vec<i64>),
}

impl Key {
    fn value(&self) -> Value {
        match self {
            Key::Name(name) => text(name),
            Key::Numbers(items) => numbers(items.iter().copied()),
        }
    }
}

#[derive(Clone, Debug)]
enum Change {
    Push,
    SetAt(i64),
    DelAt(i64),
    Insert(i64, usize),
    DelRange(i64, i64),
    SetRange(i64, i64, usize),
    SetField(usize),
    Set(Key),
    Del(Key),
    Clear,
}

fn keys() -> impl Strategy<Value = Key> {
    prop_oneof![
        (0..NAMES.len()).prop_map(|index| Key::Name(NAMES[index].to_owned())),
        "(k|longPrefix)[0-7]".prop_map(Key::Name),
        prop::collection::vec(0..3_i64, 0..5).prop_map(Key::Numbers),
    ]
}

fn changes() -> impl Strategy<Value = Change> {
    let position = || prop_oneof![Just(0), Just(-1), -12..12_i64];
    prop_oneof![
        20 => Just(Change::Push),
        6 => position().prop_map(Change::SetAt),
        14 => position().prop_map(Change::DelAt),
        8 => (position(), 0..4_usize).prop_map(|(at, count)| Change::Insert(at, count)),
        4 => (position(), 0..5_i64).prop_map(|(at, len)| Change::DelRange(at, len)),
        4 => (position(), 0..4_i64, 0..4_usize).prop_map(|(at, len, count)| Change::SetRange(at, len, count)),
        14 => (0..NAMES.len()).prop_map(Change::SetField),
        20 => keys().prop_map(Change::Set),
        16 => keys().prop_map(Change::Del),
        1 => Just(Change::Clear),
    ]
}

#[derive(Default)]
struct Model {
    items: Vec<String>,
    entries: Vec<(Key, String)>,
}

fn index(len: usize, at: i64) -> Option<usize> {
    usize::try_from(if at < 0 { at + len as i64 } else { at })
        .ok()
        .filter(|&index| index < len)
}

impl Model {
    fn range(&self, at: i64, len: i64) -> std::ops::Range<usize> {
        let end = self.items.len() as i64;
        let start = if at < 0 { at + end } else { at };
        start.clamp(0, end) as usize..(start + len).clamp(0, end) as usize
    }

    fn set(&mut self, key: Key, item: String) {
        match self.entries.iter_mut().find(|entry| entry.0 == key) {
            Some(entry) => entry.1 = item,
            None => self.entries.push((key, item)),
        }
    }

    fn shown(&self) -> String {
        let items = self.items.iter().map(|item| format!("{item:?}"));
        let entries = self
            .entries
            .iter()
            .map(|(key, item)| format!("{}={item:?}", shown(&key.value())));
        format!("[{}]", items.chain(entries).collect::<Vec<_>>().join(" "))
    }

    /// Makes one change to both.
    fn apply(&mut self, boxed: View, change: Change, item: String) {
        let value = text(&item);
        let copies = |count| crate::support::list(vec![value.clone(); count]);
        let len = self.items.len();
        match change {
            Change::Push => {
                primitives::push(boxed, value).unwrap();
                self.items.push(item);
            }
            Change::SetAt(at) => match (primitives::set_at(boxed, at, value), index(len, at)) {
                (Ok(()), Some(index)) => self.items[index] = item,
                (Ok(()), None) if at == len as i64 => self.items.push(item),
                (outcome, index) => assert!(caught(outcome).is_box() && index.is_none()),
            },
            Change::DelAt(at) => {
                let removed = primitives::del(boxed, View::int(at)).unwrap();
                assert_eq!(
                    removed.as_str(),
                    index(len, at)
                        .map(|index| self.items.remove(index))
                        .as_deref()
                );
            }
            Change::Insert(at, count) => {
                let outcome = primitives::insert(boxed, View::int(at), copies(count).view());
                match index(len + 1, at) {
                    Some(index) => drop(self.items.splice(index..index, vec![item; count])),
                    None => drop(caught(outcome)),
                }
            }
            Change::DelRange(at, count) => {
                let removed =
                    primitives::del_range(boxed, View::int(at), View::int(count)).unwrap();
                let items = self.items.drain(self.range(at, count)).collect();
                assert_eq!(
                    shown(&removed),
                    Model {
                        items,
                        ..Model::default()
                    }
                    .shown()
                );
            }
            Change::SetRange(at, old, count) => {
                primitives::set_range(boxed, View::int(at), View::int(old), copies(count).view())
                    .unwrap();
                self.items.splice(self.range(at, old), vec![item; count]);
            }
            Change::SetField(index) => {
                boxed.set_field(&FIELDS[index], value).unwrap();
                self.set(Key::Name(NAMES[index].to_owned()), item);
            }
            Change::Set(key) => {
                primitives::set(boxed, key.value().view(), value).unwrap();
                self.set(key, item);
            }
            Change::Del(key) => {
                let removed = primitives::del(boxed, key.value().view()).unwrap();
                let index = self.entries.iter().position(|entry| entry.0 == key);
                assert_eq!(
                    removed.as_str(),
                    index.map(|index| self.entries.remove(index).1).as_deref()
                );
            }
            Change::Clear => {
                primitives::clear(boxed).unwrap();
                *self = Model::default();
            }
        }
    }

    fn check(&self, boxed: &Value) {
        assert_eq!(shown(boxed), self.shown());
        assert_eq!(
            primitives::box_len(boxed.view()) as usize,
            self.items.len() + self.entries.len()
        );
        for (key, item) in &self.entries {
            assert_eq!(
                primitives::get(boxed.view(), key.value().view())
                    .unwrap()
                    .as_str(),
                Some(&**item)
            );
        }
        for (name, field) in NAMES.iter().zip(&FIELDS) {
            let entry = self
                .entries
                .iter()
                .find(|entry| entry.0 == Key::Name((*name).to_owned()));
            assert_eq!(
                boxed.view().box_field(field).as_str(),
                entry.map(|entry| &*entry.1)
            );
        }
    }
}

fn run(changes: impl IntoIterator<Item = Change>, is_literal: bool) {
    let (mut model, mut boxed) = (Model::default(), rt::list([]));
    if is_literal {
        boxed = record!(text("first item"), text("y"); "b" = text("first value"));
        model.items = vec!["first item".into(), "y".into()];
        model.set(Key::Name("b".into()), "first value".into());
    }
    for (step, change) in changes.into_iter().enumerate() {
        model.apply(boxed.view(), change, format!("counted item {step}"));
        model.check(&boxed);
    }
    let (copy, holder) = (rt::list([]), rt::list([]));
    rt::spread(copy.view(), boxed.view()).unwrap();
    model.check(&copy);
    assert!(primitives::eq(copy.view(), boxed.view()));
    primitives::set(holder.view(), boxed.view(), Value::int(1)).unwrap();
    assert!(primitives::has(holder.view(), copy.view()).unwrap());
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_box_follows_its_model(changes in prop::collection::vec(changes(), 0..150), is_literal: bool) {
        run(changes, is_literal);
    }

    #[test]
    fn so_does_one_that_keeps_a_shape(changes in prop::collection::vec(changes(), 0..100), is_literal: bool) {
        run(changes.into_iter().filter(|change| !matches!(change, Change::Set(_) | Change::Del(_))), is_literal);
    }

    #[test]
    fn so_does_a_dictionary_that_grows_and_shrinks(
        numbers in prop::collection::vec(0..200_i64, 0..120),
        stride in prop_oneof![Just(1), Just(64), Just(1 << 40)],
        kept in 0..40_usize,
    ) {
        let keys = numbers.iter().map(|number| Key::Numbers(vec![number * stride]));
        let (sets, deletions) = (keys.clone().map(Change::Set), keys.skip(kept).map(Change::Del));
        run(sets.clone().chain(deletions).chain(sets.rev().take(kept)), false);
    }

    #[test]
    fn sorting_is_stable_for_every_kind_of_key(
        ranks in prop::collection::vec(-9..9_i64, 0..40),
        kind in 0..6,
        descending: bool,
    ) {
        let key = |(index, &rank): (usize, &i64)| match kind {
            0 => Value::int(rank),
            1 if index % 2 == 0 => Value::float(-(-rank as f64)),
            1 => Value::int(rank),
            2 => text(&"x".repeat((rank + 9) as usize)),
            3 => text(&format!("a common start {:02}", rank + 9)),
            4 => text(&"\0".repeat((rank + 9) as usize)),
            _ => rt::list([Value::NULL, Value::int(rank)]),
        };
        let keys = crate::support::list(ranks.iter().enumerate().map(key));
        let mut expected: Vec<i64> = (0..ranks.len() as i64).collect();
        let items = numbers(expected.clone());
        expected.sort_by_key(|&index| ranks[index as usize] * if descending { -1 } else { 1 });
        let sorted = primitives::sort_by(items.view(), keys.view(), View::bool(descending)).unwrap();
        prop_assert_eq!(shown(&sorted), shown(&numbers(expected)));
    }
}
