//! Fields at known places stay safe to reach, whatever happens to their box.

use axol_rt::abi::{self as rt, Shape, Value, View, key, primitives};

use crate::support::{dot, field, numbers, shown, text};

static PAIR: Shape = Shape::new(&[key!("count"), key!("name")]);

fn pair() -> Value {
    rt::record(&PAIR, [Value::int(1), text("a counted string")])
}

#[test]
fn a_slot_is_the_field() {
    let pair = pair();
    assert!(pair.has_shape(&PAIR));
    pair.slot(0).set_int(2);
    assert_eq!(shown(&dot!(pair, "count")), "2");
    pair.view().set_field(field!("name"), text("new")).unwrap();
    let [count, name] = pair.fields();
    assert_eq!((count.int(), name.get().as_str()), (2, Some("new")));
}

#[test]
fn positional_items_leave_the_slots_alone() {
    let pair = pair();
    let [count, name] = pair.fields();
    (0..9).for_each(|n| primitives::push(pair.view(), Value::int(n)).unwrap());
    count.set_float(0.5);
    name.set(Value::NULL);
    assert_eq!(shown(&pair), "[0 1 2 3 4 5 6 7 8 count=0.5 name=null]");
}

type Reshape = (fn(View), &'static str);

const RESHAPES: [Reshape; 4] = [
    (
        |it| it.set_field(field!("more"), Value::int(3)).unwrap(),
        r#"[count=1 name="a counted string" more=3]"#,
    ),
    (
        |it| primitives::set(it, numbers([7]).view(), Value::int(3)).unwrap(),
        r#"[count=1 name="a counted string" [7]=3]"#,
    ),
    (
        |it| drop(primitives::del(it, text("count").view()).unwrap()),
        r#"[name="a counted string"]"#,
    ),
    (|it| primitives::clear(it).map(drop).unwrap(), "[]"),
];

#[test]
fn slots_taken_before_a_box_is_reshaped_are_left_vacant() {
    for (reshape, expected) in RESHAPES {
        let pair = pair();
        let [count, name] = pair.fields();
        reshape(pair.view());
        assert!(!pair.has_shape(&PAIR), "{expected}");
        assert!(name.get().view().is(View::UNSET), "{expected}");
        count.set_int(9);
        name.set(Value::NULL);
        assert_eq!(shown(&pair), expected);
    }
}
