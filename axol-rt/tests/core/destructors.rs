//! Foreign code, here the `Drop` of what a Rust closure captures, runs promptly and only where it is safe.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use axol_rt::abi::{self as rt, Value, View, key, primitives};

use crate::support::{caught, dot, field, list, numbers, record, shown, text};

struct Guard<F: Fn()>(F);

impl<F: Fn()> Drop for Guard<F> {
    fn drop(&mut self) {
        self.0();
    }
}

/// A function that calls `destructor` when it is dropped.
pub fn guarded(destructor: impl Fn() + 'static) -> Value {
    let guard = Guard(destructor);
    Value::func(move || _ = &guard)
}

fn abandon_in_a_cycle(value: Value) {
    let ring = rt::list([value]);
    primitives::push(ring.view(), ring.clone()).unwrap();
}

/// Makes the next allocation that may collect do so. Under Miri, `AXOL_STRESS` sees to that.
fn fill_the_heap() -> Value {
    text(&"x".repeat(if cfg!(miri) { 0 } else { 3 << 20 }))
}

fn reach_a_safe_point() {
    rt::embed(|| Ok(Value::NULL)).unwrap();
}

#[test]
fn a_collection_in_the_midst_of_unfolding_runs_no_destructor() {
    let base = primitives::new_type(rt::ROOT_TYPE.view(), View::NULL, Value::NULL).unwrap();
    let derived = primitives::new_type(base.view(), View::NULL, Value::NULL).unwrap();
    let child = |_| {
        let parent = primitives::instance(base.view(), rt::list([]), record!(; "a" = numbers([1])));
        primitives::instance(derived.view(), parent.unwrap(), Value::NULL).unwrap()
    };
    // Their parents need more than the page that there is, and a new page is what collects.
    let count = if cfg!(miri) { 2 } else { 200 };
    let children = Vec::from_iter((0..count).map(child));
    let victims = children.clone();
    abandon_in_a_cycle(guarded(move || {
        victims.iter().for_each(|it| it.set("new", 2).unwrap())
    }));
    let _ballast = fill_the_heap();

    for child in &children {
        assert_eq!(shown(&dot!(dot!(child, "$parent"), "a")), "[1]");
        assert!(dot!(child, "new").is_null());
    }
    reach_a_safe_point();
    assert_eq!(dot!(children[0], "new"), Value::int(2));
}

#[test]
fn no_allocation_runs_a_destructor() {
    let allocations: [fn(&Value); 5] = [
        |_| drop(rt::closure(&rt::UP, [Value::NULL; 70])),
        |_| drop(text("long enough for the heap")),
        |boxed| primitives::push(boxed.view(), Value::NULL).unwrap(),
        |boxed| primitives::set(boxed.view(), key!("key").view(), Value::NULL).unwrap(),
        |boxed| primitives::insert(boxed.view(), View::int(0), boxed.view()).unwrap(),
    ];
    for allocate in allocations {
        let on_a_new_heap = move || {
            let (has_run, boxed) = (Rc::new(Cell::new(false)), numbers(0..32));
            let flag = has_run.clone();
            abandon_in_a_cycle(guarded(move || flag.set(true)));
            let _ballast = fill_the_heap();
            allocate(&boxed);
            assert!(!has_run.get());
            reach_a_safe_point();
            assert!(has_run.get());
        };
        std::thread::spawn(on_a_new_heap).join().unwrap();
    }
}

#[test]
fn an_operation_is_complete_before_the_destructors_that_it_releases() {
    type Change = fn(View) -> rt::Res<()>;
    let changes: [(Change, &[&str]); 5] = [
        (primitives::clear, &["[]", "[]"]),
        (
            |it| primitives::set_at(it, 0, Value::NULL),
            &["[null 1 key={}]"],
        ),
        (
            |it| it.set_field(field!("key"), Value::NULL),
            &["[{} 1 key=null]"],
        ),
        (
            |it| primitives::del(it, View::int(0)).map(drop),
            &["[1 key={}]"],
        ),
        (
            |it| primitives::del(it, key!("key").view()).map(drop),
            &["[{} 1]"],
        ),
    ];
    for (change, expected) in changes {
        let seen = Rc::new(RefCell::new(Vec::new()));
        let boxed = record!(Value::NULL, Value::int(1); "key" = Value::NULL);
        let watcher = || {
            let (seen, boxed) = (seen.clone(), boxed.clone());
            guarded(move || seen.borrow_mut().push(shown(&boxed)))
        };
        boxed.set(0, watcher()).unwrap();
        boxed.set("key", watcher()).unwrap();
        change(boxed.view()).unwrap();
        assert_eq!(*seen.borrow(), expected);
        primitives::clear(boxed.view()).unwrap();
    }
}

#[test]
fn a_destructor_that_panics_harms_neither_the_others_nor_the_heap() {
    let order = Rc::new(RefCell::new(Vec::new()));
    let numbered = |number| {
        let order = order.clone();
        guarded(move || {
            order.borrow_mut().push(number);
            assert_ne!(number, 1, "this panic is expected");
        })
    };
    drop(list((0..3).map(numbered)));
    drop(numbered(3));
    assert_eq!(*order.borrow(), [0, 1, 2, 3]);
    assert_eq!(Rc::strong_count(&order), 1);
}

#[test]
fn a_destructor_that_throws_leaves_the_error_in_flight_alone() {
    let thrower = guarded(|| assert!(rt::list([]).get("missing").is_err()));
    let outcome = primitives::throw(rt::list([text("first")]));
    drop(thrower);
    assert_eq!(caught(outcome).get(0).unwrap(), text("first"));
}

#[test]
fn a_thread_ends_with_the_destructors_of_cycles_that_only_others_held() {
    let (sender, receiver) = std::sync::mpsc::channel();
    let work = move || {
        let inner = rt::list([guarded(move || sender.send(()).unwrap())]);
        primitives::push(inner.view(), inner.clone()).unwrap();
        abandon_in_a_cycle(guarded(move || _ = &inner));
    };
    std::thread::spawn(work).join().unwrap();
    assert_eq!(receiver.try_recv(), Ok(()));
}
