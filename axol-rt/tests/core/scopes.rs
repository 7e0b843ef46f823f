use axol_rt::abi::{self as rt, Key, Value, View, key, primitives};

use crate::support::{dot, failure, field, record, shown};

#[test]
fn a_scope_answers_keys_that_it_does_not_list() {
    let file = rt::scope(View::NULL, View::NULL, View::NULL);
    file.view().set_field(field!("a"), Value::int(1)).unwrap();
    let inner = rt::scope(file.view(), key!("f").view(), View::NULL);
    let answers = rt::list([
        inner.clone(),
        dot!(inner, "$here"),
        dot!(inner, "$outer"),
        dot!(file, "$outer"),
    ]);
    assert_eq!(shown(&answers), r#"[[] [box=[]] [box=[a=1] key="f"] null]"#);
}

#[test]
fn up_sets_the_nearest_of_all_its_names_or_none() {
    let file = rt::scope(View::NULL, View::NULL, View::NULL);
    let inner = rt::scope(file.view(), View::NULL, View::NULL);
    rt::spread(
        file.view(),
        record!(; "a" = Value::int(1), "b" = Value::int(1)).view(),
    )
    .unwrap();
    inner.view().set_field(field!("a"), Value::int(1)).unwrap();
    let up = |items: Value| primitives::up_from(inner.view(), items.view());
    up(record!(; "a" = Value::int(2), "b" = Value::int(3))).unwrap();
    assert_eq!(
        failure(up(record!(; "a" = Value::NULL, "c" = Value::NULL))),
        "KeyError: `c` is not found"
    );
    assert_eq!([shown(&inner), shown(&file)], ["[a=2]", "[a=1 b=3]"]);
}

#[test]
fn a_module_is_a_live_view_of_its_cells() {
    static NAMES: [(Key, bool); 3] = [
        (key!("count"), false),
        (key!("later"), false),
        (key!("fixed"), true),
    ];
    let cells = [Value::int(1), Value::UNSET, Value::int(3)].map(rt::cell);
    let module = rt::module(&NAMES, &cells.each_ref().map(Value::view));
    let view = module.view();
    assert_eq!(
        (shown(&module).as_str(), primitives::box_len(view)),
        ("[count=1 fixed=3]", 2)
    );
    cells[1].view().store_int(2);
    view.set_field(field!("count"), Value::int(10)).unwrap();
    assert_eq!(cells[0].view().load_int(), 10);
    for refusal in [
        failure(view.set_field(field!("fixed"), Value::NULL)),
        failure(view.set_field(field!("fresh"), Value::NULL)),
        failure(primitives::update(
            view,
            record!(; "count" = Value::NULL, "fixed" = Value::NULL).view(),
        )),
        failure(primitives::push(view, Value::NULL)),
        failure(primitives::del(view, key!("count").view())),
        failure(primitives::clear(view)),
    ] {
        assert!(
            refusal.starts_with("TypeError") && refusal.contains("module"),
            "{refusal}"
        );
    }
    assert_eq!(shown(&module), "[count=10 later=2 fixed=3]");
}
