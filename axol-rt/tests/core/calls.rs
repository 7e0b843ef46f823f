use axol_rt::abi::{self as rt, Args, Function, Pattern, Res, Value, View, key, primitives};

use crate::support::{
    args, dictionary, dot, failure, field, function, numbers, record, shown, text,
};

/// Gives `[$me $]`.
static ECHO: Function = function("echo", |_, args| {
    let me = if args.me.is_unset() {
        View::NULL
    } else {
        args.me
    };
    Ok(rt::list([me.own(), args.to_box()]))
});

static GREET: Pattern = Pattern {
    function: "greet",
    pos: &[("name", true), ("times", false)],
    kv: &[(key!("how"), false), (key!("punctuation"), true)],
    more_pos: false,
    more_kv: false,
    pos_by_key: false,
    pos_text: "name times=1",
    kv_text: "how=2 punctuation",
};

static BIND: Function = function("greet", |_, args| {
    Ok(rt::list(GREET.bind::<4>(args)?.map(|value| {
        if value.is_unset() {
            text("-")
        } else {
            value.own()
        }
    })))
});

fn spread_call(callee: &'static Function, arguments: Value) -> Res {
    rt::call_box(
        callee.view(),
        arguments.view(),
        View::UNSET,
        false,
        View::NULL,
    )
}

#[test]
fn reading_by_key_binds_and_me_overrides() {
    let owner = record!(ECHO.view().own(); "f" = ECHO.view().own());
    let call = |callee: Value, me| {
        shown(
            &rt::call(
                callee.view(),
                &Args {
                    me,
                    ..args(&[], &[])
                },
            )
            .unwrap(),
        )
    };
    assert_eq!(
        call(dot!(owner, "f"), View::UNSET),
        r#"[[{"echo"} f={"echo"}] []]"#
    );
    assert_eq!(call(dot!(owner, "f"), View::int(1)), "[1 []]");
    assert_eq!(
        call(primitives::get_at(owner.view(), 0).unwrap(), View::UNSET),
        "[null []]"
    );
    assert!(primitives::eq(dot!(owner, "f").view(), ECHO.view()));
}

#[test]
fn a_callable_box_is_its_own_me_even_as_a_method() {
    let callable = record!(; "$call" = ECHO.view().own());
    let given = Args {
        me: View::int(1),
        ..args(&[], &[])
    };
    let result = rt::call_method(callable.view(), &given, field!("f"), false).unwrap();
    assert_eq!(shown(&result), r#"[[$call={"echo"}] []]"#);
}

#[test]
fn a_spread_passes_keys_of_any_kind_and_takes_me_out() {
    let computed = dictionary([
        ("a computed key", Value::int(1)),
        ("$me", Value::int(7)),
        ("k", Value::int(2)),
    ]);
    primitives::set(computed.view(), numbers([3]).view(), Value::int(3)).unwrap();
    for (arguments, expected) in [
        (computed, r#"[7 ["a computed key"=1 k=2 [3]=3]]"#),
        (
            record!(Value::int(0); "k" = Value::int(1), "$me" = Value::int(7)),
            "[7 [0 k=1]]",
        ),
        (
            record!(; "$me" = Value::int(7), "k" = Value::int(1)),
            "[7 [k=1]]",
        ),
        (numbers(0..8), "[null [0 1 2 3 4 5 6 7]]"),
        (numbers(0..9), "[null [0 1 2 3 4 5 6 7 8]]"),
    ] {
        assert_eq!(shown(&spread_call(&ECHO, arguments).unwrap()), expected);
    }
}

#[test]
fn a_pattern_binds_constant_and_computed_keys() {
    let computed = dictionary([("punctuation", Value::int(2)), ("$tag", Value::NULL)]);
    primitives::push(computed.view(), Value::int(1)).unwrap();
    for arguments in [
        computed,
        record!(Value::int(1); "punctuation" = Value::int(2)),
    ] {
        assert_eq!(
            shown(&spread_call(&BIND, arguments).unwrap()),
            r#"[1 "-" "-" 2]"#
        );
    }
}

#[test]
fn a_pattern_refuses_in_the_specified_order() {
    let one = || Value::int(1);
    for (arguments, expected) in [
        (
            record!(one(), one(), one(); "x" = one()),
            "pos=[name times=1] cannot unbox pos=[1 1 1], try pos=[name times=1 vals...]",
        ),
        (
            record!(; "how" = one(), "x" = one()),
            "kv=[how=2 punctuation] cannot unbox kv=[how=1 x=1], try kv=[how=2 punctuation kvals...]",
        ),
        (rt::list([]), "`name` is required"),
        (numbers([1]), "`punctuation` is required"),
    ] {
        assert_eq!(
            failure(spread_call(&BIND, arguments)),
            format!("TypeError: {expected}")
        );
    }
}

#[test]
fn the_surplus_is_what_a_pattern_does_not_name() {
    let given = record!(Value::int(1), Value::int(2), Value::int(3); "how" = Value::NULL, "x" = Value::int(4));
    let surplus = |pos, kv| shown(&GREET.surplus(given.view(), pos, kv));
    assert_eq!(
        [
            surplus(true, false),
            surplus(false, true),
            surplus(true, true)
        ],
        ["[3]", "[x=4]", "[3 x=4]"]
    );
}

#[test]
fn calling_a_missing_method_suggests_the_pipe() {
    let receiver = rt::list([]);
    let outcome = rt::call_method(
        View::NULL,
        &Args {
            me: receiver.view(),
            ..args(&[], &[])
        },
        field!("map"),
        true,
    );
    assert_eq!(
        failure(outcome),
        "TypeError: cannot call null: `map` is not found, try `|map` for `.map`"
    );
}

#[test]
fn runaway_recursion_throws_on_a_small_stack() {
    static FOREVER: Function = function("forever", |this, args| {
        rt::check_stack()?;
        Ok(rt::list([rt::call(this, args)?]))
    });
    let thread = std::thread::Builder::new().stack_size(256 << 10);
    let outcome = thread
        .spawn(|| failure(rt::call(FOREVER.view(), &args(&[], &[]))))
        .unwrap()
        .join();
    assert_eq!(outcome.unwrap(), "LimitError: recursion is too deep");
}
