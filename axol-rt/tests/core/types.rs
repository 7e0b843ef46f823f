use axol_rt::abi::{self as rt, Args, Site, Source, Value, View, key, primitives};

use crate::memory::within_megabytes;
use crate::support::{args, caught, dictionary, dot, field, function, record, shown, text};

fn derive(name: &str, parent: View) -> Value {
    primitives::new_type(parent, text(name).view(), Value::NULL).unwrap()
}

fn builtin(name: &str) -> Value {
    primitives::builtin_type(text(name).view())
}

fn is(value: &Value, expected: &Value) -> bool {
    primitives::is(value.view(), expected.view()).unwrap()
}

#[test]
fn the_maker_wins_then_the_type_itself_then_the_parent_instance() {
    let base = derive("Base", rt::ROOT_TYPE.view());
    rt::spread(
        base.view(),
        dictionary([
            ("a", text("base")),
            ("b", text("base")),
            ("c", text("base")),
        ])
        .view(),
    )
    .unwrap();
    let child = derive("Child", base.view());
    let parent = || record!(; "e" = text("parent"), "b" = text("parent"), "c" = text("parent"), "d" = text("parent"));
    let fields = |made| {
        let whole = shown(&primitives::instance(child.view(), parent(), made).unwrap());
        whole
            .split_once(r#" $type={"Child"} $parent=[e="#)
            .unwrap()
            .0
            .to_owned()
    };
    let both = |expected| {
        assert_eq!(fields(record!(; "e" = text("made"))), expected);
        assert_eq!(fields(dictionary([("e", text("made"))])), expected);
    };
    both(r#"[a="base" b="parent" c="parent" d="parent" e="made""#);
    child.view().set_field(field!("c"), text("own")).unwrap();
    both(r#"[a="base" b="parent" c="own" d="parent" e="made""#);
    primitives::del(child.view(), key!("a").view()).unwrap();
    child.view().set_field(field!("e"), text("own")).unwrap();
    both(r#"[b="parent" c="own" e="made" d="parent""#);
}

#[test]
fn a_makers_box_that_is_shared_keeps_its_fields() {
    let (of, made) = (
        derive("T", rt::ROOT_TYPE.view()),
        record!(Value::int(0); "x" = text("a counted string")),
    );
    let instance = primitives::instance(of.view(), rt::list([]), made.clone()).unwrap();
    assert_eq!(shown(&made), r#"[0 x="a counted string"]"#);
    assert_eq!(
        shown(&instance),
        r#"[0 x="a counted string" $type={"T"} $parent=[]]"#
    );
}

#[test]
fn an_instance_equals_only_itself() {
    let of = derive("T", rt::ROOT_TYPE.view());
    let [a, b] =
        [(); 2].map(|()| primitives::instance(of.view(), rt::list([]), Value::NULL).unwrap());
    let holder = rt::list([]);
    primitives::set(holder.view(), a.view(), Value::NULL).unwrap();
    a.view().set_field(field!("changed"), Value::NULL).unwrap();
    assert!(!primitives::eq(a.view(), b.view()));
    assert!(
        primitives::has(holder.view(), a.view()).unwrap()
            && !primitives::has(holder.view(), b.view()).unwrap()
    );
}

#[test]
fn every_value_but_a_type_has_a_type() {
    let values = [
        text("a"),
        Value::float(1.5),
        Value::bool(true),
        Value::NULL,
        rt::list([]),
        rt::UP.view().own(),
        builtin("Str"),
    ];
    assert_eq!(
        shown(&rt::list(values.map(|value| dot!(value, "$type")))),
        r#"[{"Str"} {"Num"} {"Bool"} {"Null"} {"Box"} {"Func"} null]"#
    );
    assert!(
        is(&Value::NULL, &builtin("Enum"))
            && is(&text("a"), &text(""))
            && !is(&builtin("Str"), &builtin("Num"))
    );
}

#[test]
fn a_caught_box_is_of_its_errors_type() {
    let error = caught(primitives::missing(key!("k").view()));
    assert!(is(&error, &builtin("KeyError")) && is(&error, &builtin("Error")));
    assert!(!is(&error, &builtin("TypeError")));
    assert!(!is(
        &caught(primitives::throw(rt::list([text("a")]))),
        &builtin("Str")
    ));
}

#[test]
fn built_in_types_can_be_called() {
    static SITE: Site = Site(
        &Source {
            path: "",
            lines: &[],
        },
        1,
        1,
        0,
        "red",
    );
    let given = [key!("boom").view()];
    let make = |name| {
        rt::call(
            builtin(name).view(),
            &Args {
                caller: SITE.view(),
                ..args(&given, &[])
            },
        )
        .unwrap()
    };
    assert_eq!(
        shown(&rt::list(["OsError", "KeyError", "Enum"].map(make))),
        "[boom `boom` is not found red]"
    );
}

#[test]
fn a_ring_of_parents_ends_the_search() {
    let first = derive("A", rt::ROOT_TYPE.view());
    let last = (0..5).fold(first.clone(), |parent, _| derive("B", parent.view()));
    first.view().set_field(field!("$of"), last.clone()).unwrap();
    let outside = derive("C", last.view());
    assert!(primitives::is_type_of(outside.view(), first.view()).unwrap());
    assert!(!primitives::is_type_of(outside.view(), builtin("Error").view()).unwrap());
}

/// An instance of `child` with one field of its own, and one from an instance of `base`.
fn inheriting(base: &Value, child: &Value, inherited: Value) -> Value {
    let parent = primitives::instance(base.view(), rt::list([]), record!(; "a" = inherited));
    primitives::instance(child.view(), parent.unwrap(), record!(; "b" = Value::NULL)).unwrap()
}

#[test]
#[cfg_attr(miri, ignore = "too large")]
fn a_parent_that_nothing_asks_for_takes_no_box() {
    // They take 128 bytes each, and would take 256 with boxes for their parents.
    within_megabytes(16, || {
        let base = derive("Base", rt::ROOT_TYPE.view());
        let child = derive("Child", base.view());
        let all = Vec::from_iter((0..100_000).map(|n| inheriting(&base, &child, Value::int(n))));
        assert_eq!(
            shown(&dot!(all[7], "$parent")),
            r#"[a=7 $type={"Base"} $parent=[]]"#
        );
    });
}

#[test]
#[cfg_attr(miri, ignore = "too large")]
fn cycles_through_a_folded_parent_and_its_type_are_freed() {
    within_megabytes(5, || {
        for _ in 0..30_000 {
            let base = derive("Base", rt::ROOT_TYPE.view());
            let (child, held) = (derive("Child", base.view()), rt::list([]));
            let instance = inheriting(&base, &child, held.clone());
            instance.view().set_field(field!("a"), Value::NULL).unwrap();
            primitives::push(held.view(), instance).unwrap();
            base.view().set_field(field!("heir"), child).unwrap();
        }
    });
}

#[test]
#[cfg_attr(miri, ignore = "too large")]
fn ancestors_repeat_no_field_and_keep_no_overridden_closure() {
    static TALK: rt::Function = function("talk", rt::never_called);
    // They take 160 bytes each with their closures, and would take 224 with all that their ancestors hold.
    within_megabytes(19, || {
        let base = derive("Base", rt::ROOT_TYPE.view());
        let middle = derive("Middle", base.view());
        let last = derive("Last", middle.view());
        let extend = |parent, of: &Value| {
            let made = record!(; "talk" = rt::closure(&TALK, []));
            primitives::instance(of.view(), parent, made).unwrap()
        };
        let all = Vec::from_iter((0..100_000).map(|n| {
            let first =
                primitives::instance(base.view(), rt::list([]), record!(; "a" = Value::int(n)));
            [&middle, &last].into_iter().fold(first.unwrap(), extend)
        }));
        assert_eq!(
            shown(&dot!(all[7], "$parent")),
            r#"[a=7 talk={} $type={"Middle"} $parent=[a=7 $type={"Base"} $parent=[]]]"#
        );
    });
}
