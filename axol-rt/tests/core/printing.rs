use axol_rt::abi::{self as rt, Function, Value, primitives};

use crate::support::{dictionary, failure, field, function, numbers, record, shown, text};

#[test]
fn numbers_print_in_their_shortest_form() {
    let floats = [
        4.0,
        -0.0,
        0.1 + 0.2,
        1e15,
        1e16,
        1e-4,
        -2.5e-5,
        f64::NEG_INFINITY,
        f64::NAN,
    ];
    assert_eq!(
        shown(&rt::list(floats.map(Value::float))),
        "[4 0 0.30000000000000004 1000000000000000 1e16 0.0001 -2.5e-5 -infinity nan]"
    );
    assert_eq!(
        shown(&numbers([0, -7, i64::MIN])),
        "[0 -7 -9223372036854775808]"
    );
}

#[test]
fn strings_are_quoted_inside_a_box_and_so_are_keys_that_are_not_names() {
    let boxed = dictionary([
        ("größe", text("a\"\\\n{")),
        ("2x", Value::NULL),
        ("", Value::bool(true)),
    ]);
    assert_eq!(shown(&boxed), r#"[größe="a\"\\\n{" "2x"=null ""=true]"#);
}

#[test]
fn a_function_hides_its_name_under_that_name() {
    static F: Function = function("f", rt::never_called);
    let f = || F.view().own();
    assert_eq!(
        shown(&record!(f(); "f" = f(), "g" = f())),
        r#"[{"f"} f={} g={"f"}]"#
    );
}

#[test]
fn only_a_box_inside_itself_is_left_out() {
    let shared = numbers([1]);
    let ring = rt::list([shared.clone(), shared]);
    ring.view().set_field(field!("me"), ring.clone()).unwrap();
    assert_eq!(shown(&ring), "[[1] [1] me=[...]]");
}

#[test]
fn a_str_that_prints_itself_throws() {
    static PRINTS: Function = function("$str", |_, args| primitives::str(args.me));
    static HOLDS: Function = function("$str", |_, args| Ok(rt::list([args.me.own()])));
    for hook in [&PRINTS, &HOLDS] {
        let boxed = record!(; "$str" = hook.view().own());
        assert_eq!(
            failure(primitives::str(boxed.view())),
            "LimitError: recursion is too deep"
        );
    }
}

#[test]
fn a_str_may_empty_the_box_being_printed() {
    static EMPTIES: Function = function("$str", |this, _| {
        primitives::clear(this.captured(0)).map(|()| text("gone"))
    });
    let outer = rt::list([]);
    primitives::push(
        outer.view(),
        record!(; "$str" = rt::closure(&EMPTIES, [outer.clone()])),
    )
    .unwrap();
    primitives::push(outer.view(), text("never reached")).unwrap();
    assert_eq!(shown(&outer), "[gone]");
}
