//! Work that could be quadratic is linear.

use std::time::{Duration, Instant};

use axol_rt::abi::{self as rt, Value, View, key, primitives};

use crate::support::{numbers, text};

/// Linear work takes 64 times as long at 64 times the size, and quadratic work 4,096 times.
#[track_caller]
fn assert_linear(work: impl Fn(i64)) {
    let time = |size| {
        let start = Instant::now();
        work(size);
        start.elapsed()
    };
    let small: Duration = (0..64).map(|_| time(3_000)).sum();
    let is_linear = (0..3).any(|_| time(64 * 3_000) < small * 8);
    assert!(is_linear, "64 times the size took over 512 times as long");
}

fn add_at(boxed: &Value, position: i64, item: i64) {
    let items = rt::list([Value::int(item)]);
    primitives::insert(boxed.view(), View::int(position), items.view()).unwrap();
}

#[test]
fn indexing_anywhere_in_text_that_is_not_ascii() {
    assert_linear(|size| {
        let long = text(&"aé€🦎".repeat(size as usize / 4));
        for at in (0..size).flat_map(|step| [step, size - 1 - step, step * 7919 % size]) {
            let character = primitives::get_at(long.view(), at).unwrap();
            assert_eq!(character.as_str().unwrap().len() as i64, at % 4 + 1);
        }
    });
}

#[test]
fn indexing_text_while_it_is_built() {
    assert_linear(|size| {
        let mut built = text("");
        for step in 0..size {
            built = primitives::sum(built.view(), key!("aé").view()).unwrap();
            let middle = primitives::get_at(built.view(), step).unwrap();
            assert_eq!(middle.as_str().unwrap().len() as i64, step % 2 + 1);
        }
    });
}

#[test]
fn adding_and_deleting_near_the_front() {
    for position in [0, 1] {
        assert_linear(|size| {
            let boxed = numbers([-1]);
            (0..size).for_each(|item| add_at(&boxed, position, item));
            for item in (0..size).rev() {
                assert_eq!(
                    primitives::del_at(boxed.view(), position)
                        .unwrap()
                        .into_int(),
                    item
                );
            }
        });
    }
}

#[test]
fn adding_at_both_ends_in_turn() {
    assert_linear(|size| {
        let boxed = numbers([]);
        (0..size).for_each(|item| add_at(&boxed, -(item % 2), item));
        assert_eq!(
            primitives::get_at(boxed.view(), 0).unwrap().into_int(),
            size - 2
        );
        assert_eq!(
            primitives::get_at(boxed.view(), -1).unwrap().into_int(),
            size - 1
        );
    });
}

#[test]
fn a_queue_that_runs_backwards() {
    assert_linear(|size| {
        let queue = numbers((0..size).rev());
        for item in 0..size {
            add_at(&queue, 0, size + item);
            assert_eq!(
                primitives::del_at(queue.view(), -1).unwrap().into_int(),
                item
            );
        }
    });
}
