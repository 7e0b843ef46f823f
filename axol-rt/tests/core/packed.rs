//! Boxes that store numbers or flags without tags, and the loans of their items.

use std::fmt::Debug;

use axol_rt::abi::{self as rt, Lent, Value, View, primitives};
use fastrand::Rng;

use crate::support::{list, numbers, shown, text};

const SEEDS: u64 = if cfg!(miri) { 1 } else { 100 };
const CHANGES: usize = if cfg!(miri) { 80 } else { 300 };
/// Enough for an insertion near the front to move the front.
const FIRST_ITEMS: i64 = 20;

fn items_of(boxed: &Value) -> Vec<Value> {
    let positions = 0..boxed.view().item_count();
    Vec::from_iter(positions.map(|at| primitives::get(boxed.view(), View::int(at)).unwrap()))
}

#[track_caller]
fn assert_same(found: &[Value], expected: &[Value], context: impl Debug) {
    let is_same = |(a, b): (&Value, &Value)| a.view().is(b.view());
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_same),
        "{context:?}: {} is not {}",
        shown(&list(found.to_vec())),
        shown(&list(expected.to_vec()))
    );
}

/// `Scalar` is not exported, so each packing gets its tests from a macro.
macro_rules! packing {
    ($module:ident: $scalar:ty, $value:path, $of_number:expr) => {
        mod $module {
            use super::*;

            fn item(number: i64) -> $scalar {
                $of_number(number)
            }

            fn values(count: i64) -> Vec<Value> {
                Vec::from_iter((0..count).map(item).map($value))
            }

            fn packed(count: i64) -> Value {
                rt::packed::<$scalar>(list(values(count)))
            }

            #[track_caller]
            fn assert_lends(lent: &Lent<$scalar>, count: i64) {
                assert!(lent.covers(0, count) && !lent.covers(0, count + 1));
                assert!((0..count).all(|at| lent.get(at) == item(at)));
            }

            /// Makes one change to both.
            fn change(rng: &mut Rng, boxed: &Value, model: &mut Vec<Value>) {
                let (view, scalar, len) = (boxed.view(), item(rng.i64(-99..99)), model.len());
                let (value, at) = ($value(scalar), rng.usize(..=len));
                let at = if rng.bool() { at } else { at.min(1) };
                let (position, end) = (View::int(at as i64), len.min(at + rng.usize(..4)));
                match rng.u32(..14) {
                    0 | 1 => {
                        view.add_item(scalar).unwrap();
                        model.push(value);
                    }
                    2 => {
                        primitives::push(view, value.clone()).unwrap();
                        model.push(value);
                    }
                    3 if len > 0 => {
                        let last = view.pop_item::<$scalar>().own();
                        assert_same(&[last], &model.split_off(len - 1), "pop");
                    }
                    4 | 5 => {
                        let added = vec![value; rng.usize(..4)];
                        let source = rt::packed::<$scalar>(list(added.clone()));
                        primitives::insert(view, position, source.view()).unwrap();
                        model.splice(at..at, added);
                    }
                    6 if at < len => {
                        let removed = primitives::del(view, position).unwrap();
                        assert_same(&[removed], &[model.remove(at)], "del");
                    }
                    7 => {
                        let count = View::int((end - at) as i64);
                        let removed = primitives::del_range(view, position, count).unwrap();
                        let expected = Vec::from_iter(model.drain(at..end));
                        assert_same(&items_of(&removed), &expected, "del of a range");
                    }
                    8 if at < len => {
                        view.set_item(at as i64, scalar).unwrap();
                        model[at] = value;
                    }
                    9 if at < len => {
                        // An item of another kind comes and goes.
                        let odd = text("a counted string");
                        primitives::set_at(view, at as i64, odd.clone()).unwrap();
                        model[at] = odd;
                        rt::packed::<$scalar>(boxed.clone());
                        assert_same(&items_of(boxed), model, "another kind");
                        primitives::set_at(view, at as i64, value.clone()).unwrap();
                        model[at] = value;
                    }
                    10 => drop(rt::unpacked(boxed.clone())),
                    _ => drop(rt::packed::<$scalar>(boxed.clone())),
                }
            }

            #[test]
            fn any_changes_leave_it_as_they_leave_a_vector() {
                for seed in 0..SEEDS {
                    let mut rng = Rng::with_seed(seed);
                    let (boxed, mut model) = (packed(FIRST_ITEMS), values(FIRST_ITEMS));
                    let mut loan = None;
                    for step in 0..CHANGES {
                        change(&mut rng, &boxed, &mut model);
                        assert_same(&items_of(&boxed), &model, (seed, step));
                        if rng.u32(..8) == 0 {
                            let owner = rt::packed::<$scalar>(boxed.clone());
                            let lent = loan.insert(Lent::<$scalar>::of(owner.view()));
                            let seen = (0..model.len() as i64).map(|at| $value(lent.get(at)));
                            assert_same(&Vec::from_iter(seen), &model, (seed, step));
                        }
                    }
                }
            }

            #[test]
            fn a_loan_and_its_box_see_each_others_writes() {
                let boxed = packed(3);
                let lent = Lent::<$scalar>::of(boxed.view());
                lent.set(0, item(1));
                boxed.view().set_item(1, item(2)).unwrap();
                assert_eq!(boxed.view().get_item::<$scalar>(0).unwrap(), item(1));
                assert_eq!(lent.get(1), item(2));
            }

            #[test]
            fn a_loan_outlives_growth_repacking_and_its_box() {
                let upsets: [fn(Value); 5] = [
                    |it| (0..40).for_each(|n| it.view().add_item(item(n)).unwrap()),
                    |it| drop(rt::unpacked(it)),
                    |it| primitives::push(it.view(), text("a counted string")).unwrap(),
                    |it| primitives::clear(it.view()).map(drop).unwrap(),
                    drop,
                ];
                for upset in upsets {
                    let boxed = packed(5);
                    let [first, second] = [(); 2].map(|()| Lent::<$scalar>::of(boxed.view()));
                    upset(boxed);
                    // These would take the block, if it had been freed.
                    let _others =
                        [(); 2].map(|()| rt::packed::<$scalar>(list(vec![$value(item(1)); 5])));
                    assert_lends(&first, 5);
                    drop(first);
                    assert_lends(&second, 5);
                }
            }
        }
    };
}

packing!(ints: i64, Value::int, |number| number);
packing!(floats: f64, Value::float, |number| number as f64 / 2.0);
packing!(flags: bool, Value::bool, |number| number % 2 == 0);

#[test]
fn a_loan_covers_only_its_positions() {
    let lent = Lent::<i64>::of(rt::packed::<i64>(numbers(0..3)).view());
    assert!(lent.covers(0, 3) && lent.covers_through(1, 2));
    assert!(!lent.covers(-1, 2) && !lent.covers_through(-1, 2) && !lent.covers_through(0, 3));
}

#[test]
fn a_float_unpacks_whole_numbers_and_leaves_them_exact() {
    let boxed = rt::packed::<i64>(numbers([i64::MAX]));
    boxed.view().add_item(0.5).unwrap();
    assert_eq!(shown(&boxed), "[9223372036854775807 0.5]");
}

#[test]
fn a_packed_box_equals_and_finds_an_unpacked_one() {
    let (packed, plain) = (rt::packed::<i64>(numbers(0..9)), numbers(0..9));
    assert!(primitives::eq(packed.view(), plain.view()));
    let holder = rt::list([]);
    primitives::set(holder.view(), packed.view(), Value::NULL).unwrap();
    assert!(primitives::has(holder.view(), plain.view()).unwrap());
}
