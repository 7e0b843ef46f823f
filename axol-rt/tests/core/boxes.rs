use axol_rt::abi::{self as rt, Data, Value, View, key, primitives};

use crate::support::{dictionary, dot, failure, field, list, nested, numbers, record, shown, text};

const DEEP: usize = 1_000_000;

#[test]
fn results_fit_two_registers() {
    assert_eq!(
        [
            size_of::<Value>(),
            size_of::<Option<Value>>(),
            size_of::<rt::Res>()
        ],
        [16; 3]
    );
}

#[test]
fn whole_numbers_and_floats_compare_exactly() {
    let (odd, near) = (View::int((1 << 53) + 1), View::float((1_u64 << 53) as f64));
    assert!(!primitives::eq(odd, near) && primitives::gt(odd, near).unwrap());
    assert!(primitives::lt(View::int(i64::MAX), View::float(i64::MAX as f64)).unwrap());
    assert!(
        primitives::eq(View::int(1), View::float(1.0))
            && !primitives::eq(View::int(1), View::bool(true))
    );
    let nan = View::float(f64::NAN);
    assert!(!primitives::eq(nan, nan) && !primitives::lte(nan, View::int(1)).unwrap());
}

#[test]
fn a_box_key_is_copied_in_and_out() {
    let (holder, key) = (rt::list([]), rt::list([numbers([1]), Value::int(2)]));
    primitives::set(holder.view(), key.view(), text("v")).unwrap();
    let given_out = primitives::keys(holder.view())
        .unwrap()
        .view()
        .position(0)
        .unwrap();
    for changed in [key, given_out] {
        primitives::push(changed.view().position(0).unwrap().view(), Value::int(9)).unwrap();
    }
    assert_eq!(shown(&holder), r#"[[[1] 2]="v"]"#);
}

#[test]
fn equal_boxes_are_one_key() {
    let holder = rt::list([]);
    let ring = || {
        let ring = numbers([1]);
        ring.view().set_field(field!("me"), ring.clone()).unwrap();
        ring
    };
    for (first, second) in [
        (numbers([7]), rt::list([Value::float(7.0)])),
        (
            numbers([0, 1]),
            rt::list([Value::float(-0.0), Value::float(1.0)]),
        ),
        (
            record!(; "a" = text("x"), "b" = Value::NULL),
            dictionary([("b", Value::NULL), ("a", text("x"))]),
        ),
        (ring(), record!(Value::int(1); "me" = ring())),
    ] {
        primitives::set(holder.view(), first.view(), Value::int(1)).unwrap();
        assert!(
            primitives::has(holder.view(), second.view()).unwrap(),
            "{}",
            shown(&second)
        );
    }
    assert_eq!(primitives::box_len(holder.view()), 4);
}

#[test]
#[cfg_attr(miri, ignore = "too large")]
fn a_box_nested_a_million_deep_can_be_compared_copied_printed_and_freed() {
    let (a, b) = (nested(DEEP), nested(DEEP));
    assert!(primitives::eq(a.view(), b.view()));
    assert_eq!(shown(&a).len(), 2 * (DEEP + 1));
    let holder = rt::list([]);
    primitives::set(holder.view(), a.view(), Value::NULL).unwrap();
    assert!(primitives::has(holder.view(), b.view()).unwrap());
    assert_eq!(
        failure(primitives::lt(a.view(), b.view())),
        "LimitError: recursion is too deep"
    );
}

#[test]
fn keys_inside_keys_have_a_limit() {
    let outcome = (0..100).try_fold(numbers([1, 2]), |key, _| {
        let holder = rt::list([]);
        primitives::set(holder.view(), key.view(), Value::NULL).map(|()| holder)
    });
    assert!(failure(outcome).starts_with("LimitError: box keys"));
}

#[test]
fn setting_past_the_end_suggests_a_sparse_key() {
    assert_eq!(
        failure(primitives::set_at(numbers([1]).view(), 5, Value::NULL)),
        "KeyError: `5` is not found: a number is a position, and the next one is 1. For a sparse key, try [5]"
    );
}

#[test]
fn one_field_serves_more_shapes_than_it_remembers() {
    let others = [
        field!("a"),
        field!("b"),
        field!("c"),
        field!("d"),
        field!("e"),
        field!("f"),
    ];
    let boxes: Vec<Value> = (0..others.len())
        .map(|count| {
            let boxed = rt::list([]);
            others[..count]
                .iter()
                .for_each(|other| boxed.view().set_field(*other, Value::NULL).unwrap());
            boxed
                .view()
                .set_field(field!("x"), Value::int(count as i64))
                .unwrap();
            boxed
        })
        .chain([record!(; "y" = Value::NULL), Value::int(1)])
        .collect();
    for _ in 0..3 {
        assert_eq!(
            shown(&list(boxes.iter().map(|boxed| dot!(boxed, "x")))),
            "[0 1 2 3 4 5 null null]"
        );
    }
}

#[test]
fn a_literal_may_be_larger_than_a_block() {
    let values: [Value; 100] = std::array::from_fn(|index| Value::int(index as i64));
    static LAST: rt::Shape = rt::Shape::new(&[key!("last")]);
    let boxed = rt::record(&LAST, values);
    assert_eq!(
        (
            dot!(boxed, "last").into_int(),
            boxed.view().position(-1).unwrap().into_int()
        ),
        (0, 99)
    );
}

#[test]
fn data_gives_a_fresh_box_each_time() {
    static DATA: Data = Data::Box(
        &[Data::Float(1.5), Data::Null],
        &[("a long key", Data::Box(&[], &[]))],
    );
    primitives::clear(rt::data(&DATA, &[]).view()).unwrap();
    assert_eq!(
        shown(&rt::data(&DATA, &[])),
        r#"[1.5 null "a long key"=[]]"#
    );
}

#[test]
fn a_box_can_be_added_to_itself() {
    let boxed = record!(Value::int(1), Value::int(2); "k" = Value::NULL);
    primitives::flatten(boxed.view(), boxed.view()).unwrap();
    primitives::insert(boxed.view(), View::int(1), boxed.view()).unwrap();
    assert_eq!(shown(&boxed), "[1 1 2 1 2 2 1 2 k=null]");
}

#[test]
fn a_walk_sees_the_keys_that_were_there_and_still_are() {
    let boxed = dictionary([
        ("a", Value::int(1)),
        ("b", Value::int(2)),
        ("c", Value::int(3)),
    ]);
    primitives::set(boxed.view(), numbers([4]).view(), Value::int(4)).unwrap();
    let (walked, mut cursor, mut seen) = (boxed.view(), Value::NULL, Vec::new());
    loop {
        cursor = primitives::walk_on(walked, cursor).unwrap();
        if !primitives::truthy(cursor.view()) {
            break;
        }
        seen.extend([
            primitives::walk_key(walked, cursor.view()),
            primitives::walk_val(walked, cursor.view()),
        ]);
        primitives::del(walked, key!("b").view()).unwrap();
        primitives::set(walked, key!("c").view(), Value::int(30)).unwrap();
        primitives::set(walked, key!("new").view(), Value::NULL).unwrap();
    }
    assert_eq!(shown(&list(seen)), r#"["a" 1 "c" 30 [4] 4]"#);
}

#[test]
fn keys_that_do_not_order_throw() {
    let sort = |keys: Value| failure(primitives::sort_by(keys.view(), keys.view(), View::NULL));
    assert_eq!(
        sort(rt::list([Value::int(1), text("a")])),
        r#"TypeError: cannot lt("a" 1)"#
    );
    assert!(sort(rt::list([Value::int(1), Value::float(f64::NAN)])).starts_with("ValueError"));
}

#[test]
fn a_range_of_any_length_is_cut_to_fit() {
    let range =
        |start, len| primitives::get_range(numbers([1, 2, 3]).view(), View::int(start), len);
    assert_eq!(shown(&range(1, View::int(i64::MAX)).unwrap()), "[2 3]");
    assert_eq!(shown(&range(i64::MIN, View::int(1)).unwrap()), "[]");
    assert!(failure(range(0, View::int(-1))).starts_with("ValueError"));
}

#[test]
fn a_gap_of_any_size_opens_anywhere_in_a_long_box() {
    let mut model = Vec::from_iter(0..40);
    let boxed = numbers(model.clone());
    for (at, count) in [(0, 1), (3, 30), (0, 0), (60, 2), (1, 90), (163, 1), (20, 5)] {
        let items = numbers(-count..0);
        primitives::insert(boxed.view(), View::int(at), items.view()).unwrap();
        model.splice(at as usize..at as usize, -count..0);
        assert_eq!(boxed.to::<Vec<i64>>().unwrap(), model);
    }
}
