use axol_rt::abi::{self as rt, Res, Site, Source, Value, View, key, primitives};

use crate::support::{args, caught, dot, failure, list, numbers, shown, text};

static FILE: Source = Source {
    path: "app.axol",
    lines: &[(1, "one"), (2, "two"), (3, "three"), (4, "four")],
};
/// The third was inlined into the second, and that into the first.
static SITES: [Site; 4] = [
    Site(&FILE, 1, 1, 0, "err"),
    Site(&FILE, 2, 3, 1, ""),
    Site(&FILE, 3, 5, 2, ""),
    Site(&FILE, 4, 1, 0, ""),
];

fn throw_at(site: u32, outer: u32, arguments: Value) -> Res {
    primitives::throw(arguments).map_err(|_| rt::unwind(&SITES, site, outer))
}

fn lines(error: &Value) -> String {
    let items = primitives::trace_items(error.view()).unwrap();
    let item = |index| primitives::box_item(items.view(), index);
    shown(&list(
        (0..primitives::box_len(items.view())).map(|index| dot!(item(index), "line")),
    ))
}

#[test]
fn a_trace_runs_from_the_catch_down_to_the_throw() {
    assert!(throw_at(3, 1, numbers([1])).is_err());
    let error = rt::catch(SITES[3].view());
    assert_eq!(lines(&error), "[4 2 3]");
    let first = primitives::trace_items(error.view())
        .unwrap()
        .view()
        .position(0)
        .unwrap();
    assert_eq!(shown(&first), r#"[path="app.axol" line=4 col=1 at="four"]"#);
    assert!(shown(&dot!(error, "$trace")).parse::<u64>().is_ok());
}

#[test]
fn a_caught_box_is_thrown_again_as_it_is() {
    let error = caught(throw_at(3, 0, numbers([1])));
    let again = caught(throw_at(4, 0, rt::list([error.clone()])));
    assert!(again.view().is(error.view()));
    assert_eq!(lines(&again), "[1 2 3]");
}

#[test]
fn a_held_error_goes_on_gathering_its_trace() {
    assert!(throw_at(4, 0, numbers([1])).is_err());
    let held = rt::hold();
    assert!(!rt::is_throwing() && primitives::truthy(held.view()));
    assert_eq!(lines(&primitives::held_error(held.view())), "[4]");
    caught(throw_at(1, 0, numbers([2])));
    let error = caught(primitives::resume(held).map_err(|_| rt::unwind(&SITES, 2, 1)));
    assert_eq!(lines(&error), "[2 4]");
}

#[test]
fn a_loop_takes_only_the_jumps_that_are_meant_for_it() {
    let (inner, outer) = (rt::UP.view(), rt::RETURN.view());
    assert!(
        rt::call(
            rt::BREAK.view(),
            &args(&[View::int(5), outer], &[key!("from")])
        )
        .is_err()
    );
    assert!(!rt::take_continue(outer) && rt::take_break(inner).is_none());
    assert_eq!(rt::take_break(outer).unwrap().into_int(), 5);
    assert!(rt::call(rt::CONTINUE.view(), &args(&[], &[])).is_err());
    assert!(rt::take_continue(inner) && !rt::is_throwing());
}

#[test]
fn cannot_shows_the_arguments_but_not_all_of_a_huge_one() {
    let cannot =
        |arguments: Value| failure(primitives::cannot(key!("sum").view(), arguments.view()));
    assert_eq!(
        cannot(rt::list([Value::int(4), text("a")])),
        r#"TypeError: cannot sum(4 "a")"#
    );
    let message = cannot(rt::list([text(&"é".repeat(100_000))]));
    assert!(message.len() < 3000 && message.ends_with("é...)"));
}

#[test]
fn a_caller_has_a_key_and_perhaps_a_box() {
    let scope = numbers([1]);
    assert_eq!(
        shown(&rt::caller_box(
            rt::caller_in(scope.view(), SITES[0].view()).view()
        )),
        r#"[box=[1] key="err"]"#
    );
    assert!(rt::caller_key(SITES[1].view()).is_null() && rt::caller_box(View::NULL).is_null());
}
